//! Warns of a literal that `Regex.compile` will refuse.
//!
//! It follows `stdlib/internal/RegexSyntax.ted`, and a test holds the two to the same words. The parser of
//! `regex-syntax` would not do, as its dialect is not RE2's: it refuses `a{`, and takes `a**` and `[a&&b]` its own way.

use super::*;
use crate::frontend::ted::library::LibraryFunction;
use crate::frontend::ted::tables::unicode;

const MAX_DEPTH: usize = 250;
const MAX_COUNT: u32 = 1000;
const CHARACTER_LIMIT: u32 = 0x11_0000;
const POSIX_CLASSES: &str = "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit";

pub fn check(program: &Checked, unit: UnitId) -> impl Iterator<Item = Diagnostic> {
    program.typing(unit).uses.values().filter_map(|used| {
        let (literal, pattern) = program.literal_given_to(LibraryFunction::RegexCompile, used)?;
        let (at, why) = Parser { characters: pattern.chars().collect(), ..Parser::default() }.pattern().err()?;
        let warning = Diagnostic::warning(format!("character {} of the pattern: {why}", at + 1));
        Some(warning.label(program.ast[literal].span, "`Regex.compile` will give an `Err` for this"))
    })
}

/// An error is a position and a reason.
type Parsed<T> = Result<T, (usize, String)>;

fn require(holds: bool, at: usize, why: impl Into<String>) -> Parsed<()> {
    if holds { Ok(()) } else { Err((at, why.into())) }
}

#[derive(Default)]
struct Parser {
    characters: Vec<char>,
    at: usize,
    names: FxHashSet<String>,
}

impl Parser {
    fn peek(&self, ahead: usize) -> Option<char> {
        self.characters.get(self.at + ahead).copied()
    }

    fn take(&mut self) -> Option<char> {
        self.at += 1;
        self.characters.get(self.at - 1).copied()
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = text.chars().enumerate().all(|(ahead, wanted)| self.peek(ahead) == Some(wanted));
        self.at += if found { text.len() } else { 0 };
        found
    }

    fn accept_any(&mut self, texts: &str) -> bool {
        texts.split(' ').any(|text| self.accept(text))
    }

    fn word(&mut self) -> String {
        let letters = (0..).map_while(|ahead| self.peek(ahead).filter(|it| it.is_ascii_alphanumeric() || *it == '_'));
        let word: String = letters.collect();
        self.at += word.len();
        word
    }

    fn number(&mut self, base: u32, most: usize) -> Option<u32> {
        let digits: Vec<u32> = (0..most).map_while(|ahead| self.peek(ahead)?.to_digit(base)).collect();
        self.at += digits.len();
        digits.into_iter().reduce(|value, digit| (base * value + digit).min(CHARACTER_LIMIT))
    }

    fn pattern(&mut self) -> Parsed<()> {
        let (mut open, mut can_repeat) = (Vec::new(), false);
        while let Some(next) = self.peek(0) {
            let start = self.at;
            can_repeat = if let Some((least, most)) = self.counts() {
                require(can_repeat, start, "there is nothing to repeat")?;
                require(least.max(most) <= MAX_COUNT, start, format!("a count is above {MAX_COUNT}"))?;
                require(least <= most, start, "the counts are in the wrong order")?;
                self.accept("?");
                false
            } else if next == '(' {
                require(open.len() < MAX_DEPTH, start, format!("groups are nested more than {MAX_DEPTH} deep"))?;
                open.extend(self.opening()?.then_some(start));
                false
            } else if self.accept(")") {
                require(open.pop().is_some(), start, "this `)` closes nothing")?;
                true
            } else {
                !self.accept("|") && self.atom()?
            };
        }
        open.pop().map_or(Ok(()), |start| require(false, start, "this `(` is never closed"))
    }

    /// With no upper count, the lower one stands for it.
    fn counts(&mut self) -> Option<(u32, u32)> {
        let start = self.at;
        if self.accept_any("* + ?") {
            return Some((0, 0));
        }
        if self.accept("{")
            && let Some(least) = self.number(10, usize::MAX)
        {
            let most = if self.accept(",") { self.number(10, usize::MAX) } else { None };
            if self.accept("}") {
                return Some((least, most.unwrap_or(least)));
            }
        }
        self.at = start;
        None
    }

    /// Whether it opens a group, rather than only setting flags.
    fn opening(&mut self) -> Parsed<bool> {
        let start = self.at;
        require(!self.accept_any("(?= (?! (?<= (?<!"), start, "looking ahead or behind is not supported")?;
        if self.accept_any("(?P< (?<") {
            let name = self.word();
            let is_sound = name.starts_with(|first: char| !first.is_ascii_digit()) && self.accept(">");
            require(is_sound, start, "a group is named as in `(?<name>…)`")?;
            require(self.names.insert(name.clone()), start, format!("two groups are named `{name}`"))?;
            Ok(true)
        } else if self.accept("(?") {
            let (on, has_minus, off, end) = (self.word(), self.accept("-"), self.word(), self.take());
            let flags = on + &off;
            let is_sound = flags.chars().all(|flag| "imsU".contains(flag))
                && !(has_minus && off.is_empty())
                && (end == Some(':') || end == Some(')') && !flags.is_empty());
            require(is_sound, start, "flags are `i`, `m`, `s` and `U`, as in `(?i-s)`")?;
            Ok(end == Some(':'))
        } else {
            Ok(self.accept("("))
        }
    }

    /// Whether there was anything, which an empty `\Q\E` is not.
    fn atom(&mut self) -> Parsed<bool> {
        let start = self.at;
        if self.accept(r"\Q") {
            let mut is_empty = true;
            while !self.accept(r"\E") && self.take().is_some() {
                is_empty = false;
            }
            return Ok(!is_empty);
        }
        if self.accept_any("[^ [") {
            let first = self.at;
            while self.at == first || !self.accept("]") {
                require(self.peek(0).is_some(), start, "this `[` is never closed")?;
                self.bracket_item()?;
            }
        } else if !self.accept_any(r"\A \z \b \B") && !self.escaped_class()? {
            self.character()?;
        }
        Ok(true)
    }

    fn bracket_item(&mut self) -> Parsed<()> {
        let start = self.at;
        if self.accept_any("[:^ [:") {
            let name = self.word();
            if self.accept(":]") {
                return require(POSIX_CLASSES.split(' ').any(|known| known == name), start, "there is no such class");
            }
            self.at = start;
        }
        if self.escaped_class()? {
            return Ok(());
        }
        let low = self.character()?;
        let is_range = self.peek(1).is_some_and(|after| after != ']') && self.accept("-");
        require(!is_range || low <= self.character()?, start, "this range runs backwards")
    }

    fn escaped_class(&mut self) -> Parsed<bool> {
        let start = self.at;
        let name = if self.accept_any(r"\p{^ \P{^ \p{ \P{") {
            Some(self.word()).filter(|_| self.accept("}"))
        } else if self.accept_any(r"\p \P") {
            self.take().map(String::from)
        } else {
            return Ok(self.accept_any(r"\d \D \s \S \w \W"));
        };
        require(name.is_some_and(|name| unicode::is_class(&name)), start, "there is no such class").and(Ok(true))
    }

    fn character(&mut self) -> Parsed<u32> {
        let start = self.at;
        if !self.accept("\\") {
            return Ok(self.take().map_or(0, u32::from));
        }
        if self.peek(0) == Some('0') || (0..2).all(|ahead| self.peek(ahead).is_some_and(|it| it.is_digit(8))) {
            return Ok(self.number(8, 3).unwrap_or(0));
        }
        let code = match self.take() {
            None => Err(r"nothing follows this `\`".into()),
            Some('x') => {
                let code = match self.accept("{") {
                    true => self.number(16, usize::MAX).filter(|&code| code < CHARACTER_LIMIT && self.accept("}")),
                    false => self.number(16, 2).filter(|_| self.at == start + 4),
                };
                code.ok_or(r"a character is numbered as in `\x41` or `\x{1F9F8}`".into())
            }
            Some('0'..='9') => Err("backreferences are not supported".into()),
            Some('a') => Ok(7),
            Some(control) if let Some(index) = "tnvfr".find(control) => Ok(9 + index as u32),
            Some(sign) if sign.is_ascii() && !sign.is_ascii_alphabetic() => Ok(sign.into()),
            Some(other) => Err(format!("`\\{other}` means nothing here")),
        };
        code.map_err(|why| (start, why))
    }
}
