//! Where a program meets host code: the functions that it takes from the host, and those that it gives.
//!
//! A value crosses in two steps. Code in the IR takes it to a *term*, which is a scalar, a list of terms or a function
//! of terms; a variant is the list of its tag and its fields. The host's runtime then reads a
//! [signature](Boundary::signature), and makes of the term what a programmer of that host expects.

use super::FunctionId;
use heck::{ToLowerCamelCase, ToSnakeCase};
use index_vec::{IndexVec, define_index_type};
use std::fmt::Write;

define_index_type! { pub struct FormId = u32; }

#[derive(Clone, Debug, Default)]
pub struct Boundary {
    pub forms: IndexVec<FormId, Form>,
    /// The enums and classes among the forms, each applied to its own type parameters.
    pub declarations: Vec<FormId>,
    pub externs: Vec<Extern>,
    /// A library's functions, in the order in which its entry hands them to [`super::Primitive::HostExport`].
    pub exports: Vec<FormId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    Jvm,
    Beam,
}

/// A type as the source has it, before classes are erased and collections become trees.
#[derive(Clone, Debug)]
pub struct Form {
    pub kind: Kind,
    pub name: String,
    pub arguments: Vec<FormId>,
    /// Elements; or cases, by their tags; or fields; or parameters, and last the result.
    pub parts: Vec<(String, FormId)>,
    /// What a class extends.
    pub parent: Option<FormId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Void,
    Bool,
    Int,
    Double,
    Str,
    Atom,
    List,
    Set,
    Dict,
    Tuple,
    Function,
    Option,
    Enum,
    /// Its cases are the class itself, and then all below it.
    Class,
    Case,
    /// A type parameter of a declaration.
    Parameter,
}

#[derive(Clone, Debug)]
pub struct Extern {
    pub name: String,
    /// `FILE:LINE:COLUMN`
    pub place: String,
    /// What the program calls. It holds the `else` body, or fails, until a binding takes its place.
    pub function: FunctionId,
    pub has_fallback: bool,
    pub bindings: Vec<HostBinding>,
}

#[derive(Clone, Debug)]
pub struct HostBinding {
    pub platform: Platform,
    pub place: String,
    pub signature: String,
    pub function: FunctionId,
}

impl Form {
    pub fn new(kind: Kind, name: impl Into<String>) -> Self {
        Self { kind, name: name.into(), arguments: Vec::new(), parts: Vec::new(), parent: None }
    }

    /// Whether the host has a type of its name.
    pub fn is_declared(&self) -> bool {
        matches!(self.kind, Kind::Enum | Kind::Class | Kind::Case)
    }
}

impl Extern {
    pub fn binding(&self, platform: Option<Platform>) -> Option<&HostBinding> {
        self.bindings.iter().find(|binding| Some(binding.platform) == platform)
    }
}

/// Java's keywords, and the methods that every object has.
const TAKEN_IN_JAVA: &str = "abstract assert boolean break byte case catch char class clone const continue default do \
    double else enum equals extends false final finalize finally float for getClass goto hashCode if implements import \
    instanceof int interface long native new notify notifyAll null package private protected public return short \
    static strictfp super switch synchronized this throw throws toString transient true try void volatile wait while \
    yield";

impl Platform {
    pub fn named(name: &str) -> Option<Self> {
        [("jvm", Self::Jvm), ("beam", Self::Beam)].iter().find(|known| known.0 == name).map(|known| known.1)
    }

    /// The name of a function, a parameter or a field.
    pub fn member(self, name: &str) -> String {
        let camel = name.to_lower_camel_case();
        match self {
            Self::Beam => name.into(),
            Self::Jvm if !camel.starts_with(char::is_alphabetic) => format!("_{camel}_"),
            Self::Jvm if TAKEN_IN_JAVA.split(' ').any(|word| word == camel) => camel + "_",
            Self::Jvm => camel,
        }
    }

    /// The name of a variant or a class. Java lets no type have the name of one around it.
    pub fn case(self, owner: &Form, case: &Form) -> String {
        match self {
            Self::Beam if owner.name == "Result" && case.name == "Err" => "error".into(),
            Self::Beam => case.name.to_snake_case(),
            Self::Jvm if owner.kind == Kind::Enum && owner.name == case.name => format!("{}Value", case.name),
            Self::Jvm => case.name.clone(),
        }
    }
}

impl Boundary {
    /// A function's form and all that it reaches, the function first. Each is a line `KIND NAME LABEL:LINE …`.
    pub fn signature(&self, function: FormId, name: &str, platform: Platform) -> String {
        let (mut listed, mut text, mut next) = (vec![(function, name.to_owned())], String::new(), 0);
        while let Some((id, name)) = listed.get(next) {
            let form = &self.forms[*id];
            let _ = write!(text, "{} {name}", format!("{:?}", form.kind).to_lowercase());
            for (label, part) in &form.parts {
                let line = listed.iter().position(|other| other.0 == *part).unwrap_or_else(|| {
                    let inner = &self.forms[*part];
                    let name = if inner.kind == Kind::Case { platform.case(form, inner) } else { inner.name.clone() };
                    listed.push((*part, name));
                    listed.len() - 1
                });
                let is_tag = self.forms[*part].kind == Kind::Case;
                let _ = write!(text, " {}:{line}", if is_tag { label.clone() } else { platform.member(label) });
            }
            text.push('\n');
            next += 1;
        }
        text
    }
}
