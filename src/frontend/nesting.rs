//! Lets a recursive walk follow source that is nested to any depth.

/// A chain of operators or of calls is a tree as deep as the chain is long, and no limit bounds it.
pub fn deeper<T>(walk: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 64 << 20, walk)
}
