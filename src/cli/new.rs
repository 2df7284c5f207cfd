//! `ted new`

use super::Outcome;
use super::output::say;
use crate::driver::{self, Artifact, Error};
use std::path::PathBuf;

const FILES: &[(&str, &str)] = &[
    ("ted.toml", "# This file marks the root of a project: imports are also looked for in the src/ beside it.\n"),
    (".gitignore", "build/\n"),
    (
        "src/main.ted",
        "import Greeting;\n\nif args().is_empty() do print(Greeting.greet()) endif\n\
         for name in args() do print(Greeting.greet(name)) endfor\n",
    ),
    (
        "src/Greeting.ted",
        "/// A friendly line for someone.\nfun greet(name: str = 'world') str: \"Hello, ${name}!\" endfun\n",
    ),
    (
        "tests/greeting_test.ted",
        "import Greeting;\n\nfun test_greets_by_name(): assert_eq(Greeting.greet('you'), 'Hello, you!') endfun\n",
    ),
];

#[derive(clap::Args)]
pub struct New {
    /// The folder to make
    name: PathBuf,
}

impl New {
    pub fn execute(self) -> Outcome {
        let is_free = self.name.symlink_metadata().is_err()
            || self.name.read_dir().is_ok_and(|mut entries| entries.next().is_none());
        if !is_free {
            return Err(
                Error::Other(format!("`{}` already exists, and is not an empty folder", self.name.display())).into()
            );
        }
        let files: Vec<Artifact> = FILES
            .iter()
            .map(|&(path, text)| Artifact { path: path.into(), bytes: text.into(), executable: false })
            .collect();
        driver::write_artifacts(&self.name, &files)?;
        say(&format!(
            "Made a project. Try it:\n  cd {}\n  ted run src/main.ted\n  ted test",
            driver::shell_word(&self.name)
        ))
        .and(Ok(0))
    }
}
