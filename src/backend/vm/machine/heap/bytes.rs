//! Bytes, and so text. Long ones are a range of a constant or of a buffer, which only ever grows at its end. So a slice
//! copies nothing, and appending to the latest result is done in place, even while earlier ones are still in use.

use super::positions::Positions;
use super::{Heap, Object};
use crate::backend::vm::bytecode::Constant;
use crate::backend::vm::machine::value::{OBJECT, SHORT, SHORT_BYTES, STATIC, Stop, Value};
use std::ops::{Deref, Range};

pub struct Buffer {
    pub bytes: Vec<u8>,
    pub positions: Positions,
}

/// Where a range starts is kept in the bits of its tag between the kind and the slot.
const START_SHIFT: u32 = 4;
const MAX_START: usize = (u32::MAX >> START_SHIFT) as usize;
const FIRST_CAPACITY: usize = 56;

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
        Ok(Value::short(&bytes).unwrap_or_else(|| self.new_buffer(bytes)))
    }

    pub(super) fn new_buffer(&mut self, bytes: Vec<u8>) -> Value {
        let length = bytes.len();
        self.add(Object::Bytes(Buffer { bytes, positions: Positions::default() })).with_length(length)
    }

    /// All that long bytes are a range of.
    #[inline(always)]
    fn buffer(&self, value: Value) -> Result<&[u8], Stop> {
        match self.object(value) {
            Object::Bytes(buffer) => Ok(&buffer.bytes),
            _ => match (value.kind(), self.statics.get(value.address())) {
                (STATIC, Some(Constant::Str(text))) => Ok(text.as_bytes()),
                _ => Err(Stop::Damaged),
            },
        }
    }

    #[inline(always)]
    pub fn bytes(&self, value: Value) -> Result<Bytes<'_>, Stop> {
        if value.kind() == SHORT {
            return Ok(Bytes::Short(value.packed().to_be_bytes(), value.short_length()));
        }
        self.buffer(value)?.get(range(value)).map(Bytes::Long).ok_or(Stop::Damaged)
    }

    #[inline(always)]
    pub fn byte_at(&self, value: Value, position: Value) -> Option<u8> {
        self.bytes(value).ok()?.get(position.as_number::<usize>().ok()?).copied()
    }

    #[inline(never)]
    pub fn has_at(&self, value: Value, position: Value, part: Value) -> Result<Value, Stop> {
        let (bytes, from) = (self.bytes(value)?, position.as_number::<usize>()?);
        if part.kind() == SHORT && bytes.len().saturating_sub(from) >= part.short_length() {
            return Ok(Value::bool(self.short_piece(value, from..from + part.short_length())? == Some(part)));
        }
        Ok(Value::bool(bytes.get(from..).ok_or(Stop::Damaged)?.starts_with(&self.bytes(part)?)))
    }

    #[inline(never)]
    pub fn find_from(&self, value: Value, from: Value, part: Value) -> Result<Option<usize>, Stop> {
        let (bytes, from) = (self.bytes(value)?, from.as_number::<usize>()?);
        let found = super::text::find(bytes.get(from..).ok_or(Stop::Damaged)?, &self.bytes(part)?);
        Ok(found.map(|found| from + found))
    }

    #[inline(never)]
    pub fn scan(&self, value: Value, from: Value, flags: Value) -> Result<Value, Stop> {
        let (bytes, from) = (self.bytes(value)?, from.as_number::<usize>()?);
        Ok(Value::int((from + self.span(bytes.get(from..).ok_or(Stop::Damaged)?, flags)) as i64))
    }

    /// A piece as a value, if it is short. It reads 16 bytes at once where it can.
    #[inline(always)]
    pub(super) fn short_piece(&self, value: Value, piece: Range<usize>) -> Result<Option<Value>, Stop> {
        if piece.start > piece.end || piece.end > value.size() {
            return Err(Stop::Damaged);
        }
        if piece.len() > SHORT_BYTES {
            return self.buffer(value).map(|_| None);
        }
        let packed = if value.kind() == SHORT {
            value.packed() << (8 * piece.start)
        } else {
            let rest = self.buffer(value)?.get(range(value).start + piece.start..).ok_or(Stop::Damaged)?;
            let Some(&sixteen) = rest.first_chunk() else { return Ok(rest.get(..piece.len()).and_then(Value::short)) };
            u128::from_be_bytes(sixteen)
        };
        Ok(Some(Value::from_packed(packed & !(u128::MAX >> (8 * piece.len())), piece.len())))
    }

    pub fn slice_bytes(&mut self, value: Value, piece: Range<usize>) -> Result<Value, Stop> {
        if let Some(short) = self.short_piece(value, piece.clone())? {
            Ok(short)
        } else if range(value).start + piece.start > MAX_START {
            self.new_bytes(self.bytes(value)?[piece].to_vec())
        } else {
            let moved = Value { tag: value.tag + ((piece.start as u64) << START_SHIFT), ..value };
            Ok(self.share(moved.with_length(piece.len())))
        }
    }

    /// Takes both operands.
    #[inline(always)]
    pub fn concatenate(&mut self, left: Value, right: Value) -> Result<Value, Stop> {
        let length = left.short_length() + right.short_length();
        if left.kind() == SHORT && right.kind() == SHORT && length <= SHORT_BYTES {
            return Ok(Value::from_packed(
                left.packed() | (right.packed() & !0xff) >> (8 * left.short_length()),
                length,
            ));
        }
        self.append_short(left, right).map_or_else(|| self.concatenate_long(left, right), Ok)
    }

    /// The commonest append: a short piece, to the latest result, which has room.
    #[inline(never)]
    fn append_short(&mut self, left: Value, right: Value) -> Option<Value> {
        if left.kind() != OBJECT || right.kind() != SHORT {
            return None;
        }
        let Object::Bytes(Buffer { bytes, .. }) = &mut self.objects[left.slot()] else { return None };
        if bytes.len() != range(left).end || bytes.capacity() - bytes.len() <= SHORT_BYTES {
            return None;
        }
        bytes.extend_from_slice(&right.packed().to_be_bytes());
        bytes.truncate(range(left).end + right.short_length());
        self.outside += right.short_length();
        (self.outside < super::LIMIT).then(|| left.with_length(left.long_length() + right.short_length()))
    }

    #[inline(never)]
    fn concatenate_long(&mut self, left: Value, right: Value) -> Result<Value, Stop> {
        let (kept, added) = (self.bytes(left)?.len(), self.bytes(right)?.len());
        if kept == 0 || added == 0 {
            return Ok(if kept == 0 { right } else { left });
        }
        // A slice that has left most of its buffer behind moves out, or a queue of bytes would grow for ever.
        let is_latest = |buffer: &[u8]| buffer.len() == range(left).end && range(left).start <= kept;
        let is_right_apart = !right.is_counted() || right.slot() != left.slot();
        let result = if matches!(self.object(left), Object::Bytes(it) if is_latest(&it.bytes)) && is_right_apart {
            self.make_room(added)?;
            let mut object = std::mem::take(&mut self.objects[left.slot()]);
            if let Object::Bytes(buffer) = &mut object {
                buffer.bytes.extend_from_slice(&self.bytes(right)?);
            }
            self.objects[left.slot()] = object;
            self.outside += added;
            left.with_length(kept + added)
        } else {
            self.make_room(kept + added)?;
            // What has just outgrown a value is likely to grow a little more.
            let mut bytes = Vec::with_capacity((kept + added).max(FIRST_CAPACITY));
            bytes.extend_from_slice(&self.bytes(left)?);
            bytes.extend_from_slice(&self.bytes(right)?);
            self.release(left);
            self.new_buffer(bytes)
        };
        self.release(right);
        Ok(result)
    }

    pub fn join(&mut self, pieces: Value, separator: Value) -> Result<Value, Stop> {
        let separator = self.bytes(separator)?;
        let sizes = self.elements(pieces).map(|piece| Ok(self.bytes(piece)?.len() + separator.len()));
        let size = sizes.sum::<Result<usize, _>>()?;
        self.make_room(size)?;
        let mut joined = Vec::with_capacity(size + SHORT_BYTES + 1);
        for piece in self.elements(pieces) {
            match self.bytes(piece)? {
                Bytes::Long(bytes) => joined.extend_from_slice(bytes),
                // A copy of a known size needs no call.
                Bytes::Short(bytes, length) => {
                    joined.extend_from_slice(&bytes);
                    joined.truncate(joined.len() - bytes.len() + length);
                }
            }
            separator.iter().for_each(|&byte| joined.push(byte));
        }
        joined.truncate(size.saturating_sub(separator.len()));
        self.new_bytes(joined)
    }

    /// The number that a piece spells, or -1 unless it is one or more ASCII digits.
    pub fn read_number(&mut self, value: Value, piece: Range<usize>) -> Result<Value, Stop> {
        const DIGITS_THAT_FIT: usize = 18;
        let bytes = self.bytes(value)?;
        let digits = bytes.get(piece).ok_or(Stop::Damaged)?;
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            Ok(Value::int(-1))
        } else if digits.len() <= DIGITS_THAT_FIT {
            Ok(Value::int(digits.iter().fold(0, |number, digit| 10 * number + i64::from(digit - b'0'))))
        } else {
            Ok(self.new_integer(num_bigint::BigInt::parse_bytes(digits, 10).ok_or(Stop::Damaged)?))
        }
    }

    pub fn spell_digits(&mut self, value: Value, width: usize, table: Value) -> Result<Value, Stop> {
        let (bytes, table) = (self.bytes(value)?, self.bytes(table)?);
        if !(1..=8).contains(&width) || table.len() != 1 << width {
            return Err(Stop::Damaged);
        }
        let count = (8 * bytes.len()).div_ceil(width);
        self.make_room(count)?;
        let (bytes, table): (&[u8], &[u8]) = (&bytes, &table);
        if let Ok(table) = <&[u8; 256]>::try_from(table) {
            let changed = || bytes.iter().map(|&byte| table[usize::from(byte)]);
            if bytes.len() <= SHORT_BYTES {
                let packed = changed().enumerate().map(|(at, byte)| u128::from(byte) << (120 - 8 * at)).sum();
                return Ok(Value::from_packed(packed, bytes.len()));
            }
            return self.new_bytes(changed().collect());
        }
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
    fn span(&self, bytes: &[u8], flags: Value) -> usize {
        let found = match self.object(flags) {
            Object::Flat(flags) if flags.len() == 256 => bytes.iter().position(|&it| flags[usize::from(it)].bits != 0),
            _ => bytes.iter().position(|&byte| self.element(flags, byte.into()) != Ok(Value::ZERO)),
        };
        found.unwrap_or(bytes.len())
    }
}
