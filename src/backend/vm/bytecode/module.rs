//! A compiled program, as plain data.

use super::instruction::Instruction;
use crate::ir::Primitive;
use num_bigint::BigInt;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Int(BigInt),
    /// The bits, so that the two zeros differ.
    Double(u64),
    Str(Arc<str>),
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Its code runs from here to the start of the next function.
    pub start: u32,
    pub registers: u32,
    pub parameters: u32,
    pub name: String,
    /// `FILE:LINE`; empty for a function that the user did not write.
    pub origin: String,
}

#[derive(Clone, Debug, Default)]
pub struct Module {
    /// A `Halt`, and then every function.
    pub code: Vec<Instruction>,
    /// Operand lists, each after its length.
    pub pool: Vec<u32>,
    pub constants: Vec<Constant>,
    pub primitives: Vec<Primitive>,
    pub functions: Vec<Function>,
    pub entry: u32,
}

impl Module {
    pub fn list(&self, at: u32) -> Option<&[u32]> {
        let (length, rest) = self.pool.get(at as usize..)?.split_first()?;
        rest.get(..*length as usize)
    }

    pub fn extent(&self, function: usize) -> Range<usize> {
        let end = self.functions.get(function + 1).map_or(self.code.len(), |next| next.start as usize);
        self.functions[function].start as usize..end
    }

    /// The function that holds an instruction.
    pub fn function_at(&self, position: usize) -> usize {
        self.functions.partition_point(|function| function.start as usize <= position).saturating_sub(1)
    }
}
