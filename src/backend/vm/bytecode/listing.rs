//! Shows a module as text.
//!
//! ```text
//! function 1: fib (fib.ted:2), 1 parameter, 4 registers
//!       7  JumpIfAtLeastImmediate   r0, 2, -> 9
//!       8  Return                   r0!
//! ```

use super::instruction::{CONSTANT, KIND_BITS, KIND_MASK, LAST, Opcode, Role};
use super::module::{Constant, Module};
use std::fmt::{self, Display, Formatter};

impl Display for Module {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, "; rN is a register, and rN! its last use. The program starts in function {}.", self.entry)?;
        (0..self.functions.len()).try_for_each(|function| write!(out, "\n{}", self.disassemble(function, None)))
    }
}

impl Module {
    /// One function, or with `pointer` only so many instructions on each side of an arrow at one.
    pub fn disassemble(&self, index: usize, pointer: Option<(usize, usize)>) -> String {
        let function = &self.functions[index];
        let count = |number: u32, noun: &str| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
        let origin = if function.origin.is_empty() { String::new() } else { format!(" ({})", function.origin) };
        let (parameters, registers) = (count(function.parameters, "parameter"), count(function.registers, "register"));
        let mut text = format!("function {index}: {}{origin}, {parameters}, {registers}\n", function.name);
        for position in
            self.extent(index).filter(|at| pointer.is_none_or(|(pointer, reach)| at.abs_diff(pointer) <= reach))
        {
            let (opcode, words) = self.code[position].parts();
            let mut operands: Vec<_> =
                opcode.roles().iter().zip(&words).map(|(role, word)| self.operand(*role, *word, position)).collect();
            if opcode == Opcode::Fields {
                operands[3] = format!("{}, {}", words[3] & 0xffff, words[3] >> 16);
            }
            let arrow = if pointer.is_some_and(|(pointer, _)| pointer == position) { "=>" } else { "" };
            text += format!("{arrow:2}{position:5}  {:24} {}", format!("{opcode:?}"), operands.join(", ")).trim_end();
            text.push('\n');
        }
        text
    }

    fn operand(&self, role: Role, word: u32, position: usize) -> String {
        let list = |role| {
            let words = self.list(word).unwrap_or_default().iter();
            format!("[{}]", words.map(|word| self.operand(role, *word, position)).collect::<Vec<_>>().join(", "))
        };
        let index = (word >> KIND_BITS) as usize;
        match role {
            Role::Target | Role::Register | Role::Use | Role::Source | Role::Literal | Role::Window => {
                match word & KIND_MASK {
                    CONSTANT => match &self.constants[index] {
                        Constant::Int(number) => number.to_string(),
                        Constant::Double(bits) => format!("{:?}", f64::from_bits(*bits)),
                        Constant::Str(text) => format!("{text:?}"),
                    },
                    LAST => format!("r{index}!"),
                    _ => format!("r{index}"),
                }
            }
            Role::Immediate => word.cast_signed().to_string(),
            Role::Number => word.to_string(),
            Role::Forward => format!("-> {}", position + 1 + word as usize),
            Role::Back => format!("-> {}", position + 1 - word as usize),
            Role::Callee => format!("{}#{word}", self.functions[word as usize].name),
            Role::Builtin => self.primitives[word as usize].name().into(),
            Role::Sources => list(Role::Source),
            Role::Targets => list(Role::Target),
            Role::Table => list(Role::Forward),
        }
    }
}
