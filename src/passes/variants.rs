//! Drops the cases for variants that the program never builds, and the functions that only those cases call.
//!
//! A variant counts as built only where control can get, given the variants that are built. So one that is only ever
//! made from another of its kind is dropped too. This is rapid type analysis.

use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

/// For each variant, whether the program can build it.
pub type Built = IndexVec<VariantId, bool>;

pub fn run(program: &mut Program) -> Built {
    let (reached, built) = Search::run(program);
    for (function, is_reached) in program.functions.iter_mut().zip(reached) {
        if is_reached {
            trim(&mut function.body, &program.types, &built, &mut FxHashSet::default());
        } else {
            function.body = Block::default();
        }
    }
    built
}

/// Whether a value may be of a variant that no arm names.
fn needs_default(arms: &Arms, types: &Types, built: &Built) -> bool {
    let Some((first, _)) = arms.first() else { return true };
    let count = types[types[*first].data].variants.iter().filter(|&&variant| built[variant]).count();
    count > arms.iter().filter(|(variant, _)| built[*variant]).count()
}

/// What is left of a block after some of its statements.
type Rest<'a> = (FunctionId, &'a Block, usize);

type Arms = [(VariantId, Block)];

struct Search<'a> {
    program: &'a Program,
    reached: IndexVec<FunctionId, bool>,
    built: Built,
    pending: Vec<Rest<'a>>,
    /// The arms that wait for their variant, the defaults that wait for any but some, and what waits for a jump.
    arms: FxHashMap<VariantId, Vec<Rest<'a>>>,
    defaults: FxHashMap<DataId, Vec<(&'a Arms, Rest<'a>)>>,
    joins: FxHashMap<(FunctionId, Label), Rest<'a>>,
}

impl<'a> Search<'a> {
    fn run(program: &'a Program) -> (IndexVec<FunctionId, bool>, Built) {
        let (reached, built) =
            (index_vec![false; program.functions.len()], index_vec![false; program.types.variants.len()]);
        let (pending, arms, defaults, joins) = Default::default();
        let mut search = Self { program, reached, built, pending, arms, defaults, joins };
        search.reach(program.entry);
        while let Some(rest) = search.pending.pop() {
            search.follow(rest);
        }
        (search.reached, search.built)
    }

    fn reach(&mut self, id: FunctionId) {
        if !std::mem::replace(&mut self.reached[id], true) {
            self.pending.push((id, &self.program.functions[id].body, 0));
        }
    }

    fn call(&mut self, call: &Call) {
        if let Callee::Direct(callee) = call.callee {
            self.reach(callee);
        }
    }

    fn build(&mut self, variant: VariantId) {
        if !std::mem::replace(&mut self.built[variant], true) {
            self.pending.extend(self.arms.remove(&variant).into_iter().flatten());
            let defaults = self.defaults.entry(self.program.types[variant].data).or_default();
            let taken = defaults.extract_if(.., |(arms, _)| arms.iter().all(|(named, _)| *named != variant));
            self.pending.extend(taken.map(|(_, rest)| rest));
        }
    }

    fn follow(&mut self, (id, block, first): Rest<'a>) {
        for (index, statement) in block.statements.iter().enumerate().skip(first) {
            match statement {
                Statement::Let { value, .. } => match value {
                    Expression::Call(call) => self.call(call),
                    Expression::Closure { function, .. } => self.reach(*function),
                    Expression::Global(global) => self.reach(self.program.globals[*global].initializer),
                    Expression::Construct { variant, .. } => self.build(*variant),
                    Expression::Primitive { .. } | Expression::Field { .. } | Expression::WithField { .. } => {}
                },
                Statement::If { then, .. } => self.pending.push((id, then, 0)),
                Statement::Join { label, body, .. } => {
                    self.joins.insert((id, *label), (id, block, index + 1));
                    return self.pending.push((id, body, 0));
                }
            }
        }
        match &block.end {
            Terminator::TailCall(call) => self.call(call),
            Terminator::Jump { label, .. } => self.pending.extend(self.joins.remove(&(id, *label))),
            Terminator::Loop { body, .. } => self.pending.push((id, body, 0)),
            Terminator::Switch { arms, default, .. } => self.switch(id, arms, default.as_deref()),
            Terminator::Return(_) | Terminator::Fail { .. } | Terminator::Unreachable => {}
        }
    }

    fn switch(&mut self, id: FunctionId, arms: &'a Arms, default: Option<&'a Block>) {
        for (variant, arm) in arms {
            if self.built[*variant] { &mut self.pending } else { self.arms.entry(*variant).or_default() }
                .push((id, arm, 0));
        }
        match default {
            Some(default) if needs_default(arms, &self.program.types, &self.built) => {
                self.pending.push((id, default, 0))
            }
            Some(default) => {
                self.defaults.entry(self.program.types[arms[0].0].data).or_default().push((arms, (id, default, 0)))
            }
            None => {}
        }
    }
}

/// Removes what the search did not get to. `jumped` gathers the labels that still have a jump.
fn trim(block: &mut Block, types: &Types, built: &Built, jumped: &mut FxHashSet<Label>) {
    for (index, statement) in block.statements.iter_mut().enumerate() {
        statement.children_mut(&mut |inner| trim(inner, types, built, jumped));
        match statement {
            Statement::Join { label, body, .. } if !jumped.contains(label) => {
                let body = std::mem::take(body);
                return end_with(block, index, body);
            }
            Statement::Let {
                value: Expression::Field { variant, .. } | Expression::WithField { variant, .. }, ..
            } if !built[*variant] && !has_subclasses(types, types[*variant].data) => {
                return end_with(block, index, Block::default());
            }
            Statement::Let { .. } | Statement::If { .. } | Statement::Join { .. } => {}
        }
    }
    if let Terminator::Switch { arms, default, .. } = &mut block.end {
        default.take_if(|_| !needs_default(arms, types, built));
        arms.retain(|(variant, _)| built[*variant]);
    }
    block.end.children_mut(&mut |inner| trim(inner, types, built, jumped));
    match &mut block.end {
        Terminator::Jump { label, .. } => _ = jumped.insert(*label),
        Terminator::Switch { arms, default, .. } if arms.len() + usize::from(default.is_some()) < 2 => {
            let only = arms.pop().map(|(_, arm)| arm).or(default.take().map(|default| *default)).unwrap_or_default();
            end_with(block, block.statements.len(), only);
        }
        _ => {}
    }
}

pub fn has_subclasses(types: &Types, data: DataId) -> bool {
    types[data].variants.get(1).is_some_and(|&second| types[second].parent.is_some())
}

/// Keeps so many statements of a block, and goes on with another.
fn end_with(block: &mut Block, kept: usize, rest: Block) {
    block.statements.truncate(kept);
    block.statements.extend(rest.statements);
    block.end = rest.end;
}
