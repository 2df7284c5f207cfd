//! Finds the binding of each name, and what lowering needs in order to keep variables out of cells.
//!
//! A bad name is an error only if it is evaluated, so it is a warning here and a failure in the compiled program.

use super::ast::*;
use super::repl::Kept;
use crate::frontend::faults::counted;
use crate::frontend::nesting::deeper;
use crate::source::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

/// A `func`, or the top level.
type Owner = Option<ExprId>;

/// Known by the name that binds it.
#[derive(Default)]
pub struct Variable {
    owner: Owner,
    is_constant: bool,
    is_assigned: bool,
    is_captured: bool,
    /// Whether its `var` group may read it before it has a value.
    pub is_early: bool,
    /// The `func` that is its first value.
    func: Option<ExprId>,
}

impl Variable {
    pub fn needs_cell(&self) -> bool {
        self.is_captured && (self.is_assigned || self.is_early)
    }

    /// The `func` that it always holds. Such a variable stores only the function's identity.
    pub fn known_func(&self) -> Option<ExprId> {
        self.func.filter(|_| !self.is_assigned && !self.is_early)
    }
}

#[derive(Default)]
pub struct Resolution {
    /// For each use of a name, its variable or the message with which it fails.
    pub targets: FxHashMap<NameId, Result<NameId, String>>,
    /// For the name in each `new`, the position of its struct or the message with which it fails.
    pub layouts: FxHashMap<NameId, Result<usize, String>>,
    pub variables: FxHashMap<NameId, Variable>,
    /// For each `func`, the outer variables that it needs, itself or for the functions that it makes or calls.
    pub captures: FxHashMap<ExprId, BTreeSet<NameId>>,
    /// For each `func` that is bound directly, that name.
    pub func_names: FxHashMap<ExprId, NameId>,
    /// Whether two functions may ever be compared. If not, they need no identity.
    pub compares_functions: bool,
    /// The variable of each `set`, in the order of the text, and the stretch of those within each expression.
    assignments: Vec<NameId>,
    stretches: FxHashMap<ExprId, Range<usize>>,
}

impl Resolution {
    pub fn assigned_in(&self, expr: ExprId) -> &[NameId] {
        &self.assignments[self.stretches.get(&expr).cloned().unwrap_or_default()]
    }

    /// The `func` that a call surely runs, if the number of arguments suits it.
    pub fn direct_callee(&self, ast: &Ast, callee: ExprId, arguments: usize) -> Option<ExprId> {
        let ExprKind::Name(name) = ast.exprs[callee].kind else { return None };
        let func = self.variables[self.targets[&name].as_ref().ok()?].known_func()?;
        (ast.func(func).0.len() == arguments).then_some(func)
    }
}

pub fn resolve(ast: &Ast, root: ExprId, warnings: &mut Vec<Diagnostic>) -> Resolution {
    resolve_entry(ast, root, &[], &[], warnings)
}

/// `earlier` are in scope. Those and `own` stay after the expression, where any code may use them.
pub fn resolve_entry(
    ast: &Ast,
    root: ExprId,
    earlier: &[Kept],
    own: &[Kept],
    warnings: &mut Vec<Diagnostic>,
) -> Resolution {
    let (found, scope, unready, mentions, makers) = Default::default();
    let mut resolver = Resolver { ast, warnings, found, owner: None, scope, unready, mentions, makers };
    for of_one_file in ast.structs.chunk_by(|a, b| ast.names[a.name].span.file == ast.names[b.name].span.file) {
        resolver.distinct(of_one_file.iter().map(|structure| structure.name));
    }
    ast.structs.iter().for_each(|structure| _ = resolver.distinct(structure.fields.iter().copied()));
    for &(name, is_var) in earlier {
        resolver.declare(&[name]);
        resolver.variable(name).is_constant = !is_var;
    }
    resolver.expression(root);
    for &(name, is_var) in earlier.iter().chain(own) {
        resolver.found.compares_functions = true;
        resolver.found.targets.insert(name, Ok(name));
        let variable = resolver.variable(name);
        (variable.is_assigned, variable.is_captured) = (is_var, variable.is_captured || is_var);
    }
    resolver.find_captures();
    resolver.found
}

struct Mention {
    owner: Owner,
    variable: NameId,
    /// If it is called: the callee, and the number of arguments.
    call: Option<(ExprId, usize)>,
}

struct Resolver<'a> {
    ast: &'a Ast,
    warnings: &'a mut Vec<Diagnostic>,
    found: Resolution,
    owner: Owner,
    /// The variables of each name, the innermost last.
    scope: FxHashMap<&'a str, Vec<NameId>>,
    /// Variables of `var` groups that may have no value yet when the code being read runs.
    unready: FxHashSet<NameId>,
    mentions: Vec<Mention>,
    /// For each `func`, the functions that make it or call it directly.
    makers: FxHashMap<ExprId, Vec<ExprId>>,
}

impl Resolver<'_> {
    fn expression(&mut self, expr: ExprId) {
        let start = self.found.assignments.len();
        deeper(|| self.form(expr));
        if self.found.assignments.len() > start {
            self.found.stretches.insert(expr, start..self.found.assignments.len());
        }
    }

    fn all(&mut self, exprs: &[ExprId]) {
        exprs.iter().for_each(|&expr| self.expression(expr));
    }

    fn form(&mut self, expr: ExprId) {
        match &self.ast.exprs[expr].kind {
            ExprKind::Literal(_) => {}
            ExprKind::Name(name) => _ = self.mention(*name, None),
            ExprKind::Primitive(primitive, operands) => {
                if let Primitive::Equal(_) = primitive {
                    self.comparison(operands[0], operands[1]);
                }
                self.all(operands);
            }
            ExprKind::Group { is_var, bindings, body } => self.group(*is_var, bindings, *body),
            ExprKind::Set(name, value) => {
                self.expression(*value);
                self.assignment(*name);
            }
            ExprKind::Sequence(steps, last) => {
                self.all(steps);
                self.expression(*last);
            }
            ExprKind::If { condition, then, otherwise } => self.all(&[*condition, *then, *otherwise]),
            ExprKind::Switch { subject, cases, default } => {
                self.expression(*subject);
                for &(case, arm) in cases {
                    self.comparison(*subject, case);
                    self.all(&[case, arm]);
                }
                self.expression(*default);
            }
            ExprKind::Match { subject, arms } => {
                self.expression(*subject);
                arms.iter().for_each(|(pattern, arm)| self.within(&pattern.names, *arm));
            }
            ExprKind::For { counter, range, body } => {
                self.all(range);
                self.within(&[*counter], *body);
            }
            ExprKind::While { condition, body } => self.all(&[*condition, *body]),
            ExprKind::Func { parameters, body } => {
                self.found.captures.insert(expr, BTreeSet::new());
                self.makers.entry(expr).or_default().extend(self.owner);
                let outer = self.owner.replace(expr);
                self.within(parameters, *body);
                self.owner = outer;
            }
            ExprKind::Call(callee, arguments) => {
                match self.ast.exprs[*callee].kind {
                    ExprKind::Name(name) => _ = self.mention(name, Some((*callee, arguments.len()))),
                    _ => self.expression(*callee),
                }
                self.all(arguments);
            }
            ExprKind::New(name, fields) => {
                let layout = self.layout(*name, fields.len());
                self.found.layouts.insert(*name, layout);
                self.all(fields);
            }
            ExprKind::Get(record, _) => self.expression(*record),
            ExprKind::Put(record, _, value) => self.all(&[*record, *value]),
        }
    }

    fn group(&mut self, is_var: bool, bindings: &[(NameId, ExprId)], body: ExprId) {
        let ast = self.ast;
        let (inner, outer): (Vec<_>, Vec<_>) = bindings.iter().partition(|(_, value)| is_var || ast.is_func(*value));
        outer.iter().for_each(|&(_, value)| self.expression(value));
        let names: Vec<NameId> = bindings.iter().map(|(name, _)| *name).collect();
        let visible = self.declare(&names);
        for &(name, value) in bindings {
            let variable = self.variable(name);
            (variable.is_constant, variable.func) = (!is_var, Some(value).filter(|&value| ast.is_func(value)));
            self.found.func_names.insert(value, name);
        }
        self.unready.extend(names.iter().filter(|_| is_var));
        // Nothing runs between two functions in a row, so each is ready for the other.
        for run in inner.chunk_by(|(_, a), (_, b)| ast.is_func(*a) && ast.is_func(*b)) {
            run.iter().filter(|(_, value)| ast.is_func(*value)).for_each(|(name, _)| _ = self.unready.remove(name));
            for &(name, value) in run {
                self.expression(value);
                self.unready.remove(&name);
            }
        }
        self.expression(body);
        self.undeclare(&visible);
    }

    fn within(&mut self, names: &[NameId], body: ExprId) {
        let visible = self.declare(names);
        self.expression(body);
        self.undeclare(&visible);
    }

    fn declare(&mut self, names: &[NameId]) -> Vec<NameId> {
        let variables = names.iter().map(|&name| (name, Variable { owner: self.owner, ..Variable::default() }));
        self.found.variables.extend(variables);
        let visible = self.distinct(names.iter().copied());
        visible.iter().for_each(|&name| self.scope.entry(&self.ast.names[name].text).or_default().push(name));
        visible
    }

    fn undeclare(&mut self, names: &[NameId]) {
        names.iter().for_each(|&name| _ = self.scope.entry(&self.ast.names[name].text).or_default().pop());
    }

    /// Of two equal names in one list, the first counts.
    fn distinct(&mut self, names: impl Iterator<Item = NameId>) -> Vec<NameId> {
        let mut seen = FxHashMap::default();
        let is_first = |&name: &NameId| {
            let Name { text, span } = &self.ast.names[name];
            let first = *seen.entry(text).or_insert(*span);
            if first != *span {
                let warning = Diagnostic::warning(format!("`{text}` is declared twice")).at(*span);
                self.warnings.push(warning.label(first, "only this one can be used"));
            }
            first == *span
        };
        names.filter(is_first).collect()
    }

    fn variable(&mut self, name: NameId) -> &mut Variable {
        self.found.variables.entry(name).or_default()
    }

    /// Warns, and gives the message for the run-time error.
    fn fails_when_run<T>(&mut self, warning: Diagnostic) -> Result<T, String> {
        let message = warning.message.clone();
        self.warnings.push(warning.help("the program fails if it gets here"));
        Err(message)
    }

    fn mention(&mut self, name: NameId, call: Option<(ExprId, usize)>) -> Option<NameId> {
        let Name { text, span } = &self.ast.names[name];
        let found = self.scope.get(&**text).and_then(|variables| variables.last()).copied();
        let target = if let Some(variable) = found {
            let (owner, is_unready) = (self.owner, self.unready.contains(&variable));
            self.mentions.push(Mention { owner, variable, call });
            let known = self.variable(variable);
            known.is_early |= is_unready;
            known.is_captured |= known.owner != owner;
            Ok(variable)
        } else {
            let known = self.scope.iter().filter(|(_, variables)| !variables.is_empty()).map(|(name, _)| *name);
            let warning = Diagnostic::warning(format!("there is no variable `{text}`")).suggest(*span, text, known);
            self.fails_when_run(warning)
        };
        self.found.targets.insert(name, target);
        found
    }

    fn assignment(&mut self, name: NameId) {
        let Some(variable) = self.mention(name, None) else { return };
        if self.variable(variable).is_constant {
            let Name { text, span } = &self.ast.names[name];
            let warning = Diagnostic::warning(format!("cannot set `{text}`, which `let` has bound")).at(*span);
            let refusal =
                self.fails_when_run(warning.label(self.ast.names[variable].span, "bind it with `var` instead"));
            self.found.targets.insert(name, refusal);
        } else {
            self.variable(variable).is_assigned = true;
            self.found.assignments.push(variable);
        }
    }

    fn layout(&mut self, name: NameId, given: usize) -> Result<usize, String> {
        let (Name { text, span }, structs) = (&self.ast.names[name], &self.ast.structs);
        let names = || structs.iter().map(|structure| &*self.ast.names[structure.name].text);
        // The first one counts, but a later entry of the REPL hides an earlier one.
        let namesakes = names().enumerate().filter(|(_, known)| *known == &**text).map(|(layout, _)| layout);
        let warning = match namesakes.min_by_key(|&layout| Reverse(self.ast.names[structs[layout].name].span.file)) {
            Some(layout) if structs[layout].fields.len() == given => return Ok(layout),
            Some(layout) => {
                let fields = counted(structs[layout].fields.len(), "field");
                Diagnostic::warning(format!("the struct `{text}` has {fields}, but `new` got {given}")).at(*span)
            }
            None => Diagnostic::warning(format!("there is no struct `{text}`")).suggest(*span, text, names()),
        };
        self.fails_when_run(warning)
    }

    fn comparison(&mut self, left: ExprId, right: ExprId) {
        let is_scalar = |expr: ExprId| {
            use Primitive::{Equal, Fold, Scalar};
            let kind = &self.ast.exprs[expr].kind;
            matches!(kind, ExprKind::Literal(_) | ExprKind::Primitive(Scalar(..) | Fold(..) | Equal(_), _))
        };
        self.found.compares_functions |= !is_scalar(left) && !is_scalar(right);
    }

    /// A known function is rebuilt wherever it is used, so its users capture all that it does.
    fn find_captures(&mut self) {
        let mut needs = Vec::new();
        for &Mention { owner, variable, call } in &self.mentions {
            let Some(user) = owner else { continue };
            let known = self.found.variables[&variable].known_func();
            let direct = call.and_then(|(callee, arguments)| self.found.direct_callee(self.ast, callee, arguments));
            known.into_iter().for_each(|func| self.makers.entry(func).or_default().push(user));
            if known.is_none() || (direct.is_none() && self.found.compares_functions) {
                needs.push((user, variable));
            }
        }
        while let Some((func, variable)) = needs.pop() {
            let is_outer = self.found.variables[&variable].owner != Some(func);
            if is_outer && self.found.captures.entry(func).or_default().insert(variable) {
                needs.extend(self.makers[&func].iter().map(|&maker| (maker, variable)));
            }
        }
    }
}
