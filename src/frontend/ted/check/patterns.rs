//! Checks a pattern against the type of the value that it meets, and gives its variables their types.

use super::*;
use crate::frontend::faults::counted;

impl Checker<'_> {
    pub(super) fn pattern(&mut self, pattern: PatternId, ty: Type) {
        let ast = self.ast;
        self.typing.patterns.insert(pattern, ty);
        let inner = ast.subpatterns(pattern);
        let parts: Vec<Type> = match &ast[pattern].kind {
            PatternKind::Wildcard => Vec::new(),
            PatternKind::Bind(_) => return self.match_twin(pattern, ty),
            PatternKind::Literal(literal) => {
                if !(matches!(literal, Literal::Int(_)) && self.restrict(ty, Kind::Number)) {
                    self.require(pattern, self.literal_type(literal), ty);
                }
                Vec::new()
            }
            PatternKind::Tuple(items) => self.take_apart(pattern, Head::Tuple, items.len(), ty).unwrap_or_default(),
            PatternKind::List { items, .. } => match self.take_apart(pattern, Head::List, 1, ty) {
                Some(element) => [element.repeat(items.len()), vec![ty]].concat(),
                None => Vec::new(),
            },
            PatternKind::Variant { path, fields } => self.variant(pattern, path, fields.len(), ty).unwrap_or_default(),
            PatternKind::Either(alternatives) => vec![ty; alternatives.len()],
            PatternKind::Typed(_, written) => {
                let tested = self.tested(pattern, written, ty);
                self.typing.tested.insert(pattern, tested);
                vec![tested]
            }
        };
        for (position, inner) in inner.into_iter().enumerate() {
            self.pattern(inner, parts.get(position).copied().unwrap_or(Type::ERROR));
        }
    }

    fn require(&mut self, pattern: PatternId, shape: Type, ty: Type) -> bool {
        let fits = self.unify(shape, ty);
        if !fits {
            let message = format!("this pattern is for {}, but the value is {}", self.show(shape), self.show(ty));
            self.refuse(Diagnostic::error(message).at(self.ast[pattern].span));
        }
        fits && self.head(ty) != Head::Error
    }

    /// The type arguments of `ty`, which has to have this head.
    fn take_apart(&mut self, pattern: PatternId, head: Head, arity: usize, ty: Type) -> Option<Vec<Type>> {
        if self.head(ty) != head || self.arguments(ty).len() != arity {
            let arguments: Vec<Type> = (0..arity).map(|_| self.fresh()).collect();
            let shape = self.make(head, &arguments);
            self.require(pattern, shape, ty).then_some(())?;
        }
        Some(self.arguments(ty).to_vec())
    }

    fn variant(&mut self, pattern: PatternId, path: &Path, given: usize, ty: Type) -> Option<Vec<Type>> {
        let (name, id) = (&path.name, self.find_variant(pattern, path, ty)?);
        self.typing.variants.insert(pattern, id);
        let variant = &self.ast[id];
        self.take_apart(pattern, Head::Data(variant.data), self.ast[variant.data].generics.len(), ty)?;
        if given != variant.fields.len() {
            let names: Vec<&str> = variant.fields.iter().map(|&field| &*self.ast[field].name.text).collect();
            let fields = if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
            let refusal = Diagnostic::error(format!(
                "`{}` has {}, but this pattern has {given}",
                name.text,
                counted(names.len(), "field")
            ));
            self.refuse(refusal.at(self.ast[pattern].span).help(format!("write `{}{fields}`", name.text)));
        }
        Some(variant.fields.iter().map(|&field| self.field_type(field, ty)).collect())
    }

    /// Where the type of the value is known, its variants need no module.
    fn find_variant(&mut self, pattern: PatternId, path: &Path, ty: Type) -> Option<VariantId> {
        let (ast, name, by_name) = (self.ast, &path.name, &self.program.resolution(pattern.unit).variants[&pattern]);
        let mut variants = self
            .types
            .data_of(ty)
            .filter(|_| path.qualifiers.is_empty())
            .into_iter()
            .flat_map(|data| &ast[data].variants);
        match (
            variants.find(|&&it| ast[it].name.text == name.text && name.is_visible_from(ast[it].name.span.file)),
            by_name,
        ) {
            (Some(&own), _) => {
                self.names.mention(name, Definition::Variant(own));
                Some(own)
            }
            (None, Ok(variant)) => Some(*variant),
            (None, Err(refusal)) => {
                self.diagnostics.extend(refusal.clone());
                None
            }
        }
    }

    /// The type of the name in `name: Type`, where the value is an interface.
    fn tested_implementer(&mut self, written: &TypeName, tested: Type, ty: Type) -> Type {
        let is_vague = |head| match head {
            Head::Generic(_) => true,
            Head::Data(data) => self.parent(data).is_some() || self.ast[data].is_interface(),
            _ => false,
        };
        let has_vague_part = self.arguments(tested).iter().any(|&part| self.types.all_heads(part).any(is_vague));
        if self.types.interface_of(tested, self.ast).is_some() && self.subtype(ty, tested) {
            return tested;
        }
        if self.promised(tested).is_some() || has_vague_part {
            let refusal =
                Diagnostic::error(format!("a running program cannot tell whether a value is {}", self.show(tested)));
            return self.refuse(refusal.at(written.span).help("name a class, an enum or a built-in type, whose type arguments are no subclasses, interfaces or type parameters; or call a method"));
        }
        self.require_bound(bounds::Bound { ty: tested, interface: ty, at: written.span, generic: None });
        tested
    }

    fn match_twin(&mut self, pattern: PatternId, ty: Type) {
        let twin = self.program.resolution(pattern.unit).variable(pattern);
        let earlier = self.typing.of_pattern(twin);
        match self.common(earlier, ty).filter(|&common| self.subtype(earlier, common) && self.subtype(ty, common)) {
            Some(common) => _ = self.typing.patterns.insert(twin, common),
            None => {
                let refusal = Diagnostic::error("a name needs one type on both sides of `|`")
                    .label(self.ast[pattern].span, format!("here it is {}", self.show(ty)))
                    .label(self.ast[twin].span, format!("here it is {}", self.show(earlier)));
                self.refuse(refusal);
            }
        }
    }

    /// The type of the name in `name: Subclass`.
    fn tested(&mut self, pattern: PatternId, written: &TypeName, ty: Type) -> Type {
        let (ast, tested) = (self.ast, self.tested_type(written));
        if self.types.interface_of(ty, ast).is_some() {
            return self.tested_implementer(written, tested, ty);
        }
        let class = self.types.data_of(tested).filter(|&data| ast[data].is_class());
        let (Some(class), Some(known)) = (class, self.types.data_of(ty)) else {
            // An unknown value may be of any class in the family.
            let root = class.and_then(|class| self.lineage(class).last());
            let widest = root.and_then(|root| self.lift(tested, root)).unwrap_or(tested);
            self.require(pattern, widest, ty);
            return tested;
        };
        if self.lineage(known).any(|ancestor| ancestor == class) && self.subtype(ty, tested) {
            return tested;
        }
        let own = self.own_type(class);
        let (Some(lifted), Some(general)) = (self.lift(tested, known), self.lift(own, known)) else {
            let message =
                format!("{} is not a subclass of {}, so this case can never match", self.show(tested), self.show(ty));
            return self.refuse(Diagnostic::error(message).at(written.span));
        };
        self.require(pattern, lifted, ty);
        // A running program tells type arguments apart only as far as their classes' families.
        let given: Vec<GenericId> = self.types.generics_in(general).collect();
        let types = &self.types;
        let is_vague = |&argument: &Type| {
            types.mentions_class(argument, ast)
                || types.generics_in(argument).count() + types.unsolved(argument).count() > 0
        };
        if ast[class]
            .generics
            .iter()
            .zip(self.arguments(tested).iter())
            .any(|(generic, argument)| !given.contains(generic) && is_vague(argument))
        {
            let refusal =
                Diagnostic::error(format!("the type arguments of {} cannot be tested here", self.show(tested)));
            self.refuse(refusal.at(written.span).help(
                "write those that the parent does not have, without classes or type parameters; or call a method",
            ));
        }
        tested
    }
}
