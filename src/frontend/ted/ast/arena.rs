//! Where the nodes are kept. An id names a unit and a place in it, so parsing one file again moves no other's nodes.

use super::*;
use crate::source::Diagnostic;
use index_vec::{IndexVec, define_index_type};
use std::cell::LazyCell;
use std::ops::{Index, IndexMut};

define_index_type! {
    /// What is parsed and checked as one: a user's file, or one definition of the library.
    pub struct UnitId = u32;
}

/// Marks the index of a node that stands inside a body.
const IN_BODY: u32 = 1 << 31;

pub trait Id: Copy {
    fn new(unit: UnitId, index: u32) -> Self;
    /// Its place in its unit.
    fn index(self) -> usize;
}

/// Nodes inside bodies are numbered on their own, so that editing a body leaves the ids of declarations as they are.
#[derive(Debug)]
pub struct Arena<I, Node> {
    unit: UnitId,
    declared: Vec<Node>,
    in_bodies: Vec<Node>,
    id: std::marker::PhantomData<I>,
}

impl<I: Id, Node> Arena<I, Node> {
    fn new(unit: UnitId) -> Self {
        Self { unit, declared: Vec::new(), in_bodies: Vec::new(), id: std::marker::PhantomData }
    }

    pub fn next_id(&self) -> I {
        I::new(self.unit, self.declared.len() as u32)
    }

    pub fn push(&mut self, node: Node) -> I {
        let id = self.next_id();
        self.declared.push(node);
        id
    }

    pub fn push_in_body(&mut self, node: Node) -> I {
        self.in_bodies.push(node);
        I::new(self.unit, (self.in_bodies.len() as u32 - 1) | IN_BODY)
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &Node)> + Clone {
        let declared = (0..).zip(&self.declared);
        declared.chain((IN_BODY..).zip(&self.in_bodies)).map(|(index, node)| (I::new(self.unit, index), node))
    }

    pub fn ids(&self) -> impl Iterator<Item = I> + Clone {
        self.iter().map(|(id, _)| id)
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> + Clone {
        self.declared.iter().chain(&self.in_bodies)
    }

    fn get(&self, index: u32) -> &Node {
        if index & IN_BODY == 0 { &self.declared[index as usize] } else { &self.in_bodies[(index ^ IN_BODY) as usize] }
    }

    fn get_mut(&mut self, index: u32) -> &mut Node {
        &mut (if index & IN_BODY == 0 { &mut self.declared } else { &mut self.in_bodies })[(index & !IN_BODY) as usize]
    }
}

macro_rules! arenas {
    ($($arena:ident: $id:ident => $node:ident,)*) => {
        /// The syntax of one unit.
        #[derive(Debug)]
        pub struct Tree {
            $(pub $arena: Arena<$id, $node>,)*
            pub diagnostics: Vec<Diagnostic>,
            /// The text of the definitions without their bodies. While it stays the same, so do their ids.
            pub declarations: String,
            /// The words like `for` that it binds as names.
            pub keywords_as_names: Vec<&'static str>,
        }

        impl Tree {
            pub fn new(unit: UnitId) -> Self {
                Self { $($arena: Arena::new(unit),)* diagnostics: Vec::new(), declarations: String::new(), keywords_as_names: Vec::new() }
            }
        }

        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
            pub struct $id {
                pub unit: UnitId,
                index: u32,
            }

            impl Id for $id {
                fn index(self) -> usize {
                    self.index as usize
                }

                fn new(unit: UnitId, index: u32) -> Self {
                    Self { unit, index }
                }
            }

            impl Index<$id> for Tree {
                type Output = $node;
                fn index(&self, id: $id) -> &$node {
                    self.$arena.get(id.index)
                }
            }

            impl IndexMut<$id> for Tree {
                fn index_mut(&mut self, id: $id) -> &mut $node {
                    self.$arena.get_mut(id.index)
                }
            }

            impl Index<$id> for Ast {
                type Output = $node;
                fn index(&self, id: $id) -> &$node {
                    &self.tree(id.unit)[id]
                }
            }
        )*
    };
}

arenas! {
    exprs: ExprId => Expr,
    patterns: PatternId => Pattern,
    scopes: ScopeId => Scope,
    functions: FunctionId => Function,
    constants: ConstantId => Constant,
    aliases: AliasId => Alias,
    data: DataId => Data,
    variants: VariantId => Variant,
    fields: FieldId => Field,
    generics: GenericId => Generic,
}

/// The syntax of all units. Each is parsed when one of its nodes is first looked at.
#[derive(Default)]
pub struct Ast {
    trees: IndexVec<UnitId, LazyTree>,
}

type LazyTree = LazyCell<Tree, Box<dyn FnOnce() -> Tree>>;

impl Ast {
    pub fn add(&mut self, parse: impl FnOnce(UnitId) -> Tree + 'static) -> UnitId {
        let unit = self.trees.next_idx();
        self.trees.push(LazyCell::new(Box::new(move || parse(unit))))
    }

    pub fn replace(&mut self, unit: UnitId, tree: Tree) {
        self.trees[unit] = LazyCell::new(Box::new(|| tree));
    }

    pub fn tree(&self, unit: UnitId) -> &Tree {
        &self.trees[unit]
    }
}

impl UnitId {
    /// The first declaration of a kind, which is known without parsing.
    pub fn first<I: Id>(self) -> I {
        I::new(self, 0)
    }
}
