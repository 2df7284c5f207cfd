//! Reads imports and definitions.

use super::*;

impl Reader<'_> {
    pub(super) fn definition(&mut self, pair: Pair) {
        match pair.as_rule() {
            Rule::import => {
                let path = self.path(one(&pair, Rule::path));
                let name = if maybe(&pair, Rule::AS).is_some() {
                    self.capital_name(&pair, "a module")
                } else {
                    path.name.clone()
                };
                let names = all(&pair, Rule::import_names)
                    .flat_map(|list| all(&list, Rule::name))
                    .map(|it| self.name(&it))
                    .collect();
                self.ast[self.file_scope].imports.push(Import { path, name, names });
            }
            Rule::function | Rule::extern_function => _ = self.function(pair, Owner::Scope),
            Rule::constant | Rule::module_constant => match maybe(&pair, Rule::function) {
                Some(function) => self.definition(function),
                None => self.constant(&pair),
            },
            Rule::alias => {
                let (name, generics) = (self.capital_name(&pair, "a type"), self.generics(&pair));
                let target = self.type_name(one(&pair, Rule::type_name));
                self.ast.aliases.push(Alias { name, scope: self.scope, generics, target });
            }
            Rule::enumeration | Rule::class | Rule::interface | Rule::extension => self.data(pair),
            Rule::extern_type => self.extern_type(&pair),
            Rule::module => {
                let (name, outer) = (self.capital_name(&pair, "a `Mod`"), self.scope);
                self.scope = self.ast.scopes.push(Scope::new(name, Some(outer), self.is_library));
                pair.into_inner().for_each(|part| self.definition(part));
                self.scope = outer;
            }
            _ => {}
        }
    }

    fn constant(&mut self, pair: &Pair) {
        let (name, annotation) = (self.name(&one(pair, Rule::name)), self.annotation(pair));
        let value = self.in_body(one(pair, Rule::expression), Self::expression);
        self.ast.constants.push(Constant { name, scope: self.scope, annotation, value });
    }

    pub(super) fn function(&mut self, pair: Pair, owner: Owner) -> FunctionId {
        let is_var = maybe(&pair, Rule::VAR).is_some();
        let is_extern = pair.as_rule() == Rule::extern_function;
        let pair = maybe(&pair, Rule::function).unwrap_or(pair);
        let name = self.name(&maybe(&pair, Rule::word).unwrap_or_else(|| one(&pair, Rule::FUN)));
        let signature = one(&pair, Rule::signature);
        let generics = self.generics(&signature);
        let this =
            matches!(owner, Owner::Data(_)).then(|| self.push_pattern(PatternKind::Bind("this".into()), name.span));
        let parameters = self.parameters(&one(&signature, Rule::parameters));
        if pair.as_rule() != Rule::lambda {
            parameters.iter().for_each(|parameter| self.require_type(parameter, "parameter"));
        } else if !generics.is_empty() {
            let refusal = Diagnostic::error("a lambda cannot have type parameters").at(name.span);
            self.diagnostics.push(refusal.help("give it a name: `let fun name<T>(x: T): … endfun in`"));
        }
        if pair.as_rule() == Rule::lambda {
            self.refuse_defaults(&parameters, "a lambda", "give it a name: `let fun name(x: int = 0): … endfun in`");
        }
        let result = self.annotation(&signature);
        let body = maybe(&pair, Rule::block).map(|block| self.in_body(block, Self::block));
        let bindings = all(&pair, Rule::host_binding).map(|binding| self.host_binding(&binding)).collect();
        let (scope, span) = (self.scope, self.span(&pair));
        if pair.as_rule() == Rule::requirement && body.is_none() && result.is_none() {
            let refusal = Diagnostic::error(format!("`{}` has no body, so it needs a result type", name.text));
            self.diagnostics
                .push(refusal.at(name.span).help("write it after the parameters; it is `void` if there is no result"));
        }
        let function = Function {
            name,
            scope,
            owner,
            generics,
            this,
            parameters,
            result,
            is_var,
            is_extern,
            body,
            bindings,
            span,
        };
        if self.is_in_body { self.ast.functions.push_in_body(function) } else { self.ast.functions.push(function) }
    }

    fn host_binding(&mut self, pair: &Pair) -> HostBinding {
        let host = self.name(&one(pair, Rule::name));
        let target = match maybe(pair, Rule::string) {
            Some(string) => Name { span: self.span(&string), text: self.plain_string(string) },
            None => Name { span: host.span, text: "".into() },
        };
        HostBinding { host, target }
    }

    pub(super) fn parameters(&mut self, pair: &Pair) -> Vec<Parameter> {
        let parameter = |pair: Pair| {
            let default = maybe(&pair, Rule::expression).map(|value| self.in_body(value, Self::expression));
            match maybe(&pair, Rule::name) {
                Some(name) => Parameter { pattern: self.variable(&name), annotation: self.annotation(&pair), default },
                None => Parameter { default, ..self.annotated_pattern(only(pair)) },
            }
        };
        all(pair, Rule::parameter).map(parameter).collect()
    }

    fn refuse_defaults(&mut self, parameters: &[Parameter], what: &str, help: &str) {
        for default in parameters.iter().filter_map(|parameter| parameter.default) {
            self.diagnostics
                .push(Diagnostic::error(format!("{what} takes no defaults")).at(self.ast[default].span).help(help));
        }
    }

    fn require_type(&mut self, parameter: &Parameter, what: &str) {
        if parameter.annotation.is_none() {
            let span = self.ast[parameter.pattern].span;
            let name = &self.source.text[span.range()];
            let help = match name {
                "self" => "a method needs no `self`: leave it out, and write `this` in the body".to_owned(),
                "int" | "double" | "str" | "bool" => format!("give it a name as well: `value: {name}`"),
                _ if parameter.default.is_some() => {
                    format!("write its type before the default, as in `{name}: int = 0`")
                }
                _ => format!("write its type after it, as in `{name}: int`"),
            };
            self.diagnostics.push(Diagnostic::error(format!("the {what} `{name}` needs a type")).at(span).help(help));
        }
    }

    fn generics(&mut self, pair: &Pair) -> Vec<GenericId> {
        let written = maybe(pair, Rule::type_parameters).into_iter().flat_map(|list| all(&list, Rule::type_parameter));
        let generic = |pair: Pair| {
            let name = self.capital_name(&pair, "a type parameter");
            let generic =
                Generic { name, bounds: all(&pair, Rule::type_name).map(|bound| self.type_name(bound)).collect() };
            if self.is_in_body { self.ast.generics.push_in_body(generic) } else { self.ast.generics.push(generic) }
        };
        written.map(generic).collect()
    }

    fn data(&mut self, pair: Pair) {
        let target = maybe(&pair, Rule::path).map(|path| self.path(path));
        let (kind, name) = match (pair.as_rule(), &target) {
            (_, Some(target)) => (DataKind::Extension, target.name.clone()),
            (Rule::class, _) => (DataKind::Class, self.capital_name(&pair, "a class")),
            (Rule::interface, _) => (DataKind::Interface, self.capital_name(&pair, "an interface")),
            _ => (DataKind::Enum, self.capital_name(&pair, "an enum")),
        };
        let (generics, parent) = (self.generics(&pair), self.annotation(&pair));
        let self_generic = (kind == DataKind::Interface).then(|| {
            self.ast.generics.push(Generic { name: Name { text: "Self".into(), span: name.span }, bounds: Vec::new() })
        });
        let listed = all(&pair, Rule::implemented).chain(all(&pair, Rule::extended));
        let interfaces = listed.flat_map(|list| all(&list, Rule::type_name)).map(|it| self.type_name(it)).collect();
        let data = self.ast.data.next_id();
        let (mut variants, mut fields, mut methods) = (Vec::new(), Vec::new(), Vec::new());
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::function | Rule::changing_function | Rule::requirement => {
                    methods.push(self.function(part, Owner::Data(data)))
                }
                Rule::field => fields.push(self.field(&part, data)),
                Rule::variant => variants.push(self.variant(&part, data, variants.len())),
                _ => {}
            }
        }
        if kind == DataKind::Enum && variants.is_empty() {
            let refusal = Diagnostic::error(format!("the enum `{}` has no variants", name.text)).at(name.span);
            self.diagnostics.push(refusal.help("list them after `as`, as in `Enum Light as Red Green endenum`"));
        }
        self.ast.data.push(Data {
            name,
            scope: self.scope,
            kind,
            generics,
            self_generic,
            parent,
            target,
            interfaces,
            variants,
            fields,
            methods,
            bindings: Vec::new(),
        });
    }

    fn extern_type(&mut self, pair: &Pair) {
        let (name, data) = (self.capital_name(pair, "a type"), self.ast.data.next_id());
        let bindings = all(pair, Rule::host_class).map(|binding| self.host_binding(&binding)).collect();
        // No code can spell the name of this field.
        let stand_in = self.annotation(pair).map(|written| {
            let name = Name { text: "stand-in".into(), span: self.span(&one(pair, Rule::ELSE)) };
            self.ast.fields.push(Field { name, data, annotation: Some(written), default: None })
        });
        let (generics, self_generic, parent, target, interfaces, variants, methods) = Default::default();
        let (scope, kind, fields) = (self.scope, DataKind::Host, Vec::from_iter(stand_in));
        let data = Data {
            name,
            scope,
            kind,
            generics,
            self_generic,
            parent,
            target,
            interfaces,
            variants,
            fields,
            methods,
            bindings,
        };
        self.ast.data.push(data);
    }

    fn field(&mut self, pair: &Pair, data: DataId) -> FieldId {
        let (name, annotation) = (self.name(&one(pair, Rule::name)), self.annotation(pair));
        let default = maybe(pair, Rule::expression).map(|value| self.in_body(value, Self::expression));
        if annotation.is_none() && default.is_none() {
            let refusal = Diagnostic::error(format!("the field `{}` needs a type or a default", name.text));
            self.diagnostics
                .push(refusal.at(name.span).help(format!("write `let {0}: int in` or `let {0} = 0 in`", name.text)));
        }
        self.ast.fields.push(Field { name, data, annotation, default })
    }

    fn variant(&mut self, pair: &Pair, data: DataId, position: usize) -> VariantId {
        let name = self.capital_name(pair, "a variant");
        let parameters = maybe(pair, Rule::parameters).map(|list| self.parameters(&list)).unwrap_or_default();
        self.refuse_defaults(&parameters, "a variant", "the fields of a class may have them");
        let field = |parameter: Parameter| {
            self.require_type(&parameter, "field");
            let span = self.ast[parameter.pattern].span;
            let name = Name { text: normalised(&self.source.text[span.range()]), span };
            self.ast.fields.push(Field { name, data, annotation: parameter.annotation, default: None })
        };
        let fields = parameters.into_iter().map(field).collect();
        self.ast.variants.push(Variant { name, data, position, fields })
    }

    fn capital_name(&mut self, pair: &Pair, what: &str) -> Name {
        let name = self.name(&one(pair, Rule::name));
        if !name.is_capital() {
            let mut letters = name.text.chars();
            let mended: String = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
            let refusal =
                Diagnostic::error(format!("the name of {what} starts with a capital, and `{}` does not", name.text));
            let words = if *mended == *name.text { String::new() } else { format!("write `{mended}`") };
            self.diagnostics.push(refusal.label(name.span, words));
        }
        name
    }
}

impl Scope {
    pub fn new(name: Name, parent: Option<ScopeId>, is_library: bool) -> Self {
        Self {
            name,
            parent,
            is_library,
            is_entry: false,
            imports: Vec::new(),
            program: None,
            unread_words: Default::default(),
        }
    }
}
