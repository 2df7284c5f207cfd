//! Holds `Regex` to the `regex` crate on seeded patterns, and the compiler's warning to `Regex.compile`.

use super::references::{Case, answers, assert_agrees};
use crate::{Finish, Folder};
use fastrand::Rng;

const MATCHES: &str = include_str!("../references/matches.ted");
const ATOMS: &str = r"a a a b b c é € 🧸 1 \n \. \x41 \x{e9} . . [ab] [^a] [a-cé] [^\n€] [\d_] [^\s] [[:upper:]] \d \w \W \s \S
    \pL \p{Greek} \P{Ll} σ k";
const ASSERTIONS: &str = r"^ $ \A \z \b \B";
const COUNTS: &str = "* * + + ? *? +? ?? {2} {0} {0,2} {1,3}? {2,}";
const GROUPS: &str = "( ( ( (?: (?: (?i: (?s: (?m: (?U: (?im-s:";

fn pick(words: &'static str, random: &mut Rng) -> &'static str {
    random.choice(words.split_whitespace().collect::<Vec<_>>()).expect("there are words")
}

fn pattern(depth: u32, random: &mut Rng) -> String {
    let part = |random: &mut Rng| {
        let atom = match random.u32(..10) {
            0 => return pick(ASSERTIONS, random).into(),
            1..4 if depth > 0 => format!("{}{})", pick(GROUPS, random), pattern(depth - 1, random)),
            _ => pick(ATOMS, random).into(),
        };
        if random.u32(..5) < 2 { atom + pick(COUNTS, random) } else { atom }
    };
    let options = (0..random.usize(1..5).saturating_sub(2) + 1).collect::<Vec<_>>();
    let options = options.iter().map(|_| (0..random.usize(..4)).map(|_| part(random)).collect::<String>());
    options.collect::<Vec<_>>().join("|")
}

fn text(letters: &str, length: usize, random: &mut Rng) -> String {
    let letters: Vec<char> = letters.chars().collect();
    (0..length).map(|_| letters[random.usize(..letters.len())]).collect()
}

/// What the crate finds. Its short classes and its word edges are Unicode's, so it is given the ASCII ones.
fn case(pattern: &str, texts: &[String]) -> Case {
    let ascii =
        [("d", "[0-9]"), ("w", "[[:word:]]"), ("W", "[[:^word:]]"), ("s", "[[:space:]]"), ("S", "[[:^space:]]")];
    let ascii = ascii.into_iter().chain([("b", r"(?-u:\b)"), ("B", r"(?-u:\B)")]);
    let theirs = ascii.fold(pattern.to_owned(), |text, (letter, class)| text.replace(&format!("\\{letter}"), class));
    let regex = regex::Regex::new(&theirs).expect("the pattern is sound");
    let groups = pattern.matches('(').count() - pattern.matches("(?").count();
    let describe = |text: &String| {
        let position = |at: usize| text[..at].chars().count();
        let all = regex.captures_iter(text).map(|found| {
            let (whole, group) = (found.get_match(), |n| found.get(n).map_or("~", |it| it.as_str()));
            let texts: String = (0..=groups).map(|n| format!("<{}>", group(n))).collect();
            format!("{}-{}{texts}", position(whole.start()), position(whole.end()))
        });
        let (all, pieces): (Vec<_>, Vec<_>) = (all.collect(), regex.split(text).collect());
        format!("{};{};{}", all.join(" "), pieces.join("/"), regex.replace_all(text, "[$0]"))
    };
    let line = |fields: &[String]| fields.join("\t").replace('\n', "¶");
    (format!("{pattern}\t{}", line(texts)), line(&texts.iter().map(describe).collect::<Vec<_>>()))
}

#[test]
fn matches_are_those_of_the_regex_crate() {
    let mut random = Rng::with_seed(1);
    let cases = (0..1200).map(|_| {
        let letters = ["ab", "aabc \n", "abAB1_ .é€", "aéÉ€🧸σςΣkK\n"];
        let texts = letters.map(|letters| text(letters, random.usize(..12), &mut random));
        case(&pattern(3, &mut random), &texts)
    });
    assert_agrees(MATCHES, &cases.collect::<Vec<_>>());
}

/// These outgrow the states made in advance, and the room for more; read far beyond their matches; or run the
/// backtracker out of steps.
#[test]
fn long_texts_and_large_automata_match_as_in_the_crate() {
    let mut random = Rng::with_seed(2);
    let mut cases = vec![case("a[ab]{16}c", &[text("ab", 16_000, &mut random) + "abbbbbbbbbbbbbbbbc"])];
    for pattern in [
        "([ab]*)a([ab]{12})",
        "[ab]{12}a[ab]*",
        "(.*)c|a",
        "(?:..)*c|(?:...)*€|b?",
        r"[^c]*c\b|\B",
        "(a|b|ab|é)*(a*)*b",
        "(.*)(.*)(.*)a(.{9})b",
    ] {
        let mut long = |letters| text(letters, 150, &mut random);
        cases.push(case(pattern, &[long("ab"), long("abé") + "c" + &long("ab"), long("aab") + "€" + &long("aé")]));
    }
    assert_agrees(MATCHES, &cases);
}

#[test]
fn the_compiler_warns_of_just_the_mangled_patterns_that_are_refused() {
    let pieces = r"( ) [ ] [^ { } {1001} {3,2} , * + ? | \ - ^ : (? (?i) (?-) (?<n> (?P<n> (?<1 (?= (?<! \Q \E \p \p{ \p{^L}
        \x \x{ \x{110000} \1 \08 \17 \C \é [:alpha:] [:^x:] [: z-a 0";
    let mut random = Rng::with_seed(3);
    let mangled = (0..1500).map(|_| {
        let mut characters: Vec<char> = pattern(1, &mut random).chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..=characters.len());
            let end = characters.len().min(at + random.usize(..2));
            characters.splice(at..end, pick(pieces, &mut random).chars());
        }
        String::from_iter(characters)
    });
    let nested = [250, 251].map(|depth| "(".repeat(depth) + &")".repeat(depth));
    let patterns: Vec<String> = mangled.chain(nested).collect();
    let refusals = answers(MATCHES, patterns.iter(), "vm");
    let refused: Vec<_> = patterns.iter().zip(&refusals).filter(|(_, why)| !why.is_empty()).collect();
    assert!((300..1200).contains(&refused.len()), "{} are refused", refused.len());

    for (patterns, refusals) in patterns.chunks(20).zip(refusals.chunks(20)) {
        let calls: String = patterns.iter().map(|it| format!("print(Regex.compile(r'{it}'));\n")).collect();
        let run = Folder::with(&format!("import Regex;\n{calls}")).ted("check main.ted").finish();
        let warnings: Vec<_> = run.errors.lines().filter_map(|line| line.strip_prefix("warning: ")).collect();
        assert_eq!(warnings, refusals.iter().filter(|why| !why.is_empty()).collect::<Vec<_>>(), "{calls}");
    }
}
