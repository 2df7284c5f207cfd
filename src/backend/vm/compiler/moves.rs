//! Orders moves that are to happen at once, so that none overwrites what another has yet to read.

use super::assemble::{Assembler, Word};
use crate::backend::vm::bytecode::{KIND_BITS, Opcode};
use rustc_hash::{FxHashMap, FxHashSet};

pub type Register = u32;

pub fn register(register: Register) -> Word {
    Word::Plain(register << KIND_BITS)
}

#[derive(Default)]
pub struct Moves {
    /// Each is a destination and its source.
    pub between: Vec<(Register, Register)>,
    pub constants: Vec<(Register, Word)>,
    /// The sources that need not keep their values.
    pub dying: FxHashSet<Register>,
}

impl Moves {
    /// `spare` is a register that holds nothing. Says whether it was needed.
    pub fn emit(mut self, spare: Register, out: &mut Assembler) -> bool {
        for (_, stays) in self.between.extract_if(.., |(to, from)| to == from) {
            self.dying.remove(&stays);
        }
        let mut readers: FxHashMap<Register, u32> = FxHashMap::default();
        self.between.iter().for_each(|(_, from)| *readers.entry(*from).or_default() += 1);
        let mut pending: FxHashMap<Register, Register> = self.between.iter().copied().collect();

        // A register that nobody reads can be written, which may in turn free its source.
        for &(first, _) in &self.between {
            let mut to = first;
            while readers.get(&to).is_none_or(|count| *count == 0)
                && let Some(from) = pending.remove(&to)
            {
                let left = readers.entry(from).and_modify(|count| *count -= 1).or_default();
                let opcode = if *left == 0 && self.dying.contains(&from) { Opcode::Move } else { Opcode::Copy };
                out.push(opcode, vec![register(to), register(from)]);
                to = from;
            }
        }

        // Only cycles are left.
        let has_cycles = !pending.is_empty();
        for &(first, _) in &self.between {
            if pending.contains_key(&first) {
                out.push(Opcode::Move, vec![register(spare), register(first)]);
                let mut to = first;
                while let Some(from) = pending.remove(&to) {
                    out.push(Opcode::Move, vec![register(to), register(if from == first { spare } else { from })]);
                    to = from;
                }
            }
        }
        self.constants.into_iter().for_each(|(to, constant)| out.push(Opcode::Load, vec![register(to), constant]));
        has_cycles
    }
}
