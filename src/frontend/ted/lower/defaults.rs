//! Lowers default parameters. A call that leaves some out goes to a function that works them out and calls on.

use super::*;
use crate::ir::Call;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Partial {
    callee: Callee,
    /// For a `let fun`.
    closure: Option<ClosureId>,
    type_arguments: Vec<Type>,
    is_given: Vec<bool>,
}

impl Body<'_, '_> {
    /// As [`Body::target`], for a call that gives only the parameters for which `is_given` holds.
    pub fn partial_target(
        &mut self,
        callee: Callee,
        type_arguments: Vec<Type>,
        is_given: impl Fn(usize, Option<ExprId>) -> bool,
    ) -> (ir::FunctionId, Vec<Operand>, Type) {
        let (function, captures, outcome) = self.target(callee, type_arguments.clone());
        let defaults = self.program.ast[self.lowerer.function_of(callee)].defaults();
        let is_given: Vec<bool> = defaults.enumerate().map(|(position, default)| is_given(position, default)).collect();
        if !is_given.contains(&false) {
            return (function, captures, outcome);
        }
        let closure = match callee {
            Callee::Local(name) if let Binding::Function(closure, _) = self.bindings[&name] => Some(closure),
            _ => None,
        };
        (self.lowerer.request(Job::Defaults(Partial { callee, closure, type_arguments, is_given })), captures, outcome)
    }
}

impl Lowerer<'_> {
    fn function_of(&self, callee: Callee) -> FunctionId {
        match callee {
            Callee::Function(function) | Callee::Method(function) => function,
            Callee::Local(name) if let Some(function) = self.program.local_function(name) => function,
            _ => unreachable!("the other callees need no function"),
        }
    }

    pub(super) fn with_defaults(
        &mut self,
        Partial { callee, closure, type_arguments, is_given }: Partial,
    ) -> ir::Function {
        let (id, ast) = (self.function_of(callee), &self.program.ast);
        let mut body = match closure {
            Some(closure) => self.closure_body(closure, &type_arguments),
            None => self.function_body(id, type_arguments.clone()),
        };
        let mut given = Vec::new();
        for (ty, is_given) in body.program.parameter_types(id).into_iter().zip(is_given) {
            let ty = body.lower(ty);
            given.push(is_given.then(|| body.code.parameter(ty)));
        }
        let mut values = Vec::new();
        for ((pattern, default), given) in ast[id].patterns().zip(ast[id].defaults()).zip(given) {
            let value = given.unwrap_or_else(|| body.value(default.expect("what is left out has a default")));
            body.destructure(pattern, value.clone());
            values.push(value);
        }
        let ((function, captures, _), at) = (body.target(callee, type_arguments), body.at(ast[id].name.span));
        body.code.end(Terminator::TailCall(Call {
            callee: ir::Callee::Direct(function),
            arguments: [captures, values].concat(),
            at,
        }));
        body.code.finish()
    }
}
