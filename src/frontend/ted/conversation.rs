//! TedLang in the REPL. Each entry is a scope inside the one before it, so a new definition hides an old one.

use super::ast::*;
use super::modules::{Extent, Loader};
use super::types::{Head, Type};
use super::{Checked, analyse, lower};
use crate::frontend::Request;
use crate::frontend::conversation::{Compiled, Entries, Language, Probe, Turn, ends_too_soon};
use crate::source::{Diagnostic, FileId, Sources};
use std::collections::BTreeMap;

pub const CONVERSATION: Language = Language {
    extension: "ted",
    compile,
    type_of,
    completions: &[("", ""), ("", "\nin")],
    syntax_faults: |file, sources| super::editor::format(file, sources).err().unwrap_or_default(),
    goes_on: |text, faults| {
        ends_too_soon(text, faults) || faults.iter().any(|fault| fault.message.contains("has no `else`"))
    },
};

pub(super) fn check(
    entries: &[FileId],
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Checked, Vec<ScopeId>) {
    let mut loader = Loader::new(sources, diagnostics);
    let scopes = loader.entries(entries, request);
    (Checked::new(loader.finish(Extent::Whole), diagnostics), scopes)
}

fn type_of(entries: &Entries, sources: &mut Sources, _: Probe) -> Compiled<Option<String>> {
    let mut diagnostics = Vec::new();
    let (Checked { ast, typing, .. }, scopes) = check(entries.files, entries.request, sources, &mut diagnostics);
    diagnostics.retain(Diagnostic::is_error);
    match ast.top_level_steps(scopes[scopes.len() - 1]).last() {
        _ if !diagnostics.is_empty() => Err(diagnostics),
        Some(Step::Run(expr)) => Ok(Some(typing.types.show(typing.of(*expr), &ast))),
        _ => Ok(None),
    }
}

fn compile(entries: &Entries, sources: &mut Sources) -> Compiled<Turn> {
    let mut diagnostics = Vec::new();
    let (checked, scopes) = check(entries.files, entries.request, sources, &mut diagnostics);
    let changes = analyse::analyse(&checked, &mut diagnostics);
    let (earlier, last) = (&scopes[..scopes.len() - 1], scopes[scopes.len() - 1]);
    let (before, after) = (checked.ast.variables_left_by(earlier), checked.ast.variables_left_by(&scopes));
    diagnostics.retain(|diagnostic| {
        diagnostic.is_error() || diagnostic.span().is_some_and(|span| span.file == entries.newest())
    });
    if !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(after.iter().filter_map(|&variable| cannot_be_kept(&checked, variable)));
        diagnostics.extend(checked.ast.data.indices().filter_map(|class| cannot_be_numbered(&checked, class)));
    }
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    Ok(Turn { warnings: diagnostics, ..lower::turn(&checked, &changes, sources, last, &before, &after) })
}

/// A closure is compiled once, so its type cannot be left for a later entry to decide.
fn cannot_be_kept(checked: &Checked, variable: PatternId) -> Option<Diagnostic> {
    let Checked { ast, resolution, typing, .. } = checked;
    fn is_open(checked: &Checked, ty: Type) -> bool {
        let types = &checked.typing.types;
        types.unsolved(ty).next().is_some()
            && (types.head(ty) == Head::Function || types.arguments(ty).iter().any(|&part| is_open(checked, part)))
    }
    let is_generic =
        resolution.local_functions.get(&variable).is_some_and(|&function| !ast.functions[function].generics.is_empty());
    (is_generic || is_open(checked, typing.of_pattern(variable))).then(|| {
        let refusal = Diagnostic::error("a variable that is kept needs one known type").at(ast.patterns[variable].span);
        refusal.help("give the parameters types, or define a function: `fun same<T>(x: T): x endfun`")
    })
}

/// Objects outlive their entry, so every entry has to number the classes of a family alike.
fn cannot_be_numbered(Checked { ast, typing, .. }: &Checked, class: DataId) -> Option<Diagnostic> {
    let passed = typing.types.arguments(typing.parents[class]?);
    let own = ast.data[class]
        .generics
        .iter()
        .find(|&&generic| passed.iter().all(|&argument| typing.types.head(argument) != Head::Generic(generic)))?;
    Some(
        Diagnostic::error("in the REPL, a subclass has to pass each of its type parameters on to its parent")
            .at(ast.generics[*own].name.span),
    )
}

impl Ast {
    pub fn top_level_steps(&self, scope: ScopeId) -> &[Step] {
        match self.scopes[scope].program.map(|program| &self.exprs[program].kind) {
            Some(ExprKind::Block { steps, .. }) => steps,
            _ => &[],
        }
    }

    pub fn bound_by(&self, step: &Step) -> Vec<PatternId> {
        match step {
            Step::Let { binding, .. } => self.variables(binding.pattern),
            Step::LetFun { name, .. } => self.variables(*name),
            Step::Run(_) => Vec::new(),
        }
    }

    /// The top-level variables that no later one hides.
    fn variables_left_by(&self, entries: &[ScopeId]) -> Vec<PatternId> {
        let bound = entries.iter().flat_map(|&entry| self.top_level_steps(entry)).flat_map(|step| self.bound_by(step));
        bound.map(|variable| (self.bound_name(variable), variable)).collect::<BTreeMap<_, _>>().into_values().collect()
    }
}
