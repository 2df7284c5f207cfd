//! Runs bytecode.
//!
//! Each process has a [`heap`] of its own, which is a vector addressed by index. So counts need no atomics, a
//! process can move between threads, and an ended one is freed in one go.

mod blocking;
mod console;
mod deadline;
mod files;
mod heap;
mod image;
mod interpreter;
mod net;
mod persistent;
mod primitives;
mod process;
mod report;
mod run;
mod scheduler;
mod stack;
mod value;
mod wait;
mod workers;

pub use console::Streams;
pub use image::Image;
pub use persistent::{Ended, PersistentMachine};
pub use run::Environment;
pub use workers::run;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No lock here guards anything that a panic could leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
