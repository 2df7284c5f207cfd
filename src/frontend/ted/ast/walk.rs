//! Ways through the syntax.

use super::*;

impl Ast {
    pub fn top_level_steps(&self, scope: ScopeId) -> &[Step] {
        match self[scope].program.map(|program| &self[program].kind) {
            Some(ExprKind::Block { steps, .. }) => steps,
            _ => &[],
        }
    }

    pub fn bound_by(&self, step: &Step) -> Vec<PatternId> {
        match step {
            Step::Let { binding, .. } => self.variables(binding.pattern),
            Step::LetFun { name, .. } => self.variables(*name),
            Step::Run(_) => Vec::new(),
        }
    }

    /// The direct parts of an expression, in the order written.
    pub fn parts(&self, expr: ExprId) -> Vec<ExprId> {
        let code = |function: &FunctionId| self[*function].code().collect();
        match &self[expr].kind {
            ExprKind::Literal(_)
            | ExprKind::Name(_)
            | ExprKind::This
            | ExprKind::Super
            | ExprKind::Break
            | ExprKind::Continue => Vec::new(),
            ExprKind::Interpolation(items) | ExprKind::Tuple(items) => items.clone(),
            ExprKind::List { items, rest } => items.iter().chain(rest).copied().collect(),
            ExprKind::Dict(entries) => entries.iter().flat_map(|&(key, value)| [key, value]).collect(),
            ExprKind::Member { object: inner, .. }
            | ExprKind::Negate(inner)
            | ExprKind::Not(inner)
            | ExprKind::Return(inner)
            | ExprKind::Propagate(inner) => vec![*inner],
            ExprKind::Call { callee, arguments, .. } => {
                std::iter::once(*callee).chain(arguments.iter().map(|argument| argument.value)).collect()
            }
            ExprKind::Assign { place, value } if self.is_compound(*place, *value) => vec![*value],
            ExprKind::Index { collection: left, index: right }
            | ExprKind::Binary { left, right, .. }
            | ExprKind::Range { from: left, to: right }
            | ExprKind::For { items: left, body: right, .. }
            | ExprKind::While { condition: left, body: right }
            | ExprKind::Assign { place: left, value: right } => vec![*left, *right],
            ExprKind::Block { steps, last } => {
                let value = |step: &Step| match step {
                    Step::Let { value, .. } | Step::Run(value) => vec![*value],
                    Step::LetFun { function, .. } => code(function),
                };
                steps.iter().flat_map(value).chain([*last]).collect()
            }
            ExprKind::If { branches, otherwise } => {
                branches.iter().flat_map(|&(condition, then)| [condition, then]).chain([*otherwise]).collect()
            }
            ExprKind::Match { subject, cases } => {
                let cases = cases.iter().flat_map(|case| case.guard.into_iter().chain([case.body]));
                std::iter::once(*subject).chain(cases).collect()
            }
            ExprKind::Lambda(function) => code(function),
        }
    }

    /// An expression and all that is inside it.
    pub fn descendants(&self, root: ExprId) -> impl Iterator<Item = ExprId> {
        let mut pending = vec![root];
        std::iter::from_fn(move || pending.pop().inspect(|&expr| pending.extend(self.parts(expr).into_iter().rev())))
    }

    /// The expressions whose value is the value of a block, an `if` or a `match`.
    pub fn outcomes(&self, expr: ExprId) -> Option<Vec<ExprId>> {
        match &self[expr].kind {
            ExprKind::Block { last, .. } => Some(vec![*last]),
            ExprKind::If { branches, otherwise } => Some(branches.iter().map(|b| b.1).chain([*otherwise]).collect()),
            ExprKind::Match { cases, .. } => Some(cases.iter().map(|case| case.body).collect()),
            _ => None,
        }
    }

    pub fn subpatterns(&self, pattern: PatternId) -> Vec<PatternId> {
        match &self[pattern].kind {
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Literal(_) => Vec::new(),
            PatternKind::Tuple(items) | PatternKind::Variant { fields: items, .. } | PatternKind::Either(items) => {
                items.clone()
            }
            PatternKind::List { items, rest } => items.iter().chain(rest).copied().collect(),
            PatternKind::Typed(inner, _) => vec![*inner],
        }
    }

    /// The variables that a pattern binds. Of `p | q`, those of `p` stand for both.
    pub fn variables(&self, pattern: PatternId) -> Vec<PatternId> {
        match &self[pattern].kind {
            PatternKind::Bind(_) => vec![pattern],
            PatternKind::Either(alternatives) => self.variables(alternatives[0]),
            _ => self.subpatterns(pattern).into_iter().flat_map(|inner| self.variables(inner)).collect(),
        }
    }

    pub fn bound_name(&self, pattern: PatternId) -> Option<&Arc<str>> {
        match &self[pattern].kind {
            PatternKind::Bind(name) => Some(name),
            _ => None,
        }
    }

    /// The type parameters that a use of a function fixes: its enum's or class's, then its own.
    pub fn all_generics(&self, function: FunctionId) -> Vec<GenericId> {
        let function = &self[function];
        let outer = match function.owner {
            Owner::Data(data) => self[data].method_generics(),
            Owner::Scope | Owner::Expression => Vec::new(),
        };
        [&outer[..], &function.generics].concat()
    }

    /// Whether an assignment was written with `+=` or the like.
    pub fn is_compound(&self, place: ExprId, value: ExprId) -> bool {
        matches!(self[value].kind, ExprKind::Binary { left, .. } if left == place)
    }

    /// The interface that declares a method, if one does.
    pub fn interface_of(&self, method: FunctionId) -> Option<DataId> {
        let Owner::Data(data) = self[method].owner else { return None };
        self[data].is_interface().then_some(data)
    }

    pub fn own_method(&self, data: DataId, name: &str) -> Option<FunctionId> {
        self[data].methods.iter().copied().find(|&method| &*self[method].name.text == name)
    }

    pub fn file_scope(&self, scope: ScopeId) -> ScopeId {
        self.enclosing(scope).last().unwrap_or(scope)
    }

    /// A scope, then those around it.
    pub fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self[scope].parent)
    }
}
