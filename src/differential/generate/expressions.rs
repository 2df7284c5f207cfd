//! Writes expressions of a given type. Each is an operand, so it can stand anywhere without parentheses.

use super::*;

type Form = fn(&mut Generator, &Type, usize) -> Option<Node>;

/// Each form with its weight.
const FORMS: &[(u8, Form)] = &[
    (40, Generator::library_call),
    (8, Generator::variable),
    (5, |this, ty, depth| Some(this.literal(ty, depth))),
    (7, Generator::conditional),
    (8, Generator::matching),
    (3, |this, ty, depth| Some(group!["(", this.block(ty, depth), ")"])),
    (16, Generator::call),
    (12, Generator::method_call),
    (6, Generator::field),
    (4, Generator::closure_call),
    (5, Generator::recursion),
    (7, Generator::traced),
    (2, Generator::early_exit),
    (10, Generator::propagation),
    (12, Generator::operator),
];

impl Generator {
    /// An expression of exactly this type.
    pub(super) fn value(&mut self, ty: &Type, depth: usize) -> Node {
        let total: u8 = FORMS.iter().map(|(weight, _)| weight).sum();
        let attempts = if depth > 0 && self.afford(1).is_some() { 6 } else { 0 };
        let written = (0..attempts).find_map(|_| {
            let mut ticket = self.rng.u8(..total);
            let (_, form) =
                FORMS.iter().find(|(weight, _)| ticket.checked_sub(*weight).map(|rest| ticket = rest).is_none())?;
            form(self, ty, depth - 1)
        });
        let leaf = |this: &mut Self| {
            let named = if this.chance(25) { this.field(ty, 0) } else { None };
            named
                .or_else(|| this.chance(70).then(|| this.variable(ty, 0)).flatten())
                .unwrap_or_else(|| this.literal(ty, 0))
        };
        written.unwrap_or_else(|| leaf(self)).of(ty)
    }

    /// An expression for a place that declares its type, so that it may be widened.
    pub(super) fn expected(&mut self, ty: &Type, depth: usize) -> Node {
        match (&*ty.name, self.data_of(ty).map(|data| data.kind)) {
            ("double", _) if self.chance(20) => self.value(&Type::parse("int"), depth),
            // Not any `int`, since a division does not widen to it.
            ("Decimal", _) if self.chance(15) => self.literal(&Type::parse("int"), 0),
            (_, Some(Kind::Interface(implementers))) if self.chance(40) => {
                let implementer = self.pick(&implementers);
                self.value(&implementer, depth)
            }
            _ => self.value(ty, depth),
        }
    }

    /// Gives an expression a type that inference might not: that of an empty collection, or a parent class.
    pub(super) fn ascribed(&mut self, value: Node, ty: &Type) -> Node {
        match self.chance(25) {
            true => group![format!("same<{ty}>("), value, ")"],
            false => group![format!("(let it: {ty} = "), value, " in it)"],
        }
    }

    pub(super) fn variable(&mut self, ty: &Type, _: usize) -> Option<Node> {
        let variable = self.pick_if_any(self.variables.clone().into_iter().filter(|variable| variable.ty == *ty))?;
        // In an override, `this` is of the subclass.
        Some(if variable.name == "this" { self.ascribed("this".into(), ty) } else { variable.name.into() })
    }

    pub(super) fn truth(&mut self, depth: usize) -> Node {
        self.value(&Type::parse("bool"), depth)
    }

    /// Leaves in the middle of an expression, whose earlier operands are then dropped.
    fn early_exit(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let exit = self.exit(depth)?;
        Some(group!["(if ", self.truth(1), " then ", exit, " else ", self.value(ty, depth), ")"])
    }

    fn propagation(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let fallible = self.propagated(ty)?;
        Some(group![self.value(&fallible, depth), "?"])
    }

    /// Makes a call, which may give an `Option` or a `Result` of the type, give the type.
    fn opened(&mut self, call: Node, result: &Type, ty: &Type) -> Node {
        if result == ty {
            call
        } else if self.propagated(ty).as_ref() == Some(result) {
            group![call, "?"]
        } else {
            group![call, ".unwrap_or(", self.value(ty, 0), ")"]
        }
    }

    fn conditional(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let (then, end) = if self.chance(25) { (" do ", " endif)") } else { (" then ", ")") };
        let first = group!["(if ", self.truth(depth.max(1)), then, self.value(ty, depth)];
        let second =
            self.chance(25).then(|| group![" else if ", self.truth(depth), then, self.expected(ty, depth)].optional());
        Some(group![first, Vec::from_iter(second), " else ", self.expected(ty, depth), end])
    }

    /// The first arguments go by position, and the others by name, in any order. Some that have defaults are left out.
    pub(super) fn application(&mut self, signature: &Signature, depth: usize) -> Node {
        let (all, required) = (&signature.parameters, signature.parameters.len() - signature.defaults);
        let least = if self.chance(70) { required } else { 0 };
        let by_position = self.rng.usize(least..=all.len());
        let given =
            all.iter().enumerate().filter(|&(position, _)| position < by_position.max(required) || self.chance(40));
        let mut given: Vec<_> = given.collect();
        self.rng.shuffle(&mut given[by_position..]);
        let argument = |(position, (name, ty)): (usize, &(String, Type))| {
            group![if position < by_position { String::new() } else { format!("{name} = ") }, self.expected(ty, depth)]
        };
        group![format!("{}(", signature.name), Node::commas(given.into_iter().map(argument)), ")"]
    }

    fn call(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let functions = self.functions.clone().into_iter().filter(|function| gives(function, ty));
        let function = self.pick_if_any(functions).filter(|_| !self.is_pure)?;
        self.afford(function.cost)?;
        let call = self.application(&function, depth);
        Some(self.opened(call, &function.result, ty))
    }

    fn method_call(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let methods = self.methods.clone().into_iter().filter(|(_, method)| gives(method, ty));
        let (receiver, method) = self.pick_if_any(methods).filter(|_| !self.is_pure)?;
        self.afford(method.cost)?;
        let places = self
            .variables
            .clone()
            .into_iter()
            .filter(|variable| variable.ty == receiver && (variable.may_change || !method.changes_this));
        let object = match self.pick_if_any(places) {
            Some(variable) => variable.name.into(),
            None => group!["trace(0, ", self.value(&receiver, depth), ")"],
        };
        let call = group![object, ".", self.application(&method, depth)];
        Some(self.opened(call, &method.result, ty))
    }

    fn field(&mut self, ty: &Type, _: usize) -> Option<Node> {
        let mut fields = Vec::new();
        for object in &self.variables {
            let class = self.data.iter().filter(|data| data.ty == object.ty && data.kind == Kind::Class);
            let fitting = class.flat_map(|class| &class.constructors[0].parameters).filter(|(_, other)| other == ty);
            fields.extend(fitting.map(|(field, _)| format!("{}.{field}", object.name)));
        }
        self.pick_if_any(fields).map(Node::from)
    }

    fn closure_call(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let parameter = self.any_type();
        let known = self.palette.clone().into_iter().filter(|other| other.is("fun") && other.arguments[1] == *ty);
        let function = self.pick_if_any(known).unwrap_or_else(|| Type::new("fun", [parameter, ty.clone()]));
        self.afford(10)?;
        Some(group![self.value(&function, depth), "(", self.expected(&function.arguments[0], depth), ")"])
    }

    /// A local function that counts down, by a tail call or by an ordinary one.
    fn recursion(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let (name, other, turns) = (self.name("go"), self.any_type(), self.rng.usize(1..6));
        self.afford(turns * 3)?;
        let (count, definition) = (self.name("n"), |this: &mut Self, count: &str| {
            let (carried, extra) = (this.bind(ty), this.bind(&other));
            this.variables.push(Variable::fixed(count, &Type::parse("int")));
            let again = group![
                format!("{name}({count} - 1, "),
                this.value(ty, depth.max(1)),
                ", ",
                this.value(&other, depth),
                ")"
            ];
            let step = if this.chance(70) {
                again
            } else {
                group![format!("let {} = ", this.bind(ty)), again, " in ", this.value(ty, depth.max(1))]
            };
            group![
                format!(
                    "(let fun {name}({count}: int, {carried}: {ty}, {extra}: {other}) {ty}:\n    if {count} <= 0 then {carried} else "
                ),
                step
            ]
        });
        let definition = self.repeated(turns, |this| this.closed(ty, |this| definition(this, &count)));
        Some(group![
            definition,
            format!(" endfun in {name}({turns}, "),
            self.value(ty, depth),
            ", ",
            self.value(&other, 0),
            "))"
        ])
    }

    fn traced(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let value = (!self.is_pure).then(|| self.value(ty, depth))?;
        Some(self.trace(value))
    }

    pub(super) fn trace(&mut self, value: Node) -> Node {
        group![format!("trace({}, ", self.name("")), value, ")"]
    }
}

/// Whether its result is the type, or an `Option` or a `Result` of it.
fn gives(function: &Signature, ty: &Type) -> bool {
    [ty.clone(), ty.fallible("Option"), ty.fallible("Result")].contains(&function.result)
}
