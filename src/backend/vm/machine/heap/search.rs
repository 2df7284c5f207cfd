//! Walks down a binary search tree without counting an owner at each step. Only stored bytecode asks for it.

use super::Heap;
use crate::backend::vm::machine::value::{INT, SHORT, Stop, Value};
use std::cmp::Ordering;

/// More than any balanced tree needs, and a bound on the time between two chances of pre-emption.
const MOST_STEPS: usize = 128;

impl Heap {
    /// A subtree on the way to the key, as far down as is easy. It still belongs to the tree.
    #[inline(never)]
    pub fn descend(&mut self, tree: Value, key: Value, fields: [u8; 3]) -> Value {
        self.search(tree, key, fields, |_: &mut Self, _, _| {})
    }

    /// Takes the tree, and gives a pair of a gap and the subtree that was there. The gap is 0 at the root. Else it holds
    /// the root and the node above the gap, and its variant is the number of that node's field.
    #[inline(never)]
    pub fn detach(&mut self, tree: Value, key: Value, fields: [u8; 3]) -> Value {
        let (mut root, mut above) = (tree, None);
        // Each node on the way is made the tree's own, so that no one else sees the cut.
        let subtree = self.search(tree, key, fields, |heap: &mut Self, mut node, branch| {
            if !heap.is_unique(node) {
                node = heap.duplicate(node);
                match above {
                    Some((parent, field)) => heap.initialise(parent, field, node),
                    None => root = node,
                }
            }
            above = Some((node, branch));
        });
        let gap = above.map_or(Value::ZERO, |(parent, field)| {
            self.initialise(parent, field, Value::ZERO);
            self.share(parent);
            self.record(field as u32, &[root, parent])
        });
        self.record(0, &[gap, subtree])
    }

    /// Takes both, and gives the whole tree.
    #[inline(never)]
    pub fn graft(&mut self, gap: Value, subtree: Value) -> Result<Value, Stop> {
        if gap.is_zero() {
            return Ok(subtree);
        }
        let (root, parent) = self.unpack(gap, 0, 1)?;
        self.set_field(parent, gap.variant() as usize, subtree)?;
        self.release(parent);
        Ok(root)
    }

    #[inline(always)]
    fn search(&mut self, tree: Value, key: Value, fields: [u8; 3], pass: impl Pass) -> Value {
        match key.kind() {
            INT => self.walk(tree, fields, pass, |_, own| own.as_int().map(|own| key.bits.cast_signed().cmp(&own))),
            _ => self.walk(tree, fields, pass, |heap, own| match key.kind() == SHORT && own.kind() == SHORT {
                true => Some(key.packed().cmp(&own.packed())),
                false => Some(heap.text(key).ok()?.bytes().cmp(heap.text(own).ok()?.bytes())),
            }),
        }
    }

    #[inline(always)]
    fn walk(
        &mut self,
        mut node: Value,
        fields: [u8; 3],
        mut pass: impl Pass,
        order: impl Fn(&Self, Value) -> Option<Ordering>,
    ) -> Value {
        let [own_key, lower, higher] = fields.map(usize::from);
        for _ in 0..MOST_STEPS {
            let order = self.field(node, own_key).ok().and_then(|own| order(self, own));
            let Some(order) = order.filter(|order| order.is_ne()) else { break };
            let branch = std::hint::select_unpredictable(order.is_lt(), lower, higher);
            let Ok(next) = self.field(node, branch) else { break };
            pass(self, node, branch);
            node = next;
        }
        node
    }
}

/// Is told of each node that a walk leaves, and by which field.
trait Pass: FnMut(&mut Heap, Value, usize) {}

impl<F: FnMut(&mut Heap, Value, usize)> Pass for F {}
