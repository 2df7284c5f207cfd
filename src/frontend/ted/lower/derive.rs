//! Writes `==`, `<` and printing for each type that needs them, so that no backend has a say in any.

use super::layout::VariantLayout;
use super::*;
use crate::ir::Call;

type At = Option<ir::Location>;

impl Body<'_, '_> {
    fn has_parts(&self, ty: Type) -> bool {
        matches!(self.lowerer.types.head(ty), Head::Tuple | Head::List | Head::Array | Head::Data(_) | Head::Boxed)
            && !self.lowerer.is_host_object(ty)
    }

    /// A type of the library keeps each value in one form, so its order needs no say in `==`.
    pub fn is_equal_by_order(&mut self, ty: Type) -> bool {
        self.lowerer.types.data_of(ty).is_some_and(|data| !self.program.is_library(data.unit))
            && self.lowerer.custom(ty, LibraryType::Ordered).is_some()
    }

    fn equal_job(&mut self, ty: Type) -> Option<Job> {
        let is_derived = self.has_parts(ty) || self.is_equal_by_order(ty);
        is_derived.then(|| self.lowerer.custom(ty, LibraryType::Equal).unwrap_or(Job::Equal(ty)))
    }

    /// The library's `compare` gives -1, 0 or 1 by itself.
    fn compare_job(&mut self, ty: Type) -> Job {
        self.lowerer
            .custom(ty, LibraryType::Ordered)
            .filter(|_| !self.is_equal_by_order(ty))
            .unwrap_or(Job::Compare(ty))
    }

    fn refuse_functions(&mut self, ty: TypeId, at: At) -> Operand {
        self.code
            .end(Terminator::Fail { message: Operand::str("functions cannot be compared"), site: Operand::site(at) });
        self.unreachable(ty)
    }

    /// Whether only the host could compare it.
    fn is_opaque(&mut self, ty: Type) -> bool {
        self.lowerer.types.head(ty) == Head::HostTerm
            || (self.lowerer.is_host_object(ty) && self.lowerer.custom(ty, LibraryType::Ordered).is_none())
    }

    pub fn equal(&mut self, a: Operand, b: Operand, ty: Type, at: At) -> Operand {
        if self.is_opaque(ty) {
            return self.inspect(ty, Type::BOOL, at);
        }
        let primitive = match (self.lowerer.types.head(ty), self.equal_job(ty)) {
            (_, Some(job)) => return self.invoke(job, vec![a, b], Type::BOOL, at),
            (Head::Bool, _) => Primitive::BoolEqual,
            (Head::Int, _) => Primitive::IntEqual,
            (Head::Double, _) => Primitive::DoubleEqual,
            (Head::Str | Head::Atom, _) => Primitive::StrEqual,
            (Head::Bytes, _) => Primitive::BytesEqual,
            (Head::Cell, _) => Primitive::CellSame,
            (Head::Mailbox, _) => {
                let sign = self.compare(a, b, ty, at);
                return self.equal(sign, Operand::int(0), Type::INT, at);
            }
            (Head::Function, _) => return self.refuse_functions(TypeId::BOOL, at),
            _ => return Operand::bool(true),
        };
        self.code.primitive(TypeId::BOOL, primitive, [a, b])
    }

    /// -1, 0 or 1.
    pub fn compare(&mut self, a: Operand, b: Operand, ty: Type, at: At) -> Operand {
        if self.is_opaque(ty) {
            return self.inspect(ty, Type::INT, at);
        }
        match self.lowerer.types.head(ty) {
            Head::Void | Head::Cell => Operand::int(0),
            Head::Str | Head::Atom => self.code.primitive(TypeId::INT, Primitive::StrCompare, [a, b]),
            Head::Bytes => self.code.primitive(TypeId::INT, Primitive::BytesCompare, [a, b]),
            Head::Mailbox => self.code.primitive(TypeId::INT, Primitive::MailboxCompare, [a, b]),
            Head::Function => self.refuse_functions(TypeId::INT, at),
            _ => {
                let job = self.compare_job(ty);
                self.invoke(job, vec![a, b], Type::INT, at)
            }
        }
    }

    /// `str(value)`.
    pub fn text(&mut self, value: Operand, ty: Type, at: At) -> Operand {
        match self.lowerer.types.head(ty) {
            Head::Str => value,
            Head::Boxed => self.invoke(Job::BoxedText, vec![value], Type::STR, at),
            _ => self.quoted(value, ty, at),
        }
    }

    /// As a value prints inside another.
    pub fn quoted(&mut self, value: Operand, ty: Type, at: At) -> Operand {
        if let Some(show) = self.lowerer.custom(ty, LibraryType::Show) {
            return self.invoke(show, vec![value], Type::STR, at);
        }
        match self.lowerer.types.head(ty) {
            Head::Int => self.code.primitive(TypeId::STR, Primitive::IntToStr, [value]),
            Head::Double => self.call_library(LibraryFunction::ShowDouble, &[], vec![value], at),
            Head::Str => self.call_library(LibraryFunction::StrQuote, &[], vec![value], at),
            Head::Atom => self.concat(Operand::str(":"), value),
            Head::Bool => {
                let exit = self.code.open_join();
                self.branch(value, true, |this| this.code.jump(exit, [Operand::str("TRUE")]));
                self.code.jump(exit, [Operand::str("FALSE")]);
                self.code.close_join(exit, &[TypeId::STR]).remove(0)
            }
            Head::Function => Operand::str("<fun>"),
            Head::HostTerm if ty == self.lowerer.host_implementation() => Operand::str("<host>"),
            Head::HostTerm => self.inspect(ty, Type::STR, at),
            Head::Data(data) if self.lowerer.is_host_object(ty) => {
                Operand::str(&format!("<{}>", self.program.ast[data].name.text))
            }
            Head::Cell => Operand::str("<cell>"),
            Head::Mailbox => Operand::str("<mailbox>"),
            Head::Tuple | Head::List | Head::Array | Head::Data(_) | Head::Boxed => {
                let none = Operand::Constant(ir::Constant::EmptyList(
                    self.lowerer.output.types.intern(ir::Type::List(TypeId::STR)),
                ));
                let reversed = self.show(value, ty, none, at);
                let pieces = self.call_library(LibraryFunction::ListReverse, &[Type::STR], vec![reversed], at);
                self.code.primitive(TypeId::STR, Primitive::StrJoin, [pieces, Operand::str("")])
            }
            _ => Operand::str("NULL"),
        }
    }

    /// Puts the pieces of a value's quoted form in front of `pieces`, the last one first.
    pub fn show(&mut self, value: Operand, ty: Type, pieces: Operand, at: At) -> Operand {
        if !self.has_parts(ty) || self.lowerer.custom(ty, LibraryType::Show).is_some() {
            let piece = self.quoted(value, ty, at);
            return self.cons(piece, pieces);
        }
        let outcome = self.lowerer.types.make(Head::List, [Type::STR]);
        let job = self.lowerer.custom(ty, LibraryType::ShowInPieces).unwrap_or(Job::Show(ty));
        self.invoke(job, vec![value, pieces], outcome, at)
    }

    fn answer(&mut self, value: Operand) {
        self.code.end(Terminator::Return(value));
    }

    pub fn forward(&mut self, job: Job, arguments: Vec<Operand>) {
        let callee = ir::Callee::Direct(self.lowerer.request(job));
        self.code.end(Terminator::TailCall(Call { callee, arguments, at: None }));
    }

    /// Ends the block with one arm for each variant of `value`.
    pub fn for_each_variant(
        &mut self,
        value: &Operand,
        ty: Type,
        mut arm: impl FnMut(&mut Self, ir::VariantId, &VariantLayout),
    ) {
        match &self.lowerer.variants_of(ty)[..] {
            [(variant, layout)] => arm(self, *variant, layout),
            variants => {
                let arms = variants
                    .iter()
                    .map(|(variant, layout)| (*variant, self.block(|this| arm(this, *variant, layout))))
                    .collect();
                self.code.end(Terminator::Switch { value: value.clone(), arms, default: None });
            }
        }
    }

    /// The last field is compared by a tail call, so a long chain needs no stack.
    fn equal_fields(&mut self, a: &Operand, b: &Operand, variant: ir::VariantId, layout: &VariantLayout) {
        for (index, &(_, ty)) in layout.fields.iter().enumerate() {
            let (a, b) = (self.field(a, variant, index), self.field(b, variant, index));
            if let Some(job) = self.equal_job(ty).filter(|_| index + 1 == layout.fields.len()) {
                return self.forward(job, vec![a, b]);
            }
            let is_equal = self.equal(a, b, ty, None);
            self.code.end_if(is_equal, false, Terminator::Return(Operand::bool(false)));
        }
        self.answer(Operand::bool(true));
    }

    /// Returns the order of two values if they differ.
    fn answer_unless_equal(&mut self, a: Operand, b: Operand, ty: Type) {
        if ty == Type::INT || ty == Type::DOUBLE {
            for (low, high, sign) in [(&a, &b, -1), (&b, &a, 1)] {
                let is_less = self.order(low.clone(), high.clone(), ty, true, None);
                self.code.end_if(is_less, true, Terminator::Return(Operand::int(sign)));
            }
        } else {
            let sign = self.compare(a, b, ty, None);
            let is_equal = self.equal(sign.clone(), Operand::int(0), Type::INT, None);
            self.code.end_if(is_equal, false, Terminator::Return(sign));
        }
    }

    fn compare_fields(&mut self, a: &Operand, b: &Operand, variant: ir::VariantId, layout: &VariantLayout) {
        for (index, &(_, ty)) in layout.fields.iter().enumerate() {
            let (a, b) = (self.field(a, variant, index), self.field(b, variant, index));
            if index + 1 == layout.fields.len() && self.has_parts(ty) {
                let job = self.compare_job(ty);
                return self.forward(job, vec![a, b]);
            }
            self.answer_unless_equal(a, b, ty);
        }
        self.answer(Operand::int(0));
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn variants_of(&mut self, ty: Type) -> Vec<(ir::VariantId, Rc<VariantLayout>)> {
        let lowered = self.lower(ty);
        let variants = self.output.types[self.data_of(lowered)].variants.iter();
        // Tuples of `str` and of `atom` share a variant, so a tuple's fields come from its type.
        let tuple = || VariantLayout {
            name: "".into(),
            class: None,
            fields: self.types.arguments(ty).iter().map(|&field| ("".into(), field)).collect(),
        };
        variants
            .map(|&variant| (variant, self.layouts.variants.get(&variant).cloned().unwrap_or_else(|| Rc::new(tuple()))))
            .collect()
    }

    fn derived(&mut self, action: &str, parameters: &[Type], outcome: Type) -> (Body<'_, 'a>, Vec<Operand>) {
        let name = format!("{action} {}", self.types.show(parameters[0], &self.program.ast));
        Body::generated(self, name, parameters, outcome)
    }

    pub(super) fn derive_equal(&mut self, ty: Type) -> ir::Function {
        let has_choice = self.variants_of(ty).len() > 1;
        let (mut body, sides) = self.derived("equal", &[ty, ty], Type::BOOL);
        if body.is_equal_by_order(ty) {
            let sign = body.compare(sides[0].clone(), sides[1].clone(), ty, None);
            let is_equal = body.equal(sign, Operand::int(0), Type::INT, None);
            return body.give(is_equal);
        }
        body.for_each_variant(&sides[0], ty, |body, variant, layout| {
            if !has_choice {
                return body.equal_fields(&sides[0], &sides[1], variant, layout);
            }
            let same = body.block(|body| body.equal_fields(&sides[0], &sides[1], variant, layout));
            let default = Some(Box::new(Terminator::Return(Operand::bool(false)).into()));
            body.code.end(Terminator::Switch { value: sides[1].clone(), arms: vec![(variant, same)], default });
        });
        body.code.finish()
    }

    pub(super) fn derive_compare(&mut self, ty: Type) -> ir::Function {
        let (mut body, sides) = self.derived("compare", &[ty, ty], Type::INT);
        let (a, b) = (sides[0].clone(), sides[1].clone());
        if let Some(order) = body.lowerer.custom(ty, LibraryType::Ordered) {
            let number = body.invoke(order, sides, Type::INT, None);
            body.answer_unless_equal(number, Operand::int(0), Type::INT);
            return body.give(Operand::int(0));
        }
        if ty == Type::BOOL {
            let is_equal = body.equal(a.clone(), b, ty, None);
            body.code.end_if(is_equal, true, Terminator::Return(Operand::int(0)));
            body.code.end_if(a, true, Terminator::Return(Operand::int(1)));
            return body.give(Operand::int(-1));
        }
        if ty == Type::INT || ty == Type::DOUBLE {
            body.answer_unless_equal(a, b, ty);
            return body.give(Operand::int(0));
        }
        if body.lowerer.variants_of(ty).len() > 1 {
            let [first, second] = [&a, &b].map(|side| body.invoke(Job::Rank(ty), vec![side.clone()], Type::INT, None));
            body.answer_unless_equal(first, second, Type::INT);
        }
        body.for_each_variant(&a, ty, |body, variant, layout| body.compare_fields(&a, &b, variant, layout));
        body.code.finish()
    }

    /// Variants rank by their position, and classes by their name.
    pub(super) fn derive_rank(&mut self, ty: Type) -> ir::Function {
        if ty == self.boxed() {
            return self.boxed_rank();
        }
        let mut order = self.variants_of(ty);
        order.sort_by_key(|(_, layout)| layout.class.map(|_| layout.name.clone()));
        let ranks: FxHashMap<ir::VariantId, usize> =
            order.iter().enumerate().map(|(rank, (variant, _))| (*variant, rank)).collect();
        let (mut body, value) = self.derived("rank", &[ty], Type::INT);
        body.for_each_variant(&value[0], ty, |body, variant, _| body.answer(Operand::int(ranks[&variant])));
        body.code.finish()
    }

    pub(super) fn derive_show(&mut self, ty: Type) -> ir::Function {
        let pieces = self.types.make(Head::List, [Type::STR]);
        let (mut body, parameters) = self.derived("show", &[ty, pieces], pieces);
        body.for_each_variant(&parameters[0], ty, |body, variant, layout| {
            if let Some(show) = layout.class.and_then(|class| body.lowerer.custom(class, LibraryType::Show)) {
                let text = body.invoke(show, vec![parameters[0].clone()], Type::STR, None);
                let pieces = body.cons(text, parameters[1].clone());
                return body.answer(pieces);
            }
            if ty == body.lowerer.boxed() {
                let inner = body.field(&parameters[0], variant, 0);
                let pieces = body.show(inner, layout.fields[0].1, parameters[1].clone(), None);
                return body.answer(pieces);
            }
            let has_parentheses = layout.class.is_some() || !layout.fields.is_empty();
            let (mut pieces, mut text) =
                (parameters[1].clone(), format!("{}{}", layout.name, if has_parentheses { "(" } else { "" }));
            for (index, (name, ty)) in layout.fields.iter().enumerate() {
                let label = if layout.class.is_some() { format!("{name} = ") } else { String::new() };
                let (before, field) = (
                    format!("{}{}{label}", std::mem::take(&mut text), if index > 0 { ", " } else { "" }),
                    body.field(&parameters[0], variant, index),
                );
                pieces = body.cons(Operand::str(&before), pieces);
                pieces = body.show(field, *ty, pieces, None);
            }
            let pieces = body.cons(Operand::str(&format!("{text}{}", if has_parentheses { ")" } else { "" })), pieces);
            body.answer(pieces);
        });
        body.code.finish()
    }
}
