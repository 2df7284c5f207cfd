//! Describes types to the host, and says which cannot cross to it.

use super::*;
use crate::ir::{Form, FormId, Kind};

#[derive(Default)]
pub struct Forms {
    described: FxHashMap<Type, FormId>,
    names: FxHashMap<DataId, String>,
}

/// The types that a value of this type may hold, and how the host sees the whole.
struct Outline {
    kind: Kind,
    /// The tag, the name and the fields of each variant or class.
    cases: Vec<(usize, String, Vec<FieldId>, Type)>,
}

impl Lowerer<'_> {
    pub(super) fn is_library_type(&self, ty: Type, name: &str) -> bool {
        let ast = &self.program.ast;
        matches!(self.types.head(ty), Head::Data(data)
            if ast.scopes[ast.data[data].scope].is_library && &*ast.data[data].name.text == name)
    }

    fn outline(&mut self, ty: Type) -> Outline {
        let Checked { ast, typing, .. } = self.program;
        let mut cases = Vec::new();
        let kind = match self.types.head(ty) {
            Head::Void | Head::Error | Head::Var(_) | Head::Cell | Head::Mailbox => Kind::Void,
            Head::Bool => Kind::Bool,
            Head::Int => Kind::Int,
            Head::Double => Kind::Double,
            Head::Str => Kind::Str,
            Head::Atom => Kind::Atom,
            Head::Tuple => Kind::Tuple,
            Head::Function => Kind::Function,
            Head::List | Head::Array => Kind::List,
            Head::Generic(_) => Kind::Parameter,
            Head::Data(_) if self.is_library_type(ty, "Dict") => Kind::Dict,
            Head::Data(_) if self.is_library_type(ty, "Set") => Kind::Set,
            Head::Data(data) if ast.data[data].is_class => {
                for class in std::iter::once(data).chain(ast.data.indices().filter(|&other| other != data)) {
                    if let Some(heir) = self.heir(class, ty, data) {
                        cases.push((class.index(), self.host_name(class), typing.all_fields(ast, class), heir));
                    }
                }
                Kind::Class
            }
            Head::Data(data) => {
                let variants = ast.data[data].variants.iter().map(|&variant| &ast.variants[variant]);
                cases.extend(variants.map(|case| (case.position, case.name.text.to_string(), case.fields.clone(), ty)));
                if self.is_library_type(ty, "Option") { Kind::Option } else { Kind::Enum }
            }
        };
        Outline { kind, cases }
    }

    /// The type at which `class` is an `ancestor` of type `ty`, if there is one.
    fn heir(&mut self, class: DataId, ty: Type, ancestor: DataId) -> Option<Type> {
        let heir = self.class_under(class, ty, ancestor)?;
        (self.lift(heir, ancestor) == ty).then_some(heir)
    }

    fn field_type(&mut self, field: FieldId, holder: Type) -> Type {
        let Checked { ast, typing, .. } = self.program;
        let owner = ast.fields[field].data;
        let holder = self.lift(holder, owner);
        let declared = typing.fields[field].unwrap_or(Type::VOID);
        self.types.substitute(declared, &ast.data[owner].generics, &self.types.arguments(holder))
    }

    /// Types of several modules share one namespace on the host.
    fn host_name(&mut self, id: DataId) -> String {
        let (ast, names) = (&self.program.ast, &mut self.forms.names);
        let mut name = ast.data[id].name.text.to_string();
        while names.iter().any(|(other, taken)| *other != id && *taken == name) {
            name.push('_');
        }
        names.entry(id).or_insert(name).clone()
    }

    /// Why the parameters or the result of a function of this type cannot cross, if they cannot.
    pub(super) fn obstacle(&mut self, function: Type) -> Option<&'static str> {
        let function = self.types.resolve(function);
        let (mut pending, mut seen) = (self.types.arguments(function).to_vec(), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let arguments = self.types.arguments(ty);
            match self.types.head(ty) {
                _ if !seen.insert(ty) => continue,
                Head::Generic(_) => return Some("it is generic"),
                Head::Cell | Head::Mailbox => return Some("a process cannot cross to the host"),
                Head::Function if arguments.len() > 3 => {
                    return Some("a function value can cross only with up to two parameters");
                }
                _ if self.is_library_type(ty, "Option") && arguments[0] == Type::VOID => {
                    return Some("Java has no `Optional` of `void`");
                }
                _ => pending.extend(arguments.iter()),
            }
            // The conversion of a class covers its whole family.
            if let Head::Data(data) = self.types.head(ty) {
                let root = self.program.typing.lineage(data).last().unwrap_or(data);
                pending.push(self.lift(ty, root));
            }
            for (.., fields, holder) in self.outline(ty).cases {
                pending.extend(fields.into_iter().map(|field| self.field_type(field, holder)));
            }
        }
        None
    }

    pub(super) fn describe(&mut self, ty: Type) -> FormId {
        let (ast, ty) = (&self.program.ast, self.types.resolve(ty));
        if let Some(&known) = self.forms.described.get(&ty) {
            return known;
        }
        let (Outline { kind, cases }, head) = (self.outline(ty), self.types.head(ty));
        let name = match head {
            Head::Data(data) => self.host_name(data),
            Head::Generic(generic) => ast.generics[generic].name.text.to_string(),
            _ => "-".into(),
        };
        let mut form = Form::new(kind, name);
        let id = self.output.boundary.forms.push(form.clone());
        self.forms.described.insert(ty, id);
        form.arguments = self.types.arguments(ty).iter().map(|&part| deeper(|| self.describe(part))).collect();
        if cases.is_empty() {
            form.parts = form.arguments.iter().map(|&part| ("item".into(), part)).collect();
        }
        for (tag, name, fields, holder) in cases {
            let mut case = Form::new(Kind::Case, name);
            for field in fields {
                let ty = self.field_type(field, holder);
                case.parts.push((ast.fields[field].name.text.to_string(), deeper(|| self.describe(ty))));
            }
            form.parts.push((tag.to_string(), self.output.boundary.forms.push(case)));
            self.describe(holder);
        }
        if let (Head::Data(data), Kind::Enum | Kind::Class) = (head, kind) {
            let generics = self.types.generics(&ast.data[data].generics);
            let own = self.types.make(head, generics);
            if own == ty {
                form.parent = self.program.typing.parents[data].map(|parent| self.describe(parent));
                self.output.boundary.declarations.push(id);
            }
            self.describe(own);
        }
        self.output.boundary.forms[id] = form;
        id
    }

    /// The form of a function, with its own name and those of its parameters.
    pub(super) fn describe_function(&mut self, name: &str, parameters: &[String], ty: Type) -> FormId {
        let mut form = Form::new(Kind::Function, name);
        form.arguments = self.types.arguments(ty).iter().map(|&part| self.describe(part)).collect();
        let labels = parameters.iter().cloned().chain(["result".into()]);
        form.parts = labels.zip(form.arguments.iter().copied()).collect();
        self.output.boundary.forms.push(form)
    }

    /// The names of a function's parameters, and its type.
    pub(super) fn heading(&mut self, id: FunctionId) -> (Vec<String>, Type) {
        let Checked { ast, typing, .. } = self.program;
        let patterns = ast.functions[id].parameters.iter().map(|parameter| parameter.pattern);
        let name = |(position, pattern)| {
            ast.bound_name(pattern).map_or_else(|| format!("argument_{}", position + 1), |name| name.to_string())
        };
        let types: Vec<Type> = patterns.clone().map(|pattern| typing.of_pattern(pattern)).collect();
        (
            patterns.enumerate().map(name).collect(),
            self.types.function(&types, typing.results[id].unwrap_or(Type::VOID)),
        )
    }
}
