//! Runs each pass alone on the cases in `tests/passes/PASS.ir`. A case is a title, the IR before and the IR after:
//!
//! ```text
//! === a sum of constants is folded
//! fun f() int:
//!     x: int = int_add(1, 2)
//!     return x
//! ---
//! fun f() int:
//!     return 3
//! ```
//!
//! `--- unchanged` says that the pass leaves it alone. The notation is that of `ted emit ir`, without the numbers.

mod notation;

use super::optimise::Optimiser;
use super::*;
use crate::ir::{Function, FunctionId};
use std::path::Path;

const LIMITS: Limits = Limits {
    function_size: 1000,
    parameters: 100,
    live_values: usize::MAX,
    updates_in_place: false,
    is_interpreted: false,
    unrolls_binary_recursion: true,
    has_builders: false,
};

fn check(name: &str, pass: impl Fn(&mut Program)) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/passes/{name}.ir"));
    let (text, mut faults) = (std::fs::read_to_string(path).unwrap(), String::new());
    assert!(text.starts_with("=== "));
    for case in text.split("=== ").skip(1) {
        let (title, case) = case.split_once('\n').unwrap();
        let (before, after) = case.split_once("\n---").unwrap();
        let wanted = if after.trim() == "unchanged" { before } else { after };
        let mut program = notation::parse(before);
        assert_eq!(ir::verify(&program), Ok(()), "before: {title}");
        pass(&mut program);
        let got = notation::print(&program);
        assert_eq!(ir::verify(&program), Ok(()), "after: {title}\n{got}");
        if !got.lines().eq(wanted.lines().filter(|line| !line.is_empty())) {
            faults += &format!("\n=== {title}\n{got}");
        }
    }
    assert!(faults.is_empty(), "`{name}` gave something else:{faults}");
}

/// For a pass that takes a function at a time. Each knows those above it, as it would know its callees.
fn check_functions(name: &str, pass: impl Fn(FunctionId, &mut Function, &mut Optimiser)) {
    check(name, |program| {
        let mut optimiser = Optimiser::new(program, LIMITS);
        for id in optimiser.program.functions.indices() {
            let mut function = optimiser.program.functions[id].clone();
            pass(id, &mut function, &mut optimiser);
            optimiser.store(id, function);
        }
    });
}

#[test]
fn fold() {
    check_functions("fold", |_, function, optimiser| *function = simplify::run(function, optimiser));
}

#[test]
fn simplify() {
    check_functions("simplify", |_, function, optimiser| *function = simplify::run(function, optimiser));
}

#[test]
fn builders() {
    check("builders", builders::run);
}

#[test]
fn characters() {
    check_functions("characters", |_, function, optimiser| {
        *function = simplify::run(function, optimiser);
        prune::run(function);
    });
}

#[test]
fn concatenations() {
    check("concatenations", concatenations::run);
}

/// It leaves the simplifier to find what the parts of a list have in common.
#[test]
fn cursors() {
    check("cursors", |program| {
        let changed = cursors::run(program);
        let optimiser = Optimiser::new(program, LIMITS);
        for id in changed {
            optimiser.program.functions[id] = simplify::run(&optimiser.program.functions[id], &optimiser);
        }
    });
}

#[test]
fn prune() {
    check_functions("prune", |_, function, _| prune::run(function));
}

#[test]
fn hoist() {
    check_functions("hoist", |_, function, _| hoist::run(function));
}

#[test]
fn inline() {
    check_functions("inline", |id, function, optimiser| _ = inline::run(id, function, optimiser));
}

#[test]
fn unroll() {
    check_functions("unroll", |id, function, _| _ = inline::unroll(id, function, LIMITS));
}

#[test]
fn specialise() {
    check_functions("specialise", |_, function, optimiser| _ = optimiser.specialise_calls(function));
}

/// It may leave a join without jumps, so what is compared has been simplified.
#[test]
fn jump_threading() {
    check_functions("jump_threading", |_, function, optimiser| {
        if jump_threading::run(function) {
            *function = simplify::run(function, optimiser);
        }
    });
}

#[test]
fn unbox() {
    check_functions("unbox", |_, function, optimiser| _ = unbox::run(function, &optimiser.program.types));
}

#[test]
fn ranges() {
    check("ranges", |program| _ = ranges::run(program, LIMITS));
}

#[test]
fn tail_loops() {
    check("tail_loops", tail_loops::run);
}

#[test]
fn reach() {
    check("reach", reach::run);
}

#[test]
fn variants() {
    check("variants", |program| _ = variants::run(program));
}

#[test]
fn wrappers() {
    check("wrappers", |program| {
        let built = variants::run(program);
        wrappers::run(program, &built);
    });
}

#[test]
fn pack_parameters() {
    check("pack_parameters", |program| pack_parameters::run(program, 3));
}

#[test]
fn nest_fields() {
    check("nest_fields", |program| nest_fields::run(program, 2));
}

#[test]
fn split() {
    check("split", |program| split::run(program, Limits { function_size: 16, ..LIMITS }));
}

#[test]
fn optimise() {
    check("optimise", |program| *program = run(program.clone(), Level::Optimised, LIMITS));
}
