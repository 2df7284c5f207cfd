//! The rules that need types: coverage, changes to objects, constants and generic recursion.
//!
//! What one file shows is kept in its [`Summary`]. The rules that span files are worked out from those.

mod changes;
mod constants;
mod coverage;
mod derivations;
mod growth;
mod pattern_syntax;
mod unread;

pub use changes::Changes;
pub use derivations::all_requests;

use super::ast::*;
use super::checked::Checked;
use super::resolve::Meaning;
use super::types::{Head, Type};
use super::typing::{Callee, Declarations, Use};
use crate::source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

pub struct Summary {
    /// What coverage and literal patterns have to say.
    diagnostics: Vec<Diagnostic>,
    changes: changes::Facts,
    flows: growth::Flows,
    derivations: Vec<derivations::Request>,
    /// What was last found about changes, with those of the methods it calls that changed their object then.
    findings: RefCell<Option<(Vec<FunctionId>, Vec<Diagnostic>)>>,
}

impl Summary {
    pub fn of(program: &Checked, unit: UnitId) -> Self {
        let (changes, flows) = (changes::Facts::of(program, unit), growth::Flows::of(program, unit));
        let diagnostics =
            coverage::check(program, unit).into_iter().chain(pattern_syntax::check(program, unit)).collect();
        let derivations = derivations::requests(program, unit);
        Self { diagnostics, changes, flows, derivations, findings: RefCell::default() }
    }
}

/// Adds all that is wrong with the program to what is wrong with its imports.
pub fn analyse(program: &Checked, diagnostics: &mut Vec<Diagnostic>) -> Changes {
    let has_error = |diagnostics: &[Diagnostic]| diagnostics.iter().any(Diagnostic::is_error);
    let (had_errors, mut faulty) = (has_error(diagnostics), Vec::new());
    for &unit in &program.files {
        let start = diagnostics.len();
        diagnostics.extend(program.diagnostics(unit).cloned());
        faulty.extend(has_error(&diagnostics[start..]).then_some(unit));
    }
    let is_alone = |unit: &&UnitId| !had_errors && faulty.iter().all(|other| other == *unit);
    diagnostics
        .extend(program.files.iter().filter(is_alone).find_map(|&unit| program.typing(unit).unknown_type.clone()));

    let changes = Changes::of(program);
    constants::check(program, diagnostics);
    growth::check(program, diagnostics);
    // A type that grows without end has no last part to look at.
    if !has_error(diagnostics) {
        derivations::check(program, diagnostics);
    }
    let mut findings = Vec::new();
    for &unit in &program.files {
        diagnostics.extend_from_slice(&program.summary(unit).diagnostics);
        findings.extend(findings_about_changes(program, &changes, unit));
    }
    // A faulty program's warnings of lost work would be guesses.
    let is_sound = !has_error(diagnostics) && !has_error(&findings);
    diagnostics.extend(findings.into_iter().filter(|it| is_sound || it.is_error()));
    // Files that were checked together have reported the same.
    diagnostics.sort_by_key(Diagnostic::span);
    let mut seen = FxHashSet::default();
    diagnostics.retain(|it| seen.insert((it.span(), it.message.clone(), it.labels.len())));
    changes
}

/// Which methods change `this` depends on overrides in importers, so it is an input here.
fn findings_about_changes(program: &Checked, changes: &Changes, unit: UnitId) -> Vec<Diagnostic> {
    let summary = program.summary(unit);
    let called = summary.changes.called.iter().copied();
    let changing: Vec<FunctionId> = called.filter(|&family| changes.changes_this(program, family)).collect();
    let mut kept = summary.findings.borrow_mut();
    kept.take_if(|(known, _)| *known != changing);
    let find = || {
        let mut found = changes.refuse_hidden(program, unit);
        unread::warn(program, changes, unit, &mut found);
        (changing, found)
    };
    kept.get_or_insert_with(find).1.clone()
}

/// All that is wrong with a module of the library. A program asks only about the definitions that it reaches.
pub fn library_module(program: &Checked, module: UnitId) -> Vec<Diagnostic> {
    let (changes, mut found) = (Changes::default(), program.definitions(module).diagnostics.clone());
    for unit in program.units_of(module) {
        found.extend(program.diagnostics(unit).chain(&program.typing(unit).unknown_type).cloned());
        found.extend(program.summary(unit).diagnostics.iter().cloned().chain(changes.refuse_hidden(program, unit)));
        let (tree, signatures) = (program.ast.tree(unit), program.signatures(unit));
        if !(signatures.open.is_empty() && signatures.parents.is_empty()) {
            let refusal = Diagnostic::error("a definition of the library has a whole type, and extends no class");
            found.push(refusal.help(format!("see `{}`", tree.declarations.lines().next().unwrap_or_default())));
        }
    }
    found
}
