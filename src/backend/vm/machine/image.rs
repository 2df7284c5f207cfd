//! A module that has passed validation, with its operands resolved as the interpreter wants them.

use super::stack::{WORDS, prepare};
use super::value::{Stop, Value};
use crate::backend::vm::bytecode::{self, Constant, Function, Instruction, Module, Role};
use std::sync::Arc;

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
        Self::new(bytecode::decode(bytes)?)
    }

    pub fn new(module: Module) -> Result<Self, String> {
        bytecode::validate(&module).map_err(|fault| format!("it is damaged: {fault}"))?;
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

    /// The function of a closure, which must take its captures and so many arguments.
    #[inline(always)]
    pub(super) fn closure_entry(&self, closure: Value, arguments: u32) -> Result<Entry, Stop> {
        let fits = |entry: &Entry| entry.parameters as usize == closure.field_count() + arguments as usize;
        self.entries.get(closure.variant() as usize).copied().filter(fits).ok_or(Stop::Damaged)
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
