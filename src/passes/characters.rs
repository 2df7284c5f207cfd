//! Turns work on strings of one character into work on their scalar values, so that most are never made.

use crate::ir::{Constant, Expression, Operand, Primitive, TypeId};

/// Primitives, one inside another.
pub enum Formula {
    Known(Operand),
    Apply(TypeId, Primitive, Vec<Formula>),
}

/// A cheaper way to the same value, given how its operands were defined.
pub fn cheaper<'a>(value: &Expression, definition: impl Fn(&Operand) -> Option<&'a Expression>) -> Option<Formula> {
    use {Formula::*, Primitive::*};
    let Expression::Primitive { primitive, arguments } = value else { return None };
    let made_by = |operand: &Operand, wanted: Primitive| match definition(operand)? {
        Expression::Primitive { primitive, arguments } if *primitive == wanted => Some(&arguments[..]),
        _ => None,
    };
    let is_character = |text: &Operand| {
        made_by(text, StrFromCode).is_some() || literal(text).is_some_and(|text| text.parse::<char>().is_ok())
    };
    let of = |ty, primitive, operand: &Operand| Apply(ty, primitive, vec![Known(operand.clone())]);
    let on_codes =
        |test, a, b| Apply(TypeId::BOOL, test, vec![of(TypeId::INT, StrCode, a), of(TypeId::INT, StrCode, b)]);
    let is_zero = |number: &Operand| *number == Operand::int(0);
    let compared = |order| made_by(order, StrCompare).filter(|texts| texts.iter().all(is_character));
    Some(match (primitive, &arguments[..]) {
        (StrEqual, [a, b]) if is_character(a) || is_character(b) => on_codes(IntEqual, a, b),
        (StrEqual, [text, empty] | [empty, text]) if literal(empty) == Some("") => {
            let size = Apply(TypeId::INT, BytesLength, vec![of(TypeId::BYTES, StrToBytes, text)]);
            Apply(TypeId::BOOL, IntEqual, vec![size, Known(Operand::int(0))])
        }
        (IntLess | IntLessOrEqual, [order, zero]) if is_zero(zero) => {
            compared(order).map(|texts| on_codes(*primitive, &texts[0], &texts[1]))?
        }
        (IntLess | IntLessOrEqual, [zero, order]) if is_zero(zero) => {
            compared(order).map(|texts| on_codes(*primitive, &texts[1], &texts[0]))?
        }
        (StrLength, [text]) if is_character(text) => Known(Operand::int(1)),
        (BytesLength, [bytes]) => match &made_by(bytes, StrToBytes)?[0] {
            text if let Some(text) = literal(text) => Known(Operand::int(text.len())),
            text => of(TypeId::INT, CodeSize, &made_by(text, StrFromCode)?[0]),
        },
        (StrFromCodes, [codes]) => match made_by(codes, ListCons)? {
            [code, Operand::Constant(Constant::EmptyList(_))] => of(TypeId::STR, StrFromCode, code),
            _ => return None,
        },
        _ => return None,
    })
}

fn literal(text: &Operand) -> Option<&str> {
    if let Operand::Constant(Constant::Str(text)) = text { Some(text) } else { None }
}
