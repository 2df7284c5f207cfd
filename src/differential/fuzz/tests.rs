use super::*;
use crate::backend::Refusal;
use crate::ir::{Effect, Expression, Limits, Primitive};
use std::collections::HashSet;

/// The VM, but for subtracting the wrong way round.
struct Backwards;

impl Backend for Backwards {
    fn limits(&self) -> Limits {
        Target::Vm.host().backend().limits()
    }

    fn emit(&self, program: &Program) -> Result<Vec<Unit>, Refusal> {
        let mut program = program.clone();
        for function in program.functions.iter_mut().filter(|function| function.origin.is_some()) {
            function.body.each_definition_mut(&mut |_, value| {
                if let Expression::Primitive { primitive: Primitive::DoubleSubtract, arguments } = value {
                    arguments.swap(0, 1);
                }
            });
        }
        Target::Vm.host().backend().emit(&program)
    }

    fn listing(&self, program: &Program) -> Result<String, Refusal> {
        Target::Vm.host().backend().listing(program)
    }
}

#[test]
fn a_wrong_backend_is_found_and_the_program_is_shrunk() {
    let cache = Cache::open();
    let mut fuzzer = Fuzzer { cache: &cache, backends: vec![(Target::Vm, &Backwards, None)] };
    let found =
        driver::on_big_stack(|| (0..500).find_map(|seed| Some((seed, fuzzer.try_seed(seed).expect("the VM runs")?))));
    let (seed, finding) = found.expect("500 programs find it");
    assert_eq!(finding.fault.kind, "vm differs");
    assert!(driver::on_big_stack(|| fuzzer.examine(&finding.shrunk, None)).is_ok_and(|fault| fault.is_some()));
    assert!(finding.shrunk.len() * 3 < source(seed).len(), "{}", finding.shrunk);
}

#[test]
fn the_programs_reach_every_pure_primitive() {
    let is_wanted = |primitive: &Primitive| {
        matches!(primitive.signature().effect, Effect::Pure | Effect::Fails)
            && !matches!(primitive, Primitive::CellSame | Primitive::MailboxCompare)
            // Only stored bytecode has these.
            && !matches!(primitive, Primitive::StrPrefix | Primitive::SearchIsCheap)
            // Only the optimiser makes these.
            && !matches!(primitive, Primitive::StrConcatThree | Primitive::StrConcatFour)
            && !matches!(primitive, Primitive::StrAppendCode | Primitive::BytesPieceEnd)
            // The hosts share its code with `BytesToInt`, or have it built in.
            && *primitive != Primitive::StrToInt
    };
    let mut unseen: HashSet<Primitive> = Primitive::ALL.iter().copied().filter(is_wanted).collect();
    for seed in 0..1000 {
        if unseen.is_empty() {
            break;
        }
        for function in &driver::on_big_stack(|| compile(&source(seed))).expect("it is well typed").functions {
            function.body.each_expression(&mut |value| {
                if let Expression::Primitive { primitive, .. } = value {
                    unseen.remove(primitive);
                }
            });
        }
    }
    assert_eq!(unseen, HashSet::new());
}

/// Cuts, repeats or swaps lines, or ends the text anywhere.
fn damage(text: &str, rng: &mut fastrand::Rng) -> String {
    let mut lines: Vec<&str> = text.split_inclusive(if rng.bool() { '\n' } else { ' ' }).collect();
    for _ in 0..rng.usize(1..3) {
        let (first, second) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
        match rng.u8(..7) {
            0 | 1 => lines[first] = "",
            2 | 3 => lines.insert(first, lines[second]),
            4 | 5 => lines.swap(first, second),
            _ => lines.truncate(first + 1),
        }
    }
    lines.concat()
}

#[test]
fn damaged_source_is_compiled_or_refused_at_a_place() {
    let mut rng = fastrand::Rng::with_seed(1);
    let count = std::env::var("TED_DAMAGED").ok().and_then(|count| count.parse().ok()).unwrap_or(400);
    for seed in 0..count {
        let text = damage(&source(seed), &mut rng);
        let outcome = driver::on_big_stack(|| guarded("a test", None, || compile(&text)));
        assert!(
            outcome.as_ref().err().is_none_or(|fault| fault.details.contains("fuzz.ted:")),
            "{:?}\n{text}",
            outcome.err()
        );
    }
}

/// Comments go after any space outside a string, but not between an `else` and its `if`, which share a line.
fn with_comments(plain: &str, rng: &mut fastrand::Rng) -> String {
    let (mut text, mut quote, mut is_raw, mut is_escaped) = (String::new(), None, false, false);
    let mut open_insertions = 0;
    for (at, c) in plain.char_indices() {
        text.push(c);
        match (quote, c) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = !is_raw,
            (Some('"'), '{') if !is_raw => (quote, open_insertions) = (None, open_insertions + 1),
            (Some(open), _) => quote = (c != open).then_some(open),
            (None, '\'' | '"') => (quote, is_raw) = (Some(c), plain[..at].ends_with('r')),
            (None, ' ') if open_insertions == 0 && !text.ends_with("else ") && rng.u8(..25) == 0 => {
                text += if rng.bool() { "// note\n" } else { "\n\n// note\n" }
            }
            (None, '}') if plain[at + 1..].starts_with(['"']) || plain[at + 1..].starts_with("-${") => {
                (quote, is_raw, open_insertions) = (Some('"'), false, open_insertions - 1)
            }
            _ => {}
        }
    }
    text
}

#[test]
fn the_programs_use_every_form_of_the_language() {
    let all: String = (0..300).map(source).collect();
    let forms = "var w| += | -= | *= | /= |][|] = |].a|else if|endif;|for (|0..|while TRUE|break|continue|return |return endif|)?|\
                 ) => |same<|r'|r\"|d * |Interface I|<U> extends|var fun|: Self|Extend int|Extend List<|<T: I|\
                 Multiply<|Ordered, Show as|super.m";
    assert_eq!(forms.split('|').filter(|form| !all.contains(form)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn formatting_keeps_the_meaning_and_the_comments_and_is_idempotent() {
    let format = |text: &str| {
        let mut sources = Sources::default();
        frontend::ted::editor::format(sources.add("fuzz.ted".as_ref(), text), &sources).expect("it parses")
    };
    let meaning = |text: &str| {
        let listing = compile(text).expect("it compiles").to_string();
        listing.split("fuzz.ted:").map(|piece| piece.trim_start_matches(char::is_numeric)).collect::<String>()
    };
    let mut rng = fastrand::Rng::with_seed(2);
    driver::on_big_stack(|| {
        for seed in 0..60 {
            let text = with_comments(&source(seed), &mut rng);
            let comments = text.matches("// note").count();
            let formatted = format(&text);
            assert_eq!(formatted.matches("// note").count(), comments, "seed {seed}");
            assert!(meaning(&formatted) == meaning(&text), "seed {seed}\n{formatted}");
            assert_eq!(format(&formatted), formatted, "seed {seed}");
        }
    });
}
