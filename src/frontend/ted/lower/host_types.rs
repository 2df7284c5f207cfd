//! Describes types to the host, and says which cannot cross to it.

use super::*;
use crate::frontend::ted::editor::comment_above;
use crate::ir::{Api, HostKind, HostType, HostTypeId, Part, Platform, Standard};
use crate::source::Diagnostic;
use heck::ToUpperCamelCase;

#[derive(Default)]
pub struct HostTypes {
    /// The interface that types are being described for.
    pub api: Api,
    /// The entry file of a native library.
    pub root: Option<ScopeId>,
    /// The number by which each method of an interface is asked of the host.
    pub requirements: FxHashMap<FunctionId, usize>,
    described: FxHashMap<(Type, Api), HostTypeId>,
    names: FxHashMap<DataId, String>,
    /// Each type that had to give way, with the one that has its name.
    renamed: Vec<(DataId, DataId)>,
}

/// What the host is told of a function.
pub struct Heading {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<String>,
    pub ty: Type,
}

/// The types that a value of this type may hold, and how the host sees the whole.
pub struct Outline {
    pub kind: HostKind,
    pub cases: Vec<Case>,
}

/// A variant, or a class of a family.
pub struct Case {
    pub tag: usize,
    name: String,
    span: Span,
    pub fields: Vec<FieldId>,
    /// The type whose arguments those of the fields follow.
    pub holder: Type,
}

impl Lowerer<'_> {
    pub(super) fn is_library_type(&self, ty: Type, wanted: LibraryType) -> bool {
        self.types
            .data_of(ty)
            .is_some_and(|data| self.program.is_library(data.unit) && data == self.program.library_type(wanted))
    }

    /// The number that tells a class from the others of its family.
    pub(super) fn class_tag(&self, class: DataId) -> usize {
        let earlier = self.program.files.iter().take_while(|&&unit| unit != class.unit);
        earlier.map(|&unit| self.program.ast.tree(unit).data.ids().count()).sum::<usize>() + class.index()
    }

    pub(super) fn outline(&mut self, ty: Type) -> Outline {
        let (program, ast) = (self.program, &self.program.ast);
        let mut cases = Vec::new();
        let kind = match self.types.head(ty) {
            Head::Void
            | Head::Error
            | Head::Boxed
            | Head::Undecided
            | Head::Var(_)
            | Head::Table
            | Head::Cell
            | Head::Mailbox
            | Head::OpenFile
            | Head::Substituted => HostKind::Void,
            Head::Bool => HostKind::Bool,
            Head::Int => HostKind::Int,
            Head::Double => HostKind::Double,
            Head::Str => HostKind::Str,
            Head::Bytes => HostKind::Bytes,
            Head::Atom => HostKind::Atom,
            Head::Tuple => HostKind::Tuple,
            Head::Function => HostKind::Function,
            Head::List | Head::Array => HostKind::List,
            Head::Generic(_) | Head::HostTerm => HostKind::Parameter,
            Head::Data(data) if ast[data].is_interface() => HostKind::Interface,
            Head::Data(data) if ast[data].kind == DataKind::Host => HostKind::Foreign,
            Head::Data(_) if self.is_library_type(ty, LibraryType::Dict) => HostKind::Dict,
            Head::Data(_) if self.is_library_type(ty, LibraryType::Set) => HostKind::Set,
            Head::Data(data) if ast[data].is_class() => {
                for class in std::iter::once(data).chain(program.own_data().filter(|&other| other != data)) {
                    if let Some(holder) = self.heir(class, ty, data) {
                        let (name, span) = (self.host_name(class), ast[class].name.span);
                        cases.push(Case {
                            tag: self.class_tag(class),
                            name,
                            span,
                            fields: program.all_fields(class),
                            holder,
                        });
                    }
                }
                HostKind::Class
            }
            Head::Data(data) => {
                let variants = ast[data].variants.iter().map(|&variant| &ast[variant]);
                cases.extend(variants.map(|case| Case {
                    tag: case.position,
                    name: case.name.text.to_string(),
                    span: case.name.span,
                    fields: case.fields.clone(),
                    holder: ty,
                }));
                if self.is_library_type(ty, LibraryType::Option) { HostKind::Option } else { HostKind::Enum }
            }
        };
        let is_handle = matches!(kind, HostKind::Enum | HostKind::Class)
            && self.host_types.api == Api::Native
            && self.standard(ty).is_none()
            && self.types.data_of(ty).is_some_and(|data| self.has_private_parts(data));
        Outline { kind: if is_handle { HostKind::Handle } else { kind }, cases }
    }

    /// What is private to one class makes handles of its whole family.
    fn has_private_parts(&self, data: DataId) -> bool {
        let (program, ast, root) = (self.program, &self.program.ast, self.program.root_class(data));
        let relatives = program.own_data().filter(|&it| ast[it].parent.is_some() && program.root_class(it) == root);
        let variants = ast[root].variants.iter().map(|&variant| &ast[variant]);
        let fields =
            relatives.chain([root]).flat_map(|it| &ast[it].fields).chain(variants.clone().flat_map(|it| &it.fields));
        let mut names =
            fields.map(|&field| &ast[field].name).chain(variants.map(|it| &it.name)).chain([&ast[root].name]);
        names.any(|name| name.text.starts_with('_'))
    }

    fn standard(&self, ty: Type) -> Option<Standard> {
        let data = &self.program.ast[self.types.data_of(ty).filter(|data| self.program.is_library(data.unit))?];
        Some(match &*data.name.text {
            "Decimal" => Standard::Decimal,
            "Date" => Standard::Date,
            "Instant" => Standard::Instant,
            "Uuid" => Standard::Uuid,
            "Result" => Standard::Result,
            _ => return None,
        })
    }

    /// The modules that a scope is or lies in, less the entry file. A `Mod` with the name of its file is that file.
    pub(super) fn module_of(&self, scope: ScopeId) -> Vec<String> {
        let ast = &self.program.ast;
        let mut names: Vec<String> = ast.enclosing(scope).map(|it| ast[it].name.text.to_upper_camel_case()).collect();
        names.reverse();
        if names.get(1) == Some(&names[0]) {
            names.remove(0);
        }
        names.split_off(usize::from(Some(ast.file_scope(scope)) == self.host_types.root))
    }

    pub(super) fn comment(&self, name: Span) -> String {
        comment_above(&self.sources[name.file], name)
    }

    /// One on the line of its owner has none of its own.
    fn inner_comment(&self, name: Span, owner: Span) -> String {
        let line = |span: Span| (span.file, self.sources[span.file].line(span.start));
        if line(name) == line(owner) { String::new() } else { self.comment(name) }
    }

    /// Marks each type parameter that is the payload of an `Option` or the result of a function.
    pub(super) fn with_open_payloads(&self, ty: Type) -> Type {
        if self.host_types.api == Api::Plain || !self.types.may_be_generic(ty) {
            return ty;
        }
        let (head, arguments) = (self.types.head(ty), self.types.arguments(ty));
        let mut arguments: Vec<Type> = arguments.iter().map(|&it| self.with_open_payloads(it)).collect();
        if (head == Head::Function || self.is_library_type(ty, LibraryType::Option))
            && let Some(last) = arguments.last_mut().filter(|it| matches!(self.types.head(**it), Head::Generic(_)))
        {
            *last = self.types.make(Head::Substituted, [*last]);
        }
        self.types.make(head, arguments)
    }

    /// The type without such a mark.
    pub(super) fn payload(&self, ty: Type) -> Type {
        if self.types.head(ty) == Head::Substituted { self.payload(self.types.arguments(ty)[0]) } else { ty }
    }

    pub(super) fn describe_bindings(&self, bindings: &[HostBinding]) -> Vec<ir::HostBinding> {
        let describe = |HostBinding { host, target }: &HostBinding| ir::HostBinding {
            platform: Platform::named(&host.text).expect("the checker saw that it names a host"),
            word: host.text.to_string(),
            target: target.text.to_string(),
            place: self.place(target.span),
        };
        bindings.iter().map(describe).collect()
    }

    /// What the methods of an interface take and give.
    fn mentioned_by_methods(&self, interface: Type) -> Vec<Type> {
        self.requirements(interface).iter().flat_map(|method| method.types().split_off(1)).collect()
    }

    /// The type at which `class` is an `ancestor` of type `ty`, if there is one.
    fn heir(&mut self, class: DataId, ty: Type, ancestor: DataId) -> Option<Type> {
        let heir = self.class_under(class, ty, ancestor)?;
        (self.lift(heir, ancestor) == ty).then_some(heir)
    }

    pub(super) fn field_type(&mut self, field: FieldId, holder: Type) -> Type {
        let (program, ast) = (self.program, &self.program.ast);
        let owner = ast[field].data;
        let holder = self.lift(holder, owner);
        let declared = self.with_open_payloads(program.field_type(field));
        self.types.substitute(declared, &ast[owner].generics, &self.types.arguments(holder))
    }

    /// In the plain interface, types of several modules share one namespace, in the order in which they are met.
    fn host_name(&mut self, id: DataId) -> String {
        let HostTypes { api, names, renamed, .. } = &mut self.host_types;
        if *api == Api::Native {
            return self.program.ast[id].name.text.trim_start_matches('_').into();
        }
        if let Some(name) = names.get(&id) {
            return name.clone();
        }
        let mut name = self.program.ast[id].name.text.to_string();
        let owner = |name: &str| names.iter().find(|(_, taken)| *taken == name).map(|(&other, _)| other);
        renamed.extend(owner(&name).map(|other| (id, other)));
        while owner(&name).is_some() {
            name.push('_');
        }
        names.insert(id, name.clone());
        name
    }

    /// Which of two types keeps their name depends on the order of the functions, which callers do not expect.
    pub(super) fn warn_of_renamed_types(&self, diagnostics: &mut Vec<Diagnostic>) {
        let ast = &self.program.ast;
        for &(renamed, other) in &self.host_types.renamed {
            let (name, new) = (&ast[renamed].name.text, &self.host_types.names[&renamed]);
            let warning = Diagnostic::warning(format!("the library has two types named `{name}`, so one is `{new}`"));
            let written = [renamed, other].into_iter().filter(|&id| !ast[ast[id].scope].is_library);
            let warning = written.fold(warning, |warning, id| {
                warning.label(ast[id].name.span, format!("this is `{}` to the host", self.host_types.names[&id]))
            });
            diagnostics.push(warning.help("rename one: a change in the order of the functions may swap them"));
        }
    }

    /// Every type that a value of one of these may hold, these included.
    pub(super) fn types_within(&mut self, types: &[Type]) -> Vec<Type> {
        let (mut pending, mut seen, mut found) = (types.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty) {
                continue;
            }
            found.push(ty);
            pending.extend(self.types.arguments(ty).iter());
            // The conversion of a class covers its whole family.
            if let Head::Data(data) = self.types.head(ty) {
                let root = self.program.root_class(data);
                pending.push(self.lift(ty, root));
            }
            let Outline { kind, cases } = self.outline(ty);
            if kind == HostKind::Interface && self.host_types.api == Api::Native {
                pending.extend(self.mentioned_by_methods(ty));
            }
            for Case { fields, holder, .. } in cases.into_iter().filter(|_| kind != HostKind::Handle) {
                pending.extend(fields.into_iter().map(|field| self.field_type(field, holder)));
            }
        }
        found
    }

    /// Why the parameters or the result of a function can cross to no host, if they cannot.
    pub(super) fn obstacle(&mut self, id: FunctionId) -> Option<&'static str> {
        const GENERIC: &str = "it is generic";
        if !self.program.ast[id].generics.is_empty() {
            return Some(GENERIC);
        }
        let ty = self.heading(id).ty;
        let ty = self.types.resolve(ty);
        self.types_within(&self.types.arguments(ty)).into_iter().find_map(|ty| match self.types.head(ty) {
            Head::Generic(_) => Some(GENERIC),
            Head::Data(data) if self.program.ast[data].is_interface() => Some("an interface cannot cross to the host"),
            Head::Cell | Head::Mailbox => Some("a process cannot cross to the host"),
            _ => None,
        })
    }

    /// `FILE:LINE:COLUMN`
    pub(super) fn place(&self, span: Span) -> String {
        let source = &self.sources[span.file];
        let column = source.text[..span.start as usize].chars().rev().take_while(|&c| c != '\n').count() + 1;
        format!("{}:{}:{column}", source.name().display(), source.line(span.start))
    }

    pub(super) fn describe(&mut self, ty: Type) -> HostTypeId {
        let (ast, ty, api) = (&self.program.ast, self.payload(self.types.resolve(ty)), self.host_types.api);
        if let Some(&known) = self.host_types.described.get(&(ty, api)) {
            return known;
        }
        let (Outline { kind, cases }, head) = (self.outline(ty), self.types.head(ty));
        let is_users = matches!(head, Head::Data(data) if !ast[ast[data].scope].is_library);
        let place = |this: &Self, span| if is_users { this.place(span) } else { String::new() };
        let mut described = match head {
            Head::Data(data) => HostType {
                module: self.module_of(ast[data].scope),
                doc: self.comment(ast[data].name.span),
                standard: self.standard(ty),
                bindings: self.describe_bindings(&ast[data].bindings),
                is_open: kind == HostKind::Foreign && !ast[data].fields.is_empty(),
                ..HostType::new(kind, self.host_name(data), place(self, ast[data].name.span))
            },
            Head::Generic(generic) => HostType::new(kind, &*ast[generic].name.text, String::new()),
            _ => HostType::new(kind, "", String::new()),
        };
        let id = self.output.boundary.types.push(described.clone());
        self.host_types.described.insert((ty, api), id);
        described.is_open |= matches!(kind, HostKind::Option | HostKind::Function)
            && self.types.arguments(ty).last().is_some_and(|&last| self.types.head(last) == Head::Substituted);
        described.arguments = self.types.arguments(ty).iter().map(|&part| deeper(|| self.describe(part))).collect();
        if kind == HostKind::Interface {
            let mentioned = self.mentioned_by_methods(ty).into_iter();
            described.parts = mentioned.map(|part| Part::new("item", deeper(|| self.describe(part)))).collect();
        } else if cases.is_empty() {
            described.parts = described.arguments.iter().map(|&part| Part::new("item", part)).collect();
        }
        for Case { tag, name, span, fields, holder } in cases.into_iter().filter(|_| kind != HostKind::Handle) {
            let mut case = HostType::new(HostKind::Case, name, place(self, span));
            let owner = self.types.data_of(ty).map_or(span, |data| ast[data].name.span);
            case.doc = self.inner_comment(span, owner);
            for field in fields {
                let (name, ty) = (&ast[field].name, self.field_type(field, holder));
                let owner = if kind == HostKind::Class { ast[ast[field].data].name.span } else { span };
                case.parts.push(Part {
                    label: name.text.to_string(),
                    place: place(self, name.span),
                    doc: self.inner_comment(name.span, owner),
                    ty: deeper(|| self.describe(ty)),
                    is_generic: matches!(self.types.head(self.program.field_type(field)), Head::Generic(_)),
                });
            }
            described.parts.push(Part::new(tag.to_string(), self.output.boundary.types.push(case)));
            self.describe(holder);
        }
        if let (Head::Data(data), true) = (head, described.is_declared()) {
            let generics = self.types.generics(&ast[data].generics);
            let own = self.types.make(head, generics);
            if own == ty {
                described.parent = self.program.parent(data).map(|parent| self.describe(parent));
                self.output.boundary.declarations.extend((api == Api::Plain).then_some(id));
            }
            described.declaration = Some(self.describe(own));
        }
        self.output.boundary.types[id] = described;
        id
    }

    pub(super) fn describe_function(&mut self, heading: &Heading) -> HostTypeId {
        let mut function = HostType::new(HostKind::Function, &heading.name, self.place(heading.span));
        function.arguments = self.types.arguments(heading.ty).iter().map(|&part| self.describe(part)).collect();
        let labels = heading.parameters.iter().map(String::as_str).chain(["result"]);
        function.parts = labels.zip(&function.arguments).map(|(label, &ty)| Part::new(label, ty)).collect();
        self.output.boundary.types.push(function)
    }

    pub(super) fn heading(&mut self, id: FunctionId) -> Heading {
        let (program, ast) = (self.program, &self.program.ast);
        let function = &ast[id];
        let patterns = function.parameters.iter().map(|parameter| parameter.pattern);
        let name = |(position, pattern)| {
            ast.bound_name(pattern).map_or_else(|| format!("argument_{}", position + 1), |name| name.to_string())
        };
        let types = program.parameter_types(id);
        Heading {
            name: function.name.text.to_string(),
            span: function.name.span,
            parameters: patterns.enumerate().map(name).collect(),
            ty: self.types.function(&types, program.result_type(id)),
        }
    }
}
