//! Reads patterns and the names of types.

use super::*;

impl Reader<'_> {
    pub(super) fn push_pattern(&mut self, kind: PatternKind, span: Span) -> PatternId {
        self.ast.patterns.push(Pattern { kind, span, is_var: false })
    }

    pub(super) fn variable(&mut self, word: &Pair) -> PatternId {
        let Name { text, span } = self.name(word);
        self.push_pattern(if &*text == "_" { PatternKind::Wildcard } else { PatternKind::Bind(text) }, span)
    }

    /// After `let` and in a parameter, an outermost `: Type` declares a type and tests nothing.
    pub(super) fn annotated_pattern(&mut self, pair: Pair) -> Parameter {
        let pattern = self.pattern(pair);
        match &self.ast[pattern].kind {
            PatternKind::Typed(inner, annotation) => {
                Parameter { pattern: *inner, annotation: Some(annotation.clone()), default: None }
            }
            _ => Parameter { pattern, annotation: None, default: None },
        }
    }

    pub(super) fn pattern(&mut self, pair: Pair) -> PatternId {
        let alternatives: Vec<PatternId> = pair.into_inner().map(|alternative| self.alternative(alternative)).collect();
        let [first, .., last] = alternatives[..] else { return alternatives[0] };
        let span = self.ast[first].span.to(self.ast[last].span);
        self.push_pattern(PatternKind::Either(alternatives), span)
    }

    fn alternative(&mut self, pair: Pair) -> PatternId {
        let annotation = self.annotation(&pair);
        let inner = self.simple_pattern(only(pair));
        let Some(annotation) = annotation else { return inner };
        let span = self.ast[inner].span.to(annotation.span);
        self.push_pattern(PatternKind::Typed(inner, annotation), span)
    }

    fn simple_pattern(&mut self, pair: Pair) -> PatternId {
        let mut span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::named_pattern => {
                let (written, fields) = (one(&pair, Rule::path), maybe(&pair, Rule::tuple_pattern));
                let path = self.path(written.clone());
                if path.qualifiers.is_empty() && fields.is_none() && !path.name.is_capital() {
                    return self.variable(&written);
                }
                span = span.to(self.span(fields.as_ref().unwrap_or(&written)));
                PatternKind::Variant { path, fields: fields.map(|fields| self.patterns(&fields)).unwrap_or_default() }
            }
            Rule::tuple_pattern => match self.patterns(&pair) {
                items if items.len() == 1 => return items[0],
                items => PatternKind::Tuple(items),
            },
            Rule::list_pattern => PatternKind::List {
                items: self.patterns(&pair),
                rest: maybe(&pair, Rule::rest_pattern).map(|rest| match maybe(&rest, Rule::name) {
                    Some(name) => self.variable(&name),
                    None => self.push_pattern(PatternKind::Wildcard, self.span(&rest)),
                }),
            },
            _ => PatternKind::Literal(self.literal(pair)),
        };
        self.push_pattern(kind, span)
    }

    fn patterns(&mut self, pair: &Pair) -> Vec<PatternId> {
        all(pair, Rule::pattern).map(|item| self.pattern(item)).collect()
    }

    pub(super) fn annotation(&self, pair: &Pair) -> Option<TypeName> {
        maybe(pair, Rule::type_name).map(|written| self.type_name(written))
    }

    pub(super) fn type_name(&self, pair: Pair) -> TypeName {
        let pair = only(pair);
        let mut span = self.span(&pair);
        let mut parts: Vec<TypeName> = all(&pair, Rule::type_name).map(|part| self.type_name(part)).collect();
        let kind = match pair.as_rule() {
            Rule::named_type => {
                let path = self.path(one(&pair, Rule::path));
                if parts.is_empty() {
                    span = path.span();
                }
                TypeNameKind::Named(path, parts)
            }
            Rule::tuple_type if parts.len() == 1 => return parts.remove(0),
            Rule::tuple_type => TypeNameKind::Tuple(parts),
            _ => {
                span = parts.last().map_or(span, |result| span.to(result.span));
                TypeNameKind::Function(parts)
            }
        };
        TypeName { kind, span }
    }
}
