//! How large a host lets one function be, and what the optimiser has to know of it.

use super::{Block, Terminator};

/// What a backend may assume of a program that the passes have fitted to it.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most statements, terminators, switch arms and operands in one function, all counted together.
    /// A statement is never cut, so one with nearly `parameters` operands may take its function beyond this.
    pub function_size: usize,
    /// The most parameters of a function, the captures of its closures included, and of a function type.
    /// Also the most fields of a variant, unless each level of a deep hierarchy adds one more.
    pub parameters: usize,
    /// The most variables alive at one point of a function.
    pub live_values: usize,
    /// Whether a `WithField` on a value with one owner is cheaper than building a new value.
    pub updates_in_place: bool,
    /// Whether no compiler of the host's own comes after ours.
    pub is_interpreted: bool,
    /// Whether a small function that calls itself twice gains from a copy in itself.
    pub unrolls_binary_recursion: bool,
    /// Whether a string that a loop appends to gains from a builder.
    pub has_builders: bool,
}

impl Block {
    /// As [`Limits::function_size`] counts it.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.each_operand(&mut |_| size += 1);
        self.each_block(&mut |block| {
            let arms = if let Terminator::Switch { arms, .. } = &block.end { arms.len() } else { 0 };
            size += block.statements.len() + 1 + arms;
        });
        size
    }
}
