//! Writes constants, functions, enums and classes.

use super::*;

impl Generator {
    pub(super) fn constant(&mut self) -> Node {
        let (name, ty) = (self.name("c"), self.any_type());
        let value = self.pure(&ty, 2);
        self.variables.push(Variable { name: format!("Constants.{name}"), ty: ty.clone(), may_change: false });
        group![format!("Mod Constants as let {name}: {ty} = "), value, " in endmod\n"]
    }

    fn pure(&mut self, ty: &Type, depth: usize) -> Node {
        self.is_pure = true;
        let value = self.expected(ty, depth);
        self.is_pure = false;
        value
    }

    fn parameters(&mut self, stem: &str, most: usize) -> Vec<(String, Type)> {
        (0..self.rng.usize(..=most)).map(|_| (self.name(stem), self.any_type())).collect()
    }

    pub(super) fn signature(&mut self, stem: &str, most: usize) -> Signature {
        Signature {
            name: self.name(stem),
            parameters: self.parameters("p", most),
            result: self.any_type(),
            cost: 0,
            changes_this: false,
        }
    }

    /// Writes a function, and raises the cost in its signature to that of this body.
    fn definition(&mut self, signature: &mut Signature, this: Option<&Type>, opening: Node) -> Node {
        self.cost = 0;
        let body = self.scoped(|generator| {
            let object =
                this.map(|ty| Variable { name: "this".into(), ty: ty.clone(), may_change: signature.changes_this });
            let parameters = signature.parameters.iter().map(|(name, ty)| Variable {
                name: name.clone(),
                ty: ty.clone(),
                may_change: true,
            });
            generator.variables.extend(object.into_iter().chain(parameters));
            let change = if signature.changes_this { generator.change("this", 1) } else { None };
            group![
                change.map_or("".into(), |change| group![change, "; "].optional()),
                generator.block(&signature.result, 1 + usize::from(this.is_none()))
            ]
        });
        signature.cost += self.cost + 1;
        let is_type_first = self.chance(30);
        let parameters = listed(
            signature
                .parameters
                .iter()
                .map(|(name, ty)| if is_type_first { format!("{ty} {name}") } else { format!("{name}: {ty}") }),
        );
        let result = if this.is_none() && self.chance(30) { String::new() } else { format!(" {}", signature.result) };
        group![format!("fun {}({parameters}){result}:\n    ", signature.name), opening, body, "\nendfun\n"]
    }

    pub(super) fn function(&mut self) -> Node {
        let mut signature = self.signature("f", 4);
        let definition = self.definition(&mut signature, None, "".into());
        self.functions.push(signature);
        definition
    }

    pub(super) fn enumeration(&mut self) -> Node {
        let ty = Type::new(&self.name("E"), []);
        let constructors: Vec<Signature> =
            (0..self.rng.usize(1..5)).map(|_| Signature { result: ty.clone(), ..self.signature("V", 2) }).collect();
        let variants = constructors.iter().map(|variant| match &variant.parameters[..] {
            [] => variant.name.clone(),
            fields => format!("{}({})", variant.name, listed(fields.iter().map(|(name, ty)| format!("{name}: {ty}")))),
        });
        let definition = format!("Enum {ty} as {} endenum\n", listed(variants));
        self.palette.extend([ty.clone(), ty.clone()]);
        self.data.push(Data { ty, is_class: false, constructors, methods: Vec::new() });
        definition.into()
    }

    /// A root class and up to two below it. Methods come one by one, so that each calls only earlier ones.
    pub(super) fn family(&mut self) -> Node {
        let (mut constructors, mut classes): (Vec<Signature>, Vec<Vec<Node>>) = Default::default();
        for index in 0..self.rng.usize(1..4) {
            let parent = (index > 0).then(|| self.pick(&constructors));
            // The names are not in the order of the definitions, which is not the order of objects either.
            let name = self.pick(&["C", "B", "D"]);
            let mut class = Signature {
                parameters: parent.iter().flat_map(|parent| parent.parameters.clone()).collect(),
                ..self.signature(name, 0)
            };
            let extends = parent.map_or(String::new(), |parent| format!(" extends {}", parent.name));
            let mut members = vec![format!("Class {}{extends} as\n", class.name).into()];
            for _ in 0..self.rng.usize(usize::from(index == 0)..4) {
                let (name, ty) = (self.name("a"), self.any_type());
                members.push(group![format!("let {name}: {ty} = "), self.pure(&ty, 0), " in\n"]);
                class.parameters.push((name, ty));
            }
            constructors.push(class);
            classes.push(members);
        }
        let ty = Type::new(&constructors[0].name, []);
        self.palette.extend([ty.clone(), ty.clone(), ty.clone()]);
        self.data.push(Data { ty: ty.clone(), is_class: true, constructors, methods: Vec::new() });
        for _ in 0..self.rng.usize(1..3) {
            let mut method = Signature { changes_this: self.chance(65), ..self.signature("m", 2) };
            if self.chance(30) {
                method.result = Type::parse("void");
            }
            for (index, members) in classes.iter_mut().enumerate() {
                if index == 0 || self.chance(50) {
                    let inherited = format!(
                        "print(super.{}({})); ",
                        method.name,
                        listed(method.parameters.iter().map(|(name, _)| name))
                    );
                    let opening =
                        if index > 0 && self.chance(40) { Node::from(inherited).optional() } else { "".into() };
                    members.push(self.definition(&mut method, Some(&ty), opening).optional());
                }
            }
            self.data.last_mut().into_iter().for_each(|family| family.methods.push(method.clone()));
        }
        classes.into_iter().map(|members| group![members, "endclass\n"].optional()).collect::<Vec<_>>().into()
    }
}
