//! Erlang's names and limits.

use crate::driver::Error;
use crate::driver::conventions::{Conventions, Spelled, refusal, require_distinct};
use crate::ir::{Boundary, HostKind, HostLimits, HostType, Platform};
use heck::ToSnakeCase;

/// A `.beam` file of OTP 25 counts an atom in bytes.
const MAX_ATOM_BYTES: usize = 255;
const MAX_ARITY: usize = 255;
/// The key under which the map of an object holds its class.
pub const CLASS_KEY: &str = "__class__";

pub struct Erlang;

impl HostLimits for Erlang {
    /// `ted_host:make_fun/2` has a clause for each arity.
    fn obstacle(&self, _: &Boundary, ty: &HostType) -> Option<&'static str> {
        match ty.kind {
            HostKind::Function if ty.parameters().len() > 8 => {
                Some("a function value can cross to Erlang only with up to eight parameters")
            }
            HostKind::Foreign if ty.binding(Platform::Beam).is_none() => Some("a host object is not bound for `beam`"),
            _ => None,
        }
    }
}

impl Conventions for Erlang {
    fn member(&self, name: &str) -> String {
        name.into()
    }

    fn case(&self, owner: &HostType, case: &HostType) -> String {
        if owner.name == "Result" && case.name == "Err" { "error".into() } else { case.name.to_snake_case() }
    }

    fn check(&self, boundary: &Boundary, ty: &HostType) -> Result<(), Error> {
        require_atom(&ty.name, &ty.place)?;
        for part in &ty.parts {
            require_atom(&part.label, if part.place.is_empty() { &ty.place } else { &part.place })?;
        }
        let is_class = ty.kind == HostKind::Class;
        if ty.kind == HostKind::Function && ty.parameters().len() > MAX_ARITY {
            let message = format!("`{}` has too many parameters for Erlang, which allows {MAX_ARITY}", ty.name);
            return Err(refusal(message, &ty.place));
        } else if !is_class && ty.kind != HostKind::Enum {
            return Ok(());
        }
        let cases = || ty.parts.iter().map(|part| &boundary.types[part.ty]);
        cases().try_for_each(|case| require_atom(&self.case(ty, case), &case.place))?;
        if let Some(field) = cases().flat_map(|case| &case.parts).find(|field| is_class && field.label == CLASS_KEY) {
            let message = format!("in Erlang, `{CLASS_KEY}` holds the class of an object: rename the field");
            return Err(refusal(message, &field.place));
        }
        // Tuples of different sizes are different variants, even under one atom.
        let cases = cases().map(|case| Spelled {
            source: &case.name,
            place: &case.place,
            host: self.case(ty, case),
            overload: (!is_class).then_some(case.parts.len()),
        });
        require_distinct("Erlang", cases)
    }
}

pub fn require_atom(name: &str, place: &str) -> Result<(), Error> {
    if name.len() <= MAX_ATOM_BYTES {
        return Ok(());
    }
    let start: String = name.chars().take(20).collect();
    Err(refusal(format!("`{start}…` is too long for an Erlang atom, which holds {MAX_ATOM_BYTES} bytes"), place))
}
