//! Lowers interfaces. Under a bound the type is known, so the call is direct. As a type, an interface is a box with a
//! variant for each type that the program puts into one, and a call switches on that.

use super::layout::VariantLayout;
use super::*;
use crate::frontend::ted::typing::Conformance;

impl Lowerer<'_> {
    pub(super) fn boxed(&self) -> Type {
        self.types.make(Head::Boxed, [])
    }

    pub(super) fn box_variant(&mut self, ty: Type) -> ir::VariantId {
        let boxed = self.lower(self.boxed());
        self.layouts.boxes.get(&ty).copied().unwrap_or_else(|| {
            let layout = VariantLayout {
                name: format!("Box{}", self.layouts.boxes.len()).into(),
                class: None,
                fields: vec![("value".into(), ty)],
            };
            let variant = self.add_variant(self.data_of(boxed), None, layout);
            self.layouts.boxes.insert(ty, variant);
            variant
        })
    }

    /// An erased type, and if it is a class all that may descend from it.
    fn family_of(&mut self, ty: Type) -> Vec<Type> {
        let Some(root) = self.types.data_of(ty).filter(|_| self.is_class(ty)) else { return vec![ty] };
        let subclasses =
            self.program.own_data().filter(|&class| class != root && self.program.root_class(class) == root);
        let general =
            |this: &mut Self, class| this.class_under(class, ty, root).unwrap_or_else(|| this.program.own_type(class));
        std::iter::once(ty).chain(subclasses.map(|class| general(self, class))).collect()
    }

    /// How an erased type implements an interface, if it meets the bounds of the extension that says so.
    pub(super) fn conformance(&mut self, ty: Type, interface: DataId) -> Option<Conformance> {
        let (program, found) = (self.program, self.program.conformance(ty, interface)?);
        let generics = found.holder.map_or(&[][..], |holder| &program.ast[holder].generics);
        for (&generic, &argument) in generics.iter().zip(&*self.types.arguments(found.ty)) {
            let argument = self.erase(argument, &mut Instance::default());
            for bound in program.bounds(generic).iter().filter_map(|&bound| program.types.data_of(bound)) {
                let is_met = [self.boxed(), Type::VOID].contains(&argument)
                    || self.family_of(argument).into_iter().any(|it| self.conformance(it, bound).is_some());
                is_met.then_some(())?;
            }
        }
        Some(found)
    }

    /// The one method of an interface of the library, for a type that says it implements that.
    pub(super) fn custom(&mut self, ty: Type, interface: LibraryType) -> Option<Job> {
        let interface = matches!(self.types.head(ty), Head::Bytes | Head::List | Head::Array | Head::Data(_))
            .then(|| self.program.library_type(interface))?;
        self.conformance(ty, interface)?.holder?;
        let erased = self.erase(ty, &mut Instance::default());
        Some(self.method_job(self.program.ast[interface].methods[0], vec![erased]))
    }

    /// What runs for the method of an interface, on an object of exactly this type.
    fn provided(&mut self, method: FunctionId, ty: Type, arguments: &[Type]) -> Option<(FunctionId, Vec<Type>)> {
        let (program, interface) = (self.program, self.program.ast.interface_of(method)?);
        let found = self.conformance(ty, interface).filter(|found| found.holder.is_some())?;
        let (wanted, own) = arguments[1..].split_at(program.ast[interface].generics.len());
        let implemented = self.erase_arguments(found.interface, &mut Instance::default());
        (*self.types.arguments(implemented) == *wanted).then_some(())?;
        let Some(provider) = program.provider(ty, found.holder, &program.ast[method].name.text) else {
            return Some((method, arguments.to_vec()));
        };
        let outer =
            program.provider_arguments(provider, ty).into_iter().map(|it| self.erase(it, &mut Instance::default()));
        Some((provider, outer.chain(own.iter().copied()).collect()))
    }

    fn changes_alike(&self, first: FunctionId, second: FunctionId) -> bool {
        self.changes.changes_this(self.program, first) == self.changes.changes_this(self.program, second)
    }

    pub(super) fn method_job(&mut self, method: FunctionId, arguments: Vec<Type>) -> Job {
        let ty = arguments[0];
        let is_fixed =
            ty != self.boxed() && !(self.is_class(ty) && (self.may_gain_subclasses || self.family_of(ty).len() > 1));
        match is_fixed.then(|| self.provided(method, ty, &arguments)).flatten() {
            Some((provider, arguments)) if self.changes_alike(provider, method) => Job::Function(provider, arguments),
            _ => Job::Implementation(method, arguments),
        }
    }

    pub(super) fn implementation(&mut self, method: FunctionId, arguments: &[Type]) -> ir::Function {
        let (program, ty) = (self.program, arguments[0]);
        let mut instance = Instance::new(program.ast.all_generics(method), arguments.to_vec());
        let parameters: Vec<Type> =
            program.parameter_types(method).into_iter().map(|it| self.erase(it, &mut instance)).collect();
        let (outcome, result) =
            (self.outcome_of(method, &mut instance), self.erase(program.result_type(method), &mut instance));
        let (mut body, values) =
            Body::generated(self, format!("dispatch {}", program.ast[method].name.text), &parameters, outcome);
        let call = Dispatched { method, arguments, values: &values, result };
        if ty == body.lowerer.boxed() {
            body.for_each_variant(&values[0], ty, |body, variant, layout| {
                body.call_boxed(&call, variant, layout.fields[0].1)
            });
        } else if body.lowerer.is_class(ty) {
            body.for_each_variant(&values[0], ty, |body, _, layout| {
                body.call_provided(&call, layout.class.unwrap_or(ty))
            });
        } else {
            body.call_provided(&call, ty);
        }
        body.code.finish()
    }

    pub(super) fn box_test(&mut self, tested: Type) -> ir::Function {
        let (boxed, erased) = (self.boxed(), self.erase(tested, &mut Instance::default()));
        let (wanted, class) = (self.box_variant(erased), (tested != erased).then(|| self.class_variant(tested)));
        let (mut body, value) = Body::generated(self, "holds".into(), &[boxed], Type::BOOL);
        let holds = body.block(|body| match class {
            Some(class) => {
                let object = body.field(&value[0], wanted, 0);
                body.forward(Job::IsA(class), vec![object]);
            }
            None => body.code.end(Terminator::Return(Operand::bool(true))),
        });
        let default = Some(Box::new(Terminator::Return(Operand::bool(false)).into()));
        body.code.end(Terminator::Switch { value: value[0].clone(), arms: vec![(wanted, holds)], default });
        body.code.finish()
    }

    pub(super) fn boxed_text(&mut self) -> ir::Function {
        let boxed = self.boxed();
        let (mut body, value) = Body::generated(self, "text".into(), &[boxed], Type::STR);
        body.for_each_variant(&value[0], boxed, |body, variant, layout| {
            let inner = body.field(&value[0], variant, 0);
            let text = body.text(inner, layout.fields[0].1, None);
            body.code.end(Terminator::Return(text));
        });
        body.code.finish()
    }

    /// The values of an interface order by their type's name, then by its module, then by its type arguments.
    pub(super) fn boxed_rank(&mut self) -> ir::Function {
        let (boxed, ast, mut order) = (self.boxed(), &self.program.ast, Vec::new());
        for (_, layout) in self.variants_of(boxed) {
            let ty = layout.fields[0].1;
            // A family with an order of its own counts as one type.
            let is_family = self.is_class(ty) && self.custom(ty, LibraryType::Ordered).is_none();
            order.extend(if is_family {
                self.variants_of(ty).iter().filter_map(|(_, it)| it.class).collect()
            } else {
                vec![ty]
            });
        }
        order.sort_by_cached_key(|&ty| {
            let shown = self.types.show(ty, ast);
            let module = self
                .types
                .data_of(ty)
                .map(|data| ast.enclosing(ast[data].scope).map(|it| ast[it].name.text.clone()).collect::<Vec<_>>());
            (shown.split('<').next().map(String::from), module, shown)
        });
        let ranks: FxHashMap<Type, usize> = order.into_iter().zip(0..).collect();
        let (mut body, value) = Body::generated(self, "rank".into(), &[boxed], Type::INT);
        body.for_each_variant(&value[0], boxed, |body, variant, layout| {
            let (ty, inner) = (layout.fields[0].1, body.field(&value[0], variant, 0));
            if !body.lowerer.is_class(ty) || body.lowerer.custom(ty, LibraryType::Ordered).is_some() {
                return body.code.end(Terminator::Return(Operand::int(ranks[&ty])));
            }
            body.for_each_variant(&inner, ty, |body, _, it| {
                body.code.end(Terminator::Return(Operand::int(ranks[&it.class.unwrap_or(ty)])))
            });
        });
        body.code.finish()
    }
}

/// A call of an interface's method that is being passed on.
struct Dispatched<'d> {
    method: FunctionId,
    arguments: &'d [Type],
    values: &'d [Operand],
    result: Type,
}

impl Body<'_, '_> {
    /// Calls the one method of an interface of the prelude.
    pub fn call_operator(
        &mut self,
        interface: LibraryType,
        types: [Type; 2],
        values: Vec<Operand>,
        at: Option<ir::Location>,
    ) -> Operand {
        let interface = &self.program.ast[self.program.library_type(interface)];
        let job = self.lowerer.method_job(interface.methods[0], types[..=interface.generics.len()].to_vec());
        self.invoke(job, values, types[0], at)
    }

    /// Returns a result with the object that a changing method gives back.
    fn return_changed(&mut self, object: Operand, result: Operand, call: &Dispatched) {
        let pair = self.lowerer.lower(self.outcome);
        let outcome = if call.result == Type::VOID {
            object
        } else {
            self.construct(self.lowerer.variant_at(pair, 0), vec![object, result])
        };
        self.code.end(Terminator::Return(outcome));
    }

    fn call_boxed(&mut self, call: &Dispatched, variant: ir::VariantId, ty: Type) {
        let interface = self.program.ast.interface_of(call.method).expect("the method is an interface's");
        if ty == self.lowerer.host_implementation() {
            let (callback, number) =
                (self.field(&call.values[0], variant, 0), self.lowerer.requirement_number(call.method));
            return self.call_back(callback, [&[Operand::int(number)], call.values].concat());
        }
        if self.lowerer.family_of(ty).into_iter().all(|it| self.lowerer.conformance(it, interface).is_none()) {
            return self.code.end(Terminator::Unreachable);
        }
        let job = self.lowerer.method_job(call.method, [&[ty], &call.arguments[1..]].concat());
        let values = [&[self.field(&call.values[0], variant, 0)], &call.values[1..]].concat();
        if !self.program.ast[call.method].is_var {
            return self.forward(job, values);
        }
        let outcome =
            if call.result == Type::VOID { ty } else { self.lowerer.types.make(Head::Tuple, [ty, call.result]) };
        let returned = self.invoke(job, values, outcome, None);
        let (object, result) = self.split_outcome(returned, call.result);
        let boxed = self.construct(variant, vec![object]);
        self.return_changed(boxed, result, call);
    }

    fn call_provided(&mut self, call: &Dispatched, ty: Type) {
        let (interface, values) = (self.program.ast.interface_of(call.method).map(Head::Data), call.values.to_vec());
        let is =
            |wanted| interface.is_some_and(|it| self.program.is_library_type(it, wanted)) && !self.lowerer.is_class(ty);
        let (is_show, is_ordered) = (is(LibraryType::Show), is(LibraryType::Ordered));
        let value = match self.lowerer.provided(call.method, ty, call.arguments) {
            Some((provider, arguments)) if self.lowerer.changes_alike(provider, call.method) => {
                return self.forward(Job::Function(provider, arguments), values);
            }
            Some((provider, arguments)) => {
                let result = self.invoke(Job::Function(provider, arguments), values, call.result, None);
                return self.return_changed(call.values[0].clone(), result, call);
            }
            None if is_show => self.text(values[0].clone(), ty, None),
            None if is_ordered => self.compare(values[0].clone(), values[1].clone(), ty, None),
            None => {
                // Erasure joins a class that meets a bound with relatives that do not.
                let message = format!(
                    "`{}` has no method `{}`",
                    self.lowerer.types.show(ty, &self.program.ast),
                    self.program.ast[call.method].name.text
                );
                return self.code.end(Terminator::Fail { message: Operand::str(&message), site: Operand::site(None) });
            }
        };
        self.code.end(Terminator::Return(value));
    }
}
