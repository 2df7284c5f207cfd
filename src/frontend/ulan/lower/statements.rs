//! Statements.

use super::*;

impl<'a> Body<'_, 'a> {
    pub fn block(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            if self.code.is_live() {
                self.statement(statement);
            }
        }
    }

    fn statement(&mut self, statement: &'a Statement) -> Option<Value> {
        match statement {
            Statement::Expression(expression) => return self.outcome(expression).map(|outcome| outcome.value),
            Statement::Declare(declared, value) => {
                let source = self.argument(value)?;
                self.located(value.span, |this| this.assign(&declared.variable, source))?;
            }
            Statement::Define(_) => {}
            Statement::If { span, branches, otherwise } => {
                self.located(*span, |this| {
                    this.merge(MergeKind::Branches, |this, end| this.branches(branches, otherwise, end))
                });
            }
            Statement::While(condition, body) => self.located(condition.span, |this| {
                this.breakable(|this, exit| {
                    this.repeat(MergeKind::Iteration(0), Vec::new(), |this, iteration, _| {
                        let holds = this.condition(condition);
                        this.branch(holds, false, |this| this.leave(exit));
                        this.block(body);
                        this.leave(iteration);
                    });
                });
            }),
            Statement::For(generator, body) => self.iterate(generator, &mut |this| this.block(body)),
            Statement::Break(_) => self.leave(*self.exits.last()?),
            Statement::Return(span, value) => {
                let value = match value {
                    Some(value) => self.outcome(value).map(|outcome| self.copied(outcome)),
                    None => Some(Value::VOID),
                };
                self.located(*span, |this| this.finish(value));
            }
        }
        None
    }

    pub fn finish(&mut self, value: Option<Value>) {
        if let Some(value) = value.and_then(|value| self.convert(value, self.result)) {
            self.give(value);
        }
        self.code.end(Terminator::Unreachable);
    }

    fn branches(&mut self, branches: &'a [(Expression, Vec<Statement>)], otherwise: &'a [Statement], end: Merge) {
        for (condition, body) in branches {
            let holds = self.condition(condition);
            self.branch(holds, true, |this| {
                this.block(body);
                this.leave(end);
            });
        }
        self.block(otherwise);
        self.leave(end);
    }

    /// After a fault in the condition, both ways are still checked.
    pub fn condition(&mut self, condition: &'a Expression) -> Operand {
        let truth = self.value(condition).and_then(|value| self.located(condition.span, |this| this.truth(value)));
        truth.unwrap_or_else(|| self.code.primitive(TypeId::BOOL, Primitive::BoolNot, [Operand::bool(false)]))
    }

    /// A loop that `break` can leave.
    pub fn breakable(&mut self, write: impl FnOnce(&mut Self, Merge)) {
        self.merge(MergeKind::Break, |this, exit| {
            this.exits.push(exit);
            write(this, exit);
            this.exits.pop();
            this.leave(exit);
        });
    }
}
