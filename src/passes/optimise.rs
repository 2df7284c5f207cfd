//! Runs the optimising passes over each function, its callees first, so that what is inlined is already at its best.

use super::specialise::Specialisations;
use super::{cursors, hoist, inline, jump_threading, prune, ranges, simplify, tail_loops, unbox};
use crate::cores;
use crate::ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// Inlining shows closures to call directly, which shows more to inline. Few programs gain from more rounds than these.
const ROUNDS: usize = 4;

/// What callers may know of a function that has been optimised.
#[derive(Clone, Copy)]
pub struct Summary {
    pub size: usize,
    pub has_loop: bool,
    pub calls_itself: bool,
    pub can_return: bool,
}

pub struct Optimiser<'a> {
    pub program: &'a mut Program,
    pub limits: Limits,
    pub summaries: FxHashMap<FunctionId, Summary>,
    /// How often each function was named in the program as it came.
    pub mentions: FxHashMap<FunctionId, usize>,
    pub specialisations: Specialisations,
    /// How much inlining has added to the program.
    pub growth: usize,
    started: FxHashSet<FunctionId>,
}

pub fn run(program: &mut Program, limits: Limits) {
    let mut optimiser = Optimiser::new(program, limits);
    optimiser.optimise(optimiser.program.entry);
    let changed = cursors::run(optimiser.program);
    optimiser.clean_up_all(changed);
    let changed = ranges::run(optimiser.program, limits);
    optimiser.clean_up_all(changed);
}

/// Roughly the work that a block does. [`Block::size`] is the room that it takes on a host.
pub fn size(block: &Block) -> usize {
    let (mut statements, mut operands) = (0, 0);
    block.each_block(&mut |block| statements += block.statements.len() + 1);
    block.each_operand(&mut |_| operands += 1);
    statements.max(operands / 3)
}

pub fn has_loop(function: &Function) -> bool {
    let mut found = false;
    function.body.each_block(&mut |block| found |= matches!(block.end, Terminator::Loop { .. }));
    found
}

pub fn self_calls(id: FunctionId, function: &Function) -> usize {
    let mut count = 0;
    function.body.each_function(&mut |callee| count += usize::from(callee == id));
    count
}

impl<'a> Optimiser<'a> {
    pub fn new(program: &'a mut Program, limits: Limits) -> Self {
        let mut mentions = FxHashMap::default();
        for function in &program.functions {
            function.body.each_function(&mut |callee| *mentions.entry(callee).or_default() += 1);
        }
        let (summaries, specialisations, started) = Default::default();
        Self { program, limits, summaries, mentions, specialisations, growth: 0, started }
    }

    fn optimise(&mut self, id: FunctionId) {
        if !self.started.insert(id) {
            return;
        }
        let mut function = self.program.functions[id].clone();
        self.optimise_callees(&function);
        function = simplify::run(&function, self);
        for round in 0..ROUNDS {
            // Small callees are inlined whole; only the others are worth a copy for their closures.
            let mut changed = inline::run(id, &mut function, self);
            changed |= self.specialise_calls(&mut function);
            if !changed && round > 0 {
                break;
            }
            function = self.clean_up(function);
            self.optimise_callees(&function);
        }
        if tail_loops::loop_self_calls(id, &mut function) {
            function = self.clean_up(function);
        }
        if inline::unroll(id, &mut function, self.limits) {
            function = self.clean_up(function);
        }
        self.optimise_callees(&function);
        self.store(id, function);
    }

    /// Puts a finished function into the program, where its callers may use what is known of it.
    pub fn store(&mut self, id: FunctionId, function: Function) {
        self.summaries.insert(id, self.summarise(id, &function));
        self.program.functions[id] = function;
    }

    fn optimise_callees(&mut self, function: &Function) {
        let mut callees = Vec::new();
        function.body.each_function(&mut |callee| callees.push(callee));
        function.body.each_expression(&mut |expression| {
            if let Expression::Global(global) = expression {
                callees.push(self.program.globals[*global].initializer);
            }
        });
        // A chain of calls is as deep as the program is long.
        stacker::maybe_grow(64 << 20, 256 << 20, || callees.into_iter().for_each(|callee| self.optimise(callee)));
    }

    fn clean_up_all(&mut self, ids: Vec<FunctionId>) {
        let cleaned = cores::map(&ids, 200, |&id| self.clean_up(self.program.functions[id].clone()));
        ids.into_iter().zip(cleaned).for_each(|(id, function)| self.program.functions[id] = function);
    }

    fn clean_up(&self, mut function: Function) -> Function {
        for _ in 0..ROUNDS {
            hoist::run(&mut function);
            function = simplify::run(&function, self);
            prune::run(&mut function);
            if !jump_threading::run(&mut function) && !unbox::run(&mut function, &self.program.types) {
                return function;
            }
        }
        function = simplify::run(&function, self);
        prune::run(&mut function);
        function
    }

    pub fn can_return(&self, callee: &Callee) -> bool {
        !matches!(callee, Callee::Direct(callee) if self.summaries.get(callee).is_some_and(|summary| !summary.can_return))
    }

    fn summarise(&self, id: FunctionId, function: &Function) -> Summary {
        let mut can_return = false;
        function.body.each_block(&mut |block| match &block.end {
            Terminator::Return(_) => can_return = true,
            Terminator::TailCall(call) => can_return |= self.can_return(&call.callee),
            _ => {}
        });
        let calls_itself = self_calls(id, function) > 0;
        Summary { size: size(&function.body), has_loop: has_loop(function), calls_itself, can_return }
    }
}
