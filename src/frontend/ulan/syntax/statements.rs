//! Blocks, by their indentation, and the statements in them.

use super::*;

/// The deepest nesting of blocks and expressions.
const DEEPEST: usize = 500;

impl Parser<'_> {
    pub(super) fn module(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        while let Some(first) = self.lines.first() {
            if !statements.is_empty() {
                self.misaligned(first.span);
            }
            statements.extend(self.block_at(first.indentation));
        }
        statements
    }

    fn misaligned(&mut self, line: Span) {
        let fault = Diagnostic::error("this line is not indented like any block above it").at(line);
        self.diagnostics.push(fault.help("only `if`, `else`, `while`, `for` and `Define` open a block"));
    }

    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= DEEPEST {
            let here = self.span(self.at, self.at);
            return Err(Diagnostic::error(format!("this is nested more than {DEEPEST} levels deep")).at(here));
        }
        self.depth += 1;
        let outcome = read(self);
        self.depth -= 1;
        outcome
    }

    /// Moves to the next line if its indentation passes a test.
    pub(super) fn next_line(&mut self, test: impl Fn(usize) -> bool) -> Option<&Line> {
        let (line, rest) = self.lines.split_first().filter(|(line, _)| test(line.indentation))?;
        (self.lines, self.at, self.end, self.links) = (rest, line.span.start as usize, line.span.end as usize, 0);
        Some(line)
    }

    fn block_at(&mut self, indentation: usize) -> Vec<Statement> {
        let mut statements = Vec::new();
        while self.next_line(|own| own == indentation).is_some() {
            match self.statement(indentation) {
                Ok(statement) => statements.extend(statement),
                Err(fault) => {
                    self.diagnostics.push(fault);
                    self.skip_block(indentation);
                    while self.next_else(indentation) {
                        self.skip_block(indentation);
                    }
                }
            }
            if let Some(deeper) = self.lines.first().filter(|line| line.indentation > indentation) {
                self.misaligned(deeper.span);
                self.skip_block(indentation);
            }
        }
        statements
    }

    fn skip_block(&mut self, outer: usize) {
        while self.next_line(|own| own > outer).is_some() {}
    }

    /// The block below the current line, which must have been read to its end.
    pub(super) fn block(&mut self, outer: usize) -> Parsed<Vec<Statement>> {
        if self.rest() == ":" {
            return Err(self.expected("the end of the line").help("indentation alone opens a block: remove the `:`"));
        }
        self.end_line()?;
        match self.lines.first().filter(|line| line.indentation > outer) {
            Some(first) => self.nested(|this| Ok(this.block_at(first.indentation))),
            None => {
                Err(Diagnostic::error("expected an indented block below this line").at(self.span(self.end, self.end)))
            }
        }
    }

    fn end_line(&mut self) -> Parsed<()> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected("an operator or the end of the line")) }
    }

    fn next_else(&mut self, indentation: usize) -> bool {
        let before = (self.lines, self.at, self.end);
        let is_else = self.next_line(|own| own == indentation).is_some() && self.eat("else");
        if !is_else {
            (self.lines, self.at, self.end) = before;
        }
        is_else
    }

    fn statement(&mut self, indentation: usize) -> Parsed<Option<Statement>> {
        let line = self.span(self.at, self.end);
        let statement = if self.syntax_use().is_some_and(|found| found.end == self.end) {
            Statement::Expression(self.expression()?)
        } else if self.eat("define") {
            if self.depth > 0 {
                return Err(Diagnostic::error("`Define` is allowed only outside all blocks").at(line));
            }
            return self.definition(line, indentation);
        } else if self.eat("if") {
            return self.branches(line, indentation).map(Some);
        } else if self.eat("while") {
            return Ok(Some(Statement::While(self.expression()?, self.block(indentation)?)));
        } else if self.eat("for") {
            return Ok(Some(Statement::For(self.generator(Self::expression)?, self.block(indentation)?)));
        } else if self.eat("break") {
            Statement::Break(line)
        } else if self.eat("return") {
            Statement::Return(line, if self.rest().is_empty() { None } else { Some(self.expression()?) })
        } else if self.sees("else") {
            return Err(Diagnostic::error("this `else` follows no `if` of the same indentation").at(line));
        } else if lines::is_header(self.text, &Line { indentation, span: line }) {
            return Err(Diagnostic::error("a header must stand above all code").at(line));
        } else if let Some(declaration) = self.take(Rule::declaration) {
            Statement::Declare(self.single(&declaration.child(Rule::parameter))?, self.expression()?)
        } else {
            Statement::Expression(self.expression()?)
        };
        self.end_line().map(|()| Some(statement))
    }

    fn branches(&mut self, span: Span, indentation: usize) -> Parsed<Statement> {
        let mut branches = Vec::new();
        loop {
            branches.push((self.expression()?, self.block(indentation)?));
            if !self.next_else(indentation) {
                return Ok(Statement::If { span, branches, otherwise: Vec::new() });
            } else if !self.eat("if") {
                return Ok(Statement::If { span, branches, otherwise: self.block(indentation)? });
            }
        }
    }

    /// What follows a `for`.
    pub(super) fn generator(&mut self, source: fn(&mut Self) -> Parsed<Expression>) -> Parsed<Generator> {
        let start = self.start();
        let Some(head) = self.take(Rule::loop_head) else {
            return Err(self.expected("`NAME in` or `[NAME, …] in`"));
        };
        let tuple = head.find(Rule::variables);
        let names = tuple.as_ref().unwrap_or(&head).all(Rule::parameter);
        let variables: Vec<_> = names.map(|name| self.single(&name)).collect::<Parsed<_>>()?;
        let opened = self.start();
        let sources = if tuple.is_some() && self.eat("[") { self.list("]", opened)? } else { vec![source(self)?] };
        let span = self.since(start);
        if variables.len() != sources.len() && (variables.len(), sources.len()) != (2, 1) {
            let fault = Diagnostic::error("a `for` needs one Container for each variable").at(span);
            return Err(fault.help("two variables may also walk one Mapper"));
        }
        Ok(Generator { span, variables, sources })
    }
}
