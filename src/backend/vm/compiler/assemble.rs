//! Collects the instructions of a function, fuses neighbours, and then turns marks into distances.

use super::fuse::fuse;
use super::steps::Mark;
use crate::backend::vm::bytecode::{CONSTANT, Constant, Instruction, KIND_BITS, Module, Opcode, Role};
use crate::ir::Primitive;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Word {
    Plain(u32),
    Mark(Mark),
}

pub type Line = (Opcode, Vec<Word>);

#[derive(Default)]
pub struct Assembler {
    pub module: Module,
    constants: FxHashMap<Constant, u32>,
    lines: Vec<Line>,
    places: FxHashMap<Mark, usize>,
    /// How many jumps lead to each mark that is still to be placed.
    jumps: FxHashMap<Mark, u32>,
    /// The latest line that a jump may land on. No earlier one may be fused with it.
    barrier: usize,
}

impl Assembler {
    pub fn constant(&mut self, constant: &Constant) -> Word {
        let index = *self.constants.entry(constant.clone()).or_insert_with(|| {
            self.module.constants.push(constant.clone());
            self.module.constants.len() as u32 - 1
        });
        Word::Plain(index << KIND_BITS | CONSTANT)
    }

    pub fn primitive(&mut self, primitive: Primitive) -> Word {
        let known = &mut self.module.primitives;
        let index = known.iter().position(|other| *other == primitive).unwrap_or_else(|| {
            known.push(primitive);
            known.len() - 1
        });
        Word::Plain(index as u32)
    }

    pub fn push(&mut self, opcode: Opcode, words: Vec<Word>) {
        for word in &words {
            if let Word::Mark(mark) = word {
                *self.jumps.entry(*mark).or_default() += 1;
            }
        }
        self.append((opcode, words));
    }

    fn append(&mut self, mut line: Line) {
        while let Some(fused) = self.lines[self.barrier..].last().and_then(|previous| fuse(previous, &line)) {
            self.lines.pop();
            line = fused;
        }
        self.lines.push(line);
    }

    /// Jumps that are written later can reach only the start of a loop.
    pub fn place(&mut self, mark: Mark, is_loop: bool) {
        let here = Word::Mark(mark);
        let mut jumps = self.jumps.remove(&mark).unwrap_or(0);
        match &self.lines[self.barrier..] {
            [.., (Opcode::Jump, to)] if to[0] == here => {
                self.lines.pop();
                jumps -= 1;
            }
            // A jump over a jump is the opposite jump.
            [.., (test, words), (Opcode::Jump, to)] if words.last() == Some(&here) => {
                if let Some(opposite) = test.opposite() {
                    let line = (opposite, [&words[..words.len() - 1], to].concat());
                    self.lines.truncate(self.lines.len() - 2);
                    self.append(line);
                    jumps -= 1;
                }
            }
            _ => {}
        }
        if jumps > 0 || is_loop {
            self.barrier = self.lines.len();
            self.places.insert(mark, self.barrier);
        }
    }

    /// Moves the lines into the module, and says where they start.
    pub fn finish_function(&mut self) -> u32 {
        let start = self.module.code.len() as u32;
        for (position, (opcode, words)) in self.lines.iter().enumerate() {
            // A jump to a return is that return.
            let (opcode, words) = match (opcode, words.first()) {
                (Opcode::Jump, Some(Word::Mark(mark))) if self.lines[self.places[mark]].0 == Opcode::Return => {
                    (Opcode::Return, &self.lines[self.places[mark]].1)
                }
                _ => (*opcode, words),
            };
            let resolve = |word: &Word| match word {
                Word::Plain(word) => *word,
                Word::Mark(mark) => self.places[mark].abs_diff(position + 1) as u32,
            };
            let mut words: Vec<u32> = words.iter().map(resolve).collect();
            if let [fixed @ .., Role::Sources | Role::Table | Role::Targets] = opcode.roles() {
                let list = words.split_off(fixed.len());
                words.push(self.module.pool.len() as u32);
                self.module.pool.push(list.len() as u32);
                self.module.pool.extend(list);
            }
            self.module.code.push(Instruction::new(opcode, &words));
        }
        self.lines.clear();
        self.places = FxHashMap::default();
        self.jumps = FxHashMap::default();
        self.barrier = 0;
        start
    }
}
