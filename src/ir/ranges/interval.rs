//! Arithmetic on ranges of integers. Each result holds all that the operation can give, and may hold more.

use crate::ir::Primitive;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

/// A bound beyond this is given up.
const LIMIT: i128 = 1 << 60;
/// Stands for no bound. It stays beyond `LIMIT` when any bound is added to it, and its square fits.
const ENDLESS: i128 = 1 << 62;

/// Both bounds are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub const ANY: Self = Self { low: -ENDLESS, high: ENDLESS };
    pub const LENGTH: Self = Self { low: 0, high: LIMIT };
    pub const TRUTH: Self = Self { low: 0, high: 1 };

    pub fn new(low: i128, high: i128) -> Self {
        Self {
            low: if low < -LIMIT { -ENDLESS } else { low.min(LIMIT) },
            high: if high > LIMIT { ENDLESS } else { high.max(-LIMIT) },
        }
    }

    pub fn only(number: i128) -> Self {
        Self::new(number, number)
    }

    pub fn of(number: &BigInt) -> Self {
        Self::only(number.to_i128().unwrap_or(if number.is_negative() { i128::MIN } else { i128::MAX }))
    }

    pub fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    pub fn is_within(self, other: Self) -> bool {
        self.hull(other) == other
    }

    pub fn value(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn overlap(self, other: Self) -> Option<Self> {
        Some(Self { low: self.low.max(other.low), high: self.high.min(other.high) }).filter(|it| it.low <= it.high)
    }

    /// The hull, in which a bound that has moved goes on to the next that tells a sign. So it moves only a few times.
    pub fn widened(self, other: Self) -> Self {
        let lower = [1, 0, -1].into_iter().find(|&step| step <= other.low).unwrap_or(-ENDLESS);
        let higher = [-1, 0, 1].into_iter().find(|&step| step >= other.high).unwrap_or(ENDLESS);
        Self {
            low: if other.low < self.low { lower } else { self.low },
            high: if other.high > self.high { higher } else { self.high },
        }
    }

    pub fn without(self, other: Self) -> Self {
        let is_other = |bound| i128::from(other.value() == Some(bound));
        Self::new(self.low + is_other(self.low), self.high - is_other(self.high))
    }

    /// The numbers that are at least `gap` below one of these.
    pub fn below(self, gap: i128) -> Self {
        Self::new(-ENDLESS, self.high - gap)
    }

    pub fn above(self, gap: i128) -> Self {
        Self::new(self.low + gap, ENDLESS)
    }

    /// The result of a primitive on two ints.
    pub fn combine(self, primitive: Primitive, other: Self) -> Self {
        let (a, b) = (self, other);
        let corners = |b: Self, operation: fn(i128, i128) -> i128| {
            let [p, q, r, s] = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
            let [p, q, r, s] = [p, q, r, s].map(|(x, y)| operation(x, y));
            Self::new(p.min(q).min(r).min(s), p.max(q).max(r).max(s))
        };
        let powers = || {
            let power = |count: i128| 1 << count.clamp(0, 62);
            Self::new(power(b.low), power(b.high))
        };
        // Every bit above these is a copy of the sign, in both operands.
        let all_ones = || (1 << (i128::BITS - a.high.max(b.high).max(!a.low.min(b.low)).leading_zeros())) - 1;
        match primitive {
            Primitive::IntAdd => Self::new(a.low + b.low, a.high + b.high),
            Primitive::IntSubtract => Self::new(a.low - b.high, a.high - b.low),
            Primitive::IntMultiply => corners(b, |x, y| x * y),
            Primitive::IntShiftLeft => corners(powers(), |x, y| x * y),
            Primitive::IntQuotient if b.low >= 0 => {
                corners(Self::new(b.low.max(1), b.high.max(1)), |x, y| if x.abs() == ENDLESS { x } else { x / y })
            }
            Primitive::IntQuotient => Self::new(-a.magnitude(), a.magnitude()),
            Primitive::IntShiftRight => corners(powers(), |x, y| if x.abs() == ENDLESS { x } else { x.div_euclid(y) }),
            Primitive::IntRemainder => {
                let most = (b.magnitude() - 1).max(0);
                Self::new(a.low.max(-most).min(0), a.high.min(most).max(0))
            }
            Primitive::IntAnd => match [a, b].into_iter().filter(|it| it.low >= 0).map(|it| it.high).min() {
                Some(high) => Self::new(0, high),
                None => Self::new(!all_ones(), all_ones()),
            },
            Primitive::IntOr | Primitive::IntXor if a.low >= 0 && b.low >= 0 => Self::new(0, all_ones()),
            Primitive::IntOr | Primitive::IntXor => Self::new(!all_ones(), all_ones()),
            _ => Self::ANY,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ranges around zero and around the limit, each with numbers that it holds.
    fn samples() -> Vec<(Range, Vec<i128>)> {
        let numbers = [-1 << 100, -LIMIT - 1, -LIMIT, -9, -2, -1, 0, 1, 2, 7, 59, 61, 130, LIMIT, LIMIT + 1, 1 << 100];
        let pairs = (0..numbers.len()).flat_map(|low| (low..numbers.len()).map(move |high| (low, high)));
        let held = |low: usize, high: usize| vec![numbers[low], numbers[low.midpoint(high)], numbers[high]];
        pairs.map(|(low, high)| (Range::new(numbers[low], numbers[high]), held(low, high))).collect()
    }

    #[test]
    fn a_range_holds_every_result() {
        use Primitive::*;
        let samples = samples();
        type Operation = fn(BigInt, i128) -> Option<BigInt>;
        // Nothing, where a precondition is broken or a shift is too far to try.
        let operations: [(Primitive, Operation); 10] = [
            (IntAdd, |x, y| Some(x + y)),
            (IntSubtract, |x, y| Some(x - y)),
            (IntMultiply, |x, y| Some(x * y)),
            (IntQuotient, |x, y| (y != 0).then(|| x / y)),
            (IntRemainder, |x, y| (y != 0).then(|| x % y)),
            (IntAnd, |x, y| Some(x & BigInt::from(y))),
            (IntOr, |x, y| Some(x | BigInt::from(y))),
            (IntXor, |x, y| Some(x ^ BigInt::from(y))),
            (IntShiftLeft, |x, y| Some(x << y.to_u8()?)),
            (IntShiftRight, |x, y| Some(x >> y.to_u8()?)),
        ];
        for (primitive, operation) in operations {
            for ((a, xs), (b, ys)) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
                let range = a.combine(primitive, *b);
                for (x, y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (*x, *y))) {
                    let is_held = operation(x.into(), y).is_none_or(|result| Range::of(&result).is_within(range));
                    assert!(is_held, "{primitive:?} of {x} in {a:?} and {y} in {b:?} is not in {range:?}");
                }
            }
        }
    }
}
