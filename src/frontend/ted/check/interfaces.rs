//! Checks interfaces and extensions, and that each type has what it says it implements.

use super::*;

impl<'a> Checker<'a> {
    fn own_definitions(&self) -> impl Iterator<Item = (DataId, &'a Data)> + Clone + use<'a> {
        self.trees().flat_map(|tree| tree.data.iter())
    }

    pub(super) fn declare_interfaces(&mut self) {
        for (id, data) in self.own_definitions() {
            self.within(data.scope, data.generics.clone(), |this| this.declare_target(id));
            self.within_data(id, |this| this.declare_bounds(&data.generics, false));
            let own = self.own_type(id);
            self.typing.signatures.bounds.extend(data.self_generic.map(|generic| (generic, vec![own])));
        }
        self.own_definitions()
            .filter(|(_, data)| data.is_interface())
            .for_each(|(id, _)| self.declare_supers(id, &mut Vec::new()));
    }

    fn declare_target(&mut self, extension: DataId) {
        let Data { target: Some(path), generics, scope, .. } = &self.ast[extension] else { return };
        let named = |name: &Name| TypeName {
            kind: TypeNameKind::Named(Path { qualifiers: Vec::new(), name: name.clone() }, Vec::new()),
            span: name.span,
        };
        let parameters: Vec<&Name> = generics.iter().map(|&generic| &self.ast[generic].name).collect();
        let kind = TypeNameKind::Named(path.clone(), parameters.iter().map(|name| named(name)).collect());
        let mut ty = self.written_type(&TypeName { kind, span: path.span() });
        let is_whole = *self.arguments(ty) == self.types.generics(generics);
        let is_nominal = self.head(ty).built_in_name().is_some()
            || self.types.data_of(ty).is_some_and(|it| !self.ast[it].is_interface());
        if let Some(name) = parameters.iter().find(|name| self.names.plain(*scope, Role::Type, name).is_some()) {
            let refusal = Diagnostic::error(format!(
                "an extension is for every `{}`, not only one of `{}`",
                path.name.text, name.text
            ));
            ty =
                self.refuse(refusal.at(name.span).help(
                    "name a type parameter, with a bound if it needs one: `Extend List<T: Priced> implements …`",
                ));
        } else if ty != Type::ERROR && !(is_whole && is_nominal) {
            let refusal = Diagnostic::error(format!("{} cannot be extended", self.show(ty))).at(path.span());
            ty =
                self.refuse(refusal.help("`Extend` is for a class, an enum or a built-in type, named by its own name"));
        }
        self.typing.signatures.extended.insert(extension, ty);
    }

    /// `chain` holds the interfaces that are waiting for this one.
    fn declare_supers(&mut self, interface: DataId, chain: &mut Vec<DataId>) {
        if !self.is_own(interface.unit) || self.typing.signatures.supers.contains_key(&interface) {
            return;
        }
        chain.push(interface);
        let mut supers = Vec::new();
        for written in &self.ast[interface].interfaces {
            let Some(direct) = self.within_data(interface, |this| this.implementable(written)) else { continue };
            let Some(data) = self.types.data_of(direct).filter(|data| !chain.contains(data)) else {
                self.refuse(
                    Diagnostic::error(format!("`{}` would extend itself", self.ast[interface].name.text))
                        .at(written.span),
                );
                continue;
            };
            deeper(|| self.declare_supers(data, chain));
            for found in self.with_supers(direct, self.this_type(interface)) {
                match supers.iter().find(|&&known| self.head(known) == self.head(found)) {
                    Some(&known) if known != found => self.refuse_second(self.own_type(interface), known, written.span),
                    Some(_) => {}
                    None => supers.push(found),
                }
            }
        }
        chain.pop();
        self.typing.signatures.supers.insert(interface, supers);
    }

    fn implementable(&mut self, written: &TypeName) -> Option<Type> {
        let interface = self.interface_name(written)?;
        if self.is(interface, LibraryType::Number) && !self.program.is_library(self.scope.unit) {
            let refusal = Diagnostic::error("`Number` is `int`, `double`, `Decimal` or `Fraction`, and nothing else");
            self.refuse(
                refusal
                    .at(written.span)
                    .help("for operators, implement `Add`, `Subtract`, `Negate`, `Multiply<By>` or `Divide<By>`"),
            );
            return None;
        }
        Some(interface)
    }

    fn refuse_second(&mut self, ty: Type, earlier: Type, at: Span) {
        let refusal = Diagnostic::error(format!("{} already implements {}", self.show(ty), self.show(earlier))).at(at);
        self.refuse(refusal.help("a type implements an interface once, and a subclass inherits it"));
    }

    /// What is written comes before what it implies, and a parent before its subclasses.
    pub(super) fn declare_implementations(&mut self) {
        let mut said = Vec::new();
        for (holder, data) in self.own_definitions().filter(|(_, data)| !data.is_interface()) {
            for written in &data.interfaces {
                let interface = self.within_data(holder, |this| this.implementable(written));
                let ty = Some(self.this_type(holder)).filter(|&ty| ty != Type::ERROR);
                said.extend(
                    ty.zip(interface)
                        .map(|(ty, interface)| (Implementation { holder, ty, interface }, written.span, false)),
                );
            }
        }
        for (direct, span, _) in said.clone() {
            let implied = self.with_supers(direct.interface, direct.ty).split_off(1);
            said.extend(implied.into_iter().map(|interface| (Implementation { interface, ..direct }, span, true)));
        }
        said.sort_by_key(|(it, _, is_implied)| (self.with_ancestors(it.ty).len(), *is_implied));
        said.into_iter()
            .for_each(|(implementation, span, is_implied)| self.add_implementation(implementation, span, is_implied));
    }

    fn add_implementation(&mut self, new: Implementation, at: Span, is_implied: bool) {
        let Implementation { holder, ty, interface } = new;
        let Some(wanted) = self.types.data_of(interface) else { return };
        let is_library = self.program.is_library(holder.unit);
        if let Some(earlier) = self.conformance(ty, wanted).filter(|it| it.holder.is_some() || !is_library) {
            if !is_implied || earlier.interface != interface {
                self.refuse_second(ty, earlier.interface, at);
            }
            return;
        }
        let home = self.types.data_of(ty);
        if !is_library && wanted.unit != holder.unit && home.is_none_or(|data| data.unit != holder.unit) {
            let message = format!("{} and {} are both defined elsewhere", self.show(ty), self.show(interface));
            let help = "an extension stands in the file of the interface or of the type, so that no two disagree";
            self.refuse(Diagnostic::error(message).at(at).help(help));
        } else if self.is(interface, LibraryType::Ordered) && home.is_some_and(|data| self.parent(data).is_some()) {
            let refusal = Diagnostic::error("only the root of a family of classes may implement `Ordered`").at(at);
            self.refuse(refusal.help("any two objects of a family can be compared, so they need one order"));
        } else {
            self.typing.signatures.implementations.push(new);
        }
    }

    /// Each type of these units with what it implements, itself or through a parent, and the definition to blame.
    fn obligations(&self) -> Vec<(DataId, Type, Conformance)> {
        let own = self.typing.signatures.implementations.iter();
        let mut all: Vec<_> = own
            .map(|it| (it.holder, it.ty, Conformance { holder: Some(it.holder), ty: it.ty, interface: it.interface }))
            .collect();
        for (class, _) in self.own_definitions().filter(|(_, data)| data.parent.is_some()) {
            let ty = self.own_type(class);
            all.extend(
                self.implemented_in_view(ty, class.unit).into_iter().filter(|it| it.ty != ty).map(|it| (class, ty, it)),
            );
        }
        all
    }

    /// What a type implements by its own definition, or by an extension that a file can see.
    pub(super) fn implemented_in_view(&self, ty: Type, file: UnitId) -> Vec<Conformance> {
        let file = Some(file).filter(|&file| !self.program.is_library(file));
        let imported =
            file.into_iter().flat_map(|file| self.program.imports(file).values().flatten()).map(|scope| scope.unit);
        let mut units: Vec<UnitId> = imported.filter(|&unit| !self.program.is_library(unit)).chain(file).collect();
        let lineage = self.with_ancestors(ty);
        units.extend(lineage.iter().flat_map(|&ty| self.units_of_type(self.head(ty))));
        units.sort();
        units.dedup_by(|a, b| a == b || (self.is_own(*a) && self.is_own(*b)));
        let all = units.into_iter().flat_map(|unit| &self.signatures(unit).implementations);
        let own = all.filter(|it| lineage.iter().any(|&ty| self.head(ty) == self.head(it.ty)));
        own.filter_map(|it| self.conformance(ty, self.types.data_of(it.interface)?)).collect()
    }

    fn methods_of(&self, interface: Type) -> &'a [FunctionId] {
        self.types.data_of(interface).map_or(&[], |data| &self.ast[data].methods)
    }

    /// The type of an interface's method as `provider` has to have it, with its type arguments.
    fn wanted_signature(
        &mut self,
        method: FunctionId,
        found: Conformance,
        provider: FunctionId,
    ) -> (Vec<Type>, Type, Vec<Type>) {
        let own = self.types.generics(&self.ast[provider].generics);
        let own = &own[own.len().saturating_sub(self.ast[method].generics.len())..];
        let (generics, mut arguments) =
            (self.ast.all_generics(method), [&[found.ty], &*self.arguments(found.interface), own].concat());
        arguments.resize(generics.len(), Type::ERROR);
        let result = self.result_of(method);
        let parameters =
            self.parameter_types(method).into_iter().skip(1).map(|ty| self.types.substitute(ty, &generics, &arguments));
        (parameters.collect(), self.types.substitute(result, &generics, &arguments), arguments)
    }

    /// Notes which methods implement which. One that writes no result takes the interface's.
    pub(super) fn link_implementations(&mut self) {
        for (blamed, ty, found) in self.obligations() {
            for &method in self.methods_of(found.interface) {
                let provider =
                    self.provider(ty, found.holder, &self.ast[method].name.text).filter(|it| self.is_own(it.unit));
                let Some(provider) = provider else { continue };
                self.typing.signatures.implemented.entry(provider).or_insert(method);
                let is_own = self.ast[provider].owner == Owner::Data(blamed) && self.overridden(provider).is_none();
                if is_own && self.known_result(provider).is_none() && self.ast[method].result.is_some() {
                    let (_, result, _) = self.wanted_signature(method, found, provider);
                    self.set_result(provider, result);
                }
            }
        }
    }

    pub(super) fn check_implementations(&mut self) {
        for (blamed, ty, found) in self.obligations() {
            let (is_inherited, at) = (found.holder != Some(blamed), self.ast[blamed].name.span);
            for &method in self.methods_of(found.interface) {
                match self.provider(ty, found.holder, &self.ast[method].name.text) {
                    Some(it) if is_inherited && self.ast[it].owner != Owner::Data(blamed) => {}
                    Some(provider) => self.compare_methods(provider, method, ty, found, at),
                    None if is_inherited || self.ast[method].body.is_some() => {}
                    None => self.refuse_missing(method, found, at),
                }
            }
        }
        for (class, data) in self.own_definitions() {
            if let Some((parent, written)) = self.parent(class).zip(data.parent.as_ref()) {
                let generics = self.types.data_of(parent).map_or(&[][..], |parent| &self.ast[parent].generics);
                self.require_bounds(generics, &self.arguments(parent), written.span);
            }
        }
    }

    fn refuse_missing(&mut self, method: FunctionId, found: Conformance, at: Span) {
        let (function, (parameters, result, _)) = (&self.ast[method], self.wanted_signature(method, found, method));
        let shown = |ty| self.types.show(ty, self.ast);
        let named = function
            .parameters
            .iter()
            .zip(parameters)
            .map(|(it, ty)| format!("{}: {}", self.ast.bound_name(it.pattern).map_or("_", |name| name), shown(ty)));
        let help = format!(
            "add `fun {}({}) {}: … endfun`",
            function.name.text,
            named.collect::<Vec<_>>().join(", "),
            shown(result)
        );
        let message = format!(
            "{} lacks the method `{}` of {}",
            self.show(found.ty),
            function.name.text,
            self.show(found.interface)
        );
        self.refuse(Diagnostic::error(message).at(at).help(help));
    }

    fn compare_methods(&mut self, provider: FunctionId, method: FunctionId, ty: Type, found: Conformance, at: Span) {
        let (ast, (parameters, result, method_arguments)) = (self.ast, self.wanted_signature(method, found, provider));
        let (generics, mut arguments) = (ast.all_generics(provider), self.provider_arguments(provider, ty));
        let has_same_generics = generics.len() == arguments.len() + ast[method].generics.len();
        arguments.extend(self.types.generics(generics.get(arguments.len()..).unwrap_or_default()));
        let own = (self.parameter_types(provider).split_off(1), self.result_of(provider));
        let own = self.types.substitute(self.types.function(&own.0, own.1), &generics, &arguments);
        let (wanted, place) = (
            self.types.function(&parameters, result),
            if self.is_own(provider.unit) { ast[provider].name.span } else { at },
        );
        self.typing.provided.push((provider, method, place));
        if has_same_generics && self.unify(own, wanted) {
            return self.compare_bounds(provider, method, &method_arguments);
        }
        let message =
            format!("`{}` does not match the method of {}", ast[provider].name.text, self.show(found.interface));
        let refusal = Diagnostic::error(message).label(place, format!("this is {}", self.show(own)));
        self.refuse(refusal.help(format!("it has to be {}, with as many type parameters", self.show(wanted))));
    }

    /// A method of an interface, or of one that it extends, for which `holds` does.
    fn find_requirement(&self, interface: DataId, holds: impl Fn(FunctionId, Type) -> bool) -> Option<FunctionId> {
        let all = self.with_supers(self.own_type(interface), self.this_type(interface));
        all.into_iter().find_map(|it| self.methods_of(it).iter().copied().find(|&method| holds(method, it)))
    }

    fn method_mentioning_self(&self, interface: DataId) -> Option<FunctionId> {
        self.find_requirement(interface, |method, declaring| {
            let selves = [
                self.ast[interface].self_generic,
                self.ast.interface_of(method).and_then(|it| self.ast[it].self_generic),
            ];
            let mut types =
                self.parameter_types(method).into_iter().skip(1).chain(self.known_result(method)).chain([declaring]);
            types.any(|ty| self.types.generics_in(ty).any(|generic| selves.contains(&Some(generic))))
        })
    }

    pub(super) fn mentions_self(&self, interface: DataId) -> bool {
        self.method_mentioning_self(interface).is_some()
    }

    pub(super) fn check_interface_types(&mut self) {
        for (interface, span) in std::mem::take(&mut self.interface_types) {
            let generic = self.find_requirement(interface, |method, _| !self.ast[method].generics.is_empty());
            let obstacle = self.method_mentioning_self(interface).map(|it| (it, "mentions `Self`"));
            let Some((method, why)) = obstacle.or(generic.map(|it| (it, "has type parameters"))) else { continue };
            let (name, method) = (&self.ast[interface].name.text, &self.ast[method].name.text);
            let refusal =
                Diagnostic::error(format!("`{name}` cannot be a type, since its method `{method}` {why}")).at(span);
            self.refuse(refusal.help(format!("use it as a bound: `fun f<T: {name}>(x: T)`")));
        }
    }
}
