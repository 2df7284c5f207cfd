//! Matches a pattern against source text, in polynomial time.
//!
//! For a pattern and a start it lists every end, each with the markers of the way there that backtracking would find
//! first. Each list is made once.

use super::usdl::{Pattern, Reading, Syntax, is_enclosing, is_plain};
use super::*;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub struct Capture {
    pub name: Arc<str>,
    pub reading: Reading,
    pub start: usize,
    pub end: usize,
}

/// Markers in order, as a tree of positions in `Matcher::joins`, so that joining two lists copies nothing.
#[derive(Clone, Copy)]
enum Captures {
    None,
    One(usize),
    Joined(usize),
}

type Ends = Rc<[(usize, Captures)]>;

struct Matcher<'a> {
    text: &'a str,
    syntaxes: &'a [&'a Syntax],
    known: FxHashMap<(*const Pattern, usize), Ends>,
    captures: Vec<Capture>,
    joins: Vec<[Captures; 2]>,
}

/// The end and the markers of the longest match that cuts neither a word nor a pair of brackets.
pub fn longest(pattern: &Pattern, syntaxes: &[&Syntax], text: &str, start: usize) -> Option<(usize, Vec<Capture>)> {
    let mut matcher = Matcher { text, syntaxes, known: FxHashMap::default(), captures: Vec::new(), joins: Vec::new() };
    let mut ends = matcher.ends(pattern, start).to_vec();
    ends.sort_by_key(|(end, _)| std::cmp::Reverse(*end));
    let is_whole = |end| end > start && !is_inside_word(text, end) && is_balanced(&text[start..end]);
    let (end, captures) = ends.into_iter().find(|(end, _)| is_whole(*end))?;
    let (mut found, mut pending) = (Vec::new(), vec![captures]);
    while let Some(next) = pending.pop() {
        match next {
            Captures::None => {}
            Captures::One(index) => found.push(matcher.captures[index].clone()),
            Captures::Joined(index) => pending.extend(matcher.joins[index].into_iter().rev()),
        }
    }
    Some((end, found))
}

fn is_balanced(text: &str) -> bool {
    let outside_strings = || text.split('"').step_by(2).flat_map(str::chars);
    let closes_each = |(opening, closing)| {
        let step = |open: usize, next| (open + usize::from(next == opening)).checked_sub(usize::from(next == closing));
        outside_strings().try_fold(0, step) == Some(0)
    };
    text.matches('"').count().is_multiple_of(2) && [('(', ')'), ('[', ']'), ('{', '}')].into_iter().all(closes_each)
}

/// Keeps the first way to each end.
fn first_ways(mut ends: Vec<(usize, Captures)>) -> Vec<(usize, Captures)> {
    let mut seen = FxHashSet::default();
    ends.retain(|(end, _)| seen.insert(*end));
    ends
}

impl Matcher<'_> {
    fn join(&mut self, first: Captures, second: Captures) -> Captures {
        match (first, second) {
            (Captures::None, only) | (only, Captures::None) => only,
            _ => {
                self.joins.push([first, second]);
                Captures::Joined(self.joins.len() - 1)
            }
        }
    }

    fn ends(&mut self, pattern: &Pattern, start: usize) -> Ends {
        let key = (std::ptr::from_ref(pattern), start);
        if let Some(ends) = self.known.get(&key) {
            return ends.clone();
        }
        // A class whose pattern begins with itself finds nothing there.
        self.known.insert(key, Ends::default());
        let ends: Ends = stacker::maybe_grow(1 << 20, 64 << 20, || first_ways(self.search(pattern, start))).into();
        self.known.insert(key, ends.clone());
        ends
    }

    fn search(&mut self, pattern: &Pattern, start: usize) -> Vec<(usize, Captures)> {
        let rest = &self.text[start..];
        let taking =
            |length: Option<usize>| length.map(|length| (start + length, Captures::None)).into_iter().collect();
        let one =
            |test: &dyn Fn(char) -> bool| taking(rest.chars().next().filter(|&next| test(next)).map(char::len_utf8));
        match pattern {
            Pattern::Text(text) => taking(rest.starts_with(text).then_some(text.len())),
            Pattern::Fuzzy(text, edits) => {
                let length = text.chars().count();
                let found: String = rest.chars().take(length).take_while(|&next| is_plain(next)).collect();
                let is_near = found.chars().count() == length && strsim::levenshtein(&found, text) <= *edits;
                taking(is_near.then_some(found.len()))
            }
            Pattern::Letter => one(&char::is_alphabetic),
            Pattern::Digit => one(&|next| next.is_ascii_digit()),
            Pattern::Anything => one(&|_| true),
            Pattern::Between(low, high) => one(&|next| (*low..=*high).contains(&next) && !is_enclosing(next)),
            Pattern::Sequence(parts) => {
                parts.iter().fold(taking(Some(0)), |ends: Vec<_>, part| self.extend(&ends, part))
            }
            Pattern::Choice(options) => options.iter().flat_map(|option| self.ends(option, start).to_vec()).collect(),
            Pattern::Repeat { part, least, most } => self.repeat(part, *least, *most, start),
            Pattern::Class(class) => self.class(*class, start).into_iter().map(|end| (end, Captures::None)).collect(),
            Pattern::Marker { part, reading, name } => {
                let mut ends = self.ends(part, start).to_vec();
                for (end, captures) in &mut ends {
                    self.captures.push(Capture { name: name.clone(), reading: *reading, start, end: *end });
                    *captures = self.join(Captures::One(self.captures.len() - 1), *captures);
                }
                ends
            }
        }
    }

    fn extend(&mut self, ends: &[(usize, Captures)], part: &Pattern) -> Vec<(usize, Captures)> {
        let (mut further, mut seen) = (Vec::new(), FxHashSet::default());
        for &(middle, before) in ends {
            for &(end, after) in self.ends(part, middle).iter().filter(|(end, _)| seen.insert(*end)) {
                further.push((end, self.join(before, after)));
            }
        }
        further
    }

    /// Greedy: a way that goes on comes before the one that stops.
    fn repeat(&mut self, part: &Pattern, least: usize, most: usize, start: usize) -> Vec<(usize, Captures)> {
        // After more repeats than there are characters, nothing changes.
        let room = self.text.len() - start + 1;
        let mut required = vec![(start, Captures::None)];
        for _ in 0..least.min(room) {
            required = self.extend(&required, part);
        }
        let spare = (most - least < room).then_some(most - least);
        let (mut ends, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<_> = required.into_iter().rev().map(|way| (way, spare, false)).collect();
        while let Some((way, spare, is_explored)) = pending.pop() {
            if is_explored || spare == Some(0) {
                ends.push(way);
            } else if seen.insert((way.0, spare)) {
                pending.push((way, spare, true));
                let further = self.extend(&[way], part).into_iter().rev().filter(|(end, _)| *end > way.0);
                pending.extend(further.map(|next| (next, spare.map(|spare| spare - 1), false)));
            }
        }
        ends
    }

    fn class(&mut self, class: Class, start: usize) -> Vec<usize> {
        let rest = &self.text[start..];
        let length_of =
            |rule| apply(rule, rest, Span::new(FileId::new(0), 0, rest.len())).map_or(0, |node| node.text().len());
        let mut lengths = match class {
            Class::Number => {
                (1..=length_of(Rule::number)).rev().filter(|&n| rest.as_bytes()[n - 1].is_ascii_digit()).collect()
            }
            Class::String => vec![length_of(Rule::string)],
            Class::Matrix => vec![length_of(Rule::matrix)],
            Class::Boolean => {
                let is_next = |word: &&str| rest.get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word));
                ["true", "false"].into_iter().filter(is_next).map(str::len).collect()
            }
            _ => Vec::new(),
        };
        lengths.retain(|&length| length > 0);
        let mut ends: Vec<usize> = lengths.into_iter().map(|length| start + length).collect();
        for syntax in self.syntaxes.iter().filter(|syntax| syntax.class == class) {
            ends.extend(self.ends(&syntax.pattern, start).iter().map(|(end, _)| end));
        }
        ends
    }
}
