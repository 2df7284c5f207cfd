//! Lowers arithmetic and comparisons to the primitives of their type.

use super::*;
use crate::frontend::ted::typing::Callee;
use num_traits::{ToPrimitive, Zero};

type At = Option<ir::Location>;

impl Body<'_, '_> {
    pub fn widen(&mut self, number: Operand, at: At) -> Operand {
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

    pub fn binary(&mut self, operator: Operator, at: Span, left: ExprId, right: ExprId) -> Operand {
        let (mut a, mut b, at) = (self.value(left), self.value(right), self.at(at));
        let mut ty = self.type_of(left);
        match (ty, self.type_of(right)) {
            (Type::INT, Type::DOUBLE) => (a, ty) = (self.widen(a, at), Type::DOUBLE),
            (Type::DOUBLE, Type::INT) => b = self.widen(b, at),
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
            _ => self.call_library(LibraryFunction::ListAppend, &self.lowerer.types.arguments(ty), vec![a, b], at),
        }
    }

    /// `x == []` and `x == None` look only at the form of `x`.
    fn is_empty_value(&mut self, value: &Operand, other: ExprId, ty: Type) -> Option<Operand> {
        let (program, ast) = (self.program, &self.program.ast);
        if matches!(&ast[other].kind, ExprKind::List { items, rest: None } if items.is_empty()) {
            return Some(self.code.primitive(TypeId::BOOL, Primitive::ListIsEmpty, [value.clone()]));
        }
        let Callee::Variant(variant) = program.use_at(other)?.callee else { return None };
        let variant =
            Some(&ast[variant]).filter(|variant| variant.fields.is_empty() && self.hook(ty, "equal").is_none())?;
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
