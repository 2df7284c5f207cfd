//! Makes an expression fit the type that is expected of it, or says why it does not.

use super::*;

/// Why a type is expected, for the message.
#[derive(Clone, Copy)]
pub enum Why<'a> {
    Argument {
        of: &'a str,
    },
    Result {
        of: &'a str,
    },
    Declared,
    Field(&'a str),
    Condition,
    Operand(&'a str),
    /// Things that share one type, such as "branches".
    Alike(&'a str),
    Variable(&'a str),
    Element,
    Key,
    Use,
}

impl Why<'_> {
    fn sentence(self, expected: &str) -> String {
        match self {
            Self::Argument { of } => format!("{of} takes {expected} here"),
            Self::Result { of } => format!("the result of {of} must be {expected}"),
            Self::Declared => format!("the declared type is {expected}"),
            Self::Field(name) => format!("the field `{name}` holds {expected}"),
            Self::Condition => format!("a condition must be {expected}"),
            Self::Operand(symbol) => format!("`{symbol}` needs {expected} here"),
            Self::Alike(things) => format!("the {things} need one type, and another is {expected}"),
            Self::Variable(name) => format!("`{name}` holds {expected}"),
            Self::Element => format!("the collection holds {expected}"),
            Self::Key => format!("the index must be {expected}"),
            Self::Use => format!("the way this is used needs {expected}"),
        }
    }
}

impl Checker<'_> {
    pub(super) fn expect(&mut self, expr: ExprId, expected: Type, why: Why) {
        self.infer(expr, Some(expected));
        self.coerce(expr, expected, why);
    }

    /// Gives expressions that are already inferred their common type.
    pub(super) fn join(&mut self, exprs: &[ExprId], things: &str) -> Type {
        let Some((&first, others)) = exprs.split_first() else { return self.fresh() };
        let mut joined = self.typing.of(first);
        // Two classes may have nothing in common but an interface that a later expression has.
        let mut unrelated = Vec::new();
        for &expr in others {
            match self.common(joined, self.typing.of(expr)) {
                Some(common) => joined = common,
                None => unrelated.push(expr),
            }
        }
        for expr in unrelated {
            let found = self.typing.of(expr);
            joined =
                self.common(joined, found).unwrap_or_else(|| self.mismatch(expr, found, joined, Why::Alike(things)));
        }
        exprs.iter().for_each(|&expr| self.coerce(expr, joined, Why::Alike(things)));
        joined
    }

    /// The expression is already inferred. The expected type reaches into its branches, into the parts
    /// of a literal or a constructor, and into the result of a lambda.
    pub(super) fn coerce(&mut self, expr: ExprId, expected: Type, why: Why) {
        let found = self.typing.of(expr);
        self.typing.widened.remove(&expr);
        self.adopt(expected, found);
        let is_decided = !matches!(self.head(expected), Head::Var(_) | Head::Error) && self.head(found) != Head::Error;
        let is_same = self.types.resolve(found) == self.types.resolve(expected);
        if !(is_same || (is_decided && deeper(|| self.coerce_parts(expr, expected, why)))) {
            self.fit(expr, found, expected, why);
        }
        self.run_woken();
    }

    /// Solves the free variables of an expected type by the matching parts of the type that was found.
    pub(super) fn adopt(&mut self, expected: Type, found: Type) {
        if self.is_free(expected) {
            self.unify(expected, found);
        } else if self.head(expected) == self.head(found) && self.types.unsolved(expected).next().is_some() {
            let (expected, found) = (self.arguments(expected), self.arguments(found));
            if expected.len() == found.len() {
                expected.iter().zip(found.iter()).filter(|(a, b)| a != b).for_each(|(&a, &b)| self.adopt(a, b));
            }
        }
    }

    fn coerce_parts(&mut self, expr: ExprId, expected: Type, why: Why) -> bool {
        let (head, wanted) = (self.head(expected), self.arguments(expected));
        let parts: Vec<(ExprId, Type)> = match &self.ast[expr].kind {
            ExprKind::Tuple(items) if head == Head::Tuple && items.len() == wanted.len() => {
                items.iter().copied().zip(wanted.iter().copied()).collect()
            }
            ExprKind::List { items, rest } if head == Head::List => {
                items.iter().map(|&item| (item, wanted[0])).chain(rest.map(|rest| (rest, expected))).collect()
            }
            ExprKind::Dict(entries) if head == self.library_type(LibraryType::Dict) => {
                entries.iter().flat_map(|&(key, value)| [(key, wanted[0]), (value, wanted[1])]).collect()
            }
            ExprKind::Lambda(function) => return self.coerce_lambda(expr, *function, expected),
            ExprKind::Call { .. } => return self.coerce_construction(expr, expected, why),
            _ => match self.ast.outcomes(expr) {
                Some(outcomes) => outcomes.into_iter().map(|outcome| (outcome, expected)).collect(),
                None => return false,
            },
        };
        parts.into_iter().for_each(|(part, expected)| self.coerce(part, expected, why));
        self.typing.exprs.insert(expr, expected);
        true
    }

    fn coerce_lambda(&mut self, expr: ExprId, function: FunctionId, expected: Type) -> bool {
        let (own, wanted) = (self.arguments(self.typing.of(expr)), self.arguments(expected));
        let Function { result: None, body: Some(body), .. } = self.ast[function] else { return false };
        let arity = own.len() - 1;
        if self.head(expected) != Head::Function
            || own.len() != wanted.len()
            || !(0..arity).all(|n| self.subtype(wanted[n], own[n]))
        {
            return false;
        }
        self.run_woken();
        self.coerce(body, wanted[arity], Why::Result { of: "this lambda" });
        self.fit_exits(function, wanted[arity], "this lambda");
        self.set_result(function, wanted[arity]);
        self.typing.exprs.insert(expr, self.types.function(&own[..arity], wanted[arity]));
        true
    }

    /// `Some(1)` can be an `Option<double>`: the constructor is given other type arguments.
    fn coerce_construction(&mut self, expr: ExprId, expected: Type, why: Why) -> bool {
        let is_generic = |used: &&Use| {
            let is_inferred =
                matches!(&self.ast[expr].kind, ExprKind::Call { type_arguments, .. } if type_arguments.is_empty());
            matches!(used.callee, Callee::Variant(_) | Callee::Class(_))
                && !used.type_arguments.is_empty()
                && is_inferred
        };
        let Some(used) = self.typing.uses.get(&expr).filter(is_generic).cloned() else { return false };
        if self.types.interface_of(expected, self.ast).is_some() {
            return false;
        }
        let instance = self.instance(used.callee, self.span(expr));
        if !self.subtype(instance.result, expected) {
            return false;
        }
        instance.type_arguments.iter().zip(&used.type_arguments).for_each(|(&new, &old)| self.adopt(new, old));
        used.arguments
            .iter()
            .for_each(|&(argument, position)| self.coerce(argument, instance.parameters[position], why));
        self.typing.exprs.insert(expr, instance.result);
        self.typing.uses.insert(expr, Use { type_arguments: instance.type_arguments, ..used });
        true
    }

    /// Takes a value whole: as it is, or widened.
    pub(super) fn fit(&mut self, expr: ExprId, found: Type, expected: Type, why: Why) {
        if let Head::Var(var) = self.head(found)
            && self.variables[var].origin == Origin::Result
            && self.width(expected) == Some(numbers::Width::Wide)
        {
            self.restrict(found, Kind::Number);
        }
        if self.widens(found, expected) {
            self.restrict(found, Kind::Number);
            self.restrict(expected, Kind::Number);
            self.typing.widened.entry(expr).or_insert(expected);
        } else if self.types.interface_of(expected, self.ast).is_some()
            && self.types.interface_of(found, self.ast).is_none()
            && !matches!(self.head(found), Head::Var(_) | Head::Error)
        {
            self.require_bound(bounds::Bound { ty: found, interface: expected, at: self.span(expr), generic: None });
            self.typing.widened.insert(expr, expected);
        } else if !self.subtype(found, expected) {
            self.mismatch(expr, found, expected, why);
        }
    }

    pub(super) fn mismatch(&mut self, mut expr: ExprId, found: Type, expected: Type, why: Why) -> Type {
        while let ExprKind::Block { last, .. } = self.ast[expr].kind {
            expr = last;
        }
        let (shown, wanted) = (self.show(found), self.show(expected));
        let wanted = if matches!(self.head(expected), Head::Var(_)) && self.width(expected).is_some() {
            "a number".into()
        } else {
            wanted
        };
        let mut refusal = Diagnostic::error(format!("expected {wanted}, but found {shown}"))
            .label(self.span(expr), why.sentence(&wanted));
        let as_doubles = |text: &str| text.replace("int", "double").replace("Decimal", "double");
        let is_number_clash = shown != wanted && as_doubles(&shown) == as_doubles(&wanted);
        self.number_clashes += usize::from(is_number_clash);
        let specific = self.mend_with_types(expr, found, expected, why);
        refusal.help = specific.or_else(|| self.mend(found, expected, why).map(String::from)).or_else(|| {
            match (shown == wanted, is_number_clash) {
                (true, _) => Some("these are two different types with one name".into()),
                (_, true) => Some(
                    "an `int` becomes a `double` only on its own or in a literal; convert a list with `xs.map(double)`"
                        .into(),
                ),
                _ => None,
            }
        });
        self.refuse(refusal)
    }

    fn mend_with_types(&self, expr: ExprId, found: Type, expected: Type, why: Why) -> Option<String> {
        let (inner, wanted) = (self.arguments(found), self.arguments(expected));
        Some(match why {
            _ if self.head(found) == Head::Double && self.is(expected, LibraryType::Decimal) => self.as_decimal(expr),
            Why::Variable(name)
                if self.width(found).and(self.width(expected)).is_some()
                    || self
                        .types
                        .data_of(found)
                        .zip(self.types.data_of(expected))
                        .is_some_and(|(a, b)| self.root_class(a) == self.root_class(b)) =>
            {
                let wider = self
                    .types
                    .data_of(found)
                    .filter(|&it| self.ast[it].is_class())
                    .and_then(|it| self.lift(found, self.root_class(it)));
                format!(
                    "a variable keeps the type of its first value; say which it is to have: `var {name}: {} = … in`",
                    self.types.show(wider.unwrap_or(found), self.ast)
                )
            }
            Why::Operand("..") if self.head(found) == Head::Int => {
                "directly inside `[ ]`, `..` marks the rest of a list; a range is a list by itself: write `0..n`".into()
            }
            _ if matches!(self.ast[expr].kind, ExprKind::For { .. }) && self.head(expected) == Head::List => {
                "a loop has no value; for a list of results, write `xs.map(x => …)`".into()
            }
            Why::Key if matches!(self.ast[expr].kind, ExprKind::Range { .. }) => {
                "for a part, write `.slice(from, to)`".into()
            }
            Why::Argument { of: "`add`" } if self.head(expected) == Head::List => {
                "a list never changes: make a new one with `[x, ..xs]` or `xs + [x]`".into()
            }
            _ if self.is(found, LibraryType::Result) && self.head(inner[0]) == self.head(expected) => {
                "it may be an error: take the value out with `?`, `match` or `unwrap()`".into()
            }
            _ if self.is(expected, LibraryType::Result) && self.head(wanted[0]) == self.head(found) => {
                "wrap the value: `Ok(x)`".into()
            }
            _ if self.accepts(found, expected) => format!(
                "an interface may hold other types too; test the value with `match x with case y: {} then …`",
                self.types.show(expected, self.ast)
            ),
            _ if self.head(found) == self.head(expected)
                && wanted.last().zip(inner.last()).is_some_and(|(&a, &b)| self.accepts(a, b)) =>
            {
                let name = self.types.show(*wanted.last()?, self.ast);
                format!(
                    "a value becomes a `{name}` only on its own or in a literal; write the type where the collection is made, or convert each: `.map(x => x)`"
                )
            }
            _ => return None,
        })
    }

    fn mend(&self, found: Type, expected: Type, why: Why) -> Option<&'static str> {
        let option = self.library_type(LibraryType::Option);
        let holds = |outer: Type, inner: Type| {
            self.arguments(outer).last().is_some_and(|&held| self.head(held) == self.head(inner))
        };
        Some(match (self.head(found), self.head(expected)) {
            (Head::Data(_), Head::Int | Head::Double) if self.is_exact(found) => {
                "an exact number becomes another only by `int(x)` or `double(x)`"
            }
            (Head::Double, Head::Int) => {
                "a `double` never becomes an `int` by itself: `int(x)` drops the fraction, and `Math.round(x)` rounds"
            }
            (Head::Void, _) | (_, Head::Void) if matches!(why, Why::Alike("branches")) => {
                "to throw the value of a branch away, end it with `& NULL`"
            }
            (Head::Void, _) if matches!(why, Why::Result { .. }) => {
                "this is where the function ends, so it needs a value here too; a loop, and an `if` without `else`, have none"
            }
            (Head::Void, _) => {
                "`NULL` is the only value of `void`, and of no other type; a value that may be absent is an `Option`"
            }
            (_, Head::Void) => "to throw the value away, follow it with `; NULL`",
            (head, _) if head == option && holds(found, expected) => {
                "the value may be absent: take it out with `?`, `match`, `unwrap_or(default)` or `unwrap()`"
            }
            (_, head) if head == option && holds(expected, found) => "wrap the value: `Some(x)`",
            (Head::Function, Head::Function) if self.arguments(found).len() != self.arguments(expected).len() => {
                "they take different numbers of parameters; a lambda takes one pair apart as `((a, b)) => …`"
            }
            (Head::Function, _) if holds(found, expected) => "this is the function itself: call it, with `(…)`",
            (Head::Int | Head::Double | Head::Bool, Head::Str) => "`str(x)` or `\"${x}\"` turns a value into text",
            (Head::Str, Head::Bytes) => "`text.to_bytes()` gives the UTF-8 of a text",
            (Head::Bytes, Head::Str) => "`data.to_text()` reads UTF-8, and `data.to_hex()` spells any bytes",
            (Head::Str, Head::Int | Head::Double) => "`text.to_int()` and `text.to_double()` read a number",
            (Head::Int | Head::Str | Head::List, Head::Bool) => {
                "only `TRUE` and `FALSE` are conditions: compare, as in `n != 0`, or ask `xs.is_empty()`"
            }
            (_, Head::Generic(_)) | (Head::Generic(_), _) => {
                "a type parameter stands for whatever type the caller picks, so no other type fits it"
            }
            (Head::Data(parent), Head::Data(class))
                if parent != class && self.lineage(class).any(|other| other == parent) =>
            {
                "a parent cannot stand for its subclass; test the object with `match x with case d: Subclass then …`"
            }
            (Head::Var(var), _) | (_, Head::Var(var)) if self.variables[var].kind == Kind::Any => {
                "this would need a type that contains itself"
            }
            _ => return None,
        })
    }
}
