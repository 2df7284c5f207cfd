//! Checks the declarations of enums and classes: parents, fields, overrides and variance.

use super::*;
use crate::frontend::ted::names::{defined_twice, refuse_repeats};

impl<'a> Checker<'a> {
    pub(super) fn declare_data(&mut self) {
        let ast = self.ast;
        for (id, data) in ast.data.iter_enumerated() {
            refuse_repeats(data.generics.iter().map(|&generic| &ast.generics[generic].name), self.diagnostics);
            refuse_repeats(data.variants.iter().map(|&variant| &ast.variants[variant].name), self.diagnostics);
            refuse_repeats(self.own_members(id), self.diagnostics);
            for &variant in &data.variants {
                refuse_repeats(
                    ast.variants[variant].fields.iter().map(|&field| &ast.fields[field].name),
                    self.diagnostics,
                );
            }
            self.within(data.scope, data.generics.clone(), |this| this.declare_parent(id));
        }
        for (id, field) in ast.fields.iter_enumerated() {
            let data = &ast.data[field.data];
            let declared = self.within(data.scope, data.generics.clone(), |this| this.annotation(&field.annotation));
            self.typing.fields[id] = declared.or(field.default.is_none().then_some(Type::ERROR));
        }
        ast.data.indices().for_each(|class| self.find_overrides(class));
        self.find_invariants();
    }

    fn own_members(&self, data: DataId) -> impl Iterator<Item = &'a Name> + use<'a> {
        let ast = self.ast;
        let fields = ast.data[data].fields.iter().map(move |&field| &ast.fields[field].name);
        fields.chain(ast.data[data].methods.iter().map(move |&method| &ast.functions[method].name))
    }

    fn declare_parent(&mut self, class: DataId) {
        let Data { name, parent: Some(written), .. } = &self.ast.data[class] else { return };
        let parent = self.type_name(written);
        let refusal = match self.typing.data_of(parent).filter(|&data| self.ast.data[data].is_class) {
            None if parent == Type::ERROR => return,
            None => format!("a class can extend only a class, and {} is not one", self.show(parent)),
            Some(data) if self.typing.lineage(data).any(|ancestor| ancestor == class) => {
                format!("`{}` would be its own ancestor", name.text)
            }
            Some(_) => return self.typing.parents[class] = Some(parent),
        };
        self.refuse(Diagnostic::error(refusal).at(written.span));
    }

    fn find_overrides(&mut self, class: DataId) {
        let ast = self.ast;
        let Some(parent) = self.typing.lineage(class).nth(1) else { return };
        let inherited = self.typing.all_fields(ast, parent);
        for name in self.own_members(class) {
            let field = inherited.iter().map(|&field| &ast.fields[field].name).find(|field| field.text == name.text);
            let method = self.typing.find_method(ast, parent, &name.text);
            let own = ast.data[class].methods.iter().find(|&&own| ast.functions[own].name.span == name.span);
            match (own, method, field.or(method.map(|method| &ast.functions[method].name))) {
                (Some(&own), Some(method), _) => _ = self.typing.overridden.insert(own, method),
                (_, _, Some(earlier)) => {
                    _ = self
                        .refuse(defined_twice(name, earlier.span).help("a class already has all that its parent has"))
                }
                _ => {}
            }
        }
    }

    /// Holds an override to its parent's types, and gives it its parent's result if it declares none.
    pub(super) fn check_override(&mut self, id: FunctionId) {
        let ast = self.ast;
        let Some(&parent) = self.typing.overridden.get(&id) else { return };
        let (own, theirs) = (&ast.functions[id], &ast.functions[parent]);
        let (Owner::Data(class), Owner::Data(ancestor)) = (own.owner, theirs.owner) else { return };
        let this = self.typing.own_type(ast, class);
        let lifted = self.typing.lift(ast, this, ancestor).unwrap_or(this);
        let mut arguments = [&self.arguments(lifted)[..], &self.typing.types.generics(&own.generics)].concat();
        let generics = ast.all_generics(parent);
        arguments.resize(generics.len(), Type::ERROR);

        let result = self.result_of(parent);
        let result = self.instantiate(result, &generics, &arguments);
        let inherited = self.parameter_types(parent).split_off(1);
        let inherited: Vec<Type> =
            inherited.iter().map(|&ty| self.typing.types.substitute(ty, &generics, &arguments)).collect();
        let (parameters, own_result) =
            (self.parameter_types(id).split_off(1), *self.typing.results[id].get_or_insert(result));
        let (found, expected) =
            (self.typing.types.function(&parameters, own_result), self.typing.types.function(&inherited, result));
        if own.generics.len() != theirs.generics.len() || !self.unify(found, expected) {
            let refusal = Diagnostic::error(format!("`{}` does not match the method that it overrides", own.name.text))
                .label(own.name.span, format!("this is {}", self.show(found)))
                .label(theirs.name.span, format!("the parent's is {}", self.show(expected)));
            self.refuse(refusal.help("an override has the same type parameters, parameter types and result type"));
        }
    }

    /// A method that only fails leaves its result type to its overrides.
    pub(super) fn consult_overrides(&mut self, id: FunctionId) {
        if self.ast.functions[id].this.is_some() && self.typing.results[id].is_some_and(|result| self.is_free(result)) {
            let mut overrides: Vec<FunctionId> =
                self.typing.overridden.iter().filter(|pair| *pair.1 == id).map(|pair| *pair.0).collect();
            overrides.sort();
            overrides.into_iter().for_each(|method| self.ensure(Item::Function(method)));
        }
    }

    /// The type of a field in an object or an enum value of the type `owner`.
    pub(super) fn field_type(&mut self, id: FieldId, owner: Type) -> Type {
        let (ast, field) = (self.ast, &self.ast.fields[id]);
        let class = &ast.data[field.data];
        if field.annotation.is_none() && field.default.is_some() {
            self.ensure(Item::Field(id));
        }
        let general = self.typing.fields[id].unwrap_or(Type::ERROR);
        let owner = self.typing.lift(ast, owner, field.data).unwrap_or(owner);
        if owner != self.typing.own_type(ast, field.data) && self.typing.types.unsolved(general).next().is_some() {
            class.methods.iter().for_each(|&method| self.ensure(Item::Function(method)));
        }
        self.instantiate(general, &class.generics, &self.arguments(owner))
    }

    fn find_invariants(&mut self) {
        let ast = self.ast;
        self.invariant.extend(ast.data.iter().filter(|data| data.is_class).flat_map(|class| &class.generics));
        loop {
            let known = self.invariant.len();
            for field in ast.variants.iter().flat_map(|variant| &variant.fields) {
                self.note_invariants(self.typing.fields[*field].unwrap_or(Type::ERROR));
            }
            if self.invariant.len() == known {
                break;
            }
        }
    }

    fn note_invariants(&mut self, ty: Type) {
        let (head, arguments) = (self.head(ty), self.arguments(ty));
        for (position, &argument) in arguments.iter().enumerate() {
            if !self.is_covariant(head, position) || (head == Head::Function && position + 1 < arguments.len()) {
                self.invariant.extend(self.typing.types.generics_in(argument));
            } else if self.typing.types.generics_in(argument).next().is_some() {
                self.note_invariants(argument);
            }
        }
    }
}
