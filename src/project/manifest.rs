//! What a `ted.toml` says.

use super::tables::{Reader, Table, Text};
use crate::driver::{Api, JavaInt, Release, require_java_package};
use crate::frontend::ted::is_name;
use crate::source::{Diagnostic, FileId, Files, Sources, Span};
use clap::ValueEnum;
use heck::ToUpperCamelCase;
use std::fmt;
use std::path::Path;

const MAX_NAME: usize = 64;

pub struct Manifest {
    pub release: Release,
    pub library: Option<Library>,
    pub(super) dependencies: Vec<Dependency>,
    pub(super) classpath: Vec<Text>,
    pub(super) erl_path: Vec<Text>,
}

pub struct Library {
    /// From the root of the package.
    pub entry: String,
    pub(super) entry_span: Span,
    pub api: Option<Api>,
    pub java_package: Option<String>,
    pub java_int: Option<JavaInt>,
}

#[derive(Clone)]
pub(super) struct Dependency {
    /// As its key spells it.
    pub name: String,
    pub origin: Origin,
    pub span: Span,
}

#[derive(Clone)]
pub enum Origin {
    Path(String),
    Git { url: String, reference: Reference },
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reference {
    DefaultBranch,
    Tag(String),
    Branch(String),
    /// The hash of a commit, or its start.
    Rev(String),
}

impl Reference {
    /// Its key in a manifest, and the value.
    pub fn entry(&self) -> Option<(&'static str, &str)> {
        match self {
            Self::DefaultBranch => None,
            Self::Tag(name) => Some(("tag", name)),
            Self::Branch(name) => Some(("branch", name)),
            Self::Rev(hash) => Some(("rev", hash)),
        }
    }

    pub(super) fn read(table: &Table) -> Option<Self> {
        let given: Vec<&str> = ["tag", "branch", "rev"].into_iter().filter(|key| table.item(key).is_some()).collect();
        match given[..] {
            [] => Some(Self::DefaultBranch),
            ["tag"] => table.parsed(table.text("tag"), "the name of a tag", ref_name).map(Self::Tag),
            ["branch"] => table.parsed(table.text("branch"), "the name of a branch", ref_name).map(Self::Branch),
            [rev] => table.parsed(table.text(rev), "the hash of a commit", |text| hash(text, 4)).map(Self::Rev),
            [first, second, ..] => {
                let message = format!("a dependency cannot have both a `{first}` and a `{second}`");
                table.report(Diagnostic::error(message).at(table.value_span(second)));
                None
            }
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.entry() {
            Some((key, value)) => write!(out, "{key} {value}"),
            None => write!(out, "the default branch"),
        }
    }
}

/// Any other `ted.toml` only marks the root of a project, and may hold anything.
pub(super) fn is_manifest(path: &Path, files: &dyn Files) -> bool {
    let mut sources = Sources::default();
    let text = match sources.load(files, path) {
        Ok(file) => sources[file].text.to_string(),
        Err(_) => String::from_utf8_lossy(&files.read(path).unwrap_or_default()).into_owned(),
    };
    let is_header =
        |line: &str| line.chars().take_while(|&c| c != '#').filter(|c| !c.is_whitespace()).eq("[package]".chars());
    // The line may be part of a long string.
    text.lines().any(is_header) && toml_edit::Document::parse(&text).ok().is_none_or(|it| it.contains_key("package"))
}

/// There is a manifest unless one of the new diagnostics is an error.
pub(super) fn read(file: FileId, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> Option<Manifest> {
    let reader = Reader::new(file, sources).map_err(|fault| diagnostics.push(fault)).ok()?;
    let manifest = manifest(&reader.top());
    let found = reader.finish();
    let is_sound = !found.iter().any(Diagnostic::is_error);
    diagnostics.extend(found);
    manifest.filter(|_| is_sound)
}

fn manifest(top: &Table) -> Option<Manifest> {
    top.warn_of_keys_beyond(&["package", "dependencies", "library", "host"]);
    let section = |name: &str| top.table(name, format!("`[{name}]`"));
    let release = section("package").and_then(|package| release(&package));
    let name = release.as_ref().map_or("", |release| &release.name);
    let library = section("library").map(|table| library(&table, name));
    let dependencies = section("dependencies").map_or_else(Vec::new, |table| dependencies(&table));
    let host = section("host").inspect(|host| host.warn_of_keys_beyond(&["classpath", "erl-path"]));
    let [classpath, erl_path] =
        ["classpath", "erl-path"].map(|key| host.as_ref().map_or_else(Vec::new, |it| it.texts(key)));
    Some(Manifest { release: release?, library, dependencies, classpath, erl_path })
}

fn release(package: &Table) -> Option<Release> {
    package.warn_of_keys_beyond(&["name", "version", "description", "license", "repository"]);
    let name = package.parsed(package.required_text("name"), "the name of a package", package_name);
    let version = package.parsed(package.text("version"), "a version", |text| {
        semver::Version::parse(text).map_err(|_| "a version is three numbers, such as `1.2.0` or `1.2.0-rc.1`".into())
    });
    let [description, license, repository] =
        ["description", "license", "repository"].map(|key| package.text(key).map(|text| text.value));
    let version = version.map_or("0.0.0".into(), |version| version.to_string());
    Some(Release { name: name?, version, description, license, repository })
}

fn library(table: &Table, package: &str) -> Library {
    table.warn_of_keys_beyond(&["entry", "api", "java-package", "java-int"]);
    let usual = || Text { value: format!("src/{}.ted", package.to_upper_camel_case()), span: table.span };
    let entry = table.text("entry").unwrap_or_else(usual);
    let java_package = table.parsed(table.text("java-package"), "a Java package for a library", |text| {
        let help = "it is words with dots between them, such as `com.acme.billing`, and Java reserves none of them";
        require_java_package(text).map(|()| text.into()).map_err(|_| help.into())
    });
    let (api, java_int) = (choice(table, "api"), choice(table, "java-int"));
    Library { entry: entry.value, entry_span: entry.span, api, java_package, java_int }
}

/// A key whose values are those of the option of the same name.
fn choice<T: ValueEnum>(table: &Table, key: &str) -> Option<T> {
    let names = T::value_variants().iter().filter_map(|it| Some(it.to_possible_value()?.get_name().to_owned()));
    let help = format!("write `\"{}\"`", names.collect::<Vec<_>>().join("\"` or `\""));
    table.parsed(table.text(key), &format!("a value of `{key}`"), |text| {
        T::from_str(text, false).map_err(|_| help.clone())
    })
}

fn dependencies(table: &Table) -> Vec<Dependency> {
    let mut found: Vec<Dependency> = Vec::new();
    for key in table.keys() {
        let span = key.span;
        let Some(name) = table.parsed(Some(key), "a name that an import can use", dependency_name) else { continue };
        if let Some(first) = found.iter().find(|other| import_name(&other.name) == import_name(&name)) {
            let message = format!("`{}` and `{name}` are one name in an import", first.name);
            table.report(Diagnostic::error(message).at(span).label(first.span, "the other"));
        }
        found.extend(origin(table, &name).map(|origin| Dependency { name, origin, span }));
    }
    found
}

fn origin(dependencies: &Table, name: &str) -> Option<Origin> {
    let refuse = |message: String, span| {
        let help =
            format!("write `{name} = {{ path = \"../{name}\" }}`, or `{name} = {{ git = \"URL\", tag = \"v1.0.0\" }}`");
        dependencies.report(Diagnostic::error(message).at(span).help(help));
        None
    };
    if !dependencies.item(name)?.is_table_like() {
        return refuse(format!("`{name}` has to say where it comes from"), dependencies.value_span(name));
    }
    let table = dependencies.table(name, format!("the dependency `{name}`"))?;
    table.warn_of_keys_beyond(&["path", "git", "tag", "branch", "rev"]);
    let reference = Reference::read(&table);
    match (table.item("path"), table.item("git")) {
        (Some(_), None) => match reference?.entry() {
            Some((key, _)) => refuse(format!("`{key}` goes with `git`, not with `path`"), table.value_span(key)),
            None => table.text("path").map(|path| Origin::Path(path.value)),
        },
        (None, Some(_)) => {
            let url = table.parsed(table.text("git"), "the address of a repository", git_url);
            Some(Origin::Git { url: url?, reference: reference? })
        }
        (Some(_), Some(_)) => refuse(format!("`{name}` has both a `path` and a `git`"), table.span),
        (None, None) => refuse(format!("`{name}` has neither a `path` nor a `git`"), table.span),
    }
}

/// It goes into the names of files, so it is plain.
pub fn is_package_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-'))
        && text.len() <= MAX_NAME
}

fn package_name(text: &str) -> Result<String, String> {
    let help = || format!("start with a letter, and use up to {MAX_NAME} of `a` to `z`, digits, `_` and `-`");
    is_package_name(text).then(|| text.into()).ok_or_else(help)
}

fn dependency_name(text: &str) -> Result<String, String> {
    let name = package_name(text)?;
    if is_name(&import_name(&name)) { Ok(name) } else { Err("it is a word of TedLang; choose another key".into()) }
}

pub(super) fn import_name(dependency: &str) -> String {
    dependency.replace('-', "_")
}

fn git_url(text: &str) -> Result<String, String> {
    let is_url = !text.is_empty() && !text.starts_with('-') && !text.contains(char::is_control);
    is_url.then(|| text.into()).ok_or_else(|| "write what you would give to `git clone`".into())
}

/// By the rules of `git check-ref-format`, which leave no character that means something in a refspec.
fn ref_name(text: &str) -> Result<String, String> {
    let is_part = |part: &str| !part.is_empty() && !part.starts_with('.') && !part.ends_with(".lock");
    let is_name = text.split('/').all(is_part)
        && !text.contains(|c: char| c.is_control() || " ~^:?*[\\".contains(c))
        && !["..", "@{"].iter().any(|barred| text.contains(barred))
        && !text.starts_with('-')
        && !text.ends_with('.');
    is_name.then(|| text.into()).ok_or_else(|| "`git ls-remote URL` lists the tags and the branches".into())
}

pub(super) fn hash(text: &str, shortest: usize) -> Result<String, String> {
    let is_hash = (shortest..=40).contains(&text.len()) && text.chars().all(|c| c.is_ascii_hexdigit());
    is_hash
        .then(|| text.to_ascii_lowercase())
        .ok_or_else(|| "a hash is hexadecimal digits, as `git rev-parse` shows".into())
}
