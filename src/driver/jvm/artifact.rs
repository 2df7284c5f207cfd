//! Packs the classes of a library as Maven and Gradle expect it: a jar and its POM.

use super::{jar, runtime_classes};
use crate::backend::Unit;
use crate::driver::{Artifact, BuiltLibrary, Cache, Error, Naming};
use crate::markup::escape;

/// That of a library which is no package.
const VERSION: &str = "1.0";

/// `name` is that of the library, and `own` the same as a part of a Java package.
pub fn package(own: &str, name: &str, classes: &[Unit], naming: &Naming, cache: &Cache) -> Result<BuiltLibrary, Error> {
    let (title, (module, group)) = (naming.title(name), module_and_group(own, name, naming));
    let classes = jar::library_classes(&module, classes, &runtime_classes(cache)?)?;
    if naming.unpacked {
        let artifacts: Vec<_> = classes.into_iter().map(|unit| Artifact::file(unit.name, unit.bytes)).collect();
        let list = Some(format!("META-INF/{title}.ted-files").into());
        // The library's own class is in the topmost package, and its name starts those of the nested ones.
        let principal =
            artifacts.iter().map(|it| it.path.clone()).min_by_key(|path| path.as_os_str().len()).unwrap_or_default();
        return Ok(BuiltLibrary { principal, artifacts, list, warnings: Vec::new() });
    }
    let version = naming.release.as_ref().map_or(VERSION, |release| &release.version);
    let pom = pom(group, title, version, naming);
    let properties = format!("artifactId={title}\ngroupId={group}\nversion={version}\n");
    let about = [("pom.xml", &pom), ("pom.properties", &properties)].map(|(file, text)| Unit {
        name: format!("META-INF/maven/{group}/{title}/{file}"),
        bytes: text.clone().into(),
    });
    let manifest = jar::manifest(&[
        ("Automatic-Module-Name", Some(&module)),
        ("Implementation-Title", Some(title)),
        ("Implementation-Version", Some(version)),
    ]);
    let jar = Artifact::file(format!("{title}.jar"), jar::zip([&manifest].into_iter().chain(&about).chain(&classes))?);
    let principal = jar.path.clone();
    Ok(BuiltLibrary {
        artifacts: vec![jar, Artifact::file(format!("{title}.pom"), pom)],
        principal,
        list: None,
        warnings: Vec::new(),
    })
}

/// The name of the Java module, and Maven's group.
pub fn module_and_group<'a>(own: &str, name: &'a str, naming: &'a Naming) -> (String, &'a str) {
    let (package, title) = (naming.package.as_deref(), naming.title(name));
    // A package's Java package is usually named after it, and is then the best name for its module too.
    match package.map(|package| (package, package.rsplit_once('.').unwrap_or((package, package)))) {
        Some((package, (group, last))) if last.replace('_', "") == own && naming.release.is_some() => {
            (package.into(), group)
        }
        Some((package, _)) => (format!("{package}.{own}"), package),
        None => (own.into(), title),
    }
}

fn pom(group: &str, artifact: &str, version: &str, naming: &Naming) -> String {
    let release = naming.release.as_ref();
    let elements = [
        ("<modelVersion>", Some("4.0.0"), "</modelVersion>"),
        ("<groupId>", Some(group), "</groupId>"),
        ("<artifactId>", Some(artifact), "</artifactId>"),
        ("<version>", Some(version), "</version>"),
        ("<description>", release.and_then(|it| it.description.as_deref()), "</description>"),
        ("<url>", release.and_then(|it| it.repository.as_deref()), "</url>"),
        ("<licenses><license><name>", release.and_then(|it| it.license.as_deref()), "</name></license></licenses>"),
    ];
    let lines =
        elements.iter().filter_map(|(open, text, close)| Some(format!("  {open}{}{close}\n", escape((*text)?))));
    format!("<project xmlns=\"http://maven.apache.org/POM/4.0.0\">\n{}</project>\n", lines.collect::<String>())
}
