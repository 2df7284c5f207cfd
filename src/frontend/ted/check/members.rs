//! Checks what depends on the type before a `.` or a `[`: fields, methods, assignments and indexing.

use super::*;
use crate::frontend::ted::names::private;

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
    fn receiver(&mut self, object: ExprId) -> Result<Type, Blocked> {
        let ty = self.infer(object, None);
        if let Head::Var(var) = self.head(ty) { Err(Blocked::on(var)) } else { Ok(ty) }
    }

    fn find_field(&self, ty: Type, name: &Name) -> Option<FieldId> {
        let mut fields = self.lineage(self.types.data_of(ty)?).flat_map(|class| &self.ast[class].fields).copied();
        fields.find(|&field| self.ast[field].name.text == name.text)
    }

    /// The module of the library whose functions are a type's methods.
    fn home(&self, ty: Type) -> Option<ScopeId> {
        let module = match self.head(ty) {
            Head::List => "List",
            Head::Array => "Array",
            Head::Str => "Str",
            Head::Data(data) => {
                return Some(self.ast[data].scope).filter(|&scope| self.ast[scope].is_library);
            }
            _ => return None,
        };
        self.program.library_scope(module)
    }

    fn find_method(&self, ty: Type, name: &str) -> Option<FunctionId> {
        let own = self.types.data_of(ty).and_then(|data| self.method_named(data, name));
        own.or_else(|| match self.names.in_scope(self.home(ty)?, Role::Value, name)? {
            Definition::Function(function) => {
                (self.head(*self.parameter_types(function).first()?) == self.head(ty)).then_some(function)
            }
            _ => None,
        })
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
        let Some(method) = self.find_method(ty, &name.text) else {
            if self.find_field(ty, name).is_some() && !is_super {
                return Ok(self.called_value(callee, arity).map(|value| (value, None)));
            }
            self.no_member(ty, name, "method");
            return Ok(None);
        };
        self.check_visible(name, &self.ast[method].name);
        let dispatches = !is_super && matches!(self.ast[method].owner, Owner::Data(data) if self.ast[data].is_class);
        Ok(Some((if dispatches { Callee::Method(method) } else { Callee::Function(method) }, Some(object))))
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
        let library = self.home(ty).into_iter().flat_map(|home| self.names.values_in(home));
        own.chain(library.filter(|name| self.find_method(ty, name).is_some())).collect()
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
            format!("call the method: `.{text}(…)`; to pass it along, write `fun(x): x.{text}() endfun`")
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
            "the value may be absent: take it out with `match`, `unwrap_or(default)` or `unwrap()`".into()
        } else if self.program.in_library("Prelude", Role::Value, text).is_some()
            || matches!(text, "toString" | "to_string")
        {
            format!("write `{}(x)`", if text.starts_with("to") { "str" } else { text })
        } else {
            return self.refuse(self.names.suggest(refusal, name, known));
        };
        self.refuse(refusal.at(name.span).help(help))
    }

    pub(super) fn assignment(&mut self, place: ExprId, value: ExprId) -> Result<Type, Blocked> {
        let (ast, span) = (self.ast, self.span(place));
        let refusal = match &ast[place].kind {
            ExprKind::Member { object, name }
                if self.program.resolution(place.unit).place_root(ast, place).is_some() =>
            {
                let ty = self.infer(place, None);
                self.infer(value, Some(ty));
                self.receiver(*object)?;
                self.coerce(value, self.typing.of(place), Why::Field(&name.text));
                return Ok(Type::VOID);
            }
            ExprKind::Name(name) => Diagnostic::error(format!("`{}` cannot be assigned: only a field can", name.text))
                .help(format!("write `let {} = … in` to name a new value, or `==` to compare", name.text)),
            ExprKind::Index { .. } => Diagnostic::error(
                "a collection never changes, so its elements cannot be assigned",
            )
            .help("make a new one, and keep it: `let a = a.set(i, value) in`, or `let d = d.put(key, value) in`"),
            _ if matches!(ast[place].kind, ExprKind::Member { .. }) && self.infer(place, None) == Type::ERROR => {
                return Ok(Type::VOID);
            }
            _ => Diagnostic::error("this cannot be assigned: only a field of a variable can")
                .help("name the object first, as in `let car = cars[0] in car.speed = 1`; to compare, write `==`"),
        };
        self.infer(value, None);
        Ok(self.refuse(refusal.at(span)))
    }

    pub(super) fn index(&mut self, collection: ExprId, index: ExprId) -> Result<Type, Blocked> {
        self.infer(collection, None);
        self.infer(index, None);
        let ty = self.receiver(collection)?;
        let (head, arguments) = (self.head(ty), self.arguments(ty));
        let (key, value) = match head {
            Head::Error => return Ok(Type::ERROR),
            Head::Str => (Type::INT, Type::STR),
            Head::Array => (Type::INT, arguments[0]),
            _ if head == self.library_type(LibraryType::Dict) => (arguments[0], arguments[1]),
            _ => {
                let refusal =
                    Diagnostic::error(format!("{} cannot be indexed", self.show(ty))).at(self.span(collection));
                return Ok(self.refuse(refusal.help(match head {
                    Head::List => "a `List` is walked from its front: write `xs.get(i)`, or index an `Array.from(xs)`",
                    Head::Tuple => "take a tuple apart with a pattern: `let (a, b) = pair in`",
                    _ => "`a[i]` works on an `Array`, a `Dict` and a `str`",
                })));
            }
        };
        self.coerce(index, key, Why::Key);
        Ok(value)
    }
}
