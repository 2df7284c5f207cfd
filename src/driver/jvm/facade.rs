//! Writes the Java source of a library's class: its types, and a method for each function.

use super::Java;
use crate::driver::Error;
use crate::driver::conventions::{Conventions, Spelled, commas, first_free, refusal, require_distinct};
use crate::ir::{Boundary, HostKind, HostType, HostTypeId, Part};
use std::collections::BTreeSet;

/// In characters, each of which takes up to 6 of the 65,535 bytes of a string constant.
const MAX_LITERAL: usize = 10_000;
/// Of the 65,535 constants of a class, each type inside it takes three, and each method at least two.
const MAX_CONSTANTS: usize = 60_000;
const MAX_FILE_NAME: usize = 255;

pub struct Facade<'a> {
    pub boundary: &'a Boundary,
    pub class: &'a str,
    pub java: &'a Java,
}

impl Facade<'_> {
    /// Refuses what `javac` would.
    pub fn check(&self) -> Result<(), Error> {
        let Self { boundary, class, java } = *self;
        boundary.exports.iter().try_for_each(|&function| java.check_function(boundary, function))?;
        let methods = boundary.exports.iter().map(|&id| &boundary.types[id]).map(|function| Spelled {
            source: &function.name,
            place: &function.place,
            host: java.member(&function.name),
            overload: Vec::from_iter(function.parameters().iter().map(|part| self.erased(part.ty))),
        });
        require_distinct("Java", methods)?;

        let tuples = self.tuple_widths().into_iter().map(|width| format!("Tuple{width}"));
        let generated: Vec<String> = tuples.chain(["TedError".into()]).collect();
        let same_name = |place| {
            let help = "give the library another name with `--module`";
            Err(refusal(format!("Java lets no type inside `{class}` be named `{class}` too: {help}"), place))
        };
        if generated.iter().any(|name| name == class) {
            return same_name("");
        }
        let mut constants = 2 * boundary.exports.len();
        for ty in boundary.declarations.iter().map(|&id| &boundary.types[id]) {
            java.check(boundary, ty)?;
            if generated.contains(&ty.name) {
                let message = format!("a Java library has a `{}` of its own: rename this type", ty.name);
                return Err(refusal(message, &ty.place));
            }
            let records = ty.parts.iter().filter(|_| ty.kind == HostKind::Enum).map(|part| &boundary.types[part.ty]);
            let records = records.map(|case| (case, format!("{}${}", ty.name, java.case(ty, case))));
            for (nested, path) in [(ty, ty.name.clone())].into_iter().chain(records) {
                constants += 3;
                if path.rsplit('$').next() == Some(class) {
                    return same_name(&nested.place);
                } else if format!("{class}${path}.class").len() > MAX_FILE_NAME {
                    return Err(refusal("this name is too long for the file of a Java class".into(), &nested.place));
                } else if constants > MAX_CONSTANTS {
                    let message = "the library has more types and functions than a Java class can hold: split it";
                    return Err(refusal(message.into(), &ty.place));
                }
            }
        }
        Ok(())
    }

    fn tuple_widths(&self) -> BTreeSet<usize> {
        self.boundary.types.iter().filter(|ty| ty.kind == HostKind::Tuple).map(|ty| ty.parts.len()).collect()
    }

    pub fn source(&self, package: Option<&str>) -> String {
        let Self { boundary, class, .. } = self;
        let package = package.map_or_else(String::new, |package| format!("package {package};\n"));
        let (signatures, lines) = (self.signatures(), function_lines(boundary));
        let methods = boundary.exports.iter().enumerate().map(|(position, &id)| self.method(position, id));
        let types = boundary.declarations.iter().map(|&id| match &boundary.types[id] {
            ty if ty.kind == HostKind::Class => self.class(ty),
            ty => self.interface(ty),
        });
        let tuples = self.tuple_widths().into_iter().map(tuple);
        let members: String = methods.chain(types).chain(tuples).collect();
        format!(
            "{package}public final class {class} {{
                public static final class TedError extends java.lang.RuntimeException {{
                    private static final long serialVersionUID = 1;
                    private TedError(java.lang.String message) {{ super(message); }}
                }}
                private static final ted.runtime.Library LIBRARY =
                    new ted.runtime.Library({class}.class, TedError::new, new java.lang.String[] {{{lines}}}, {signatures});
                private {class}() {{}}
                {members}
            }}"
        )
    }

    fn signatures(&self) -> String {
        let signature = |&function: &HostTypeId| self.java.signature(self.boundary, function, "-");
        let text = self.boundary.exports.iter().map(signature).collect::<Vec<_>>().join("\n");
        literals(&if self.java.has_big_ints { text.replace("\nint ", "\nbig ") } else { text })
    }

    fn method(&self, position: usize, id: HostTypeId) -> String {
        let function = &self.boundary.types[id];
        let (result, parameters) = function.parts.split_last().expect("a function has a result");
        let (result, give) = match self.boundary.types[result.ty].kind {
            HostKind::Void => ("void".into(), "LIBRARY.".into()),
            _ => (self.unboxed(result.ty), format!("return LIBRARY.<{}>", self.boxed(result.ty))),
        };
        let (name, arguments) = (self.java.member(&function.name), commas(self.names(parameters)));
        let parameters = self.parameters(parameters);
        format!(
            "public static {result} {name}({parameters}) {{
                {give}call({position}, new java.lang.Object[] {{{arguments}}});
            }}\n"
        )
    }

    /// Callers do not name parameters, so one that would repeat a name just gains a `_`. Fields never repeat one.
    fn names(&self, parts: &[Part]) -> Vec<String> {
        parts.iter().fold(Vec::new(), |mut names, part| {
            names.push(first_free(self.java.member(&part.label), |name| names.iter().any(|taken| taken == name)));
            names
        })
    }

    fn parameters(&self, parts: &[Part]) -> String {
        commas(parts.iter().zip(self.names(parts)).map(|(part, name)| format!("{} {name}", self.unboxed(part.ty))))
    }

    fn interface(&self, ty: &HostType) -> String {
        let (name, generics) = (&ty.name, self.arguments(&ty.arguments));
        let record = |part: &Part| {
            let case = &self.boundary.types[part.ty];
            let (record, fields) = (self.java.case(ty, case), self.parameters(&case.parts));
            format!("record {record}{generics}({fields}) implements {}.{name}{generics} {{}}\n", self.class)
        };
        format!("public sealed interface {name}{generics} {{\n{}}}\n", ty.parts.iter().map(record).collect::<String>())
    }

    fn fields(&self, class: &HostType) -> &[Part] {
        &self.boundary.types[class.parts[0].ty].parts
    }

    fn class(&self, ty: &HostType) -> String {
        let (name, generics, fields) = (&ty.name, self.arguments(&ty.arguments), self.fields(ty));
        let inherited = ty.parent.map_or(0, |parent| self.fields(&self.boundary.types[parent]).len());
        let parent = ty.parent.map_or_else(String::new, |parent| format!("extends {}", self.boxed(parent)));
        let mut parents = self.boundary.declarations.iter().filter_map(|&other| self.boundary.types[other].parent);
        let modifier = if parents.any(|other| self.boundary.types[other].name == *name) { "sealed" } else { "final" };
        let names = self.names(fields);
        let (mut members, mut stores) = (String::new(), String::new());
        for (Part { ty: id, .. }, field) in fields.iter().zip(&names).skip(inherited) {
            let ty = self.unboxed(*id);
            // The copy of a collection cannot be changed, but that of an array can.
            let (stored, given) = match self.boundary.types[*id].kind {
                HostKind::Bytes => ("LIBRARY.copy", "LIBRARY.copy"),
                HostKind::List | HostKind::Set | HostKind::Dict => ("LIBRARY.copy", ""),
                _ => ("", ""),
            };
            members += &format!("private final {ty} {field};\npublic {ty} {field}() {{ return {given}({field}); }}\n");
            stores += &format!("this.{field} = {stored}({field});\n");
        }
        let values = |of: &str| commas(names.iter().map(|field| format!("{of}.{field}()")));
        let (mine, theirs) = (values("this"), values("that"));
        let shown = names.iter().map(|field| format!("{field}=\" + {field}() + \"")).collect::<Vec<_>>().join(", ");
        let (parameters, passed) = (self.parameters(fields), names[..inherited].join(", "));
        format!(
            "public static {modifier} class {name}{generics} {parent} {{
                {members}
                public {name}({parameters}) {{ super({passed}); {stores} }}
                @java.lang.Override public boolean equals(java.lang.Object other) {{
                    return other instanceof {name} that && that.getClass() == getClass() && LIBRARY.equal(
                        new java.lang.Object[] {{{mine}}}, new java.lang.Object[] {{{theirs}}});
                }}
                @java.lang.Override public int hashCode() {{
                    return LIBRARY.hash(new java.lang.Object[] {{{mine}}});
                }}
                @java.lang.Override public java.lang.String toString() {{ return \"{name}[{shown}]\"; }}
            }}\n"
        )
    }

    fn arguments(&self, types: &[HostTypeId]) -> String {
        if types.is_empty() { String::new() } else { format!("<{}>", commas(types.iter().map(|&ty| self.boxed(ty)))) }
    }

    /// One with the name of the class would hide it. Those that end in `_` move on too, so no two meet.
    fn type_parameter(&self, name: &str) -> String {
        if name.trim_end_matches('_') == self.class { format!("{name}_") } else { name.into() }
    }

    /// What Java tells overloads apart by.
    fn erased(&self, id: HostTypeId) -> String {
        self.unboxed(id).chars().take_while(|&c| c != '<').collect()
    }

    fn unboxed(&self, id: HostTypeId) -> String {
        match self.boundary.types[id].kind {
            HostKind::Bool => "boolean".into(),
            HostKind::Int if !self.java.has_big_ints => "long".into(),
            HostKind::Double => "double".into(),
            _ => self.boxed(id),
        }
    }

    fn boxed(&self, id: HostTypeId) -> String {
        let ty = &self.boundary.types[id];
        let raw = match ty.kind {
            HostKind::Void => "java.lang.Void".into(),
            HostKind::Bool => "java.lang.Boolean".into(),
            HostKind::Int if !self.java.has_big_ints => "java.lang.Long".into(),
            HostKind::Int => "java.math.BigInteger".into(),
            HostKind::Double => "java.lang.Double".into(),
            HostKind::Str | HostKind::Atom => "java.lang.String".into(),
            HostKind::Bytes => "byte[]".into(),
            HostKind::List => "java.util.List".into(),
            HostKind::Set => "java.util.Set".into(),
            HostKind::Dict => "java.util.Map".into(),
            HostKind::Option => "java.util.Optional".into(),
            HostKind::Tuple => format!("{}.Tuple{}", self.class, ty.parts.len()),
            HostKind::Function => return self.function(&ty.arguments),
            HostKind::Enum | HostKind::Class | HostKind::Case => format!("{}.{}", self.class, ty.name),
            HostKind::Parameter => self.type_parameter(&ty.name),
            // Only a type that an `extern fun` mentions can hold one.
            HostKind::Handle | HostKind::Interface | HostKind::Foreign => "java.lang.Object".into(),
        };
        raw + &self.arguments(&ty.arguments)
    }

    /// The runtime's `HostType.standardClass` makes the same choice.
    fn function(&self, types: &[HostTypeId]) -> String {
        let (result, parameters) = types.split_last().expect("a function has a result");
        let (name, arguments) = match (self.boundary.types[*result].kind, parameters.len()) {
            (HostKind::Void, 0) => return "java.lang.Runnable".into(),
            (_, 0) => ("Supplier", types),
            (HostKind::Void, _) => ("Consumer", parameters),
            (HostKind::Bool, _) => ("Predicate", parameters),
            _ => ("Function", types),
        };
        format!(
            "java.util.function.{}{name}{}",
            if parameters.len() == 2 { "Bi" } else { "" },
            self.arguments(arguments)
        )
    }
}

/// The literals that `Failures` takes.
pub fn function_lines(boundary: &Boundary) -> String {
    let line =
        |it: &crate::ir::FunctionLines| format!("{} {} {} {}\n", it.lines.start(), it.lines.end(), it.name, it.file);
    literals(&String::from_iter(boundary.function_lines.iter().map(line)))
}

/// One or more string literals, which make up the text.
fn literals(text: &str) -> String {
    let letter =
        |&c: &char| if c < ' ' || c == '"' || c == '\\' { format!("\\{:03o}", u32::from(c)) } else { c.into() };
    let letters: Vec<char> = text.chars().collect();
    let pieces =
        letters.chunks(MAX_LITERAL).map(|piece| format!("\"{}\"", String::from_iter(piece.iter().map(letter))));
    if text.is_empty() { "\"\"".into() } else { commas(pieces) }
}

fn tuple(width: usize) -> String {
    let generics = commas((1..=width).map(|n| format!("T{n}")));
    format!("public record Tuple{width}<{generics}>({}) {{}}\n", commas((1..=width).map(|n| format!("T{n} item{n}"))))
}
