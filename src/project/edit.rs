//! Adds a dependency to a manifest, and leaves its comments and its layout as they are.

use super::manifest::{self, Origin};
use super::{Fetching, MANIFEST, Project, Refresh, from_here, git, relative, resolve};
use crate::driver::{Cache, Disk, Error};
use crate::source::Sources;
use std::path::Path;
use toml_edit::{DocumentMut, InlineTable, Item, Table, value};

/// A path in `origin` starts at the working folder. Without a `name`, the key is the package's own name. The manifest
/// changes only if the resulting project is sound.
pub fn add_dependency(
    root: &Path,
    name: Option<&str>,
    origin: &Origin,
    fetching: Fetching,
) -> Result<(String, Project), Error> {
    let (cache, mut sources) = (Cache::open(), Sources::default());
    let open = |text: Option<&str>| resolve::open(root, text, fetching, &Refresh::Nothing, &cache);
    let file = sources.load(&Disk, &from_here(root).join(MANIFEST)).map_err(|fault| Error::Other(fault.message))?;
    let Ok(mut document) = sources[file].text.parse::<DocumentMut>() else { return Ok((String::new(), open(None))) };
    let name = name.map_or_else(|| own_name(origin, fetching, &cache), |name| Ok(name.into()))?;
    if let Some(table) = document.entry("dependencies").or_insert(Item::Table(Table::new())).as_table_like_mut() {
        let mut new = value(entry(origin, root)?);
        match table.get_mut(&name) {
            Some(old) => {
                if let Some((old, new)) = old.as_value().zip(new.as_value_mut()) {
                    *new.decor_mut() = old.decor().clone();
                }
                *old = new;
            }
            None => _ = table.insert(&name, new),
        }
    }
    Ok((name, open(Some(&document.to_string()))))
}

fn entry(origin: &Origin, root: &Path) -> Result<InlineTable, Error> {
    let from_root = |path: &str| -> Result<String, Error> {
        let real = Path::new(path).canonicalize().map_err(Error::io("open the folder", Path::new(path)))?;
        let way = if Path::new(path).is_absolute() { path.into() } else { relative(&real, root) };
        Ok(way.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
    };
    Ok(match origin {
        Origin::Path(path) => InlineTable::from_iter([("path", from_root(path)?)]),
        Origin::Git { url, reference } => {
            let url = if git::is_relative_path(url) { from_root(url)? } else { url.clone() };
            InlineTable::from_iter([("git", &*url)].into_iter().chain(reference.entry()))
        }
    })
}

fn own_name(origin: &Origin, fetching: Fetching, cache: &Cache) -> Result<String, Error> {
    let (folder, given) = match origin {
        Origin::Path(path) => (path.into(), path),
        Origin::Git { .. } if fetching.offline => {
            return Err(Error::Other("`--offline` needs the name of the dependency".into()));
        }
        Origin::Git { url, reference } => (git::fetch(url.as_ref(), reference, cache)?.folder, url),
    };
    let mut sources = Sources::default();
    let file = sources.load(&Disk, &folder.join(MANIFEST)).ok();
    let manifest = file.and_then(|file| manifest::read(file, &sources, &mut Vec::new()));
    manifest
        .map(|it| it.release.name)
        .ok_or_else(|| Error::Other(format!("`{given}` has no sound `ted.toml` with a `[package]`")))
}
