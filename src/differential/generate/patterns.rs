//! Writes matches and their patterns.

use super::*;

impl Generator {
    pub(super) fn matching(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let subject =
            if self.chance(25) { Type::new("(", [self.any_type(), self.any_type()]) } else { self.any_type() };
        let value = self.value(&subject, depth);
        let case = |this: &mut Self| {
            let pattern = match this.chance(20) {
                true => format!("{} | {}", this.pattern(&subject, 2, false), this.pattern(&subject, 2, false)),
                false => this.pattern(&subject, 2, true),
            };
            let guard = this.chance(25).then(|| group![" if ", this.truth(1)].optional());
            group![format!("\n    case {pattern}"), Vec::from_iter(guard), " then ", this.expected(ty, depth)]
                .optional()
        };
        let cases: Vec<Node> = (0..self.rng.usize(1..4)).map(|_| self.scoped(case)).collect();
        let whole = group!["match ", value, " with", cases, "\n    case _ then ", self.value(ty, 0), " endmatch"];
        Some(if self.is_interface(ty) { self.ascribed(whole, ty) } else { whole })
    }

    fn pattern(&mut self, ty: &Type, depth: usize, may_bind: bool) -> String {
        let anything =
            |this: &mut Self, ty: &Type| if may_bind && this.chance(70) { this.bind(ty) } else { "_".into() };
        if depth == 0 || (depth == 1 && self.chance(55)) {
            return anything(self, ty);
        }
        let inner =
            |this: &mut Self, types: &[Type]| listed(types.iter().map(|ty| this.pattern(ty, depth - 1, may_bind)));
        match (&*ty.name, &ty.arguments[..], self.data_of(ty)) {
            (_, _, Some(Data { kind: Kind::Interface(implementers), .. })) => {
                let implementer = self.pick(&implementers);
                let subclasses = self.data_of(&implementer).filter(|data| data.kind == Kind::Class && self.chance(30));
                match subclasses {
                    Some(family) => format!("_: {}", self.pick(&family.constructors).name),
                    None => format!("{}: {implementer}", anything(self, &implementer)),
                }
            }
            (_, _, Some(data)) => {
                let constructor = self.pick(&data.constructors);
                let fields: Vec<Type> = constructor.parameters.into_iter().map(|(_, ty)| ty).collect();
                match (data.kind == Kind::Class, fields.is_empty()) {
                    (true, _) => format!("_: {}", constructor.name),
                    (false, true) => format!("{ty}.{}", constructor.name),
                    (false, false) => format!("{}({})", constructor.name, inner(self, &fields)),
                }
            }
            ("(", parts, _) => format!("({})", inner(self, parts)),
            ("List", [element], _) => {
                let items = vec![element.clone(); self.rng.usize(..3)];
                let written = inner(self, &items);
                if items.is_empty() || self.chance(40) {
                    format!("[{written}]")
                } else {
                    format!("[{written}, ..{}]", anything(self, ty))
                }
            }
            ("Option", content, _) => {
                if self.chance(70) {
                    format!("Some({})", inner(self, content))
                } else {
                    "None".into()
                }
            }
            ("Result", parts, _) => {
                if self.chance(60) {
                    format!("Ok({})", inner(self, &parts[..1]))
                } else {
                    format!("Err({})", inner(self, &parts[1..]))
                }
            }
            ("Chain", [content], _) => {
                if self.chance(70) {
                    format!("Link({})", inner(self, &[content.clone(), ty.clone()]))
                } else {
                    "End".into()
                }
            }
            _ => self.scalar(ty).unwrap_or_else(|| anything(self, ty)),
        }
    }
}
