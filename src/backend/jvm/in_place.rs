//! The code that sets the `shared` bit of values, and that uses their memory again, as `ownership` has planned.

use super::assembler::Slot;
use super::data::STATIC_RESULT;
use super::layout::list_class;
use super::method::Method;
use super::ownership::{Memory, Plan};
use super::runtime::{OBJECT, VALUE};
use crate::ir::*;
use ristretto_classfile::attributes::Instruction::*;

impl<'a> Method<'a, '_> {
    pub fn in_place(&self) -> &'a Plan {
        &self.layout.ownership.plans[self.id]
    }

    /// A value whose memory is reused has to last until the construction that takes it.
    pub fn count_reuses(&mut self) {
        for memory in self.in_place().memory.values() {
            if let Memory::Reused(candidate) = memory {
                self.facts.uses[*candidate] += 1;
            }
        }
    }

    pub fn share_if_planned(&mut self, operand: &Operand) {
        if self.in_place().shares(operand) {
            self.push(operand);
            self.code.call(VALUE, "share", &format!("(L{VALUE};)V"));
        }
    }

    /// The part that has just been read is on the stack, and stays there.
    pub fn pass_bit_down(&mut self, part: Var) {
        if self.in_place().shared_parts.contains(&part) {
            self.code.op(Dup);
            self.code.call(VALUE, "share", &format!("(L{VALUE};)V"));
        } else if let Some(&whole) = self.in_place().inherits_from.get(&part) {
            self.code.op(Dup);
            self.push(&whole.into());
            self.code.call(VALUE, "inherit", &format!("(L{VALUE};L{VALUE};)V"));
        }
    }

    /// The methods of `Vector` that read this array. The fewer threads can change it meanwhile, the less they check.
    pub fn reader_of(&self, array: &Operand) -> &'static str {
        if !self.layout.ownership.tracked.contains(&self.function.type_of(array)) {
            "fixed"
        } else if !self.layout.calls.has_threads {
            "read"
        } else if array.as_var().is_some_and(|array| self.in_place().owners.contains(&array)) {
            "peek"
        } else {
            "get"
        }
    }

    /// Pushes the memory that is planned for a construction, and tells whether there is any.
    pub fn push_memory(&mut self, target: Var, class: &str) -> bool {
        match self.in_place().memory.get(&target) {
            Some(&Memory::Reused(candidate)) => {
                self.push(&candidate.into());
                self.used(&candidate.into());
            }
            Some(Memory::StaticResult) => self.code.field(Getstatic, class, STATIC_RESULT, &Slot::object(class)),
            None => return false,
        }
        true
    }

    /// `if (Value.isFree(candidate)) candidate.field = null; else candidate = null;`
    pub fn clear_reuse_candidates(&mut self, result: Var) {
        let layout = self.layout;
        for release in self.in_place().releases.get(&result).into_iter().flatten() {
            let ([shared, done], candidate) = ([self.code.mark(), self.code.mark()], release.candidate.into());
            self.push(&candidate);
            self.code.call(VALUE, "isFree", &format!("(L{VALUE};)Z"));
            self.code.branch(Ifeq, shared);
            for &(index, ty) in &release.fields {
                self.push(&candidate);
                let (class, (name, slot)) =
                    match (release.variant, &layout.program.types[self.function.type_of(&candidate)]) {
                        (Some(variant), _) => {
                            self.cast_to(variant);
                            (layout.variants[variant].as_str(), layout.fields(index as usize, &[ty]).remove(0))
                        }
                        (None, &Type::List(element)) if index == 0 => {
                            (list_class(element), ("head".into(), Slot::object(OBJECT)))
                        }
                        (None, &Type::List(element)) => {
                            (list_class(element), ("tail".into(), Slot::object(list_class(element))))
                        }
                        (None, other) => panic!("{other:?} has no cells"),
                    };
                self.code.op(Aconst_null);
                self.code.field(Putfield, class, &name, &slot);
            }
            self.code.branch(Goto, done);
            self.code.place(shared, &[]);
            self.code.op(Aconst_null);
            self.store(release.candidate);
            self.code.place(done, &[]);
        }
    }
}
