//! Packs a library: its class, compiled by `javac`, and in a package of their own the program and the runtime.

use super::facade::Facade;
use super::{Java, artifact, class_path, classes_in, javac, runtime_key};
use crate::backend::Unit;
use crate::driver::conventions::Conventions;
use crate::driver::library::{JavaInt, Naming, is_plain_name};
use crate::driver::{BuiltLibrary, Cache, Error};
use crate::ir::Boundary;
use heck::ToUpperCamelCase;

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
    let facade = Facade { boundary, class: &class, java: &java };
    facade.check()?;
    let source = facade.source(package);
    let folder = package.map_or_else(String::new, |package| package.replace('.', "/") + "/");
    let mut classes = compile(&class, &folder, &source, cache)?;
    classes.extend_from_slice(program);
    artifact::package(&java.member(name).to_lowercase(), name, &classes, naming, cache)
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
