//! A value is two words, and is plain data: whoever copies one that is counted tells the heap.
//!
//! | kind | tag, above the kind | bits |
//! |---|---|---|
//! | small integer, `bool`, `void`, `[]`, variant without fields | 0 | the number |
//! | double | 0 | its bits |
//! | text or bytes, of up to 15 bytes | its length, and bytes 9 to 15 | bytes 1 to 8 |
//! | longer constant | where bytes start in it | its number, and the length of bytes |
//! | record | its length and its variant | its address |
//! | big integer, array, mailbox, file | its slot | the address of its count |
//! | longer text or bytes | where they start in their buffer, and its slot | the address of its count, and their length |

use crate::backend::vm::bytecode::Constant;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Value {
    pub tag: u64,
    pub bits: u64,
}

pub const INT: u64 = 0;
pub const DOUBLE: u64 = 1;
pub const SHORT: u64 = 2;
pub const STATIC: u64 = 3;
/// Set in every kind that lives in the heap.
pub const COUNTED: u64 = 8;
pub const RECORD: u64 = COUNTED;
pub const OBJECT: u64 = COUNTED | 1;

pub const SHORT_BYTES: usize = 15;
pub const MAX_FIELDS: usize = (1 << 24) - 1;

/// Why the interpreter does not go on with the next instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A run-time error, which the process holds.
    Raised,
    StackOverflow,
    OutOfMemory,
    /// The code gave an instruction a value that no compiled program would.
    Damaged,
    /// The process has used up its time slice.
    Preempted,
    /// The process waits, and will run the same instruction again.
    Blocked,
    /// The process has ended well.
    Halted,
    /// The whole run ends, with this status.
    Exit(u8),
}

impl Value {
    /// Also `NULL`, `FALSE` and the empty list.
    pub const ZERO: Self = Self::int(0);

    #[inline(always)]
    pub const fn int(number: i64) -> Self {
        Self { tag: INT, bits: number.cast_unsigned() }
    }

    #[inline(always)]
    pub fn bool(truth: bool) -> Self {
        Self::int(truth.into())
    }

    /// What was found, or -1.
    #[inline(always)]
    pub fn found(number: Option<impl TryInto<i64>>) -> Self {
        Self::int(number.and_then(|number| number.try_into().ok()).unwrap_or(-1))
    }

    #[inline(always)]
    pub fn double(number: f64) -> Self {
        Self { tag: DOUBLE, bits: number.to_bits() }
    }

    /// Every text that fits has this form, so two are equal exactly when their words are.
    #[inline]
    pub fn short(text: impl AsRef<[u8]>) -> Option<Self> {
        let text = text.as_ref();
        let mut bytes = [0; SHORT_BYTES + 1];
        bytes[..SHORT_BYTES].get_mut(..text.len())?.copy_from_slice(text);
        Some(Self::from_packed(u128::from_be_bytes(bytes), text.len()))
    }

    pub fn constant(index: usize, constant: &Constant) -> Self {
        let inline = match constant {
            Constant::Int(number) => number.try_into().ok().map(Self::int),
            Constant::Double(bits) => Some(Self::double(f64::from_bits(*bits))),
            Constant::Str(text) => Self::short(&**text),
        };
        let length = if let Constant::Str(text) = constant { text.len() } else { 0 };
        inline.unwrap_or(Self { tag: STATIC, bits: index as u64 }.with_length(length))
    }

    #[inline(always)]
    pub fn kind(self) -> u64 {
        self.tag & 0xf
    }

    #[inline(always)]
    pub fn is_counted(self) -> bool {
        self.tag & COUNTED != 0
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.tag | self.bits == 0
    }

    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        (self.tag == INT).then_some(self.bits.cast_signed())
    }

    /// A length, a position or the like.
    #[inline(always)]
    pub fn as_number<T: TryFrom<i64>>(self) -> Result<T, Stop> {
        self.as_int().and_then(|number| number.try_into().ok()).ok_or(Stop::Damaged)
    }

    /// Any bits are some double, so this needs no check.
    #[inline(always)]
    pub fn as_double(self) -> f64 {
        f64::from_bits(self.bits)
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.bits as u32 as usize
    }

    /// Of a long text, or of long bytes.
    #[inline(always)]
    pub fn long_length(self) -> usize {
        (self.bits >> 32) as usize
    }

    /// Of any text or bytes, in bytes.
    #[inline(always)]
    pub fn size(self) -> usize {
        if self.kind() == SHORT { self.short_length() } else { self.long_length() }
    }

    #[inline(always)]
    pub fn with_length(self, length: usize) -> Self {
        Self { tag: self.tag, bits: self.address() as u64 | (length as u64) << 32 }
    }

    #[inline(always)]
    pub fn slot(self) -> usize {
        (self.tag >> 32) as usize
    }

    /// Of a record or a closure, with or without fields.
    #[inline(always)]
    pub fn variant(self) -> u32 {
        if self.tag == INT { self.bits as u32 } else { (self.tag >> 32) as u32 }
    }

    /// 0 for anything but a record.
    #[inline(always)]
    pub fn field_count(self) -> usize {
        if self.kind() == RECORD { self.record_length() } else { 0 }
    }

    #[inline(always)]
    pub fn record_length(self) -> usize {
        (self.tag as u32 >> 8) as usize
    }

    /// A short text as one number, which orders as the text does.
    #[inline(always)]
    pub fn packed(self) -> u128 {
        u128::from(self.bits) << 64 | u128::from(self.tag)
    }

    #[inline(always)]
    pub fn from_packed(bytes: u128, length: usize) -> Self {
        Self { tag: bytes as u64 & !0xff | (length as u64) << 4 | SHORT, bits: (bytes >> 64) as u64 }
    }

    #[inline(always)]
    pub fn short_length(self) -> usize {
        (self.tag >> 4 & 0xf) as usize
    }
}
