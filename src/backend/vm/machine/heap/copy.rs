//! Copies a value from one heap to another. What was shared stays shared.
//!
//! Copying all that a process can reach to a new heap is also how it gets rid of rings of cells.

use super::{Heap, Object, bytes};
use crate::backend::vm::machine::value::{RECORD, Stop, Value};
use rustc_hash::FxHashMap;

/// Below this many bytes, rings are left alone.
const SMALL: usize = 16 << 20;

/// A value on its way between processes, with a heap of its own if it needs one.
pub struct Message {
    value: Value,
    heap: Option<Box<Heap>>,
}

impl Heap {
    pub fn new_message(&self, value: Value) -> Message {
        let mut heap = value.is_counted().then(|| Box::new(Self::new(self.statics.clone())));
        Message { value: heap.as_mut().map_or(value, |heap| heap.import(self, value)), heap }
    }

    pub fn read_message(&mut self, message: Message) -> Value {
        message.heap.map_or(message.value, |heap| self.import(&heap, message.value))
    }

    /// Replaces values of another heap by copies, which share what the values shared.
    pub fn import_all<'v>(&mut self, from: &Self, values: impl Iterator<Item = &'v mut Value>) {
        let mut copier = Copier::new(from, self);
        values.for_each(|value| *value = copier.copy(*value));
    }

    pub fn import(&mut self, from: &Self, value: Value) -> Value {
        Copier::new(from, self).copy(value)
    }

    /// Takes the value. A cell is a record of one field that changes for all its owners, so only this can make a ring.
    pub fn set_cell(&mut self, cell: Value, value: Value) -> Result<(), Stop> {
        if value.is_counted() {
            self.collect_at.get_or_insert(SMALL);
        }
        self.set_field(cell, 0, value)
    }

    pub fn wants_collection(&self) -> bool {
        self.collect_at.is_some_and(|size| self.size() >= size)
    }

    /// Keeps only what the roots reach. `each_root` must replace every root by the copy that it is given for it.
    pub fn collect(&mut self, each_root: impl FnOnce(&mut dyn FnMut(Value) -> Value)) {
        let old = std::mem::replace(self, Self::new(self.statics.clone()));
        let mut copier = Copier::new(&old, self);
        each_root(&mut |root| copier.copy(root));
        self.collect_at = Some(SMALL.max(2 * self.size()));
    }
}

struct Copier<'a> {
    from: &'a Heap,
    to: &'a mut Heap,
    /// The copies of values that have several owners.
    copies: FxHashMap<Value, Value>,
    unfilled: Vec<(Value, Value)>,
}

impl<'a> Copier<'a> {
    fn new(from: &'a Heap, to: &'a mut Heap) -> Self {
        Self { from, to, copies: FxHashMap::default(), unfilled: Vec::new() }
    }

    fn copy(&mut self, value: Value) -> Value {
        let copy = self.shallow_copy(value);
        while let Some((original, copy)) = self.unfilled.pop() {
            self.fill(original, copy);
        }
        copy
    }

    /// The copy of a value, whose parts may be filled in later.
    fn shallow_copy(&mut self, value: Value) -> Value {
        if !value.is_counted() {
            return value;
        }
        let is_shared = !self.from.is_unique(value);
        if is_shared && let Some(copy) = self.copies.get(&value) {
            return self.to.share(*copy);
        }
        let copy = match self.from.object(value) {
            Object::Vacant => self.to.blank_record(value.variant(), value.record_length()),
            Object::Big(number) => self.to.add(Object::Big(number.clone())),
            Object::Bytes(buffer) => self.to.new_buffer(buffer.bytes[bytes::range(value)].to_vec()),
            Object::File(file) => self.to.add(Object::File(file.clone())),
            Object::Flat(elements) => self.to.add(Object::Flat(elements.clone())),
            Object::Tree(tree) => self.to.add(Object::Tree(*tree)),
            Object::Table(table) => self.to.add(Object::Table(table.clone())),
            Object::Mailbox(mailbox) => self.to.new_mailbox(mailbox.clone()),
        };
        self.unfilled.push((value, copy));
        if is_shared {
            self.copies.insert(value, copy);
        }
        copy
    }

    fn fill(&mut self, original: Value, copy: Value) {
        if original.kind() == RECORD {
            for index in 0..original.record_length() {
                let field = self.shallow_copy(self.from.cells[original.address() + 1 + index]);
                self.to.initialise(copy, index, field);
            }
            return;
        }
        let mut object = std::mem::take(&mut self.to.objects[copy.slot()]);
        match &mut object {
            Object::Flat(elements) => elements.iter_mut().for_each(|element| *element = self.shallow_copy(*element)),
            Object::Tree(tree) => tree.root = self.shallow_copy(tree.root),
            Object::Table(table) => table.parts_mut().for_each(|part| *part = self.shallow_copy(*part)),
            Object::Vacant | Object::Big(_) | Object::Bytes(_) | Object::Mailbox(_) | Object::File(_) => {}
        }
        self.to.objects[copy.slot()] = object;
    }
}
