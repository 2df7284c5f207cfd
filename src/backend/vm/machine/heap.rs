//! The memory of one process: counted records in one vector, and beside it the objects that Rust keeps for us.
//!
//! A method that is given a value only looks at it, unless it says that it takes it. A value that it returns belongs
//! to the caller. A value with one owner is changed in place, which nobody can tell from making a new one.

mod array;
mod bytes;
mod copy;
mod flat_table;
mod integer;
mod keys;
mod list;
mod mailbox;
mod positions;
mod search;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub use copy::Message;
pub use integer::Operation;
pub use mailbox::{Identity, Mailbox};
pub use text::code_size;

use super::value::{MAX_FIELDS, OBJECT, RECORD, Stop, Value};
use crate::backend::vm::bytecode::Constant;
use num_bigint::BigInt;
use std::fs::File;
use std::sync::Arc;

/// The most bytes that one process may hold.
const LIMIT: usize = 4 << 30;

pub struct Heap {
    /// Each block is a header and then the fields. The header's `tag` is the count of owners; in a free block,
    /// its `bits` are the address of the next. Nothing lives at address 0.
    cells: Vec<Value>,
    /// The first free block of each length.
    free: Vec<u32>,
    objects: Vec<Object>,
    vacant: Vec<u32>,
    /// The bytes that the objects hold.
    outside: usize,
    /// Values without an owner, whose fields have yet to be let go of.
    dead: Vec<Value>,
    /// The size at which to look for rings of cells, which counting cannot free. `None` until there may be one.
    collect_at: Option<usize>,
    statics: Arc<[Constant]>,
    /// For each long literal, up to the last one that was asked for a position.
    static_positions: Vec<positions::Positions>,
}

#[derive(Default)]
enum Object {
    #[default]
    Vacant,
    Big(BigInt),
    Bytes(bytes::Buffer),
    Flat(Vec<Value>),
    Tree(array::Tree),
    Table(Box<flat_table::Table>),
    Mailbox(Arc<Mailbox>),
    /// `None` once it is closed.
    File(Option<Arc<File>>),
}

impl Object {
    fn size(&self) -> usize {
        match self {
            Self::Big(number) => number.bits() as usize / 8,
            Self::Bytes(buffer) => buffer.bytes.len(),
            Self::Flat(elements) => size_of_val(&elements[..]),
            Self::Table(table) => table.size(),
            Self::Vacant | Self::Tree(_) | Self::Mailbox(_) | Self::File(_) => 0,
        }
    }
}

impl Heap {
    /// The new constants start with the old ones.
    pub fn extend_statics(&mut self, statics: Arc<[Constant]>) {
        self.statics = statics;
    }

    pub fn new(statics: Arc<[Constant]>) -> Self {
        Self {
            cells: vec![],
            free: vec![],
            objects: vec![],
            vacant: vec![],
            outside: 0,
            dead: vec![],
            collect_at: None,
            statics,
            static_positions: vec![],
        }
    }

    /// Asked before anything large is made, and at the end of each time slice.
    pub fn make_room(&self, bytes: usize) -> Result<(), Stop> {
        if self.size().saturating_add(bytes) < LIMIT { Ok(()) } else { Err(Stop::OutOfMemory) }
    }

    fn size(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.objects[..]) + self.outside
    }

    /// Adds an owner.
    #[inline(always)]
    pub fn share(&mut self, value: Value) -> Value {
        if value.is_counted() {
            self.cells[value.address()].tag += 1;
        }
        value
    }

    /// Takes a value, and lets go of it.
    #[inline(always)]
    pub fn release(&mut self, value: Value) {
        if value.is_counted() && self.drop_owner(value) {
            self.destroy(value);
        }
    }

    /// Says whether that was the last owner.
    #[inline(always)]
    fn drop_owner(&mut self, value: Value) -> bool {
        let count = &mut self.cells[value.address()].tag;
        *count -= 1;
        *count == 0
    }

    /// Needs a counted value.
    #[inline(always)]
    pub fn is_unique(&self, value: Value) -> bool {
        self.cells[value.address()].tag == 1
    }

    #[inline(never)]
    fn destroy(&mut self, mut value: Value) {
        loop {
            let mut next = None;
            if value.kind() == RECORD {
                for address in value.address() + 1..value.address() + 1 + value.record_length() {
                    let field = self.cells[address];
                    if field.is_counted() && self.drop_owner(field) {
                        self.dead.extend(next.replace(field));
                    }
                }
                self.recycle(value.address(), value.record_length());
            } else {
                self.destroy_object(value);
            }
            let Some(next) = next.or_else(|| self.dead.pop()) else { return };
            value = next;
        }
    }

    #[inline(never)]
    fn destroy_object(&mut self, value: Value) {
        let object = self.remove(value);
        let mut release = |part: Value| {
            if part.is_counted() && self.drop_owner(part) {
                self.dead.push(part);
            }
        };
        match &object {
            Object::Flat(elements) => elements.iter().copied().for_each(release),
            Object::Tree(tree) => release(tree.root),
            Object::Table(table) => table.parts().for_each(release),
            Object::Vacant | Object::Big(_) | Object::Bytes(_) | Object::Mailbox(_) | Object::File(_) => {}
        }
    }

    /// A block with one owner, whose fields the caller must all set.
    #[inline(always)]
    fn allocate(&mut self, length: usize) -> usize {
        match self.free.get_mut(length) {
            Some(first) if *first != 0 => {
                let address = *first as usize;
                let header = &mut self.cells[address];
                *first = header.bits as u32;
                header.tag = 1;
                address
            }
            _ => self.extend(length),
        }
    }

    #[inline(never)]
    fn extend(&mut self, length: usize) -> usize {
        if self.free.len() <= length {
            self.free.resize(length + 1, 0);
        }
        let address = self.cells.len().max(1);
        self.cells.resize(address + 1 + length, Value::ZERO);
        self.cells[address].tag = 1;
        address
    }

    #[inline(always)]
    fn recycle(&mut self, address: usize, length: usize) {
        self.cells[address].bits = std::mem::replace(&mut self.free[length], address as u32).into();
    }

    fn add(&mut self, object: Object) -> Value {
        self.outside += object.size();
        let slot = self.vacant.pop().unwrap_or_else(|| {
            self.objects.push(Object::Vacant);
            self.objects.len() as u32 - 1
        });
        self.objects[slot as usize] = object;
        Value { tag: OBJECT | u64::from(slot) << 32, bits: self.allocate(0) as u64 }
    }

    /// Takes the last reference to an object.
    fn remove(&mut self, value: Value) -> Object {
        let object = std::mem::take(&mut self.objects[value.slot()]);
        self.outside -= object.size();
        self.vacant.push(value.slot() as u32);
        self.recycle(value.address(), 0);
        object
    }

    #[inline(always)]
    fn object(&self, value: Value) -> &Object {
        if value.kind() == OBJECT { &self.objects[value.slot()] } else { &Object::Vacant }
    }

    /// A record whose fields the caller must all `initialise`.
    #[inline(always)]
    pub fn blank_record(&mut self, variant: u32, length: usize) -> Value {
        debug_assert!(length <= MAX_FIELDS);
        Value { tag: RECORD | (length as u64) << 8 | u64::from(variant) << 32, bits: self.allocate(length) as u64 }
    }

    /// Takes `field`.
    #[inline(always)]
    pub fn initialise(&mut self, record: Value, index: usize, field: Value) {
        self.cells[record.address() + 1 + index] = field;
    }

    /// Takes the fields.
    #[inline(always)]
    pub fn record(&mut self, variant: u32, fields: &[Value]) -> Value {
        let record = self.blank_record(variant, fields.len());
        let cells = &mut self.cells[record.address() + 1..][..fields.len()];
        cells.iter_mut().zip(fields).for_each(|(cell, field)| *cell = *field);
        record
    }

    /// The field still belongs to the record.
    #[inline(always)]
    pub fn field(&self, record: Value, index: usize) -> Result<Value, Stop> {
        if index < record.field_count() { Ok(self.cells[record.address() + 1 + index]) } else { Err(Stop::Damaged) }
    }

    /// A field that its record's owner will not read again.
    #[inline(always)]
    pub fn take_field(&mut self, record: Value, index: usize) -> Result<Value, Stop> {
        let field = self.field(record, index)?;
        if self.is_unique(record) {
            self.initialise(record, index, Value::ZERO);
            Ok(field)
        } else {
            Ok(self.share(field))
        }
    }

    /// Takes a record, and gives two of its fields.
    #[inline(always)]
    pub fn unpack(&mut self, record: Value, i: usize, j: usize) -> Result<(Value, Value), Stop> {
        let (first, second) = (self.field(record, i)?, self.field(record, j)?);
        if record.record_length() == 2 && i != j && self.is_unique(record) {
            self.recycle(record.address(), 2);
        } else {
            self.share(first);
            self.share(second);
            self.release(record);
        }
        Ok((first, second))
    }

    /// Takes a record, and hands over the fields whose bits are set in `mask`.
    #[inline(always)]
    pub fn unpack_all(&mut self, record: Value, mask: u32, mut give: impl FnMut(&mut Self, Value)) -> Result<(), Stop> {
        self.field(record, (mask | 1).ilog2() as usize)?;
        let (is_unique, mut mask) = (self.drop_owner(record), mask);
        for address in record.address() + 1..record.address() + 1 + record.record_length() {
            let field = self.cells[address];
            if mask & 1 != 0 {
                let field = if is_unique { field } else { self.share(field) };
                give(self, field);
            } else if is_unique {
                self.release(field);
            }
            mask >>= 1;
        }
        if is_unique {
            self.recycle(record.address(), record.record_length());
        }
        Ok(())
    }

    /// Takes the record and the field.
    #[inline(always)]
    pub fn with_field(&mut self, record: Value, index: usize, field: Value) -> Result<Value, Stop> {
        self.field(record, index)?;
        let record = self.make_unique(record);
        self.set_field(record, index, field)?;
        Ok(record)
    }

    /// Takes the field. Every owner of the record sees the change.
    #[inline(always)]
    pub fn set_field(&mut self, record: Value, index: usize, field: Value) -> Result<(), Stop> {
        let old = self.field(record, index)?;
        self.initialise(record, index, field);
        self.release(old);
        Ok(())
    }

    /// Takes a record, and gives an equal one with no other owner.
    #[inline(always)]
    fn make_unique(&mut self, record: Value) -> Value {
        if self.is_unique(record) { record } else { self.duplicate(record) }
    }

    #[inline(never)]
    fn duplicate(&mut self, record: Value) -> Value {
        let copy = self.blank_record(record.variant(), record.record_length());
        for index in 0..record.record_length() {
            let field = self.share(self.cells[record.address() + 1 + index]);
            self.initialise(copy, index, field);
        }
        self.drop_owner(record);
        copy
    }

    /// Takes the elements.
    pub fn list(&mut self, elements: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>) -> Value {
        elements.into_iter().rfold(Value::ZERO, |tail, head| self.record(0, &[head, tail]))
    }

    /// The elements still belong to the list.
    pub fn elements(&self, mut list: Value) -> impl Iterator<Item = Value> {
        // Only damaged code can make a ring, and no true list is longer than the heap.
        (0..self.cells.len()).map_while(move |_| {
            let head = self.field(list, 0).ok()?;
            list = self.field(list, 1).ok()?;
            Some(head)
        })
    }

    pub fn new_mailbox(&mut self, mailbox: Arc<Mailbox>) -> Value {
        self.add(Object::Mailbox(mailbox))
    }

    pub fn mailbox(&self, value: Value) -> Result<&Arc<Mailbox>, Stop> {
        if let Object::Mailbox(mailbox) = self.object(value) { Ok(mailbox) } else { Err(Stop::Damaged) }
    }

    pub fn new_file(&mut self, file: File) -> Value {
        self.add(Object::File(Some(Arc::new(file))))
    }

    pub fn file(&self, value: Value) -> Result<Arc<File>, Stop> {
        if let Object::File(Some(file)) = self.object(value) { Ok(file.clone()) } else { Err(Stop::Damaged) }
    }

    pub fn close_file(&mut self, value: Value) -> Result<(), Stop> {
        self.file(value).map(|_| self.objects[value.slot()] = Object::File(None))
    }
}
