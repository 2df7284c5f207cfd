//! Programs that go beyond a limit of some host, and must work on every backend all the same. Their numbers
//! start from the count of arguments, 0, which no optimiser can know.

use libtest_mimic::{Arguments, Failed, Trial};
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

const START: &str = "let z = args().length() in\n";

/// A program and its output.
type Case = (String, String);

fn each<T: Display>(range: Range<usize>, separator: &str, item: impl Fn(usize) -> T) -> String {
    range.map(|i| item(i).to_string()).collect::<Vec<_>>().join(separator)
}

fn sum_below(n: usize) -> usize {
    (0..n).sum()
}

/// More than 64 KB of code in a method, in the body of a loop that has to run in constant space.
fn long_loop() -> Case {
    let steps = each(0..3000, "\n", |i| format!("let total = total + {i} in"));
    let source = format!(
        "fun turn(left: int, total: int) int:
            if left == 0 then total else if left > 3 then turn(left - 1, total) else {steps} turn(left - 1, total)
        endfun
        {START} print(turn(20_000_000, z))"
    );
    (source, format!("{}\n", 3 * sum_below(3000)))
}

/// Jumps of more than 32 KB, all to one join, past values that stay alive.
fn long_choice() -> Case {
    let kept = each(0..40, "\n", |i| format!("let k{i} = x + {i} in"));
    let choices = each(0..1500, "\n", |i| format!("if x == {i} then {} else", 2 * i));
    let total = each(0..40, " + ", |i| format!("k{i}"));
    let source = format!(
        "fun pick(x: int) int: {kept} let picked = ({choices} -1) in picked + {total} endfun
        {START} print([z, 700, 1499, 1500].map(pick))"
    );
    let wanted = [(0, 0), (700, 1400), (1499, 2998), (1500, -1)].map(|(x, picked)| picked + 40 * x + 780);
    (source, format!("{wanted:?}\n"))
}

/// More values alive than the BEAM has registers, of several types.
fn many_values() -> Case {
    let values =
        each(0..600, "\n", |i| format!("let n{i} = z + {i} in let s{i} = str(n{i}) in let d{i} = n{i} + 0.5 in"));
    let uses = each(0..600, ";\n", |i| format!("print((n{0}, s{0}, d{0}))", 599 - i));
    (format!("{START}{values}\n{uses}"), each(0..600, "", |i| format!("({0}, '{0}', {0}.5)\n", 599 - i)))
}

/// More than 255 parameters, arguments of a closure, and captures.
fn wide_calls() -> Case {
    let parameters = each(0..280, ", ", |i| format!("p{i}: int"));
    let weighted = each(0..280, " + ", |i| format!("{i} * p{i}"));
    let arguments = each(0..280, ", ", |i| format!("z + {i}"));
    let source = format!(
        "fun weigh({parameters}) fun(int) int: fun(more): more + {weighted} endfun endfun
        {START} print(weigh({arguments})(1)); print([weigh].map(fun(f): f({arguments})(2) endfun))"
    );
    let squares: usize = (0..280).map(|i| i * i).sum();
    (source, format!("{}\n[{}]\n", squares + 1, squares + 2))
}

/// More fields than a constructor has arguments, in a parent and again in its child.
fn wide_classes() -> Case {
    let fields = |range| each(range, "\n", |i| format!("let f{i} = {i} in"));
    let source = format!(
        "Class Base as {} endclass
        Class Child extends Base as {} endclass
        {START} let a = Child() in let b = a in
        b.f100 = z - 1; b.f500 = z - 2;
        print((a.f100, a.f500, b.f99, b.f100, b.f500, b.f539, a == b))",
        fields(0..270),
        fields(270..540),
    );
    (source, "(100, 500, 99, -1, -2, 539, FALSE)\n".into())
}

/// A hierarchy that gathers as many fields, one on each level.
fn deep_hierarchy() -> Case {
    let classes = each(1..100, "\n", |i| format!("Class C{i} extends C{} as let f{i} = {i} in endclass", i - 1));
    let source = format!(
        "Class C0 as let f0 = 0 in endclass\n{classes}\n{START} let c = C99() in c.f98 = z; print((c.f97, c.f98, c.f99))"
    );
    (source, "(97, 0, 99)\n".into())
}

/// A pattern that names more elements than any host has registers.
fn long_pattern() -> Case {
    let names = each(0..1200, ", ", |i| format!("e{i}"));
    let source = format!(
        "{START} match List.range(z, 1200) with case [{names}] then print((e1, e1199)) case _ then NULL endmatch"
    );
    (source, "(1, 1199)\n".into())
}

/// A switch with more arms than fit in one function.
fn many_variants() -> Case {
    let variant = |i: usize, field: &str| if i.is_multiple_of(3) { format!("V{i}({field})") } else { format!("V{i}") };
    let source = format!(
        "Enum Big as {} endenum
        fun rank(value: Big) int: match value with {} endmatch endfun
        {START} print([{}].map(rank).sum())",
        each(0..700, " ", |i| variant(i, "x: int")),
        each(0..700, "\n", |i| format!("case {} then {i}", variant(i, "_"))),
        each(0..700, ", ", |i| variant(i, "z")),
    );
    (source, format!("{}\n", sum_below(700)))
}

/// More constants than a class file's pool holds: a string takes two entries, and so does a long.
fn many_constants() -> Case {
    let words = each(0..20_000, ",\n", |i| format!("'w{i}'"));
    let numbers = each(0..20_000, ",\n", |i| 5_000_000_000 + i);
    let source = format!("print([{words}].join('').length()); print([{numbers}].sum())");
    let length: usize = (0..20_000).map(|i: usize| 1 + i.to_string().len()).sum();
    (source, format!("{length}\n{}\n", 5_000_000_000 * 20_000 + sum_below(20_000)))
}

/// Literals beyond the 65,535 bytes of a string constant, and a name beyond the 255 characters of an atom.
fn long_literals() -> Case {
    let (text, digits, name) = ("\u{1F9F8}ñ".repeat(30_000), "123456789".repeat(9000), "n".repeat(70_000));
    let source = format!("fun {name}(x: int) int: x + {digits} endfun\n{START} print('{text}'); print({name}(z))");
    (source, format!("{text}\n{digits}\n"))
}

/// A ring of tail calls with too many members to share a method.
fn long_ring() -> Case {
    let member = |i| format!("fun r{i}(n: int) int: if n == 0 then {i} else r{}(n - 1) endfun", (i + 1) % 300);
    (format!("{}\n{START} print(r0(z + 30_000_007))", each(0..300, "\n", member)), "7\n".into())
}

fn check((source, wanted): Case, target: &str) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("large.ted"), source)?;
    let got = duct::cmd!(env!("CARGO_BIN_EXE_ted"), "run", "-t", target, "large.ted")
        .dir(folder.path())
        .env("TED_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"))
        .stdout_capture()
        .stderr_capture()
        .unchecked()
        .run()?;
    if got.status.success() && got.stdout == wanted.as_bytes() {
        return Ok(());
    }
    let [output, errors] = [got.stdout, got.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Err(format!("{}\nwanted {wanted:.200}\n   got {output:.200}\n{errors:.2000}", got.status).into())
}

fn main() -> std::process::ExitCode {
    macro_rules! cases {
        ($($case:ident)*) => { [$((stringify!($case), $case as fn() -> Case)),*] };
    }
    let cases = cases! {
        long_loop long_choice many_values wide_calls wide_classes deep_hierarchy many_variants many_constants
        long_literals long_ring long_pattern
    };
    let trials = cases.into_iter().flat_map(|(name, case)| {
        ["vm", "jvm", "beam"].map(|target| Trial::test(format!("{target}::{name}"), move || check(case(), target)))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}
