//! Lowers branches and conditions. The IR assigns nothing twice, so a variable whose object is changed
//! in a branch is passed along with the jump that leaves it.

use super::*;

/// A place to jump to, at the end of a `Join`.
pub struct Exit {
    label: ir::Label,
    carried: Vec<PatternId>,
    history: usize,
}

/// Where the value of an expression goes.
#[derive(Clone, Copy)]
pub enum Destination<'e> {
    Return,
    Exit(&'e Exit),
}

impl<'a> Body<'_, 'a> {
    pub fn change(&mut self, variable: PatternId, value: Operand) {
        self.history.push((variable, self.bindings[&variable].clone()));
        self.bind(variable, value);
    }

    fn undo(&mut self, length: usize) {
        self.bindings.extend(self.history.drain(length..).rev());
    }

    pub fn changed_in(&self, expr: ExprId) -> Vec<PatternId> {
        self.lowerer.changes.inside(&self.program.ast, self.program.ast.exprs[expr].span)
    }

    pub fn open_exit(&mut self, carried: Vec<PatternId>) -> Exit {
        Exit { label: self.code.open_join(), carried, history: self.history.len() }
    }

    pub fn leave(&mut self, exit: &Exit, mut values: Vec<Operand>) {
        values.extend(exit.carried.iter().map(|&variable| self.current(variable)));
        self.code.jump(exit.label, values);
    }

    pub fn close_exit(&mut self, exit: Exit, types: &[TypeId]) -> Vec<Operand> {
        self.undo(exit.history);
        let carried: Vec<TypeId> = exit.carried.iter().map(|&variable| self.variable_type(variable)).collect();
        let mut values = self.code.close_join(exit.label, &[types, &carried].concat());
        exit.carried
            .into_iter()
            .zip(values.drain(types.len()..))
            .for_each(|(variable, value)| self.change(variable, value));
        values
    }

    /// A block that ends by itself, and whose changes do not outlive it.
    pub fn block(&mut self, write: impl FnOnce(&mut Self)) -> ir::Block {
        self.code.open();
        self.apart(write);
        self.code.close()
    }

    /// If `condition` equals `when`, runs what `write` writes, which has to end its block.
    pub fn branch(&mut self, condition: Operand, when: bool, write: impl FnOnce(&mut Self)) {
        self.code.open();
        self.apart(write);
        self.code.close_if(condition, when);
    }

    fn apart(&mut self, write: impl FnOnce(&mut Self)) {
        let length = self.history.len();
        write(self);
        self.undo(length);
    }

    /// The value of an expression with branches, before any widening.
    pub fn joined(&mut self, expr: ExprId, ty: TypeId) -> Operand {
        let exit = self.open_exit(self.changed_in(expr));
        self.deliver_unwidened(expr, Destination::Exit(&exit));
        self.close_exit(exit, &[ty]).remove(0)
    }

    /// Computes an expression and ends the block.
    pub fn deliver(&mut self, expr: ExprId, destination: Destination) {
        if self.is_widened(expr) {
            let value = self.value(expr);
            self.hand_over(value, destination);
        } else {
            deeper(|| self.deliver_unwidened(expr, destination));
        }
    }

    fn deliver_unwidened(&mut self, expr: ExprId, destination: Destination) {
        match (&self.program.ast.exprs[expr].kind, destination) {
            (ExprKind::Block { steps, last }, _) => {
                self.steps(steps);
                self.deliver(*last, destination);
            }
            (ExprKind::If { branches, otherwise }, _) => {
                for &(condition, then) in branches {
                    self.when(condition, true, |this| this.deliver(then, destination));
                }
                self.deliver(*otherwise, destination);
            }
            (ExprKind::Match { subject, cases }, _) => self.matching(expr, *subject, cases, destination),
            (&ExprKind::Binary { operator: operator @ (Operator::And | Operator::Or), left, right, .. }, _) => {
                let decisive = operator == Operator::Or;
                for operand in self.chain(left, operator) {
                    self.when(operand, decisive, |this| this.hand_over(Operand::bool(decisive), destination));
                }
                self.deliver(right, destination);
            }
            (ExprKind::Call { .. }, Destination::Return) => self.tail_call(expr),
            _ => {
                let value = self.value(expr);
                self.hand_over(value, destination);
            }
        }
    }

    pub fn hand_over(&mut self, value: Operand, destination: Destination) {
        let outcome = match (destination, self.changing) {
            (Destination::Exit(exit), _) => return self.leave(exit, vec![value]),
            (Destination::Return, None) => value,
            (Destination::Return, Some(this)) if self.code.type_of(&value) == TypeId::VOID => self.current(this),
            (Destination::Return, Some(this)) => {
                let pair = self.lowerer.lower(self.outcome);
                self.construct(self.lowerer.variant_at(pair, 0), vec![self.current(this), value])
            }
        };
        self.code.end(Terminator::Return(outcome));
    }

    /// The operands of `a and b and c`, from the left.
    fn chain(&self, mut expr: ExprId, wanted: Operator) -> Vec<ExprId> {
        let mut operands = Vec::new();
        while let ExprKind::Binary { operator, left, right, .. } = self.program.ast.exprs[expr].kind
            && operator == wanted
        {
            operands.push(right);
            expr = left;
        }
        operands.push(expr);
        operands.reverse();
        operands
    }

    /// If the condition is `wanted`, runs what `write` writes, which has to end its block.
    fn when(&mut self, condition: ExprId, wanted: bool, write: impl FnOnce(&mut Self)) {
        match self.program.ast.exprs[condition].kind {
            ExprKind::Not(inner) => deeper(|| self.when(inner, !wanted, write)),
            ExprKind::Binary { operator: Operator::And | Operator::Or, .. } => {
                let otherwise = self.open_exit(self.changed_in(condition));
                self.require(condition, wanted, &otherwise);
                write(self);
                self.close_exit(otherwise, &[]);
            }
            _ => {
                let truth = self.value(condition);
                self.branch(truth, wanted, write);
            }
        }
    }

    /// Goes on if the condition is `wanted`, and leaves through `otherwise` if not.
    pub fn require(&mut self, condition: ExprId, wanted: bool, otherwise: &Exit) {
        deeper(|| match self.program.ast.exprs[condition].kind {
            ExprKind::Not(inner) => self.require(inner, !wanted, otherwise),
            ExprKind::Binary { operator: operator @ (Operator::And | Operator::Or), left, right, .. } => {
                if wanted == (operator == Operator::And) {
                    return self
                        .chain(condition, operator)
                        .into_iter()
                        .for_each(|operand| self.require(operand, wanted, otherwise));
                }
                let decided = self.open_exit(self.changed_in(condition));
                self.chain(left, operator).into_iter().for_each(|operand| self.require(operand, !wanted, &decided));
                self.require(right, wanted, otherwise);
                self.leave(&decided, Vec::new());
                self.close_exit(decided, &[]);
            }
            _ => {
                let truth = self.value(condition);
                self.branch(truth, !wanted, |this| this.leave(otherwise, Vec::new()));
            }
        });
    }
}
