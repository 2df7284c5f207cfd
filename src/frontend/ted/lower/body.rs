//! Lowers the expressions of one function that have a value and no branches.

use super::*;
use crate::frontend::ted::resolve::Meaning;
use crate::ir::{Expression, FunctionBuilder};

/// The types that the type parameters in scope stand for. They are erased, unless they lead to a derived reader.
#[derive(Clone, Default)]
pub struct Instance {
    pub generics: Vec<GenericId>,
    pub arguments: Vec<Type>,
    pub erased: FxHashMap<Type, Type>,
}

impl Instance {
    pub fn new(generics: Vec<GenericId>, arguments: Vec<Type>) -> Self {
        Self { generics, arguments, erased: FxHashMap::default() }
    }

    pub fn argument(&self, generic: GenericId) -> Type {
        self.generics
            .iter()
            .rposition(|&other| other == generic)
            .map_or(Type::VOID, |position| self.arguments[position])
    }
}

#[derive(Clone)]
pub enum Binding {
    Value(Operand),
    /// A `let fun` is no value until it is used as one: it is its code, and what that captures.
    Function(ClosureId, Vec<Operand>),
}

pub struct Body<'l, 'a> {
    pub lowerer: &'l mut Lowerer<'a>,
    pub program: &'a Checked,
    pub code: FunctionBuilder,
    pub name: String,
    pub instance: Instance,
    /// What the IR's function returns.
    pub outcome: Type,
    pub is_users: bool,
    /// `this`, in a method that gives its object back.
    pub changing: Option<PatternId>,
    /// What never changes. A variable that does is a local of `code`.
    pub bindings: FxHashMap<PatternId, Binding>,
    /// The loops around the code being written, the innermost last.
    pub loops: Vec<loops::LoopLabels>,
    /// The indexes of the places being assigned.
    pub indexes: FxHashMap<ExprId, Operand>,
}

impl<'l, 'a> Body<'l, 'a> {
    pub fn new(
        lowerer: &'l mut Lowerer<'a>,
        name: String,
        origin: Option<ir::Location>,
        instance: Instance,
        outcome: Type,
    ) -> Self {
        let code = FunctionBuilder::new(&name, origin, lowerer.lower(outcome));
        let (program, is_users, bindings) = (lowerer.program, origin.is_some(), FxHashMap::default());
        Self {
            lowerer,
            program,
            code,
            name,
            instance,
            outcome,
            is_users,
            changing: None,
            loops: Vec::new(),
            indexes: FxHashMap::default(),
            bindings,
        }
    }

    /// A function that no source stands behind.
    pub fn generated(
        lowerer: &'l mut Lowerer<'a>,
        name: String,
        parameters: &[Type],
        outcome: Type,
    ) -> (Self, Vec<Operand>) {
        let mut body = Self::new(lowerer, name, None, Instance::default(), outcome);
        let parameters = parameters.iter().map(|&ty| body.code.parameter(body.lowerer.lower(ty))).collect();
        (body, parameters)
    }

    pub fn function(mut self, function: &'a ast::Function) -> ir::Function {
        let patterns = function.patterns();
        for pattern in patterns {
            let ty = self.variable_type(pattern);
            let parameter = self.code.parameter(ty);
            self.destructure(pattern, parameter);
        }
        match function.body {
            Some(body) => self.deliver(body, Destination::Return),
            None => {
                let message = Operand::str(&format!("`{}` has no body for this target", function.name.text));
                self.code.end(Terminator::Fail { message, site: Operand::site(None) });
            }
        }
        self.code.finish()
    }

    pub fn top_level(&mut self, program: ExprId) {
        if let ExprKind::Block { steps, .. } = &self.program.ast[program].kind {
            self.steps(steps);
        }
    }

    pub fn give(mut self, value: Operand) -> ir::Function {
        self.code.end(Terminator::Return(value));
        self.code.finish()
    }

    pub fn erase(&mut self, ty: Type) -> Type {
        self.lowerer.erase(ty, &mut self.instance)
    }

    pub fn lower(&mut self, ty: Type) -> TypeId {
        let erased = self.erase(ty);
        self.lowerer.lower(erased)
    }

    pub fn variable_type(&mut self, variable: PatternId) -> TypeId {
        self.lower(self.program.type_of_pattern(variable))
    }

    /// The erased type of an expression's value, after any widening.
    pub fn type_of(&mut self, expr: ExprId) -> Type {
        self.erase(self.program.widened(expr).unwrap_or(self.program.type_of(expr)))
    }

    pub fn is_widened(&mut self, expr: ExprId) -> bool {
        self.program.widened(expr).is_some() && self.type_of(expr) != self.erase(self.program.type_of(expr))
    }

    pub fn at(&mut self, span: Span) -> Option<ir::Location> {
        self.is_users.then(|| self.lowerer.line(span))
    }

    /// Where an expression's own work is reported: a call in a chain stands at its name, not at the chain's start.
    pub fn at_expr(&mut self, expr: ExprId) -> Option<ir::Location> {
        let ast = &self.program.ast;
        match &ast[expr].kind {
            ExprKind::Call { callee, .. } if matches!(ast[*callee].kind, ExprKind::Member { .. }) => {
                self.at_expr(*callee)
            }
            ExprKind::Member { name, .. } => self.at(name.span),
            ExprKind::Index { index, .. } => self.at(ast[*index].span),
            _ => self.at(ast[expr].span),
        }
    }

    pub fn bind(&mut self, variable: PatternId, value: Operand) {
        let name = self.program.ast.bound_name(variable);
        if self.lowerer.changes.is_changed(self.program, variable) {
            name.into_iter().for_each(|name| self.code.name_local(local(variable), name));
            self.assign(variable, value);
        } else {
            name.into_iter().for_each(|name| self.code.name(&value, name));
            self.bindings.insert(variable, Binding::Value(value));
        }
    }

    pub fn assign(&mut self, variable: PatternId, value: Operand) {
        self.code.assign(local(variable), value);
    }

    /// What a variable stands for at this point.
    pub fn binding(&mut self, variable: PatternId) -> Option<Binding> {
        self.code.read(local(variable)).map(Binding::Value).or_else(|| self.bindings.get(&variable).cloned())
    }

    pub fn current(&mut self, variable: PatternId) -> Operand {
        match self.binding(variable).expect("a variable is bound before it is read") {
            Binding::Value(value) => value,
            Binding::Function(..) => unreachable!("a `let fun` is reached as a callee"),
        }
    }

    /// A stand-in for the value of code that does not come back.
    pub fn unreachable(&mut self, ty: TypeId) -> Operand {
        self.code.end(Terminator::Unreachable);
        self.code.primitive(ty, Primitive::BoolNot, [])
    }

    pub fn value(&mut self, expr: ExprId) -> Operand {
        let value = deeper(|| self.unwidened(expr));
        if !self.is_widened(expr) {
            return value;
        }
        let (from, to, at) = (self.erase(self.program.type_of(expr)), self.type_of(expr), self.at_expr(expr));
        self.convert(value, from, to, at)
    }

    pub fn values(&mut self, exprs: &[ExprId]) -> Vec<Operand> {
        exprs.iter().map(|&expr| self.value(expr)).collect()
    }

    fn unwidened(&mut self, expr: ExprId) -> Operand {
        let (program, ast) = (self.program, &self.program.ast);
        let erased = self.erase(program.type_of(expr));
        let ty = self.lowerer.lower(erased);
        match &ast[expr].kind {
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Call { .. } => self.call(expr, erased),
            _ if program.use_at(expr).is_some() => self.function_value(expr, erased),
            ExprKind::Member { object, .. } if program.meaning(expr).is_none() => {
                let (value, (variant, index)) = (self.value(*object), self.field_position(expr, *object));
                self.code.bind(ty, Expression::Field { value, variant, index })
            }
            ExprKind::Name(_) | ExprKind::This | ExprKind::Super | ExprKind::Member { .. } => {
                match program.meaning(expr) {
                    Some(Meaning::Local(variable)) => self.current(variable),
                    Some(Meaning::Defined(Definition::Constant(id))) => match &ast[ast[id].value].kind {
                        ExprKind::Literal(literal) if program.widened(ast[id].value).is_none() => self.literal(literal),
                        _ => self.code.bind(
                            ty,
                            Expression::Global(self.lowerer.global(Job::Constant(id), &ast[id].name.text, ty)),
                        ),
                    },
                    _ => unreachable!("every other name has a use, or was refused"),
                }
            }
            ExprKind::Interpolation(pieces) => self.interpolation(pieces),
            ExprKind::Tuple(items) => {
                let fields = self.values(items);
                self.construct(self.lowerer.variant_at(ty, 0), fields)
            }
            ExprKind::List { items, rest } => {
                let items = self.values(items);
                let rest = rest.map_or(Operand::Constant(ir::Constant::EmptyList(ty)), |rest| self.value(rest));
                items.into_iter().rfold(rest, |list, item| self.cons(item, list))
            }
            ExprKind::Dict(entries) => {
                let (arguments, at) = (self.lowerer.types.arguments(erased), self.at_expr(expr));
                let empty = self.call_library(LibraryFunction::DictEmpty, &arguments, Vec::new(), at);
                entries.iter().fold(empty, |dict, &(key, value)| {
                    let entry = vec![dict, self.value(key), self.value(value)];
                    self.call_library(LibraryFunction::DictPut, &arguments, entry, at)
                })
            }
            ExprKind::Index { collection, .. } => {
                let collection = self.value(*collection);
                self.element(expr, collection)
            }
            ExprKind::Negate(inner) => {
                let (value, at) = (self.value(*inner), self.at_expr(expr));
                self.negate(value, erased, at)
            }
            ExprKind::Range { from, to } => {
                let ends = self.values(&[*from, *to]);
                self.call_library(LibraryFunction::ListRange, &[], ends, None)
            }
            ExprKind::For { pattern, items, body } => {
                self.for_loop(*pattern, *items, *body);
                Operand::VOID
            }
            ExprKind::While { condition, body } => {
                self.while_loop(*condition, *body);
                if ty == TypeId::VOID { Operand::VOID } else { self.unreachable(ty) }
            }
            jump @ (ExprKind::Break | ExprKind::Continue) => {
                let labels = self.loops[self.loops.len() - 1];
                self.code.jump(if matches!(jump, ExprKind::Break) { labels.exit } else { labels.next }, []);
                self.unreachable(ty)
            }
            ExprKind::Return(value) => {
                self.deliver(*value, Destination::Return);
                self.unreachable(ty)
            }
            ExprKind::Propagate(value) => self.propagate(expr, *value),
            ExprKind::Not(inner) => {
                let truth = self.value(*inner);
                self.not(truth)
            }
            ExprKind::Binary { operator: Operator::And | Operator::Or, .. }
            | ExprKind::If { .. }
            | ExprKind::Match { .. } => self.joined(expr, ty),
            ExprKind::Binary { operator, at, left, right } => self.binary(expr, *operator, *at, *left, *right),
            ExprKind::Assign { place, value } => {
                self.assignment(*place, *value);
                Operand::VOID
            }
            ExprKind::Block { steps, last } => {
                self.steps(steps);
                self.value(*last)
            }
            ExprKind::Lambda(function) => {
                let (closure, captures) = self.close_over(*function, None);
                let (function, at) = (self.lowerer.request(Job::Closure(closure, Vec::new())), self.at_expr(expr));
                self.code.bind(ty, Expression::Closure { function, captures, at })
            }
        }
    }

    pub fn steps(&mut self, steps: &'a [Step]) {
        for step in steps {
            match step {
                Step::Run(expr) => _ = self.value(*expr),
                Step::Let { binding, value } => {
                    let value = self.value(*value);
                    self.destructure(binding.pattern, value);
                }
                Step::LetFun { name, function } => {
                    let (closure, captures) = self.close_over(*function, Some(*name));
                    self.bindings.insert(*name, Binding::Function(closure, captures));
                }
            }
        }
    }

    pub fn literal(&mut self, literal: &Literal) -> Operand {
        match literal {
            Literal::Null => Operand::VOID,
            Literal::Bool(value) => Operand::bool(*value),
            Literal::Int(value) => Operand::int(value.clone()),
            Literal::Double(value) => Operand::double(*value),
            Literal::Decimal { units, scale } => self.call_library(
                LibraryFunction::DecimalLiteral,
                &[],
                vec![Operand::int(units.clone()), Operand::int(*scale)],
                None,
            ),
            Literal::Str(text) | Literal::Atom(text) => Operand::Constant(ir::Constant::Str(text.clone())),
        }
    }

    fn interpolation(&mut self, pieces: &[ExprId]) -> Operand {
        let mut text = None;
        for &piece in pieces {
            let (value, ty, at) = (self.value(piece), self.type_of(piece), self.at_expr(piece));
            let piece = self.text(value, ty, at);
            text = Some(text.map_or(piece.clone(), |text| self.concat(text, piece)));
        }
        text.unwrap_or(Operand::str(""))
    }

    pub fn concat(&mut self, left: Operand, right: Operand) -> Operand {
        self.code.primitive(TypeId::STR, Primitive::StrConcat, [left, right])
    }

    pub fn cons(&mut self, item: Operand, list: Operand) -> Operand {
        self.code.primitive(self.code.type_of(&list), Primitive::ListCons, [item, list])
    }

    pub fn construct(&mut self, variant: ir::VariantId, fields: Vec<Operand>) -> Operand {
        self.code.bind(self.lowerer.output.types.of_variant(variant), Expression::Construct { variant, fields })
    }

    pub fn field(&mut self, value: &Operand, variant: ir::VariantId, index: usize) -> Operand {
        let ty = self.lowerer.output.types[variant].fields[index];
        self.code.bind(ty, Expression::Field { value: value.clone(), variant, index: index as u32 })
    }
}

fn local(variable: PatternId) -> ir::Local {
    ir::Local::new(variable.index())
}
