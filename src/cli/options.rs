//! The options that several commands share.

use super::{Failure, Reporter};
use crate::driver;
use crate::frontend::Settings;
use crate::ir::{HostLimits, Program};
use crate::passes::Level;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Imports {
    /// Also look for imported modules in this folder
    #[arg(short = 'I', visible_short_alias = 'D', value_name = "DIR")]
    pub search: Vec<PathBuf>,
    /// For Ulan: STDPrecision=DECIMALS or SpacesPerTab=WIDTH
    #[arg(short = 'P', value_name = "NAME=NUMBER", value_parser = setting)]
    settings: Vec<Setting>,
}

#[derive(Clone, Copy)]
enum Setting {
    Precision(u32),
    TabWidth(u32),
}

fn setting(text: &str) -> Result<Setting, &'static str> {
    match text.split_once('=').map(|(name, number)| (name, number.parse())) {
        Some(("STDPrecision", Ok(decimals @ 0..=1_000_000))) => Ok(Setting::Precision(decimals)),
        Some(("SpacesPerTab", Ok(width @ 1..=100))) => Ok(Setting::TabWidth(width)),
        _ => Err("expected STDPrecision=N with N from 0 to 1000000, or SpacesPerTab=N with N from 1 to 100"),
    }
}

impl Imports {
    pub fn check(&self, file: &Path) -> driver::Checked {
        self.check_as(file, None)
    }

    fn check_as(&self, file: &Path, library_host: Option<&dyn HostLimits>) -> driver::Checked {
        let settings = self.settings.iter().fold(Settings::default(), |settings, setting| match *setting {
            Setting::Precision(precision) => Settings { precision, ..settings },
            Setting::TabWidth(tab_width) => Settings { tab_width, ..settings },
        });
        driver::check(file, &self.search, settings, library_host)
    }

    /// Checks a file, and reports its errors and warnings.
    pub fn load(&self, file: &Path, reporter: &Reporter) -> Result<Program, Failure> {
        self.load_as(file, None, reporter)
    }

    pub fn load_as(
        &self,
        file: &Path,
        library_host: Option<&dyn HostLimits>,
        reporter: &Reporter,
    ) -> Result<Program, Failure> {
        let checked = self.check_as(file, library_host);
        reporter.diagnostics(&checked.diagnostics, &checked.sources);
        checked.program.ok_or(Failure::Reported)
    }
}

#[derive(clap::Args)]
pub struct Optimisation {
    /// 0 turns the optimiser off. Ulan's two flags are accepted, and mean 1
    #[arg(short = 'O', value_name = "LEVEL", default_value = "1")]
    #[arg(value_parser = ["0", "1", "LazyLogic", "PartialEvaluation"])]
    levels: Vec<String>,
}

impl Optimisation {
    /// A call trace can show only the calls that were not inlined, so tracing turns the optimiser off too.
    pub fn level(&self) -> Level {
        if self.levels.last().is_some_and(|level| level == "0") || driver::tracing() {
            Level::Plain
        } else {
            Level::Optimised
        }
    }
}
