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
    let constants: Vec<ConstantId> = program.trees().flat_map(|tree| tree.constants.ids()).collect();
    if constants.is_empty() {
        return;
    }
    let graph = dependencies(program, &constants);
    let to_world = routes(&graph, Node::World);
    for id in constants.into_iter().filter(|&id| to_world.contains_key(&Node::Constant(id))) {
        let constant = &ast[id];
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
            let name = &ast[id].name;
            let refusal = Diagnostic::error(format!("the constant `{}` depends on itself", name.text));
            diagnostics.push(refusal.label(name.span, describe(ast, &routes(&graph, node), node, node)));
        }
    }
}

/// All that the constants reach.
fn dependencies(program: &Checked, constants: &[ConstantId]) -> Graph {
    let (ast, mut graph) = (&program.ast, Graph::new());
    let mut overrides: FxHashMap<FunctionId, Vec<Node>> = FxHashMap::default();
    program.overrides().for_each(|(method, parent)| overrides.entry(parent).or_default().push(Node::Dispatch(method)));
    for &(provider, method, _) in program.files.iter().flat_map(|&unit| &program.typing(unit).provided) {
        overrides.entry(method).or_default().push(Node::Dispatch(provider));
    }
    let mut pending: VecDeque<Node> = constants.iter().map(|&id| graph.add_node(Node::Constant(id))).collect();
    while let Some(node) = pending.pop_front() {
        let (roots, others) = match node {
            Node::Constant(id) => (vec![ast[id].value], Vec::new()),
            Node::Function(id) => {
                (ast[id].code().collect(), Vec::from_iter(ast[id].bindings.first().map(|_| Node::World)))
            }
            Node::Dispatch(id) => {
                (Vec::new(), [vec![Node::Function(id)], overrides.remove(&id).unwrap_or_default()].concat())
            }
            Node::Default(id) => (Vec::from_iter(ast[id].default), Vec::new()),
            Node::World => continue,
        };
        let exprs = roots.into_iter().flat_map(|root| ast.descendants(root));
        for needed in exprs.flat_map(|expr| needs(program, expr)).chain(others) {
            pending.extend((!graph.contains_node(needed)).then_some(needed));
            graph.add_edge(node, needed, ());
        }
    }
    graph
}

fn needs(program: &Checked, expr: ExprId) -> Vec<Node> {
    if let Some(Meaning::Defined(Definition::Constant(constant))) = program.meaning(expr) {
        return vec![Node::Constant(constant)];
    }
    let Some(used) = program.use_at(expr) else {
        return Vec::from_iter(program.typing(expr.unit).operators.get(&expr).map(|&method| Node::Dispatch(method)));
    };
    match used.callee {
        Callee::Function(function) => vec![Node::Function(function)],
        Callee::Method(method) => vec![Node::Dispatch(method)],
        Callee::Class(class) => {
            let fields = program.all_fields(class).into_iter().enumerate();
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
            Node::Constant(id) => (&ast[id].name, ast[id].scope),
            Node::Function(id) => (&ast[id].name, ast[id].scope),
            Node::Default(id) => (&ast[id].name, ast[ast[id].data].scope),
            Node::Dispatch(_) | Node::World => continue,
        };
        names.push(format!("`{}`", name.text));
        if ast[scope].is_library {
            break;
        }
    }
    if names.is_empty() { String::new() } else { format!("it uses {}", names.join(", which uses ")) }
}
