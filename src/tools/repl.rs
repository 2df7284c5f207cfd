//! Runs entries one by one on the VM, which keeps the values of their variables in between.

mod prompt;

pub use prompt::Prompt;

use crate::backend::vm::{Ended, Environment, Session, Streams};
use crate::driver::{self, Cache, Disk, HostCode, Target};
use crate::frontend::Request;
use crate::frontend::repl::{Compiled, CompiledEntry, Entries, Language};
use crate::frontend::ted::Workspace;
use crate::passes::Level;
use crate::project::Project;
use crate::source::{Diagnostic, FileId, Files, Sources};
use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const HELP: &str = "\
:type EXPRESSION   show its type, without running it
:load FILE         run a file, and keep its definitions and variables
:quit              leave; so does Ctrl-D
Ctrl-C stops what is running. An entry that is not complete goes on in the next line, and an empty line ends it.";

pub struct Repl {
    language: &'static Language,
    search: Vec<PathBuf>,
    project: Arc<Project>,
    /// Entries run on the VM, so this only tells whether their bindings would hold on a host.
    host_code: HostCode,
    files: AsFirstRead,
    /// Holds only the entries and what the last compilation read.
    pub sources: Sources,
    /// Those that ran to their end.
    entries: Vec<(PathBuf, Arc<str>)>,
    session: Session,
    pub interrupt: Arc<AtomicBool>,
}

/// What the user is to see of an entry, beside what it printed itself.
pub enum Reply {
    Done,
    Text(String),
    Incomplete,
    Quit(u8),
}

/// Values of an imported type are kept, so the import has to stay as it was.
#[derive(Default)]
struct AsFirstRead(RefCell<HashMap<PathBuf, Vec<u8>>>);

impl Files for AsFirstRead {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let bytes = self.0.borrow().get(path).cloned().map_or_else(|| Disk.read(path), Ok)?;
        self.0.borrow_mut().insert(path.to_owned(), bytes.clone());
        Ok(bytes)
    }

    fn locate(&self, path: &Path) -> Option<PathBuf> {
        Disk.locate(path)
    }

    fn locate_folder(&self, folder: &Path) -> Option<PathBuf> {
        Disk.locate_folder(folder)
    }
}

/// Gives a program no more of standard input than a line at a time, since the next entries follow there.
struct ByLine;

impl Read for ByLine {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut input = io::stdin().lock();
        let mut line = input.fill_buf()?.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        line.read(buffer).inspect(|&length| input.consume(length))
    }
}

impl Repl {
    pub fn new(language: &'static Language, search: Vec<PathBuf>, project: Arc<Project>, host_code: &HostCode) -> Self {
        let host_code = host_code.and(&project.host);
        let (files, sources, entries, session, interrupt) = Default::default();
        Self { language, search, project, host_code, files, sources, entries, session, interrupt }
    }

    /// `is_final` says that no more lines will come. `report` is given errors and warnings.
    pub fn enter(&mut self, text: &str, is_final: bool, report: &dyn Fn(&[Diagnostic], &Sources)) -> Reply {
        let (command, rest) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
        // In TedLang, it is an atom.
        let is_command = command.starts_with(':') && self.language.extension != "ted";
        let outcome = match command {
            "" => return Reply::Done,
            ":quit" | ":q" => return Reply::Quit(0),
            ":help" | ":h" => return Reply::Text(HELP.into()),
            ":type" | ":t" => self.type_of(rest),
            ":load" | ":l" if rest.is_empty() => Err(vec![Diagnostic::error("`:load` needs the name of a file")]),
            ":load" | ":l" => self.load(Path::new(rest.trim()), report),
            _ if is_command => {
                Err(vec![Diagnostic::error(format!("`{command}` is no command")).help("`:help` lists the commands")])
            }
            _ => match self.typed(text) {
                outcome
                    if !is_final
                        && (self.language.goes_on)(text, outcome.as_ref().err().map_or(&[], Vec::as_slice)) =>
                {
                    Ok(Reply::Incomplete)
                }
                outcome => outcome.and_then(|(entry, file)| self.run(entry, file, report)),
            },
        };
        outcome.unwrap_or_else(|faults| {
            report(&faults, &self.sources);
            // The user may mend an import that has never worked.
            let is_used = |path: &PathBuf| {
                faults.iter().filter_map(Diagnostic::span).all(|span| self.sources[span.file].path != *path)
            };
            self.files.0.get_mut().retain(|path, _| is_used(path));
            Reply::Done
        })
    }

    fn load(&mut self, path: &Path, report: &dyn Fn(&[Diagnostic], &Sources)) -> Compiled<Reply> {
        let file = self.sources.load(&Disk, path).map_err(|refusal| vec![refusal])?;
        let (entry, file) = self.compile(path, &self.sources[file].text.clone(), false)?;
        self.run(entry, file, report)
    }

    fn type_of(&mut self, text: &str) -> Compiled<Reply> {
        let needs_expression = || vec![Diagnostic::error("`:type` needs an expression")];
        if text.is_empty() {
            return Err(needs_expression());
        }
        let (whole, mut sources) = (self.completed(text), Sources::default());
        let files = self.files_with(&self.next_path(), &whole, &mut sources);
        let request = Request::new(Path::new("repl"), &self.search, &self.files).among(&self.project.packages);
        let entries = Entries { files: &files, is_completed: whole != text, request: &request };
        let mut probe = |entry: CompiledEntry| {
            let program = driver::prepare(entry.program, Target::Vm, Level::Plain);
            self.session.probe(&program, entry.function, &entry.persistent).lines().map(String::from).collect()
        };
        let name = (self.language.type_of)(&entries, &mut sources, &mut probe);
        self.sources = sources;
        name?.map(Reply::Text).ok_or_else(needs_expression)
    }

    fn next_path(&self) -> PathBuf {
        format!("entry {}", self.entries.len() + 1).into()
    }

    /// The first way of completing the text that parses. Else it keeps its end, and gets the start that helps most.
    fn completed(&self, text: &str) -> String {
        let (mut best, mut furthest) = (text.to_owned(), 0);
        for (before, after) in self.language.completions {
            let (whole, mut sources) = (format!("{before}{text}{after}"), Sources::default());
            let faults = (self.language.syntax_faults)(sources.add(Path::new("entry"), &whole), &sources);
            let Some(fault) = faults.first() else { return whole };
            let reached = fault.span().map_or(0, |span| (span.start as usize).saturating_sub(before.len()));
            if after.is_empty() && reached > furthest {
                (best, furthest) = (whole, reached);
            }
        }
        best
    }

    fn typed(&mut self, text: &str) -> Compiled<(CompiledEntry, FileId)> {
        let whole = self.completed(text.trim_end());
        self.compile(&self.next_path(), &whole, whole != text.trim_end())
    }

    fn files_with(&self, path: &Path, text: &str, sources: &mut Sources) -> Vec<FileId> {
        let texts = self.entries.iter().map(|(path, text)| (path.as_path(), &**text)).chain([(path, text)]);
        texts.map(|(path, text)| sources.add(path, text)).collect()
    }

    fn compile(&mut self, path: &Path, text: &str, is_completed: bool) -> Compiled<(CompiledEntry, FileId)> {
        let mut sources = Sources::default();
        let files = self.files_with(path, text, &mut sources);
        let request = Request::new(Path::new("repl"), &self.search, &self.files).among(&self.project.packages);
        let entries = Entries { files: &files, is_completed, request: &request };
        let entry = (self.language.compile)(&entries, &mut sources);
        self.sources = sources;
        Ok((entry?, entries.newest()))
    }

    fn run(&mut self, entry: CompiledEntry, file: FileId, report: &dyn Fn(&[Diagnostic], &Sources)) -> Compiled<Reply> {
        report(&entry.warnings, &self.sources);
        if self.sources[file].text.contains("extern") {
            let faults = self.host_code.faults(&entry.program, &Cache::open());
            report(&Vec::from_iter(faults.iter().map(|fault| Diagnostic::warning(fault.to_string()))), &self.sources);
        }
        self.interrupt.store(false, Ordering::Relaxed);
        let streams = Streams { input: Box::new(ByLine), ..Streams::standard() };
        let environment = Environment {
            streams,
            arguments: Vec::new(),
            traces: driver::tracing(),
            interrupt: self.interrupt.clone(),
        };
        // The optimiser would assume that it sees the whole program.
        let program = driver::prepare(entry.program, Target::Vm, Level::Plain);
        match self
            .session
            .run(&program, entry.function, &entry.persistent, &entry.relinked, environment)
            .map_err(|refusal| vec![Diagnostic::error(refusal.message)])?
        {
            Ended::Well => self.entries.push((self.sources[file].path.clone(), self.sources[file].text.clone())),
            Ended::Exited(status) => return Ok(Reply::Quit(status)),
            Ended::Failed if self.interrupt.load(Ordering::Relaxed) => return Ok(Reply::Text("stopped".into())),
            Ended::Failed => {}
        }
        Ok(Reply::Done)
    }

    /// The names that could stand in place of the word at `offset`.
    fn names(&self, text: &str, offset: usize) -> Vec<String> {
        if self.language.extension != "ted" {
            let words =
                self.entries.iter().flat_map(|(_, text)| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
            return words.filter(|word| word.starts_with(char::is_alphabetic)).map(String::from).collect();
        }
        super::complete(text, offset, |marked| {
            let (mut sources, request) = (
                Sources::default(),
                Request::new(Path::new("repl"), &self.search, &self.files).among(&self.project.packages),
            );
            let entries = self.files_with(Path::new("entry"), &marked, &mut sources);
            Workspace::default().analyse_entries(&entries, &request, &mut sources).completions()
        })
    }
}
