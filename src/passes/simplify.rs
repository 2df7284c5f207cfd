//! Copies a function, using all that is known on the way: constants, what a value was built from, what the
//! tests so far have shown, and what has been computed before. Code that cannot be reached is left out.

use super::optimise::Optimiser;
use super::{characters, fold};
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

/// The code after a `Join` moves to its only jump, unless that would nest it deeper than this.
const DEEPEST: usize = 24;
/// A value this wide is updated as a whole, not built again from its fields.
const WIDEST: usize = 16;

/// What need not be computed again at any point that its first computation dominates.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Computation {
    Truth(Var),
    Field(Var, u32),
    Primitive(Primitive, Vec<Key>),
    Global(GlobalId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Var(Var),
    Int(i64),
    Str(std::sync::Arc<str>),
}

#[derive(Clone, Copy)]
struct Rest<'a> {
    statements: &'a [Statement],
    end: &'a Terminator,
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Label(Label),
    /// The results of the `Join` and what follows it are written at the jump.
    Moved(&'a [Var], Rest<'a>),
}

#[derive(Clone, Copy, Default)]
struct Jumps {
    count: usize,
    /// How much deeper than the body of its `Join` the last jump stands.
    depth: usize,
}

struct Simplifier<'a> {
    old: &'a Function,
    optimiser: &'a Optimiser<'a>,
    code: FunctionBuilder,
    values: IndexVec<Var, Operand>,
    jumps_to: IndexVec<Label, Jumps>,
    targets: FxHashMap<Label, Target<'a>>,
    /// From here on, the variables are those of the copy.
    definitions: FxHashMap<Var, Expression>,
    available: FxHashMap<Computation, Operand>,
    undo_log: Vec<Computation>,
    variants: FxHashMap<Var, VariantId>,
    depth: usize,
}

pub fn run(old: &Function, optimiser: &Optimiser) -> Function {
    let mut jumps_to = index_vec![Jumps::default(); old.label_count as usize];
    count_jumps(&old.body, 0, &mut index_vec![0; jumps_to.len()], &mut jumps_to);
    let (code, values) =
        (FunctionBuilder::new(&old.name, old.origin, old.result), index_vec![Operand::VOID; old.variables.len()]);
    let (targets, definitions, available, undo_log, variants) = Default::default();
    let mut simplifier = Simplifier {
        old,
        optimiser,
        code,
        values,
        jumps_to,
        targets,
        definitions,
        available,
        undo_log,
        variants,
        depth: 0,
    };
    let parameters = old.parameter_types().map(|ty| simplifier.code.parameter(ty)).collect();
    simplifier.define(&old.parameters, parameters);
    simplifier.write(Rest::of(&old.body));
    Function { inlining: old.inlining, ..simplifier.code.finish() }
}

fn count_jumps(
    block: &Block,
    depth: usize,
    opened: &mut IndexVec<Label, usize>,
    jumps_to: &mut IndexVec<Label, Jumps>,
) {
    for statement in &block.statements {
        if let Statement::Join { label, .. } = statement {
            opened[*label] = depth + 1;
        }
        statement.children(&mut |inner| count_jumps(inner, depth + 1, opened, jumps_to));
    }
    if let Terminator::Jump { label, .. } = block.end {
        jumps_to[label] = Jumps { count: jumps_to[label].count + 1, depth: depth - opened[label] };
    }
    block.end.children(&mut |inner| count_jumps(inner, depth + 1, opened, jumps_to));
}

impl<'a> Rest<'a> {
    fn of(block: &'a Block) -> Self {
        Self { statements: &block.statements, end: &block.end }
    }
}

impl<'a> Simplifier<'a> {
    fn operand(&self, operand: &Operand) -> Operand {
        let value = operand.as_var().map_or(operand, |var| &self.values[var]);
        let is_truth = self.code.type_of(value) == TypeId::BOOL;
        value
            .as_var()
            .filter(|_| is_truth)
            .and_then(|var| self.available.get(&Computation::Truth(var)))
            .unwrap_or(value)
            .clone()
    }

    fn operands(&self, operands: &[Operand]) -> Vec<Operand> {
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    fn define(&mut self, variables: &[Var], values: Vec<Operand>) {
        for (&var, value) in variables.iter().zip(values) {
            let variable = &self.old.variables[var];
            variable.name.iter().for_each(|name| self.code.name(&value, name));
            self.values[var] = if variable.ty == TypeId::VOID { Operand::VOID } else { value };
        }
    }

    fn definition(&self, value: &Operand) -> Option<&Expression> {
        self.definitions.get(&value.as_var()?)
    }

    fn make_available(&mut self, computation: Computation, result: Operand) {
        self.available.insert(computation.clone(), result);
        self.undo_log.push(computation);
    }

    /// Writes an inner block, with a value that is known only there. What it computes is not available after it.
    fn inner(&mut self, block: &'a Block, given: Option<(Computation, Operand)>) {
        let mark = self.undo_log.len();
        given.into_iter().for_each(|(computation, result)| self.make_available(computation, result));
        self.depth += 1;
        self.write(Rest::of(block));
        self.depth -= 1;
        self.undo_log.drain(mark..).for_each(|computation| _ = self.available.remove(&computation));
    }

    fn write(&mut self, mut rest: Rest<'a>) {
        while self.code.is_live() {
            let next = match rest.statements.split_first() {
                Some((statement, statements)) => Some(self.statement(statement, Rest { statements, ..rest })),
                None => self.terminator(rest.end),
            };
            rest = next.unwrap_or(rest);
        }
    }

    /// Gives what is to be written next.
    fn statement(&mut self, statement: &'a Statement, rest: Rest<'a>) -> Rest<'a> {
        match statement {
            Statement::Let { target, value } => {
                let mut value = value.clone();
                value.operands_mut(&mut |operand| *operand = self.operand(operand));
                let value = self.expression(value, self.old.variables[*target].ty);
                self.define(&[*target], vec![value]);
            }
            Statement::If { condition, when, then } => match self.without_negation(self.operand(condition), *when) {
                (Operand::Var(truth), when) => {
                    self.code.open();
                    self.inner(then, Some((Computation::Truth(truth), Operand::bool(when))));
                    self.code.close_if(truth.into(), when);
                    self.make_available(Computation::Truth(truth), Operand::bool(!when));
                }
                (truth, when) if truth == Operand::bool(when) => return Rest::of(then),
                _ => {}
            },
            Statement::Join { label, results, body } => {
                let Jumps { count, depth } = self.jumps_to[*label];
                if self.can_be_copied(rest) || (count <= 1 && (depth == 0 || self.depth + depth <= DEEPEST)) {
                    self.targets.insert(*label, Target::Moved(results, rest));
                    return Rest::of(body);
                }
                let new = self.code.open_join();
                self.targets.insert(*label, Target::Label(new));
                self.inner(body, None);
                let types: Vec<TypeId> = results.iter().map(|&result| self.old.variables[result].ty).collect();
                let values = self.code.close_join(new, &types);
                self.define(results, values);
            }
        }
        rest
    }

    /// Whether all that follows a `Join` is a return or a jump, which each jump to it can make by itself.
    fn can_be_copied(&self, rest: Rest) -> bool {
        rest.statements.is_empty()
            && match rest.end {
                Terminator::Jump { label, arguments } => match self.targets[label] {
                    Target::Label(_) => arguments.len() <= WIDEST,
                    Target::Moved(_, further) => self.can_be_copied(further),
                },
                end => matches!(end, Terminator::Return(_) | Terminator::Unreachable),
            }
    }

    fn without_negation(&self, truth: Operand, when: bool) -> (Operand, bool) {
        match self.definition(&truth) {
            Some(Expression::Primitive { primitive: Primitive::BoolNot, arguments }) => {
                let known = arguments[0].as_var().and_then(|var| self.available.get(&Computation::Truth(var)));
                (known.unwrap_or(&arguments[0]).clone(), !when)
            }
            _ => (truth, when),
        }
    }

    /// Ends the block, or gives what is to be written in its place.
    fn terminator(&mut self, end: &'a Terminator) -> Option<Rest<'a>> {
        match end {
            Terminator::Jump { label, arguments } => match self.targets[label] {
                Target::Label(label) => self.code.jump(label, self.operands(arguments)),
                Target::Moved(results, rest) => {
                    self.define(results, self.operands(arguments));
                    return Some(rest);
                }
            },
            Terminator::Loop { label, parameters, initial, body } => {
                let initial = self.operands(initial);
                if self.jumps_to[*label].count == 0 {
                    self.define(parameters, initial);
                    return Some(Rest::of(body));
                }
                let (new, variables) = self.code.open_loop(initial);
                self.targets.insert(*label, Target::Label(new));
                self.define(parameters, variables);
                self.inner(body, None);
                self.code.close_loop(new);
            }
            Terminator::Switch { value, arms, default } => {
                return self.switch(self.operand(value), arms, default.as_deref());
            }
            Terminator::Return(_) | Terminator::TailCall(_) | Terminator::Fail { .. } | Terminator::Unreachable => {
                let mut end = end.clone();
                end.operands_mut(&mut |operand| *operand = self.operand(operand));
                if let Terminator::TailCall(call) = &mut end {
                    self.make_direct(call);
                }
                self.code.end(end);
            }
        }
        None
    }

    fn variant_of(&self, value: &Operand) -> Option<VariantId> {
        let types = &self.optimiser.program.types;
        match (self.definition(value), &types[self.code.type_of(value)]) {
            (Some(Expression::Construct { variant, .. }), _) => Some(*variant),
            (_, Type::Data(data)) if types[*data].variants.len() == 1 => Some(types[*data].variants[0]),
            _ => self.variants.get(&value.as_var()?).copied(),
        }
    }

    fn switch(
        &mut self,
        value: Operand,
        arms: &'a [(VariantId, Block)],
        default: Option<&'a Block>,
    ) -> Option<Rest<'a>> {
        if let Some(known) = self.variant_of(&value) {
            let chosen = arms.iter().find(|(variant, _)| *variant == known).map(|(_, arm)| arm).or(default);
            return Some(chosen.map_or(Rest { statements: &[], end: &Terminator::Unreachable }, Rest::of));
        }
        let var = value.as_var().expect("no constant is a variant");
        let mut write = |variant: Option<VariantId>, block| {
            self.variants.extend(variant.map(|variant| (var, variant)));
            self.code.open();
            self.inner(block, None);
            self.variants.remove(&var);
            self.code.close()
        };
        let arms = arms.iter().map(|(variant, arm)| (*variant, write(Some(*variant), arm))).collect();
        let default = default.map(|default| Box::new(write(None, default)));
        self.code.end(Terminator::Switch { value, arms, default });
        None
    }

    fn make_direct(&self, call: &mut Call) {
        if let Callee::Closure(closure) = &call.callee
            && let Some(Expression::Closure { function, captures, .. }) = self.definition(closure)
        {
            call.arguments.splice(0..0, captures.iter().cloned());
            call.callee = Callee::Direct(*function);
        }
    }

    fn expression(&mut self, mut value: Expression, ty: TypeId) -> Operand {
        if self.reads_missing_part(&value) {
            self.code.end(Terminator::Unreachable);
            return self.code.bind(ty, value);
        }
        if let Some(known) = self.known(&value) {
            return known;
        }
        if let Some(cheaper) = characters::cheaper(&value, |operand| self.definition(operand)) {
            return self.formula(cheaper);
        }
        let computation = computation(&value, ty);
        if let Some(result) = computation.as_ref().and_then(|computation| self.available.get(computation)) {
            return result.clone();
        }
        match &mut value {
            Expression::Call(call) => {
                self.make_direct(call);
                let can_return = self.optimiser.can_return(&call.callee);
                let result = self.code.bind(ty, value);
                if !can_return {
                    self.code.end(Terminator::Unreachable);
                }
                return result;
            }
            Expression::WithField { value: object, index, field, .. } => {
                value = self.rebuilt(object, *index, field).unwrap_or(value);
            }
            _ => {}
        }
        let result = self.code.bind(ty, value.clone());
        self.definitions.extend(result.as_var().map(|var| (var, value)));
        computation.into_iter().for_each(|computation| self.make_available(computation, result.clone()));
        result
    }

    fn formula(&mut self, formula: characters::Formula) -> Operand {
        match formula {
            characters::Formula::Known(operand) => operand,
            characters::Formula::Apply(ty, primitive, arguments) => {
                let arguments = arguments.into_iter().map(|argument| self.formula(argument)).collect();
                self.expression(Expression::Primitive { primitive, arguments }, ty)
            }
        }
    }

    /// An update as a construction, so that a run of updates builds one value. A host that updates in place keeps them.
    fn rebuilt(&mut self, object: &Operand, index: u32, field: &Operand) -> Option<Expression> {
        let is_fresh = matches!(self.definition(object), Some(Expression::Construct { .. }));
        let variant = self.variant_of(object).filter(|_| is_fresh || !self.optimiser.limits.updates_in_place)?;
        let types = Some(&self.optimiser.program.types[variant].fields).filter(|fields| fields.len() <= WIDEST)?;
        let fields = (0..).zip(types).map(|(other, &ty)| match other == index {
            true => field.clone(),
            false => self.expression(Expression::Field { value: object.clone(), variant, index: other }, ty),
        });
        Some(Expression::Construct { variant, fields: fields.collect() })
    }

    /// Whether it reads a part that its value is known to lack. Only dead code does, but `erlc` crashes on it.
    fn reads_missing_part(&self, value: &Expression) -> bool {
        match value {
            Expression::Field { value, variant, .. } | Expression::WithField { value, variant, .. } => {
                self.variant_of(value).is_some_and(|known| !self.optimiser.program.types.descends(known, *variant))
            }
            Expression::Primitive { primitive: Primitive::ListHead | Primitive::ListTail, arguments } => {
                arguments[0].as_var().is_none()
            }
            _ => false,
        }
    }

    fn known(&self, value: &Expression) -> Option<Operand> {
        match value {
            Expression::Primitive { primitive, arguments } => fold::constants(*primitive, arguments)
                .or_else(|| fold::undone(*primitive, self.definition(arguments.first()?)?)),
            Expression::Field { value, variant, index } => match self.definition(value)? {
                Expression::Construct { fields, .. } => Some(fields[*index as usize].clone()),
                Expression::WithField { variant: set, index: same, field, .. } if (set, same) == (variant, index) => {
                    Some(field.clone())
                }
                _ => None,
            },
            Expression::Global(global) => {
                let program = &self.optimiser.program;
                let body = &program.functions[program.globals[*global].initializer].body;
                let Terminator::Return(constant @ Operand::Constant(_)) = &body.end else { return None };
                (body.statements.is_empty() && fold::is_small(constant)).then(|| constant.clone())
            }
            Expression::Call(_)
            | Expression::Closure { .. }
            | Expression::Construct { .. }
            | Expression::WithField { .. } => None,
        }
    }
}

/// What is newly built is not shared: its one owner may want to update it in place.
fn computation(value: &Expression, ty: TypeId) -> Option<Computation> {
    let key = |operand: &Operand| match operand {
        Operand::Var(var) => Some(Key::Var(*var)),
        Operand::Constant(Constant::Int(number)) => i64::try_from(number).ok().map(Key::Int),
        Operand::Constant(Constant::Str(text)) => Some(Key::Str(text.clone())),
        Operand::Constant(_) => None,
    };
    match value {
        Expression::Field { value, index, .. } => Some(Computation::Field(value.as_var()?, *index)),
        Expression::Global(global) => Some(Computation::Global(*global)),
        Expression::Primitive { primitive, arguments } if primitive.signature().effect == Effect::Pure => {
            let reads = matches!(primitive, Primitive::ListHead | Primitive::ListTail | Primitive::StrToBytes)
                || [TypeId::INT, TypeId::DOUBLE, TypeId::BOOL].contains(&ty);
            Some(Computation::Primitive(
                *primitive,
                arguments.iter().map(key).collect::<Option<_>>().filter(|_| reads)?,
            ))
        }
        _ => None,
    }
}
