//! Packs a library as an OTP application: its module, its types, and under its own name the program and the runtime.

use super::{RUNTIME, beams, compile};
use crate::backend::Unit;
use crate::backend::beam::module_name;
use crate::driver::{Artifact, Cache, Error, Found, Key, Tool};
use crate::ir::{Boundary, Form, FormId, Kind, Platform::Beam};
use heck::ToSnakeCase;
use std::fs;

/// All that a program without input, output and processes can call.
const NEEDED: [&str; 6] = ["ted_array", "ted_error", "ted_host", "ted_number", "ted_text", "ted_world"];

pub fn package(name: &str, boundary: &Boundary, program: &Unit, cache: &Cache) -> Result<Vec<Artifact>, Error> {
    let name = &name.to_snake_case();
    if is_in_otp(name, cache)? {
        let help = "help: give the library another name with `--module`";
        return Err(Error::Other(format!("`{name}` would hide the part of Erlang/OTP that has that name\n  {help}")));
    }
    let header = Types { boundary, library: name }.header();
    let own = |text: &[u8], patterns: &[&str]| {
        let modules = NEEDED.iter().copied().chain([module_name(program)]);
        modules.fold(String::from_utf8_lossy(text).into_owned(), |text, module| {
            patterns.iter().fold(text, |text, pattern| {
                text.replace(&pattern.replace('@', module), &pattern.replace('@', &format!("{name}_{module}")))
            })
        })
    };
    let runtime = RUNTIME.iter().filter(|(file, _)| NEEDED.contains(&file.trim_end_matches(".erl")));
    let mut sources: Vec<_> =
        runtime.map(|(file, text)| (format!("{name}_{file}"), own(text, &["@:", "module(@)"]))).collect();
    sources.push((format!("{name}_{}", program.name), own(&program.bytes, &["'@':", "module '@'", "info'('@'"])));
    sources.push((format!("{name}.erl"), wrapper(name, module_name(program), boundary, &header)));

    let modules = commas(sources.iter().map(|(file, _)| atom(file.split('.').next().unwrap_or(file))));
    let application = format!(
        "{{application, {}, [\n    {{description, \"{name}\"}},\n    {{vsn, \"1.0.0\"}},\n    {{modules, [{modules}]}},\n    \
         {{registered, []}},\n    {{applications, [kernel, stdlib]}}\n]}}.\n",
        atom(name)
    );
    let sources: Vec<_> = sources.iter().map(|(file, text)| (file.as_str(), text.as_bytes())).collect();
    let folder = compile(&sources, cache)?;
    let file = |path: String, text: String| Artifact { path: path.into(), bytes: text.into(), executable: false };
    let mut artifacts =
        vec![file(format!("ebin/{name}.app"), application), file(format!("include/{name}.hrl"), header)];
    artifacts.extend(beams(&folder).map_err(Error::io("read", &folder))?);
    Ok(artifacts)
}

/// Whether the installed OTP has a module or an application of this name, which is plain.
fn is_in_otp(name: &str, cache: &Cache) -> Result<bool, Error> {
    let erl = Tool::Erl.find(cache)?;
    let key = Key::new("otp name").with(erl.version.to_string()).with(name);
    let note = cache.file(key, "answer", || {
        let question = format!(
            r#"io:write(filelib:wildcard("*/ebin/{name}.{{beam,app}}", code:lib_dir()) =/= []
                orelse lists:member('{name}', erlang:pre_loaded())), halt()."#
        );
        Ok(Found::run(erl.command().args(["-noinput", "-boot", "no_dot_erlang", "-eval", &question]))?.into())
    })?;
    Ok(fs::read(&note).map_err(Error::io("read", &note))?.ends_with(b"true"))
}

fn commas(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// Names hold neither quotes nor backslashes.
fn atom(name: &str) -> String {
    format!("'{name}'")
}

fn wrapper(name: &str, program: &str, boundary: &Boundary, header: &str) -> String {
    let (types, mut exports, mut functions) = (Types { boundary, library: name }, Vec::new(), String::new());
    for (position, &id) in (1..).zip(&boundary.exports) {
        let form = &boundary.forms[id];
        let (function, arity) = (atom(&form.name), form.parts.len() - 1);
        let arguments = commas((1..=arity).map(|number| format!("A{number}")));
        let signature = boundary.signature(id, "-", Beam).replace('\n', "\\n");
        exports.push(format!("{function}/{arity}"));
        functions += &format!(
            "-spec {function}{}.\n{function}({arguments}) ->\n    \
             {name}_ted_host:serve({name}_{program}, {position}, <<\"{signature}\"/utf8>>, [{arguments}]).\n",
            types.arrow(form)
        );
    }
    format!("-module({}).\n-export([{}]).\n{header}{functions}", atom(name), commas(exports))
}

struct Types<'a> {
    boundary: &'a Boundary,
    library: &'a str,
}

impl Types<'_> {
    fn header(&self) -> String {
        let declaration = |&id: &FormId| {
            let form = &self.boundary.forms[id];
            let cases: Vec<String> = form.parts.iter().map(|part| self.case(form, part.1)).collect();
            let cases = cases.join("\n    | ");
            format!("\n-type {} ::\n    {cases}.\n", self.of(id))
        };
        let declarations: String = self.boundary.declarations.iter().map(declaration).collect();
        // Exporting them spares a module that includes the header a warning for each type that it does not use.
        let declared = self.boundary.declarations.iter().map(|&id| &self.boundary.forms[id]);
        let declared = commas(declared.map(|form| format!("{}/{}", self.name(form), form.arguments.len())));
        format!("%% The types of the library `{}`.\n\n-export_type([{declared}]).\n{declarations}", self.library)
    }

    /// The prefix lets one module include the types of two libraries.
    fn name(&self, form: &Form) -> String {
        atom(&format!("{}_{}", self.library, form.name.to_snake_case()))
    }

    fn case(&self, owner: &Form, id: FormId) -> String {
        let case = &self.boundary.forms[id];
        let (name, fields) = (atom(&Beam.case(owner, case)), case.parts.iter());
        if owner.kind == Kind::Class {
            let fields = fields.map(|(key, ty)| format!(", {} := {}", atom(key), self.of(*ty)));
            format!("#{{'__class__' := {name}{}}}", fields.collect::<String>())
        } else if case.parts.is_empty() {
            name
        } else {
            format!("{{{name}, {}}}", commas(fields.map(|field| self.of(field.1))))
        }
    }

    fn all(&self, types: &[FormId]) -> String {
        commas(types.iter().map(|&ty| self.of(ty)))
    }

    fn arrow(&self, function: &Form) -> String {
        let (parameters, result) = function.arguments.split_at(function.arguments.len() - 1);
        format!("({}) -> {}", self.all(parameters), self.all(result))
    }

    fn of(&self, id: FormId) -> String {
        let form = &self.boundary.forms[id];
        let arguments = self.all(&form.arguments);
        match form.kind {
            Kind::Void => "nil".into(),
            Kind::Bool => "boolean()".into(),
            Kind::Int => "integer()".into(),
            Kind::Double => "float()".into(),
            Kind::Str => "unicode:unicode_binary()".into(),
            Kind::Atom => "atom()".into(),
            Kind::List => format!("[{arguments}]"),
            Kind::Set => format!("ordsets:ordset({arguments})"),
            Kind::Dict => format!("#{{{} => {}}}", self.of(form.arguments[0]), self.of(form.arguments[1])),
            Kind::Tuple => format!("{{{arguments}}}"),
            Kind::Function => format!("fun({})", self.arrow(form)),
            Kind::Option => format!("{{some, {arguments}}} | none"),
            Kind::Enum | Kind::Class | Kind::Case => format!("{}({arguments})", self.name(form)),
            // Without the `_`, erlc refuses a variable that no field mentions.
            Kind::Parameter => format!("_{}", form.name),
        }
    }
}
