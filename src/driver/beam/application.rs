//! Packs the sources of a library as an OTP application, twice: compiled for this release in `ebin/`, and as a source
//! package that rebar3 or Mix compiles for any other.

use super::{beams, chunks, compile};
use crate::driver::conventions::commas;
use crate::driver::{Artifact, BuiltLibrary, Cache, Error, Found, Key, Naming, Release, Step, Tool};
use crate::source::Diagnostic;
use heck::{ToSnakeCase, ToUpperCamelCase};
use std::fs;
use std::path::{Path, PathBuf};

/// That of a library which is no package.
const VERSION: &str = "1.0.0";
/// The modules and applications of the newest supported release. `scripts/otp-names` writes it.
const OTP_NAMES: &str = include_str!("otp-names.txt");
const TRANSLATOR: (&str, &[u8]) = ("ted_source.erl", include_bytes!("../../../runtime-erlang/ted_source.erl"));

/// The name of a `.erl` or a `.core` file, and its text.
pub type Source = (String, String);

/// `name` is that of the library's own module.
pub fn package(
    name: &str,
    sources: &[Source],
    header: Option<&str>,
    naming: &Naming,
    cache: &Cache,
) -> Result<BuiltLibrary, Error> {
    let title = naming.title(name).to_snake_case();
    let mut warnings = Vec::new();
    for name in [name, &title].into_iter().take(1 + usize::from(title != name)) {
        warnings.extend(check_name(name, naming, cache)?);
    }
    let sources: Vec<Source> = sources.iter().map(|(file, text)| (file.clone(), for_library(text))).collect();
    let compiled = compile(&Vec::from_iter(sources.iter().map(|(file, text)| (&**file, text.as_bytes()))), cache)?;
    let mut artifacts = beams(&compiled).map_err(Error::io("read", &compiled))?;
    let home = PathBuf::from(format!("{title}-source"));
    for (file, text) in &sources {
        let mut erlang = text.clone().into_bytes();
        if file.ends_with(".core") {
            let debug;
            (erlang, debug) = translate(file, text, cache)?;
            // The code stays that of the Core Erlang, which has the lines of the `.ted` files.
            let own =
                artifacts.iter_mut().find(|beam| beam.path == Path::new("ebin").join(file).with_extension("beam"));
            own.into_iter().for_each(|beam| beam.bytes = chunks::with(&beam.bytes, "Dbgi", &debug));
        }
        artifacts.push(Artifact::file(home.join("src").join(file).with_extension("erl"), erlang));
    }
    let unreleased =
        Release { name: title.clone(), version: VERSION.into(), description: None, license: None, repository: None };
    let application = Application {
        name: &title,
        release: naming.release.as_ref().unwrap_or(&unreleased),
        modules: sources.iter().filter_map(|(file, _)| Some(file.rsplit_once('.')?.0)).collect(),
        uses_crypto: sources.iter().any(|(file, text)| file.ends_with(".erl") && text.contains("crypto:")),
    };
    let (principal, include) = (PathBuf::from(format!("ebin/{title}.app")), format!("include/{name}.hrl"));
    artifacts.extend([
        Artifact::file(&principal, application.resource(false)),
        Artifact::file(home.join(format!("src/{title}.app.src")), application.resource(true)),
        Artifact::file(home.join("rebar.config"), "{erl_opts, [debug_info]}.\n"),
        Artifact::file(home.join("mix.exs"), application.mix_project()),
    ]);
    artifacts.extend(
        header.iter().flat_map(|&text| [Artifact::file(&include, text), Artifact::file(home.join(&include), text)]),
    );
    Ok(BuiltLibrary { artifacts, principal, list: Some(home.join(".ted-files")), warnings })
}

/// The runtime leaves out what only a program can call.
fn for_library(text: &str) -> String {
    format!("{}{text}", if text.contains("def(TED_LIBRARY).") { "-define(TED_LIBRARY, true).\n" } else { "" })
}

/// The Erlang for a module of Core Erlang, and the debug information of that.
fn translate(file: &str, core: &str, cache: &Cache) -> Result<(Vec<u8>, Vec<u8>), Error> {
    let erl = Tool::Erl.find(cache)?;
    let key = Key::new("erlang source").with(erl.version.to_string()).with(TRANSLATOR.1).with(file).with(core);
    let folder = cache.folder(key, |folder| {
        let (translator, path) = (compile(&[TRANSLATOR], cache)?, folder.join(file));
        let _step = Step::new("writing the source package");
        fs::write(&path, core).map_err(Error::io("write", &path))?;
        let mut command = erl.command();
        command.args(["-noinput", "-boot", "no_dot_erlang", "+S", "1", "-pa"]).arg(translator);
        Found::run(command.args(["-s", "ted_source", "main", "-extra"]).arg(&path))?;
        fs::remove_file(&path).map_err(Error::io("remove", &path))
    })?;
    let read = |extension| fs::read(folder.join(file).with_extension(extension)).map_err(Error::io("read in", &folder));
    Ok((read("erl")?, read("debug")?))
}

/// Refuses a name that the installed OTP has, and warns of one that another has.
fn check_name(name: &str, naming: &Naming, cache: &Cache) -> Result<Option<Diagnostic>, Error> {
    let help = match naming.release.is_some() && naming.module.is_none() {
        true => "give the package and its entry another name in `ted.toml`, or the library one with `--module`",
        false => "give the library another name with `--module`",
    };
    if is_in_otp(name, cache)? {
        return Err(Error::Other(format!(
            "`{name}` would hide the part of Erlang/OTP that has that name\n  help: {help}"
        )));
    }
    let mut lines = OTP_NAMES.lines();
    let release = lines.next().unwrap_or_default();
    let message = format!("{release} has a `{name}` of its own, so this library cannot be used there");
    Ok(lines
        .flat_map(str::split_whitespace)
        .any(|other| other == name)
        .then(|| Diagnostic::warning(message).help(help)))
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

struct Application<'a> {
    name: &'a str,
    release: &'a Release,
    modules: Vec<&'a str>,
    /// The runtime uses it where it is installed.
    uses_crypto: bool,
}

impl Application<'_> {
    fn description(&self) -> String {
        string(self.release.description.as_deref().unwrap_or(self.name))
    }

    /// The `.app`, or the `.app.src`, from which rebar3 makes one.
    fn resource(&self, is_source: bool) -> String {
        let mut properties = vec![
            ("description", self.description()),
            ("vsn", string(&self.release.version)),
            ("modules", format!("[{}]", commas(self.modules.iter().map(|module| format!("'{module}'"))))),
            ("registered", "[]".into()),
            ("applications", if self.uses_crypto { "[kernel, stdlib, crypto]" } else { "[kernel, stdlib]" }.into()),
        ];
        properties.extend(self.uses_crypto.then(|| ("optional_applications", "[crypto]".into())));
        if is_source {
            properties.push(("licenses", format!("[{}]", commas(self.release.license.as_deref().map(string)))));
            let links = self.release.repository.iter().map(|url| format!("{{\"Source\", {}}}", string(url)));
            properties.push(("links", format!("[{}]", commas(links))));
        }
        let properties: Vec<String> = properties.iter().map(|(key, value)| format!("    {{{key}, {value}}}")).collect();
        format!("{{application, '{}', [\n{}\n]}}.\n", self.name, properties.join(",\n"))
    }

    fn mix_project(&self) -> String {
        let (name, module, version) = (self.name, self.name.to_upper_camel_case(), &self.release.version);
        let (description, licenses) = (self.description(), commas(self.release.license.as_deref().map(string)));
        let links = commas(self.release.repository.iter().map(|url| format!("\"Source\" => {}", string(url))));
        let extra = if self.uses_crypto { "crypto: :optional" } else { "" };
        format!(
            r#"# Written by ted.
defmodule {module}.MixProject do
  use Mix.Project

  def project do
    [
      app: :{name},
      version: "{version}",
      language: :erlang,
      description: {description},
      package: [
        files: ["src", "include", "mix.exs", "rebar.config"],
        build_tools: ["mix", "rebar3"],
        licenses: [{licenses}],
        links: %{{{links}}}
      ]
    ]
  end

  def application, do: [extra_applications: [{extra}]]
end
"#
        )
    }
}

/// A literal that Erlang and Elixir read alike.
fn string(text: &str) -> String {
    let escaped = |character: char| match character {
        '"' | '\\' | '#' => format!("\\{character}"),
        '\0'..' ' => format!("\\x{:02x}", character as u8),
        // Elixir refuses to read a change of the writing direction.
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => String::new(),
        _ => character.into(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
