//! Text to syntax. An item that does not parse is reported and left out, and reading goes on after it.

mod control;
mod definitions;
mod disambiguate;
mod expressions;
mod faults;
mod foreign_syntax;
mod format;
mod layout;
mod literals;
mod page;
mod patterns;
mod repair;

pub use format::format;
pub use repair::repair;

use super::ast::*;
use crate::frontend::faults::MOST_FAULTS;
use crate::source::{Diagnostic, FileId, SourceFile, Span};
use disambiguate::disambiguate;
use grammar::{Grammar, Rule};
use pest::Parser;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammar/ted.pest"]
    pub struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// Adds the definitions and the program in a part of a file to `tree`, as members of `scope`.
pub fn parse(tree: &mut Tree, scope: Home, file: FileId, source: &SourceFile, part: std::ops::Range<usize>) {
    let (Home { scope, file_scope, is_library }, mut diagnostics) = (scope, Vec::new());
    // A definition of the library is marked on its own, so that no more than it is read.
    let text = disambiguate(&source.text[part.clone()], &mut tree.keywords_as_names);
    let mut reader = Reader {
        ast: tree,
        scope,
        file_scope,
        is_library,
        file,
        source,
        base: 0,
        bodies: Vec::new(),
        is_in_body: false,
        marked: &text,
        start: part.start,
        rest: Rest::None,
        diagnostics: &mut diagnostics,
    };
    reader.file();
    tree.diagnostics.append(&mut diagnostics);
}

/// Where the definitions of a text belong.
#[derive(Clone, Copy)]
pub struct Home {
    pub scope: ScopeId,
    /// The scope that takes the imports.
    pub file_scope: ScopeId,
    pub is_library: bool,
}

/// The tree of a whole file. Its first scope is the file's.
pub fn parse_file(unit: UnitId, name: &str, is_library: bool, file: FileId, source: &SourceFile) -> Tree {
    let mut tree = Tree::new(unit);
    let scope = tree.add_file_scope(name, file, is_library);
    parse(&mut tree, Home { scope, file_scope: scope, is_library }, file, source, 0..source.text.len());
    tree
}

impl Tree {
    pub fn add_file_scope(&mut self, name: &str, file: FileId, is_library: bool) -> ScopeId {
        self.scopes.push(Scope::new(Name { text: name.into(), span: Span::new(file, 0, 0) }, None, is_library))
    }
}

/// The rest of the list being read, which the grammar takes for a range in `[a ..rest]`.
#[derive(Clone, Copy)]
enum Rest {
    None,
    /// Where its `..` is.
    At(u32),
    Read(ExprId),
}

struct Reader<'a> {
    ast: &'a mut Tree,
    scope: ScopeId,
    file_scope: ScopeId,
    is_library: bool,
    file: FileId,
    source: &'a SourceFile,
    /// Where the item being read starts. The parser's positions count from there.
    base: usize,
    /// The outermost bodies of that item, in order.
    bodies: Vec<Span>,
    is_in_body: bool,
    /// What the parser is given, and where in the file that starts.
    marked: &'a str,
    start: usize,
    rest: Rest,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Reader<'a> {
    fn file(&mut self) {
        let (text, marked, start) = (self.source.text.clone(), self.marked, self.start);
        let mut offset = start + shebang_length(marked);
        let mut steps = Vec::new();
        let mut faults = 0;
        loop {
            self.base = skip_gap(&text, offset);
            if self.base >= start + marked.len() {
                break;
            }
            let item = item_at(marked, self.base - start);
            let end = start + skip_gap(marked, self.base - start + item.as_span().end());
            if let Some((diagnostic, at)) = self.first_fault(&item).or_else(|| self.missing_separator(&item, end)) {
                faults += 1;
                self.diagnostics.push(diagnostic);
                offset = if faults < MOST_FAULTS { faults::resume(&text, self.base, at) } else { text.len() };
                let words = text[self.base..offset].split(|c: char| !c.is_alphanumeric() && c != '_');
                if !self.is_library {
                    self.ast[self.scope].unread_words.extend(words.map(normalised));
                }
                continue;
            }
            offset = end + usize::from(marked[end - start..].starts_with(';'));
            match item.as_rule() {
                Rule::binding | Rule::expression => steps.push(self.in_body(item, Self::step)),
                _ => {
                    let span = self.span(&item);
                    self.bodies.clear();
                    self.definition(item);
                    self.note_declaration(span);
                }
            }
        }
        if !steps.is_empty() {
            let last = self.push(ExprKind::Literal(Literal::Null), Span::new(self.file, text.len(), text.len()));
            self.warn_of_ended_else(&steps, None);
            // The REPL shows the value of the last.
            self.discard_block_ifs(&steps[..steps.len() - 1]);
            let program = self.push(ExprKind::Block { steps, last }, Span::new(self.file, 0, text.len()));
            self.ast[self.scope].program = Some(program);
        }
    }

    /// Reads code that no other file can depend on but by its type.
    fn in_body<T>(&mut self, pair: Pair, read: impl FnOnce(&mut Self, Pair) -> T) -> T {
        if self.is_in_body {
            return read(self, pair);
        }
        self.bodies.push(self.span(&pair));
        self.is_in_body = true;
        let outcome = read(self, pair);
        self.is_in_body = false;
        outcome
    }

    fn note_declaration(&mut self, definition: Span) {
        let mut start = definition.start;
        for body in self.bodies.iter().chain([&Span { start: definition.end, ..definition }]) {
            self.ast.declarations.push_str(self.source.text[start as usize..body.start as usize].trim_end());
            self.ast.declarations.push('\0');
            start = body.end;
        }
    }

    fn missing_separator(&self, item: &Pair, end: usize) -> Option<(Diagnostic, usize)> {
        lacks_separator(self.marked, item, end - self.start).then(|| (self.missing_semicolon(end), end))
    }

    fn span(&self, pair: &Pair) -> Span {
        let (start, end) = (self.base + pair.as_span().start(), self.base + pair.as_span().end());
        // A `;` may have taken the place of the last letter.
        let is_cut =
            self.marked.as_bytes().get(end - self.start) == Some(&b';') && self.source.text.as_bytes()[end] != b';';
        Span::new(self.file, start, end + usize::from(is_cut && end > start))
    }

    fn spelling(&self, pair: &Pair) -> &'a str {
        &self.source.text[self.base + pair.as_span().start()..self.base + pair.as_span().end()]
    }

    fn name(&self, pair: &Pair) -> Name {
        Name { text: normalised(self.spelling(pair)), span: self.span(pair) }
    }

    fn path(&self, pair: Pair) -> Path {
        let mut qualifiers: Vec<Name> = pair.into_inner().map(|part| self.name(&part)).collect();
        let name = qualifiers.pop().expect("a path has a name");
        Path { qualifiers, name }
    }

    fn push(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.ast.exprs.push(Expr { kind, span })
    }

    fn span_of(&self, expr: ExprId) -> Span {
        self.ast[expr].span
    }
}

/// A top-level expression needs a `;` after it, unless a definition or the end of the file follows.
fn lacks_separator(text: &str, item: &Pair, end: usize) -> bool {
    let rest = &text[end..];
    item.as_rule() == Rule::expression && !(rest.is_empty() || rest.starts_with(';') || starts_definition(rest))
}

fn shebang_length(text: &str) -> usize {
    if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 }
}

fn item_at(text: &str, offset: usize) -> Pair<'_> {
    let parsed = Grammar::parse(Rule::item, &text[offset..]).ok().and_then(|mut pairs| pairs.next());
    only(parsed.expect("the grammar accepts any text"))
}

/// Whether a word may name something.
pub fn is_name(word: &str) -> bool {
    Grammar::parse(Rule::name, word).is_ok_and(|name| name.as_str() == word) && !word.contains('\0')
}

fn normalised(word: &str) -> Arc<str> {
    if word.is_ascii() { word.into() } else { word.nfc().collect::<String>().into() }
}

fn skip_gap(text: &str, offset: usize) -> usize {
    offset + Grammar::parse(Rule::gap, &text[offset..]).map_or(0, |gap| gap.as_str().len())
}

fn starts_definition(text: &str) -> bool {
    Grammar::parse(Rule::definition_start, text).is_ok()
}

fn all<'a>(pair: &Pair<'a>, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
    pair.clone().into_inner().filter(move |part| part.as_rule() == rule)
}

fn maybe<'a>(pair: &Pair<'a>, rule: Rule) -> Option<Pair<'a>> {
    all(pair, rule).next()
}

fn one<'a>(pair: &Pair<'a>, rule: Rule) -> Pair<'a> {
    maybe(pair, rule).expect("an item without faults has all its parts")
}

fn only(pair: Pair) -> Pair {
    pair.into_inner().next().expect("an item without faults has all its parts")
}
