//! Saves the variables that starting a node would change, for `ted_environment.erl` to give back to the program.

use std::collections::BTreeSet;
use std::env;
use std::ffi::{OsStr, OsString};
use std::process::Command;

const SAVED: &str = "TED_SAVED_ENVIRONMENT";
/// What `erl` sets, or the shell that it is a script for.
const OVERWRITTEN: [&str; 11] = [
    "BINDIR",
    "EMU",
    "ERL_CRASH_DUMP_SECONDS",
    "ESCRIPT_NAME",
    "OLDPWD",
    "PATH",
    "PROGNAME",
    "PWD",
    "ROOTDIR",
    "SHLVL",
    "_",
];

pub fn save(erl: &mut Command) {
    let dropped = env::vars_os().map(|(name, _)| name).filter(|name| cfg!(unix) && !is_shell_name(name));
    let names: BTreeSet<OsString> = OVERWRITTEN.into_iter().map(OsString::from).chain(dropped).collect();
    erl.env(SAVED, names.into_iter().map(entry).collect::<Vec<_>>().join(","));
}

/// A shell need not pass on a variable with any other name.
fn is_shell_name(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes();
    name.first().is_some_and(|first| !first.is_ascii_digit())
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
}

fn entry(mut name: OsString) -> String {
    if let Some(value) = env::var_os(&name) {
        name.extend([OsStr::new("="), &value]);
    }
    name.as_encoded_bytes().iter().map(|byte| format!("{byte:02X}")).collect()
}
