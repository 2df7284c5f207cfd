//! Keeps runaway recursion a stack overflow.
//!
//! When erlc can prove that a call never returns, it makes it a tail call, and `fun f(n): 1 + f(n)` would spin for
//! ever. So each function through which the stack can grow without bound gets a way out that erlc cannot rule out.

use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use petgraph::graph::DiGraph;

/// The functions on a cycle that are called outside tail position there, or made into a closure.
pub fn stack_growers(program: &Program) -> IndexVec<FunctionId, bool> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: IndexVec<FunctionId, _> = program.functions.iter().map(|_| graph.add_node(())).collect();
    for (id, function) in program.functions.iter_enumerated() {
        function.body.each_function(&mut |callee| _ = graph.add_edge(nodes[id], nodes[callee], ()));
    }
    let mut cycle = vec![0; nodes.len()];
    for (number, members) in petgraph::algo::kosaraju_scc(&graph).iter().enumerate() {
        members.iter().for_each(|member| cycle[member.index()] = number);
    }
    let mut grows_stack = index_vec![false; nodes.len()];
    for (id, function) in program.functions.iter_enumerated() {
        function.body.each_expression(&mut |value| {
            if let Expression::Call(Call { callee: Callee::Direct(callee), .. })
            | Expression::Closure { function: callee, .. } = value
            {
                grows_stack[*callee] |= cycle[id.index()] == cycle[callee.index()];
            }
        });
    }
    grows_stack
}
