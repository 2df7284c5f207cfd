//! Converts places. The protocol counts lines from 0 and columns in UTF-16 units, and names files by URI.

use super::super::overlay::real_path;
use crate::source::{Sources, Span};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A buffer that was never saved is taken for TedLang.
pub fn path(uri: &str) -> PathBuf {
    let Some(path) = uri.strip_prefix("file://") else { return format!("{}.ted", uri.replace(['/', ':'], "-")).into() };
    let path = percent_decode_str(path).decode_utf8_lossy();
    real_path(Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

pub fn uri(path: &Path) -> String {
    let path = path.to_string_lossy();
    let path =
        if cfg!(windows) { format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/")) } else { path.into() };
    format!("file://{}", utf8_percent_encode(&path, ESCAPED))
}

/// A position past the end of its line or of the text is at that end.
pub fn offset(text: &str, position: &Value) -> usize {
    let [line, mut column] = ["line", "character"].map(|key| position[key].as_u64().unwrap_or(0) as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let mut characters = text[start..].char_indices();
    let end = characters.find(|&(_, c)| {
        c == '\n' || c == '\r' || column.checked_sub(c.len_utf16()).map(|left| column = left).is_none()
    });
    end.map_or(text.len(), |(length, _)| start + length)
}

pub fn range(span: Span, sources: &Sources) -> Value {
    let source = &sources[span.file];
    let [start, end] = [span.start, span.end].map(|offset| {
        let line = source.line(offset);
        json!({ "line": line - 1, "character": source.text[source.line_start(line) as usize..offset as usize].encode_utf16().count() })
    });
    json!({ "start": start, "end": end })
}
