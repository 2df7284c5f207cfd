//! FLP in the REPL. An entry is an expression, or a `let` or `var` without its `in`, whose variables then stay.

use super::ast::*;
use super::resolve::Resolution;
use super::{lower, resolve, syntax, typing};
use crate::frontend::repl::{Compiled, CompiledEntry, Entries, Language, Probe, ends_too_soon};
use crate::frontend::support::Library;
use crate::source::{Diagnostic, Sources};

pub const REPL: Language = Language {
    extension: "flp",
    compile,
    type_of,
    completions: &[("", ""), ("", "\nin void"), ("", "\nvoid")],
    syntax_faults: |file, sources| syntax::parse(file, &sources[file].text, Ast::default()).err().into_iter().collect(),
    goes_on: ends_too_soon,
};

/// A variable that stays, and whether `var` bound it.
pub type Kept = (NameId, bool);

/// The newest entry, resolved.
struct Entry {
    ast: Ast,
    root: ExprId,
    earlier: Vec<Kept>,
    own: Vec<Kept>,
    resolution: Resolution,
    warnings: Vec<Diagnostic>,
}

fn compile(entries: &Entries, sources: &mut Sources) -> Compiled<CompiledEntry> {
    let Entry { ast, root, earlier, own, resolution, warnings } = read(entries, sources)?;
    let library = Library::load(&lower::MODULES, sources);
    Ok(CompiledEntry {
        warnings,
        ..lower::repl_entry(&ast, &resolution, root, &earlier, &own, library.linker(sources))
    })
}

fn type_of(entries: &Entries, sources: &mut Sources, probe: Probe) -> Compiled<Option<String>> {
    let Entry { ast, root, earlier, own, resolution, warnings } = read(entries, sources)?;
    if !warnings.is_empty() {
        return Err(warnings);
    }
    let library = Library::load(&lower::MODULES, sources);
    let types = probe(lower::probe(&ast, &resolution, root, &earlier, library.linker(sources)));
    let present = earlier.iter().map(|&(name, _)| name).zip(types.iter().map(String::as_str)).collect();
    Ok(own.is_empty().then(|| typing::type_of(&ast, &resolution, root, present).into()))
}

fn read(entries: &Entries, sources: &Sources) -> Compiled<Entry> {
    let (mut ast, mut root, mut earlier, mut own) = (Ast::default(), ExprId::new(0), Vec::new(), Vec::new());
    for &entry in entries.files {
        (ast, root) = syntax::parse(entry, &sources[entry].text, ast).map_err(|fault| vec![fault])?;
        earlier.append(&mut own);
        if let ExprKind::Group { is_var, bindings, body } = &ast.exprs[root].kind
            && matches!(ast.exprs[*body].kind, ExprKind::Literal(Literal::Void))
        {
            own.extend(bindings.iter().map(|&(name, _)| (name, *is_var)));
        }
    }
    let mut warnings = Vec::new();
    let resolution = resolve::resolve_entry(&ast, root, &earlier, &own, &mut warnings);
    warnings.retain(|warning| warning.span().is_some_and(|span| span.file == entries.newest()));
    Ok(Entry { ast, root, earlier, own, resolution, warnings })
}
