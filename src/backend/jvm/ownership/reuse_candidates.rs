//! For each construction, the values of the same shape that were taken apart on the way to it and not given away.

use super::places::{Places, Step, Use};
use super::static_results::StaticResults;
use crate::backend::jvm::LIMITS;
use crate::backend::jvm::layout::list_class;
use crate::ir::*;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// By the variable that is built. The one with the most fields in common comes first.
pub type ReuseCandidates = FxHashMap<Var, Vec<Var>>;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Variant(VariantId),
    ListCell(&'static str),
}

type Open = Vec<(Var, Layout)>;

pub fn find(places: &Places, static_results: &StaticResults) -> ReuseCandidates {
    let mut search =
        Search { places, static_results, joins: FxHashMap::default(), candidates: ReuseCandidates::default() };
    search.block(&places.function.body, Open::new());
    search.candidates
}

struct Search<'s, 'a> {
    places: &'s Places<'a>,
    static_results: &'s StaticResults,
    /// What is open on every way to each join.
    joins: FxHashMap<Label, Open>,
    candidates: ReuseCandidates,
}

impl<'a> Search<'_, 'a> {
    fn block(&mut self, block: &'a Block, mut open: Open) {
        for statement in &block.statements {
            match statement {
                Statement::Let { target, value } => {
                    self.places.uses_in(value, &mut |_, var, using| self.close(var, using, &mut open));
                    self.expression(*target, value, &mut open);
                }
                Statement::If { then, .. } => self.block(then, open.clone()),
                Statement::Join { label, body, .. } => {
                    self.joins.insert(*label, open.clone());
                    self.block(body, open);
                    open = self.joins.remove(label).unwrap_or_default();
                }
            }
        }
        self.places.uses_at(&block.end, &mut |_, var, using| self.close(var, using, &mut open));
        match &block.end {
            Terminator::Jump { label, .. } => {
                self.joins.entry(*label).and_modify(|common| common.retain(|candidate| open.contains(candidate)));
            }
            // The plan sees that a later iteration needs a value only if the loop itself mentions it.
            Terminator::Loop { body, .. } => self.block(body, Open::new()),
            Terminator::Switch { value, arms, default } => {
                for (variant, arm) in arms {
                    let mut open = open.clone();
                    self.open(value, Layout::Variant(*variant), &mut open);
                    self.block(arm, open);
                }
                default.iter().for_each(|default| self.block(default, open.clone()));
            }
            Terminator::Return(_) | Terminator::TailCall(_) | Terminator::Fail { .. } | Terminator::Unreachable => {}
        }
    }

    fn expression(&mut self, target: Var, value: &Expression, open: &mut Open) {
        let types = &self.places.program.types;
        match value {
            Expression::Field { value, variant, .. }
                if types[types[*variant].data].variants.iter().all(|&other| types[other].parent != Some(*variant)) =>
            {
                self.open(value, Layout::Variant(*variant), open);
            }
            Expression::Primitive { primitive: Primitive::ListHead | Primitive::ListTail, arguments } => {
                self.open(&arguments[0], self.cell_of(&arguments[0]), open);
            }
            Expression::Primitive { primitive: Primitive::ListCons, arguments } => {
                self.offer(target, self.cell_of(&arguments[1]), arguments, open);
            }
            Expression::Construct { variant, fields }
                if (1..=LIMITS.parameters).contains(&fields.len()) && !self.static_results.built.contains(&target) =>
            {
                self.offer(target, Layout::Variant(*variant), fields, open);
            }
            _ => {}
        }
    }

    fn cell_of(&self, list: &Operand) -> Layout {
        match &self.places.program.types[self.places.function.type_of(list)] {
            Type::List(element) => Layout::ListCell(list_class(*element)),
            other => panic!("{other:?} is not a list"),
        }
    }

    fn open(&self, value: &Operand, layout: Layout, open: &mut Open) {
        let var = value.as_var().filter(|var| !self.static_results.received.contains(var));
        open.extend(var.map(|var| (var, layout)).filter(|candidate| !open.contains(candidate)));
    }

    fn close(&self, var: Var, using: Use, open: &mut Open) {
        if !matches!(using, Use::Look | Use::Read) {
            let given = &self.places.places[var];
            open.retain(|&(candidate, _)| {
                let candidate = &self.places.places[candidate];
                !candidate.may_overlap(given) || candidate.path.len() < given.path.len()
            });
        }
    }

    fn offer(&mut self, target: Var, layout: Layout, fields: &[Operand], open: &Open) {
        let mut candidates: Vec<Var> =
            open.iter().rev().filter(|candidate| candidate.1 == layout).map(|candidate| candidate.0).collect();
        candidates.sort_by_cached_key(|&candidate| {
            Reverse(
                (0..).zip(fields).filter(|(at, field)| self.places.is_part(field, candidate, Step::Field(*at))).count(),
            )
        });
        if !candidates.is_empty() {
            self.candidates.insert(target, candidates);
        }
    }
}
