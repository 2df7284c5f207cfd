//! Writes Markdown from the public definitions of TedLang files and their `///` comments.

use crate::frontend::ted::Workspace;
use crate::frontend::ted::editor::{self, Analysis, Symbol, SymbolKind};
use crate::source::{Diagnostic, FileId, Sources};

const LIBRARY_INTRODUCTION: &str = "\
`ted doc --library` writes this page from the comments in `stdlib/`.

The prelude's functions are called by their plain names. `List`, `Str`, `Dict`, `Set`, `Array`, `Option`, `Result`,
`Decimal` and `Bytes` need no `import`, and the others do. On a value of a module's own type, `x.f(a)` is
`Module.f(x, a)`. Positions start at 0, and a range leaves out its end.
";

/// `depth` is the level of its heading.
pub fn module(name: &str, file: FileId, analysis: &Analysis, sources: &Sources, depth: usize) -> String {
    let mut page = format!("{} {name}\n\n", "#".repeat(depth));
    let introduction = editor::introduction(&sources[file].text);
    if !introduction.is_empty() {
        page += &format!("{introduction}\n\n");
    }
    list(&analysis.outline(file, sources), 0, &mut page);
    format!("{}\n", page.trim_end())
}

/// Fails if the library is faulty, which tells its authors where.
pub fn library(sources: &mut Sources) -> Result<String, Vec<Diagnostic>> {
    let mut workspace = Workspace::default();
    let (analysis, modules) = workspace.analyse_library(sources);
    let faults = analysis.diagnostics(sources);
    if !faults.is_empty() {
        return Err(faults);
    }
    let links: Vec<String> = modules.iter().map(|(name, _)| format!("[{name}](#{})", name.to_lowercase())).collect();
    let sections: Vec<String> = modules.iter().map(|&(name, file)| module(name, file, &analysis, sources, 2)).collect();
    Ok(format!("# The library\n\n{LIBRARY_INTRODUCTION}\n{}\n\n{}", links.join(" · "), sections.join("\n")))
}

fn list(symbols: &[Symbol], depth: usize, page: &mut String) {
    let indent = "  ".repeat(depth);
    for symbol in symbols.iter().filter(|symbol| !symbol.name.starts_with('_')) {
        let signature = if symbol.kind == SymbolKind::Function {
            symbol.signature.trim_start_matches("fun ")
        } else {
            &symbol.signature
        };
        *page += &format!("{indent}- `{signature}`{}\n", if symbol.doc.is_empty() { "" } else { "\\" });
        for line in symbol.doc.lines() {
            *page += &format!("{}\n", format!("{indent}  {line}").trim_end());
        }
        list(&symbol.children, depth + 1, page);
    }
}
