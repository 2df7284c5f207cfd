//! Writes the methods of the public classes. Each passes its arguments on to the bridge.

use super::names::class;
use super::*;
use crate::driver::conventions::first_free;
use crate::ir::Part;

/// What kind of Java type a method stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    Class,
    Interface,
}

impl Generator<'_> {
    pub(super) fn method_name(&self, export: &Export, owner: Option<&HostType>) -> String {
        let is_in_enum = owner.is_some_and(|owner| self.is_java_enum(owner));
        first_free(self.java.member(&self.ty(export.heading).name), |name| is_in_enum && OF_ENUMS.contains(&name))
    }

    /// All but `this`.
    pub(super) fn written_parameters(&self, export: &Export) -> &[Part] {
        let has_object = matches!(export.role, Role::Method | Role::Requirement(_));
        &self.ty(export.heading).parameters()[usize::from(has_object)..]
    }

    /// Callers do not name parameters, so one that would repeat a name, or hide a package, just gains a `_`.
    fn parameter_names(&self, parts: &[Part]) -> Vec<String> {
        parts.iter().fold(Vec::new(), |mut names, part| {
            let is_taken =
                |name: &str| names.iter().any(|it| it == name) || self.package.split('.').next() == Some(name);
            names.push(first_free(self.java.member(&part.label), is_taken));
            names
        })
    }

    pub(super) fn parameter_list(&self, parts: &[Part], names: &[String]) -> String {
        commas(
            parts.iter().zip(names).map(|(part, name)| format!("{} {name}", self.spelling(part.ty, part.is_generic))),
        )
    }

    /// `@param` for each type parameter, and then for each of these.
    pub(super) fn parameter_tags(&self, generics: &[HostTypeId], parts: &[Part], names: &[String]) -> Vec<String> {
        let generics = generics.iter().map(|&it| format!("@param <{}> any type", self.ty(it).name));
        let words = |part: &Part| match part.doc.trim() {
            "" => format!("the {}", part.label.replace('_', " ").trim()),
            doc => javadoc::inline(doc),
        };
        generics.chain(parts.iter().zip(names).map(|(part, name)| format!("@param {name} {}", words(part)))).collect()
    }

    /// A type below an interface gives itself, where that one gives the interface.
    fn result_type(&self, export: &Export, home: Home) -> String {
        let result = self.ty(export.heading).result();
        match self.ty(result.ty).kind {
            HostKind::Void if !result.is_generic => "void".into(),
            HostKind::Tuple if export.changes_this && home == Home::Interface => {
                self.boxed(result.ty).replacen('<', "<? extends ", 1)
            }
            _ => self.spelling(result.ty, result.is_generic),
        }
    }

    pub(super) fn method(&self, export: &Export, owner: Option<&HostType>, home: Home) -> String {
        let (heading, parts) = (self.ty(export.heading), self.written_parameters(export));
        let (name, names, result) =
            (self.method_name(export, owner), self.parameter_names(parts), self.result_type(export, home));
        let mut tags = self.parameter_tags(&export.generics, parts, &names);
        tags.extend(match (export.changes_this, self.ty(heading.result().ty).kind) {
            _ if result == "void" => None,
            (true, HostKind::Tuple) => {
                Some("@return the changed value and the result; this value stays as it is".into())
            }
            (true, _) => Some("@return the changed value; this one stays as it is".into()),
            _ => Some("@return the result".into()),
        });
        let mut text = javadoc::comment(&heading.doc, &format!("The library's `{}`.", heading.name), &tags);
        if export.role != Role::Function && parts.is_empty() && self.looks_like_getter(&name, owner) {
            text += &format!("@{}\n", class("java.beans.Transient"));
        }
        let modifiers = match (export.role, home) {
            (Role::Function, Home::Class) => "public static ",
            (Role::Function, Home::Interface) => "static ",
            (Role::Requirement(None), _) => "",
            (_, Home::Class) => "public ",
            (_, Home::Interface) => "default ",
        };
        let generics = self.type_arguments(&export.generics) + if export.generics.is_empty() { "" } else { " " };
        text += &format!("{modifiers}{generics}{result} {name}({})", self.parameter_list(parts, &names));
        let this = (export.role != Role::Function).then(|| "this".into());
        let call = self.bridge_call(export, this.into_iter().chain(names));
        match (export.role, self.ty(heading.result().ty).kind) {
            (Role::Requirement(None), _) => text + ";\n",
            (_, HostKind::Void) if result == "void" => block(&text, &format!("{call};")),
            (_, HostKind::Void) => block(&text, &format!("{call};\nreturn null;")),
            _ => block(&text, &format!("return {call};")),
        }
    }

    fn bridge_call(&self, export: &Export, arguments: impl IntoIterator<Item = String>) -> String {
        format!("{}.call{}({})", class(&self.bridge_name()), export.heading.index(), commas(arguments))
    }

    /// Jackson and its like would write what such a method gives as a field, and then fail to read it.
    fn looks_like_getter(&self, name: &str, owner: Option<&HostType>) -> bool {
        let property = name.strip_prefix("is").or_else(|| name.strip_prefix("get")).filter(|rest| !rest.is_empty());
        let cases = owner.iter().flat_map(|it| &it.parts).map(|case| self.ty(case.ty));
        let mut fields = cases.filter(|it| it.kind == HostKind::Case).flat_map(|it| &it.parts);
        property.is_some_and(|it| fields.all(|field| !self.java.member(&field.label).eq_ignore_ascii_case(it)))
    }

    /// Of a handle, whose class is `own` with its type arguments.
    pub(super) fn constructor(&self, export: &Export, name: &str, own: &str) -> String {
        let parts = self.written_parameters(export);
        let names = self.parameter_names(parts);
        let made = first_free("made".into(), |name| names.iter().any(|it| it == name));
        let comment = javadoc::comment(
            "",
            "Makes one, with the defaults of its other fields.",
            &self.parameter_tags(&[], parts, &names),
        );
        let heading = format!("{comment}public {name}({})", self.parameter_list(parts, &names));
        let call = self.bridge_call(export, names);
        block(
            &heading,
            &format!("{own} {made} = {call};\nthis.value = {made}.value;\nthis.instance = {made}.instance;"),
        )
    }
}
