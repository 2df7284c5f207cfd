//! How large a host lets one function be.

/// What a backend may assume of a program that the passes have fitted to it.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most statements, terminators, switch arms and operands in one function, all counted together.
    /// One `Construct` or `Call` that is wider than this by itself stays whole.
    pub function_size: usize,
    /// The most parameters of a function, the captures of its closures included, and of a function type.
    pub parameters: usize,
    /// The most variables alive at one point of a function.
    pub live_values: usize,
}
