//! What a blocked process waits for, and what the host answers.

use std::fs::File;
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// What a blocked process waits for, besides a message.
pub enum Wait {
    Nothing,
    Until(Instant),
    /// A thread is at work for it, and leaves its answer here.
    Host(Arc<Mutex<Option<Answer>>>),
}

/// The result of a call on the host, or the word for its failure.
pub type Answer = Result<Reply, &'static str>;

pub enum Reply {
    Number(i64),
    Text(String),
    Texts(Vec<String>),
    Line(Option<String>),
    Bytes(Vec<u8>),
    /// As a list of numbers.
    ByteList(Vec<u8>),
    File(File),
}
