//! Writes the Java source of a library's class: its types, and a method for each function.

use crate::driver::library::JavaInt;
use crate::ir::{Boundary, Form, FormId, Kind, Platform::Jvm};
use std::collections::BTreeSet;

pub struct Facade<'a> {
    pub boundary: &'a Boundary,
    pub class: &'a str,
    pub int: JavaInt,
}

fn commas(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

impl Facade<'_> {
    pub fn source(&self, package: Option<&str>) -> String {
        let Self { boundary, class, .. } = self;
        let package = package.map_or_else(String::new, |package| format!("package {package};\n"));
        let signatures = commas(boundary.exports.iter().map(|&function| self.signature(function)));
        let methods = boundary.exports.iter().enumerate().map(|(position, &id)| self.method(position, id));
        let types = boundary.declarations.iter().map(|&id| match &boundary.forms[id] {
            form if form.kind == Kind::Class => self.class(form),
            form => self.interface(form),
        });
        let tuples = boundary.forms.iter().filter(|form| form.kind == Kind::Tuple).map(|form| form.parts.len());
        let tuples = tuples.collect::<BTreeSet<_>>().into_iter().map(tuple);
        let members: String = methods.chain(types).chain(tuples).collect();
        format!(
            "{package}public final class {class} {{
                public static final class TedError extends java.lang.RuntimeException {{
                    private static final long serialVersionUID = 1;
                    private TedError(java.lang.String message) {{ super(message); }}
                }}
                private static final ted.runtime.Library LIBRARY =
                    new ted.runtime.Library({class}.class, TedError::new, {signatures});
                private {class}() {{}}
                {members}
            }}"
        )
    }

    /// A string literal. A signature holds only names, digits, colons and blanks.
    fn signature(&self, function: FormId) -> String {
        let text = self.boundary.signature(function, "-", Jvm).replace('\n', "\\n");
        format!("\"{}\"", if self.int == JavaInt::Big { text.replace("\\nint ", "\\nbig ") } else { text })
    }

    fn method(&self, position: usize, id: FormId) -> String {
        let form = &self.boundary.forms[id];
        let ((_, result), parameters) = form.parts.split_last().expect("a function has a result");
        let (result, give) = match self.boundary.forms[*result].kind {
            Kind::Void => ("void".into(), "LIBRARY.".into()),
            _ => (self.unboxed(*result), format!("return LIBRARY.<{}>", self.boxed(*result))),
        };
        let (name, arguments) = (Jvm.member(&form.name), commas(parameters.iter().map(|part| Jvm.member(&part.0))));
        let parameters = self.parameters(parameters);
        format!(
            "public static {result} {name}({parameters}) {{
                {give}call({position}, new java.lang.Object[] {{{arguments}}});
            }}\n"
        )
    }

    fn parameters(&self, parts: &[(String, FormId)]) -> String {
        commas(parts.iter().map(|(name, ty)| format!("{} {}", self.unboxed(*ty), Jvm.member(name))))
    }

    fn interface(&self, form: &Form) -> String {
        let (name, generics) = (&form.name, self.arguments(&form.arguments));
        let record = |(_, case): &(String, FormId)| {
            let case = &self.boundary.forms[*case];
            let (record, fields) = (Jvm.case(form, case), self.parameters(&case.parts));
            format!("record {record}{generics}({fields}) implements {}.{name}{generics} {{}}\n", self.class)
        };
        format!(
            "public sealed interface {name}{generics} {{\n{}}}\n",
            form.parts.iter().map(record).collect::<String>()
        )
    }

    fn fields(&self, class: &Form) -> &[(String, FormId)] {
        &self.boundary.forms[class.parts[0].1].parts
    }

    fn class(&self, form: &Form) -> String {
        let (name, generics, fields) = (&form.name, self.arguments(&form.arguments), self.fields(form));
        let inherited = form.parent.map_or(0, |parent| self.fields(&self.boundary.forms[parent]).len());
        let parent = form.parent.map_or_else(String::new, |parent| format!("extends {}", self.boxed(parent)));
        let mut parents = self.boundary.declarations.iter().filter_map(|&other| self.boundary.forms[other].parent);
        let modifier = if parents.any(|other| self.boundary.forms[other].name == *name) { "sealed" } else { "final" };
        let names: Vec<String> = fields.iter().map(|field| Jvm.member(&field.0)).collect();
        let (mut members, mut stores) = (String::new(), String::new());
        for ((_, id), field) in fields.iter().zip(&names).skip(inherited) {
            let ty = self.unboxed(*id);
            let is_collection = matches!(self.boundary.forms[*id].kind, Kind::List | Kind::Set | Kind::Dict);
            members += &format!("private final {ty} {field};\npublic {ty} {field}() {{ return {field}; }}\n");
            stores += &format!("this.{field} = {}({field});\n", if is_collection { "LIBRARY.copy" } else { "" });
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
                    return other instanceof {name} that && that.getClass() == getClass() && java.util.Arrays.equals(
                        new java.lang.Object[] {{{mine}}}, new java.lang.Object[] {{{theirs}}});
                }}
                @java.lang.Override public int hashCode() {{
                    return java.util.Arrays.hashCode(new java.lang.Object[] {{{mine}}});
                }}
                @java.lang.Override public java.lang.String toString() {{ return \"{name}[{shown}]\"; }}
            }}\n"
        )
    }

    fn arguments(&self, types: &[FormId]) -> String {
        if types.is_empty() { String::new() } else { format!("<{}>", commas(types.iter().map(|&ty| self.boxed(ty)))) }
    }

    fn unboxed(&self, id: FormId) -> String {
        match self.boundary.forms[id].kind {
            Kind::Bool => "boolean".into(),
            Kind::Int if self.int == JavaInt::Long => "long".into(),
            Kind::Double => "double".into(),
            _ => self.boxed(id),
        }
    }

    fn boxed(&self, id: FormId) -> String {
        let form = &self.boundary.forms[id];
        let raw = match form.kind {
            Kind::Void => "java.lang.Void".into(),
            Kind::Bool => "java.lang.Boolean".into(),
            Kind::Int if self.int == JavaInt::Long => "java.lang.Long".into(),
            Kind::Int => "java.math.BigInteger".into(),
            Kind::Double => "java.lang.Double".into(),
            Kind::Str | Kind::Atom => "java.lang.String".into(),
            Kind::List => "java.util.List".into(),
            Kind::Set => "java.util.Set".into(),
            Kind::Dict => "java.util.Map".into(),
            Kind::Option => "java.util.Optional".into(),
            Kind::Tuple => format!("{}.Tuple{}", self.class, form.parts.len()),
            Kind::Function => return self.function(&form.arguments),
            Kind::Enum | Kind::Class | Kind::Case => format!("{}.{}", self.class, form.name),
            Kind::Parameter => form.name.clone(),
        };
        raw + &self.arguments(&form.arguments)
    }

    /// The runtime's `Form.standardClass` makes the same choice.
    fn function(&self, types: &[FormId]) -> String {
        let (result, parameters) = types.split_last().expect("a function has a result");
        let (name, arguments) = match (self.boundary.forms[*result].kind, parameters.len()) {
            (Kind::Void, 0) => return "java.lang.Runnable".into(),
            (_, 0) => ("Supplier", types),
            (Kind::Void, _) => ("Consumer", parameters),
            (Kind::Bool, _) => ("Predicate", parameters),
            _ => ("Function", types),
        };
        format!(
            "java.util.function.{}{name}{}",
            if parameters.len() == 2 { "Bi" } else { "" },
            self.arguments(arguments)
        )
    }
}

fn tuple(width: usize) -> String {
    let generics = commas((1..=width).map(|n| format!("T{n}")));
    format!("public record Tuple{width}<{generics}>({}) {{}}\n", commas((1..=width).map(|n| format!("T{n} item{n}"))))
}
