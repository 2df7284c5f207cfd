//! Infers the type of an expression from its parts.

use super::*;

pub fn literal_type(literal: &Literal) -> Type {
    match literal {
        Literal::Null => Type::VOID,
        Literal::Bool(_) => Type::BOOL,
        Literal::Int(_) => Type::INT,
        Literal::Double(_) => Type::DOUBLE,
        Literal::Str(_) => Type::STR,
        Literal::Atom(_) => Type::ATOM,
    }
}

impl Checker<'_> {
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
            ExprKind::Literal(literal) => literal_type(literal),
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
                let arguments =
                    [self.alike(&keys, None, "keys"), self.alike(&values, self.part(hint, dict, 1), "values")];
                self.make(dict, &arguments)
            }
            ExprKind::Call { callee, arguments } => self.call(expr, *callee, arguments)?,
            ExprKind::Index { collection, index } => self.index(*collection, *index)?,
            ExprKind::Negate(inner) => self.negation(*inner),
            ExprKind::Not(inner) => {
                self.expect(*inner, Type::BOOL, Why::Operand("not"));
                Type::BOOL
            }
            ExprKind::Binary { operator, at, left, right } => self.binary(*operator, *at, *left, *right)?,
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
        })
    }

    fn part(&self, hint: Option<Type>, head: Head, position: usize) -> Option<Type> {
        self.arguments(hint.filter(|&hint| self.head(hint) == head)?).get(position).copied()
    }

    fn alike(&mut self, exprs: &[ExprId], hint: Option<Type>, things: &str) -> Type {
        exprs.iter().for_each(|&expr| _ = self.infer(expr, hint));
        self.join(exprs, things)
    }

    fn condition(&mut self, expr: ExprId) {
        if let ExprKind::Assign { place, value } = self.ast[expr].kind {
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
                self.within(self.scope, generics, |this| {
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
        let body = function.body.expect("a lambda has a body");
        let declared = self
            .annotation(&function.result)
            .inspect(|&result| self.expect(body, result, Why::Result { of: "this lambda" }));
        let result =
            declared.unwrap_or_else(|| self.infer(body, self.part(hint, Head::Function, function.parameters.len())));
        self.set_result(id, result);
        let parameters = self.parameter_types(id);
        self.types.function(&parameters, result)
    }

    /// A name that is not being called.
    fn named(&mut self, expr: ExprId) -> Type {
        match (self.program.meaning(expr), self.named_callee(expr)) {
            (_, Some(Callee::Class(class))) => {
                let name = &self.ast[class].name.text;
                let refusal = Diagnostic::error(format!("the class `{name}` is not a value")).at(self.span(expr));
                self.refuse(
                    refusal.help(format!(
                        "make an object with `{name}(…)`; for a function, write `fun(x): {name}(x) endfun`"
                    )),
                )
            }
            (_, Some(callee)) => {
                let instance = self.instance(callee);
                self.typing
                    .uses
                    .insert(expr, Use { callee, type_arguments: instance.type_arguments, arguments: Vec::new() });
                let is_plain = matches!(callee, Callee::Variant(_)) && instance.parameters.is_empty();
                if is_plain { instance.result } else { self.types.function(&instance.parameters, instance.result) }
            }
            (Some(Meaning::Local(variable)), _) => self.typing.of_pattern(variable),
            (Some(Meaning::Defined(Definition::Constant(constant))), _) => self.constant_type(constant),
            _ => Type::ERROR,
        }
    }
}
