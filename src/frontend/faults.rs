//! Syntax errors, for a grammar that never fails but leaves an empty node wherever a part is missing.

use crate::source::{Diagnostic, FileId, Span};
use pest::iterators::Pair;
use pest::{RuleType, Token};
use std::ops::Range;

/// After so many faults in one file, the rest are more likely echoes than news.
pub const MOST_FAULTS: usize = 20;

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
        let Found { fault, at, opening } = find_first(tree, meaning, |_, _| {})?;
        Some(self.explain(fault, at, opening))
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

    fn token(&self, at: usize) -> &str {
        first_token(&self.text[at..])
    }

    fn place(&self, at: usize) -> Span {
        let start = if at == self.text.len() { self.text.trim_end().len() } else { at };
        self.range(start, start + self.token(at).len())
    }

    fn found(&self, at: usize) -> String {
        describe(self.token(at), &['"', '“']).unwrap_or_else(|| self.end.into())
    }
}

/// A node that marks a fault. The positions count from the start of the parsed text.
pub struct Found<F> {
    pub fault: F,
    pub at: usize,
    /// Where the form starts that lacks a part.
    pub opening: usize,
}

/// The first node to which `meaning` gives one. `passed` sees each node that ends before it.
pub fn find_first<R: RuleType, F>(
    tree: &Pair<R>,
    meaning: impl Fn(R) -> Option<F>,
    mut passed: impl FnMut(R, Range<usize>),
) -> Option<Found<F>> {
    let mut open = Vec::new();
    for token in tree.clone().tokens() {
        match token {
            Token::Start { rule, pos } => match meaning(rule) {
                Some(fault) => return Some(Found { fault, at: pos.pos(), opening: open.pop().unwrap_or_default() }),
                None => open.push(pos.pos()),
            },
            Token::End { rule, pos } => passed(rule, open.pop()?..pos.pos()),
        }
    }
    None
}

/// The word or the single character that a text starts with.
pub fn first_token(text: &str) -> &str {
    let word = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    &text[..word.max(text.chars().next().map_or(0, char::len_utf8))]
}

/// How a message names a token, unless it is empty. A string starts with one of `quotes`.
pub fn describe(token: &str, quotes: &[char]) -> Option<String> {
    Some(match token.chars().next()? {
        c if quotes.contains(&c) => "a string".into(),
        c if !c.is_ascii_graphic() && !c.is_alphanumeric() => format!("the character U+{:04X}", c as u32),
        _ => format!("`{}`", token.chars().take(40).collect::<String>()),
    })
}

/// `1 field`, `2 fields`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
