//! Puts the first fault of an item into words, and finds where reading can go on.

use super::*;
use crate::frontend::faults::{Found, describe, find_first, first_token};
use std::ops::Range;

/// The depth at which the grammar's `too_deep` matches.
const MOST_NESTING: usize = 2000;

/// What the grammar wanted where a node marks a fault, and an example of the form.
fn wanted(rule: Rule) -> Option<(&'static str, &'static str)> {
    Some(match rule {
        Rule::too_deep | Rule::missing_quote => ("", ""),
        Rule::missing_angle => ("`>`", "type arguments look like `Dict<str, int>`"),
        Rule::missing_as => ("`as`", "a definition opens like `Class Point as` or `Enum Light as`"),
        Rule::missing_brace => ("`}`", ""),
        Rule::missing_bracket => ("`]`", ""),
        Rule::missing_case => ("`case`", "a match looks like `match x with case 0 then … case _ then … endmatch`"),
        Rule::missing_colon => {
            ("`:`", "a function looks like `fun half(x: int) int: x / 2 endfun`, and a dict like `{'a': 1}`")
        }
        Rule::missing_do => {
            ("`do`", "write `for x in xs do … endfor`, `while condition do … endwhile` or `if condition do … endif`")
        }
        Rule::missing_else => {
            ("`else`", "`if … then` has a value, and needs `else`; without one, write `if condition do … endif`")
        }
        Rule::missing_endextend => ("`endextend`", "an extension holds only methods"),
        Rule::missing_endfor => ("`endfor`", ""),
        Rule::missing_endif => ("`endif`", ""),
        Rule::missing_endinterface => ("`endinterface`", "an interface holds only methods, like `fun size() int`"),
        Rule::missing_endtype => {
            ("`endtype`", "it looks like `extern type Path: jvm 'java.nio.file.Path' beam endtype`")
        }
        Rule::missing_endwhile => ("`endwhile`", ""),
        Rule::missing_for_in => ("`in`", "a loop looks like `for x in xs do … endfor`, or `for i in 0..n do … endfor`"),
        Rule::missing_implements => {
            ("`implements`", "an extension looks like `Extend int implements Priced as … endextend`")
        }
        Rule::missing_endclass => ("`endclass`", "a class holds fields, like `let size = 0 in`, and methods"),
        Rule::missing_endenum => ("`endenum`", "an enum holds variants, like `Circle(radius: double)`, and methods"),
        Rule::missing_endfun => ("`endfun`", ""),
        Rule::missing_endmatch => ("`endmatch`", ""),
        Rule::missing_endmod => ("`endmod`", "a `Mod` holds only definitions"),
        Rule::missing_equals => ("`=`", "a name gets its value like `let total = 0 in` or `const limit = 100`"),
        Rule::missing_expression => ("a value", ""),
        Rule::missing_fun => ("`fun` or `type`", "host code is declared like `extern fun name() str: … endfun`"),
        Rule::missing_in => ("`in`", "it looks like `let rate = 21 in …`, or `var total = 0 in …`"),
        Rule::missing_name => ("a name", ""),
        Rule::missing_parameters => ("`(`", "parameters stand in parentheses, which are `()` when there are none"),
        Rule::missing_paren => ("`)`", ""),
        Rule::missing_pattern => ("a name or a pattern", ""),
        Rule::missing_then => ("`then`", "write `if condition then a else b`, or `case pattern then a`"),
        Rule::missing_type => ("a type", "types look like `int`, `List<str>`, `(int, bool)` or `fun(int) void`"),
        Rule::missing_with => ("`with`", "a match looks like `match x with case 0 then … case _ then … endmatch`"),
        _ => return None,
    })
}

struct Fault {
    rule: Rule,
    at: usize,
    /// Where the form starts that lacks a part.
    opening: usize,
    /// A string of several lines that ends just before the fault.
    long_string: Option<usize>,
    /// A function whose `endfun` is indented as if it belonged to one further out.
    outdented: Option<usize>,
}

impl Reader<'_> {
    pub(super) fn first_fault(&self, item: &Pair) -> Option<(Diagnostic, usize)> {
        item.clone().into_inner().flatten().find(|pair| wanted(pair.as_rule()).is_some())?;
        let (mut long_string, mut outdented) = (None, None);
        let passed = |rule, node: Range<usize>| {
            let (start, end) = (self.base + node.start, self.base + node.end);
            if rule == Rule::string && self.source.text[start..end].contains('\n') {
                long_string = Some((start, end));
            } else if matches!(rule, Rule::lambda | Rule::function)
                && self.indentation(end as u32) < self.indentation(start as u32)
            {
                outdented.get_or_insert(start);
            }
        };
        let Found { fault: rule, at, opening } = find_first(item, |rule| wanted(rule).map(|_| rule), passed)?;
        let (at, opening) = (skip_gap(&self.source.text, self.base + at), self.base + opening);
        let long_string = long_string.filter(|&(_, end)| end == at).map(|(start, _)| start);
        Some((self.explain(&Fault { rule, at, opening, long_string, outdented }), at))
    }

    fn explain(&self, fault: &Fault) -> Diagnostic {
        let Fault { rule, at, opening, .. } = *fault;
        if rule == Rule::too_deep {
            let refusal = Diagnostic::error(format!("this is nested more than {MOST_NESTING} levels deep"));
            return refusal.at(self.token(opening)).help("give the inner parts names with `let`");
        }
        if let Some(start) = fault.long_string.or((rule == Rule::missing_quote).then_some(opening)) {
            let refusal = Diagnostic::error("this string is never closed").label(self.token(start), "it opens here");
            let quote = &self.source.text[start..].trim_start_matches('r')[..1];
            return refusal.help(format!("end it with `{quote}`"));
        }
        if let Some(hint) = self.foreign_hint(at, Some(rule)) {
            return hint;
        }
        let (wanted, help) = wanted(rule).unwrap_or_default();
        let ends_block = matches!(
            rule,
            Rule::missing_endfun
                | Rule::missing_endmatch
                | Rule::missing_else
                | Rule::missing_endif
                | Rule::missing_endfor
                | Rule::missing_endwhile
        );
        let ends_list = matches!(rule, Rule::missing_paren | Rule::missing_bracket | Rule::missing_brace);
        let ends_definition = matches!(
            rule,
            Rule::missing_endclass
                | Rule::missing_endenum
                | Rule::missing_endmod
                | Rule::missing_endinterface
                | Rule::missing_endextend
                | Rule::missing_endtype
        );
        let is_inside = !self.starts_line(at as u32) || self.indentation(at as u32) > self.indentation(opening as u32);
        let goes_on = is_inside && self.starts_operand(at);
        let found = self.found(at);
        let refusal = if ends_block && goes_on {
            return self.missing_semicolon(at);
        } else if ends_list && goes_on {
            Diagnostic::error(format!("expected `,` or {wanted}, but found {found}")).at(self.token(at))
        } else if rule == Rule::missing_else {
            Diagnostic::error("this `if` has no `else`")
                .at(self.token(opening))
                .label(self.before(at), "expected `else` after this")
        } else if rule == Rule::missing_in {
            let word = if self.source.text[opening..].starts_with("var") { "var" } else { "let" };
            Diagnostic::error(format!("this `{word}` has no `in`")).label(self.before(at), "expected `in` after this")
        } else if ends_block || ends_list || (ends_definition && (!is_inside || at == self.source.text.len())) {
            let opening = self.token(fault.outdented.filter(|_| rule == Rule::missing_endfun).unwrap_or(opening));
            Diagnostic::error(format!("this `{}` is never closed", &self.source.text[opening.range()]))
                .label(opening, format!("it needs {wanted}"))
                .label(self.token_or_last(at), format!("expected {wanted} by here, but found {found}"))
        } else {
            Diagnostic::error(format!("expected {wanted}, but found {found}")).at(self.token_or_last(at))
        };
        if help.is_empty() { refusal } else { refusal.help(help) }
    }

    pub(super) fn missing_semicolon(&self, at: usize) -> Diagnostic {
        if let Some(hint) = self.foreign_hint(at, None) {
            return hint;
        }
        if !self.starts_operand(at) {
            return Diagnostic::error(format!("{} does not belong here", self.found(at))).at(self.token(at));
        }
        if !self.starts_line(at as u32) {
            let message = format!("expected `;` or an operator, but found {}", self.found(at));
            return Diagnostic::error(message).at(self.token(at));
        }
        let refusal = Diagnostic::error("a `;` is missing between two expressions")
            .label(self.before(at), "write `;` after this");
        refusal.help(match self.source.text[at..].starts_with(['(', '[']) {
            true => "a `(` or `[` that starts a line does not continue the line above",
            false => "the end of a line does not end an expression",
        })
    }

    fn starts_operand(&self, at: usize) -> bool {
        let token = &self.source.text[self.token(at).range()];
        let opens =
            ["fun", "if", "let", "match", "not", "this", "super", "TRUE", "FALSE", "NULL", "true", "false", "null"];
        let is_word = token.starts_with(|c: char| c.is_alphanumeric() || c == '_') && !is_keyword(token);
        (is_word || opens.contains(&token) || token.starts_with(['(', '[', '\'', '"']))
            && !starts_definition(&self.source.text[at..])
    }

    /// The word or the single character at a place.
    pub(super) fn token(&self, at: usize) -> Span {
        Span::new(self.file, at, at + first_token(&self.source.text[at..]).len())
    }

    fn token_or_last(&self, at: usize) -> Span {
        if at == self.source.text.len() { self.before(at) } else { self.token(at) }
    }

    /// The word or the single character before a place, not counting comments.
    pub(super) fn before(&self, at: usize) -> Span {
        let mut text = self.source.text[..at].trim_end();
        loop {
            let line = text.rfind('\n').map_or(0, |end| end + 1);
            let is_comment =
                |(start, _): &(usize, &str)| text[line..line + start].matches(['\'', '"']).count().is_multiple_of(2);
            let Some((comment, _)) = text[line..].match_indices("//").find(is_comment) else { break };
            text = text[..line + comment].trim_end();
        }
        let word = text.len() - text.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        Span::new(self.file, text.len() - word.max(text.chars().next_back().map_or(0, char::len_utf8)), text.len())
    }

    fn found(&self, at: usize) -> String {
        let token = &self.source.text[self.token(at).range()];
        let kind = if is_keyword(token) { "the keyword " } else { "" };
        describe(token, &['\'', '"']).map_or("the end of the file".into(), |name| format!("{kind}{name}"))
    }
}

fn is_keyword(word: &str) -> bool {
    Grammar::parse(Rule::keyword, word).is_ok()
        || ["endif", "endfor", "endwhile", "endinterface", "endextend"].contains(&word)
}

/// The next line that is not indented and can start an item, from the fault on.
pub(super) fn resume(text: &str, item: usize, fault: usize) -> usize {
    let from = fault.saturating_sub(1).max(item);
    let is_whole = !starts_definition(&text[item..]);
    let mut has_ended = is_whole;
    for (end, _) in text.as_bytes()[from..].iter().enumerate().filter(|(_, byte)| **byte == b'\n') {
        let start = from + end + 1;
        let word = text[start..].split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
        let starts_step =
            matches!(word, "let" | "if" | "match") || !(word.is_empty() || word == "elif" || is_keyword(word));
        if !word.is_empty() && starts_definition(&text[start..]) || (starts_step && has_ended) {
            return start;
        }
        has_ended |= word.starts_with("end");
    }
    text.len()
}
