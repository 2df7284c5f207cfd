//! Spells types, and turns a text that marks each class that it names into a file with imports.

use super::*;
use crate::driver::conventions::first_free;
use crate::ir::{Platform, Standard};
use heck::ToShoutySnakeCase;

/// Stands on both sides of a qualified name. No comment or name holds it.
const MARK: char = '\u{1}';

pub fn class(qualified: &str) -> String {
    format!("{MARK}{qualified}{MARK}")
}

pub fn unmarked(text: &str) -> String {
    text.replace(MARK, "")
}

pub fn constant(variant: &str) -> String {
    variant.to_shouty_snake_case()
}

/// A name is imported unless it could mean something else: another class, or one of the `shadowing` inner names.
pub fn file(name: &str, text: &str, library: &[String], shadowing: &BTreeSet<String>) -> SourceFile {
    fn split(name: &str) -> (&str, &str) {
        name.rsplit_once('.').unwrap_or(("", name))
    }
    let (package, used) = (split(name).0, BTreeSet::from_iter(text.split(MARK).skip(1).step_by(2)));
    let neighbours = library.iter().map(String::as_str).filter(|it| split(it).0 == package);
    let visible = Vec::from_iter(used.iter().copied().chain(neighbours));
    let is_clear = |name: &str| {
        let simple = split(name).1;
        !name.contains('$')
            && !shadowing.contains(simple)
            && visible.iter().all(|it| *it == name || split(it).1 != simple)
    };
    let imported = used.iter().filter(|it| is_clear(it) && ![package, "java.lang"].contains(&split(it).0));
    let imports: String = imported.map(|name| format!("import {name};\n")).collect();
    let spell = |(position, piece): (usize, &str)| match position % 2 {
        1 if is_clear(piece) => split(piece).1.to_owned(),
        1 => piece.replace('$', "."),
        _ => piece.to_owned(),
    };
    let body: String = text.split(MARK).enumerate().map(spell).collect();
    let text = format!("package {package};\n\n{imports}{}{body}", if imports.is_empty() { "" } else { "\n" });
    // ASCII reads the same under every `-encoding`.
    let escaped = |unit| if unit < 128 { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") };
    SourceFile { path: name.replace('.', "/") + ".java", text: text.encode_utf16().map(escaped).collect() }
}

impl Generator<'_> {
    pub(super) fn in_package(&self, name: &str) -> String {
        format!("{}.{name}", self.package)
    }

    pub(super) fn bridge_name(&self) -> String {
        format!("{}.TedBridge", self.internal)
    }

    pub(super) fn qualified(&self, ty: &HostType) -> String {
        let modules = ty.module.iter().filter(|_| ty.standard.is_none());
        let packages: String = modules.map(|module| self.java.member(&module.to_lowercase()) + ".").collect();
        self.in_package(&(packages + &ty.name))
    }

    /// The name of a class that we nest in a type. Java lets it differ from the type's own.
    pub(super) fn nested(&self, owner: &HostType, name: &str) -> String {
        first_free(name.into(), |name| name == owner.name)
    }

    /// The class of the objects that are of this type and of none below it.
    pub(super) fn concrete(&self, ty: &HostType) -> String {
        let base = if self.heirs(ty).is_empty() { String::new() } else { format!(".{}", self.nested(ty, "Base")) };
        class(&self.qualified(ty)) + &base
    }

    /// The nested classes and the type parameters, which may hide a class.
    pub(super) fn inner_names(&self) -> BTreeSet<String> {
        let enums = self.native.declarations.iter().map(|it| self.ty(it.ty)).filter(|it| it.kind == HostKind::Enum);
        let records = enums.filter(|it| !self.is_java_enum(it));
        let records = records.flat_map(|ty| ty.parts.iter().map(|case| self.java.case(ty, self.ty(case.ty))));
        let parameters = self.boundary.types.iter().filter(|it| it.kind == HostKind::Parameter);
        records.chain(parameters.map(|it| it.name.clone())).chain(["Base", "Builder"].map(String::from)).collect()
    }

    pub(super) fn type_arguments(&self, types: &[HostTypeId]) -> String {
        if types.is_empty() { String::new() } else { format!("<{}>", commas(types.iter().map(|&ty| self.boxed(ty)))) }
    }

    pub(super) fn primitive(&self, id: HostTypeId) -> Option<&'static str> {
        match self.ty(id).kind {
            HostKind::Bool => Some("boolean"),
            HostKind::Int if !self.java.has_big_ints => Some("long"),
            HostKind::Double => Some("double"),
            _ => None,
        }
    }

    pub(super) fn spelling(&self, id: HostTypeId, is_boxed: bool) -> String {
        self.primitive(id).filter(|_| !is_boxed).map_or_else(|| self.boxed(id), String::from)
    }

    /// What Java tells overloads apart by.
    pub(super) fn erased(&self, id: HostTypeId, is_boxed: bool) -> String {
        match self.ty(id).kind {
            HostKind::Parameter => "java.lang.Object".into(),
            _ => unmarked(&self.spelling(id, is_boxed))
                .chars()
                .take_while(|&c| c != '<')
                .collect::<String>()
                .replace('$', "."),
        }
    }

    pub(super) fn boxed(&self, id: HostTypeId) -> String {
        let ty = self.ty(id);
        let raw = match (ty.kind, ty.standard) {
            (_, Some(Standard::Decimal)) => "java.math.BigDecimal",
            (_, Some(Standard::Date)) => "java.time.LocalDate",
            (_, Some(Standard::Instant)) => "java.time.Instant",
            (_, Some(Standard::Uuid)) => "java.util.UUID",
            (HostKind::Void, _) => "java.lang.Void",
            (HostKind::Bool, _) => "java.lang.Boolean",
            (HostKind::Int, _) if self.java.has_big_ints => "java.math.BigInteger",
            (HostKind::Int, _) => "java.lang.Long",
            (HostKind::Double, _) => "java.lang.Double",
            (HostKind::Str | HostKind::Atom, _) => "java.lang.String",
            (HostKind::Bytes, _) => return "byte[]".into(),
            (HostKind::List, _) => "java.util.List",
            (HostKind::Set, _) => "java.util.Set",
            (HostKind::Dict, _) => "java.util.Map",
            (HostKind::Option, _) => "java.util.Optional",
            (HostKind::Tuple, _) => &self.in_package(&format!("Tuple{}", ty.parts.len())),
            (HostKind::Function, _) => {
                let (name, _, arguments) = self.functional(ty);
                return class(&name) + &self.type_arguments(arguments);
            }
            (HostKind::Enum | HostKind::Class | HostKind::Case | HostKind::Handle | HostKind::Interface, _) => {
                &self.qualified(ty)
            }
            (HostKind::Foreign, _) => ty.binding(Platform::Jvm).map_or("java.lang.Object", |it| &it.target),
            (HostKind::Parameter, _) => return ty.name.clone(),
        };
        class(raw) + &self.type_arguments(&ty.arguments)
    }

    /// The interface of a function value, its one method, and its type arguments.
    pub(super) fn functional<'t>(&self, ty: &'t HostType) -> (String, &'static str, &'t [HostTypeId]) {
        let (result, parameters) = (self.ty(ty.result().ty).kind, &ty.arguments[..ty.parameters().len()]);
        let (name, method, arguments) = match (if ty.is_open { HostKind::Parameter } else { result }, parameters.len())
        {
            (HostKind::Void, 0) => return ("java.lang.Runnable".into(), "run", &[]),
            (_, 0) => ("Supplier", "get", &ty.arguments[..]),
            (HostKind::Void, _) => ("Consumer", "accept", parameters),
            (HostKind::Bool, _) => ("Predicate", "test", parameters),
            _ => ("Function", "apply", &ty.arguments[..]),
        };
        (format!("java.util.function.{}{name}", if parameters.len() == 2 { "Bi" } else { "" }), method, arguments)
    }
}
