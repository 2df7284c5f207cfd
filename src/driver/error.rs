//! What can go wrong once a program has been checked.

use super::Tool;
use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The program asks for something that the target does not have.
    #[error("{message}{}{site}", if site.is_empty() { "" } else { "\n  at " })]
    Refused { message: String, site: String },
    #[error("cannot find `{}`\n  help: {}", .0.name(), .0.install_hint())]
    MissingTool(Tool),
    #[error("`{}` is version {version}, but {} or later is needed\n  help: {}",
        path.display(), tool.minimum(), tool.install_hint())]
    OldTool { tool: Tool, path: PathBuf, version: u32 },
    #[error("`{}` failed:\n{}", path.display(), output.trim_end())]
    ToolFailed { path: PathBuf, output: String },
    #[error("cannot {action} `{}`: {}", path.display(), reason(cause))]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
    /// A whole sentence, for what fits no other case.
    #[error("{0}")]
    Other(String),
}

impl Error {
    /// For `map_err`: "cannot ACTION `PATH`: …".
    pub fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { action, path: path.to_owned(), cause }
    }
}

fn reason(cause: &io::Error) -> String {
    match cause.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        io::ErrorKind::IsADirectory => "it is a folder, not a file".into(),
        _ if cause.raw_os_error().is_some() => cause.to_string().split(" (os error").take(1).collect::<String>(),
        _ => cause.to_string(),
    }
}
