//! Bytes. Long ones are a range of a buffer, which only ever grows at its end. So a slice copies nothing, and appending
//! to the latest result is done in place, as for [text](super::text).

use super::{Heap, Object};
use crate::backend::vm::machine::value::{SHORT, SHORT_BYTES, Stop, Value};
use std::ops::{Deref, Range};

/// Where a range starts is kept in the bits of its tag between the kind and the slot.
const START_SHIFT: u32 = 4;
const MAX_START: usize = (u32::MAX >> START_SHIFT) as usize;

/// The bytes of a value.
pub enum Bytes<'a> {
    Short([u8; SHORT_BYTES + 1], usize),
    Long(&'a [u8]),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Short(bytes, length) => &bytes[..*length],
            Self::Long(bytes) => bytes,
        }
    }
}

/// Where long bytes lie in their buffer.
#[inline(always)]
pub(super) fn range(value: Value) -> Range<usize> {
    let start = (value.tag as u32 >> START_SHIFT) as usize;
    start..start + value.long_length()
}

impl Heap {
    pub fn new_bytes(&mut self, bytes: Vec<u8>) -> Result<Value, Stop> {
        self.make_room(bytes.len())?;
        Ok(Value::short(&bytes).unwrap_or_else(|| self.new_byte_buffer(bytes)))
    }

    pub(super) fn new_byte_buffer(&mut self, bytes: Vec<u8>) -> Value {
        let length = bytes.len();
        self.add(Object::Bytes(bytes)).with_length(length)
    }

    #[inline(always)]
    pub fn bytes(&self, value: Value) -> Result<Bytes<'_>, Stop> {
        match self.object(value) {
            Object::Bytes(buffer) => Ok(Bytes::Long(&buffer[range(value)])),
            _ if value.kind() == SHORT => Ok(Bytes::Short(value.packed().to_be_bytes(), value.short_length())),
            _ => Err(Stop::Damaged),
        }
    }

    #[inline(always)]
    pub fn byte_at(&self, value: Value, position: Value) -> Option<u8> {
        self.bytes(value).ok()?.get(position.as_number::<usize>().ok()?).copied()
    }

    /// What `read` makes of the bytes from a position on.
    #[inline(always)]
    pub fn with_bytes_from<T>(
        &self,
        value: Value,
        from: Value,
        read: impl FnOnce(usize, &[u8]) -> T,
    ) -> Result<T, Stop> {
        let from = from.as_number()?;
        Ok(read(from, self.bytes(value)?.get(from..).ok_or(Stop::Damaged)?))
    }

    pub fn text_to_bytes(&mut self, text: Value) -> Result<Value, Stop> {
        if text.kind() == SHORT { Ok(text) } else { self.new_bytes(self.text(text)?.bytes().to_vec()) }
    }

    pub fn bytes_to_text(&mut self, value: Value, from: usize, to: usize) -> Result<Value, Stop> {
        let bytes = self.bytes(value)?;
        let piece = bytes.get(from..to).ok_or(Stop::Damaged)?;
        match Value::short(piece) {
            Some(short) => Ok(short),
            None => self.new_text(str::from_utf8(piece).or(Err(Stop::Damaged))?.to_owned()),
        }
    }

    pub fn slice_bytes(&mut self, value: Value, from: usize, to: usize) -> Result<Value, Stop> {
        let bytes = self.bytes(value)?;
        let piece = bytes.get(from..to).ok_or(Stop::Damaged)?;
        if let Some(short) = Value::short(piece) {
            Ok(short)
        } else if range(value).start + from > MAX_START {
            self.new_bytes(piece.to_vec())
        } else {
            let moved = Value { tag: value.tag + ((from as u64) << START_SHIFT), ..value };
            Ok(self.share(moved.with_length(to - from)))
        }
    }

    pub fn concatenate_bytes(&mut self, left: Value, right: Value) -> Result<Value, Stop> {
        let (kept, added) = (self.bytes(left)?.len(), self.bytes(right)?.len());
        // A slice that has left most of its buffer behind moves out, or a queue of bytes would grow for ever.
        let is_latest = |buffer: &[u8]| buffer.len() == range(left).end && range(left).start <= kept;
        let is_right_apart = !right.is_counted() || right.slot() != left.slot();
        if !(matches!(self.object(left), Object::Bytes(buffer) if is_latest(buffer)) && is_right_apart) {
            self.make_room(kept + added)?;
            return self.new_bytes([&*self.bytes(left)?, &*self.bytes(right)?].concat());
        }
        self.make_room(added)?;
        let mut object = std::mem::take(&mut self.objects[left.slot()]);
        if let Object::Bytes(buffer) = &mut object {
            buffer.extend_from_slice(&self.bytes(right)?);
        }
        self.objects[left.slot()] = object;
        self.outside += added;
        Ok(self.share(left.with_length(kept + added)))
    }

    pub fn join_bytes(&mut self, pieces: Value) -> Result<Value, Stop> {
        let length = self.elements(pieces).map(|piece| Ok(self.bytes(piece)?.len())).sum::<Result<_, _>>()?;
        self.make_room(length)?;
        let mut joined = Vec::with_capacity(length);
        for piece in self.elements(pieces) {
            joined.extend_from_slice(&self.bytes(piece)?);
        }
        self.new_bytes(joined)
    }

    pub fn spell_digits(&mut self, value: Value, width: usize, table: Value) -> Result<Value, Stop> {
        let (bytes, table) = (self.bytes(value)?, self.bytes(table)?);
        if !(1..=8).contains(&width) || table.len() != 1 << width {
            return Err(Stop::Damaged);
        }
        let count = (8 * bytes.len()).div_ceil(width);
        self.make_room(count)?;
        let (bytes, table): (&[u8], &[u8]) = (&bytes, &table);
        let digit = |bit: usize| {
            let pair = usize::from(bytes[bit / 8]) << 8 | bytes.get(bit / 8 + 1).map_or(0, |next| usize::from(*next));
            table[pair >> (16 - width - bit % 8) & (table.len() - 1)]
        };
        self.new_bytes((0..count).map(|index| digit(index * width)).collect())
    }

    pub fn read_digits(&mut self, value: Value, width: usize, table: Value) -> Result<Value, Stop> {
        let (digits, table) = (self.bytes(value)?, self.bytes(table)?);
        let table = table.first_chunk::<256>().filter(|_| (1..=8).contains(&width)).ok_or(Stop::Damaged)?;
        let (mut bytes, mut bits, mut held) = (Vec::with_capacity(digits.len() * width / 8), 0, 0);
        for &digit in digits.iter() {
            (bits, held) = (bits << width | u32::from(table[usize::from(digit)]), held + width);
            if held >= 8 {
                held -= 8;
                bytes.push((bits >> held) as u8);
            }
        }
        self.new_bytes(bytes)
    }

    /// How many bytes stand before the first whose flag is set.
    #[inline(always)]
    pub fn span(&self, bytes: &[u8], flags: Value) -> usize {
        let found = match self.object(flags) {
            Object::Flat(flags) if flags.len() == 256 => bytes.iter().position(|&it| flags[usize::from(it)].bits != 0),
            _ => bytes.iter().position(|&byte| self.element(flags, byte.into()) != Ok(Value::ZERO)),
        };
        found.unwrap_or(bytes.len())
    }
}
