//! Functions and calls.
//!
//! A variable that always holds one `func` is called directly, and becomes a closure only where it is used as a
//! value. So a recursive function does not hold itself, and makes no ring for a collector to find.

use super::*;

/// By number of parameters: the variant of such a function, and the library function that calls it.
const BY_ARITY: [(&str, &str); 4] =
    [("Nullary", "call0"), ("Unary", "call1"), ("Binary", "call2"), ("Ternary", "call3")];

impl<'a, 'l> Lowerer<'a, 'l> {
    pub(super) fn func(&mut self, func: ExprId) -> ir::Function {
        let (parameters, result) = self.ast.func(func);
        let mut body = self.open_func(func);
        for &parameter in parameters {
            let value = body.code.parameter(body.types.value);
            body.bind(parameter, value);
        }
        let value = body.expression(result, Position::Tail);
        body.code.end(Terminator::Return(value));
        body.code.finish()
    }

    pub(super) fn spread(&mut self, func: ExprId) -> ir::Function {
        let Types { value, values, .. } = self.types;
        let mut body = self.open_func(func);
        let (mut list, mut arguments) = (body.code.parameter(values), Vec::new());
        for _ in body.ast.func(func).0 {
            arguments.push(body.code.primitive(value, ir::Primitive::ListHead, [list.clone()]));
            list = body.code.primitive(values, ir::Primitive::ListTail, [list]);
        }
        body.call_directly(func, arguments, Position::Tail);
        body.code.finish()
    }

    /// Starts a function with the captures of a `func` as its first parameters.
    fn open_func(&mut self, func: ExprId) -> Body<'_, 'a, 'l> {
        let (ast, resolution, types) = (self.ast, self.resolution, self.types);
        let name = resolution.func_names.get(&func).map_or("func", |&name| &ast.names[name].text);
        let mut body = self.body(name, ast.exprs[func].span, types.value);
        for &capture in &resolution.captures[&func] {
            let parameter = body.code.parameter(match &resolution.variables[&capture] {
                variable if variable.known_func().is_some() => types.identity,
                variable if variable.needs_cell() => types.cell,
                _ => types.value,
            });
            body.code.name(&parameter, &ast.names[capture].text);
            body.code.assign(local(capture), parameter);
        }
        body
    }
}

impl Body<'_, '_, '_> {
    pub(super) fn new_identity(&mut self) -> Operand {
        match self.resolution.compares_functions {
            true => self.library("identity", []),
            false => Operand::Constant(ir::Constant::EmptyList(self.types.identity)),
        }
    }

    pub(super) fn closure(&mut self, func: ExprId, identity: Operand) -> Operand {
        let (arity, Types { value, values, .. }) = (self.ast.func(func).0.len(), self.types);
        let (job, parameters, variant, count) = match BY_ARITY.get(arity) {
            Some((variant, _)) => (Job::Func(func), vec![value; arity], *variant, None),
            None => (Job::Spread(func), vec![values], "Polyadic", Some(Operand::int(arity))),
        };
        let ty = self.lowerer.linker.program().types.intern(ir::Type::Function { parameters, result: value });
        let (function, captures) = (self.lowerer.request(job), self.captures(func));
        let code = self.code.bind(ty, Expression::Closure { function, captures, at: self.at });
        self.construct(variant, [identity, code].into_iter().chain(count).collect::<Vec<_>>())
    }

    pub(super) fn call(&mut self, callee: ExprId, arguments: &[ExprId], position: Position) -> Operand {
        if let Some(func) = self.resolution.direct_callee(self.ast, callee, arguments.len()) {
            let arguments = self.values(arguments);
            return self.call_directly(func, arguments, position);
        }
        let (callee, arguments) = (self.value(callee), self.values(arguments));
        let (caller, arguments) = match BY_ARITY.get(arguments.len()) {
            Some((_, caller)) => (*caller, arguments),
            None => ("call_many", vec![Operand::int(arguments.len()), self.list(arguments)]),
        };
        let caller = self.lowerer.linker.function("Flp", caller);
        self.invoke(caller.id, [vec![callee], arguments].concat(), caller.result, position)
    }

    fn call_directly(&mut self, func: ExprId, arguments: Vec<Operand>, position: Position) -> Operand {
        let function = self.lowerer.request(Job::Func(func));
        let arguments = [self.captures(func), arguments].concat();
        self.invoke(function, arguments, self.types.value, position)
    }

    fn captures(&mut self, func: ExprId) -> Vec<Operand> {
        self.resolution.captures[&func].iter().map(|&capture| self.held(capture)).collect()
    }
}
