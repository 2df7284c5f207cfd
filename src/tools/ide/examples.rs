//! The path and the text of each program in `examples/`, in order. `build.rs` says when they are embedded.

#[cfg(embeds_examples)]
pub static EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

#[cfg(not(embeds_examples))]
pub static EXAMPLES: std::sync::LazyLock<Vec<(&str, &str)>> = std::sync::LazyLock::new(|| {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |path: std::path::PathBuf| {
        let name = path.strip_prefix(root).ok()?.to_str()?.replace('\\', "/");
        Some((&*name.leak(), &*std::fs::read_to_string(&path).ok()?.leak()))
    };
    crate::driver::programs_in(&root.join("examples")).unwrap_or_default().into_iter().filter_map(read).collect()
});
