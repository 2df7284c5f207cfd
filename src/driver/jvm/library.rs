//! Packs a library: its class, compiled by `javac`, and in a package of their own the program and the runtime.

use super::facade::Facade;
use super::native::{Generator, SourceFile};
use super::{Java, artifact, class_path, classes_in, jar, javac, runtime_key};
use crate::backend::Unit;
use crate::backend::jvm::ENTRIES_CLASS;
use crate::driver::cache::plain_folder;
use crate::driver::conventions::Conventions;
use crate::driver::library::{JavaInt, Naming, is_plain_name};
use crate::driver::{Artifact, BuiltLibrary, Cache, Error};
use crate::ir::Boundary;
use heck::ToUpperCamelCase;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

pub fn package(
    name: &str,
    boundary: &Boundary,
    program: &[Unit],
    naming: &Naming,
    cache: &Cache,
) -> Result<BuiltLibrary, Error> {
    let (class, package) = (name.to_upper_camel_case(), naming.package.as_deref());
    let java = Java { has_big_ints: naming.java_int == Some(JavaInt::Big) };
    package.map(require_java_package).transpose()?;
    let own = java.member(name).to_lowercase();
    if let Some(native) = &boundary.native {
        // A named package can use no type of the unnamed one.
        let package = package.unwrap_or(&own);
        let naming = Naming { package: Some(package.into()), ..naming.clone() };
        let internal = artifact::module_and_group(&own, name, &naming).0 + ".internal";
        let (public, bridge) =
            Generator { boundary, native, java: &java, package, class: &class, internal: &internal }.sources()?;
        let classes =
            [compile_native(&public, &bridge, program, &naming.class_path, cache)?, program.to_vec()].concat();
        let mut library = artifact::package(&own, name, &classes, &naming, cache)?;
        if !naming.unpacked {
            let sources =
                Vec::from_iter(public.into_iter().map(|file| Unit { name: file.path, bytes: file.text.into() }));
            let jar = jar::zip([&jar::manifest(&[])].into_iter().chain(&sources))?;
            library.artifacts.push(Artifact::file(format!("{}-sources.jar", naming.title(name)), jar));
        }
        return Ok(library);
    }
    let facade = Facade { boundary, class: &class, java: &java };
    facade.check()?;
    let source = facade.source(package);
    let folder = package.map_or_else(String::new, |package| package.replace('.', "/") + "/");
    let mut classes = compile(&class, &folder, &source, cache)?;
    classes.extend_from_slice(program);
    artifact::package(&own, name, &classes, naming, cache)
}

pub fn require_java_package(package: &str) -> Result<(), Error> {
    if !package.split('.').all(|part| is_plain_name(part) && !Java::STANDARD.member(part).ends_with('_')) {
        return Err(Error::Other(format!("`{package}` is not the name of a Java package, such as `com.acme`")));
    }
    if package.split('.').next() == Some("java") {
        return Err(Error::Other(format!("Java keeps the package `{package}` for itself")));
    }
    Ok(())
}

fn compile(class: &str, package_folder: &str, source: &str, cache: &Cache) -> Result<Vec<Unit>, Error> {
    let folder = cache.folder(runtime_key("facade", cache)?.with(source), |folder| {
        javac(&[(&format!("{class}.java"), source)], Some(&class_path(cache)?), folder, cache)
    })?;
    classes_in(&folder, package_folder)
}

/// Of the program, the bridge needs only the class of the entries.
fn compile_native(
    public: &[SourceFile],
    bridge: &SourceFile,
    program: &[Unit],
    host_code: &[PathBuf],
    cache: &Cache,
) -> Result<Vec<Unit>, Error> {
    let sources = Vec::from_iter(public.iter().chain([bridge]).map(|file| (&*file.path, &*file.text)));
    let entries = program.iter().find(|unit| unit.name.trim_end_matches(".class") == ENTRIES_CLASS);
    let entries = entries.expect("a native library has entries");
    let key = sources.iter().fold(runtime_key("native", cache)?, |key, (path, text)| key.with(path).with(text));
    let folder = cache.folder(key.with_units(std::slice::from_ref(entries)), |folder| {
        let (home, runtime) = (plain_folder()?, class_path(cache)?);
        let path = home.path().join(&entries.name);
        let written =
            fs::create_dir_all(path.parent().unwrap_or(&path)).and_then(|()| fs::write(&path, &entries.bytes));
        written.map_err(Error::io("write", &path))?;
        let all = std::env::join_paths([&[home.path().to_owned(), runtime], host_code].concat());
        let all = all.map_err(|cause| Error::Other(format!("cannot make a class path: {cause}")))?;
        javac(&sources, Some(Path::new(&all)), folder, cache)
    })?;
    let packages = BTreeSet::from_iter(sources.iter().filter_map(|(path, _)| Some(&path[..=path.rfind('/')?])));
    Ok(packages.into_iter().map(|package| classes_in(&folder, package)).collect::<Result<Vec<_>, _>>()?.concat())
}
