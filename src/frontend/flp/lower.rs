//! Lowers resolved FLP to the IR. Every value is a `Flp.Value`, and every operation a small function of the library,
//! which the optimiser inlines.
//!
//! A variable is a local of the builder, which holds its value, or the identity of its known function. Only one that is
//! both captured and assigned lives in a cell. A function takes the variables that it captures as its first
//! parameters.

mod control;
mod functions;
mod records;

use super::ast::{self, *};
use super::repl::Kept;
use super::resolve::Resolution;
use crate::frontend::nesting::deeper;
use crate::frontend::repl::CompiledEntry;
use crate::frontend::support::Linker;
use crate::ir::{self, Call, Callee, Expression, FunctionBuilder, Location, Operand, Terminator, TypeId};
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub const MODULES: [&str; 2] = ["Flp", "FlpValue"];

/// A function of the IR that is wanted.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Job {
    Program(ExprId),
    Func(ExprId),
    /// Calls a `func` with the items of a list.
    Spread(ExprId),
    /// The position of this field in each struct.
    Position(Arc<str>),
}

struct Lowerer<'a, 'l> {
    ast: &'a Ast,
    resolution: &'a Resolution,
    linker: Linker<'l>,
    types: Types,
    functions: FxHashMap<Job, ir::FunctionId>,
    pending: Vec<(ir::FunctionId, Job)>,
}

#[derive(Clone, Copy)]
struct Types {
    value: TypeId,
    values: TypeId,
    cell: TypeId,
    identity: TypeId,
}

pub fn program(ast: &Ast, resolution: &Resolution, root: ExprId, linker: Linker) -> ir::Program {
    let mut lowerer = Lowerer::new(ast, resolution, linker);
    let entry = lowerer.request(Job::Program(root));
    lowerer.finish(entry)
}

/// One entry of the REPL. A `let` is kept as its value, and a `var` as its cell.
pub fn repl_entry(
    ast: &Ast,
    resolution: &Resolution,
    root: ExprId,
    earlier: &[Kept],
    own: &[Kept],
    linker: Linker,
) -> CompiledEntry {
    Lowerer::new(ast, resolution, linker).repl_entry(root, earlier, own, |body| {
        let value = body.value(root);
        body.library("announce", [value]);
    })
}

/// An entry that prints the type of each variable's value.
pub fn probe(ast: &Ast, resolution: &Resolution, root: ExprId, earlier: &[Kept], linker: Linker) -> CompiledEntry {
    Lowerer::new(ast, resolution, linker).repl_entry(root, earlier, &[], |body| {
        for &(name, _) in earlier {
            let value = body.read(name);
            body.library("announce_type", [value]);
        }
    })
}

impl<'a, 'l> Lowerer<'a, 'l> {
    fn new(ast: &'a Ast, resolution: &'a Resolution, mut linker: Linker<'l>) -> Self {
        let (array, identity) = (linker.function("Flp", "array"), linker.function("Flp", "identity").result);
        let cell = linker.program().types.intern(ir::Type::Cell(array.result));
        let types = Types { value: array.result, values: array.parameters[0], cell, identity };
        Self { ast, resolution, linker, types, functions: FxHashMap::default(), pending: Vec::new() }
    }

    fn repl_entry(
        mut self,
        root: ExprId,
        earlier: &[Kept],
        own: &[Kept],
        run: impl FnOnce(&mut Body),
    ) -> CompiledEntry {
        let (types, all) = (self.types, [earlier, own].concat());
        let held = |&(_, is_var): &Kept| if is_var { types.cell } else { types.value };
        let ty = crate::frontend::repl::kept_type(self.linker.program(), all.iter().map(held).collect());
        let mut body = self.body("main", self.ast.exprs[root].span, ty);
        for kept in earlier {
            let parameter = body.code.parameter(held(kept));
            body.code.assign(local(kept.0), parameter);
        }
        run(&mut body);
        let kept = all.iter().map(|&(name, is_var)| if is_var { body.held(name) } else { body.read(name) });
        let fields = kept.collect();
        let id = crate::frontend::repl::keep(body.lowerer.linker.program(), body.code, fields, ty);
        CompiledEntry::new(self.finish(id))
    }

    fn finish(mut self, entry: ir::FunctionId) -> ir::Program {
        while let Some((id, job)) = self.pending.pop() {
            let function = match job {
                Job::Program(root) => self.top_level(root),
                Job::Func(func) => self.func(func),
                Job::Spread(func) => self.spread(func),
                Job::Position(field) => records::position_table(self.ast, &field),
            };
            self.linker.program().define(id, function);
        }
        self.linker.finish(entry)
    }

    fn request(&mut self, job: Job) -> ir::FunctionId {
        *self.functions.entry(job).or_insert_with_key(|job| {
            let id = self.linker.program().declare();
            self.pending.push((id, job.clone()));
            id
        })
    }

    fn body(&mut self, name: &str, span: Span, result: TypeId) -> Body<'_, 'a, 'l> {
        let (at, Self { ast, resolution, types, .. }) = (Some(self.linker.location(span)), &*self);
        let code = FunctionBuilder::new(name, at, result);
        Body { ast, resolution, types: *types, lowerer: self, code, at }
    }

    fn top_level(&mut self, root: ExprId) -> ir::Function {
        let span = self.ast.exprs[root].span;
        let mut body = self.body("main", span, TypeId::VOID);
        let value = body.value(root);
        body.library("show", [value]);
        body.code.end(Terminator::Return(Operand::VOID));
        body.code.finish()
    }
}

/// Whether the function returns the value of an expression at once.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Tail,
    Inner,
}

/// Stands for the value of an expression that has ended its block. The builder drops whatever uses it.
const UNREACHED: Operand = Operand::VOID;

struct Body<'b, 'a, 'l> {
    lowerer: &'b mut Lowerer<'a, 'l>,
    ast: &'a Ast,
    resolution: &'a Resolution,
    types: Types,
    code: FunctionBuilder,
    /// The line of the expression being lowered.
    at: Option<Location>,
}

fn local(variable: NameId) -> ir::Local {
    ir::Local::new(variable.index())
}

impl Body<'_, '_, '_> {
    fn value(&mut self, expr: ExprId) -> Operand {
        self.expression(expr, Position::Inner)
    }

    fn values(&mut self, exprs: &[ExprId]) -> Vec<Operand> {
        exprs.iter().map(|&expr| self.value(expr)).collect()
    }

    fn expression(&mut self, expr: ExprId, position: Position) -> Operand {
        let outer = self.at.replace(self.lowerer.linker.location(self.ast.exprs[expr].span));
        let value = deeper(|| self.form(expr, position));
        self.at = outer;
        value
    }

    fn form(&mut self, expr: ExprId, position: Position) -> Operand {
        match &self.ast.exprs[expr].kind {
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Name(name) => self.read(*name),
            ExprKind::Primitive(primitive, operands) => self.primitive(*primitive, operands),
            ExprKind::Group { is_var, bindings, body } => {
                self.group(*is_var, bindings);
                self.expression(*body, position)
            }
            ExprKind::Set(name, value) => {
                let value = self.value(*value);
                match &self.resolution.targets[name] {
                    Ok(variable) => self.write(*variable, value),
                    Err(message) => _ = self.fail(message),
                }
                self.construct("Void", [])
            }
            ExprKind::Sequence(steps, last) => {
                self.values(steps);
                self.expression(*last, position)
            }
            ExprKind::If { condition, then, otherwise } => self.choice(*condition, *then, *otherwise, position),
            ExprKind::Switch { subject, cases, default } => self.switch(*subject, cases, *default, position),
            ExprKind::Match { subject, arms } => self.inspect(*subject, arms, position),
            ExprKind::For { counter, range, body } => self.count(*counter, range, *body),
            ExprKind::While { condition, body } => self.repeat(*condition, *body),
            ExprKind::Func { .. } => {
                let identity = self.new_identity();
                self.closure(expr, identity)
            }
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments, position),
            ExprKind::New(name, fields) => self.record(*name, fields),
            ExprKind::Get(record, field) => self.access("get", &[*record], *field),
            ExprKind::Put(record, field, value) => self.access("put", &[*record, *value], *field),
        }
    }

    fn literal(&mut self, literal: &Literal) -> Operand {
        match literal {
            Literal::Void => self.construct("Void", []),
            Literal::Empty => self.construct("Empty", []),
            Literal::Boolean(truth) => self.construct("Boolean", [Operand::bool(*truth)]),
            Literal::Integer { value, base: 10, .. } => self.construct("Integer", [Operand::int(value.clone())]),
            Literal::Integer { value, base, written } => {
                self.construct("Based", [Operand::int(value.clone()), Operand::int(*base), Operand::str(written)])
            }
            Literal::Float(number) => self.construct("Float", [Operand::double(*number)]),
            Literal::Text(text) => self.construct("Text", [Operand::str(text)]),
        }
    }

    fn primitive(&mut self, primitive: ast::Primitive, operands: &[ExprId]) -> Operand {
        let operands = self.values(operands);
        match primitive {
            Primitive::Scalar(name, _) | Primitive::General(name, _) => self.library(name, operands),
            Primitive::Fold(name, start) => {
                let start = self.literal(&Literal::Boolean(start));
                operands.into_iter().fold(start, |so_far, operand| self.library(name, [so_far, operand]))
            }
            Primitive::Gather(name) => {
                let list = self.list(operands);
                self.library(name, [list])
            }
            Primitive::List => {
                let empty = self.literal(&Literal::Empty);
                operands.into_iter().rfold(empty, |tail, head| self.construct("Pair", [head, tail]))
            }
            Primitive::Equal(wanted) => {
                let same = self.library("same", operands);
                let truth = self.code.primitive(TypeId::BOOL, ir::Primitive::BoolEqual, [same, Operand::bool(wanted)]);
                self.construct("Boolean", [truth])
            }
        }
    }

    fn group(&mut self, is_var: bool, bindings: &[(NameId, ExprId)]) {
        let variables = &self.resolution.variables;
        // What the group may mention before its turn is made first.
        let is_prepared = |name: NameId, value| is_var && (variables[&name].is_early || self.ast.is_func(value));
        let plan: Vec<_> = bindings.iter().map(|&(name, value)| (name, value, is_prepared(name, value))).collect();
        let (known, computed): (Vec<_>, Vec<_>) =
            plan.into_iter().partition(|(name, ..)| variables[name].known_func().is_some());
        for (name, ..) in known {
            let identity = self.new_identity();
            self.code.assign(local(name), identity);
        }
        for &(name, ..) in computed.iter().filter(|(.., is_prepared)| *is_prepared) {
            let unset = self.construct("Unset", []);
            self.bind(name, unset);
        }
        for (name, value, is_prepared) in computed {
            let value = self.value(value);
            if is_prepared { self.write(name, value) } else { self.bind(name, value) }
        }
    }

    fn bind(&mut self, variable: NameId, mut value: Operand) {
        if self.resolution.variables[&variable].needs_cell() {
            value = self.code.primitive(self.types.cell, ir::Primitive::CellNew, [value]);
        }
        self.code.name_local(local(variable), &self.ast.names[variable].text);
        self.code.assign(local(variable), value);
    }

    /// The variable's value, its cell, or the identity of its known function.
    fn held(&mut self, variable: NameId) -> Operand {
        self.code.read(local(variable)).expect("a variable is bound before it is read")
    }

    fn write(&mut self, variable: NameId, value: Operand) {
        if self.resolution.variables[&variable].needs_cell() {
            let cell = self.held(variable);
            self.code.primitive(TypeId::VOID, ir::Primitive::CellSet, [cell, value]);
        } else {
            self.bind(variable, value);
        }
    }

    fn read(&mut self, name: NameId) -> Operand {
        let binding = match &self.resolution.targets[&name] {
            Ok(binding) => binding,
            Err(message) => return self.fail(message),
        };
        let variable = &self.resolution.variables[binding];
        if let Some(func) = variable.known_func() {
            let is_needed = self.resolution.compares_functions;
            let identity = if is_needed { self.held(*binding) } else { self.new_identity() };
            return self.closure(func, identity);
        }
        let mut value = self.held(*binding);
        if variable.needs_cell() {
            value = self.code.primitive(self.types.value, ir::Primitive::CellGet, [value]);
        }
        if variable.is_early { self.library("ready", [value, Operand::str(&self.ast.names[name].text)]) } else { value }
    }

    fn fail(&mut self, message: &str) -> Operand {
        self.code.end(Terminator::Fail { message: Operand::str(message), site: Operand::site(self.at) });
        UNREACHED
    }

    /// A list of the IR, not of FLP.
    fn list(&mut self, items: Vec<Operand>) -> Operand {
        let ty = self.types.values;
        let empty = Operand::Constant(ir::Constant::EmptyList(ty));
        items.into_iter().rfold(empty, |tail, head| self.code.primitive(ty, ir::Primitive::ListCons, [head, tail]))
    }

    fn construct(&mut self, variant: &str, fields: impl Into<Vec<Operand>>) -> Operand {
        let variant = self.lowerer.linker.variant("FlpValue", variant);
        self.code.bind(self.types.value, Expression::Construct { variant, fields: fields.into() })
    }

    fn library(&mut self, name: &str, arguments: impl Into<Vec<Operand>>) -> Operand {
        let function = self.lowerer.linker.function("Flp", name);
        self.invoke(function.id, arguments.into(), function.result, Position::Inner)
    }

    fn invoke(&mut self, id: ir::FunctionId, arguments: Vec<Operand>, result: TypeId, position: Position) -> Operand {
        let call = Call { callee: Callee::Direct(id), arguments, at: self.at };
        if position == Position::Inner {
            return self.code.bind(result, Expression::Call(call));
        }
        self.code.end(Terminator::TailCall(call));
        UNREACHED
    }
}
