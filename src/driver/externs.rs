//! Checks the bindings of `extern fun`, and gives each its body.

use super::conventions::refusal;
use super::{Cache, Error, HostCode, Target};
use crate::ir::{Boundary, Extern, HostBinding, HostType, Operand, Program};

impl HostCode {
    /// Refuses a binding that names no Java method of its type.
    pub fn check(&self, program: &Program, target: Target, cache: &Cache) -> Result<(), Error> {
        let paths = self.paths(program, target)?;
        require_bindable(program, target)?;
        let (places, signatures): (Vec<_>, Vec<_>) =
            bindings(&program.boundary, target).map(|(_, binding, signature)| (&binding.place, signature)).unzip();
        if target != Target::Jvm || signatures.is_empty() {
            return Ok(());
        }
        let fault = super::jvm::unbound(&signatures, &paths, cache)?;
        fault.map_or(Ok(()), |(position, message)| Err(refusal(message, places[position])))
    }

    /// As `check`, and also refuses a binding to no Erlang function, which a run notices only if it calls it.
    pub fn check_strictly(&self, program: &Program, target: Target, cache: &Cache) -> Result<(), Error> {
        self.check(program, target, cache)?;
        let arity = |external: &Extern| program.boundary.types[external.ty].parameters().len();
        let (places, functions): (Vec<_>, Vec<_>) = bindings(&program.boundary, target)
            .map(|(external, binding, _)| (&binding.place, (binding.target.as_str(), arity(external))))
            .unzip();
        if target != Target::Beam || functions.is_empty() {
            return Ok(());
        }
        let fault = super::beam::unbound(&functions, &self.paths(program, target)?, cache)?;
        fault.map_or(Ok(()), |(position, message)| Err(refusal(message, places[position])))
    }
}

/// Each `extern fun` that has a binding for the target, with that binding and its signature.
fn bindings(boundary: &Boundary, target: Target) -> impl Iterator<Item = (&Extern, &HostBinding, String)> {
    boundary.externs.iter().filter_map(move |external| {
        let binding = external.binding(target.platform())?;
        Some((external, binding, target.conventions()?.signature(boundary, external.ty, &binding.target)))
    })
}

/// Refuses an `extern fun` that has no body on the target, or whose types its host cannot express.
pub fn require_bindable(program: &Program, target: Target) -> Result<(), Error> {
    let boundary = &program.boundary;
    for external in &boundary.externs {
        let HostType { name, place, .. } = &boundary.types[external.ty];
        if let Some(host) = external.binding(target.platform()).and(target.conventions()) {
            if let Some(why) = boundary.obstacle(external.ty, host) {
                return Err(refusal(format!("`{name}` cannot be bound to host code: {why}"), place));
            }
            host.check_function(boundary, external.ty)?;
        } else if !external.has_fallback {
            return Err(refusal(format!("`{name}` has no binding for `{}`, and no `else` body", target.name()), place));
        }
    }
    Ok(())
}

/// Gives each `extern fun` the body that calls the target's host.
pub fn bind(program: &mut Program, target: Target) {
    for (external, _, signature) in bindings(&program.boundary, target) {
        let mut function = program.functions[external.host_call].clone();
        let parameter = Operand::Var(function.parameters.remove(0));
        function.body.each_operand_mut(&mut |operand| {
            if *operand == parameter {
                *operand = Operand::str(&signature);
            }
        });
        program.functions[external.function] = function;
    }
    program.boundary.externs.clear();
}
