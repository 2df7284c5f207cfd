//! Embeds every file of `stdlib/` in the compiler, so that adding a module is adding a file.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=stdlib");
    let mut modules = Vec::new();
    collect(Path::new("stdlib"), &mut modules)?;
    modules.sort();
    let rows = modules.iter().map(|path| {
        let path = path.to_string_lossy().replace('\\', "/");
        format!("({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),\n")
    });
    let folder = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&folder).join("stdlib.rs"), format!("&[\n{}]", rows.collect::<String>()))
}

fn collect(folder: &Path, modules: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, modules)?;
        } else if path.extension().is_some_and(|extension| extension == "ted") {
            modules.push(path);
        }
    }
    Ok(())
}
