//! The BEAM backend: a program becomes one module of Core Erlang, with an Erlang function for each of its own.

mod control;
mod doubles;
mod function;
mod header;
mod layout;
mod primitives;
mod recursion;
mod roots;
mod syntax;

pub use header::{module_name, renamed};

use super::{Backend, Refusal, Unit};
use crate::ir::{Expression, FunctionId, GlobalId, Limits, Primitive, Program};
use function::Emitter;
use index_vec::IndexVec;
use layout::Layouts;
use roots::Cells;
use std::hash::BuildHasher;
use syntax::{Writer, atom, binary, commas, identifier};

pub struct Beam;

impl Backend for Beam {
    /// A function takes at most 255 arguments. erlc makes one of each loop and of some joins, and passes it the
    /// live values. It also slows down more than linearly on a long function.
    fn limits(&self) -> Limits {
        Limits {
            function_size: 1500,
            parameters: 200,
            live_values: 200,
            updates_in_place: false,
            is_interpreted: false,
            unrolls_forks: false,
        }
    }

    fn emit(&self, program: &Program) -> Result<Vec<Unit>, Refusal> {
        let mut arranged = program.clone();
        for function in &mut arranged.functions {
            function.body.each_block_inside_out(&mut doubles::join_formulas);
        }
        let body = Module::new(&arranged).body();
        // Several programs may send their code to one worker node.
        let name = if uses(program, Primitive::SpawnOn) {
            format!("ted_program_{:016x}", rustc_hash::FxBuildHasher.hash_one(&body))
        } else {
            "ted_program".to_owned()
        };
        Ok(vec![header::unit(&name, body.as_bytes())])
    }

    fn listing(&self, program: &Program) -> Result<String, Refusal> {
        Ok(self.emit(program)?.iter().map(|unit| String::from_utf8_lossy(&unit.bytes)).collect())
    }
}

fn uses(program: &Program, wanted: Primitive) -> bool {
    let mut found = false;
    for function in &program.functions {
        function.body.each_expression(&mut |value| {
            found |= matches!(value, Expression::Primitive { primitive, .. } if *primitive == wanted);
        });
    }
    found
}

/// What every function of the module needs to know about the program.
struct Module<'a> {
    program: &'a Program,
    layouts: Layouts,
    cells: Cells,
    deepening: IndexVec<FunctionId, bool>,
    /// Keeps the constants of a library apart from those of any other, or of another version, in one process.
    stamp: String,
}

impl<'a> Module<'a> {
    fn new(program: &'a Program) -> Self {
        Self {
            program,
            layouts: Layouts::new(&program.types),
            cells: Cells::new(program),
            deepening: recursion::deepening(program),
            stamp: if program.boundary.exports.is_empty() {
                String::new()
            } else {
                format!("#{:x}", rustc_hash::FxBuildHasher.hash_one(program.to_string()))
            },
        }
    }

    /// `'fib#3'/1`. The runtime finds the number again in a stack trace.
    fn function_name(&self, id: FunctionId) -> String {
        let function = &self.program.functions[id];
        let arity = function.parameters.len() + usize::from(self.cells.takes_roots(id));
        format!("'{}#{}'/{arity}", identifier(&function.name), id.index())
    }

    fn global_key(&self, id: GlobalId) -> String {
        atom(&format!("{}#const{}{}", identifier(&self.program.globals[id].name), id.index(), self.stamp))
    }

    fn global_name(&self, id: GlobalId) -> String {
        format!("{}/{}", self.global_key(id), usize::from(self.cells.exist()))
    }

    fn apply(&self, id: FunctionId, mut arguments: Vec<String>, roots: impl FnOnce() -> String) -> String {
        arguments.extend(self.cells.takes_roots(id).then(roots));
        format!("apply {}({})", self.function_name(id), commas(arguments))
    }

    /// All that follows the header.
    fn body(&self) -> String {
        let mut out = Writer::default();
        out.line(format!("'start'/0 = fun () -> {}", self.apply(self.program.entry, Vec::new(), || "[]".into())));
        self.names(&mut out);
        // A cell belongs to one process, so a constant that may hold one is not shared.
        let shared =
            !self.cells.exist() && (uses(self.program, Primitive::Spawn) || uses(self.program, Primitive::SpawnOn));
        for id in self.program.globals.indices() {
            self.global(id, shared, &mut out);
        }
        for id in self.program.functions.indices() {
            out.line("");
            Emitter::new(self, id, &mut out).emit();
        }
        out.line("end");
        out.finish()
    }

    /// The user's names of the functions, for call traces.
    fn names(&self, out: &mut Writer) {
        let named = self.program.functions.iter_enumerated().filter(|(_, function)| function.origin.is_some());
        let entries = named.map(|(id, function)| format!("\n  {{{}, {}}}", id.index(), binary(&function.name)));
        out.line(format!("'names'/0 = fun () -> [{}]", entries.collect::<Vec<_>>().join(",")));
    }

    /// A function that finds the constant in the process dictionary, or computes it and puts it there.
    fn global(&self, id: GlobalId, shared: bool, out: &mut Writer) {
        let key = self.global_key(id);
        let compute = self.apply(self.program.globals[id].initializer, Vec::new(), || "Roots".into());
        let compute = if shared { format!("call 'ted_world':'shared'({key}, fun () -> {compute})") } else { compute };
        out.line("");
        out.line(format!("{} = fun ({}) ->", self.global_name(id), if self.cells.exist() { "Roots" } else { "" }));
        out.line(format!("  case call 'erlang':'get'({key}) of"));
        out.line(format!("  <'undefined'> when 'true' -> let <New> = {compute} in"));
        out.line(format!("    do call 'erlang':'put'({key}, New) New"));
        out.line("  <Known> when 'true' -> Known");
        out.line("  end");
    }
}
