//! Finds the user's code behind a use of a primitive, for the backends that have to refuse it.

use super::*;
use index_vec::{IndexVec, index_vec};

impl Program {
    /// A line of the user's that leads to a primitive, through any functions of the library.
    pub fn first_use_of(&self, wanted: Primitive) -> Option<Location> {
        // Library code that was inlined has no line of its own, but still passes the user's along.
        let site = |operands: &[Operand]| {
            operands.iter().find_map(|it| if let Operand::Constant(Constant::Site(at)) = it { *at } else { None })
        };
        let mut callers: IndexVec<FunctionId, Vec<(FunctionId, Option<Location>)>> =
            index_vec![Vec::new(); self.functions.len()];
        let mut pending = Vec::new();
        for (id, function) in self.functions.iter_enumerated() {
            function.body.each_expression(&mut |expression| match expression {
                Expression::Primitive { primitive, arguments } if *primitive == wanted => {
                    pending.push((id, site(arguments)))
                }
                Expression::Closure { function, captures, at } => callers[*function].push((id, at.or(site(captures)))),
                _ => {}
            });
            function.body.each_call(&mut |call| {
                if let Callee::Direct(callee) = call.callee {
                    callers[callee].push((id, call.at.or(site(&call.arguments))));
                }
            });
        }
        pending.reverse();
        while let Some((id, at)) = pending.pop() {
            if let Some(place) = at.or(self.functions[id].origin) {
                return Some(place);
            }
            pending.extend(callers[id].drain(..).rev());
        }
        None
    }
}
