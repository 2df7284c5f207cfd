//! Says which numbers widen to which, and refuses what would lose digits once all types are known.

use super::*;

/// An `int`, then a number of any kind, then one of a known other kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    Int,
    Any,
    Wide,
}

impl Checker<'_> {
    /// Whether it is `Decimal` or `Fraction`.
    pub(super) fn is_exact(&self, ty: Type) -> bool {
        self.is(ty, LibraryType::Decimal) || self.is(ty, LibraryType::Fraction)
    }

    pub(super) fn width(&self, ty: Type) -> Option<Width> {
        match self.head(ty) {
            Head::Int => Some(Width::Int),
            Head::Generic(generic) => {
                self.bounds(generic).iter().any(|&it| self.is(it, LibraryType::Number)).then_some(Width::Any)
            }
            Head::Var(var) => (self.variables[var].kind != Kind::Any).then_some(Width::Any),
            Head::Double => Some(Width::Wide),
            _ => self.is_exact(ty).then_some(Width::Wide),
        }
    }

    /// A variable may still turn out to be an `int`.
    pub(super) fn widens(&self, from: Type, to: Type) -> bool {
        let Some((narrow, wide)) = self.width(from).zip(self.width(to)) else { return false };
        narrow < wide && !matches!(self.head(from), Head::Generic(_))
    }

    pub(super) fn check_numbers(&mut self) {
        for (expr, node) in self.trees().flat_map(|tree| tree.exprs.iter()) {
            if let Some(&wide) = self.typing.widened.get(&expr).filter(|&&wide| self.width(wide).is_some()) {
                self.check_widening(expr, self.typing.of(expr), wide);
            }
            let ExprKind::Binary { operator, at, left, right } = node.kind else { continue };
            let (first, second) = (self.converted_type(left), self.converted_type(right));
            if self.width(first).and(self.width(second)).is_none() || self.typing.of(expr) == Type::ERROR {
                continue;
            }
            let (narrow, found, wide) =
                if self.widens(first, second) { (left, first, second) } else { (right, second, first) };
            if self.head(found) != self.head(wide)
                && self.head(found) != Head::Int
                && self.width(found) == Some(Width::Wide)
            {
                self.refuse_operands(operator, at, left, right);
            } else if self.check_widening(narrow, found, wide) {
                self.check_division(operator, at, wide);
            }
        }
    }

    fn converted_type(&self, expr: ExprId) -> Type {
        self.typing.widened.get(&expr).copied().unwrap_or(self.typing.of(expr))
    }

    fn check_widening(&mut self, expr: ExprId, found: Type, wide: Type) -> bool {
        match self.head(found) {
            head if head == self.head(wide) || matches!(head, Head::Error | Head::Var(_)) => true,
            Head::Int => {
                let is_lossy = self.is_exact(wide) || matches!(self.head(wide), Head::Generic(_));
                let Some(at) = self.division_in(expr).filter(|_| is_lossy) else { return true };
                let refusal = Diagnostic::error(format!(
                    "a division of `int`s drops the fraction, so it does not become {}",
                    self.show(wide)
                ));
                self.refuse(refusal.at(at).help("write the number as `0.21d`, or divide a decimal: `21d.divide(100, 2)`; if the fraction is to go, name the `int` first"));
                false
            }
            _ => self.mismatch(expr, found, wide, Why::Use) != Type::ERROR,
        }
    }

    /// A `/` that the value of some arithmetic comes from.
    fn division_in(&self, expr: ExprId) -> Option<Span> {
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            match self.ast[expr].kind {
                ExprKind::Binary { operator: Operator::Divide, at, .. } => return Some(at),
                ExprKind::Binary { .. } | ExprKind::Negate(_) => pending.extend(self.ast.parts(expr)),
                _ => pending.extend(self.ast.outcomes(expr).unwrap_or_default()),
            }
        }
        None
    }

    fn check_division(&mut self, operator: Operator, at: Span, ty: Type) {
        let is_generic = matches!(self.head(ty), Head::Generic(_));
        let divides = || self.conformance(ty, self.program.library_type(LibraryType::Divide)).is_some();
        let help = match operator {
            Operator::Divide if self.is(ty, LibraryType::Decimal) => {
                "a quotient may never end, so say how many decimals to keep: `a.divide(b, 2)`".into()
            }
            Operator::Divide if is_generic && !divides() => {
                format!(
                    "a `Decimal` has no `/`, so ask for it: `<{0}: Number + Divide<{0}>>`",
                    self.types.show(ty, self.ast)
                )
            }
            Operator::Remainder if self.is(ty, LibraryType::Decimal) => "write `a.modulo(b)`".into(),
            Operator::Remainder if is_generic || self.is_exact(ty) => "it is for `int` and `double`".into(),
            _ => return,
        };
        self.refuse(
            Diagnostic::error(format!("`{}` does not work on {}", operator.symbol(), self.show(ty))).at(at).help(help),
        );
    }

    /// How to write a number as one of the type that is expected.
    pub(super) fn as_decimal(&self, expr: ExprId) -> String {
        match &self.ast[expr].kind {
            ExprKind::Literal(Literal::Double(number)) => format!("a `double` is not exact, so it never becomes a `Decimal`: write `{number}d`"),
            _ => "a `double` is not exact, so it never becomes a `Decimal`: write decimals with a `d`, as in `0.21d`, or convert with `Decimal.from_double(x)`".into(),
        }
    }
}
