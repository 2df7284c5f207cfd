//! `ted.lock`: the commit that each git dependency stands for.

use super::manifest::{Reference, hash};
use super::tables::Reader;
use crate::source::{Diagnostic, FileId, Sources};
use std::collections::BTreeSet;
use toml_edit::{ArrayOfTables, DocumentMut, Table, value};

pub const FILE: &str = "ted.lock";
const FORMAT: i64 = 1;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pin {
    pub name: String,
    pub url: String,
    pub reference: Reference,
    pub commit: String,
}

pub type Lock = BTreeSet<Pin>;

pub fn read(file: FileId, sources: &Sources) -> Result<Lock, Vec<Diagnostic>> {
    let helped = |fault: Diagnostic| fault.help("restore the file, or have `ted update` write it anew");
    let reader = Reader::new(file, sources).map_err(|fault| vec![helped(fault)])?;
    let top = reader.top();
    if top.item("format").is_some_and(|format| format.as_integer() != Some(FORMAT)) {
        let message = format!("this `ted` reads lock files of format {FORMAT} only");
        return Err(vec![helped(Diagnostic::error(message).at(top.value_span("format")))]);
    }
    let pins = top.tables("package").into_iter().filter_map(|table| {
        let commit = table.parsed(table.required_text("commit"), "the whole hash of a commit", |text| hash(text, 40));
        let (name, url) = (table.required_text("name")?.value, table.required_text("git")?.value);
        Some(Pin { name, url, reference: Reference::read(&table)?, commit: commit? })
    });
    let (lock, faults) = (pins.collect(), reader.finish());
    if faults.is_empty() { Ok(lock) } else { Err(faults.into_iter().map(helped).collect()) }
}

pub fn text(lock: &Lock) -> String {
    let table = |pin: &Pin| {
        let entries = [("name", &*pin.name), ("git", &pin.url)].into_iter().chain(pin.reference.entry());
        Table::from_iter(entries.chain([("commit", &*pin.commit)]).map(|(key, text)| (key, value(text))))
    };
    let mut document = DocumentMut::new();
    document["format"] = value(FORMAT);
    document["package"] = ArrayOfTables::from_iter(lock.iter().map(table)).into();
    format!("# `ted` writes this file. Keep it in version control.\n{document}")
}
