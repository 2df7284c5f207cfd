//! Integers that do not fit in 64 bits. One that fits is never big.

use super::{Heap, Object};
use crate::backend::vm::bytecode::Constant;
use crate::backend::vm::machine::value::{STATIC, Stop, Value};
use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};
use std::borrow::Cow;
use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

/// An integer of more binary digits than this is `out of memory`.
const MAX_BITS: u64 = 1 << 31;

impl Operation {
    /// The result, where it is small.
    #[inline(always)]
    pub fn on_small(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Quotient => left.checked_div(right),
            Self::Remainder => left.checked_rem(right),
            Self::And => Some(left & right),
            Self::Or => Some(left | right),
            Self::Xor => Some(left ^ right),
            Self::ShiftLeft => (0..64).contains(&right).then(|| left << right).filter(|it| it >> right == left),
            Self::ShiftRight => (0..64).contains(&right).then(|| left >> right),
        }
    }
}

impl Heap {
    pub fn new_integer(&mut self, number: BigInt) -> Value {
        number.to_i64().map_or_else(|| self.add(Object::Big(number)), Value::int)
    }

    pub fn integer(&self, value: Value) -> Result<Cow<'_, BigInt>, Stop> {
        if let Some(small) = value.as_int() {
            Ok(Cow::Owned(small.into()))
        } else if let Object::Big(number) = self.object(value) {
            Ok(Cow::Borrowed(number))
        } else if let (STATIC, Some(Constant::Int(number))) = (value.tag, self.statics.get(value.address())) {
            Ok(Cow::Borrowed(number))
        } else {
            Err(Stop::Damaged)
        }
    }

    pub fn new_word(&mut self, word: u64) -> Value {
        i64::try_from(word).map_or_else(|_| self.add(Object::Big(word.into())), Value::int)
    }

    /// The number modulo 2^64.
    pub fn low_word(&self, value: Value) -> Result<u64, Stop> {
        if let Some(small) = value.as_int() {
            return Ok(small.cast_unsigned());
        }
        let number = self.integer(value)?;
        let word = number.iter_u64_digits().next().unwrap_or(0);
        Ok(if number.sign() == num_bigint::Sign::Minus { word.wrapping_neg() } else { word })
    }

    #[inline(never)]
    pub fn print_integer(&mut self, value: Value) -> Result<Value, Stop> {
        match value.as_int() {
            // The digits come last first, and each pushes the others on.
            Some(mut rest @ 0..100_000_000) => {
                let (mut digits, mut count) = (0, 0);
                while rest > 0 || count == 0 {
                    (digits, count, rest) = (digits >> 8 | (0x30 + rest as u64 % 10) << 56, count + 1, rest / 10);
                }
                Ok(Value::from_packed(u128::from(digits) << 64, count))
            }
            Some(small) => self.new_text(itoa::Buffer::new().format(small)),
            None => self.new_text(self.integer(value)?.to_string()),
        }
    }

    /// Takes both operands. The digits of one with no other owner are used again.
    #[cold]
    pub fn calculate(&mut self, operation: Operation, left: Value, right: Value) -> Result<Value, Stop> {
        let (left, left_digits) = self.take_digits(left);
        let (right, right_digits) = self.take_digits(right);
        let a = left_digits.map_or_else(|| self.integer(left), |digits| Ok(Cow::Owned(digits)))?;
        let b = right_digits.map_or_else(|| self.integer(right), |digits| Ok(Cow::Owned(digits)))?;
        macro_rules! apply {
            ($operator:tt) => {
                match (a, b) {
                    (Cow::Owned(a), Cow::Owned(b)) => a $operator b,
                    (Cow::Owned(a), Cow::Borrowed(b)) => a $operator b,
                    (Cow::Borrowed(a), Cow::Owned(b)) => a $operator b,
                    (Cow::Borrowed(a), Cow::Borrowed(b)) => a $operator b,
                }
            };
        }
        let count = || b.to_u32().ok_or(Stop::Damaged);
        let result = match operation {
            Operation::Quotient | Operation::Remainder if b.is_zero() => return Err(Stop::Damaged),
            Operation::Multiply if a.bits() + b.bits() > MAX_BITS => return Err(Stop::OutOfMemory),
            Operation::ShiftLeft if a.bits() + u64::from(count()?) > MAX_BITS => return Err(Stop::OutOfMemory),
            Operation::Add => apply!(+),
            Operation::Subtract => apply!(-),
            Operation::Multiply => apply!(*),
            Operation::Quotient => apply!(/),
            Operation::Remainder => apply!(%),
            Operation::And => apply!(&),
            Operation::Or => apply!(|),
            Operation::Xor => apply!(^),
            Operation::ShiftLeft => &*a << count()?,
            Operation::ShiftRight => &*a >> count()?,
        };
        self.release(left);
        self.release(right);
        self.make_room(0)?;
        Ok(self.new_integer(result))
    }

    /// Takes a value, and gives either it or, if it has no other owner, its digits.
    fn take_digits(&mut self, value: Value) -> (Value, Option<BigInt>) {
        if matches!(self.object(value), Object::Big(_))
            && self.is_unique(value)
            && let Object::Big(number) = self.remove(value)
        {
            (Value::ZERO, Some(number))
        } else {
            (value, None)
        }
    }

    /// Takes both operands.
    #[cold]
    pub fn compare_integers(&mut self, left: Value, right: Value) -> Result<Ordering, Stop> {
        let order = self.integer(left)?.cmp(&self.integer(right)?);
        self.release(left);
        self.release(right);
        Ok(order)
    }

    /// Takes the operand, and rounds it to nearest even. The result may be infinite.
    #[cold]
    pub fn widen(&mut self, value: Value) -> Result<f64, Stop> {
        let number = self.integer(value)?;
        // The top 64 bits, the last of which is set if any lower one is, round as the whole number does.
        let dropped = number.bits().saturating_sub(64);
        let is_inexact = number.trailing_zeros().is_some_and(|zeros| zeros < dropped);
        let top = (number.magnitude() >> dropped).to_u64().unwrap_or(0) | u64::from(is_inexact);
        let scale = f64::from_bits((1023 + dropped.min(1024)) << 52);
        let sign = if number.sign() == num_bigint::Sign::Minus { -1.0 } else { 1.0 };
        self.release(value);
        Ok(sign * top as f64 * scale)
    }
}
