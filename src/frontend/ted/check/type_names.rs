//! Turns the names of types into types.

use super::*;
use crate::frontend::faults::counted;
use crate::frontend::ted::types::BUILT_IN;

const LIBRARY_ONLY: &[(&str, Head, usize)] =
    &[("Table", Head::Table, 2), ("Cell", Head::Cell, 1), ("Mailbox", Head::Mailbox, 1)];

/// What a name stands for, before its arguments are given.
enum Constructor {
    Head(Head, usize),
    Alias(AliasId),
    Known(Type),
}

impl Checker<'_> {
    pub(super) fn annotation(&mut self, written: &Option<TypeName>) -> Option<Type> {
        written.as_ref().map(|written| self.type_name(written))
    }

    pub(super) fn type_name(&mut self, written: &TypeName) -> Type {
        let ty = self.written_type(written);
        self.interface_types.extend(self.types.interface_of(ty, self.ast).map(|interface| (interface, written.span)));
        ty
    }

    /// The same, where an interface stands as a bound and not as a type.
    pub(super) fn written_type(&mut self, written: &TypeName) -> Type {
        let (TypeNameKind::Named(_, parts) | TypeNameKind::Tuple(parts) | TypeNameKind::Function(parts)) =
            &written.kind;
        let parts: Vec<Type> = parts.iter().map(|part| self.type_name(part)).collect();
        let path = match &written.kind {
            TypeNameKind::Named(path, _) => path,
            TypeNameKind::Tuple(_) => return self.make(Head::Tuple, &parts),
            TypeNameKind::Function(_) => return self.make(Head::Function, &parts),
        };
        let arity = match self.constructor(path) {
            None => return Type::ERROR,
            Some(Constructor::Head(head, arity)) if arity == parts.len() => return self.make(head, &parts),
            Some(Constructor::Head(_, arity)) => arity,
            Some(Constructor::Known(ty)) if parts.is_empty() => return ty,
            Some(Constructor::Known(_)) => 0,
            Some(Constructor::Alias(alias)) => {
                let (generics, target) = (&self.ast[alias].generics, self.alias(alias));
                if generics.len() == parts.len() {
                    return self.types.substitute(target, generics, &parts);
                }
                generics.len()
            }
        };
        let name = &path.name.text;
        let refusal =
            Diagnostic::error(format!("`{name}` takes {}, but has {}", counted(arity, "type argument"), parts.len()));
        let example = if arity == 0 { String::new() } else { format!("<{}>", vec!["int"; arity].join(", ")) };
        self.refuse(refusal.at(path.span()).help(format!("write it like `{name}{example}`")))
    }

    /// In `name: Subclass`, the type arguments may be left to the value that is tested.
    pub(super) fn tested_type(&mut self, written: &TypeName) -> Type {
        if let TypeNameKind::Named(path, arguments) = &written.kind
            && arguments.is_empty()
            && let Ok(Definition::Data(data)) = self.names.path(self.scope, Role::Type, path, &[])
        {
            let arguments: Vec<Type> = self.ast[data].generics.iter().map(|_| self.fresh()).collect();
            return self.make(Head::Data(data), &arguments);
        }
        self.type_name(written)
    }

    fn constructor(&mut self, path: &Path) -> Option<Constructor> {
        let ast = self.ast;
        let is_named = |name: &str| path.qualifiers.is_empty() && name == &*path.name.text;
        if let Some(&generic) = self.generics.iter().rfind(|&&generic| is_named(&ast[generic].name.text)) {
            self.names.mention(&path.name, Definition::Generic(generic));
            return Some(Constructor::Head(Head::Generic(generic), 0));
        }
        if let Some(own) = self.self_type.filter(|_| is_named("Self"))
            && self.names.plain(self.scope, Role::Type, &path.name).is_none()
        {
            return Some(Constructor::Known(own));
        }
        let mut built_in = BUILT_IN.iter().chain(if ast[self.scope].is_library { LIBRARY_ONLY } else { &[] });
        if let Some(&(_, head, arity)) = built_in.find(|(name, ..)| is_named(name))
            && self.names.plain(self.scope, Role::Type, &path.name).is_none()
        {
            return Some(Constructor::Head(head, arity));
        }
        let nearby: Vec<&str> = BUILT_IN.iter().map(|(name, ..)| *name).collect();
        match self.names.path(self.scope, Role::Type, path, &nearby) {
            Ok(Definition::Data(data)) => Some(Constructor::Head(Head::Data(data), ast[data].generics.len())),
            Ok(Definition::Alias(alias)) => Some(Constructor::Alias(alias)),
            found => {
                let name = &path.name.text;
                let declare = format!("for a type parameter, declare it after the name: `fun first<{name}>(…)`");
                let is_letter = name.chars().count() == 1 && path.name.is_capital();
                self.diagnostics.extend(
                    found.err().flatten().map(|refusal| if is_letter { refusal.help(declare) } else { refusal }),
                );
                None
            }
        }
    }

    pub(super) fn alias(&mut self, id: AliasId) -> Type {
        let alias = &self.ast[id];
        if let Some(&known) = self.signatures(id.unit).aliases.get(&id) {
            return known;
        }
        let ty = if self.expanding.insert(id) {
            self.within(alias.scope, alias.generics.clone(), |this| deeper(|| this.type_name(&alias.target)))
        } else {
            let refusal = Diagnostic::error(format!("the type name `{}` refers to itself", alias.name.text));
            self.refuse(refusal.at(alias.name.span).help("a type that contains itself is an `Enum` or a `Class`"))
        };
        self.typing.signatures.aliases.insert(id, ty);
        ty
    }
}
