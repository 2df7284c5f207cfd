//! Moves the reading of a wide record's fields down to the branches that use them.
//!
//! A pattern reads every field that it names, and each read of a counted field costs a count up and a count down.
//! A read does not pass anything that could update a value in place, since the record would then be a second owner.
//! The exception is a record that is [built again](super::rebuild), which has to live on.

use super::rebuild::Rebuilds;
use crate::ir::{Block, Expression, Function, Operand, Primitive, Statement, Terminator, Types, Var};
use index_vec::{IndexVec, index_vec};

/// One instruction reads two fields, so a narrower record gains nothing.
const WIDE: usize = 3;
/// Keeps the work for each statement, and the copies of a read, bounded.
const MAX_DELAYED: usize = 12;

pub fn sink_fields(types: &Types, original: &Function) -> Function {
    let mut function = original.clone();
    let mut body = std::mem::take(&mut function.body);
    let names = function.variables.indices().collect();
    let rebuilds = Rebuilds::of(types, original);
    Sinker { types, rebuilds: &rebuilds, function: &mut function, names }.block(&mut body, Vec::new());

    let mut is_used = index_vec![false; function.variables.len()];
    body.each_operand(&mut |operand| operand.as_var().into_iter().for_each(|var| is_used[var] = true));
    body.each_block_mut(&mut |block| {
        block.statements.retain(
            |it| !matches!(it, Statement::Let { target, value: Expression::Field { .. } } if !is_used[*target]),
        );
    });
    Function { body, ..function }
}

type Delayed = Vec<(Var, Expression)>;

struct Sinker<'a> {
    types: &'a Types,
    rebuilds: &'a Rebuilds,
    function: &'a mut Function,
    /// Each copy of a read defines a new variable. This is the latest for each.
    names: IndexVec<Var, Var>,
}

impl Sinker<'_> {
    fn block(&mut self, block: &mut Block, mut delayed: Delayed) {
        let mut out = Vec::with_capacity(block.statements.len());
        let (mut pending, rebuilds) = (std::mem::take(&mut block.statements), self.rebuilds);
        pending.reverse();
        while let Some(mut statement) = pending.pop() {
            let is_unread = |var| delayed.iter().any(|(other, _)| *other == var);
            if let Some(updates) = rebuilds.as_updates(&statement, self.types, self.function, is_unread) {
                pending.extend(updates.into_iter().rev());
                continue;
            }
            if !delayed.is_empty() {
                let mut needed = Vec::new();
                statement.operands(&mut |operand| needed.extend(operand.as_var()));
                let is_barrier = match &statement {
                    Statement::Let { value, .. } => !is_harmless(value),
                    Statement::If { .. } => false,
                    Statement::Join { .. } => true,
                };
                let is_due = |var| is_barrier && !rebuilds.has_field(var) || needed.contains(&var);
                self.read(&mut delayed, &mut out, is_due);
            }
            statement.operands_mut(&mut |operand| self.rename(operand));
            statement.children_mut(&mut |inner| self.block(inner, delayed.clone()));
            match statement {
                Statement::Let { target, value: value @ Expression::Field { variant, .. } }
                    if self.types[variant].fields.len() >= WIDE && delayed.len() < MAX_DELAYED =>
                {
                    delayed.push((target, value));
                }
                _ => out.push(statement),
            }
        }
        let (mut needed, is_barrier) = (Vec::new(), matches!(block.end, Terminator::Loop { .. }));
        block.end.operands(&mut |operand| needed.extend(operand.as_var()));
        self.read(&mut delayed, &mut out, |var| is_barrier || needed.contains(&var));
        block.end.operands_mut(&mut |operand| self.rename(operand));
        block.end.children_mut(&mut |inner| self.block(inner, delayed.clone()));
        block.statements = out;
    }

    fn read(&mut self, delayed: &mut Delayed, out: &mut Vec<Statement>, is_due: impl Fn(Var) -> bool) {
        for (var, value) in delayed.extract_if(.., |(var, _)| is_due(*var)) {
            self.names[var] = self.function.new_var(self.function.variables[var].ty);
            out.push(Statement::Let { target: self.names[var], value });
        }
    }

    fn rename(&self, operand: &mut Operand) {
        if let Operand::Var(var) = operand {
            *var = self.names.get(*var).copied().unwrap_or(*var);
        }
    }
}

fn is_harmless(expression: &Expression) -> bool {
    match expression {
        Expression::Primitive { primitive, .. } => !primitive.changes_in_place() && *primitive != Primitive::Attempt,
        Expression::Field { .. } | Expression::Global(_) => true,
        // Reading all at once just before a record is rebuilt frees its block for the new one.
        Expression::Construct { .. }
        | Expression::Closure { .. }
        | Expression::Call(_)
        | Expression::WithField { .. } => false,
    }
}
