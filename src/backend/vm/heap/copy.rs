//! Copies a value from one heap to another. What was shared stays shared, so a copy is never larger.

use super::{Heap, Object};
use crate::backend::vm::value::{RECORD, Value};
use rustc_hash::FxHashMap;

/// A value on its way between processes, with a heap of its own if it needs one.
pub struct Parcel {
    value: Value,
    heap: Option<Box<Heap>>,
}

impl Heap {
    pub fn wrap(&self, value: Value) -> Parcel {
        let mut heap = value.is_counted().then(|| Box::new(Self::new(self.statics.clone())));
        Parcel { value: heap.as_mut().map_or(value, |heap| heap.import(self, value)), heap }
    }

    pub fn open(&mut self, parcel: Parcel) -> Value {
        parcel.heap.map_or(parcel.value, |heap| self.import(&heap, parcel.value))
    }

    pub fn import(&mut self, from: &Self, value: Value) -> Value {
        let mut copier = Copier { from, to: self, copies: FxHashMap::default(), unfilled: Vec::new() };
        let copy = copier.shell(value);
        while let Some((original, copy)) = copier.unfilled.pop() {
            copier.fill(original, copy);
        }
        copy
    }
}

struct Copier<'a> {
    from: &'a Heap,
    to: &'a mut Heap,
    /// The copies of values that have several owners, by their `bits`.
    copies: FxHashMap<u64, Value>,
    unfilled: Vec<(Value, Value)>,
}

impl Copier<'_> {
    /// The copy of a value, whose parts may be filled in later.
    fn shell(&mut self, value: Value) -> Value {
        if !value.is_counted() {
            return value;
        }
        let is_shared = !self.from.is_unique(value);
        if is_shared && let Some(copy) = self.copies.get(&value.bits) {
            return self.to.share(*copy);
        }
        let copy = match self.from.object(value) {
            Object::Vacant => self.to.blank_record(value.variant(), value.record_length()),
            Object::Big(number) => self.to.add(Object::Big(number.clone())),
            Object::Text(_) => self.to.new_buffer(self.from.string(value).unwrap_or_default()),
            Object::Flat(elements) => self.to.add(Object::Flat(elements.clone())),
            Object::Tree(tree) => self.to.add(Object::Tree(*tree)),
            Object::Mailbox(mailbox) => self.to.new_mailbox(mailbox.clone()),
        };
        self.unfilled.push((value, copy));
        if is_shared {
            self.copies.insert(value.bits, copy);
        }
        copy
    }

    fn fill(&mut self, original: Value, copy: Value) {
        if original.kind() == RECORD {
            for index in 0..original.record_length() {
                let field = self.shell(self.from.cells[original.address() + 1 + index]);
                self.to.initialise(copy, index, field);
            }
            return;
        }
        let mut object = std::mem::take(&mut self.to.objects[copy.slot()]);
        match &mut object {
            Object::Flat(elements) => elements.iter_mut().for_each(|element| *element = self.shell(*element)),
            Object::Tree(tree) => tree.root = self.shell(tree.root),
            Object::Vacant | Object::Big(_) | Object::Text(_) | Object::Mailbox(_) => {}
        }
        self.to.objects[copy.slot()] = object;
    }
}
