//! Generated source as a tree, which the shrinker can cut without parsing it.

use std::fmt::{self, Display};
use std::rc::Rc;

/// A TedLang type. A tuple has the name `(`, and a function `fun`, with its result last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub name: Rc<str>,
    pub arguments: Vec<Type>,
}

impl Type {
    pub fn new(name: &str, arguments: impl Into<Vec<Type>>) -> Self {
        Self { name: name.into(), arguments: arguments.into() }
    }

    /// Reads the prefix form, such as `Dict<K,(<int,V>>` or `fun<A,bool>`.
    pub fn parse(text: &str) -> Self {
        let mut open = vec![Self::new("", [])];
        for piece in text.split_inclusive(['<', ',', '>']) {
            let name = piece.trim_end_matches(['<', ',', '>']);
            open.extend((!name.is_empty()).then(|| Self::new(name, [])));
            if !piece.ends_with('<') && open.len() > 1 {
                let done = open.remove(open.len() - 1);
                open.last_mut().into_iter().for_each(|outer| outer.arguments.push(done.clone()));
            }
        }
        open.pop()
            .and_then(|last| if last.name.is_empty() { last.arguments.into_iter().next() } else { Some(last) })
            .expect("a type is named")
    }

    /// An `Option` or a `Result` of it.
    pub fn fallible(&self, kind: &str) -> Self {
        Self::new(
            kind,
            Vec::from_iter([self.clone()].into_iter().chain((kind == "Result").then(|| Self::parse("str")))),
        )
    }

    pub fn is(&self, name: &str) -> bool {
        &*self.name == name
    }
}

pub fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (&*self.name, &self.arguments[..]) {
            ("(", items) => write!(out, "({})", listed(items)),
            ("fun", [parameters @ .., result]) => write!(out, "fun({}) {result}", listed(parameters)),
            (name, []) => out.write_str(name),
            (name, arguments) => write!(out, "{name}<{}>", listed(arguments)),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Node {
    Text(String),
    Group(Vec<Node>),
    /// A definition, a step or a case, which the program may do without.
    Optional(Vec<Node>),
    /// An operand of exactly this type.
    Value(Type, Vec<Node>),
}

/// A group of texts and nodes.
macro_rules! group {
    ($($part:expr),* $(,)?) => { $crate::differential::tree::Node::Group(vec![$($part.into()),*]) };
}
pub(super) use group;

impl Node {
    pub fn optional(self) -> Self {
        Self::Optional(vec![self])
    }

    pub fn of(self, ty: &Type) -> Self {
        Self::Value(ty.clone(), vec![self])
    }

    pub fn commas(items: impl IntoIterator<Item = Node>) -> Self {
        Self::Group(items.into_iter().flat_map(|item| [", ".into(), item]).skip(1).collect())
    }

    pub fn children(&self) -> &[Node] {
        match self {
            Self::Text(_) => &[],
            Self::Group(children) | Self::Optional(children) | Self::Value(_, children) => children,
        }
    }

    pub fn children_mut(&mut self) -> &mut [Node] {
        match self {
            Self::Text(_) => &mut [],
            Self::Group(children) | Self::Optional(children) | Self::Value(_, children) => children,
        }
    }
}

impl From<&str> for Node {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Node {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Vec<Node>> for Node {
    fn from(nodes: Vec<Node>) -> Self {
        Self::Group(nodes)
    }
}

impl Display for Node {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Text(text) => out.write_str(text),
            _ => self.children().iter().try_for_each(|child| child.fmt(out)),
        }
    }
}
