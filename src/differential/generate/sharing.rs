//! Writes programs that take values apart, change them and put them together again, while some older names for them
//! live on and others die. A backend that changes a value in place too eagerly prints something else.

use super::*;

const DEFINITIONS: &[&str] = &[
    "fun hide<T>(value: T) T: Array.make(1, value)[0] endfun\n",
    "Class Dot as let n: int in fun bump(): this.n = this.n + 1 endfun endclass\n",
    "Class Tag extends Dot as let marks: List<int> in\n    \
     fun bump(): this.marks = this.marks.map(fun(m): m + 1 endfun) endfun\nendclass\n",
    "Class Bag as let dot: Dot in let dots: List<Dot> in let row: Array<Dot> in\n    \
     fun turn() Dot: let old = this.dot in this.dot = this.row[0]; this.row = this.row.set(0, old); old endfun\nendclass\n",
    "Enum Tree as Tip Fork(left: Tree, dot: Dot, right: Tree) endenum\n",
    "Mod Kept as let dots: List<Dot> = [Dot(1), Tag(2, [3])] in let row: Array<Dot> = Array.make(2, Dot(4)) in endmod\n",
    "fun up(dot: Dot) Dot: dot.bump(); dot endfun\n",
    // Too large to be copied at each change, once a first copy has used up its credit.
    "fun wide(n: int) Dict<int, Dot>: let all = Dict.from((0..50).map(k => (k, Dot(n)))) in\n    \
     let copy = all.put(2, Dot(0)) in if hide(all).size() > 0 then copy else all endfun\n",
    "fun cut(tree: Tree, depth: int) Tree: match tree with\n    \
     case Fork(l, d, r) if depth > 0 then Fork(cut(r, depth - 1), up(d), cut(l, depth - 1)) case _ then Tip endmatch endfun\n",
    "fun lowest(tree: Tree, above: Dot) Dot:\n    \
     match tree with case Tip then above case Fork(l, d, _) then lowest(l, d) endmatch endfun\n",
    "fun pass(dot: Dot, dots: List<Dot>) (Dot, List<Dot>): match dots with case [] then (dot, [])\n    \
     case [first, ..rest] then let (last, later) = pass(up(first), rest) in (last, [dot, ..later]) endmatch endfun\n",
];

/// Each type with a value that needs no variable. No array is ever shorter than two.
const TYPES: &[(&str, &str)] = &[
    ("Dot", "⟨Dot(#)¦Dot(#)¦(let it: Dot = Tag(#, [#]) in it)⟩"),
    ("List<Dot>", "⟨[‹Dot›, ‹Dot›]¦[‹Dot›, Dot(#), Dot(#)]¦Kept.dots⟩"),
    ("Array<Dot>", "⟨Array.from([‹Dot›, Dot(#)])¦Array.from([‹Dot›, ‹Dot›])¦Array.make(2, ‹Dot›)¦Kept.row⟩"),
    ("Array<Array<Dot>>", "⟨Array.from([‹Array<Dot>›, ‹Array<Dot>›])¦Array.make(2, ‹Array<Dot>›)⟩"),
    ("Bag", "Bag(‹Dot›, ‹List<Dot>›, ‹Array<Dot>›)"),
    ("Tree", "Fork(Fork(Tip, ‹Dot›, Tip), ‹Dot›, Fork(Tip, Dot(#), Tip))"),
    ("Dict<int,Dot>", "⟨{0: ‹Dot›, 1: ‹Dot›, 2: Dot(#)}¦{0: ‹Dot›, 1: ‹Dot›}¦wide(#).put(0, ‹Dot›)⟩"),
    ("Dict<str,Dict<int,Dot>>", "{'0': ‹Dict<int,Dot>›, '1': ‹Dict<int,Dot>›}"),
];

/// As the forms of the library. `A` is the result's type and `B` any type; `#` is a new number and `@` an index.
/// `‹+Type›` binds a variable, which lasts until `‹›` or the end of the form. `‹^›` is the first such.
const FORMS: &str = "
Dot ⟨up(‹Dot›)¦(let o = ‹Dot› in o.⟨n = #¦bump()⟩; o)¦Dot(‹Dot›.n + #)⟩
Dot ⟨‹Bag›.dot¦‹Array<Dot>›[@]¦lowest(‹Tree›, ‹Dot›)¦‹Dict<int,Dot>›.get_or(@, ‹Dot›)¦(let o = ‹Bag› in o.turn())⟩
List<Dot> ⟨[‹Dot›, ..‹List<Dot>›]¦‹Bag›.dots¦‹List<Dot>›.⟨map(up)¦reverse()¦drop(1)¦sort()¦filter(fun(d): d.n % 2 == 0 endfun)⟩⟩
List<Dot> ⟨(‹List<Dot>› + ‹List<Dot>›).take(4)¦‹Array<Dot>›.to_list()¦‹Dict<int,Dot>›.values()⟩
Array<Dot> ⟨‹Array<Dot>›.⟨set(@, ‹Dot›)¦push(‹Dot›)¦update(@, up)¦swap(@, @)⟩¦‹Bag›.row¦‹Array<Array<Dot>>›[@]⟩
Array<Dot> (let a = ‹A›⟨.push(‹Dot›)¦⟩ in match a.pop() with case Some((d, rest)) then ⟨¦print(a); ⟩rest.push(⟨up(d)¦d¦‹Dot›⟩) case None then a endmatch)
Array<Dot> ⟨(let a = ‹Array<Dot>› in let i = @ in a.set(⟨i¦i¦@⟩, up(a[i])))¦Array.from([‹Dot›, Dot(#), ..‹List<Dot>›])⟩
Array<Array<Dot>> ⟨‹Array<Array<Dot>>›.set(@, ‹Array<Dot>›)¦(let g = ‹Array<Array<Dot>>› in g.set(@, g[@].set(@, ‹Dot›)))⟩
Bag (let o = ‹Bag› in ⟨o.dot = ‹Dot›¦o.dot = up(o.dot)¦o.dots = [o.dot, ..o.dots]¦o.row = o.row.update(@, up)¦o.turn()⟩; o)
Tree ⟨Fork(⟨‹Tree›¦Tip⟩, ‹Dot›, ⟨‹Tree›¦Tip⟩)¦cut(‹Tree›, 3)⟩
Dict<int,Dot> ‹Dict<int,Dot>›.⟨put(# % 6, ‹Dot›)¦remove(@)¦update(@, ‹Dot›, up)¦map_values(up)⟩
Dict<int,Dot> (let d = ‹A› in let k = @ in let old = d.get_or(k, ‹Dot›) in ⟨d¦d¦d.remove(k)¦d.remove(@)⟩.put(⟨k¦k¦@⟩, up(old)))
Dict<int,Dot> ⟨‹Dict<str,Dict<int,Dot>>›[str(@)]¦‹A›.merge(‹A›)¦(let d = ‹A› in match d.get(0) with case Some(o) then d.put(0, up(o)) case None then d endmatch)⟩
Dict<str,Dict<int,Dot>> (let g = ‹A› in let k = str(@) in g.put(⟨k¦k¦str(@)⟩, g[k].⟨put(@, ‹Dot›)¦update(@, ‹Dot›, up)⟩))
Dict<str,Dict<int,Dot>> (let it = ‹A› in var ‹+A› = it in ⟨‹^›[str(@)][@] = ‹Dot›¦‹^›['0'] = ‹Dict<int,Dot>›¦‹^›['1'] = ‹^›['0'].remove(@)⟩; ‹^›)
Array<Dot> (let it = ‹A› in var ‹+A› = it in ⟨‹^›[@] = ‹Dot›¦‹^›[@].n += #¦‹^›[@] = up(‹^›[@])¦‹^›[@].n = ‹Dot›.n⟩; ‹^›)
Array<Dot> (let it = ‹A› in var ‹+A› = it in let items = ⟨‹^›¦‹List<Dot>›.take(2)⟩ in for ‹+Dot› in items do ‹^›[@] = ‹Dot› endfor ‹^›)
Array<Array<Dot>> (let it = ‹A› in var ‹+A› = it in ⟨‹^›[@][@] = ‹Dot›¦‹^›[@][@].n += ‹Dot›.n¦‹^›[@] = ‹Array<Dot>›⟩; ‹^›)
Array<Array<Dot>> (var g = ‹A› in let f = () => g in for i in 0..2 do g[i][@].n += #; ⟨g[@] = g[i]¦NULL⟩ endfor ⟨print(f()); ¦⟩g)
Bag (let it = ‹A› in var ‹+A› = it in ⟨‹^›.row[@] = ‹Dot›¦‹^›.row[@].n += ‹Dot›.n¦for _ in 0..2 do ‹^›.dot.n += ‹^›.turn().n endfor⟩; ‹^›)
Dict<int,Dot> (let it = ‹A› in var ‹+A› = it in ⟨‹^›[@] = ‹Dot›¦for (key, _) in ‹^› do ‹^›[key].n += # endfor⟩; ‹^›)
A (match ‹List<Dot>› with case [] then ‹A› case [‹+Dot›, ⟨¦‹+Dot›, ⟩..‹+List<Dot>›] then ‹A›‹› case _ then ‹A› endmatch)
A (match ‹Tree› with case Fork(⟨‹+Tree›¦Fork(‹+Tree›, ‹+Dot›, _)⟩, ‹+Dot›, ‹+Tree›) then ‹A›‹› case _ then ‹A› endmatch)
A (match pass(‹Dot›, ‹List<Dot>›) with case (‹+Dot›, ‹+List<Dot>›) then ‹A› endmatch)
A ⟨(if @ == 0 then ‹A› else ‹A›)¦(print(‹B›); ‹A›)¦(let it = ‹A› in print(‹B›); it)⟩
A ⟨(let f = hide(fun(): ‹A› endfun) in print(f()); f())¦attempt(fun(): print(‹B›); assert(@ == 0); ‹A› endfun).unwrap_or(‹A›)⟩
";

/// A form that repeats its last operand, which therefore has to be cut to size.
const LOOPS: &str = "⟨List.range(0, 3).fold(‹A›, fun(‹+A›, _): ‹=› endfun)\
    ¦‹List<Dot>›.take(3).fold(‹A›, fun(‹+A›, ‹+Dot›): ‹=› endfun)\
    ¦(let it = ‹A› in var ‹+A› = it in for i in 0..3 do \
    let old = ‹^› in ‹^› = ‹=›; if i == @ do ⟨break¦print(old)¦‹^› = old; continue⟩ endif endfor ‹^›)⟩";

impl Generator {
    pub(super) fn sharing_program(&mut self) -> Node {
        self.palette = (0..3).map(|_| Type::parse(self.pick(TYPES).0)).chain([Type::parse("Dot")]).collect();
        let mut items: Vec<Node> = DEFINITIONS.iter().map(|&text| Node::from(text).optional()).collect();
        for _ in 0..3 {
            let signature = self.signature("f", 3);
            let parameters = listed(signature.parameters.iter().map(|(name, ty)| format!("{name}: {ty}")));
            self.variables = signature.parameters.iter().map(|(name, ty)| Variable::fixed(name, ty)).collect();
            let (head, body) =
                (format!("fun {}({parameters}) {}:\n    ", signature.name, signature.result), self.steps(2));
            items.push(group![head, body, self.bounded(&signature.result, 1), "\nendfun\n"].optional());
            self.functions.push(signature);
        }
        for _ in 0..3 {
            self.variables.clear();
            items.push(group!["(", self.steps(7), "NULL);\n"].optional());
        }
        group![items, "NULL\n"]
    }

    /// Only some of the variables are printed at the end, so that the others are free to be changed in place.
    fn steps(&mut self, count: usize) -> Node {
        let mut steps = Vec::new();
        for _ in 0..count {
            let ty = self.any_type();
            let value = self.sharing_value(&ty, 2);
            steps.push(group![format!("let {}: {ty} = ", self.bind(&ty)), value, " in\n    "].optional());
        }
        for Variable { name, .. } in self.variables.clone() {
            steps.extend(self.chance(5 * count as u8).then(|| Node::from(format!("print({name}); ")).optional()));
        }
        steps.into()
    }

    fn bounded(&mut self, ty: &Type, depth: usize) -> Node {
        let value = self.sharing_value(ty, depth);
        if ty.is("Tree") { group!["cut(", value, ", 3)"] } else { value }
    }

    fn sharing_value(&mut self, ty: &Type, depth: usize) -> Node {
        if depth == 0 || self.chance(25) {
            let mut fitting = self.variables.clone().into_iter().rev().filter(|variable| variable.ty == *ty);
            if let Some(variable) = fitting.find(|_| self.chance(70)) {
                return variable.name.into();
            }
            let (_, literal) = TYPES.iter().find(|(name, _)| Type::parse(name) == *ty).expect("every type is listed");
            return self.filled_form(literal, ty, 0);
        }
        let functions = self.functions.clone().into_iter().filter(|function| function.result == *ty);
        if let Some(function) = self.pick_if_any(functions).filter(|_| self.chance(25)) {
            let arguments: Vec<_> =
                function.parameters.iter().map(|(_, ty)| self.sharing_value(ty, depth - 1)).collect();
            return group![format!("{}(", function.name), Node::commas(arguments), ")"];
        }
        let is_general = self.chance(40);
        let rows = FORMS.lines().filter_map(|line| line.split_once(' '));
        let rows = rows.filter(|(result, _)| if is_general { *result == "A" } else { Type::parse(result) == *ty });
        let form = self.pick_if_any(rows).filter(|_| self.chance(90)).map_or(LOOPS, |(_, form)| form);
        self.filled_form(form, ty, depth - 1)
    }

    fn filled_form(&mut self, form: &str, ty: &Type, depth: usize) -> Node {
        let mut form = self.choose_alternatives(&form.replace('@', "⟨0¦1¦hide(0)¦hide(1)⟩"));
        while form.contains('#') {
            form = form.replacen('#', &self.name(""), 1);
        }
        let (outer, mut parts) = (self.variables.len(), Vec::new());
        let named = |name: &str| if name == "A" { ty.clone() } else { Type::parse(name) };
        for (index, piece) in form.split(['‹', '›']).enumerate() {
            match piece {
                _ if index % 2 == 0 => parts.push(piece.into()),
                "" => self.variables.truncate(outer),
                "^" => parts.push(self.variables[outer].name.clone().into()),
                "=" => parts.push(self.bounded(ty, depth.max(1))),
                "B" => {
                    let other = self.any_type();
                    parts.push(self.sharing_value(&other, depth));
                }
                _ => parts.push(match piece.strip_prefix('+') {
                    Some(bound) => self.bind(&named(bound)).into(),
                    None => self.sharing_value(&named(piece), depth),
                }),
            }
        }
        self.variables.truncate(outer);
        parts.into()
    }
}
