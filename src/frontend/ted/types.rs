//! TedLang's types. They are interned, so a type that is small as a graph stays cheap however large it is as a tree.
//!
//! A type with inference variables lives only as long as the check that made it. All others are shared.

use super::ast::{Ast, DataId, GenericId};
use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::fmt::Write;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(u32);

define_index_type! { pub struct VarId = u32; }

/// Marks a type that mentions a variable.
const HAS_VARS: u32 = 1 << 31;

impl Type {
    /// Fits every type, so that one fault gives one error.
    pub const ERROR: Self = Self(0);
    pub const VOID: Self = Self(1);
    pub const BOOL: Self = Self(2);
    pub const INT: Self = Self(3);
    pub const DOUBLE: Self = Self(4);
    pub const STR: Self = Self(5);
    pub const ATOM: Self = Self(6);
    /// What inference left open. It has no values.
    pub const UNDECIDED: Self = Self(7);

    fn has_vars(self) -> bool {
        self.0 & HAS_VARS != 0
    }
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
    Bytes,
    Undecided,
    Tuple,
    /// Its arguments are the parameters, then the result.
    Function,
    List,
    Array,
    Table,
    Cell,
    Mailbox,
    OpenFile,
    /// Only code that lowering generates has one.
    HostTerm,
    Data(DataId),
    /// What every interface is erased to: a value with a tag for its type. Only lowering has it.
    Boxed,
    /// Its one argument, where a definition has a type parameter. Only the description of a boundary has it.
    Substituted,
    Generic(GenericId),
    /// A type that inference has still to find.
    Var(VarId),
}

impl Head {
    pub fn built_in_name(self) -> Option<&'static str> {
        BUILT_IN.iter().find(|(_, head, _)| *head == self).map(|(name, ..)| *name)
    }
}

/// The types that no definition stands behind, each with its number of arguments.
pub const BUILT_IN: &[(&str, Head, usize)] = &[
    ("int", Head::Int, 0),
    ("double", Head::Double, 0),
    ("str", Head::Str, 0),
    ("bool", Head::Bool, 0),
    ("void", Head::Void, 0),
    ("atom", Head::Atom, 0),
    ("Bytes", Head::Bytes, 0),
    ("List", Head::List, 1),
    ("Array", Head::Array, 1),
];

struct Node {
    head: Head,
    arguments: Rc<[Type]>,
    has_generics: bool,
}

#[derive(Default)]
struct Interner {
    nodes: Vec<Node>,
    known: FxHashMap<(Head, Rc<[Type]>), Type>,
}

pub struct Types {
    shared: Rc<RefCell<Interner>>,
    with_vars: RefCell<Interner>,
    solutions: IndexVec<VarId, Option<Type>>,
}

impl Default for Types {
    fn default() -> Self {
        use Head::*;
        let types = Self { shared: Rc::default(), with_vars: RefCell::default(), solutions: IndexVec::new() };
        [Error, Void, Bool, Int, Double, Str, Atom, Undecided].into_iter().for_each(|head| _ = types.make(head, []));
        types
    }
}

impl Types {
    /// The same types, and room for the variables of one check.
    pub fn for_inference(&self) -> Self {
        Self { shared: self.shared.clone(), with_vars: RefCell::default(), solutions: IndexVec::new() }
    }

    pub fn make(&self, head: Head, arguments: impl Into<Rc<[Type]>>) -> Type {
        let key = (head, arguments.into());
        let has_vars = matches!(head, Head::Var(_)) || key.1.iter().any(|ty| ty.has_vars());
        let interner = if has_vars { &self.with_vars } else { &*self.shared };
        if let Some(&known) = interner.borrow().known.get(&key) {
            return known;
        }
        let has_generics = matches!(head, Head::Generic(_)) || key.1.iter().any(|&ty| self.has_generics(ty));
        let mut interner = interner.borrow_mut();
        let ty = Type(interner.nodes.len() as u32 | if has_vars { HAS_VARS } else { 0 });
        interner.nodes.push(Node { head, arguments: key.1.clone(), has_generics });
        interner.known.insert(key, ty);
        ty
    }

    fn read<T>(&self, ty: Type, part: impl FnOnce(&Node) -> T) -> T {
        let interner = if ty.has_vars() { &self.with_vars } else { &*self.shared };
        part(&interner.borrow().nodes[(ty.0 & !HAS_VARS) as usize])
    }

    fn has_generics(&self, ty: Type) -> bool {
        self.read(ty, |node| node.has_generics)
    }

    pub fn function(&self, parameters: &[Type], result: Type) -> Type {
        self.make(Head::Function, [parameters, &[result]].concat())
    }

    pub fn generics(&self, generics: &[GenericId]) -> Vec<Type> {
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
        while ty.has_vars()
            && let Head::Var(var) = self.read(ty, |node| node.head)
            && let Some(solution) = self.solutions[var]
        {
            ty = solution;
        }
        ty
    }

    pub fn head(&self, ty: Type) -> Head {
        self.read(self.shallow(ty), |node| node.head)
    }

    pub fn arguments(&self, ty: Type) -> Rc<[Type]> {
        self.read(self.shallow(ty), |node| node.arguments.clone())
    }

    pub fn data_of(&self, ty: Type) -> Option<DataId> {
        if let Head::Data(data) = self.head(ty) { Some(data) } else { None }
    }

    /// Replaces every solved variable.
    pub fn resolve(&self, ty: Type) -> Type {
        self.substitute(ty, &[], &[])
    }

    /// Replaces every solved variable, and each of `generics` by its argument.
    pub fn substitute(&self, ty: Type, generics: &[GenericId], arguments: &[Type]) -> Type {
        let argument = |head| generics.iter().position(|&it| Head::Generic(it) == head).map(|at| arguments[at]);
        self.rewrite(ty, !generics.is_empty(), &argument, &mut FxHashMap::default())
    }

    /// The arguments for `generics` with which `general` is `ty`.
    pub fn instance_of(&self, general: Type, generics: &[GenericId], ty: Type) -> Option<Vec<Type>> {
        let (mut found, mut pending) = (vec![None; generics.len()], vec![(general, ty)]);
        while let Some((general, ty)) = pending.pop() {
            let (wanted, given) = (self.arguments(general), self.arguments(ty));
            match generics.iter().position(|&generic| Head::Generic(generic) == self.head(general)) {
                Some(position) => (*found[position].get_or_insert(ty) == ty).then_some(())?,
                None if self.head(general) == self.head(ty) && wanted.len() == given.len() => {
                    pending.extend(wanted.iter().copied().zip(given.iter().copied()))
                }
                None => return None,
            }
        }
        found.into_iter().collect()
    }

    /// The type as it outlives the check. `done` remembers what earlier calls found.
    pub fn without_vars(&self, ty: Type, done: &mut FxHashMap<Type, Type>) -> Type {
        self.rewrite(ty, false, &|head| matches!(head, Head::Var(_)).then_some(Type::UNDECIDED), done)
    }

    fn rewrite(
        &self,
        ty: Type,
        enters_generics: bool,
        leaf: &impl Fn(Head) -> Option<Type>,
        done: &mut FxHashMap<Type, Type>,
    ) -> Type {
        let ty = self.shallow(ty);
        if !(ty.has_vars() || (enters_generics && self.has_generics(ty))) {
            return ty;
        }
        let (head, arguments) = (self.head(ty), self.arguments(ty));
        if arguments.is_empty() {
            return leaf(head).unwrap_or(ty);
        }
        if let Some(&rewritten) = done.get(&ty) {
            return rewritten;
        }
        let arguments: Rc<[Type]> = arguments.iter().map(|&it| self.rewrite(it, enters_generics, leaf, done)).collect();
        let rewritten = self.make(head, arguments);
        done.insert(ty, rewritten);
        rewritten
    }

    /// False only for a type that certainly mentions no type parameter.
    pub fn may_be_generic(&self, ty: Type) -> bool {
        ty.has_vars() || self.has_generics(ty)
    }

    /// The heads in a type, each part once. Only the parts for which `enters` holds are looked at.
    fn heads(&self, ty: Type, enters: fn(&Self, Type) -> bool) -> impl Iterator<Item = Head> {
        let (mut first, mut pending, mut seen) = (enters(self, ty).then_some(ty), Vec::new(), FxHashSet::default());
        std::iter::from_fn(move || {
            let ty = first.take().or_else(|| pending.pop())?;
            pending.extend(self.arguments(ty).iter().filter(|&&part| enters(self, part) && seen.insert(part)));
            Some(self.head(ty))
        })
    }

    pub fn all_heads(&self, ty: Type) -> impl Iterator<Item = Head> {
        self.heads(ty, |_, _| true)
    }

    pub fn unsolved(&self, ty: Type) -> impl Iterator<Item = VarId> {
        self.heads(ty, |_, ty| ty.has_vars())
            .filter_map(|head| if let Head::Var(var) = head { Some(var) } else { None })
    }

    pub fn generics_in(&self, ty: Type) -> impl Iterator<Item = GenericId> {
        let heads = self.heads(ty, Self::may_be_generic);
        heads.filter_map(|head| if let Head::Generic(generic) = head { Some(generic) } else { None })
    }

    pub fn mentions_class(&self, ty: Type, ast: &Ast) -> bool {
        self.all_heads(ty).any(|head| matches!(head, Head::Data(data) if ast[data].is_class()))
    }

    pub fn interface_of(&self, ty: Type, ast: &Ast) -> Option<DataId> {
        self.data_of(ty).filter(|&data| ast[data].is_interface())
    }

    pub fn mentions_interface(&self, ty: Type, ast: &Ast) -> bool {
        self.all_heads(ty).any(|head| matches!(head, Head::Data(data) if ast[data].is_interface()))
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
            Head::Error | Head::Undecided | Head::Var(_) => text.push('_'),
            Head::Data(data) => text.push_str(&ast[data].name.text),
            Head::Generic(generic) => text.push_str(&ast[generic].name.text),
            head @ (Head::Bytes
            | Head::List
            | Head::Array
            | Head::Table
            | Head::Cell
            | Head::Mailbox
            | Head::OpenFile) => _ = write!(text, "{head:?}"),
            scalar => text.push_str(&format!("{scalar:?}").to_lowercase()),
        }
        if !arguments.is_empty() {
            list(text, "<", &arguments, ">");
        }
    }
}
