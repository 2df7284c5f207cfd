//! FLP in the REPL. An entry is an expression, or a `let` or `var` without its `in`, whose variables then stay.

use super::ast::*;
use super::{lower, resolve, syntax};
use crate::frontend::Request;
use crate::frontend::conversation::{Language, Turn, ends_too_soon};
use crate::frontend::ted::Library;
use crate::source::{Diagnostic, FileId, Sources};

pub const CONVERSATION: Language = Language {
    extension: "flp",
    compile,
    completions: &[("", ""), ("", "\nin void"), ("", "\nvoid")],
    parses: |file, sources| syntax::parse(file, &sources[file].text, Ast::default()).is_ok(),
    goes_on: ends_too_soon,
};

/// A variable that stays, and whether `var` bound it.
pub type Kept = (NameId, bool);

fn compile(entries: &[FileId], _: &Request, sources: &mut Sources) -> Result<Turn, Vec<Diagnostic>> {
    let (mut ast, mut root, mut earlier, mut own) = (Ast::default(), ExprId::new(0), Vec::new(), Vec::new());
    for &entry in entries {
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
    warnings.retain(|warning| warning.span().is_some_and(|span| Some(&span.file) == entries.last()));
    let library = Library::load(&lower::MODULES, sources)?;
    let (program, function) = lower::turn(&ast, &resolution, root, &earlier, &own, library.linker(sources));
    Ok(Turn { program, function, lasting: Vec::new(), warnings, type_name: None })
}
