//! Lowers branches and conditions.

use super::*;

/// Where the value of an expression goes.
#[derive(Clone, Copy)]
pub enum Destination {
    Return,
    Join(ir::Label),
}

impl Body<'_, '_> {
    /// A block that ends by itself.
    pub fn block(&mut self, write: impl FnOnce(&mut Self)) -> ir::Block {
        self.code.open();
        write(self);
        self.code.close()
    }

    /// If `condition` equals `when`, runs what `write` writes, which has to end its block.
    pub fn branch(&mut self, condition: Operand, when: bool, write: impl FnOnce(&mut Self)) {
        self.code.open();
        write(self);
        self.code.close_if(condition, when);
    }

    /// The value of an expression with branches, before any widening.
    pub fn joined(&mut self, expr: ExprId, ty: TypeId) -> Operand {
        let exit = self.code.open_join();
        self.deliver_unwidened(expr, Destination::Join(exit));
        self.code.close_join(exit, &[ty]).remove(0)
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
        match (&self.program.ast[expr].kind, destination) {
            // The `NULL` that stands for a branch of a block `if` was not written, and hides no tail call.
            (ExprKind::Block { steps, last }, _)
                if let [Step::Run(branch)] = steps[..]
                    && self.program.ast[branch].span == self.program.ast[*last].span
                    && self.type_of(branch) == Type::VOID
                    && !self.is_widened(*last) =>
            {
                self.deliver(branch, destination)
            }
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
            (ExprKind::Match { subject, cases }, _) => self.matching(*subject, cases, destination),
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
            (Destination::Join(exit), _) => return self.code.jump(exit, [value]),
            (Destination::Return, None) => value,
            (Destination::Return, Some(this)) if self.code.type_of(&value) == TypeId::VOID => self.current(this),
            (Destination::Return, Some(this)) => {
                let pair = self.lowerer.lower(self.outcome);
                let fields = vec![self.current(this), value];
                self.construct(self.lowerer.variant_at(pair, 0), fields)
            }
        };
        self.code.end(Terminator::Return(outcome));
    }

    /// The operands of `a and b and c`, from the left.
    fn chain(&self, mut expr: ExprId, wanted: Operator) -> Vec<ExprId> {
        let mut operands = Vec::new();
        while let ExprKind::Binary { operator, left, right, .. } = self.program.ast[expr].kind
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
        match self.program.ast[condition].kind {
            ExprKind::Not(inner) => deeper(|| self.when(inner, !wanted, write)),
            ExprKind::Binary { operator: Operator::And | Operator::Or, .. } => {
                let otherwise = self.code.open_join();
                self.require(condition, wanted, otherwise);
                write(self);
                self.code.close_join(otherwise, &[]);
            }
            _ => {
                let truth = self.value(condition);
                self.branch(truth, wanted, write);
            }
        }
    }

    /// Goes on if the condition is `wanted`, and leaves through `otherwise` if not.
    pub fn require(&mut self, condition: ExprId, wanted: bool, otherwise: ir::Label) {
        deeper(|| match self.program.ast[condition].kind {
            ExprKind::Not(inner) => self.require(inner, !wanted, otherwise),
            ExprKind::Binary { operator: operator @ (Operator::And | Operator::Or), left, right, .. } => {
                if wanted == (operator == Operator::And) {
                    return self
                        .chain(condition, operator)
                        .into_iter()
                        .for_each(|operand| self.require(operand, wanted, otherwise));
                }
                let decided = self.code.open_join();
                self.chain(left, operator).into_iter().for_each(|operand| self.require(operand, !wanted, decided));
                self.require(right, wanted, otherwise);
                self.code.jump(decided, []);
                self.code.close_join(decided, &[]);
            }
            _ => {
                let truth = self.value(condition);
                self.branch(truth, !wanted, |this| this.code.jump(otherwise, []));
            }
        });
    }
}
