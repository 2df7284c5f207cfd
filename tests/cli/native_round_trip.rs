//! Generates type declarations, and a value of each of many types, written apart in TedLang, Java, Erlang and Elixir.
//! Each host must get that value from the library, and the library from it. `TED_SEED` picks other types.

use super::host_code::tool;
use crate::*;
use fastrand::Rng;

const DECLARATIONS: usize = 14;
const SAMPLES: usize = 60;
/// More than a backend passes to one function.
const WIDE: usize = 70;

#[derive(Clone, PartialEq)]
enum Type {
    Scalar(&'static str),
    /// `List`, `Array`, `Set`, `Option`, `Dict`, `Result`, `Pair` or a tuple, whose name is empty.
    Applied(&'static str, Vec<Type>),
    Declared(usize),
}

enum Declaration {
    Class(Vec<Type>),
    Enum(Vec<Vec<Type>>),
}

/// In TedLang, Java, Erlang and Elixir.
type Texts = [String; 4];

fn texts(all: [&str; 4]) -> Texts {
    all.map(String::from)
}

/// Puts the parts, with commas between them, at the `@` of each pattern.
fn wrapped(patterns: [&str; 4], parts: &[Texts]) -> Texts {
    std::array::from_fn(|at| patterns[at].replace('@', &Vec::from_iter(parts.iter().map(|it| &*it[at])).join(", ")))
}

struct Generator {
    random: Rng,
    declarations: Vec<Declaration>,
}

impl Generator {
    fn scalar(&mut self) -> Type {
        Type::Scalar(
            self.random
                .choice(["int", "double", "bool", "str", "atom", "Decimal", "Date", "Instant", "Uuid"])
                .expect("a choice"),
        )
    }

    fn ty(&mut self, depth: usize) -> Type {
        let inner = |this: &mut Self, count| Vec::from_iter((0..count).map(|_| this.ty(depth - 1)));
        match self.random.usize(..if depth == 0 { 4 } else { 12 }) {
            0 | 1 if !self.declarations.is_empty() => Type::Declared(self.random.usize(..self.declarations.len())),
            0..4 => self.scalar(),
            4 => Type::Applied(self.random.choice(["List", "Array"]).expect("a choice"), inner(self, 1)),
            5 => Type::Applied("Set", inner(self, 1)),
            6 | 7 => Type::Applied("Option", inner(self, 1)),
            8 => Type::Applied("Dict", inner(self, 2)),
            9 => Type::Applied("Result", inner(self, 2)),
            10 => Type::Applied("Pair", inner(self, 1)),
            _ => {
                let width = self.random.usize(2..4);
                Type::Applied("", inner(self, width))
            }
        }
    }

    fn fields(&mut self, most: usize) -> Vec<Type> {
        Vec::from_iter((0..self.random.usize(..=most)).map(|_| self.ty(2)))
    }

    /// Gives its source.
    fn declare(&mut self) -> String {
        let number = self.declarations.len();
        let declaration = match self.random.usize(..5) {
            _ if number == DECLARATIONS - 1 => Declaration::Class(Vec::from_iter((0..WIDE).map(|_| self.scalar()))),
            0 => Declaration::Enum(vec![Vec::new(); self.random.usize(1..4)]),
            1 | 2 => Declaration::Enum(Vec::from_iter((0..self.random.usize(1..4)).map(|_| self.fields(2)))),
            _ => Declaration::Class(self.fields(3)),
        };
        let each = |fields: &[Type], pattern: &str| {
            Vec::from_iter(
                fields.iter().enumerate().map(|(at, ty)| pattern.replace('@', &format!("f{at}: {}", spelling(ty)))),
            )
        };
        let text = match &declaration {
            Declaration::Class(fields) => {
                format!("Class T{number} as {} endclass\n", each(fields, "let @ in").join(" "))
            }
            Declaration::Enum(variants) => {
                let variant = |(at, fields): (usize, &Vec<Type>)| {
                    format!("V{at}({})", each(fields, "@").join(", ")).replace("()", "")
                };
                format!(
                    "Enum T{number} as {} endenum\n",
                    Vec::from_iter(variants.iter().enumerate().map(variant)).join(" ")
                )
            }
        };
        self.declarations.push(declaration);
        text
    }

    fn scalar_value(&mut self, name: &str) -> Texts {
        let choices: &[[&str; 4]] = match name {
            "int" => &[
                ["0", "0L", "0", "0"],
                ["-9223372036854775808", "Long.MIN_VALUE", "-9223372036854775808", "-9223372036854775808"],
                ["1152921504606846976", "1152921504606846976L", "1152921504606846976", "1152921504606846976"],
            ],
            "double" => &[["-1.5"; 4], ["1.0e300"; 4]],
            "bool" => &[["TRUE", "true", "true", "true"], ["FALSE", "false", "false", "false"]],
            "str" => &[
                ["''", "\"\"", "<<>>", "\"\""],
                [
                    r"'a\u{f1}o \u{1F9F8}'",
                    r#""a\u00f1o \ud83e\uddf8""#,
                    r#"<<"a\x{f1}o \x{1F9F8}"/utf8>>"#,
                    r#""a\u00f1o \u{1F9F8}""#,
                ],
            ],
            "atom" => &[[":nil", "\"nil\"", "nil", "nil"], [":undefined", "\"undefined\"", "undefined", ":undefined"]],
            "Decimal" => &[
                [
                    "-0.05d",
                    "new BigDecimal(\"-0.05\")",
                    "{-5, 2}",
                    "%{__struct__: Decimal, sign: -1, coef: 5, exp: -2}",
                ],
                [
                    "1234567890123456789012.5d",
                    "new BigDecimal(\"1234567890123456789012.5\")",
                    "{12345678901234567890125, 1}",
                    "%{__struct__: Decimal, sign: 1, coef: 12345678901234567890125, exp: -1}",
                ],
            ],
            "Date" => &[
                ["Date.make(1, 1, 1).unwrap()", "LocalDate.of(1, 1, 1)", "{1, 1, 1}", "~D[0001-01-01]"],
                ["Date.make(9999, 12, 31).unwrap()", "LocalDate.of(9999, 12, 31)", "{9999, 12, 31}", "~D[9999-12-31]"],
            ],
            "Instant" => &[[
                "Instant.from_microseconds(-1)",
                "Instant.parse(\"1969-12-31T23:59:59.999999Z\")",
                "-1",
                "~U[1969-12-31 23:59:59.999999Z]",
            ]],
            _ => {
                return wrapped(
                    ["Uuid.dns", "UUID.fromString(@)", "<<@>>", "@"],
                    &[texts(["\"6ba7b810-9dad-11d1-80b4-00c04fd430c8\""; 4])],
                );
            }
        };
        texts(*self.random.choice(choices).expect("a choice"))
    }

    fn values(&mut self, types: &[Type]) -> Vec<Texts> {
        types.iter().map(|ty| self.value(ty)).collect()
    }

    fn option(&mut self, payload: &Type, is_tagged: bool) -> Texts {
        let is_tagged = is_tagged || matches!(payload, Type::Applied("Option", _) | Type::Scalar("atom"));
        match (self.random.usize(..3), is_tagged) {
            (0, _) => texts(["None", "Optional.empty()", "undefined", "nil"]),
            (_, true) => wrapped(["Some(@)", "Optional.of(@)", "{some, @}", "{:some, @}"], &[self.value(payload)]),
            (_, false) => wrapped(["Some(@)", "Optional.of(@)", "@", "@"], &[self.value(payload)]),
        }
    }

    fn object(&self, name: &str, generics: &str, fields: &[Texts]) -> Texts {
        let field = |(at, it): (usize, &Texts)| {
            wrapped(["@", "@", &format!("f{at} => @"), &format!("f{at}: @")], std::slice::from_ref(it))
        };
        let patterns =
            [&*format!("{name}(@)"), &format!("new {name}{generics}(@)"), "#{@}", &format!("%Main.{name}{{@}}")];
        wrapped(patterns, &Vec::from_iter(fields.iter().enumerate().map(field)))
    }

    fn value(&mut self, ty: &Type) -> Texts {
        let (name, parts) = match ty {
            Type::Scalar(name) => return self.scalar_value(name),
            &Type::Declared(number) => return self.declared_value(number),
            Type::Applied(name, parts) => (*name, parts),
        };
        // More items could be equal as keys.
        let count = self.random.usize(..if matches!(name, "Set" | "Dict") { 2 } else { 3 });
        let items = vec![parts[0].clone(); count];
        match name {
            "List" => wrapped(["[@]", "List.of(@)", "[@]", "[@]"], &self.values(&items)),
            "Array" => wrapped(["Array.from([@])", "List.of(@)", "[@]", "[@]"], &self.values(&items)),
            "Set" => wrapped(["Set.from([@])", "Set.of(@)", "[@]", "MapSet.new([@])"], &self.values(&items)),
            "Dict" if count == 0 => texts(["{}", "Map.of()", "#{}", "%{}"]),
            "Dict" => wrapped(
                ["Dict.from([(@)])", "Map.of(@)", "maps:from_list([{@}])", "Map.new([{@}])"],
                &self.values(parts),
            ),
            "Option" => self.option(&parts[0], false),
            "Result" if count == 0 => {
                wrapped(["Err(@)", "new Result.Err<>(@)", "{error, @}", "{:error, @}"], &self.values(&parts[1..]))
            }
            "Result" => wrapped(["Ok(@)", "new Result.Ok<>(@)", "{ok, @}", "{:ok, @}"], &self.values(&parts[..1])),
            "Pair" => {
                let fields = [self.value(&parts[0]), self.option(&parts[0], true)];
                self.object("Pair", "<>", &fields)
            }
            _ => wrapped(["(@)", &format!("new Tuple{}<>(@)", parts.len()), "{@}", "{@}"], &self.values(parts)),
        }
    }

    fn declared_value(&mut self, number: usize) -> Texts {
        let (at, fields, is_plain) = match &self.declarations[number] {
            Declaration::Class(fields) => {
                let fields = self.values(&fields.clone());
                return self.object(&format!("T{number}"), "", &fields);
            }
            Declaration::Enum(variants) => {
                let at = self.random.usize(..variants.len());
                (at, variants[at].clone(), variants.iter().all(Vec::is_empty))
            }
        };
        let (name, fields) = (format!("T{number}.V{at}"), self.values(&fields));
        let java = if is_plain { name.clone() } else { format!("new {name}(@)") };
        match fields.is_empty() {
            true => wrapped([&name, &java, &format!("v{at}"), &format!(":v{at}")], &[]),
            false => {
                wrapped([&format!("{name}(@)"), &java, &format!("{{v{at}, @}}"), &format!("{{:v{at}, @}}")], &fields)
            }
        }
    }
}

fn spelling(ty: &Type) -> String {
    let all = |parts: &[Type]| Vec::from_iter(parts.iter().map(spelling)).join(", ");
    match ty {
        Type::Scalar(name @ ("Date" | "Instant" | "Uuid")) => format!("{name}.{name}"),
        Type::Scalar(name) => (*name).into(),
        Type::Declared(number) => format!("T{number}"),
        Type::Applied("", parts) => format!("({})", all(parts)),
        Type::Applied(name, parts) => format!("{name}<{}>", all(parts)),
    }
}

#[test]
fn generated_values_cross_and_come_back() {
    let seed = std::env::var("TED_SEED").map_or(1, |seed| seed.parse().expect("the seed is a number"));
    let mut generator = Generator { random: Rng::with_seed(seed), declarations: Vec::new() };
    let mut source =
        "import Date; import Instant; import Uuid;\nClass Pair<T> as let f0: T in let f1: Option<T> in endclass\n"
            .to_owned();
    source.extend((0..DECLARATIONS).map(|_| generator.declare()));
    let [mut java, mut erlang, mut elixir] = [const { String::new() }; 3];
    for n in 0..SAMPLES {
        let ty = if n < DECLARATIONS { Type::Declared(n) } else { generator.ty(3) };
        let ([ted, in_java, in_erlang, in_elixir], ty) = (generator.value(&ty), spelling(&ty));
        source += &format!(
            "fun sample{n}() {ty}: {ted} endfun\nfun matches{n}(value: {ty}) bool: value == sample{n}() endfun\n"
        );
        source += &format!("fun echo{n}(value: {ty}) {ty}: value endfun\n");
        java +=
            &format!("check({n}, {in_java}, Main.sample{n}(), Main.echo{n}({in_java}), Main.matches{n}({in_java}));\n");
        erlang += &format!(
            "V{n} = {in_erlang}, {{V{n}, V{n}, true}} = {{main:sample{n}(), main:echo{n}(V{n}), main:matches{n}(V{n})}},\n"
        );
        elixir +=
            &format!("v = {in_elixir}\n{{^v, ^v, true}} = {{Main.sample{n}(), Main.echo{n}(v), Main.matches{n}(v)}}\n");
    }
    let folder = Folder::with(&source);
    for target in ["jvm", "beam"] {
        let built = folder.ted(&format!("build --lib --api native -t {target} -o . main.ted")).finish();
        assert_eq!((built.status, &*built.errors), (Some(0), ""), "seed {seed}:\n{source}");
    }
    let check = "static void check(int n, Object wanted, Object sample, Object echo, boolean matches) {
        if (!wanted.equals(sample) || !wanted.equals(echo) || !matches) throw new AssertionError(n + \": \" + sample + \" \" + echo); }";
    let imports = "import java.math.*; import java.time.*; import java.util.*; import main.*;";
    folder.write(
        "Client.java",
        format!("{imports}\nclass Client {{ public static void main(String[] words) {{\n{java}}}\n{check} }}"),
    );
    folder.write("client.escript", format!("#!\n%%! -pa ebin\nmain(_) ->\n{erlang}ok.\n"));
    folder.write("client.exs", elixir);
    for line in ["java -cp main.jar Client.java", "escript client.escript", "elixir -pa ebin client.exs"] {
        assert_eq!(tool(&folder, line), ended(0, "", ""), "seed {seed}, `{line}`:\n{source}");
    }
}
