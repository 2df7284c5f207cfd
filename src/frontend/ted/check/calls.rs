//! Checks calls: finds what is called, gives each argument its parameter, and infers type arguments.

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
            Meaning::Defined(Definition::Function(function)) => Some(Callee::Function(function)),
            Meaning::Defined(Definition::Variant(variant)) => Some(Callee::Variant(variant)),
            Meaning::Defined(Definition::Data(class)) => Some(Callee::Class(class)),
            Meaning::Intrinsic(intrinsic) => Some(Callee::Intrinsic(intrinsic)),
            Meaning::Defined(_) | Meaning::Unknown => None,
        }
    }

    fn function_of(&self, callee: Callee) -> Option<FunctionId> {
        match callee {
            Callee::Function(function) | Callee::Method(function) => Some(function),
            Callee::Local(name) => self.program.local_function(name),
            _ => None,
        }
    }

    fn fields_of(&self, callee: Callee) -> Option<(DataId, Vec<FieldId>)> {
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
        let function = &self.ast[function];
        let patterns = function.this.into_iter().chain(function.parameters.iter().map(|parameter| parameter.pattern));
        patterns.map(|pattern| self.typing.of_pattern(pattern)).collect()
    }

    pub(super) fn instance(&mut self, callee: Callee) -> Instance {
        if let Some(function) = self.function_of(callee) {
            let (general, generics) = (self.result_of(function), self.ast.all_generics(function));
            let type_arguments = self.fresh_arguments(&generics);
            let parameters = self.parameter_types(function).into_iter();
            let parameters = parameters.map(|ty| self.types.substitute(ty, &generics, &type_arguments)).collect();
            let is_never = self.never_returns(function);
            let result = if is_never { general } else { self.instantiate(general, &generics, &type_arguments) };
            Instance { parameters, result, type_arguments }
        } else if let Some((data, fields)) = self.fields_of(callee) {
            let type_arguments = self.fresh_arguments(&self.ast[data].generics);
            let result = self.make(Head::Data(data), &type_arguments);
            Instance {
                parameters: fields.iter().map(|&field| self.field_type(field, result)).collect(),
                result,
                type_arguments,
            }
        } else if let Callee::Intrinsic(intrinsic) = callee {
            let (signature, any) = (intrinsic.signature(), self.fresh());
            let parameters = signature.parameters.iter().filter(|&&shape| shape != Shape::Site);
            let parameters = parameters.map(|&shape| self.shaped(shape, any)).collect();
            Instance { parameters, result: self.shaped(signature.result, any), type_arguments: vec![any] }
        } else {
            let Callee::Value(expr) = callee else { unreachable!("the other callees are definitions") };
            let mut parameters = self.arguments(self.typing.of(expr)).to_vec();
            Instance { result: parameters.pop().unwrap_or(Type::ERROR), parameters, type_arguments: Vec::new() }
        }
    }

    fn shaped(&mut self, shape: Shape, any: Type) -> Type {
        let (head, parts) = match shape {
            Shape::T => return any,
            Shape::Void => (Head::Void, Vec::new()),
            Shape::Bool => (Head::Bool, Vec::new()),
            Shape::Int => (Head::Int, Vec::new()),
            Shape::Double => (Head::Double, Vec::new()),
            Shape::Str | Shape::Site => (Head::Str, Vec::new()),
            Shape::HostTerm => (Head::HostTerm, Vec::new()),
            Shape::List(inner) => (Head::List, vec![*inner]),
            Shape::Array(inner) => (Head::Array, vec![*inner]),
            Shape::Cell(inner) => (Head::Cell, vec![*inner]),
            Shape::Mailbox(inner) => (Head::Mailbox, vec![*inner]),
            Shape::Function(parameters, result) => (Head::Function, [parameters, &[*result]].concat()),
        };
        let parts: Vec<Type> = parts.into_iter().map(|part| self.shaped(part, any)).collect();
        self.make(head, &parts)
    }

    pub(super) fn call(&mut self, expr: ExprId, callee: ExprId, arguments: &[Argument]) -> Result<Type, Blocked> {
        let found = match (&self.ast[callee].kind, self.named_callee(callee)) {
            (_, Some(named)) => Ok(Some((named, None))),
            (ExprKind::Member { object, name }, _) if self.program.meaning(callee).is_none() => {
                self.method(callee, *object, name, arguments.len())
            }
            _ => Ok(self.called_value(callee, arguments.len()).map(|value| (value, None))),
        };
        let applied = match found {
            Ok(Some((target, receiver))) => self.apply(expr, callee, target, receiver, arguments),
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
        written: ExprId,
        callee: Callee,
        receiver: Option<ExprId>,
        arguments: &[Argument],
    ) -> Option<Type> {
        let title = match &self.ast[written].kind {
            ExprKind::Name(name) | ExprKind::Member { name, .. } => format!("`{}`", name.text),
            _ => "this function".into(),
        };
        let Instance { type_arguments, parameters, result } = self.instance(callee);
        let arguments = self.place_arguments(expr, &title, callee, &parameters, receiver, arguments)?;
        let is_lambda = |&&(argument, _): &&(ExprId, usize)| matches!(self.ast[argument].kind, ExprKind::Lambda(_));
        let (lambdas, plain): (Vec<_>, Vec<_>) = arguments.iter().partition(is_lambda);

        // Type arguments come from the plain arguments together, and then guide the lambdas.
        plain.iter().for_each(|&&(argument, position)| _ = self.infer(argument, Some(parameters[position])));
        let mut bounds: Vec<(Type, Option<Type>)> = type_arguments.iter().map(|&var| (var, None)).collect();
        for &&(argument, position) in plain.iter().filter(|_| !type_arguments.is_empty()) {
            self.gather(parameters[position], self.typing.of(argument), true, self.is_literal(argument), &mut bounds);
        }
        for (var, bound) in bounds {
            if let (Head::Var(_), Some(bound)) = (self.head(var), bound) {
                self.unify(var, bound);
            }
        }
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

    /// In `doubles.fold(0, …)`, the `0` has fixed the type before the lambda is looked at.
    fn suggest_double(&mut self, arguments: impl Iterator<Item = ExprId>) {
        for argument in arguments {
            if let (ExprKind::Literal(Literal::Int(number)), Some(refusal)) =
                (&self.ast[argument].kind, self.diagnostics.last_mut())
            {
                refusal.labels.push((self.ast[argument].span, "this made it `int`".into()));
                refusal.help = Some(format!("write `{number}.0`"));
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
        let found = self.types.data_of(parameter).and_then(|class| self.lift(found, class)).unwrap_or(found);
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

    /// Each parameter's name, and whether it has a default. Nothing, where arguments cannot be named.
    fn parameter_names(&self, callee: Callee) -> Option<Vec<(&'a str, bool)>> {
        let ast = self.ast;
        if let Some((data, fields)) = self.fields_of(callee) {
            let fields = fields.into_iter().map(|field| (&*ast[field].name.text, ast[field].default.is_some()));
            return (ast[data].is_class || !ast[ast[data].scope].is_library).then(|| fields.collect());
        }
        let function = Some(&ast[self.function_of(callee)?]).filter(|function| !ast[function.scope].is_library)?;
        let patterns = function.this.into_iter().chain(function.parameters.iter().map(|parameter| parameter.pattern));
        Some(patterns.map(|pattern| (ast.bound_name(pattern).map_or("_", |name| &**name), false)).collect())
    }

    fn place_arguments(
        &mut self,
        call: ExprId,
        title: &str,
        callee: Callee,
        parameters: &[Type],
        receiver: Option<ExprId>,
        arguments: &[Argument],
    ) -> Option<Vec<(ExprId, usize)>> {
        let names = self.parameter_names(callee);
        let mut placed: Vec<(ExprId, usize)> = receiver.map(|receiver| (receiver, 0)).into_iter().collect();
        let (implicit, errors) = (placed.len(), self.diagnostics.len());
        let mut is_given = vec![false; parameters.len().max(implicit + arguments.len())];
        is_given[..implicit].fill(true);
        let mut has_named = false;
        for argument in arguments {
            let position = match (&argument.name, &names) {
                (None, _) if !has_named => Ok(placed.len()),
                (None, _) => Err(Diagnostic::error("an argument without a name cannot follow a named one")
                    .at(self.span(argument.value))),
                (Some(name), None) => Err(Diagnostic::error(format!("{title} takes no named arguments"))
                    .at(name.span)
                    .help("only your own functions, methods and constructors do; to compare, write `==`")),
                (Some(name), Some(names)) => match names.iter().position(|(other, _)| *other == &*name.text) {
                    Some(position) if !is_given[position] => Ok(position),
                    Some(_) => Err(Diagnostic::error(format!("`{}` is given twice", name.text)).at(name.span)),
                    None => Err(Diagnostic::error(format!("{title} has no parameter `{}`", name.text)).suggest(
                        name.span,
                        &name.text,
                        names.iter().map(|(name, _)| *name),
                    )),
                },
            };
            has_named |= argument.name.is_some();
            if let Ok(position) = position.map_err(|refusal| self.refuse(refusal)) {
                is_given[position] = true;
                placed.push((argument.value, position));
            }
        }
        if self.diagnostics.len() > errors {
            return None;
        }
        let name = |position: usize| names.as_ref().map(|names| names[position]);
        let missing =
            (0..parameters.len()).filter(|&position| !is_given[position] && !name(position).is_some_and(|name| name.1));
        let missing: Vec<String> = missing
            .map(|position| {
                name(position).map_or_else(|| self.show(parameters[position]), |name| format!("`{}`", name.0))
            })
            .collect();
        let is_plain_variant = matches!(callee, Callee::Variant(_)) && parameters.is_empty();
        let refusal = if is_plain_variant {
            Diagnostic::error(format!("{title} has no fields, so it takes no parentheses")).at(self.span(call))
        } else if !missing.is_empty() && matches!(callee, Callee::Class(_)) {
            Diagnostic::error(format!("{title} needs a value for {}", missing.join(", ")))
                .at(self.span(call))
                .help("a field without a default must be given")
        } else if !missing.is_empty() || placed.len() > parameters.len() {
            let takes = counted(parameters.len().saturating_sub(implicit), "argument");
            let refusal = Diagnostic::error(format!("{title} takes {takes}, but is given {}", arguments.len()));
            match placed.get(parameters.len()) {
                Some(&(extra, _)) if title == "`print`" => {
                    refusal.at(self.span(extra)).help("put several values into one text: `print(\"${a} ${b}\")`")
                }
                Some(&(extra, _)) => refusal.label(self.span(extra), "this is one too many"),
                None => refusal.label(self.span(call), format!("it lacks {}", missing.join(", "))),
            }
        } else {
            return Some(placed);
        };
        self.refuse(refusal);
        None
    }
}
