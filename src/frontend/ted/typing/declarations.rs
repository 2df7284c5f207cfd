//! Follows declarations from one to the next: a class to its parent, a type to what it implements.

use super::*;
use crate::frontend::ted::checked::Checked;
use crate::frontend::ted::library::LibraryType;
use crate::frontend::ted::names::{Definition, Names, Role};
use crate::frontend::ted::types::{Head, Types};

/// How a type implements an interface.
#[derive(Clone, Copy)]
pub struct Conformance {
    /// The definition that says so. There is none for a type parameter, an interface, or what is built in.
    pub holder: Option<DataId>,
    /// What `Self` is: the type, or the ancestor of it that says so.
    pub ty: Type,
    /// With its type arguments.
    pub interface: Type,
}

/// Questions about classes and interfaces, which both the checker and the phases after it ask.
pub trait Declarations {
    fn program(&self) -> &Checked;
    fn types(&self) -> &Types;
    fn signatures(&self, unit: UnitId) -> &Signatures;
    fn bounds(&self, generic: GenericId) -> &[Type];

    fn ast(&self) -> &Ast {
        &self.program().ast
    }

    fn parent(&self, class: DataId) -> Option<Type> {
        self.ast()[class].parent.as_ref()?;
        self.signatures(class.unit).parents.get(&class).copied()
    }

    /// A class, then its parent, and so on.
    fn lineage(&self, class: DataId) -> impl Iterator<Item = DataId> {
        std::iter::successors(Some(class), |&class| self.types().data_of(self.parent(class)?))
    }

    fn root_class(&self, class: DataId) -> DataId {
        self.lineage(class).last().unwrap_or(class)
    }

    /// The type of an object, seen as one of its own class's ancestors.
    fn lift(&self, mut ty: Type, ancestor: DataId) -> Option<Type> {
        let types = self.types();
        loop {
            let class = types.data_of(ty)?;
            if class == ancestor {
                return Some(ty);
            }
            ty = types.substitute(self.parent(class)?, &self.ast()[class].generics, &types.arguments(ty));
        }
    }

    /// An enum or a class, applied to its own type parameters.
    fn own_type(&self, data: DataId) -> Type {
        self.types().make(Head::Data(data), self.types().generics(&self.ast()[data].generics))
    }

    /// A type as the `else` body of an `extern fun` sees it.
    fn with_stand_ins(&self, ty: Type) -> Type {
        let types = self.types();
        match types.data_of(ty).map(|data| &self.ast()[data]) {
            Some(Data { kind: DataKind::Host, fields, .. }) => {
                fields.first().and_then(|field| self.signatures(field.unit).fields.get(field)).copied().unwrap_or(ty)
            }
            Some(Data { kind: DataKind::Interface, .. }) => ty,
            _ => types
                .make(types.head(ty), Vec::from_iter(types.arguments(ty).iter().map(|&it| self.with_stand_ins(it)))),
        }
    }

    /// The fields of a class, the inherited ones first.
    fn all_fields(&self, class: DataId) -> Vec<FieldId> {
        let lineage: Vec<DataId> = self.lineage(class).collect();
        lineage.iter().rev().flat_map(|&class| &self.ast()[class].fields).copied().collect()
    }

    fn method_named(&self, data: DataId, name: &str) -> Option<FunctionId> {
        self.lineage(data).find_map(|data| self.ast().own_method(data, name))
    }

    fn overridden(&self, method: FunctionId) -> Option<FunctionId> {
        self.ast()[method].this?;
        self.signatures(method.unit).overridden.get(&method).copied()
    }

    /// The method that all the overrides of this one go back to.
    fn family(&self, method: FunctionId) -> FunctionId {
        std::iter::successors(Some(method), |&method| self.overridden(method)).last().unwrap_or(method)
    }

    /// The type of `this` in the methods of a definition.
    fn this_type(&self, data: DataId) -> Type {
        match &self.ast()[data] {
            Data { self_generic: Some(generic), .. } => self.types().make(Head::Generic(*generic), []),
            Data { kind: DataKind::Extension, .. } => {
                self.signatures(data.unit).extended.get(&data).copied().unwrap_or(Type::ERROR)
            }
            _ => self.own_type(data),
        }
    }

    /// An interface and all that it extends, as `ty` implements them.
    fn with_supers(&self, interface: Type, ty: Type) -> Vec<Type> {
        let (types, mut all) = (self.types(), vec![interface]);
        if let Some(data) = types.data_of(interface).filter(|&data| !self.ast()[data].interfaces.is_empty()) {
            let (generics, arguments) =
                (self.ast()[data].method_generics(), [&[ty], &*types.arguments(interface)].concat());
            let supers = self.signatures(data.unit).supers.get(&data).into_iter().flatten();
            all.extend(supers.map(|&general| types.substitute(general, &generics, &arguments)));
        }
        all
    }

    /// All that a type parameter or an interface is known to implement. Nothing, for any other type.
    fn promised(&self, ty: Type) -> Option<Vec<Type>> {
        let direct = match self.types().head(ty) {
            Head::Generic(generic) => self.bounds(generic),
            Head::Data(data) if self.ast()[data].is_interface() => &[ty],
            _ => return None,
        };
        Some(direct.iter().flat_map(|&interface| self.with_supers(interface, ty)).collect())
    }

    /// A type, and if it is a class each of its ancestors.
    fn with_ancestors(&self, ty: Type) -> Vec<Type> {
        self.types()
            .data_of(ty)
            .map_or(vec![ty], |data| self.lineage(data).filter_map(|it| self.lift(ty, it)).collect())
    }

    /// The units that the definition of a type brings along, among those that may say what it implements.
    fn units_of_type(&self, head: Head) -> impl Iterator<Item = UnitId> {
        let own = if let Head::Data(data) = head { Some(data.unit) } else { None };
        own.into_iter().chain(self.program().library_extension(head))
    }

    /// Leaves aside the bounds of an extension's type parameters.
    fn conformance(&self, ty: Type, interface: DataId) -> Option<Conformance> {
        let (types, program) = (self.types(), self.program());
        if let Some(promised) = self.promised(ty) {
            let interface = promised.into_iter().find(|&it| types.data_of(it) == Some(interface))?;
            return Some(Conformance { holder: None, ty, interface });
        }
        let declared = self.with_ancestors(ty).into_iter().find_map(|ty| {
            let head = types.head(ty);
            let units = self.units_of_type(head).chain((!program.is_library(interface.unit)).then_some(interface.unit));
            let mut all = units.flat_map(|unit| &self.signatures(unit).implementations);
            let found = all.find(|it| types.head(it.ty) == head && types.data_of(it.interface) == Some(interface))?;
            let interface = types.substitute(found.interface, &self.ast()[found.holder].generics, &types.arguments(ty));
            Some(Conformance { holder: Some(found.holder), ty, interface })
        });
        // The built-in types and the library's have `str` and `<` of their own.
        let is = |wanted| program.is_library_type(Head::Data(interface), wanted);
        let is_built_in = || {
            types.data_of(ty).is_none_or(|data| program.is_library(data.unit))
                && (is(LibraryType::Show) || (is(LibraryType::Ordered) && types.head(ty) != Head::Function))
        };
        declared
            .or_else(|| is_built_in().then(|| Conformance { holder: None, ty, interface: self.own_type(interface) }))
    }

    /// The function of the library that a method call on one of its types means.
    fn library_method(&self, head: Head, name: &str) -> Option<FunctionId> {
        let program = self.program();
        let Definition::Function(function) = Names::new(program).in_scope(program.home(head)?, Role::Value, name)?
        else {
            return None;
        };
        let first = *self.signatures(function.unit).parameters.get(&function)?.first()?;
        (self.types().head(first) == head).then_some(function)
    }

    /// What a type has for the method of an interface, short of the interface's default.
    fn provider(&self, ty: Type, holder: Option<DataId>, name: &str) -> Option<FunctionId> {
        let extension = holder.filter(|&holder| self.ast()[holder].kind == DataKind::Extension);
        let own = || self.method_named(self.types().data_of(ty)?, name);
        let added = extension.and_then(|extension| self.ast().own_method(extension, name));
        added.or_else(own).or_else(|| self.library_method(self.types().head(ty), name))
    }

    /// The type arguments that a provider's own type parameters leave over, for an object of this type.
    fn provider_arguments(&self, provider: FunctionId, ty: Type) -> Vec<Type> {
        let head = self.signatures(provider.unit).parameters[&provider].first().map(|&this| self.types().head(this));
        let seen = self.with_ancestors(ty).into_iter().find(|&it| Some(self.types().head(it)) == head);
        self.types().arguments(seen.unwrap_or(ty)).to_vec()
    }

    /// The method that another one overrides, or else implements.
    fn inherited_from(&self, method: FunctionId) -> Option<FunctionId> {
        self.overridden(method)
            .or_else(|| self.ast()[method].this.and(self.signatures(method.unit).implemented.get(&method).copied()))
    }
}
