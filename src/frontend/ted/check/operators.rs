//! Checks arithmetic, comparisons and logic.

use super::*;

impl Checker<'_> {
    pub(super) fn negation(&mut self, inner: ExprId) -> Type {
        let ty = self.infer(inner, None);
        if self.restrict(ty, Kind::Number) {
            return ty;
        }
        let refusal =
            Diagnostic::error(format!("`-` needs a number, but found {}", self.show(ty))).at(self.span(inner));
        self.refuse(if self.head(ty) == Head::Bool { refusal.help("write `not`") } else { refusal })
    }

    pub(super) fn binary(
        &mut self,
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
            _ if kind == Kind::Number => Some(if self.width(first) > self.width(second) { first } else { second }),
            _ => self.common(first, second).inspect(|&common| {
                sides.into_iter().for_each(|side| self.coerce(side, common, Why::Operand(operator.symbol())));
            }),
        })
    }

    fn refuse_operands(&mut self, operator: Operator, at: Span, left: ExprId, right: ExprId) -> Type {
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
            _ if matches!(self.head(first), Head::Generic(_)) => {
                "a type parameter may be any type, so arithmetic does not work on it"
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
        self.refuse(refusal.help(help))
    }
}
