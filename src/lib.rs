//! TedLang: write a program once, and run it on the JVM, on the BEAM and on its own VM.

mod backend;
mod cli;
mod cores;
mod differential;
mod driver;
mod frontend;
mod ir;
mod markup;
mod passes;
mod project;
mod source;
#[doc(hidden)]
pub mod testing;
mod tools;

pub use cli::main;
