//! Turns self tail calls into loops. A parameter that every such call passes on unchanged stays outside the loop.

use crate::ir::*;

pub fn run(program: &mut Program) {
    for (id, function) in program.functions.iter_mut_enumerated() {
        loop_self_calls(id, function);
    }
}

/// Says whether there were any.
pub fn loop_self_calls(id: FunctionId, function: &mut Function) -> bool {
    let mut changes: Option<Vec<bool>> = None;
    function.body.each_block(&mut |block| {
        if let Terminator::TailCall(Call { callee: Callee::Direct(callee), arguments, .. }) = &block.end
            && *callee == id
        {
            let changes = changes.get_or_insert_with(|| vec![false; arguments.len()]);
            for ((changes, argument), parameter) in changes.iter_mut().zip(arguments).zip(&function.parameters) {
                *changes |= argument.as_var() != Some(*parameter);
            }
        }
    });
    let Some(changes) = changes else { return false };
    let label = function.new_label();
    function.body.each_block_mut(&mut |block| {
        if let Terminator::TailCall(Call { callee: Callee::Direct(callee), arguments, .. }) = &mut block.end
            && *callee == id
        {
            let changing = arguments.drain(..).zip(&changes).filter(|(_, changes)| **changes);
            block.end = Terminator::Jump { label, arguments: changing.map(|(argument, _)| argument).collect() };
        }
    });
    let (mut parameters, mut initial) = (Vec::new(), Vec::new());
    for (parameter, _) in function.parameters.iter_mut().zip(&changes).filter(|(_, changes)| **changes) {
        parameters.push(*parameter);
        *parameter = function.variables.push(function.variables[*parameter].clone());
        initial.push(Operand::Var(*parameter));
    }
    let body = Box::new(std::mem::take(&mut function.body));
    function.body = Terminator::Loop { label, parameters, initial, body }.into();
    true
}
