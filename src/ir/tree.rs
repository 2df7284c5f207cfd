//! The shape of a program: functions made of blocks, which are flat lists of statements.

use super::{TypeId, Types, VariantId};
use index_vec::{IndexVec, define_index_type};
use num_bigint::BigInt;
use std::sync::Arc;

define_index_type! { pub struct FunctionId = u32; }
define_index_type! { pub struct GlobalId = u32; }
define_index_type! { pub struct FileIndex = u32; }
define_index_type! { pub struct Var = u32; }
define_index_type! { pub struct Label = u32; }

#[derive(Clone, Debug)]
pub struct Program {
    pub types: Types,
    pub functions: IndexVec<FunctionId, Function>,
    pub globals: IndexVec<GlobalId, Global>,
    /// The user's files, named as run-time errors name them.
    pub files: IndexVec<FileIndex, String>,
    /// Takes nothing and returns void.
    pub entry: FunctionId,
    pub boundary: super::Boundary,
}

/// A value computed at its first use and then kept. If computing it fails, the next use tries again.
///
/// The initializer neither touches the world nor reaches its own global, so each process may keep its own copy.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub ty: TypeId,
    pub initializer: FunctionId,
}

/// A line of the user's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: FileIndex,
    pub line: u32,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// As the user would say it, for listings and call traces. It may hold any character, and is not unique.
    pub name: String,
    /// Where the user wrote it. Library and generated functions have none, and call traces leave them out.
    pub origin: Option<Location>,
    pub parameters: Vec<Var>,
    pub result: TypeId,
    /// Passes may leave entries that the body no longer mentions.
    pub variables: IndexVec<Var, Variable>,
    /// Every label of the body is below this.
    pub label_count: u32,
    pub body: Block,
    pub inlining: Inlining,
}

/// A front end's advice to the optimiser. It has no bearing on what a function means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inlining {
    #[default]
    BySize,
    /// A fast path, which is worth inlining even into a large caller.
    Eager,
    /// A slow path, which would only crowd out the fast ones.
    Never,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub ty: TypeId,
    /// The name in the source, for listings.
    pub name: Option<Arc<str>>,
}

/// A variable is in scope from its definition to the end of the block that defines it.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub end: Terminator,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Let {
        target: Var,
        value: Expression,
    },
    /// Leaves through `then` when `condition` equals `when`; otherwise goes on with the next statement.
    /// As `then` never comes back, a chain of conditions stays flat.
    If {
        condition: Operand,
        when: bool,
        then: Block,
    },
    /// Runs `body`. A jump to `label` from inside it defines `results` and goes on with the next
    /// statement. There is at least one such jump, so no statement is dead.
    Join {
        label: Label,
        results: Vec<Var>,
        body: Block,
    },
}

#[derive(Clone, Debug, Default)]
pub enum Terminator {
    Return(Operand),
    /// Returns the result of the call, and must not grow the stack without bound.
    TailCall(Call),
    /// Leaves an enclosing `Join`, or starts the next iteration of an enclosing `Loop`. All arguments move at once.
    Jump {
        label: Label,
        arguments: Vec<Operand>,
    },
    /// Runs `body` with `parameters` set to `initial`, and again after each jump to `label`.
    Loop {
        label: Label,
        parameters: Vec<Var>,
        initial: Vec<Operand>,
        body: Box<Block>,
    },
    /// Picks the arm of the exact variant. Without a `default`, the value is one of the arms' variants.
    Switch {
        value: Operand,
        arms: Vec<(VariantId, Block)>,
        default: Option<Box<Block>>,
    },
    /// Raises a run-time error. Both operands are strings; see [`Constant::Site`].
    Fail {
        message: Operand,
        site: Operand,
    },
    /// The front end has proved that control never gets here.
    #[default]
    Unreachable,
}

#[derive(Clone, Debug)]
pub enum Expression {
    Primitive {
        primitive: super::Primitive,
        arguments: Vec<Operand>,
    },
    Call(Call),
    /// A function value: `captures` are the first arguments of `function`, and a call gives the rest.
    Closure {
        function: FunctionId,
        captures: Vec<Operand>,
        at: Option<Location>,
    },
    Construct {
        variant: VariantId,
        fields: Vec<Operand>,
    },
    /// Reads a field. The value is known to be `variant` or to descend from it.
    Field {
        value: Operand,
        variant: VariantId,
        index: u32,
    },
    /// A copy of `value`, of the same exact variant, with one field replaced. `variant` is as in `Field`.
    WithField {
        value: Operand,
        variant: VariantId,
        index: u32,
        field: Operand,
    },
    Global(GlobalId),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Operand>,
    /// The user's line, for call traces. A call inside the library has none.
    pub at: Option<Location>,
}

#[derive(Clone, Debug)]
pub enum Callee {
    Direct(FunctionId),
    Closure(Operand),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    Var(Var),
    Constant(Constant),
}

#[derive(Clone, Debug)]
pub enum Constant {
    Void,
    Bool(bool),
    Int(BigInt),
    Double(f64),
    Str(Arc<str>),
    /// The empty list of this list type.
    EmptyList(TypeId),
    /// The string `FILE:LINE`, which an error reports as its place ([`Program::site_text`]).
    ///
    /// Library code is written with `None`, "wherever the user called from". Finishing a program turns
    /// those into a hidden parameter, so the place survives tail calls and inlining and needs no
    /// stack trace. A `None` that is left is the empty string, and its error has no `at` line.
    Site(Option<Location>),
}

/// Sameness, not `==`: the two zeros differ.
impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Void, Self::Void) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Double(a), Self::Double(b)) => a.to_bits() == b.to_bits(),
            (Self::Str(a), Self::Str(b)) => a == b,
            (Self::EmptyList(a), Self::EmptyList(b)) => a == b,
            (Self::Site(a), Self::Site(b)) => a == b,
            _ => false,
        }
    }
}

impl Program {
    pub fn site_text(&self, site: Option<Location>) -> String {
        site.map_or_else(String::new, |site| format!("{}:{}", self.files[site.file], site.line))
    }
}

impl Function {
    pub fn type_of(&self, operand: &Operand) -> TypeId {
        match operand {
            Operand::Var(var) => self.variables[*var].ty,
            Operand::Constant(constant) => constant.ty(),
        }
    }

    pub fn parameter_types(&self) -> impl ExactSizeIterator<Item = TypeId> {
        self.parameters.iter().map(|&parameter| self.variables[parameter].ty)
    }

    pub fn new_var(&mut self, ty: TypeId) -> Var {
        self.variables.push(Variable { ty, name: None })
    }

    pub fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label::from_raw(self.label_count - 1)
    }
}

impl From<Terminator> for Block {
    fn from(end: Terminator) -> Self {
        Self { statements: Vec::new(), end }
    }
}

impl Constant {
    pub fn ty(&self) -> TypeId {
        match self {
            Self::Void => TypeId::VOID,
            Self::Bool(_) => TypeId::BOOL,
            Self::Int(_) => TypeId::INT,
            Self::Double(_) => TypeId::DOUBLE,
            Self::Str(_) | Self::Site(_) => TypeId::STR,
            Self::EmptyList(ty) => *ty,
        }
    }
}

impl Operand {
    pub const VOID: Self = Self::Constant(Constant::Void);

    pub fn bool(value: bool) -> Self {
        Self::Constant(Constant::Bool(value))
    }

    pub fn int(value: impl Into<BigInt>) -> Self {
        Self::Constant(Constant::Int(value.into()))
    }

    pub fn double(value: f64) -> Self {
        Self::Constant(Constant::Double(value))
    }

    pub fn str(text: &str) -> Self {
        Self::Constant(Constant::Str(text.into()))
    }

    pub fn site(at: Option<Location>) -> Self {
        Self::Constant(Constant::Site(at))
    }

    pub fn as_var(&self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(*var),
            Self::Constant(_) => None,
        }
    }
}

impl From<Var> for Operand {
    fn from(var: Var) -> Self {
        Self::Var(var)
    }
}
