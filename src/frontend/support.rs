//! A language's run-time support: modules of `stdlib/` that its programs are linked with.
//!
//! They are written in TedLang, so its front end compiles them. The other front ends see only these three types, which
//! speak in names and in the IR.

pub use super::ted::{Library, Linked, Linker};
