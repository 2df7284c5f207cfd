//! The class through which Java source calls the entries of a native library. It names no class of the program.
//!
//! ```java
//! public class Entries { public static Object e3(long units, BigInteger big, Object line); }
//! ```

use super::assembler::Slot;
use super::class::Class;
use super::layout::Layout;
use super::runtime::{BIG, OBJECT, STACK};
use crate::backend::Refusal;
use ristretto_classfile::attributes::Instruction::*;

/// Each takes up to seven of the 65,535 constants of the class.
const MAX_ENTRIES: usize = 9000;

fn erased(slot: &Slot) -> Slot {
    if matches!(slot, Slot::Object(class) if **class != *BIG) { Slot::object(OBJECT) } else { slot.clone() }
}

impl Layout<'_> {
    pub fn entries_class(&self) -> Result<Option<Class>, Refusal> {
        let boundary = &self.program.boundary;
        if boundary.entries.len() > MAX_ENTRIES {
            let message = "the library has more types and functions than a Java class can hold: split it".into();
            return Err(Refusal { message, at: None });
        }
        let mut class = Class::new(super::ENTRIES_CLASS, OBJECT);
        for (entry, &id) in boundary.entries.iter_enumerated() {
            let function = &self.program.functions[id];
            let slots = self.slots(function.parameter_types());
            let parameters: Vec<Slot> = slots.iter().map(erased).collect();
            let result = self.main_slot(function.result).map(|slot| erased(&slot));
            class.static_method(&format!("e{}", entry.index()), &parameters, result.as_ref(), |code| {
                if self.calls.plans[id].takes_room {
                    code.field(Getstatic, STACK, "HOST_ROOM", &Slot::Int);
                }
                for (slot, local) in slots.iter().zip(code.reset_locals(&parameters)) {
                    code.load(local);
                    if let Slot::Object(class) = slot {
                        code.with_class(Checkcast, class);
                    }
                }
                self.call(code, id);
                code.leave(result.as_ref());
            });
        }
        Ok(boundary.native.is_some().then_some(class))
    }
}
