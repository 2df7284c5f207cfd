//! Proves what the interpreter takes for granted: that every register lies in its function's frame, that every
//! constant, function and list exists, and that control stays inside a function.
//!
//! Values carry their kinds, so code that confuses them is stopped as it runs.

use super::instruction::{CONSTANT, Instruction, KIND_BITS, KIND_MASK, LAST, Role};
use super::module::Module;
use std::ops::Range;

const MAX_INSTRUCTIONS: usize = 1 << 27;
const MAX_REGISTERS: u32 = 1 << 22;

pub fn validate(module: &Module) -> Result<(), String> {
    let starts_well = matches!(module.code.first(), Some(Instruction::Halt))
        && module.functions.first().is_some_and(|first| first.start == 1);
    if !starts_well || module.code.len().max(module.constants.len()) > MAX_INSTRUCTIONS {
        return Err("its code is malformed".into());
    }
    if module.functions.get(module.entry as usize).is_none_or(|entry| entry.parameters != 0) {
        return Err("it has no entry function".into());
    }
    // Lists lie in the order of their instructions, so that no two share a word.
    let mut next_list = 0;
    for (index, function) in module.functions.iter().enumerate() {
        let extent = module.extent(index);
        let last = module.code.get(extent.clone()).and_then(<[_]>::last);
        let fits = function.parameters <= function.registers && function.registers <= MAX_REGISTERS;
        if !fits || !last.is_some_and(|last| last.parts().0.is_terminal()) {
            return Err(format!("function {index} is malformed"));
        }
        let mut context = Context { module, registers: function.registers, position: 0, extent: extent.clone() };
        for position in extent {
            context.position = position;
            let (opcode, words) = module.code[position].parts();
            for (role, word) in opcode.roles().iter().zip(words) {
                let is_list = role.element().is_some();
                if is_list && word != next_list || !context.allows(*role, word) {
                    return Err(format!("instruction {position} has an operand that is out of range"));
                }
                if is_list {
                    next_list += 1 + module.pool[word as usize];
                }
            }
        }
    }
    Ok(())
}

/// Where an operand stands.
struct Context<'a> {
    module: &'a Module,
    registers: u32,
    position: usize,
    extent: Range<usize>,
}

impl Context<'_> {
    fn allows(&self, role: Role, word: u32) -> bool {
        let (kind, index) = (word & KIND_MASK, word >> KIND_BITS);
        let all = |role| self.module.list(word).is_some_and(|list| list.iter().all(|word| self.allows(role, *word)));
        match role {
            Role::Target | Role::Register | Role::Window => kind == 0 && index < self.registers,
            Role::Use => kind <= LAST && index < self.registers,
            Role::Literal => kind == CONSTANT && (index as usize) < self.module.constants.len(),
            Role::Source => self.allows(Role::Use, word) || self.allows(Role::Literal, word),
            Role::Immediate | Role::Number => true,
            Role::Forward => (word as usize) < self.extent.end - (self.position + 1),
            Role::Back => (1..=self.position + 1 - self.extent.start).contains(&(word as usize)),
            Role::Callee => (word as usize) < self.module.functions.len(),
            Role::Builtin => (word as usize) < self.module.primitives.len(),
            Role::Sources => all(Role::Source),
            Role::Targets => all(Role::Target),
            Role::Table => all(Role::Forward),
        }
    }
}
