//! A whole program as it was written. Operators, indexing and member functions are all calls of a [`Selector`].

use super::class::{Class, UserClassId};
use crate::source::{FileId, Span};
use index_vec::{IndexVec, define_index_type};
use num_bigint::BigInt;
use std::sync::Arc;

define_index_type! { pub struct RoutineId = u32; }
define_index_type! { pub struct VariableId = u32; }

#[derive(Default)]
pub struct Ast {
    /// In the order in which they run.
    pub modules: Vec<Module>,
    /// The program's file, or all that were entered in the REPL.
    pub entries: Vec<FileId>,
    /// In the REPL, the modules before this one have run already.
    pub first_to_run: usize,
    pub classes: IndexVec<UserClassId, UserClass>,
    pub routines: IndexVec<RoutineId, Definition>,
}

pub struct Module {
    pub file: FileId,
    pub is_shipped: bool,
    pub statements: Vec<Statement>,
}

pub struct UserClass {
    pub name: Arc<str>,
    pub span: Span,
    pub attributes: Vec<Parameter>,
}

/// What a `Define` with a body makes.
pub struct Definition {
    pub role: Role,
    pub routine: Routine,
}

pub enum Role {
    Overload { selector: Selector, is_mirrored: bool },
    Cast,
    Syntax { pattern: Arc<str> },
}

pub struct Routine {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Parameter>,
    /// What every result is cast to.
    pub result: Class,
    pub body: Vec<Statement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Form {
    Function,
    Member,
    Infix,
    Prefix,
    Suffix,
    Index,
    Call,
}

/// Names a set of overloads.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Selector {
    pub form: Form,
    pub name: Arc<str>,
}

impl Selector {
    pub fn new(form: Form, name: &str) -> Self {
        Self { form, name: name.into() }
    }

    pub fn is_operator(&self) -> bool {
        matches!(self.form, Form::Infix | Form::Prefix | Form::Suffix)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Value,
    Reference,
    Constant,
}

/// A variable where it is written. Resolving fills in `id` and `class`.
#[derive(Clone)]
pub struct Mention {
    pub name: Arc<str>,
    pub span: Span,
    pub id: VariableId,
    /// What an assignment here casts to.
    pub class: Class,
}

impl Mention {
    pub fn new(name: &str, span: Span) -> Self {
        Self { name: name.into(), span, id: VariableId::new(0), class: Class::Any }
    }
}

/// A parameter, an attribute, or a variable that is being declared.
#[derive(Clone)]
pub struct Parameter {
    pub variable: Mention,
    pub class: Class,
    pub passing: Passing,
    pub is_serial: bool,
}

impl Parameter {
    pub fn new(variable: Mention, class: Class, passing: Passing) -> Self {
        Self { variable, class, passing, is_serial: false }
    }

    /// The class that the body sees.
    pub fn held(&self) -> Class {
        if self.is_serial { Class::Container } else { self.class }
    }
}

pub enum Statement {
    Expression(Expression),
    Declare(Parameter, Expression),
    /// Only marks where a body stands among the globals.
    Define(RoutineId),
    If {
        span: Span,
        branches: Vec<(Expression, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    While(Expression, Vec<Statement>),
    For(Generator, Vec<Statement>),
    Break(Span),
    Return(Span, Option<Expression>),
}

/// The head of a `for`. Two variables with one source walk a Mapper.
pub struct Generator {
    pub span: Span,
    pub variables: Vec<Parameter>,
    pub sources: Vec<Expression>,
}

pub struct Expression {
    pub span: Span,
    pub kind: Kind,
}

pub enum Kind {
    Truth(bool),
    /// `units / 10^decimals`, as written.
    Number {
        units: BigInt,
        decimals: u32,
    },
    Text(Arc<str>),
    /// Holds its rows as a Container of Containers.
    Matrix(Box<Expression>),
    Collection(Box<Collection>),
    Lambda(Box<Lambda>),
    Variable(Mention),
    /// `at` is the name or the operator.
    Call {
        selector: Selector,
        at: Span,
        arguments: Vec<Expression>,
    },
    Cast(Class, Box<Expression>),
    /// A use of a syntax, with its `args`.
    Syntax(RoutineId, Box<Expression>),
    Copy(Box<Expression>),
    Is(Box<Expression>, Class),
    /// The condition, then the two branches.
    Conditional(Box<[Expression; 3]>),
    /// `a = b = value`
    Assign(Vec<Mention>, Box<Expression>),
    /// `[a, b] = [x, y]`
    AssignEach(Vec<(Mention, Expression)>),
    /// `place := value`
    Store(Box<[Expression; 2]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Row,
    Set,
    Sorted,
    SortedSet,
    Mapper,
}

pub struct Collection {
    pub layout: Layout,
    pub comparator: Option<Expression>,
    pub items: Vec<Item>,
    /// Holds the elements so far, where there is a generator.
    pub gathered: VariableId,
}

pub struct Item {
    /// An element, or a key and its value.
    pub values: Vec<Expression>,
    pub generator: Option<Generator>,
    pub filter: Option<Expression>,
}

pub struct Lambda {
    /// Each variable outside, and its copy inside.
    pub captures: Vec<(Expression, Mention)>,
    pub routine: Routine,
}

impl Expression {
    pub fn call(selector: Selector, at: Span, span: Span, arguments: Vec<Self>) -> Self {
        Self { span, kind: Kind::Call { selector, at, arguments } }
    }

    pub fn variable(mention: Mention) -> Self {
        Self { span: mention.span, kind: Kind::Variable(mention) }
    }

    pub fn collection(span: Span, layout: Layout, comparator: Option<Self>, items: Vec<Item>) -> Self {
        let collection = Collection { layout, comparator, items, gathered: VariableId::new(0) };
        Self { span, kind: Kind::Collection(Box::new(collection)) }
    }

    pub fn vector(span: Span, elements: impl IntoIterator<Item = Self>) -> Self {
        Self::collection(span, Layout::Row, None, elements.into_iter().map(|value| Item::plain(vec![value])).collect())
    }
}

impl Item {
    pub fn plain(values: Vec<Expression>) -> Self {
        Self { values, generator: None, filter: None }
    }
}

impl Ast {
    pub fn class_named(&self, name: &str) -> Option<Class> {
        Class::basic(name).or_else(|| self.classes.rposition(|class| &*class.name == name).map(Class::User))
    }

    pub fn class_name(&self, class: Class) -> &str {
        match class {
            Class::User(id) => &self.classes[id].name,
            _ => class.basic_name(),
        }
    }

    /// Whether these are two entries of the REPL, where a new definition replaces an old one.
    pub fn are_two_entries(&self, one: FileId, other: FileId) -> bool {
        one != other && self.entries.contains(&one) && self.entries.contains(&other)
    }

    pub fn is_shipped(&self, span: Span) -> bool {
        self.modules.iter().any(|module| module.file == span.file && module.is_shipped)
    }
}

impl std::fmt::Display for Selector {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.form {
            Form::Function | Form::Member | Form::Infix => write!(out, "`{}`", self.name),
            Form::Prefix => write!(out, "the prefix `{}`", self.name),
            Form::Suffix => write!(out, "the suffix `{}`", self.name),
            Form::Index => write!(out, "indexing"),
            Form::Call => write!(out, "calling"),
        }
    }
}
