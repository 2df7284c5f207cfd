//! Warns of work that is lost: a changed object that nothing reads, and an updated collection that is thrown away.

use super::*;

pub fn warn(program: &Checked, changes: &Changes, unit: UnitId, diagnostics: &mut Vec<Diagnostic>) {
    let (ast, tree) = (&program.ast, program.ast.tree(unit));
    let changed = tree.exprs.ids().filter_map(|expr| changes.changed_variable(program, expr)).collect();
    let mut walker = Walker { program, changes, changed, shown: None, diagnostics };
    for (id, function) in tree.functions.iter() {
        // The caller reads what a method leaves in `this`.
        let mut live = function.this.into_iter().collect();
        function.body.into_iter().for_each(|body| walker.walk(body, program.result_type(id) == Type::VOID, &mut live));
    }
    let values = tree.constants.nodes().map(|it| it.value).chain(tree.fields.nodes().filter_map(|it| it.default));
    let programs = tree.scopes.nodes().filter_map(|scope| Some((scope.program?, scope.is_entry)));
    for (root, lives_on) in values.map(|value| (value, false)).chain(programs) {
        let mut live = if lives_on { walker.changed.clone() } else { Live::default() };
        // The REPL shows the last value, so that is not thrown away.
        walker.shown = ast.parts(root).into_iter().rev().nth(1).filter(|_| lives_on);
        walker.walk(root, false, &mut live);
    }
}

/// The variables that may still be read.
type Live = FxHashSet<PatternId>;

struct Walker<'a> {
    program: &'a Checked,
    changes: &'a Changes,
    changed: FxHashSet<PatternId>,
    shown: Option<ExprId>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Walker<'_> {
    /// Walks backwards: `live` holds what is read after the expression, and then what is read from its start on.
    fn walk(&mut self, expr: ExprId, is_discarded: bool, live: &mut Live) {
        let (ast, resolution) = (&self.program.ast, self.program.resolution(expr.unit));
        self.judge(expr, is_discarded, live);
        deeper(|| match &ast[expr].kind {
            ExprKind::Lambda(function) => self.capture(*function, live),
            ExprKind::Block { steps, last } => {
                self.walk(*last, is_discarded, live);
                for step in steps.iter().rev() {
                    match step {
                        Step::Run(expr) => self.walk(*expr, self.shown != Some(*expr), live),
                        Step::Let { value, .. } => self.walk(*value, false, live),
                        Step::LetFun { function, .. } => self.capture(*function, live),
                    }
                }
            }
            ExprKind::If { branches, otherwise } => {
                let choices =
                    branches.iter().map(|&(condition, then)| (Some(condition), then)).chain([(None, *otherwise)]);
                self.choose(choices, is_discarded, live);
            }
            ExprKind::Match { subject, cases } => {
                self.choose(cases.iter().map(|case| (case.guard, case.body)), is_discarded, live);
                self.walk(*subject, false, live);
            }
            ExprKind::For { items: head, body, .. } | ExprKind::While { condition: head, body } => {
                // The next round may read whatever the loop reads of the variables from outside it.
                let is_outside = |variable: &PatternId| !within(ast[expr].span).contains(&ast[*variable].span);
                let read = ast.descendants(expr).filter_map(|inner| {
                    if let Meaning::Local(variable) = resolution.meaning(inner)? { Some(variable) } else { None }
                });
                live.extend(read.filter(is_outside).filter(|variable| self.changed.contains(variable)));
                self.walk(*body, true, live);
                self.walk(*head, false, live);
            }
            _ => match resolution.meaning(expr) {
                Some(Meaning::Local(variable)) => live.extend(self.changed.get(&variable)),
                Some(_) => live.extend(resolution.visible.get(&expr).into_iter().flatten()),
                None => ast.parts(expr).into_iter().rev().for_each(|part| self.walk(part, false, live)),
            },
        });
    }

    fn capture(&self, function: FunctionId, live: &mut Live) {
        live.extend(
            self.program
                .resolution(function.unit)
                .captures
                .get(&function)
                .into_iter()
                .flatten()
                .filter(|variable| self.changed.contains(variable)),
        );
    }

    fn choose(
        &mut self,
        choices: impl DoubleEndedIterator<Item = (Option<ExprId>, ExprId)>,
        is_discarded: bool,
        live: &mut Live,
    ) {
        let after = live.clone();
        for (condition, body) in choices.rev() {
            let mut taken = after.clone();
            self.walk(body, is_discarded, &mut taken);
            live.extend(taken);
            condition.into_iter().for_each(|condition| self.walk(condition, false, live));
        }
    }

    fn judge(&mut self, expr: ExprId, is_discarded: bool, live: &Live) {
        let (ast, types, typing) = (&self.program.ast, &self.program.types, self.program.typing(expr.unit));
        let (span, used) = (ast[expr].span, typing.uses.get(&expr));
        if !is_discarded && types.head(typing.of(expr)) != Head::Void {
            return;
        }
        let lost = Diagnostic::warning("this changes a copy: return it, or the change is lost");
        let warning = match self.changes.changed_variable(self.program, expr) {
            Some(variable) if live.contains(&variable) || ast[variable].is_var => return,
            Some(variable) => {
                let name = ast.bound_name(variable).map_or("", |name| name);
                lost.label(span, format!("nothing reads `{name}` after this"))
                    .help(format!("objects are values, so no caller and no other variable sees this; end with `; {name}` to give it back"))
            }
            None if used.is_some_and(|used| self.changes.changed_object(self.program, used).is_some()) => lost
                .label(span, "the object is in no variable")
                .help("name it first, and put it back: `let car = cars[0] in car.start(); cars[0] = car`"),
            None if used.is_some_and(|used| self.is_update(expr, used)) => {
                Diagnostic::warning("this makes a new collection: keep the result")
                    .label(span, "the old collection does not change, and the new one is thrown away")
                    .help("name it, as in `let older = ages.put(name, 41) in`, or assign to a `var`: `ages[name] = 41`")
            }
            None => return,
        };
        self.diagnostics.push(warning);
    }

    /// A call of the library that gives a collection like the one it takes, and runs none of the user's code for effect.
    fn is_update(&self, expr: ExprId, used: &Use) -> bool {
        let (ast, types, typing) = (&self.program.ast, &self.program.types, self.program.typing(expr.unit));
        let (Callee::Function(function), Some(&(first, _))) = (used.callee, used.arguments.first()) else {
            return false;
        };
        let (function, head) = (&ast[function], types.head(typing.of(expr)));
        let is_collection =
            matches!(&*ast[function.scope].name.text, "List" | "Array" | "Dict" | "Set" | "Str" | "Bytes");
        let gives_void = types.arguments(typing.of(expr)).iter().any(|&part| types.head(part) == Head::Void);
        ast[function.scope].is_library && is_collection && head == types.head(typing.of(first)) && !gives_void
    }
}
