//! Checks loops, and the ways of leaving a function early.

use super::*;

impl<'a> Checker<'a> {
    pub(super) fn exits(&self, function: FunctionId) -> &'a [ExprId] {
        self.program.resolution(function.unit).exits.get(&function).map_or(&[], Vec::as_slice)
    }

    /// The values of `return`s are further branches of the body.
    pub(super) fn function_body(&mut self, function: FunctionId, result: Type, title: &str) {
        let Some(body) = self.ast[function].body else { return };
        self.infer(body, Some(result));
        let returned = self
            .exits(function)
            .iter()
            .filter_map(|&exit| if let ExprKind::Return(value) = self.ast[exit].kind { Some(value) } else { None });
        let outcomes: Vec<ExprId> = returned.chain([body]).collect();
        if outcomes.len() > 1 && self.types.unsolved(result).next().is_some() {
            let mut types = outcomes.iter().map(|&expr| self.typing.of(expr)).collect::<Vec<_>>().into_iter();
            let first = types.next().unwrap_or(result);
            let common = types.fold(first, |known, ty| self.common(known, ty).unwrap_or(known));
            self.adopt(result, common);
        }
        self.coerce(body, result, Why::Result { of: title });
        self.fit_exits(function, result, title);
    }

    pub(super) fn fit_exits(&mut self, function: FunctionId, result: Type, title: &str) {
        for &exit in self.exits(function) {
            match self.ast[exit].kind {
                ExprKind::Return(value) => self.coerce(value, result, Why::Result { of: title }),
                ExprKind::Propagate(value) => self.pass_on(exit, self.typing.of(value), result),
                _ => {}
            }
        }
    }

    /// Its value is held to the result when the whole body is known.
    pub(super) fn early_return(&mut self, expr: ExprId, value: ExprId) -> Type {
        self.infer(value, self.result_left_by(expr));
        self.fresh()
    }

    fn result_left_by(&self, exit: ExprId) -> Option<Type> {
        self.known_result(*self.program.resolution(exit.unit).left_by.get(&exit)?)
    }

    pub(super) fn propagation(&mut self, expr: ExprId, value: ExprId) -> Result<Type, Blocked> {
        let was_blocked = self.typing.exprs.contains_key(&expr);
        let ty = self.receiver(value)?;
        if self.is(ty, LibraryType::Option) || self.is(ty, LibraryType::Result) {
            // Otherwise the end of the body does it.
            self.result_left_by(expr)
                .filter(|_| was_blocked)
                .into_iter()
                .for_each(|result| self.pass_on(expr, ty, result));
            return Ok(self.arguments(ty)[0]);
        }
        if ty == Type::ERROR {
            return Ok(ty);
        }
        let refusal = Diagnostic::error(format!("`?` needs a `Result` or an `Option`, but this is {}", self.show(ty)));
        Ok(self.refuse(refusal.at(self.span(value)).help("it cannot be absent or an error, so leave the `?` out")))
    }

    /// The `None` or the `Err` of a value has to be a result of the function.
    fn pass_on(&mut self, expr: ExprId, ty: Type, result: Type) {
        let (is_option, mut arguments) = (self.is(ty, LibraryType::Option), self.arguments(ty).to_vec());
        if !is_option && !self.is(ty, LibraryType::Result) {
            return;
        }
        arguments[0] = self.fresh();
        if self.subtype(self.make(self.head(ty), &arguments), result) {
            return;
        }
        let passed = if is_option { "`None`".into() } else { format!("an `Err` of {}", self.show(arguments[1])) };
        let help = match (is_option, self.is(result, LibraryType::Option), self.is(result, LibraryType::Result)) {
            (true, _, true) => "say what the error is: `.ok_or('why')?`",
            (false, true, _) => "drop the error: `.ok()?`",
            (false, _, true) => "convert the error: `.map_err(e => …)?`",
            (true, ..) => {
                "let the function give an `Option`, or take the value out here with `match` or `unwrap_or(default)`"
            }
            (false, ..) => "let the function give a `Result`, or take the value out here with `match` or `unwrap()`",
        };
        let message = format!("this `?` may return {passed}, but the result of the function is {}", self.show(result));
        self.refuse(Diagnostic::error(message).at(self.span(expr)).help(help));
    }

    pub(super) fn while_loop(&mut self, expr: ExprId, condition: ExprId, body: ExprId) -> Type {
        self.condition(condition);
        self.infer(body, None);
        let is_endless = matches!(self.ast[condition].kind, ExprKind::Literal(Literal::Bool(true)));
        // A loop that never ends by itself may be the last thing in a function with any result.
        if is_endless && !self.program.resolution(expr.unit).broken.contains(&expr) { self.fresh() } else { Type::VOID }
    }

    /// The body does not wait for the type of the items, since the `return`s in it may be what decides that.
    pub(super) fn for_loop(&mut self, pattern: PatternId, items: ExprId, body: ExprId) -> Result<Type, Blocked> {
        let element = self.receiver(items).map(|ty| self.element_of(ty, items));
        match (self.typing.patterns.get(&pattern).copied(), &element) {
            (None, _) => {
                let ty = element.as_ref().copied().unwrap_or_else(|_| self.fresh());
                self.pattern(pattern, ty);
                self.infer(body, None);
            }
            (Some(assumed), &Ok(found)) if !self.unify(found, assumed) => {
                _ = self.mismatch(items, found, assumed, Why::Use)
            }
            _ => {}
        }
        element.map(|_| Type::VOID)
    }

    fn element_of(&mut self, ty: Type, items: ExprId) -> Type {
        let (head, arguments) = (self.head(ty), self.arguments(ty));
        let help = match head {
            Head::Error | Head::Str => return self.types.shallow(ty),
            Head::Bytes => return Type::INT,
            Head::List | Head::Array => return arguments[0],
            _ if self.is(ty, LibraryType::Set) => return arguments[0],
            _ if self.is(ty, LibraryType::Dict) => return self.make(Head::Tuple, &arguments),
            Head::Int => "to count, write a range: `for i in 0..n do`",
            _ if self.is(ty, LibraryType::Option) || self.is(ty, LibraryType::Result) => {
                "take the value out first, with `?`, `match` or `unwrap()`"
            }
            _ => "it goes through a `List`, an `Array`, a `Set`, a `Dict`, a `str`, `Bytes` or a range",
        };
        self.refuse(
            Diagnostic::error(format!("`for` cannot go through {}", self.show(ty))).at(self.span(items)).help(help),
        )
    }
}
