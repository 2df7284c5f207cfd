//! All that `ted` itself writes. A stream that is closed or full is an outcome here, never a panic.

use super::{Failure, TROUBLE, progress};
use crate::source::{Diagnostic, Sources};
use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::panic::PanicHookInfo;
use std::sync::{Mutex, PoisonError};

/// What a shell shows for a process that wrote to a closed pipe.
const CLOSED_PIPE: u8 = 141;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum MessageFormat {
    /// Text with the source line
    Human,
    /// One JSON object a line
    Json,
}

pub struct Reporter {
    format: MessageFormat,
    colour: bool,
    reported: Mutex<HashSet<String>>,
}

impl Reporter {
    pub fn new(format: MessageFormat) -> Self {
        let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
        Self { format, colour: !declined && io::stderr().is_terminal(), reported: Mutex::default() }
    }

    pub fn show_progress(&self) {
        if self.format == MessageFormat::Human && io::stderr().is_terminal() {
            progress::start();
        }
    }

    /// Leaves out those that it has reported before, as for a module that several files import.
    pub fn new_diagnostics(&self, diagnostics: &[Diagnostic], sources: &Sources) {
        let mut reported = self.reported.lock().unwrap_or_else(PoisonError::into_inner);
        let place = |diagnostic: &Diagnostic| {
            diagnostic.span().map(|span| (sources[span.file].path.canonicalize().ok(), span.range()))
        };
        let new = diagnostics.iter().filter(|it| reported.insert(format!("{:?} {}", place(it), it.message)));
        self.diagnostics(&new.cloned().collect::<Vec<_>>(), sources);
    }

    pub fn diagnostics(&self, diagnostics: &[Diagnostic], sources: &Sources) {
        // The warnings of a git dependency are for its authors.
        let is_theirs = |it: &Diagnostic| it.span().is_some_and(|span| sources[span.file].is_fetched());
        for diagnostic in diagnostics.iter().filter(|it| it.is_error() || !is_theirs(it)) {
            match self.format {
                MessageFormat::Human => note(&format!("{}\n", diagnostic.render(sources, self.colour))),
                MessageFormat::Json => note(&diagnostic.to_json(sources).to_string()),
            }
        }
    }

    /// Reports a failure, and gives the exit status for it.
    pub fn failure(&self, failure: Failure) -> u8 {
        let message = match failure {
            Failure::Reported => return TROUBLE,
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return CLOSED_PIPE,
            Failure::Output(_) => "cannot write to standard output".into(),
            Failure::Driver(error) => error.to_string(),
        };
        match self.format {
            MessageFormat::Human => note(&format!("error: {message}")),
            MessageFormat::Json => self.diagnostics(&[Diagnostic::error(message)], &Sources::default()),
        }
        TROUBLE
    }
}

/// A count on the last line of a terminal.
pub struct Progress {
    total: usize,
    is_shown: bool,
}

impl Progress {
    pub fn new(total: usize) -> Self {
        Self { total, is_shown: io::stderr().is_terminal() }
    }

    pub fn show(&self, done: usize) {
        if done < self.total {
            self.replace(&format!("{done} of {} done", self.total));
        }
    }

    pub fn hide(&self) {
        self.replace("");
    }

    fn replace(&self, text: &str) {
        if self.is_shown {
            let _ = write!(io::stderr().lock(), "\r{text:30}\r");
        }
    }
}

/// Writes a line on standard output.
pub fn say(text: &str) -> Result<(), Failure> {
    let _line = progress::erase();
    writeln!(io::stdout().lock(), "{text}").map_err(Failure::Output)
}

/// Writes a line on standard error. If that fails, there is nowhere left to say so.
pub fn note(text: &str) {
    let _line = progress::erase();
    let _ = writeln!(io::stderr().lock(), "{text}");
}

/// Ends the process from any thread, so that no other waits for the one that panicked.
pub fn report_panic(panic: &PanicHookInfo) {
    let place = panic.location().map_or_else(String::new, |place| format!(" ({}:{})", place.file(), place.line()));
    let message = panic.payload_as_str().unwrap_or("no message");
    note(&format!("error: internal compiler error: {message}{place}"));
    note("  this is a fault in ted, not in your program; please report it with the program that caused it");
    std::process::exit(TROUBLE.into());
}
