//! The registers. Frames overlap on one stack of words: a caller's top registers are its callee's first.
//!
//! Every register owns what it holds, be it dead or alive, so no code can put a count out of step.
//!
//! The stack always reaches [`SLACK`] words past the frames. A frame is then an array so long that no 16-bit offset
//! can miss it, and reading a register needs no bounds check. To keep processes small, they share the stack
//! of their thread, and keep only their own words between time slices.

use super::heap::Heap;
use super::value::{Stop, Value};
use crate::backend::vm::bytecode::{
    CONSTANT, Immediate, KIND_BITS, KIND_MASK, LAST, Literal, Register, Source, Target, Use,
};
use std::ops::IndexMut;

/// In one register.
pub const WORDS: usize = 2;
/// From the tag of a register to its bits. Were they neighbours, the compiler would move both with one wide load,
/// which stalls the processor when they have just been stored one by one.
const SKEW: usize = 3;
/// The most words in a frame that is [`Narrow`].
pub const NARROW: usize = 1 << 16;
const SLACK: usize = NARROW + SKEW;
const MAX_WORDS: usize = (1280 << 20) / size_of::<u64>();
const MAX_DEPTH: usize = 5_000_000;
/// A process with more words than this keeps the whole stack, rather than copy them.
const COPIED: usize = 1 << 12;
const OFFSET: u32 = !(PREPARED_LAST | PREPARED_CONSTANT);

/// Where the two marks stand once an image is loaded.
const PREPARED_LAST: u32 = LAST.rotate_right(KIND_BITS);
const PREPARED_CONSTANT: u32 = CONSTANT.rotate_right(KIND_BITS);

/// Moves the marks to the top, and turns the number of a register into its offset in the frame.
pub fn prepare(word: u32) -> u32 {
    let scale = if word & CONSTANT == 0 { WORDS as u32 } else { 1 };
    (word & KIND_MASK).rotate_right(KIND_BITS) | ((word >> KIND_BITS) * scale)
}

/// The words from the start of a frame on.
pub trait Span: IndexMut<usize, Output = u64> + AsMut<[u64]> {
    const MASK: usize;
    fn of(words: &mut [u64]) -> Option<&mut Self>;
}

pub type Narrow = [u64; SLACK];

impl Span for Narrow {
    const MASK: usize = NARROW - 1;

    #[inline(always)]
    fn of(words: &mut [u64]) -> Option<&mut Self> {
        words.first_chunk_mut()
    }
}

/// For programs with a frame that 16 bits cannot span, and for code that is not worth compiling twice.
pub type Wide = [u64];

impl Span for Wide {
    const MASK: usize = OFFSET as usize;

    #[inline(always)]
    fn of(words: &mut [u64]) -> Option<&mut Self> {
        Some(words)
    }
}

/// All tags past the frames are zero.
pub struct Stack(Vec<u64>);

/// The stack of a process that is not running.
pub enum Saved {
    Words(Vec<u64>),
    Whole(Stack),
}

impl Saved {
    /// One frame of so many words, above the window for its result.
    pub fn first_frame(size: usize, arguments: &[Value]) -> Self {
        let mut words = vec![0; WORDS + size + SKEW];
        (1..).zip(arguments).for_each(|(register, argument)| write(&mut words[..], register * WORDS, *argument));
        Self::Words(words)
    }
}

#[inline(always)]
fn read(words: &(impl Span + ?Sized), offset: usize) -> Value {
    Value { tag: words[offset], bits: words[offset + SKEW] }
}

#[inline(always)]
fn write(words: &mut (impl Span + ?Sized), offset: usize, value: Value) {
    words[offset] = value.tag;
    words[offset + SKEW] = value.bits;
}

impl Stack {
    pub fn new() -> Self {
        // Fresh zeros cost nothing until they are touched, but moving them to make room would touch them all.
        let mut words = vec![0; SLACK + COPIED];
        words.truncate(SLACK);
        Self(words)
    }

    /// What the first frame returned.
    pub fn result(&self) -> Value {
        read(&self.0[..], 0)
    }

    fn top(&self) -> usize {
        self.0.len() - SLACK
    }

    /// Makes sure that a frame may end at `top`.
    #[inline(always)]
    pub fn reach(&mut self, top: usize, depth: usize) -> Result<(), Stop> {
        if top + SLACK > self.0.len() { self.grow(top, depth) } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self, top: usize, depth: usize) -> Result<(), Stop> {
        if top > MAX_WORDS || depth > MAX_DEPTH {
            return Err(Stop::StackOverflow);
        }
        let length = top + top / 64 * WORDS + SLACK;
        self.0.try_reserve(length - self.0.len()).or(Err(Stop::StackOverflow))?;
        self.0.resize(length, 0);
        Ok(())
    }

    #[inline(always)]
    pub fn frame<'a, S: Span + ?Sized>(&'a mut self, base: usize, constants: &'a [Value]) -> Frame<'a, S> {
        Frame { words: S::of(&mut self.0[base..]).expect("the stack has reached every frame"), constants }
    }

    /// Lets go of the registers from `from` on, and gives up the words from `top` on.
    pub fn clear(&mut self, from: usize, top: usize, heap: &mut Heap) {
        for offset in (from..self.top()).step_by(WORDS) {
            heap.release(read(&self.0[..], offset));
            self.0[offset] = 0;
        }
        self.0.truncate(top + SLACK);
    }

    pub fn replace_each(&mut self, replace: &mut dyn FnMut(Value) -> Value) {
        for offset in (0..self.top()).step_by(WORDS) {
            let value = replace(read(&self.0[..], offset));
            write(&mut self.0[..], offset, value);
        }
    }

    /// Moves the words of a process out, into the buffer that `restore` gave.
    pub fn save(&mut self, mut buffer: Vec<u64>) -> Saved {
        let top = self.top();
        if top > COPIED {
            return Saved::Whole(std::mem::replace(self, Self::new()));
        }
        buffer.clear();
        buffer.extend_from_slice(&self.0[..top + SKEW]);
        self.0[..top].fill(0);
        self.0.truncate(SLACK);
        Saved::Words(buffer)
    }

    pub fn restore(&mut self, saved: Saved) -> Vec<u64> {
        match saved {
            Saved::Words(words) => {
                self.0.resize(words.len() - SKEW + SLACK, 0);
                self.0[..words.len()].copy_from_slice(&words);
                words
            }
            Saved::Whole(stack) => {
                *self = stack;
                Vec::new()
            }
        }
    }
}

pub struct Frame<'a, S: Span + ?Sized> {
    words: &'a mut S,
    constants: &'a [Value],
}

/// An operand that names a value. Its role says which marks it may have, so the others cost nothing.
pub trait Operand: Copy {
    fn peek<S: Span + ?Sized>(self, frame: &Frame<S>) -> Value;
    /// The register, if this is its last use.
    fn last(self) -> Option<Target> {
        None
    }
}

impl Operand for Register {
    #[inline(always)]
    fn peek<S: Span + ?Sized>(self, frame: &Frame<S>) -> Value {
        frame.at(self.0)
    }
}

impl Operand for Use {
    #[inline(always)]
    fn peek<S: Span + ?Sized>(self, frame: &Frame<S>) -> Value {
        frame.at(self.0)
    }

    #[inline(always)]
    fn last(self) -> Option<Target> {
        (self.0 & PREPARED_LAST != 0).then_some(Target(self.0))
    }
}

impl Literal {
    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 & OFFSET) as usize
    }
}

impl Operand for Literal {
    #[inline(always)]
    fn peek<S: Span + ?Sized>(self, frame: &Frame<S>) -> Value {
        frame.constants[self.index()]
    }
}

impl Operand for Source {
    #[inline(always)]
    fn peek<S: Span + ?Sized>(self, frame: &Frame<S>) -> Value {
        if self.0 & PREPARED_CONSTANT == 0 { frame.at(self.0) } else { Literal(self.0).peek(frame) }
    }

    #[inline(always)]
    fn last(self) -> Option<Target> {
        Use(self.0).last()
    }
}

/// Needs a value that is not counted.
impl Operand for Value {
    #[inline(always)]
    fn peek<S: Span + ?Sized>(self, _: &Frame<S>) -> Value {
        self
    }
}

impl Operand for Immediate {
    #[inline(always)]
    fn peek<S: Span + ?Sized>(self, _: &Frame<S>) -> Value {
        Value::int(self.0.cast_signed().into())
    }
}

impl<S: Span + ?Sized> Frame<'_, S> {
    #[inline(always)]
    pub fn wide(&mut self) -> Frame<'_, Wide> {
        Frame { words: self.words.as_mut(), constants: self.constants }
    }

    #[inline(always)]
    pub fn at(&self, offset: u32) -> Value {
        read(self.words, offset as usize & S::MASK)
    }

    /// The value still belongs to its register.
    #[inline(always)]
    pub fn peek(&self, operand: impl Operand) -> Value {
        operand.peek(self)
    }

    /// The value belongs to the caller: it is moved out of a register that is not read again, or else shared.
    #[inline(always)]
    pub fn take(&mut self, operand: impl Operand, heap: &mut Heap) -> Value {
        let value = self.peek(operand);
        if value.is_counted() {
            match operand.last() {
                Some(register) => self.forget(register),
                None => _ = heap.share(value),
            }
        }
        value
    }

    /// Lets go of the value, if this is its last use.
    #[inline(always)]
    pub fn finish(&mut self, operand: impl Operand, heap: &mut Heap) {
        if let Some(register) = operand.last() {
            let value = self.remove(register);
            heap.release(value);
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, register: Target) -> Value {
        let value = self.at(register.0);
        self.forget(register);
        value
    }

    /// Makes the register hold some small integer, without letting go of what it held.
    #[inline(always)]
    pub fn forget(&mut self, register: Target) {
        self.words[register.0 as usize & S::MASK] = 0;
    }

    /// Takes the value.
    #[inline(always)]
    pub fn put(&mut self, register: Target, value: Value, heap: &mut Heap) {
        // Dead registers are emptied at once, but for big integers.
        if self.at(register.0).is_counted() {
            discard(self.at(register.0), heap);
        }
        write(self.words, register.0 as usize & S::MASK, value);
    }
}

#[cold]
#[inline(never)]
fn discard(value: Value, heap: &mut Heap) {
    heap.release(value);
}
