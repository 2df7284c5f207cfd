//! The storage of a hash table: its entries in a row, and an index into that. A position is a place in the row.

use super::Heap;
use crate::backend::vm::machine::value::Value;
use hashbrown::HashTable;

/// So few keys are searched faster than one is hashed, and have no index.
const FEW: usize = 6;

#[derive(Clone)]
pub struct Table {
    keys: Vec<Value>,
    /// Empty for as long as every value is zero, as in a set.
    values: Vec<Value>,
    index: HashTable<u32>,
    /// Random, so that nobody can prepare keys that collide.
    pub seed: u64,
    /// The work that may pay for a copy, in entries.
    pub credit: usize,
    /// The list of the keys in order, or zero until that is asked for.
    pub sorted_keys: Value,
}

impl Table {
    pub fn new() -> Box<Self> {
        let (keys, values, index, credit, sorted_keys) = Default::default();
        Box::new(Self { keys, values, index, seed: fastrand::u64(..), credit, sorted_keys })
    }

    pub fn size(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.keys[..]) + size_of_val(&self.values[..]) + 5 * self.index.len()
    }

    pub fn parts(&self) -> impl Iterator<Item = Value> {
        self.keys.iter().chain(&self.values).copied().chain([self.sorted_keys])
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.keys.iter_mut().chain(&mut self.values).chain([&mut self.sorted_keys])
    }

    #[inline(always)]
    pub fn keys(&self) -> &[Value] {
        &self.keys
    }

    #[inline(always)]
    pub fn value(&self, at: usize) -> Option<Value> {
        self.values.get(at).copied().or((at < self.keys.len()).then_some(Value::ZERO))
    }

    /// Nothing, if the values are not stored.
    #[inline(always)]
    pub fn value_mut(&mut self, at: usize) -> Option<&mut Value> {
        self.values.get_mut(at)
    }

    #[inline(always)]
    pub fn find(&self, key: Value, heap: &Heap) -> Option<usize> {
        if self.index.is_empty() {
            return self.keys.iter().position(|&own| heap.is_same_key(key, own));
        }
        let found = self.index.find(heap.hash_key(key, self.seed), |&at| heap.is_same_key(key, self.keys[at as usize]));
        found.map(|&at| at as usize)
    }

    pub fn replace(&mut self, at: usize, value: Value) -> Value {
        if self.values.is_empty() && !value.is_zero() {
            self.values.resize(self.keys.len(), Value::ZERO);
        }
        self.values.get_mut(at).map_or(Value::ZERO, |old| std::mem::replace(old, value))
    }

    pub fn add(&mut self, key: Value, value: Value, heap: &Heap) {
        if !self.values.is_empty() || !value.is_zero() {
            self.values.resize(self.keys.len(), Value::ZERO);
            self.values.push(value);
        }
        self.keys.push(key);
        self.credit += 1;
        if self.keys.len() > FEW || !self.index.is_empty() {
            let hash = |&at: &u32| heap.hash_key(self.keys[at as usize], self.seed);
            for at in self.index.len() as u32..self.keys.len() as u32 {
                self.index.insert_unique(hash(&at), at, hash);
            }
        }
    }

    /// Gives the key and its value. The last entry takes their place.
    pub fn remove(&mut self, at: usize, heap: &Heap) -> (Value, Value) {
        let last = self.keys.len() - 1;
        if !self.index.is_empty() {
            let hash = |&at: &u32| heap.hash_key(self.keys[at as usize], self.seed);
            let (at, last) = (at as u32, last as u32);
            self.index.find_entry(hash(&at), |&own| own == at).into_iter().for_each(|entry| _ = entry.remove());
            self.index.find_mut(hash(&last), |&own| own == last).into_iter().for_each(|own| *own = at);
        }
        let entry =
            (self.keys.swap_remove(at), if self.values.is_empty() { Value::ZERO } else { self.values.swap_remove(at) });
        // A copy takes as long as the index has buckets.
        if last < self.index.capacity() / 16 {
            self.index.shrink_to(2 * last, |&at| heap.hash_key(self.keys[at as usize], self.seed));
            self.keys.shrink_to(2 * last);
            self.values.shrink_to(2 * last);
        }
        entry
    }
}
