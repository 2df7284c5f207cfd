//! The packages of one program, as imports see them. `src/project/` works them out from the manifests.

use crate::source::Membership;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The package that is being built, and then all that it depends on. Outside a package there are none.
#[derive(Default)]
pub struct Packages(pub Vec<Package>);

pub struct Package {
    pub name: String,
    /// The one absolute path of the folder that holds its manifest.
    pub root: PathBuf,
    /// Its `src` folder, as messages spell it.
    pub modules: PathBuf,
    pub is_fetched: bool,
    /// By the names that its imports use. Each is a position in [`Packages`].
    pub dependencies: BTreeMap<String, usize>,
}

impl Packages {
    pub const NONE: &Self = &Self(Vec::new());

    pub(super) fn at(&self, root: &Path) -> Option<&Package> {
        self.0.iter().find(|package| package.root == root)
    }

    pub(super) fn is_dependency(&self, package: &Package) -> bool {
        self.0[0].root != package.root
    }

    pub(super) fn membership(&self, file: &Path) -> Option<Membership> {
        let holders = self.0.iter().filter_map(|package| Some((package, file.strip_prefix(&package.root).ok()?)));
        let (package, inside) = holders.min_by_key(|(_, inside)| inside.as_os_str().len())?;
        let name = if self.is_dependency(package) { Path::new(&package.name).join(inside) } else { inside.to_owned() };
        Some(Membership { name, is_fetched: package.is_fetched })
    }
}
