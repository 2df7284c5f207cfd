//! Resolves names, checks types and takes derivatives. Leaves definitions, and the steps that the program performs.

use super::ast::{ExprId, ExprKind, Formula, Name, Statement, StatementKind};
use super::derivative::{Differentiator, TooLarge};
use super::operators::{self, Form, OPERATORS, Type};
use super::terms::{Callee, FunctionId, Term, TermId, Terms, VariableId};
use crate::frontend::nesting::deeper;
use crate::source::{Diagnostic, Span};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

pub struct Function {
    pub name: String,
    pub span: Span,
    /// The variables that it reads, itself or through its calls.
    pub reads: BTreeSet<VariableId>,
    /// The body, and then as many of its derivatives as are called.
    pub bodies: Vec<TermId>,
}

pub enum Action {
    Assign(VariableId, TermId),
    Print(TermId, Type),
    PrintText(String),
    Read(VariableId),
    /// The curve is a function without a name, whose `name` is its source text.
    Graph(FunctionId),
}

impl Action {
    /// As the REPL names it.
    pub fn printed_type(&self) -> Option<&'static str> {
        match self {
            Self::Print(_, Type::Number) => Some("number"),
            Self::Print(..) => Some("condition"),
            Self::PrintText(_) => Some("text"),
            Self::Assign(..) | Self::Read(_) | Self::Graph(_) => None,
        }
    }
}

pub struct Step {
    pub action: Action,
    pub span: Span,
}

#[derive(Clone, Copy)]
enum Meaning {
    Variable(VariableId),
    Function(FunctionId),
}

/// All that the statements so far have declared.
#[derive(Default)]
pub struct Definitions {
    pub terms: Terms,
    pub variables: IndexVec<VariableId, String>,
    pub functions: IndexVec<FunctionId, Function>,
    names: FxHashMap<String, (Meaning, Span)>,
    /// The names of earlier entries of the REPL, which a new declaration may hide.
    inherited: BTreeSet<String>,
    differentiator: Differentiator,
}

impl Definitions {
    /// Checks statements that follow those of earlier calls.
    pub fn check(&mut self, statements: &[Rc<Statement>]) -> Result<Vec<Step>, Vec<Diagnostic>> {
        self.inherited = self.names.keys().cloned().collect();
        let mut checker = Checker { known: self, statements, diagnostics: Vec::new(), body: Body::default() };
        let steps = statements.iter().filter_map(|statement| checker.statement(statement)).collect();
        if checker.diagnostics.is_empty() { Ok(steps) } else { Err(checker.diagnostics) }
    }

    /// The functions that have names, in the order of their definitions.
    pub fn named_functions(&self) -> impl Iterator<Item = FunctionId> {
        self.functions.indices().filter(|&id| {
            matches!(self.names.get(&self.functions[id].name), Some((Meaning::Function(named), _)) if *named == id)
        })
    }

    /// Differentiates a term, and the functions that it calls.
    fn derivative(&mut self, term: TermId) -> Result<TermId, TooLarge> {
        let derivative = self.differentiator.derivative(&mut self.terms, term)?;
        while let Some(Callee { function, order }) = self.differentiator.wanted.pop() {
            let bodies = &mut self.functions[function].bodies;
            while bodies.len() <= order {
                bodies.push(self.differentiator.derivative(&mut self.terms, bodies[bodies.len() - 1])?);
            }
        }
        Ok(derivative)
    }
}

/// What is known of the `def` or `graph` being checked.
#[derive(Default)]
struct Body<'a> {
    parameter: Option<&'a str>,
    reads: BTreeSet<VariableId>,
    own_calls: usize,
}

struct Checker<'a> {
    known: &'a mut Definitions,
    statements: &'a [Rc<Statement>],
    diagnostics: Vec<Diagnostic>,
    body: Body<'a>,
}

impl<'a> Checker<'a> {
    fn statement(&mut self, statement: &'a Statement) -> Option<Step> {
        self.body = Body::default();
        let action = match &statement.kind {
            StatementKind::Let(name, value) => {
                let value = self.expect(value, value.root, Type::Number);
                let variable = self.known.variables.push(name.text.clone());
                self.declare(name, Meaning::Variable(variable));
                Action::Assign(variable, value)
            }
            StatementKind::Set(name, value) => {
                let value = self.expect(value, value.root, Type::Number);
                Action::Assign(self.variable(&name.text, name.span)?, value)
            }
            StatementKind::Def { name, parameter, body } => {
                self.declare(name, Meaning::Function(self.known.functions.next_idx()));
                self.function(&name.text, name.span, &parameter.text, body);
                return None;
            }
            StatementKind::Print(value) => match &value.parts[value.root].kind {
                ExprKind::Text(text) => Action::PrintText(text.clone()),
                _ => self.infer(value, value.root).map(|(term, ty)| Action::Print(term, ty))?,
            },
            StatementKind::Read(name) => Action::Read(self.variable(&name.text, name.span)?),
            StatementKind::Graph { curve, label } => Action::Graph(self.function(label, statement.span, "x", curve)),
            StatementKind::Include(_) => unreachable!("includes have been expanded"),
        };
        Some(Step { action, span: statement.span })
    }

    fn function(&mut self, name: &str, span: Span, parameter: &'a str, body: &Formula) -> FunctionId {
        self.body.parameter = Some(parameter);
        let bodies = vec![self.expect(body, body.root, Type::Number)];
        let reads = std::mem::take(&mut self.body.reads);
        self.known.functions.push(Function { name: name.into(), span, reads, bodies })
    }

    fn refuse<T>(&mut self, refusal: Diagnostic) -> Option<T> {
        self.diagnostics.push(refusal);
        None
    }

    fn declare(&mut self, Name { text, span }: &Name, meaning: Meaning) {
        if operators::predefined(text).is_some() {
            let refusal = Diagnostic::error(format!("`{text}` is a predefined function, and cannot be declared again"));
            self.diagnostics.push(refusal.at(*span).help("choose another name"));
        } else if let Some(&(earlier, first)) = self.known.names.get(text)
            && !self.known.inherited.remove(text)
        {
            let help = match (earlier, meaning) {
                _ if first.file != span.file || first == *span => {
                    "modules share their names, and each `include` runs its module anew"
                }
                (Meaning::Variable(_), Meaning::Variable(_)) => "`set` changes the value of a variable",
                _ => "choose another name",
            };
            let refusal = Diagnostic::error(format!("`{text}` is already declared")).at(*span);
            self.diagnostics.push(refusal.label(first, "first declared here").help(help));
        } else {
            self.known.names.insert(text.clone(), (meaning, *span));
        }
    }

    fn variable(&mut self, name: &str, span: Span) -> Option<VariableId> {
        match self.known.names.get(name) {
            Some(&(Meaning::Variable(variable), _)) => Some(variable),
            None if operators::predefined(name).is_none() => self.unknown("variable", name, span),
            _ => self.refuse(
                Diagnostic::error(format!("`{name}` is a function, not a variable"))
                    .at(span)
                    .help(format!("a call looks like `{name}(x)`")),
            ),
        }
    }

    fn unknown<T>(&mut self, what: &str, name: &str, span: Span) -> Option<T> {
        let refusal = Diagnostic::error(format!("there is no {what} `{name}`"));
        let later = self.statements.iter().find_map(|statement| match &statement.kind {
            StatementKind::Let(later, _) | StatementKind::Def { name: later, .. } if later.text == name => Some(later),
            _ => None,
        });
        let predefined = OPERATORS.iter().filter(|row| row.form == Form::Function).map(|row| row.spelling);
        let known = self.known.names.keys().map(String::as_str).chain(self.body.parameter).chain(predefined);
        let refusal = match later {
            Some(later) => refusal.at(span).label(later.span, "it exists only after this line"),
            None => refusal.suggest(span, name, known),
        };
        self.refuse(refusal)
    }

    /// After a fault, any term will do.
    fn expect(&mut self, formula: &Formula, part: ExprId, wanted: Type) -> TermId {
        let Some((term, found)) = deeper(|| self.infer(formula, part)) else { return self.known.terms.number(0.0) };
        if found != wanted {
            let (message, help) = match wanted {
                Type::Number => ("expected a number, but this is a boolean", "`1 if condition else 0` is a number"),
                Type::Boolean => ("expected a boolean, but this is a number", "compare it, as in `x != 0`"),
            };
            self.diagnostics.push(Diagnostic::error(message).at(formula.parts[part].span).help(help));
        }
        term
    }

    fn infer(&mut self, formula: &Formula, part: ExprId) -> Option<(TermId, Type)> {
        let span = formula.parts[part].span;
        let number = match &formula.parts[part].kind {
            ExprKind::Number(number) => self.known.terms.number(*number),
            ExprKind::Text(_) => {
                let refusal = Diagnostic::error("expected a number or a boolean, but this is text").at(span);
                return self.refuse(refusal.help("text can only stand alone, after `print` or `include`"));
            }
            ExprKind::Name(name) if self.body.parameter == Some(name) => self.known.terms.intern(Term::Parameter),
            ExprKind::Name(name) => {
                let variable = self.variable(name, span)?;
                self.body.reads.insert(variable);
                self.known.terms.intern(Term::Variable(variable))
            }
            ExprKind::Call(name, argument) => return self.call(formula, name, *argument),
            ExprKind::Apply(row, operands) => {
                let operands: Vec<_> = operands.iter().map(|&part| self.expect(formula, part, row.operands)).collect();
                return Some((self.known.terms.apply(row, &operands), row.result));
            }
            ExprKind::Conditional { then, condition, otherwise } => {
                let (then, condition) = (self.infer(formula, *then), self.expect(formula, *condition, Type::Boolean));
                let Some((then, ty)) = then else { return deeper(|| self.infer(formula, *otherwise)) };
                let otherwise = self.expect(formula, *otherwise, ty);
                return Some((self.known.terms.conditional(condition, then, otherwise), ty));
            }
            ExprKind::Derivative(operand) => self.derivative(formula, *operand, span)?,
        };
        Some((number, Type::Number))
    }

    fn call(&mut self, formula: &Formula, name: &Name, argument: ExprId) -> Option<(TermId, Type)> {
        if let Some(row) = operators::predefined(&name.text) {
            let argument = self.expect(formula, argument, row.operands);
            return Some((self.known.terms.apply(row, &[argument]), row.result));
        }
        let argument = self.expect(formula, argument, Type::Number);
        let function = match (self.known.names.get(&name.text), self.body.parameter == Some(&name.text)) {
            (Some(&(Meaning::Function(function), _)), _) => function,
            (None, false) => return self.unknown("function", &name.text, name.span),
            _ => {
                let refusal = Diagnostic::error(format!("`{}` is a number, not a function", name.text)).at(name.span);
                return self.refuse(refusal.help(format!("to multiply, write `{} * (…)`", name.text)));
            }
        };
        match self.known.functions.get(function) {
            Some(earlier) => self.body.reads.extend(&earlier.reads),
            None => self.body.own_calls += 1,
        }
        Some((self.known.terms.intern(Term::Call(Callee { function, order: 0 }, argument)), Type::Number))
    }

    fn derivative(&mut self, formula: &Formula, operand: ExprId, span: Span) -> Option<TermId> {
        let (own_calls, faults) = (self.body.own_calls, self.diagnostics.len());
        let operand = self.expect(formula, operand, Type::Number);
        let (message, help) = if self.diagnostics.len() > faults {
            return None;
        } else if self.body.parameter.is_none() {
            ("a derivative needs a parameter, and there is none here", "write `def slope(x) = f(x)'`, and call that")
        } else if self.body.own_calls > own_calls {
            ("a function cannot be defined by its own derivative", "take the derivative in a later `def`")
        } else if let Ok(derivative) = self.known.derivative(operand) {
            return Some(derivative);
        } else {
            ("this derivative is too large to compute", "take one of a lower order")
        };
        self.refuse(Diagnostic::error(message).at(span).help(help))
    }
}
