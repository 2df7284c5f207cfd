//! TedLang's types. They are interned, so a type that is small as a graph stays cheap however large it is as a tree.

use super::ast::{Ast, DataId, GenericId};
use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;
use std::rc::Rc;

define_index_type! { pub struct Type = u32; }
define_index_type! { pub struct VarId = u32; }

impl Type {
    /// Fits every type, so that one fault gives one error.
    pub const ERROR: Self = Self::from_raw_unchecked(0);
    pub const VOID: Self = Self::from_raw_unchecked(1);
    pub const BOOL: Self = Self::from_raw_unchecked(2);
    pub const INT: Self = Self::from_raw_unchecked(3);
    pub const DOUBLE: Self = Self::from_raw_unchecked(4);
    pub const STR: Self = Self::from_raw_unchecked(5);
    pub const ATOM: Self = Self::from_raw_unchecked(6);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Error,
    Void,
    Bool,
    Int,
    Double,
    Str,
    Atom,
    Tuple,
    /// Its arguments are the parameters, then the result.
    Function,
    List,
    Array,
    Cell,
    Mailbox,
    /// Only code that lowering generates has one.
    HostTerm,
    Data(DataId),
    Generic(GenericId),
    /// A type that inference has still to find.
    Var(VarId),
}

#[derive(Clone)]
struct Node {
    head: Head,
    arguments: Rc<[Type]>,
    has_vars: bool,
    has_generics: bool,
}

#[derive(Clone)]
pub struct Types {
    nodes: IndexVec<Type, Node>,
    interned: FxHashMap<(Head, Rc<[Type]>), Type>,
    solutions: IndexVec<VarId, Option<Type>>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self { nodes: IndexVec::new(), interned: FxHashMap::default(), solutions: IndexVec::new() };
        for head in [Head::Error, Head::Void, Head::Bool, Head::Int, Head::Double, Head::Str, Head::Atom] {
            types.make(head, []);
        }
        types
    }
}

impl Types {
    pub fn make(&mut self, head: Head, arguments: impl Into<Rc<[Type]>>) -> Type {
        *self.interned.entry((head, arguments.into())).or_insert_with_key(|(_, arguments)| {
            let has_vars = matches!(head, Head::Var(_)) || arguments.iter().any(|&ty| self.nodes[ty].has_vars);
            let has_generics =
                matches!(head, Head::Generic(_)) || arguments.iter().any(|&ty| self.nodes[ty].has_generics);
            self.nodes.push(Node { head, arguments: arguments.clone(), has_vars, has_generics })
        })
    }

    pub fn function(&mut self, parameters: &[Type], result: Type) -> Type {
        self.make(Head::Function, [parameters, &[result]].concat())
    }

    pub fn generics(&mut self, generics: &[GenericId]) -> Vec<Type> {
        generics.iter().map(|&generic| self.make(Head::Generic(generic), [])).collect()
    }

    pub fn new_var(&mut self) -> Type {
        let var = self.solutions.push(None);
        self.make(Head::Var(var), [])
    }

    pub fn solve(&mut self, var: VarId, ty: Type) {
        self.solutions[var] = Some(ty);
    }

    /// Looks through solved variables at the top of a type.
    pub fn shallow(&self, mut ty: Type) -> Type {
        while let Head::Var(var) = self.nodes[ty].head
            && let Some(solution) = self.solutions[var]
        {
            ty = solution;
        }
        ty
    }

    pub fn head(&self, ty: Type) -> Head {
        self.nodes[self.shallow(ty)].head
    }

    pub fn arguments(&self, ty: Type) -> Rc<[Type]> {
        self.nodes[self.shallow(ty)].arguments.clone()
    }

    /// Replaces every solved variable.
    pub fn resolve(&mut self, ty: Type) -> Type {
        self.substitute(ty, &[], &[])
    }

    /// Replaces every solved variable, and each of `generics` by its argument.
    pub fn substitute(&mut self, ty: Type, generics: &[GenericId], arguments: &[Type]) -> Type {
        self.rewrite(ty, generics, arguments, &mut FxHashMap::default())
    }

    fn rewrite(&mut self, ty: Type, generics: &[GenericId], by: &[Type], done: &mut FxHashMap<Type, Type>) -> Type {
        let ty = self.shallow(ty);
        let node = &self.nodes[ty];
        if let Head::Generic(generic) = node.head {
            return generics.iter().position(|&other| other == generic).map_or(ty, |position| by[position]);
        }
        if node.arguments.is_empty() || !(node.has_vars || (node.has_generics && !generics.is_empty())) {
            return ty;
        }
        if let Some(&rewritten) = done.get(&ty) {
            return rewritten;
        }
        let (head, arguments) = (node.head, node.arguments.clone());
        let arguments: Vec<Type> =
            arguments.iter().map(|&argument| self.rewrite(argument, generics, by, done)).collect();
        let rewritten = self.make(head, arguments);
        done.insert(ty, rewritten);
        rewritten
    }

    /// Follows `parents` from a class up to one of its ancestors.
    pub fn lift(
        &mut self,
        ast: &Ast,
        parents: &IndexVec<DataId, Option<Type>>,
        mut ty: Type,
        ancestor: DataId,
    ) -> Option<Type> {
        while let Head::Data(class) = self.head(ty) {
            if class == ancestor {
                return Some(ty);
            }
            ty = self.substitute(parents[class]?, &ast.data[class].generics, &self.arguments(ty));
        }
        None
    }

    /// False only for a type that certainly mentions no type parameter.
    pub fn may_be_generic(&self, ty: Type) -> bool {
        self.nodes[ty].has_vars || self.nodes[ty].has_generics
    }

    /// The heads in a type, each part once. Parts for which `skip` holds are not entered.
    fn heads(&self, ty: Type, skip: fn(&Node) -> bool) -> impl Iterator<Item = Head> {
        let (mut first, mut pending, mut seen) = (Some(ty), Vec::new(), FxHashSet::default());
        std::iter::from_fn(move || {
            let node = &self.nodes[self.shallow(first.take().or_else(|| pending.pop())?)];
            pending.extend(node.arguments.iter().filter(|&&part| !skip(&self.nodes[part]) && seen.insert(part)));
            Some(node.head)
        })
    }

    pub fn unsolved(&self, ty: Type) -> impl Iterator<Item = VarId> {
        self.heads(ty, |node| !node.has_vars)
            .filter_map(|head| if let Head::Var(var) = head { Some(var) } else { None })
    }

    pub fn generics_in(&self, ty: Type) -> impl Iterator<Item = GenericId> {
        let heads = self.heads(ty, |node| !node.has_vars && !node.has_generics);
        heads.filter_map(|head| if let Head::Generic(generic) = head { Some(generic) } else { None })
    }

    pub fn mentions_class(&self, ty: Type, ast: &Ast) -> bool {
        self.heads(ty, |_| false).any(|head| matches!(head, Head::Data(data) if ast.data[data].is_class))
    }

    /// The type as the user would write it, with `_` for what is not known, and cut short if it is huge.
    pub fn show(&self, ty: Type, ast: &Ast) -> String {
        let mut text = String::new();
        self.write(ty, ast, &mut text);
        text
    }

    fn write(&self, ty: Type, ast: &Ast, text: &mut String) {
        let arguments = self.arguments(ty);
        let list = |text: &mut String, open: &str, items: &[Type], close: &str| {
            text.push_str(open);
            for (position, &item) in items.iter().enumerate() {
                text.push_str(if position == 0 { "" } else { ", " });
                if text.len() > 160 {
                    text.push('…');
                    break;
                }
                self.write(item, ast, text);
            }
            text.push_str(close);
        };
        match self.head(ty) {
            Head::Tuple => return list(text, "(", &arguments, ")"),
            Head::Function => {
                let (parameters, result) = arguments.split_at(arguments.len() - 1);
                list(text, "fun(", parameters, ") ");
                return list(text, "", result, "");
            }
            Head::Error | Head::Var(_) => text.push('_'),
            Head::Data(data) => text.push_str(&ast.data[data].name.text),
            Head::Generic(generic) => text.push_str(&ast.generics[generic].name.text),
            head @ (Head::List | Head::Array | Head::Cell | Head::Mailbox) => _ = write!(text, "{head:?}"),
            scalar => text.push_str(&format!("{scalar:?}").to_lowercase()),
        }
        if !arguments.is_empty() {
            list(text, "<", &arguments, ">");
        }
    }
}
