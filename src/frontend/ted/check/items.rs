//! Checks definitions. One whose type is inferred is checked when it is first used; those that use each
//! other are found as in Tarjan's algorithm, and their open questions are settled together.

use super::externs::fault_of_function;
use super::*;
use crate::frontend::ted::names::refuse_repeats;

#[derive(Default)]
pub struct Items {
    /// For an item that is not settled, its place in `open`.
    started: FxHashMap<Item, Option<usize>>,
    open: Vec<Item>,
    /// The earliest place in `open` that the item being checked depends on.
    earliest: usize,
    /// The methods that only fail. An override decides their result before any use does.
    abstract_methods: FxHashSet<Item>,
}

impl Checker<'_> {
    /// Reads every type that definitions declare.
    pub(super) fn declare_all(&mut self) {
        self.trees().flat_map(|tree| tree.aliases.ids()).for_each(|alias| _ = self.alias(alias));
        self.declare_interfaces();
        self.declare_data();
        self.declare_implementations();
        for (id, constant) in self.trees().flat_map(|tree| tree.constants.iter()) {
            let declared = self.within(constant.scope, Vec::new(), |this| this.annotation(&constant.annotation));
            self.typing.signatures.constants.extend(declared.map(|ty| (id, ty)));
        }
        let functions = self.trees().flat_map(|tree| tree.functions.iter());
        for (id, _) in functions.filter(|(_, function)| function.owner != Owner::Expression) {
            self.within_function(id, |this| this.declare_function(id));
            let parameters = self.parameter_types(id);
            self.typing.signatures.parameters.insert(id, parameters);
        }
        self.link_implementations();
    }

    pub(super) fn known_result(&self, id: FunctionId) -> Option<Type> {
        let is_local = self.ast[id].owner == Owner::Expression;
        if is_local { &self.typing.local_results } else { &self.signatures(id.unit).results }.get(&id).copied()
    }

    pub(super) fn set_result(&mut self, id: FunctionId, result: Type) -> Type {
        let is_local = self.ast[id].owner == Owner::Expression;
        if is_local { &mut self.typing.local_results } else { &mut self.typing.signatures.results }.insert(id, result);
        result
    }

    pub(super) fn declare_function(&mut self, id: FunctionId) {
        let function = &self.ast[id];
        refuse_repeats(self.ast.all_generics(id).iter().map(|&generic| &self.ast[generic].name), &mut self.diagnostics);
        self.declare_bounds(&function.generics, function.owner == Owner::Expression);
        if let (Some(this), Owner::Data(data)) = (function.this, function.owner) {
            self.typing.patterns.insert(this, self.this_type(data));
        }
        for parameter in &function.parameters {
            let ty = self.annotation(&parameter.annotation).unwrap_or(Type::ERROR);
            self.pattern(parameter.pattern, ty);
        }
        if let Some(result) = self.annotation(&function.result) {
            self.set_result(id, result);
        }
        self.check_bindings(&function.bindings, fault_of_function);
        if self.ast.interface_of(id).is_some() {
            return;
        }
        if function.body.is_none() && function.bindings.is_empty() {
            let refusal = Diagnostic::error(format!("`{}` has no body for this target", function.name.text));
            self.refuse(refusal.at(function.name.span).help("give it one after `else`"));
        }
        if function.result.is_none() && (function.body.is_none() || !function.bindings.is_empty()) {
            let refusal = Diagnostic::error("an `extern fun` needs a result type").at(function.name.span);
            self.refuse(refusal.help("write it before the `:`; it is `void` if there is no result"));
            self.set_result(id, Type::ERROR);
        }
    }

    pub(super) fn check_all(&mut self) {
        let trees = self.trees();
        // Methods go first, as they may be all that decides the type of a field like `let items = [] in`.
        let methods = trees.clone().flat_map(|tree| tree.data.nodes()).flat_map(|data| &data.methods);
        let fields = trees.clone().flat_map(|tree| tree.fields.iter()).filter(|(_, field)| field.default.is_some());
        let members = methods.map(|&method| Item::Function(method)).chain(fields.map(|(id, _)| Item::Field(id)));
        members.for_each(|item| self.ensure(item));
        let open = std::mem::take(&mut self.typing.signatures.open);
        self.typing.signatures.open =
            open.into_iter().filter(|item| self.is_open(*item) || self.items.abstract_methods.contains(item)).collect();

        let constants = trees.clone().flat_map(|tree| tree.constants.ids()).map(Item::Constant);
        let functions = trees.clone().flat_map(|tree| tree.functions.iter()).filter(|(_, it)| it.owner == Owner::Scope);
        let programs =
            trees.flat_map(|tree| tree.scopes.iter()).filter_map(|(id, it)| Some(Item::Program(it.program?, id)));
        constants.chain(functions.map(|(id, _)| Item::Function(id))).chain(programs).for_each(|item| self.ensure(item));
        self.check_implementations();
        self.run_woken();
        self.check_interface_types();
        self.check_numbers();
        self.refuse_escapes();
    }

    /// The type of a definition that does not write it.
    pub(super) fn inferred(&mut self, item: Item) -> Option<Type> {
        if self.is_own(item.unit()) {
            self.ensure(item);
        } else if self.signatures(item.unit()).open.contains(&item) {
            self.typing.needs_together.insert(item.unit());
            return Some(Type::ERROR);
        }
        self.known_type(item)
    }

    pub(super) fn known_type(&self, item: Item) -> Option<Type> {
        match item {
            Item::Function(id) => self.known_result(id),
            Item::Constant(id) => self.signatures(id.unit).constants.get(&id).copied(),
            Item::Field(id) => self.signatures(id.unit).fields.get(&id).copied(),
            Item::Program(..) => None,
        }
    }

    fn is_open(&self, item: Item) -> bool {
        self.known_type(item).is_some_and(|ty| self.types.unsolved(ty).next().is_some())
    }

    pub(super) fn ensure(&mut self, item: Item) {
        if let Some(&place) = self.items.started.get(&item) {
            self.items.earliest = self.items.earliest.min(place.unwrap_or(usize::MAX));
            return;
        }
        let (place, mark) = (self.items.open.len(), self.mark());
        let outer = std::mem::replace(&mut self.items.earliest, place);
        self.items.started.insert(item, Some(place));
        self.items.open.push(item);
        self.isolated(|this| {
            deeper(|| this.check_item(item));
            if this.items.earliest == place {
                this.settle(mark);
            }
        });
        if self.items.earliest == place {
            for settled in self.items.open.split_off(place) {
                self.items.started.insert(settled, None);
                self.note_what_is_undecided(settled);
            }
        }
        self.items.earliest = self.items.earliest.min(outer);
    }

    /// A result that nothing constrains is one that the function never gives.
    fn note_what_is_undecided(&mut self, item: Item) {
        if let Item::Function(id) = item
            && self.known_result(id).is_some_and(|result| self.is_free(result))
            && self.ast[id].owner == Owner::Scope
        {
            self.typing.signatures.never_return.insert(id);
        } else if self.is_open(item) {
            self.typing.signatures.open.insert(item);
            let is_abstract =
                matches!(item, Item::Function(id) if self.known_result(id).is_some_and(|it| self.is_free(it)));
            self.items.abstract_methods.extend(is_abstract.then_some(item));
        }
    }

    pub(super) fn never_returns(&self, id: FunctionId) -> bool {
        self.ast[id].result.is_none() && self.signatures(id.unit).never_return.contains(&id)
    }

    fn check_item(&mut self, item: Item) {
        let ast = self.ast;
        match item {
            Item::Function(id) => self.within_function(id, |this| {
                this.check_override(id);
                this.check_body(id);
                this.consult_overrides(id);
            }),
            Item::Constant(id) => {
                let ty = self.known_type(item).unwrap_or_else(|| self.fresh());
                self.typing.signatures.constants.insert(id, ty);
                self.within(ast[id].scope, Vec::new(), |this| this.expect(ast[id].value, ty, Why::Declared));
            }
            Item::Field(id) => {
                let (field, ty) = (&ast[id], self.known_type(item).unwrap_or_else(|| self.fresh()));
                self.typing.signatures.fields.insert(id, ty);
                let why = Why::Field(&field.name.text);
                self.within_data(field.data, |this| field.default.map(|default| this.expect(default, ty, why)));
            }
            Item::Program(program, scope) => _ = self.within(scope, Vec::new(), |this| this.infer(program, None)),
        }
    }

    pub(super) fn check_body(&mut self, id: FunctionId) {
        let function = &self.ast[id];
        let result = self.known_result(id).unwrap_or_else(|| self.fresh_for(Origin::Result));
        self.set_result(id, result);
        for Parameter { pattern, default, .. } in &function.parameters {
            default.iter().for_each(|&default| self.expect(default, self.typing.of_pattern(*pattern), Why::Declared));
        }
        let result = if function.is_extern { self.see_stand_ins(id, result) } else { result };
        self.function_body(id, result, &format!("`{}`", function.name.text));
    }

    pub(super) fn result_of(&mut self, id: FunctionId) -> Type {
        let function = &self.ast[id];
        let is_inferred = function.result.is_none() && function.owner != Owner::Expression;
        let known = if is_inferred { self.inferred(Item::Function(id)) } else { self.known_result(id) };
        if self.never_returns(id) {
            return self.fresh();
        }
        // An override that is reached while its parent is being checked has no result of its own yet.
        known.unwrap_or_else(|| {
            let result = self.fresh_for(Origin::Result);
            self.set_result(id, result)
        })
    }

    pub(super) fn constant_type(&mut self, id: ConstantId) -> Type {
        let item = Item::Constant(id);
        if self.ast[id].annotation.is_none() { self.inferred(item) } else { self.known_type(item) }
            .unwrap_or(Type::ERROR)
    }

    /// A type that is left open in one place and decided in another may have taken a type parameter out of its scope.
    fn refuse_escapes(&mut self) {
        let ast = self.ast;
        let mut reach: FxHashMap<GenericId, Span> = FxHashMap::default();
        for function in self.trees().flat_map(|tree| tree.functions.nodes()) {
            reach.extend(function.generics.iter().map(|&generic| (generic, function.span)));
        }
        for data in self.trees().flat_map(|tree| tree.data.nodes()) {
            let defaults = data.fields.iter().filter_map(|&field| ast[field].default).map(|default| self.span(default));
            let last = data.methods.iter().map(|&method| ast[method].span).chain(defaults).max();
            reach.extend(
                data.method_generics()
                    .into_iter()
                    .map(|generic| (generic, data.name.span.to(last.unwrap_or(data.name.span)))),
            );
        }
        let escape =
            self.trees().flat_map(|tree| tree.exprs.iter()).filter(|_| !reach.is_empty()).find_map(|(id, expr)| {
                let is_outside =
                    |generic: &GenericId| reach.get(generic).is_some_and(|&reach| !within(reach).contains(&expr.span));
                Some((expr.span, self.types.generics_in(*self.typing.exprs.get(&id)?).find(is_outside)?))
            });
        if let Some((span, generic)) = escape {
            let name = &ast[generic].name;
            let refusal =
                Diagnostic::error(format!("the type of this would need `{}`, which is not in scope here", name.text));
            let help =
                "write its type, with a type parameter of its own if it needs one: `fun empty<T>() List<T>: [] endfun`";
            self.refuse(refusal.at(span).label(name.span, "a use in here decided it").help(help));
        }
    }
}
