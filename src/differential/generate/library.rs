//! Writes operators and calls of the library, from a table of forms.

use super::*;

/// Each line is a result type and a form. In a form, `‹Type›` is an operand, `‹small›` a small `int`, and `¦` parts
/// alternatives between `⟨` and `⟩`. `A` and `B` are any types. What could double a value's size is cut back.
const FORMS: &str = "
int (‹int› ⟨+¦-¦+¦-¦/¦%⟩ ‹int›)
int (‹int› ⟨+¦-¦*¦/¦%⟩ ‹literal›)
int (‹literal› ⟨+¦-¦*⟩ ‹int›)
int (‹int› * (‹int› % 36893488147419103232))
int (‹int› ⟨+¦-¦*⟩ ‹small›)
int (let k = ⟨abs(‹int›)¦‹small›¦Math.mod(‹int›, 5)⟩ in let m = ⟨‹small›¦‹int›¦4¦‹str›.length()⟩ in if k ⟨<¦<=¦==¦!=¦>⟩ ⟨m¦‹small›⟩ then ⟨k % m¦m / k¦abs(m - k)¦k ⟨/¦%⟩ ⟨2¦4⟩⟩ else ⟨min¦max¦Math.mod⟩(k ⟨+¦-¦*⟩ ‹small›, ⟨k¦m¦1⟩))
int (let fun turn(left: int, k: int, sum: int) int: if left == 0 then sum else turn(left - 1, k ⟨+¦-¦*¦/¦%⟩ ⟨1¦2¦(-1)¦left⟩, sum + ⟨abs(k)¦k ⟨/¦%⟩ 2¦Math.mod(k, 3)¦min(k, 1)⟩) endfun in turn(4, ‹small›, 0))
int (⟨-¦abs¦Logic.not¦Logic.bit_length⟩(‹int›))
int ⟨Logic.and¦Logic.or¦xor⟩(‹int›, ‹int›)
int Logic.⟨shift_left¦shift_right⟩(‹int›, abs(‹int› % 70))
int ⟨Math.gcd¦Math.mod¦min¦max⟩(‹int›, ‹int›)
int ⟨int¦Math.floor¦Math.ceil¦Math.round⟩(‹double›)
int ⟨Math.isqrt(abs(‹int›))¦Math.power(‹literal›, abs(‹small›))¦‹List<int>›.sum()⟩
int ⟨‹str›¦‹List<A>›¦‹Array<A>›⟩.length()
int ⟨‹Dict<A,B>›.size()¦‹Set<A>›.size()¦‹Chain<A>›.depth()¦‹List<A>›.count(‹fun<A,bool>›)⟩
int ⟨mix(‹int›, ‹int›)¦twice(‹int›)¦third(‹int›)¦Math.mod(‹int›, 7).compare(3)⟩
double ⟨mix(‹double›, ‹double›)¦twice(‹double›)¦third(‹double›)¦mix<double>(‹int›, 1)⟩
Decimal (‹Decimal› ⟨+¦-⟩ ⟨‹Decimal›¦‹Decimal›¦‹literal›⟩)
Decimal ⟨(‹Decimal› * ⟨0.21d¦1_000.5d¦‹literal›⟩)¦(‹literal› ⟨*¦-⟩ ‹Decimal›)¦⟨-¦abs¦twice⟩(‹Decimal›)⟩
Decimal ⟨mix(‹Decimal›, ‹Decimal›)¦‹List<Decimal>›.sum()¦‹Decimal›.round(2)¦‹Decimal›.divide(‹Decimal›, 4).truncate(2)⟩
Fraction ⟨(‹Fraction› ⟨+¦-⟩ ⟨‹Fraction›¦‹literal›⟩)¦(‹Fraction› ⟨*¦/⟩ Fraction.make(‹literal›, 6))⟩
Fraction ⟨⟨-¦abs¦twice¦third⟩(‹Fraction›)¦mix(‹Fraction›, ‹Fraction›)¦‹List<Fraction>›.sum()⟩
double (‹double› ⟨+¦-¦*¦/¦%⟩ ‹double›)
double (‹double› ⟨+¦-¦*¦/⟩ ‹double›)
double ⟨(‹double› + ‹int›)¦(‹int› * ‹double›)¦(‹double› / ‹small›)¦double(‹int›)⟩
double (⟨-¦abs⟩(‹double›))
double ⟨min(‹double›, ‹double›)¦max(‹int›, ‹double›)¦Math.sqrt(abs(‹double›))¦‹List<double>›.sum()⟩
double ⟨Math.sqrt(‹double›)¦Math.⟨sin¦exp¦log¦atan¦tan⟩(‹double›)¦Math.pow(‹double›, ‹small›)¦double(‹int›)¦double(‹small›)⟩
bool (‹A› ⟨==¦!=¦<¦<=¦>¦>=⟩ ‹A›)
bool (‹A› ⟨==¦!=¦<¦<=¦>¦>=⟩ ‹A›)
bool (‹int› ⟨==¦!=¦<¦<=¦>¦>=⟩ ⟨‹int›¦‹literal›¦‹double›⟩)
bool ⟨(‹double› ⟨==¦<¦>=⟩ ‹double›)¦(‹str› ⟨<¦<=¦==¦>⟩ ‹str›)⟩
bool (⟨¦not ⟩‹bool› ⟨and¦or⟩ ‹bool›⟨¦ and ‹bool›¦ or not ‹bool›⟩)
bool ⟨‹str›.⟨contains¦starts_with¦ends_with⟩(‹str›)¦‹str›.⟨is_letter¦is_digit¦is_empty⟩()⟩
bool ⟨‹List<A>›.⟨any¦all⟩(‹fun<A,bool>›)¦‹List<A>›.contains(‹A›)¦‹Set<A>›.has(‹A›)¦‹Dict<A,B>›.has(‹A›)¦‹Option<A>›.is_some()⟩
str (‹str› + ‹str›.take(9))
str (‹str› + ⟨'x'¦'🧸'¦'a rather longer text'⟩)
str ⟨\"${‹A›}-${‹B›}\"¦str(‹A›)¦‹List<A>›.join(‹str›)¦‹str›.replace(‹str›, ‹str›)¦‹str›.repeat(‹small›)⟩.take(60)
str ‹str›.⟨reverse()¦trim()¦slice(‹small›, ‹small›)¦pad_left(‹small›, '·')¦drop(‹small›)¦reverse()¦⟨upper¦lower⟩()⟩
str (let mark = ‹str›.take(3) in ‹str›.⟨chars()¦split(⟨'a'¦‹str›⟩)¦lines()⟩.fold(‹str›, (all, it) => if it ⟨==¦<¦>=⟩ ⟨'a'¦'é'¦''¦mark⟩ then ⟨all¦all + mark¦it⟩ else all + ⟨it¦it.upper()¦it + mark¦str(all.length())⟩)).take(60)
str ⟨‹str›[‹small›]¦Str.from_codes(‹str›.codes())¦Math.fixed(‹double›, ‹small›)¦Math.to_base(‹int›, 16)⟩
Bytes ⟨(‹Bytes› + ‹Bytes›.take(40))¦Bytes.join([‹Bytes›, ‹Bytes›.drop(‹small›)]).take(90)¦‹Bytes›.slice(‹small›, ⟨‹int›¦30⟩)⟩
Bytes (let old = ‹Bytes› + ‹Bytes›.take(70) in let new = old + ‹Bytes›.take(9) in print((old + 'x'.to_bytes(), new)); new.drop(1))
Bytes ⟨Hash.⟨md5¦sha1¦sha256⟩(‹Bytes›)¦Bytes.from_int(‹int› % 32768, 2)¦Bytes.from_base64(‹Bytes›.to_base64()).unwrap()⟩
Bytes (let data = ‹Bytes› in print((data == ‹Bytes›, data < ‹Bytes›, data.starts_with(‹Bytes›.take(1), ‹small›), data.index_of(‹Bytes›.take(2), ‹small›), data.to_text().map(Bytes.from_hex))); data)
Bytes (let data = ‹Bytes› in let level = ‹small› in print((data.get(⟨‹small›¦‹literal›¦‹int›⟩), data.scan(Bytes.flags(byte => byte > level * 50), ‹small›), data.to_int(signed = TRUE), Hash.crc32(Hash.md5(Hash.sha1(Hash.sha256(data)))))); data)
str ⟨twice(‹str›)¦order(‹str›, ‹str›)¦order(‹int›, ‹int›)¦order([‹A›], [‹A›])⟩.take(30)
void ⟨print(‹A›)¦assert(‹bool›)¦assert_eq(‹A›, ‹A›)¦‹List<A>›.each(⟨print¦write⟩)⟩
List<A> ⟨(‹List<A>› + ‹List<A>›)¦‹List<B>›.flat_map(‹fun<B,List<A>>›)⟩.take(7)
List<A> [‹A›, ..‹List<A>›]
List<A> ‹List<A>›.⟨reverse()¦sort()¦drop(‹small›)¦filter(‹fun<A,bool>›)¦sort_by(‹fun<A,B>›)⟩
List<A> ⟨‹List<B>›.map(‹fun<B,A>›)¦‹Array<A>›.to_list().take(7)¦‹Set<A>›.to_list()¦‹Dict<A,B>›.keys()¦List.repeat(‹A›, ‹small›)⟩
List<int> ⟨List.range(‹small›, ‹small›)¦(‹small›..‹small› + 2)¦‹str›.⟨codes¦to_utf8⟩().take(7)⟩
List<str> ‹str›.⟨split(‹str›)¦chars()¦lines()¦words()⟩.take(7)
List<(<A,B>> ⟨‹List<A>›.zip(‹List<B>›)¦‹Dict<A,B>›.entries()⟩
Array<A> ‹Array<A>›.⟨push(‹A›)¦set(0, ‹A›)¦push(‹A›).set(‹small›, ‹A›)⟩
Array<A> ‹Array<A>›.⟨push(‹A›)¦set(0, ‹A›)¦set(1, ‹A›)⟩
Array<A> (let old = ‹Array<A>› in match old.pop() with case Some((item, rest)) then ⟨¦print(old); ⟩rest⟨¦.push(item)¦.push(old[0])⟩ case None then old endmatch)
Array<A> ⟨Array.make(⟨‹small›¦3¦17¦33⟩, ‹A›)¦Array.make(2, ‹A›)¦Array.init(‹small›, ‹fun<int,A>›)¦Array.from(‹List<A>›)⟩
Dict<A,B> ‹Dict<A,B>›.⟨put(‹A›, ‹B›)¦remove(‹A›)¦update(‹A›, ‹B›, ‹fun<B,B>›)⟩
Dict<A,B> ⟨‹Dict<A,B>›.merge(‹Dict<A,B>›)¦‹Dict<A,A>›.map_values(‹fun<A,B>›)¦Dict.from(‹List<A>›.zip(‹List<B>›))⟩
Option<A> ⟨‹Set<A>›.⟨first¦last⟩()¦‹Dict<B,A>›.⟨floor¦ceiling⟩(‹B›).map(entry => match entry with case (_, it) then it endmatch)⟩
Set<A> ‹Set<A>›.⟨add(‹A›)¦remove(‹A›)¦⟨union¦intersection¦difference⟩(‹Set<A>›)⟩
Option<A> ⟨‹List<A>›.⟨first()¦last()¦min()¦get(‹small›)¦find(‹fun<A,bool>›)⟩¦‹Dict<B,A>›.get(‹B›)¦‹Option<B>›.map(‹fun<B,A>›)¦‹Array<A>›.get(‹small›)⟩
Result<A,str> ‹Option<A>›.ok_or(‹str›)
Result<A,str> attempt(‹fun<A>›)
Chain<A> Link(‹A›, ‹Chain<A>›)
int ⟨‹str›.to_int()¦str(‹int›).to_int()¦‹str›.⟨index_of¦last_index_of⟩(‹str›)⟩.unwrap_or(-1)
int (let dice = Random.seeded(‹int›) in dice.⟨next()¦next_int(0, 1 + abs(‹int›))⟩ + dice.state)
double ⟨‹str›¦str(‹double›)⟩.to_double().unwrap_or(0.5)
double (-hide(⟨0.0¦-0.0¦‹double›⟩))
A (let old = Array.make(⟨3¦3¦40⟩, ‹A›) in let new = old.⟨set(1, ‹A›)¦push(‹A›).set(2, ‹A›)⟩ in print((old, new)); new[1])
A (⟨hide(‹literal›) ⟨/¦%⟩ ‹small›¦hide(⟨1e300¦1.0⟩) ⟨* 1e9¦/ 1e-9⟩¦double(hide(‹literal›))¦‹B›⟩; ‹A›)
A ⟨‹List<B>›.fold(‹A›, ‹fun<A,B,A>›)¦‹Option<A>›.unwrap_or(⟨¦default = ⟩‹A›)¦‹Dict<B,A>›.get_or(‹B›, ‹A›)¦ping(3, ‹A›, ‹fun<A,A>›)⟩
A ⟨‹Array<A>›[⟨0¦‹small›⟩]¦‹Option<A>›.unwrap()¦attempt(‹fun<A>›).unwrap_or(‹A›)¦‹Dict<B,A>›[‹B›]¦(if ‹bool› then ‹A› else fail(‹str›))⟩
";

/// What `A` and `B` stand for.
type Choices = [Option<Type>; 2];

fn slot(pattern: &Type) -> Option<usize> {
    ["A", "B"].iter().position(|name| pattern.is(name))
}

fn fits(pattern: &Type, ty: &Type, choices: &mut Choices) -> bool {
    match slot(pattern) {
        Some(slot) => choices[slot].get_or_insert_with(|| ty.clone()) == ty,
        None => {
            pattern.name == ty.name
                && pattern.arguments.iter().zip(&ty.arguments).all(|(pattern, ty)| fits(pattern, ty, choices))
        }
    }
}

impl Generator {
    pub(super) fn library_call(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let rows = FORMS
            .lines()
            .filter_map(|line| line.split_once(' '))
            .filter(|(result, _)| *result == "A" || result.starts_with(&*ty.name));
        let (form, choices) = self.pick_if_any(rows.filter_map(|(result, form)| {
            let mut choices = Choices::default();
            fits(&Type::parse(result), ty, &mut choices).then_some((form, choices))
        }))?;
        self.form(form, choices, depth)
    }

    /// An operator of a class of the program's own.
    pub(super) fn operator(&mut self, ty: &Type, depth: usize) -> Option<Node> {
        let (_, form) = self.pick_if_any(self.operators.clone().into_iter().filter(|(result, _)| result == ty))?;
        self.afford(5)?;
        self.form(&form, [Some(ty.clone()), None], depth)
    }

    /// Nothing, if it would print where that is not allowed.
    pub(super) fn form(&mut self, form: &str, mut choices: Choices, depth: usize) -> Option<Node> {
        let form = Some(self.choose_alternatives(form))
            .filter(|form| !self.is_pure || !(form.contains("print") || form.contains("write")))?;
        let mut parts = Vec::new();
        for (index, piece) in form.split(['‹', '›']).enumerate() {
            parts.push(match piece {
                _ if index % 2 == 0 => piece.into(),
                "small" if self.chance(60) => format!("({})", self.rng.i8(-1..5)).into(),
                "small" => group!["(", self.value(&Type::parse("int"), depth), " % 5)"],
                "literal" => self.literal(&Type::parse("int"), 0),
                _ => match self.filled(&Type::parse(piece), &mut choices) {
                    ty if ty.is("fun") && self.chance(80) => self.lambda(&ty, depth.max(1)),
                    ty => self.value(&ty, depth),
                },
            });
        }
        Some(parts.into())
    }

    /// The innermost choice is made first.
    pub(super) fn choose_alternatives(&mut self, form: &str) -> String {
        let mut form = form.to_owned();
        while let Some((before, rest)) = form.rsplit_once('⟨')
            && let Some((alternatives, after)) = rest.split_once('⟩')
        {
            form = format!("{before}{}{after}", self.pick(&alternatives.split('¦').collect::<Vec<_>>()));
        }
        form
    }

    fn filled(&mut self, pattern: &Type, choices: &mut Choices) -> Type {
        match slot(pattern) {
            Some(slot) => choices[slot].get_or_insert_with(|| self.any_type()).clone(),
            None => Type::new(
                &pattern.name,
                pattern.arguments.iter().map(|part| self.filled(part, choices)).collect::<Vec<_>>(),
            ),
        }
    }
}
