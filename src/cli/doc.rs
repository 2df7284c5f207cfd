//! `ted doc`

use super::check::SharedWorkspace;
use super::options::{Imports, current_package};
use super::output::say;
use super::{Failure, Outcome, Reporter, refusal};
use crate::driver::{self, Artifact, Disk};
use crate::project;
use crate::source::{Diagnostic, Sources};
use crate::tools::doc::{self, Module, Site};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Doc {
    /// Document the standard library
    #[arg(long, conflicts_with = "paths")]
    library: bool,
    /// Write a web site with search, by default into build/doc
    #[arg(long)]
    html: bool,
    /// Write a page for each module into this folder, not to standard output
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    imports: Imports,
    /// TedLang files, and folders to search for them [default: the package's src, or else this folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

impl Doc {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let modules = self.modules(reporter)?;
        if self.html {
            return self.write_site(&modules);
        }
        let pages = match self.library {
            true => doc::library_pages(&modules),
            false => modules.iter().map(|module| (module.name.clone(), module.to_markdown())).collect(),
        };
        let Some(folder) = &self.output else {
            return say(pages.into_iter().map(|(_, page)| page).collect::<Vec<_>>().join("\n").trim_end()).and(Ok(0));
        };
        let mut files: Vec<Artifact> = Vec::new();
        for (name, page) in pages {
            let path = PathBuf::from(format!("{name}.md"));
            // Modules of one name, in different folders, share a page.
            match files.iter_mut().find(|file| file.path == path) {
                Some(file) => file.bytes.extend(format!("\n{page}").bytes()),
                None => files.push(Artifact::file(path, page)),
            }
        }
        Ok(driver::write_artifacts(folder, &files).and(Ok(0))?)
    }

    /// The root of the package, if that is what is to be documented.
    fn package(&self) -> Option<PathBuf> {
        current_package().filter(|_| self.paths.is_empty() && !self.library)
    }

    fn modules(&self, reporter: &Reporter) -> Result<Vec<Module>, Failure> {
        if self.library {
            let mut sources = Sources::default();
            return doc::library(&mut sources).map_err(|faults| {
                reporter.diagnostics(&faults, &sources);
                Failure::Reported
            });
        }
        let (modules, mut shared) = (self.package().map(|root| root.join("src")), SharedWorkspace::default());
        let mut files = match &modules {
            Some(folder) => project::programs(folder)?,
            None if self.paths.is_empty() => driver::tedlang_files(&[".".into()])?,
            None => driver::tedlang_files(&self.paths)?,
        };
        files.retain(|file| driver::is_tedlang(file));
        // A module of a package is named as its importers name it.
        let name = |file: &Path| match modules.as_ref().and_then(|folder| file.strip_prefix(folder).ok()) {
            Some(inside) => inside.with_extension("").to_string_lossy().replace(std::path::MAIN_SEPARATOR, "."),
            None => file.file_stem().unwrap_or_default().to_string_lossy().into(),
        };
        files.iter().map(|file| self.module(file, &name(file), &mut shared, reporter)).collect()
    }

    fn module(
        &self,
        file: &Path,
        name: &str,
        shared: &mut SharedWorkspace,
        reporter: &Reporter,
    ) -> Result<Module, Failure> {
        let project = shared.turn_to(file, &self.imports, reporter)?;
        let (request, sources) = (self.imports.request(file, &project, &Disk), &mut shared.sources);
        let analysis = shared.workspace.analyse(&request, sources).map_err(|fault| refusal(fault.message))?;
        let diagnostics = analysis.diagnostics(sources);
        if diagnostics.iter().any(Diagnostic::is_error) {
            reporter.diagnostics(&diagnostics, sources);
            return Err(Failure::Reported);
        }
        Ok(Module::new(name, analysis.file(), &analysis, sources))
    }

    fn write_site(&self, modules: &[Module]) -> Outcome {
        let project = self.package().map(|root| self.imports.open(&root)).unwrap_or_default();
        let (title, introduction) = match project.manifest.as_ref().map(|manifest| &manifest.release) {
            Some(release) => (format!("{} {}", release.name, release.version), release.description.as_deref()),
            None if self.library => ("The TedLang library".into(), Some(doc::LIBRARY_INTRODUCTION)),
            None => ("Documentation".into(), None),
        };
        let folder = self.output.clone().unwrap_or_else(|| project.root.join("build/doc"));
        let files = Site::new(&title, introduction.unwrap_or_default(), modules).files();
        driver::write_listed(&folder, &files, Path::new(".ted-files"))?;
        say(&format!("wrote {}", folder.join("index.html").display())).and(Ok(0))
    }
}
