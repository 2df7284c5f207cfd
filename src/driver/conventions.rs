//! How the types at the boundary look to one host: its spelling of their names, and the signatures that tell its
//! runtime of them.

use super::Error;
use crate::ir::{Boundary, HostKind, HostLimits, HostType, HostTypeId, Platform, Standard};
use rustc_hash::FxHashMap;
use std::fmt::Write;
use std::hash::Hash;

pub trait Conventions: HostLimits + Sync {
    /// The name of a function, a parameter or a field.
    fn member(&self, name: &str) -> String;

    /// The name of a variant or a class.
    fn case(&self, owner: &HostType, case: &HostType) -> String;

    /// The name of a type in a signature. That of a standard type with a native form starts with `@`.
    fn type_name(&self, ty: &HostType) -> String {
        match ty.binding(Platform::Jvm) {
            Some(class) => class.target.clone(),
            None if ty.standard.is_some_and(|it| it != Standard::Result) => {
                format!("@{}", ty.name.trim_end_matches('_'))
            }
            None => ty.name.clone(),
        }
    }

    /// Refuses a type whose names the host would merge, or that is too large for it. Its parts are checked in turn.
    fn check(&self, boundary: &Boundary, ty: &HostType) -> Result<(), Error>;

    /// As `check`, for a function and all that it reaches.
    fn check_function(&self, boundary: &Boundary, function: HostTypeId) -> Result<(), Error> {
        self.check(boundary, &boundary.types[function])?;
        let placed = |error| match error {
            Error::Refused { message, site } if site.is_empty() => refusal(message, &boundary.types[function].place),
            error => error,
        };
        boundary.reached_from(function).try_for_each(|ty| self.check(boundary, ty)).map_err(placed)
    }

    /// A function's type and all that it holds, the function first. Each is a line `KIND NAME LABEL:LINE …`.
    fn signature(&self, boundary: &Boundary, function: HostTypeId, name: &str) -> String {
        let (mut listed, mut lines) = (vec![(function, name.to_owned())], FxHashMap::default());
        let (mut text, mut next) = (String::new(), 0);
        while let Some((id, name)) = listed.get(next) {
            let (ty, name) = (&boundary.types[*id], if name.is_empty() { "-" } else { name });
            let _ = write!(text, "{} {name}", format!("{:?}", ty.kind).to_lowercase());
            for part in &ty.parts {
                let inner = &boundary.types[part.ty];
                let is_case = inner.kind == HostKind::Case;
                let line = lines.entry(part.ty).or_insert_with(|| {
                    listed.push((part.ty, if is_case { self.case(ty, inner) } else { self.type_name(inner) }));
                    listed.len() - 1
                });
                let _ = write!(text, " {}:{line}", if is_case { part.label.clone() } else { self.member(&part.label) });
            }
            text.push('\n');
            next += 1;
        }
        text
    }
}

pub fn refusal(message: String, place: &str) -> Error {
    Error::Refused { message, site: place.to_owned() }
}

/// One name, as the source and as a host spell it.
pub struct Spelled<'a, Overload> {
    pub source: &'a str,
    pub place: &'a str,
    pub host: String,
    /// What else the host tells names apart by.
    pub overload: Overload,
}

/// Refuses the second of two names that are one in `language`.
pub fn require_distinct<'a, Overload: Eq + Hash>(
    language: &str,
    names: impl IntoIterator<Item = Spelled<'a, Overload>>,
) -> Result<(), Error> {
    let mut taken = FxHashMap::default();
    for Spelled { source, place, host, overload } in names {
        if let Some(first) = taken.insert((host.clone(), overload), source) {
            let message = format!("`{first}` and `{source}` would both be `{host}` in {language}: rename one");
            return Err(refusal(message, place));
        }
    }
    Ok(())
}

/// The name, with as many `_` after it as make it free.
pub fn first_free(mut name: String, is_taken: impl Fn(&str) -> bool) -> String {
    while is_taken(&name) {
        name.push('_');
    }
    name
}

pub fn commas(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
