//! Shows what `ted` is busy with on the last line of a terminal, once that has taken a while.

use crate::driver::Step;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_millis(500);
const PULSE: Duration = Duration::from_millis(100);
/// In characters. A line that wrapped could not be drawn over.
const WIDTH: usize = 60;

pub struct Line {
    shown: String,
    is_live: bool,
}

static LINE: Mutex<Line> = Mutex::new(Line { shown: String::new(), is_live: false });

fn line() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Line {
    fn draw(&mut self, text: String) {
        if text != self.shown {
            let _ = write!(io::stderr().lock(), "\r{:1$}\r{text}", "", self.shown.chars().count());
            self.shown = text;
        }
    }
}

pub fn start() {
    line().is_live = true;
    let (started, mut announced) = (Instant::now(), String::new());
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(PATIENCE);
        while let Some(mut line) = Some(line()).filter(|line| line.is_live) {
            match Step::latest() {
                Some(step) if step.may_prompt => {
                    line.draw(String::new());
                    if std::mem::replace(&mut announced, step.description.clone()) != announced {
                        let _ = writeln!(io::stderr().lock(), "{}", printable(&announced).collect::<String>());
                    }
                }
                Some(step) => {
                    let description: String = printable(&step.description).take(WIDTH).collect();
                    line.draw(format!("{description} ({} s)", started.elapsed().as_secs()));
                }
                None => line.draw(String::new()),
            }
            drop(line);
            thread::sleep(PULSE);
        }
    });
}

fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|character| !character.is_control())
}

/// Clears the line, and keeps it clear for as long as the result lives.
pub fn erase() -> MutexGuard<'static, Line> {
    let mut line = line();
    line.draw(String::new());
    line
}

/// Leaves the terminal to someone else.
pub fn stop() {
    erase().is_live = false;
}
