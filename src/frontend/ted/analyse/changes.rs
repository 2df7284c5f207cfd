//! Finds the methods that change their object, and every expression that changes a variable.

use super::*;

/// What one unit tells. A method stands for its family: itself, what it overrides, and what overrides those.
#[derive(Default)]
pub struct Facts {
    /// The methods that assign to `this`.
    assigning: Vec<FunctionId>,
    /// A method that is called on `this` or a field of it, and the method that calls it.
    calls_on_this: Vec<(FunctionId, FunctionId)>,
    /// Every method that is called.
    pub called: Vec<FunctionId>,
}

impl Facts {
    pub fn of(program: &Checked, unit: UnitId) -> Self {
        let (ast, resolution, mut facts) = (&program.ast, program.resolution(unit), Self::default());
        let methods: FxHashMap<PatternId, FunctionId> =
            ast.tree(unit).functions.iter().filter_map(|(id, it)| Some((it.this?, program.family(id)))).collect();
        let method_changed_by = |place| {
            let (root, variable) = resolution.place_root(ast, place)?;
            methods.get(&variable).copied().filter(|_| !resolution.captured_uses.contains(&root))
        };
        for (id, expr) in ast.tree(unit).exprs.iter() {
            if let ExprKind::Assign { place, .. } = expr.kind {
                facts.assigning.extend(method_changed_by(place));
            } else if let Some((method, object)) = program.use_at(id).and_then(|used| method_call(ast, used)) {
                facts.called.push(program.family(method));
                facts.calls_on_this.extend(method_changed_by(object).map(|caller| (program.family(method), caller)));
            }
        }
        facts.called.sort();
        facts.called.dedup();
        facts
    }
}

fn method_call(ast: &Ast, used: &Use) -> Option<(FunctionId, ExprId)> {
    let (Callee::Method(method) | Callee::Function(method)) = used.callee else { return None };
    ast[method].this.and(used.arguments.first()).map(|argument| (method, argument.0))
}

/// The families of methods in which some override changes `this`. The library's are worked out as they are asked for.
#[derive(Default)]
pub struct Changes {
    search: RefCell<Search>,
    /// For each unit that was asked about, the variables that something changes.
    variables: RefCell<FxHashMap<UnitId, FxHashSet<PatternId>>>,
}

#[derive(Default)]
struct Search {
    included: FxHashSet<UnitId>,
    changing: FxHashSet<FunctionId>,
    /// For a method that is not known to change `this`, those that do if it does.
    waiting: FxHashMap<FunctionId, Vec<FunctionId>>,
}

impl Search {
    fn include(&mut self, program: &Checked, mut units: Vec<UnitId>) {
        let mut found = Vec::new();
        while let Some(unit) = units.pop() {
            if !self.included.insert(unit) {
                continue;
            }
            let facts = &program.summary(unit).changes;
            found.extend(&facts.assigning);
            for &(called, caller) in &facts.calls_on_this {
                units.push(called.unit);
                if self.changing.contains(&called) {
                    found.push(caller)
                } else {
                    self.waiting.entry(called).or_default().push(caller)
                }
            }
        }
        while let Some(method) = found.pop() {
            self.changing.insert(method);
            found.extend(self.waiting.remove(&method).unwrap_or_default());
        }
    }
}

impl Changes {
    pub fn of(program: &Checked) -> Self {
        let changes = Self::default();
        changes.search.borrow_mut().include(program, program.files.clone());
        changes
    }

    pub fn changes_this(&self, program: &Checked, method: FunctionId) -> bool {
        let (family, mut search) = (program.family(method), self.search.borrow_mut());
        if program.ast[method].this.is_some() && !search.included.contains(&family.unit) {
            search.include(program, vec![family.unit]);
        }
        search.changing.contains(&family)
    }

    /// The object of a call, if the call changes it.
    pub fn changed_object(&self, program: &Checked, used: &Use) -> Option<ExprId> {
        method_call(&program.ast, used).filter(|call| self.changes_this(program, call.0)).map(|call| call.1)
    }

    /// The variable that an assignment or a call changes, and where it is named.
    fn site(&self, program: &Checked, expr: ExprId) -> Option<(ExprId, PatternId)> {
        let place = match program.ast[expr].kind {
            ExprKind::Assign { place, .. } => place,
            ExprKind::Call { .. } => self.changed_object(program, program.use_at(expr)?)?,
            _ => return None,
        };
        program.resolution(expr.unit).place_root(&program.ast, place)
    }

    pub fn changed_variable(&self, program: &Checked, expr: ExprId) -> Option<PatternId> {
        self.site(program, expr).map(|(_, variable)| variable)
    }

    pub fn is_changed(&self, program: &Checked, variable: PatternId) -> bool {
        let changed = || {
            program
                .ast
                .tree(variable.unit)
                .exprs
                .ids()
                .filter_map(|expr| self.changed_variable(program, expr))
                .collect()
        };
        self.variables.borrow_mut().entry(variable.unit).or_insert_with(changed).contains(&variable)
    }

    pub(super) fn refuse_captured(&self, program: &Checked, unit: UnitId) -> Vec<Diagnostic> {
        let sites = program.ast.tree(unit).exprs.ids().filter_map(|expr| self.site(program, expr));
        let refused = sites.filter(|(root, _)| program.resolution(unit).captured_uses.contains(root));
        refused.map(|(root, variable)| captured(&program.ast, root, variable)).collect()
    }
}

fn captured(ast: &Ast, root: ExprId, variable: PatternId) -> Diagnostic {
    let name = ast.bound_name(variable).map_or("", |name| name);
    let stand_in = if name == "this" { "object" } else { name };
    Diagnostic::error(format!("a closure cannot change `{name}`, which it has captured"))
        .label(ast[root].span, "the closure holds its own copy, so the change would be lost")
        .help(format!("pass the object along and give it back: `xs.fold({name}, fun({stand_in}, x): {stand_in}.load(x); {stand_in} endfun)`"))
}
