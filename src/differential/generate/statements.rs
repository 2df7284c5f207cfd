//! Writes the steps of a block: bindings, assignments, loops, and the ways of leaving early.

use super::*;

const NEXT_LINE: &str = "\n    ";

impl Generator {
    /// Steps, then a value. The variables are printed last, to show that no later step has changed them.
    pub(super) fn block(&mut self, ty: &Type, depth: usize) -> Node {
        self.steps_before(depth, |this| this.value(ty, depth))
    }

    fn steps_before(&mut self, depth: usize, last: impl FnOnce(&mut Self) -> Node) -> Node {
        self.scoped(|this| {
            let outer = this.variables.len();
            let mut steps: Vec<Node> = (0..this.rng.usize(..4)).map(|_| this.step(depth).optional()).collect();
            for variable in this.variables[outer..].iter().filter(|_| !this.is_pure) {
                steps.push(Node::from(format!("print({}); ", variable.name)).optional());
            }
            group![steps, last(this)]
        })
    }

    fn step(&mut self, depth: usize) -> Node {
        let written = match self.rng.u8(..100) {
            0..35 => self.any_change(depth).map(|change| group![change, ";"]),
            35..55 if depth > 0 => self.repetition(depth - 1),
            55..62 if depth > 0 => self.block_if(depth - 1),
            62..72 => self.exit(depth.min(1)).map(|exit| group!["if ", self.truth(1), " do ", exit, self.end("endif")]),
            _ => None,
        };
        group![written.unwrap_or_else(|| self.binding(depth)), NEXT_LINE]
    }

    fn binding(&mut self, depth: usize) -> Node {
        // Often the type of an earlier variable, so that old and new versions of a value live side by side.
        let earlier = self.variables.last().map(|variable| variable.ty.clone()).filter(|_| self.chance(40));
        let ty = earlier.unwrap_or_else(|| self.any_type());
        if ty.is("(") && self.chance(50) {
            let value = self.value(&ty, depth);
            return group![format!("let {} = ", self.bind_parts(&ty)), value, " in"];
        }
        let (annotation, value) = if self.chance(40) {
            (format!(": {ty}"), self.expected(&ty, depth))
        } else {
            (String::new(), self.value(&ty, depth))
        };
        let declared =
            if self.chance(50) { format!("var {}", self.bind_var(&ty)) } else { format!("let {}", self.bind(&ty)) };
        group![declared, annotation, " = ", value, " in"]
    }

    /// A pattern that cannot fail.
    pub(super) fn bind_parts(&mut self, ty: &Type) -> String {
        match ty.is("(") {
            true => format!("({})", listed(ty.arguments.iter().map(|part| self.bind(part)))),
            false => self.bind(ty),
        }
    }

    /// The `;` after such a word is optional.
    fn end(&mut self, word: &str) -> String {
        format!(" {word}{}", if self.chance(30) { ";" } else { "" })
    }

    /// What stands after a `do`. Its value is `NULL`.
    fn body(&mut self, depth: usize) -> Node {
        let last = |this: &mut Self| {
            let exit = this.chance(12).then(|| this.exit(depth)).flatten();
            exit.or_else(|| this.any_change(depth.max(1))).unwrap_or_else(|| this.value(&Type::parse("void"), depth))
        };
        group![" do", NEXT_LINE, self.steps_before(depth, last)]
    }

    fn block_if(&mut self, depth: usize) -> Option<Node> {
        self.afford(2)?;
        let mut parts = vec![group!["if ", self.truth(1), self.body(depth)]];
        parts.extend(self.chance(30).then(|| group![" else if ", self.truth(1), self.body(depth)].optional()));
        // On the line of the `else`, an `if` would go on with the chain.
        let last = |this: &mut Self| this.any_change(depth).unwrap_or_else(|| "NULL".into());
        parts.extend(self.chance(50).then(|| group![" else", NEXT_LINE, self.steps_before(depth, last)].optional()));
        Some(group![parts, self.end("endif")])
    }

    /// A loop, after a variable for it to work on.
    fn repetition(&mut self, depth: usize) -> Option<Node> {
        let (turns, ty) = (self.rng.usize(2..5), self.any_type());
        self.afford(turns * 3)?;
        let first = self.value(&ty, 0);
        let carried = group![format!("var {} = ", self.bind_var(&ty)), first, " in", NEXT_LINE].optional();
        let written = self
            .scoped(|this| if this.chance(30) { this.while_loop(turns, depth) } else { this.for_loop(turns, depth) });
        Some(group![carried, written])
    }

    fn loop_body(&mut self, turns: usize, depth: usize) -> Node {
        let was_in_loop = std::mem::replace(&mut self.exits.is_in_loop, true);
        let body = self.repeated(turns, |this| this.body(depth));
        self.exits.is_in_loop = was_in_loop;
        body
    }

    /// Counts a turn down before anything can `continue`, and leaves when none is left.
    fn counted(&mut self, counter: &str, body: Node) -> Node {
        let [_, rest @ ..] = body.children() else { unreachable!("a body opens with `do`") };
        group![format!(" do {counter} -= 1; if {counter} < 0 do break{}", self.end("endif")), rest.to_vec()]
    }

    fn while_loop(&mut self, turns: usize, depth: usize) -> Node {
        let counter = self.name("left");
        let condition = match self.rng.u8(..3) {
            0 => "TRUE".into(),
            1 => format!("{counter} > 0").into(),
            _ => self.repeated(turns, |this| this.truth(1)),
        };
        let body = self.loop_body(turns, depth);
        let body = self.counted(&counter, body);
        group![format!("var {counter} = {turns} in while "), condition, body, self.end("endwhile")]
    }

    fn for_loop(&mut self, turns: usize, depth: usize) -> Node {
        let (int, other) = (Type::parse("int"), self.any_type());
        let known = self.palette.iter().filter(|ty| ["List", "Array", "Set", "Dict", "str"].contains(&&*ty.name));
        let known = self.pick_if_any(known.cloned().collect::<Vec<_>>()).filter(|_| self.chance(60));
        let collection = known.unwrap_or_else(|| match self.pick(&["List", "Array", "Set", "Dict"]) {
            "Dict" => Type::new("Dict", [other, self.any_type()]),
            name => Type::new(name, [other]),
        });
        let element = match &collection.arguments[..] {
            [] => collection.clone(),
            [element] => element.clone(),
            entry => Type::new("(", entry),
        };
        let (items, element, is_short) = match self.rng.u8(..10) {
            0 | 1 => (format!("{}..{turns}", self.rng.u8(..2)).into(), int, true),
            // It may cross the edge of a host's small integers.
            2 => (group![self.value(&int, depth), "..", self.value(&int, depth)], int, false),
            3 => {
                let from = self.scalar(&int).unwrap_or_default();
                (format!("{from} - 1..hide({from}) + {}", turns - 1).into(), int, true)
            }
            4 | 5 if !collection.is("str") => (self.literal(&collection, depth), element, true),
            _ => (self.value(&collection, depth), element, false),
        };
        let pattern = if self.chance(70) { self.bind_parts(&element) } else { self.bind(&element) };
        let (mut opening, mut body) = (String::new(), self.loop_body(turns, depth));
        if !is_short {
            let counter = self.name("left");
            (opening, body) = (format!("var {counter} = {turns} in "), self.counted(&counter, body));
        }
        group![opening, format!("for {pattern} in "), items, body, self.end("endfor")]
    }

    /// `break`, `continue` or `return`, where one may stand.
    pub(super) fn exit(&mut self, depth: usize) -> Option<Node> {
        if self.exits.is_in_loop && self.chance(75) {
            return Some(self.pick(&["break", "continue"]).into());
        }
        let result = self.exits.result.clone()?;
        if result.is("void") && self.chance(50) {
            return Some("return".into());
        }
        let value = if self.is_interface(&result) { self.value(&result, depth) } else { self.expected(&result, depth) };
        Some(group!["return ", value])
    }

    /// The kind of value that a `?` may open here.
    pub(super) fn propagated(&mut self, content: &Type) -> Option<Type> {
        let kind = match &self.exits.result {
            Some(result) => result.name.clone(),
            None => self.exits.is_top_level.then(|| self.pick(&["Option", "Result"]).into())?,
        };
        ["Option", "Result"].contains(&&*kind).then(|| content.fallible(&kind))
    }

    fn any_change(&mut self, depth: usize) -> Option<Node> {
        let has_fields = |ty| self.data_of(ty).is_some_and(|data| data.kind == Kind::Class);
        let has_methods = |ty| self.methods.iter().any(|(receiver, method)| receiver == ty && method.changes_this);
        let changeable = self
            .variables
            .iter()
            .filter(|it| it.may_change && (it.is_var || has_fields(&it.ty) || has_methods(&it.ty)));
        let variable = self.pick_if_any(changeable.cloned().collect::<Vec<_>>())?;
        self.change(&variable, depth)
    }

    /// Assigns the variable or a part of it, or calls a method on it, perhaps in one branch only.
    pub(super) fn change(&mut self, variable: &Variable, depth: usize) -> Option<Node> {
        let method = self
            .pick_if_any(self.methods_of(&variable.ty))
            .filter(|method| !self.is_pure && self.chance(50) && self.afford(method.cost).is_some());
        let change = match method {
            Some(method) => {
                group![format!("print({}.", variable.name), self.application(&method, depth.saturating_sub(1)), ")"]
            }
            None => self.assignment(variable, depth)?,
        };
        Some(if self.chance(20) { group!["(if ", self.truth(1), " then ", change, " else NULL)"] } else { change })
    }

    fn assignment(&mut self, variable: &Variable, depth: usize) -> Option<Node> {
        let whole = (Node::from(&*variable.name), variable.ty.clone());
        let is_class = self.data_of(&variable.ty).is_some_and(|data| data.kind == Kind::Class);
        let (mut place, mut ty) =
            if variable.is_var { whole } else { self.part_of(&whole.0, &whole.1).filter(|_| is_class)? };
        while let Some(part) = self.chance(75).then(|| self.part_of(&place, &ty)).flatten() {
            (place, ty) = part;
        }
        let forms = match &*ty.name {
            "int" => "⟨ ⟨+=¦-=¦+=¦/=⟩ ‹int›¦ *= ‹literal›⟩",
            "double" => " ⟨+=¦-=¦*=¦/=⟩ ⟨‹double›¦‹double›¦‹int›⟩",
            "Decimal" => "⟨ ⟨+=¦-=⟩ ‹Decimal›¦ *= ⟨1.21d¦‹literal›⟩⟩",
            "str" | "List" => " += ‹A›.take(2)",
            _ => "",
        };
        Some(if !forms.is_empty() && self.chance(60) {
            group![place, self.form(forms, [Some(ty), None], depth.saturating_sub(1))?]
        } else {
            group![place, " = ", self.expected(&ty, depth)]
        })
    }

    /// A field or an element of a place. Most indexes are there, so that the program goes on.
    fn part_of(&mut self, place: &Node, ty: &Type) -> Option<(Node, Type)> {
        let (index, element) = match (&*ty.name, &ty.arguments[..]) {
            ("Array", [element]) => {
                let last = group![place.clone(), ".length() - 1"];
                (self.pick(&["0".into(), "hide(0)".into(), last.clone(), last, "1".into()]), element)
            }
            ("Dict", [key, value]) => match self.value(key, 0) {
                other if self.chance(30) => (other, value),
                other => (group![place.clone(), ".keys().last().unwrap_or(", other, ")"], value),
            },
            _ => {
                let class = self.data_of(ty).filter(|data| data.kind == Kind::Class)?;
                let (field, ty) = self.pick(&class.constructors[0].parameters);
                return Some((group![place.clone(), ".", field], ty));
            }
        };
        let index = if !self.is_pure && self.chance(30) { self.trace(index) } else { index };
        Some((group![place.clone(), "[", index, "]"], element.clone()))
    }
}
