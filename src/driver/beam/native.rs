//! Writes the Erlang source of a library with the native interface. Elixir's modules are Erlang source too, so building
//! them needs no Elixir. Each language has its public modules, and a bridge behind them.

mod bridge;
mod conversions;
mod docs;
mod modules;
mod types;

use super::application::Source;
use super::conventions::{Erlang, require_atom};
use crate::driver::Error;
use crate::driver::conventions::{Conventions, Spelled, commas, refusal, require_distinct};
use crate::ir::{Boundary, Declaration, Export, HostKind, HostType, HostTypeId, Native, Role};
use heck::{ToSnakeCase, ToUpperCamelCase};

/// The modules at the top level of Elixir 1.18 and of the tools that come with it, less its exceptions.
const OF_ELIXIR: &str = "Access Agent Application Atom Base Behaviour Bitwise Calendar Code Collectable Config Date \
    DateTime Dict Duration DynamicSupervisor EEx Enum Enumerable ExUnit Exception File Float Function GenEvent \
    GenServer HashDict HashSet IEx IO Inspect Integer JSON Kernel Keyword List Logger Macro Map MapSet Mix Module \
    NaiveDateTime Node OptionParser PartitionSupervisor Path Port Process Protocol Range Record Regex Registry Set \
    Stream String StringIO Supervisor System Task Time Tuple URI Version";

/// The functions that a module has of its own.
const GENERATED: [(&str, usize); 4] =
    [("module_info", 0), ("module_info", 1), ("record_info", 2), ("behaviour_info", 1)];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    Erlang,
    Elixir,
}

#[derive(Clone, Copy)]
struct Generator<'a> {
    boundary: &'a Boundary,
    native: &'a Native,
    language: Language,
    /// The Erlang module of the library's functions.
    library: &'a str,
    /// Differs from one build to the next, so that a handle of another is refused.
    stamp: u32,
}

/// A module, with its chunk of docs if it is public.
pub struct Module {
    pub source: Source,
    pub docs: Option<Vec<u8>>,
}

/// The modules call the program as `ted_program` and the runtime by its own names, for the caller to rename.
/// `entries` is the backend's Erlang for those.
pub fn modules(
    library: &str,
    boundary: &Boundary,
    native: &Native,
    entries: &str,
    stamp: u32,
) -> Result<Vec<Module>, Error> {
    if OF_ELIXIR.split_whitespace().any(|name| name == library.to_upper_camel_case()) {
        let (name, help) = (library.to_upper_camel_case(), "give the library another name with `--module`");
        return Err(Error::Other(format!(
            "`{name}` would hide the module of Elixir that has that name\n  help: {help}"
        )));
    }
    let mut modules = Vec::new();
    for language in [Language::Erlang, Language::Elixir] {
        let generator = Generator { boundary, native, language, library, stamp };
        generator.check()?;
        modules.push(Module {
            source: (format!("{}.erl", generator.bridge_name()), generator.bridge(entries)),
            docs: None,
        });
        modules.extend(generator.public_modules());
    }
    Ok(modules)
}

/// Names hold neither quotes nor backslashes.
fn atom(name: &str) -> String {
    format!("'{name}'")
}

/// `P0, P1, …`
fn variables(letter: char, count: usize) -> Vec<String> {
    (0..count).map(|position| format!("{letter}{position}")).collect()
}

impl Language {
    fn name(self) -> &'static str {
        if self == Self::Erlang { "erlang" } else { "elixir" }
    }

    fn title(self) -> &'static str {
        if self == Self::Erlang { "Erlang" } else { "Elixir" }
    }

    /// What `None` is.
    fn nothing(self) -> &'static str {
        if self == Self::Erlang { "undefined" } else { "nil" }
    }
}

impl<'a> Generator<'a> {
    fn ty(&self, id: HostTypeId) -> &'a HostType {
        &self.boundary.types[id]
    }

    fn is_elixir(&self) -> bool {
        self.language == Language::Elixir
    }

    fn bridge_name(&self) -> String {
        format!("{}_ted_{}", self.library, self.language.name())
    }

    fn main_module(&self) -> String {
        if self.is_elixir() { format!("Elixir.{}", self.library.to_upper_camel_case()) } else { self.library.into() }
    }

    /// `credit_line`
    fn short_name(&self, ty: &HostType) -> String {
        Vec::from_iter(ty.module.iter().chain([&ty.name]).map(|part| part.to_snake_case())).join("_")
    }

    /// `billing_credit_line` or `Elixir.Billing.Credit.Line`
    fn module(&self, ty: &HostType) -> String {
        match self.language {
            Language::Erlang => format!("{}_{}", self.library, self.short_name(ty)),
            Language::Elixir => {
                ty.module.iter().chain([&ty.name]).fold(self.main_module(), |path, part| path + "." + part)
            }
        }
    }

    /// All but `Result`, which is written out wherever it stands.
    fn declarations(&self) -> impl Iterator<Item = &'a Declaration> + use<'a> {
        let boundary = self.boundary;
        self.native.declarations.iter().filter(move |it| boundary.types[it.ty].standard.is_none())
    }

    /// The key and the value that tell an object's class, unless nothing could be taken for it.
    fn class_tag(&self, class: &HostType) -> Option<(&'static str, String)> {
        let is_related = |it: &Declaration| match self.ty(it.ty).parent {
            _ if Some(it.ty) == class.declaration => self.ty(it.ty).parent.is_some() || !it.interfaces.is_empty(),
            parent => parent.is_some_and(|parent| self.ty(parent).declaration == class.declaration),
        };
        match self.language {
            Language::Elixir => Some(("'__struct__'", atom(&self.module(class)))),
            Language::Erlang => {
                self.declarations().any(is_related).then(|| ("'__class__'", atom(&self.short_name(class))))
            }
        }
    }

    /// Whether a payload could be taken for `None`, so that it goes into `{some, Value}`.
    fn is_tagged(&self, option: &HostType) -> bool {
        let payload = self.ty(option.arguments[0]);
        let is_nothing =
            |case: &HostType| case.parts.is_empty() && Erlang.case(payload, case) == self.language.nothing();
        option.is_open
            || matches!(payload.kind, HostKind::Option | HostKind::Void | HostKind::Atom | HostKind::Parameter)
            || (payload.kind == HostKind::Enum && payload.parts.iter().any(|case| is_nothing(self.ty(case.ty))))
    }

    fn function_name(&self, export: &Export) -> &'a str {
        if export.role == Role::Constructor { "new" } else { &self.ty(export.heading).name }
    }

    /// Refuses what `erlc` would, and what the language would merge.
    fn check(&self) -> Result<(), Error> {
        let mut modules = Vec::new();
        for declaration in self.declarations() {
            let ty = self.ty(declaration.ty);
            Erlang.check(self.boundary, ty)?;
            require_atom(&format!("{}.beam", self.module(ty)), &ty.place)?;
            if self.short_name(ty).starts_with("ted_") {
                let message = format!("the modules `{}_ted_…` are the library's own: rename this type", self.library);
                return Err(refusal(message, &ty.place));
            }
            self.check_functions(&declaration.members)?;
            modules.push(Spelled { source: &ty.name, place: &ty.place, host: self.module(ty), overload: () });
        }
        modules.sort_by_key(|it| !it.place.is_empty());
        require_distinct(self.language.title(), modules)?;
        self.check_functions(&self.native.functions)
    }

    fn check_functions(&self, exports: &[Export]) -> Result<(), Error> {
        exports.iter().try_for_each(|export| Erlang.check_function(self.boundary, export.heading))?;
        let generated = GENERATED.map(|(name, arity)| Spelled {
            source: name,
            place: "",
            host: format!("{name}/{arity}"),
            overload: (),
        });
        let own = exports.iter().map(|export| {
            let heading = self.ty(export.heading);
            let host = format!("{}/{}", self.function_name(export), heading.parameters().len());
            Spelled { source: &heading.name, place: &heading.place, host, overload: () }
        });
        require_distinct(self.language.title(), generated.into_iter().chain(own))
    }
}
