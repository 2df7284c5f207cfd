//! Follows imports depth first. It reads each module once, orders the modules by their imports, and refuses cycles.
//!
//! What an import means, and how a module is parsed or kept, is the language's business: see [`Loader`].

use crate::source::Diagnostic;
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::ops::Index;

define_index_type! { pub struct ModuleId = u32; }

pub trait Loader {
    /// Two imports with the same key mean the same module.
    type Key: Eq + Hash;
    type Import;
    type Module;

    /// In the order of the text.
    fn imports(&self, module: &Self::Module) -> Vec<Self::Import>;

    fn locate(&mut self, importer: &Self::Module, import: &Self::Import) -> Result<Self::Key, Diagnostic>;

    /// Called once for each key, with the first import that has it.
    fn read(
        &mut self,
        importer: &Self::Module,
        import: &Self::Import,
        key: &Self::Key,
    ) -> Result<Self::Module, Diagnostic>;

    /// What the error for a cycle calls the module.
    fn name(&self, module: &Self::Module) -> String;

    /// The error for the import that closes a chain such as `A -> B -> A`.
    fn cycle(&self, import: &Self::Import, chain: &str) -> Diagnostic;
}

pub struct Graph<Key, Module> {
    nodes: IndexVec<ModuleId, Node<Module>>,
    /// Nothing, for a module that could not be read.
    by_key: FxHashMap<Key, Option<ModuleId>>,
}

struct Node<Module> {
    module: Module,
    imported: Vec<Option<ModuleId>>,
    /// Whether it is on the chain of modules that wait for their imports.
    is_open: bool,
}

impl<Key: Eq + Hash, Module> Graph<Key, Module> {
    pub fn new() -> Self {
        Self { nodes: IndexVec::new(), by_key: FxHashMap::default() }
    }

    /// Adds a module and all that it reaches. Gives the new ones, each after its imports, so `root` is the last.
    /// A root without a key cannot be imported. The errors of `loader` go to `diagnostics`, and the walk goes on.
    pub fn load<L: Loader<Key = Key, Module = Module>>(
        &mut self,
        loader: &mut L,
        key: Option<Key>,
        root: Module,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<ModuleId> {
        let root = self.add(root);
        self.by_key.extend(key.map(|key| (key, Some(root))));
        let (mut chain, mut order) = (vec![(root, loader.imports(&self[root]).into_iter())], Vec::new());
        while let Some((importer, imports)) = chain.last_mut() {
            let (importer, Some(import)) = (*importer, imports.next()) else {
                self.nodes[*importer].is_open = false;
                order.extend(chain.pop().map(|(done, _)| done));
                continue;
            };
            let key = loader.locate(&self[importer], &import).map_err(|fault| diagnostics.push(fault)).ok();
            let imported = key.and_then(|key| match self.by_key.get(&key).copied() {
                Some(Some(first)) if self.nodes[first].is_open => {
                    let members = chain.iter().map(|(id, _)| *id).skip_while(|id| *id != first).chain([first]);
                    let names: Vec<String> = members.map(|id| loader.name(&self[id])).collect();
                    diagnostics.push(loader.cycle(&import, &names.join(" -> ")));
                    None
                }
                Some(known) => known,
                None => {
                    let module = loader.read(&self[importer], &import, &key);
                    let id = module.map(|module| self.add(module)).map_err(|fault| diagnostics.push(fault)).ok();
                    chain.extend(id.map(|id| (id, loader.imports(&self[id]).into_iter())));
                    self.by_key.insert(key, id);
                    id
                }
            });
            self.nodes[importer].imported.push(imported);
        }
        order
    }

    /// What each import of a module stands for. One that was refused stands for nothing, so the graph has no cycle.
    pub fn imported(&self, id: ModuleId) -> &[Option<ModuleId>] {
        &self.nodes[id].imported
    }

    /// Makes the next import with this key read its module anew.
    pub fn forget(&mut self, key: &Key) {
        self.by_key.remove(key);
    }

    fn add(&mut self, module: Module) -> ModuleId {
        self.nodes.push(Node { module, imported: Vec::new(), is_open: true })
    }
}

impl<Key, Module> Index<ModuleId> for Graph<Key, Module> {
    type Output = Module;
    fn index(&self, id: ModuleId) -> &Module {
        &self.nodes[id].module
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Module `n` imports those at position `n`.
    struct Table(Vec<Vec<usize>>);

    impl Loader for Table {
        type Key = usize;
        type Import = usize;
        type Module = usize;

        fn imports(&self, module: &usize) -> Vec<usize> {
            self.0[*module].clone()
        }

        fn locate(&mut self, _: &usize, import: &usize) -> Result<usize, Diagnostic> {
            Ok(*import)
        }

        fn read(&mut self, _: &usize, _: &usize, key: &usize) -> Result<usize, Diagnostic> {
            self.0.get(*key).map(|_| *key).ok_or_else(|| Diagnostic::error(format!("no {key}")))
        }

        fn name(&self, module: &usize) -> String {
            module.to_string()
        }

        fn cycle(&self, _: &usize, chain: &str) -> Diagnostic {
            Diagnostic::error(chain)
        }
    }

    fn load(table: Vec<Vec<usize>>) -> (Vec<usize>, Vec<String>) {
        let (mut graph, mut faults) = (Graph::new(), Vec::new());
        let order = graph.load(&mut Table(table), Some(0), 0, &mut faults);
        (order.into_iter().map(|id| graph[id]).collect(), faults.into_iter().map(|fault| fault.message).collect())
    }

    #[test]
    fn a_module_comes_once_and_after_its_imports() {
        assert_eq!(load(vec![vec![1, 2], vec![3], vec![3, 1], vec![]]), (vec![3, 1, 2, 0], vec![]));
    }

    #[test]
    fn each_fault_is_reported_once_and_a_cycle_names_only_its_members() {
        let (order, faults) = load(vec![vec![1, 9, 0], vec![2], vec![1, 9]]);
        assert_eq!(order, [2, 1, 0]);
        assert_eq!(faults, ["1 -> 2 -> 1", "no 9", "0 -> 0"]);
    }

    #[test]
    fn a_long_chain_needs_no_stack() {
        let (order, _) = load((1..100_000).map(|next| vec![next]).chain([vec![]]).collect());
        assert!(order.into_iter().eq((0..100_000).rev()));
    }
}
