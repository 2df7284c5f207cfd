//! Reads lines: from a terminal with editing, history and completion, and from a pipe without a word.

use super::Repl;
use crate::driver::Error;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{Context, Editor};
use std::cell::RefCell;
use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::rc::Rc;

pub struct Prompt {
    editor: Option<Editor<Names, DefaultHistory>>,
    history: Option<PathBuf>,
}

pub struct Names {
    repl: Rc<RefCell<Repl>>,
    /// The earlier lines of the entry.
    begun: String,
}

impl rustyline::Helper for Names {}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, offset: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..offset].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let mut names = self.repl.borrow().names(&format!("{}{line}", self.begun), self.begun.len() + offset);
        names.retain(|name| name.starts_with(&line[start..offset]));
        names.sort();
        names.dedup();
        Ok((start, names))
    }
}

impl Prompt {
    pub fn open(repl: &Rc<RefCell<Repl>>) -> Self {
        let configuration = rustyline::Config::builder()
            .auto_add_history(true)
            .completion_type(rustyline::CompletionType::List)
            .build();
        let mut editor = io::stdin().is_terminal().then(|| Editor::with_config(configuration).ok()).flatten();
        let history =
            std::env::home_dir().map(|home| home.join(format!(".ted_history_{}", repl.borrow().language.extension)));
        if let Some(editor) = &mut editor {
            editor.set_helper(Some(Names { repl: repl.clone(), begun: String::new() }));
            // There is none at first.
            let _ = history.as_ref().map(|history| editor.load_history(history));
        }
        Self { editor, history }
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    /// Adds a line to `entry`, and says whether there was one. Ctrl-C empties the entry.
    pub fn read(&mut self, entry: &mut String) -> Result<bool, Error> {
        let unreadable = |cause: &dyn std::fmt::Display| Error::Other(format!("cannot read the input: {cause}"));
        let Some(editor) = &mut self.editor else {
            let mut line = Vec::new();
            io::stdin().lock().read_until(b'\n', &mut line).map_err(|error| unreadable(&error))?;
            entry.extend(String::from_utf8_lossy(&line).lines().flat_map(|line| [line, "\n"]));
            return Ok(!line.is_empty());
        };
        editor.helper_mut().into_iter().for_each(|names| names.begun.clone_from(entry));
        match editor.readline(if entry.is_empty() { "> " } else { ". " }) {
            Ok(line) => *entry += &format!("{line}\n"),
            Err(ReadlineError::Interrupted) => entry.clear(),
            Err(ReadlineError::Eof) => return Ok(false),
            Err(error) => return Err(unreadable(&error)),
        }
        // A home that cannot be written to costs only the history.
        let _ = self.history.as_ref().map(|history| editor.append_history(history));
        Ok(true)
    }
}
