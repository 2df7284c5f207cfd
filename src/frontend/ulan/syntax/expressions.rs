//! Expressions, by precedence climbing over the operators that are defined so far.

use super::operators::{ASSIGNMENTS, Grouping, PRECEDENCE_OF_IS};
use super::*;

/// Later phases recurse along a chain of operators or calls.
const MOST_LINKS: usize = 20_000;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        self.nested(|this| {
            let start = this.start();
            if this.rest().starts_with('[')
                && let Some(targets) = this.take(Rule::targets)
            {
                return this.parallel_assignment(start, &targets.child(Rule::variables));
            }
            let left = this.conditional()?;
            let at = this.start();
            match ASSIGNMENTS.into_iter().find(|sign| this.eat(sign)) {
                Some(sign) => {
                    let (at, right) = (this.since(at), this.expression()?);
                    assignment(left, sign, at, right, this.since(start))
                }
                None => Ok(left),
            }
        })
    }

    fn parallel_assignment(&mut self, start: usize, targets: &Node) -> Parsed<Expression> {
        let names = targets.children().map(|target| match target.find(Rule::class) {
            Some(class) => Err(Diagnostic::error("a parallel assignment takes plain variables").at(class.span())),
            None => Ok(self.single(&target)?.variable),
        });
        let names: Vec<_> = names.collect::<Parsed<_>>()?;
        let opened = self.start();
        if !self.eat("[") {
            return Err(self.expected("`[` and a value for each variable"));
        }
        let (values, span) = (self.list("]", opened)?, self.since(start));
        if values.len() != names.len() {
            return Err(Diagnostic::error("a parallel assignment needs one value for each variable").at(span));
        }
        Ok(Expression { span, kind: Kind::AssignEach(names.into_iter().zip(values).collect()) })
    }

    fn conditional(&mut self) -> Parsed<Expression> {
        let start = self.start();
        let chosen = self.operation()?;
        if !self.eat("if") {
            return Ok(chosen);
        }
        let condition = self.operation()?;
        if !self.eat("else") {
            return Err(self.expected("`else`"));
        }
        let otherwise = self.nested(Self::conditional)?;
        Ok(Expression { span: self.since(start), kind: Kind::Conditional(Box::new([condition, chosen, otherwise])) })
    }

    pub(super) fn operation(&mut self) -> Parsed<Expression> {
        self.operation_from(i64::MIN)
    }

    fn operation_from(&mut self, loosest: i64) -> Parsed<Expression> {
        let start = self.start();
        let mut left = self.prefixed()?;
        loop {
            left = match self.after_operand() {
                Some(operator) if operator.precedence >= loosest => {
                    let at = self.link(operator.spelling.len())?;
                    let tighter = operator.precedence + i64::from(operator.grouping != Grouping::Right);
                    let right = self.nested(|this| this.operation_from(tighter))?;
                    let selector = Selector { form: Form::Infix, name: operator.spelling };
                    Expression::call(selector, at, self.since(start), vec![left, right])
                }
                None if PRECEDENCE_OF_IS >= loosest && self.sees("is") => {
                    self.link("is".len())?;
                    let name = self.take(Rule::token).ok_or_else(|| self.expected("a class"))?;
                    Expression { span: self.since(start), kind: Kind::Is(Box::new(left), self.class(&name)?) }
                }
                _ => return Ok(left),
            };
        }
    }

    /// Passes a sign that makes a chain longer.
    fn link(&mut self, length: usize) -> Parsed<Span> {
        let span = self.span(self.at, self.at + length);
        (self.at, self.links) = (self.at + length, self.links + 1);
        if self.links > MOST_LINKS {
            return Err(Diagnostic::error(format!("this line has more than {MOST_LINKS} operators and calls")).at(span));
        }
        Ok(span)
    }

    fn prefixed(&mut self) -> Parsed<Expression> {
        let start = self.start();
        if let Some(found) = self.syntax_use() {
            self.at = found.end;
            let operand = self.syntax_call(&found, start)?;
            return self.suffixed(start, operand);
        }
        let is_literal = self.rest().starts_with('-') && self.peek(Rule::token).is_some();
        let Some(operator) = self.longest(Form::Prefix).filter(|_| !is_literal) else {
            let operand = self.operand()?;
            return self.suffixed(start, operand);
        };
        let at = self.link(operator.spelling.len())?;
        let (operand, span) = (self.nested(Self::prefixed)?, self.since(start));
        Ok(match &*operator.spelling {
            "*" => Expression { span, kind: Kind::Copy(Box::new(operand)) },
            _ => Expression::call(Selector { form: Form::Prefix, name: operator.spelling }, at, span, vec![operand]),
        })
    }

    fn suffixed(&mut self, start: usize, mut operand: Expression) -> Parsed<Expression> {
        loop {
            let (opened, operator) = (self.start(), self.after_operand());
            let (selector, at, rest) = match (operator, self.rest().chars().next()) {
                (Some(operator), _) if operator.form == Form::Suffix => {
                    let at = self.link(operator.spelling.len())?;
                    (Selector { form: Form::Suffix, name: operator.spelling }, at, Vec::new())
                }
                (None, Some('(')) => (Selector::new(Form::Call, ""), self.link(1)?, self.list(")", opened)?),
                (None, Some('[')) => {
                    let (at, index) = (self.link(1)?, self.expression()?);
                    self.close("]", opened)?;
                    (Selector::new(Form::Index, ""), at, vec![index])
                }
                (None, Some('.')) => {
                    self.link(1)?;
                    let name = self.take(Rule::name).ok_or_else(|| self.expected("the name of a member function"))?;
                    let opened = self.start();
                    if !self.eat("(") {
                        return Err(self
                            .expected("`(`")
                            .help(format!("an attribute too is a call: `{}()`", name.text())));
                    }
                    (Selector::new(Form::Member, name.text()), name.span(), self.list(")", opened)?)
                }
                _ => return Ok(operand),
            };
            operand = Expression::call(selector, at, self.since(start), std::iter::once(operand).chain(rest).collect());
        }
    }

    /// Expressions between commas, and the bracket that closes them.
    pub(super) fn list(&mut self, closing: &str, opened: usize) -> Parsed<Vec<Expression>> {
        let mut items = Vec::new();
        while !self.sees(closing) && (items.is_empty() || self.eat(",")) {
            items.push(self.expression()?);
        }
        self.close(closing, opened).map(|()| items)
    }

    fn operand(&mut self) -> Parsed<Expression> {
        let start = self.start();
        if self.rest().starts_with(['(', '['])
            && let Some(head) = self.take(Rule::lambda_head)
        {
            return self.lambda(start, &head);
        }
        if self.eat("(") {
            let inner = self.expression()?;
            return self.close(")", start).map(|()| inner);
        }
        if let Some(literal) = self.literal()? {
            return Ok(literal);
        }
        if self.rest().starts_with(['{', '[']) {
            return self.collection(start);
        }
        if self.rest().starts_with('"') {
            return Err(Diagnostic::error("this String has no closing `\"`").at(self.span(start, self.end)));
        }
        let name = self.take(Rule::token).ok_or_else(|| self.expected("a value"))?;
        let opened = self.start();
        if !self.eat("(") {
            return Ok(Expression::variable(self.mention(&name)?));
        }
        let (mut arguments, span) = (self.list(")", opened)?, self.since(start));
        match self.ast.class_named(name.text()) {
            None => Ok(Expression::call(Selector::new(Form::Function, name.text()), name.span(), span, arguments)),
            Some(class) if arguments.len() == 1 => {
                Ok(Expression { span, kind: Kind::Cast(class, Box::new(arguments.remove(0))) })
            }
            Some(class) => {
                let fault = Diagnostic::error("a cast takes one value").at(span);
                let help = format!("to construct an object, call `_{}_`", name.text());
                Err(if matches!(class, Class::User(_)) { fault.help(help) } else { fault })
            }
        }
    }

    fn lambda(&mut self, start: usize, head: &Node) -> Parsed<Expression> {
        let names = head.find(Rule::captures).into_iter().flat_map(|captures| captures.children());
        let captures = names.map(|name| self.mention(&name).map(|inner| (Expression::variable(inner.clone()), inner)));
        let captures = captures.collect::<Parsed<_>>()?;
        let parameters = self.parameters(&head.child(Rule::parameters))?;
        let (value, span) = (self.expression()?, self.since(start));
        let body = vec![Statement::Return(value.span, Some(value))];
        let routine = Routine { name: "a Functional".into(), span, parameters, result: Class::Any, body };
        Ok(Expression { span, kind: Kind::Lambda(Box::new(Lambda { captures, routine })) })
    }
}

fn assignment(left: Expression, sign: &str, at: Span, right: Expression, span: Span) -> Parsed<Expression> {
    let kind = match (left.kind, sign, right.kind) {
        (kind, ":=", value) => {
            Kind::Store(Box::new([Expression { kind, ..left }, Expression { kind: value, ..right }]))
        }
        (Kind::Variable(name), "=", Kind::Assign(mut names, value)) => {
            names.push(name);
            Kind::Assign(names, value)
        }
        (Kind::Variable(name), "=", kind) => Kind::Assign(vec![name], Box::new(Expression { kind, ..right })),
        (Kind::Variable(name), _, kind) => {
            let operands = vec![Expression::variable(name.clone()), Expression { kind, ..right }];
            Kind::Assign(
                vec![name],
                Box::new(Expression::call(Selector::new(Form::Infix, &sign[..1]), at, span, operands)),
            )
        }
        _ => {
            let fault = Diagnostic::error(format!("the left side of `{sign}` must be a variable")).at(left.span);
            return Err(fault.help("to change an element or an attribute, use `:=`"));
        }
    };
    Ok(Expression { span, kind })
}
