//! Erases types, and gives each erased type its type in the IR.

use super::*;
use std::sync::Arc;

#[derive(Default)]
pub struct Layouts {
    /// For types that mention no type parameter.
    erased: FxHashMap<Type, Type>,
    pub lowered: FxHashMap<Type, TypeId>,
    /// By class, with its type arguments erased.
    classes: FxHashMap<Type, ir::VariantId>,
    /// The variant of each type that an interface holds.
    pub boxes: FxHashMap<Type, ir::VariantId>,
    /// Classes that join their family at once and in this order, where others join as they are met.
    pub numbered: Rc<[DataId]>,
    pub variants: FxHashMap<ir::VariantId, Rc<VariantLayout>>,
}

pub struct VariantLayout {
    pub name: Arc<str>,
    /// The class, with its type arguments erased, if it is one.
    pub class: Option<Type>,
    pub fields: Vec<(Arc<str>, Type)>,
}

impl Lowerer<'_> {
    /// A type that inference left open has no values, and becomes `void`.
    pub(super) fn erase(&mut self, ty: Type, instance: &mut Instance) -> Type {
        let ty = self.types.shallow(ty);
        if let Some(&erased) = self.layouts.erased.get(&ty).or_else(|| instance.erased.get(&ty)) {
            return erased;
        }
        let erased = match self.types.head(ty) {
            Head::Undecided | Head::Var(_) | Head::Error => Type::VOID,
            Head::Generic(generic) => self.erase(instance.argument(generic), &mut Instance::default()),
            Head::Substituted => self.erase(self.types.arguments(ty)[0], instance),
            Head::Data(data) if self.program.ast[data].is_interface() => self.boxed(),
            Head::Data(class) if self.program.parent(class).is_some() => {
                let root = self.program.root_class(class);
                let root = self.lift(ty, root);
                self.erase(root, instance)
            }
            _ => self.erase_arguments(ty, instance),
        };
        if self.types.may_be_generic(ty) { &mut instance.erased } else { &mut self.layouts.erased }.insert(ty, erased);
        erased
    }

    /// Keeps the outermost class as it is.
    pub(super) fn erase_arguments(&mut self, ty: Type, instance: &mut Instance) -> Type {
        let arguments: Vec<Type> =
            self.types.arguments(ty).iter().map(|&argument| deeper(|| self.erase(argument, instance))).collect();
        self.types.make(self.types.head(ty), arguments)
    }

    pub(super) fn lift(&mut self, ty: Type, ancestor: DataId) -> Type {
        self.program.lift(ty, ancestor).expect("the checker saw that it descends from it")
    }

    /// A class with erased type arguments, seen as an ancestor with erased type arguments.
    pub(super) fn as_ancestor(&mut self, class: Type, ancestor: DataId) -> Type {
        let lifted = self.lift(class, ancestor);
        self.erase_arguments(lifted, &mut Instance::default())
    }

    pub(super) fn lower(&mut self, erased: Type) -> TypeId {
        if let Some(&lowered) = self.layouts.lowered.get(&erased) {
            return lowered;
        }
        let (head, arguments) = (self.types.head(erased), self.types.arguments(erased));
        if let Head::Data(data) = head {
            return deeper(|| self.lay_out(erased, data, &arguments));
        }
        if head == Head::Boxed {
            let data = self.output.types.add_data("interface");
            self.layouts.lowered.insert(erased, self.output.types.of_data(data));
            // No data type of the IR is without variants.
            self.box_variant(Type::VOID);
            return self.output.types.of_data(data);
        }
        let mut parts: Vec<TypeId> = arguments.iter().map(|&argument| deeper(|| self.lower(argument))).collect();
        let lowered = match head {
            Head::Bool => ir::Type::Bool,
            Head::Int => ir::Type::Int,
            Head::Double => ir::Type::Double,
            Head::Str | Head::Atom => ir::Type::Str,
            Head::Bytes => ir::Type::Bytes,
            Head::OpenFile => ir::Type::OpenFile,
            Head::List => ir::Type::List(parts[0]),
            Head::Array => ir::Type::Array(parts[0]),
            Head::Table => ir::Type::Table(parts[0], parts[1]),
            Head::Cell => ir::Type::Cell(parts[0]),
            Head::Mailbox => ir::Type::Mailbox(parts[0]),
            Head::HostTerm => ir::Type::HostTerm,
            Head::Function => ir::Type::Function { result: parts.pop().unwrap_or(TypeId::VOID), parameters: parts },
            Head::Tuple => {
                let tuple = self.output.types.tuple(parts);
                ir::Type::Data(self.output.types[tuple].data)
            }
            Head::Void
            | Head::Error
            | Head::Undecided
            | Head::Var(_)
            | Head::Generic(_)
            | Head::Data(_)
            | Head::Substituted
            | Head::Boxed => ir::Type::Void,
        };
        let lowered = self.output.types.intern(lowered);
        self.layouts.lowered.insert(erased, lowered);
        lowered
    }

    fn lay_out(&mut self, erased: Type, id: DataId, arguments: &[Type]) -> TypeId {
        let (ast, definition) = (&self.program.ast, &self.program.ast[id]);
        let data = self.output.types.add_data(self.types.show(erased, ast));
        self.layouts.lowered.insert(erased, self.output.types.of_data(data));
        if definition.is_class() {
            self.add_class(data, erased, id, None);
            self.layouts.numbered.clone().iter().for_each(|&class| self.enrol(class, erased, id));
        }
        if definition.kind == DataKind::Host {
            let object = vec![("object".into(), self.term())];
            for fields in [object, self.own_fields(&definition.fields, id, &[])].into_iter().filter(|it| !it.is_empty())
            {
                self.add_variant(data, None, VariantLayout { name: fields[0].0.clone(), class: None, fields });
            }
        }
        for variant in definition.variants.iter().map(|&variant| &ast[variant]) {
            let fields = self.own_fields(&variant.fields, id, arguments);
            self.add_variant(data, None, VariantLayout { name: variant.name.text.clone(), class: None, fields });
        }
        self.output.types.of_data(data)
    }

    /// Adds a class to a family, if it belongs there. All its type parameters reach the root.
    pub(super) fn enrol(&mut self, class: DataId, family: Type, root: DataId) {
        if let Some(class) = self.class_under(class, family, root)
            && self.as_ancestor(class, root) == family
        {
            self.class_variant(class);
        }
    }

    /// A class that descends from `root`, with the type arguments that `family` implies for it.
    pub(super) fn class_under(&mut self, class: DataId, family: Type, root: DataId) -> Option<Type> {
        let (program, ast) = (self.program, &self.program.ast);
        let generics = self.types.generics(&ast[class].generics);
        let general = self.types.make(Head::Data(class), &*generics);
        let lifted = program.lift(general, root)?;
        let (passed, actual) = (self.types.arguments(lifted), self.types.arguments(family));
        let arguments: Vec<Type> = generics
            .iter()
            .filter_map(|generic| Some(actual[passed.iter().position(|other| other == generic)?]))
            .collect();
        (arguments.len() == generics.len()).then(|| self.types.make(Head::Data(class), arguments))
    }

    fn own_fields(&mut self, fields: &[FieldId], owner: DataId, arguments: &[Type]) -> Vec<(Arc<str>, Type)> {
        let (program, ast) = (self.program, &self.program.ast);
        let mut instance = Instance::new(ast[owner].generics.clone(), arguments.to_vec());
        let field =
            |&field: &FieldId| (ast[field].name.text.clone(), self.erase(program.field_type(field), &mut instance));
        fields.iter().map(field).collect()
    }

    pub(super) fn add_variant(
        &mut self,
        data: ir::DataId,
        parent: Option<ir::VariantId>,
        layout: VariantLayout,
    ) -> ir::VariantId {
        let fields = layout.fields.iter().map(|&(_, ty)| self.lower(ty)).collect();
        let variant = self.output.types.add_variant(data, &*layout.name, parent, fields);
        self.layouts.variants.insert(variant, Rc::new(layout));
        variant
    }

    fn add_class(&mut self, data: ir::DataId, class: Type, id: DataId, parent: Option<ir::VariantId>) -> ir::VariantId {
        let definition = &self.program.ast[id];
        let mut fields = parent.map(|parent| self.layouts.variants[&parent].fields.clone()).unwrap_or_default();
        fields.extend(self.own_fields(&definition.fields, id, &self.types.arguments(class)));
        let variant = self.add_variant(
            data,
            parent,
            VariantLayout { name: definition.name.text.clone(), class: Some(class), fields },
        );
        self.layouts.classes.insert(class, variant);
        variant
    }

    /// The variant of a class whose type arguments are erased. A family grows as its classes are met.
    pub(super) fn class_variant(&mut self, class: Type) -> ir::VariantId {
        let Head::Data(id) = self.types.head(class) else { unreachable!("a class is a data type") };
        let Some(parent) = self.program.lineage(id).nth(1) else {
            self.lower(class);
            return self.layouts.classes[&class];
        };
        self.layouts.classes.get(&class).copied().unwrap_or_else(|| {
            let parent = self.as_ancestor(class, parent);
            let parent = deeper(|| self.class_variant(parent));
            self.add_class(self.output.types[parent].data, class, id, Some(parent))
        })
    }

    pub(super) fn data_of(&self, ty: TypeId) -> ir::DataId {
        let ir::Type::Data(data) = self.output.types[ty] else {
            unreachable!("the checker saw a tuple, an enum or a class")
        };
        data
    }

    pub(super) fn variant_at(&self, ty: TypeId, position: usize) -> ir::VariantId {
        self.output.types[self.data_of(ty)].variants[position]
    }

    /// What the IR's function returns: a method that changes its object gives that back, before any result.
    pub(super) fn outcome_of(&mut self, function: FunctionId, instance: &mut Instance) -> Type {
        let (program, ast) = (self.program, &self.program.ast);
        let result = self.erase(program.result_type(function), instance);
        match ast[function].this.filter(|_| self.changes.changes_this(self.program, function)) {
            Some(this) => {
                let object = self.erase(program.type_of_pattern(this), instance);
                if result == Type::VOID { object } else { self.types.make(Head::Tuple, [object, result]) }
            }
            None => result,
        }
    }
}
