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

    /// An expression for a place that declares its type, so that an `int` will do for a `double`.
    pub(super) fn expected(&mut self, ty: &Type, depth: usize) -> Node {
        if ty.is("double") && self.chance(20) { self.value(&Type::parse("int"), depth) } else { self.value(ty, depth) }
    }

    /// Gives an expression a type that inference might not: that of an empty collection, or a parent class.
    pub(super) fn ascribed(&mut self, value: Node, ty: &Type) -> Node {
        group![format!("(let it: {ty} = "), value, " in it)"]
    }

    fn variable(&mut self, ty: &Type, _: usize) -> Option<Node> {
        let variable = self.pick_if_any(self.variables.clone().into_iter().filter(|variable| variable.ty == *ty))?;
        // In an override, `this` is of the subclass.
        Some(if variable.name == "this" { self.ascribed("this".into(), ty) } else { variable.name.into() })
    }

    /// Steps, then a value. The variables are printed last, to show that no later step has changed them.
    pub(super) fn block(&mut self, ty: &Type, depth: usize) -> Node {
        self.scoped(|this| {
            let outer = this.variables.len();
            let mut steps: Vec<Node> = (0..this.rng.usize(..4)).map(|_| this.step(depth).optional()).collect();
            for variable in this.variables[outer..].iter().filter(|_| !this.is_pure) {
                steps.push(Node::from(format!("print({}); ", variable.name)).optional());
            }
            group![steps, this.value(ty, depth)]
        })
    }

    fn step(&mut self, depth: usize) -> Node {
        let changeable = self
            .variables
            .iter()
            .filter(|variable| variable.may_change && self.data_of(&variable.ty).is_some_and(|data| data.is_class));
        let object = self.pick_if_any(changeable.cloned().collect::<Vec<_>>()).filter(|_| self.chance(60));
        if let Some(change) = object.and_then(|object| self.change(&object.name, depth)) {
            return group![change, ";\n    "];
        }
        // Often the type of an earlier variable, so that old and new versions of a value live side by side.
        let earlier = self.variables.last().map(|variable| variable.ty.clone()).filter(|_| self.chance(40));
        let ty = earlier.unwrap_or_else(|| self.any_type());
        if ty.is("(") && self.chance(50) {
            let value = self.value(&ty, depth);
            return group![
                format!("let ({}) = ", listed(ty.arguments.iter().map(|part| self.bind(part)))),
                value,
                " in\n    "
            ];
        }
        let (annotation, value) = if self.chance(40) {
            (format!(": {ty}"), self.expected(&ty, depth))
        } else {
            (String::new(), self.value(&ty, depth))
        };
        group![format!("let {}{annotation} = ", self.bind(&ty)), value, " in\n    "]
    }

    /// Assigns a field of the object, or calls a method on it, perhaps in one branch only.
    pub(super) fn change(&mut self, object: &str, depth: usize) -> Option<Node> {
        let data = self.data_of(&self.variables.iter().rfind(|variable| variable.name == object)?.ty)?;
        let method = self
            .pick_if_any(data.methods)
            .filter(|method| !self.is_pure && self.chance(50) && self.afford(method.cost).is_some());
        let change = match method {
            Some(method) => group![format!("print({object}."), self.application(&method, depth.saturating_sub(1)), ")"],
            None => {
                let (field, ty) = self.pick(&data.constructors[0].parameters);
                group![format!("{object}.{field} = "), self.expected(&ty, depth)]
            }
        };
        Some(if self.chance(25) {
            group!["(if ", self.value(&Type::parse("bool"), 1), " then ", change, " else NULL)"]
        } else {
            change
        })
    }

    fn conditional(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let truth = Type::parse("bool");
        let first = group!["(if ", self.value(&truth, depth.max(1)), " then ", self.value(ty, depth)];
        let second = self
            .chance(25)
            .then(|| group![" else if ", self.value(&truth, depth), " then ", self.expected(ty, depth)].optional());
        Some(group![first, Vec::from_iter(second), " else ", self.expected(ty, depth), ")"])
    }

    /// The first arguments go by position, and the others by name, in any order.
    pub(super) fn application(&mut self, signature: &Signature, depth: usize) -> Node {
        let mut parameters = signature.parameters.clone();
        let by_position = if self.chance(70) { parameters.len() } else { self.rng.usize(..=parameters.len()) };
        self.rng.shuffle(&mut parameters[by_position..]);
        let argument = |(position, (name, ty)): (usize, &(String, Type))| {
            group![if position < by_position { String::new() } else { format!("{name} = ") }, self.expected(ty, depth)]
        };
        group![format!("{}(", signature.name), Node::commas(parameters.iter().enumerate().map(argument)), ")"]
    }

    fn call(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let function = self
            .pick_if_any(self.functions.clone().into_iter().filter(|function| function.result == *ty))
            .filter(|_| !self.is_pure)?;
        self.afford(function.cost)?;
        Some(self.application(&function, depth))
    }

    fn method_call(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let family = self.data.iter().find(|data| data.is_class && !self.is_pure)?.clone();
        let method = self.pick_if_any(family.methods.into_iter().filter(|method| method.result == *ty))?;
        self.afford(method.cost)?;
        let places = self
            .variables
            .clone()
            .into_iter()
            .filter(|variable| variable.ty == family.ty && (variable.may_change || !method.changes_this));
        let object = match self.pick_if_any(places) {
            Some(variable) => variable.name.into(),
            None => group!["trace(0, ", self.value(&family.ty, depth), ")"],
        };
        Some(group![object, ".", self.application(&method, depth)])
    }

    fn field(&mut self, ty: &Type, _: usize) -> Option<Node> {
        let family = self.data.iter().find(|data| data.is_class)?.clone();
        let object =
            self.pick_if_any(self.variables.clone().into_iter().filter(|variable| variable.ty == family.ty))?;
        let (field, _) = self.pick_if_any(family.constructors[0].parameters.iter().filter(|(_, other)| other == ty))?;
        Some(format!("{}.{field}", object.name).into())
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
            this.variables.push(Variable { name: count.into(), ty: Type::parse("int"), may_change: false });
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
        let definition = self.repeated(turns, |this| this.closed(|this| definition(this, &count)));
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
        (!self.is_pure).then(|| group![format!("trace({}, ", self.name("")), self.value(ty, depth), ")"])
    }
}
