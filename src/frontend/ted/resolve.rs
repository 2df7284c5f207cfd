//! Gives every name in a body its meaning, and finds what each closure captures. It needs no types:
//! a field or a method is left for the checker.

use super::ast::*;
use super::checked::Checked;
use super::intrinsics::Intrinsic;
use super::names::{Definition, Lookups, Names, Role, Unknown, refuse_repeats};
use crate::source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Local(PatternId),
    Defined(Definition),
    Intrinsic(Intrinsic),
    /// Already reported.
    Unknown,
}

#[derive(Default)]
pub struct Resolution {
    /// For each name, `this`, `super` and qualified name.
    pub meanings: FxHashMap<ExprId, Meaning>,
    /// What the name of each variant in a pattern means by itself. The type of the value may still decide otherwise.
    pub variants: FxHashMap<PatternId, Result<VariantId, Unknown>>,
    /// For each function, its `return`s and `?`s.
    pub exits: FxHashMap<FunctionId, Vec<ExprId>>,
    /// For each of those, its function.
    pub left_by: FxHashMap<ExprId, FunctionId>,
    /// The loops that have a `break`.
    pub broken: FxHashSet<ExprId>,
    /// For a name in a later alternative of `p | q`, the same name in the first.
    pub twins: FxHashMap<PatternId, PatternId>,
    pub local_functions: FxHashMap<PatternId, FunctionId>,
    pub captures: FxHashMap<FunctionId, BTreeSet<PatternId>>,
    /// The uses of a variable from inside a closure that captured it.
    pub captured_uses: BTreeSet<ExprId>,
    /// For each `debug`, the variables that it shows.
    pub visible: FxHashMap<ExprId, Vec<PatternId>>,
    pub diagnostics: Vec<Diagnostic>,
    pub lookups: Lookups,
}

pub fn resolve(program: &Checked, unit: UnitId) -> Resolution {
    let (ast, tree, names) = (&program.ast, program.ast.tree(unit), Names::new(program));
    let (resolution, locals, bound, closures) = Default::default();
    let mut resolver = Resolver {
        ast,
        names,
        resolution,
        scope: unit.first(),
        data: None,
        locals,
        bound,
        closures,
        innermost_loop: None,
        is_in_default: false,
    };
    for (id, function) in tree.functions.iter().filter(|(_, function)| function.owner != Owner::Expression) {
        resolver.scope = function.scope;
        resolver.data = if let Owner::Data(data) = function.owner { Some(data) } else { None };
        resolver.function(id);
    }
    resolver.data = None;
    let constants = tree.constants.nodes().map(|constant| (constant.scope, constant.value));
    let defaults = tree.fields.nodes().filter_map(|field| Some((ast[field.data].scope, field.default?)));
    for (scope, expr) in constants.chain(defaults) {
        resolver.scope = scope;
        resolver.expr(expr);
    }
    for (id, scope) in tree.scopes.iter() {
        resolver.scope = id;
        scope.imports.iter().for_each(|import| resolver.import(program, import));
        if scope.is_entry {
            resolver.entry(id);
        } else if let Some(program) = scope.program {
            resolver.expr(program);
        }
    }
    Resolution { lookups: resolver.names.lookups.take(), ..resolver.resolution }
}

struct Resolver<'a> {
    ast: &'a Ast,
    names: Names<'a>,
    resolution: Resolution,
    scope: ScopeId,
    data: Option<DataId>,
    /// For each name, its variables, the innermost last, each with the number of closures around it.
    locals: FxHashMap<Arc<str>, Vec<(PatternId, usize)>>,
    /// The names of the variables in scope, in the order of their binding.
    bound: Vec<Arc<str>>,
    closures: Vec<FunctionId>,
    /// Within the innermost function.
    innermost_loop: Option<ExprId>,
    is_in_default: bool,
}

impl Resolver<'_> {
    /// The variables of a REPL's entry live on in the next, until that defines something of the same name.
    fn entry(&mut self, scope: ScopeId) {
        self.locals.retain(|name, _| self.names.in_scope(scope, Role::Value, name).is_none());
        self.ast.top_level_steps(scope).iter().for_each(|step| self.step(step));
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        let mark = self.bound.len();
        inside(self);
        for name in self.bound.drain(mark..) {
            self.locals.get_mut(&name).and_then(Vec::pop);
        }
    }

    fn function(&mut self, id: FunctionId) {
        let function = &self.ast[id];
        self.closures.push(id);
        let outer = (self.innermost_loop.take(), std::mem::replace(&mut self.is_in_default, true));
        // A default sees only the parameters before it.
        for (position, default) in function.defaults().enumerate().filter_map(|(position, it)| Some((position, it?))) {
            self.scoped(|this| {
                function.patterns().take(position).for_each(|earlier| this.introduce(this.named_variables(earlier)));
                this.expr(default);
            });
        }
        self.is_in_default = false;
        self.scoped(|this| {
            this.bind(&function.patterns().collect::<Vec<_>>());
            function.body.into_iter().for_each(|body| this.expr(body));
        });
        (self.innermost_loop, self.is_in_default) = outer;
        self.closures.pop();
    }

    fn named_variables(&self, pattern: PatternId) -> Vec<(Name, PatternId)> {
        let name = |id: PatternId| Some((Name { text: self.ast.bound_name(id)?.clone(), span: self.ast[id].span }, id));
        self.ast.variables(pattern).into_iter().filter_map(name).collect()
    }

    fn bind(&mut self, patterns: &[PatternId]) {
        patterns.iter().for_each(|&pattern| self.pattern(pattern));
        let variables: Vec<_> = patterns.iter().flat_map(|&pattern| self.named_variables(pattern)).collect();
        refuse_repeats(variables.iter().map(|(name, _)| name), &mut self.resolution.diagnostics);
        self.introduce(variables);
    }

    fn introduce(&mut self, variables: Vec<(Name, PatternId)>) {
        for (name, variable) in variables {
            self.locals.entry(name.text.clone()).or_default().push((variable, self.closures.len()));
            self.bound.push(name.text);
        }
    }

    fn pattern(&mut self, pattern: PatternId) {
        self.ast.subpatterns(pattern).into_iter().for_each(|inner| self.pattern(inner));
        match &self.ast[pattern].kind {
            PatternKind::Variant { path, .. } => {
                let found = self.names.path(self.scope, Role::Variant, path, &[]);
                let variant =
                    found.and_then(|it| if let Definition::Variant(variant) = it { Ok(variant) } else { Err(None) });
                self.resolution.variants.insert(pattern, variant);
            }
            PatternKind::Either(alternatives) => {
                alternatives[1..].iter().for_each(|&other| self.pair_up(alternatives[0], other));
            }
            _ => {}
        }
    }

    fn pair_up(&mut self, first: PatternId, other: PatternId) {
        let mut unpaired: BTreeMap<_, _> =
            self.named_variables(first).into_iter().map(|(name, id)| (name.text, id)).collect();
        let mut lacking = Vec::new();
        for (name, variable) in self.named_variables(other) {
            match unpaired.remove(&name.text) {
                Some(twin) => _ = self.resolution.twins.insert(variable, twin),
                None => lacking.push((name.text, first)),
            }
        }
        for (name, side) in lacking.into_iter().chain(unpaired.into_keys().map(|name| (name, other))) {
            let refusal = Diagnostic::error("both sides of `|` must bind the same names, once each");
            self.resolution
                .diagnostics
                .push(refusal.label(self.ast[side].span, format!("this does not bind `{name}` as the other does")));
        }
    }

    fn expr(&mut self, expr: ExprId) {
        let Expr { kind, span } = &self.ast[expr];
        deeper(|| match kind {
            ExprKind::Name(name) => {
                self.refuse_bare_jump(name);
                let meaning = self.local(&name.text, expr).unwrap_or_else(|| self.global(name, expr));
                self.resolution.meanings.insert(expr, meaning);
            }
            ExprKind::This | ExprKind::Super => {
                let meaning = self.local("this", expr).unwrap_or_else(|| self.outside_method(kind, *span));
                self.resolution.meanings.insert(expr, meaning);
            }
            ExprKind::Member { object, name } => self.member(expr, *object, name),
            ExprKind::Lambda(function) => self.function(*function),
            ExprKind::Block { steps, last } => self.scoped(|this| {
                steps.iter().for_each(|step| this.step(step));
                this.expr(*last);
            }),
            ExprKind::Match { subject, cases } => {
                self.expr(*subject);
                for case in cases {
                    self.scoped(|this| {
                        this.bind(&[case.pattern]);
                        case.guard.into_iter().chain([case.body]).for_each(|part| this.expr(part));
                    });
                }
            }
            ExprKind::Assign { place, value } => {
                // The checker explains `x = 1` where there is no `x`, and a compound assignment names its place again.
                let is_unknown = matches!(&self.ast[*place].kind, ExprKind::Name(name) if !self.is_local(&name.text));
                if !is_unknown && !self.ast.is_compound(*place, *value) {
                    self.expr(*place);
                }
                self.expr(*value)
            }
            ExprKind::For { pattern, items, body } => {
                self.expr(*items);
                self.scoped(|this| {
                    this.bind(&[*pattern]);
                    this.loop_body(expr, *body);
                });
            }
            ExprKind::While { condition, body } => {
                self.expr(*condition);
                self.loop_body(expr, *body);
            }
            ExprKind::Break | ExprKind::Continue => self.jump(matches!(kind, ExprKind::Break), *span),
            ExprKind::Return(value) | ExprKind::Propagate(value) => {
                self.expr(*value);
                self.exit(expr, matches!(kind, ExprKind::Return(_)), *span);
            }
            _ => self.ast.parts(expr).into_iter().for_each(|part| self.expr(part)),
        });
    }

    fn import(&mut self, program: &Checked, import: &Import) {
        let Some(&Some(module)) = program.imports(self.scope.unit).get(&import.name.text) else { return };
        for name in &import.names {
            match [Role::Type, Role::Value].into_iter().find_map(|role| self.names.imported_member(module, role, name))
            {
                Some(found) => _ = self.names.mention(name, found),
                None => _ = self.settle(self.names.member(&[Definition::Module(module)], Role::Value, name)),
            }
        }
    }

    fn loop_body(&mut self, whole: ExprId, body: ExprId) {
        let outer = self.innermost_loop.replace(whole);
        self.expr(body);
        self.innermost_loop = outer;
    }

    fn jump(&mut self, is_break: bool, span: Span) {
        if let Some(whole) = self.innermost_loop {
            return self.resolution.broken.extend(is_break.then_some(whole));
        }
        let refusal =
            Diagnostic::error(format!("this `{}` is not inside a loop", if is_break { "break" } else { "continue" }))
                .at(span);
        let is_in_lambda = self.closures.last().is_some_and(|&function| self.ast[function].owner == Owner::Expression);
        self.resolution.diagnostics.push(refusal.help(match is_in_lambda {
            true => "a lambda cannot leave a loop around it; walk the list with `for x in xs do … endfor`",
            false => "it works in `for` and `while`; a function is left with `return`, and a `case` ends by itself",
        }));
    }

    fn refuse_bare_jump(&mut self, name: &Name) {
        if self.innermost_loop.is_some() && matches!(&*name.text, "break" | "continue") {
            let refusal = Diagnostic::error(format!(
                "`{}` is a name in this file, so inside a loop it could mean two things",
                name.text
            ));
            self.resolution.diagnostics.push(refusal.at(name.span).help("rename what the file calls so"));
        }
    }

    fn exit(&mut self, expr: ExprId, is_return: bool, span: Span) {
        let refusal = match self.closures.last() {
            Some(_) if self.is_in_default => Diagnostic::error("a default cannot leave its function"),
            Some(&function) => {
                self.resolution.left_by.insert(expr, function);
                return self.resolution.exits.entry(function).or_default().push(expr);
            }
            None if is_return => {
                Diagnostic::error("this `return` is not inside a function").help("`exit(0)` ends the program")
            }
            None => return,
        };
        self.resolution.diagnostics.push(refusal.at(span));
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Run(expr) => self.expr(*expr),
            Step::Let { binding, value } => {
                self.expr(*value);
                self.bind(&[binding.pattern]);
            }
            Step::LetFun { name, function } => {
                self.resolution.local_functions.insert(*name, *function);
                self.bind(&[*name]);
                self.function(*function);
            }
        }
    }

    fn local(&mut self, name: &str, expr: ExprId) -> Option<Meaning> {
        let &(variable, depth) = self.locals.get(name)?.last()?;
        for &closure in &self.closures[depth..] {
            self.resolution.captures.entry(closure).or_default().insert(variable);
            self.resolution.captured_uses.insert(expr);
        }
        Some(Meaning::Local(variable))
    }

    fn is_local(&self, name: &str) -> bool {
        self.locals.get(name).is_some_and(|variables| !variables.is_empty())
    }

    fn global(&mut self, name: &Name, expr: ExprId) -> Meaning {
        match self.names.plain(self.scope, Role::Value, name) {
            Some(found) => self.settle(found),
            None if &*name.text == "debug" => {
                let is_own = |variable: &&(PatternId, usize)| variable.1 == self.closures.len();
                let visible = self.locals.values().filter_map(|variables| variables.last().filter(is_own));
                let mut visible: Vec<PatternId> = visible.map(|variable| variable.0).collect();
                visible.sort_by_key(|&variable| self.ast[variable].span);
                self.resolution.visible.insert(expr, visible);
                Meaning::Intrinsic(Intrinsic::Debug)
            }
            None => self.settle(Err(self.unknown(name))),
        }
    }

    fn settle(&mut self, found: Result<Definition, Unknown>) -> Meaning {
        found.map(Meaning::Defined).unwrap_or_else(|unknown| {
            self.resolution.diagnostics.extend(unknown);
            Meaning::Unknown
        })
    }

    fn member(&mut self, expr: ExprId, object: ExprId, name: &Name) {
        let meaning = match (&self.ast[object].kind, self.qualifiers(object)) {
            (ExprKind::Name(module), _) if &*module.text == "Primitive" && self.ast[self.scope].is_library => {
                let unknown = || Err(Some(Diagnostic::error("there is no such primitive").at(name.span)));
                Intrinsic::named(&name.text).map_or_else(|| self.settle(unknown()), Meaning::Intrinsic)
            }
            (_, None) => Meaning::Unknown,
            (_, Some(qualifiers)) if qualifiers.is_empty() => return self.expr(object),
            (written, Some(qualifiers)) => match self.names.member(&qualifiers, Role::Value, name) {
                // `Leaf.size()`, where a value shares its name with an enum or a module.
                Err(_) if matches!(written, ExprKind::Name(first) if self.is_plain_value(first)) => {
                    return self.expr(object);
                }
                found => self.settle(found),
            },
        };
        self.resolution.meanings.insert(expr, meaning);
    }

    fn is_plain_value(&self, name: &Name) -> bool {
        match self.names.plain(self.scope, Role::Value, name) {
            Some(Ok(Definition::Variant(variant))) => self.ast[variant].fields.is_empty(),
            found => matches!(found, Some(Ok(Definition::Constant(_)))),
        }
    }

    /// The modules and enums that an expression may name. Nothing, if it names a failed import.
    fn qualifiers(&self, expr: ExprId) -> Option<Vec<Definition>> {
        match &self.ast[expr].kind {
            ExprKind::Name(name) if name.is_capital() && !self.is_local(&name.text) => {
                self.names.qualifiers(self.scope, name)
            }
            ExprKind::Member { object, name } if name.is_capital() => {
                Some(self.names.inner_qualifiers(&deeper(|| self.qualifiers(*object))?, name))
            }
            _ => Some(Vec::new()),
        }
    }

    fn outside_method(&mut self, kind: &ExprKind, span: Span) -> Meaning {
        let word = if matches!(kind, ExprKind::This) { "this" } else { "super" };
        let refusal = Diagnostic::error(format!("`{word}` can be used only inside a method")).at(span);
        self.resolution
            .diagnostics
            .push(refusal.help("a function outside a class, and a field's default, have no object"));
        Meaning::Unknown
    }

    fn unknown(&self, name: &Name) -> Unknown {
        let (ast, text) = (self.ast, &name.text);
        let nearby: Vec<&str> = self.bound.iter().rev().take(1000).map(|name| &**name).collect();
        let mut refusal = self.names.unknown(self.scope, Role::Value, name, &nearby)?;
        let has_member = |data: &Data| {
            let fields = data.fields.iter().map(|&field| &ast[field].name);
            fields.chain(data.methods.iter().map(|&method| &ast[method].name)).any(|member| member.text == *text)
        };
        let top_level = ast[ast.file_scope(self.scope)].program.map(|program| &ast[program].kind);
        let binds =
            |step: &Step| matches!(step, Step::Let { binding, .. } if ast.bound_name(binding.pattern) == Some(text));
        let in_function = self.closures.first().is_some_and(|&outermost| ast[outermost].owner != Owner::Expression);
        if self.data.is_some_and(|data| has_member(&ast[data])) {
            refusal = refusal.help(format!("inside a method, write `this.{text}`"));
        } else if in_function && matches!(top_level, Some(ExprKind::Block { steps, .. }) if steps.iter().any(binds)) {
            refusal = refusal.help(format!(
                "a function does not see a top-level `let` or `var`: write `const {text} = …`, or pass it as a parameter"
            ));
        } else if &**text == "_" {
            refusal = refusal.help("`_` stands only in a pattern, where it matches anything and binds nothing");
        }
        Some(refusal)
    }
}

impl Resolution {
    pub fn meaning(&self, expr: ExprId) -> Option<Meaning> {
        self.meanings.get(&expr).copied()
    }

    /// The variable that a name in a pattern binds.
    pub fn variable(&self, mut pattern: PatternId) -> PatternId {
        while let Some(&twin) = self.twins.get(&pattern) {
            pattern = twin;
        }
        pattern
    }

    /// The variable that an assignment changes. Its place may lead through elements.
    pub fn assigned_root(&self, ast: &Ast, mut place: ExprId) -> Option<(ExprId, PatternId)> {
        loop {
            place = match (&ast[place].kind, self.meaning(place)) {
                (ExprKind::Member { object: inner, .. } | ExprKind::Index { collection: inner, .. }, None) => *inner,
                _ => return self.place_root(ast, place),
            }
        }
    }

    /// The variable that a method is called on: a local, a parameter or `this`, followed by any fields.
    pub fn place_root(&self, ast: &Ast, mut expr: ExprId) -> Option<(ExprId, PatternId)> {
        while let (ExprKind::Member { object, .. }, None) = (&ast[expr].kind, self.meaning(expr)) {
            expr = *object;
        }
        if let Meaning::Local(variable) = self.meaning(expr)? { Some((expr, variable)) } else { None }
    }
}
