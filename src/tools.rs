//! The tools around the compiler. Each uses the compiler's own front ends.

pub mod doc;
pub mod ide;
pub mod lsp;
mod overlay;
pub mod repl;

use crate::frontend::Request;
use crate::frontend::ted::editor::{self, Analysis};
use crate::source::Sources;
use overlay::Overlay;
use std::path::Path;

const KEYWORDS: &str = "and as case Class const else endclass endenum endfun endmatch endmod Enum extends extern FALSE fun if \
                        import in let match Mod not NULL or super then this TRUE type with";

/// The names that could stand in place of the word at `offset` of a TedLang text.
fn complete(path: &Path, text: &str, offset: usize, files: &Overlay) -> Vec<String> {
    complete_with(text, offset, |marked| {
        let mut sources = Sources::default();
        let file = sources.add(path, marked);
        Analysis::of(file, &Request::new(path, &[], files), &mut sources)
    })
}

fn complete_with(text: &str, offset: usize, analyse: impl Fn(&str) -> Analysis) -> Vec<String> {
    let offered = editor::marked_for_completion(text, offset).find_map(|marked| analyse(&marked).completions());
    let follows_dot = text[..offset].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').ends_with('.');
    offered.into_iter().flatten().chain(KEYWORDS.split(' ').filter(|_| !follows_dot).map(String::from)).collect()
}
