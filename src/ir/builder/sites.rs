//! Places the library's errors at the user's line. Each library function that can fail gets the
//! site as a hidden first parameter; as it is the first, a closure captures it like any other.

use crate::ir::*;
use index_vec::{IndexVec, index_vec};

const CALLER: Operand = Operand::Constant(Constant::Site(None));

pub fn pass_to_library(program: &mut Program) {
    let takes_site = functions_that_take_a_site(program);
    for (id, function) in program.functions.iter_mut_enumerated() {
        let own = if takes_site[id] {
            let var = function.variables.push(Variable { ty: TypeId::STR, name: Some("site".into()) });
            function.parameters.insert(0, var);
            var.into()
        } else {
            Operand::site(function.origin)
        };
        function.body.each_operand_mut(&mut |operand| {
            if *operand == CALLER {
                *operand = own.clone();
            }
        });
        let pass = |callee: FunctionId, arguments: &mut Vec<Operand>, at: Option<Location>| {
            if takes_site[callee] {
                arguments.insert(0, if at.is_some() { Operand::site(at) } else { own.clone() });
            }
        };
        function.body.each_block_mut(&mut |block| {
            for statement in &mut block.statements {
                if let Statement::Let { value, .. } = statement
                    && let Expression::Closure { function, captures: arguments, at }
                    | Expression::Call(Call { callee: Callee::Direct(function), arguments, at }) = value
                {
                    pass(*function, arguments, *at);
                }
            }
            if let Terminator::TailCall(Call { callee: Callee::Direct(function), arguments, at }) = &mut block.end {
                pass(*function, arguments, *at);
            }
        });
    }
}

fn functions_that_take_a_site(program: &Program) -> IndexVec<FunctionId, bool> {
    let mut has_callers = index_vec![true; program.functions.len()];
    for root in program
        .globals
        .iter()
        .map(|global| global.initializer)
        .chain([program.entry])
        .chain(program.boundary.entries.clone())
    {
        has_callers[root] = false;
    }
    let mut users: IndexVec<FunctionId, Vec<FunctionId>> = index_vec![Vec::new(); program.functions.len()];
    let mut pending = Vec::new();
    for (id, function) in program.functions.iter_enumerated() {
        if function.origin.is_none() && has_callers[id] {
            function.body.each_function(&mut |callee| users[callee].push(id));
            function.body.each_operand(&mut |operand| pending.extend((*operand == CALLER).then_some(id)));
        }
    }
    let mut takes_site = index_vec![false; program.functions.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut takes_site[id], true) {
            pending.extend(&users[id]);
        }
    }
    takes_site
}
