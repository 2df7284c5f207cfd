//! What no source program can show: hand-built IR, damaged files, and the embedding.

use super::bytecode::{Instruction, Opcode, decode, encode};
use super::machine::lock;
use super::*;
use crate::ir::*;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

#[derive(Clone, Default)]
struct Capture(Arc<Mutex<Vec<u8>>>);

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The status, and both streams in one.
fn execute(image: Image, interrupt: Arc<AtomicBool>) -> (u8, String) {
    let capture = Capture::default();
    let (output, errors) = (Box::new(capture.clone()), Box::new(capture.clone()));
    let streams = Streams { input: Box::new(io::empty()), output, errors, is_terminal: false };
    let status = run(Arc::new(image), Environment { streams, arguments: vec![], traces: true, interrupt });
    (status, String::from_utf8_lossy(&lock(&capture.0)).into_owned())
}

fn bytecode(write: impl FnOnce(&mut FunctionBuilder, &mut ProgramBuilder)) -> Vec<u8> {
    let mut program = ProgramBuilder::default();
    let (entry, mut main) = (program.declare(), FunctionBuilder::new("main", None, TypeId::VOID));
    write(&mut main, &mut program);
    main.end(Terminator::Return(Operand::VOID));
    program.define(entry, main.finish());
    Vm.emit(&program.finish(entry)).unwrap().remove(0).bytes
}

fn print(code: &mut FunctionBuilder, number: Operand) {
    let text = code.primitive(TypeId::STR, Primitive::IntToStr, [number]);
    code.primitive(TypeId::VOID, Primitive::WriteLine, [text]);
}

fn call(function: FunctionId, argument: Operand) -> Expression {
    Expression::Call(Call { callee: Callee::Direct(function), arguments: vec![argument], at: None })
}

/// Prints 25!, worked out by recursion, with each product passed through an array and a list.
fn factorial() -> Vec<u8> {
    bytecode(|main, program| {
        let [array, list] = [Type::Array(TypeId::INT), Type::List(TypeId::INT)].map(|ty| program.types.intern(ty));
        let (id, mut code) = (program.declare(), FunctionBuilder::new("factorial", None, TypeId::INT));
        let n = code.parameter(TypeId::INT);
        let is_last = code.primitive(TypeId::BOOL, Primitive::IntLess, [n.clone(), Operand::int(2)]);
        code.end_if(is_last, true, Terminator::Return(Operand::int(1)));
        let smaller = code.primitive(TypeId::INT, Primitive::IntSubtract, [n.clone(), Operand::int(1)]);
        let rest = code.bind(TypeId::INT, call(id, smaller));
        let product = code.primitive(TypeId::INT, Primitive::IntMultiply, [n, rest]);
        let cell = code.primitive(list, Primitive::ListCons, [product, Operand::Constant(Constant::EmptyList(list))]);
        let elements = code.primitive(array, Primitive::ArrayFromList, [cell]);
        let result = code.primitive(TypeId::INT, Primitive::ArrayGet, [elements, Operand::int(0)]);
        code.end(Terminator::Return(result));
        program.define(id, code.finish());
        let result = main.bind(TypeId::INT, call(id, Operand::int(25)));
        print(main, result);
    })
}

#[test]
fn runs_on_the_streams_that_it_is_given() {
    assert_eq!(execute(Image::load(&factorial()).unwrap(), Arc::default()), (0, "15511210043330985984000000\n".into()));
}

#[test]
fn a_function_may_have_more_than_65535_registers() {
    let bytes = bytecode(|main, _| {
        let mut number = Operand::int(0);
        let mut next = |_| {
            number = main.primitive(TypeId::INT, Primitive::IntAdd, [number.clone(), Operand::int(1)]);
            number.clone()
        };
        let all: Vec<Operand> = (0..70_000).map(&mut next).collect();
        let sum =
            all.into_iter().rfold(Operand::int(0), |sum, it| main.primitive(TypeId::INT, Primitive::IntAdd, [sum, it]));
        print(main, sum);
    });
    assert!(decode(&bytes).unwrap().functions[0].registers >= 70_000);
    assert_eq!(execute(Image::load(&bytes).unwrap(), Arc::default()), (0, format!("{}\n", 70_000_u64 * 70_001 / 2)));
}

#[test]
fn an_interruption_ends_a_loop_and_a_sleep() {
    let spin = bytecode(|main, _| {
        print(main, Operand::int(1));
        main.end(Terminator::TailCall(Call {
            callee: Callee::Direct(FunctionId::new(0)),
            arguments: vec![],
            at: None,
        }));
    });
    let sleep = bytecode(|main, _| {
        print(main, Operand::int(1));
        main.primitive(TypeId::VOID, Primitive::Sleep, [Operand::int(i32::MAX)]);
    });
    for bytes in [spin, sleep] {
        let interrupt = Arc::new(AtomicBool::new(false));
        let flag = interrupt.clone();
        let running = std::thread::spawn(move || execute(Image::load(&bytes).unwrap(), flag));
        interrupt.store(true, Ordering::Relaxed);
        let (status, output) = running.join().unwrap();
        assert_eq!((status, output.lines().next()), (130, Some("1")));
    }
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    let bytes = factorial();
    for at in 0..bytes.len() {
        assert!(Image::load(&bytes[..at]).is_err());
        for bit in 0..8 {
            let mut damaged = bytes.clone();
            damaged[at] ^= 1 << bit;
            assert!(Image::load(&damaged).is_err());
        }
    }
}

#[test]
fn wrong_code_under_a_right_checksum_is_refused_or_runs_safely() {
    let original = decode(&factorial()).unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    let (mut refused, mut stopped) = (0, 0);
    for _ in 0..20_000 {
        let mut module = original.clone();
        for _ in 0..random.usize(1..4) {
            let instruction = &mut module.code[random.usize(1..original.code.len())];
            let (opcode, mut words) = instruction.parts();
            words.resize(7, 0);
            words[random.usize(..4)] = if random.usize(..8) == 0 { random.u32(..) } else { random.u32(..16) };
            *instruction = Instruction::new(Opcode::from_number(random.u8(..200)).unwrap_or(opcode), &words);
        }
        match Image::load(&encode(&module)) {
            Ok(image) => {
                image.listing();
                let (_, output) = execute(image, Arc::new(AtomicBool::new(true)));
                stopped += usize::from(output.contains("error: the bytecode is damaged"));
            }
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 1000 && stopped > 100, "{refused} were refused and {stopped} stopped");
}
