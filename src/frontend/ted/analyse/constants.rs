//! Refuses a constant that depends on itself, or that reaches input, output or processes.

use super::*;
use crate::frontend::ted::names::Definition;
use crate::ir::Effect;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use std::collections::VecDeque;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Node {
    Constant(ConstantId),
    Function(FunctionId),
    /// A method, whichever override runs.
    Dispatch(FunctionId),
    Default(FieldId),
    World,
}

type Graph = DiGraphMap<Node, ()>;

pub fn check(program: &Checked, diagnostics: &mut Vec<Diagnostic>) {
    let ast = &program.ast;
    if ast.constants.iter().all(|constant| ast.scopes[constant.scope].is_library) {
        return;
    }
    let graph = dependencies(program);
    let to_world = routes(&graph, Node::World);
    for (id, constant) in ast.constants.iter_enumerated().filter(|(id, _)| to_world.contains_key(&Node::Constant(*id)))
    {
        let refusal =
            Diagnostic::error(format!("the constant `{}` reaches input, output or processes", constant.name.text));
        let route = describe(ast, &to_world, Node::Constant(id), Node::World);
        diagnostics.push(
            refusal
                .label(constant.name.span, route)
                .help("a `const` only computes; make this a function, or a `let` in the program"),
        );
    }
    for group in
        kosaraju_scc(&graph).into_iter().filter(|group| group.len() > 1 || graph.contains_edge(group[0], group[0]))
    {
        if let Some(node @ Node::Constant(id)) = group.into_iter().min() {
            let name = &ast.constants[id].name;
            let refusal = Diagnostic::error(format!("the constant `{}` depends on itself", name.text));
            diagnostics.push(refusal.label(name.span, describe(ast, &routes(&graph, node), node, node)));
        }
    }
}

fn dependencies(program: &Checked) -> Graph {
    let Checked { ast, typing, .. } = program;
    let mut graph = Graph::new();
    let functions = ast.functions.iter_enumerated().filter(|(_, function)| function.owner != Owner::Expression);
    let bodies = functions.clone().filter_map(|(id, function)| Some((Node::Function(id), function.body?)));
    let values = ast.constants.iter_enumerated().map(|(id, constant)| (Node::Constant(id), constant.value));
    let defaults = ast.fields.iter_enumerated().filter_map(|(id, field)| Some((Node::Default(id), field.default?)));
    for (node, root) in bodies.chain(values).chain(defaults) {
        graph.extend(ast.descendants(root).flat_map(|expr| needs(program, expr)).map(|needed| (node, needed)));
    }
    for (id, function) in functions {
        graph.extend(function.this.map(|_| (Node::Dispatch(id), Node::Function(id))));
        graph.extend(typing.overridden.get(&id).map(|&parent| (Node::Dispatch(parent), Node::Dispatch(id))));
        graph.extend(function.bindings.first().map(|_| (Node::Function(id), Node::World)));
    }
    graph
}

fn needs(program: &Checked, expr: ExprId) -> Vec<Node> {
    if let Some(Meaning::Defined(Definition::Constant(constant))) = program.resolution.meanings[expr] {
        return vec![Node::Constant(constant)];
    }
    let Some(used) = program.typing.uses.get(&expr) else { return Vec::new() };
    match used.callee {
        Callee::Function(function) => vec![Node::Function(function)],
        Callee::Method(method) => vec![Node::Dispatch(method)],
        Callee::Class(class) => {
            let fields = program.typing.all_fields(&program.ast, class).into_iter().enumerate();
            fields
                .filter(|(position, _)| used.arguments.iter().all(|given| given.1 != *position))
                .map(|(_, field)| Node::Default(field))
                .collect()
        }
        Callee::Intrinsic(intrinsic) if intrinsic.signature().effect == Effect::World => vec![Node::World],
        Callee::Intrinsic(_) | Callee::Local(_) | Callee::Variant(_) | Callee::Value(_) => Vec::new(),
    }
}

/// For each node that reaches `goal`, the next step of a shortest way there.
fn routes(graph: &Graph, goal: Node) -> FxHashMap<Node, Node> {
    let (mut next, mut pending) = (FxHashMap::default(), VecDeque::from([goal]));
    while let Some(node) = pending.pop_front() {
        for user in graph.neighbors_directed(node, petgraph::Incoming) {
            next.entry(user).or_insert_with(|| {
                pending.push_back(user);
                node
            });
        }
    }
    next
}

/// The user's part of a route.
fn describe(ast: &Ast, routes: &FxHashMap<Node, Node>, start: Node, goal: Node) -> String {
    let steps = std::iter::successors(routes.get(&start), |&&node| routes.get(&node).filter(|_| node != goal));
    let mut names = Vec::new();
    for node in steps.take(12) {
        let (name, scope) = match *node {
            Node::Constant(id) => (&ast.constants[id].name, ast.constants[id].scope),
            Node::Function(id) => (&ast.functions[id].name, ast.functions[id].scope),
            Node::Default(id) => (&ast.fields[id].name, ast.data[ast.fields[id].data].scope),
            Node::Dispatch(_) | Node::World => continue,
        };
        names.push(format!("`{}`", name.text));
        if ast.scopes[scope].is_library {
            break;
        }
    }
    if names.is_empty() { String::new() } else { format!("it uses {}", names.join(", which uses ")) }
}
