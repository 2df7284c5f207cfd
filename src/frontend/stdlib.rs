//! The files of `stdlib/`, which are part of the compiler.

/// Each file's path from the root of the project, and its text.
pub const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/stdlib.rs"));

/// The name and the text of each file in a folder that has this ending.
pub fn files(folder: &'static str, ending: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().filter_map(move |&(path, text)| Some((path.strip_prefix(folder)?.strip_suffix(ending)?, text)))
}
