//! Writes the public types: records, enums, sealed interfaces, handles and interfaces.

use super::javadoc::comment;
use super::members::Home;
use super::names::{class, constant};
use super::*;
use crate::ir::{Access, Part};

fn overriding(heading: &str, result: &str) -> String {
    block(&format!("@{}\npublic {heading}", class("java.lang.Override")), &format!("return {result};"))
}

fn to_string(text: &str) -> String {
    overriding(&format!("{} toString()", class("java.lang.String")), text)
}

fn equality(is_equal: &str, hash: &str) -> [String; 2] {
    [
        overriding(&format!("boolean equals({} other)", class("java.lang.Object")), is_equal),
        overriding("int hashCode()", hash),
    ]
}

fn clause(word: &str, types: &[String]) -> String {
    if types.is_empty() { String::new() } else { format!(" {word} {}", types.join(", ")) }
}

impl Generator<'_> {
    /// The types that no declaration stands behind, each with its qualified name.
    pub(super) fn generated_types(&self) -> Vec<(String, String)> {
        let (string, throwable) = (class("java.lang.String"), class("java.lang.Throwable"));
        let tags = ["@param message what went wrong".into(), "@param cause what Java code threw, or null".into()];
        let constructor =
            format!("{}public TedError({string} message, {throwable} cause)", comment("", "Makes one.", &tags));
        let members =
            ["private static final long serialVersionUID = 1;\n".into(), block(&constructor, "super(message, cause);")];
        let about =
            comment("", "A run-time error of the library. Its stack trace starts at the line that failed.", &[]);
        let error = braced(
            &format!("{about}public final class TedError extends {}", class("java.lang.RuntimeException")),
            &members,
        );
        let mut types = vec![(self.in_package("TedError"), error)];
        for width in self.tuple_widths() {
            let each = |pattern: &str| Vec::from_iter((1..=width).map(|n| pattern.replace('#', &n.to_string())));
            let tags = [each("@param <T#> the type of item #"), each("@param item# item #")].concat();
            let (about, generics) = (comment("", &format!("A tuple of {width} values."), &tags), each("T#").join(", "));
            let record =
                format!("{about}public record Tuple{width}<{generics}>({}) {{}}\n", each("T# item#").join(", "));
            types.push((self.in_package(&format!("Tuple{width}")), record));
        }
        if self.main_declaration().is_none() {
            let about = comment(&self.native.doc, "The functions of the library.", &[]);
            let functions = self.native.functions.iter().map(|function| self.method(function, None, Home::Class));
            let members = Vec::from_iter([format!("private {}() {{}}\n", self.class)].into_iter().chain(functions));
            types.push((
                self.in_package(self.class),
                braced(&format!("{about}public final class {}", self.class), &members),
            ));
        }
        types
    }

    pub(super) fn declaration(&self, declaration: &Declaration) -> String {
        let ty = self.ty(declaration.ty);
        let is_interface = ty.kind == HostKind::Interface;
        let is_sum = ty.kind == HostKind::Enum && !self.is_java_enum(ty);
        let home = if is_interface || is_sum || !self.heirs(ty).is_empty() { Home::Interface } else { Home::Class };
        let mut supers = Vec::from_iter(ty.parent.iter().chain(&declaration.interfaces).map(|&it| self.boxed(it)));
        let shared = self
            .main_declaration()
            .filter(|main| main.ty == declaration.ty)
            .map_or(&[][..], |_| &self.native.functions);
        let exports = declaration.members.iter().chain(shared).filter(|it| it.role != Role::Constructor);
        let mut methods: Vec<String> = exports.map(|export| self.method(export, Some(ty), home)).collect();
        if declaration.is_ordered && !self.is_java_enum(ty) && self.has_method(declaration, "compare") {
            let own = self.boxed(declaration.ty);
            let sign = if self.java.has_big_ints {
                "compare(other).signum()".into()
            } else {
                format!("{}.signum(compare(other))", class("java.lang.Long"))
            };
            let method = overriding(&format!("int compareTo({own} other)"), &sign);
            methods.push(if home == Home::Interface { method.replacen("public", "default", 1) } else { method });
            supers.push(format!("{}<{own}>", class("java.lang.Comparable")));
        }
        methods.extend(self.builder(declaration, home));
        let about =
            comment(&ty.doc, &format!("The library's `{}`.", ty.name), &self.parameter_tags(&ty.arguments, &[], &[]));
        if home == Home::Interface {
            let (sealed, permits) = self.sealing(ty);
            let (generics, extends) = (self.type_arguments(&ty.arguments), clause("extends", &supers));
            let heading = format!("{about}public {sealed}interface {}{generics}{extends}{permits}", ty.name);
            return braced(&heading, &[self.nested_types(declaration), methods].concat());
        }
        if !self.is_java_enum(ty) {
            return self.class_of(declaration, &ty.name, "public ", &supers, methods);
        }
        let cases = ty.parts.iter().map(|part| self.ty(part.ty));
        let constants = cases.map(|it| comment(&it.doc, &format!("`{}`.", it.name), &[]) + &constant(&it.name));
        let members =
            [vec![Vec::from_iter(constants).join(",\n") + ";\n"], methods, Vec::from_iter(self.shown(declaration))];
        braced(&format!("{about}public enum {}{}", ty.name, clause("implements", &supers)), &members.concat())
    }

    fn has_method(&self, declaration: &Declaration, name: &str) -> bool {
        declaration.members.iter().any(|member| member.role == Role::Method && self.ty(member.heading).name == name)
    }

    fn shown(&self, declaration: &Declaration) -> Option<String> {
        (declaration.is_shown && self.has_method(declaration, "show")).then(|| to_string("show()"))
    }

    /// The modifier and the `permits` of an interface. Outside a module, Java seals a type only within its package.
    fn sealing(&self, ty: &HostType) -> (&'static str, String) {
        let heirs = self.heirs(ty);
        let is_sealed = |ty: &HostType| self.heirs(ty).iter().all(|heir| heir.module == ty.module);
        match ty.kind {
            HostKind::Interface => ("", String::new()),
            _ if heirs.is_empty() => ("sealed ", String::new()),
            _ if is_sealed(ty) => {
                let names = [self.concrete(ty)].into_iter().chain(heirs.iter().map(|it| class(&self.qualified(it))));
                ("sealed ", clause("permits", &Vec::from_iter(names)))
            }
            _ if ty.parent.is_some_and(|parent| is_sealed(self.ty(parent))) => ("non-sealed ", String::new()),
            _ => ("", String::new()),
        }
    }

    fn fields(&self, class: &HostType) -> &[Part] {
        if class.kind == HostKind::Class { &self.ty(class.parts[0].ty).parts } else { &[] }
    }

    /// The records of an enum. For a class with subclasses, its accessors and the class of its own objects.
    fn nested_types(&self, declaration: &Declaration) -> Vec<String> {
        let (ty, own) = (self.ty(declaration.ty), [self.boxed(declaration.ty)]);
        if ty.kind == HostKind::Interface {
            return Vec::new();
        } else if ty.kind == HostKind::Enum {
            let record = |case: &HostType| {
                let heading =
                    RecordHeading { about: case, name: &self.java.case(ty, case), modifier: "", supers: &own };
                self.record(declaration, heading, &case.parts, Vec::new())
            };
            return ty.parts.iter().map(|part| record(self.ty(part.ty))).collect();
        }
        let accessor = |field: &Part| {
            let about = comment(&field.doc, &format!("Its `{}`.", field.label), &["@return the field".into()]);
            format!("{about}{} {}();\n", self.spelling(field.ty, field.is_generic), self.java.member(&field.label))
        };
        let base = self.class_of(declaration, &self.nested(ty, "Base"), "", &own, Vec::new());
        self.fields(ty).iter().map(accessor).chain([base]).collect()
    }

    /// The record or the handle that holds the objects of a type.
    fn class_of(
        &self,
        declaration: &Declaration,
        name: &str,
        modifier: &str,
        supers: &[String],
        methods: Vec<String>,
    ) -> String {
        let ty = self.ty(declaration.ty);
        if ty.kind == HostKind::Class {
            return self.record(
                declaration,
                RecordHeading { about: ty, name, modifier, supers },
                self.fields(ty),
                methods,
            );
        }
        let (object, own) = (class("java.lang.Object"), format!("{name}{}", self.type_arguments(&ty.arguments)));
        let mut members = vec![
            format!("private final {object} value;\nprivate final int instance;\n"),
            block(
                &format!("private {name}({object} value, int instance)"),
                "this.value = value;\nthis.instance = instance;",
            ),
        ];
        let constructors = declaration.members.iter().filter(|it| it.role == Role::Constructor);
        members.extend(constructors.map(|export| self.constructor(export, name, &own)).chain(methods));
        let root = std::iter::successors(Some(declaration), |it| Some(self.declaration_of(self.ty(it.ty).parent?)));
        let (root, bridge) = (root.last().unwrap_or(declaration).instance, class(&self.bridge_name()));
        if matches!(&self.native.access[&root], Access::Handle(handle) if handle.equal.is_some()) {
            members.extend(equality(
                &format!("{bridge}.equal{}(this, other)", root.index()),
                &format!("{bridge}.hash{}(this)", root.index()),
            ));
        }
        members.push(self.shown(declaration).unwrap_or_else(|| to_string(&format!("\"<{}>\"", ty.name))));
        let doc = format!("{}\n\nIt never changes, any thread may use it, and passing it copies nothing.", ty.doc);
        let about = comment(&doc, "", &self.parameter_tags(&ty.arguments, &[], &[]));
        braced(&format!("{about}{modifier}final class {own}{}", clause("implements", supers)), &members)
    }

    fn record(
        &self,
        declaration: &Declaration,
        heading: RecordHeading,
        fields: &[Part],
        methods: Vec<String>,
    ) -> String {
        let RecordHeading { about, name, modifier, supers } = heading;
        let (generics, bridge) = (&self.ty(declaration.ty).arguments, class(&self.bridge_name()));
        let names = Vec::from_iter(fields.iter().map(|field| self.java.member(&field.label)));
        let of_kind = |kinds: &[HostKind]| {
            Vec::from_iter(
                fields.iter().zip(&names).filter(|(it, _)| kinds.contains(&self.ty(it.ty).kind)).map(|it| it.1),
            )
        };
        let (copied, arrays) =
            (of_kind(&[HostKind::List, HostKind::Set, HostKind::Dict, HostKind::Bytes]), of_kind(&[HostKind::Bytes]));
        let mut members = Vec::new();
        if !copied.is_empty() {
            let about = comment("", "Keeps copies of its collections.", &self.parameter_tags(&[], fields, &names));
            let copies: String = copied.iter().map(|field| format!("{field} = {bridge}.copy({field});\n")).collect();
            members.push(block(&format!("{about}public {name}"), &copies));
        }
        for field in &arrays {
            let about = comment("", &format!("A copy of its `{field}`."), &["@return the copy".into()]);
            members.push(block(&format!("{about}public byte[] {field}()"), &format!("return {bridge}.copy({field});")));
        }
        members.extend(methods);
        let mut text = None;
        if !arrays.is_empty() {
            let values = |of: &str| {
                format!(
                    "new {}[] {{{}}}",
                    class("java.lang.Object"),
                    commas(names.iter().map(|it| format!("{of}.{it}")))
                )
            };
            let any =
                if generics.is_empty() { String::new() } else { format!("<{}>", vec!["?"; generics.len()].join(", ")) };
            let is_equal =
                format!("other instanceof {name}{any} that && {bridge}.equal({}, {})", values("this"), values("that"));
            members.extend(equality(&is_equal, &format!("{bridge}.hash({})", values("this"))));
            text = Some(to_string(&format!("{bridge}.text(\"{name}\", \"{}\", {})", names.join(" "), values("this"))));
        }
        members.extend(self.shown(declaration).or(text));
        let about = comment(
            &about.doc,
            &format!("The library's `{}`.", about.name),
            &self.parameter_tags(generics, fields, &names),
        );
        let (generics, components) = (self.type_arguments(generics), self.parameter_list(fields, &names));
        braced(
            &format!("{about}{modifier}record {name}{generics}({components}){}", clause("implements", supers)),
            &members,
        )
    }

    pub(super) fn has_builder(&self, declaration: &Declaration) -> bool {
        let fields = self.native.cases(declaration.instance).first().map_or(&[][..], |case| &case.fields);
        fields.iter().any(|field| field.default.is_some())
    }

    /// The method `builder`, and its class. A field that is null has not been set.
    fn builder(&self, declaration: &Declaration, home: Home) -> Vec<String> {
        if !self.has_builder(declaration) {
            return Vec::new();
        }
        let (ty, bridge) = (self.ty(declaration.ty), class(&self.bridge_name()));
        let (name, generics) = (self.nested(ty, "Builder"), self.type_arguments(&ty.arguments));
        let (mut slots, mut setters, mut values) = (String::new(), Vec::new(), Vec::new());
        for (field, access) in self.fields(ty).iter().zip(&self.native.cases(declaration.instance)[0].fields) {
            let slot = self.java.member(&field.label);
            if self.ty(field.ty).kind == HostKind::Void {
                values.push("null".into());
                continue;
            }
            slots += &format!("private {} {slot};\n", self.boxed(field.ty));
            let mut tags = self.parameter_tags(&[], std::slice::from_ref(field), std::slice::from_ref(&slot));
            tags.push("@return this builder".into());
            let about = format!(
                "Sets `{slot}`, which {}.",
                if access.default.is_some() { "has a default" } else { "is required" }
            );
            let heading = format!(
                "{}public {name}{generics} {slot}({} {slot})",
                comment("", &about, &tags),
                self.spelling(field.ty, false)
            );
            setters.push(block(&heading, &format!("this.{slot} = {bridge}.given({slot}, \"{slot}\");\nreturn this;")));
            values.push(match access.default {
                Some(entry) => format!(
                    "this.{slot} != null ? this.{slot} : {bridge}.<{}>default{}_{}()",
                    self.boxed(field.ty),
                    entry.index(),
                    values.len()
                ),
                None => format!("{bridge}.required(this.{slot}, \"{slot}\")"),
            });
        }
        let tags = [
            "@return the value".into(),
            format!("@throws {} if a required field is not set", class("java.lang.IllegalStateException")),
        ];
        let build = format!(
            "{}public {} build()",
            comment("", "Makes the value, with the default of each field that is not set.", &tags),
            self.boxed(declaration.ty)
        );
        let build = block(
            &build,
            &format!("return new {}{generics}(\n{});", self.concrete(ty), indented(&values.join(",\n")).trim_end()),
        );
        let members = [vec![slots, format!("private {name}() {{}}\n")], setters, vec![build]].concat();
        let (public, mut tags) =
            (if home == Home::Class { "public " } else { "" }, self.parameter_tags(&ty.arguments, &[], &[]));
        let about = comment("", &format!("Makes a `{}` field by field.", ty.name), &tags);
        let builder = braced(&format!("{about}{public}static final class {name}{generics}"), &members);
        tags.push("@return a new builder".into());
        let (about, space) = (
            comment("", "Starts one whose fields have their defaults.", &tags),
            if generics.is_empty() { "" } else { " " },
        );
        let start = format!("{about}{public}static {generics}{space}{name}{generics} builder()");
        vec![block(&start, &format!("return new {name}{generics}();")), builder]
    }
}

struct RecordHeading<'h> {
    /// What has its comment.
    about: &'h HostType,
    name: &'h str,
    modifier: &'h str,
    supers: &'h [String],
}
