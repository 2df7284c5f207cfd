//! Gives each variable one register for its whole life, and writes the moves and drops that follow from that.
//!
//! A value that is headed for a call or a jump is computed where that will want it, so most need no move.

use super::assemble::{Assembler, Word};
use super::moves::{Moves, Register, register};
use super::steps::{Argument, Body, Mark, Step};
use crate::backend::vm::bytecode::{KIND_BITS, LAST, Opcode};
use crate::ir::Var;
use index_vec::{IndexVec, index_vec};
use std::collections::BTreeSet;

/// Where a variable ends up.
#[derive(Clone, Copy)]
enum Hint {
    Register(Register),
    Parameter(Var),
    Argument { call: usize, index: u32 },
}

struct Allocator<'a> {
    body: &'a Body,
    out: &'a mut Assembler,
    assigned: IndexVec<Var, Option<Register>>,
    hints: IndexVec<Var, Option<Hint>>,
    /// The position of the last step that reads each variable.
    ends: IndexVec<Var, usize>,
    /// What each register holds. The last one is never free.
    holders: Vec<Option<Var>>,
    holes: BTreeSet<Register>,
    placed: IndexVec<Mark, bool>,
    frame: u32,
}

/// Writes the function's instructions, and gives the size of its frame.
pub fn allocate(body: &Body, out: &mut Assembler) -> u32 {
    let count = body.counted.len();
    let mut allocator = Allocator {
        body,
        out,
        assigned: index_vec![None; count],
        hints: index_vec![None; count],
        ends: index_vec![0; count],
        holders: Vec::new(),
        holes: BTreeSet::new(),
        placed: index_vec![false; body.sections.len()],
        frame: 0,
    };
    allocator.gather_hints();
    for (register_of, parameter) in (0..).zip(&body.sections[body.order[0]].parameters) {
        allocator.assigned[*parameter] = Some(register_of);
    }
    body.order.iter().for_each(|mark| allocator.section(*mark));
    allocator.frame
}

impl Allocator<'_> {
    fn gather_hints(&mut self) {
        let sections = &self.body.sections;
        let warm = self.body.order.iter().map(|mark| &sections[*mark]).filter(|section| !section.is_cold);
        for (position, step) in warm.flat_map(|section| &section.steps).enumerate() {
            step.arguments
                .iter()
                .chain(&step.passed)
                .filter_map(Argument::var)
                .for_each(|var| self.ends[var] = position);
            for (index, argument) in (0..).zip(&step.passed) {
                if let Some(var) = argument.last_use() {
                    self.hints[var].get_or_insert(match step.marks().next() {
                        Some(mark) => Hint::Parameter(sections[mark].parameters[index as usize]),
                        None if step.is_call() => Hint::Argument { call: position, index },
                        None => Hint::Register(index),
                    });
                }
            }
        }
    }

    fn section(&mut self, mark: Mark) {
        let section = &self.body.sections[mark];
        self.placed[mark] = true;
        self.out.place(mark, section.is_loop);
        self.hold_only(section.live.vars().chain(section.parameters.iter().copied()));
        self.release(&section.dying, section.plain);
        for step in &section.steps {
            match step.opcode {
                Opcode::Jump => self.jump(step),
                Opcode::TailCall | Opcode::TailCallClosure => self.tail_call(step),
                _ if step.is_call() => self.call(step),
                _ => self.instruction(step),
            }
            if !step.opcode.is_terminal() {
                self.release(&step.dying, step.plain);
            }
        }
    }

    fn instruction(&mut self, step: &Step) {
        let mut words = self.words(&step.arguments);
        step.arguments.iter().filter_map(Argument::last_use).for_each(|var| self.free(var));
        if let Some(var) = step.defined() {
            step.dying
                .iter()
                .filter(|dead| **dead != var && !self.body.counted[**dead])
                .for_each(|dead| self.free(*dead));
            let register_of = self.choose(var, None);
            self.hold(var, register_of);
            words[0] = register(register_of);
        }
        self.out.push(step.opcode, words);
    }

    fn jump(&mut self, step: &Step) {
        let mark = step.marks().next().expect("a jump has a mark");
        let section = &self.body.sections[mark];
        let spare = self.holders.len() as Register;
        if section.parameters.first().is_some_and(|first| self.assigned[*first].is_none()) {
            self.hold_only(section.live.vars());
            // Arguments that can stay where they are choose first.
            let pairs = section.parameters.iter().zip(&step.passed);
            let (staying, moving): (Vec<_>, Vec<_>) = pairs.partition(|(_, argument)| argument.last_use().is_some());
            for (parameter, argument) in staying.into_iter().chain(moving) {
                let register_of = self.choose(*parameter, argument.last_use().map(|var| self.register_of(var)));
                self.hold(*parameter, register_of);
            }
        }
        let assigned: Vec<Register> = section.parameters.iter().map(|parameter| self.register_of(*parameter)).collect();
        self.shuffle(assigned.into_iter().zip(&step.passed), spare);
        self.out.push(if self.placed[mark] { Opcode::Loop } else { Opcode::Jump }, vec![Word::Mark(mark)]);
    }

    fn tail_call(&mut self, step: &Step) {
        let mut words = self.words(&step.arguments);
        let count = step.passed.len() as Register;
        let closure = self.save_closure(&step.arguments[0], 0..count, count, &step.passed, &mut words[0]);
        self.shuffle((0..).zip(&step.passed).chain(closure), self.holders.len() as Register);
        self.out.push(step.opcode, words);
    }

    fn call(&mut self, step: &Step) {
        let mut words = self.words(&step.arguments);
        let spare = self.holders.len() as Register;
        step.arguments.iter().chain(&step.passed).filter_map(Argument::last_use).for_each(|var| self.free(var));
        let result = step.defined().expect("a call has a result");
        // The callee takes every register above the window, so it must lie above all that outlives the call.
        let lowest = self.holders.len() as Register;
        let settled =
            (1..).zip(&step.passed).find_map(|(offset, it)| self.register_of(it.last_use()?).checked_sub(offset));
        let window =
            [settled, self.preferred_register(result)].into_iter().flatten().find(|it| *it >= lowest).unwrap_or(lowest);
        let places = window + 1..window + 1 + step.passed.len() as Register;
        let closure = self.save_closure(&step.arguments[1], places.clone(), window, &step.passed, &mut words[1]);
        self.shuffle(places.zip(&step.passed).chain(closure), spare);
        self.hold(result, window);
        words[0] = register(window);
        self.out.push(step.opcode, words);
    }

    /// The move that saves the closure of a call from its own arguments, if they would overwrite it or take it.
    fn save_closure<'s>(
        &self,
        closure: &'s Argument,
        places: std::ops::Range<Register>,
        aside: Register,
        passed: &[Argument],
        word: &mut Word,
    ) -> Option<(Register, &'s Argument)> {
        let var = closure.last_use()?;
        let is_at_risk =
            places.contains(&self.register_of(var)) || passed.iter().any(|argument| argument.var() == Some(var));
        is_at_risk.then(|| {
            *word = Word::Plain(aside << KIND_BITS | LAST);
            (aside, closure)
        })
    }

    /// Puts each argument in its place. No register from `spare` up holds a source.
    fn shuffle<'s>(&mut self, places: impl Iterator<Item = (Register, &'s Argument)>, mut spare: Register) {
        let mut moves = Moves::default();
        for (to, argument) in places {
            spare = spare.max(to + 1);
            match argument.var() {
                Some(var) => moves.between.push((to, self.register_of(var))),
                None => moves.constants.push((to, self.word(argument))),
            }
            moves.dying.extend(argument.last_use().map(|var| self.register_of(var)));
        }
        let used_spare = moves.emit(spare, self.out);
        self.frame = self.frame.max(spare + u32::from(used_spare));
    }

    fn release(&mut self, dying: &[Var], plain: Option<Var>) {
        for &var in dying {
            if self.body.counted[var] && plain != Some(var) {
                self.out.push(Opcode::Drop, vec![register(self.register_of(var))]);
            }
            self.free(var);
        }
    }

    fn words(&mut self, arguments: &[Argument]) -> Vec<Word> {
        arguments.iter().map(|argument| self.word(argument)).collect()
    }

    fn word(&mut self, argument: &Argument) -> Word {
        match argument {
            // The caller fills it in, once it has chosen the register.
            Argument::Define(_) => Word::Plain(0),
            Argument::Use { var, last } => {
                Word::Plain(self.register_of(*var) << KIND_BITS | if *last { LAST } else { 0 })
            }
            Argument::Constant(constant) => self.out.constant(constant),
            Argument::Number(number) => Word::Plain(*number),
            Argument::Primitive(primitive) => self.out.primitive(*primitive),
            Argument::Mark(mark) => Word::Mark(*mark),
        }
    }

    fn register_of(&self, var: Var) -> Register {
        self.assigned[var].expect("a variable is defined before it is used")
    }

    /// The register that would save a move later on.
    fn preferred_register(&self, var: Var) -> Option<Register> {
        /// Bounds the search for a call's window, so that wide calls stay linear.
        const REACH: usize = 32;
        match self.hints[var]? {
            Hint::Register(register_of) => Some(register_of),
            Hint::Parameter(parameter) => self.assigned[parameter],
            Hint::Argument { call, index } => {
                let outlives = |holder: &Option<Var>| holder.is_some_and(|holder| self.ends[holder] > call);
                let reached = self.holders.len().min(REACH);
                let skipped = self.holders.iter().rev().take(reached).position(outlives).unwrap_or(reached);
                Some((self.holders.len() - skipped) as Register + 1 + index).filter(|_| (index as usize) < REACH)
            }
        }
    }

    fn choose(&self, var: Var, preferred: Option<Register>) -> Register {
        let is_free = |register_of: &Register| self.holders.get(*register_of as usize).is_none_or(Option::is_none);
        let wished = preferred.into_iter().chain(self.preferred_register(var)).find(is_free);
        wished.or(self.holes.first().copied()).unwrap_or(self.holders.len() as Register)
    }

    fn hold_only(&mut self, vars: impl Iterator<Item = Var>) {
        self.holders.clear();
        for var in vars {
            let register_of = self.register_of(var) as usize;
            self.holders.resize(self.holders.len().max(register_of + 1), None);
            self.holders[register_of] = Some(var);
        }
        self.holes = (0..)
            .zip(&self.holders)
            .filter(|(_, holder)| holder.is_none())
            .map(|(register_of, _)| register_of)
            .collect();
        self.frame = self.frame.max(self.holders.len() as u32);
    }

    fn hold(&mut self, var: Var, register_of: Register) {
        while self.holders.len() <= register_of as usize {
            self.holes.insert(self.holders.len() as Register);
            self.holders.push(None);
        }
        self.holes.remove(&register_of);
        self.holders[register_of as usize] = Some(var);
        self.assigned[var] = Some(register_of);
        self.frame = self.frame.max(register_of + 1);
    }

    fn free(&mut self, var: Var) {
        let register_of = self.register_of(var);
        if self.holders.get(register_of as usize) == Some(&Some(var)) {
            self.holders[register_of as usize] = None;
            self.holes.insert(register_of);
            while self.holders.pop_if(|holder| holder.is_none()).is_some() {
                self.holes.pop_last();
            }
        }
    }
}
