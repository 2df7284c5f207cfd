//! Literals: those of the basic classes, and the uses of a syntax.

use super::matcher::{self, Capture};
use super::usdl::{Reading, Syntax};
use super::*;

/// A syntax that matches at the cursor.
pub struct Use {
    routine: RoutineId,
    pub end: usize,
    captures: Vec<Capture>,
}

fn number(node: &Node) -> Expression {
    let decimals = node.text().split_once('.').map_or(0, |(_, decimals)| decimals.len()) as u32;
    let units = node.text().replace('.', "").parse().expect("the grammar admits only digits");
    Expression { span: node.span(), kind: Kind::Number { units, decimals } }
}

impl Parser<'_> {
    pub(super) fn literal(&mut self) -> Parsed<Option<Expression>> {
        match self.basic_literal()? {
            Some((class, literal)) if class != Class::String && self.headers.uses("no") => {
                let message = format!("`Using no syntax` has turned off the literals of {}", class.basic_name());
                Err(Diagnostic::error(message).at(literal.span))
            }
            found => Ok(found.map(|(_, literal)| literal)),
        }
    }

    fn basic_literal(&mut self) -> Parsed<Option<(Class, Expression)>> {
        if self.rest().starts_with('[') {
            let Some(matrix) = self.take(Rule::matrix) else { return Ok(None) };
            let (span, width) = (matrix.span(), matrix.child(Rule::matrix_row).children().count());
            if let Some(row) = matrix.children().find(|row| row.children().count() != width) {
                return Err(Diagnostic::error("this row is not as long as the first row of its Matrix").at(row.span()));
            }
            let rows = matrix.children().map(|row| Expression::vector(row.span(), row.children().map(|n| number(&n))));
            let kind = Kind::Matrix(Box::new(Expression::vector(span, rows)));
            return Ok(Some((Class::Matrix, Expression { span, kind })));
        }
        let Some(token) = self.peek(Rule::token).and_then(|token| token.children().next()) else { return Ok(None) };
        let (class, kind) = match token.rule() {
            Rule::number => (Class::Number, number(&token).kind),
            Rule::string => (Class::String, Kind::Text(token.unquoted().into())),
            _ if self.sees("true") || self.sees("false") => (Class::Boolean, Kind::Truth(self.sees("true"))),
            _ => return Ok(None),
        };
        self.at = token.span().end as usize;
        Ok(Some((class, Expression { span: token.span(), kind })))
    }

    pub(super) fn syntaxes(&self) -> Vec<&Syntax> {
        self.notation.syntaxes.iter().filter(|syntax| self.visible.contains(&syntax.file)).collect()
    }

    fn is_active(&self, syntax: &Syntax) -> bool {
        let is_named = self.headers.using.iter().any(|(name, _)| name == self.ast.class_name(syntax.class));
        let is_own = syntax.file == self.file || self.ast.are_two_entries(syntax.file, self.file);
        is_named || self.headers.uses("every") || (self.headers.uses("defined") && is_own)
    }

    pub(super) fn check_using(&mut self) {
        for (name, span) in &self.headers.using {
            let is_word = ["every", "no", "standard", "defined"].iter().any(|word| name.eq_ignore_ascii_case(word));
            if !is_word && self.ast.class_named(name).is_none() {
                let fault = Diagnostic::error(format!("there is no class `{name}`"));
                let fault = fault.suggest(*span, name, self.ast.classes.iter().map(|class| &*class.name));
                self.diagnostics.push(fault.help("`Using` takes `every`, `no`, `standard`, `defined` or a class"));
            }
        }
    }

    /// The longest match of an active class syntax, or else of a function syntax.
    pub(super) fn syntax_use(&mut self) -> Option<Use> {
        if self.rest().starts_with('"') {
            return None;
        }
        self.best_use(|syntax| syntax.class != Class::Any && self.is_active(syntax))
            .or_else(|| self.best_use(|syntax| syntax.class == Class::Any))
    }

    fn best_use(&self, is_wanted: impl Fn(&Syntax) -> bool) -> Option<Use> {
        let (syntaxes, line) = (self.syntaxes(), &self.text[..self.end]);
        let uses = syntaxes.iter().filter(|syntax| is_wanted(syntax)).filter_map(|syntax| {
            let (end, captures) = matcher::longest(&syntax.pattern, &syntaxes, line, self.at)?;
            Some(Use { routine: syntax.routine, end, captures })
        });
        uses.min_by_key(|found| std::cmp::Reverse(found.end))
    }

    pub(super) fn syntax_call(&mut self, found: &Use, start: usize) -> Parsed<Expression> {
        let span = self.span(start, found.end);
        let mut named: Vec<(&Capture, Vec<Expression>)> = Vec::new();
        for capture in &found.captures {
            let value = self.nested(|this| this.captured(capture))?;
            match named.iter_mut().find(|(first, _)| first.name == capture.name) {
                Some((_, values)) => values.push(value),
                None => named.push((capture, vec![value])),
            }
        }
        let items = named.into_iter().map(|(capture, mut values)| {
            let value = if values.len() == 1 { values.remove(0) } else { Expression::vector(span, values) };
            Item::plain(vec![Expression { span, kind: Kind::Text(capture.name.clone()) }, value])
        });
        let arguments = Expression::collection(span, Layout::Mapper, None, items.collect());
        Ok(Expression { span, kind: Kind::Syntax(found.routine, Box::new(arguments)) })
    }

    fn captured(&mut self, capture: &Capture) -> Parsed<Expression> {
        let (text, span) = (&self.text[capture.start..capture.end], self.span(capture.start, capture.end));
        let wanted = match capture.reading {
            Reading::Class(Class::String) if text.starts_with('"') => Class::String,
            Reading::Text | Reading::Class(Class::String) => {
                return Ok(Expression { span, kind: Kind::Text(text.into()) });
            }
            Reading::Value => Class::Any,
            Reading::Class(class) => class,
        };
        let outside = (self.at, self.end);
        (self.at, self.end) = (capture.start, capture.start + text.trim_end().len());
        let value = self.whole_literal(wanted);
        (self.at, self.end) = outside;
        value?.ok_or_else(|| {
            let wanted = match wanted {
                Class::Any => "a literal or a variable".into(),
                class => format!("a literal of {}", self.ast.class_name(class)),
            };
            Diagnostic::error(format!("the syntax needs {wanted} for `{}`, and `{text}` is not one", capture.name))
                .at(span)
        })
    }

    /// The value that fills the rest of the line.
    fn whole_literal(&mut self, wanted: Class) -> Parsed<Option<Expression>> {
        let start = self.start();
        let is_wanted = |syntax: &Syntax| match wanted {
            Class::Any => syntax.class != Class::Any && self.is_active(syntax),
            _ => syntax.class == wanted,
        };
        if let Some(found) = self.best_use(is_wanted).filter(|found| found.end == self.end) {
            return self.syntax_call(&found, start).map(Some);
        }
        let value = match self.basic_literal()? {
            Some((class, literal)) => (wanted == class || wanted == Class::Any).then_some(literal),
            None if wanted != Class::Any => None,
            None => self.take(Rule::name).map(|name| self.mention(&name)).transpose()?.map(Expression::variable),
        };
        Ok(value.filter(|_| self.rest().is_empty()))
    }
}
