//! Checks what depends on the type before a `.` or a `[`: fields, methods and indexing.

use super::*;
use crate::frontend::ted::names::{CURSOR, private};

/// Methods that other languages have, and ours for the same job.
const SYNONYMS: &[(&[&str], &str)] = &[
    (&["len", "size", "count"], "length"),
    (&["len", "length", "count"], "size"),
    (&["forEach", "foreach", "for_each"], "each"),
    (&["reduce", "foldl"], "fold"),
    (&["strip"], "trim"),
    (&["toUpperCase"], "upper"),
    (&["toLowerCase"], "lower"),
    (&["substring", "substr"], "slice"),
    (&["contains", "containsKey"], "has"),
    (&["includes", "has"], "contains"),
    (&["items"], "entries"),
    (&["head"], "first"),
    (&["append", "add"], "push"),
    (&["set", "insert"], "put"),
];

impl<'a> Checker<'a> {
    pub(super) fn receiver(&mut self, object: ExprId) -> Result<Type, Blocked> {
        let ty = self.infer(object, None);
        if let Head::Var(var) = self.head(ty) { Err(Blocked::on(var)) } else { Ok(ty) }
    }

    fn find_field(&self, ty: Type, name: &Name) -> Option<FieldId> {
        let mut fields = self.lineage(self.types.data_of(ty)?).flat_map(|class| &self.ast[class].fields).copied();
        fields.find(|&field| self.ast[field].name.text == name.text)
    }

    /// More than one only if interfaces or extensions disagree.
    fn find_methods(&self, ty: Type, name: &str) -> Vec<FunctionId> {
        let data = self.types.data_of(ty).filter(|&data| !self.ast[data].is_interface());
        if let Some(own) =
            data.and_then(|data| self.method_named(data, name)).or_else(|| self.library_method(self.head(ty), name))
        {
            return vec![own];
        }
        let method_of = |holder: Option<DataId>| self.ast.own_method(holder?, name);
        let offered = self
            .offered_methods(ty)
            .into_iter()
            .filter_map(|(holder, interface)| method_of(holder).or_else(|| method_of(interface)));
        let mut found: Vec<FunctionId> = offered.collect();
        found.sort();
        found.dedup();
        found
    }

    /// The extensions and the interfaces that give a type methods.
    fn offered_methods(&self, ty: Type) -> Vec<(Option<DataId>, Option<DataId>)> {
        match self.promised(ty) {
            Some(interfaces) => interfaces.into_iter().map(|it| (None, self.types.data_of(it))).collect(),
            None => {
                let found = self.implemented_in_view(ty, self.scope.unit).into_iter();
                let built_in = [LibraryType::Show, LibraryType::Ordered].map(|it| self.program.library_type(it));
                let built_in =
                    built_in.into_iter().filter_map(|it| self.conformance(ty, it)).filter(|it| it.holder.is_none());
                found.chain(built_in).map(|it| (it.holder, self.types.data_of(it.interface))).collect()
            }
        }
    }

    fn check_visible(&mut self, name: &Name, definition: &Name) {
        if !name.is_visible_from(definition.span.file) {
            self.refuse(private(name));
        }
    }

    pub(super) fn field(&mut self, expr: ExprId, object: ExprId, name: &Name) -> Result<Type, Blocked> {
        let ty = self.receiver(object)?;
        let Some(field) = self.find_field(ty, name) else { return Ok(self.no_member(ty, name, "field")) };
        self.check_visible(name, &self.ast[field].name);
        self.typing.accesses.insert(expr, field);
        Ok(self.field_type(field, ty))
    }

    /// What `object.name(…)` calls, and the object if it is the first argument.
    pub(super) fn method(
        &mut self,
        callee: ExprId,
        object: ExprId,
        name: &Name,
        arity: usize,
    ) -> Result<Option<(Callee, Option<ExprId>)>, Blocked> {
        let is_super = matches!(self.ast[object].kind, ExprKind::Super);
        let ty = if is_super { self.parent_type(object) } else { self.receiver(object)? };
        let is_field = self.find_field(ty, name).is_some() && !is_super;
        let methods = if is_field || ty == Type::ERROR { Vec::new() } else { self.find_methods(ty, &name.text) };
        if let [first, second, ..] = methods[..] {
            self.refuse_ambiguous(ty, name, [first, second]);
            return Ok(None);
        }
        let own = is_field.then(|| self.library_method(self.head(ty), &name.text)).flatten();
        let Some(method) = methods.first().copied().or(own) else {
            if is_field {
                return Ok(self.called_value(callee, arity).map(|value| (value, None)));
            }
            self.no_member(ty, name, "method");
            return Ok(None);
        };
        self.check_visible(name, &self.ast[method].name);
        let dispatches = !is_super
            && matches!(self.ast[method].owner, Owner::Data(data) if self.ast[data].is_class() || self.ast[data].is_interface());
        Ok(Some((if dispatches { Callee::Method(method) } else { Callee::Function(method) }, Some(object))))
    }

    fn refuse_ambiguous(&mut self, ty: Type, name: &Name, methods: [FunctionId; 2]) {
        let spelling = |method: FunctionId| {
            let interface = self.ast.interface_of(self.inherited_from(method).unwrap_or(method));
            format!("`{}.{}(x)`", interface.map_or("…", |it| &self.ast[it].name.text), name.text)
        };
        let refusal =
            Diagnostic::error(format!("{} has more than one method `{}`", self.show(ty), name.text)).at(name.span);
        let help = format!("say which: {} or {}", spelling(methods[0]), spelling(methods[1]));
        self.refuse(refusal.help(help));
    }

    fn parent_type(&mut self, object: ExprId) -> Type {
        let Some(Meaning::Local(this)) = self.program.meaning(object) else { return Type::ERROR };
        let Some(class) = self.types.data_of(self.typing.of_pattern(this)) else { return Type::ERROR };
        let ty = match (self.parent(class), &self.ast[class]) {
            (Some(parent), _) => parent,
            (None, Data { parent: Some(_), .. }) => Type::ERROR,
            (None, data) => self.refuse(
                Diagnostic::error(format!("`{}` extends nothing, so it has no `super`", data.name.text))
                    .at(self.span(object)),
            ),
        };
        self.typing.exprs.insert(object, ty);
        ty
    }

    fn member_names(&self, ty: Type) -> Vec<&'a str> {
        let ast = self.ast;
        let lineage = self.types.data_of(ty).into_iter().flat_map(|data| self.lineage(data)).map(|data| &ast[data]);
        let own = lineage.flat_map(|data| {
            let fields = data.fields.iter().map(|&field| &*ast[field].name.text);
            fields.chain(data.methods.iter().map(|&method| &*ast[method].name.text))
        });
        let library = self.program.home(self.head(ty)).into_iter().flat_map(|home| self.names.values_in(home));
        let offered =
            self.offered_methods(ty).into_iter().flat_map(|(holder, interface)| [holder, interface]).flatten();
        let offered = offered
            .flat_map(|data| &ast[data].methods)
            .map(|&method| &*ast[method].name.text)
            .filter(|name| !name.starts_with('_'));
        own.chain(library.filter(|name| self.library_method(self.head(ty), name).is_some())).chain(offered).collect()
    }

    fn no_member(&mut self, ty: Type, name: &Name, what: &str) -> Type {
        let (ast, text, data) = (self.ast, &*name.text, self.types.data_of(ty));
        let has_lost_parent =
            data.into_iter().flat_map(|data| self.lineage(data)).last().is_some_and(|root| ast[root].parent.is_some());
        if self.head(ty) == Head::Error || has_lost_parent {
            return Type::ERROR;
        }
        let known = self.member_names(ty);
        let refusal = Diagnostic::error(format!("{} has no {what} `{text}`", self.show(ty)));
        let has_it = |class: &DataId| {
            self.method_named(*class, text).is_some()
                || ast[*class].fields.iter().any(|&field| ast[field].name.text == name.text)
        };
        let imported = self.program.imports(self.scope.unit).values().flatten().map(|scope| scope.unit);
        let mut files: Vec<UnitId> = imported.collect();
        files.sort();
        let subclass = std::iter::once(self.scope.unit)
            .chain(files)
            .flat_map(|file| ast.tree(file).data.ids())
            .filter(has_it)
            .find(|&class| self.lineage(class).any(|other| Some(other) == data));
        let synonym = SYNONYMS.iter().find(|(others, ours)| others.contains(&text) && known.contains(ours));
        let variant_fields =
            data.into_iter().flat_map(|data| &ast[data].variants).flat_map(|&variant| &ast[variant].fields);
        let help = if known.contains(&text) {
            format!("call the method: `.{text}(…)`; to pass it along, write `x => x.{text}()`")
        } else if matches!(self.head(ty), Head::Generic(_)) && text != CURSOR {
            let mut interfaces = ast.tree(self.scope.unit).data.iter().filter(|(_, data)| data.is_interface());
            let fitting = interfaces
                .find(|&(id, _)| ast.own_method(id, text).is_some())
                .map_or("SomeInterface", |(_, data)| &data.name.text);
            format!("a type parameter has only the methods of its bounds: `<{}: {fitting}>`", self.types.show(ty, ast))
        } else if let Some(class) = subclass {
            format!("its subclass has one: test for that with `case x: {} then …`", ast[class].name.text)
        } else if let Some((_, ours)) = synonym {
            format!("write `.{ours}(…)`")
        } else if self.head(ty) == Head::List && matches!(text, "append" | "add" | "push") {
            "a list never changes: make a new one with `[x, ..xs]` or `xs + [x]`".into()
        } else if self.head(ty) == Head::Tuple {
            "take a tuple apart with a pattern: `let (a, b) = pair in`".into()
        } else if variant_fields.into_iter().any(|&field| ast[field].name.text == name.text) {
            "the fields of a variant are reached by a pattern: `match x with case Variant(a, b) then …`".into()
        } else if self.head(ty) == self.library_type(LibraryType::Option)
            && self.member_names(self.arguments(ty)[0]).contains(&text)
        {
            "the value may be absent: take it out with `?`, `match`, `unwrap_or(default)` or `unwrap()`".into()
        } else if self.program.in_library("Prelude", Role::Value, text).is_some()
            || matches!(text, "toString" | "to_string")
        {
            format!("write `{}(x)`", if text.starts_with("to") { "str" } else { text })
        } else {
            return self.refuse(self.names.suggest(refusal, name, known));
        };
        self.refuse(refusal.at(name.span).help(help))
    }

    pub(super) fn index(&mut self, collection: ExprId, index: ExprId) -> Result<Type, Blocked> {
        self.infer(collection, None);
        self.infer(index, None);
        let ty = self.receiver(collection)?;
        let (head, arguments) = (self.head(ty), self.arguments(ty));
        let (key, value) = match head {
            Head::Error => return Ok(Type::ERROR),
            Head::Str => (Type::INT, Type::STR),
            Head::Bytes => (Type::INT, Type::INT),
            Head::Array => (Type::INT, arguments[0]),
            _ if head == self.library_type(LibraryType::Dict) => (arguments[0], arguments[1]),
            _ => {
                let refusal =
                    Diagnostic::error(format!("{} cannot be indexed", self.show(ty))).at(self.span(collection));
                return Ok(self.refuse(refusal.help(match head {
                    Head::List => "a `List` is walked from its front: write `xs.get(i)`, or index an `Array.from(xs)`",
                    Head::Tuple => "take a tuple apart with a pattern: `let (a, b) = pair in`",
                    _ => "`a[i]` works on an `Array`, a `Dict`, a `str` and `Bytes`",
                })));
            }
        };
        self.coerce(index, key, Why::Key);
        Ok(value)
    }
}
