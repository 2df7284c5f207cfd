//! Where each variable's value comes from, and what each statement does with its operands.

use crate::ir::*;
use index_vec::{IndexVec, index_vec};

/// From a value to one of its parts.
#[derive(Clone, Copy, PartialEq)]
pub enum Step<'a> {
    Field(u32),
    Element(&'a Operand),
}

pub const HEAD: Step = Step::Field(0);
pub const TAIL: Step = Step::Field(1);

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// Of the function, a join or a loop.
    Parameter,
    /// Built here, or handed over by a callee.
    New,
    Part(Var, Step<'a>),
    /// Others may have it too, whatever its bit says: it is a constant's, a cell's or the runtime's.
    Foreign,
    /// A variant without fields, in which there is nothing to change.
    Plain,
}

#[derive(Clone, Copy)]
pub enum Use<'a> {
    /// Reads the value's own memory, and none of its parts'.
    Look,
    /// Reads any of it, and keeps nothing.
    Read,
    /// Stores it, or gives it away.
    Take,
    /// Stores it where it can be taken out more than once.
    Share,
    /// Takes it, but for one part, which is replaced.
    Change(Step<'a>),
    /// Is the argument for a parameter of a function.
    Argument(FunctionId, Var),
    /// Is the argument for a parameter of a join or a loop.
    Jump(Var),
}

/// A variable as a part of a variable that is no part of another.
#[derive(Clone)]
pub struct Place<'a> {
    pub root: Var,
    pub path: Vec<Step<'a>>,
}

impl Place<'_> {
    /// Whether one may be the other, or a part of it. Any two indexes may be equal.
    pub fn may_overlap(&self, other: &Self) -> bool {
        let differ = |steps| matches!(steps, (&Step::Field(a), &Step::Field(b)) if a != b);
        self.root == other.root && !self.path.iter().zip(&other.path).any(differ)
    }
}

pub struct Places<'a> {
    pub program: &'a Program,
    pub function: &'a Function,
    pub origins: IndexVec<Var, Origin<'a>>,
    pub places: IndexVec<Var, Place<'a>>,
    labels: IndexVec<Label, Vec<Var>>,
}

pub type Visit<'v, 'a> = dyn FnMut(&'a Operand, Var, Use<'a>) + 'v;

impl<'a> Places<'a> {
    pub fn of(program: &'a Program, function: &'a Function) -> Self {
        let origins = index_vec![Origin::Parameter; function.variables.len()];
        let places = function.variables.indices().map(|root| Place { root, path: Vec::new() }).collect();
        let mut this = Self { program, function, origins, places, labels: function.label_parameters() };
        // A block comes before the blocks inside it, so a whole comes before its parts.
        for statement in blocks(&function.body).into_iter().flat_map(|block| &block.statements) {
            let Statement::Let { target, value } = statement else { continue };
            this.origins[*target] = origin(value);
            if let Origin::Part(whole, step) = this.origins[*target] {
                this.places[*target] = this.places[whole].clone();
                this.places[*target].path.push(step);
            }
        }
        this
    }

    /// Every use in a block and in those inside it.
    pub fn each_use(&self, block: &'a Block, visit: &mut Visit<'_, 'a>) {
        for block in blocks(block) {
            for statement in &block.statements {
                if let Statement::Let { value, .. } = statement {
                    self.uses_in(value, visit);
                }
            }
            self.uses_at(&block.end, visit);
        }
    }

    pub fn uses_in(&self, value: &'a Expression, visit: &mut Visit<'_, 'a>) {
        match value {
            Expression::Primitive { primitive, arguments } => uses_by(*primitive, arguments, visit),
            Expression::Call(call) => self.uses_by_call(call, visit),
            Expression::Closure { captures, .. } => report(captures, Use::Share, visit),
            Expression::Construct { fields, .. } => report(fields, Use::Take, visit),
            Expression::Field { value, .. } => report([value], Use::Look, visit),
            Expression::WithField { value, index, field, .. } => {
                report([field], Use::Take, visit);
                report([value], Use::Change(Step::Field(*index)), visit);
            }
            Expression::Global(_) => {}
        }
    }

    pub fn uses_at(&self, end: &'a Terminator, visit: &mut Visit<'_, 'a>) {
        match end {
            Terminator::Return(value) => report([value], Use::Take, visit),
            Terminator::TailCall(call) => self.uses_by_call(call, visit),
            Terminator::Jump { label, arguments } | Terminator::Loop { label, initial: arguments, .. } => {
                for (argument, &parameter) in arguments.iter().zip(&self.labels[*label]) {
                    report([argument], Use::Jump(parameter), visit);
                }
            }
            Terminator::Switch { value, .. } => report([value], Use::Look, visit),
            Terminator::Fail { .. } | Terminator::Unreachable => {}
        }
    }

    fn uses_by_call(&self, call: &'a Call, visit: &mut Visit<'_, 'a>) {
        let Callee::Direct(id) = call.callee else { return report(&call.arguments, Use::Take, visit) };
        for (argument, &parameter) in call.arguments.iter().zip(&self.program.functions[id].parameters) {
            report([argument], Use::Argument(id, parameter), visit);
        }
    }

    /// Whether the operand was read from this part of `whole`.
    pub fn is_part(&self, operand: &Operand, whole: Var, step: Step) -> bool {
        operand.as_var().is_some_and(|var| matches!(self.origins[var], Origin::Part(w, s) if w == whole && s == step))
    }
}

/// A block and all those inside it, outer ones first.
pub fn blocks(block: &Block) -> Vec<&Block> {
    let mut blocks = vec![block];
    let mut next = 0;
    while let Some(&block) = blocks.get(next) {
        next += 1;
        blocks.extend(block.statements.iter().filter_map(|statement| match statement {
            Statement::Let { .. } => None,
            Statement::If { then: inner, .. } | Statement::Join { body: inner, .. } => Some(inner),
        }));
        match &block.end {
            Terminator::Loop { body, .. } => blocks.push(body),
            Terminator::Switch { arms, default, .. } => {
                blocks.extend(arms.iter().map(|arm| &arm.1).chain(default.as_deref()))
            }
            _ => {}
        }
    }
    blocks
}

fn report<'a>(operands: impl IntoIterator<Item = &'a Operand>, using: Use<'a>, visit: &mut Visit<'_, 'a>) {
    for operand in operands {
        if let Operand::Var(var) = operand {
            visit(operand, *var, using);
        }
    }
}

fn uses_by<'a>(primitive: Primitive, arguments: &'a [Operand], visit: &mut Visit<'_, 'a>) {
    use Primitive::*;
    match primitive {
        ListIsEmpty | ListHead | ListTail | ArrayLength | ArrayGet | BytesScan => report(arguments, Use::Look, visit),
        StrJoin | StrFromCodes | BytesFromList | BytesJoin | FileWriteBytes => report(arguments, Use::Read, visit),
        ListCons | ArrayFromList => report(arguments, Use::Take, visit),
        ArraySet | ArrayPop => {
            report(&arguments[2..], Use::Take, visit);
            report(&arguments[..1], Use::Change(Step::Element(&arguments[1])), visit);
        }
        ArrayPush => {
            report(&arguments[1..], Use::Take, visit);
            // No element has a field's number, so none is replaced.
            report(&arguments[..1], Use::Change(HEAD), visit);
        }
        TableSize | TableKeys | TableSortedKeys => report(arguments, Use::Look, visit),
        TableFind | TableValue => {
            report(&arguments[1..2], Use::Read, visit);
            report(&arguments[..1], Use::Look, visit);
        }
        TablePut | TableRemove => {
            report(&arguments[3..], Use::Take, visit);
            // A patch keeps even a key that is removed.
            report(&arguments[1..2], Use::Share, visit);
            report(&arguments[..1], Use::Change(Step::Element(&arguments[1])), visit);
        }
        _ => report(arguments, Use::Share, visit),
    }
}

fn origin(value: &Expression) -> Origin<'_> {
    use Primitive::*;
    let part = |whole: &Operand, step| whole.as_var().map_or(Origin::Foreign, |whole| Origin::Part(whole, step));
    match value {
        Expression::Primitive { primitive, arguments } => match primitive {
            ListHead => part(&arguments[0], HEAD),
            ListTail => part(&arguments[0], TAIL),
            ArrayGet | TableValue => part(&arguments[0], Step::Element(&arguments[1])),
            ListCons | ArrayMake | ArrayFromList | ArraySet | ArrayPush | ArrayPop | StrSplit | StrToCodes
            | StrToChars | Attempt => Origin::New,
            ListRange | TableEmpty | TablePut | TableRemove | TableKeys | TableSortedKeys => Origin::New,
            _ => Origin::Foreign,
        },
        Expression::Field { value, index, .. } => part(value, Step::Field(*index)),
        Expression::Construct { fields, .. } if fields.is_empty() => Origin::Plain,
        Expression::Call(_)
        | Expression::Closure { .. }
        | Expression::Construct { .. }
        | Expression::WithField { .. } => Origin::New,
        Expression::Global(_) => Origin::Foreign,
    }
}
