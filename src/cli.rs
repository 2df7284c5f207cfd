//! The `ted` command: one file a subcommand. Each turns its options into calls of the driver, and prints.

mod add;
mod build;
mod check;
mod diff;
mod doc;
mod doctor;
mod emit;
mod fmt;
mod fuzz;
mod ide;
mod inputs;
mod junit;
mod new;
mod options;
mod output;
mod parallel;
mod progress;
mod repl;
mod run;
mod test;
mod update;
mod watch;

use crate::driver;
use clap::{CommandFactory, Parser, Subcommand};
use output::{MessageFormat, Reporter};
use std::process::ExitCode;

/// The status for a program that does not compile, a wrong command line, and any other trouble of `ted`'s own.
const TROUBLE: u8 = 2;

/// Compiles one program for the JVM, the BEAM and its own VM, with the same output on each
#[derive(Parser)]
#[command(name = "ted", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How to write errors and warnings
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", display_order = 100)]
    message_format: MessageFormat,
}

#[derive(Subcommand)]
enum Command {
    /// Compile a program and run it
    Run(run::Run),
    /// Compile a program to files that run without its source
    Build(build::Build),
    /// Report the errors and warnings of programs, without running them
    Check(check::Check),
    /// Show a program as the compiler or a backend sees it
    Emit(emit::Emit),
    /// Run programs on every backend, and show where any differs from the reference
    Diff(diff::Diff),
    /// Generate programs, and look for one on which the backends disagree
    Fuzz(fuzz::Fuzz),
    /// Edit, run and compare programs in a browser
    Ide(ide::Ide),
    /// Try a language, one entry at a time
    Repl(repl::Repl),
    /// Run the functions named `test_…`
    Test(test::Test),
    /// Rewrite TedLang files in the one style
    Fmt(fmt::Fmt),
    /// Write Markdown or a web site from `///` comments
    Doc(doc::Doc),
    /// Make a small project
    New(new::New),
    /// Add a dependency to ted.toml
    Add(add::Add),
    /// Move git dependencies to the commits that their branches and tags have now
    Update(update::Update),
    /// List the files that a build reads, for another build tool
    Inputs(inputs::Inputs),
    /// Serve an editor, by the Language Server Protocol
    Lsp {
        /// Accepted because some editors pass it; there is no other channel
        #[arg(long, hide = true)]
        stdio: bool,
        #[command(flatten)]
        host_code: driver::HostCode,
    },
    /// Write a script that completes `ted` commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Say which Java and Erlang tools are installed
    Doctor,
}

/// Why a command could not do its work.
enum Failure {
    /// The diagnostics have said it.
    Reported,
    Driver(driver::Error),
    Output(std::io::Error),
}

impl From<driver::Error> for Failure {
    fn from(error: driver::Error) -> Self {
        Self::Driver(error)
    }
}

/// For a failure that one sentence explains.
fn refusal(message: impl Into<String>) -> Failure {
    driver::Error::Other(message.into()).into()
}

/// The exit status of a command that did its work.
type Outcome = Result<u8, Failure>;

/// Runs the `ted` command with the arguments of this process.
pub fn main() -> ExitCode {
    std::panic::set_hook(Box::new(output::report_panic));
    let cli = Cli::parse();
    let reporter = Reporter::new(cli.message_format);
    let outcome = driver::on_big_stack(|| execute(cli.command, &reporter));
    progress::stop();
    ExitCode::from(outcome.unwrap_or_else(|failure| reporter.failure(failure)))
}

fn execute(command: Command, reporter: &Reporter) -> Outcome {
    // `run` and `check` decide by what they start, and `ide` ends in its own way.
    use Command::{Add, Build, Diff, Doctor, Fuzz, Test, Update};
    if matches!(command, Add(_) | Build(_) | Diff(_) | Doctor | Fuzz(_) | Test(_) | Update(_)) {
        driver::clean_up_on_signals()?;
    }
    // The others have a count of their own, or are in conversation with the user.
    if !matches!(command, Diff(_) | Fuzz(_) | Command::Ide(_) | Command::Lsp { .. } | Command::Repl(_)) {
        reporter.show_progress();
    }
    match command {
        Command::Run(command) => command.execute(reporter),
        Command::Build(command) => command.execute(reporter),
        Command::Check(command) => command.execute(reporter),
        Command::Emit(command) => command.execute(reporter),
        Command::Diff(command) => command.execute(reporter),
        Command::Fuzz(command) => command.execute(),
        Command::Ide(command) => command.execute(),
        Command::Repl(command) => command.execute(reporter),
        Command::Test(command) => command.execute(reporter),
        Command::Fmt(command) => command.execute(reporter),
        Command::Doc(command) => command.execute(reporter),
        Command::New(command) => command.execute(),
        Command::Add(command) => command.execute(reporter),
        Command::Update(command) => command.execute(reporter),
        Command::Inputs(command) => command.execute(reporter),
        Command::Lsp { host_code, .. } => Ok(crate::tools::lsp::serve(host_code)?),
        Command::Completions { shell } => completions(shell),
        Command::Doctor => doctor::execute(),
    }
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ted", &mut script);
    output::say(String::from_utf8_lossy(&script).trim_end()).and(Ok(0))
}

/// From now on, the signal only sets the flag.
fn raise_on(signal: i32, flag: &std::sync::Arc<std::sync::atomic::AtomicBool>) -> Result<(), driver::Error> {
    let registered = signal_hook::flag::register(signal, flag.clone());
    registered.map(drop).map_err(|error| driver::Error::Other(format!("cannot catch Ctrl-C: {error}")))
}
