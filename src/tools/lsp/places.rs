//! Converts places. The protocol counts lines from 0 and columns in UTF-16 units, and names files by URI.

use super::super::overlay::real_path;
use crate::source::{Sources, Span};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The scheme of a URI, its host, and its decoded path.
fn parts(uri: &str) -> (&str, &str, String) {
    let (scheme, rest) = uri.split_once(':').unwrap_or(("", uri));
    let (host, path) =
        rest.strip_prefix("//").map_or(("", rest), |rest| rest.split_at(rest.find('/').unwrap_or(rest.len())));
    let path = percent_decode_str(path.split(['?', '#']).next().unwrap_or_default()).decode_utf8_lossy();
    (scheme, host, if cfg!(windows) && host.is_empty() { path.trim_start_matches('/') } else { &path }.into())
}

/// The file that a `file:` URI names.
pub fn file(uri: &str) -> Option<PathBuf> {
    let (scheme, host, path) = parts(uri);
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    scheme
        .eq_ignore_ascii_case("file")
        .then(|| real_path(Path::new(&if is_local { path } else { format!("//{host}{path}") })))
}

/// A path for a document that is no file, such as an unsaved buffer or an earlier version. It lies where the document's
/// imports are likely to be, under a name that hides no file. Without an extension it is taken for TedLang.
pub fn stand_in(uri: &str, root: Option<&PathBuf>) -> PathBuf {
    let path = PathBuf::from(parts(uri).2);
    let folder = path.parent().filter(|folder| folder.is_absolute() && folder.is_dir()).or(root.map(PathBuf::as_path));
    let extension = path.extension().filter(|_| crate::frontend::is_source(&path)).unwrap_or("ted".as_ref());
    let name = format!(".{:08x}.{}", crc32fast::hash(uri.as_bytes()), extension.display());
    real_path(&folder.unwrap_or(Path::new(".")).join(name))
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
