//! Syntax errors, for a grammar that never fails but leaves an empty node wherever a part is missing.

use crate::source::{Diagnostic, FileId, Span};
use pest::iterators::Pair;
use pest::{RuleType, Token};

/// What a node that marks a fault means.
#[derive(Clone, Copy)]
pub enum Fault {
    /// What was expected, and an example of the form, which may be empty.
    Missing(&'static str, &'static str),
    /// The token that should have closed the enclosing form.
    Unclosed(&'static str),
    OpenString,
    TooDeep,
}

/// The text that was given to the parser.
#[derive(Clone, Copy)]
pub struct Excerpt<'a> {
    pub file: FileId,
    /// Where it starts in its file.
    pub base: usize,
    pub text: &'a str,
    /// How a message names its end.
    pub end: &'static str,
}

impl Excerpt<'_> {
    pub fn span<R: RuleType>(&self, pair: &Pair<R>) -> Span {
        self.range(pair.as_span().start(), pair.as_span().end())
    }

    pub fn range(&self, start: usize, end: usize) -> Span {
        Span::new(self.file, self.base + start, self.base + end)
    }

    /// Explains the first node to which `meaning` gives one. The later ones are mostly its echoes.
    pub fn first_fault<R: RuleType>(&self, tree: &Pair<R>, meaning: fn(R) -> Option<Fault>) -> Option<Diagnostic> {
        let mut open = Vec::new();
        for token in tree.clone().tokens() {
            match token {
                Token::Start { rule, pos } => match meaning(rule) {
                    Some(fault) => return Some(self.explain(fault, pos.pos(), open.pop().unwrap_or_default())),
                    None => open.push(pos.pos()),
                },
                Token::End { .. } => _ = open.pop(),
            }
        }
        None
    }

    fn explain(&self, fault: Fault, at: usize, opening: usize) -> Diagnostic {
        let expected = |wanted| Diagnostic::error(format!("expected {wanted}, but found {}", self.found(at)));
        match fault {
            Fault::Missing(wanted, "") => expected(wanted).at(self.place(at)),
            Fault::Missing(wanted, help) => expected(wanted).at(self.place(at)).help(help),
            Fault::Unclosed(wanted) => expected(wanted).at(self.place(at)).label(self.place(opening), "it opens here"),
            Fault::OpenString => Diagnostic::error("this string is never closed")
                .label(self.place(opening), "it opens here")
                .help("end it with `\"`"),
            Fault::TooDeep => Diagnostic::error("this is nested too deeply")
                .at(self.place(at))
                .help("give the inner parts names of their own"),
        }
    }

    /// The word or the single character at a position.
    fn token(&self, at: usize) -> &str {
        let rest = &self.text[at..];
        let word = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
        &rest[..word.max(rest.chars().next().map_or(0, char::len_utf8))]
    }

    fn place(&self, at: usize) -> Span {
        let start = if at == self.text.len() { self.text.trim_end().len() } else { at };
        self.range(start, start + self.token(at).len())
    }

    fn found(&self, at: usize) -> String {
        match self.token(at).chars().next() {
            None => self.end.into(),
            Some('"' | '“') => "a string".into(),
            Some(c) if !c.is_ascii_graphic() && !c.is_alphanumeric() => format!("the character U+{:04X}", c as u32),
            Some(_) => format!("`{}`", self.token(at).chars().take(40).collect::<String>()),
        }
    }
}
