//! Finds the methods that change their object, and every expression that changes a variable.

use super::*;

/// What one unit tells. A method stands for its family: itself, what it overrides, and what overrides those.
#[derive(Default)]
pub struct Facts {
    /// The methods that assign to `this`, or say that they may.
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
        // What a method of an interface may do is declared, whatever its default does.
        let method_changed_by = |place: Option<(ExprId, PatternId)>| {
            let (root, variable) = place?;
            methods
                .get(&variable)
                .copied()
                .filter(|&it| !resolution.captured_uses.contains(&root) && ast.interface_of(it).is_none())
        };
        facts
            .assigning
            .extend(ast.tree(unit).functions.iter().filter(|(_, it)| it.is_var).map(|(id, _)| program.family(id)));
        facts.called.extend(program.typing(unit).provided.iter().map(|&(provider, ..)| program.family(provider)));
        for (id, expr) in ast.tree(unit).exprs.iter() {
            if let ExprKind::Assign { place, .. } = expr.kind {
                facts.assigning.extend(method_changed_by(resolution.assigned_root(ast, place)));
            } else if let Some((method, object)) = program.use_at(id).and_then(|used| method_call(ast, used)) {
                facts.called.push(program.family(method));
                facts.calls_on_this.extend(
                    method_changed_by(resolution.place_root(ast, object))
                        .map(|caller| (program.family(method), caller)),
                );
            }
        }
        facts.called.sort();
        facts.called.dedup();
        facts
    }
}

fn method_call(ast: &Ast, used: &Use) -> Option<(FunctionId, ExprId)> {
    let (Callee::Method(method) | Callee::Function(method)) = used.callee else { return None };
    ast[method].this.and(used.arguments.iter().find(|argument| argument.1 == 0)).map(|argument| (method, argument.0))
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
        if program.ast.interface_of(method).is_some() {
            return program.ast[method].is_var;
        }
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
        let (ast, resolution) = (&program.ast, program.resolution(expr.unit));
        match ast[expr].kind {
            ExprKind::Assign { place, .. } => resolution.assigned_root(ast, place),
            ExprKind::Call { .. } => resolution.place_root(ast, self.changed_object(program, program.use_at(expr)?)?),
            _ => None,
        }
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

    /// Refuses the changes that a closure would lose, and those that an interface does not announce.
    pub(super) fn refuse_hidden(&self, program: &Checked, unit: UnitId) -> Vec<Diagnostic> {
        let sites = program.ast.tree(unit).exprs.ids().filter_map(|expr| self.site(program, expr));
        let refused = sites.filter(|(root, _)| program.resolution(unit).captured_uses.contains(root));
        let (ast, mut found) =
            (&program.ast, Vec::from_iter(refused.map(|(root, variable)| captured(&program.ast, root, variable))));
        let defaults = ast.tree(unit).functions.iter().filter(|&(id, it)| {
            ast.interface_of(id).is_some() && it.this.is_some_and(|this| self.is_changed(program, this))
        });
        let providers =
            program.typing(unit).provided.iter().filter(|&&(provider, ..)| self.changes_this(program, provider));
        for (method, at) in defaults
            .map(|(id, it)| (id, it.name.span))
            .chain(providers.map(|&(_, method, at)| (method, at)))
            .filter(|(method, _)| !ast[*method].is_var)
        {
            let (name, interface) =
                (&ast[method].name.text, ast.interface_of(method).map_or("", |it| &ast[it].name.text));
            let refusal =
                Diagnostic::error(format!("`{name}` changes `this`, which `{interface}` does not allow")).at(at);
            found.push(refusal.help(match program.is_library(method.unit) {
                true => "give a new value back, and leave `this` as it is".into(),
                false => format!("in the interface, declare it as `var fun {name}`"),
            }));
        }
        found
    }
}

fn captured(ast: &Ast, root: ExprId, variable: PatternId) -> Diagnostic {
    let name = ast.bound_name(variable).map_or("", |name| name);
    if ast[variable].is_var {
        return Diagnostic::error(format!("a closure cannot change `{name}`, which it has captured"))
            .label(ast[root].span, "the closure holds its own copy, so the change would be lost")
            .help("write a loop, which can: `for x in xs do … endfor`");
    }
    let stand_in = if name == "this" { "object" } else { name };
    Diagnostic::error(format!("a closure cannot change `{name}`, which it has captured"))
        .label(ast[root].span, "the closure holds its own copy, so the change would be lost")
        .help(format!("write a loop, or pass the object along and give it back: `xs.fold({name}, fun({stand_in}, x): {stand_in}.load(x); {stand_in} endfun)`"))
}
