//! Checks definitions. One whose type is inferred is checked when it is first used; those that use each
//! other are found as in Tarjan's algorithm, and their open questions are settled together.

use super::*;
use crate::frontend::ted::names::refuse_repeats;
use crate::ir::Platform;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    Function(FunctionId),
    Constant(ConstantId),
    Field(FieldId),
    Program(ExprId, ScopeId),
}

#[derive(Default)]
pub struct Items {
    /// For an item that is not settled, its place in `open`.
    started: FxHashMap<Item, Option<usize>>,
    open: Vec<Item>,
    /// The earliest place in `open` that the item being checked depends on.
    earliest: usize,
}

impl Checker<'_> {
    /// Reads every type that definitions declare.
    pub(super) fn declare_all(&mut self) {
        let ast = self.ast;
        ast.aliases.indices().for_each(|alias| _ = self.alias(alias));
        self.declare_data();
        for (id, constant) in ast.constants.iter_enumerated() {
            self.typing.constants[id] =
                self.within(constant.scope, Vec::new(), |this| this.annotation(&constant.annotation));
        }
        for (id, function) in
            ast.functions.iter_enumerated().filter(|(_, function)| function.owner != Owner::Expression)
        {
            self.within(function.scope, ast.all_generics(id), |this| this.declare_function(id));
        }
    }

    pub(super) fn declare_function(&mut self, id: FunctionId) {
        let function = &self.ast.functions[id];
        refuse_repeats(
            self.ast.all_generics(id).iter().map(|&generic| &self.ast.generics[generic].name),
            self.diagnostics,
        );
        if let (Some(this), Owner::Data(data)) = (function.this, function.owner) {
            self.typing.patterns[this] = Some(self.typing.own_type(self.ast, data));
        }
        for parameter in &function.parameters {
            let ty = self.annotation(&parameter.annotation).unwrap_or(Type::ERROR);
            self.pattern(parameter.pattern, ty);
        }
        self.typing.results[id] = self.annotation(&function.result);
        refuse_repeats(function.bindings.iter().map(|binding| &binding.host), self.diagnostics);
        self.diagnostics.extend(function.bindings.iter().filter_map(fault_of_binding));
        if function.body.is_none() && function.bindings.is_empty() {
            let refusal = Diagnostic::error(format!("`{}` has no body for this target", function.name.text));
            self.refuse(refusal.at(function.name.span).help("give it one after `else`"));
        }
        if function.result.is_none() && (function.body.is_none() || !function.bindings.is_empty()) {
            let refusal = Diagnostic::error("an `extern fun` needs a result type").at(function.name.span);
            self.typing.results[id] =
                Some(self.refuse(refusal.help("write it before the `:`; it is `void` if there is no result")));
        }
    }

    pub(super) fn check_all(&mut self) {
        let ast = self.ast;
        // Methods go first, as they may be all that decides the type of a field like `let items = [] in`.
        let methods = ast.data.iter().flat_map(|data| &data.methods).map(|&method| Item::Function(method));
        let fields =
            ast.fields.iter_enumerated().filter(|(_, field)| field.default.is_some()).map(|(id, _)| Item::Field(id));
        let functions = ast.functions.iter_enumerated().filter(|(_, function)| function.owner == Owner::Scope);
        let functions = functions.map(|(id, _)| Item::Function(id));
        let programs = ast.scopes.iter_enumerated().filter_map(|(id, scope)| Some(Item::Program(scope.program?, id)));
        for item in
            methods.chain(fields).chain(ast.constants.indices().map(Item::Constant)).chain(functions).chain(programs)
        {
            self.ensure(item);
        }
        self.refuse_escapes();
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
        self.apart(|this| {
            deeper(|| this.check_item(item));
            if this.items.earliest == place {
                this.settle(mark);
            }
        });
        if self.items.earliest == place {
            for settled in self.items.open.split_off(place) {
                self.items.started.insert(settled, None);
                self.note_if_never_returns(settled);
            }
        }
        self.items.earliest = self.items.earliest.min(outer);
    }

    /// A result that nothing constrains is one that the function never gives.
    fn note_if_never_returns(&mut self, item: Item) {
        if let Item::Function(id) = item
            && let Some(result) = self.typing.results[id]
            && self.is_free(result)
            && self.ast.functions[id].owner == Owner::Scope
        {
            self.never_return.insert(id);
        }
    }

    fn check_item(&mut self, item: Item) {
        let ast = self.ast;
        match item {
            Item::Function(id) => self.within(ast.functions[id].scope, ast.all_generics(id), |this| {
                this.check_override(id);
                this.check_body(id);
                this.consult_overrides(id);
            }),
            Item::Constant(id) => {
                let ty = self.typing.constants[id].unwrap_or_else(|| self.fresh());
                self.typing.constants[id] = Some(ty);
                self.within(ast.constants[id].scope, Vec::new(), |this| {
                    this.expect(ast.constants[id].value, ty, Why::Declared)
                });
            }
            Item::Field(id) => {
                let (field, ty) = (&ast.fields[id], self.typing.fields[id].unwrap_or_else(|| self.fresh()));
                self.typing.fields[id] = Some(ty);
                let (class, why) = (&ast.data[field.data], Why::Field(&field.name.text));
                self.within(class.scope, class.generics.clone(), |this| {
                    field.default.map(|default| this.expect(default, ty, why))
                });
            }
            Item::Program(program, scope) => _ = self.within(scope, Vec::new(), |this| this.infer(program, None)),
        }
    }

    pub(super) fn check_body(&mut self, id: FunctionId) {
        let function = &self.ast.functions[id];
        let result = self.typing.results[id].unwrap_or_else(|| self.fresh_for(Origin::Result));
        self.typing.results[id] = Some(result);
        if let Some(body) = function.body {
            self.expect(body, result, Why::Result { of: &format!("`{}`", function.name.text) });
        }
    }

    pub(super) fn result_of(&mut self, id: FunctionId) -> Type {
        let function = &self.ast.functions[id];
        if function.result.is_none() && function.owner != Owner::Expression {
            self.ensure(Item::Function(id));
        }
        if self.never_return.contains(&id) {
            return self.fresh();
        }
        // An override that is reached while its parent is being checked has no result of its own yet.
        self.typing.results[id].unwrap_or_else(|| {
            let result = self.fresh_for(Origin::Result);
            *self.typing.results[id].insert(result)
        })
    }

    pub(super) fn constant_type(&mut self, id: ConstantId) -> Type {
        if self.ast.constants[id].annotation.is_none() {
            self.ensure(Item::Constant(id));
        }
        self.typing.constants[id].unwrap_or(Type::ERROR)
    }

    /// A type that is left open in one place and decided in another may have taken a type parameter out of its scope.
    fn refuse_escapes(&mut self) {
        let ast = self.ast;
        let mut reach: FxHashMap<GenericId, Span> = FxHashMap::default();
        for function in &ast.functions {
            reach.extend(function.generics.iter().map(|&generic| (generic, function.span)));
        }
        for data in &ast.data {
            let defaults =
                data.fields.iter().filter_map(|&field| ast.fields[field].default).map(|default| self.span(default));
            let last = data.methods.iter().map(|&method| ast.functions[method].span).chain(defaults).max();
            reach.extend(
                data.generics.iter().map(|&generic| (generic, data.name.span.to(last.unwrap_or(data.name.span)))),
            );
        }
        let escape = ast.exprs.iter_enumerated().find_map(|(id, expr)| {
            let is_outside =
                |generic: &GenericId| reach.get(generic).is_some_and(|&reach| !within(reach).contains(&expr.span));
            Some((expr.span, self.typing.types.generics_in(self.typing.exprs[id]?).find(is_outside)?))
        });
        if let Some((span, generic)) = escape {
            let name = &ast.generics[generic].name;
            let refusal =
                Diagnostic::error(format!("the type of this would need `{}`, which is not in scope here", name.text));
            let help =
                "write its type, with a type parameter of its own if it needs one: `fun empty<T>() List<T>: [] endfun`";
            self.refuse(refusal.at(span).label(name.span, "a use in here decided it").help(help));
        }
    }
}

fn fault_of_binding(HostBinding { host, target }: &HostBinding) -> Option<Diagnostic> {
    let is_name = |part: &str| !part.is_empty() && !part.contains(|c: char| c.is_whitespace() || c.is_control());
    let (separator, example) = match Platform::named(&host.text) {
        Some(Platform::Jvm) => ('.', "com.acme.Net.hostName"),
        Some(Platform::Beam) => (':', "acme_net:host_name"),
        None => {
            let refusal = Diagnostic::error(format!("`{}` is not a host", host.text)).at(host.span);
            return Some(refusal.help("write `jvm` or `beam`; the body for any other target follows `else`"));
        }
    };
    let is_sound = target.text.rsplit_once(separator).is_some_and(|(owner, name)| is_name(owner) && is_name(name));
    let refusal = Diagnostic::error(format!("this does not name a function of `{}`", host.text)).at(target.span);
    (!is_sound).then(|| refusal.help(format!("write it like `'{example}'`")))
}
