//! Checks the declarations of enums and classes: parents, fields and overrides.

use super::*;
use crate::frontend::ted::names::{defined_twice, refuse_repeats};

impl<'a> Checker<'a> {
    pub(super) fn declare_data(&mut self) {
        let ast = self.ast;
        for (id, data) in self.trees().flat_map(|tree| tree.data.iter()) {
            refuse_repeats(data.generics.iter().map(|&generic| &ast[generic].name), &mut self.diagnostics);
            refuse_repeats(data.variants.iter().map(|&variant| &ast[variant].name), &mut self.diagnostics);
            refuse_repeats(self.own_members(id), &mut self.diagnostics);
            for &variant in &data.variants {
                refuse_repeats(ast[variant].fields.iter().map(|&field| &ast[field].name), &mut self.diagnostics);
            }
            self.check_bindings(&data.bindings, externs::fault_of_type);
            self.within_data(id, |this| this.declare_parent(id));
        }
        for (id, field) in self.trees().flat_map(|tree| tree.fields.iter()) {
            let declared = self.within_data(field.data, |this| this.annotation(&field.annotation));
            let ty = declared.or(field.default.is_none().then_some(Type::ERROR));
            self.typing.signatures.fields.extend(ty.map(|ty| (id, ty)));
        }
        self.trees().flat_map(|tree| tree.data.ids()).for_each(|class| self.find_overrides(class));
    }

    fn own_members(&self, data: DataId) -> impl Iterator<Item = &'a Name> + use<'a> {
        let ast = self.ast;
        let fields = ast[data].fields.iter().map(move |&field| &ast[field].name);
        fields.chain(ast[data].methods.iter().map(move |&method| &ast[method].name))
    }

    fn declare_parent(&mut self, class: DataId) {
        let Data { name, parent: Some(written), .. } = &self.ast[class] else { return };
        let parent = self.written_type(written);
        if self.types.interface_of(parent, self.ast).is_some() {
            let refusal =
                Diagnostic::error(format!("{} is an interface, so a class cannot extend it", self.show(parent)));
            return self.diagnostics.push(refusal.at(written.span).help("write `implements` in place of `extends`"));
        }
        let refusal = match self.types.data_of(parent).filter(|&data| self.ast[data].is_class()) {
            None if parent == Type::ERROR => return,
            None => format!("a class can extend only a class, and {} is not one", self.show(parent)),
            Some(data) if self.lineage(data).any(|ancestor| ancestor == class) => {
                format!("`{}` would be its own ancestor", name.text)
            }
            Some(_) => return self.typing.signatures.parents.extend([(class, parent)]),
        };
        self.refuse(Diagnostic::error(refusal).at(written.span));
    }

    fn find_overrides(&mut self, class: DataId) {
        let ast = self.ast;
        let Some(parent) = self.lineage(class).nth(1) else { return };
        let inherited = self.all_fields(parent);
        for name in self.own_members(class) {
            let field = inherited.iter().map(|&field| &ast[field].name).find(|field| field.text == name.text);
            let method = self.method_named(parent, &name.text);
            let own = ast[class].methods.iter().find(|&&own| ast[own].name.span == name.span);
            match (own, method, field.or(method.map(|method| &ast[method].name))) {
                (Some(&own), Some(method), _) => _ = self.typing.signatures.overridden.insert(own, method),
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
        let Some(parent) = self.overridden(id) else { return };
        let (own, theirs) = (&ast[id], &ast[parent]);
        let (Owner::Data(class), Owner::Data(ancestor)) = (own.owner, theirs.owner) else { return };
        let this = self.own_type(class);
        let lifted = self.lift(this, ancestor).unwrap_or(this);
        let mut arguments = [&self.arguments(lifted)[..], &self.types.generics(&own.generics)].concat();
        let generics = ast.all_generics(parent);
        arguments.resize(generics.len(), Type::ERROR);

        let result = self.result_of(parent);
        let result = self.instantiate(result, &generics, &arguments);
        let inherited = self.parameter_types(parent).split_off(1);
        let inherited: Vec<Type> =
            inherited.iter().map(|&ty| self.types.substitute(ty, &generics, &arguments)).collect();
        let parameters = self.parameter_types(id).split_off(1);
        let own_result = self.known_result(id).unwrap_or_else(|| self.set_result(id, result));
        let (found, expected) = (self.types.function(&parameters, own_result), self.types.function(&inherited, result));
        if own.generics.len() != theirs.generics.len() || !self.unify(found, expected) {
            let refusal = Diagnostic::error(format!("`{}` does not match the method that it overrides", own.name.text))
                .label(own.name.span, format!("this is {}", self.show(found)))
                .label(theirs.name.span, format!("the parent's is {}", self.show(expected)));
            self.refuse(refusal.help("an override has the same type parameters, parameter types and result type"));
        } else {
            self.compare_bounds(id, parent, &arguments);
        }
    }

    /// A method that only fails leaves its result type to its overrides.
    pub(super) fn consult_overrides(&mut self, id: FunctionId) {
        if self.ast[id].this.is_some() && self.known_result(id).is_some_and(|result| self.is_free(result)) {
            let mut overrides: Vec<FunctionId> =
                self.typing.signatures.overridden.iter().filter(|pair| *pair.1 == id).map(|pair| *pair.0).collect();
            overrides.sort_by_key(|&method| (self.units.iter().position(|&unit| unit == method.unit), method));
            overrides.into_iter().for_each(|method| self.ensure(Item::Function(method)));
        }
    }

    /// The type of a field in an object or an enum value of the type `owner`.
    pub(super) fn field_type(&mut self, id: FieldId, owner: Type) -> Type {
        let (ast, field) = (self.ast, &self.ast[id]);
        let class = &ast[field.data];
        let (item, is_inferred) = (Item::Field(id), field.annotation.is_none() && field.default.is_some());
        let general = if is_inferred { self.inferred(item) } else { self.known_type(item) }.unwrap_or(Type::ERROR);
        let owner = self.lift(owner, field.data).unwrap_or(owner);
        if owner != self.own_type(field.data) && self.types.unsolved(general).next().is_some() {
            class.methods.iter().for_each(|&method| self.ensure(Item::Function(method)));
        }
        self.instantiate(general, &class.generics, &self.arguments(owner))
    }
}
