//! Cuts a program down while it still shows its fault. A cut that does not compile simply shows no fault.

use super::tree::{Node, Type};

/// The program, once no single cut keeps the fault.
pub fn shrink(mut program: Node, has_fault: &mut impl FnMut(&str) -> bool) -> Node {
    // Whole parts go first: they are few, and take the most with them.
    while sweep(&mut program, &mut Vec::new(), removals, has_fault) {}
    while sweep(&mut program, &mut Vec::new(), replacements, has_fault)
        | sweep(&mut program, &mut Vec::new(), removals, has_fault)
    {}
    program
}

fn at<'a>(program: &'a mut Node, path: &[usize]) -> &'a mut Node {
    path.iter().fold(program, |node, &index| &mut node.children_mut()[index])
}

/// Tries cuts at a node and then below it, later text first, since earlier text is what that depends on.
fn sweep(
    program: &mut Node,
    path: &mut Vec<usize>,
    cuts: fn(&Node) -> Vec<Node>,
    has_fault: &mut impl FnMut(&str) -> bool,
) -> bool {
    let mut has_shrunk = false;
    for cut in cuts(at(program, path)) {
        let original = std::mem::replace(at(program, path), cut);
        has_shrunk = has_fault(&program.to_string());
        if has_shrunk {
            break;
        }
        *at(program, path) = original;
    }
    for index in (0..at(program, path).children().len()).rev() {
        path.push(index);
        has_shrunk |= sweep(program, path, cuts, has_fault);
        path.pop();
    }
    has_shrunk
}

fn removals(node: &Node) -> Vec<Node> {
    if matches!(node, Node::Optional(_)) { vec!["".into()] } else { Vec::new() }
}

/// A plain value of the same type, or an operand from inside this one. Each is shorter, so shrinking ends.
fn replacements(node: &Node) -> Vec<Node> {
    let Node::Value(ty, _) = node else { return Vec::new() };
    let mut found: Vec<Node> = plainest(ty).map(|text| Node::from(text).of(ty)).into_iter().collect();
    nearest_of_type(node, ty, &mut found);
    let length = node.to_string().len();
    found.retain(|other| other.to_string().len() < length);
    found
}

fn nearest_of_type(node: &Node, wanted: &Type, found: &mut Vec<Node>) {
    for child in node.children() {
        match child {
            Node::Value(ty, _) if ty == wanted => found.push(child.clone()),
            _ => nearest_of_type(child, wanted, found),
        }
    }
}

fn plainest(ty: &Type) -> Option<String> {
    let parts = || ty.arguments.iter().map(plainest).collect::<Option<Vec<_>>>();
    Some(match &*ty.name {
        "int" => "1".into(),
        "double" => "1.0".into(),
        "Decimal" => "1d".into(),
        "Fraction" => "Fraction.make(1, 2)".into(),
        "str" => "'a'".into(),
        "bool" => "TRUE".into(),
        "void" => "NULL".into(),
        "atom" => ":a".into(),
        "Bytes" => "Bytes.empty".into(),
        "List" => "[]".into(),
        "Dict" => "{}".into(),
        "Option" => "None".into(),
        "Chain" => "End".into(),
        "Array" | "Set" => format!("{}.from([])", ty.name),
        "Result" => "Err('')".into(),
        "(" => format!("({})", parts()?.join(", ")),
        "fun" => {
            format!("fun({}): {} endfun", vec!["_"; ty.arguments.len() - 1].join(", "), plainest(ty.arguments.last()?)?)
        }
        _ => return None,
    })
}
