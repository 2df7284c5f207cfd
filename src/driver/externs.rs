//! Checks the bindings of `extern fun`, and gives each its body.

use super::conventions::refusal;
use super::{Cache, Error, HostCode, Target};
use crate::ir::{Boundary, Extern, HostBinding, HostKind, HostType, Operand, Platform, Program};

/// These modules define what the native interface gives, so no plain form means anything to them.
const HOMES_OF_NATIVE_TYPES: [&str; 7] = [
    "calendar",
    "Elixir.Calendar",
    "Elixir.Date",
    "Elixir.DateTime",
    "Elixir.Decimal",
    "Elixir.MapSet",
    "Elixir.NaiveDateTime",
];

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
            .map(|(external, binding, _)| (&binding.place, (erlang_name(binding), arity(external))))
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
        let name = match binding.platform {
            Platform::Jvm => binding.target.clone(),
            Platform::Beam => format!("{}@{}", erlang_forms(boundary, external, binding), erlang_name(binding)),
        };
        Some((external, binding, target.conventions()?.signature(boundary, external.ty, &name)))
    })
}

/// `module:function`
fn erlang_name(binding: &HostBinding) -> String {
    match binding.target.rsplit_once('.').filter(|_| binding.word == "elixir") {
        Some((module, function)) => format!("Elixir.{module}:{function}"),
        None => binding.target.clone(),
    }
}

/// Whose forms the values have. `beam` keeps the plain ones for any function that may have been written for them.
fn erlang_forms<'b>(boundary: &Boundary, external: &Extern, binding: &'b HostBinding) -> &'b str {
    let module = binding.target.split(':').next().unwrap_or_default();
    let has_object = boundary.reached_from(external.ty).any(|ty| ty.kind == HostKind::Foreign);
    match &*binding.word {
        "beam" if !has_object && !HOMES_OF_NATIVE_TYPES.contains(&module) => "plain",
        "beam" if module.starts_with("Elixir.") => "elixir",
        "beam" => "erlang",
        language => language,
    }
}

/// A function and the host objects that it mentions must agree on whether the target has them.
fn require_objects(boundary: &Boundary, external: &Extern, target: Target) -> Result<(), Error> {
    let (function, is_bound) = (&boundary.types[external.ty], external.binding(target.platform()).is_some());
    for object in boundary.reached_from(external.ty).filter(|ty| ty.kind == HostKind::Foreign) {
        let (name, own, host) = (&function.name, &object.name, target.name());
        let message = match (is_bound, target.platform().is_some_and(|it| object.binding(it).is_some())) {
            (true, false) => format!("`{name}` is bound for `{host}`, but its type `{own}` is not"),
            (false, true) if object.is_open => {
                format!("`{name}` needs a binding for `{host}`: there `{own}` is the host's, and not its stand-in")
            }
            _ => continue,
        };
        return Err(refusal(message, &function.place));
    }
    Ok(())
}

/// Refuses an `extern fun` that has no body on the target, or whose types its host cannot express.
pub fn require_bindable(program: &Program, target: Target) -> Result<(), Error> {
    let boundary = &program.boundary;
    for external in &boundary.externs {
        let HostType { name, place, .. } = &boundary.types[external.ty];
        require_objects(boundary, external, target)?;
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
