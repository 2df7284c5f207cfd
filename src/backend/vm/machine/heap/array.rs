//! Arrays. One is a flat vector for as long as only its single owner changes it.
//!
//! Changing a long one that is shared turns it into a tree of records, for all its owners, so that this and every
//! later change copies only a path. A tree that has been changed in place for long enough becomes flat again.

use super::{Heap, Object};
use crate::backend::vm::machine::value::{INT, OBJECT, Stop, Value};

const BITS: usize = 4;
const WIDTH: usize = 1 << BITS;
/// A shared array of up to this length is simply copied.
const COPIED: usize = 32;

#[derive(Clone, Copy)]
pub struct Tree {
    /// Each node has `WIDTH` fields; one that holds nothing yet is zero.
    pub root: Value,
    length: u32,
    /// The changes since it was last shared.
    streak: u32,
}

impl Tree {
    /// How far to shift an index to get the root's field.
    fn shift(self) -> usize {
        (self.length.max(2) - 1).ilog2() as usize / BITS * BITS
    }
}

impl Heap {
    /// Takes the elements.
    pub fn new_array(&mut self, elements: Vec<Value>) -> Value {
        self.add(Object::Flat(elements))
    }

    pub fn make_array(&mut self, length: usize, element: Value) -> Result<Value, Stop> {
        self.make_room(length.saturating_mul(size_of::<Value>()))?;
        if element.is_counted() {
            self.cells[element.address()].tag += length as u64;
        }
        Ok(self.new_array(vec![element; length]))
    }

    #[inline(always)]
    pub fn array_length(&self, array: Value) -> Result<usize, Stop> {
        match self.object(array) {
            Object::Flat(elements) => Ok(elements.len()),
            Object::Tree(tree) => Ok(tree.length as usize),
            _ => Err(Stop::Damaged),
        }
    }

    /// The element still belongs to the array.
    #[inline(always)]
    pub fn element(&self, array: Value, index: usize) -> Result<Value, Stop> {
        match self.object(array) {
            Object::Flat(elements) => elements.get(index).copied().ok_or(Stop::Damaged),
            Object::Tree(tree) if index < tree.length as usize => self.leaf(tree, index),
            _ => Err(Stop::Damaged),
        }
    }

    #[inline(never)]
    fn leaf(&self, tree: &Tree, index: usize) -> Result<Value, Stop> {
        (0..=tree.shift() / BITS)
            .rev()
            .try_fold(tree.root, |node, level| self.field(node, (index >> (level * BITS)) % WIDTH))
    }

    /// Takes the array and the element.
    #[inline(always)]
    pub fn with_element(&mut self, array: Value, index: usize, element: Value) -> Result<Value, Stop> {
        if array.kind() == OBJECT
            && self.is_unique(array)
            && let Object::Flat(elements) = &mut self.objects[array.slot()]
            && let Some(place) = elements.get_mut(index)
        {
            let old = std::mem::replace(place, element);
            self.release(old);
            return Ok(array);
        }
        self.store(array, index, element)
    }

    /// Lets go of an element of an array or a table that is about to be replaced, if nobody else can see it.
    #[inline(always)]
    pub fn vacate(&mut self, collection: Value, position: Value) -> Result<(), Stop> {
        match self.array_length(collection) {
            Ok(length) if self.is_unique(collection) && position.tag == INT && position.bits < length as u64 => {
                self.with_element(collection, position.bits as usize, Value::ZERO)?;
            }
            _ => self.vacate_value(collection, position),
        }
        Ok(())
    }

    /// Takes the array and the element.
    pub fn push(&mut self, array: Value, element: Value) -> Result<Value, Stop> {
        self.store(array, self.array_length(array)?, element)
    }

    /// Takes the array, and gives it without the element at its last index.
    #[inline(never)]
    pub fn pop(&mut self, array: Value, index: usize) -> Result<Value, Stop> {
        if self.array_length(array)?.checked_sub(1) != Some(index) {
            return Err(Stop::Damaged);
        }
        let array = self.with_element(array, index, Value::ZERO)?;
        match &mut self.objects[array.slot()] {
            Object::Flat(elements) => {
                elements.pop();
                self.outside -= size_of::<Value>();
            }
            &mut Object::Tree(old) => {
                let mut tree = Tree { length: old.length - 1, ..old };
                if tree.shift() < old.shift() {
                    tree.root = self.share(self.field(old.root, 0)?);
                    self.release(old.root);
                }
                self.objects[array.slot()] = Object::Tree(tree);
            }
            _ => return Err(Stop::Damaged),
        }
        Ok(array)
    }

    /// Sets an element, or adds one at the end.
    #[inline(never)]
    fn store(&mut self, array: Value, index: usize, element: Value) -> Result<Value, Stop> {
        if index > self.array_length(array)? {
            return Err(Stop::Damaged);
        }
        let array = if self.is_unique(array) { array } else { self.make_array_unique(array)? };
        match &mut self.objects[array.slot()] {
            Object::Flat(elements) if index == elements.len() => {
                elements.push(element);
                self.outside += size_of::<Value>();
            }
            Object::Flat(elements) => {
                let old = std::mem::replace(&mut elements[index], element);
                self.release(old);
            }
            &mut Object::Tree(tree) => {
                let tree = self.store_in_tree(tree, index, element)?;
                let object = if tree.streak > tree.length { self.flatten(tree)? } else { Object::Tree(tree) };
                self.outside += object.size();
                self.objects[array.slot()] = object;
            }
            _ => return Err(Stop::Damaged),
        }
        Ok(array)
    }

    /// Takes a shared array, and gives an equal one with no other owner.
    fn make_array_unique(&mut self, array: Value) -> Result<Value, Stop> {
        let object = match &mut self.objects[array.slot()] {
            Object::Flat(elements) if elements.len() <= COPIED => {
                let elements = elements.clone();
                elements.iter().for_each(|element| _ = self.share(*element));
                Object::Flat(elements)
            }
            Object::Flat(elements) => {
                let elements = std::mem::take(elements);
                self.outside -= size_of_val(&elements[..]);
                let tree = self.build_tree(elements);
                self.objects[array.slot()] = Object::Tree(tree);
                Object::Tree(Tree { root: self.share(tree.root), ..tree })
            }
            &mut Object::Tree(tree) => Object::Tree(Tree { root: self.share(tree.root), streak: 0, ..tree }),
            _ => return Err(Stop::Damaged),
        };
        self.drop_owner(array);
        Ok(self.add(object))
    }

    fn build_tree(&mut self, mut level: Vec<Value>) -> Tree {
        let length = level.len() as u32;
        while level.len() > 1 {
            level = level.chunks(WIDTH).map(|children| self.node(children)).collect();
        }
        Tree { root: level[0], length, streak: 0 }
    }

    fn node(&mut self, children: &[Value]) -> Value {
        let mut fields = [Value::ZERO; WIDTH];
        fields[..children.len()].copy_from_slice(children);
        self.record(0, &fields)
    }

    fn flatten(&mut self, tree: Tree) -> Result<Object, Stop> {
        let elements = (0..tree.length as usize).map(|index| Ok(self.share(self.leaf(&tree, index)?)));
        let elements = elements.collect::<Result<_, Stop>>()?;
        self.release(tree.root);
        Ok(Object::Flat(elements))
    }

    fn store_in_tree(&mut self, old: Tree, index: usize, element: Value) -> Result<Tree, Stop> {
        let mut tree = Tree { length: old.length.max(index as u32 + 1), streak: old.streak + 1, ..old };
        tree.root = if tree.shift() > old.shift() { self.node(&[old.root]) } else { self.make_unique(old.root) };
        let mut node = tree.root;
        for level in (1..=tree.shift() / BITS).rev() {
            let place = (index >> (level * BITS)) % WIDTH;
            let child = self.field(node, place)?;
            let child = if child.is_zero() { self.node(&[]) } else { self.make_unique(child) };
            self.initialise(node, place, child);
            node = child;
        }
        self.set_field(node, index % WIDTH, element)?;
        Ok(tree)
    }
}
