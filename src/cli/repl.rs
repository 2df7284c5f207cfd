//! `ted repl`

use super::options::Imports;
use super::output::say;
use super::{Outcome, Reporter};
use crate::driver::HostCode;
use crate::frontend::repl::LANGUAGES;
use crate::tools::repl::{self, Prompt, Reply};
use clap::builder::PossibleValuesParser;
use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

#[derive(clap::Args)]
pub struct Repl {
    /// The language, by the extension of its files
    #[arg(long, default_value = "ted", value_parser = PossibleValuesParser::new(LANGUAGES.iter().map(|language| language.extension)))]
    lang: String,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    host_code: HostCode,
}

impl Repl {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let language = LANGUAGES.iter().find(|language| language.extension == self.lang).expect("clap allows no other");
        let project = self.imports.project(Path::new(""), reporter)?;
        let repl =
            Rc::new(RefCell::new(repl::Repl::new(language, self.imports.search.clone(), project, &self.host_code)));
        super::raise_on(signal_hook::consts::SIGINT, &repl.borrow().interrupt)?;
        let (mut prompt, mut entry) = (Prompt::open(&repl), String::new());
        if prompt.is_terminal() {
            say(concat!("ted ", env!("CARGO_PKG_VERSION"), ". `:help` lists the commands."))?;
        }
        loop {
            let has_more = prompt.read(&mut entry)?;
            let is_final = !has_more || entry.ends_with("\n\n") && prompt.is_terminal();
            match repl
                .borrow_mut()
                .enter(&entry, is_final, &|diagnostics, sources| reporter.diagnostics(diagnostics, sources))
            {
                Reply::Incomplete => continue,
                Reply::Quit(status) => return Ok(status),
                Reply::Text(text) => say(&text)?,
                Reply::Done => {}
            }
            if !has_more {
                return Ok(0);
            }
            entry.clear();
        }
    }
}
