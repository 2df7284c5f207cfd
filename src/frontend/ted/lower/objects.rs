//! Lowers objects: construction, dispatch and class tests.

use super::*;
use crate::ir::Call;

impl Body<'_, '_> {
    pub fn new_object(
        &mut self,
        class: DataId,
        arguments: Vec<Type>,
        mut given: Vec<Option<Operand>>,
        at: Option<ir::Location>,
    ) -> Operand {
        let ty = self.lowerer.types.make(Head::Data(class), arguments);
        let (variant, fields) = (self.lowerer.class_variant(ty), self.program.all_fields(class));
        given.resize(fields.len(), None);
        let values = fields
            .into_iter()
            .zip(given)
            .map(|(field, given)| given.unwrap_or_else(|| self.field_default(field, ty, at)))
            .collect();
        self.construct(variant, values)
    }

    /// The default of a field, in an object of this class.
    pub fn field_default(&mut self, field: FieldId, class: Type, at: Option<ir::Location>) -> Operand {
        let (program, ast) = (self.program, &self.program.ast);
        if let Some(default) = ast[field].default.filter(|&it| program.widened(it).is_none())
            && let ExprKind::Literal(literal) = &ast[default].kind
        {
            return self.literal(literal);
        }
        let owner = self.lowerer.as_ancestor(class, ast[field].data);
        let mut instance =
            Instance::new(ast[ast[field].data].generics.clone(), self.lowerer.types.arguments(owner).to_vec());
        let ty = self.lowerer.erase(program.field_type(field), &mut instance);
        self.invoke(Job::Default(field, instance.arguments), Vec::new(), ty, at)
    }

    /// The class that declares the field which `access` reads, and the field's place in it.
    pub fn field_position(&mut self, access: ExprId, object: ExprId) -> (ir::VariantId, u32) {
        let (program, ast) = (self.program, &self.program.ast);
        let field = program.typing(access.unit).accesses[&access];
        let owner = ast[field].data;
        let class = self.lowerer.lift(program.type_of(object), owner);
        let class = self.lowerer.erase_arguments(class, &mut self.instance);
        let variant = self.lowerer.class_variant(class);
        // A class's own fields are the last of its variant, and are numbered in order.
        let from_end = ast[owner].fields.last().map_or(0, |last| last.index() - field.index());
        (variant, (self.lowerer.output.types[variant].fields.len() - 1 - from_end) as u32)
    }
}

impl Lowerer<'_> {
    /// For a job whose code lists the classes of a family, or the types that interfaces hold, how many there are now.
    pub(super) fn variants_listed_by(&mut self, job: &Job) -> Option<usize> {
        let ty = match job {
            Job::Dispatch(method, arguments) => self.owner_type(*method, arguments),
            Job::IsA(class) => self.layouts.variants[class].class?,
            Job::Implementation(_, arguments) => arguments[0],
            Job::Equal(ty) | Job::Compare(ty) | Job::Rank(ty) | Job::Show(ty) => *ty,
            Job::Holds(_) | Job::BoxedText => self.boxed(),
            // It lists none, but is redone in the same way if it turns out to need a tree.
            Job::EmptyEntries(ty) => return (!self.may_gain_subclasses).then(|| self.needs_tree(*ty).into()),
            _ => return None,
        };
        if ty == self.boxed() {
            // The rank of what an interface holds goes by the classes of each family too.
            self.lower(ty);
            return Some(self.layouts.variants.len());
        }
        let variant = self.is_class(ty).then(|| self.class_variant(ty))?;
        Some(self.output.types[self.output.types[variant].data].variants.len())
    }

    pub(super) fn is_class(&self, ty: Type) -> bool {
        self.types.data_of(ty).is_some_and(|data| self.program.ast[data].is_class())
    }

    fn class_of(&self, method: FunctionId) -> DataId {
        let Owner::Data(class) = self.program.ast[method].owner else { unreachable!("a method has a class") };
        class
    }

    fn owner_type(&self, method: FunctionId, arguments: &[Type]) -> Type {
        let class = self.class_of(method);
        self.types.make(Head::Data(class), &arguments[..self.program.ast[class].generics.len()])
    }

    /// A class and all the classes below it.
    fn descendants(&self, class: ir::VariantId) -> Vec<ir::VariantId> {
        let types = &self.output.types;
        types[types[class].data].variants.iter().copied().filter(|&variant| types.descends(variant, class)).collect()
    }

    pub(super) fn dispatcher(&mut self, method: FunctionId, arguments: Vec<Type>) -> ir::Function {
        let (program, ast) = (self.program, &self.program.ast);
        let function = &ast[method];
        let mut instance = Instance::new(ast.all_generics(method), arguments.clone());
        let patterns = function.patterns();
        let parameters: Vec<Type> =
            patterns.map(|pattern| self.erase(program.type_of_pattern(pattern), &mut instance)).collect();
        let (outcome, owner) =
            (self.outcome_of(method, &mut instance), self.class_variant(self.owner_type(method, &arguments)));
        let own_arguments = &arguments[arguments.len() - function.generics.len()..];

        let mut overrides = Vec::new();
        for variant in self.descendants(owner) {
            let class = self.layouts.variants[&variant].class.expect("a family holds only classes");
            let Head::Data(id) = self.types.head(class) else { continue };
            if let Some(chosen) = program.method_named(id, &function.name.text).filter(|&chosen| chosen != method) {
                let declaring = self.as_ancestor(class, self.class_of(chosen));
                overrides.push((
                    variant,
                    self.request(Job::Function(chosen, [&self.types.arguments(declaring), own_arguments].concat())),
                ));
            }
        }
        let (inherited, name) =
            (self.request(Job::Function(method, arguments)), format!("dispatch {}", function.name.text));
        let (mut body, parameters) = Body::generated(self, name, &parameters, outcome);
        let forward = |function| {
            Terminator::TailCall(Call { callee: ir::Callee::Direct(function), arguments: parameters.clone(), at: None })
        };
        let arms: Vec<_> =
            overrides.into_iter().map(|(variant, function)| (variant, forward(function).into())).collect();
        body.code.end(match arms.is_empty() {
            true => forward(inherited),
            false => Terminator::Switch {
                value: parameters[0].clone(),
                arms,
                default: Some(Box::new(forward(inherited).into())),
            },
        });
        body.code.finish()
    }

    pub(super) fn class_test(&mut self, class: ir::VariantId) -> ir::Function {
        let mut code = ir::FunctionBuilder::new(format!("is {}", self.output.types[class].name), None, TypeId::BOOL);
        let value = code.parameter(self.output.types.of_variant(class));
        let answer = |truth| ir::Block::from(Terminator::Return(Operand::bool(truth)));
        let arms = self.descendants(class).into_iter().map(|variant| (variant, answer(true))).collect();
        code.end(Terminator::Switch { value, arms, default: Some(Box::new(answer(false))) });
        code.finish()
    }
}
