//! The typed intermediate representation, where every front end meets every backend.
//!
//! A [`Program`] is whole and monomorphic. Every intermediate value has a name, no variable is
//! ever assigned twice, and statements run in the order written, so no meaning is left to a host.

mod boundary;
mod builder;
mod limits;
pub mod liveness;
mod primitive;
mod print;
pub mod ranges;
mod reach;
mod tree;
mod types;
mod verify;
mod visit;

pub use boundary::*;
pub use builder::{FunctionBuilder, Local, LocalValue, ProgramBuilder};
pub use limits::Limits;
pub use primitive::{Effect, Primitive, Shape, Signature};
pub use tree::*;
pub use types::*;
pub use verify::verify;
