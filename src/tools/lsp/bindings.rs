//! Holds the `extern fun`s of a file against the user's Java and Erlang.

use super::Documents;
use crate::driver::{self, Cache, Disk, Error, HostCode};
use crate::frontend::Request;
use crate::project::Project;
use crate::source::{Diagnostic, Sources, Span};
use serde_json::Value;
use std::path::Path;

/// It starts a host, so it looks only at a file that is saved.
pub fn faults(host_code: &HostCode, path: &Path, project: &Project, documents: &Documents) -> Vec<Value> {
    let (host_code, mut sources) = (host_code.and(&project.host), Sources::default());
    if host_code.is_empty() {
        return Vec::new();
    }
    let (Ok(file), Ok(saved)) = (sources.load(&documents.files, path), sources.load(&Disk, path)) else {
        return Vec::new();
    };
    if sources[file].text != sources[saved].text || !sources[file].text.contains("extern") {
        return Vec::new();
    }
    let program = driver::check(&Request::new(path, &[], &documents.files).among(&project.packages)).program;
    let source = &sources[file];
    // A site is `NAME:LINE:COLUMN`, and the binding goes on to the end of that line.
    let span = |site: &str| {
        let mut parts = site.rsplitn(3, ':');
        let (column, line): (usize, u32) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
        let start = path.ends_with(parts.next()?).then(|| source.line_start(line) as usize)?;
        let text = source.text[start..].lines().next()?;
        Some(Span::new(file, start + text.char_indices().nth(column - 1)?.0, start + text.len()))
    };
    let located = |fault: Error| match fault {
        Error::Refused { message, site } => Some(Diagnostic::error(message).at(span(&site)?)),
        other => Some(Diagnostic::warning(other.to_string()).at(Span::new(file, 0, 0))),
    };
    let faults = program.iter().flat_map(|program| host_code.faults(program, &Cache::open()));
    documents.shown(path, &faults.filter_map(located).collect::<Vec<_>>(), &sources)
}
