//! Merges a class path into the entries of one jar, in which `java` then finds what it would have found there.

use crate::backend::Unit;
use crate::driver::Error;
use crate::driver::host_code::walk;
use percent_encoding::percent_decode_str;
use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

const MANIFEST: &str = "META-INF/MANIFEST.MF";

#[derive(Default)]
pub struct Merged {
    /// Those whose names end in `/` are folders, which frameworks ask for to scan a package.
    pub entries: Vec<Unit>,
    pub is_multi_release: bool,
}

/// What is in `left_out` stays out of a folder's entries.
pub fn merge(class_path: &[PathBuf], left_out: &[&Path]) -> Result<Merged, Error> {
    let (mut files, mut is_multi_release) = (BTreeMap::<String, Vec<u8>>::new(), false);
    for (path, has_versions) in with_referenced(class_path) {
        let mut entries = if path.is_dir() {
            read_folder(&path, left_out)?
        } else {
            read_jar(&path).map_err(Error::io("read", &path))?
        };
        // A version of a class would win over the class itself, even over that of an earlier entry.
        entries.retain(|unit| match versioned(&unit.name) {
            Some(plain) => has_versions && !is_about_a_jar(plain) && !files.contains_key(plain),
            None => !is_about_a_jar(&unit.name),
        });
        is_multi_release |= has_versions;
        for Unit { name, bytes } in entries {
            match files.get_mut(&name) {
                Some(earlier) if name.starts_with("META-INF/services/") && !bytes.is_empty() => {
                    earlier.push(b'\n');
                    earlier.extend(bytes);
                }
                Some(_) => {}
                None => _ = files.insert(name, bytes),
            }
        }
    }
    Ok(Merged { entries: files.into_iter().map(|(name, bytes)| Unit { name, bytes }).collect(), is_multi_release })
}

/// The files that [`merge`] reads.
pub fn sources(class_path: &[PathBuf], left_out: &[&Path]) -> Vec<PathBuf> {
    let inside = |path: &Path| walk(path, left_out).unwrap_or_default().into_iter().map(|(_, path)| path);
    with_referenced(class_path).into_iter().flat_map(|(path, _)| inside(&path).chain([path])).collect()
}

/// Each entry, followed by those that the `Class-Path` of its manifest names, and whether it is a multi-release jar.
fn with_referenced(class_path: &[PathBuf]) -> Vec<(PathBuf, bool)> {
    let (mut found, mut waiting) = (Vec::<(PathBuf, bool)>::new(), Vec::from_iter(class_path.iter().rev().cloned()));
    while let Some(path) = waiting.pop() {
        let Some(path) = path.canonicalize().ok().filter(|path| found.iter().all(|(seen, _)| seen != path)) else {
            continue;
        };
        let manifest = manifest(&path).unwrap_or_default();
        let referenced = attribute(&manifest, "Class-Path").split_whitespace().rev();
        let decoded = referenced.map(|url| percent_decode_str(url.trim_start_matches("file:")).decode_utf8_lossy());
        waiting.extend(decoded.map(|name| path.with_file_name(&*name)));
        found.push((path, attribute(&manifest, "Multi-Release").eq_ignore_ascii_case("true")));
    }
    found
}

/// With each attribute on one line.
fn manifest(jar: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    zip::ZipArchive::new(fs::File::open(jar)?)?.by_name(MANIFEST)?.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace("\n ", ""))
}

fn attribute<'a>(manifest: &'a str, name: &str) -> &'a str {
    let mut main = manifest.lines().take_while(|line| !line.is_empty()).filter_map(|line| line.split_once(':'));
    main.find(|(key, _)| key.eq_ignore_ascii_case(name)).map_or("", |(_, value)| value.trim())
}

fn read_folder(folder: &Path, left_out: &[&Path]) -> Result<Vec<Unit>, Error> {
    let read = |(name, path): (String, PathBuf)| {
        let bytes = if name.ends_with('/') { Vec::new() } else { fs::read(&path).map_err(Error::io("read", &path))? };
        Ok(Unit { name, bytes })
    };
    walk(folder, left_out)?.into_iter().map(read).collect()
}

fn read_jar(path: &Path) -> io::Result<Vec<Unit>> {
    let mut jar = zip::ZipArchive::new(fs::File::open(path)?)?;
    let count = jar.len();
    let read = |index| {
        let (mut entry, mut bytes) = (jar.by_index(index)?, Vec::new());
        entry.read_to_end(&mut bytes)?;
        Ok(Unit { name: String::from_utf8_lossy(entry.name_raw()).into_owned(), bytes })
    };
    (0..count).map(read).collect()
}

/// The `NAME` of `META-INF/versions/N/NAME`.
fn versioned(name: &str) -> Option<&str> {
    Some(name.strip_prefix("META-INF/versions/")?.split_once('/')?.1)
}

/// A manifest, an index, a signature or a module's descriptor would be untrue of the jar that it was copied to.
fn is_about_a_jar(name: &str) -> bool {
    let upper = name.to_ascii_uppercase();
    let is_signature =
        |file: &str| file.starts_with("SIG-") || [".SF", ".RSA", ".DSA", ".EC"].iter().any(|end| file.ends_with(end));
    let top = upper.strip_prefix("META-INF/").filter(|rest| !rest.contains('/'));
    name == "module-info.class"
        || top.is_some_and(|file| matches!(file, "MANIFEST.MF" | "INDEX.LIST") || is_signature(file))
}
