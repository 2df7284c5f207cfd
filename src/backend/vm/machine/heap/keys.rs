//! Hashes and compares the keys of tables by their structure.

use super::Heap;
use crate::backend::vm::machine::value::{INT, RECORD, SHORT, Value};
use foldhash::fast::FixedState;
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hasher};

/// Far deeper than any key that the compiler hashes. It keeps damaged code off the native stack.
const DEEPEST: usize = 64;

/// Whether the two words are all there is to the value.
#[inline(always)]
fn is_inline(value: Value) -> bool {
    value.kind() <= SHORT
}

impl Heap {
    #[inline(always)]
    pub(super) fn hash_key(&self, key: Value, seed: u64) -> u64 {
        if is_inline(key) { FixedState::with_seed(seed).hash_one(key.packed()) } else { self.hash_parts(key, seed) }
    }

    #[inline(never)]
    fn hash_parts(&self, key: Value, seed: u64) -> u64 {
        let state = FixedState::with_seed(seed);
        let mut hasher = state.build_hasher();
        self.feed(key, &mut hasher, 0);
        hasher.finish()
    }

    /// The last field is followed in a loop, as it may be the rest of a long list.
    fn feed(&self, mut value: Value, hasher: &mut impl Hasher, depth: usize) {
        for _ in 0..self.cells.len() {
            let Some((&last, others)) = self.fields(value).split_last().filter(|_| depth < DEEPEST) else { break };
            hasher.write_u64(value.tag);
            for &field in others {
                if is_inline(field) { hasher.write_u128(field.packed()) } else { self.feed(field, hasher, depth + 1) }
            }
            value = last;
        }
        if is_inline(value) {
            hasher.write_u128(value.packed());
        } else if let Ok(bytes) = self.bytes(value) {
            hasher.write(&bytes);
        } else if let Ok(number) = self.integer(value) {
            number.iter_u64_digits().for_each(|digit| hasher.write_u64(digit));
        }
    }

    fn fields(&self, value: Value) -> &[Value] {
        if value.kind() == RECORD { &self.cells[value.address() + 1..][..value.record_length()] } else { &[] }
    }

    #[inline(always)]
    pub(super) fn is_same_key(&self, left: Value, right: Value) -> bool {
        left == right || !is_inline(left) && self.has_same_parts(left, right, 0)
    }

    #[inline(never)]
    fn has_same_parts(&self, mut left: Value, mut right: Value, depth: usize) -> bool {
        let is_same = |a: Value, b: Value| a == b || !is_inline(a) && self.has_same_parts(a, b, depth + 1);
        for _ in 0..self.cells.len() {
            let Some((&last, others)) = self.fields(left).split_last() else { break };
            let theirs = self.fields(right);
            if left.tag != right.tag || depth >= DEEPEST || !others.iter().zip(theirs).all(|(&a, &b)| is_same(a, b)) {
                return false;
            }
            (left, right) = (last, theirs[others.len()]);
        }
        left == right || !is_inline(left) && self.compare_contents(left, right).is_some_and(Ordering::is_eq)
    }

    /// Of two ints, or of two texts.
    #[inline(always)]
    pub(super) fn compare_keys(&self, left: Value, right: Value) -> Ordering {
        match (left.kind(), right.kind()) {
            (INT, INT) => left.bits.cast_signed().cmp(&right.bits.cast_signed()),
            (SHORT, SHORT) => left.packed().cmp(&right.packed()),
            _ => self.compare_contents(left, right).unwrap_or(Ordering::Equal),
        }
    }

    #[inline(never)]
    pub(super) fn compare_contents(&self, left: Value, right: Value) -> Option<Ordering> {
        if let (Ok(left), Ok(right)) = (self.bytes(left), self.bytes(right)) {
            Some(left.cmp(&right))
        } else {
            Some(self.integer(left).ok()?.cmp(&self.integer(right).ok()?))
        }
    }
}
