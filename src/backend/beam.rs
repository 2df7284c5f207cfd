//! The BEAM backend: a program becomes Core Erlang, with an Erlang function for each of its own. A large program is
//! several modules, of which the first starts it.

mod arrays;
mod control;
mod doubles;
mod entries;
mod fingerprint;
mod function;
mod header;
mod layout;
mod link;
mod partition;
mod primitives;
mod recursion;
mod roots;
mod syntax;
mod tables;

pub use header::{module_name, renamed};

use super::{Backend, Refusal, Unit};
use crate::cores;
use crate::ir::{Expression, FunctionId, GlobalId, Limits, Primitive, Program, TypeId};
use function::Emitter;
use index_vec::IndexVec;
use layout::Layouts;
use link::{Definition, DefinitionId, Kind, MAIN, Mention};
use roots::Cells;
use rustc_hash::FxHashSet;
use std::hash::BuildHasher;
use syntax::{Writer, commas};

/// As [`Limits::function_size`] counts: about a megabyte of Core Erlang. A smaller program is one module, as erlc
/// optimises calls only within a module.
const LARGE_PROGRAM: usize = 40_000;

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
            unrolls_binary_recursion: false,
            has_builders: false,
        }
    }

    fn emit(&self, program: &Program) -> Result<Vec<Unit>, Refusal> {
        let context = Context::new(program);
        let is_large = program.functions.iter().map(|function| function.body.size()).sum::<usize>() >= LARGE_PROGRAM;
        let definitions = context.definitions(is_large);
        // A library renames its module, and `spawn_on` sends it to other nodes.
        let (is_library, is_distributed) = (program.boundary.is_library(), context.is_distributed);
        let plan = if is_library {
            // Keeps its constants apart from those of any other library, or of another version, in one process.
            partition::whole(&definitions, &format!("#{:x}", rustc_hash::FxBuildHasher.hash_one(program.to_string())))
        } else if is_distributed || !is_large {
            partition::whole(&definitions, "")
        } else {
            partition::by_file(program, &definitions)
        };
        let units = link::link(&definitions, &plan).into_iter_enumerated().map(|(id, linked)| {
            let (name, body) = (&plan.modules[id].name, &linked.body);
            if is_distributed {
                // Several programs may send their code to one worker node.
                header::main_unit(&format!("{name}_{:016x}", rustc_hash::FxBuildHasher.hash_one(body)), body)
            } else if program.boundary.native.is_some() {
                entries::module(&context, &plan, body)
            } else if is_library {
                header::part_unit(name, &["'start'/0".into()].into(), body)
            } else if id == MAIN {
                header::main_unit(name, body)
            } else {
                header::part_unit(name, &linked.exports, body)
            }
        });
        Ok(units.chain(program.boundary.native.as_ref().map(|_| entries::header(&context))).collect())
    }

    fn listing(&self, program: &Program) -> Result<String, Refusal> {
        Ok(self.emit(program)?.iter().map(|unit| String::from_utf8_lossy(&unit.bytes)).collect())
    }
}

fn used_primitives(program: &Program) -> FxHashSet<Primitive> {
    let mut used = FxHashSet::default();
    for function in &program.functions {
        function.body.each_expression(&mut |value| {
            if let Expression::Primitive { primitive, .. } = value {
                used.insert(*primitive);
            }
        });
    }
    used
}

/// What every function needs to know about the program.
struct Context<'a> {
    program: &'a Program,
    layouts: Layouts,
    cells: Cells,
    grows_stack: IndexVec<FunctionId, bool>,
    is_distributed: bool,
    spawns: bool,
    tree_types: FxHashSet<TypeId>,
}

impl<'a> Context<'a> {
    fn new(program: &'a Program) -> Self {
        let used = used_primitives(program);
        let (layouts, cells) = (Layouts::new(&program.types), Cells::new(program, used.contains(&Primitive::CellNew)));
        let is_distributed = used.contains(&Primitive::SpawnOn);
        Self {
            program,
            layouts,
            cells,
            grows_stack: recursion::stack_growers(program),
            is_distributed,
            spawns: is_distributed || used.contains(&Primitive::Spawn),
            tree_types: arrays::tree_types(program),
        }
    }

    fn function_name(&self, id: FunctionId) -> String {
        Mention::Value.of(DefinitionId::new(id.index()))
    }

    fn getter(&self, id: GlobalId) -> DefinitionId {
        DefinitionId::new(self.program.functions.len() + id.index())
    }

    fn apply(&self, id: FunctionId, mut arguments: Vec<String>, roots: impl FnOnce() -> String) -> String {
        arguments.extend(self.cells.takes_roots(id).then(roots));
        format!("{}({})", Mention::Callee.of(DefinitionId::new(id.index())), commas(arguments))
    }

    fn function(&self, id: FunctionId) -> Definition<'a> {
        let function = &self.program.functions[id];
        Definition {
            kind: function.origin.map_or(Kind::Library, Kind::User),
            name: &function.name,
            arity: function.parameters.len() + usize::from(self.cells.takes_roots(id)),
            types: function.parameter_types().chain([function.result]).collect(),
            text: paragraph(|out| Emitter::new(self, id, &doubles::with_joined_formulas(function), out).emit()),
        }
    }

    /// Each is written without regard to the others, so those of a large program are shared among the cores.
    fn functions(&self, is_large: bool) -> Vec<Definition<'a>> {
        let ids: Vec<FunctionId> = self.program.functions.indices().collect();
        cores::map(&ids, if is_large { 2 } else { usize::MAX }, |&id| self.function(id))
    }

    /// The functions, then a getter for each global, and last `start`.
    fn definitions(&self, is_large: bool) -> IndexVec<DefinitionId, Definition<'a>> {
        let program = self.program;
        // A cell belongs to one process, so a constant that may hold one is not shared.
        let shared = !self.cells.exist() && self.spawns;
        let getters = program.globals.iter_enumerated().map(|(id, global)| Definition {
            kind: Kind::Getter,
            name: &global.name,
            arity: usize::from(self.cells.exist()),
            types: vec![global.ty],
            text: paragraph(|out| self.global(id, shared, out)),
        });
        let entry = self.apply(program.entry, Vec::new(), || "[]".into());
        let text = paragraph(|out| out.line(format!("'start'/0 = fun () -> {entry}")));
        let start = Definition { kind: Kind::Start, name: "start", arity: 0, types: Vec::new(), text };
        self.functions(is_large).into_iter().chain(getters).chain([start]).collect()
    }

    /// A function that finds the constant in the process dictionary, or computes it and puts it there.
    fn global(&self, id: GlobalId, shared: bool, out: &mut Writer) {
        let key = Mention::Atom.of(self.getter(id));
        let compute = self.apply(self.program.globals[id].initializer, Vec::new(), || "Roots".into());
        let compute = if shared { format!("call 'ted_world':'shared'({key}, fun () -> {compute})") } else { compute };
        let roots = if self.cells.exist() { "Roots" } else { "" };
        out.line(format!("{} = fun ({roots}) ->", Mention::Value.of(self.getter(id))));
        out.line(format!("  case call 'erlang':'get'({key}) of"));
        out.line(format!("  <'undefined'> when 'true' -> let <New> = {compute} in"));
        out.line(format!("    do call 'erlang':'put'({key}, New) New"));
        out.line("  <Known> when 'true' -> Known");
        out.line("  end");
    }
}

fn paragraph(write: impl FnOnce(&mut Writer)) -> String {
    let mut out = Writer::default();
    out.line("");
    write(&mut out);
    out.finish()
}
