//! Writes interfaces with the types that implement them, functions with bounds, and classes that have operators.

use super::definitions::Holder;
use super::*;

/// In an interface, the type that implements it and the interface's own type parameter.
const SELF: &str = "Self";
const PARAMETER: &str = "U";

impl Generator {
    /// An interface that may be generic, mention `Self` or extend another, and all that implements it.
    pub(super) fn interface(&mut self) -> Node {
        let (argument, mentions_self) = (self.chance(30).then(|| self.any_type()), self.chance(30));
        let ty = Type::new(&self.name("I"), Vec::from_iter(argument.clone()));
        let generics = if argument.is_some() { format!("<{PARAMETER}>") } else { String::new() };
        let base = self.chance(30).then(|| format!("{}{generics}", self.name("J")));
        let extends = base.as_ref().map_or(String::new(), |base| format!(" extends {base}"));
        let mut declarations: Vec<Holder> = (base.into_iter().chain([format!("{}{generics}{extends}", ty.name)]))
            .map(|name| Holder::new(Type::parse(SELF), format!("Interface {name}"), "endinterface"))
            .collect();

        let mut holders = self.implementers(&format!(" implements {ty}"));
        let mut types: Vec<Type> = holders.iter().filter(|it| !it.is_subclass).map(|it| it.this.clone()).collect();
        let mut list = (!mentions_self && self.chance(30)).then(|| {
            let heading = format!("Extend List<Item: {ty}> implements {ty}");
            Holder::new(Type::new("List", [self.pick(&types)]), heading, "endextend")
        });
        types.extend(list.iter().map(|list| list.this.clone()));
        if !mentions_self {
            self.data.push(Data { ty: ty.clone(), kind: Kind::Interface(types.clone()), constructors: Vec::new() });
            self.palette.extend([ty.clone(), ty.clone(), Type::new("List", [ty.clone()])]);
            types.push(ty.clone());
        }

        let (mut declared, mut required) = (Vec::new(), Vec::new());
        for index in 0..self.rng.usize(1..4) {
            let mut method = self.requirement(argument.is_some(), mentions_self);
            let (has_default, position) = (self.chance(15 + 25 * index as u8), index.min(declarations.len() - 1));
            let declaration = self.declaration(&mut method, has_default, &declared);
            declarations[position].add(declaration);
            let mut applied = argument.as_ref().map_or(method.clone(), |it| method.with(PARAMETER, it));
            self.provide(&mut holders, &mut applied, has_default);
            list.iter_mut().for_each(|list| list.add(self.delegation(&mut applied)));
            self.methods.extend(types.iter().map(|ty| (ty.clone(), applied.with(SELF, ty))));
            declared.push(Signature { cost: applied.cost, ..method });
            required.push(applied);
        }
        let bounded: Vec<Node> =
            (0..self.rng.usize(..3)).map(|_| self.bounded_function(&ty, &required, &types).optional()).collect();
        group![Holder::close_all(declarations.into_iter().chain(holders).chain(list)), bounded]
    }

    /// New classes and enums, and extensions of the types that there are.
    fn implementers(&mut self, implements: &str) -> Vec<Holder> {
        let mut targets: Vec<Type> = ["int", "str", "bool"].map(Type::parse).into();
        targets
            .extend(self.data.iter().filter(|it| matches!(it.kind, Kind::Class | Kind::Enum)).map(|it| it.ty.clone()));
        self.rng.shuffle(&mut targets);
        let mut holders = if self.chance(75) { self.classes(implements) } else { Vec::new() };
        holders.extend(self.chance(35).then(|| self.variants(implements)));
        let extended = targets.into_iter().take(self.rng.usize(usize::from(holders.is_empty())..3));
        holders.extend(extended.map(|ty| Holder::new(ty.clone(), format!("Extend {ty}{implements}"), "endextend")));
        holders
    }

    /// A default method can make a value of a type parameter only from a variable, so each method is given one.
    fn requirement(&mut self, is_generic: bool, mentions_self: bool) -> Signature {
        let mut method = self.method_signature();
        for (name, is_there) in [(SELF, mentions_self), (PARAMETER, is_generic)] {
            if is_there {
                method.parameters.insert(0, (self.name("p"), Type::parse(name)));
                method.result = if self.chance(40) { Type::parse(name) } else { method.result };
            }
        }
        method
    }

    fn declaration(&mut self, method: &mut Signature, has_default: bool, earlier: &[Signature]) -> Node {
        let (this, modifier) = (Type::parse(SELF), if method.changes_this { "var " } else { "" });
        let heading = self.heading(method, true, true);
        let body = has_default.then(|| {
            self.with_methods(&this, earlier, |generator| generator.function_body(method, Some(&this), "".into()))
        });
        group![modifier, heading, body.unwrap_or_else(|| "\n".into())]
    }

    /// The method of a list, which calls that of its first elements.
    fn delegation(&mut self, method: &mut Signature) -> Node {
        let opening = format!("for item in this.take(2) do print(item.{}) endfor\n    ", method.forwarded());
        method.cost *= 2;
        group![self.heading(method, false, true), self.function_body(method, None, opening.into())]
    }

    /// Inside, a type parameter has the methods of its bound.
    fn with_methods<T>(&mut self, ty: &Type, methods: &[Signature], write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.methods.len();
        self.methods.extend(methods.iter().map(|method| (ty.clone(), method.with(SELF, ty))));
        let written = write(self);
        self.methods.truncate(outer);
        written
    }

    /// Callers see it as one function for each type that meets the bound.
    fn bounded_function(&mut self, bound: &Type, methods: &[Signature], types: &[Type]) -> Node {
        let (generic, mut signature) = (Type::parse("T"), self.signature("g", 2));
        signature.parameters.insert(0, (self.name("p"), generic.clone()));
        signature.result = if self.chance(40) { generic.clone() } else { signature.result };
        let name = std::mem::take(&mut signature.name);
        signature.name = format!("{name}<T: {bound}>");
        let heading = self.heading(&mut signature, true, true);
        self.palette.push(generic.clone());
        let body = self.with_methods(&generic, methods, |this| this.function_body(&mut signature, None, "".into()));
        self.palette.pop();
        for ty in types {
            // Given a type that implements the interface, `T` would be that type.
            let name = if ty == bound || self.chance(30) { format!("{name}<{ty}>") } else { name.clone() };
            self.functions.push(Signature { name, ..signature.with("T", ty) });
        }
        group![heading, body]
    }

    /// A class that implements some of the prelude's interfaces. Its methods see its fields, and not the whole object,
    /// so none calls itself.
    pub(super) fn class_with_operators(&mut self) -> Node {
        self.scoped(|this| {
            // A constant that calls a method under a bound counts as using every implementation, so none may use it.
            this.variables.clear();
            this.operator_class()
        })
    }

    fn operator_class(&mut self) -> Node {
        let ty = Type::new(&self.name("N"), []);
        let fields: Vec<(String, Type)> =
            (0..self.rng.usize(1..3)).map(|_| (self.name("a"), self.any_type())).collect();
        let by = self.pick(&["int", "double", "str"]);
        let mut members: Vec<Node> = fields.iter().map(|field| self.field_definition(field)).collect();
        let (mut interfaces, key) = (Vec::new(), &fields[0].0);
        let operators = [
            (
                "Add".into(),
                format!("add(other: {ty})"),
                "⟨(‹A› + ‹A›)¦twice(‹A›)¦(var it = ‹A› in it += ‹A›; it)⟩".into(),
            ),
            ("Subtract".into(), format!("subtract(other: {ty})"), "(‹A› - ‹A›)".into()),
            ("Negate".into(), "negate()".into(), "(-‹A›)".into()),
            (format!("Multiply<{by}>"), format!("multiply(by: {by})"), format!("(‹A› * ‹{by}›)")),
            (format!("Divide<{by}>"), format!("divide(by: {by})"), format!("(var it = ‹A› in it /= ‹{by}›; it)")),
        ];
        let mut forms = Vec::new();
        for (interface, heading, form) in operators {
            if self.chance(50) {
                let values = self.scoped(|this| {
                    this.see_fields("this", &fields);
                    this.see_fields("other", if heading.contains("other") { &fields } else { &[] });
                    this.variables.extend(heading.contains("by:").then(|| Variable::fixed("by", &Type::parse(by))));
                    Node::commas(fields.iter().map(|(_, ty)| this.pure(ty, 1)).collect::<Vec<_>>())
                });
                members.push(group![format!("fun {heading} {ty}: {ty}("), values, ") endfun\n"].optional());
                interfaces.push(interface);
                forms.push((ty.clone(), form));
            }
        }
        if self.chance(60) {
            let order = format!("if other.{key} < this.{key} then -7 else if this.{key} == other.{key} then 0 else 9");
            members.push(Node::from(format!("fun compare(other: {ty}) int: {order} endfun\n")).optional());
            interfaces.push("Ordered".into());
        }
        if interfaces.is_empty() || self.chance(60) {
            let text = self.scoped(|this| {
                this.see_fields("this", &fields);
                this.pure(&Type::parse("str"), 1)
            });
            members.push(group![format!("fun show() str: str(this.{key}).take(9) + "), text, " endfun\n"].optional());
            interfaces.push("Show".into());
        }
        let constructor = Signature::constructor(&ty.name, fields, &ty);
        self.data.push(Data { ty: ty.clone(), kind: Kind::Class, constructors: vec![constructor] });
        self.palette.extend([ty.clone(), ty.clone(), ty.clone()]);
        self.operators.extend(forms);
        group![format!("Class {ty} implements {} as\n", listed(interfaces)), members, "endclass\n"]
    }

    fn see_fields(&mut self, object: &str, fields: &[(String, Type)]) {
        self.variables.extend(fields.iter().map(|(name, ty)| Variable::fixed(&format!("{object}.{name}"), ty)));
    }
}
