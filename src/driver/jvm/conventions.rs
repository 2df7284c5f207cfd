//! Java's names and limits.

use crate::driver::Error;
use crate::driver::conventions::{Conventions, Spelled, refusal, require_distinct};
use crate::ir::{Boundary, HostKind, HostLimits, HostType, Part, Platform};
use heck::ToLowerCamelCase;

/// The keywords, and the methods that every object has.
const RESERVED: &str = "abstract assert boolean break byte case catch char class clone const continue default do \
    double else enum equals extends false final finalize finally float for getClass goto hashCode if implements import \
    instanceof int interface long native new notify notifyAll null package private protected public return short \
    static strictfp super switch synchronized this throw throws toString transient true try void volatile wait while \
    yield";

/// Unicode allows these in identifiers as exceptions, which Java does not make.
const NOT_IN_IDENTIFIERS: &str = "\u{b7}\u{387}\u{1369}\u{136a}\u{136b}\u{136c}\u{136d}\u{136e}\u{136f}\u{1370}\u{1371}\
    \u{19da}\u{2118}\u{212e}\u{30fb}\u{ff65}";

/// Of a method's parameters, a `long` or a `double` takes two slots. A constructor gives one to `this`.
const MAX_SLOTS: usize = 255;

pub struct Java {
    /// Whether an `int` is a `BigInteger` rather than a `long`.
    pub has_big_ints: bool,
}

impl Java {
    /// As an `extern fun` sees it.
    pub const STANDARD: Self = Self { has_big_ints: false };

    fn require_slots(&self, boundary: &Boundary, ty: &HostType, parts: &[Part], most: usize) -> Result<(), Error> {
        let slots = |part: &Part| match boundary.types[part.ty].kind {
            HostKind::Double => 2,
            HostKind::Int if !self.has_big_ints => 2,
            _ => 1,
        };
        let needed = if ty.kind == HostKind::Tuple { parts.len() } else { parts.iter().map(slots).sum() };
        if needed <= most {
            return Ok(());
        }
        let subject = if ty.name.is_empty() { "a tuple".into() } else { format!("`{}`", ty.name) };
        let what = if ty.kind == HostKind::Function { "parameters" } else { "fields" };
        let rule = format!("it allows {most}, and counts a `long` or a `double` twice");
        Err(refusal(format!("{subject} has too many {what} for Java: {rule}"), &ty.place))
    }
}

impl HostLimits for Java {
    fn obstacle(&self, boundary: &Boundary, ty: &HostType) -> Option<&'static str> {
        match ty.kind {
            HostKind::Function if ty.parameters().len() > 2 => {
                Some("a function value can cross to Java only with up to two parameters")
            }
            HostKind::Option if boundary.types[ty.arguments[0]].kind == HostKind::Void => {
                Some("Java has no `Optional` of `void`")
            }
            HostKind::Foreign if ty.binding(Platform::Jvm).is_none() => Some("a host object has no class for `jvm`"),
            _ => None,
        }
    }
}

impl Conventions for Java {
    fn member(&self, name: &str) -> String {
        match name.to_lower_camel_case() {
            camel if !camel.starts_with(char::is_alphabetic) => format!("_{camel}_"),
            camel if RESERVED.split(' ').any(|word| word == camel) => camel + "_",
            camel => camel,
        }
    }

    /// Java lets no type have the name of one around it.
    fn case(&self, owner: &HostType, case: &HostType) -> String {
        let suffix = if owner.kind == HostKind::Enum && owner.name == case.name { "Value" } else { "" };
        format!("{}{suffix}", case.name)
    }

    fn check(&self, boundary: &Boundary, ty: &HostType) -> Result<(), Error> {
        if let Some(stray) = ty.name.chars().find(|&c| ty.is_declared() && NOT_IN_IDENTIFIERS.contains(c)) {
            return Err(refusal(format!("Java allows no `{stray}` in a name such as `{}`", ty.name), &ty.place));
        }
        match ty.kind {
            HostKind::Function => self.require_slots(boundary, ty, ty.parameters(), MAX_SLOTS),
            HostKind::Tuple => self.require_slots(boundary, ty, &ty.parts, MAX_SLOTS - 1),
            HostKind::Case => {
                self.require_slots(boundary, ty, &ty.parts, MAX_SLOTS - 1)?;
                let fields = ty.parts.iter().map(|Part { label, place, .. }| Spelled {
                    source: label,
                    place,
                    host: self.member(label),
                    overload: (),
                });
                require_distinct("Java", fields)
            }
            HostKind::Enum => {
                let cases = ty.parts.iter().map(|part| &boundary.types[part.ty]).map(|case| Spelled {
                    source: &case.name,
                    place: &case.place,
                    host: self.case(ty, case),
                    overload: (),
                });
                require_distinct("Java", cases)
            }
            _ => Ok(()),
        }
    }
}
