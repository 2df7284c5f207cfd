//! The programs that are running, with their streams passed to and from the page.

use super::folder::Folder;
use super::http::{Exchange, Refusal};
use crate::driver;
use serde_json::json;
use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const MOST_OUTPUT: usize = 4 << 20;
/// How often a quiet run looks for pictures, and finds out whether the page is still there.
const PULSE: Duration = Duration::from_millis(300);

struct Run {
    child: Child,
    /// Nothing, once the input has been ended.
    input: Option<SyncSender<String>>,
    is_stopped: bool,
}

/// By the number of the process.
#[derive(Default)]
pub struct Runs(Mutex<BTreeMap<u64, Run>>);

impl Runs {
    fn all(&self) -> MutexGuard<'_, BTreeMap<u64, Run>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with<T>(&self, id: Option<u64>, act: impl FnOnce(&mut Run) -> T) -> Result<T, Refusal> {
        self.all().get_mut(&id.unwrap_or(0)).map(act).ok_or(Refusal::new(404, "the program has ended"))
    }

    /// No text ends the input.
    pub fn input(&self, id: Option<u64>, text: Option<&str>) -> Result<(), Refusal> {
        let is_taken = self.with(id, |run| match text {
            Some(text) => run.input.as_ref().is_some_and(|input| input.try_send(text.into()).is_ok()),
            None => run.input.take().is_some(),
        });
        is_taken?.then_some(()).ok_or(Refusal::new(409, "the program takes no more input"))
    }

    pub fn stop(&self, id: Option<u64>) -> Result<(), Refusal> {
        self.with(id, |run| run.is_stopped = run.child.kill().is_ok())
    }

    pub fn stop_all(&self) {
        self.all().values_mut().for_each(|run| _ = run.child.kill());
    }

    /// Runs a program to its end, or until the page goes away.
    pub fn follow(&self, mut command: Command, folder: &Folder, exchange: &mut Exchange) -> Result<(), Refusal> {
        let mut known = folder.pictures();
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let ((input, lines), (sender, chunks)) = (mpsc::sync_channel::<String>(256), mpsc::sync_channel(16));
        child
            .stdin
            .take()
            .map(|mut pipe| thread::spawn(move || lines.iter().try_for_each(|line| pipe.write_all(line.as_bytes()))));
        child.stdout.take().into_iter().for_each(|pipe| forward(pipe, "output", sender.clone()));
        child.stderr.take().into_iter().for_each(|pipe| forward(pipe, "errors", sender.clone()));
        drop(sender);
        let id = child.id().into();
        self.all().insert(id, Run { child, input: Some(input), is_stopped: false });

        let mut relay = || {
            exchange.event(&json!({ "id": id }))?;
            let (mut written, mut last_pulse) = (0, Instant::now());
            loop {
                let has_ended = match chunks.recv_timeout(PULSE) {
                    Ok((stream, text)) => {
                        written += text.len();
                        exchange.event(&json!({ stream: text })).and(Ok(false))?
                    }
                    Err(RecvTimeoutError::Timeout) => false,
                    Err(RecvTimeoutError::Disconnected) => true,
                };
                if written > MOST_OUTPUT {
                    return Err(Refusal::new(413, &format!("Stopped: it wrote more than {} MB.", MOST_OUTPUT >> 20)));
                }
                if has_ended || last_pulse.elapsed() >= PULSE {
                    let earlier = std::mem::replace(&mut known, folder.pictures());
                    exchange.event(
                        &json!({ "pictures": known.difference(&earlier).map(|(_, name)| name).collect::<Vec<_>>() }),
                    )?;
                    last_pulse = Instant::now();
                }
                if has_ended {
                    return Ok(());
                }
            }
        };
        let relayed = relay();
        let Some(mut run) = self.all().remove(&id) else { return relayed };
        if relayed.is_err() {
            run.child.kill()?;
        }
        let status = driver::status_number(run.child.wait()?);
        relayed.and_then(|()| {
            exchange.event(&if run.is_stopped { json!({ "stopped": "Stopped." }) } else { json!({ "status": status }) })
        })
    }
}

/// Sends a stream on as text. A character that two reads share stays whole.
fn forward(mut pipe: impl Read + Send + 'static, stream: &'static str, chunks: SyncSender<(&'static str, String)>) {
    thread::spawn(move || {
        let (mut bytes, mut decoder) = (vec![0; 16 << 10], encoding_rs::UTF_8.new_decoder_without_bom_handling());
        while let Ok(length @ 1..) = pipe.read(&mut bytes) {
            let mut text = String::with_capacity(3 * length + 8);
            let _ = decoder.decode_to_string(&bytes[..length], &mut text, false);
            if chunks.send((stream, text)).is_err() {
                break;
            }
        }
    });
}
