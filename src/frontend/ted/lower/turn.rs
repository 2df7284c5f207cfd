//! Lowers one entry of the REPL.

use super::*;
use crate::frontend::conversation::{Turn, keep};
use crate::frontend::ted::typing::Callee;

pub fn turn(
    program: &Checked,
    changes: &Changes,
    sources: &Sources,
    entry: ScopeId,
    before: &[PatternId],
    after: &[PatternId],
) -> Turn {
    let mut lowerer = Lowerer::new(program, changes, sources);
    lowerer.layouts.has_whole_families = true;
    let mut types = |variables: &[PatternId]| -> Vec<Type> {
        variables.iter().map(|&variable| lowerer.kept_type(variable)).collect()
    };
    let (taken, given) = (types(before), types(after));
    let [taken, given] = [taken, given]
        .map(|types| types.into_iter().map(|ty| lowerer.erase(ty, &mut Instance::default())).collect::<Vec<_>>());
    let (outcome, origin) =
        (lowerer.types.make(Head::Tuple, given), lowerer.location(program.ast.scopes[entry].name.span, entry));
    let mut body = Body::new(&mut lowerer, "main".into(), origin, Instance::default(), outcome);
    for (&variable, ty) in before.iter().zip(taken) {
        let parameter = body.code.parameter(body.lowerer.lower(ty));
        body.bind(variable, parameter);
    }
    if let Some((last, steps)) = program.ast.top_level_steps(entry).split_last() {
        body.steps(steps);
        body.last_step(last);
    }
    let (kept, ty) = (after.iter().map(|&variable| body.kept_value(variable)).collect(), body.lowerer.lower(outcome));
    let id = keep(&mut body.lowerer.output, body.code, kept, ty);
    Turn::new(lowerer.finish(id))
}

impl Lowerer<'_> {
    fn kept_type(&mut self, variable: PatternId) -> Type {
        let Checked { ast, resolution, typing, .. } = self.program;
        let Some(&function) = resolution.local_functions.get(&variable) else { return typing.of_pattern(variable) };
        let parameters: Vec<Type> =
            ast.functions[function].parameters.iter().map(|parameter| typing.of_pattern(parameter.pattern)).collect();
        self.types.function(&parameters, typing.results[function].unwrap_or(Type::VOID))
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
        let Checked { ast, typing, .. } = self.program;
        if let Step::Run(expr) = step {
            let value = self.value(*expr);
            if self.type_of(*expr) != Type::VOID {
                self.announce("", value, typing.of(*expr));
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
