//! Reads `if`, the loops, and the ways of leaving early.

use super::*;

impl Reader<'_> {
    pub(super) fn conditional(&mut self, pair: &Pair) -> ExprId {
        let is_code = |part: &Pair| matches!(part.as_rule(), Rule::expression | Rule::block | Rule::empty_block);
        let mut parts: Vec<ExprId> = pair.clone().into_inner().filter(is_code).map(|part| self.code(part)).collect();
        let (span, otherwise) = (self.span(pair), (parts.len() % 2 == 1).then(|| parts.pop()).flatten());
        let branches = parts.chunks(2).map(|branch| (branch[0], branch[1])).collect();
        match (otherwise, maybe(pair, Rule::ENDIF)) {
            (Some(otherwise), None) => {
                self.warn_of_running_let(otherwise);
                self.push(ExprKind::If { branches, otherwise }, span.to(self.span_of(otherwise)))
            }
            (Some(otherwise), Some(_)) => self.push(ExprKind::If { branches, otherwise }, span),
            (None, _) => {
                let otherwise = self.null(span);
                let expr = self.push(ExprKind::If { branches, otherwise }, span);
                self.discard_branches(expr);
                expr
            }
        }
    }

    pub(super) fn loop_or_exit(&mut self, pair: &Pair) -> ExprId {
        let mut span = self.span(pair);
        let pattern = maybe(pair, Rule::pattern).map(|pattern| self.pattern(pattern));
        let head = maybe(pair, Rule::expression).map(|head| self.expression(head));
        let body = maybe(pair, Rule::block).or_else(|| maybe(pair, Rule::empty_block)).map(|body| self.code(body));
        body.into_iter().for_each(|body| self.discard(body));
        let kind = match (pattern, head, body) {
            (Some(pattern), Some(items), Some(body)) => ExprKind::For { pattern, items, body },
            (_, Some(condition), Some(body)) => ExprKind::While { condition, body },
            (_, Some(value), None) => {
                span = span.to(self.span_of(value));
                ExprKind::Return(value)
            }
            (_, None, _) => {
                let word = only(pair.clone());
                span = self.span(&word);
                match word.as_rule() {
                    Rule::BREAK => ExprKind::Break,
                    Rule::CONTINUE => ExprKind::Continue,
                    _ => ExprKind::Return(self.null(span)),
                }
            }
        };
        self.push(kind, span)
    }

    fn code(&mut self, pair: Pair) -> ExprId {
        match pair.as_rule() {
            Rule::expression => self.expression(pair),
            Rule::block => self.block(pair),
            _ => self.null(self.span(&pair)),
        }
    }

    fn null(&mut self, span: Span) -> ExprId {
        self.push(ExprKind::Literal(Literal::Null), span)
    }

    /// The branches of a block `if` whose value is not used need no common type.
    pub(super) fn discard_block_ifs(&mut self, steps: &[Step]) {
        for step in steps {
            if let Step::Run(expr) = step {
                self.discard(*expr);
            }
        }
    }

    fn discard(&mut self, expr: ExprId) {
        match self.ast[expr].kind {
            ExprKind::Block { last, .. } => self.discard(last),
            ExprKind::If { otherwise, .. }
                if self.is_block_if(expr, otherwise) && self.span_of(otherwise) != self.span_of(expr) =>
            {
                self.discard_branches(expr)
            }
            _ => {}
        }
    }

    pub(super) fn is_block_if(&self, expr: ExprId, otherwise: ExprId) -> bool {
        let (whole, last) = (self.span_of(expr), self.span_of(otherwise));
        whole == last
            || self.source.text[last.end as usize..whole.end as usize].trim_end_matches([')', ' ']).ends_with("endif")
    }

    fn discard_branches(&mut self, expr: ExprId) {
        let ExprKind::If { branches, otherwise } = &self.ast[expr].kind else { return };
        let (mut branches, mut otherwise) = (branches.clone(), *otherwise);
        for branch in branches.iter_mut().map(|branch| &mut branch.1).chain([&mut otherwise]) {
            self.discard(*branch);
            let span = self.span_of(*branch);
            let last = self.null(span);
            *branch = self.push(ExprKind::Block { steps: vec![Step::Run(*branch)], last }, span);
        }
        self.ast[expr].kind = ExprKind::If { branches, otherwise };
    }

    pub(super) fn make_assignable(&mut self, pattern: PatternId) {
        let span = self.ast[pattern].span;
        // Its parts were read just before it, and an annotation just after.
        let ids =
            (0..self.ast.patterns.next_id().index()).rev().map(|index| PatternId::new(pattern.unit, index as u32));
        let parts: Vec<PatternId> = ids.take_while(|&id| self.ast[id].span.start >= span.start).collect();
        parts.into_iter().for_each(|id| self.ast[id].is_var = true);
    }
}
