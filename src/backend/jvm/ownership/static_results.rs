//! A method has one result, and the JIT cannot remove a tuple that a recursive one returns. But where every caller
//! takes the tuple apart at once, and the program has one thread, one static object can hold each result in turn.

use super::places::blocks;
use crate::backend::jvm::LIMITS;
use crate::backend::jvm::calls::Calls;
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

/// The variables of one function that may hold a static result.
#[derive(Clone, Default)]
pub struct StaticResults {
    pub built: FxHashSet<Var>,
    pub received: FxHashSet<Var>,
}

pub fn find(program: &Program, calls: &Calls) -> IndexVec<FunctionId, StaticResults> {
    let mut static_results = index_vec![StaticResults::default(); program.functions.len()];
    if calls.has_threads {
        return static_results;
    }
    let returns_tuple = |id: FunctionId| match program.types[program.functions[id].result] {
        Type::Data(data) => program.types[data].is_tuple,
        _ => false,
    };
    // The functions whose result may be kept whole.
    let mut pending: Vec<_> = calls.closures.keys().map(|closure| closure.0).collect();
    pending.extend(program.globals.iter().map(|global| global.initializer));
    let mut tail_callees = index_vec![Vec::new(); program.functions.len()];
    let mut results = Vec::new();
    for (id, function) in program.functions.iter_enumerated() {
        for block in blocks(&function.body) {
            for (at, statement) in block.statements.iter().enumerate() {
                if let Statement::Let { target, value: Expression::Call(call) } = statement
                    && let Callee::Direct(callee) = call.callee
                    && returns_tuple(callee)
                {
                    results.push((id, *target, callee));
                    pending.extend((!is_taken_apart(*target, &block.statements[at + 1..], block)).then_some(callee));
                }
            }
            if let Terminator::TailCall(Call { callee: Callee::Direct(callee), .. }) = block.end {
                tail_callees[id].push(callee);
            }
        }
    }
    let mut kept = FxHashSet::default();
    while let Some(id) = pending.pop() {
        kept.insert(id);
        pending.append(&mut tail_callees[id]);
    }
    // A function that tail-calls a recursive one takes room too.
    for (id, result, callee) in results {
        static_results[id]
            .received
            .extend((!kept.contains(&callee) && calls.plans[callee].takes_room).then_some(result));
    }
    for (id, function) in program.functions.iter_enumerated() {
        if returns_tuple(id) && calls.plans[id].checks_room && !kept.contains(&id) {
            static_results[id].built = blocks(&function.body).into_iter().filter_map(built_and_returned).collect();
        }
    }
    static_results
}

/// Whether all the uses of a tuple read a field, and come before any other function can run.
fn is_taken_apart(tuple: Var, following: &[Statement], scope: &Block) -> bool {
    let mut uses = 0;
    scope.each_operand(&mut |operand| uses += usize::from(operand.as_var() == Some(tuple)));
    let reads = following.iter().map_while(|statement| match statement {
        Statement::Let { value: Expression::Field { value, .. }, .. } => Some(value.as_var() == Some(tuple)),
        Statement::Let { value: Expression::Primitive { primitive, .. }, .. } => {
            matches!(primitive.signature().effect, Effect::Pure | Effect::Fails).then_some(false)
        }
        _ => None,
    });
    reads.filter(|&is_read| is_read).count() == uses
}

fn built_and_returned(block: &Block) -> Option<Var> {
    let Statement::Let { target, value: Expression::Construct { fields, .. } } = block.statements.last()? else {
        return None;
    };
    let is_returned = matches!(block.end, Terminator::Return(Operand::Var(result)) if result == *target);
    (is_returned && (1..=LIMITS.parameters).contains(&fields.len())).then_some(*target)
}
