//! Replaces a call by the body of its callee, as a `Join` whose jumps are the callee's returns.

use super::optimise::{Optimiser, has_loop, self_calls, size};
use crate::ir::*;
use rustc_hash::FxHashMap;

/// A callee of this size costs no more than the call.
const TINY: usize = 4;
/// The same for an eager one, whose caller also learns what it does with a collection.
const TINY_EAGER: usize = 12;
const SMALL: usize = 40;
/// For a callee that is named only once, so that inlining copies nothing.
const LARGE: usize = 160;
/// A caller stops growing here: the hosts compile small functions best, and its frame stays small.
const FULL: usize = 400;
/// The same, for callees that are marked as eager.
const OVERFULL: usize = 3000;
/// Once the whole program has grown by this much, only callers that loop and small ones grow further. A host's
/// compiler takes long over each statement, and most of a large program runs once.
const BUDGET: usize = 20_000;

pub fn run(id: FunctionId, function: &mut Function, optimiser: &mut Optimiser) -> bool {
    let may_grow = optimiser.growth < BUDGET || has_loop(function) || self_calls(id, function) > 0;
    let (full, overfull) = if may_grow { (FULL, OVERFULL) } else { (SMALL, SMALL) };
    let before = size(&function.body);
    let mut room = full.min(optimiser.limits.function_size / 4).saturating_sub(before);
    let mut eager_room = overfull.min(optimiser.limits.function_size / 2).saturating_sub(before);
    let changed = replace_calls(function, &mut |callee| {
        let summary = optimiser.summaries.get(&callee).filter(|summary| !summary.has_loop && !summary.calls_itself)?;
        let (room, most) = match (optimiser.program.functions[callee].inlining, optimiser.mentions.get(&callee)) {
            // What only fails is cold, and is best out of the way.
            _ if !summary.can_return => (&mut room, 0),
            (Inlining::Never, _) => (&mut room, 0),
            (Inlining::Eager, _) => (&mut eager_room, LARGE),
            (Inlining::BySize, Some(1)) => (&mut room, LARGE),
            (Inlining::BySize, _) => (&mut room, SMALL),
        };
        let is_eager = optimiser.program.functions[callee].inlining == Inlining::Eager && summary.can_return;
        if summary.size > if is_eager { TINY_EAGER } else { TINY } {
            *room = room.checked_sub(summary.size).filter(|_| summary.size <= most)?;
        }
        Some(&optimiser.program.functions[callee])
    });
    optimiser.growth += size(&function.body).saturating_sub(before);
    changed
}

/// Inlines a small recursive function into itself once, which saves it the calls at the leaves.
pub fn unroll(id: FunctionId, function: &mut Function, limits: Limits) -> bool {
    let is_small = size(&function.body) <= SMALL / 2;
    let gains = match self_calls(id, function) {
        1 => limits.is_interpreted,
        2 => limits.unrolls_binary_recursion,
        _ => false,
    };
    if !gains || !is_small || has_loop(function) || function.inlining == Inlining::Never {
        return false;
    }
    let original = function.clone();
    replace_calls(function, &mut |callee| (callee == id).then_some(&original))
}

type Choice<'c, 'f> = dyn FnMut(FunctionId) -> Option<&'f Function> + 'c;

fn replace_calls(function: &mut Function, choose: &mut Choice) -> bool {
    let (mut body, mut changed) = (std::mem::take(&mut function.body), false);
    body.each_block_inside_out(&mut |block| {
        for statement in &mut block.statements {
            if let Statement::Let {
                target,
                value: Expression::Call(Call { callee: Callee::Direct(callee), arguments, .. }),
            } = statement
                && let Some(callee) = choose(*callee)
            {
                let label = function.new_label();
                let mut body = copy_into(function, callee, arguments);
                body.each_block_mut(&mut |block| return_to(label, block, function, callee.result));
                *statement = Statement::Join { label, results: vec![*target], body };
                changed = true;
            }
        }
        if let Terminator::TailCall(Call { callee: Callee::Direct(callee), arguments, .. }) = &block.end
            && let Some(callee) = choose(*callee)
        {
            let body = copy_into(function, callee, arguments);
            block.statements.extend(body.statements);
            block.end = body.end;
            changed = true;
        }
    });
    function.body = body;
    changed
}

fn return_to(label: Label, block: &mut Block, caller: &mut Function, result: TypeId) {
    block.end = match std::mem::take(&mut block.end) {
        Terminator::Return(value) => Terminator::Jump { label, arguments: vec![value] },
        Terminator::TailCall(call) => {
            let target = caller.new_var(result);
            block.statements.push(Statement::Let { target, value: Expression::Call(call) });
            Terminator::Jump { label, arguments: vec![target.into()] }
        }
        other => other,
    };
}

/// The callee's body, in variables and labels of the caller.
fn copy_into(caller: &mut Function, callee: &Function, arguments: &[Operand]) -> Block {
    let (first_var, first_label) = (caller.variables.len(), caller.label_count as usize);
    caller.variables.extend(callee.variables.iter().cloned());
    caller.label_count += callee.label_count;
    let given: FxHashMap<Var, &Operand> = callee.parameters.iter().copied().zip(arguments).collect();
    let mut body = callee.body.clone();
    body.each_operand_mut(&mut |operand| {
        if let Operand::Var(var) = operand {
            *operand = given.get(var).map_or(Operand::Var(*var + first_var), |&argument| argument.clone());
        }
    });
    let shift = |label: &mut Label, vars: &mut [Var]| {
        *label += first_label;
        vars.iter_mut().for_each(|var| *var += first_var);
    };
    body.each_block_mut(&mut |block| {
        for statement in &mut block.statements {
            match statement {
                Statement::Let { target, .. } => *target += first_var,
                Statement::Join { label, results, .. } => shift(label, results),
                Statement::If { .. } => {}
            }
        }
        match &mut block.end {
            Terminator::Jump { label, .. } => shift(label, &mut []),
            Terminator::Loop { label, parameters, .. } => shift(label, parameters),
            _ => {}
        }
    });
    body
}
