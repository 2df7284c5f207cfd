//! Collects the instructions of a function, fuses neighbours, and then turns marks into distances.

use super::steps::Mark;
use crate::backend::vm::image::{Constant, Module};
use crate::backend::vm::instruction::{CONSTANT, Instruction, KIND_BITS, LAST, Opcode, Role};
use crate::ir::Primitive;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Word {
    Plain(u32),
    Mark(Mark),
}

type Line = (Opcode, Vec<Word>);

#[derive(Default)]
pub struct Assembler {
    pub module: Module,
    constants: FxHashMap<Constant, u32>,
    lines: Vec<Line>,
    places: FxHashMap<Mark, usize>,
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
        let mut line = (opcode, words);
        while let Some(fused) = self.lines[self.barrier..].last().and_then(|previous| fuse(previous, &line)) {
            self.lines.pop();
            line = fused;
        }
        self.lines.push(line);
    }

    pub fn place(&mut self, mark: Mark) {
        let here = Word::Mark(mark);
        match &mut self.lines[self.barrier..] {
            [.., (Opcode::Jump, to)] if to[0] == here => drop(self.lines.pop()),
            // A jump over a jump is the opposite jump.
            [.., (test, words), (Opcode::Jump, to)] if words.last() == Some(&here) => {
                if let Some(opposite) = test.opposite() {
                    *test = opposite;
                    words.pop();
                    words.push(to[0]);
                    self.lines.pop();
                }
            }
            _ => {}
        }
        self.barrier = self.lines.len();
        self.places.insert(mark, self.barrier);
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
        self.barrier = 0;
        start
    }
}

/// One instruction that does the work of two.
fn fuse(first: &Line, second: &Line) -> Option<Line> {
    use Word::Plain;
    match ((first.0, &first.1[..]), (second.0, &second.1[..])) {
        ((Opcode::IntAddImmediate, add), (Opcode::Loop, back)) => Some((Opcode::AddAndLoop, [add, back].concat())),
        ((Opcode::Field, &[Plain(a), Plain(record), Plain(i)]), (Opcode::Field, &[b, Plain(again), Plain(j)]))
            if again & !LAST == record && a != record && i.max(j) <= 0xffff =>
        {
            Some((Opcode::Fields, vec![Plain(a), b, Plain(again), Plain(i | j << 16)]))
        }
        ((Opcode::Fields, &[a, b, Plain(record), Plain(indexes)]), (Opcode::Field, _)) => {
            let (i, j) = (indexes & 0xffff, indexes >> 16);
            let mask = (i < j && j < u32::BITS).then(|| 1 << i | 1 << j)?;
            fuse(&(Opcode::Unpack, vec![Plain(record), Plain(mask), a, b]), second)
        }
        (
            (Opcode::Unpack, &[Plain(record), Plain(mask), ref targets @ ..]),
            (Opcode::Field, &[to, Plain(again), Plain(i)]),
        ) if again & !LAST == record && !targets.contains(&Plain(record)) && mask.checked_shr(i) == Some(0) => {
            Some((Opcode::Unpack, [&[Plain(again), Plain(mask | 1 << i)], targets, &[to]].concat()))
        }
        (
            (Opcode::JumpIfZero, &[Plain(list), empty]),
            (Opcode::Fields, &[head, tail, Plain(again), Plain(0x1_0000)]),
        ) if again & !LAST == list => Some((Opcode::NextOrJump, vec![head, tail, Plain(again), empty])),
        (_, (Opcode::Loop, back)) => Some((Opcode::MoveAndLoop, [&as_move(first)?, back].concat())),
        _ => Some((Opcode::Moves, [as_move(first)?, as_move(second)?].concat())),
    }
}

/// The `Target` and `Source` of an instruction that only moves a value.
fn as_move((opcode, words): &Line) -> Option<[Word; 2]> {
    match (opcode, &words[..]) {
        (Opcode::Move, &[to, Word::Plain(from)]) => Some([to, Word::Plain(from | LAST)]),
        (Opcode::Copy | Opcode::Load, &[to, from]) => Some([to, from]),
        _ => None,
    }
}
