//! Patterns as the one test that each makes first. Coverage and match compilation both read them this way.

use super::ast::*;
use super::checked::Checked;
use super::types::Type;
use super::typing::Declarations;
use num_traits::FromPrimitive;

/// A pattern, or what is left of a list pattern after some elements.
#[derive(Clone, Copy)]
pub struct Part {
    pattern: Option<PatternId>,
    skipped: usize,
}

pub enum Shape<'a> {
    /// Matches every value, and may name it.
    Any(Option<PatternId>),
    /// If the test holds, the parts meet the value's fields.
    Test(Test<'a>, Vec<Part>),
    Either(&'a [PatternId]),
}

#[derive(Clone, Copy)]
pub enum Test<'a> {
    Tuple(usize),
    Variant(VariantId),
    Empty,
    Cons,
    Bool(bool),
    Literal(&'a Literal),
    /// A subclass and its full type. Its one part meets the same object.
    Class(DataId, Type),
    /// An interface holds a value of this type, which its one part meets.
    Holds(Type),
}

impl Part {
    pub const ANY: Self = Self { pattern: None, skipped: 0 };

    pub fn of(pattern: PatternId) -> Self {
        Self { pattern: Some(pattern), skipped: 0 }
    }

    pub fn shape(self, program: &Checked) -> Shape<'_> {
        let Some(pattern) = self.pattern else { return Shape::Any(None) };
        let parts = |patterns: &[PatternId]| patterns.iter().copied().map(Self::of).collect();
        match &program.ast[pattern].kind {
            PatternKind::Wildcard | PatternKind::Literal(Literal::Null) => Shape::Any(None),
            PatternKind::Bind(_) => Shape::Any(Some(pattern)),
            PatternKind::Literal(Literal::Bool(value)) => Shape::Test(Test::Bool(*value), Vec::new()),
            PatternKind::Literal(literal) => Shape::Test(Test::Literal(literal), Vec::new()),
            PatternKind::Tuple(items) => Shape::Test(Test::Tuple(items.len()), parts(items)),
            PatternKind::Variant { fields, .. } => {
                Shape::Test(Test::Variant(program.typing(pattern.unit).variants[&pattern]), parts(fields))
            }
            PatternKind::Either(alternatives) => Shape::Either(alternatives),
            PatternKind::List { items, rest } => match (items.get(self.skipped), rest) {
                (Some(&item), _) => {
                    Shape::Test(Test::Cons, vec![Self::of(item), Self { skipped: self.skipped + 1, ..self }])
                }
                (None, Some(rest)) => Self::of(*rest).shape(program),
                (None, None) => Shape::Test(Test::Empty, Vec::new()),
            },
            PatternKind::Typed(inner, _) => {
                let (types, tested) = (&program.types, program.typing(pattern.unit).tested[&pattern]);
                let is_interface = |ty| types.interface_of(ty, &program.ast).is_some();
                if is_interface(program.type_of_pattern(pattern)) {
                    let inner = Self::of(*inner);
                    return if is_interface(tested) {
                        inner.shape(program)
                    } else {
                        Shape::Test(Test::Holds(tested), vec![inner])
                    };
                }
                match types.data_of(tested).zip(types.data_of(program.type_of_pattern(pattern))) {
                    Some((class, known)) if program.lineage(known).all(|ancestor| ancestor != class) => {
                        Shape::Test(Test::Class(class, tested), vec![Self::of(*inner)])
                    }
                    _ => Self::of(*inner).shape(program),
                }
            }
        }
    }
}

impl Test<'_> {
    pub fn arity(self, ast: &Ast) -> usize {
        match self {
            Self::Tuple(arity) => arity,
            Self::Variant(variant) => ast[variant].fields.len(),
            Self::Cons => 2,
            Self::Class(..) | Self::Holds(_) => 1,
            Self::Empty | Self::Bool(_) | Self::Literal(_) => 0,
        }
    }

    /// The tests that together hold of every value of the type, if there is such a list.
    pub fn siblings(self, ast: &Ast) -> Option<Vec<Self>> {
        match self {
            Self::Tuple(_) => Some(vec![self]),
            Self::Variant(variant) => {
                Some(ast[ast[variant].data].variants.iter().copied().map(Self::Variant).collect())
            }
            Self::Empty | Self::Cons => Some(vec![Self::Empty, Self::Cons]),
            Self::Bool(_) => Some(vec![Self::Bool(false), Self::Bool(true)]),
            Self::Literal(_) | Self::Class(..) | Self::Holds(_) => None,
        }
    }

    /// Its place among its siblings.
    pub fn position(self, ast: &Ast) -> Option<usize> {
        match self {
            Self::Tuple(_) | Self::Empty | Self::Bool(false) => Some(0),
            Self::Cons | Self::Bool(true) => Some(1),
            Self::Variant(variant) => Some(ast[variant].position),
            Self::Literal(_) | Self::Class(..) | Self::Holds(_) => None,
        }
    }

    /// Whether this holds of every value that `other` holds of.
    pub fn includes(self, other: Test, program: &Checked) -> bool {
        match (self, other) {
            (Self::Literal(Literal::Int(whole)), Test::Literal(Literal::Double(number)))
            | (Self::Literal(Literal::Double(number)), Test::Literal(Literal::Int(whole))) => {
                number.fract() == 0.0 && num_bigint::BigInt::from_f64(*number).as_ref() == Some(whole)
            }
            (Self::Literal(Literal::Int(whole)), Test::Literal(Literal::Decimal { units, scale }))
            | (Self::Literal(Literal::Decimal { units, scale }), Test::Literal(Literal::Int(whole))) => {
                *scale == 0 && units == whole
            }
            (Self::Holds(wide), Test::Holds(narrow)) => program.with_ancestors(narrow).contains(&wide),
            (Self::Literal(first), Test::Literal(second)) => first == second,
            (Self::Class(parent, ty), Test::Class(class, other)) => {
                (program.ast[parent].generics.is_empty() || ty == other)
                    && program.lineage(class).any(|ancestor| ancestor == parent)
            }
            _ => self.position(&program.ast) == other.position(&program.ast),
        }
    }
}
