//! The file primitives, as the host sees them.

use super::wait::{Answer, Reply};
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
#[cfg(unix)]
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

/// More than a heap can hold, so that an endless file ends in `out of memory`.
const MAX_READ: u64 = 4 << 30;
const PIECE: usize = 1 << 16;

pub fn read_text(path: &str) -> Answer {
    String::from_utf8(read(path)?).map(Reply::Text).or(Err("not_utf8"))
}

pub fn read_byte_list(path: &str) -> Answer {
    read(path).map(Reply::ByteList)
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
        done(file.and_then(|mut file| file.write_all(&bytes)))
    }
}

pub fn creator(bytes: Vec<u8>, model: String) -> impl FnOnce(&str) -> Answer {
    move |path| {
        let mut file = File::create_new(path).map_err(word)?;
        if let Ok(model) = fs::metadata(model) {
            let permissions = model.permissions();
            // The new file may have another owner, so it takes no bit that grants an owner's rights.
            #[cfg(unix)]
            let permissions = PermissionsExt::from_mode(permissions.mode() & 0o777);
            file.set_permissions(permissions).map_err(word)?;
        }
        done(file.write_all(&bytes).and_then(|()| file.sync_all()))
    }
}

pub fn open(path: &str) -> Answer {
    File::open(path).map(Reply::File).map_err(word)
}

pub fn read_next(mut file: &File) -> Answer {
    let mut bytes = vec![0; PIECE];
    let count = file.read(&mut bytes).map_err(word)?;
    bytes.truncate(count);
    Ok(Reply::Bytes(bytes))
}

pub fn kind(path: &str, follows_links: bool) -> Answer {
    let kind = match if follows_links { fs::metadata(path) } else { fs::symlink_metadata(path) }.map_err(word)? {
        found if found.is_symlink() => "link",
        found if found.is_dir() => "folder",
        found if found.is_file() => "file",
        _ => "special",
    };
    Ok(Reply::Text(kind.into()))
}

pub fn size(path: &str) -> Answer {
    Ok(Reply::Number(fs::metadata(path).map_err(word)?.len().cast_signed()))
}

pub fn read_link(path: &str) -> Answer {
    fs::read_link(path).map_err(word)?.into_os_string().into_string().map(Reply::Text).or(Err("not_utf8"))
}

pub fn remove(path: &str) -> Answer {
    done(fs::remove_file(path))
}

pub fn mover(destination: String) -> impl FnOnce(&str) -> Answer {
    move |path| done(fs::rename(path, destination))
}

pub fn make_folder(path: &str) -> Answer {
    done(fs::create_dir(path))
}

pub fn remove_folder(path: &str) -> Answer {
    done(fs::remove_dir(path))
}

pub fn names(folder: &str) -> Answer {
    let entries = fs::read_dir(folder).map_err(word)?;
    let names = entries.map(|entry| entry.map_err(word)?.file_name().into_string().or(Err("not_utf8")));
    names.collect::<Result<_, _>>().map(Reply::Texts)
}

pub fn random(count: u32) -> Answer {
    let mut bytes = vec![0; count.min(1 << 16) as usize];
    getrandom::fill(&mut bytes).or(Err("other"))?;
    Ok(Reply::Bytes(bytes))
}

pub fn list(folder: &str) -> Answer {
    let files = fs::read_dir(folder).map_err(word)?.flatten().filter(|entry| entry.path().is_file());
    let names =
        std::iter::once(std::env::current_dir().map_err(word)?.into()).chain(files.map(|file| file.file_name()));
    Ok(Reply::Text(names.map(|name| name.to_string_lossy().into_owned()).collect::<Vec<_>>().join("\0")))
}

pub fn shell(command: &str) -> Answer {
    let (shell, option) = if cfg!(windows) { ("cmd", "/c") } else { ("/bin/sh", "-c") };
    let output = Command::new(shell).args([option, command]).stderr(Stdio::inherit()).output().or(Err("other"))?;
    Ok(Reply::Text(String::from_utf8_lossy(&output.stdout).into_owned()))
}

fn done(outcome: io::Result<()>) -> Answer {
    outcome.map(|()| Reply::Number(0)).map_err(word)
}

fn word(error: io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::NotFound => "not_found",
        ErrorKind::PermissionDenied => "denied",
        ErrorKind::IsADirectory => "is_folder",
        ErrorKind::NotADirectory => "not_folder",
        ErrorKind::StorageFull => "no_space",
        ErrorKind::AlreadyExists => "exists",
        ErrorKind::CrossesDevices => "other_disk",
        _ => "other",
    }
}
