//! Writes constants, functions, enums and classes.

use super::*;

/// A class, an enum, an interface or an extension that methods are still being added to.
pub struct Holder {
    /// For a subclass, the root of its family.
    pub this: Type,
    pub is_subclass: bool,
    parts: Vec<Node>,
    closing: &'static str,
}

impl Holder {
    pub fn new(this: Type, heading: String, closing: &'static str) -> Self {
        Self { this, is_subclass: false, parts: vec![heading.into(), " as\n".into()], closing }
    }

    pub fn add(&mut self, method: Node) {
        self.parts.push(method.optional());
    }

    pub fn close_all(holders: impl IntoIterator<Item = Self>) -> Node {
        holders.into_iter().map(|it| group![it.parts, it.closing, "\n"].optional()).collect::<Vec<_>>().into()
    }
}

impl Generator {
    pub(super) fn constant(&mut self) -> Node {
        let (name, ty) = (self.name("c"), self.any_type());
        let value = self.pure(&ty, 2);
        self.variables.push(Variable::fixed(&format!("Constants.{name}"), &ty));
        group![format!("Mod Constants as let {name}: {ty} = "), value, " in endmod\n"]
    }

    pub(super) fn pure(&mut self, ty: &Type, depth: usize) -> Node {
        (self.is_pure, self.cost) = (true, 0);
        let value = self.expected(ty, depth);
        self.is_pure = false;
        value
    }

    pub(super) fn signature(&mut self, stem: &str, most: usize) -> Signature {
        let parameters = (0..self.rng.usize(..=most)).map(|_| (self.name("p"), self.any_type())).collect();
        Signature::constructor(&self.name(stem), parameters, &self.any_type())
    }

    /// Some have defaults, and some a result that lets `?` stand in them.
    fn function_signature(&mut self, stem: &str, most: usize) -> Signature {
        let mut signature = self.signature(stem, most);
        signature.defaults = if self.chance(35) { self.rng.usize(..=signature.parameters.len()) } else { 0 };
        signature.result = self.perhaps_fallible(signature.result);
        signature
    }

    pub(super) fn method_signature(&mut self) -> Signature {
        let mut method = Signature { changes_this: self.chance(60), ..self.function_signature("m", 2) };
        if self.chance(25) {
            method.result = Type::parse("void");
        }
        method
    }

    /// Raises the cost in the signature by that of the defaults, each of which sees the parameters before it.
    pub(super) fn heading(&mut self, signature: &mut Signature, has_defaults: bool, has_result: bool) -> Node {
        let (is_type_first, required) = (self.chance(30), signature.parameters.len() - signature.defaults);
        self.cost = 0;
        let parameters = self.scoped(|this| {
            let parameter = |(position, (name, ty)): (usize, &(String, Type))| {
                let default = (has_defaults && position >= required).then(|| group![" = ", this.expected(ty, 1)]);
                this.variables.push(Variable::fixed(name, ty));
                group![
                    if is_type_first { format!("{ty} {name}") } else { format!("{name}: {ty}") },
                    Vec::from_iter(default)
                ]
            };
            Node::commas(signature.parameters.iter().enumerate().map(parameter))
        });
        signature.cost += self.cost;
        let result = if has_result { format!(" {}", signature.result) } else { String::new() };
        group![format!("fun {}(", signature.name), parameters, ")", result]
    }

    /// Raises the cost in the signature by that of this body.
    pub(super) fn function_body(&mut self, signature: &mut Signature, this: Option<&Type>, opening: Node) -> Node {
        self.cost = 0;
        let body = self.closed(&signature.result, |generator| {
            let object = this.map(|ty| Variable { may_change: signature.changes_this, ..Variable::fixed("this", ty) });
            let parameters = signature.parameters.iter().map(|(name, ty)| Variable::local(name, ty));
            generator.variables.extend(object.clone().into_iter().chain(parameters));
            let change = object.filter(|it| it.may_change).and_then(|object| generator.change(&object, 1));
            group![
                change.map_or("".into(), |change| group![change, "; "].optional()),
                generator.block(&signature.result, 1 + usize::from(this.is_none()))
            ]
        });
        signature.cost += self.cost + 1;
        group![":\n    ", opening, body, "\nendfun\n"]
    }

    pub(super) fn function(&mut self) -> Node {
        let (mut signature, has_result) = (self.function_signature("f", 4), self.chance(70));
        let heading = self.heading(&mut signature, true, has_result);
        let body = self.function_body(&mut signature, None, "".into());
        self.functions.push(signature);
        group![heading, body]
    }

    pub(super) fn enumeration(&mut self) -> Node {
        Holder::close_all([self.variants("")])
    }

    pub(super) fn variants(&mut self, implements: &str) -> Holder {
        let ty = Type::new(&self.name("E"), []);
        let constructors: Vec<Signature> =
            (0..self.rng.usize(1..5)).map(|_| Signature { result: ty.clone(), ..self.signature("V", 2) }).collect();
        let variants = constructors.iter().map(|variant| match &variant.parameters[..] {
            [] => variant.name.clone(),
            fields => format!("{}({})", variant.name, listed(fields.iter().map(|(name, ty)| format!("{name}: {ty}")))),
        });
        let mut holder = Holder::new(ty.clone(), format!("Enum {ty}{implements}"), "endenum");
        holder.parts.push(format!("{}\n", listed(variants)).into());
        self.palette.extend([ty.clone(), ty.clone()]);
        self.data.push(Data { ty, kind: Kind::Enum, constructors });
        holder
    }

    /// Methods come one by one, so that each calls only earlier ones.
    pub(super) fn family(&mut self) -> Node {
        let mut classes = self.classes("");
        for _ in 0..self.rng.usize(1..3) {
            let (mut method, root) = (self.method_signature(), classes[0].this.clone());
            let heading = self.heading(&mut method, true, true);
            classes[0].add(group![heading, self.function_body(&mut method, Some(&root), "".into())]);
            self.provide(&mut classes[1..], &mut method, true);
            self.methods.push((root, method));
        }
        Holder::close_all(classes)
    }

    pub(super) fn field_definition(&mut self, (name, ty): &(String, Type)) -> Node {
        group![format!("let {name}: {ty} = "), self.pure(ty, 0), " in\n"]
    }

    /// A root class and up to two below it.
    pub(super) fn classes(&mut self, implements: &str) -> Vec<Holder> {
        let (mut constructors, mut classes): (Vec<Signature>, Vec<Holder>) = Default::default();
        // The names are not in the order of the definitions, which is not the order of objects either.
        let class_name = |this: &mut Self| {
            let stem = this.pick(&["C", "B", "D"]);
            this.name(stem)
        };
        let ty = Type::new(&class_name(self), []);
        for _ in 0..self.rng.usize(1..4) {
            let (name, mut fields, relation) = match self.pick_if_any(&constructors) {
                Some(parent) => (class_name(self), parent.parameters.clone(), format!(" extends {}", parent.name)),
                None => (ty.name.to_string(), Vec::new(), implements.into()),
            };
            let mut class = Holder::new(ty.clone(), format!("Class {name}{relation}"), "endclass");
            class.is_subclass = !classes.is_empty();
            for _ in 0..self.rng.usize(usize::from(!class.is_subclass)..4) {
                let field = (self.name("a"), self.any_type());
                class.parts.push(self.field_definition(&field));
                fields.push(field);
            }
            constructors.push(Signature::constructor(&name, fields, &ty));
            classes.push(class);
        }
        self.palette.extend([ty.clone(), ty.clone(), ty.clone()]);
        self.data.push(Data { ty, kind: Kind::Class, constructors });
        classes
    }

    /// Writes a method in each holder that inherits none, and in some that do. It takes the defaults of the original.
    pub(super) fn provide(&mut self, holders: &mut [Holder], method: &mut Signature, is_inherited: bool) {
        for holder in holders {
            if !(is_inherited || holder.is_subclass) || self.chance(50) {
                let mut own = method.with("Self", &holder.this);
                let inherited = Node::from(format!("print(super.{}); ", method.forwarded())).optional();
                let opening = if holder.is_subclass && self.chance(40) { inherited } else { "".into() };
                let heading = self.heading(&mut own, false, true);
                holder.add(group![heading, self.function_body(&mut own, Some(&holder.this), opening)]);
                method.cost = own.cost;
            }
        }
    }
}
