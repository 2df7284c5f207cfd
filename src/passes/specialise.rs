//! Gives a higher-order function a copy for each known closure that it is called with. The copy takes what
//! the closure captured, and makes the closure itself, so that its calls become direct and can be inlined.

use super::optimise::{Optimiser, size};
use crate::ir::*;
use rustc_hash::FxHashMap;

const LARGEST: usize = 300;
const MOST_CAPTURES: usize = 8;
/// A function that wraps its closure in another as it recurs would be copied without end.
const DEEPEST: usize = 3;
/// The size of all copies together, so that the program stays linear in its source.
const BUDGET: usize = 60_000;

/// A parameter's position, and the function and the number of captures of the closure that it gets.
type Known = (usize, FunctionId, usize);

#[derive(Default)]
pub struct Specialisations {
    copies: FxHashMap<(FunctionId, Vec<Known>), FunctionId>,
    depths: FxHashMap<FunctionId, usize>,
    called: FxHashMap<(FunctionId, usize), bool>,
    spent: usize,
}

impl Optimiser<'_> {
    pub fn specialise_calls(&mut self, function: &mut Function) -> bool {
        let mut closures: FxHashMap<Var, (FunctionId, Vec<Operand>)> = FxHashMap::default();
        function.body.each_definition(&mut |var, value| {
            if let Expression::Closure { function, captures, .. } = value
                && captures.len() <= MOST_CAPTURES
            {
                closures.insert(var, (*function, captures.clone()));
            }
        });
        let mut changed = false;
        function.body.each_call_mut(&mut |call| changed |= self.specialise(call, &closures).is_some());
        changed
    }

    fn specialise(&mut self, call: &mut Call, closures: &FxHashMap<Var, (FunctionId, Vec<Operand>)>) -> Option<()> {
        let Callee::Direct(callee) = call.callee else { return None };
        let closure = |argument: &Operand| closures.get(&argument.as_var()?);
        let known = call
            .arguments
            .iter()
            .enumerate()
            .filter_map(|(position, argument)| closure(argument).map(|made| (position, made.0, made.1.len())));
        let known: Vec<Known> = known.filter(|&(position, ..)| self.is_called(callee, position)).collect();
        known.first()?;
        call.callee = Callee::Direct(self.copy(callee, &known)?);
        for &(position, ..) in known.iter().rev() {
            let captures = closure(&call.arguments[position]).map(|made| made.1.clone()).unwrap_or_default();
            call.arguments.splice(position..=position, captures);
        }
        Some(())
    }

    /// Whether a function calls its parameter, or passes it to one that does.
    fn is_called(&mut self, id: FunctionId, position: usize) -> bool {
        if let Some(&known) = self.specialisations.called.get(&(id, position)) {
            return known;
        }
        self.specialisations.called.insert((id, position), false);
        let function = &self.program.functions[id];
        let (parameter, mut is_called, mut passed) = (Operand::Var(function.parameters[position]), false, Vec::new());
        function.body.each_call(&mut |call| match &call.callee {
            Callee::Closure(closure) => is_called |= *closure == parameter,
            Callee::Direct(callee) => {
                passed.extend(call.arguments.iter().position(|argument| *argument == parameter).map(|at| (*callee, at)))
            }
        });
        let is_called = is_called || passed.into_iter().any(|(callee, position)| self.is_called(callee, position));
        self.specialisations.called.insert((id, position), is_called);
        is_called
    }

    fn copy(&mut self, id: FunctionId, known: &[Known]) -> Option<FunctionId> {
        let (state, functions) = (&mut self.specialisations, &mut self.program.functions);
        if let Some(&copy) = state.copies.get(&(id, known.to_vec())) {
            return Some(copy);
        }
        let (size, depth) = (size(&functions[id].body), state.depths.get(&id).copied().unwrap_or(0));
        if size > LARGEST || depth >= DEEPEST || state.spent + size > BUDGET {
            return None;
        }
        let mut copy = functions[id].clone();
        for &(position, function, count) in known.iter().rev() {
            let captured =
                functions[function].parameters[..count].iter().map(|&var| functions[function].variables[var].clone());
            let captured: Vec<Var> = captured.map(|variable| copy.variables.push(variable)).collect();
            let value =
                Expression::Closure { function, captures: captured.iter().map(|&var| var.into()).collect(), at: None };
            copy.body.statements.insert(0, Statement::Let { target: copy.parameters[position], value });
            copy.parameters.splice(position..=position, captured);
        }
        let copy = functions.push(copy);
        state.spent += size;
        state.depths.insert(copy, depth + 1);
        state.copies.insert((id, known.to_vec()), copy);
        Some(copy)
    }
}
