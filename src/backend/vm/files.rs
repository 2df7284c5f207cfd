//! The file primitives, as the host sees them.

use super::world::{Answer, Reply};
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};

/// More than a heap can hold, so that an endless file ends in `out of memory`.
const MAX_READ: u64 = 4 << 30;

pub fn read_text(path: &str) -> Answer {
    String::from_utf8(read(path)?).map(Reply::Text).or(Err("not_utf8"))
}

pub fn read_bytes(path: &str) -> Answer {
    read(path).map(Reply::Bytes)
}

fn read(path: &str) -> Result<Vec<u8>, &'static str> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_READ).read_to_end(&mut bytes)).map_err(word)?;
    Ok(bytes)
}

pub fn writer(bytes: Vec<u8>, appends: bool) -> impl FnOnce(&str) -> Answer {
    move |path| {
        let file = OpenOptions::new().create(true).write(true).append(appends).truncate(!appends).open(path);
        file.and_then(|mut file| file.write_all(&bytes)).map_err(word)?;
        Ok(Reply::Number(0))
    }
}

fn word(error: io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::NotFound => "not_found",
        ErrorKind::PermissionDenied => "denied",
        ErrorKind::IsADirectory => "is_folder",
        ErrorKind::NotADirectory => "not_folder",
        ErrorKind::StorageFull => "no_space",
        _ => "other",
    }
}
