//! `ted fuzz`

use super::Outcome;
use super::output::{Progress, say};
use super::parallel::in_parallel;
use crate::differential::fuzz::{self, Finding, Fuzzer};
use crate::driver::{self, Artifact, Cache, Error};
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(clap::Args)]
pub struct Fuzz {
    /// The seed of the first program; the next ones count up from it [default: a fresh one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many programs to try
    #[arg(long, value_name = "N", default_value = "1000", value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    /// Keep every program in this folder, and the shrunk ones too
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
}

impl Fuzz {
    pub fn execute(self) -> Outcome {
        // A crash of the compiler is a finding here, and is reported as one.
        std::panic::set_hook(Box::new(|_| {}));
        let first = self.seed.unwrap_or_else(|| fastrand::u32(..).into());
        let seeds = (0..self.count).map(|offset| first.wrapping_add(offset.into()));
        let (cache, progress, started) = (Cache::open(), Progress::new(self.count as usize), Instant::now());
        let examine = |fuzzer: &mut Fuzzer, &seed: &u64| -> Result<_, Error> {
            if let Some(folder) = &self.save {
                save(folder, &format!("seed-{seed}.ted"), fuzz::source(seed))?;
            }
            fuzzer.try_seed(seed)
        };
        let (mut done, mut faults) = (0, 0);
        in_parallel(
            seeds,
            || Fuzzer::new(&cache),
            examine,
            |&seed, outcome| {
                if let Some(finding) = outcome? {
                    faults += 1;
                    progress.hide();
                    say(&self.report(seed, &finding)?)?;
                }
                done += 1;
                progress.show(done);
                Ok(())
            },
        )?;
        progress.hide();
        let rate = done as f64 / started.elapsed().as_secs_f64();
        say(&format!(
            "{done} programs from seed {first}: {} agree, {faults} do not ({rate:.1} a second)",
            done - faults
        ))?;
        Ok(u8::from(faults > 0))
    }

    fn report(&self, seed: u64, Finding { fault, shrunk }: &Finding) -> Result<String, Error> {
        let text = format!("// Shrunk from `ted fuzz --seed {seed} --count 1`.\n{shrunk}");
        let path =
            save(self.save.as_deref().unwrap_or(Path::new("fuzz-findings")), &format!("seed-{seed}-shrunk.ted"), text)?;
        Ok(format!(
            "seed {seed}: {}\n  {}\n  shrunk to {}",
            fault.kind,
            fault.details.replace('\n', "\n  "),
            path.display()
        ))
    }
}

fn save(folder: &Path, name: &str, text: String) -> Result<PathBuf, Error> {
    driver::write_artifacts(folder, &[Artifact { path: name.into(), bytes: text.into(), executable: false }])?;
    Ok(folder.join(name))
}
