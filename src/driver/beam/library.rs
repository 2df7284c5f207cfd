//! Writes the sources of a library: its module, its types, and under its own name the program and the runtime.

use super::conventions::{CLASS_KEY, Erlang, require_atom};
use super::{OPTIONAL, RUNTIME, application, calls, chunks, native};
use crate::backend::Unit;
use crate::backend::beam::module_name;
use crate::driver::conventions::{Conventions, commas, first_free, refusal};
use crate::driver::{BuiltLibrary, Cache, Error, Naming};
use crate::ir::{Boundary, FunctionLines, HostKind, HostType, HostTypeId};
use heck::{ToSnakeCase, ToUpperCamelCase};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;

/// All that a program without input, output and processes can call, besides the optional modules.
const NEEDED: [&str; 9] = [
    "ted_array",
    "ted_error",
    "ted_extern",
    "ted_host",
    "ted_native",
    "ted_number",
    "ted_positions",
    "ted_text",
    "ted_world",
];

/// Those whose names could be a library's and a type's, joined.
const BUILT_IN_TYPES: &str = "maybe_improper_list/0 maybe_improper_list/2 neg_integer/0 no_return/0 non_neg_integer/0 \
    nonempty_binary/0 nonempty_bitstring/0 nonempty_improper_list/2 nonempty_list/0 nonempty_list/1 \
    nonempty_maybe_improper_list/0 nonempty_maybe_improper_list/2 nonempty_string/0 pos_integer/0";

pub fn package(
    name: &str,
    boundary: &Boundary,
    units: &[Unit],
    naming: &Naming,
    cache: &Cache,
) -> Result<BuiltLibrary, Error> {
    let (name, program) = (&name.to_snake_case(), &units[0]);
    let used = OPTIONAL.into_iter().filter(|group| calls(std::slice::from_ref(program), group[0]));
    let needed: Vec<&str> = NEEDED.iter().chain(used.flatten()).copied().collect();
    let own = |text: &[u8], patterns: &[&str]| {
        let modules = needed.iter().copied().chain([module_name(program)]);
        modules.fold(String::from_utf8_lossy(text).into_owned(), |text, module| {
            patterns.iter().fold(text, |text, pattern| {
                text.replace(&pattern.replace('@', module), &pattern.replace('@', &format!("{name}_{module}")))
            })
        })
    };
    let runtime = RUNTIME.iter().filter(|(file, _)| needed.contains(&file.trim_end_matches(".erl")));
    let mut sources: Vec<_> =
        runtime.map(|(file, text)| (format!("{name}_{file}"), own(text, &["@:", "module(@)"]))).collect();
    sources.push((format!("{name}_{}", program.name), own(&program.bytes, &["'@':", "module '@'", "info'('@'"])));
    let errors = sources.iter_mut().filter(|(file, _)| file.ends_with("_ted_native.erl"));
    errors.for_each(|(_, text)| text.insert_str(0, &function_lines(name, boundary)));
    let Some(native) = &boundary.native else {
        check_functions(boundary)?;
        let types = Types::new(boundary, name)?;
        let header = types.header();
        sources.push((format!("{name}.erl"), wrapper(module_name(program), &types, &header)));
        return application::package(name, &sources, Some(&header), naming, cache);
    };
    let modules = native::modules(
        name,
        boundary,
        native,
        &String::from_utf8_lossy(&units[1].bytes),
        crc32fast::hash(&program.bytes),
    )?;
    sources.extend(
        modules.iter().map(|it| (it.source.0.clone(), own(it.source.1.as_bytes(), &[" @:", "(@:", "[@:", "{@:"]))),
    );
    let mut library = application::package(name, &sources, None, naming, cache)?;
    // Before OTP 27, no source can ask for this chunk.
    for (file, docs) in modules.iter().filter_map(|module| Some((&module.source.0, module.docs.as_ref()?))) {
        let beams =
            library.artifacts.iter_mut().filter(|it| it.path == Path::new("ebin").join(file).with_extension("beam"));
        beams.for_each(|beam| beam.bytes = chunks::with(&beam.bytes, "Docs", docs));
    }
    Ok(library)
}

/// The macros by which `ted_native` names the frames of a stack trace.
fn function_lines(name: &str, boundary: &Boundary) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "./_-".contains(c);
    let escaped = |c: char| if is_plain(c) { c.into() } else { format!("\\x{{{:x}}}", u32::from(c)) };
    let function = |it: &FunctionLines| {
        let file: String = it.file.chars().map(escaped).collect();
        let name: String = it.name.chars().take(60).collect();
        format!("{{\"{file}\", {}, {}, {}, {}}}", it.lines.start(), it.lines.end(), atom(&name), it.arity)
    };
    let (elixir, functions) = (name.to_upper_camel_case(), commas(boundary.function_lines.iter().map(function)));
    format!(
        "-define(TED_MODULES, #{{erlang => '{name}', elixir => 'Elixir.{elixir}'}}).\n-define(TED_FUNCTIONS, [{functions}]).\n"
    )
}

fn check_functions(boundary: &Boundary) -> Result<(), Error> {
    for &id in &boundary.exports {
        Erlang.check_function(boundary, id)?;
        let function = &boundary.types[id];
        if let (name @ "module_info", arity @ (0 | 1)) | (name @ "record_info", arity @ 2) =
            (function.name.as_str(), function.parameters().len())
        {
            let message = format!("every Erlang module has a `{name}/{arity}` of its own: rename this function");
            return Err(refusal(message, &function.place));
        }
    }
    Ok(())
}

/// Names hold neither quotes nor backslashes.
fn atom(name: &str) -> String {
    format!("'{name}'")
}

fn wrapper(program: &str, types: &Types, header: &str) -> String {
    let (&Types { boundary, library: name, .. }, mut exports, mut functions) = (types, Vec::new(), String::new());
    for (position, &id) in (1..).zip(&boundary.exports) {
        let ty = &boundary.types[id];
        let (function, arity) = (atom(&ty.name), ty.parts.len() - 1);
        let arguments = commas((1..=arity).map(|number| format!("A{number}")));
        let signature = Erlang.signature(boundary, id, "-").replace('\n', "\\n");
        exports.push(format!("{function}/{arity}"));
        functions += &format!(
            "-spec {function}{}.\n{function}({arguments}) ->\n    \
             {name}_ted_host:serve({name}_{program}, {position}, <<\"{signature}\"/utf8>>, [{arguments}]).\n",
            types.arrow(ty)
        );
    }
    format!("-module({}).\n-export([{}]).\n{header}{functions}", atom(name), commas(exports))
}

struct Types<'a> {
    boundary: &'a Boundary,
    library: &'a str,
    /// Erlang's name for each enum and class.
    names: FxHashMap<&'a str, String>,
}

impl<'a> Types<'a> {
    /// The prefix lets one module include the types of two libraries. A name that is taken gains a `_`.
    fn new(boundary: &'a Boundary, library: &'a str) -> Result<Self, Error> {
        let mut taken: FxHashSet<String> = BUILT_IN_TYPES.split(' ').map(String::from).collect();
        let mut names = FxHashMap::default();
        for ty in boundary.declarations.iter().map(|&id| &boundary.types[id]) {
            let name = first_free(format!("{library}_{}", ty.name.to_snake_case()), |name| {
                taken.contains(&format!("{name}/{}", ty.arguments.len()))
            });
            require_atom(&name, &ty.place)?;
            taken.insert(format!("{name}/{}", ty.arguments.len()));
            names.insert(ty.name.as_str(), atom(&name));
        }
        Ok(Self { boundary, library, names })
    }

    fn header(&self) -> String {
        let declaration = |&id: &HostTypeId| {
            let ty = &self.boundary.types[id];
            let cases: Vec<String> = ty.parts.iter().map(|part| self.case(ty, part.ty)).collect();
            let cases = cases.join("\n    | ");
            format!("\n-type {} ::\n    {cases}.\n", self.of(id))
        };
        let declarations: String = self.boundary.declarations.iter().map(declaration).collect();
        // Exporting them spares a module that includes the header a warning for each type that it does not use.
        let declared = self.boundary.declarations.iter().map(|&id| &self.boundary.types[id]);
        let declared = commas(declared.map(|ty| format!("{}/{}", self.name(ty), ty.arguments.len())));
        format!("%% The types of the library `{}`.\n\n-export_type([{declared}]).\n{declarations}", self.library)
    }

    fn name(&self, ty: &HostType) -> &str {
        &self.names[ty.name.as_str()]
    }

    fn case(&self, owner: &HostType, id: HostTypeId) -> String {
        let case = &self.boundary.types[id];
        let (name, fields) = (atom(&Erlang.case(owner, case)), case.parts.iter());
        if owner.kind == HostKind::Class {
            let fields = fields.map(|field| format!(", {} := {}", atom(&field.label), self.of(field.ty)));
            format!("#{{'{CLASS_KEY}' := {name}{}}}", fields.collect::<String>())
        } else if case.parts.is_empty() {
            name
        } else {
            format!("{{{name}, {}}}", commas(fields.map(|field| self.of(field.ty))))
        }
    }

    fn all(&self, types: &[HostTypeId]) -> String {
        commas(types.iter().map(|&ty| self.of(ty)))
    }

    fn arrow(&self, function: &HostType) -> String {
        let (parameters, result) = function.arguments.split_at(function.arguments.len() - 1);
        format!("({}) -> {}", self.all(parameters), self.all(result))
    }

    fn of(&self, id: HostTypeId) -> String {
        let ty = &self.boundary.types[id];
        let arguments = self.all(&ty.arguments);
        match ty.kind {
            HostKind::Void => "nil".into(),
            HostKind::Bool => "boolean()".into(),
            HostKind::Int => "integer()".into(),
            HostKind::Double => "float()".into(),
            HostKind::Str => "unicode:unicode_binary()".into(),
            HostKind::Bytes => "binary()".into(),
            HostKind::Atom => "atom()".into(),
            HostKind::List => format!("[{arguments}]"),
            HostKind::Set => format!("ordsets:ordset({arguments})"),
            HostKind::Dict => format!("#{{{} => {}}}", self.of(ty.arguments[0]), self.of(ty.arguments[1])),
            HostKind::Tuple => format!("{{{arguments}}}"),
            HostKind::Function => format!("fun({})", self.arrow(ty)),
            HostKind::Option => format!("{{some, {arguments}}} | none"),
            HostKind::Enum | HostKind::Class | HostKind::Case => format!("{}({arguments})", self.name(ty)),
            HostKind::Handle | HostKind::Interface | HostKind::Foreign => "term()".into(),
            // Without the `_`, erlc refuses a variable that no field mentions. A variable is short, and Latin-1.
            HostKind::Parameter if ty.name.is_ascii() && ty.name.len() < 100 => format!("_{}", ty.name),
            HostKind::Parameter => format!("_{}", id.index()),
        }
    }
}
