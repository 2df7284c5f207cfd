//! Type variables, and how two types relate: equal, one accepted for the other, or with a common type.

use super::*;

/// What a variable may still become, widest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Any,
    /// A number, a `str` or a `List`.
    Addable,
    Number,
}

/// What a variable stands for. Meeting an `int` does not decide the type of a parameter or a result,
/// since a `double` may come later, and the `int` is then widened.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Other,
    Parameter,
    Result,
}

pub struct Variable {
    pub kind: Kind,
    pub origin: Origin,
    pub waiting: Vec<pending::TaskId>,
}

impl Checker<'_> {
    pub(super) fn fresh(&mut self) -> Type {
        self.fresh_for(Origin::Other)
    }

    pub(super) fn fresh_for(&mut self, origin: Origin) -> Type {
        self.variables.push(Variable { kind: Kind::Any, origin, waiting: Vec::new() });
        self.types.new_var()
    }

    pub(super) fn fresh_arguments(&mut self, generics: &[GenericId]) -> Vec<Type> {
        let fresh = |&generic: &GenericId| {
            let ty = self.fresh();
            self.restrict(ty, if self.ast[generic].is_number { Kind::Number } else { Kind::Any });
            ty
        };
        generics.iter().map(fresh).collect()
    }

    /// Narrows a variable to a kind, or says whether any other type is of that kind.
    pub(super) fn restrict(&mut self, ty: Type, kind: Kind) -> bool {
        match self.head(ty) {
            Head::Var(var) => {
                if self.variables[var].kind == Kind::Any && kind != Kind::Any {
                    self.pending.undecided.push(ty);
                }
                self.variables[var].kind = self.variables[var].kind.max(kind);
                true
            }
            Head::Error | Head::Int | Head::Double => true,
            Head::Generic(generic) if self.ast[generic].is_number => true,
            Head::Str | Head::List => kind != Kind::Number,
            _ => kind == Kind::Any,
        }
    }

    /// Whether this is a variable that nothing has narrowed.
    pub(super) fn is_free(&self, ty: Type) -> bool {
        matches!(self.head(ty), Head::Var(var) if self.variables[var].kind == Kind::Any)
    }

    fn bind(&mut self, var: VarId, ty: Type) -> bool {
        if self.types.unsolved(ty).any(|inner| inner == var) || !self.restrict(ty, self.variables[var].kind) {
            return false;
        }
        if let Head::Var(other) = self.head(ty) {
            self.variables[other].origin = self.variables[other].origin.max(self.variables[var].origin);
        }
        self.types.solve(var, self.types.shallow(ty));
        self.pending.woken.extend(std::mem::take(&mut self.variables[var].waiting));
        true
    }

    pub(super) fn unify(&mut self, left: Type, right: Type) -> bool {
        self.relate(left, right, false, &mut FxHashSet::default())
    }

    /// Whether a value of one type is accepted, unchanged, for the other.
    pub(super) fn subtype(&mut self, found: Type, expected: Type) -> bool {
        self.relate(found, expected, true, &mut FxHashSet::default())
    }

    fn relate(
        &mut self,
        found: Type,
        expected: Type,
        may_descend: bool,
        seen: &mut FxHashSet<(Type, Type, bool)>,
    ) -> bool {
        let (mut found, expected) = (self.types.shallow(found), self.types.shallow(expected));
        match (self.head(found), self.head(expected)) {
            _ if found == expected => return true,
            // The younger one is solved, which keeps chains of variables short.
            (Head::Var(left), Head::Var(right)) => {
                return if left > right { self.bind(left, expected) } else { self.bind(right, found) };
            }
            (Head::Var(var), _) => return self.bind(var, expected),
            (_, Head::Var(var)) => return self.bind(var, found),
            (Head::Error, _) | (_, Head::Error) => return true,
            (Head::Data(_), Head::Data(ancestor)) if may_descend => match self.lift(found, ancestor) {
                Some(lifted) => found = lifted,
                None => return false,
            },
            (left, right) if left != right => return false,
            _ => {}
        }
        let (head, left, right) = (self.head(found), self.arguments(found), self.arguments(expected));
        if !seen.insert((found, expected, may_descend)) {
            return true;
        }
        left.len() == right.len()
            && (0..left.len()).all(|position| match head {
                Head::Function if position + 1 < left.len() => {
                    self.relate(right[position], left[position], may_descend, seen)
                }
                _ => {
                    self.relate(left[position], right[position], may_descend && self.is_covariant(head, position), seen)
                }
            })
    }

    /// An `int`, then a number of either kind, then a `double`: each is widened to those after it.
    pub(super) fn width(&self, ty: Type) -> Option<u8> {
        match self.head(ty) {
            Head::Int => Some(0),
            Head::Generic(generic) if self.ast[generic].is_number => Some(1),
            Head::Var(var) if self.variables[var].kind != Kind::Any => Some(1),
            Head::Double => Some(2),
            _ => None,
        }
    }

    /// The nearest type that both could have. It is hopeful: that of `List<int>` and `List<double>` is
    /// the second, and coercing to it then succeeds only if the first list is a literal.
    pub(super) fn common(&mut self, left: Type, right: Type) -> Option<Type> {
        if self.types.resolve(left) == self.types.resolve(right) {
            return Some(left);
        }
        match (self.head(left), self.head(right)) {
            (Head::Error, _) | (_, Head::Error) => Some(Type::ERROR),
            (Head::Var(_), Head::Var(_)) => self.unify(left, right).then_some(left),
            (_, Head::Var(_)) => self.common(right, left),
            (Head::Var(var), Head::Int) if !self.is_free(left) || self.variables[var].origin != Origin::Other => {
                self.restrict(left, Kind::Number).then_some(left)
            }
            (Head::Var(var), _) => self.restrict(right, self.variables[var].kind).then_some(right),
            (Head::Data(first), Head::Data(second)) if first != second => {
                let ancestor = self.lineage(first).find(|&class| self.lineage(second).any(|other| other == class))?;
                let (left, right) = (self.lift(left, ancestor)?, self.lift(right, ancestor)?);
                self.common(left, right)
            }
            (first, second) if first != second => {
                let widths = (self.width(left)?, self.width(right)?);
                (widths.0 != widths.1).then_some(if widths.0 > widths.1 { left } else { right })
            }
            (head, _) => {
                let (left, right) = (self.arguments(left), self.arguments(right));
                let mut arguments = Vec::new();
                for (position, (&first, &second)) in left.iter().zip(right.iter()).enumerate() {
                    let common = self.common(first, second)?;
                    // Two functions have in common what both accept.
                    let is_parameter = head == Head::Function && position + 1 < left.len();
                    let is_narrower =
                        is_parameter && self.types.data_of(first).is_some() && self.head(first) != self.head(second);
                    arguments.push(if !is_narrower {
                        common
                    } else if self.head(common) == self.head(first) {
                        second
                    } else {
                        first
                    });
                }
                (left.len() == right.len()).then(|| self.make(head, &arguments))
            }
        }
    }
}
