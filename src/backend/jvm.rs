//! The JVM backend: class files of version 61, which call the small runtime in `runtime-java/`.
//!
//! A function is a static method, and values are unboxed wherever their type is known, which is everywhere but in
//! cells, messages and trampolines. `docs/jvm.md` has the whole picture.

mod assembler;
mod calls;
mod class;
mod closures;
mod data;
mod entries;
mod expressions;
mod facts;
mod in_place;
mod ints;
mod layout;
mod listing;
mod method;
mod ownership;
mod primitives;
mod runtime;
mod stack;
mod tables;
mod variables;

use super::{Backend, Refusal, Unit};
use crate::ir::{DataId, Expression, Limits, Program, Type, TypeId};
use assembler::Slot;
use calls::Calls;
use class::Class;
use layout::Layout;
use ristretto_classfile::ClassFile;
use ristretto_classfile::attributes::Instruction::*;
use runtime::{CLOSURE, LAUNCHER, OBJECT};
use std::collections::BTreeSet;

/// It has `main`, and is the closure that the runtime calls to run the program.
pub const MAIN_CLASS: &str = "ted/program/Main";

/// Java source calls the entries of a native library through it.
pub const ENTRIES_CLASS: &str = "ted/program/Entries";

/// HotSpot compiles no method above 8,000 bytes, and the densest code, arithmetic on ints, takes about 16 bytes
/// for a unit of size. An int takes three of a method's 255 argument slots.
const LIMITS: Limits = Limits {
    function_size: 480,
    parameters: 64,
    live_values: usize::MAX,
    updates_in_place: false,
    is_interpreted: false,
    unrolls_binary_recursion: true,
    has_builders: true,
};

pub struct Jvm;

impl Backend for Jvm {
    fn limits(&self) -> Limits {
        LIMITS
    }

    fn emit(&self, program: &Program) -> Result<Vec<Unit>, Refusal> {
        Ok(classes(program)?.iter().map(class::encode).collect())
    }

    fn listing(&self, program: &Program) -> Result<String, Refusal> {
        let listings: Vec<String> = classes(program)?.iter().map(|class| listing::Listing(class).to_string()).collect();
        Ok(listings.join("\n"))
    }
}

fn classes(program: &Program) -> Result<Vec<ClassFile<'static>>, Refusal> {
    let layout = Layout::new(program, Calls::of(program)?);
    let mut classes = Vec::new();
    for module in &layout.modules {
        let is_main = module.class == MAIN_CLASS;
        let mut class = Class::new(&module.class, if is_main { CLOSURE } else { OBJECT });
        if let Some(file) = module.file {
            class.set_source_file(&program.files[file]);
        }
        if is_main {
            entry_points(&layout, &mut class);
        }
        module.functions.iter().for_each(|&id| method::emit(&layout, &mut class, id));
        for (id, global) in program.globals.iter_enumerated() {
            if layout.class_of(global.initializer) == module.class {
                layout.global(&mut class, id.index());
            }
        }
        classes.push(class);
    }
    classes.extend(layout.entries_class()?);
    let copied = copied_data(program);
    for ty in used_types(program) {
        match program.types[ty] {
            Type::Data(data) => classes.extend(layout.data_classes(data, copied.contains(&data))),
            Type::Function { .. } => classes.push(layout.function_type_class(ty)),
            _ => {}
        }
    }
    let closures = layout.calls.closures.iter();
    // The entry of a native library never runs, so nothing makes the closures that it names.
    let entries: BTreeSet<_> = program.boundary.entries.iter().collect();
    let closures = closures.filter(|((id, _), _)| !entries.contains(id));
    classes.extend(closures.map(|(&(id, captures), &ty)| layout.closure_class(id, captures, ty)));
    let thunks = program.functions.indices().filter(|&id| layout.calls.needs_thunk(id));
    classes.extend(thunks.map(|id| layout.thunk_class(id)));
    Ok(classes.into_iter().map(Class::finish).collect())
}

fn entry_points(layout: &Layout, class: &mut Class) {
    class.static_method("main", &[Slot::object("[Ljava/lang/String;")], None, |code| {
        code.new_object(MAIN_CLASS);
        code.load(0);
        code.call(LAUNCHER, "launch", &format!("(L{CLOSURE};[Ljava/lang/String;)V"));
        code.leave(None);
    });
    let (entry, object) = (layout.program.entry, Slot::object(OBJECT));
    class.method("invoke", &[Slot::Int, object.clone()], Some(&object), |code| {
        code.ops(layout.calls.plans[entry].takes_room.then_some(Iload_1));
        layout.call(code, entry);
        code.ops([Aconst_null, Areturn]);
    });
}

/// The types that have variables or are parts of those that do.
fn used_types(program: &Program) -> BTreeSet<TypeId> {
    let types = &program.types;
    let mut pending: Vec<TypeId> = Vec::new();
    for function in &program.functions {
        pending.extend(function.variables.iter().map(|variable| variable.ty).chain([function.result]));
    }
    let mut used = BTreeSet::new();
    while let Some(ty) = pending.pop() {
        match &types[ty] {
            _ if !used.insert(ty) => {}
            Type::Function { parameters, result } => pending.extend(parameters.iter().chain([result])),
            Type::Data(data) => {
                pending.extend(types[*data].variants.iter().flat_map(|&variant| &types[variant].fields))
            }
            _ => {}
        }
    }
    used
}

fn copied_data(program: &Program) -> BTreeSet<DataId> {
    let mut copied = BTreeSet::new();
    for function in &program.functions {
        function.body.each_expression(&mut |expression| {
            if let Expression::WithField { variant, .. } = expression {
                copied.insert(program.types[*variant].data);
            }
        });
    }
    copied
}
