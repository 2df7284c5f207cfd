//! The file primitives, as the host sees them.

use super::wait::{Answer, Reply};
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::process::{Command, Stdio};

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

pub fn list(folder: &str) -> Answer {
    let files = std::fs::read_dir(folder).map_err(word)?.flatten().filter(|entry| entry.path().is_file());
    let names =
        std::iter::once(std::env::current_dir().map_err(word)?.into()).chain(files.map(|file| file.file_name()));
    Ok(Reply::Text(names.map(|name| name.to_string_lossy().into_owned()).collect::<Vec<_>>().join("\0")))
}

pub fn shell(command: &str) -> Answer {
    let (shell, option) = if cfg!(windows) { ("cmd", "/c") } else { ("/bin/sh", "-c") };
    let output = Command::new(shell).args([option, command]).stderr(Stdio::inherit()).output().or(Err("other"))?;
    Ok(Reply::Text(String::from_utf8_lossy(&output.stdout).into_owned()))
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
