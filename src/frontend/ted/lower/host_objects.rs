//! Lowers `extern type`. Its value holds an object of the host, or on a target that has none, its stand-in. An `else`
//! body sees the stand-in, and no other code can look inside.

use super::host::Adapter;
use super::*;
use crate::ir::{Call, Expression};
use crate::source::Diagnostic;

/// The positions of the two variants.
pub const OBJECT: usize = 0;
const STAND_IN: usize = 1;

/// Refuses each line that would compare host objects. Only lowering shows which do so through generic code.
pub fn refuse_comparisons(program: &Checked, changes: &Changes, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
    let ast = &program.ast;
    if program.own_data().all(|data| ast[data].kind != DataKind::Host) {
        return;
    }
    let mut lowerer = Lowerer::new(program, changes, sources);
    for (id, function) in program.trees().flat_map(|tree| tree.functions.iter()) {
        if function.owner != Owner::Expression && function.body.is_some() && ast.all_generics(id).is_empty() {
            lowerer.request(Job::Function(id, Vec::new()));
        }
    }
    program.trees().flat_map(|tree| tree.constants.ids()).for_each(|id| _ = lowerer.request(Job::Constant(id)));
    let entry = lowerer.request(Job::Program(program.files[0].first()));
    lowerer.lower_requested();
    let hosts = program.own_data().filter(|&data| ast[data].kind == DataKind::Host);
    let inspectors: Vec<_> = hosts.map(|data| (data, lowerer.inspectors(|ty| ty == Some(data)))).collect();
    let files: FxHashMap<ir::FileIndex, FileId> = lowerer.files.iter().map(|(&file, &index)| (index, file)).collect();
    let lowered = lowerer.output.finish(entry);
    for (data, inspectors) in inspectors {
        for at in lowered.lines_leading_to(inspectors) {
            let (file, source) = (files[&at.file], &sources[files[&at.file]]);
            let line = source.text[source.line_start(at.line) as usize..].lines().next().unwrap_or_default();
            let start = source.line_start(at.line) as usize + line.len() - line.trim_start().len();
            let message = format!("a `{}` is a value of the host, so it cannot be compared", ast[data].name.text);
            let refusal = Diagnostic::error(message).at(Span::new(file, start, start + line.trim().len()));
            diagnostics.push(refusal.help("sorting and keys compare too; bind the host's own test with `extern fun`"));
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn is_host_object(&self, ty: Type) -> bool {
        self.types.data_of(ty).is_some_and(|data| self.program.ast[data].kind == DataKind::Host)
    }

    /// The functions that look inside a value of the host, by its `extern type`, or by none for a type parameter's.
    pub(super) fn inspectors(&self, is_wanted: impl Fn(Option<DataId>) -> bool) -> Vec<ir::FunctionId> {
        let is_inspector = |job: &Job| match *job {
            Job::Adapter(Adapter::Inspect(ty, _)) => {
                ty != self.host_implementation() && is_wanted(self.types.data_of(ty))
            }
            _ => false,
        };
        let mut found: Vec<_> = self.functions.iter().filter(|it| is_inspector(it.0)).map(|it| *it.1).collect();
        found.sort();
        found
    }

    /// The parameters and then the result of an `extern fun`: as callers see them, and as its `else` body does.
    fn fallback_types(&mut self, id: FunctionId) -> [Vec<Type>; 2] {
        let program = self.program;
        let declared: Vec<Type> = program.parameter_types(id).into_iter().chain([program.result_type(id)]).collect();
        let inner = declared.iter().map(|&ty| program.with_stand_ins(ty)).collect();
        [declared, inner]
            .map(|types: Vec<Type>| types.iter().map(|&it| self.erase(it, &mut Instance::default())).collect())
    }

    /// For an `extern fun` whose `else` body sees stand-ins, the function that gives it those.
    pub(super) fn around_fallback(&mut self, id: FunctionId) -> Option<ir::Function> {
        let function = Some(&self.program.ast[id]).filter(|it| it.is_extern && it.body.is_some())?;
        let [outer, inner] = Some(self.fallback_types(id)).filter(|[outer, inner]| outer != inner)?;
        let (mut body, last) = (self.function_body(id, Vec::new()), outer.len() - 1);
        let given: Vec<Operand> = outer[..last].iter().map(|&ty| body.code.parameter(body.lowerer.lower(ty))).collect();
        let arguments = body.recast_all(given, &outer, &inner);
        let at = body.at(function.name.span);
        let result = body.invoke(Job::Adapter(Adapter::Fallback(id)), arguments, inner[last], at);
        let result = body.recast(result, inner[last], outer[last]);
        Some(body.give(result))
    }

    pub(super) fn fallback(&mut self, id: FunctionId) -> ir::Function {
        let (function, [_, inner]) = (&self.program.ast[id], self.fallback_types(id));
        let origin = self.location(function.name.span, function.scope);
        Body::new(self, function.name.text.to_string(), origin, Instance::default(), inner[inner.len() - 1])
            .function(function)
    }

    /// From one type to another that differs only in host objects and their stand-ins.
    pub(super) fn recasting(&mut self, from: Type, to: Type) -> ir::Function {
        let (mut body, mut given) = Body::generated(self, "recast".into(), &[from], to);
        let (value, types) = (given.remove(0), body.lowerer.types);
        let (sources, targets) = (types.arguments(from), types.arguments(to));
        let result = match (body.lowerer.as_list(from), body.lowerer.as_list(to), types.head(from)) {
            _ if body.lowerer.is_host_object(to) && body.stand_in(to) == Some(from) => {
                let variant = body.lowerer.variants_of(to)[STAND_IN].0;
                body.construct(variant, vec![value])
            }
            _ if body.lowerer.is_host_object(from) => {
                let variant = body.lowerer.variants_of(from)[STAND_IN].0;
                body.field(&value, variant, 0)
            }
            (Some((_, lister, source)), Some((maker, _, target)), _) => {
                let items = body.call_library(lister, &sources, vec![value], None);
                let items = body.recast(items, source, target);
                body.call_library(maker, &targets, vec![items], None)
            }
            (.., Head::List) => body.map_list(value, Adapter::Recast(sources[0], targets[0]), sources[0], targets[0]),
            (.., Head::Function) => body.closure_of(Job::Adapter(Adapter::RecastCall(from, to)), vec![value], to),
            _ => {
                let (cases, mut arms) = (body.cases(to), Vec::new());
                for (variant, tag, sources) in body.cases(from) {
                    let Some((target, _, targets)) = cases.iter().find(|case| case.1 == tag) else { continue };
                    body.code.open();
                    let fields = (0..sources.len()).map(|index| body.field(&value, variant, index)).collect();
                    let fields = body.recast_all(fields, &sources, targets);
                    let made = body.construct(*target, fields);
                    body.code.end(Terminator::Return(made));
                    arms.push((variant, body.code.close()));
                }
                body.code.end(Terminator::Switch { value, arms, default: None });
                return body.code.finish();
            }
        };
        body.give(result)
    }

    /// Calls a function of one type as one of the other.
    pub(super) fn recast_call(&mut self, from: Type, to: Type) -> ir::Function {
        let ((wanted, given_back), (given, result)) = (self.sides(from), self.sides(to));
        let (mut body, mut values) = Body::generated(self, "recast".into(), &[&[from], &*given].concat(), result);
        let callee = ir::Callee::Closure(values.remove(0));
        let arguments = body.recast_all(values, &given, &wanted);
        let value =
            body.code.bind(body.lowerer.lower(given_back), Expression::Call(Call { callee, arguments, at: None }));
        let value = body.recast(value, given_back, result);
        body.give(value)
    }
}

impl Body<'_, '_> {
    fn stand_in(&mut self, host_object: Type) -> Option<Type> {
        Some(self.lowerer.variants_of(host_object).get(STAND_IN)?.1.fields[0].1)
    }

    fn recast(&mut self, value: Operand, from: Type, to: Type) -> Operand {
        if from == to { value } else { self.invoke(Job::Adapter(Adapter::Recast(from, to)), vec![value], to, None) }
    }

    fn recast_all(&mut self, values: Vec<Operand>, from: &[Type], to: &[Type]) -> Vec<Operand> {
        values.into_iter().zip(from.iter().zip(to)).map(|(value, (&from, &to))| self.recast(value, from, to)).collect()
    }

    /// In place of comparing or printing a value of the host. It fails, and marks its callers as ones that look inside.
    pub fn inspect(&mut self, ty: Type, result: Type, at: Option<ir::Location>) -> Operand {
        self.invoke(Job::Adapter(Adapter::Inspect(ty, result)), Vec::new(), result, at)
    }
}
