//! Where the compiler and the machine meet: the instruction set, a module of code, and its file.

mod format;
mod instruction;
mod listing;
mod module;
mod validate;

pub use format::{decode, encode};
pub use instruction::*;
pub use module::{Constant, Function, Module};
pub use validate::validate;
