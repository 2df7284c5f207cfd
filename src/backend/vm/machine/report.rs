//! What the VM says about a process: an error with its trace, and the state that `debug()` shows.

use super::heap::Heap;
use super::image::Image;
use super::process::{Error, Process};
use super::stack::{Frame, WORDS, Wide};
use super::value::{DOUBLE, Value};
use crate::backend::vm::bytecode::Function;
use crate::backend::vm::bytecode::Instruction::{AddAndCall, Call, CallClosure, MoveAndCall, MovesAndCall};
use std::fmt::Write;

const MAX_CALLS: usize = 50;
/// How much of a value a register shows.
const MAX_DEPTH: usize = 3;
const MAX_PARTS: usize = 8;
const MAX_CHARACTERS: usize = 60;
/// How many instructions `debug()` shows on each side of the pointer.
const CONTEXT: usize = 20;

pub fn error(image: &Image, process: &Process, error: &Error, traces: bool) -> String {
    let mut text = format!("error: {}", error.message);
    if !error.site.is_empty() {
        text += &format!("\n  at {}", error.site);
    }
    let users = calls(image, process, &error.site).filter(|(function, _)| !function.origin.is_empty());
    for (function, line) in users.take(if traces { MAX_CALLS } else { 0 }) {
        text += &format!("\n  in {} ({})", function.name, if line.is_empty() { &function.origin } else { &line });
    }
    text
}

/// The functions that are running, innermost first, each with the line that it has reached.
fn calls<'a>(image: &'a Image, process: &'a Process, site: &str) -> impl Iterator<Item = (&'a Function, String)> {
    let function = |next: usize| &image.module.functions[image.module.function_at(next.saturating_sub(1))];
    let callers = process.callers.iter().skip(1).rev().map(move |caller| {
        let line = match image.code[caller.next as usize - 1] {
            Call(.., site)
            | CallClosure(.., site)
            | MoveAndCall(.., site)
            | MovesAndCall(.., site)
            | AddAndCall(.., site) => process.heap.string(image.constants[site.index()]).unwrap_or_default(),
            _ => String::new(),
        };
        (function(caller.next as usize), line)
    });
    // A stack overflow has no site, and stops between two functions.
    (!site.is_empty()).then(|| (function(process.next), site.to_owned())).into_iter().chain(callers)
}

pub fn state(image: &Image, process: &Process, frame: &Frame<Wide>) -> String {
    let pointer = process.next - 1;
    let index = image.module.function_at(pointer);
    let function = &image.module.functions[index];
    let mut text = format!("\nbytecode of {}", image.module.disassemble(index, Some((pointer, CONTEXT))));
    text += "registers (one that is no longer needed may hold anything):";
    for register in 0..function.registers {
        let value = frame.at(register * WORDS as u32);
        let _ = write!(text, "\n  r{register} = {}", describe(&process.heap, value, MAX_DEPTH));
    }
    let _ = write!(text, "\ncall stack:\n  {}", function.name);
    for (function, line) in calls(image, process, "").take(MAX_CALLS) {
        let _ = write!(text, "\n  {}{}", function.name, if line.is_empty() { line } else { format!(" ({line})") });
    }
    text
}

/// A value as the machine holds it, which knows no types: `#1(2, 3)` is a record of variant 1.
fn describe(heap: &Heap, value: Value, depth: usize) -> String {
    let parts = |count: usize, part: &dyn Fn(usize) -> Option<Value>| {
        let shown = if depth == 0 { 0 } else { count.min(MAX_PARTS) };
        let parts = (0..shown).filter_map(part).map(|part| describe(heap, part, depth - 1));
        parts.chain((shown < count).then(|| "…".into())).collect::<Vec<_>>().join(", ")
    };
    let cut = |text: String| match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    };
    if value.kind() == DOUBLE {
        format!("{:?}", value.as_double())
    } else if let Ok(number) = heap.integer(value) {
        cut(number.to_string())
    } else if let Ok(text) = heap.text(value) {
        cut(format!("{:?}", &*text))
    } else if let Ok(length) = heap.array_length(value) {
        format!("Array[{}]", parts(length, &|index| heap.element(value, index).ok()))
    } else if let Ok(mailbox) = heap.mailbox(value) {
        format!("<mailbox {}>", mailbox.number)
    } else {
        format!("#{}({})", value.variant(), parts(value.field_count(), &|index| heap.field(value, index).ok()))
    }
}
