//! Embeds the files of `stdlib/` and `examples/` in the compiler, so that adding one needs no list.
//!
//! Only a release build holds the examples. Any other reads them from the source, so editing one rebuilds nothing.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const EXTENSIONS: [&str; 4] = ["ted", "ulan", "mat", "flp"];

fn main() -> io::Result<()> {
    embed("stdlib", &EXTENSIONS[..2])?;
    println!("cargo::rustc-check-cfg=cfg(embeds_examples)");
    if env::var("PROFILE").is_ok_and(|profile| profile == "release") {
        println!("cargo::rustc-cfg=embeds_examples");
        embed("examples", &EXTENSIONS)?;
    }
    Ok(())
}

/// Writes `FOLDER.rs`, a list of each file's path and text.
fn embed(folder: &str, extensions: &[&str]) -> io::Result<()> {
    println!("cargo::rerun-if-changed={folder}");
    let mut files = Vec::new();
    collect(Path::new(folder), &mut files)?;
    files.retain(|path| path.extension().is_some_and(|extension| extensions.iter().any(|known| extension == *known)));
    files.sort();
    let rows = files.iter().map(|path| {
        let path = path.to_string_lossy().replace('\\', "/");
        format!("({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),\n")
    });
    let output = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&output).join(format!("{folder}.rs")), format!("&[\n{}]", rows.collect::<String>()))
}

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() { collect(&path, files)? } else { files.push(path) }
    }
    Ok(())
}
