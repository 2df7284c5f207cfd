//! Writes Markdown from the public definitions of TedLang files and their `///` comments.

use crate::frontend::ted::Workspace;
use crate::frontend::ted::editor::{self, Analysis, Symbol, SymbolKind};
use crate::source::{Diagnostic, FileId, Sources};

const LIBRARY_INTRODUCTION: &str = "\
`ted doc --library -o docs` writes these pages from the comments in `stdlib/`.

The prelude's functions are called by their plain names. `List`, `Str`, `Dict`, `Set`, `Array`, `Option`, `Result`,
`Decimal` and `Bytes` need no `import`, and the others do. On a value of a module's own type, `x.f(a)` is
`Module.f(x, a)`. Positions start at 0, and a range leaves out its end.
";

/// A path without its `.md`, and the text.
pub type Page = (String, String);

pub fn module(name: &str, file: FileId, analysis: &Analysis, sources: &Sources) -> String {
    let mut page = format!("# {name}\n\n");
    let introduction = editor::introduction(&sources[file].text);
    if !introduction.is_empty() {
        page += &format!("{introduction}\n\n");
    }
    list(&analysis.outline(file, sources), 0, &mut page);
    format!("{}\n", page.trim_end())
}

/// An index, and a page for each module. Fails if the library is faulty, which tells its authors where.
pub fn library(sources: &mut Sources) -> Result<Vec<Page>, Vec<Diagnostic>> {
    let mut workspace = Workspace::default();
    let (analysis, modules) = workspace.analyse_library(sources);
    let faults = analysis.diagnostics(sources);
    if !faults.is_empty() {
        return Err(faults);
    }
    let mut index = format!("# The library\n\n{LIBRARY_INTRODUCTION}\n| Module | What it has |\n|---|---|\n");
    let mut pages = Vec::new();
    for (name, file) in modules {
        let introduction = editor::introduction(&sources[file].text);
        index += &format!("| [{name}](library/{name}.md) | {} |\n", first_sentence(&introduction));
        pages.push((format!("library/{name}"), module(name, file, &analysis, sources)));
    }
    pages.insert(0, ("library".into(), index));
    Ok(pages)
}

fn first_sentence(text: &str) -> String {
    let paragraph = text.split("\n\n").next().unwrap_or_default().replace('\n', " ");
    paragraph.split(". ").next().unwrap_or_default().trim_end_matches('.').into()
}

/// A default may hold backticks, so the span opens with more of them than any run inside.
fn code_span(code: &str) -> String {
    let longest_run = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    format!("{0}{code}{0}", "`".repeat(longest_run + 1))
}

fn list(symbols: &[Symbol], depth: usize, page: &mut String) {
    let indent = "  ".repeat(depth);
    for symbol in symbols.iter().filter(|symbol| !symbol.name.starts_with('_')) {
        let signature = if symbol.kind == SymbolKind::Function {
            symbol.signature.trim_start_matches("fun ")
        } else {
            &symbol.signature
        };
        *page += &format!("{indent}- {}{}\n", code_span(signature), if symbol.doc.is_empty() { "" } else { "\\" });
        for line in symbol.doc.lines() {
            *page += &format!("{}\n", format!("{indent}  {line}").trim_end());
        }
        list(&symbol.children, depth + 1, page);
    }
}
