//! Gives `Json` and `Csv` seeded texts, whole and mangled. `serde_json` is the judge of what is JSON.

use crate::cli::bytes::{drawn, edited, hex};
use crate::*;
use fastrand::Rng;
use serde_json::{Value, json};

const COUNT: usize = 600;
const TEXT: &str = "ab 7,;\"\\/\n\r\t\u{1}ñ🧸";
/// What a mangled text gains.
const STRAYS: &str = "{}[]\",:;\\ \n\r-+.0e1utn\0ñ";

fn mangled(text: &str, rng: &mut Rng) -> String {
    edited(text, rng.usize(1..3), 2, STRAYS, rng)
}

fn any_value(depth: u32, rng: &mut Rng) -> Value {
    match rng.u32(..if depth == 0 { 5 } else { 7 }) {
        0 => Value::Null,
        1 => json!(rng.bool()),
        2 => json!(rng.i32(..)),
        3 => json!(f64::from(rng.i16(..)) / 8.0),
        4 => json!(drawn(TEXT, rng.usize(..6), rng)),
        5 => (0..rng.usize(..4)).map(|_| any_value(depth - 1, rng)).collect(),
        _ => (0..rng.usize(..4)).map(|_| (drawn(TEXT, 2, rng), any_value(depth - 1, rng))).collect(),
    }
}

/// Objects with the fields of `Line`, in the form that `Json.write` gives them.
fn lines(rng: &mut Rng) -> Vec<Value> {
    let line = |_| {
        let (sku, price) = (format!("x{}", drawn(TEXT, rng.usize(..6), rng)), f64::from(rng.i16(..)) / 4.0);
        json!({ "sku": sku, "price": price, "count": rng.bool().then(|| rng.i32(..)) })
    };
    (0..3).map(line).collect()
}

/// As TedLang and `serde_json` differ in which numbers are whole, and in the last bit of a long one.
fn is_same(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Number(a), Value::Number(b)) => {
            a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= 2.0 * f64::EPSILON * a.abs())
        }
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b)),
        (Value::Object(a), Value::Object(b)) => a.keys().eq(b.keys()) && a.iter().all(|(key, a)| is_same(a, &b[key])),
        _ => one == other,
    }
}

/// For each text, the result of `parse` and that of `read`, on which all targets agree.
fn answers(format: &str, texts: &[String]) -> Vec<[Result<Value, String>; 2]> {
    let folder = Folder::with(include_str!("codecs.ted"));
    let questions: Vec<_> = texts.iter().map(|text| format!("{format} {}\n", hex(text.as_bytes()))).collect();
    let path = folder.write("questions", questions.concat());
    let [first, others @ ..] = TARGETS.map(|target| {
        let ended = folder.run(target).stdin(fs::File::open(&path).expect("it was written")).finish();
        assert_eq!((ended.status, &*ended.errors), (Some(0), ""), "{target}");
        assert_eq!(ended.output.lines().count(), texts.len(), "{target}");
        ended.output
    });
    for other in others {
        assert_eq!(first.lines().zip(other.lines()).find(|(one, other)| one != other), None);
    }
    let result = |it: Value| match it["type"].as_str() {
        Some("Ok") => Ok(it["value"].clone()),
        _ => Err(it["error"].as_str().expect("an error is a text").to_owned()),
    };
    first.lines().map(|line| serde_json::from_str::<[Value; 2]>(line).expect(line).map(result)).collect()
}

#[test]
fn json_is_read_as_serde_reads_it() {
    let rng = &mut Rng::with_seed(8259);
    let wanted: Vec<_> = (0..COUNT).map(|_| Value::from(lines(rng))).collect();
    let mut texts = Vec::new();
    for lines in &wanted {
        let mut document = lines.clone();
        document[1]["unknown"] = any_value(3, rng);
        let text = if rng.bool() { format!("{document}") } else { format!("{document:#}").replace('ñ', "\\u00F1") };
        texts.extend([text.clone(), mangled(&text, rng)]);
    }
    let answers = answers("json", &texts);
    for (wanted, [_, read]) in wanted.iter().zip(answers.iter().step_by(2)) {
        assert!(read.as_ref().is_ok_and(|read| is_same(read, wanted)), "{read:?} is not {wanted}");
    }
    for (text, [parsed, read]) in texts.iter().zip(&answers) {
        match (serde_json::from_str::<Value>(text), parsed) {
            (Ok(wanted), Ok(parsed)) => assert!(is_same(&wanted, parsed), "{text} is not {parsed}"),
            // `read` has no need to make a double of it.
            (Err(refusal), Err(_)) if refusal.to_string().starts_with("number out of range") => {}
            (Err(_), Err(why)) => assert!(why.contains("line ") && read.is_err(), "{text}: {why}, {read:?}"),
            (wanted, parsed) => panic!("{text}: {wanted:?}, but {parsed:?}"),
        }
        assert!(read.as_ref().err().is_none_or(|why| why.contains("line ")), "{text}: {read:?}");
    }
    assert!(answers.iter().filter(|[parsed, _]| parsed.is_err()).count() > COUNT / 2);
}

#[test]
fn csv_is_read_as_it_was_written_or_refused_at_a_row() {
    let rng = &mut Rng::with_seed(4180);
    let wanted: Vec<_> = (0..COUNT).map(|_| lines(rng)).collect();
    let (mut texts, mut tables) = (Vec::new(), Vec::new());
    for lines in &wanted {
        let header = ["sku", "price", "count"];
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            number => number.to_string(),
        };
        let mut table = vec![header.map(String::from)];
        table.extend(lines.iter().map(|line| header.map(|name| cell(&line[name]))));
        let mut quoted = |cell: &String| match cell.contains([',', '"', '\n', '\r']) || rng.u8(..4) == 0 {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        };
        let rows: Vec<_> = table.iter().map(|row| row.each_ref().map(&mut quoted).join(",")).collect();
        let text = rows.join(["\r\n", "\n", "\r"][rng.usize(..3)]);
        texts.extend([text.clone(), mangled(&text, rng)]);
        tables.push(json!(table));
    }
    let answers = answers("csv", &texts);
    for ((lines, table), [parsed, read]) in wanted.iter().zip(&tables).zip(answers.iter().step_by(2)) {
        assert_eq!(parsed.as_ref(), Ok(table));
        assert!(read.as_ref().is_ok_and(|read| is_same(read, &json!(lines))), "{read:?} is not {lines:?}");
    }
    let refusals: Vec<_> = answers.iter().flatten().filter_map(|result| result.as_ref().err()).collect();
    assert_eq!(refusals.iter().find(|why| !why.starts_with("row ") && !why.starts_with("no row ")), None);
    assert!(refusals.len() > COUNT / 3);
}
