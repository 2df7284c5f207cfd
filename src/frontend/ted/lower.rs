//! Lowers a checked program to the IR. Only what the program reaches is lowered, once for each type it is used at.
//!
//! Types are first *erased*: a class becomes the root of its family, so a subclass needs no conversion,
//! not even inside a collection, and every interface becomes one type with a variant for each type that it holds.

mod body;
mod calls;
mod closures;
mod codecs;
mod control;
mod defaults;
mod derive;
pub mod host;
pub mod host_objects;
mod host_types;
mod interfaces;
mod layout;
pub mod linker;
mod loops;
mod matching;
pub mod native;
mod objects;
mod operators;
mod places;
mod repl_entry;
mod tables;
mod test_runner;

pub use repl_entry::{History, repl_entry};

use super::Checked;
use super::analyse::Changes;
use super::ast::{self, *};
use super::intrinsics::Intrinsic;
use super::library::{LibraryFunction, LibraryType};
use super::names::{Definition, Role};
use super::types::{Head, Type, Types};
use super::typing::{Callee, Declarations};
use crate::ir::{self, Operand, Primitive, Terminator, TypeId};
use crate::source::{FileId, Sources, Span};
use body::{Binding, Body, Instance};
use closures::{Closure, ClosureId};
use control::Destination;
use index_vec::IndexVec;
use layout::Layouts;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;

/// A function of the IR that is wanted. All types are erased.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Job {
    Program(ScopeId),
    Tests(Vec<FunctionId>),
    Function(FunctionId, Vec<Type>),
    Closure(ClosureId, Vec<Type>),
    Constant(ConstantId),
    Default(FieldId, Vec<Type>),
    /// Calls the override for the class of its object.
    Dispatch(FunctionId, Vec<Type>),
    /// Calls what a type has for a method of an interface. The first type argument is `Self`.
    Implementation(FunctionId, Vec<Type>),
    /// Takes some of a function's arguments, and works out the others.
    Defaults(defaults::Partial),
    /// What a format makes of the description of a record.
    Plan(super::structure::Format, Type),
    Replace(places::Replacement),
    /// The empty `Entries` of this type.
    EmptyEntries(Type),
    /// Whether an interface holds a value of this type, or for a class of one below it.
    Holds(Type),
    /// `str` of what an interface holds.
    BoxedText,
    /// Whether an object is of this class or of one below it.
    IsA(ir::VariantId),
    /// The value form of a variant, of an intrinsic, or of a function that never returns, at this function type.
    Constructor(ir::VariantId),
    Intrinsic(Intrinsic, Type, Type),
    NeverReturning(ir::FunctionId, Type, TypeId),
    Equal(Type),
    Compare(Type),
    /// The place of a value's variant in the order of its type.
    Rank(Type),
    Show(Type),
    Adapter(host::Adapter),
}

struct Lowerer<'a> {
    program: &'a Checked,
    changes: &'a Changes,
    sources: &'a Sources,
    types: &'a Types,
    output: ir::ProgramBuilder,
    layouts: Layouts,
    host_types: host_types::HostTypes,
    functions: FxHashMap<Job, ir::FunctionId>,
    queue: VecDeque<(ir::FunctionId, Job)>,
    /// Functions that list the variants of a type that grows, with how many it had. Each is redone if more turn up.
    provisional: Vec<(ir::FunctionId, Job, usize)>,
    closures: IndexVec<ClosureId, Rc<Closure>>,
    globals: FxHashMap<ir::FunctionId, ir::GlobalId>,
    files: FxHashMap<FileId, ir::FileIndex>,
    has_overrides: FxHashSet<FunctionId>,
    /// In the REPL, a later entry may override any method.
    may_gain_subclasses: bool,
    /// The user's type parameters that lead to a derived reader, once that has been asked.
    read_generics: Option<FxHashSet<GenericId>>,
}

pub fn program(program: &Checked, changes: &Changes, sources: &Sources, entry: ScopeId) -> ir::Program {
    let mut lowerer = Lowerer::new(program, changes, sources);
    let entry = lowerer.request(Job::Program(entry));
    lowerer.finish(entry)
}

pub fn tests(program: &Checked, changes: &Changes, sources: &Sources, tests: Vec<FunctionId>) -> ir::Program {
    let mut lowerer = Lowerer::new(program, changes, sources);
    let entry = lowerer.request(Job::Tests(tests));
    lowerer.finish(entry)
}

impl<'a> Lowerer<'a> {
    fn new(program: &'a Checked, changes: &'a Changes, sources: &'a Sources) -> Self {
        let (types, has_overrides) = (&program.types, program.overrides().map(|(_, parent)| parent).collect());
        let (output, layouts, functions, queue, provisional, closures, globals, files) = Default::default();
        Self {
            program,
            changes,
            sources,
            types,
            output,
            layouts,
            host_types: host_types::HostTypes::default(),
            functions,
            queue,
            provisional,
            closures,
            globals,
            files,
            has_overrides,
            may_gain_subclasses: false,
            read_generics: None,
        }
    }

    fn request(&mut self, job: Job) -> ir::FunctionId {
        *self.functions.entry(job).or_insert_with_key(|job| {
            let id = self.output.declare();
            self.queue.push_back((id, job.clone()));
            id
        })
    }

    fn finish(mut self, entry: ir::FunctionId) -> ir::Program {
        self.lower_requested();
        self.output.finish(entry)
    }

    fn lower_requested(&mut self) {
        self.note_externs();
        while !self.queue.is_empty() {
            while let Some((id, job)) = self.queue.pop_front() {
                if let Some(known) = self.variants_listed_by(&job) {
                    self.provisional.push((id, job.clone(), known));
                }
                let function = self.perform(job);
                self.output.define(id, function);
            }
            for (id, job, known) in std::mem::take(&mut self.provisional) {
                match self.variants_listed_by(&job) {
                    Some(now) if now > known => self.queue.push_back((id, job)),
                    _ => self.provisional.push((id, job, known)),
                }
            }
        }
    }

    fn perform(&mut self, job: Job) -> ir::Function {
        let ast = &self.program.ast;
        match job {
            Job::Program(scope) => {
                let origin = self.location(ast[scope].name.span, scope);
                let mut body = Body::new(self, "main".into(), origin, Instance::default(), Type::VOID);
                ast[scope].program.into_iter().for_each(|program| body.top_level(program));
                body.give(Operand::VOID)
            }
            Job::Tests(tests) => self.test_runner(&tests),
            Job::Function(id, arguments) => {
                let special = self.derived_codec(id, &arguments).or_else(|| self.around_fallback(id));
                special.unwrap_or_else(|| self.function(id, arguments))
            }
            Job::Closure(closure, arguments) => self.closure(closure, arguments),
            Job::Constant(id) => {
                let Constant { name, scope, value, .. } = &ast[id];
                self.initializer(name, *scope, *value, Instance::default(), self.program.constant_type(id))
            }
            Job::Default(id, arguments) => {
                let (field, class) = (&ast[id], &ast[ast[id].data]);
                let value = field.default.expect("the checker saw that a field which is left out has a default");
                self.initializer(
                    &field.name,
                    class.scope,
                    value,
                    Instance::new(class.generics.clone(), arguments),
                    self.program.field_type(id),
                )
            }
            Job::Dispatch(method, arguments) => self.dispatcher(method, arguments),
            Job::Implementation(method, arguments) => self.implementation(method, &arguments),
            Job::Defaults(partial) => self.with_defaults(partial),
            Job::Plan(format, ty) => self.describe_record(format, ty),
            Job::Replace(replacement) => self.replacement(replacement),
            Job::EmptyEntries(ty) => self.empty_entries(ty),
            Job::Holds(ty) => self.box_test(ty),
            Job::BoxedText => self.boxed_text(),
            Job::IsA(class) => self.class_test(class),
            Job::Constructor(variant) => self.constructor(variant),
            Job::Intrinsic(intrinsic, argument, ty) => self.intrinsic_function(intrinsic, argument, ty),
            Job::NeverReturning(function, ty, result) => self.never_returning(function, ty, result),
            Job::Equal(ty) => self.derive_equal(ty),
            Job::Compare(ty) => self.derive_compare(ty),
            Job::Rank(ty) => self.derive_rank(ty),
            Job::Show(ty) => self.derive_show(ty),
            Job::Adapter(adapter) => self.adapter(adapter),
        }
    }

    fn function(&mut self, id: FunctionId, arguments: Vec<Type>) -> ir::Function {
        let function = &self.program.ast[id];
        ir::Function { inlining: self.inlining(function), ..self.function_body(id, arguments).function(function) }
    }

    /// The start of a function's code.
    fn function_body(&mut self, id: FunctionId, arguments: Vec<Type>) -> Body<'_, 'a> {
        let ast = &self.program.ast;
        let function = &ast[id];
        if self.program.is_library(id.unit) {
            let fault = self.program.diagnostics(id.unit).find(|it| it.is_error());
            assert!(fault.is_none(), "`{}` is faulty: `ted doc --library` shows how", function.name.text);
        }
        let name = match (function.owner, &ast[function.scope]) {
            (Owner::Data(data), _) => format!("{}.{}", ast[data].name.text, function.name.text),
            (_, scope) if scope.is_library || scope.parent.is_some() => {
                format!("{}.{}", scope.name.text, function.name.text)
            }
            _ => function.name.text.to_string(),
        };
        let mut instance = Instance::new(ast.all_generics(id), arguments);
        let (origin, result) = (self.location(function.name.span, function.scope), self.outcome_of(id, &mut instance));
        let mut body = Body::new(self, name, origin, instance, result);
        body.changing = function.this.filter(|_| body.lowerer.changes.changes_this(body.program, id));
        body
    }

    /// The library may advise the optimiser, in a comment on the line above a function.
    fn inlining(&self, function: &Function) -> ir::Inlining {
        let above = &self.sources[function.span.file].text[..function.span.start as usize];
        match above.lines().next_back().filter(|_| self.program.ast[function.scope].is_library) {
            Some("// inline: eager") => ir::Inlining::Eager,
            Some("// inline: never") => ir::Inlining::Never,
            _ => ir::Inlining::BySize,
        }
    }

    fn initializer(
        &mut self,
        name: &Name,
        scope: ScopeId,
        value: ExprId,
        mut instance: Instance,
        ty: Type,
    ) -> ir::Function {
        let (origin, result) = (self.location(name.span, scope), self.erase(ty, &mut instance));
        let mut body = Body::new(self, name.text.to_string(), origin, instance, result);
        body.deliver(value, Destination::Return);
        body.code.finish()
    }

    fn global(&mut self, initializer: Job, name: &str, ty: TypeId) -> ir::GlobalId {
        let initializer = self.request(initializer);
        *self
            .globals
            .entry(initializer)
            .or_insert_with(|| self.output.globals.push(ir::Global { name: name.into(), ty, initializer }))
    }

    /// The library's code has no place of its own.
    fn location(&mut self, span: Span, scope: ScopeId) -> Option<ir::Location> {
        (!self.program.ast[scope].is_library).then(|| self.line(span))
    }

    fn line(&mut self, span: Span) -> ir::Location {
        let source = &self.sources[span.file];
        let file =
            *self.files.entry(span.file).or_insert_with(|| self.output.files.push(source.name().display().to_string()));
        ir::Location { file, line: source.line(span.start) }
    }
}
