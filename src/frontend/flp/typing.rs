//! The type of an expression, as far as its form and the present values of its variables tell. It serves `:type`.

use super::ast::*;
use super::resolve::Resolution;
use crate::frontend::nesting::deeper;
use rustc_hash::FxHashMap;

const ANY: &str = "any";

/// `present` has the types of the variables that are in scope.
pub fn type_of<'a>(
    ast: &'a Ast,
    resolution: &'a Resolution,
    expr: ExprId,
    mut present: FxHashMap<NameId, &'a str>,
) -> &'a str {
    let assigned = resolution.assigned_in(expr);
    present.retain(|variable, _| !assigned.contains(variable));
    Typing { ast, resolution, assigned, variables: present }.of(expr)
}

struct Typing<'a> {
    ast: &'a Ast,
    resolution: &'a Resolution,
    assigned: &'a [NameId],
    variables: FxHashMap<NameId, &'a str>,
}

impl<'a> Typing<'a> {
    fn of(&mut self, expr: ExprId) -> &'a str {
        deeper(|| self.form(expr))
    }

    fn form(&mut self, expr: ExprId) -> &'a str {
        match &self.ast.exprs[expr].kind {
            ExprKind::Literal(Literal::Void) | ExprKind::Set(..) | ExprKind::Put(..) => "void",
            ExprKind::For { .. } | ExprKind::While { .. } => "void",
            ExprKind::Literal(Literal::Empty) => "list",
            ExprKind::Literal(Literal::Boolean(_)) => "boolean",
            ExprKind::Literal(Literal::Integer { .. } | Literal::Float(_)) => "number",
            ExprKind::Literal(Literal::Text(_)) => "string",
            ExprKind::Func { .. } => "function",
            ExprKind::New(..) => "struct",
            ExprKind::Call(..) | ExprKind::Get(..) => ANY,
            ExprKind::Name(name) => {
                let variable = self.resolution.targets[name].as_ref().ok();
                variable.and_then(|variable| self.variables.get(variable)).map_or(ANY, |known| known)
            }
            ExprKind::Primitive(primitive, _) => result_of(*primitive),
            ExprKind::Group { bindings, body, .. } => {
                for &(name, value) in bindings {
                    let ty = if self.assigned.contains(&name) { ANY } else { self.of(value) };
                    self.variables.insert(name, ty);
                }
                self.of(*body)
            }
            ExprKind::Sequence(_, last) => self.of(*last),
            ExprKind::If { then, otherwise, .. } => self.common([*then, *otherwise]),
            ExprKind::Switch { cases, default, .. } => self.common(cases.iter().map(|case| case.1).chain([*default])),
            ExprKind::Match { arms, .. } => self.common(arms.iter().map(|arm| arm.1)),
        }
    }

    fn common(&mut self, branches: impl IntoIterator<Item = ExprId>) -> &'a str {
        let types = branches.into_iter().map(|branch| self.of(branch));
        types.reduce(|one, other| if one == other { one } else { ANY }).unwrap_or(ANY)
    }
}

fn result_of(primitive: Primitive) -> &'static str {
    use Primitive::*;
    match primitive {
        Scalar("less" | "at_most" | "greater" | "at_least" | "opposite" | "is_empty", _) | Fold(..) | Equal(_) => {
            "boolean"
        }
        Scalar("element_at", _) | Gather("concat") => "string",
        Scalar(..) => "number",
        List | General("cons" | "rest", _) => "list",
        Gather(_) | General("slice" | "setlist", _) => "array",
        General(..) => ANY,
    }
}
