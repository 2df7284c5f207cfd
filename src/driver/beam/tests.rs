//! Holds the BEAM backend against the VM on the same random IR, on one node.

use super::*;
use crate::driver::jvm::tests::{level, on_the_vm, programs};
use crate::driver::server::Server;
use crate::driver::{Target, emit, on_big_stack};
use crate::ir::*;
use crate::passes::Level;
use std::time::Duration;

#[test]
fn the_beam_agrees_with_the_vm() {
    let cache = Cache::open();
    let mut server = Server::start(BeamHost.server(&cache).unwrap().unwrap()).unwrap();
    on_big_stack(|| {
        for (seed, program) in programs(20) {
            let wanted = on_the_vm(&program);
            let units = emit(program, Target::Beam, level(seed)).unwrap();
            let got = server.run(&units, &[], b"", Duration::from_secs(300)).unwrap().unwrap();
            assert!(got == wanted && !got.output.is_empty(), "seed {seed}: {}", String::from_utf8_lossy(&got.errors));
        }
    });
}

/// Makes three million cells in a callee, while the caller holds one cell directly and one through another.
/// It prints what the last cell but one holds, and then those two.
fn cell_churn() -> Program {
    let mut program = ProgramBuilder::default();
    let cell = program.types.intern(Type::Cell(TypeId::INT));
    let outer = program.types.intern(Type::Cell(cell));
    let (main, churn) = (program.declare(), program.declare());
    let call = |arguments| Call { callee: Callee::Direct(churn), arguments, at: None };

    let mut code = FunctionBuilder::new("churn", None, TypeId::INT);
    let (left, previous) = (code.parameter(TypeId::INT), code.parameter(cell));
    let next = code.primitive(cell, Primitive::CellNew, [left.clone()]);
    let held = code.primitive(TypeId::INT, Primitive::CellGet, [previous]);
    let done = code.primitive(TypeId::BOOL, Primitive::IntEqual, [left, Operand::int(0)]);
    code.end_if(done, true, Terminator::Return(held.clone()));
    let left = code.primitive(TypeId::INT, Primitive::IntSubtract, [held, Operand::int(2)]);
    code.end(Terminator::TailCall(call(vec![left, next])));
    program.define(churn, code.finish());

    let mut code = FunctionBuilder::new("main", None, TypeId::VOID);
    let [direct, inner, first] = [7, 8, 3_000_001].map(|n| code.primitive(cell, Primitive::CellNew, [Operand::int(n)]));
    let holder = code.primitive(outer, Primitive::CellNew, [inner]);
    let last = code.bind(TypeId::INT, Expression::Call(call(vec![Operand::int(3_000_000), first])));
    let inner = code.primitive(cell, Primitive::CellGet, [holder]);
    let [direct, inner] = [direct, inner].map(|cell| code.primitive(TypeId::INT, Primitive::CellGet, [cell]));
    for number in [last, direct, inner] {
        let text = code.primitive(TypeId::STR, Primitive::IntToStr, [number]);
        code.primitive(TypeId::VOID, Primitive::WriteLine, [text]);
    }
    code.end(Terminator::Return(Operand::VOID));
    program.define(main, code.finish());
    program.finish(main)
}

#[test]
fn cells_are_freed_unless_a_caller_holds_them() {
    let cache = Cache::open();
    let units = emit(cell_churn(), Target::Beam, Level::Plain).unwrap();
    let mut command = BeamHost.command(&units, &[], &[], &cache).unwrap();
    // The node ends a process whose heap passes this many words, which the cells would, were they all kept.
    assert_eq!(Found::run(command.env("ERL_FLAGS", "+hmax 3000000")).unwrap(), "1\n7\n8\n");
}

#[test]
fn the_whole_runtime_is_embedded() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime-erlang");
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    // The compiler runs this one itself, and no program carries it.
    files.retain(|name| name != "ted_source.erl");
    files.sort();
    assert_eq!(files, RUNTIME.iter().map(|source| source.0).collect::<Vec<_>>());
}
