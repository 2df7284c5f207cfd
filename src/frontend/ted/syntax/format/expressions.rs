//! Writes expressions. A line is never broken before the `(` of a call or the `[` of an index, which would change its meaning.

use super::*;

/// Operators by how loosely they bind. A long expression breaks at its loosest.
const LEVELS: &[&[&str]] = &[
    &["&"],
    &["=", "+=", "-=", "*=", "/="],
    &["or"],
    &["and"],
    &["==", "!=", "<", "\r", "<=", ">", ">="],
    &[".."],
    &["+", "-"],
    &["*", "/", "%"],
];

/// The one thing that a node holds, however many single wrappers are around it.
pub fn innermost<'a>(pair: &Pair<'a>) -> Pair<'a> {
    let mut inner = pair.clone().into_inner();
    let is_wrapper =
        matches!(pair.as_rule(), Rule::argument | Rule::block | Rule::expression | Rule::operand) && inner.len() == 1;
    inner.next().filter(|_| is_wrapper).map_or_else(|| pair.clone(), |inner| innermost(&inner))
}

pub fn starts_with_keyword(pair: &Pair) -> bool {
    matches!(
        innermost(pair).as_rule(),
        Rule::conditional | Rule::matching | Rule::let_block | Rule::for_loop | Rule::while_loop
    )
}

fn is_lambda(pair: &Pair) -> bool {
    matches!(pair.as_rule(), Rule::lambda | Rule::arrow)
}

pub fn is_scalar(pair: &Pair) -> bool {
    let is_plain = |part: &Pair| {
        matches!(
            innermost(part).as_rule(),
            Rule::number | Rule::string | Rule::raw_string | Rule::truth | Rule::atom | Rule::prefix
        )
    };
    pair.clone().into_inner().all(|part| is_plain(&part))
}

impl Formatter<'_> {
    pub(super) fn expression_part(&mut self, pair: &Pair) -> Option<Vec<Doc>> {
        Some(match pair.as_rule() {
            Rule::block | Rule::let_block => self.block(pair),
            Rule::expression => docs![self.operators(&pair.clone().into_inner().collect::<Vec<_>>(), 0)],
            Rule::prefix if pair.as_str() == "not" => docs!["not "],
            Rule::operand => self.operand(pair),
            Rule::member => docs![".", self.spelling(&only(pair.clone()))],
            Rule::index => docs!["[", self.children(pair), "]"],
            Rule::arguments => docs![self.arguments(pair)],
            Rule::argument => {
                docs![
                    maybe(pair, Rule::name).map(|name| docs![self.spelling(&name), " = "]),
                    self.child(pair, Rule::block)
                ]
            }
            Rule::dict => {
                let mut parts = self.children(pair).into_iter();
                let entries: Vec<Doc> =
                    std::iter::from_fn(|| Some(docs![parts.next()?, ": ", parts.next()?].into())).collect();
                docs![self.enclosed(
                    "{",
                    (!entries.is_empty()).then(|| docs![NOTHING, joined(entries, || docs![",", SPACE])]),
                    pair,
                    "}"
                )]
            }
            Rule::conditional if maybe(pair, Rule::DO).is_none() => docs![self.conditional(pair)],
            Rule::conditional | Rule::for_loop | Rule::while_loop => docs![self.block_form(pair)],
            Rule::exit => docs![self.spelling(&only(pair.clone())), self.prefixed(" ", pair, Rule::expression)],
            Rule::arrow => {
                let head = docs![self.child(pair, Rule::name), self.child(pair, Rule::parameters), " =>"];
                docs![head, self.indented(&one(pair, Rule::expression), true)]
            }
            Rule::matching => {
                let subject = self.child(pair, Rule::expression);
                let cases: Vec<Doc> = all(pair, Rule::case)
                    .enumerate()
                    .flat_map(|(index, case)| [self.own_line(&case, index > 0), self.node(&case)])
                    .collect();
                docs![
                    "match ",
                    subject,
                    " with",
                    Doc::Indent(docs![cases, self.closing_comments(pair)]),
                    Doc::Line,
                    "endmatch"
                ]
            }
            Rule::case => {
                let pattern = self.child(pair, Rule::pattern);
                let guard = maybe(pair, Rule::expression).map(|guard| docs![SPACE, "if ", self.node(&guard)]);
                let heading = docs!["case ", pattern, group(docs![Doc::Indent(docs![guard]), " then"])];
                docs![heading, self.indented(&one(pair, Rule::block), true)]
            }
            _ => return None,
        })
    }

    fn block(&mut self, pair: &Pair) -> Vec<Doc> {
        let (mut parts, count) = (Vec::new(), pair.clone().into_inner().len());
        for (index, step) in pair.clone().into_inner().enumerate() {
            parts.extend((index > 0).then(|| self.own_line(&step, true)));
            parts.extend(docs![
                self.node(&step),
                if step.as_rule() == Rule::expression && index + 1 < count && !self.needs_no_semicolon(&step) {
                    ";"
                } else {
                    ""
                }
            ]);
        }
        parts
    }

    fn operators(&mut self, terms: &[Pair], level: usize) -> Doc {
        let Some(symbols) = LEVELS.get(level).filter(|_| terms.len() > 1) else {
            return terms.iter().map(|term| self.node(term)).collect::<Vec<_>>().into();
        };
        let mut runs =
            terms.split_inclusive(|term| term.as_rule() == Rule::infix && symbols.contains(&term.as_str())).peekable();
        let (mut parts, mut before) = (Vec::new(), None);
        while let Some(run) = runs.next() {
            let (operands, after) = run.split_at(run.len() - usize::from(runs.peek().is_some()));
            parts.extend(match std::mem::replace(&mut before, after.first()) {
                None => Vec::new(),
                Some(operator) if level == 0 => docs![" ", operator.as_str(), SPACE],
                Some(operator) if level == 1 => docs![" ", operator.as_str(), " "],
                Some(operator) if operator.as_str() == ".." => docs![".."],
                Some(operator) => {
                    docs![self.comments_before(self.start(operator), false), SPACE, self.spelling(operator), " "]
                }
            });
            parts.push(self.operators(operands, level + 1));
        }
        let rest = parts.split_off(1);
        match (rest.is_empty(), level) {
            (true, _) => parts.into(),
            (_, 0 | 1) => group(docs![parts, rest]),
            _ => group(docs![parts, Doc::Indent(rest)]),
        }
    }

    /// A long chain of method calls gets a line for each.
    fn operand(&mut self, pair: &Pair) -> Vec<Doc> {
        let parts: Vec<Pair> = pair.clone().into_inner().collect();
        let is_link = |index: usize| {
            parts[index].as_rule() == Rule::member
                && parts
                    .get(index + 1)
                    .is_some_and(|next| matches!(next.as_rule(), Rule::arguments | Rule::type_arguments))
        };
        let is_module = parts[0].as_rule() == Rule::name && parts[0].as_str().starts_with(char::is_uppercase);
        let links: Vec<usize> = (1 + usize::from(is_module)..parts.len()).filter(|&index| is_link(index)).collect();
        let has_lambda =
            |index: &usize| parts[index + 1].clone().into_inner().any(|argument| is_lambda(&innermost(&argument)));
        let last = links.last().map_or(0, |&link| self.start(&parts[link]));
        let has_comment = self.comments.front().is_some_and(|comment| comment.start < last);
        let is_chain = has_comment || links.len() > 2 || (links.len() == 2 && has_lambda(&links[0]));
        let (mut head, mut tail) = (Vec::new(), Vec::new());
        for (index, part) in parts.iter().enumerate() {
            let written = if is_chain && index >= links[0] { &mut tail } else { &mut head };
            written.extend((is_chain && is_link(index) && index >= links[0]).then_some(NOTHING));
            written.push(
                if matches!(part.as_rule(), Rule::arguments | Rule::index | Rule::type_arguments | Rule::propagation) {
                    self.bare(part).into()
                } else {
                    self.node(part)
                },
            );
        }
        if is_chain { docs![group(docs![head, Doc::Indent(tail)])] } else { head }
    }

    /// A last argument that has brackets or a body of its own shares the call's lines.
    fn arguments(&mut self, pair: &Pair) -> Doc {
        let arguments: Vec<Pair> = pair.clone().into_inner().map(|argument| innermost(&argument)).collect();
        let is_short = |argument: &Pair| {
            argument.clone().into_inner().flatten().all(|part| !is_lambda(&part)) && !is_lambda(argument)
        };
        let hugs = match arguments.split_last().map(|(last, others)| (last.as_rule(), others)) {
            Some((Rule::lambda | Rule::arrow, others)) => {
                others.iter().all(|other| is_short(other) && !starts_with_keyword(other))
            }
            Some((Rule::list | Rule::dict | Rule::group | Rule::matching | Rule::string, [])) => true,
            _ => false,
        };
        if hugs {
            docs!["(", joined(self.children(pair), || docs![", "]), ")"].into()
        } else {
            self.bracketed("(", pair, ")")
        }
    }

    /// A loop or a block `if`. It stays on one line only with one short block.
    fn block_form(&mut self, pair: &Pair) -> Doc {
        let words: Vec<Pair> = pair.clone().into_inner().collect();
        let nests =
            |block: Pair| matches!(innermost(&block).as_rule(), Rule::conditional | Rule::for_loop | Rule::while_loop);
        let is_short = maybe(pair, Rule::ELSE).is_none() && !all(pair, Rule::block).any(nests);
        let (gap, mut parts) = (|| if is_short { SPACE } else { Doc::Line }, Vec::new());
        for (index, part) in words.iter().enumerate() {
            parts.extend(match part.as_rule() {
                Rule::IF if index > 0 => docs![" if "],
                Rule::IF | Rule::FOR | Rule::WHILE => docs![self.spelling(part), " "],
                Rule::IN => docs![" in "],
                Rule::DO => docs![" do"],
                Rule::ELSE => docs![gap(), "else"],
                Rule::ENDIF => docs![gap(), "endif"],
                Rule::ENDFOR => docs![gap(), "endfor"],
                Rule::ENDWHILE => docs![gap(), "endwhile"],
                Rule::block | Rule::empty_block => {
                    let steps = (part.as_rule() == Rule::block).then(|| docs![gap(), self.node(part)]);
                    docs![Doc::Indent(docs![steps, self.comments_before(self.start(&words[index + 1]), true)])]
                }
                _ => docs![self.node(part)],
            });
        }
        group(parts)
    }

    fn conditional(&mut self, pair: &Pair) -> Doc {
        let is_chain = all(pair, Rule::THEN).count() > 1;
        let mut parts = Vec::new();
        let mut previous = Rule::IF;
        for part in pair.clone().into_inner() {
            let follows = std::mem::replace(&mut previous, part.as_rule());
            parts.extend(match part.as_rule() {
                Rule::IF => docs![if parts.is_empty() { "if " } else { " if " }],
                Rule::ELSE => docs![
                    self.comments_before(self.start(&part), false),
                    if is_chain { Doc::Line } else { SPACE },
                    "else"
                ],
                Rule::THEN => docs![" then"],
                Rule::expression if follows == Rule::IF => docs![self.node(&part)],
                _ => docs![self.indented(&part, true)],
            });
        }
        group(parts)
    }
}
