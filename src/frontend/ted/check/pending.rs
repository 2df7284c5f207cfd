//! Checks that wait for a type which is not known yet, and the defaults that end the waiting.

use super::*;
use index_vec::define_index_type;
use std::collections::VecDeque;

define_index_type! { pub struct TaskId = u32; }

/// An expression cannot be checked until one of these variables is solved.
pub struct Blocked {
    pub on: Vec<VarId>,
    /// What its own type is known to be.
    pub kind: Kind,
}

#[derive(Clone)]
enum Work {
    Expr(ExprId),
    /// A use of a generic definition whose own type is still being inferred.
    Instance {
        general: Type,
        generics: Vec<GenericId>,
        arguments: Vec<Type>,
        at: Option<Span>,
    },
    /// A type has to implement an interface. One that is never decided has no values, and needs none.
    Bound(bounds::Bound),
}

#[derive(Clone)]
struct Task {
    work: Work,
    /// Stands for the outcome meanwhile.
    placeholder: Type,
    /// Where the expression stands.
    scope: ScopeId,
    generics: Vec<GenericId>,
}

#[derive(Default)]
pub struct Pending {
    /// Nothing, once a task is done.
    tasks: IndexVec<TaskId, Option<Task>>,
    pub woken: VecDeque<TaskId>,
    /// The variables that arithmetic has narrowed. Those that nothing decides are `int`.
    pub undecided: Vec<Type>,
    is_running: bool,
}

/// How far the lists of [`Pending`] had grown.
#[derive(Clone, Copy)]
pub struct Mark {
    tasks: usize,
    undecided: usize,
}

impl Blocked {
    pub fn on(var: VarId) -> Self {
        Self { on: vec![var], kind: Kind::Any }
    }
}

impl Checker<'_> {
    pub(super) fn mark(&self) -> Mark {
        Mark { tasks: self.pending.tasks.len(), undecided: self.pending.undecided.len() }
    }

    fn add_task(&mut self, work: Work, placeholder: Type) -> TaskId {
        self.pending.tasks.push(Some(Task { work, placeholder, scope: self.scope, generics: self.generics.clone() }))
    }

    pub(super) fn postpone(&mut self, expr: ExprId, blocked: Blocked) -> Type {
        let is_assignment = matches!(self.ast[expr].kind, ExprKind::Assign { .. } | ExprKind::For { .. });
        let placeholder = if is_assignment { Type::VOID } else { self.fresh() };
        self.restrict(placeholder, blocked.kind);
        let task = self.add_task(Work::Expr(expr), placeholder);
        self.wait(task, &blocked.on);
        placeholder
    }

    pub(super) fn postpone_bound(&mut self, bound: bounds::Bound, var: VarId) {
        let task = self.add_task(Work::Bound(bound), Type::VOID);
        self.wait(task, &[var]);
    }

    fn wait(&mut self, task: TaskId, vars: &[VarId]) {
        for &var in vars {
            let ty = self.make(Head::Var(var), &[]);
            if self.head(ty) == Head::Var(var) {
                self.variables[var].waiting.push(task)
            } else {
                self.pending.woken.push_back(task)
            }
        }
    }

    /// A type written in terms of `generics`, for one use of them.
    pub(super) fn instantiate(&mut self, general: Type, generics: &[GenericId], arguments: &[Type]) -> Type {
        let unsolved: Vec<VarId> = self.types.unsolved(general).collect();
        if unsolved.is_empty() || self.is_own_instance(generics, arguments) {
            return self.types.substitute(general, generics, arguments);
        }
        let (placeholder, at) =
            (self.fresh_for(Origin::Result), generics.first().map(|&generic| self.ast[generic].name.span));
        let work = Work::Instance { general, generics: generics.to_vec(), arguments: arguments.to_vec(), at };
        let task = self.add_task(work, placeholder);
        let arguments: Vec<VarId> = arguments.iter().flat_map(|&argument| self.types.unsolved(argument)).collect();
        self.wait(task, &[unsolved, arguments].concat());
        placeholder
    }

    fn is_own_instance(&self, generics: &[GenericId], arguments: &[Type]) -> bool {
        generics.iter().zip(arguments).all(|(&generic, &argument)| self.head(argument) == Head::Generic(generic))
    }

    pub(super) fn run_woken(&mut self) {
        if self.pending.woken.is_empty() || std::mem::replace(&mut self.pending.is_running, true) {
            return;
        }
        while let Some(task) = self.pending.woken.pop_front() {
            self.run(task, false);
        }
        self.pending.is_running = false;
    }

    /// Checks a definition with a task queue of its own, so that it can be reached from within a task.
    pub(super) fn isolated(&mut self, work: impl FnOnce(&mut Self)) {
        let outer = (std::mem::take(&mut self.pending.is_running), std::mem::take(&mut self.pending.woken));
        work(self);
        self.run_woken();
        (self.pending.is_running, self.pending.woken) = outer;
    }

    fn run(&mut self, id: TaskId, is_last_chance: bool) {
        let Some(task) = self.pending.tasks[id].take() else { return };
        let blockers = match &task.work {
            Work::Expr(expr) => match self
                .within_owner(Owner::Expression, task.scope, task.generics.clone(), |it| it.attempt(*expr, None))
            {
                Ok(found) => {
                    self.typing.exprs.insert(*expr, found);
                    self.fit(*expr, found, task.placeholder, Why::Use);
                    return;
                }
                Err(blocked) => blocked.on,
            },
            Work::Bound(bound) => return self.require_bound(*bound),
            Work::Instance { general, generics, arguments, at } => {
                let unsolved: Vec<VarId> = self.types.unsolved(*general).collect();
                if unsolved.is_empty() || is_last_chance || self.is_own_instance(generics, arguments) {
                    let found = self.types.substitute(*general, generics, arguments);
                    if let (false, Some(at)) = (self.unify(found, task.placeholder), *at) {
                        let message = format!(
                            "the result here is {}, but a recursive use needs {}",
                            self.show(found),
                            self.show(task.placeholder)
                        );
                        self.refuse(Diagnostic::error(message).at(at).help("write the result type of this function"));
                    }
                    return;
                }
                unsolved
            }
        };
        self.pending.tasks[id] = Some(task);
        self.wait(id, &blockers);
    }

    /// Decides all that has been left open since `mark`, the surest guesses first.
    pub(super) fn settle(&mut self, mark: Mark) {
        let mut undecided = mark.undecided;
        loop {
            self.run_woken();
            let open = self.open_tasks(mark);
            for (_, task) in &open {
                // Of `a + b`, only a result that is no number tells what the operands are.
                if let (Work::Expr(expr), Head::Str | Head::List | Head::Data(_)) =
                    (&task.work, self.head(task.placeholder))
                    && self.width(task.placeholder).is_none()
                    && let ExprKind::Binary { left, .. } = self.ast[*expr].kind
                {
                    self.unify(self.typing.of(left), task.placeholder);
                    self.run_woken();
                }
            }
            for is_bare in [false, true] {
                for (id, task) in &open {
                    if matches!(task.work, Work::Instance { general, .. } if matches!(self.head(general), Head::Var(_)) == is_bare)
                    {
                        self.run(*id, true);
                        self.run_woken();
                    }
                }
            }
            while let Some(&ty) = self.pending.undecided.get(undecided) {
                undecided += 1;
                if matches!(self.head(ty), Head::Var(_)) {
                    self.unify(ty, Type::INT);
                    self.run_woken();
                }
            }
            if self.open_tasks(mark).iter().map(|(id, _)| id).eq(open.iter().map(|(id, _)| id)) {
                break;
            }
        }
        self.pending.undecided.truncate(mark.undecided);
        for (id, task) in self.open_tasks(mark) {
            self.pending.tasks[id] = None;
            if let (Work::Expr(expr), false) = (task.work, self.has_errors()) {
                self.unknown_receiver(expr);
            }
        }
    }

    fn has_errors(&self) -> bool {
        let early = self.units.iter().flat_map(|&unit| self.program.early_diagnostics(unit));
        early.chain(&self.diagnostics).chain(&self.typing.unknown_type).any(Diagnostic::is_error)
    }

    fn open_tasks(&self, mark: Mark) -> Vec<(TaskId, Task)> {
        let ids = (mark.tasks..self.pending.tasks.len()).map(TaskId::new);
        let open = ids.filter_map(|id| Some((id, self.pending.tasks[id].clone()?)));
        open.filter(|(_, task)| !matches!(task.work, Work::Bound(_))).collect()
    }

    fn unknown_receiver(&mut self, mut expr: ExprId) {
        while let ExprKind::Call { callee: inner, .. } | ExprKind::Assign { place: inner, .. } = self.ast[expr].kind {
            expr = inner;
        }
        let receiver = self.ast.parts(expr).first().copied().unwrap_or(expr);
        let refusal =
            Diagnostic::error("the type of this is not known").label(self.span(receiver), "nothing tells what this is");
        self.typing.unknown_type = Some(
            refusal.help("write a type where it is bound, as in `(text: str) => …` or `let xs: List<str> = [] in`"),
        );
    }
}
