//! `ted ide`

use super::Outcome;
use super::output::{note, say};
use crate::driver::HostCode;
use crate::tools::ide;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

#[derive(clap::Args)]
pub struct Ide {
    /// The port to listen on [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and start no browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    host_code: HostCode,
    /// Where files are opened and saved, and where programs run
    #[arg(default_value = ".")]
    folder: PathBuf,
}

impl Ide {
    pub fn execute(self) -> Outcome {
        // A crash of the compiler fails one request, and the page says so.
        std::panic::set_hook(Box::new(|_| {}));
        let ide = ide::Ide::new(&self.folder, self.port.unwrap_or(0), self.host_code.anchored())?;
        let is_over = Arc::new(AtomicBool::new(false));
        signal_hook::consts::TERM_SIGNALS.iter().try_for_each(|&signal| super::raise_on(signal, &is_over))?;
        say(&ide.address())?;
        note("The IDE is at this address until you press Ctrl-C. Whoever has the address can run programs as you.");
        if !self.no_open {
            open_browser(&ide.address());
        }
        let server = ide.clone();
        std::thread::spawn(move || server.serve());
        while !is_over.load(Ordering::Relaxed) {
            std::thread::sleep(Duration::from_millis(100));
        }
        ide.stop_programs();
        crate::driver::clean_up();
        Ok(0)
    }
}

/// Without a browser, the printed address still works.
fn open_browser(address: &str) {
    let opener: &[&str] = match std::env::consts::OS {
        "macos" => &["open"],
        "windows" => &["rundll32", "url.dll,FileProtocolHandler"],
        _ => &["xdg-open"],
    };
    let _ = Command::new(opener[0])
        .args(&opener[1..])
        .arg(address)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn();
}
