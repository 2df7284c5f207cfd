//! Infers the type of an expression from its parts.

use super::*;

impl Checker<'_> {
    pub(super) fn literal_type(&self, literal: &Literal) -> Type {
        match literal {
            Literal::Null => Type::VOID,
            Literal::Bool(_) => Type::BOOL,
            Literal::Int(_) => Type::INT,
            Literal::Double(_) => Type::DOUBLE,
            Literal::Decimal { .. } => self.make(self.library_type(LibraryType::Decimal), &[]),
            Literal::Str(_) => Type::STR,
            Literal::Atom(_) => Type::ATOM,
        }
    }

    /// `hint` is what will probably be expected. It only gives a lambda's parameters their types early.
    pub(super) fn infer(&mut self, expr: ExprId, hint: Option<Type>) -> Type {
        if let Some(&ty) = self.typing.exprs.get(&expr) {
            return ty;
        }
        let ty = deeper(|| self.attempt(expr, hint)).unwrap_or_else(|blocked| self.postpone(expr, blocked));
        self.typing.exprs.insert(expr, ty);
        self.run_woken();
        self.typing.of(expr)
    }

    /// An attempt that is blocked has inferred all its parts, and is repeated later.
    pub(super) fn attempt(&mut self, expr: ExprId, hint: Option<Type>) -> Result<Type, Blocked> {
        Ok(match &self.ast[expr].kind {
            ExprKind::Literal(literal) => self.literal_type(literal),
            ExprKind::Interpolation(pieces) => {
                pieces.iter().for_each(|&piece| _ = self.infer(piece, None));
                Type::STR
            }
            ExprKind::Super if self.program.meaning(expr) != Some(Meaning::Unknown) => {
                let refusal = Diagnostic::error("`super` is only for calling the parent's method").at(self.span(expr));
                self.refuse(
                    refusal.help("write `super.method(…)`; the object and its fields are reached through `this`"),
                )
            }
            ExprKind::Name(_) | ExprKind::This | ExprKind::Super => self.named(expr),
            ExprKind::Member { .. } if self.program.meaning(expr).is_some() => self.named(expr),
            ExprKind::Member { object, name } => self.field(expr, *object, name)?,
            ExprKind::Tuple(items) => {
                let items = items
                    .iter()
                    .enumerate()
                    .map(|(position, &item)| self.infer(item, self.part(hint, Head::Tuple, position)));
                let items: Vec<Type> = items.collect();
                self.make(Head::Tuple, &items)
            }
            ExprKind::List { items, rest } => self.list(items, *rest, hint),
            ExprKind::Dict(entries) => {
                let (keys, values): (Vec<ExprId>, Vec<ExprId>) = entries.iter().copied().unzip();
                let dict = self.library_type(LibraryType::Dict);
                let arguments = [
                    self.alike(&keys, self.part(hint, dict, 0), "keys"),
                    self.alike(&values, self.part(hint, dict, 1), "values"),
                ];
                self.make(dict, &arguments)
            }
            ExprKind::Call { callee, arguments, .. } => self.call(expr, *callee, arguments, hint)?,
            ExprKind::Index { collection, index } => self.index(*collection, *index)?,
            ExprKind::Negate(inner) => self.negation(expr, *inner),
            ExprKind::Not(inner) => {
                self.expect(*inner, Type::BOOL, Why::Operand("not"));
                Type::BOOL
            }
            ExprKind::Binary { operator, at, left, right } => self.binary(expr, *operator, *at, *left, *right)?,
            ExprKind::Assign { place, value } => self.assignment(*place, *value)?,
            ExprKind::Block { steps, last } => {
                steps.iter().for_each(|step| self.step(step));
                self.infer(*last, hint)
            }
            ExprKind::If { branches, .. } => {
                for &(condition, then) in branches {
                    self.condition(condition);
                    self.infer(then, hint);
                }
                self.alike(&self.ast.outcomes(expr).unwrap_or_default(), hint, "branches")
            }
            ExprKind::Match { subject, cases } => {
                let ty = self.infer(*subject, None);
                cases.iter().for_each(|case| self.pattern(case.pattern, ty));
                cases.iter().filter_map(|case| case.guard).for_each(|guard| self.condition(guard));
                self.alike(&self.ast.outcomes(expr).unwrap_or_default(), hint, "branches")
            }
            ExprKind::Lambda(function) => self.lambda(*function, hint),
            ExprKind::Range { from, to } => {
                [from, to].into_iter().for_each(|&end| self.expect(end, Type::INT, Why::Operand("a..b")));
                self.make(Head::List, &[Type::INT])
            }
            ExprKind::For { pattern, items, body } => self.for_loop(*pattern, *items, *body)?,
            ExprKind::While { condition, body } => self.while_loop(expr, *condition, *body),
            ExprKind::Break | ExprKind::Continue => self.fresh(),
            ExprKind::Return(value) => self.early_return(expr, *value),
            ExprKind::Propagate(value) => self.propagation(expr, *value)?,
        })
    }

    fn part(&self, hint: Option<Type>, head: Head, position: usize) -> Option<Type> {
        self.arguments(hint.filter(|&hint| self.head(hint) == head)?).get(position).copied()
    }

    fn alike(&mut self, exprs: &[ExprId], hint: Option<Type>, things: &str) -> Type {
        exprs.iter().for_each(|&expr| _ = self.infer(expr, hint));
        // Values of different types have nothing in common but the interface that is expected of them.
        let Some(expected) = hint.filter(|&hint| self.types.mentions_interface(hint, self.ast)) else {
            return self.join(exprs, things);
        };
        exprs.iter().for_each(|&expr| self.coerce(expr, expected, Why::Use));
        expected
    }

    pub(super) fn condition(&mut self, expr: ExprId) {
        if let ExprKind::Assign { place, value } = self.ast[expr].kind
            && !self.ast.is_compound(place, value)
        {
            let between = Span { start: self.span(place).end, end: self.span(value).start, ..self.span(expr) };
            self.refuse(Diagnostic::error("a condition compares with `==`").label(between, "write `==`"));
        } else {
            self.expect(expr, Type::BOOL, Why::Condition);
        }
    }

    fn list(&mut self, items: &[ExprId], rest: Option<ExprId>, hint: Option<Type>) -> Type {
        let element = self.alike(items, self.part(hint, Head::List, 0), "elements");
        let mut list = self.make(Head::List, &[element]);
        if let Some(rest) = rest {
            let found = self.infer(rest, hint);
            // A list that exists is not widened, so the elements yield to it.
            let common = self.common(list, found).unwrap_or(found);
            list = if self.head(common) == Head::List { common } else { list };
            let element = self.arguments(list)[0];
            items.iter().for_each(|&item| self.coerce(item, element, Why::Alike("elements")));
            self.coerce(rest, list, Why::Operand(".."));
        }
        list
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Run(expr) => _ = self.infer(*expr, None),
            Step::Let { binding, value } => {
                let declared = self
                    .annotation(&binding.annotation)
                    .inspect(|&declared| self.expect(*value, declared, Why::Declared));
                let ty = declared.unwrap_or_else(|| self.infer(*value, None));
                self.pattern(binding.pattern, ty);
            }
            Step::LetFun { function, .. } => {
                let generics = [&self.generics[..], &self.ast[*function].generics].concat();
                self.within_owner(Owner::Expression, self.scope, generics, |this| {
                    this.declare_function(*function);
                    this.check_body(*function);
                });
            }
        }
    }

    fn lambda(&mut self, id: FunctionId, hint: Option<Type>) -> Type {
        let function = &self.ast[id];
        let hint = hint.filter(|&hint| self.arguments(hint).len() == function.parameters.len() + 1);
        for (position, parameter) in function.parameters.iter().enumerate() {
            let known = self.annotation(&parameter.annotation).or(self.part(hint, Head::Function, position));
            let ty = known.unwrap_or_else(|| self.fresh_for(Origin::Parameter));
            self.pattern(parameter.pattern, ty);
        }
        let (body, hint) =
            (function.body.expect("a lambda has a body"), self.part(hint, Head::Function, function.parameters.len()));
        let declared = self.annotation(&function.result);
        let result = if declared.is_some() || !self.exits(id).is_empty() {
            let is_told = |&hint: &Type| self.types.mentions_interface(hint, self.ast);
            let result = declared.or(hint.filter(is_told)).unwrap_or_else(|| self.fresh_for(Origin::Result));
            self.set_result(id, result);
            self.function_body(id, result, "this lambda");
            result
        } else {
            self.infer(body, hint)
        };
        self.set_result(id, result);
        let parameters = self.parameter_types(id);
        self.types.function(&parameters, result)
    }

    /// As a value, a function takes only its parameters without defaults.
    fn function_value(&mut self, expr: ExprId, callee: Callee, parameters: &[Type], result: Type) -> Type {
        let Some(function) = self.function_of(callee).map(|id| &self.ast[id]) else {
            return self.types.function(parameters, result);
        };
        if function.is_var {
            let refusal =
                Diagnostic::error(format!("`{}` changes its object, so it is not a value", function.name.text));
            return self.refuse(refusal.at(self.span(expr)).help("call it on a variable"));
        }
        let required: Vec<Type> = parameters
            .iter()
            .zip(function.defaults())
            .filter(|(_, default)| default.is_none())
            .map(|it| *it.0)
            .collect();
        self.types.function(&required, result)
    }

    /// A name that is not being called.
    fn named(&mut self, expr: ExprId) -> Type {
        match (self.program.meaning(expr), self.named_callee(expr)) {
            (_, Some(Callee::Class(class))) => {
                let name = &self.ast[class].name.text;
                let refusal = Diagnostic::error(format!("the class `{name}` is not a value")).at(self.span(expr));
                self.refuse(
                    refusal.help(format!("make an object with `{name}(…)`; for a function, write `x => {name}(x)`")),
                )
            }
            (_, Some(callee)) => {
                let instance = self.instance(callee, self.span(expr));
                self.typing
                    .uses
                    .insert(expr, Use { callee, type_arguments: instance.type_arguments, arguments: Vec::new() });
                let is_plain = matches!(callee, Callee::Variant(_)) && instance.parameters.is_empty();
                if is_plain {
                    instance.result
                } else {
                    self.function_value(expr, callee, &instance.parameters, instance.result)
                }
            }
            (Some(Meaning::Local(variable)), _) => self.typing.of_pattern(variable),
            (Some(Meaning::Defined(Definition::Constant(constant))), _) => self.constant_type(constant),
            _ => Type::ERROR,
        }
    }
}
