//! Reads the call graph, and decides for each function how its tail calls stay in constant space and whether it
//! counts the room left on the stack. A call of a closure may reach any closure of its type.

use super::LIMITS;
use crate::backend::Refusal;
use crate::ir::*;
use index_vec::IndexVec;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Each member of a group holds a copy of the others, so groups stay small.
const MAX_GROUP: usize = 8;
/// In a chain of calls that is long without being recursive, one function in so many looks at the room.
const UNCHECKED_CHAIN: usize = 64;

/// Numbers the cycles of tail calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cycle(usize);

#[derive(Clone, Default)]
pub enum Tail {
    /// No chain of tail calls leads back here, so they are ordinary calls.
    #[default]
    Calls,
    /// The method holds all these functions, and their tail calls of each other are jumps.
    Jumps(Vec<FunctionId>),
    /// A tail call within the cycle is an ordinary call a few times, and then goes back to a trampoline.
    Trampoline(Cycle),
}

#[derive(Clone, Default)]
pub struct Plan {
    pub size: usize,
    pub tail: Tail,
    pub takes_room: bool,
    pub checks_room: bool,
}

#[derive(Default)]
pub struct Calls {
    pub plans: IndexVec<FunctionId, Plan>,
    /// The type of each closure, by its function and the number of its captures.
    pub closures: BTreeMap<(FunctionId, usize), TypeId>,
    /// The function types that lie on a cycle of tail calls.
    pub trampolined: FxHashMap<TypeId, Cycle>,
    /// The function types that the runtime calls.
    pub invoked: BTreeSet<TypeId>,
    pub spawns: bool,
    /// Whether it spawns, or hands a function to Java, which may call it on any thread.
    pub has_threads: bool,
}

#[derive(Clone, Copy)]
enum Node {
    Function(FunctionId),
    Type(TypeId),
}

/// An edge tells whether it is a tail call. The functions come first, under their own numbers.
#[derive(Default)]
struct Graph {
    graph: DiGraph<Node, bool>,
    types: FxHashMap<TypeId, NodeIndex>,
}

impl Graph {
    fn add(&mut self, from: Node, to: Node, is_tail: bool) {
        let [from, to] = [from, to].map(|node| match node {
            Node::Function(id) => NodeIndex::new(id.index()),
            Node::Type(ty) => *self.types.entry(ty).or_insert_with(|| self.graph.add_node(node)),
        });
        self.graph.add_edge(from, to, is_tail);
    }
}

fn is_cyclic(graph: &DiGraph<Node, bool>, component: &[NodeIndex]) -> bool {
    component.len() > 1 || graph.contains_edge(component[0], component[0])
}

fn callee(function: &Function, call: &Call) -> Node {
    match &call.callee {
        Callee::Direct(id) => Node::Function(*id),
        Callee::Closure(closure) => Node::Type(function.type_of(closure)),
    }
}

impl Calls {
    pub fn of(program: &Program) -> Result<Self, Refusal> {
        let mut calls = Self::default();
        let mut graph = Graph::default();
        for (id, function) in program.functions.iter_enumerated() {
            graph.graph.add_node(Node::Function(id));
            calls.plans.push(Plan { size: function.body.size(), ..Plan::default() });
        }
        let mut refusal = None;
        for (id, function) in program.functions.iter_enumerated() {
            function.body.each_block(&mut |block| {
                for statement in &block.statements {
                    if let Statement::Let { target, value } = statement {
                        calls.note(program, &mut graph, id, function.variables[*target].ty, value);
                        refusal = refusal.take().or_else(|| refuse(program, value));
                    }
                }
                if let Terminator::TailCall(call) = &block.end {
                    graph.add(Node::Function(id), callee(function, call), true);
                }
            });
        }
        calls.plan_room(&graph.graph);
        calls.plan_tails(program, &graph.graph.filter_map(|_, node| Some(*node), |_, tail| tail.then_some(true)));
        refusal.map_or(Ok(calls), Err)
    }

    fn note(&mut self, program: &Program, graph: &mut Graph, id: FunctionId, ty: TypeId, value: &Expression) {
        let (caller, function) = (Node::Function(id), &program.functions[id]);
        match value {
            Expression::Call(call) => graph.add(caller, callee(function, call), false),
            Expression::Global(global) => {
                graph.add(caller, Node::Function(program.globals[*global].initializer), false)
            }
            Expression::Closure { function, captures, .. } => {
                if self.closures.insert((*function, captures.len()), ty).is_none() {
                    graph.add(Node::Type(ty), Node::Function(*function), true);
                }
            }
            Expression::Primitive { primitive: Primitive::Attempt, arguments } => {
                for ty in arguments.iter().map(|argument| function.type_of(argument)) {
                    self.invoked.insert(ty);
                    graph.add(caller, Node::Type(ty), false);
                }
            }
            Expression::Primitive { primitive: Primitive::HostWrap, arguments } => {
                let ty = function.type_of(&arguments[0]);
                if let Type::Function { parameters, .. } = &program.types[ty] {
                    // Generated host code calls the others through entries.
                    self.invoked
                        .extend(matches!(parameters[..], [it] if program.types[it] == Type::HostTerm).then_some(ty));
                    self.has_threads = true;
                }
            }
            Expression::Primitive { primitive: Primitive::Spawn, arguments } => {
                self.invoked.insert(function.type_of(&arguments[0]));
                self.spawns = true;
                self.has_threads = true;
            }
            Expression::Primitive { .. }
            | Expression::Construct { .. }
            | Expression::Field { .. }
            | Expression::WithField { .. } => {}
        }
    }

    /// Components come callees first.
    fn plan_room(&mut self, graph: &DiGraph<Node, bool>) {
        let mut unchecked = vec![0; graph.node_count()];
        for component in kosaraju_scc(graph) {
            let is_recursive = is_cyclic(graph, &component);
            for node in component {
                let Node::Function(id) = graph[node] else { continue };
                let chain = 1 + graph.neighbors(node).map(|callee| unchecked[callee.index()]).max().unwrap_or(0);
                let checks_room = is_recursive || chain == UNCHECKED_CHAIN;
                unchecked[node.index()] = if checks_room { 0 } else { chain };
                let passes_room = graph.neighbors(node).any(|callee| match graph[callee] {
                    Node::Function(callee) => self.plans[callee].takes_room,
                    Node::Type(_) => true,
                });
                self.plans[id].checks_room = checks_room;
                self.plans[id].takes_room = checks_room || passes_room;
            }
        }
    }

    fn plan_tails(&mut self, program: &Program, graph: &DiGraph<Node, bool>) {
        let cycles = kosaraju_scc(graph).into_iter().filter(|component| is_cyclic(graph, component));
        for (number, component) in cycles.enumerate() {
            let mut members = Vec::new();
            for &node in &component {
                match graph[node] {
                    Node::Function(id) => members.push(id),
                    Node::Type(ty) => _ = self.trampolined.insert(ty, Cycle(number)),
                }
            }
            let file = |id: FunctionId| program.functions[id].origin.map(|origin| origin.file);
            let shares_a_method = members.len() == component.len()
                && members.len() <= MAX_GROUP
                && members.iter().map(|&id| self.plans[id].size).sum::<usize>() <= LIMITS.function_size
                && members.iter().all(|&id| file(id) == file(members[0]));
            for &id in &members {
                self.plans[id].tail =
                    if shares_a_method { Tail::Jumps(members.clone()) } else { Tail::Trampoline(Cycle(number)) };
            }
        }
    }

    pub fn cycle(&self, id: FunctionId) -> Option<Cycle> {
        match self.plans[id].tail {
            Tail::Trampoline(cycle) => Some(cycle),
            Tail::Calls | Tail::Jumps(_) => None,
        }
    }

    /// Whether a call of this function is ever put off, for a trampoline or for a larger stack.
    pub fn needs_thunk(&self, id: FunctionId) -> bool {
        self.cycle(id).is_some() || self.spawns && self.plans[id].checks_room
    }
}

fn refuse(program: &Program, value: &Expression) -> Option<Refusal> {
    let Expression::Primitive { primitive: Primitive::SpawnOn, .. } = value else { return None };
    let message = "`Process.spawn_on` needs Erlang distribution, which the JVM does not have: use `-t beam`".into();
    Some(Refusal { message, at: program.first_use_of(Primitive::SpawnOn) })
}
