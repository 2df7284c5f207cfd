//! Removes what is computed and never used, the parameters of joins and loops included. A call always stays:
//! it may not end, or may overflow the stack.

use crate::ir::*;
use index_vec::{IndexVec, index_vec};

pub fn run(function: &mut Function) {
    let parameters = function.label_parameters();
    let needed = needed(function, &parameters);
    let keep = |values: &mut Vec<Operand>, label: Label| {
        let mut parameters = parameters[label].iter();
        values.retain(|_| parameters.next().is_some_and(|&parameter| needed[parameter]));
    };
    function.body.each_block_inside_out(&mut |block| {
        block.statements.retain_mut(|statement| match statement {
            Statement::Let { target, value } => needed[*target] || !is_pure(value),
            Statement::Join { results, .. } => {
                results.retain(|&result| needed[result]);
                true
            }
            Statement::If { .. } => true,
        });
        match &mut block.end {
            Terminator::Jump { label, arguments } => keep(arguments, *label),
            Terminator::Loop { label, parameters, initial, .. } => {
                keep(initial, *label);
                parameters.retain(|&parameter| needed[parameter]);
            }
            _ => {}
        }
        while matches!(block.statements.last(), Some(Statement::If { then, .. }) if then.statements.is_empty() && is_same_exit(&then.end, &block.end)) {
            block.statements.pop();
        }
    });
}

fn is_same_exit(first: &Terminator, second: &Terminator) -> bool {
    match (first, second) {
        (Terminator::Return(a), Terminator::Return(b)) => a == b,
        (Terminator::Jump { label: a, arguments: x }, Terminator::Jump { label: b, arguments: y }) => a == b && x == y,
        _ => false,
    }
}

fn is_pure(value: &Expression) -> bool {
    match value {
        Expression::Primitive { primitive, .. } => {
            primitive.signature().effect == Effect::Pure || matches!(primitive, Primitive::CellNew | Primitive::CellGet)
        }
        Expression::Closure { .. }
        | Expression::Construct { .. }
        | Expression::Field { .. }
        | Expression::WithField { .. } => true,
        Expression::Call(_) | Expression::Global(_) => false,
    }
}

fn needed(function: &Function, parameters: &IndexVec<Label, Vec<Var>>) -> IndexVec<Var, bool> {
    let mut sources: IndexVec<Var, Vec<Var>> = index_vec![Vec::new(); function.variables.len()];
    let mut pending = Vec::new();
    function.body.each_block(&mut |block| {
        for statement in &block.statements {
            let list = match statement {
                Statement::Let { target, value } if is_pure(value) => &mut sources[*target],
                _ => &mut pending,
            };
            statement.operands(&mut |operand| list.extend(operand.as_var()));
        }
        match &block.end {
            Terminator::Jump { label, arguments: values } | Terminator::Loop { label, initial: values, .. } => {
                parameters[*label]
                    .iter()
                    .zip(values)
                    .for_each(|(&parameter, value)| sources[parameter].extend(value.as_var()));
            }
            end => end.operands(&mut |operand| pending.extend(operand.as_var())),
        }
    });
    let mut needed = index_vec![false; function.variables.len()];
    while let Some(var) = pending.pop() {
        if !std::mem::replace(&mut needed[var], true) {
            pending.append(&mut sources[var]);
        }
    }
    needed
}
