//! Writes Markdown, or a web site, from the public definitions of TedLang files and their `///` comments.

mod site;

pub use site::Site;

use crate::frontend::ted::Workspace;
use crate::frontend::ted::editor::{self, Analysis, Symbol, SymbolKind};
use crate::source::{Diagnostic, FileId, Sources};

const GENERATED: &str = "`ted doc --library -o docs` writes these pages from the comments in `stdlib/`.";
pub const LIBRARY_INTRODUCTION: &str = "\
The prelude's functions are called by their plain names. `List`, `Str`, `Dict`, `Set`, `Array`, `Option`, `Result`,
`Decimal` and `Bytes` need no `import`, and the others do. On a value of a module's own type, `x.f(a)` is
`Module.f(x, a)`. Positions start at 0, and a range leaves out its end.
";

/// A path without its `.md`, and the text.
pub type Page = (String, String);

pub struct Module {
    pub name: String,
    introduction: String,
    symbols: Vec<Symbol>,
}

impl Module {
    pub fn new(name: &str, file: FileId, analysis: &Analysis, sources: &Sources) -> Self {
        let introduction = editor::introduction(&sources[file].text);
        Self { name: name.into(), introduction, symbols: analysis.outline(file, sources) }
    }

    pub fn to_markdown(&self) -> String {
        let mut page = format!("# {}\n\n", self.name);
        if !self.introduction.is_empty() {
            page += &format!("{}\n\n", self.introduction);
        }
        list(&self.symbols, 0, &mut page);
        format!("{}\n", page.trim_end())
    }
}

/// Fails if the library is faulty, which tells its authors where.
pub fn library(sources: &mut Sources) -> Result<Vec<Module>, Vec<Diagnostic>> {
    let mut workspace = Workspace::default();
    let (analysis, modules) = workspace.analyse_library(sources);
    let faults = analysis.diagnostics(sources);
    if !faults.is_empty() {
        return Err(faults);
    }
    Ok(modules.into_iter().map(|(name, file)| Module::new(name, file, &analysis, sources)).collect())
}

/// An index, and a page for each module.
pub fn library_pages(modules: &[Module]) -> Vec<Page> {
    let mut index =
        format!("# The library\n\n{GENERATED}\n\n{LIBRARY_INTRODUCTION}\n| Module | What it has |\n|---|---|\n");
    for Module { name, introduction, .. } in modules {
        index += &format!("| [{name}](library/{name}.md) | {} |\n", first_sentence(introduction));
    }
    let pages = modules.iter().map(|module| (format!("library/{}", module.name), module.to_markdown()));
    [("library".into(), index)].into_iter().chain(pages).collect()
}

fn public(symbols: &[Symbol]) -> impl Iterator<Item = &Symbol> {
    symbols.iter().filter(|symbol| !symbol.name.starts_with('_'))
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
    for symbol in public(symbols) {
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
