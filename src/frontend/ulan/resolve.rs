//! Gives each mention its variable, and tells a function's call from a variable's.

use super::ast::*;
use super::class::Class;
use super::effects::{Code, Effects};
use super::overloads::{Overload, Overloads, Target};
use crate::source::{Diagnostic, FileId, Span};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::mem::{replace, take};
use std::sync::Arc;

pub struct Variable {
    /// The class that it always has.
    pub class: Class,
    pub passing: Passing,
    /// A variable of the top level that a function or a Functional sees.
    pub is_global: bool,
    pub is_rebound: bool,
    /// Nothing is changed in place while it is in use, so it cannot tell a copy from the original.
    pub is_quiet: bool,
    /// How many changes came before its declaration.
    changes_before: usize,
}

pub type Variables = IndexVec<VariableId, Variable>;

#[derive(Default)]
pub struct Resolution {
    pub variables: Variables,
    /// All that the program names.
    pub selectors: FxHashSet<Selector>,
    pub classes: BTreeSet<Class>,
    /// The functions during which nothing is changed in place.
    pub harmless: FxHashSet<RoutineId>,
}

type Scope = FxHashMap<Arc<str>, (VariableId, Class)>;

struct Resolver<'a> {
    overloads: &'a Overloads,
    diagnostics: &'a mut Vec<Diagnostic>,
    routines: IndexVec<RoutineId, Definition>,
    found: Resolution,
    /// The variables of the top level; those that have been assigned; those that this module has assigned.
    globals: Scope,
    assigned: FxHashSet<VariableId>,
    writable: FxHashSet<VariableId>,
    /// The open blocks of this body, and those around it, which it cannot see.
    scopes: Vec<Scope>,
    hidden: Vec<Vec<Scope>>,
    /// For each open loop of this body, the variables that it mentions.
    loops: Vec<Vec<VariableId>>,
    /// How many calls and `:=` so far could have changed something in place.
    changes: usize,
    effects: Effects,
    /// The modules that run after this one.
    later_files: FxHashSet<FileId>,
}

pub fn resolve(ast: &mut Ast, overloads: &Overloads, is_open: bool, diagnostics: &mut Vec<Diagnostic>) -> Resolution {
    let (found, globals, assigned, writable, scopes, hidden, loops, changes) = Default::default();
    let routines = take(&mut ast.routines);
    let mut resolver = Resolver {
        overloads,
        diagnostics,
        routines,
        found,
        globals,
        assigned,
        writable,
        scopes,
        hidden,
        loops,
        changes,
        effects: Effects::default(),
        later_files: ast.modules.iter().map(|module| module.file).collect(),
    };
    resolver
        .found
        .classes
        .extend(ast.classes.iter().flat_map(|class| &class.attributes).map(|attribute| attribute.class));
    ast.modules.iter().flat_map(|module| &module.statements).for_each(|statement| resolver.announce(statement));
    for module in &mut ast.modules {
        if !is_open {
            resolver.writable.clear();
        }
        resolver.later_files.remove(&module.file);
        module.statements.iter_mut().for_each(|statement| resolver.statement(statement));
    }
    for &(id, _) in resolver.globals.values().filter(|_| is_open) {
        let variable = &mut resolver.found.variables[id];
        (variable.is_global, variable.is_quiet) = (true, false);
    }
    resolver.found.harmless = resolver.effects.harmless(&resolver.routines);
    ast.routines = resolver.routines;
    resolver.found
}

impl Resolver<'_> {
    fn variable(&mut self, class: Class, passing: Passing) -> VariableId {
        let changes_before = self.changes;
        self.found.variables.push(Variable {
            class,
            passing,
            is_global: false,
            is_rebound: false,
            is_quiet: true,
            changes_before,
        })
    }

    /// A body may read a global that is assigned further down.
    fn announce(&mut self, statement: &Statement) {
        let (names, class, passing): (Vec<&Mention>, _, _) = match statement {
            Statement::Declare(declared, _) => (vec![&declared.variable], declared.class, declared.passing),
            Statement::Expression(Expression { kind: Kind::Assign(names, _), .. }) => {
                (names.iter().collect(), Class::Any, Passing::Value)
            }
            Statement::Expression(Expression { kind: Kind::AssignEach(pairs), .. }) => {
                (pairs.iter().map(|(name, _)| name).collect(), Class::Any, Passing::Value)
            }
            _ => return,
        };
        for mention in names {
            if !self.globals.contains_key(&mention.name) {
                let id = self.variable(class, passing);
                self.globals.insert(mention.name.clone(), (id, class));
            }
        }
    }

    fn declare(&mut self, mention: &mut Mention, class: Class, passing: Passing) {
        self.found.classes.insert(class);
        let is_top = self.scopes.is_empty();
        let id = match self.globals.get(&mention.name).filter(|_| is_top) {
            Some(&(id, _)) => id,
            None => self.variable(class, passing),
        };
        if is_top {
            let (variable, is_again) = (&mut self.found.variables[id], !self.assigned.insert(id));
            if is_again {
                (variable.class, variable.is_rebound) = (variable.class.join(class), true);
            } else {
                variable.changes_before = self.changes;
            }
            self.writable.insert(id);
        }
        self.scopes.last_mut().unwrap_or(&mut self.globals).insert(mention.name.clone(), (id, class));
        (mention.id, mention.class) = (id, class);
    }

    fn declare_all(&mut self, parameters: &mut [Parameter]) {
        for parameter in parameters {
            if self.scopes.last().is_some_and(|scope| scope.contains_key(&parameter.variable.name)) {
                self.fault(format!("`{}` is named twice", parameter.variable.name), parameter.variable.span);
            }
            self.found.classes.insert(parameter.class);
            let (class, passing) = (parameter.held(), parameter.passing);
            self.declare(&mut parameter.variable, class, passing);
        }
    }

    fn fault(&mut self, message: impl Into<String>, span: Span) {
        self.diagnostics.push(Diagnostic::error(message).at(span));
    }

    /// Whether the name is visible, for reading or for `=`.
    fn look_up(&mut self, mention: &mut Mention, is_written: bool) -> bool {
        let is_inside = !self.hidden.is_empty();
        let local = self.scopes.iter().rev().find_map(|scope| scope.get(&mention.name));
        let global = self.globals.get(&mention.name).filter(|(id, _)| match (is_inside, is_written) {
            (false, _) => self.assigned.contains(id),
            (true, false) => true,
            (true, true) => self.writable.contains(id),
        });
        let Some(&(id, class)) = local.or(global) else { return false };
        let variable = &mut self.found.variables[id];
        variable.is_global |= is_inside && local.is_none();
        variable.is_rebound |= is_written;
        variable.is_quiet &= !variable.is_global && variable.changes_before == self.changes;
        if is_written && self.scopes.is_empty() {
            self.writable.insert(id);
        }
        self.loops.last_mut().into_iter().for_each(|mentioned| mentioned.push(id));
        (mention.id, mention.class) = (id, class);
        true
    }

    fn assign(&mut self, mention: &mut Mention) {
        if !self.look_up(mention, true) {
            self.declare(mention, Class::Any, Passing::Value);
        }
    }

    fn unknown(&mut self, mention: &Mention, kind: &str) {
        let Mention { name, span, .. } = mention;
        let variables = self.scopes.iter().chain([&self.globals]).flat_map(|scope| scope.keys()).map(|name| &**name);
        let known = variables.chain(self.overloads.names(Form::Function).filter(|_| kind == "function"));
        let fault = Diagnostic::error(format!("there is no {kind} `{name}`"));
        self.diagnostics.push(if self.hidden.iter().flatten().any(|scope| scope.contains_key(name)) {
            fault
                .at(*span)
                .help(format!("a Functional sees only what it captures: write `[{name}]` before its parameters"))
        } else if self.globals.contains_key(name) {
            fault.label(*span, "it is assigned only further down")
        } else if !self.overloads.get(&Selector::new(Form::Function, name)).is_empty() {
            fault.at(*span).help(format!("a function is not a value: pass `(x) : {name}(x)`"))
        } else {
            fault.suggest(*span, name, known)
        });
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        self.scopes.push(Scope::default());
        inside(self);
        self.scopes.pop();
    }

    fn block(&mut self, statements: &mut [Statement]) {
        self.scoped(|this| statements.iter_mut().for_each(|statement| this.statement(statement)));
    }

    fn looped(&mut self, inside: impl FnOnce(&mut Self)) {
        let (first_own, changes) = (self.found.variables.next_idx(), self.changes);
        self.loops.push(Vec::new());
        self.scoped(inside);
        for id in self.loops.pop().into_iter().flatten().filter(|&id| id < first_own) {
            self.found.variables[id].is_quiet &= changes == self.changes;
            self.loops.last_mut().into_iter().for_each(|outer| outer.push(id));
        }
    }

    fn generator(&mut self, generator: &mut Generator, inside: impl FnOnce(&mut Self)) {
        generator.sources.iter_mut().for_each(|source| self.expression(source));
        self.looped(|this| {
            this.declare_all(&mut generator.variables);
            inside(this);
        });
    }

    fn routine(&mut self, routine: &mut Routine, captures: &mut [(Expression, Mention)]) {
        self.hidden.push(replace(&mut self.scopes, vec![Scope::default()]));
        let loops = take(&mut self.loops);
        self.found.classes.insert(routine.result);
        captures.iter_mut().for_each(|(_, inner)| self.declare(inner, Class::Any, Passing::Value));
        self.declare_all(&mut routine.parameters);
        self.block(&mut routine.body);
        (self.scopes, self.loops) = (self.hidden.pop().unwrap_or_default(), loops);
    }

    fn statement(&mut self, statement: &mut Statement) {
        match statement {
            Statement::Expression(expression) => self.expression(expression),
            Statement::Declare(declared, value) => {
                self.shared(value);
                self.declare(&mut declared.variable, declared.class, declared.passing);
            }
            Statement::Define(id) => {
                let mut routines = take(&mut self.routines);
                self.effects.current = Code::Routine(*id);
                self.routine(&mut routines[*id].routine, &mut []);
                self.effects.current = Code::TopLevel;
                self.routines = routines;
            }
            Statement::If { branches, otherwise, .. } => {
                for (condition, body) in branches {
                    self.expression(condition);
                    self.block(body);
                }
                self.block(otherwise);
            }
            Statement::While(condition, body) => self.looped(|this| {
                this.expression(condition);
                this.block(body);
            }),
            Statement::For(generator, body) => self.generator(generator, |this| this.block(body)),
            Statement::Break(span) if self.loops.is_empty() => self.fault("this `break` is in no loop", *span),
            Statement::Break(_) => {}
            Statement::Return(span, _) if self.hidden.is_empty() => {
                self.fault("this `return` is in no function", *span)
            }
            Statement::Return(_, value) => value.iter_mut().for_each(|value| self.expression(value)),
        }
    }

    /// An expression whose variable something may go on referring to.
    fn shared(&mut self, expression: &mut Expression) {
        self.expression(expression);
        let mut root = &*expression;
        while let Kind::Call { selector: Selector { form: Form::Index | Form::Member, .. }, arguments, .. } = &root.kind
        {
            root = &arguments[0];
        }
        if let Kind::Variable(mention) = &root.kind
            && let Some(variable) = self.found.variables.get_mut(mention.id)
        {
            variable.is_quiet = false;
        }
    }

    fn expression(&mut self, expression: &mut Expression) {
        match &mut expression.kind {
            Kind::Truth(_) | Kind::Number { .. } | Kind::Text(_) => {}
            Kind::Variable(mention) => {
                if !self.look_up(mention, false) {
                    self.unknown(mention, "variable");
                }
            }
            Kind::Matrix(rows) => {
                self.found.classes.insert(Class::Matrix);
                self.expression(rows);
            }
            Kind::Cast(class, value) | Kind::Is(value, class) => {
                self.found.classes.insert(*class);
                self.expression(value);
            }
            Kind::Copy(value) => self.expression(value),
            Kind::Syntax(_, value) => {
                self.expression(value);
                self.changes += 1;
            }
            Kind::Conditional(parts) => parts.iter_mut().for_each(|part| self.expression(part)),
            Kind::Collection(collection) => self.collection(collection),
            Kind::Lambda(lambda) => {
                lambda.captures.iter_mut().for_each(|(outer, _)| self.expression(outer));
                let outer = replace(&mut self.effects.current, Code::Functional);
                self.routine(&mut lambda.routine, &mut lambda.captures);
                self.effects.current = outer;
            }
            Kind::Call { selector, at, arguments } => self.call(selector, *at, arguments),
            Kind::Assign(names, value) => {
                self.shared(value);
                names.iter_mut().for_each(|name| self.assign(name));
            }
            Kind::AssignEach(pairs) => {
                pairs.iter_mut().for_each(|(_, value)| self.expression(value));
                pairs.iter_mut().for_each(|(name, _)| self.assign(name));
            }
            Kind::Store(sides) => {
                sides.iter_mut().for_each(|side| self.expression(side));
                self.effects.note_change();
                self.changes += 1;
            }
        }
    }

    fn collection(&mut self, collection: &mut Collection) {
        collection.gathered = self.variable(Class::Container, Passing::Value);
        collection.comparator.iter_mut().for_each(|comparator| self.expression(comparator));
        for Item { values, generator, filter } in &mut collection.items {
            let mut inside =
                |this: &mut Self| filter.iter_mut().chain(&mut *values).for_each(|part| this.expression(part));
            match generator {
                Some(generator) => self.generator(generator, inside),
                None => inside(self),
            }
        }
    }

    fn call(&mut self, selector: &mut Selector, at: Span, arguments: &mut Vec<Expression>) {
        let set = self.overloads.get(selector);
        let constructs = set.iter().any(|overload| matches!(overload.target, Target::Constructor(_)));
        let keeps = constructs
            && set.iter().flat_map(|overload| &overload.formals).any(|formal| formal.passing != Passing::Value);
        arguments.iter_mut().for_each(|argument| if keeps { self.shared(argument) } else { self.expression(argument) });
        let mut callee = Mention::new(&selector.name, at);
        // A function beats a variable, but an importer's function must not take over a library's parameter.
        let is_known =
            set.iter().any(|overload| overload.defined.is_none_or(|at| !self.later_files.contains(&at.file)));
        match selector.form {
            Form::Function if !is_known && self.look_up(&mut callee, false) => {
                arguments.insert(0, Expression::variable(callee));
                *selector = Selector::new(Form::Call, "");
            }
            _ if !set.is_empty() => {}
            Form::Function => self.unknown(&callee, "function"),
            Form::Member => {
                let fault = Diagnostic::error(format!("no class has a member function {selector}"));
                self.diagnostics.push(fault.suggest(at, &selector.name, self.overloads.names(Form::Member)));
            }
            _ => self.fault(format!("no operation is defined for {selector}"), at),
        }
        let set = self.overloads.get(selector);
        self.changes += usize::from(set.iter().any(Overload::may_change));
        self.effects.note_call(set);
        self.found.selectors.insert(selector.clone());
    }
}
