//! A compiled program. A [`Module`] is plain data; an [`Image`] is one that has passed validation, and can run.

use super::instruction::{Instruction, Role, prepare};
use super::stack::WORDS;
use super::value::Value;
use super::{format, validate};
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

/// What a call needs to know of a function.
#[derive(Clone, Copy)]
pub struct Entry {
    pub start: u32,
    /// Of its frame, in words of the stack.
    pub size: u32,
    pub parameters: u32,
}

pub struct Image {
    pub(super) module: Module,
    /// The module's code and pool, with registers as offsets into the frame and jumps as positions.
    pub(super) code: Vec<Instruction>,
    pub(super) pool: Vec<u32>,
    pub(super) entries: Vec<Entry>,
    pub(super) constants: Vec<Value>,
    /// The constants that do not fit in a value, which every heap of a run shares.
    pub(super) statics: Arc<[Constant]>,
    pub(super) largest_frame: usize,
}

impl Image {
    /// Reads the bytes of a `.tbc` file, or says why they cannot run.
    pub fn load(bytes: &[u8]) -> Result<Self, String> {
        let module = format::decode(bytes)?;
        validate::validate(&module).map_err(|fault| format!("it is damaged: {fault}"))?;
        let mut pool = module.pool.clone();
        let code = module.code.iter().zip(1..).map(|(instruction, next)| {
            let (opcode, mut words) = instruction.parts();
            for (role, word) in opcode.roles().iter().zip(&mut words) {
                match role.element() {
                    Some(element) => {
                        let (at, length) = (*word as usize, pool[*word as usize] as usize);
                        pool[at + 1..][..length].iter_mut().for_each(|word| *word = resolve(element, *word, next));
                    }
                    None => *word = resolve(*role, *word, next),
                }
            }
            Instruction::new(opcode, &words)
        });
        let code = code.collect();
        let entry = |f: &Function| Entry { start: f.start, size: f.registers * WORDS as u32, parameters: f.parameters };
        let entries: Vec<Entry> = module.functions.iter().map(entry).collect();
        let largest_frame = entries.iter().map(|entry| entry.size as usize).max().unwrap_or(0);
        let constants = module.constants.iter().enumerate().map(|(index, it)| Value::constant(index, it)).collect();
        let statics = module.constants.clone().into();
        Ok(Self { module, code, pool, entries, constants, statics, largest_frame })
    }

    pub fn listing(&self) -> String {
        self.module.to_string()
    }

    #[inline(always)]
    pub(super) fn list(&self, at: u32) -> &[u32] {
        let at = at as usize;
        &self.pool[at + 1..][..self.pool[at] as usize]
    }
}

/// An operand as the interpreter wants it. `next` is the position after its instruction.
fn resolve(role: Role, word: u32, next: u32) -> u32 {
    match role {
        Role::Target | Role::Register | Role::Use | Role::Source | Role::Literal | Role::Window => prepare(word),
        Role::Forward => next + word,
        Role::Back => next - word,
        Role::Immediate | Role::Number | Role::Callee | Role::Builtin | Role::Sources | Role::Table | Role::Targets => {
            word
        }
    }
}
