//! Works out primitives whose answer is plain at compile time. What would fail is left to fail when it runs.

use crate::ir::{Constant, Expression, Operand, Primitive};
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Whether a constant may be copied freely. Folding stops at larger ones, which could grow without bound.
pub fn is_small(operand: &Operand) -> bool {
    match operand {
        Operand::Constant(Constant::Int(number)) => number.bits() <= 256,
        Operand::Constant(Constant::Str(text)) => text.len() <= 256,
        _ => true,
    }
}

pub fn constants(primitive: Primitive, arguments: &[Operand]) -> Option<Operand> {
    use {Constant::*, Primitive::*};
    let constant = |position: usize| match arguments.get(position).filter(|argument| is_small(argument)) {
        Some(Operand::Constant(constant)) => Some(constant),
        _ => None,
    };
    let finite = |number: f64| number.is_finite().then(|| Operand::double(number));
    Some(match (primitive, constant(0), constant(1)) {
        (BoolNot, Some(Bool(a)), _) => Operand::bool(!a),
        (
            BoolEqual | IntEqual | StrEqual,
            Some(a @ (Bool(_) | Int(_) | Str(_))),
            Some(b @ (Bool(_) | Int(_) | Str(_))),
        ) => Operand::bool(a == b),
        (BoolEqual, _, Some(Bool(true))) => arguments[0].clone(),

        (IntAdd, Some(Int(a)), Some(Int(b))) => Operand::int(a + b),
        (IntSubtract, Some(Int(a)), Some(Int(b))) => Operand::int(a - b),
        (IntMultiply, Some(Int(a)), Some(Int(b))) => Operand::int(a * b),
        (IntQuotient, Some(Int(a)), Some(Int(b))) if !b.is_zero() => Operand::int(a / b),
        (IntRemainder, Some(Int(a)), Some(Int(b))) if !b.is_zero() => Operand::int(a % b),
        (IntLess, Some(Int(a)), Some(Int(b))) => Operand::bool(a < b),
        (IntLessOrEqual, Some(Int(a)), Some(Int(b))) => Operand::bool(a <= b),
        (IntAnd, Some(Int(a)), Some(Int(b))) => Operand::int(a & b),
        (IntOr, Some(Int(a)), Some(Int(b))) => Operand::int(a | b),
        (IntXor, Some(Int(a)), Some(Int(b))) => Operand::int(a ^ b),
        (IntShiftLeft, Some(Int(a)), Some(Int(b))) => Operand::int(a << b.to_u8()?),
        (IntShiftRight, Some(Int(a)), Some(Int(b))) => Operand::int(a >> b.to_u8()?),
        (IntBitLength, Some(Int(a)), _) if !a.is_negative() => Operand::int(a.bits()),
        (IntToDouble, Some(Int(a)), _) if a.bits() <= 53 => Operand::double(a.to_f64()?),
        (IntToStr, Some(Int(a)), _) => Operand::str(&a.to_string()),
        (IntAdd | IntSubtract | IntOr | IntXor | IntShiftLeft | IntShiftRight, _, Some(Int(b))) if b.is_zero() => {
            arguments[0].clone()
        }
        (IntMultiply | IntQuotient, _, Some(Int(b))) if b.is_one() => arguments[0].clone(),
        (IntAdd, Some(Int(a)), _) if a.is_zero() => arguments[1].clone(),
        (IntMultiply, Some(Int(a)), _) if a.is_one() => arguments[1].clone(),

        (DoubleAdd, Some(Double(a)), Some(Double(b))) => finite(a + b)?,
        (DoubleSubtract, Some(Double(a)), Some(Double(b))) => finite(a - b)?,
        (DoubleMultiply, Some(Double(a)), Some(Double(b))) => finite(a * b)?,
        (DoubleDivide, Some(Double(a)), Some(Double(b))) => finite(a / b)?,
        (DoubleNegate, Some(Double(a)), _) => Operand::double(-a),
        (DoubleSqrt, Some(Double(a)), _) => finite(a.sqrt())?,
        (DoubleEqual, Some(Double(a)), Some(Double(b))) => Operand::bool(a == b),
        (DoubleLess, Some(Double(a)), Some(Double(b))) => Operand::bool(a < b),
        (DoubleLessOrEqual, Some(Double(a)), Some(Double(b))) => Operand::bool(a <= b),

        (StrConcat, Some(Str(a)), Some(Str(b))) => Operand::str(&format!("{a}{b}")),
        (StrConcat, _, Some(Str(b))) if b.is_empty() => arguments[0].clone(),
        (StrConcat, Some(Str(a)), _) if a.is_empty() => arguments[1].clone(),
        (StrLength, Some(Str(a)), _) => Operand::int(a.chars().count()),
        (StrCode, Some(Str(a)), _) => Operand::int(a.parse::<char>().map_or(-1, |only| i64::from(u32::from(only)))),
        (StrFromCode, Some(Int(a)), _) => Operand::str(&char::from_u32(a.to_u32()?)?.to_string()),

        (ListIsEmpty, Some(EmptyList(_)), _) => Operand::bool(true),
        _ => return None,
    })
}

/// A primitive that takes apart, or takes back, what `made` did to make its first argument.
pub fn undone(primitive: Primitive, made: &Expression) -> Option<Operand> {
    use Primitive::*;
    let Expression::Primitive { primitive: maker, arguments } = made else { return None };
    match (primitive, maker) {
        (ListIsEmpty, ListCons) => Some(Operand::bool(false)),
        (ListHead, ListCons)
        | (BoolNot, BoolNot)
        | (DoubleNegate, DoubleNegate)
        | (ArrayLength, ArrayMake)
        | (StrCode, StrFromCode) => Some(arguments[0].clone()),
        (ListTail, ListCons) => Some(arguments[1].clone()),
        _ => None,
    }
}
