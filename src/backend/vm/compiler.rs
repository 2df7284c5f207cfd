//! Compiles the IR to bytecode, a function at a time: [`sink`] delays the reading of fields, [`bounds`] finds the checks
//! of indexes, [`select`] picks instructions over variables, [`last_uses`] finds where each variable dies, [`allocate`] gives them registers, and
//! [`assemble`] fuses and encodes.
//!
//! A function keeps its number from the IR. After them comes one more for each global, which computes and sets it.

mod allocate;
mod assemble;
mod bounds;
mod fuse;
mod last_uses;
mod moves;
mod operations;
mod rebuild;
mod select;
mod sink;
mod steps;
mod vacate;

use super::bytecode::{Function, Instruction, Module, Role};
use crate::backend::Refusal;
use crate::ir::{DataId, Expression, FunctionId, Global, GlobalId, Primitive, Program};
use assemble::Assembler;
use index_vec::IndexVec;
use std::collections::BTreeMap;
use steps::Body;

pub fn compile(program: &Program) -> Result<Module, Refusal> {
    let types = &program.types;
    let has_fields =
        types.data.iter().map(|data| data.variants.iter().any(|variant| !types[*variant].fields.is_empty()));
    let mut compiler = Compiler::default();
    compiler.add_program(program, &has_fields.collect(), &[])?;
    Ok(Module { entry: program.entry.raw(), ..compiler.assembler.module })
}

/// Can add one program behind another.
#[derive(Default)]
pub struct Compiler {
    assembler: Assembler,
    globals: u32,
    /// The numbers of the globals that programs share.
    persistent: BTreeMap<String, u32>,
    /// The latest function of each name that later programs may replace.
    replaceable: BTreeMap<String, u32>,
}

/// Where a program's functions start, and the number of each of its globals.
#[derive(Clone, Copy)]
struct Bases<'a> {
    function: u32,
    globals: &'a [u32],
}

impl Compiler {
    /// All the code so far, and the number that `function` of this program has in it.
    pub fn append(
        &mut self,
        program: &Program,
        function: FunctionId,
        persistent: &[GlobalId],
        relinked: &[(String, FunctionId)],
    ) -> Result<(Module, usize), Refusal> {
        // A later program may give a family of classes its first field.
        let base = self.add_program(program, &program.types.data.iter().map(|_| true).collect(), persistent)?;
        self.relink(relinked.iter().map(|(name, id)| (name.clone(), base + id.raw())));
        let module = Module { entry: base + program.entry.raw(), ..self.assembler.module.clone() };
        Ok((module, base as usize + function.index()))
    }

    fn relink(&mut self, functions: impl Iterator<Item = (String, u32)>) {
        let successors: BTreeMap<u32, u32> =
            functions.filter_map(|(name, new)| Some((self.replaceable.insert(name, new)?, new))).collect();
        for instruction in self.assembler.module.code.iter_mut().filter(|_| !successors.is_empty()) {
            let (opcode, mut words) = instruction.parts();
            for (_, word) in opcode.roles().iter().zip(&mut words).filter(|(role, _)| matches!(role, Role::Callee)) {
                *word = successors.get(word).copied().unwrap_or(*word);
            }
            *instruction = Instruction::new(opcode, &words);
        }
    }

    fn add_program(
        &mut self,
        program: &Program,
        has_fields: &IndexVec<DataId, bool>,
        persistent: &[GlobalId],
    ) -> Result<u32, Refusal> {
        let mut spawns_remotely = false;
        for function in &program.functions {
            function.body.each_expression(&mut |value| {
                spawns_remotely |= matches!(value, Expression::Primitive { primitive: Primitive::SpawnOn, .. })
            });
        }
        if spawns_remotely {
            let message = "`Process.spawn_on` works only on the BEAM: use `-t beam`".into();
            return Err(Refusal { message, at: program.first_use_of(Primitive::SpawnOn) });
        }
        let number = |(id, global): (GlobalId, &Global)| match persistent.contains(&id) {
            true => *self.persistent.entry(global.name.clone()).or_insert(self.globals + id.raw()),
            false => self.globals + id.raw(),
        };
        let globals: Vec<u32> = program.globals.iter_enumerated().map(number).collect();
        let assembler = &mut self.assembler;
        let bases = Bases { function: assembler.module.functions.len() as u32, globals: &globals };
        assembler.module.code.extend((bases.function == 0).then_some(Instruction::Halt));
        for function in &program.functions {
            let mut sunk = sink::sink_fields(&program.types, function);
            let index_checks = bounds::find(&mut sunk);
            let body = select::function(program, bases, has_fields, &sunk, index_checks);
            add(assembler, body, &function.name, program.site_text(function.origin));
        }
        for (id, global) in program.globals.iter_enumerated() {
            add(assembler, select::global(id, global, bases), &format!("set {}", global.name), String::new());
        }
        self.globals += program.globals.len() as u32;
        Ok(bases.function)
    }
}

fn add(assembler: &mut Assembler, mut body: Body, name: &str, origin: String) {
    last_uses::analyse(&mut body);
    let registers = allocate::allocate(&body, assembler);
    let start = assembler.finish_function();
    let parameters = body.sections[body.order[0]].parameters.len() as u32;
    assembler.module.functions.push(Function { start, registers, parameters, name: name.into(), origin });
}
