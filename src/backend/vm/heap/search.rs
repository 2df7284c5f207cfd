//! Walks down a binary search tree without counting an owner at each step.

use super::Heap;
use crate::backend::vm::value::{INT, SHORT, Value};
use std::cmp::Ordering;

/// More than any balanced tree needs, and a bound on the time between two chances of pre-emption.
const MOST_STEPS: usize = 128;

impl Heap {
    /// A subtree on the way to the key, as far down as is easy. It still belongs to the tree.
    #[inline(never)]
    pub fn descend(&self, tree: Value, key: Value, fields: [u8; 3]) -> Value {
        match key.kind() {
            INT => self.walk(tree, fields, |own| own.as_int().map(|own| key.bits.cast_signed().cmp(&own))),
            _ => self.walk(tree, fields, |own| match key.kind() == SHORT && own.kind() == SHORT {
                true => Some(key.packed().cmp(&own.packed())),
                false => Some(self.text(key).ok()?.bytes().cmp(self.text(own).ok()?.bytes())),
            }),
        }
    }

    #[inline(always)]
    fn walk(&self, mut node: Value, fields: [u8; 3], order: impl Fn(Value) -> Option<Ordering>) -> Value {
        let [own_key, lower, higher] = fields.map(usize::from);
        for _ in 0..MOST_STEPS {
            let order = self.field(node, own_key).ok().and_then(&order).filter(|order| order.is_ne());
            let branch = order.map(|order| std::hint::select_unpredictable(order.is_lt(), lower, higher));
            let Some(Ok(next)) = branch.map(|branch| self.field(node, branch)) else { break };
            node = next;
        }
        node
    }
}
