//! Control flow. Core Erlang has no jumps: a join becomes a `let` where it can, and a local function where not.

use super::doubles::is_arithmetic;
use super::function::{Emitter, Facts, location};
use super::syntax::{commas, erlang, tuple};
use crate::ir::*;

/// What a jump to a label turns into.
#[derive(Clone, Copy)]
pub enum Exit<'a> {
    /// The arguments are the value of the expression that a `let` binds, in a tuple if `packed`.
    Yield { packed: bool },
    /// A tail call of a local function.
    Apply,
    /// What follows the join, in place: it is only a terminator, or there is only one jump.
    Copy { results: &'a [Var], rest: &'a [Statement], end: &'a Terminator },
}

/// How control can leave the body of a join.
#[derive(Default)]
struct JoinExits {
    /// Other than by a jump to the join's own label, or by failing.
    escapes: bool,
    /// Whether it may hold a local function, which can give only one value.
    has_labels: bool,
    /// The number of jumps to the join's own label.
    jumps: usize,
}

impl JoinExits {
    fn of(body: &Block, own: Label) -> Self {
        let mut exits = Self::default();
        let mut inner = vec![own];
        body.each_block(&mut |block| {
            for statement in &block.statements {
                if let Statement::Join { label, .. } = statement {
                    inner.push(*label);
                }
            }
            match &block.end {
                Terminator::Return(_) | Terminator::TailCall(_) => exits.escapes = true,
                Terminator::Jump { label, .. } if *label == own => exits.jumps += 1,
                Terminator::Jump { label, .. } => exits.escapes |= !inner.contains(label),
                Terminator::Loop { label, .. } => inner.push(*label),
                Terminator::Switch { .. } | Terminator::Fail { .. } | Terminator::Unreachable => {}
            }
        });
        Self { has_labels: inner.len() > 1, ..exits }
    }
}

fn local_name(label: Label, arity: usize) -> String {
    format!("'label{}'/{arity}", label.index())
}

impl<'a> Emitter<'a> {
    pub fn block(&mut self, block: &'a Block) {
        self.nested(self.facts.clone(), &block.statements, &block.end);
    }

    fn nested(&mut self, facts: Facts, statements: &'a [Statement], end: &'a Terminator) {
        let outer = std::mem::replace(&mut self.facts, facts);
        self.out.open_block();
        self.sequence(statements, end);
        self.out.close_block();
        self.facts = outer;
    }

    fn sequence(&mut self, statements: &'a [Statement], end: &'a Terminator) {
        let mut written = 0;
        for (index, statement) in statements.iter().enumerate() {
            match statement {
                Statement::Let { .. } if index < written => {}
                Statement::Let { value, .. } if is_arithmetic(value) => {
                    written = index + self.formula(&statements[index..])
                }
                Statement::Let { target, value } => self.define(*target, value),
                Statement::If { condition, when, then } => self.branch(condition, *when, then),
                Statement::Join { label, results, body } => {
                    let rest = &statements[index + 1..];
                    let is_short =
                        matches!(end, Terminator::Return(_) | Terminator::TailCall(_) | Terminator::Jump { .. });
                    let exits = JoinExits::of(body, *label);
                    if (rest.is_empty() && is_short) || (exits.escapes && exits.jumps == 1 && !exits.has_labels) {
                        self.exits.insert(*label, Exit::Copy { results, rest, end });
                        return self.sequence(&body.statements, &body.end);
                    }
                    if exits.escapes {
                        self.local_function(*label, results, rest, end);
                        return self.sequence(&body.statements, &body.end);
                    }
                    self.bind_join(
                        *label,
                        results,
                        body,
                        results.len() != 1 && (results.is_empty() || exits.has_labels),
                    );
                }
            }
        }
        self.terminator(end);
    }

    /// `case C of <'true'> when 'true' -> THEN <'false'> when 'true' ->`, around the rest of the block.
    fn branch(&mut self, condition: &Operand, when: bool, then: &'a Block) {
        let tested = condition.as_var().and_then(|var| self.emptiness.get(&var).copied());
        let list = tested.filter(|list| !self.facts.opened.contains_key(list));
        let subject = self.value(&list.map_or_else(|| condition.clone(), Operand::Var));
        self.out.line(format!("case {subject} of"));
        let clause = |emitter: &mut Self, truth: bool| {
            let pattern = match list {
                Some(_) if truth => "[]".to_owned(),
                Some(list) => emitter.pattern(list, None),
                None => format!("'{truth}'"),
            };
            emitter.out.line(format!("<{pattern}> when 'true' ->"));
        };
        let before = self.facts.clone();
        clause(self, when);
        self.block(then);
        self.facts = before;
        clause(self, !when);
        self.out.leave_case_open();
    }

    /// `let <A, B> = BODY in`
    fn bind_join(&mut self, label: Label, results: &[Var], body: &'a Block, packed: bool) {
        let names = self.names(results);
        let bound = if packed { self.temporary() } else { commas(&names) };
        self.exits.insert(label, Exit::Yield { packed });
        let outer = self.wanted_values.replace(if packed { 1 } else { results.len() });
        self.out.line(format!("let <{bound}> ="));
        self.block(body);
        self.out.line("in");
        self.wanted_values = outer;
        self.facts.stored_site = None;
        if packed && !results.is_empty() {
            self.out.line(format!("case {bound} of <{}> when 'true' ->", tuple(names)));
            self.out.leave_case_open();
        }
    }

    /// `letrec 'label0'/1 = fun (A) -> … in`. erlc passes it what it uses from outside, and allocates no closure.
    fn local_function(&mut self, label: Label, parameters: &[Var], statements: &'a [Statement], end: &'a Terminator) {
        self.exits.insert(label, Exit::Apply);
        self.out.line(format!(
            "letrec {} = fun ({}) ->",
            local_name(label, parameters.len()),
            commas(self.names(parameters))
        ));
        // The parts of opened values would be further arguments, of which there can be only so many.
        self.nested(Facts::default(), statements, end);
        self.out.line("in");
    }

    fn terminator(&mut self, end: &'a Terminator) {
        let expression = match end {
            Terminator::Return(value) => self.value(value),
            Terminator::TailCall(call) => self.call(call, None),
            Terminator::Jump { label, arguments } => return self.jump(*label, arguments),
            Terminator::Loop { label, parameters, initial, body } => {
                self.local_function(*label, parameters, &body.statements, &body.end);
                return self.jump(*label, initial);
            }
            Terminator::Switch { value, arms, default } => return self.switch(value, arms, default.as_deref()),
            Terminator::Fail { message, site } => {
                let reason = tuple(["'ted_error'".to_owned(), self.value(message), self.value(site)]);
                self.raise(&reason, location(site))
            }
            Terminator::Unreachable => self.raise("'unreachable'", None),
        };
        self.out.line(expression);
    }

    fn raise(&self, reason: &str, at: Option<Location>) -> String {
        let error = self.at(&erlang("error", [reason]), at);
        match self.wanted_values {
            Some(count) if count > 1 => format!("do {error} <{}>", commas(vec!["'nil'"; count])),
            _ => error,
        }
    }

    fn jump(&mut self, label: Label, arguments: &[Operand]) {
        let values = self.values(arguments);
        match self.exits[&label] {
            Exit::Yield { packed: true } => self.out.line(tuple(values)),
            Exit::Yield { packed: false } if values.len() == 1 => self.out.line(&values[0]),
            Exit::Yield { packed: false } => self.out.line(format!("<{}>", commas(values))),
            Exit::Apply => {
                let apply = format!("apply {}({})", local_name(label, values.len()), commas(values));
                // Outside tail position this leaves a second frame of the same function, which traces are to skip.
                self.out.line(if self.wanted_values.is_some() { self.at(&apply, None) } else { apply });
            }
            Exit::Copy { results, rest, end } => {
                for (&result, value) in results.iter().zip(values) {
                    self.aliases[result] = Some(value);
                }
                self.sequence(rest, end);
            }
        }
    }

    /// `case V of <{'Circle', T1}> when 'true' -> … <'Empty'> when 'true' -> … end`
    fn switch(&mut self, value: &Operand, arms: &'a [(VariantId, Block)], default: Option<&'a Block>) {
        let var = value.as_var().expect("no constant has a data type");
        self.out.line(format!("case {} of", self.name(var)));
        for (variant, arm) in arms {
            let before = self.facts.clone();
            let pattern = self.pattern(var, Some(*variant));
            self.out.line(format!("<{pattern}> when 'true' ->"));
            self.block(arm);
            self.facts = before;
        }
        if default.is_some() || arms.is_empty() {
            let other = self.temporary();
            self.out.line(format!("<{other}> when 'true' ->"));
            match default {
                Some(default) => self.block(default),
                None => self.terminator(&Terminator::Unreachable),
            }
        }
        self.out.line("end");
    }
}
