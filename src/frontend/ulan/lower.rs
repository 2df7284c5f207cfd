//! Infers classes and writes the IR, both in one walk.
//!
//! The walk assumes the best: that a function gives no value, a variable shares nothing, a loop changes no class.
//! Where it meets something else it widens that *fact*, and runs again. Facts only widen, so this ends, and the last
//! walk, which widened none, has written a sound program.
//!
//! Checking is the same walk, with each function at its declared classes. For the program, a function is copied for
//! the classes that it is called with, and what fails in a copy fails when it runs.

mod calls;
mod collections;
mod expressions;
mod facts;
mod flow;
mod hooks;
mod loops;
mod places;
mod repl;
mod routines;
mod statements;
mod targets;
mod values;
mod variables;

pub use repl::{class_of_entry, repl_entry};
#[cfg(test)]
pub use values::type_of;

use super::Settings;
use super::ast::*;
use super::builtins::Needs;
use super::class::{Class, UserClassId};
use super::overloads::Overloads;
use super::resolve::Variables;
use crate::frontend::support::{Library, Linked, Linker};
use crate::ir::{self, FunctionBuilder, Operand, Primitive, Terminator, TypeId};
use crate::source::{Diagnostic, Sources, Span};
use facts::{Facts, InstanceId, Job};
use flow::{Merge, MergeKind, local};
use places::Argument;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Input<'a> {
    pub ast: &'a Ast,
    pub overloads: &'a Overloads,
    pub variables: &'a Variables,
    pub harmless: &'a FxHashSet<RoutineId>,
    pub needs: &'a Needs,
    pub library: &'a Library,
    pub sources: &'a Sources,
    pub settings: Settings,
}

impl Input<'_> {
    /// All that a value of the program could have.
    fn every_class(&self) -> impl Iterator<Item = Class> {
        self.needs.classes.iter().copied().chain(self.ast.classes.indices().map(Class::User))
    }
}

/// An operand, held as its class is held. Where there is no value, control does not get there.
#[derive(Clone, PartialEq)]
struct Value {
    operand: Operand,
    class: Class,
}

impl Value {
    const VOID: Self = Self { operand: Operand::VOID, class: Class::Void };

    fn new(operand: Operand, class: Class) -> Self {
        Self { operand, class }
    }
}

impl ir::LocalValue for Value {
    fn operand(&self) -> &Operand {
        &self.operand
    }

    fn with_operand(&self, operand: Operand) -> Self {
        Self::new(operand, self.class)
    }
}

/// One walk over the whole program.
struct Walk<'a> {
    input: &'a Input<'a>,
    linker: Linker<'a>,
    facts: Facts,
    /// Present when checking.
    diagnostics: Option<Vec<Diagnostic>>,
    functions: FxHashMap<InstanceId, ir::FunctionId>,
    /// The library's functions that the program writes for itself.
    replaced: FxHashMap<Job, ir::FunctionId>,
    linked: FxHashMap<(&'static str, &'static str), Linked>,
    slots: FxHashMap<VariableId, ir::GlobalId>,
    kinds: FxHashMap<UserClassId, ir::GlobalId>,
}

/// Writes one function.
struct Body<'w, 'a> {
    walk: &'w mut Walk<'a>,
    input: &'a Input<'a>,
    /// Its locals hold the value or the cell of each local variable.
    code: FunctionBuilder<Value>,
    instance: InstanceId,
    /// What is being lowered. Generated functions are nowhere.
    here: Option<Span>,
    /// What a result is cast to.
    result: Class,
    /// The parameters that came as cells.
    referenced: FxHashSet<VariableId>,
    /// Where each enclosing loop ends.
    exits: Vec<Merge>,
    /// Inside one arm of a test for classes, a fault is not certain.
    is_guessing: bool,
}

/// A function that can be called, and the class of its result.
#[derive(Clone, Copy)]
struct Callee {
    id: ir::FunctionId,
    result: Class,
}

pub fn check(input: &Input) -> Result<(), Vec<Diagnostic>> {
    let (walk, _) = settle(input, Facts::new(input.variables.len(), input.every_class()), true, Walk::main);
    walk.diagnostics.filter(|diagnostics| !diagnostics.is_empty()).map_or(Ok(()), Err)
}

pub fn program(input: &Input) -> ir::Program {
    let (walk, entry) = settle(input, Facts::new(input.variables.len(), []), false, Walk::main);
    walk.linker.finish(entry)
}

fn settle<'a, T>(
    input: &'a Input<'a>,
    mut facts: Facts,
    is_checking: bool,
    start: impl Fn(&mut Walk<'a>) -> T,
) -> (Walk<'a>, T) {
    loop {
        let (functions, replaced, linked, slots, kinds) = Default::default();
        let (version, linker, diagnostics) =
            (facts.version(), input.library.linker(input.sources), is_checking.then(Vec::new));
        let mut walk = Walk { input, linker, facts, diagnostics, functions, replaced, linked, slots, kinds };
        walk.replace_hooks();
        let entry = start(&mut walk);
        if is_checking {
            for (id, Definition { routine, .. }) in input.ast.routines.iter_enumerated() {
                if !input.ast.is_shipped(routine.span) {
                    walk.routine(id, routine.parameters.iter().map(Parameter::held).collect());
                }
            }
        }
        if walk.facts.version() == version {
            return (walk, entry);
        }
        facts = walk.facts;
    }
}

impl<'a> Walk<'a> {
    fn main(&mut self) -> ir::FunctionId {
        let modules = &self.input.ast.modules;
        self.top_level(Some(Class::Void), &|body| {
            modules.iter().for_each(|module| body.block(&module.statements));
            body.give(Value::VOID);
        })
        .id
    }

    fn top_level(&mut self, result: Option<Class>, write: &dyn Fn(&mut Body<'_, 'a>)) -> Callee {
        let start = self.input.ast.modules.last().map(|module| Span::new(module.file, 0, 0));
        self.instance(Job::Main, "main", start, result, write)
    }

    /// The function for a job. It is written at its first use in a walk, so its callers know what it gives.
    fn instance(
        &mut self,
        job: Job,
        name: &str,
        here: Option<Span>,
        fixed_result: Option<Class>,
        write: &dyn Fn(&mut Body<'_, 'a>),
    ) -> Callee {
        let instance = self.facts.instance(&job, fixed_result.unwrap_or(Class::Never));
        if let Some(&id) = self.functions.get(&instance) {
            return Callee { id, result: self.facts.result(instance) };
        }
        let id = self.replaced.get(&job).copied().unwrap_or_else(|| self.linker.program().declare());
        self.functions.insert(instance, id);
        loop {
            let (version, result) = (self.facts.version(), self.facts.result(instance));
            let code =
                FunctionBuilder::with_local_values(name.replace('`', ""), self.location(here), self.type_of(result));
            let (input, (referenced, exits, is_guessing)) = (self.input, Default::default());
            let mut body =
                Body { walk: self, input, code, instance, here, result: Class::Any, referenced, exits, is_guessing };
            // A chain of calls is as deep as the program is long.
            stacker::maybe_grow(64 << 20, 256 << 20, || write(&mut body));
            let mut function = body.code.finish();
            if matches!(job, Job::Operator(..) | Job::Cast(_)) {
                function.inlining = ir::Inlining::Never;
            }
            if self.facts.version() == version {
                self.linker.program().define(id, function);
                return Callee { id, result };
            }
        }
    }

    /// A shipped library's errors are placed at the user's line.
    fn location(&mut self, span: Option<Span>) -> Option<ir::Location> {
        span.filter(|&span| !self.input.ast.is_shipped(span)).map(|span| self.linker.location(span))
    }

    fn function(&mut self, module: &'static str, name: &'static str) -> Linked {
        self.linked.entry((module, name)).or_insert_with(|| self.linker.function(module, name)).clone()
    }

    fn global(&mut self, name: &str, ty: TypeId, value: impl FnOnce(&mut FunctionBuilder) -> Operand) -> ir::GlobalId {
        let (mut code, program) = (FunctionBuilder::new(name, None, ty), self.linker.program());
        let (value, initializer) = (value(&mut code), program.declare());
        code.end(Terminator::Return(value));
        program.define(initializer, code.finish());
        program.globals.push(ir::Global { name: name.into(), ty, initializer })
    }
}

impl Body<'_, '_> {
    fn at(&mut self) -> Option<ir::Location> {
        self.walk.location(self.here)
    }

    fn located<T>(&mut self, span: Span, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.here.replace(span);
        let outcome = inside(self);
        self.here = outer;
        outcome
    }

    fn call_function(&mut self, id: ir::FunctionId, result: TypeId, arguments: Vec<Operand>) -> Operand {
        let call = ir::Call { callee: ir::Callee::Direct(id), arguments, at: self.at() };
        self.code.bind(result, ir::Expression::Call(call))
    }

    fn call_instance(&mut self, callee: Callee, arguments: Vec<Operand>) -> Option<Value> {
        let ty = self.walk.type_of(callee.result);
        let operand = self.call_function(callee.id, ty, arguments);
        self.arrived(Value::new(operand, callee.result))
    }

    fn library(&mut self, module: &'static str, name: &'static str, arguments: impl Into<Vec<Operand>>) -> Operand {
        let Linked { id, result, .. } = self.walk.function(module, name);
        self.call_function(id, result, arguments.into())
    }

    fn arrived(&mut self, value: Value) -> Option<Value> {
        if value.class == Class::Never {
            self.code.end(Terminator::Unreachable);
        }
        self.code.is_live().then_some(value)
    }

    /// Calls a function of the library that fails.
    fn abort<T>(&mut self, module: &'static str, name: &'static str, arguments: impl Into<Vec<Operand>>) -> Option<T> {
        self.library(module, name, arguments);
        self.code.end(Terminator::Unreachable);
        None
    }

    fn fail<T>(&mut self, message: &str) -> Option<T> {
        let site = Operand::site(self.at());
        self.code.end(Terminator::Fail { message: Operand::str(message), site });
        None
    }

    /// Something that cannot work. Checking reports it and goes on with the next statement.
    fn fault<T>(&mut self, fault: Diagnostic) -> Option<T> {
        match (&mut self.walk.diagnostics, self.here) {
            (Some(diagnostics), Some(span)) if !self.is_guessing && self.code.is_live() => {
                diagnostics.push(fault.at(span));
                None
            }
            _ => self.fail(&fault.message),
        }
    }

    /// Fails with a message in which `{}` stands for the classes of the values. Unless `is_certain`, other values
    /// of the same known classes would do.
    fn refuse<T>(&mut self, mut fault: Diagnostic, values: &[Value], is_certain: bool) -> Option<T> {
        if is_certain && (self.walk.diagnostics.is_some() || values.iter().all(|value| value.class != Class::Any)) {
            let names: Vec<_> = values.iter().map(|value| self.input.ast.class_name(value.class)).collect();
            fault.message = fault.message.replace("{}", &names.join(", "));
            return self.fault(fault);
        }
        let values = self.list(values);
        self.abort("Ulan", "refuse", [Operand::str(&fault.message), values])
    }

    fn give(&mut self, value: Value) {
        if self.code.is_live() {
            let class = self.walk.facts.widen_result(self.instance, value.class);
            let operand = self.held_as(&value, class);
            self.code.end(Terminator::Return(operand));
        }
    }

    fn parameter(&mut self, class: Class) -> Value {
        Value::new(self.code.parameter(self.walk.type_of(class)), class)
    }
}
