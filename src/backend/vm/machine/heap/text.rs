//! Text, which is [bytes](super::bytes) of UTF-8. Only damaged code can make it ill-formed, so it is checked only where
//! Rust wants a `str`.

use super::bytes::{Bytes, range};
use super::positions::{self, Positions};
use super::{Heap, Object};
use crate::backend::vm::bytecode::Constant;
use crate::backend::vm::machine::value::{OBJECT, SHORT, STATIC, Stop, Value};
use std::cmp::Ordering;
use std::ops::{Deref, Range};

/// A shorter end of a text is copied, so that it does not keep the whole alive.
const SHARED_SUFFIX: usize = 256;
/// In bytes. A shorter text is searched before a faster search would have been prepared.
const NEAR: usize = 64;
const TOP_BITS: u128 = u128::from_be_bytes([0x80; 16]) & !0xff;

/// The characters of a value.
pub struct Text<'a>(Bytes<'a>);

impl Text<'_> {
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

impl Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        str::from_utf8(self.bytes()).unwrap_or_default()
    }
}

/// The first position at which a part stands.
#[inline]
pub fn find(bytes: &[u8], part: &[u8]) -> Option<usize> {
    match *part {
        [byte] => memchr::memchr(byte, bytes),
        [first, ..] if bytes.len() <= NEAR => {
            (0..bytes.len()).find(|&at| bytes[at] == first && bytes[at..].starts_with(part))
        }
        // The first candidate is often the part itself, which then needs no searcher.
        [first, ..] => {
            let from = memchr::memchr(first, bytes)?;
            let rest = &bytes[from..];
            if rest.starts_with(part) { Some(from) } else { Some(from + memchr::memmem::find(rest, part)?) }
        }
        [] => Some(0),
    }
}

impl Value {
    #[inline(always)]
    pub fn character(code: Self) -> Result<Self, Stop> {
        if code.bits < 0x80 {
            return Ok(Self::from_packed(u128::from(code.bits) << 120, 1));
        }
        let mut bytes = [0; 4];
        let size = char::from_u32(code.as_number()?).ok_or(Stop::Damaged)?.encode_utf8(&mut bytes).len();
        Ok(Self::from_packed(u128::from(u32::from_be_bytes(bytes)) << 96, size))
    }

    /// Of a text that is one character.
    #[inline(always)]
    pub fn code(self) -> Option<u32> {
        match (self.kind(), self.short_length()) {
            (SHORT, 1) => Some((self.bits >> 56) as u32),
            (SHORT, size @ 2..=4) if self.bits.leading_ones() as usize == size => {
                positions::decode(&self.bits.to_be_bytes())
            }
            _ => None,
        }
    }
}

impl Heap {
    pub fn new_text(&mut self, text: impl AsRef<str> + Into<String>) -> Result<Value, Stop> {
        Value::short(text.as_ref()).map_or_else(|| self.new_bytes(text.into().into_bytes()), Ok)
    }

    #[inline(always)]
    pub fn text(&self, value: Value) -> Result<Text<'_>, Stop> {
        self.bytes(value).map(Text)
    }

    pub fn string(&self, value: Value) -> Result<String, Stop> {
        Ok(self.text(value)?.to_owned())
    }

    /// Takes both operands.
    #[inline(always)]
    pub fn are_texts_equal(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        if left.kind() == SHORT && right.kind() == SHORT {
            return Ok(left == right);
        }
        Ok(self.compare_long(left, right)?.is_eq())
    }

    /// Takes both operands. Bytes of UTF-8 order as scalar values do.
    #[inline(always)]
    pub fn compare_texts(&mut self, left: Value, right: Value) -> Result<Ordering, Stop> {
        if left.kind() == SHORT && right.kind() == SHORT {
            return Ok(left.packed().cmp(&right.packed()));
        }
        self.compare_long(left, right)
    }

    #[inline(never)]
    fn compare_long(&mut self, left: Value, right: Value) -> Result<Ordering, Stop> {
        let order = self.bytes(left)?.cmp(&self.bytes(right)?);
        self.release(left);
        self.release(right);
        Ok(order)
    }

    /// A short text holds its first eight bytes as a number already.
    #[inline]
    pub fn text_prefix(&self, value: Value) -> Result<i64, Stop> {
        let head = match value.kind() {
            SHORT => value.bits,
            _ => u64::from_be_bytes(*self.bytes(value)?.first_chunk().ok_or(Stop::Damaged)?),
        };
        Ok((head >> 8).cast_signed())
    }

    /// The whole buffer of a long text, and what is known of it.
    #[inline(always)]
    fn positions(&mut self, value: Value) -> Result<(&[u8], &mut Positions), Stop> {
        if value.kind() == OBJECT
            && let Object::Bytes(buffer) = &mut self.objects[value.slot()]
        {
            return Ok((&buffer.bytes, &mut buffer.positions));
        }
        let (STATIC, Some(Constant::Str(text))) = (value.kind(), self.statics.get(value.address())) else {
            return Err(Stop::Damaged);
        };
        if self.static_positions.len() <= value.address() {
            self.static_positions.resize(value.address() + 1, Positions::default());
        }
        Ok((text.as_bytes(), &mut self.static_positions[value.address()]))
    }

    #[inline(never)]
    pub fn text_length(&mut self, value: Value) -> Result<usize, Stop> {
        if value.kind() == SHORT {
            let continuations = value.packed() & !(value.packed() << 1) & TOP_BITS;
            return Ok(value.short_length() - if continuations == 0 { 0 } else { continuations.count_ones() as usize });
        }
        let (buffer, positions) = self.positions(value)?;
        Ok(positions.length(buffer, range(value)))
    }

    /// The byte at which the character at a position starts, or else the size.
    #[inline(always)]
    fn offset(&mut self, value: Value, position: usize) -> Result<usize, Stop> {
        if value.kind() != SHORT {
            let (buffer, positions) = self.positions(value)?;
            Ok(positions.offset(buffer, range(value), position) - range(value).start)
        } else if value.packed() & TOP_BITS == 0 {
            Ok(position.min(value.short_length()))
        } else {
            Ok(positions::walk(&self.bytes(value)?, position))
        }
    }

    #[inline(never)]
    pub fn code_at(&mut self, value: Value, position: Value) -> Result<Option<u32>, Stop> {
        let Ok(position) = position.as_number() else { return Ok(None) };
        if value.kind() == SHORT {
            let offset = self.offset(value, position)?;
            return Ok(positions::decode(&self.bytes(value)?[offset..]));
        }
        let (buffer, positions) = self.positions(value)?;
        let offset = positions.offset(buffer, range(value), position);
        Ok(positions::decode(&buffer[offset..range(value).end]))
    }

    #[inline(always)]
    pub fn code_at_offset(&self, value: Value, offset: Value) -> Option<u32> {
        positions::decode(self.bytes(value).ok()?.get(offset.as_number::<usize>().ok()?..)?)
    }

    pub fn slice(&mut self, value: Value, from: usize, to: usize) -> Result<Value, Stop> {
        let piece = self.offset(value, from)?..self.offset(value, to)?;
        self.cut_text(value, piece)
    }

    /// Shares the buffer with a piece that is much of it, or is a long end of the text.
    #[inline(never)]
    pub fn cut_text(&mut self, value: Value, piece: Range<usize>) -> Result<Value, Stop> {
        if let Some(short) = self.short_piece(value, piece.clone())? {
            return Ok(short);
        }
        let is_long_end = piece.end == value.long_length() && piece.len() >= SHARED_SUFFIX;
        match self.object(value) {
            Object::Bytes(buffer) if piece.len() < buffer.bytes.len() / 4 && !is_long_end => {
                self.new_bytes(buffer.bytes[range(value)][piece].to_vec())
            }
            _ => self.slice_bytes(value, piece),
        }
    }

    pub fn count_characters(&self, value: Value, piece: Range<usize>) -> Result<Value, Stop> {
        Ok(Value::int(positions::count(self.bytes(value)?.get(piece).ok_or(Stop::Damaged)?) as i64))
    }

    pub fn find_text(&self, value: Value, part: Value) -> Result<Option<usize>, Stop> {
        let bytes = self.bytes(value)?;
        Ok(find(&bytes, &self.bytes(part)?).map(|offset| positions::count(&bytes[..offset])))
    }

    pub fn split(&mut self, value: Value, separator: Value) -> Result<Value, Stop> {
        let (size, gap) = (self.bytes(value)?.len(), self.bytes(separator)?.len().max(1));
        let mut start = 0;
        self.list_from(|heap| {
            if start > size {
                return Ok(None);
            }
            let found = find(&heap.bytes(value)?[start..], &heap.bytes(separator)?);
            let piece = start..found.map_or(size, |found| start + found);
            start = piece.end + gap;
            heap.cut_text(value, piece).map(Some)
        })
    }

    /// A list of what `item` makes of each scalar value.
    pub fn characters(&mut self, value: Value, item: impl Fn(Value) -> Result<Value, Stop>) -> Result<Value, Stop> {
        let mut offset = 0;
        self.list_from(|heap| {
            let Some(code) = heap.code_at_offset(value, Value::int(offset)) else { return Ok(None) };
            offset += code_size(code.into());
            item(Value::int(code.into())).map(Some)
        })
    }

    pub fn repeat(&mut self, value: Value, times: usize) -> Result<Value, Stop> {
        let bytes = self.bytes(value)?;
        self.make_room(bytes.len().saturating_mul(times))?;
        self.new_bytes(bytes.repeat(times))
    }
}

#[inline(always)]
pub fn code_size(code: i64) -> i64 {
    1 + i64::from(code >= 0x80) + i64::from(code >= 0x800) + i64::from(code >= 0x1_0000)
}
