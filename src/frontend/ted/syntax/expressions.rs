//! Reads expressions. The grammar leaves operators in a flat list, and precedence is applied here.

use super::*;
use std::iter::Peekable;

type Terms<'a> = Peekable<pest::iterators::Pairs<'a, Rule>>;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Assignment,
    Or,
    And,
    Not,
    Comparison,
    Range,
    Sum,
    Product,
    Negation,
}

/// An infix operator, its precedence, and the loosest precedence that its right side may have.
fn infix(symbol: &str) -> Option<(Option<Operator>, Precedence, Precedence)> {
    use Precedence::*;
    let comparison = |operator| (Some(operator), Comparison, Range);
    Some(match symbol {
        "=" => (None, Assignment, Assignment),
        "+=" => (Some(Operator::Add), Assignment, Assignment),
        "-=" => (Some(Operator::Subtract), Assignment, Assignment),
        "*=" => (Some(Operator::Multiply), Assignment, Assignment),
        "/=" => (Some(Operator::Divide), Assignment, Assignment),
        ".." => (None, Range, Sum),
        "or" => (Some(Operator::Or), Or, And),
        "and" => (Some(Operator::And), And, Not),
        "==" => comparison(Operator::Equal),
        "!=" => comparison(Operator::NotEqual),
        "<" | "\r" => comparison(Operator::Less),
        "<=" => comparison(Operator::LessOrEqual),
        ">" => comparison(Operator::Greater),
        ">=" => comparison(Operator::GreaterOrEqual),
        "+" => (Some(Operator::Add), Sum, Product),
        "-" => (Some(Operator::Subtract), Sum, Product),
        "*" => (Some(Operator::Multiply), Product, Negation),
        "/" => (Some(Operator::Divide), Product, Negation),
        "%" => (Some(Operator::Remainder), Product, Negation),
        _ => return None,
    })
}

impl Reader<'_> {
    pub(super) fn block(&mut self, pair: Pair) -> ExprId {
        let start = self.span(&pair);
        let mut steps: Vec<Step> = pair.into_inner().map(|part| self.step(part)).collect();
        let Some(Step::Run(last)) = steps.pop() else { unreachable!("a block ends in an expression") };
        self.warn_of_ended_else(&steps, Some(last));
        self.discard_block_ifs(&steps);
        self.sequence(start, steps, last)
    }

    fn sequence(&mut self, start: Span, steps: Vec<Step>, last: ExprId) -> ExprId {
        if steps.is_empty() { last } else { self.push(ExprKind::Block { steps, last }, start.to(self.span_of(last))) }
    }

    pub(super) fn step(&mut self, pair: Pair) -> Step {
        if pair.as_rule() == Rule::expression {
            Step::Run(self.expression(pair))
        } else if let Some(function) = maybe(&pair, Rule::function) {
            let name = self.variable(&one(&function, Rule::word));
            Step::LetFun { name, function: self.function(function, Owner::Expression) }
        } else {
            let binding = self.annotated_pattern(one(&pair, Rule::pattern));
            if maybe(&pair, Rule::VAR).is_some() {
                self.make_assignable(binding.pattern);
            }
            Step::Let { binding, value: self.expression(one(&pair, Rule::expression)) }
        }
    }

    pub(super) fn expression(&mut self, pair: Pair) -> ExprId {
        let start = self.span(&pair);
        let mut terms = pair.into_inner().peekable();
        let mut steps = Vec::new();
        let mut last = self.operators(&mut terms, Precedence::Assignment);
        // Only an `&` can be left over, or the `..` before the rest of a list.
        while let Some(symbol) = terms.next() {
            if symbol.as_str() == ".." {
                self.rest = Rest::Read(self.operators(&mut terms, Precedence::Assignment));
                continue;
            }
            steps.push(Step::Run(last));
            last = self.operators(&mut terms, Precedence::Assignment);
        }
        self.sequence(start, steps, last)
    }

    fn operators(&mut self, terms: &mut Terms, loosest: Precedence) -> ExprId {
        let mut left = deeper(|| self.term(terms, loosest));
        let mut has_compared = false;
        while let Some((operator, precedence, right_side)) = terms.peek().and_then(|next| infix(next.as_str()))
            && precedence >= loosest
            && let Some(symbol) =
                terms.next_if(|next| !matches!(self.rest, Rest::At(at) if at == self.span(next).start))
        {
            let at = self.span(&symbol);
            let right = deeper(|| self.operators(terms, right_side));
            if std::mem::replace(&mut has_compared, precedence == Precedence::Comparison) && has_compared {
                let refusal = Diagnostic::error("comparisons do not chain").label(at, "this is a second comparison");
                self.diagnostics.push(refusal.help("join two with `and`, as in `a < b and b < c`"));
                continue;
            }
            let span = self.span_of(left).to(self.span_of(right));
            let kind = match operator {
                Some(operator) if precedence == Precedence::Assignment => ExprKind::Assign {
                    place: left,
                    value: self.push(ExprKind::Binary { operator, at, left, right }, span),
                },
                None if precedence == Precedence::Range => ExprKind::Range { from: left, to: right },
                Some(operator) => ExprKind::Binary { operator, at, left, right },
                None => ExprKind::Assign { place: left, value: right },
            };
            left = self.push(kind, span);
        }
        left
    }

    fn term(&mut self, terms: &mut Terms, loosest: Precedence) -> ExprId {
        let pair = terms.next().expect("an operator has an operand");
        let start = self.span(&pair);
        match pair.as_rule() {
            Rule::prefix if pair.as_str() == "-" => {
                let inner = self.operators(terms, Precedence::Negation);
                let kind = match &self.ast[inner].kind {
                    ExprKind::Literal(Literal::Int(number)) => ExprKind::Literal(Literal::Int(-number)),
                    ExprKind::Literal(Literal::Double(number)) => ExprKind::Literal(Literal::Double(-number)),
                    ExprKind::Literal(Literal::Decimal { units, scale }) => {
                        ExprKind::Literal(Literal::Decimal { units: -units, scale: *scale })
                    }
                    _ => ExprKind::Negate(inner),
                };
                self.push(kind, start.to(self.span_of(inner)))
            }
            Rule::prefix => {
                let inner = self.operators(terms, if loosest > Precedence::Not { loosest } else { Precedence::Not });
                self.push(ExprKind::Not(inner), start.to(self.span_of(inner)))
            }
            Rule::conditional => self.conditional(&pair),
            Rule::for_loop | Rule::while_loop | Rule::exit => self.loop_or_exit(&pair),
            Rule::arrow => self.arrow(&pair),
            Rule::let_block => self.block(pair),
            _ => self.operand(pair),
        }
    }

    fn operand(&mut self, pair: Pair) -> ExprId {
        let start = self.span(&pair);
        let mut parts = pair.into_inner();
        let mut expr = self.primary(parts.next().expect("an operand starts with something"));
        let mut type_arguments = Box::default();
        for suffix in parts {
            let span = start.to(self.span(&suffix));
            let kind = match suffix.as_rule() {
                Rule::member => ExprKind::Member { object: expr, name: self.name(&only(suffix)) },
                Rule::propagation => ExprKind::Propagate(expr),
                Rule::type_arguments => {
                    type_arguments = suffix.into_inner().map(|written| self.type_name(written)).collect();
                    continue;
                }
                Rule::index => ExprKind::Index { collection: expr, index: self.expression(only(suffix)) },
                _ => {
                    let arguments = suffix.into_inner().map(|argument| self.argument(&argument)).collect();
                    ExprKind::Call { callee: expr, type_arguments: std::mem::take(&mut type_arguments), arguments }
                }
            };
            expr = self.push(kind, span);
        }
        expr
    }

    fn arrow(&mut self, pair: &Pair) -> ExprId {
        let parameters = match maybe(pair, Rule::name) {
            Some(name) => vec![Parameter { pattern: self.variable(&name), annotation: None, default: None }],
            None => self.parameters(&one(pair, Rule::parameters)),
        };
        let body = self.expression(one(pair, Rule::expression));
        let span = self.span(pair).to(self.span_of(body));
        let function = self.ast.functions.push_in_body(Function {
            name: Name { text: "fun".into(), span: Span { end: span.start, ..span } },
            scope: self.scope,
            owner: Owner::Expression,
            generics: Vec::new(),
            this: None,
            parameters,
            result: None,
            is_var: false,
            is_extern: false,
            body: Some(body),
            bindings: Vec::new(),
            span,
        });
        self.push(ExprKind::Lambda(function), span)
    }

    fn list(&mut self, pair: &Pair) -> ExprKind {
        let (outer, mut items, mut rest) = (self.rest, Vec::new(), None);
        for part in pair.clone().into_inner() {
            let (is_spread, span) = (part.as_rule() == Rule::spread, self.span(&part));
            if rest.is_some() {
                let refusal = Diagnostic::error("nothing can follow the rest of a list").at(span);
                self.diagnostics.push(refusal.help(
                    "directly inside `[ ]`, `..` marks the rest; a range needs parentheses there: `[(0..n), …]`",
                ));
            }
            self.rest = rest_mark(&part).map_or(Rest::None, |mark| Rest::At(self.span(&mark).start));
            let value = self.expression(if is_spread { only(part) } else { part });
            if is_spread {
                rest = Some(value)
            } else {
                items.push(value)
            }
            if let Rest::Read(read) = self.rest {
                rest = Some(read);
            }
        }
        self.rest = outer;
        ExprKind::List { items, rest }
    }

    fn argument(&mut self, pair: &Pair) -> Argument {
        Argument {
            name: maybe(pair, Rule::name).map(|name| self.name(&name)),
            value: self.block(one(pair, Rule::block)),
        }
    }

    fn primary(&mut self, pair: Pair) -> ExprId {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::name => ExprKind::Name(self.name(&pair)),
            Rule::THIS => ExprKind::This,
            Rule::SUPER => ExprKind::Super,
            Rule::string if maybe(&pair, Rule::insertion).is_some() => self.interpolation(pair),
            Rule::lambda => ExprKind::Lambda(self.function(pair, Owner::Expression)),
            Rule::group => match pair.into_inner().map(|item| self.block(item)).collect::<Vec<_>>() {
                items if items.len() == 1 => {
                    self.ast[items[0]].span = span;
                    return items[0];
                }
                items => ExprKind::Tuple(items),
            },
            Rule::list => self.list(&pair),
            Rule::dict => {
                let parts: Vec<ExprId> = pair.into_inner().map(|part| self.expression(part)).collect();
                ExprKind::Dict(parts.chunks(2).map(|entry| (entry[0], entry[1])).collect())
            }
            Rule::matching => ExprKind::Match {
                subject: self.expression(one(&pair, Rule::expression)),
                cases: all(&pair, Rule::case).map(|case| self.case(&case)).collect(),
            },
            _ => ExprKind::Literal(self.literal(pair)),
        };
        self.push(kind, span)
    }

    fn case(&mut self, pair: &Pair) -> Case {
        Case {
            pattern: self.pattern(one(pair, Rule::pattern)),
            guard: maybe(pair, Rule::expression).map(|guard| self.expression(guard)),
            body: self.block(one(pair, Rule::block)),
        }
    }
}

/// The first `..` of an element of a list that no bracket and no closing word shields.
fn rest_mark<'a>(element: &Pair<'a>) -> Option<Pair<'a>> {
    let is_open = |pair: &Pair| {
        matches!(pair.as_rule(), Rule::expression | Rule::conditional | Rule::let_block | Rule::arrow | Rule::exit)
    };
    let mut spine = std::iter::successors(Some(element.clone()).filter(is_open), |pair| {
        pair.clone().into_inner().next_back().filter(is_open)
    });
    spine.find_map(|pair| all(&pair, Rule::infix).find(|symbol| symbol.as_str() == ".."))
}
