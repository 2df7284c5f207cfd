//! Drops the functions and globals that the program cannot reach, and numbers the rest anew.

use crate::ir::*;
use index_vec::{Idx, IndexVec, index_vec};

/// Gives out new numbers in the order of first mention.
struct Numbering<I: Idx> {
    new: IndexVec<I, Option<I>>,
    old: IndexVec<I, I>,
}

impl<I: Idx> Numbering<I> {
    fn new(count: usize) -> Self {
        Self { new: index_vec![None; count], old: IndexVec::new() }
    }

    fn renumber(&mut self, id: &mut I) {
        *id = *self.new[*id].get_or_insert_with(|| self.old.push(*id));
    }
}

pub fn run(program: &mut Program) {
    let (mut functions, mut globals) = (Numbering::new(program.functions.len()), Numbering::new(program.globals.len()));
    let mut unvisited: IndexVec<FunctionId, Option<Function>> = program.functions.drain(..).map(Some).collect();
    let all_globals = std::mem::take(&mut program.globals);
    functions.renumber(&mut program.entry);
    program.boundary.entries.iter_mut().for_each(|entry| functions.renumber(entry));
    while let Some(mut function) =
        functions.old.get(program.functions.next_idx()).and_then(|&old| unvisited[old].take())
    {
        function.body.each_call_mut(&mut |call| {
            if let Callee::Direct(callee) = &mut call.callee {
                functions.renumber(callee);
            }
        });
        function.body.each_definition_mut(&mut |_, value| match value {
            Expression::Closure { function, .. } => functions.renumber(function),
            Expression::Global(global) => globals.renumber(global),
            _ => {}
        });
        program.functions.push(function);
        while let Some(&old) = globals.old.get(program.globals.next_idx()) {
            let mut global = all_globals[old].clone();
            functions.renumber(&mut global.initializer);
            program.globals.push(global);
        }
    }
}
