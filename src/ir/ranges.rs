//! Range analysis: bounds for each int of a program. A bool counts as 0 or 1, and a list, an array or a text as its
//! length.
//!
//! Results flow up from callees, and then arguments flow down from callers. Each of the two sweeps walks a function
//! a bounded number of times, so the analysis is linear.

mod interval;
mod walk;

pub use interval::Range;

use super::*;
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use walk::Walk;

/// What is known of one function.
pub struct Ranges {
    /// The range of each variable where it is defined. Those of dead code have none.
    pub defined: IndexVec<Var, Option<Range>>,
    /// By the result of each arithmetic primitive.
    pub operands: FxHashMap<Var, Operands>,
}

/// Two operands where they are used, and so narrowed by the tests on the way.
#[derive(Clone, Copy)]
pub struct Operands {
    pub left: Range,
    pub right: Range,
    /// A comparison may have shown this where the ranges do not.
    pub is_left_less: bool,
}

/// Gives each function that can run, callers first. `lengths` holds every length that the host can have.
pub fn analyse(program: &Program, lengths: Range) -> Vec<(FunctionId, Ranges)> {
    let mut order = Order::default();
    order.visit(program.entry, program);

    let mut results = FxHashMap::default();
    for &id in &order.callees_first {
        let result = Walk::to_fixed_point(program, id, &[], &results, lengths).result;
        results.extend(result.map(|result| (id, result)));
    }

    // An empty list says nothing of any argument. A function without an entry is never called.
    let mut arguments: FxHashMap<FunctionId, Vec<Range>> =
        order.recursive.iter().chain([&program.entry]).map(|id| (*id, Vec::new())).collect();
    let mut all = Vec::new();
    for &id in order.callees_first.iter().rev() {
        let Some(given) = arguments.get(&id) else { continue };
        let Walk { calls, defined, operands, .. } = Walk::to_fixed_point(program, id, given, &results, lengths);
        for (callee, ranges) in calls {
            let known = arguments.entry(callee).or_insert_with(|| ranges.clone());
            *known = known.iter().zip(ranges).map(|(known, range)| known.hull(range)).collect();
        }
        all.push((id, Ranges { defined, operands }));
    }
    all
}

#[derive(Default)]
struct Order {
    callees_first: Vec<FunctionId>,
    /// Those that are called by a function that they lead to.
    recursive: FxHashSet<FunctionId>,
    is_done: FxHashMap<FunctionId, bool>,
}

impl Order {
    fn visit(&mut self, id: FunctionId, program: &Program) {
        if let Some(is_done) = self.is_done.get(&id) {
            return self.recursive.extend((!is_done).then_some(id));
        }
        self.is_done.insert(id, false);
        let (body, mut callees) = (&program.functions[id].body, Vec::new());
        body.each_function(&mut |callee| callees.push(callee));
        body.each_expression(&mut |expression| {
            if let Expression::Global(global) = expression {
                callees.push(program.globals[*global].initializer);
            }
        });
        stacker::maybe_grow(1 << 20, 16 << 20, || callees.into_iter().for_each(|callee| self.visit(callee, program)));
        self.is_done.insert(id, true);
        self.callees_first.push(id);
    }
}
