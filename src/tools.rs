//! The tools around the compiler. Each uses the compiler's own front ends.

pub mod doc;
pub mod ide;
pub mod lsp;
mod overlay;
pub mod repl;

use crate::frontend::ted::editor;

const KEYWORDS: &str = "and as break case Class const continue do else endclass endenum endextend endfor endfun endif \
                        endinterface endmatch endmod endtype endwhile Enum Extend extends extern FALSE for fun if \
                        implements import in Interface let match Mod not NULL or return super then this TRUE type var \
                        while with";

/// The names that could stand in place of the word at `offset` of a TedLang text. `offered` is given a marked text.
fn complete(text: &str, offset: usize, offered: impl FnOnce(String) -> Vec<String>) -> Vec<String> {
    let follows_dot = text[..offset].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').ends_with('.');
    let keywords = KEYWORDS.split(' ').filter(|_| !follows_dot).map(String::from);
    offered(editor::marked_for_completion(text, offset)).into_iter().chain(keywords).collect()
}
