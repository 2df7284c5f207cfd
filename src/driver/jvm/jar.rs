//! Packs a program with the classes of the runtime that it can reach. The same classes give the same bytes.

use super::class_path::Merged;
use crate::backend::Unit;
use crate::backend::jvm::MAIN_CLASS;
use crate::driver::Error;
use ristretto_classfile::{ClassFile, Constant};
use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// Inflating a class takes the JVM longer than reading this much.
const STORED_UP_TO: usize = 2048;

/// What the names of our own classes start with.
const OURS: [&str; 2] = ["ted/program/", "ted/runtime/"];

pub fn pack(program: &[Unit], runtime: &[Unit], foreign: &Merged, version: Option<&str>) -> Result<Vec<u8>, Error> {
    let classes = with_reachable(program.iter().collect(), runtime).map_err(failed)?;
    let manifest = manifest(&[
        ("Main-Class", Some(&MAIN_CLASS.replace('/', "."))),
        ("Implementation-Version", version),
        ("Multi-Release", foreign.is_multi_release.then_some("true")),
    ]);
    let foreign = foreign.entries.iter().filter(|unit| !OURS.iter().any(|ours| unit.name.starts_with(ours)));
    zip([&manifest].into_iter().chain(classes).chain(foreign))
}

/// Our classes move to packages under the module's name, so that libraries can share a class path.
pub fn library_classes(module: &str, classes: &[Unit], runtime: &[Unit]) -> Result<Vec<Unit>, Error> {
    let home = format!("{}/internal/", module.replace('.', "/"));
    let reached = with_reachable(classes.iter().collect(), runtime).map_err(failed)?;
    reached.into_iter().map(|class| relocated(class, &home).map_err(failed)).collect()
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Other(format!("cannot pack the jar: {cause}"))
}

/// The values are ASCII. A line of a manifest holds 72 bytes, and goes on after a space.
pub fn manifest(attributes: &[(&str, Option<&str>)]) -> Unit {
    let mut bytes = b"Manifest-Version: 1.0\r\n".to_vec();
    for line in attributes.iter().filter_map(|(key, value)| Some(format!("{key}: {}", (*value)?))) {
        bytes.extend(line.as_bytes().chunks(70).collect::<Vec<_>>().join(&b"\r\n "[..]));
        bytes.extend(b"\r\n");
    }
    bytes.extend(b"\r\n");
    Unit { name: "META-INF/MANIFEST.MF".into(), bytes }
}

/// Rewrites the constant pool alone. A string literal keeps its text, even if that is also the name of a class.
fn relocated(class: &Unit, home: &str) -> ristretto_classfile::Result<Unit> {
    const POOL_START: usize = 8;
    let moved =
        |text: &str| OURS.iter().fold(text.to_owned(), |text, ours| text.replace(ours, &ours.replace("ted/", home)));
    let old = ClassFile::from_bytes(&class.bytes)?.constant_pool;
    let mut new = old.clone();
    for index in (1..=u16::MAX).take(2 * old.len()) {
        let literal = if let Some(Constant::String(text)) = old.get(index) { Some(*text) } else { None };
        let Some(Constant::Utf8(text)) = old.get(literal.unwrap_or(index)) else { continue };
        let text = text.to_string();
        if OURS.iter().any(|ours| text.contains(ours)) {
            let constant =
                if literal.is_some() { Constant::String(new.add_utf8(text)?) } else { Constant::utf8(moved(&text)) };
            new.set(index, constant)?;
        }
    }
    let (mut before, mut bytes) = (Vec::new(), class.bytes[..POOL_START].to_vec());
    old.to_bytes(&mut before)?;
    new.to_bytes(&mut bytes)?;
    bytes.extend(&class.bytes[POOL_START + before.len()..]);
    Ok(Unit { name: moved(&class.name), bytes })
}

fn with_reachable<'a>(mut classes: Vec<&'a Unit>, runtime: &'a [Unit]) -> ristretto_classfile::Result<Vec<&'a Unit>> {
    let mut left: BTreeMap<&str, &Unit> =
        runtime.iter().map(|unit| (unit.name.trim_end_matches(".class"), unit)).collect();
    let mut next = 0;
    while let Some(unit) = classes.get(next) {
        next += 1;
        // A class is named alone, or inside a descriptor as `Lname;`.
        for constant in &ClassFile::from_bytes(&unit.bytes)?.constant_pool {
            let Constant::Utf8(text) = constant else { continue };
            for piece in text.to_string().split(';') {
                classes.extend(piece.find(super::PACKAGE).and_then(|start| left.remove(&piece[start..])));
            }
        }
    }
    Ok(classes)
}

/// A unit whose name ends in `/` is a folder.
pub fn zip<'a>(units: impl Iterator<Item = &'a Unit>) -> Result<Vec<u8>, Error> {
    let mut jar = ZipWriter::new(Cursor::new(Vec::new()));
    for unit in units {
        let is_short = unit.bytes.len() <= STORED_UP_TO;
        let method = if is_short { CompressionMethod::Stored } else { CompressionMethod::Deflated };
        jar.start_file(unit.name.as_str(), SimpleFileOptions::DEFAULT.compression_method(method)).map_err(failed)?;
        jar.write_all(&unit.bytes).map_err(failed)?;
    }
    Ok(jar.finish().map_err(failed)?.into_inner())
}
