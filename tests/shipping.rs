//! What `ted` builds goes through the hosts' own build tools, and loads on releases of OTP other than the builder's.
#![cfg(unix)]

// The tests of the command line use the rest of it.
#[allow(dead_code)]
mod harness;

mod shipping {
    mod recipes;
    mod releases;
}

use harness::*;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The path that a script of `ci/` prints.
fn provided(script: &str, arguments: &[&str]) -> PathBuf {
    let run = Folder::with("").command(Path::new(ROOT).join("ci").join(script)).args(arguments).finish();
    run.assert_says(0, "/");
    run.output.trim_end().into()
}

/// The `PATH`, with this folder first.
fn path_with(folder: &Path) -> OsString {
    let rest = env::var_os("PATH").unwrap_or_default();
    env::join_paths([folder.to_owned()].into_iter().chain(env::split_paths(&rest))).expect("it is a path")
}
