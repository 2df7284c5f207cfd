//! Lowers one entry of the REPL.

use super::*;
use crate::frontend::repl::{CompiledEntry, keep};

/// What the earlier entries have left.
pub struct History<'a> {
    /// All classes, the oldest first.
    pub classes: Vec<DataId>,
    /// The entries whose code has to learn of new types.
    pub outdated: &'a [ScopeId],
}

pub fn repl_entry(
    program: &Checked,
    changes: &Changes,
    sources: &Sources,
    history: History,
    entry: ScopeId,
) -> CompiledEntry {
    let mut lowerer = Lowerer::new(program, changes, sources);
    lowerer.layouts.numbered = history.classes.into();
    lowerer.may_gain_subclasses = true;
    for &earlier in history.outdated {
        entry_function(&mut lowerer, earlier);
        lowerer.lower_requested();
    }
    let function = entry_function(&mut lowerer, entry);
    lowerer.lower_requested();
    let listing = lowerer.provisional.iter().map(|(id, job, ..)| (lowerer.stable_name(job), *id)).collect();
    CompiledEntry { relinked: listing, ..CompiledEntry::new(lowerer.output.finish(function)) }
}

fn entry_function(lowerer: &mut Lowerer, entry: ScopeId) -> ir::FunctionId {
    let program = lowerer.program;
    let (before, after) =
        (program.ast.variables_left_by(program.ast[entry].parent), program.ast.variables_left_by(Some(entry)));
    let types = |variables: &[PatternId]| -> Vec<Type> {
        variables.iter().map(|&variable| lowerer.kept_type(variable)).collect()
    };
    let (taken, given) = (types(&before), types(&after));
    let [taken, given] = [taken, given]
        .map(|types| types.into_iter().map(|ty| lowerer.erase(ty, &mut Instance::default())).collect::<Vec<_>>());
    let (outcome, origin) =
        (lowerer.types.make(Head::Tuple, given), lowerer.location(program.ast[entry].name.span, entry));
    let mut body = Body::new(lowerer, "main".into(), origin, Instance::default(), outcome);
    for (&variable, ty) in before.iter().zip(taken) {
        let parameter = body.code.parameter(body.lowerer.lower(ty));
        body.bind(variable, parameter);
    }
    if let Some((last, steps)) = program.ast.top_level_steps(entry).split_last() {
        body.steps(steps);
        body.last_step(last);
    }
    let (kept, ty) = (after.iter().map(|&variable| body.kept_value(variable)).collect(), body.lowerer.lower(outcome));
    keep(&mut body.lowerer.output, body.code, kept, ty)
}

impl Lowerer<'_> {
    fn kept_type(&self, variable: PatternId) -> Type {
        let program = self.program;
        let Some(function) = program.local_function(variable) else { return program.type_of_pattern(variable) };
        self.types.function(&program.parameter_types(function), program.result_type(function))
    }

    /// Names a function that lists a family's classes alike in every entry, as the ids of declarations stay the same.
    fn stable_name(&self, job: &Job) -> String {
        fn spell(types: &Types, list: &[Type]) -> String {
            list.iter().map(|&ty| format!("{:?}<{}>", types.head(ty), spell(types, &types.arguments(ty)))).collect()
        }
        let (purpose, types) = match job {
            Job::Dispatch(method, arguments) => {
                (format!("{method:?} {}", self.changes.changes_this(self.program, *method)), arguments.clone())
            }
            Job::Implementation(method, arguments) => (format!("{method:?}"), arguments.clone()),
            Job::BoxedText => ("text".into(), Vec::new()),
            Job::Holds(ty) => ("holds".into(), vec![*ty]),
            Job::IsA(class) => ("is".into(), Vec::from_iter(self.layouts.variants[class].class)),
            Job::Equal(ty) | Job::Compare(ty) | Job::Rank(ty) | Job::Show(ty) => {
                (format!("{:?}", std::mem::discriminant(job)), vec![*ty])
            }
            _ => unreachable!("no other job lists a family"),
        };
        format!("{purpose} {}", spell(self.types, &types))
    }
}

impl<'a> Body<'_, 'a> {
    /// A `let fun` is kept as a closure.
    fn kept_value(&mut self, variable: PatternId) -> Operand {
        if let Some(Binding::Value(value)) = self.binding(variable) {
            return value;
        }
        let (ty, (function, captures, _)) =
            (self.lowerer.kept_type(variable), self.target(Callee::Local(variable), Vec::new()));
        let ty = self.lower(ty);
        self.code.bind(ty, ir::Expression::Closure { function, captures, at: None })
    }

    fn last_step(&mut self, step: &'a Step) {
        let (program, ast) = (self.program, &self.program.ast);
        if let Step::Run(expr) = step {
            let value = self.value(*expr);
            if self.type_of(*expr) != Type::VOID {
                self.announce("", value, program.type_of(*expr));
            }
            return;
        }
        self.steps(std::slice::from_ref(step));
        for variable in ast.bound_by(step) {
            let (value, ty) = (self.kept_value(variable), self.lowerer.kept_type(variable));
            self.announce(&format!("{} = ", ast.bound_name(variable).map_or("", |name| name)), value, ty);
        }
    }

    fn announce(&mut self, opening: &str, value: Operand, ty: Type) {
        let (erased, name) = (self.erase(ty), self.lowerer.types.show(ty, &self.program.ast));
        let shown = self.quoted(value, erased, None);
        let line = self.concat(Operand::str(opening), shown);
        let line = self.concat(line, Operand::str(&format!(" : {name}")));
        self.code.primitive(TypeId::VOID, Primitive::WriteLine, [line]);
    }
}
