//! `ted new`

use super::output::say;
use super::{Outcome, refusal};
use crate::driver::{self, Artifact};
use crate::frontend::ted::is_free_module_name;
use crate::project::{self, is_package_name};
use heck::{ToSnakeCase, ToUpperCamelCase};
use std::path::PathBuf;

const GREETING: &str =
    "/// A friendly line for someone.\nfun greet(name: str = 'world') str: \"Hello, ${name}!\" endfun\n";
const MAIN: &str = "import Greeting;\n\nif args().is_empty() do print(Greeting.greet()) endif\n\
                    for name in args() do print(Greeting.greet(name)) endfor\n";

#[derive(clap::Args)]
pub struct New {
    /// Make a library for Java, Erlang and Elixir, and not a program
    #[arg(long)]
    lib: bool,
    /// The folder to make
    name: PathBuf,
}

impl New {
    pub fn execute(self) -> Outcome {
        let is_free = self.name.symlink_metadata().is_err()
            || self.name.read_dir().is_ok_and(|mut entries| entries.next().is_none());
        if !is_free {
            return Err(refusal(format!("`{}` already exists, and is not an empty folder", self.name.display())));
        }
        driver::write_artifacts(&self.name, &self.files())?;
        let (folder, next) = (driver::shell_word(&self.name), if self.lib { "build" } else { "run" });
        say(&format!("Made a project. Try it:\n  cd {folder}\n  ted {next}\n  ted test")).and(Ok(0))
    }

    /// The folder's name, or the nearest to it that a package may have.
    fn package(&self) -> String {
        let folder = self.name.canonicalize().unwrap_or_else(|_| self.name.clone());
        let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let plain = name.to_snake_case().replace(|c: char| !c.is_ascii(), "");
        [name, plain.clone(), format!("app_{plain}")]
            .into_iter()
            .find(|name| is_package_name(name))
            .unwrap_or("app".into())
    }

    fn files(&self) -> Vec<Artifact> {
        let package = self.package();
        let mut manifest = format!("[package]\nname = \"{package}\"\nversion = \"0.1.0\"\n\n[dependencies]\n");
        let mut module = "Greeting".to_owned();
        if self.lib {
            module = package.to_upper_camel_case();
            module += if is_free_module_name(&module) { "" } else { "Library" };
            let java_package = format!("com.example.{}", module.to_snake_case());
            let java_package =
                if driver::require_java_package(&java_package).is_ok() { &java_package } else { "com.example" };
            manifest += &format!(
                "\n[library]\nentry = \"src/{module}.ted\"\napi = \"native\"\njava-package = \"{java_package}\"\n"
            );
        }
        let test = format!(
            "import {module};\n\nfun test_greets_by_name(): assert_eq({module}.greet('you'), 'Hello, you!') endfun\n"
        );
        let files = [
            Artifact::file(project::MANIFEST, manifest),
            Artifact::file(".gitignore", "build/\n"),
            Artifact::file(format!("src/{module}.ted"), GREETING),
            Artifact::file(format!("tests/{}_test.ted", module.to_snake_case()), test),
        ];
        files.into_iter().chain((!self.lib).then(|| Artifact::file(project::MAIN, MAIN))).collect()
    }
}
