//! Settles what a PEG cannot see from one item, by marking a copy of the text. The copy is as long as the text, so
//! places are the same, and every spelling is read from the original. `grammar/ted.pest` describes the marks.

use super::*;
use rustc_hash::FxHashSet;
use std::borrow::Cow;

/// The words that are names in a file that binds them, and keywords in any other.
const CONTEXTUAL: [&str; 9] = ["break", "continue", "endfor", "endif", "endwhile", "for", "return", "var", "while"];

const BUILT_IN_TYPES: [&str; 6] = ["atom", "bool", "double", "int", "str", "void"];

/// `named` holds the contextual words that are already bound, as by earlier entries of a REPL, and gains the file's.
pub fn disambiguate<'t>(text: &'t str, named: &mut Vec<&'static str>) -> Cow<'t, str> {
    let found: Vec<(usize, &'static str)> = contextual_words(text).collect();
    let mut suspects: Vec<&str> =
        found.iter().filter(|&&(at, word)| may_be_bound(text, at, word)).map(|it| it.1).collect();
    let mut comparisons = Vec::new();
    if !suspects.is_empty() || may_compare_twice(text) {
        suspects.extend(&*named);
        let trial = marked(text, &found, &suspects, &[]);
        let survey = Survey::of(text, &trial);
        named.extend(CONTEXTUAL.iter().filter(|word| survey.values.contains(**word)));
        comparisons = survey.comparisons();
    }
    marked(text, &found, named, &comparisons)
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn contextual_words(text: &str) -> impl Iterator<Item = (usize, &'static str)> {
    // Combining marks may be part of a name, and the grammar knows best.
    let words = text
        .split(|c: char| !is_word_part(c))
        .filter_map(|word| Some((word, *CONTEXTUAL.iter().find(|it| **it == word)?)));
    let places = words.map(|(written, word)| (written.as_ptr().addr() - text.as_ptr().addr(), word));
    places.filter(|&(at, word)| {
        let is_part = |c: char| !c.is_ascii() && is_name(&format!("a{c}"));
        !text[..at].ends_with(is_part) && !text[at + word.len()..].starts_with(is_part)
    })
}

/// Spares most files a second parse.
fn may_be_bound(text: &str, at: usize, word: &str) -> bool {
    let (before, after) = (text[..at].trim_end(), text[at + word.len()..].trim_start());
    let previous = &before[before.trim_end_matches(is_word_part).len()..];
    ["let", "var", "fun", "const", "case", "for", "with"].contains(&previous)
        || before.ends_with([',', '|'])
        || after.starts_with([',', ')', ']', ':', '=', '|', '/'])
}

/// Whether there is a `> (` with a comma and a `<` before it, other than in the heading of a definition.
fn may_compare_twice(text: &str) -> bool {
    text.match_indices('>').filter(|(at, _)| text[at + 1..].trim_start().starts_with(['(', '/'])).any(|(at, _)| {
        let opening = text[..at]
            .rfind(['<', '>', ';'])
            .filter(|&start| text[start..at].starts_with('<') && text[start..at].contains(','));
        opening.is_some_and(|start| !text[..start].trim_end_matches(is_word_part).ends_with("fun "))
    })
}

fn marked<'t>(text: &'t str, words: &[(usize, &str)], named: &[&str], comparisons: &[usize]) -> Cow<'t, str> {
    let mut marks: Vec<(usize, u8)> = comparisons.iter().map(|&at| (at, b'\r')).collect();
    for &(at, word) in words {
        let end = at + word.len();
        if named.contains(&word) {
            marks.push((at + 1, 0));
        } else if word.starts_with("end") && ends_a_form(text, at) && step_follows(text, end) {
            marks.extend([(at, 0), (end - 1, b';')]);
        }
    }
    if marks.is_empty() {
        return text.into();
    }
    let mut bytes = text.as_bytes().to_vec();
    marks.into_iter().for_each(|(at, mark)| bytes[at] = mark);
    String::from_utf8(bytes).expect("ASCII has replaced ASCII").into()
}

/// A field, a method and an atom may be called `endif` in any file.
fn ends_a_form(text: &str, at: usize) -> bool {
    let before = text[..at].trim_end_matches([' ', '\t']);
    !(before.ends_with('.')
        || text[..at].ends_with(':')
        || before.ends_with(" fun")
        || before == "fun"
        || before.ends_with("\nfun"))
}

fn step_follows(text: &str, end: usize) -> bool {
    let next = skip_gap(text, end);
    let (rest, starts_line) = (&text[next..], text[end..next].contains('\n'));
    let word = &rest[..rest.len() - rest.trim_start_matches(is_word_part).len()];
    let goes_on = ["and", "as", "case", "do", "else", "in", "or", "then", "with"].contains(&word);
    match rest.chars().next() {
        Some('-') => starts_line,
        Some(':') => starts_line && rest[1..].starts_with(is_word_part),
        Some(first) => !goes_on && (is_word_part(first) || "([{'\"".contains(first)),
        None => false,
    }
}

/// What a trial parse finds.
#[derive(Default)]
struct Survey<'t> {
    /// All that the file binds but fields and methods, the variables and constants among them, and its types.
    values: FxHashSet<&'t str>,
    variables: FxHashSet<&'t str>,
    types: FxHashSet<&'t str>,
    generic_functions: FxHashSet<&'t str>,
    /// Each `a < b, c > (`: where the `<` is, the name before it unless that follows a dot, and the names after it.
    doubts: Vec<(usize, Option<&'t str>, Vec<&'t str>)>,
}

impl<'t> Survey<'t> {
    fn of(text: &'t str, trial: &str) -> Self {
        let (mut survey, mut offset) = (Self::default(), skip_gap(trial, shebang_length(trial)));
        while offset < trial.len() {
            let item = item_at(trial, offset);
            let end = skip_gap(trial, offset + item.as_span().end());
            let mut pending = vec![(item, Rule::item)];
            while let Some((pair, outer)) = pending.pop() {
                survey.note(&pair, outer, offset, text);
                let is_variant = pair.as_rule() == Rule::variant;
                pending.extend(pair.clone().into_inner().filter(|_| !is_variant).map(|part| (part, pair.as_rule())));
            }
            offset = skip_gap(
                trial,
                if end > offset && !trial[end..].starts_with(';') { end } else { trial.ceil_char_boundary(end + 1) },
            );
        }
        survey
    }

    fn note(&mut self, pair: &Pair, outer: Rule, base: usize, text: &'t str) {
        let spelling = |pair: Pair| text[base + pair.as_span().start()..base + pair.as_span().end()].trim_end();
        let named = |rule| maybe(pair, rule).map(spelling);
        match pair.as_rule() {
            Rule::named_pattern
            | Rule::rest_pattern
            | Rule::parameter
            | Rule::arrow
            | Rule::constant
            | Rule::module_constant => {
                let name = named(Rule::path).or(named(Rule::name));
                self.values.extend(name);
                self.variables.extend(name.filter(|_| maybe(pair, Rule::tuple_pattern).is_none()));
            }
            Rule::function | Rule::extern_function
                if !matches!(outer, Rule::class | Rule::enumeration | Rule::extension | Rule::changing_function) =>
            {
                self.values.extend(named(Rule::word));
                let is_generic =
                    maybe(pair, Rule::signature).is_some_and(|it| maybe(&it, Rule::type_parameters).is_some());
                self.generic_functions.extend(named(Rule::word).filter(|_| is_generic));
            }
            Rule::import_names => self.values.extend(all(pair, Rule::name).map(spelling)),
            Rule::variant => {
                self.variables.extend(named(Rule::name).filter(|_| maybe(pair, Rule::parameters).is_none()))
            }
            Rule::class | Rule::enumeration | Rule::interface | Rule::alias | Rule::type_parameter => {
                self.types.extend(named(Rule::name))
            }
            Rule::operand => {
                let parts: Vec<Pair> = pair.clone().into_inner().collect();
                for (before, list) in
                    parts.iter().zip(&parts[1..]).filter(|(_, it)| it.as_rule() == Rule::type_arguments)
                {
                    let callee = (before.as_rule() != Rule::member).then(|| spelling(before.clone()));
                    self.doubts.push((
                        base + list.as_span().start(),
                        callee,
                        list.clone().into_inner().map(spelling).collect(),
                    ));
                }
            }
            _ => {}
        }
    }

    /// Type arguments follow what may be generic, and are types.
    fn comparisons(&self) -> Vec<usize> {
        let is_value = |written: &&str| {
            let name = written.trim_matches(['(', ')', ' ']).rsplit('.').next().unwrap_or_default();
            let is_capital = name.trim_start_matches('_').starts_with(char::is_uppercase);
            let is_bound = self.variables.contains(name) || name == "None";
            name.chars().all(is_word_part)
                && !self.types.contains(name)
                && (is_bound || !(is_capital || BUILT_IN_TYPES.contains(&name)))
        };
        let is_plain = |callee: &str| !is_name(callee) || self.variables.contains(callee);
        let is_comparison = |(_, callee, parts): &&(usize, Option<&str>, Vec<&str>)| {
            let is_generic =
                callee.is_some_and(|it| self.generic_functions.contains(it) && !self.variables.contains(it));
            parts.len() > 1
                && !is_generic
                && (parts.iter().any(is_value)
                    || callee.is_some_and(|it| is_plain(it) && !self.generic_functions.contains(it)))
        };
        self.doubts.iter().filter(is_comparison).map(|doubt| doubt.0).collect()
    }
}
