//! Picks the instruction for a primitive, or for a comparison and the jump that it decides.

use super::select::Selector;
use super::steps::{Argument, Mark, Step};
use crate::backend::vm::bytecode::{Constant, Opcode};
use crate::ir::{Primitive, Var};

impl Selector<'_> {
    pub fn primitive(&mut self, target: Var, primitive: Primitive, mut arguments: Vec<Argument>) {
        use Primitive::*;
        let to = Argument::Define(target);
        let commutes = matches!(primitive, IntAdd | IntMultiply | DoubleAdd | DoubleMultiply);
        if commutes && arguments[0].var().is_none() || matches!(primitive, IntLessOrEqual | DoubleLessOrEqual) {
            arguments.swap(0, 1);
        }
        if let Some((opcode, operands)) = self.fuse_operand(primitive, &arguments) {
            return self.emit(opcode, [&[to], &operands[..]].concat());
        }
        let opcode = match primitive {
            Attempt => return self.attempt(target, arguments[0].clone(), arguments[1].clone()),
            TableEmpty => return self.construct(to, 0, arguments),
            ListCons => return self.construct(to, 0, arguments),
            ListHead | ListTail => {
                arguments.push(Argument::Number(u32::from(primitive == ListTail)));
                Opcode::Field
            }
            _ => match (with_constant(primitive, arguments.get(1)), plain(primitive)) {
                (Some((opcode, constant)), _) => {
                    arguments[1] = constant;
                    opcode
                }
                (None, Some(opcode)) => opcode,
                (None, None) => {
                    arguments.insert(0, Argument::Primitive(primitive));
                    Opcode::Primitive
                }
            },
        };
        arguments.insert(0, to);
        self.emit(opcode, arguments);
    }

    /// The instruction for arithmetic on doubles that also makes the product or reads the field that it is given.
    fn fuse_operand(&mut self, primitive: Primitive, arguments: &[Argument]) -> Option<(Opcode, [Argument; 4])> {
        let with_field = match primitive {
            Primitive::DoubleAdd => Opcode::DoubleAddField,
            Primitive::DoubleSubtract => Opcode::DoubleSubtractField,
            Primitive::DoubleMultiply => Opcode::DoubleMultiplyField,
            _ => return None,
        };
        let [left @ Argument::Use { .. }, right @ Argument::Use { .. }, site] = arguments else { return None };
        let orders = [(left, right), (right, left)];
        let orders = &orders[..if primitive == Primitive::DoubleSubtract { 1 } else { 2 }];
        // A product that is not finite makes the sum so too, which is the same error if it is on the same line.
        let is_product = |step: &Step| {
            primitive == Primitive::DoubleAdd && step.opcode == Opcode::DoubleMultiply && step.arguments[3] == *site
        };
        let product = orders.iter().find_map(|&(addend, other)| {
            let [_, a, b, _] = self.retract(other, is_product)?.try_into().ok()?;
            Some((Opcode::DoubleMultiplyAndAdd, [a, b, addend.clone(), site.clone()]))
        });
        product.or_else(|| {
            orders.iter().find_map(|&(kept, other)| {
                let [_, record, index] = self.retract(other, |step| step.opcode == Opcode::Field)?.try_into().ok()?;
                Some((with_field, [kept.clone(), record, index, site.clone()]))
            })
        })
    }

    pub fn is_test(opcode: Opcode) -> bool {
        opcode == Opcode::IsZero || jump_for(opcode).is_some()
    }

    pub fn compare_and_jump(&mut self, test: Opcode, left: &Argument, right: &Argument, when: bool, mark: Mark) {
        use Opcode::*;
        let jump = jump_for(test).and_then(|jump| if when { Some(jump) } else { jump.opposite() });
        let jump = jump.expect("only a test is fused with a jump");
        // With the constant on the left, `k < x` is `x >= k + 1`.
        let above = left.small_int().and_then(|constant| constant.checked_add(1));
        let immediate = match jump {
            JumpIfLess => (right.small_int().map(|k| (JumpIfLessImmediate, left, k)))
                .or(above.map(|k| (JumpIfAtLeastImmediate, right, k))),
            JumpIfAtLeast => (right.small_int().map(|k| (JumpIfAtLeastImmediate, left, k)))
                .or(above.map(|k| (JumpIfLessImmediate, right, k))),
            JumpIfEqual | JumpUnlessEqual => {
                let opcode = if jump == JumpIfEqual { JumpIfEqualImmediate } else { JumpUnlessEqualImmediate };
                right.small_int().map(|k| (opcode, left, k)).or(left.small_int().map(|k| (opcode, right, k)))
            }
            _ => None,
        };
        match immediate {
            Some((opcode, value, k)) => self.emit(opcode, [value.clone(), signed(k), Argument::Mark(mark)]),
            None => self.emit(jump, [left.clone(), right.clone(), Argument::Mark(mark)]),
        }
    }
}

fn signed(number: i32) -> Argument {
    Argument::Number(number.cast_unsigned())
}

/// The jump that is taken when a comparison holds.
fn jump_for(test: Opcode) -> Option<Opcode> {
    Some(match test {
        Opcode::IntLess => Opcode::JumpIfLess,
        Opcode::IntAtLeast => Opcode::JumpIfAtLeast,
        Opcode::IntEqual => Opcode::JumpIfEqual,
        Opcode::DoubleLess => Opcode::JumpIfDoubleLess,
        Opcode::DoubleAtLeast => Opcode::JumpIfDoubleAtLeast,
        Opcode::DoubleEqual => Opcode::JumpIfDoubleEqual,
        _ => return None,
    })
}

/// The instruction for a primitive with this constant on its right, and what stands there instead.
fn with_constant(primitive: Primitive, right: Option<&Argument>) -> Option<(Opcode, Argument)> {
    let right = right?;
    let exponent = || right.small_int().filter(|k| *k > 0 && k.count_ones() == 1).map(|k| Argument::Number(k.ilog2()));
    let double =
        || if let Argument::Constant(Constant::Double(bits)) = right { Some(f64::from_bits(*bits)) } else { None };
    let constant = |number: f64| Argument::Constant(Constant::Double(number.to_bits()));
    Some(match primitive {
        Primitive::IntAdd => (Opcode::IntAddImmediate, signed(right.small_int()?)),
        Primitive::IntSubtract => (Opcode::IntAddImmediate, signed(right.small_int()?.checked_neg()?)),
        Primitive::IntMultiply => (Opcode::IntMultiplyImmediate, signed(right.small_int()?)),
        Primitive::IntQuotient => (Opcode::IntQuotientByPower, exponent()?),
        Primitive::IntRemainder => (Opcode::IntRemainderByPower, exponent()?),
        Primitive::DoubleAdd => (Opcode::DoubleAddConstant, constant(double()?)),
        Primitive::DoubleSubtract => (Opcode::DoubleAddConstant, constant(-double()?)),
        Primitive::DoubleMultiply => (Opcode::DoubleMultiplyConstant, constant(double()?)),
        _ => return None,
    })
}

/// The instruction of a primitive that has its own. The interpreter's table of primitives covers the rest.
fn plain(primitive: Primitive) -> Option<Opcode> {
    Some(match primitive {
        Primitive::BoolNot | Primitive::ListIsEmpty => Opcode::IsZero,
        Primitive::BoolEqual | Primitive::IntEqual => Opcode::IntEqual,
        Primitive::IntLess => Opcode::IntLess,
        Primitive::IntLessOrEqual => Opcode::IntAtLeast,
        Primitive::IntAdd => Opcode::IntAdd,
        Primitive::IntSubtract => Opcode::IntSubtract,
        Primitive::IntMultiply => Opcode::IntMultiply,
        Primitive::IntQuotient => Opcode::IntQuotient,
        Primitive::IntRemainder => Opcode::IntRemainder,
        Primitive::IntAnd => Opcode::IntAnd,
        Primitive::IntOr => Opcode::IntOr,
        Primitive::IntXor => Opcode::IntXor,
        Primitive::IntShiftLeft => Opcode::IntShiftLeft,
        Primitive::IntShiftRight => Opcode::IntShiftRight,
        Primitive::IntToDouble => Opcode::IntToDouble,
        Primitive::DoubleEqual => Opcode::DoubleEqual,
        Primitive::DoubleLess => Opcode::DoubleLess,
        Primitive::DoubleLessOrEqual => Opcode::DoubleAtLeast,
        Primitive::DoubleAdd => Opcode::DoubleAdd,
        Primitive::DoubleSubtract => Opcode::DoubleSubtract,
        Primitive::DoubleMultiply => Opcode::DoubleMultiply,
        Primitive::DoubleDivide => Opcode::DoubleDivide,
        Primitive::DoubleNegate => Opcode::DoubleNegate,
        Primitive::DoubleSqrt => Opcode::DoubleSqrt,
        Primitive::StrConcat | Primitive::BytesConcat => Opcode::StrConcat,
        Primitive::StrEqual | Primitive::BytesEqual => Opcode::StrEqual,
        Primitive::StrCompare | Primitive::BytesCompare => Opcode::StrCompare,
        Primitive::BytesLength => Opcode::BytesLength,
        Primitive::BytesAt => Opcode::BytesAt,
        Primitive::BytesCodeAt => Opcode::BytesCodeAt,
        Primitive::BytesToStr => Opcode::BytesToStr,
        Primitive::BytesHasAt => Opcode::BytesHasAt,
        Primitive::BytesFind => Opcode::BytesFind,
        Primitive::BytesPieceEnd => Opcode::BytesPieceEnd,
        Primitive::BytesScan => Opcode::BytesScan,
        Primitive::StrLength => Opcode::StrLength,
        Primitive::StrCode => Opcode::StrCode,
        Primitive::StrCodeAt => Opcode::StrCodeAt,
        Primitive::StrFromCode => Opcode::StrFromCode,
        Primitive::CodeSize => Opcode::CodeSize,
        Primitive::IntToStr => Opcode::IntToStr,
        Primitive::ArrayLength => Opcode::ArrayLength,
        Primitive::ArrayGet => Opcode::ArrayGet,
        Primitive::ArraySet => Opcode::ArraySet,
        Primitive::ArrayPush => Opcode::ArrayPush,
        Primitive::ArrayPop => Opcode::ArrayPop,
        Primitive::TableFind => Opcode::TableFind,
        Primitive::TableValue => Opcode::TableValue,
        Primitive::TablePut => Opcode::TablePut,
        Primitive::TableRemove => Opcode::TableRemove,
        _ => return None,
    })
}
