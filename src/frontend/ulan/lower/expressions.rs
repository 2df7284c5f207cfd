//! Expressions.

use super::*;
use crate::frontend::ulan::builtins::{BUILT_INS, Purpose};
use num_bigint::BigInt;

impl<'a> Body<'_, 'a> {
    pub fn value(&mut self, expression: &'a Expression) -> Option<Value> {
        self.argument(expression).map(|argument| argument.value)
    }

    /// A value that is fit to be kept.
    pub fn copy(&mut self, expression: &'a Expression) -> Option<Value> {
        self.argument(expression).map(|argument| self.copied(argument))
    }

    /// An expression that must give a value.
    pub fn argument(&mut self, expression: &'a Expression) -> Option<Argument<'a>> {
        let argument = self.outcome(expression)?;
        if argument.value.class == Class::Void && self.walk.diagnostics.is_some() {
            let fault = Diagnostic::error("this gives no value");
            let is_assignment = matches!(expression.kind, Kind::Assign(..));
            return self.located(expression.span, |this| {
                this.fault(if is_assignment { fault.help("to compare, write `==`") } else { fault })
            });
        }
        Some(argument)
    }

    pub fn outcome(&mut self, expression: &'a Expression) -> Option<Argument<'a>> {
        self.code.is_live().then_some(())?;
        self.located(expression.span, |this| this.expression(expression))
    }

    fn expression(&mut self, expression: &'a Expression) -> Option<Argument<'a>> {
        let value = match &expression.kind {
            Kind::Variable(variable) => {
                return Some(Argument { value: self.read(variable)?, place: Some(self.variable_place(variable)) });
            }
            Kind::Call { selector, at, arguments } => return self.located(*at, |this| this.call(selector, arguments)),
            Kind::Truth(truth) => Value::new(Operand::bool(*truth), Class::Boolean),
            Kind::Text(text) => Value::new(Operand::str(text), Class::String),
            Kind::Number { units, decimals } => self.number(units.clone(), *decimals),
            Kind::Matrix(rows) => {
                let rows = Argument::temporary(self.value(rows)?);
                let built_in = BUILT_INS
                    .iter()
                    .find(|built_in| built_in.purpose == Purpose::Internal && built_in.result() == Class::Matrix);
                self.call_built_in(built_in.expect("the library makes a Matrix of its rows"), vec![rows])?
            }
            Kind::Collection(collection) => self.collection(collection)?,
            Kind::Lambda(lambda) => self.lambda(lambda)?,
            Kind::Cast(class, value) => self.copy(value).and_then(|value| self.convert(value, *class))?,
            Kind::Syntax(id, arguments) => {
                let (arguments, callee) = (self.value(arguments)?, self.walk.routine(*id, vec![Class::Mapper]));
                self.call_instance(callee, vec![arguments.operand])?
            }
            Kind::Copy(value) => self.copy(value)?,
            Kind::Is(value, class) => self.outcome(value).map(|outcome| self.is(&outcome.value, *class))?,
            Kind::Conditional(parts) => self.merge(MergeKind::Branches, |this, end| {
                let arm = |this: &mut Self, part| {
                    let value = this.outcome(part).map(|outcome| this.copied(outcome));
                    this.leave_with(end, value);
                };
                let holds = this.condition(&parts[0]);
                this.branch(holds, true, |this| arm(this, &parts[1]));
                arm(this, &parts[2]);
            })?,
            Kind::Assign(variables, value) => {
                let source = self.argument(value)?;
                variables.iter().try_for_each(|variable| self.assign(variable, source.clone()))?;
                Value::VOID
            }
            Kind::AssignEach(pairs) => {
                let values: Vec<_> = pairs.iter().map(|(_, value)| self.copy(value)).collect::<Option<_>>()?;
                pairs.iter().zip(values).try_for_each(|((variable, _), value)| self.bind(variable, value))?;
                Value::VOID
            }
            Kind::Store(sides) => self.assign_through(&sides[0], &sides[1]).map(|()| Value::VOID)?,
        };
        Some(Argument::temporary(value))
    }

    fn number(&mut self, mut units: BigInt, decimals: u32) -> Value {
        let (mut scale, standard) = (decimals, self.input.settings.precision);
        while scale > 0 && &units % 10 == BigInt::ZERO {
            (units, scale) = (units / 10, scale - 1);
        }
        if scale == 0 && decimals <= standard {
            return Value::new(Operand::int(units), Class::Whole);
        }
        let (decimal, precise) = (self.walk.linker.variant("Decimal", "_Decimal"), self.walk.variant(Class::Number));
        let digits = self.construct(decimal, [Operand::int(units), Operand::int(scale)]);
        Value::new(self.construct(precise, [digits, Operand::int(decimals.max(standard))]), Class::Number)
    }

    fn is(&mut self, value: &Value, class: Class) -> Value {
        if value.class != Class::Any || class == Class::Any {
            return Value::new(Operand::bool(class == Class::Any || value.class.named() == class), Class::Boolean);
        }
        let done = self.code.open_join();
        self.when(&value.operand, &[class], |this| this.code.jump(done, [Operand::bool(true)]));
        self.code.jump(done, [Operand::bool(false)]);
        Value::new(self.code.close_join(done, &[TypeId::BOOL]).remove(0), Class::Boolean)
    }

    fn assign_through(&mut self, left: &'a Expression, right: &'a Expression) -> Option<()> {
        let place = match &left.kind {
            Kind::Variable(variable) => Some(self.variable_place(variable)),
            Kind::Call { selector, arguments, .. } => {
                let arguments = self.arguments(arguments)?;
                self.part(selector, &arguments, Value::VOID)
            }
            _ => None,
        };
        let Some(place) = place else {
            let fault = Diagnostic::error("the left side of `:=` must be a variable, an element or an attribute");
            return self.located(left.span, |this| this.fault(fault));
        };
        let value = self.copy(right)?;
        self.store(&place, value)
    }

    pub fn arguments(&mut self, expressions: &'a [Expression]) -> Option<Vec<Argument<'a>>> {
        expressions.iter().map(|expression| self.argument(expression)).collect()
    }
}
