//! The rules that need the whole program and its types: coverage, changes to objects, constants and generic recursion.

mod changes;
mod constants;
mod coverage;
mod growth;
mod unread;

pub use changes::Changes;

use super::Checked;
use super::ast::*;
use super::resolve::Meaning;
use super::types::{Head, Type};
use super::typing::{Callee, Use};
use crate::source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn analyse(program: &Checked, diagnostics: &mut Vec<Diagnostic>) -> Changes {
    let changes = changes::find(program, diagnostics);
    constants::check(program, diagnostics);
    growth::check(program, diagnostics);
    coverage::check(program, diagnostics);
    if !diagnostics.iter().any(Diagnostic::is_error) {
        unread::warn(program, &changes, diagnostics);
    }
    changes
}
