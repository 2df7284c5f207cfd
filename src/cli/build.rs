//! `ted build`

use super::options::{Imports, Optimisation, lower, main_of, project_root};
use super::output::say;
use super::{Failure, Outcome, Reporter, inputs, refusal};
use crate::driver::{self, Cache, Disk, Emitted, HostCode, Naming, Packing, Target};
use crate::frontend::Request;
use crate::project::{self, Library, Project};
use crate::source::Sources;
use heck::ToSnakeCase;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Build {
    /// What to build for [default: vm, and for a [library] both jvm and beam]
    #[arg(short, long)]
    target: Option<Target>,
    /// The folder to write to [default: build]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    optimisation: Optimisation,
    #[command(flatten)]
    host_code: HostCode,
    /// Build a library that Java, Erlang or Elixir code calls
    #[arg(long)]
    lib: bool,
    #[command(flatten)]
    naming: Naming,
    /// Also write a rule for Make or Ninja, which lists the files that the build read
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,
    /// A source file or a project [default: this project]
    file: Option<PathBuf>,
}

/// What is to be built.
pub struct Subject {
    pub file: PathBuf,
    pub project: Arc<Project>,
    /// Whether it was named by its project, and not by its file.
    is_project: bool,
}

impl Subject {
    pub fn find(given: Option<&Path>, imports: &Imports, reporter: &Reporter) -> Result<Self, Failure> {
        if let Some(file) = given.filter(|path| !path.join(project::MANIFEST).is_file()) {
            return Ok(Self { file: file.into(), project: imports.project(file, reporter)?, is_project: false });
        }
        let root = project_root(given.unwrap_or(Path::new("")))?;
        let project = imports.project(&root, reporter)?;
        let library = project.manifest.as_ref().and_then(|manifest| manifest.library.as_ref());
        let file = library.map_or_else(|| main_of(&root), |library| Ok(root.join(&library.entry)))?;
        Ok(Self { file, project, is_project: true })
    }

    pub fn usual_output(&self) -> PathBuf {
        if self.is_project { self.project.root.join("build") } else { "build".into() }
    }

    /// The `[library]` whose entry it is.
    fn library(&self) -> Option<&Library> {
        let library = self.project.manifest.as_ref()?.library.as_ref()?;
        (self.project.root.join(&library.entry).canonicalize().ok()? == self.file.canonicalize().ok()?)
            .then_some(library)
    }

    fn stem(&self) -> String {
        self.file.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// The options, and where they say nothing, the manifest.
    fn naming(&self, options: &Naming) -> Naming {
        let mut naming = options.clone();
        let Some(manifest) = &self.project.manifest else { return naming };
        let mut release = manifest.release.clone();
        match self.library() {
            Some(library) => {
                // The unnamed package cannot be on a module path.
                let package = library.java_package.clone().unwrap_or_else(|| release.name.to_snake_case());
                naming.package = naming.package.or(Some(package));
                naming.api = naming.api.or(library.api);
                naming.java_int = naming.java_int.or(library.java_int);
            }
            None => release.name = self.stem().replace('-', "_"),
        }
        Naming { release: Some(release), ..naming }
    }
}

impl Build {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let subject = Subject::find(self.file.as_deref(), &self.imports, reporter)?;
        let (output, cache) = (self.output.clone().unwrap_or_else(|| subject.usual_output()), Cache::open());
        let is_library = self.lib || subject.library().is_some();
        if let Some(option) = self.naming.first_given().filter(|_| !is_library) {
            return Err(refusal(format!("`{option}` is for a library\n  help: add `--lib`")));
        }
        let targets = match self.target {
            None if subject.library().is_some() => vec![Target::Jvm, Target::Beam],
            target => vec![target.unwrap_or(Target::Vm)],
        };
        let built = match is_library {
            true => self.libraries(&subject, &targets, &output, &cache, reporter)?,
            false => vec![self.program(&subject, targets[0], &output, &cache, reporter)?],
        };
        if let Some(depfile) = &self.depfile {
            let carried = if is_library { &[][..] } else { &targets };
            let read = inputs::of(&subject, &self.imports, &self.host_code, carried, &output);
            driver::write_artifacts(
                Path::new(""),
                &[driver::Artifact::file(depfile, inputs::make_rules(&built, &read))],
            )?;
        }
        Ok(0)
    }

    /// Gives the file that runs.
    fn program(
        &self,
        subject: &Subject,
        target: Target,
        output: &Path,
        cache: &Cache,
        reporter: &Reporter,
    ) -> Result<PathBuf, Failure> {
        let (program, host) = (self.imports.load(&subject.file, reporter)?, target.host());
        let host_code = self.host_code.and(&subject.project.host);
        let Emitted { units, host_code } = host_code.emit(program, target, self.optimisation.level(), cache)?;
        let release = subject.project.manifest.as_ref().map(|manifest| &manifest.release);
        let name =
            release.filter(|_| subject.is_project).map_or_else(|| subject.stem(), |release| release.name.clone());
        let packing = Packing { name: &name, version: release.map(|it| &*it.version), host_code: &host_code, output };
        let artifacts = host.package(&packing, &units, cache)?;
        driver::uninterrupted(|| driver::write_artifacts(output, &artifacts))?;
        say(&format!("built; run it with: {}", host.usage(&name, output)))?;
        Ok(output.join(&artifacts.last().expect("a program is at least one file").path))
    }

    /// Writes nothing unless it can be built for every target. Gives the principal file for each.
    fn libraries(
        &self,
        subject: &Subject,
        targets: &[Target],
        output: &Path,
        cache: &Cache,
        reporter: &Reporter,
    ) -> Result<Vec<PathBuf>, Failure> {
        let (naming, mut libraries) = (subject.naming(&self.naming), Vec::new());
        for &target in targets {
            let request = self.imports.request(&subject.file, &subject.project, &Disk);
            let host = driver::library_host(target, &naming)?;
            let program = lower(&Request { library_host: Some(&host), ..request }, reporter)?;
            // Only Java's bindings are checked, and Mix may not have built the Erlang yet.
            let declared = if target == Target::Jvm { subject.project.host.clone() } else { Default::default() };
            let host_code = self.host_code.and(&declared);
            host_code.check(&program, target, cache)?;
            let naming = Naming { class_path: host_code.paths(&program, target)?, ..naming.clone() };
            let level = self.optimisation.level();
            libraries.push(driver::build_library(program, &subject.stem(), (target, level), &naming, cache)?);
        }
        let mut principals = Vec::new();
        for library in libraries {
            reporter.diagnostics(&library.warnings, &Sources::default());
            let has_changed = driver::uninterrupted(|| match &library.list {
                Some(list) => driver::write_listed(output, &library.artifacts, list),
                None => driver::write_artifacts(output, &library.artifacts),
            })?;
            let principal = output.join(&library.principal);
            say(&format!("built {}{}", principal.display(), if has_changed { "" } else { " (unchanged)" }))?;
            principals.push(principal);
        }
        Ok(principals)
    }
}
