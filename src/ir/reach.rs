//! Follows calls backward: to the user's code behind a use of a primitive, for those who have to refuse it.

use super::*;
use index_vec::{IndexVec, index_vec};

/// A function, and the user's line in it if one is known.
type Mention = (FunctionId, Option<Location>);

/// Library code that was inlined has no line of its own, but still passes the user's along.
fn site(operands: &[Operand]) -> Option<Location> {
    operands.iter().find_map(|it| if let Operand::Constant(Constant::Site(at)) = it { *at } else { None })
}

impl Program {
    /// A line of the user's that leads to a primitive, through any functions of the library.
    pub fn first_use_of(&self, wanted: Primitive) -> Option<Location> {
        self.lines_above(self.uses_of(|primitive| primitive == wanted)).first().copied()
    }

    pub fn users_of(&self, is_wanted: impl Fn(Primitive) -> bool) -> Vec<FunctionId> {
        self.uses_of(is_wanted).into_iter().map(|(id, _)| id).collect()
    }

    /// The lines of the user's that call one of these functions, through any functions of the library.
    pub fn lines_leading_to(&self, functions: Vec<FunctionId>) -> Vec<Location> {
        self.lines_above(functions.into_iter().map(|id| (id, None)).collect())
    }

    /// For each function, whether it is one of these or may call one.
    pub fn leading_to(&self, mut pending: Vec<FunctionId>) -> IndexVec<FunctionId, bool> {
        let (callers, mut found) = (self.callers(), index_vec![false; self.functions.len()]);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut found[id], true) {
                pending.extend(callers[id].iter().map(|caller| caller.0));
            }
        }
        found
    }

    fn uses_of(&self, is_wanted: impl Fn(Primitive) -> bool) -> Vec<Mention> {
        let mut uses = Vec::new();
        for (id, function) in self.functions.iter_enumerated() {
            function.body.each_expression(&mut |expression| {
                if let Expression::Primitive { primitive, arguments } = expression {
                    uses.extend(is_wanted(*primitive).then(|| (id, site(arguments))));
                }
            });
        }
        uses
    }

    fn callers(&self) -> IndexVec<FunctionId, Vec<Mention>> {
        let mut callers = index_vec![Vec::new(); self.functions.len()];
        for (id, function) in self.functions.iter_enumerated() {
            function.body.each_expression(&mut |expression| match expression {
                Expression::Closure { function, captures, at } => callers[*function].push((id, at.or(site(captures)))),
                Expression::Global(global) => callers[self.globals[*global].initializer].push((id, None)),
                _ => {}
            });
            function.body.each_call(&mut |call| {
                if let Callee::Direct(callee) = call.callee {
                    callers[callee].push((id, call.at.or(site(&call.arguments))));
                }
            });
        }
        callers
    }

    fn lines_above(&self, mut pending: Vec<Mention>) -> Vec<Location> {
        let mut callers = if pending.is_empty() { IndexVec::new() } else { self.callers() };
        let mut lines = Vec::new();
        pending.reverse();
        while let Some((id, at)) = pending.pop() {
            match at.or(self.functions[id].origin) {
                Some(place) => lines.push(place),
                None => pending.extend(callers[id].drain(..).rev()),
            }
        }
        lines
    }
}
