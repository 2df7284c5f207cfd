//! The syntax of TedLang. Later phases leave it as it is, and keep what they learn in tables beside it.

mod arena;
mod walk;

pub use arena::*;

pub use crate::frontend::nesting::deeper;
use crate::source::{FileId, Span};
use num_bigint::BigInt;
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::sync::Arc;

/// A name in NFC, where it was written.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

/// Names joined by dots: the qualifiers, then the name itself.
#[derive(Clone, Debug)]
pub struct Path {
    pub qualifiers: Vec<Name>,
    pub name: Name,
}

/// A file, or a `Mod` in one.
#[derive(Debug)]
pub struct Scope {
    pub name: Name,
    pub parent: Option<ScopeId>,
    pub is_library: bool,
    /// An entry of the REPL, whose top-level variables live on in the next.
    pub is_entry: bool,
    pub imports: Vec<Import>,
    /// The top-level expressions of a file.
    pub program: Option<ExprId>,
    /// The words of text that did not parse. Any of them may have been a definition.
    pub unread_words: FxHashSet<Arc<str>>,
}

#[derive(Clone, Debug)]
pub struct Import {
    pub path: Path,
    /// What the importer calls the module.
    pub name: Name,
    /// What follows `with`.
    pub names: Vec<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Scope,
    Data(DataId),
    /// A lambda or a `let fun`.
    Expression,
}

#[derive(Debug)]
pub struct Function {
    /// For a lambda, its `fun`.
    pub name: Name,
    pub scope: ScopeId,
    pub owner: Owner,
    pub generics: Vec<GenericId>,
    pub this: Option<PatternId>,
    pub parameters: Vec<Parameter>,
    pub result: Option<TypeName>,
    /// Whether it is a `var fun`, which may change `this`.
    pub is_var: bool,
    pub is_extern: bool,
    /// Only an `extern fun` and a method of an interface can lack one.
    pub body: Option<ExprId>,
    pub bindings: Vec<HostBinding>,
    pub span: Span,
}

#[derive(Debug)]
pub struct HostBinding {
    pub host: Name,
    pub target: Name,
}

/// What a parameter or a `let` binds.
#[derive(Debug)]
pub struct Parameter {
    pub pattern: PatternId,
    pub annotation: Option<TypeName>,
    pub default: Option<ExprId>,
}

#[derive(Debug)]
pub struct Generic {
    pub name: Name,
    pub bounds: Vec<TypeName>,
}

#[derive(Debug)]
pub struct Constant {
    pub name: Name,
    pub scope: ScopeId,
    pub annotation: Option<TypeName>,
    pub value: ExprId,
}

#[derive(Debug)]
pub struct Alias {
    pub name: Name,
    pub scope: ScopeId,
    pub generics: Vec<GenericId>,
    pub target: TypeName,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataKind {
    Enum,
    Class,
    Interface,
    Extension,
    /// An `extern type`. Its one field, if it has one, is its stand-in.
    Host,
}

/// What has methods.
#[derive(Debug)]
pub struct Data {
    pub name: Name,
    pub scope: ScopeId,
    pub kind: DataKind,
    pub generics: Vec<GenericId>,
    /// An interface's `Self`, which is a type parameter of each of its methods.
    pub self_generic: Option<GenericId>,
    pub parent: Option<TypeName>,
    /// The type that an extension is for.
    pub target: Option<Path>,
    /// What it implements, or what an interface extends.
    pub interfaces: Vec<TypeName>,
    pub variants: Vec<VariantId>,
    /// A class's own fields, without the inherited ones.
    pub fields: Vec<FieldId>,
    pub methods: Vec<FunctionId>,
    pub bindings: Vec<HostBinding>,
}

#[derive(Debug)]
pub struct Variant {
    pub name: Name,
    pub data: DataId,
    pub position: usize,
    pub fields: Vec<FieldId>,
}

/// A field of a class or of a variant.
#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub data: DataId,
    pub annotation: Option<TypeName>,
    pub default: Option<ExprId>,
}

#[derive(Clone, Debug)]
pub struct TypeName {
    pub kind: TypeNameKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeNameKind {
    Named(Path, Vec<TypeName>),
    Tuple(Vec<TypeName>),
    /// The parameters, then the result.
    Function(Vec<TypeName>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Null,
    Bool(bool),
    Int(BigInt),
    Double(f64),
    /// `units / 10^scale`, with no zero at the end of the decimals.
    Decimal {
        units: BigInt,
        scale: usize,
    },
    Str(Arc<str>),
    Atom(Arc<str>),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    Interpolation(Vec<ExprId>),
    Name(Name),
    This,
    Super,
    Tuple(Vec<ExprId>),
    List {
        items: Vec<ExprId>,
        rest: Option<ExprId>,
    },
    Dict(Vec<(ExprId, ExprId)>),
    Member {
        object: ExprId,
        name: Name,
    },
    Call {
        callee: ExprId,
        type_arguments: Box<[TypeName]>,
        arguments: Vec<Argument>,
    },
    Index {
        collection: ExprId,
        index: ExprId,
    },
    Negate(ExprId),
    Not(ExprId),
    Binary {
        operator: Operator,
        at: Span,
        left: ExprId,
        right: ExprId,
    },
    /// In `p += e`, the value is `p + e`, with the very same `p`.
    Assign {
        place: ExprId,
        value: ExprId,
    },
    Block {
        steps: Vec<Step>,
        last: ExprId,
    },
    If {
        branches: Vec<(ExprId, ExprId)>,
        otherwise: ExprId,
    },
    Match {
        subject: ExprId,
        cases: Vec<Case>,
    },
    Lambda(FunctionId),
    Range {
        from: ExprId,
        to: ExprId,
    },
    For {
        pattern: PatternId,
        items: ExprId,
        body: ExprId,
    },
    While {
        condition: ExprId,
        body: ExprId,
    },
    Break,
    Continue,
    Return(ExprId),
    /// `e?`
    Propagate(ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Debug)]
pub struct Argument {
    pub name: Option<Name>,
    pub value: ExprId,
}

#[derive(Debug)]
pub enum Step {
    Let { binding: Parameter, value: ExprId },
    LetFun { name: PatternId, function: FunctionId },
    Run(ExprId),
}

#[derive(Debug)]
pub struct Case {
    pub pattern: PatternId,
    pub guard: Option<ExprId>,
    pub body: ExprId,
}

/// A pattern that binds a name is also the identity of that local variable.
#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    /// Whether `var` binds it.
    pub is_var: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Wildcard,
    Bind(Arc<str>),
    Literal(Literal),
    Tuple(Vec<PatternId>),
    List { items: Vec<PatternId>, rest: Option<PatternId> },
    Variant { path: Path, fields: Vec<PatternId> },
    Either(Vec<PatternId>),
    Typed(PatternId, TypeName),
}

impl Name {
    pub fn is_capital(&self) -> bool {
        self.text.trim_start_matches('_').starts_with(char::is_uppercase)
    }

    /// Whether this use may see what `file` defines under the name.
    pub fn is_visible_from(&self, file: FileId) -> bool {
        !self.text.starts_with('_') || self.span.file == file
    }
}

impl Data {
    pub fn is_class(&self) -> bool {
        self.kind == DataKind::Class
    }

    pub fn is_interface(&self) -> bool {
        self.kind == DataKind::Interface
    }

    /// The type parameters that its methods see.
    pub fn method_generics(&self) -> Vec<GenericId> {
        self.self_generic.iter().chain(&self.generics).copied().collect()
    }
}

impl Function {
    pub fn is_test(&self) -> bool {
        self.owner == Owner::Scope && self.name.text.starts_with("test_") && self.parameters.is_empty()
    }

    /// The patterns of its parameters, a method's object first.
    pub fn patterns(&self) -> impl Iterator<Item = PatternId> + Clone {
        self.this.into_iter().chain(self.parameters.iter().map(|parameter| parameter.pattern))
    }

    /// For each of those, its default.
    pub fn defaults(&self) -> impl Iterator<Item = Option<ExprId>> + Clone {
        self.this.map(|_| None).into_iter().chain(self.parameters.iter().map(|parameter| parameter.default))
    }

    /// Its defaults and its body.
    pub fn code(&self) -> impl Iterator<Item = ExprId> + Clone {
        self.defaults().flatten().chain(self.body)
    }
}

impl Path {
    pub fn span(&self) -> Span {
        self.qualifiers.first().unwrap_or(&self.name).span.to(self.name.span)
    }
}

impl Operator {
    pub fn compares(self) -> bool {
        use Operator::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    pub fn symbol(self) -> &'static str {
        ["or", "and", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"][self as usize]
    }
}

/// The spans that start inside `span`, as a range for an ordered map.
pub fn within(span: Span) -> Range<Span> {
    Span { end: span.start, ..span }..Span { start: span.end, ..span }
}
