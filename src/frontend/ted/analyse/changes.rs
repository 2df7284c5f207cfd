//! Finds the methods that change their object, and every expression that changes a variable.

use super::*;

pub struct Changes {
    /// The families of methods in which some override changes `this`.
    families: FxHashSet<FunctionId>,
    /// Each assignment and each changing call, with the variable that it changes.
    pub sites: FxHashMap<ExprId, PatternId>,
    variables: FxHashSet<PatternId>,
}

impl Changes {
    pub fn changes_this(&self, program: &Checked, method: FunctionId) -> bool {
        self.families.contains(&program.typing.family(method))
    }

    /// The object of a call, if the call changes it.
    pub fn changed_object(&self, program: &Checked, used: &Use) -> Option<ExprId> {
        let (Callee::Method(method) | Callee::Function(method)) = used.callee else { return None };
        used.arguments.first().filter(|_| self.changes_this(program, method)).map(|argument| argument.0)
    }

    /// Whether anything changes the variable.
    pub fn is_changed(&self, variable: PatternId) -> bool {
        self.variables.contains(&variable)
    }
}

pub fn find(program: &Checked, diagnostics: &mut Vec<Diagnostic>) -> Changes {
    let Checked { ast, resolution, typing, .. } = program;
    let methods: FxHashMap<PatternId, FunctionId> =
        ast.functions.iter_enumerated().filter_map(|(id, f)| Some((f.this?, id))).collect();

    // What may change a variable: an assignment, or a call if its family turns out to change `this`.
    let mut certain = Vec::new();
    let mut waiting: FxHashMap<FunctionId, Vec<_>> = FxHashMap::default();
    for (id, expr) in ast.exprs.iter_enumerated() {
        let site = |place| resolution.place_root(ast, place).map(|(root, variable)| (id, root, variable));
        if let ExprKind::Assign { place, .. } = expr.kind {
            certain.extend(site(place));
        } else if let Some(Use { callee: Callee::Method(method) | Callee::Function(method), arguments, .. }) =
            typing.uses.get(&id)
            && ast.functions[*method].this.is_some()
        {
            waiting.entry(typing.family(*method)).or_default().extend(site(arguments[0].0));
        }
    }

    let mut changes =
        Changes { families: FxHashSet::default(), sites: FxHashMap::default(), variables: FxHashSet::default() };
    while let Some((expr, root, variable)) = certain.pop() {
        if resolution.captured_uses.contains(&root) {
            diagnostics.push(captured(ast, root, variable));
            continue;
        }
        changes.sites.insert(expr, variable);
        changes.variables.insert(variable);
        if let Some(family) = methods.get(&variable).map(|&method| typing.family(method)) {
            changes.families.insert(family);
            certain.extend(waiting.remove(&family).unwrap_or_default());
        }
    }
    changes
}

fn captured(ast: &Ast, root: ExprId, variable: PatternId) -> Diagnostic {
    let name = ast.bound_name(variable).map_or("", |name| name);
    let stand_in = if name == "this" { "object" } else { name };
    Diagnostic::error(format!("a closure cannot change `{name}`, which it has captured"))
        .label(ast.exprs[root].span, "the closure holds its own copy, so the change would be lost")
        .help(format!("pass the object along and give it back: `xs.fold({name}, fun({stand_in}, x): {stand_in}.load(x); {stand_in} endfun)`"))
}
