//! Text, as UTF-8. A long text is the first so many bytes of a buffer, and only ever grows at the end. So appending
//! to the latest result is done in place, even while earlier ones are still in use.

use super::{Heap, Object};
use crate::backend::vm::bytecode::Constant;
use crate::backend::vm::machine::value::{SHORT, SHORT_BYTES, STATIC, Stop, Value};
use std::cell::Cell;
use std::cmp::Ordering;
use std::ops::Deref;

pub struct Buffer {
    pub text: String,
    is_ascii: bool,
    /// Where the latest count ended and the latest slice began, so that a loop over positions takes linear time.
    counted: Cell<Cursor>,
    sliced: Cell<Cursor>,
}

/// A boundary between characters, by how many of them and how many bytes stand before it.
#[derive(Clone, Copy, Default)]
struct Cursor {
    position: usize,
    offset: usize,
}

impl Buffer {
    fn position_of(&self, offset: usize) -> usize {
        let known = self.counted.get();
        let position = match self.text.get(known.offset..offset) {
            Some(further) => known.position + further.chars().count(),
            None if offset < known.offset / 2 => self.text[..offset].chars().count(),
            None => known.position - self.text[offset..known.offset].chars().count(),
        };
        self.counted.set(Cursor { position, offset });
        position
    }

    fn offset_of(&self, position: usize) -> Option<usize> {
        let known = Some(self.sliced.get()).filter(|known| position >= known.position / 2).unwrap_or_default();
        let offset = match position.checked_sub(known.position) {
            Some(further) => known.offset + offset(&self.text[known.offset..], further)?,
            None => self.text[..known.offset].char_indices().nth_back(known.position - position - 1)?.0,
        };
        self.sliced.set(Cursor { position, offset });
        Some(offset)
    }
}

/// The characters of a value.
pub enum Text<'a> {
    Short([u8; SHORT_BYTES + 1], usize),
    Long(&'a str),
}

impl Text<'_> {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Short(bytes, length) => &bytes[..*length],
            Self::Long(text) => text.as_bytes(),
        }
    }
}

impl Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        match self {
            Self::Short(..) => str::from_utf8(self.bytes()).unwrap_or_default(),
            Self::Long(text) => text,
        }
    }
}

impl Heap {
    pub fn new_text(&mut self, text: impl AsRef<str> + Into<String>) -> Result<Value, Stop> {
        if let Some(short) = Value::short(text.as_ref()) {
            return Ok(short);
        }
        self.make_room(text.as_ref().len())?;
        Ok(self.new_buffer(text.into()))
    }

    pub(super) fn new_buffer(&mut self, text: String) -> Value {
        let length = text.len();
        let buffer = Buffer { is_ascii: text.is_ascii(), text, counted: Cell::default(), sliced: Cell::default() };
        self.add(Object::Text(buffer)).with_length(length)
    }

    #[inline]
    pub fn text(&self, value: Value) -> Result<Text<'_>, Stop> {
        if value.kind() == SHORT {
            Ok(Text::Short(value.packed().to_be_bytes(), value.short_length()))
        } else if let Object::Text(buffer) = self.object(value) {
            Ok(Text::Long(&buffer.text[..value.long_length()]))
        } else if let (STATIC, Some(Constant::Str(text))) = (value.tag, self.statics.get(value.address())) {
            Ok(Text::Long(text))
        } else {
            Err(Stop::Damaged)
        }
    }

    pub fn string(&self, value: Value) -> Result<String, Stop> {
        Ok(self.text(value)?.to_owned())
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
        self.concatenate_long(left, right)
    }

    #[inline(never)]
    fn concatenate_long(&mut self, left: Value, right: Value) -> Result<Value, Stop> {
        let added = self.text(right)?.bytes().len();
        self.make_room(added)?;
        let is_latest = matches!(self.object(left), Object::Text(buffer) if buffer.text.len() == left.long_length());
        let result = if is_latest && left.tag != right.tag {
            let mut object = std::mem::take(&mut self.objects[left.slot()]);
            if let Object::Text(buffer) = &mut object {
                let text = self.text(right)?;
                buffer.is_ascii &= text.bytes().is_ascii();
                buffer.text.push_str(&text);
            }
            self.objects[left.slot()] = object;
            self.outside += added;
            left.with_length(left.long_length() + added)
        } else {
            let start = self.text(left)?;
            self.make_room(start.bytes().len() + added)?;
            let joined = self.new_text([&*start, &*self.text(right)?].concat())?;
            self.release(left);
            joined
        };
        self.release(right);
        Ok(result)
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
        let order = self.text(left)?.bytes().cmp(self.text(right)?.bytes());
        self.release(left);
        self.release(right);
        Ok(order)
    }

    /// A short text holds its first eight bytes as a number already.
    #[inline]
    pub fn text_prefix(&self, value: Value) -> Result<i64, Stop> {
        let head = match value.kind() {
            SHORT => value.bits,
            _ => u64::from_be_bytes(*self.text(value)?.bytes().first_chunk().ok_or(Stop::Damaged)?),
        };
        Ok((head >> 8).cast_signed())
    }

    /// Whether positions are offsets in bytes.
    fn is_ascii(&self, value: Value, text: &Text) -> bool {
        if let Object::Text(buffer) = self.object(value) { buffer.is_ascii } else { text.bytes().is_ascii() }
    }

    pub fn text_length(&self, value: Value) -> Result<usize, Stop> {
        let text = self.text(value)?;
        Ok(match self.object(value) {
            _ if self.is_ascii(value, &text) => text.bytes().len(),
            Object::Text(buffer) => buffer.position_of(value.long_length()),
            _ => text.chars().count(),
        })
    }

    pub fn slice(&mut self, value: Value, from: usize, to: usize) -> Result<Value, Stop> {
        let text = self.text(value)?;
        let count = to.checked_sub(from).ok_or(Stop::Damaged)?;
        let piece = if self.is_ascii(value, &text) {
            text.get(from..to)
        } else {
            let start = if let Object::Text(buffer) = self.object(value) {
                buffer.offset_of(from)
            } else {
                offset(&text, from)
            };
            start.and_then(|start| text.get(start..)).and_then(|rest| rest.get(..offset(rest, count)?))
        };
        let piece = piece.ok_or(Stop::Damaged)?;
        Value::short(piece).ok_or_else(|| piece.to_owned()).or_else(|long| self.new_text(long))
    }
}

/// Where the character at a position starts.
fn offset(text: &str, position: usize) -> Option<usize> {
    let mut characters = text.chars();
    if let Some(skipped) = position.checked_sub(1) {
        characters.nth(skipped)?;
    }
    Some(text.len() - characters.as_str().len())
}
