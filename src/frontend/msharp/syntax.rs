//! Text to statements. Each line is read alone, so every faulty line is reported.

use super::ast::*;
use super::operators::{Form, OPERATORS, Operator};
use crate::frontend::faults::MOST_FAULTS;
use crate::frontend::faults::{Excerpt, Fault};
use crate::frontend::nesting::deeper;
use crate::source::{Diagnostic, FileId, Span};
use grammar::{Grammar, Rule};
use index_vec::IndexVec;
use pest::Parser;
use std::collections::VecDeque;
use unicode_normalization::UnicodeNormalization;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammar/msharp.pest"]
    pub struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

pub fn parse(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Vec<Statement> {
    let (mut statements, mut base) = (Vec::new(), 0);
    for line in text.split('\n') {
        match statement(Excerpt { file, base, text: line, end: "the end of the line" }) {
            Ok(statement) => statements.extend(statement),
            Err(fault) if diagnostics.len() < MOST_FAULTS => diagnostics.push(fault),
            Err(_) => break,
        }
        base += line.len() + 1;
    }
    statements
}

/// Reads a derivative of the operator table.
pub fn rule(text: &str) -> Formula {
    let line = Excerpt { file: FileId::new(0), base: 0, text, end: "" };
    let tree = tree(Rule::expression, line).ok().filter(|tree| tree.as_str() == text);
    tree.and_then(|tree| formula(line, tree).ok()).expect("the table's derivatives are well formed")
}

fn tree(rule: Rule, line: Excerpt) -> Parsed<Pair> {
    let tree = Grammar::parse(rule, line.text).ok().and_then(|mut pairs| pairs.next());
    let tree = tree.expect("the grammar accepts any text");
    line.first_fault(&tree, fault).map_or(Ok(tree), Err)
}

fn fault(rule: Rule) -> Option<Fault> {
    Some(match rule {
        Rule::too_deep => Fault::TooDeep,
        Rule::missing_quote => Fault::OpenString,
        Rule::missing_paren => Fault::Unclosed("`)`"),
        Rule::missing_else => Fault::Missing("`else`", "a conditional looks like `1 if x > 0 else -1`"),
        Rule::missing_end => Fault::Missing(
            "an operator or the end of the line",
            "a line holds one statement; a product is written `2 * x`, and a derivative `f(x)'`",
        ),
        Rule::missing_equals => Fault::Missing("`=`", "write `let a = 1`, `set a = 2` or `def f(x) = x + a`"),
        Rule::missing_module => Fault::Missing("a module's name in quotes", "write `include \"shapes\"`"),
        Rule::missing_name => Fault::Missing("a name", "a name is a letter and then letters or digits, and no keyword"),
        Rule::missing_parameter => Fault::Missing("`(`", "a function has one parameter: `def f(x) = x + 1`"),
        Rule::missing_statement => Fault::Missing(
            "a statement",
            "a line starts with `let`, `set`, `def`, `print`, `read`, `graph` or `include`",
        ),
        Rule::missing_value => Fault::Missing("a value", ""),
        _ => return None,
    })
}

/// The children of a node, without its keywords.
fn parts(pair: Pair) -> impl Iterator<Item = Pair> {
    use Rule::*;
    let is_keyword = |rule| matches!(rule, LET | SET | DEF | PRINT | READ | GRAPH | INCLUDE | IF | ELSE | EOI);
    pair.into_inner().filter(move |part| !is_keyword(part.as_rule()))
}

fn next<'a>(parts: &mut impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    parts.next().expect("a line without faults has all its parts")
}

fn name(line: Excerpt, pair: Pair) -> Name {
    Name { text: pair.as_str().nfc().collect(), span: line.span(&pair) }
}

fn statement(line: Excerpt) -> Parsed<Option<Statement>> {
    let Some(pair) = parts(tree(Rule::line, line)?).next() else { return Ok(None) };
    let (rule, span, mut parts) = (pair.as_rule(), line.span(&pair), parts(pair));
    let first = next(&mut parts);
    let kind = match rule {
        Rule::declare => StatementKind::Let(name(line, first), formula(line, next(&mut parts))?),
        Rule::assign => StatementKind::Set(name(line, first), formula(line, next(&mut parts))?),
        Rule::define => StatementKind::Def {
            name: name(line, first),
            parameter: name(line, next(&mut parts)),
            body: formula(line, next(&mut parts))?,
        },
        Rule::print => StatementKind::Print(formula(line, first)?),
        Rule::read => StatementKind::Read(name(line, first)),
        Rule::graph => {
            let curve = formula(line, first)?;
            let written = curve.parts[curve.root].span.range();
            StatementKind::Graph { curve, label: line.text[written.start - line.base..written.end - line.base].into() }
        }
        _ => StatementKind::Include(Name { text: first.clone().into_inner().as_str().into(), span: line.span(&first) }),
    };
    Ok(Some(Statement { kind, span }))
}

fn formula(line: Excerpt, pair: Pair) -> Parsed<Formula> {
    let mut reader = Reader { line, parts: IndexVec::new() };
    let root = reader.expression(pair)?;
    Ok(Formula { parts: reader.parts, root })
}

enum Token {
    Operand(ExprId),
    Operator(&'static Operator, u8, Span),
}

struct Reader<'a> {
    line: Excerpt<'a>,
    parts: IndexVec<ExprId, Expr>,
}

impl Reader<'_> {
    fn push(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.parts.push(Expr { kind, span })
    }

    fn expression(&mut self, pair: Pair) -> Parsed<ExprId> {
        let mut operations = parts(pair).map(|part| deeper(|| self.operation(part))).collect::<Parsed<Vec<_>>>()?;
        let last = operations.pop().expect("an expression has an operation");
        Ok(operations.rchunks(2).fold(last, |otherwise, arm| {
            let span = self.parts[arm[0]].span.to(self.parts[otherwise].span);
            self.push(ExprKind::Conditional { then: arm[0], condition: arm[1], otherwise }, span)
        }))
    }

    fn operation(&mut self, pair: Pair) -> Parsed<ExprId> {
        let mut tokens = VecDeque::new();
        for part in parts(pair) {
            match part.as_rule() {
                Rule::symbols => self.cut(&part, &mut tokens)?,
                _ => tokens.push_back(Token::Operand(self.operand(part)?)),
            }
        }
        Ok(self.climb(&mut tokens, 0))
    }

    /// Cuts a run of symbols into the longest operators that may stand there.
    fn cut(&self, symbols: &Pair, tokens: &mut VecDeque<Token>) -> Parsed<()> {
        let (mut at, end) = (symbols.as_span().start(), symbols.as_span().end());
        while at < end {
            let (rest, follows_operand) = (&self.line.text[at..end], matches!(tokens.back(), Some(Token::Operand(_))));
            let fitting = OPERATORS.iter().filter_map(|row| match (row.form, follows_operand) {
                (Form::Infix(level), true) | (Form::Prefix(level), false) => Some((row, level)),
                _ => None,
            });
            let longest = fitting.filter(|(row, _)| rest.starts_with(row.spelling)).max_by_key(|(row, _)| row.spelling);
            let Some((row, level)) = longest else {
                let wanted = if follows_operand { "an operator" } else { "a value" };
                let refusal = Diagnostic::error(format!("expected {wanted}, but found `{rest:.40}`"));
                return Err(refusal.label(self.line.range(at, end), if rest == "=" { "`==` compares" } else { "" }));
            };
            tokens.push_back(Token::Operator(row, level, self.line.range(at, at + row.spelling.len())));
            at += row.spelling.len();
        }
        Ok(())
    }

    /// Takes an operand, and all the operators after it whose level is above `floor`.
    fn climb(&mut self, tokens: &mut VecDeque<Token>, floor: u8) -> ExprId {
        let mut left = match tokens.pop_front().expect("an operand follows each operator") {
            Token::Operand(operand) => operand,
            Token::Operator(row, level, span) => {
                let operand = deeper(|| self.climb(tokens, level.max(floor)));
                self.push(ExprKind::Apply(row, vec![operand]), span.to(self.parts[operand].span))
            }
        };
        while let Some(&Token::Operator(row, level, _)) = tokens.front()
            && level > floor
        {
            tokens.pop_front();
            let right = self.climb(tokens, level);
            left = self.push(ExprKind::Apply(row, vec![left, right]), self.parts[left].span.to(self.parts[right].span));
        }
        left
    }

    fn operand(&mut self, pair: Pair) -> Parsed<ExprId> {
        let mut parts = parts(pair);
        let primary = self.primary(next(&mut parts))?;
        Ok(parts.fold(primary, |operand, mark| {
            self.push(ExprKind::Derivative(operand), self.parts[operand].span.to(self.line.span(&mark)))
        }))
    }

    fn primary(&mut self, pair: Pair) -> Parsed<ExprId> {
        let span = self.line.span(&pair);
        let kind = match pair.as_rule() {
            Rule::number => match pair.as_str().parse::<f64>() {
                Ok(number) if number.is_finite() => ExprKind::Number(number),
                _ => return Err(Diagnostic::error("this number is too large").at(span)),
            },
            Rule::text => ExprKind::Text(pair.into_inner().as_str().into()),
            Rule::name => ExprKind::Name(name(self.line, pair).text),
            Rule::call => {
                let mut parts = parts(pair);
                let function = name(self.line, next(&mut parts));
                ExprKind::Call(function, self.expression(next(&mut next(&mut parts).into_inner()))?)
            }
            _ => {
                let inner = self.expression(next(&mut parts(pair)))?;
                self.parts[inner].span = span;
                return Ok(inner);
            }
        };
        Ok(self.push(kind, span))
    }
}
