//! The classes of tuples, enums and objects.
//!
//! ```java
//! class Data0_Shape { int tag; static final Data0_Shape[] plain; }
//! class Variant1_Circle extends Data0_Shape { double f0; static Data0_Shape make(int tag, double f0); }
//! ```

use super::LIMITS;
use super::assembler::{Code, Slot};
use super::class::Class;
use super::layout::Layout;
use super::runtime::{OBJECT, VALUE};
use crate::ir::{DataId, VariantId};
use ristretto_classfile::FieldAccessFlags;
use ristretto_classfile::attributes::Instruction::*;

/// The objects of the variants without fields, by tag.
const PLAIN: &str = "plain";
/// The one tuple of its type that carries results; see `ownership`.
pub const STATIC_RESULT: &str = "result";

/// Variants that add no fields share a class, and their tags differ.
pub fn remaker(variant: VariantId) -> String {
    format!("remake{}", variant.index())
}

impl Layout<'_> {
    pub fn data_classes(&self, id: DataId, is_copied: bool) -> Vec<Class> {
        let (types, data) = (&self.program.types, &self.data[id]);
        let is_tracked = self.ownership.tracked.contains(&types.of_data(id));
        let mut root = Class::new(&data.class, if is_tracked { VALUE } else { OBJECT });
        let mut classes = Vec::new();
        let variants = || types[id].variants.iter().copied().filter(|&variant| Some(variant) != data.null);
        if data.tagged {
            root.field(FieldAccessFlags::empty(), "tag", &Slot::Int);
        }
        if data.tagged && is_copied {
            root.method("own", &[], Some(&Slot::object(&data.class)), |code| {
                code.load(0);
                code.op(Areturn);
            });
        }
        if let Some(last) = variants().rfind(|&variant| types[variant].fields.is_empty()) {
            self.plain_objects(&mut root, id, types[last].tag + 1);
        }
        for variant in variants().filter(|&variant| !types[variant].fields.is_empty()) {
            let parent = types[variant].parent;
            let parent_class = parent.map_or(&data.class, |parent| &self.variants[parent]);
            if !data.tagged {
                self.fill_class(&mut root, variant, 0, is_copied);
            } else if self.variants[variant] != *parent_class {
                let mut class = Class::new(&self.variants[variant], parent_class);
                self.fill_class(&mut class, variant, parent.map_or(0, |parent| types[parent].fields.len()), is_copied);
                classes.push(class);
            }
            if self.ownership.remade.contains(&variant) {
                let class = classes.iter_mut().rfind(|class| class.name == self.variants[variant]);
                self.remaker(class.unwrap_or(&mut root), variant);
            }
            if self.ownership.returned_statically.contains(&variant) {
                declare_static_result(&mut root);
            }
        }
        classes.insert(0, root);
        classes
    }

    fn plain_objects(&self, root: &mut Class, id: DataId, count: u32) {
        let data = &self.data[id];
        let table = Slot::object(&format!("[L{};", data.class));
        root.field(FieldAccessFlags::STATIC | FieldAccessFlags::FINAL, PLAIN, &table);
        root.static_method("<clinit>", &[], None, |code| {
            let tag = code.declare(&Slot::Int);
            code.int(count as i32);
            code.op(Dup);
            code.store(tag);
            code.with_class(Anewarray, &data.class);
            code.own_static(Putstatic, PLAIN, &table);
            let again = code.mark();
            code.place(again, &[]);
            code.op(Iinc(0, -1));
            code.own_static(Getstatic, PLAIN, &table);
            code.load(tag);
            code.new_object(&data.class);
            if data.tagged {
                code.op(Dup);
                code.load(tag);
                code.field(Putfield, &data.class, "tag", &Slot::Int);
            }
            code.op(Aastore);
            code.load(tag);
            code.branch(Ifne, again);
            code.leave(None);
        });
    }

    fn fill_class(&self, class: &mut Class, variant: VariantId, inherited: usize, is_copied: bool) {
        let types = &self.program.types;
        for (name, slot) in self.fields(inherited, &types[variant].fields[inherited..]) {
            class.field(FieldAccessFlags::empty(), &name, &slot);
        }
        let (name, fields) = (&self.variants[variant], self.stored(variant));
        let root = Slot::object(&self.data[types[variant].data].class);
        if self.has_maker(variant) {
            maker(class, &fields, &root);
        }
        if self.hashed.contains(&types[variant].data) {
            self.key_methods(class, variant);
        }
        if is_copied {
            // The object itself if it is not shared. Else a copy, which shares its parts with it.
            class.method("own", &[], Some(&root), |code| {
                let shared = code.mark();
                code.load(0);
                code.field(Getfield, VALUE, "shared", &Slot::Boolean);
                code.branch(Ifne, shared);
                code.ops([Aload_0, Areturn]);
                code.place(shared, &[]);
                for (index, ty) in types[variant].fields.iter().enumerate() {
                    if self.ownership.tracked.contains(ty) {
                        let (field, slot) = self.fields(index, &[*ty]).remove(0);
                        code.load(0);
                        code.field(Getfield, name, &field, &slot);
                        code.call(VALUE, "share", &format!("(L{VALUE};)V"));
                    }
                }
                code.new_object(name);
                for (field, slot) in &fields {
                    code.op(Dup);
                    code.load(0);
                    code.field(Getfield, name, field, slot);
                    code.field(Putfield, name, field, slot);
                }
                code.op(Areturn);
            });
        }
    }

    pub fn remaker_parameters(&self, variant: VariantId) -> Vec<Slot> {
        let variant = &self.program.types[variant];
        let root = Slot::object(&self.data[variant.data].class);
        [root].into_iter().chain(self.slots(variant.fields.iter().copied())).collect()
    }

    /// `static ROOT remake(ROOT candidate, FIELDS)`, which is `make` unless the candidate is free. A reference that
    /// stays the same is not written, as that would cost the collector's barrier.
    fn remaker(&self, class: &mut Class, variant: VariantId) {
        let (name, parameters) = (&self.variants[variant], self.remaker_parameters(variant));
        let declared = &self.program.types[variant];
        class.static_method(&remaker(variant), &parameters, Some(&parameters[0]), |code| {
            let (locals, is_free) = (code.reset_locals(&parameters), code.mark());
            code.load(0);
            code.call(VALUE, "isFree", &format!("(L{VALUE};)Z"));
            code.branch(Ifne, is_free);
            if self.data[declared.data].tagged {
                code.int(declared.tag as i32);
            }
            code.load_from(1);
            let stored: Vec<Slot> = self.stored(variant).into_iter().map(|field| field.1).collect();
            code.invoke(Invokestatic, name, "make", &stored, Some(&parameters[0]));
            code.op(Areturn);
            code.place(is_free, &[]);
            code.load(0);
            code.with_class(Checkcast, name);
            let object = code.declare(&Slot::object(name));
            code.store(object);
            for ((field, slot), &local) in self.fields(0, &declared.fields).iter().zip(&locals[1..]) {
                let same = matches!(slot, Slot::Object(_)).then(|| code.mark());
                if let Some(same) = same {
                    code.load(object);
                    code.field(Getfield, name, field, slot);
                    code.load(local);
                    code.branch(If_acmpeq, same);
                }
                code.load(object);
                code.load(local);
                code.field(Putfield, name, field, slot);
                same.into_iter().for_each(|same| code.place(same, &[]));
            }
            code.ops([Aload_0, Areturn]);
        });
    }

    /// All that an object of this variant holds, the tag first.
    pub fn stored(&self, variant: VariantId) -> Vec<(String, Slot)> {
        let variant = &self.program.types[variant];
        let tag = self.data[variant.data].tagged.then(|| ("tag".into(), Slot::Int));
        tag.into_iter().chain(self.fields(0, &variant.fields)).collect()
    }

    /// A deep hierarchy can gather more fields than a method has parameters.
    pub fn has_maker(&self, variant: VariantId) -> bool {
        self.program.types[variant].fields.len() <= LIMITS.parameters
    }

    /// Pushes a variant that has no fields.
    pub fn push_plain(&self, code: &mut Code, variant: VariantId) {
        let data = &self.data[self.program.types[variant].data];
        if data.null == Some(variant) {
            return code.op(Aconst_null);
        }
        code.field(Getstatic, &data.class, PLAIN, &Slot::object(&format!("[L{};", data.class)));
        code.int(self.program.types[variant].tag as i32);
        code.op(Aaload);
    }
}

fn declare_static_result(class: &mut Class) {
    let name = class.name.clone();
    class.field(FieldAccessFlags::STATIC | FieldAccessFlags::FINAL, STATIC_RESULT, &Slot::object(&name));
    class.static_method("<clinit>", &[], None, |code| {
        code.new_object(&name);
        code.own_static(Putstatic, STATIC_RESULT, &Slot::object(&name));
        code.leave(None);
    });
}

/// `static RESULT make(FIELDS)`. As the result is a parent class, verifying a caller does not load this one.
pub fn maker(class: &mut Class, fields: &[(String, Slot)], result: &Slot) {
    let name = class.name.clone();
    let parameters: Vec<Slot> = fields.iter().map(|field| field.1.clone()).collect();
    class.static_method("make", &parameters, Some(result), |code| {
        code.new_object(&name);
        for ((field, slot), local) in fields.iter().zip(code.reset_locals(&parameters)) {
            code.op(Dup);
            code.load(local);
            code.field(Putfield, &name, field, slot);
        }
        code.op(Areturn);
    });
}
