//! Reads the pattern of a `Define syntax`.

use super::*;
use num_bigint::BigInt;
use std::sync::Arc;

/// The deepest brackets in a pattern.
const DEEPEST: usize = 200;

pub struct Syntax {
    /// `Any` for a function with a syntax.
    pub class: Class,
    pub pattern: Pattern,
    pub routine: RoutineId,
    pub file: FileId,
}

pub enum Pattern {
    Text(String),
    /// Text of the same length, within so many edits.
    Fuzzy(String, usize),
    Letter,
    Digit,
    Anything,
    Between(char, char),
    Sequence(Vec<Pattern>),
    Choice(Vec<Pattern>),
    Repeat {
        part: Box<Pattern>,
        least: usize,
        most: usize,
    },
    Class(Class),
    Marker {
        part: Box<Pattern>,
        reading: Reading,
        name: Arc<str>,
    },
}

/// How the text of a marker becomes a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Class(Class),
    Text,
    Value,
}

/// Whether fuzzy text may hold a character.
pub fn is_plain(character: char) -> bool {
    is_word_character(character) || character == ' '
}

pub fn is_enclosing(character: char) -> bool {
    "()[]{}\"".contains(character)
}

struct Reader<'p, 'a> {
    parser: &'p Parser<'a>,
    /// The class whose syntax this is, which the pattern may name.
    own: Class,
    markers: Vec<(Arc<str>, Reading)>,
}

impl Parser<'_> {
    pub(super) fn pattern(&self, string: &Node, own: Class) -> Parsed<Pattern> {
        let span = Span { start: string.span().start + 1, end: string.span().end - 1, ..string.span() };
        let mut depth = 0_usize;
        for character in string.unquoted().split('\'').step_by(2).flat_map(str::chars) {
            depth = (depth + usize::from("([{".contains(character))).saturating_sub(")]}".contains(character).into());
            if depth > DEEPEST {
                return Err(Diagnostic::error("this pattern is nested too deeply").at(span));
            }
        }
        let root = apply(Rule::usdl, self.text, span).map_err(|at| {
            Diagnostic::error("this pattern is malformed").at(at).help(
                "a pattern is made of `'text'`, `l d q *`, `[a-z]`, `[…]`, `{…}`, `(…)`, `|`, `<Class>` and `Arg(…, Class, name)`",
            )
        })?;
        Reader { parser: self, own, markers: Vec::new() }.read(&root)
    }
}

impl Reader<'_, '_> {
    fn read(&mut self, node: &Node) -> Parsed<Pattern> {
        let refuse = |why: &str| Err(Diagnostic::error(why).at(node.span()));
        Ok(match node.rule() {
            Rule::sequence | Rule::choice | Rule::spaced => {
                let mut parts: Vec<_> = node.children().map(|part| self.read(&part)).collect::<Parsed<_>>()?;
                match node.rule() {
                    _ if parts.len() == 1 => parts.remove(0),
                    Rule::choice => Pattern::Choice(parts),
                    _ => Pattern::Sequence(parts),
                }
            }
            Rule::text => Pattern::Text(node.unquoted().into()),
            Rule::fuzzy => {
                let text = node.child(Rule::text).unquoted();
                match edits(node.child(Rule::number).text(), text.chars().count()) {
                    _ if !text.chars().all(is_plain) => {
                        return refuse("fuzzy text holds only letters, digits, spaces and `_`");
                    }
                    None => return refuse("fuzzy text needs a whole number of edits, or a likeness between 0 and 1"),
                    Some(edits) => Pattern::Fuzzy(text.into(), edits),
                }
            }
            Rule::range => match node.text().chars().collect::<Vec<_>>()[..] {
                [_, low, _, high, _] if low <= high && !is_enclosing(low) && !is_enclosing(high) => {
                    Pattern::Between(low, high)
                }
                _ => return refuse("a range must ascend, and neither end can be a bracket"),
            },
            Rule::optional => {
                Pattern::Repeat { part: Box::new(self.read(&node.child(Rule::sequence))?), least: 0, most: 1 }
            }
            Rule::repetition => {
                let count = |rule| node.find(rule).map(|count| count.text().parse().unwrap_or(usize::MAX));
                let (least, most) = (count(Rule::least).unwrap_or(0), count(Rule::most).unwrap_or(usize::MAX));
                if least > most {
                    return refuse("the minimum of this repetition is above its maximum");
                }
                Pattern::Repeat { part: Box::new(self.read(&node.child(Rule::spaced))?), least, most }
            }
            Rule::named => Pattern::Class(self.class(&node.child(Rule::name))?),
            Rule::marker => self.marker(node)?,
            _ => Pattern::Sequence(node.text().chars().map(symbol).collect()),
        })
    }

    fn marker(&mut self, node: &Node) -> Parsed<Pattern> {
        let (word, name) = (node.child(Rule::name), Arc::<str>::from(node.child(Rule::module_name).text()));
        let reading = match word.text().to_lowercase().as_str() {
            "lit" => Reading::Text,
            "val" => Reading::Value,
            _ => Reading::Class(self.class(&word)?),
        };
        if self.markers.iter().any(|(other, earlier)| *other == name && *earlier != reading) {
            return Err(Diagnostic::error(format!("all the markers named `{name}` must be read alike")).at(word.span()));
        }
        self.markers.push((name.clone(), reading));
        Ok(Pattern::Marker { part: Box::new(self.read(&node.child(Rule::sequence))?), reading, name })
    }

    fn class(&self, name: &Node) -> Parsed<Class> {
        let class = self.parser.class(name)?;
        let is_defined = class == self.own || self.parser.syntaxes().iter().any(|syntax| syntax.class == class);
        match class {
            Class::Number | Class::Boolean | Class::Matrix | Class::String => Ok(class),
            _ if is_defined && class != Class::Any => Ok(class),
            _ => Err(Diagnostic::error(format!("`{}` has no syntax", name.text())).at(name.span())),
        }
    }
}

fn symbol(symbol: char) -> Pattern {
    match symbol {
        'l' => Pattern::Letter,
        'd' => Pattern::Digit,
        'q' => Pattern::Text("'".into()),
        _ => Pattern::Anything,
    }
}

/// The most edits that a bound allows in a text of this length.
fn edits(bound: &str, length: usize) -> Option<usize> {
    let units: BigInt = bound.replace('.', "").parse().ok().filter(|units| *units > BigInt::ZERO)?;
    let one = BigInt::from(10).pow(bound.split_once('.').map_or(0, |(_, decimals)| decimals.len()) as u32);
    let edits = if units < one {
        (&one - units) * length / one
    } else if &units % &one == BigInt::ZERO {
        units / one
    } else {
        return None;
    };
    Some(edits.try_into().unwrap_or(length))
}
