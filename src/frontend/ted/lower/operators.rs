//! Lowers arithmetic and comparisons to the primitives of their type.

use super::*;
use num_traits::{ToPrimitive, Zero};

type At = Option<ir::Location>;

impl Body<'_, '_> {
    /// Makes a value one of the type that is expected of it. Both types are erased.
    pub fn convert(&mut self, value: Operand, from: Type, to: Type, at: At) -> Operand {
        let is = |ty, wanted| self.lowerer.is_library_type(ty, wanted);
        let conversion = match (from, to) {
            _ if from == to => return value,
            _ if to == self.lowerer.boxed() => {
                let variant = self.lowerer.box_variant(from);
                return self.construct(variant, vec![value]);
            }
            (Type::INT, Type::DOUBLE) => return self.int_to_double(value, at),
            (Type::DOUBLE, Type::INT) => return self.code.primitive(TypeId::INT, Primitive::DoubleTruncate, [value]),
            (Type::INT, _) if is(to, LibraryType::Decimal) => LibraryFunction::DecimalFromInt,
            (Type::INT, _) if is(to, LibraryType::Fraction) => LibraryFunction::FractionFromInt,
            (_, Type::INT) if is(from, LibraryType::Decimal) => LibraryFunction::DecimalToInt,
            (_, Type::INT) if is(from, LibraryType::Fraction) => LibraryFunction::FractionToInt,
            (_, Type::DOUBLE) if is(from, LibraryType::Decimal) => LibraryFunction::DecimalToDouble,
            (_, Type::DOUBLE) if is(from, LibraryType::Fraction) => LibraryFunction::FractionToDouble,
            // One of the two was never decided, and has no values.
            _ => {
                let ty = self.lowerer.lower(to);
                return self.unreachable(ty);
            }
        };
        self.call_library(conversion, &[], vec![value], at)
    }

    pub fn negate(&mut self, value: Operand, ty: Type, at: At) -> Operand {
        match ty {
            Type::DOUBLE => self.code.primitive(TypeId::DOUBLE, Primitive::DoubleNegate, [value]),
            Type::INT => self.code.primitive(TypeId::INT, Primitive::IntSubtract, [Operand::int(0), value]),
            _ => self.call_operator(LibraryType::Negate, [ty, ty], vec![value], at),
        }
    }

    fn int_to_double(&mut self, number: Operand, at: At) -> Operand {
        match &number {
            Operand::Constant(ir::Constant::Int(whole)) if whole.bits() <= 53 => {
                Operand::double(whole.to_f64().unwrap_or_default())
            }
            _ => self.code.primitive(TypeId::DOUBLE, Primitive::IntToDouble, [number, Operand::site(at)]),
        }
    }

    pub fn not(&mut self, truth: Operand) -> Operand {
        self.code.primitive(TypeId::BOOL, Primitive::BoolNot, [truth])
    }

    pub fn binary(&mut self, expr: ExprId, operator: Operator, at: Span, left: ExprId, right: ExprId) -> Operand {
        let is_product = self.is_decimal_product(expr);
        let [mut a, mut b] =
            [left, right].map(|side| if is_product { self.unnormalised(side) } else { self.value(side) });
        let at = self.at(at);
        let (mut ty, mut other) = (self.type_of(left), self.type_of(right));
        match (ty, other) {
            _ if self.program.typing(expr.unit).operators.contains_key(&expr) => {}
            (Type::INT, _) => (a, ty) = (self.convert(a, ty, other, at), other),
            (_, Type::INT) => (b, other) = (self.convert(b, other, ty, at), ty),
            _ => {}
        }
        match operator {
            Operator::Equal | Operator::NotEqual => {
                let is_equal = self.is_empty_value(&a, right, ty).unwrap_or_else(|| self.equal(a, b, ty, at));
                if operator == Operator::Equal { is_equal } else { self.not(is_equal) }
            }
            Operator::Less | Operator::LessOrEqual => self.order(a, b, ty, operator == Operator::Less, at),
            Operator::Greater | Operator::GreaterOrEqual => self.order(b, a, ty, operator == Operator::Greater, at),
            _ if ty == Type::STR => self.concat(a, b),
            _ if ty == Type::INT || ty == Type::DOUBLE => self.arithmetic(operator, a, b, ty, at),
            _ if self.lowerer.types.head(ty) == Head::List => {
                self.call_library(LibraryFunction::ListAppend, &self.lowerer.types.arguments(ty), vec![a, b], at)
            }
            _ => {
                let interface = operator.interface().expect("the checker saw that the type has the operator");
                self.call_operator(interface, [ty, other], vec![a, b], at)
            }
        }
    }

    fn is_decimal_product(&mut self, expr: ExprId) -> bool {
        let ty = self.erase(self.program.type_of(expr));
        matches!(self.program.ast[expr].kind, ExprKind::Binary { operator: Operator::Multiply, .. })
            && self.lowerer.is_library_type(ty, LibraryType::Decimal)
    }

    /// As `value`, but a product of decimals may keep zeros at its end, which would cost a division to find. Only
    /// `Decimal.multiply` and `Decimal.round` may be given it.
    pub fn unnormalised(&mut self, expr: ExprId) -> Operand {
        let ExprKind::Binary { left, right, .. } = self.program.ast[expr].kind else { return self.value(expr) };
        if self.is_widened(expr) || !self.is_decimal_product(expr) {
            return self.value(expr);
        }
        let decimal = self.type_of(expr);
        let factors = [left, right].map(|side| {
            let (value, ty) = (deeper(|| self.unnormalised(side)), self.type_of(side));
            if ty == decimal { value } else { self.convert(value, ty, decimal, None) }
        });
        self.call_library(LibraryFunction::DecimalProduct, &[], factors.into(), None)
    }

    /// `x == []` and `x == None` look only at the form of `x`.
    fn is_empty_value(&mut self, value: &Operand, other: ExprId, ty: Type) -> Option<Operand> {
        let (program, ast) = (self.program, &self.program.ast);
        if matches!(&ast[other].kind, ExprKind::List { items, rest: None } if items.is_empty())
            && ty != self.lowerer.boxed()
        {
            return Some(self.code.primitive(TypeId::BOOL, Primitive::ListIsEmpty, [value.clone()]));
        }
        let Callee::Variant(variant) = program.use_at(other)?.callee else { return None };
        let variant = Some(&ast[variant]).filter(|variant| {
            variant.fields.is_empty()
                && ty != self.lowerer.boxed()
                && !self.is_equal_by_order(ty)
                && self.lowerer.custom(ty, LibraryType::Equal).is_none()
        })?;
        let (variant, exit) =
            (self.lowerer.variant_at(self.code.type_of(value), variant.position), self.code.open_join());
        let [same, different] =
            [true, false].map(|truth| self.block(|this| this.code.jump(exit, [Operand::bool(truth)])));
        self.code.end(Terminator::Switch {
            value: value.clone(),
            arms: vec![(variant, same)],
            default: Some(Box::new(different)),
        });
        self.code.close_join(exit, &[TypeId::BOOL]).pop()
    }

    pub fn order(&mut self, a: Operand, b: Operand, ty: Type, is_strict: bool, at: At) -> Operand {
        let (primitive, operands) = match (ty, is_strict) {
            (Type::INT, true) => (Primitive::IntLess, [a, b]),
            (Type::INT, false) => (Primitive::IntLessOrEqual, [a, b]),
            (Type::DOUBLE, true) => (Primitive::DoubleLess, [a, b]),
            (Type::DOUBLE, false) => (Primitive::DoubleLessOrEqual, [a, b]),
            _ => {
                let sign = self.compare(a, b, ty, at);
                return self.order(sign, Operand::int(0), Type::INT, is_strict, at);
            }
        };
        self.code.primitive(TypeId::BOOL, primitive, operands)
    }

    fn arithmetic(&mut self, operator: Operator, a: Operand, b: Operand, ty: Type, at: At) -> Operand {
        let (on_ints, on_doubles) = match operator {
            Operator::Add => (Primitive::IntAdd, Primitive::DoubleAdd),
            Operator::Subtract => (Primitive::IntSubtract, Primitive::DoubleSubtract),
            Operator::Multiply => (Primitive::IntMultiply, Primitive::DoubleMultiply),
            Operator::Divide => (Primitive::IntQuotient, Primitive::DoubleDivide),
            _ => (Primitive::IntRemainder, Primitive::DoubleRemainder),
        };
        let (primitive, zero) =
            if ty == Type::INT { (on_ints, Operand::int(0)) } else { (on_doubles, Operand::double(0.0)) };
        let may_be_zero = match &b {
            Operand::Constant(ir::Constant::Int(divisor)) => divisor.is_zero(),
            Operand::Constant(ir::Constant::Double(divisor)) => divisor.is_zero(),
            _ => true,
        };
        if matches!(operator, Operator::Divide | Operator::Remainder) && may_be_zero {
            let is_zero = self.equal(b.clone(), zero, ty, at);
            self.code.end_if(
                is_zero,
                true,
                Terminator::Fail { message: Operand::str("division by zero"), site: Operand::site(at) },
            );
        }
        let arguments: Vec<Operand> =
            [a, b].into_iter().chain(primitive.takes_site().then(|| Operand::site(at))).collect();
        self.code.primitive(self.lowerer.lower(ty), primitive, arguments)
    }
}
