//! Finds where each variable dies: in the instruction that reads it last, or on a path that never reads it.
//!
//! Letting go at once is what leaves a value with one owner, so that it can be updated in place. The fields of a
//! record are followed too: `this.items = this.items.push(x)` takes the array out of the object, rather than
//! sharing it with an object that is about to lose it.
//!
//! It follows the selected instructions, as their order and their fused operands decide which use is the last.

use super::steps::{Argument, Body, Mark, Section, Step};
use crate::backend::vm::bytecode::{Opcode, Role};
use crate::ir::Var;
use crate::ir::liveness::{ALL_FIELDS, Fields, LiveSet};
use index_vec::IndexVec;

pub fn analyse(body: &mut Body) {
    // What is alive at the top of a loop is known only after its body, so loops take further rounds.
    loop {
        let mut settled = true;
        for index in (0..body.order.len()).rev() {
            let mark = body.order[index];
            let live = section(body, mark);
            let section = &mut body.sections[mark];
            settled &= !section.is_loop || live == section.live;
            section.live = live;
        }
        if settled {
            return;
        }
    }
}

fn section(body: &mut Body, mark: Mark) -> LiveSet {
    let mut steps = std::mem::take(&mut body.sections[mark].steps);
    let mut live = LiveSet::default();
    // A record that the next steps read to its end. Taking fields out of it one by one would gain nothing.
    let mut unpacked = None;
    for step in steps.iter_mut().rev() {
        if let (Opcode::Field | Opcode::TakeField, [Argument::Define(to), record, Argument::Number(index)]) =
            (step.opcode, &step.arguments[..])
        {
            let needed = record.var().and_then(|record| live.fields(record));
            unpacked = record.var().filter(|_| needed.is_none() || unpacked == record.var());
            let is_dead = needed.is_some_and(|needed| needed & bit(*index) == 0) && *index < Fields::BITS;
            step.opcode =
                if is_dead && unpacked.is_none() && body.counted[*to] { Opcode::TakeField } else { Opcode::Field };
        } else {
            unpacked = None;
        }
        go_back_over(step, &mut live, &mut body.sections);
    }
    let section = &mut body.sections[mark];
    section.steps = steps;
    section.dying = section.parameters.iter().copied().filter(|parameter| !live.remove(*parameter)).collect();
    live
}

fn bit(index: u32) -> Fields {
    Fields::checked_shl(1, index).unwrap_or(0)
}

/// Turns what is alive after a step into what is alive before it.
fn go_back_over(step: &mut Step, live: &mut LiveSet, sections: &mut IndexVec<Mark, Section>) {
    step.dying = step.defined().into_iter().filter(|var| !live.remove(*var)).collect();
    let mut marks: Vec<Mark> = step.marks().collect();
    marks.sort_unstable();
    marks.dedup();
    for &mark in &marks {
        step.dying.extend(sections[mark].live.entries().iter().filter(|e| live.add(e.0, e.1)).map(|e| e.0));
    }

    // Which operand is a record of which only some fields are read.
    let (record, fields) = match (step.opcode, &step.arguments[..]) {
        (Opcode::Field | Opcode::TakeField, [_, _, Argument::Number(index)]) => (1, bit(*index)),
        (Opcode::WithField, [_, _, Argument::Number(index), _]) => (1, !bit(*index)),
        (
            Opcode::DoubleAddField | Opcode::DoubleSubtractField | Opcode::DoubleMultiplyField,
            [_, _, _, Argument::Number(index), _],
        ) => (2, bit(*index)),
        _ => (0, ALL_FIELDS),
    };
    // An instruction reads its operands in order, so of two uses of one variable the second is the last.
    let mut consumed: Vec<Var> = Vec::new();
    for index in (0..step.arguments.len()).rev() {
        let only_looks = matches!(step.role(index), Role::Register);
        if let Argument::Use { var, last } = &mut step.arguments[index] {
            let dies = live.add(*var, if index == record { fields } else { ALL_FIELDS });
            *last = dies && !only_looks;
            if dies {
                if only_looks { &mut step.dying } else { &mut consumed }.push(*var);
            }
        }
    }
    for argument in step.passed.iter_mut().rev() {
        if let Argument::Use { var, last } = argument {
            *last = live.add(*var, ALL_FIELDS);
        }
    }

    if step.opcode != Opcode::Jump {
        for mark in marks {
            let section = &mut sections[mark];
            if !section.is_cold {
                let is_unused = |var: &Var| section.live.fields(*var).is_none() && !consumed.contains(var);
                section.dying = live.vars().filter(is_unused).collect();
            }
        }
    }
}
