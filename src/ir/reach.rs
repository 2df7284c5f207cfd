//! Finds the user's code behind a use of a primitive, for the backends that have to refuse it.

use super::*;
use index_vec::{IndexVec, index_vec};

impl Program {
    /// A line of the user's that leads to a primitive, through any functions of the library.
    pub fn first_use_of(&self, wanted: Primitive) -> Option<Location> {
        let mut callers: IndexVec<FunctionId, Vec<(FunctionId, Option<Location>)>> =
            index_vec![Vec::new(); self.functions.len()];
        let mut pending = Vec::new();
        for (id, function) in self.functions.iter_enumerated() {
            function.body.each_expression(&mut |expression| match expression {
                Expression::Primitive { primitive, arguments } if *primitive == wanted => match arguments.last() {
                    Some(Operand::Constant(Constant::Site(at))) => pending.push((id, *at)),
                    _ => pending.push((id, None)),
                },
                Expression::Call(Call { callee: Callee::Direct(callee), at, .. })
                | Expression::Closure { function: callee, at, .. } => callers[*callee].push((id, *at)),
                _ => {}
            });
            function.body.each_block(&mut |block| {
                if let Terminator::TailCall(Call { callee: Callee::Direct(callee), at, .. }) = &block.end {
                    callers[*callee].push((id, *at));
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
