//! Writes random TedLang programs that are well typed and that end.
//!
//! They end because a function calls only earlier ones, and each recursion and loop counts a number down. They
//! end soon because each call and each turn of a loop is charged to a budget, and nothing can double its own size.

mod definitions;
mod expressions;
mod interfaces;
mod library;
mod literals;
mod patterns;
mod sharing;
mod statements;

use super::tree::{Node, Type, group, listed};
use fastrand::Rng;

/// Roughly how many operations one call may take.
const BUDGET: usize = 400;

const PREAMBLE: &[&str] = &[
    "import Math;\n",
    "import Hash;\n",
    "import Random;\n",
    "import Logic with xor;\n",
    "import Fraction;\n",
    // The optimiser cannot see through it, so the hosts do the work.
    "fun hide<T>(value: T) T: Array.make(1, value)[0] endfun\n",
    "fun same<T>(value: T) T: value endfun\n",
    "fun twice<T: Add>(x: T) T: x + x endfun\n",
    "fun mix<N: Number>(x: N, y: N) N: x * 3 - abs(y) + [1, -x].sum() endfun\n",
    "fun third<N: Number + Divide<N>>(x: N) N: x / 3 endfun\n",
    "fun order<T: Ordered + Show>(x: T, y: T) str: if x.compare(y) < 0 then x.show() else y.show() endfun\n",
    "fun trace<T>(tag: int, value: T) T: write(\"${tag} \"); value endfun\n",
    "Enum Chain<T> as End Link(head: T, tail: Chain<T>)\n    \
     fun depth() int: match this with case End then 0 case Link(_, tail) then 1 + tail.depth() endmatch endfun\nendenum\n",
    "fun ping<T>(n: int, x: T, f: fun(T) T) T: if n <= 0 then x else pong(n - 1, f, f(x)) endfun\n\
     fun pong<T>(n: int, f: fun(T) T, x: T): let next = fun(y): ping(n, y, f) endfun in next(x) endfun\n",
];

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    /// False inside a closure, and for `this` in a method that has to leave it alone.
    may_change: bool,
    is_var: bool,
}

impl Variable {
    fn fixed(name: &str, ty: &Type) -> Self {
        Self { name: name.into(), ty: ty.clone(), may_change: false, is_var: false }
    }

    fn local(name: &str, ty: &Type) -> Self {
        Self { may_change: true, ..Self::fixed(name, ty) }
    }
}

/// A function, a method or a constructor.
#[derive(Clone)]
struct Signature {
    name: String,
    parameters: Vec<(String, Type)>,
    /// How many of the last parameters may be left out.
    defaults: usize,
    result: Type,
    cost: usize,
    changes_this: bool,
}

impl Signature {
    fn constructor(name: &str, parameters: Vec<(String, Type)>, result: &Type) -> Self {
        Self { name: name.into(), parameters, defaults: 0, result: result.clone(), cost: 0, changes_this: false }
    }

    /// With a type in place of a type parameter.
    fn with(&self, generic: &str, argument: &Type) -> Self {
        let applied = |ty: &Type| if ty.is(generic) { argument } else { ty }.clone();
        let parameters = self.parameters.iter().map(|(name, ty)| (name.clone(), applied(ty))).collect();
        Self { parameters, result: applied(&self.result), ..self.clone() }
    }

    /// A call that passes its own parameters on.
    fn forwarded(&self) -> String {
        format!("{}({})", self.name, listed(self.parameters.iter().map(|(name, _)| name)))
    }
}

#[derive(Clone)]
struct Data {
    ty: Type,
    kind: Kind,
    constructors: Vec<Signature>,
}

#[derive(Clone, PartialEq)]
enum Kind {
    Enum,
    /// A whole family, whose first constructor is its root.
    Class,
    /// With the types that implement it.
    Interface(Vec<Type>),
}

/// What the code being written may leave early.
#[derive(Default)]
struct Exits {
    /// That of the nearest function.
    result: Option<Type>,
    is_in_loop: bool,
    is_top_level: bool,
}

#[derive(Default)]
struct Generator {
    rng: Rng,
    /// Few types, so that values meet again.
    palette: Vec<Type>,
    data: Vec<Data>,
    functions: Vec<Signature>,
    /// Each with the type that has it.
    methods: Vec<(Type, Signature)>,
    /// The forms, as in the library's table, that give a class by its own operators.
    operators: Vec<(Type, String)>,
    exits: Exits,
    variables: Vec<Variable>,
    /// In a constant or a default, which may not print.
    is_pure: bool,
    /// How often the code being written will run, and what it has cost so far.
    repeats: usize,
    cost: usize,
    names: usize,
}

pub fn program(seed: u64) -> Node {
    // Each program has a theme, so that it goes deep into few features and needs little of the library.
    let mut rng = Rng::with_seed(seed);
    let themes = [
        "int int int bool",
        "int int str",
        "int int bool str",
        "double double int",
        "str str int",
        "Bytes Bytes int str",
        "int double str bool",
        "int int Array<int> Array<Array<int>> Dict<int,Array<int>>",
        "Decimal Decimal int",
        "Fraction Decimal int str",
    ];
    let palette = themes[rng.usize(..themes.len())].split(' ').map(Type::parse).collect();
    let mut generator = Generator { rng, palette, repeats: 1, ..Generator::default() };
    if generator.chance(15) { generator.sharing_program() } else { generator.program() }
}

impl Generator {
    fn program(&mut self) -> Node {
        let mut items: Vec<Node> = PREAMBLE.iter().map(|&text| Node::from(text).optional()).collect();
        for _ in 0..self.rng.usize(1..4) {
            let ty = self.compound_type();
            self.palette.push(ty);
        }
        type Define = fn(&mut Generator) -> Node;
        let kinds: [(u8, Define); 8] = [
            (30, Self::enumeration),
            (20, Self::constant),
            (20, Self::class_with_operators),
            (30, Self::family),
            (35, Self::interface),
            (60, Self::function),
            (40, Self::function),
            (20, Self::function),
        ];
        for (percent, define) in kinds {
            if self.chance(percent) {
                items.push(define(self).optional());
            }
        }
        for _ in 0..self.rng.usize(1..3) {
            self.cost = 0;
            let (ty, depth) = (self.any_type(), 2 + usize::from(self.chance(20)));
            let ty = self.perhaps_fallible(ty);
            let body = self.closed(&ty, |this| this.block(&ty, depth));
            items.push(group!["print(attempt(fun():\n    ", body, "\nendfun));\n"].optional());
        }
        // One that is not caught shows the error's message, line and status.
        let ty = self.any_type();
        self.exits.is_top_level = true;
        items.push(group!["print(", self.value(&ty, 1), ")\n"].optional());
        items.into()
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn pick_if_any<T: Clone>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let items: Vec<T> = items.into_iter().collect();
        (!items.is_empty()).then(|| self.pick(&items))
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn any_type(&mut self) -> Type {
        self.palette[self.rng.usize(..self.palette.len())].clone()
    }

    fn perhaps_fallible(&mut self, ty: Type) -> Type {
        if self.chance(25) { ty.fallible(self.pick(&["Option", "Result"])) } else { ty }
    }

    fn compound_type(&mut self) -> Type {
        let forms = [
            "List", "List", "Array", "Array", "Option", "Set", "Chain", "Dict", "Result", "(", "(", "fun", "atom",
            "void",
        ];
        let (form, first, second) = (self.pick(&forms), self.any_type(), self.any_type());
        match form {
            "atom" | "void" => Type::new(form, []),
            "Result" => first.fallible(form),
            "Dict" | "(" | "fun" => Type::new(form, [first, second]),
            _ => Type::new(form, [first]),
        }
    }

    fn bind(&mut self, ty: &Type) -> String {
        let name = self.name("v");
        self.variables.push(Variable::local(&name, ty));
        name
    }

    fn bind_var(&mut self, ty: &Type) -> String {
        let name = self.name("w");
        self.variables.push(Variable { is_var: true, ..Variable::local(&name, ty) });
        name
    }

    /// Variables that are bound inside end with it.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.variables.clone();
        let written = write(self);
        self.variables = outer;
        written
    }

    /// Inside a function with this result.
    fn closed<T>(&mut self, result: &Type, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.exits, Exits { result: Some(result.clone()), ..Exits::default() });
        let written = self.scoped(|this| {
            this.variables.iter_mut().for_each(|variable| variable.may_change = false);
            write(this)
        });
        self.exits = outer;
        written
    }

    fn repeated<T>(&mut self, times: usize, write: impl FnOnce(&mut Self) -> T) -> T {
        self.repeats *= times;
        let written = write(self);
        self.repeats /= times;
        written
    }

    fn afford(&mut self, cost: usize) -> Option<()> {
        (self.cost + cost * self.repeats <= BUDGET).then(|| self.cost += cost * self.repeats)
    }

    fn methods_of(&self, ty: &Type) -> Vec<Signature> {
        self.methods.iter().filter(|(receiver, _)| receiver == ty).map(|(_, method)| method.clone()).collect()
    }

    /// Branches of two types that implement an interface have no common type, unless it is expected of them.
    fn is_interface(&self, ty: &Type) -> bool {
        self.data_of(ty).is_some_and(|data| matches!(data.kind, Kind::Interface(_)))
    }

    fn data_of(&self, ty: &Type) -> Option<Data> {
        self.data.iter().find(|data| data.ty == *ty).cloned()
    }
}
