//! Which definitions stand in for which: subclasses, implementations and overrides.

use super::*;

/// That one definition extends, implements or overrides another. Both are given by their names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub specific: Span,
    pub general: Span,
    /// Linked methods have one name, and linked types do not.
    pub is_method: bool,
}

impl Analysis<'_> {
    /// The links that the file's definitions make. Either end may lie elsewhere, as when a class implements an
    /// interface by a method that it inherits.
    pub fn links(&self) -> Vec<Link> {
        let (program, ast, typing) = (self.program, &self.program.ast, self.program.typing(self.unit()));
        let signatures = &typing.signatures;
        let parents = signatures.parents.iter().map(|(&class, &parent)| (class, parent));
        let supers = signatures.supers.iter().flat_map(|(&interface, all)| all.iter().map(move |&it| (interface, it)));
        let implemented = signatures.implementations.iter().map(|it| (it.holder, it.interface));
        let types = parents.chain(supers).chain(implemented).filter_map(|(data, general)| {
            let general = ast[program.types.data_of(general)?].name.span;
            Some(Link { specific: ast[data].name.span, general, is_method: false })
        });
        let overridden = signatures.overridden.iter().map(|(&method, &original)| (method, original));
        let methods = overridden.chain(typing.provided.iter().map(|&(method, required, _)| (method, required))).map(
            |(method, original)| Link {
                specific: ast[method].name.span,
                general: ast[original].name.span,
                is_method: true,
            },
        );
        let mut links: Vec<Link> = types.chain(methods).collect();
        links.sort();
        links.dedup();
        links
    }

    /// The method that the one with this name overrides, or else implements.
    pub(super) fn inherited_from(&self, name: Span) -> Option<Span> {
        let (program, ast) = (self.program, &self.program.ast);
        let units = program.units_of(self.scope_of(name.file)?.unit).into_iter();
        let (method, _) =
            units.flat_map(|unit| ast.tree(unit).functions.iter()).find(|(_, it)| it.name.span == name)?;
        Some(ast[program.inherited_from(method)?].name.span)
    }
}
