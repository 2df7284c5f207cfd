//! Recognises the ways of other languages at a syntax fault, and shows the TedLang way.

use super::*;
use crate::frontend::faults::first_token;
use crate::frontend::ted::foreign_words::advice_for_word;

/// Text that TedLang does not have, what it is, and what to write.
const SYMBOLS: &[(&str, &str)] = &[
    ("&&", "write `and`"),
    ("||", "write `or`"),
    ("===", "write `==`"),
    ("**", "write `Math.power(a, b)` for an `int`, or `Math.pow(a, b)` for a `double`"),
    ("++", "write `n += 1`, for a `var`; `+` joins strings and lists"),
    ("%=", "write `n = n % 2`"),
    ("/*", "a comment runs from `//` to the end of the line"),
    ("->", "a result type follows the parameters, as in `fun half(x: int) int:`; a lambda is `x => x + 1`"),
    ("<<", "write `Logic.shift_left(a, n)`"),
    (">>", "write `Logic.shift_right(a, n)`"),
    ("<>", "write `!=`"),
    (":=", "write `let name = value in`"),
    ("|>", "chain calls with dots, as in `xs.filter(f).map(g)`"),
    ("!", "write `not`"),
    ("#", "a comment runs from `//` to the end of the line"),
    ("^", "write `Math.power(a, b)` for a power, or `Logic.xor(a, b)` for bits"),
];

impl Reader<'_> {
    /// `missing` is what the grammar wanted at `at`, or nothing where that was a `;`.
    pub(super) fn foreign_hint(&self, at: usize, missing: Option<Rule>) -> Option<Diagnostic> {
        let text = &self.source.text;
        if text[at..].starts_with(['‘', '’', '“', '”', '„', '«', '»', '´']) {
            let quote = &text[self.token(at).range()];
            let refusal = Diagnostic::error(format!("`{quote}` is a curly quote, as a word processor writes them"));
            return Some(
                refusal.at(self.token(at)).help("strings stand between straight quotes: `'text'` or `\"text\"`"),
            );
        }
        self.foreign_word(at).or_else(|| self.foreign_symbol(at)).or_else(|| self.foreign_form(at, missing))
    }

    fn foreign_word(&self, at: usize) -> Option<Diagnostic> {
        let text = &self.source.text;
        let line = self.source.line_start(self.source.line(self.before(at).start)) as usize;
        let first = self.token(skip_gap(text, line));
        let next = Some(self.token(at)).filter(|next| !self.starts_line(next.start) || &text[next.range()] == "elif");
        [Some(self.before(at)), next, Some(first)].into_iter().flatten().find_map(|span| {
            let word = &text[span.range()];
            let advice = advice_for_word(word).filter(|_| !text[..span.start as usize].ends_with('.'))?;
            Some(Diagnostic::error(format!("TedLang has no `{word}`")).at(span).help(advice))
        })
    }

    fn foreign_symbol(&self, at: usize) -> Option<Diagnostic> {
        // The grammar may have taken the first characters as an operator of its own.
        SYMBOLS.iter().find_map(|(symbol, advice)| {
            let mut starts = (at + 1).saturating_sub(symbol.len())..=at;
            let start = starts.find(|&start| self.source.text.as_bytes()[start..].starts_with(symbol.as_bytes()))?;
            let span = Span::new(self.file, start, start + symbol.len());
            Some(Diagnostic::error(format!("TedLang has no `{symbol}`")).at(span).help(*advice))
        })
    }

    /// In `fun f(n: int): int`, the type is read as the start of the body.
    fn colon_before_result(&self, at: usize) -> Option<Span> {
        let text = &self.source.text;
        let heading = self.source.line_start(self.source.line(self.before(at).start)) as usize;
        let line = text[heading..].lines().next()?;
        let (start, _) = line.match_indices("fun ").next()?;
        let signature = Grammar::parse(Rule::misplaced_result, &line[start..]).ok()?.next()?;
        let written = one(&signature, Rule::type_name);
        let name = written.as_str().trim_start_matches('(');
        let is_type = name.starts_with(char::is_uppercase)
            || ["int", "double", "str", "bool", "void", "atom"].contains(&first_token(name));
        let (colon, end) = (line[..start + written.as_span().start()].rfind(':')?, start + written.as_span().end());
        (is_type && at <= skip_gap(text, heading + end)).then(|| self.token(heading + colon))
    }

    fn foreign_form(&self, at: usize, missing: Option<Rule>) -> Option<Diagnostic> {
        let (before, next) = (self.before(at), self.token(at));
        let (last, found) = (&self.source.text[before.range()], &self.source.text[next.range()]);
        let is_declaration =
            matches!(last, "int" | "double" | "str" | "bool" | "String" | "void" | "float" | "boolean");
        let line = &self.source.text[self.source.line_start(self.source.line(at as u32)) as usize..at];
        let is_in_for = line.rsplit_once("for (").is_some_and(|(_, heading)| !heading.contains(')'));
        let (message, help) = match (found, missing) {
            _ if is_in_for => (
                "a `for` goes through a collection or a range",
                "write `for x in xs do … endfor`, or `for i in 0..n do … endfor`",
            ),
            (",", Some(Rule::missing_for_in)) => {
                ("several names need parentheses", "write `for (key, value) in dict do`")
            }
            ("extends" | "implements", Some(Rule::missing_angle)) => ("a bound follows a `:`", "write `<T: Priced>`"),
            ("var", Some(Rule::missing_endclass)) => (
                "a field is declared with `let`",
                "every field may be assigned: write `let count = 0 in`, and then `this.count += 1`",
            ),
            ("{", Some(Rule::missing_colon)) => {
                ("TedLang does not use braces for blocks", "write `fun name(x: int): … endfun`")
            }
            ("{", Some(Rule::missing_then)) => {
                ("TedLang does not use braces for blocks", "write `if condition then a else b`")
            }
            ("{", Some(Rule::missing_do)) => (
                "TedLang does not use braces for blocks",
                "write `for x in xs do … endfor`, or `while condition do … endwhile`",
            ),
            ("=", Some(Rule::missing_then)) if self.source.text[at..].starts_with("=>") => {
                ("a case takes `then`, not `=>`", "write `case pattern then value`")
            }
            (_, _) if last == "?" && self.source.text[..before.start as usize].ends_with(' ') => {
                ("TedLang has no `c ? a : b`", "write `if condition then a else b`")
            }
            ("?", _) => ("a type takes no `?`", "a value that may be absent is an `Option<T>`"),
            ("{", Some(Rule::missing_with)) => {
                ("TedLang does not use braces for blocks", "write `match x with case … then … endmatch`")
            }
            ("{", Some(Rule::missing_as)) => (
                "TedLang does not use braces for blocks",
                "write `Class Name as … endclass`, or `Enum Name as … endenum`",
            ),
            (":", Some(Rule::missing_expression)) if last == "else" => {
                ("`else` takes no `:`", "write `if condition then a else b`")
            }
            (")", Some(Rule::missing_expression)) if last == "(" => {
                ("`()` is not a value", "the value that stands for nothing is `NULL`")
            }
            ("fun", Some(Rule::missing_expression)) => (
                "expected a value, but found a definition",
                "inside a function, define another with `let fun name(x: int): … endfun in`",
            ),
            ("in", None | Some(Rule::missing_then)) => {
                ("this `in` belongs to no `let`", "to look for an element, write `xs.contains(x)`")
            }
            (_, Some(Rule::missing_endfun | Rule::missing_expression))
                if let Some(colon) = self.colon_before_result(at) =>
            {
                let refusal = Diagnostic::error("the result type stands before the `:`").at(colon);
                return Some(refusal.help("write it like `fun half(n: int) int: n / 2 endfun`"));
            }
            (_, None | Some(Rule::missing_endfun)) if is_declaration && !self.starts_line(at as u32) => (
                "a definition does not start with its type",
                "write `let count: int = 0 in`, or `fun name(x: int) int: … endfun`",
            ),
            _ => return None,
        };
        Some(Diagnostic::error(message).at(next).help(help))
    }
}
