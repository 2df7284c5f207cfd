//! Checks arithmetic, comparisons and logic.

use super::numbers::Width;
use super::*;

impl Checker<'_> {
    pub(super) fn negation(&mut self, expr: ExprId, inner: ExprId) -> Type {
        let ty = self.infer(inner, None);
        if let Some(found) = self.operator_of(expr, ty, LibraryType::Negate) {
            return found.ty;
        }
        if self.restrict(ty, Kind::Number) {
            return ty;
        }
        let refusal =
            Diagnostic::error(format!("`-` needs a number, but found {}", self.show(ty))).at(self.span(inner));
        self.refuse(if self.head(ty) == Head::Bool {
            refusal.help("write `not`")
        } else {
            self.offer_interface(refusal, ty, "Negate")
        })
    }

    /// How a type that is no number implements an operator.
    fn operator_of(&mut self, expr: ExprId, ty: Type, interface: LibraryType) -> Option<Conformance> {
        let is_built_in =
            matches!(self.head(ty), Head::Var(_) | Head::Error | Head::Str | Head::List) || self.width(ty).is_some();
        let interface = (!is_built_in).then(|| self.program.library_type(interface))?;
        let found = self.conformance(ty, interface)?;
        self.require_bound(bounds::Bound {
            ty: found.ty,
            interface: found.interface,
            at: self.span(expr),
            generic: None,
        });
        self.typing.operators.insert(expr, self.ast[interface].methods[0]);
        Some(found)
    }

    fn offer_interface(&self, refusal: Diagnostic, ty: Type, interface: &str) -> Diagnostic {
        let name = self.types.show(ty, self.ast);
        match self.head(ty) {
            Head::Generic(_) => refusal.help(format!(
                "a type parameter may be any type; ask for a number, `<{name}: Number>`, or for `<{name}: {interface}>`"
            )),
            Head::Data(data) if !self.program.is_library(data.unit) => {
                refusal.help(format!("`{name}` gets it by `implements {interface}`"))
            }
            _ => refusal,
        }
    }

    pub(super) fn binary(
        &mut self,
        expr: ExprId,
        operator: Operator,
        at: Span,
        left: ExprId,
        right: ExprId,
    ) -> Result<Type, Blocked> {
        if matches!(operator, Operator::And | Operator::Or) {
            self.expect(left, Type::BOOL, Why::Operand(operator.symbol()));
            self.expect(right, Type::BOOL, Why::Operand(operator.symbol()));
            return Ok(Type::BOOL);
        }
        let (first, second) = (self.infer(left, None), self.infer(right, None));
        if let Some(interface) = operator.interface() {
            let is_custom = |ty| matches!(self.head(ty), Head::Data(_) | Head::Generic(_)) && self.width(ty).is_none();
            if let (Head::Var(var), true) = (self.head(first), is_custom(second)) {
                if !matches!(operator, Operator::Add | Operator::Subtract) {
                    return Err(Blocked::on(var));
                }
                self.unify(first, second);
            }
            if let Some(found) = self.operator_of(expr, first, interface) {
                let other = self.arguments(found.interface).first().copied().unwrap_or(found.ty);
                self.coerce(right, other, Why::Operand(operator.symbol()));
                return Ok(found.ty);
            }
        }
        let outcome = self.operands(operator, [left, right], first, second)?;
        let ty = outcome.unwrap_or_else(|| self.refuse_operands(operator, at, left, right));
        Ok(if operator.compares() { Type::BOOL } else { ty })
    }

    /// The type that an operator works in. Numbers are left as they are: lowering widens the narrower one.
    fn operands(
        &mut self,
        operator: Operator,
        sides: [ExprId; 2],
        first: Type,
        second: Type,
    ) -> Result<Option<Type>, Blocked> {
        let is_number = |ty| {
            self.width(ty).is_some()
                && !matches!(self.head(ty), Head::Var(var) if self.variables[var].kind != Kind::Number)
        };
        let kind = match operator {
            _ if operator.compares() && (self.accepts(first, second) || self.accepts(second, first)) => Kind::Any,
            _ if is_number(first) || is_number(second) => Kind::Number,
            Operator::Add => Kind::Addable,
            _ if operator.compares() => Kind::Any,
            _ => Kind::Number,
        };
        if self.head(first) == Head::Error || self.head(second) == Head::Error {
            return Ok(Some(Type::ERROR));
        }
        if !self.restrict(first, kind) || !self.restrict(second, kind) {
            return Ok(None);
        }
        Ok(match (self.head(first), self.head(second)) {
            (Head::Var(a), Head::Var(b)) if a != b && kind != Kind::Any => {
                if kind == Kind::Number && operator.compares() {
                    Some(first)
                } else {
                    return Err(Blocked { on: vec![a, b], kind });
                }
            }
            _ if kind == Kind::Number && self.width(first) == self.width(second) => {
                self.unify(first, second).then_some(first)
            }
            _ if kind == Kind::Number && self.widens(first, second) => Some(second),
            _ if kind == Kind::Number => self.widens(second, first).then_some(first),
            _ => self.common(first, second).inspect(|&common| {
                sides.into_iter().for_each(|side| self.coerce(side, common, Why::Operand(operator.symbol())));
            }),
        })
    }

    pub(super) fn refuse_operands(&mut self, operator: Operator, at: Span, left: ExprId, right: ExprId) -> Type {
        let (first, second, symbol) = (self.typing.of(left), self.typing.of(right), operator.symbol());
        let has = |head| self.head(first) == head || self.head(second) == head;
        let help = match operator {
            _ if has(self.library_type(LibraryType::Option)) => {
                "an `Option` may hold nothing: use `match`, `unwrap_or(default)`, or compare with `Some(x)`"
            }
            _ if operator.compares() && has(Head::Void) => {
                "there are no null references; a value that may be absent is an `Option`"
            }
            _ if operator.compares() => "both sides need one type",
            Operator::Multiply if self.width(first).is_some() && self.types.data_of(second).is_some() => {
                "it is the left side that says what it can be multiplied by; try the other order"
            }
            Operator::Add if has(Head::Str) => {
                "to put a value into text, write `\"total: ${n}\"` or `'total: ' + str(n)`"
            }
            Operator::Add if has(Head::List) => {
                "`+` joins two lists; to add one element, write `xs + [x]` or `[x, ..xs]`"
            }
            Operator::Add => "`+` adds two numbers, or joins two `str` or two `List`",
            Operator::Multiply if has(Head::Str) => "to repeat text, write `text.repeat(n)`",
            Operator::Multiply if has(Head::List) => "to repeat a value, write `List.repeat(x, n)`",
            Operator::Remainder if has(Head::Str) => "to put a value into text, write `\"total: ${n}\"`",
            _ => "it needs two numbers",
        };
        let refusal =
            Diagnostic::error(format!("`{symbol}` does not work on {} and {}", self.show(first), self.show(second)))
                .at(at)
                .label(self.span(left), format!("this is {}", self.show(first)))
                .label(self.span(right), format!("this is {}", self.show(second)));
        let refusal = match operator.interface() {
            _ if has(Head::Double)
                && (self.is(first, LibraryType::Decimal) || self.is(second, LibraryType::Decimal)) =>
            {
                refusal.help(self.as_decimal(if self.head(first) == Head::Double { left } else { right }))
            }
            _ if self.width(first).min(self.width(second)) >= Some(Width::Any) => {
                refusal.help("only an `int` becomes another kind of number by itself")
            }
            Some(interface) if self.width(first).is_none() => {
                let by = if matches!(operator, Operator::Multiply | Operator::Divide) {
                    format!("<{}>", self.types.show(second, self.ast))
                } else {
                    String::new()
                };
                self.offer_interface(refusal.help(help), first, &format!("{}{by}", interface.path().1))
            }
            _ => refusal.help(help),
        };
        self.refuse(refusal)
    }
}

impl Operator {
    /// The interface of the prelude that gives a type this operator.
    pub fn interface(self) -> Option<LibraryType> {
        Some(match self {
            Self::Add => LibraryType::Add,
            Self::Subtract => LibraryType::Subtract,
            Self::Multiply => LibraryType::Multiply,
            Self::Divide => LibraryType::Divide,
            _ => return None,
        })
    }
}
