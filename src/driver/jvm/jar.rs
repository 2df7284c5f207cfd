//! Packs a program with the classes of the runtime that it can reach. The same classes give the same bytes.

use crate::backend::Unit;
use crate::driver::Error;
use ristretto_classfile::{ClassFile, Constant};
use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// Inflating a class takes the JVM longer than reading this much.
const STORED_UP_TO: usize = 2048;

pub fn pack(main_class: &str, program: &[Unit], runtime: &[Unit]) -> Result<Vec<u8>, Error> {
    let manifest = format!("Manifest-Version: 1.0\r\nMain-Class: {}\r\n\r\n", main_class.replace('/', "."));
    let manifest = Unit { name: "META-INF/MANIFEST.MF".into(), bytes: manifest.into() };
    let failed = |cause: &dyn std::fmt::Display| Error::Other(format!("cannot pack the jar: {cause}"));
    let classes = with_reachable(program, runtime).map_err(|cause| failed(&cause))?;
    zip([&manifest].into_iter().chain(classes)).map_err(|cause| failed(&cause))
}

fn with_reachable<'a>(program: &'a [Unit], runtime: &'a [Unit]) -> ristretto_classfile::Result<Vec<&'a Unit>> {
    let mut left: BTreeMap<&str, &Unit> =
        runtime.iter().map(|unit| (unit.name.trim_end_matches(".class"), unit)).collect();
    let mut classes: Vec<&Unit> = program.iter().collect();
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

fn zip<'a>(units: impl Iterator<Item = &'a Unit>) -> zip::result::ZipResult<Vec<u8>> {
    let mut jar = ZipWriter::new(Cursor::new(Vec::new()));
    for unit in units {
        let is_short = unit.bytes.len() <= STORED_UP_TO;
        let method = if is_short { CompressionMethod::Stored } else { CompressionMethod::Deflated };
        jar.start_file(unit.name.as_str(), SimpleFileOptions::DEFAULT.compression_method(method))?;
        jar.write_all(&unit.bytes)?;
    }
    Ok(jar.finish()?.into_inner())
}
