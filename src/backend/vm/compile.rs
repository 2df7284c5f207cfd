//! Compiles the IR to bytecode, a function at a time: [`sink`] delays the reading of fields, [`select`] picks
//! instructions over variables, [`liveness`] finds where each variable dies, [`allocate`] gives them registers, and
//! [`assemble`] fuses and encodes.
//!
//! A function keeps its number from the IR. After them comes one more for each global, which computes and sets it.

mod allocate;
mod assemble;
mod fuse;
mod liveness;
mod moves;
mod operations;
mod select;
mod sink;
mod steps;

use super::image::{Function, Module};
use super::instruction::Instruction;
use crate::backend::Refusal;
use crate::ir::{DataId, Primitive, Program};
use assemble::Assembler;
use index_vec::IndexVec;
use steps::Body;

pub fn compile(program: &Program) -> Result<Module, Refusal> {
    let types = &program.types;
    let has_fields: IndexVec<DataId, bool> =
        types.data.iter().map(|data| data.variants.iter().any(|variant| !types[*variant].fields.is_empty())).collect();
    let mut assembler = Assembler::default();
    assembler.module.code.push(Instruction::Halt);
    for function in &program.functions {
        let body = select::function(program, &has_fields, &sink::sink_fields(types, function));
        add(&mut assembler, body, &function.name, program.site_text(function.origin));
    }
    for (id, global) in program.globals.iter_enumerated() {
        add(&mut assembler, select::global(id, global), &format!("set {}", global.name), String::new());
    }
    if assembler.module.primitives.contains(&Primitive::SpawnOn) {
        let message = "`Process.spawn_on` works only on the BEAM: use `-t beam`".into();
        return Err(Refusal { message, at: program.first_use_of(Primitive::SpawnOn) });
    }
    Ok(Module { entry: program.entry.raw(), ..assembler.module })
}

fn add(assembler: &mut Assembler, mut body: Body, name: &str, origin: String) {
    liveness::analyse(&mut body);
    let registers = allocate::allocate(&body, assembler);
    let start = assembler.finish_function();
    let parameters = body.sections[body.order[0]].parameters.len() as u32;
    assembler.module.functions.push(Function { start, registers, parameters, name: name.into(), origin });
}
