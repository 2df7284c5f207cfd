//! Holds the JVM backend, and the passes, against the VM on the same random IR as it was generated.

mod generate;

use super::*;
use crate::backend::vm::Vm;
use crate::driver::server::{Answer, Server};
use crate::driver::vm;
use crate::driver::{Target, emit, on_big_stack};
use crate::ir::{Limits, Program};
use crate::passes::{self, Level};
use std::time::Duration;

/// The length of functions and the width of calls: small, then beyond the JVM's limits in one way and in both.
const SHAPES: [(usize, usize); 4] = [(8, 2), (40, 4), (500, 6), (60, 150)];

pub fn programs(count: u64) -> impl Iterator<Item = (u64, Program)> {
    (0..count).map(|seed| {
        let (length, width) = SHAPES[seed as usize % SHAPES.len()];
        (seed, generate::program(seed, length, width))
    })
}

/// Each shape gets each level in turn.
pub fn level(seed: u64) -> Level {
    [Level::Plain, Level::Optimised][seed as usize / SHAPES.len() % 2]
}

pub fn on_the_vm(program: &Program) -> Answer {
    vm::run_captured(&Vm.emit(program).unwrap(), Duration::from_secs(300)).unwrap().unwrap()
}

#[test]
fn the_jvm_agrees_with_the_vm() {
    let cache = Cache::open();
    let mut server = Server::start(JvmHost.server(&cache).unwrap().unwrap()).unwrap();
    on_big_stack(|| {
        for (seed, program) in programs(160) {
            let wanted = on_the_vm(&program);
            let units = emit(program, Target::Jvm, level(seed)).unwrap();
            let got = server.run(&units, &[], b"", Duration::from_secs(300)).unwrap().unwrap();
            assert!(got == wanted && !got.output.is_empty(), "seed {seed}: {}", String::from_utf8_lossy(&got.errors));
        }
    });
}

#[test]
fn an_optimised_program_does_the_same() {
    on_big_stack(|| {
        for (seed, program) in programs(100) {
            let wanted = on_the_vm(&program);
            assert!(on_the_vm(&passes::run(program, Level::Optimised, Vm.limits())) == wanted, "seed {seed}");
        }
    });
}

#[test]
fn a_fitted_program_is_within_the_limits_and_does_the_same() {
    let limits = Limits {
        function_size: 160,
        parameters: 8,
        live_values: 40,
        updates_in_place: false,
        is_interpreted: false,
        unrolls_binary_recursion: false,
        has_builders: true,
    };
    on_big_stack(|| {
        for (seed, program) in programs(100) {
            let wanted = on_the_vm(&program);
            let fitted = passes::run(program, level(seed), limits);
            for function in &fitted.functions {
                assert!(function.body.size() <= limits.function_size, "seed {seed}");
                assert!(function.parameters.len() <= limits.parameters, "seed {seed}");
            }
            assert!(on_the_vm(&fitted) == wanted, "seed {seed}");
        }
    });
}

#[test]
fn two_other_readers_accept_every_class() {
    on_big_stack(|| {
        for unit in programs(12).flat_map(|(_, program)| emit(program, Target::Jvm, Level::Plain).unwrap()) {
            let class = cafebabe::parse_class(&unit.bytes).unwrap();
            assert_eq!((class.major_version, format!("{}.class", class.this_class)), (61, unit.name.clone()));
            let (rest, other) = classfile_parser::class_parser(&unit.bytes).unwrap();
            assert_eq!((rest.len(), other.methods.len()), (0, class.methods.len()), "{}", unit.name);
        }
    });
}

#[test]
fn the_whole_runtime_is_embedded() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime-java").join(PACKAGE);
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    files.sort();
    assert_eq!(files, SOURCES.iter().map(|source| source.0).collect::<Vec<_>>());
}
