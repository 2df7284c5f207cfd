//! Writes a file in the one style. It works on the parse tree, which still has every parenthesis and spelling.

mod expressions;

use super::page::{Doc, NOTHING, SPACE, docs, group, joined};
use super::*;
use std::collections::VecDeque;
use std::ops::Range;

struct Formatter<'a> {
    text: &'a str,
    /// The words like `endif` that the file binds as names.
    named: Vec<&'static str>,
    /// Where the item being written starts.
    base: usize,
    /// Those not yet written, in order.
    comments: VecDeque<Range<usize>>,
}

/// The text has to be free of syntax errors.
pub fn format(text: &str) -> String {
    let start = shebang_length(text);
    let mut named = Vec::new();
    let (source, text) = (text, &*disambiguate(text, &mut named));
    let (mut items, mut strings, mut offset) = (Vec::new(), Vec::new(), skip_gap(text, start));
    while offset < text.len() {
        let item = item_at(text, offset);
        let literals = item
            .clone()
            .into_inner()
            .flatten()
            .filter(|pair| matches!(pair.as_rule(), Rule::string | Rule::raw_string));
        strings.extend(literals.map(|string| offset + string.as_span().start()..offset + string.as_span().end()));
        let end = skip_gap(text, offset + item.as_span().end());
        items.push((offset, item));
        offset = skip_gap(text, end + usize::from(text[end..].starts_with(';')));
    }
    let mut formatter = Formatter { text: source, named, base: 0, comments: comments(source, start, &strings) };
    let mut parts = docs![source[..start].trim_end()];
    for (index, (base, item)) in items.iter().enumerate() {
        formatter.base = *base;
        let next = items.get(index + 1).map(|(next, _)| &text[*next..]);
        let needs_semicolon = match item.as_rule() {
            Rule::import => true,
            Rule::expression => next.is_some() && !formatter.needs_no_semicolon(item),
            // It would continue a constant's value.
            rule => rule == Rule::constant && next.is_some_and(|next| next.starts_with('-')),
        };
        parts.extend(docs![
            formatter.own_line(item, true),
            formatter.node(item),
            if needs_semicolon { ";" } else { "" }
        ]);
    }
    parts.push(formatter.comments_before(text.len(), true));
    Doc::from(parts).lay_out()
}

fn comments(text: &str, mut offset: usize, strings: &[Range<usize>]) -> VecDeque<Range<usize>> {
    let (mut found, mut strings) = (VecDeque::new(), strings.iter().peekable());
    while let Some(start) = text[offset..].find("//").map(|at| offset + at) {
        while strings.next_if(|string| string.end <= start).is_some() {}
        offset = match strings.peek().filter(|string| string.contains(&start)) {
            Some(string) => string.end,
            None => {
                let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
                found.push_back(start..end);
                end
            }
        };
    }
    found
}

impl<'a> Formatter<'a> {
    fn spelling(&self, pair: &Pair) -> &'a str {
        &self.text[self.start(pair)..self.base + pair.as_span().end()]
    }

    /// Whether a step is a loop or a block `if`, whose last word ends it.
    fn needs_no_semicolon(&self, step: &Pair) -> bool {
        let closing = expressions::innermost(step).into_inner().next_back().map(|last| last.as_rule());
        matches!(closing, Some(Rule::ENDIF | Rule::ENDFOR | Rule::ENDWHILE))
            && !self.named.iter().any(|word| word.starts_with("end"))
    }

    fn start(&self, pair: &Pair) -> usize {
        self.base + pair.as_span().start()
    }

    fn line_ends_before(&self, offset: usize) -> usize {
        self.text[self.text[..offset].trim_end().len()..offset].matches('\n').count()
    }

    fn comments_before(&mut self, offset: usize, keeps_gaps: bool) -> Doc {
        let mut parts = Vec::new();
        while let Some(comment) = self.comments.pop_front_if(|comment| comment.start < offset) {
            let line_ends = self.line_ends_before(comment.start);
            parts.extend((line_ends > 1 && (keeps_gaps || !parts.is_empty())).then_some(Doc::EmptyLine));
            parts.push(Doc::Comment(line_ends == 0, self.text[comment].trim_end().into()));
        }
        parts.into()
    }

    /// Starts a line for a definition, a step or a case. One empty line before it is kept, unless it is the first.
    fn own_line(&mut self, pair: &Pair, keeps_gap: bool) -> Doc {
        let has_comments = self.comments.front().is_some_and(|comment| comment.start < self.start(pair));
        let has_gap = (keeps_gap || has_comments) && self.line_ends_before(self.start(pair)) > 1;
        docs![self.comments_before(self.start(pair), keeps_gap), if has_gap { Doc::EmptyLine } else { Doc::Line }]
            .into()
    }

    /// The comments before the word or the bracket that closes a form.
    fn closing_comments(&mut self, pair: &Pair) -> Doc {
        self.comments_before(self.base + pair.as_span().end(), true)
    }

    fn child(&mut self, pair: &Pair, rule: Rule) -> Doc {
        self.prefixed("", pair, rule)
    }

    fn prefixed(&mut self, prefix: &str, pair: &Pair, rule: Rule) -> Doc {
        maybe(pair, rule).map(|child| docs![prefix, self.node(&child)]).into()
    }

    fn children(&mut self, pair: &Pair) -> Vec<Doc> {
        pair.clone().into_inner().map(|child| self.node(&child)).collect()
    }

    fn node(&mut self, pair: &Pair) -> Doc {
        docs![self.comments_before(self.start(pair), false), self.bare(pair)].into()
    }

    fn bare(&mut self, pair: &Pair) -> Vec<Doc> {
        let commas = || docs![", "];
        match pair.as_rule() {
            Rule::import => docs![
                "import ",
                self.child(pair, Rule::path),
                self.prefixed(" as ", pair, Rule::name),
                self.child(pair, Rule::import_names)
            ],
            Rule::import_names | Rule::implemented | Rule::extended => {
                docs![" ", self.spelling(&only(pair.clone())), " ", joined(self.children(pair).split_off(1), commas)]
            }
            Rule::changing_function => docs!["var ", self.child(pair, Rule::function)],
            Rule::requirement if maybe(pair, Rule::block).is_none() => docs![self.heading(pair)],
            Rule::interface => self.container(pair, "Interface ", "endinterface"),
            Rule::extension => self.container(pair, "Extend ", "endextend"),
            Rule::function | Rule::lambda | Rule::extern_function | Rule::requirement => docs![self.function(pair)],
            Rule::signature => {
                docs![
                    self.child(pair, Rule::type_parameters),
                    self.child(pair, Rule::parameters),
                    self.prefixed(" ", pair, Rule::type_name)
                ]
            }
            Rule::type_parameters | Rule::type_arguments => docs!["<", joined(self.children(pair), commas), ">"],
            Rule::type_parameter => {
                let mut parts = self.children(pair);
                docs![parts.remove(0), if parts.is_empty() { "" } else { ": " }, joined(parts, || docs![" + "])]
            }
            Rule::parameter => docs![self.named_value(pair)],
            Rule::extern_type => docs![self.extern_type(pair)],
            Rule::host_binding | Rule::host_class => docs![joined(self.children(pair), || docs![" "])],
            Rule::constant => docs!["const ", self.named_value(pair)],
            Rule::field | Rule::module_constant | Rule::binding => {
                docs![if maybe(pair, Rule::VAR).is_some() { "var " } else { "let " }, self.named_value(pair), " in"]
            }
            Rule::alias => {
                docs![
                    "type ",
                    self.child(pair, Rule::name),
                    self.child(pair, Rule::type_parameters),
                    self.prefixed(" = ", pair, Rule::type_name)
                ]
            }
            Rule::enumeration => self.container(pair, "Enum ", "endenum"),
            Rule::class => self.container(pair, "Class ", "endclass"),
            Rule::module => self.container(pair, "Mod ", "endmod"),
            Rule::parameters | Rule::tuple_pattern | Rule::tuple_type | Rule::group => {
                docs![self.bracketed("(", pair, ")")]
            }
            Rule::list | Rule::list_pattern => docs![self.bracketed("[", pair, "]")],
            Rule::spread | Rule::rest_pattern => docs!["..", self.children(pair)],
            Rule::negative => docs!["-", self.children(pair)],
            Rule::pattern => {
                docs![group(docs![Doc::Indent(docs![joined(self.children(pair), || docs![SPACE, "| "])])])]
            }
            Rule::alternative => docs![joined(self.children(pair), || docs![": "])],
            Rule::named_type if maybe(pair, Rule::type_name).is_some() => {
                let mut parts = self.children(pair);
                docs![parts.remove(0), "<", joined(parts, commas), ">"]
            }
            Rule::function_type => {
                let mut parts: Vec<Doc> = all(pair, Rule::type_name).map(|part| self.node(&part)).collect();
                let result = parts.split_off(parts.len() - 1);
                docs!["fun(", joined(parts, commas), ") ", result]
            }
            Rule::variant | Rule::named_pattern | Rule::named_type | Rule::type_name => self.children(pair),
            Rule::truth | Rule::NULL => docs![&*pair.as_str().to_uppercase()],
            _ => self.expression_part(pair).unwrap_or_else(|| docs![self.spelling(pair)]),
        }
    }

    /// What follows `let` or `const`.
    fn named_value(&mut self, pair: &Pair) -> Doc {
        let name = docs![
            self.child(pair, Rule::function),
            self.child(pair, Rule::name),
            self.child(pair, Rule::pattern),
            self.prefixed(": ", pair, Rule::type_name)
        ];
        let value = maybe(pair, Rule::expression).map(|value| match expressions::starts_with_keyword(&value) {
            true => docs![" =", group(docs![Doc::Indent(docs![SPACE, self.node(&value)])])],
            false => docs![" = ", self.node(&value)],
        });
        docs![name, value].into()
    }

    fn heading(&mut self, pair: &Pair) -> Doc {
        let modifier =
            maybe(pair, Rule::EXTERN).or_else(|| maybe(pair, Rule::VAR)).map(|word| docs![self.spelling(&word), " "]);
        docs![modifier, "fun", self.prefixed(" ", pair, Rule::word), self.child(pair, Rule::signature)].into()
    }

    fn function(&mut self, pair: &Pair) -> Doc {
        let heading = docs![self.heading(pair), ":"];
        let mut body: Vec<Doc> = all(pair, Rule::host_binding)
            .flat_map(|binding| [self.own_line(&binding, false), self.node(&binding)])
            .collect();
        if let Some(block) = maybe(pair, Rule::block) {
            let is_fallback = maybe(pair, Rule::ELSE).is_some();
            body.extend(docs![is_fallback.then(|| docs![Doc::Line, "else"]), self.indented(&block, is_fallback)]);
        }
        group(docs![heading, Doc::Indent(docs![body, self.closing_comments(pair)]), SPACE, "endfun"])
    }

    fn extern_type(&mut self, pair: &Pair) -> Doc {
        let heading = docs!["extern type ", self.child(pair, Rule::name), ":"];
        let mut body: Vec<Doc> =
            all(pair, Rule::host_class).flat_map(|host| [self.own_line(&host, false), self.node(&host)]).collect();
        if let Some(word) = maybe(pair, Rule::ELSE) {
            let opening = if all(pair, Rule::TYPE).count() > 1 { "else type " } else { "else " };
            body.extend(docs![self.own_line(&word, false), self.prefixed(opening, pair, Rule::type_name)]);
        }
        group(docs![heading, Doc::Indent(docs![body, self.closing_comments(pair)]), SPACE, "endtype"])
    }

    /// A block after a word: on the same line if it fits, else below.
    fn indented(&mut self, block: &Pair, is_own_group: bool) -> Doc {
        let is_enclosed = is_own_group && expressions::innermost(block).as_rule() == Rule::group;
        if is_enclosed {
            return docs![" ", self.node(block)].into();
        }
        let parts = docs![SPACE, self.node(block)];
        if is_own_group { group(docs![Doc::Indent(parts)]) } else { parts.into() }
    }

    fn container(&mut self, pair: &Pair, opening: &str, closing: &str) -> Vec<Doc> {
        let heading = docs![
            opening,
            self.child(pair, Rule::name),
            self.child(pair, Rule::path),
            self.child(pair, Rule::type_parameters),
            self.prefixed(" extends ", pair, Rule::type_name),
            self.child(pair, Rule::extended),
            self.child(pair, Rule::implemented),
            " as"
        ];
        let members: Vec<Pair> =
            pair.clone().into_inner().skip_while(|part| part.as_rule() != Rule::AS).skip(1).collect();
        let members = &members[..members.len() - 1];
        let is_plain =
            members.iter().all(|member| member.as_rule() == Rule::variant && maybe(member, Rule::parameters).is_none());
        let mut body = Vec::new();
        for (index, member) in members.iter().enumerate() {
            let start = if is_plain { SPACE } else { self.own_line(member, index > 0) };
            body.extend(docs![start, self.node(member), if member.as_rule() == Rule::import { ";" } else { "" }]);
        }
        docs![group(docs![heading, Doc::Indent(docs![body, self.closing_comments(pair)]), SPACE, closing])]
    }

    fn bracketed(&mut self, open: &str, pair: &Pair, close: &str) -> Doc {
        // A table of short values fills its lines.
        let is_table =
            pair.as_rule() == Rule::list && pair.clone().into_inner().all(|item| expressions::is_scalar(&item));
        let items = self.children(pair);
        let items = (!items.is_empty())
            .then(|| docs![NOTHING, joined(items, || docs![",", if is_table { group(docs![SPACE]) } else { SPACE }])]);
        self.enclosed(open, items, pair, close)
    }

    fn enclosed(&mut self, open: &str, items: Option<Vec<Doc>>, pair: &Pair, close: &str) -> Doc {
        let end = items.is_some().then(|| docs![NOTHING]);
        group(docs![open, Doc::Indent(docs![items, self.closing_comments(pair)]), end, close])
    }
}
