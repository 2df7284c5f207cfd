//! Reads the editor's messages, on a thread of its own so that they queue up while the server works.

use lsp_server::Message;
use std::io::{self, BufRead, Read};
use std::sync::mpsc::{Receiver, channel};

/// The queue ends with the input, or with the first error.
pub fn listen() -> Receiver<io::Result<Message>> {
    let (sender, inbox) = channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(frame) = read_frame(&mut input).transpose() {
            let message = frame.and_then(|frame| Ok(serde_json::from_str(&without_lone_surrogates(&frame))?));
            if sender.send(message).is_err() {
                break;
            }
        }
    });
    inbox
}

fn read_frame(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut length = None;
    loop {
        let mut line = String::new();
        if input.read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match line.trim_end().split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("content-length") => length = value.trim().parse().ok(),
            Some(_) => {}
            None => break,
        }
    }
    let mut body = Vec::new();
    input.take(length.ok_or_else(|| io::Error::other("a message has no `Content-Length`"))?).read_to_end(&mut body)?;
    Ok(Some(String::from_utf8_lossy(&body).into()))
}

/// An editor's buffer may hold half of a surrogate pair. U+FFFD is as wide, so every position stays right.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut clean, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        let escape = &rest[at..];
        let (length, is_lone) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, false),
            (Some(0xD800..0xE000), _) => (6, true),
            _ => (escape.ceil_char_boundary(2), false),
        };
        clean.extend([&rest[..at], if is_lone { "\\uFFFD" } else { &escape[..length] }]);
        rest = &escape[length..];
    }
    clean + rest
}
