//! Type variables, and how two types relate: equal, one accepted for the other, or with a common type.

use super::*;

/// What a variable may still become, widest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Any,
    /// A number, or whatever else has `+`.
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
            _ if kind == Kind::Any => true,
            Head::Error => true,
            _ if self.width(ty).is_some() => true,
            Head::Str | Head::List => kind == Kind::Addable,
            _ => kind == Kind::Addable && self.conformance(ty, self.program.library_type(LibraryType::Add)).is_some(),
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
            (Head::Data(_), Head::Data(ancestor)) if may_descend => match self.upcast(found, ancestor) {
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

    /// A class as its ancestor, or an interface as one that it extends.
    pub(super) fn upcast(&self, ty: Type, wanted: DataId) -> Option<Type> {
        match self.types.interface_of(ty, self.ast) {
            Some(_) => self.conformance(ty, wanted).map(|found| found.interface),
            None => self.lift(ty, wanted),
        }
    }

    /// Whether `expected` is an interface that the other type implements.
    pub(super) fn accepts(&self, expected: Type, found: Type) -> bool {
        self.types
            .interface_of(expected, self.ast)
            .is_some_and(|interface| self.conformance(found, interface).is_some())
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
            (first, second) if first != second && self.accepts(left, right) => Some(left),
            (first, second) if first != second && self.accepts(right, left) => Some(right),
            (Head::Data(first), Head::Data(second)) if first != second => {
                let ancestor = self.lineage(first).find(|&class| self.lineage(second).any(|other| other == class))?;
                let (left, right) = (self.lift(left, ancestor)?, self.lift(right, ancestor)?);
                self.common(left, right)
            }
            (first, second) if first != second => {
                if self.widens(left, right) {
                    Some(right)
                } else {
                    self.widens(right, left).then_some(left)
                }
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
