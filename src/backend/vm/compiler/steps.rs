//! A function between the IR and the bytecode: real instructions in a line, but over variables, not registers.

use crate::backend::vm::bytecode::{Constant, Opcode, Role};
use crate::ir::liveness::LiveSet;
use crate::ir::{Primitive, Var};
use index_vec::{IndexVec, define_index_type};

define_index_type! { pub struct Mark = u32; }

#[derive(Default)]
pub struct Body {
    pub sections: IndexVec<Mark, Section>,
    /// The sections as they are laid out. Only the start of a loop is reached from a later one.
    pub order: Vec<Mark>,
    /// Whether the type of a variable makes it worth a `Drop`. An `int` is not: it is seldom large,
    /// and the arithmetic that reads a large one for the last time lets go of it.
    pub counted: IndexVec<Var, bool>,
}

/// Steps that are entered only at the top, and whose last one does not go on. A section is reached either by
/// `Jump`s, which set its parameters, or by one conditional step.
#[derive(Default)]
pub struct Section {
    pub parameters: Vec<Var>,
    pub steps: Vec<Step>,
    pub is_loop: bool,
    /// It only raises an error, which lets go of the whole frame.
    pub is_cold: bool,
    /// A variable that is known here to hold no heap object.
    pub plain: Option<Var>,
    pub live: LiveSet,
    /// Variables that are alive on the way here, but not from here on.
    pub dying: Vec<Var>,
}

pub struct Step {
    pub opcode: Opcode,
    /// One for each role of the opcode, except that a list takes all that are left.
    pub arguments: Vec<Argument>,
    /// What a call or a jump hands over.
    pub passed: Vec<Argument>,
    /// As in a section, for the way on to the next step.
    pub plain: Option<Var>,
    pub dying: Vec<Var>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Define(Var),
    Use { var: Var, last: bool },
    Constant(Constant),
    Number(u32),
    Primitive(Primitive),
    Mark(Mark),
}

impl Step {
    pub fn new(opcode: Opcode, arguments: Vec<Argument>, passed: Vec<Argument>) -> Self {
        Self { opcode, arguments, passed, plain: None, dying: Vec::new() }
    }

    pub fn role(&self, index: usize) -> Role {
        let roles = self.opcode.roles();
        roles[index.min(roles.len() - 1)]
    }

    pub fn defined(&self) -> Option<Var> {
        if let Some(Argument::Define(var)) = self.arguments.first() { Some(*var) } else { None }
    }

    pub fn marks(&self) -> impl Iterator<Item = Mark> {
        self.arguments
            .iter()
            .filter_map(|argument| if let Argument::Mark(mark) = argument { Some(*mark) } else { None })
    }

    pub fn is_call(&self) -> bool {
        self.opcode.roles().first() == Some(&Role::Window)
    }
}

impl Argument {
    pub fn of(var: Var) -> Self {
        Self::Use { var, last: false }
    }

    pub fn int(number: impl Into<num_bigint::BigInt>) -> Self {
        Self::Constant(Constant::Int(number.into()))
    }

    pub fn var(&self) -> Option<Var> {
        if let Self::Use { var, .. } = self { Some(*var) } else { None }
    }

    pub fn last_use(&self) -> Option<Var> {
        if let Self::Use { var, last: true } = self { Some(*var) } else { None }
    }

    pub fn small_int(&self) -> Option<i32> {
        if let Self::Constant(Constant::Int(number)) = self { number.try_into().ok() } else { None }
    }
}
