//! Lowers calls, and the functions and constructors that are used as values.

use super::*;
use crate::frontend::ted::analyse::all_requests;
use crate::frontend::ted::structure::Format;
use crate::frontend::ted::tables::zones;
use crate::frontend::ted::typing::Use;
use crate::ir::{Call, Expression};

/// A call whose arguments are evaluated.
enum Prepared {
    /// It needed no call.
    Done(Operand),
    /// With the type that the callee returns, and the object if the callee changes it.
    Call(Call, Type, Option<ExprId>),
}

impl Body<'_, '_> {
    pub fn call(&mut self, expr: ExprId, ty: Type) -> Operand {
        let prepared = self.prepare(expr, ty);
        self.complete(expr, prepared, ty)
    }

    pub fn tail_call(&mut self, expr: ExprId) {
        let (ast, ty) = (&self.program.ast, self.type_of(expr));
        let passes_on = |object: Option<ExprId>, changing: Option<PatternId>| match object {
            Some(object) => changing.is_some() && matches!(ast[object].kind, ExprKind::This | ExprKind::Super),
            None => changing.is_none(),
        };
        match self.prepare(expr, ty) {
            Prepared::Call(call, outcome, object) if outcome == self.outcome && passes_on(object, self.changing) => {
                self.code.end(Terminator::TailCall(call));
            }
            prepared => {
                let value = self.complete(expr, prepared, ty);
                self.hand_over(value, Destination::Return);
            }
        }
    }

    fn complete(&mut self, expr: ExprId, prepared: Prepared, ty: Type) -> Operand {
        let (call, outcome, object) = match prepared {
            Prepared::Done(value) => return value,
            Prepared::Call(call, outcome, object) => (call, outcome, object),
        };
        let (returned, wanted) = (self.lowerer.lower(outcome), self.lowerer.lower(ty));
        let value = self.code.bind(returned, Expression::Call(call));
        let Some(object) = object else {
            // The types differ only for a function that never returns.
            return if returned == wanted { value } else { self.unreachable(wanted) };
        };
        let (changed, result) = self.split_outcome(value, ty);
        if self.lowerer.changes.changed_variable(self.program, expr).is_some() {
            self.store(object, changed);
        }
        result
    }

    /// The object and the result that a changing method gives.
    pub fn split_outcome(&mut self, outcome: Operand, result: Type) -> (Operand, Operand) {
        if result == Type::VOID {
            return (outcome, Operand::VOID);
        }
        let pair = self.lowerer.variant_at(self.code.type_of(&outcome), 0);
        (self.field(&outcome, pair, 0), self.field(&outcome, pair, 1))
    }

    fn type_arguments(&mut self, used: &Use) -> Vec<Type> {
        let (program, types) = (self.program, self.lowerer.types);
        let erased: Vec<Type> = used.type_arguments.iter().map(|&argument| self.erase(argument)).collect();
        let Callee::Function(function) = used.callee else { return erased };
        // A reader of a subclass must not give its relatives.
        let exact = |&argument: &Type| types.substitute(argument, &self.instance.generics, &self.instance.arguments);
        let exact: Vec<Type> = used.type_arguments.iter().map(exact).collect();
        let has_subclass = |&ty: &Type| {
            types.all_heads(ty).any(|head| matches!(head, Head::Data(data) if program.parent(data).is_some()))
        };
        if exact == erased || program.ast[function].owner != Owner::Scope || !exact.iter().any(has_subclass) {
            return erased;
        }
        let reading = || {
            all_requests(program).1.into_iter().filter(|(_, format)| format.reads).map(|(generic, _)| generic).collect()
        };
        let reading = self.lowerer.read_generics.get_or_insert_with(reading);
        if Format::passes_types_on(program, function)
            || program.ast[function].generics.iter().any(|it| reading.contains(it))
        {
            exact
        } else {
            erased
        }
    }

    /// Evaluates arguments as they are written, and gives them in the order of their parameters.
    fn arguments(&mut self, expr: ExprId, used: &Use) -> Vec<Option<Operand>> {
        let mut values = vec![None; used.arguments.iter().map(|argument| argument.1 + 1).max().unwrap_or(0)];
        // A place that the call changes is read after the other arguments.
        let (late, early) =
            used.arguments.split_at(usize::from(self.lowerer.changes.changed_variable(self.program, expr).is_some()));
        let rounds = matches!(used.callee, Callee::Function(it) if self.program.is_library_function(it, LibraryFunction::DecimalRound));
        for &(argument, position) in early.iter().chain(late) {
            values[position] = Some(if rounds { self.unnormalised(argument) } else { self.value(argument) });
        }
        values
    }

    fn prepare(&mut self, expr: ExprId, ty: Type) -> Prepared {
        let used = &self.program.typing(expr.unit).uses[&expr];
        if let Some((_, name)) = self.program.literal_given_to(LibraryFunction::ZoneNamed, used) {
            let arguments = vec![Operand::str(name), Operand::str(&zones::rules_of(name).unwrap_or_default())];
            return Prepared::Done(self.call_library(LibraryFunction::ZoneLiteral, &[], arguments, None));
        }
        let closure =
            if let Callee::Value(callee) = used.callee { Some(self.value(callee)) } else { self.kept_closure(used) };
        let (type_arguments, given, at) = (self.type_arguments(used), self.arguments(expr, used), self.at_expr(expr));
        if let Callee::Class(class) = used.callee {
            return Prepared::Done(self.new_object(class, type_arguments, given, at));
        }
        let arguments: Vec<Operand> = given.iter().flatten().cloned().collect();
        match (used.callee, closure) {
            (_, Some(closure)) => {
                Prepared::Call(Call { callee: ir::Callee::Closure(closure), arguments, at }, ty, None)
            }
            (Callee::Variant(variant), _) => {
                let variant = self.variant(variant, ty);
                Prepared::Done(self.construct(variant, arguments))
            }
            (Callee::Intrinsic(Intrinsic::Debug), _) => Prepared::Done(self.debug(self.program.ast.parts(expr)[0], at)),
            (Callee::Intrinsic(intrinsic), _) => {
                Prepared::Done(self.intrinsic(intrinsic, type_arguments[0], arguments, ty))
            }
            (callee, _) => {
                let is_given = |position: usize, _| given.get(position).is_some_and(Option::is_some);
                let (function, captures, outcome) = self.partial_target(callee, type_arguments, is_given);
                let call = Call { callee: ir::Callee::Direct(function), arguments: [captures, arguments].concat(), at };
                Prepared::Call(call, outcome, self.lowerer.changes.changed_object(self.program, used))
            }
        }
    }

    /// A `let fun` of an earlier entry of the REPL is only a value.
    fn kept_closure(&mut self, used: &Use) -> Option<Operand> {
        let Callee::Local(name) = used.callee else { return None };
        if let Binding::Value(closure) = self.binding(name)? { Some(closure) } else { None }
    }

    fn variant(&mut self, variant: VariantId, ty: Type) -> ir::VariantId {
        let lowered = self.lowerer.lower(ty);
        self.lowerer.variant_at(lowered, self.program.ast[variant].position)
    }

    /// The function that a named callee stands for, what it captures, and what it returns.
    pub fn target(&mut self, callee: Callee, arguments: Vec<Type>) -> (ir::FunctionId, Vec<Operand>, Type) {
        match callee {
            Callee::Function(function) | Callee::Method(function) => {
                let outcome = self.lowerer.outcome_of(
                    function,
                    &mut Instance::new(self.program.ast.all_generics(function), arguments.clone()),
                );
                let may_be_overridden =
                    self.lowerer.may_gain_subclasses || self.lowerer.has_overrides.contains(&function);
                let job = match (callee, self.program.ast.interface_of(function)) {
                    (Callee::Method(_), Some(_)) => self.lowerer.method_job(function, arguments),
                    (Callee::Method(_), None) if may_be_overridden => Job::Dispatch(function, arguments),
                    _ => Job::Function(function, arguments),
                };
                (self.lowerer.request(job), Vec::new(), outcome)
            }
            Callee::Local(name) => {
                let Binding::Function(closure, captures) = self.bindings[&name].clone() else {
                    unreachable!("a `let fun` binds a function")
                };
                let outcome = self.lowerer.closure_outcome(closure, &arguments);
                (self.lowerer.request(Job::Closure(closure, arguments)), captures, outcome)
            }
            _ => unreachable!("the other callees need no function"),
        }
    }

    pub fn function_value(&mut self, expr: ExprId, ty: Type) -> Operand {
        let used = &self.program.typing(expr.unit).uses[&expr];
        if let Some(closure) = self.kept_closure(used) {
            return closure;
        }
        let (type_arguments, at) = (self.type_arguments(used), self.at_expr(expr));
        let result = self.lowerer.types.arguments(ty).last().copied().unwrap_or(ty);
        let (function, captures) = match used.callee {
            Callee::Variant(variant) if self.program.ast[variant].fields.is_empty() => {
                let variant = self.variant(variant, ty);
                return self.construct(variant, Vec::new());
            }
            Callee::Variant(variant) => {
                let variant = self.variant(variant, result);
                (self.lowerer.request(Job::Constructor(variant)), Vec::new())
            }
            Callee::Intrinsic(intrinsic) => {
                (self.lowerer.request(Job::Intrinsic(intrinsic, type_arguments[0], ty)), Vec::new())
            }
            callee => match self.partial_target(callee, type_arguments, |_, default| default.is_none()) {
                (function, captures, outcome) if outcome == result => (function, captures),
                (function, captures, outcome) => {
                    let outcome = self.lowerer.lower(outcome);
                    (self.lowerer.request(Job::NeverReturning(function, ty, outcome)), captures)
                }
            },
        };
        self.code.bind(self.lowerer.lower(ty), Expression::Closure { function, captures, at })
    }

    pub fn invoke(&mut self, job: Job, arguments: Vec<Operand>, outcome: Type, at: Option<ir::Location>) -> Operand {
        let call = Call { callee: ir::Callee::Direct(self.lowerer.request(job)), arguments, at };
        self.code.bind(self.lowerer.lower(outcome), Expression::Call(call))
    }

    pub fn call_library(
        &mut self,
        function: LibraryFunction,
        types: &[Type],
        arguments: Vec<Operand>,
        at: Option<ir::Location>,
    ) -> Operand {
        self.call_function(self.program.library_function(function), types, arguments, at)
    }

    pub fn call_function(
        &mut self,
        function: FunctionId,
        types: &[Type],
        arguments: Vec<Operand>,
        at: Option<ir::Location>,
    ) -> Operand {
        let outcome = self
            .lowerer
            .outcome_of(function, &mut Instance::new(self.program.ast.all_generics(function), types.to_vec()));
        self.invoke(Job::Function(function, types.to_vec()), arguments, outcome, at)
    }

    /// `any` is what the intrinsic's one type parameter stands for.
    fn intrinsic(&mut self, intrinsic: Intrinsic, any: Type, mut arguments: Vec<Operand>, result: Type) -> Operand {
        let ty = self.lowerer.lower(result);
        match intrinsic {
            Intrinsic::Primitive(primitive) => {
                arguments.extend(primitive.takes_site().then(|| Operand::site(None)));
                self.code.primitive(ty, primitive, arguments)
            }
            Intrinsic::Fail => {
                self.code.end(Terminator::Fail { message: arguments.remove(0), site: Operand::site(None) });
                self.unreachable(ty)
            }
            Intrinsic::Atom => arguments.remove(0),
            Intrinsic::Text => self.text(arguments.remove(0), any, None),
            Intrinsic::Show => self.show(arguments.remove(0), any, arguments.remove(0), None),
            Intrinsic::Compare => self.compare(arguments.remove(0), arguments.remove(0), any, None),
            Intrinsic::EmptyEntries => self.invoke(Job::EmptyEntries(result), Vec::new(), result, None),
            Intrinsic::KeysInOrder => self.keys_in_order(arguments.remove(0), result),
            Intrinsic::Truncate | Intrinsic::ToDouble => self.convert(arguments.remove(0), any, result, None),
            Intrinsic::Table(table) => Operand::str(table.text()),
            Intrinsic::Debug => self.code.primitive(ty, Primitive::Debug, [Operand::str("debug")]),
        }
    }

    fn debug(&mut self, name: ExprId, at: Option<ir::Location>) -> Operand {
        let (program, ast) = (self.program, &self.program.ast);
        let mut report = self.concat(Operand::str(&format!("debug: in {} at ", self.name)), Operand::site(at));
        for &variable in &program.resolution(name.unit).visible[&name] {
            if let (Some(Binding::Value(value)), Some(name)) = (self.binding(variable), ast.bound_name(variable)) {
                let ty = self.erase(program.type_of_pattern(variable));
                let (line, shown) =
                    (self.concat(report, Operand::str(&format!("\n  {name} = "))), self.quoted(value, ty, at));
                report = self.concat(line, shown);
            }
        }
        self.code.primitive(TypeId::VOID, Primitive::Debug, [report])
    }
}

impl<'a> Lowerer<'a> {
    fn wrapper(&mut self, name: &str, ty: Type) -> (Body<'_, 'a>, Vec<Operand>) {
        let parts = self.types.arguments(ty);
        Body::generated(self, name.into(), &parts[..parts.len() - 1], parts[parts.len() - 1])
    }

    pub(super) fn intrinsic_function(&mut self, intrinsic: Intrinsic, any: Type, ty: Type) -> ir::Function {
        let (mut body, parameters) = self.wrapper("intrinsic", ty);
        let value = body.intrinsic(intrinsic, any, parameters, body.outcome);
        body.give(value)
    }

    pub(super) fn never_returning(&mut self, function: ir::FunctionId, ty: Type, outcome: TypeId) -> ir::Function {
        let (mut body, arguments) = self.wrapper("never returning", ty);
        body.code.bind(outcome, Expression::Call(Call { callee: ir::Callee::Direct(function), arguments, at: None }));
        body.code.finish()
    }

    pub(super) fn constructor(&mut self, variant: ir::VariantId) -> ir::Function {
        let (ir::Variant { name, fields, .. }, ty) =
            (&self.output.types[variant], self.output.types.of_variant(variant));
        let mut code = ir::FunctionBuilder::new(name, None, ty);
        let fields = fields.iter().map(|&field| code.parameter(field)).collect();
        let value = code.bind(ty, Expression::Construct { variant, fields });
        code.end(Terminator::Return(value));
        code.finish()
    }
}
