//! Reads numbers, strings and the other literals.

use super::*;
use num_bigint::BigInt;

impl Reader<'_> {
    pub(super) fn literal(&mut self, pair: Pair) -> Literal {
        match pair.as_rule() {
            Rule::number => self.number(&pair),
            Rule::negative => match self.number(&only(pair)) {
                Literal::Int(number) => Literal::Int(-number),
                Literal::Double(number) => Literal::Double(-number),
                Literal::Decimal { units, scale } => Literal::Decimal { units: -units, scale },
                other => other,
            },
            Rule::string => Literal::Str(self.plain_string(pair)),
            Rule::raw_string => {
                let written = self.spelling(&pair);
                Literal::Str(written[2..written.len() - 1].into())
            }
            Rule::atom => Literal::Atom(normalised(self.spelling(&only(pair)))),
            Rule::truth => Literal::Bool(pair.as_str().eq_ignore_ascii_case("true")),
            _ => Literal::Null,
        }
    }

    fn number(&mut self, pair: &Pair) -> Literal {
        let text = pair.as_str().replace('_', "").to_ascii_lowercase();
        let whole =
            |digits: &str, radix| Literal::Int(BigInt::parse_bytes(digits.as_bytes(), radix).unwrap_or_default());
        if let Some(digits) = text.strip_prefix("0x") {
            whole(digits, 16)
        } else if let Some(digits) = text.strip_prefix("0b") {
            whole(digits, 2)
        } else if let Some(digits) = text.strip_suffix('d') {
            let (before, after) = digits.split_once('.').unwrap_or((digits, ""));
            let after = after.trim_end_matches('0');
            Literal::Decimal { units: format!("{before}{after}").parse().unwrap_or_default(), scale: after.len() }
        } else if !text.contains(['.', 'e']) {
            whole(&text, 10)
        } else {
            let number = text.parse().ok().filter(|number: &f64| number.is_finite());
            if number.is_none() {
                let refusal = Diagnostic::error("this number is too large for a `double`").at(self.span(pair));
                self.diagnostics.push(refusal.help("the largest is about `1.8e308`; an `int` may have any size"));
            }
            Literal::Double(number.unwrap_or_default())
        }
    }

    /// A string where nothing can be inserted, such as a pattern.
    pub(super) fn plain_string(&mut self, pair: Pair) -> Arc<str> {
        let mut text = String::new();
        for part in pair.into_inner() {
            if part.as_rule() == Rule::insertion {
                let refusal = Diagnostic::error("this string must be fixed text").at(self.span(&part));
                self.diagnostics.push(
                    refusal.help("write `\\$` for a dollar sign, or compare in a guard: `case s if s == … then`"),
                );
            } else {
                self.append(&mut text, &part);
            }
        }
        text.into()
    }

    pub(super) fn interpolation(&mut self, pair: Pair) -> ExprKind {
        let span = self.span(&pair);
        let (mut pieces, mut text) = (Vec::new(), String::new());
        let mut parts = pair.into_inner().peekable();
        while let Some(part) = parts.next() {
            if part.as_rule() == Rule::insertion {
                pieces.push(self.expression(only(part)));
                continue;
            }
            self.append(&mut text, &part);
            if parts.peek().is_none_or(|next| next.as_rule() == Rule::insertion) {
                pieces.push(self.push(ExprKind::Literal(Literal::Str(std::mem::take(&mut text).into())), span));
            }
        }
        ExprKind::Interpolation(pieces)
    }

    fn append(&mut self, text: &mut String, part: &Pair) {
        if part.as_rule() != Rule::escape {
            return text.push_str(self.spelling(part));
        }
        let escape = &self.spelling(part)[1..];
        let digits = escape.strip_prefix("u{").and_then(|rest| rest.strip_suffix('}'));
        let character = match escape {
            "n" => Some('\n'),
            "t" => Some('\t'),
            "r" => Some('\r'),
            "0" => Some('\0'),
            "\\" | "'" | "\"" | "$" => escape.chars().next(),
            _ => digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()).and_then(char::from_u32),
        };
        text.extend(character);
        if character.is_none() {
            let refusal = match digits {
                Some(_) => Diagnostic::error(format!("`\\{escape}` is not a Unicode character"))
                    .help("characters run from `\\u{0}` to `\\u{10FFFF}`, without `D800` to `DFFF`"),
                None => Diagnostic::error(format!("`\\{}` is not an escape", escape.trim()))
                    .help("the escapes are `\\n \\t \\r \\0 \\' \\\" \\$ \\u{1F9F8}`, and `\\\\` for a backslash; a raw string, `r'\\d+'`, has none"),
            };
            self.diagnostics.push(refusal.at(self.span(part)));
        }
    }
}
