//! Lifts lambdas and local functions to the top level, with what they capture as their first parameters.

use super::*;
use index_vec::define_index_type;

define_index_type! { pub struct ClosureId = u32; }

/// A lambda or a `let fun`, with the surroundings in which it was made.
pub struct Closure {
    function: FunctionId,
    name: Option<PatternId>,
    title: String,
    instance: Instance,
    /// In terms of the variables of the function that made it.
    bindings: Vec<(PatternId, Binding)>,
    captured: Vec<(ir::Var, TypeId)>,
}

impl Binding {
    fn operands(&mut self) -> &mut [Operand] {
        match self {
            Self::Value(value) => std::slice::from_mut(value),
            Self::Function(_, captures) => captures,
        }
    }
}

impl Body<'_, '_> {
    /// Constants are not captured, and a local function is captured as the values that it captured.
    pub fn close_over(&mut self, function: FunctionId, name: Option<PatternId>) -> (ClosureId, Vec<Operand>) {
        let variables = self
            .program
            .resolution(function.unit)
            .captures
            .get(&function)
            .into_iter()
            .flatten()
            .filter(|&&variable| Some(variable) != name);
        let mut bindings: Vec<(PatternId, Binding)> =
            variables.map(|&variable| (variable, self.binding(variable).expect("what is captured is bound"))).collect();
        let mut vars: Vec<ir::Var> = bindings
            .iter_mut()
            .flat_map(|(_, binding)| binding.operands())
            .filter_map(|operand| operand.as_var())
            .collect();
        vars.sort();
        vars.dedup();
        let captured = vars.iter().map(|&var| (var, self.code.type_of(&var.into()))).collect();
        let title = match name {
            Some(_) => self.program.ast[function].name.text.to_string(),
            None => format!("lambda in {}", self.name.trim_start_matches("lambda in ")),
        };
        let instance = Instance::new(self.instance.generics.clone(), self.instance.arguments.clone());
        let closure =
            self.lowerer.closures.push(Rc::new(Closure { function, name, title, instance, bindings, captured }));
        (closure, vars.into_iter().map(Operand::from).collect())
    }
}

impl<'a> Lowerer<'a> {
    fn closure_instance(&self, id: ClosureId, arguments: &[Type]) -> Instance {
        let Closure { function, instance, .. } = &*self.closures[id];
        let generics = [&instance.generics[..], &self.program.ast[*function].generics].concat();
        Instance::new(generics, [&instance.arguments, arguments].concat())
    }

    pub(super) fn closure_outcome(&mut self, id: ClosureId, arguments: &[Type]) -> Type {
        self.outcome_of(self.closures[id].function, &mut self.closure_instance(id, arguments))
    }

    pub(super) fn closure(&mut self, id: ClosureId, arguments: Vec<Type>) -> ir::Function {
        let function = &self.program.ast[self.closures[id].function];
        self.closure_body(id, &arguments).function(function)
    }

    /// The start of a closure's code, with what it captures in scope.
    pub(super) fn closure_body(&mut self, id: ClosureId, arguments: &[Type]) -> Body<'_, 'a> {
        let closure = self.closures[id].clone();
        let function = &self.program.ast[closure.function];
        let (origin, outcome) =
            (self.location(function.name.span, function.scope), self.closure_outcome(id, arguments));
        let instance = self.closure_instance(id, arguments);
        let mut body = Body::new(self, closure.title.clone(), origin, instance, outcome);
        let parameters: Vec<Operand> = closure.captured.iter().map(|&(_, ty)| body.code.parameter(ty)).collect();
        for (variable, mut binding) in closure.bindings.iter().cloned() {
            for operand in binding.operands() {
                if let Some(position) = operand
                    .as_var()
                    .and_then(|var| closure.captured.binary_search_by_key(&var, |captured| captured.0).ok())
                {
                    *operand = parameters[position].clone();
                }
            }
            match binding {
                Binding::Value(value) => body.bind(variable, value),
                function => _ = body.bindings.insert(variable, function),
            }
        }
        body.bindings.extend(closure.name.map(|name| (name, Binding::Function(id, parameters))));
        body
    }
}
