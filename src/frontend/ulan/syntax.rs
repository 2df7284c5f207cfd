//! Reads one module, a line at a time. A definition changes how the lines below it are read, and the modules that
//! import this one. A faulty line is skipped, so that one run reports them all.

mod collections;
mod definitions;
mod expressions;
mod lines;
mod literals;
mod matcher;
mod operators;
mod statements;
mod usdl;

pub use lines::{Headers, Text};
pub use operators::Notation;

use super::ast::*;
use super::class::Class;
use crate::source::{Diagnostic, FileId, Span};
use lines::Line;
use pest::Parser as _;
use pest::iterators::Pair;
use rustc_hash::FxHashSet;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/ulan.pest"]
struct Grammar;

type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser<'a> {
    file: FileId,
    text: &'a str,
    /// The lines that are still to come.
    lines: &'a [Line],
    /// The cursor, and the end of its line.
    at: usize,
    end: usize,
    depth: usize,
    /// How many operators and calls this line has.
    links: usize,
    headers: &'a Headers,
    /// This module and all that it imports.
    visible: &'a FxHashSet<FileId>,
    notation: &'a mut Notation,
    ast: &'a mut Ast,
    diagnostics: &'a mut Vec<Diagnostic>,
}

/// What a rule matched, and the place in the file that its positions count from.
#[derive(Clone)]
struct Node<'a> {
    pair: Pair<'a, Rule>,
    file: FileId,
    offset: usize,
}

impl<'a> Node<'a> {
    fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    fn text(&self) -> &'a str {
        self.pair.as_str().trim_end()
    }

    fn span(&self) -> Span {
        let start = self.offset + self.pair.as_span().start();
        Span::new(self.file, start, start + self.text().len())
    }

    fn children(&self) -> impl Iterator<Item = Self> + use<'a> {
        let (file, offset) = (self.file, self.offset);
        self.pair.clone().into_inner().map(move |pair| Self { pair, file, offset })
    }

    fn all(&self, rule: Rule) -> impl Iterator<Item = Self> + use<'a> {
        self.children().filter(move |child| child.rule() == rule)
    }

    fn find(&self, rule: Rule) -> Option<Self> {
        self.all(rule).next()
    }

    fn child(&self, rule: Rule) -> Self {
        self.find(rule).expect("the grammar requires this part")
    }

    /// What stands between the quotes.
    fn unquoted(&self) -> &'a str {
        &self.text()[1..self.text().len() - 1]
    }
}

/// Applies a rule to a part of a file, or gives the place where that went wrong.
fn apply(rule: Rule, text: &str, span: Span) -> Result<Node<'_>, Span> {
    let (file, offset) = (span.file, span.start as usize);
    match Grammar::parse(rule, &text[span.range()]) {
        Ok(mut pairs) => pairs.next().map(|pair| Node { pair, file, offset }).ok_or(span),
        Err(error) => {
            let (pest::error::InputLocation::Pos(at) | pest::error::InputLocation::Span((at, _))) = error.location;
            Err(Span::new(file, offset + at, offset + at))
        }
    }
}

fn is_word_character(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == '_'
}

/// Whether cutting the text here would cut a word.
fn is_inside_word(text: &str, at: usize) -> bool {
    text[..at].ends_with(is_word_character) && text[at..].starts_with(is_word_character)
}

pub fn parse(
    text: &Text,
    visible: &FxHashSet<FileId>,
    notation: &mut Notation,
    ast: &mut Ast,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Statement> {
    let Text { file, code, lines, headers } = text;
    let (at, end, depth, links) = (0, 0, 0, 0);
    let mut parser =
        Parser { file: *file, text: code, lines, at, end, depth, links, headers, visible, notation, ast, diagnostics };
    let statements = parser.module();
    parser.check_using();
    statements
}

impl<'a> Parser<'a> {
    fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.file, start, end)
    }

    /// From `start` to the last thing that was read.
    fn since(&self, start: usize) -> Span {
        self.span(start, start + self.text[start..self.at].trim_end().len())
    }

    /// The rest of the line, after any blanks.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..self.end].trim_start();
        self.at = self.end - rest.len();
        rest
    }

    /// Where the next token starts.
    fn start(&mut self) -> usize {
        self.rest();
        self.at
    }

    fn peek(&mut self, rule: Rule) -> Option<Node<'a>> {
        let start = self.start();
        apply(rule, self.text, self.span(start, self.end)).ok().filter(|node| !node.text().is_empty())
    }

    fn take(&mut self, rule: Rule) -> Option<Node<'a>> {
        self.peek(rule).inspect(|node| self.at = node.span().end as usize)
    }

    /// Whether a sign comes next, or a keyword in any case.
    fn sees(&mut self, word: &str) -> bool {
        let rest = self.rest();
        rest.get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word)) && !is_inside_word(rest, word.len())
    }

    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.sees(word);
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    fn expected(&mut self, wanted: &str) -> Diagnostic {
        let rest = self.rest();
        let token = self.peek(Rule::token).map(|token| token.text());
        let found = token.unwrap_or(&rest[..rest.chars().next().map_or(0, char::len_utf8)]);
        let words = if found.is_empty() { "the line ends".into() } else { format!("found `{found}`") };
        Diagnostic::error(format!("expected {wanted}, but {words}")).at(self.span(self.at, self.at + found.len()))
    }

    fn close(&mut self, closing: &str, opened: usize) -> Parsed<()> {
        if self.eat(closing) {
            return Ok(());
        }
        let fault = self.expected(&format!("`{closing}`")).label(self.span(opened, opened + 1), "to close this");
        Err(if self.rest().is_empty() {
            fault.help("to go on in the next line, end this one with ` \\`")
        } else {
            fault
        })
    }

    fn class(&self, name: &Node) -> Parsed<Class> {
        self.ast.class_named(name.text()).ok_or_else(|| {
            let basic = super::class::BASIC.iter().map(|(name, _)| *name);
            let known = basic.chain(self.ast.classes.iter().map(|class| &*class.name));
            Diagnostic::error(format!("there is no class `{}`", name.text())).suggest(name.span(), name.text(), known)
        })
    }

    fn mention(&self, name: &Node) -> Parsed<Mention> {
        const RESERVED: [&str; 11] =
            ["break", "define", "else", "false", "for", "if", "in", "is", "return", "true", "while"];
        let text = name.text();
        let kind = if RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text)) {
            "a reserved word"
        } else if self.ast.class_named(text).is_some() {
            "a class"
        } else {
            return Ok(Mention::new(text, name.span()));
        };
        Err(Diagnostic::error(format!("`{text}` is {kind}, so it cannot be a variable")).at(name.span()))
    }

    fn parameter(&self, node: &Node) -> Parsed<Parameter> {
        let passing = match node.find(Rule::passing).map(|sign| sign.text()) {
            None => Passing::Value,
            Some("&") => Passing::Reference,
            Some(_) => Passing::Constant,
        };
        let class = node.find(Rule::class).map_or(Ok(Class::Any), |class| self.class(&class))?;
        if class == Class::Void {
            return Err(Diagnostic::error("no value has the class `Void`").at(node.span()));
        }
        let (variable, is_serial) = (self.mention(&node.child(Rule::name))?, node.find(Rule::serial).is_some());
        Ok(Parameter { variable, class, passing, is_serial })
    }

    /// As `parameter`, where `...` makes no sense.
    fn single(&self, node: &Node) -> Parsed<Parameter> {
        match node.find(Rule::serial) {
            Some(dots) => Err(Diagnostic::error("only a function's parameter can be serial").at(dots.span())),
            None => self.parameter(node),
        }
    }

    fn parameters(&self, node: &Node) -> Parsed<Vec<Parameter>> {
        let parameters: Vec<_> = node.children().map(|child| self.parameter(&child)).collect::<Parsed<_>>()?;
        for (serial, next) in parameters.iter().zip(parameters.iter().skip(1)) {
            if serial.is_serial && (next.class == serial.class || next.class == Class::Any) {
                let fault = Diagnostic::error(format!("nothing shows where `{}` ends", serial.variable.name));
                return Err(fault.label(next.variable.span, "give this another class than the serial parameter has"));
            }
        }
        Ok(parameters)
    }
}
