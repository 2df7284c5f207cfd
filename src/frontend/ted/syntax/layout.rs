//! Warns where indentation says one thing and the grammar another.

use super::*;

impl Reader<'_> {
    /// The width of the blanks that start the line of `offset`.
    pub(super) fn indentation(&self, offset: u32) -> usize {
        let line = &self.source.text[self.source.line_start(self.source.line(offset)) as usize..];
        line.chars().take_while(|c| c.is_whitespace() && *c != '\n').map(|c| if c == '\t' { 4 } else { 1 }).sum()
    }

    pub(super) fn starts_line(&self, offset: u32) -> bool {
        let before = self.source.text[..offset as usize].trim_end_matches(|c: char| c.is_whitespace() && c != '\n');
        before.is_empty() || before.ends_with('\n')
    }

    /// Where the keyword stands that was written last before `offset`.
    fn keyword_before(&self, keyword: &str, offset: u32) -> u32 {
        self.source.text[..offset as usize].rfind(keyword).map_or(offset, |found| found as u32)
    }

    fn step_start(&self, step: &Step) -> u32 {
        match step {
            Step::Run(expr) => self.span_of(*expr).start,
            Step::Let { binding, .. } => {
                let Pattern { span, is_var, .. } = self.ast[binding.pattern];
                self.keyword_before(if is_var { "var" } else { "let" }, span.start)
            }
            Step::LetFun { function, .. } => self.keyword_before("let", self.ast[*function].span.start),
        }
    }

    /// Each step that is run for its effect, with where the next one starts.
    fn neighbours(&self, steps: &[Step], last: Option<ExprId>) -> Vec<(ExprId, u32)> {
        let starts =
            steps.iter().skip(1).map(|step| self.step_start(step)).chain(last.map(|last| self.span_of(last).start));
        let ran = |(step, next): (&Step, u32)| if let Step::Run(expr) = step { Some((*expr, next)) } else { None };
        steps.iter().zip(starts).filter_map(ran).collect()
    }

    fn line_from(&self, offset: u32) -> Span {
        let rest = &self.source.text[offset as usize..];
        Span::new(self.file, offset as usize, offset as usize + rest.find('\n').unwrap_or(rest.len()))
    }

    pub(super) fn warn_of_ended_else(&mut self, steps: &[Step], last: Option<ExprId>) {
        for (expr, next) in self.neighbours(steps, last) {
            let ExprKind::If { otherwise, .. } = self.ast[expr].kind else { continue };
            if self.is_block_if(expr, otherwise) {
                continue;
            }
            let body = self.span_of(otherwise);
            let keyword = self.keyword_before("else", body.start);
            let is_closed =
                self.source.text[body.range()].starts_with('(') && self.source.text[body.range()].ends_with(')');
            let outer = self.indentation(keyword).max(self.indentation(self.span_of(expr).start));
            if !is_closed && self.starts_line(next) && self.indentation(next) > outer {
                let warning = Diagnostic::warning("this line is indented under an `else` that has ended")
                    .label(self.line_from(next), "this runs whichever branch was taken")
                    .label(
                        Span::new(self.file, keyword as usize, keyword as usize + 4),
                        "the first `;` ends this `else`",
                    );
                self.diagnostics.push(warning.help("to keep the line in the `else`, write `&` in place of that `;`"));
            }
        }
    }

    pub(super) fn warn_of_running_let(&mut self, otherwise: ExprId) {
        let mut block = otherwise;
        while let ExprKind::Block { steps, last } = &self.ast[block].kind
            && let Some(Step::Run(_)) = steps.first()
        {
            block = *last;
        }
        let ExprKind::Block { steps, last } = &self.ast[block].kind else { return };
        let keyword = self.keyword_before("else", self.span_of(otherwise).start);
        let (outer, binding) = (self.indentation(keyword), self.step_start(&steps[0]));
        if binding != self.span_of(block).start || self.source.text[self.span_of(otherwise).range()].starts_with('(') {
            return;
        }
        let is_dedented = |&(before, next): &(ExprId, u32)| {
            let before = self.span_of(before).start;
            let was_inside = self.indentation(before) > outer || self.source.line(before) == self.source.line(keyword);
            was_inside && self.starts_line(next) && self.indentation(next) <= outer
        };
        if let Some((_, next)) = self.neighbours(steps, Some(*last)).into_iter().find(is_dedented) {
            let warning = Diagnostic::warning("this line is still inside the `else`, because a `let` runs on")
                .label(self.line_from(next), "this runs only when the `else` is taken")
                .label(
                    Span::new(self.file, binding as usize, binding as usize + 3),
                    "this `let` runs on over every `;`",
                );
            self.diagnostics
                .push(warning.help("to end it sooner, put the `else` branch in parentheses: `else (let … in …);`"));
        }
    }
}
