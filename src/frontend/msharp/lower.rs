//! Lowers checked M# to the IR, in which every number is a plain double.
//!
//! The top level has no branches, so a variable is just its latest value. A function takes the variables that it
//! reads as further parameters, before its own.

use super::check::{Action, Definitions, Step};
use super::operators::{Lowering, OPERATORS, Type};
use super::terms::{Callee, FunctionId, Real, Term, TermId, VariableId};
use crate::frontend::nesting::deeper;
use crate::frontend::repl::{CompiledEntry, Entries};
use crate::frontend::support::Linker;
use crate::ir::{self, Call, Expression, FunctionBuilder, Label, Location, Operand, Primitive, Terminator, TypeId};
use crate::source::{FileId, Span};
use rustc_hash::FxHashMap;

/// The modules of the library that these steps may call.
pub fn modules(steps: &[Step]) -> Vec<&'static str> {
    let of_operators = OPERATORS.iter().filter_map(|row| match row.lowering {
        Lowering::Library(module, _) => Some(module),
        Lowering::Inline(_) | Lowering::Expand(_) => None,
    });
    let draws = steps.iter().any(|step| matches!(step.action, Action::Graph(_)));
    of_operators.chain(["MSharp"]).chain(draws.then_some("MSharpGraph")).collect()
}

pub fn program(known: &Definitions, steps: &[Step], file: FileId, picture: &str, linker: Linker) -> ir::Program {
    let mut lowerer = Lowerer { known, linker, functions: FxHashMap::default(), pending: Vec::new() };
    let entry = lowerer.linker.program().declare();
    let mut main = Body::new(&mut lowerer, "main", Span::new(file, 0, 0), TypeId::VOID);
    main.top_level(steps, picture, None);
    main.code.end(Terminator::Return(Operand::VOID));
    let main = main.code.finish();
    lowerer.linker.program().define(entry, main);
    lowerer.finish(entry)
}

/// A library, whose functions see the values that the variables have at the end of the file. It prints and draws nothing.
pub fn library(known: &Definitions, mut steps: Vec<Step>, file: FileId, linker: Linker) -> ir::Program {
    let mut lowerer = Lowerer { known, linker, functions: FxHashMap::default(), pending: Vec::new() };
    let entry = lowerer.linker.program().declare();
    let mut main = Body::new(&mut lowerer, "exports", Span::new(file, 0, 0), TypeId::VOID);
    steps.retain(|step| matches!(step.action, Action::Assign(..) | Action::Read(_)));
    main.top_level(&steps, "", None);
    let export = |function: FunctionId| {
        let defined = &known.functions[function];
        (defined.name.clone(), defined.span, main.closure(Callee { function, order: 0 }))
    };
    let functions = known.named_functions().map(export).collect();
    main.lowerer.linker.export(&mut main.code, functions);
    main.code.end(Terminator::Return(Operand::VOID));
    let main = main.code.finish();
    lowerer.linker.program().define(entry, main);
    lowerer.finish(entry)
}

/// One entry of the REPL. `before` counts the variables and the steps of the entries before it. The curves so far
/// are kept after the variables.
pub fn repl_entry(
    known: &Definitions,
    steps: &[Step],
    before: (usize, usize),
    entries: &Entries,
    linker: Linker,
) -> CompiledEntry {
    let mut lowerer = Lowerer { known, linker, functions: FxHashMap::default(), pending: Vec::new() };
    let draws = |steps: &[Step]| steps.iter().any(|step| matches!(step.action, Action::Graph(_)));
    let curves = draws(steps).then(|| lowerer.linker.function("MSharpGraph", "blank").result);
    let ty = crate::frontend::repl::kept_type(
        lowerer.linker.program(),
        known.variables.iter().map(|_| TypeId::DOUBLE).chain(curves).collect(),
    );
    let mut body = Body::new(&mut lowerer, "main", Span::new(entries.newest(), 0, 0), ty);
    body.shows_types = entries.is_completed;
    for variable in known.variables.indices().take(before.0) {
        let value = body.code.parameter(TypeId::DOUBLE);
        body.assign(variable, value);
    }
    let curves = curves.filter(|_| draws(&steps[..before.1])).map(|ty| body.code.parameter(ty));
    let curves = body.top_level(&steps[before.1..], "repl.svg", curves);
    let fields = known.variables.indices().map(|variable| body.variables[&variable].clone()).chain(curves).collect();
    let id = crate::frontend::repl::keep(body.lowerer.linker.program(), body.code, fields, ty);
    CompiledEntry::new(lowerer.finish(id))
}

struct Lowerer<'a, 'l> {
    known: &'a Definitions,
    linker: Linker<'l>,
    functions: FxHashMap<Callee, ir::FunctionId>,
    pending: Vec<(ir::FunctionId, Callee)>,
}

impl Lowerer<'_, '_> {
    fn finish(mut self, entry: ir::FunctionId) -> ir::Program {
        while let Some((id, callee)) = self.pending.pop() {
            let function = self.function(callee);
            self.linker.program().define(id, function);
        }
        self.linker.finish(entry)
    }

    fn request(&mut self, callee: Callee) -> ir::FunctionId {
        *self.functions.entry(callee).or_insert_with(|| {
            let id = self.linker.program().declare();
            self.pending.push((id, callee));
            id
        })
    }

    fn function(&mut self, callee: Callee) -> ir::Function {
        let function = &self.known.functions[callee.function];
        let name = format!("{}{}", function.name, "'".repeat(callee.order));
        let mut body = Body::new(self, &name, function.span, TypeId::DOUBLE);
        for &variable in &function.reads {
            let value = body.code.parameter(TypeId::DOUBLE);
            body.assign(variable, value);
        }
        body.parameter = body.code.parameter(TypeId::DOUBLE);
        body.deliver(function.bodies[callee.order], None);
        body.code.finish()
    }
}

struct Body<'b, 'a, 'l> {
    lowerer: &'b mut Lowerer<'a, 'l>,
    known: &'a Definitions,
    code: FunctionBuilder,
    at: Option<Location>,
    parameter: Operand,
    variables: FxHashMap<VariableId, Operand>,
    /// The terms whose values are in scope, and the order in which they came.
    computed: FxHashMap<TermId, Operand>,
    history: Vec<TermId>,
    /// Whether a `print` is the one that the REPL puts before a bare value.
    shows_types: bool,
}

impl<'b, 'a, 'l> Body<'b, 'a, 'l> {
    fn new(lowerer: &'b mut Lowerer<'a, 'l>, name: &str, span: Span, result: TypeId) -> Self {
        let (at, known) = (Some(lowerer.linker.location(span)), lowerer.known);
        let (code, (variables, computed, history)) = (FunctionBuilder::new(name, at, result), Default::default());
        Self { lowerer, known, code, at, parameter: Operand::VOID, variables, computed, history, shows_types: false }
    }

    fn print(&mut self, mut text: Operand, action: &Action) {
        if let Some(name) = action.printed_type().filter(|_| self.shows_types) {
            text = self.primitive(TypeId::STR, Primitive::StrConcat, [text, Operand::str(&format!(" : {name}"))]);
        }
        self.primitive(TypeId::VOID, Primitive::WriteLine, [text]);
    }

    /// Takes and gives the curves that have been drawn.
    fn top_level(&mut self, steps: &[Step], picture: &str, mut curves: Option<Operand>) -> Option<Operand> {
        let mut is_announced = false;
        for (position, step) in steps.iter().enumerate() {
            self.at = Some(self.lowerer.linker.location(step.span));
            self.forget_since(0);
            match &step.action {
                Action::Assign(variable, term) => {
                    let value = self.value(*term);
                    self.assign(*variable, value);
                }
                Action::Print(term, ty) => {
                    let value = self.value(*term);
                    let function = if *ty == Type::Number { "number_text" } else { "boolean_text" };
                    let text = self.library("MSharp", function, [value]);
                    self.print(text, &step.action);
                }
                Action::PrintText(text) => self.print(Operand::str(text), &step.action),
                Action::Read(variable) => {
                    let value = self.library("MSharp", "read", [Operand::str(&self.known.variables[*variable])]);
                    self.assign(*variable, value);
                }
                &Action::Graph(function) => {
                    let earlier = curves.unwrap_or_else(|| self.library("MSharpGraph", "blank", []));
                    let all = self.add_curve(earlier, Callee { function, order: 0 });
                    if !self.surely_draws_again(&steps[position + 1..]) {
                        let is_first = Operand::bool(!std::mem::replace(&mut is_announced, true));
                        self.library("MSharpGraph", "save", [all.clone(), Operand::str(picture), is_first]);
                    }
                    curves = Some(all);
                }
            }
        }
        curves
    }

    /// Whether another `graph` comes before anything that could fail or wait, so that the picture can be saved then.
    fn surely_draws_again(&self, steps: &[Step]) -> bool {
        let next = steps.iter().find(|step| match step.action {
            Action::Assign(_, term) => self.known.terms.value(term).is_none(),
            Action::PrintText(_) => false,
            Action::Print(..) | Action::Read(_) | Action::Graph(_) => true,
        });
        next.is_some_and(|step| matches!(step.action, Action::Graph(_)))
    }

    fn closure(&mut self, callee: Callee) -> Operand {
        let ty = ir::Type::Function { parameters: vec![TypeId::DOUBLE], result: TypeId::DOUBLE };
        let ty = self.lowerer.linker.program().types.intern(ty);
        let (function, captures) = (self.lowerer.request(callee), self.variables_of(callee));
        self.code.bind(ty, Expression::Closure { function, captures, at: self.at })
    }

    fn add_curve(&mut self, curves: Operand, curve: Callee) -> Operand {
        let closure = self.closure(curve);
        self.library("MSharpGraph", "add", [curves, Operand::str(&self.known.functions[curve.function].name), closure])
    }

    fn assign(&mut self, variable: VariableId, value: Operand) {
        self.code.name(&value, &self.known.variables[variable].as_str().into());
        self.variables.insert(variable, value);
    }

    fn variables_of(&self, callee: Callee) -> Vec<Operand> {
        self.known.functions[callee.function].reads.iter().map(|variable| self.variables[variable].clone()).collect()
    }

    fn forget_since(&mut self, mark: usize) {
        self.history.drain(mark..).for_each(|term| _ = self.computed.remove(&term));
    }

    /// Ends the block by taking the term's value to a join, or else by returning it. Gives its type.
    fn deliver(&mut self, term: TermId, join: Option<Label>) -> TypeId {
        let mark = self.history.len();
        let ty = match self.known.terms[term] {
            Term::Conditional { condition, then, otherwise } if !self.computed.contains_key(&term) => {
                let condition = self.value(condition);
                self.code.open();
                deeper(|| self.deliver(then, join));
                self.code.close_if(condition, true);
                deeper(|| self.deliver(otherwise, join))
            }
            Term::Call(callee, argument) if join.is_none() && !self.computed.contains_key(&term) => {
                let call = self.call(callee, argument);
                self.code.end(Terminator::TailCall(call));
                TypeId::DOUBLE
            }
            _ => {
                let value = self.value(term);
                let ty = self.code.type_of(&value);
                match join {
                    Some(label) => self.code.jump(label, [value]),
                    None => self.code.end(Terminator::Return(value)),
                }
                ty
            }
        };
        self.forget_since(mark);
        ty
    }

    fn value(&mut self, term: TermId) -> Operand {
        if let Some(value) = self.computed.get(&term) {
            return value.clone();
        }
        let value = deeper(|| self.compute(term));
        self.computed.insert(term, value.clone());
        self.history.push(term);
        value
    }

    fn compute(&mut self, term: TermId) -> Operand {
        match &self.known.terms[term] {
            Term::Number(number) => self.number(*number),
            Term::Boolean(truth) => Operand::bool(*truth),
            Term::Parameter => self.parameter.clone(),
            Term::Variable(variable) => self.variables[variable].clone(),
            Term::Call(callee, argument) => {
                let call = self.call(*callee, *argument);
                self.code.bind(TypeId::DOUBLE, Expression::Call(call))
            }
            Term::Apply(row, operands) => {
                let operands: Vec<Operand> = operands.iter().map(|&operand| self.value(operand)).collect();
                let ty = if row.result == Type::Number { TypeId::DOUBLE } else { TypeId::BOOL };
                match row.lowering {
                    Lowering::Inline(primitive) => self.primitive(ty, primitive, operands),
                    Lowering::Library(module, function) => self.library(module, function, operands),
                    Lowering::Expand(_) => unreachable!("it was expanded when the term was made"),
                }
            }
            Term::Conditional { .. } => {
                let join = self.code.open_join();
                let ty = self.deliver(term, Some(join));
                self.code.close_join(join, &[ty]).remove(0)
            }
            Term::Sum(addends) => {
                let total = addends.iter().fold(None, |total, &(factor, addend)| Some(self.add(total, factor, addend)));
                total.expect("a sum has addends")
            }
        }
    }

    fn add(&mut self, total: Option<Operand>, factor: Real, addend: TermId) -> Operand {
        let mut value = self.value(addend);
        let subtracts = factor.get() == -1.0 && total.is_some();
        if factor.get() != 1.0 && !subtracts {
            let factor = self.number(factor);
            value = self.primitive(TypeId::DOUBLE, Primitive::DoubleMultiply, [factor, value]);
        }
        let operation = if subtracts { Primitive::DoubleSubtract } else { Primitive::DoubleAdd };
        match total {
            Some(total) => self.primitive(TypeId::DOUBLE, operation, [total, value]),
            None => value,
        }
    }

    fn number(&mut self, number: Real) -> Operand {
        if number.get().is_finite() { Operand::double(number.get()) } else { self.library("MSharp", "overflow", []) }
    }

    fn call(&mut self, callee: Callee, argument: TermId) -> Call {
        let mut arguments = self.variables_of(callee);
        arguments.push(self.value(argument));
        Call { callee: ir::Callee::Direct(self.lowerer.request(callee)), arguments, at: self.at }
    }

    fn primitive(&mut self, ty: TypeId, primitive: Primitive, arguments: impl Into<Vec<Operand>>) -> Operand {
        let mut arguments = arguments.into();
        arguments.extend(primitive.takes_site().then(|| Operand::site(self.at)));
        self.code.primitive(ty, primitive, arguments)
    }

    fn library(&mut self, module: &str, name: &str, arguments: impl Into<Vec<Operand>>) -> Operand {
        let function = self.lowerer.linker.function(module, name);
        let call = Call { callee: ir::Callee::Direct(function.id), arguments: arguments.into(), at: self.at };
        self.code.bind(function.result, Expression::Call(call))
    }
}
