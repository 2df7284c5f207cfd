//! Checks calls: finds what is called, and infers type arguments.

use super::*;
use crate::frontend::faults::counted;
use crate::ir::Shape;

/// What a callee takes and gives, at one use.
pub struct Instance {
    pub type_arguments: Vec<Type>,
    pub parameters: Vec<Type>,
    pub result: Type,
}

impl<'a> Checker<'a> {
    /// What a name refers to, if it is a definition that can be called.
    pub(super) fn named_callee(&self, expr: ExprId) -> Option<Callee> {
        match self.program.meaning(expr)? {
            Meaning::Local(name) => self.program.local_function(name).map(|_| Callee::Local(name)),
            Meaning::Defined(Definition::Function(method)) if self.ast.interface_of(method).is_some() => {
                Some(Callee::Method(method))
            }
            Meaning::Defined(Definition::Function(function)) => Some(Callee::Function(function)),
            Meaning::Defined(Definition::Variant(variant)) => Some(Callee::Variant(variant)),
            Meaning::Defined(Definition::Data(class)) => Some(Callee::Class(class)),
            Meaning::Intrinsic(intrinsic) => Some(Callee::Intrinsic(intrinsic)),
            Meaning::Defined(_) | Meaning::Unknown => None,
        }
    }

    pub(super) fn function_of(&self, callee: Callee) -> Option<FunctionId> {
        match callee {
            Callee::Function(function) | Callee::Method(function) => Some(function),
            Callee::Local(name) => self.program.local_function(name),
            _ => None,
        }
    }

    pub(super) fn fields_of(&self, callee: Callee) -> Option<(DataId, Vec<FieldId>)> {
        match callee {
            Callee::Variant(variant) => Some((self.ast[variant].data, self.ast[variant].fields.clone())),
            Callee::Class(class) => Some((class, self.all_fields(class))),
            _ => None,
        }
    }

    /// A method's object comes first.
    pub(super) fn parameter_types(&self, function: FunctionId) -> Vec<Type> {
        if !self.is_own(function.unit) {
            return self.program.parameter_types(function);
        }
        // The patterns of an `extern fun` may have the types of stand-ins.
        let declared = self.typing.signatures.parameters.get(&function).filter(|_| self.ast[function].is_extern);
        if let Some(declared) = declared {
            return declared.clone();
        }
        let function = &self.ast[function];
        let patterns = function.patterns();
        patterns.map(|pattern| self.typing.of_pattern(pattern)).collect()
    }

    pub(super) fn instance(&mut self, callee: Callee, at: Span) -> Instance {
        if let Some(function) = self.function_of(callee) {
            let (general, generics) = (self.result_of(function), self.ast.all_generics(function));
            let type_arguments = self.fresh_arguments(&generics, at);
            let parameters = self.parameter_types(function).into_iter();
            let parameters = parameters.map(|ty| self.types.substitute(ty, &generics, &type_arguments)).collect();
            let is_never = self.never_returns(function);
            let result = if is_never { general } else { self.instantiate(general, &generics, &type_arguments) };
            Instance { parameters, result, type_arguments }
        } else if let Some((data, fields)) = self.fields_of(callee) {
            let type_arguments = self.fresh_arguments(&self.ast[data].generics, at);
            let result = self.make(Head::Data(data), &type_arguments);
            Instance {
                parameters: fields.iter().map(|&field| self.field_type(field, result)).collect(),
                result,
                type_arguments,
            }
        } else if let Callee::Intrinsic(intrinsic) = callee {
            let (signature, any) = (intrinsic.signature(), self.fresh());
            let has_key = signature.parameters.iter().chain([&signature.result]).any(|&shape| shape == Shape::Table);
            let generics = [any, if has_key { self.fresh() } else { any }];
            let parameters = signature.parameters.iter().filter(|&&shape| shape != Shape::Site);
            let parameters = parameters.map(|&shape| self.shaped(shape, generics)).collect();
            Instance { parameters, result: self.shaped(signature.result, generics), type_arguments: vec![any] }
        } else {
            let Callee::Value(expr) = callee else { unreachable!("the other callees are definitions") };
            let mut parameters = self.arguments(self.typing.of(expr)).to_vec();
            Instance { result: parameters.pop().unwrap_or(Type::ERROR), parameters, type_arguments: Vec::new() }
        }
    }

    fn shaped(&mut self, shape: Shape, generics @ [any, key]: [Type; 2]) -> Type {
        let (head, parts) = match shape {
            Shape::T => return any,
            Shape::Key => return key,
            Shape::Table => (Head::Table, vec![Shape::Key, Shape::T]),
            Shape::Void => (Head::Void, Vec::new()),
            Shape::Bool => (Head::Bool, Vec::new()),
            Shape::Int => (Head::Int, Vec::new()),
            Shape::Double => (Head::Double, Vec::new()),
            Shape::Str | Shape::Site => (Head::Str, Vec::new()),
            Shape::Bytes => (Head::Bytes, Vec::new()),
            Shape::OpenFile => (Head::OpenFile, Vec::new()),
            Shape::HostTerm => (Head::HostTerm, Vec::new()),
            Shape::List(inner) => (Head::List, vec![*inner]),
            Shape::Array(inner) => (Head::Array, vec![*inner]),
            Shape::Cell(inner) => (Head::Cell, vec![*inner]),
            Shape::Mailbox(inner) => (Head::Mailbox, vec![*inner]),
            Shape::Function(parameters, result) => (Head::Function, [parameters, &[*result]].concat()),
        };
        let parts: Vec<Type> = parts.into_iter().map(|part| self.shaped(part, generics)).collect();
        self.make(head, &parts)
    }

    pub(super) fn call(
        &mut self,
        expr: ExprId,
        callee: ExprId,
        arguments: &[Argument],
        hint: Option<Type>,
    ) -> Result<Type, Blocked> {
        let found = match (&self.ast[callee].kind, self.named_callee(callee)) {
            (_, Some(named)) => Ok(Some((named, None))),
            (ExprKind::Member { object, name }, _) if self.program.meaning(callee).is_none() => {
                self.method(callee, *object, name, arguments.len())
            }
            _ => Ok(self.called_value(callee, arguments.len()).map(|value| (value, None))),
        };
        let applied = match found {
            Ok(Some((target, receiver))) => self.apply(expr, target, receiver, hint),
            _ => None,
        };
        if applied.is_none() {
            arguments.iter().for_each(|argument| _ = self.infer(argument.value, None));
        }
        found.map(|_| applied.unwrap_or(Type::ERROR))
    }

    pub(super) fn called_value(&mut self, callee: ExprId, arity: usize) -> Option<Callee> {
        let ty = self.infer(callee, None);
        if self.is_free(ty) {
            let parts: Vec<Type> = (0..=arity).map(|_| self.fresh()).collect();
            let function = self.make(Head::Function, &parts);
            self.unify(ty, function);
        }
        if !matches!(self.head(ty), Head::Function | Head::Error) {
            let refusal =
                Diagnostic::error(format!("this is {}, not a function, so it cannot be called", self.show(ty)));
            self.refuse(
                refusal
                    .at(self.span(callee))
                    .help("leave out the parentheses, or put an operator or a `;` before them"),
            );
        }
        (self.head(ty) == Head::Function).then_some(Callee::Value(callee))
    }

    fn apply(
        &mut self,
        expr: ExprId,
        mut callee: Callee,
        receiver: Option<ExprId>,
        hint: Option<Type>,
    ) -> Option<Type> {
        let ExprKind::Call { callee: written, type_arguments: given, arguments } = &self.ast[expr].kind else {
            return None;
        };
        if receiver.is_some_and(|object| !matches!(self.ast[object].kind, ExprKind::Super)) {
            callee = self.with_inherited_defaults(callee, arguments.len());
        }
        let title = match &self.ast[*written].kind {
            ExprKind::Name(name) | ExprKind::Member { name, .. } => format!("`{}`", name.text),
            _ => "this function".into(),
        };
        let Instance { type_arguments, parameters, result } = self.instance(callee, self.span(expr));
        self.take_type_arguments(&title, callee, given, &type_arguments);
        // What holds an interface cannot be converted later, so `Array.from([Item()])` is made for the one expected.
        if let Some(hint) = hint.filter(|&it| self.types.mentions_interface(it, self.ast))
            && self.head(hint) == self.head(result)
        {
            self.unify(result, hint);
        }
        let arguments = self.place_arguments(expr, &title, callee, &parameters, receiver, arguments)?;
        let is_lambda = |&&(argument, _): &&(ExprId, usize)| matches!(self.ast[argument].kind, ExprKind::Lambda(_));
        let (lambdas, plain): (Vec<_>, Vec<_>) = arguments.iter().partition(is_lambda);

        // Type arguments come from the plain arguments together, and then guide the lambdas.
        plain.iter().for_each(|&&(argument, position)| _ = self.infer(argument, Some(parameters[position])));
        let mut bounds: Vec<(Type, Option<Type>)> = type_arguments.iter().map(|&var| (var, None)).collect();
        for &&(argument, position) in plain.iter().filter(|_| !type_arguments.is_empty()) {
            self.gather(parameters[position], self.typing.of(argument), true, self.is_literal(argument), &mut bounds);
        }
        // What a type implements is fixed, whereas an argument can still be widened. So `S: Sink<T>` decides `T`.
        let generics = self.program.generics_of(callee);
        let decides_others = |position: usize| {
            generics.get(position).is_some_and(|&it| self.bounds(it).iter().any(|&it| !self.arguments(it).is_empty()))
        };
        let (first, later): (Vec<_>, Vec<_>) = bounds.into_iter().enumerate().partition(|it| decides_others(it.0));
        for stage in [first, later].into_iter().filter(|stage| !stage.is_empty()) {
            for (position, (var, bound)) in stage {
                if let (Head::Var(_), Some(bound)) = (self.head(var), bound) {
                    let generic = self.types.data_of(bound).and(generics.get(position).copied());
                    self.unify(var, generic.map_or(bound, |generic| self.as_implementer(generic, bound)));
                }
            }
            self.run_woken();
        }
        self.run_woken();
        plain.iter().for_each(|&&(argument, position)| {
            self.coerce(argument, parameters[position], Why::Argument { of: &title })
        });
        let clashes = self.number_clashes;
        lambdas.iter().for_each(|&&(argument, position)| {
            self.expect(argument, parameters[position], Why::Argument { of: &title })
        });
        if self.number_clashes > clashes {
            self.suggest_double(
                plain.iter().filter(|(_, position)| type_arguments.contains(&parameters[*position])).map(|pair| pair.0),
            );
        }
        self.typing.uses.insert(expr, Use { callee, type_arguments, arguments });
        Some(result)
    }

    /// Those that are written are a function's own, not its class's.
    fn take_type_arguments(&mut self, title: &str, callee: Callee, given: &[TypeName], variables: &[Type]) {
        let [first, ..] = given else { return };
        let own = self
            .function_of(callee)
            .map_or_else(|| self.program.generics_of(callee).len(), |function| self.ast[function].generics.len());
        if own != given.len() {
            let message = format!("{title} takes {}, but is given {}", counted(own, "type argument"), given.len());
            return self.diagnostics.push(Diagnostic::error(message).at(first.span.to(given[given.len() - 1].span)));
        }
        for (written, &variable) in given.iter().zip(&variables[variables.len() - own..]) {
            let ty = self.type_name(written);
            if !self.unify(variable, ty) {
                self.refuse(Diagnostic::error(format!("{} is not a `Number`", self.show(ty))).at(written.span));
            }
        }
        self.run_woken();
    }

    /// In `doubles.fold(0, …)`, the `0` has fixed the type before the lambda is looked at.
    fn suggest_double(&mut self, arguments: impl Iterator<Item = ExprId>) {
        for argument in arguments {
            if let (ExprKind::Literal(Literal::Int(number)), Some(refusal)) =
                (&self.ast[argument].kind, self.diagnostics.last_mut())
            {
                refusal.labels.push((self.ast[argument].span, "this made it `int`".into()));
                refusal.help =
                    Some(format!("write `{number}{}`", if refusal.message.contains("Decimal") { "d" } else { ".0" }));
            }
        }
    }

    /// Whether an expected type can reach into this expression.
    fn is_literal(&self, expr: ExprId) -> bool {
        let constructs = |used: &Use| matches!(used.callee, Callee::Variant(_) | Callee::Class(_));
        matches!(self.ast[expr].kind, ExprKind::Tuple(_) | ExprKind::List { .. } | ExprKind::Dict(_))
            || self.typing.uses.get(&expr).is_some_and(constructs)
    }

    /// Collects what an argument's type asks of the type arguments. `may_widen` holds at the top of the
    /// type and inside a literal; elsewhere only a subclass can still give way to its parent.
    fn gather(
        &mut self,
        parameter: Type,
        found: Type,
        may_widen: bool,
        is_literal: bool,
        bounds: &mut [(Type, Option<Type>)],
    ) {
        if let Some((var, bound)) = bounds.iter_mut().find(|(var, _)| *var == parameter) {
            if may_widen || self.types.mentions_class(found, self.ast) {
                *bound = bound.map_or(Some(found), |bound| self.common(bound, found)).or(*bound);
            } else if self.types.unsolved(found).next().is_none() {
                self.unify(*var, found);
            }
            return;
        }
        let found = self.types.data_of(parameter).and_then(|class| self.upcast(found, class)).unwrap_or(found);
        let (head, wanted, given) = (self.head(parameter), self.arguments(parameter), self.arguments(found));
        if head != self.head(found) || wanted.len() != given.len() || self.types.unsolved(parameter).next().is_none() {
            return;
        }
        for position in (0..wanted.len()).filter(|position| head != Head::Function || position + 1 == wanted.len()) {
            if is_literal || self.is_covariant(head, position) {
                self.gather(wanted[position], given[position], is_literal, is_literal, bounds);
            } else {
                self.unify(wanted[position], given[position]);
            }
        }
    }
}
