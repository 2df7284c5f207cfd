//! Packs a library: its class, compiled by `javac`, and in a package of their own the program and the runtime.

use super::facade::Facade;
use super::{Java, class_path, classes_in, jar, javac, runtime_classes, runtime_key};
use crate::backend::Unit;
use crate::driver::conventions::Conventions;
use crate::driver::library::{JavaInt, Naming, is_plain_name};
use crate::driver::{Artifact, Cache, Error};
use crate::ir::Boundary;
use heck::ToUpperCamelCase;

const VERSION: &str = "1.0";

pub fn package(
    name: &str,
    boundary: &Boundary,
    program: &[Unit],
    naming: &Naming,
    cache: &Cache,
) -> Result<Vec<Artifact>, Error> {
    let (class, package) = (name.to_upper_camel_case(), naming.package.as_deref());
    let java = Java { has_big_ints: naming.java_int == JavaInt::Big };
    let is_part = |part: &str| is_plain_name(part) && !java.member(part).ends_with('_');
    if let Some(package) = package.filter(|package| !package.split('.').all(is_part)) {
        return Err(Error::Other(format!("`{package}` is not the name of a Java package, such as `com.acme`")));
    }
    if let Some(package) = package.filter(|package| package.split('.').next() == Some("java")) {
        return Err(Error::Other(format!("Java keeps the package `{package}` for itself")));
    }
    let facade = Facade { boundary, class: &class, java: &java };
    facade.check()?;
    let source = facade.source(package);
    let folder = package.map_or_else(String::new, |package| package.replace('.', "/") + "/");
    let mut classes = compile(&class, &folder, &source, cache)?;
    classes.extend_from_slice(program);

    let own = java.member(name).to_lowercase();
    let module = package.map_or_else(|| own.clone(), |package| format!("{package}.{own}"));
    let (group, pom) = (package.unwrap_or(name), format!("{name}.pom"));
    let description = format!(
        "<project xmlns=\"http://maven.apache.org/POM/4.0.0\">\n  <modelVersion>4.0.0</modelVersion>\n  \
         <groupId>{group}</groupId>\n  <artifactId>{name}</artifactId>\n  <version>{VERSION}</version>\n</project>\n"
    );
    let inner = Unit { name: format!("META-INF/maven/{group}/{name}/pom.xml"), bytes: description.clone().into() };
    let bytes = jar::pack_library(&module, &classes, &runtime_classes(cache)?, inner)?;
    let file = |path: String, bytes| Artifact { path: path.into(), bytes, executable: false };
    Ok(vec![file(format!("{name}.jar"), bytes), file(pom, description.into())])
}

fn compile(class: &str, package_folder: &str, source: &str, cache: &Cache) -> Result<Vec<Unit>, Error> {
    let folder = cache.folder(runtime_key("facade", cache)?.with(source), |folder| {
        javac(&[(&format!("{class}.java"), source)], Some(&class_path(cache)?), folder, cache)
    })?;
    classes_in(&folder, package_folder)
}
