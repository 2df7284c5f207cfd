//! Reads the bounds of type parameters, and holds type arguments to them.

use super::*;

#[derive(Clone, Copy)]
pub struct Bound {
    pub ty: Type,
    pub interface: Type,
    pub at: Span,
    /// The type parameter that asks for it.
    pub generic: Option<GenericId>,
}

impl Checker<'_> {
    pub(super) fn declare_bounds(&mut self, generics: &[GenericId], is_local: bool) {
        for &generic in generics.iter().filter(|&&generic| !self.ast[generic].bounds.is_empty()) {
            let bounds = self.ast[generic].bounds.iter().filter_map(|written| self.interface_name(written)).collect();
            if is_local { &mut self.typing.local_bounds } else { &mut self.typing.signatures.bounds }
                .insert(generic, bounds);
        }
    }

    pub(super) fn interface_name(&mut self, written: &TypeName) -> Option<Type> {
        let ty = self.written_type(written);
        if ty != Type::ERROR && self.types.interface_of(ty, self.ast).is_none() {
            let is_class = self.types.data_of(ty).is_some_and(|data| self.ast[data].is_class());
            let help = if is_class {
                "a class is inherited with `extends`, and a parameter of its type takes every subclass"
            } else {
                "an interface is defined like `Interface Sized as fun size() int endinterface`"
            };
            self.refuse(
                Diagnostic::error(format!("{} is not an interface", self.show(ty))).at(written.span).help(help),
            );
        }
        self.types.interface_of(ty, self.ast).map(|_| ty)
    }

    /// Variables for some type parameters, each held to its bounds once it is known.
    pub(super) fn fresh_arguments(&mut self, generics: &[GenericId], at: Span) -> Vec<Type> {
        let arguments: Vec<Type> = generics.iter().map(|_| self.fresh()).collect();
        self.require_bounds(generics, &arguments, at);
        arguments
    }

    pub(super) fn require_bounds(&mut self, generics: &[GenericId], arguments: &[Type], at: Span) {
        for (&generic, &ty) in generics.iter().zip(arguments) {
            for general in self.bounds(generic).to_vec() {
                let interface = self.types.substitute(general, generics, arguments);
                self.require_bound(Bound { ty, interface, at, generic: Some(generic) });
            }
        }
    }

    pub(super) fn require_bound(&mut self, bound: Bound) {
        let Bound { ty, interface, at, .. } = bound;
        let Some(wanted) = self.types.data_of(interface) else { return };
        match self.head(ty) {
            Head::Error => return,
            _ if self.is(interface, LibraryType::Number) && self.restrict(ty, Kind::Number) => return,
            Head::Var(var) => return self.postpone_bound(bound, var),
            _ => {}
        }
        let Some(found) = self.conformance(ty, wanted) else { return self.refuse_bound(bound, None) };
        let is_exact = self.head(found.ty) == self.head(ty) || !self.mentions_self(wanted);
        if !is_exact || !self.unify(found.interface, interface) {
            return self.refuse_bound(bound, Some(found));
        }
        if let Some(holder) =
            found.holder.filter(|&it| self.ast[it].kind == DataKind::Extension && !self.ast[it].generics.is_empty())
        {
            let arguments = self.arguments(found.ty).to_vec();
            deeper(|| self.require_bounds(&self.ast[holder].generics, &arguments, at));
            self.typing.extension_uses.push((holder, arguments, at));
        }
    }

    fn refuse_bound(&mut self, Bound { ty, interface, at, generic }: Bound, found: Option<Conformance>) {
        let (shown, wanted) = (self.show(ty), self.show(interface));
        let mut refusal = Diagnostic::error(format!("{shown} does not implement {wanted}")).at(at);
        let asking = generic.map(|it| &self.ast[it].name).filter(|name| &*name.text != "Self" && name.span != at);
        if let Some(name) = asking.filter(|_| generic.is_some_and(|it| !self.program.is_library(it.unit))) {
            refusal = refusal.label(name.span, format!("`{}` has to", name.text));
        }
        let (bare, name) = (shown.trim_matches('`'), wanted.trim_matches('`'));
        let is_users = |ty| self.types.data_of(ty).is_some_and(|data| !self.program.is_library(data.unit));
        let help = match (found, self.head(ty)) {
            (Some(found), _) if self.head(found.ty) != self.head(ty) => {
                format!("{} does, and is what `Self` means there; give the value that type", self.show(found.ty))
            }
            (Some(found), _) => format!("it implements {}", self.show(found.interface)),
            _ if self.is(interface, LibraryType::Number) => {
                "a `Number` is `int`, `double`, `Decimal` or `Fraction`".into()
            }
            (_, Head::Generic(_)) => format!("ask for it where the type parameter is declared: `<{bare}: {name}>`"),
            _ if self.types.interface_of(ty, self.ast).is_some() => format!("let the interface say `extends {name}`"),
            _ if is_users(ty) => {
                format!("having the methods is not enough: its definition has to say `implements {name}`")
            }
            (_, head) if is_users(interface) && (head.built_in_name().is_some() || matches!(head, Head::Data(_))) => {
                format!(
                    "beside the interface, write `Extend {} implements {name} as … endextend`",
                    bare.split('<').next().unwrap_or(bare)
                )
            }
            _ => "wrap the value in a class of your own that does".into(),
        };
        self.refuse(refusal.help(help));
    }

    /// Under a bound that mentions `Self`, a subclass counts as the class that implements it.
    pub(super) fn as_implementer(&self, generic: GenericId, ty: Type) -> Type {
        let interfaces = self.bounds(generic).iter().filter_map(|&bound| self.types.data_of(bound));
        interfaces
            .filter(|&it| self.mentions_self(it))
            .fold(ty, |ty, it| self.conformance(ty, it).map_or(ty, |found| found.ty))
    }

    /// A method that stands in for another may ask no more of its type parameters than that one does.
    pub(super) fn compare_bounds(&mut self, method: FunctionId, original: FunctionId, original_arguments: &[Type]) {
        let ast = self.ast;
        for (&own, &theirs) in ast[method].generics.iter().zip(&ast[original].generics) {
            let (ty, generics) = (self.make(Head::Generic(own), &[]), ast.all_generics(original));
            let given = self.bounds(theirs).iter().map(|&it| self.types.substitute(it, &generics, original_arguments));
            let given: Vec<Type> = given.flat_map(|it| self.with_supers(it, ty)).collect();
            if let Some(&extra) = self.bounds(own).iter().find(|it| !given.contains(it)) {
                let message = format!(
                    "`{}` asks for {}, which the method that it stands in for does not",
                    ast[own].name.text,
                    self.show(extra)
                );
                self.refuse(
                    Diagnostic::error(message)
                        .at(ast[own].name.span)
                        .label(ast[theirs].name.span, "callers go by this one"),
                );
            }
        }
    }
}
