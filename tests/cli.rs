//! The `ted` command as a user meets it: each test has a folder of its own, and starts real processes.
#![cfg(unix)]

mod cli {
    mod beam;
    mod beam_modules;
    mod browser;
    mod building;
    mod bytes;
    mod cache;
    mod class_path;
    mod codecs;
    mod diff;
    mod file_forms;
    mod files;
    mod formatter;
    mod host_code;
    mod host_names;
    mod host_objects;
    mod http;
    mod ide;
    mod jvm;
    mod lsp;
    mod native;
    mod native_round_trip;
    mod packages;
    mod patterns;
    mod projects;
    mod references;
    mod repl;
    mod running;
    mod signals;
    mod sockets;
    mod system;
    mod tools;
    mod ulan;
    mod watch;
}

mod harness;

use harness::*;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};
