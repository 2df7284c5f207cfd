//! How Erlang source calls the entries of a native library. The program exports each as `e3`, and a header defines a
//! local `e3` too, which is inlined, so that building a value or reading a field takes no call.

use super::Context;
use super::header::{PROGRAM, part_unit};
use super::link::{DefinitionId, Plan};
use super::syntax::commas;
use crate::backend::Unit;
use crate::ir::{Expression, Function, Operand, Statement, Terminator};
use std::collections::BTreeSet;

fn parameters(function: &Function) -> Vec<String> {
    (0..function.parameters.len()).map(|position| format!("A{position}")).collect()
}

/// The program, with `'e3'/1 = fun (A0) -> apply 'total#12'/1(A0)` for each entry.
pub fn module(context: &Context, plan: &Plan, body: &str) -> Unit {
    let (mut exports, mut text) = (BTreeSet::new(), String::new());
    for (number, &id) in context.program.boundary.entries.iter().enumerate() {
        let (name, parameters) =
            (&plan.symbols[DefinitionId::new(id.index())].name, parameters(&context.program.functions[id]));
        let (arity, all) = (parameters.len(), parameters.join(", "));
        text += &format!("'e{number}'/{arity} = fun ({all}) -> apply '{name}'/{arity}({all})\n");
        exports.insert(format!("'e{number}'/{arity}"));
    }
    part_unit(PROGRAM, &exports, &(text + body))
}

/// `e3(A0) -> element(2, A0).`
pub fn header(context: &Context) -> Unit {
    let (mut names, mut text) = (Vec::new(), String::new());
    for (number, &id) in context.program.boundary.entries.iter().enumerate() {
        let function = &context.program.functions[id];
        let all = parameters(function).join(", ");
        let body = in_place(context, function).unwrap_or_else(|| format!("{PROGRAM}:e{number}({all})"));
        names.push(format!("e{number}/{}", function.parameters.len()));
        text += &format!("e{number}({all}) -> {body}.\n");
    }
    Unit { name: "entries.hrl".into(), bytes: format!("-compile({{inline, [{}]}}).\n{text}", commas(names)).into() }
}

/// The Erlang for a function that only passes on, builds or reads its parameters.
fn in_place(context: &Context, function: &Function) -> Option<String> {
    let name = |operand: &Operand| {
        function.parameters.iter().position(|&var| Some(var) == operand.as_var()).map(|position| format!("A{position}"))
    };
    let Terminator::Return(result) = &function.body.end else { return None };
    let value = match &function.body.statements[..] {
        [] => return name(result),
        [Statement::Let { target, value }] if result.as_var() == Some(*target) => value,
        _ => return None,
    };
    match value {
        Expression::Construct { variant, fields } => {
            Some(context.layouts[*variant].term(&fields.iter().map(name).collect::<Option<Vec<_>>>()?))
        }
        Expression::Field { value, variant, index } => {
            Some(format!("element({}, {})", context.layouts[*variant].position(*index), name(value)?))
        }
        Expression::Primitive { .. }
        | Expression::Call(_)
        | Expression::Closure { .. }
        | Expression::WithField { .. }
        | Expression::Global(_) => None,
    }
}
