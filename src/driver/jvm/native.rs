//! Writes the Java source of a library with the native interface: a file for each type, and the bridge behind them.

mod bridge;
mod conversions;
mod declarations;
mod javadoc;
mod members;
mod names;

use super::Java;
use crate::driver::Error;
use crate::driver::conventions::{Conventions, Spelled, commas, refusal, require_distinct};
use crate::ir::{Boundary, Declaration, Export, HostKind, HostType, HostTypeId, Native, Role};
use std::collections::BTreeSet;

/// The methods that every Java enum has, beside those of any object.
const OF_ENUMS: [&str; 7] =
    ["name", "ordinal", "values", "valueOf", "compareTo", "getDeclaringClass", "describeConstable"];
const MAX_FILE_NAME: usize = 255;

pub struct Generator<'a> {
    pub boundary: &'a Boundary,
    pub native: &'a Native,
    pub java: &'a Java,
    pub package: &'a str,
    /// The class of the library's functions.
    pub class: &'a str,
    /// The package of the bridge.
    pub internal: &'a str,
}

/// A file, by its path from the root of the packages.
pub struct SourceFile {
    pub path: String,
    pub text: String,
}

impl Generator<'_> {
    /// The public files, and then the bridge.
    pub fn sources(&self) -> Result<(Vec<SourceFile>, SourceFile), Error> {
        self.check()?;
        let mut types: Vec<(String, String)> = self.generated_types();
        types.extend(self.native.declarations.iter().map(|it| (self.qualified(self.ty(it.ty)), self.declaration(it))));
        let (names, shadowing) = (Vec::from_iter(types.iter().map(|it| it.0.clone())), self.inner_names());
        let files = types.iter().map(|(name, text)| names::file(name, text, &names, &shadowing)).collect();
        Ok((files, names::file(&self.bridge_name(), &names::unmarked(&self.bridge()), &[], &shadowing)))
    }

    fn ty(&self, id: HostTypeId) -> &HostType {
        &self.boundary.types[id]
    }

    /// The declaration that holds the library's functions, as it has the library's name.
    fn main_declaration(&self) -> Option<&Declaration> {
        self.native.declarations.iter().find(|it| self.qualified(self.ty(it.ty)) == self.in_package(self.class))
    }

    fn tuple_widths(&self) -> BTreeSet<usize> {
        let mut pending: Vec<HostTypeId> =
            self.native.exports().flat_map(|it| self.ty(it.heading).arguments.clone()).collect();
        pending.extend(self.native.declarations.iter().flat_map(|it| it.interfaces.iter().chain([&it.ty])));
        let (mut seen, mut widths) = (BTreeSet::new(), BTreeSet::new());
        while let Some(id) = pending.pop() {
            let ty = self.ty(id);
            if seen.insert(id) {
                widths.extend((ty.kind == HostKind::Tuple).then_some(ty.parts.len()));
                pending
                    .extend(ty.parts.iter().map(|part| part.ty).chain(ty.arguments.iter().chain(&ty.parent).copied()));
            }
        }
        widths
    }

    /// Refuses what `javac` would.
    fn check(&self) -> Result<(), Error> {
        let Self { boundary, native, java, .. } = *self;
        native.exports().try_for_each(|export| java.check_function(boundary, export.heading))?;
        let generated = self.generated_types().into_iter().map(|it| it.0).chain([self.bridge_name()]);
        let generated: Vec<String> = generated.collect();
        if generated.iter().filter(|&name| *name == self.in_package(self.class)).count() > 1 {
            let message =
                format!("a Java library has a `{}` of its own: choose another name with `--module`", self.class);
            return Err(Error::Other(message));
        }
        let mut types = Vec::new();
        for declaration in &native.declarations {
            let ty = self.ty(declaration.ty);
            if generated.contains(&self.qualified(ty)) {
                return Err(refusal(
                    format!("a Java library has a `{}` of its own: rename this type", ty.name),
                    &ty.place,
                ));
            }
            self.check_declaration(declaration)?;
            // File systems that ignore case would merge two files.
            types.push(Spelled {
                source: &ty.name,
                place: &ty.place,
                host: self.qualified(ty).to_lowercase(),
                overload: (),
            });
        }
        types.sort_by_key(|it| !it.place.is_empty());
        require_distinct("Java", types)?;
        require_distinct("Java", native.functions.iter().map(|function| self.spelled(function, None)))
    }

    fn check_declaration(&self, declaration: &Declaration) -> Result<(), Error> {
        let (ty, java) = (self.ty(declaration.ty), self.java);
        java.check(self.boundary, ty)?;
        let cases = Vec::from_iter(ty.parts.iter().map(|part| self.ty(part.ty)).filter(|it| it.kind == HostKind::Case));
        cases.iter().try_for_each(|case| java.check(self.boundary, case))?;
        if let Some(long) =
            cases.iter().chain([&ty]).find(|it| format!("{}${}$Builder.class", ty.name, it.name).len() > MAX_FILE_NAME)
        {
            return Err(refusal("this name is too long for the file of a Java class".into(), &long.place));
        }
        let shared = self
            .main_declaration()
            .filter(|main| main.ty == declaration.ty)
            .map_or(&[][..], |_| &self.native.functions);
        let methods = || declaration.members.iter().chain(shared).map(|member| self.spelled(member, Some(ty)));
        if self.is_java_enum(ty) {
            let constant = |case: &&'_ HostType| names::constant(&case.name);
            let constants =
                cases.iter().map(|it| Spelled { source: &it.name, place: &it.place, host: constant(it), overload: () });
            require_distinct("Java", constants)?;
            let required = declaration.interfaces.iter().flat_map(|&it| &self.declaration_of(it).members);
            if let Some(taken) =
                required.map(|it| java.member(&self.ty(it.heading).name)).find(|it| OF_ENUMS.contains(&&**it))
            {
                return Err(refusal(
                    format!("every Java enum has a `{taken}` of its own: rename this method"),
                    &ty.place,
                ));
            }
        }
        let own_cases = if ty.kind == HostKind::Class { &cases[..1] } else { &cases[..] };
        for case in own_cases.iter().map(|case| &case.parts[..]).chain([&[][..]]) {
            let accessors = case.iter().map(|it| Spelled {
                source: &it.label,
                place: &it.place,
                host: java.member(&it.label),
                overload: vec![],
            });
            let generated = self.generated_methods(declaration).into_iter();
            let generated =
                generated.map(|(name, overload)| Spelled { source: name, place: "", host: name.into(), overload });
            require_distinct("Java", generated.chain(accessors).chain(methods()))?;
        }
        Ok(())
    }

    /// Each with the erased types of its parameters.
    fn generated_methods(&self, declaration: &Declaration) -> Vec<(&'static str, Vec<String>)> {
        let ty = self.ty(declaration.ty);
        let builder = self.has_builder(declaration).then(|| ("builder", Vec::new()));
        let order = (declaration.is_ordered && !self.is_java_enum(ty))
            .then(|| ("compareTo", vec![self.erased(declaration.ty, true)]));
        builder.into_iter().chain(order).collect()
    }

    fn spelled(&self, export: &Export, owner: Option<&HostType>) -> Spelled<'_, Vec<String>> {
        let heading = self.ty(export.heading);
        let host = if export.role == Role::Constructor { "new".into() } else { self.method_name(export, owner) };
        let overload =
            self.written_parameters(export).iter().map(|part| self.erased(part.ty, part.is_generic)).collect();
        Spelled { source: &heading.name, place: &heading.place, host, overload }
    }

    fn declaration_of(&self, ty: HostTypeId) -> &Declaration {
        let declared = self.native.declarations.iter().find(|it| Some(it.ty) == self.ty(ty).declaration);
        declared.expect("every enum, class and interface that crosses is declared")
    }

    fn heirs(&self, ty: &HostType) -> Vec<&HostType> {
        let declared = self.native.declarations.iter().map(|it| self.ty(it.ty));
        declared.filter(|it| it.parent.is_some_and(|parent| self.ty(parent).declaration == ty.declaration)).collect()
    }

    fn is_java_enum(&self, ty: &HostType) -> bool {
        self.boundary.is_enumeration(ty) && ty.arguments.is_empty()
    }
}

fn indented(text: &str) -> String {
    text.lines().map(|line| if line.is_empty() { "\n".into() } else { format!("    {line}\n") }).collect()
}

/// `HEADING { MEMBERS }`, with an empty line between the members.
fn braced(heading: &str, members: &[String]) -> String {
    if members.is_empty() {
        format!("{heading} {{}}\n")
    } else {
        format!("{heading} {{\n{}}}\n", indented(&members.join("\n")))
    }
}

fn block(heading: &str, body: &str) -> String {
    format!("{heading} {{\n{}}}\n", indented(body))
}
