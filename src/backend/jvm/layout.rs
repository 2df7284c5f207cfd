//! How the values of each type look on the JVM, and in which class and under which name everything lives.

use super::MAIN_CLASS;
use super::assembler::{Code, STRING_PIECE, Slot};
use super::calls::{Calls, Tail};
use super::facts::LENGTHS;
use super::ownership::Ownership;
use super::runtime::*;
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use ristretto_classfile::attributes::Instruction::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

/// The IR in one class. A unit of it needs at most 10 of the 65,535 constants, and 9 of the 65,535 bytes of code
/// that build the literals.
const CLASS_SIZE: usize = 6000;
const MAX_NAME: usize = 1000;

/// How the variants of a data type are told apart.
pub struct DataLayout {
    pub class: String,
    /// The first variant without fields is `null`.
    pub null: Option<VariantId>,
    /// If more than one variant is left, every object has its variant's tag.
    pub tagged: bool,
}

/// A class of static methods.
pub struct Module {
    pub class: String,
    pub file: Option<FileIndex>,
    pub functions: Vec<FunctionId>,
    size: usize,
}

pub struct Layout<'a> {
    pub program: &'a Program,
    pub calls: Calls,
    pub ownership: Ownership,
    /// The types whose classes have `hashCode` and `equals`.
    pub hashed: FxHashSet<DataId>,
    pub ranges: FxHashMap<FunctionId, ranges::Ranges>,
    pub data: IndexVec<DataId, DataLayout>,
    /// The class of each variant's objects. Only a variant that adds fields has its own.
    pub variants: IndexVec<VariantId, String>,
    pub modules: Vec<Module>,
    module_of: IndexVec<FunctionId, usize>,
}

/// The number keeps names apart, also where file names ignore case; the rest is for whoever reads a listing.
pub fn class_name(kind: &str, number: usize, name: &str) -> String {
    let name: String = name.chars().filter(char::is_ascii_alphanumeric).take(24).collect();
    format!("ted/program/{kind}{number}{}{name}", if name.is_empty() { "" } else { "_" })
}

pub fn function_class(ty: TypeId) -> String {
    class_name("Function", ty.index(), "")
}

impl<'a> Layout<'a> {
    pub fn new(program: &'a Program, calls: Calls) -> Self {
        let types = &program.types;
        let data: IndexVec<DataId, _> = (types.data.iter_enumerated())
            .map(|(id, data)| {
                let null = data.variants.iter().copied().find(|&variant| types[variant].fields.is_empty());
                let tagged = data.variants.len() - usize::from(null.is_some()) > 1;
                DataLayout { class: class_name("Data", id.index(), &data.name), null, tagged }
            })
            .collect();
        let mut variants: IndexVec<VariantId, String> = IndexVec::new();
        for (id, variant) in types.variants.iter_enumerated() {
            let inherited = variant.parent.map_or(0, |parent| types[parent].fields.len());
            variants.push(match variant.parent {
                _ if !data[variant.data].tagged || variant.fields.is_empty() => data[variant.data].class.clone(),
                Some(parent) if inherited == variant.fields.len() => variants[parent].clone(),
                _ => class_name("Variant", id.index(), &variant.name),
            });
        }
        let module_of = index_vec![0; program.functions.len()];
        let ownership = Ownership::of(program, &calls);
        let ranges = ranges::analyse(program, LENGTHS).into_iter().collect();
        let hashed = super::tables::hashed_data(program);
        let mut layout =
            Self { program, hashed, calls, ownership, ranges, data, variants, modules: Vec::new(), module_of };
        layout.fill_modules();
        layout
    }

    /// A class names one source file. The library has no lines, so it shares the classes of the entry's file.
    fn fill_modules(&mut self) {
        let functions = &self.program.functions;
        let file_of = |id: FunctionId| functions[id].origin.map(|origin| origin.file);
        let main_file = file_of(self.program.entry).or_else(|| functions.indices().find_map(file_of));
        self.modules.push(Module { class: MAIN_CLASS.into(), file: main_file, functions: Vec::new(), size: 0 });
        let mut open = FxHashMap::from_iter([(main_file, 0)]);
        for id in functions.indices() {
            let file = file_of(id).or(main_file);
            let size = self.members(id).iter().map(|&member| self.size_with_literals(member)).sum::<usize>();
            let fitting = open.get(&file).copied().filter(|&module| self.modules[module].size + size <= CLASS_SIZE);
            let module = fitting.unwrap_or_else(|| {
                let class = class_name("Code", self.modules.len(), "");
                self.modules.push(Module { class, file, functions: Vec::new(), size: 0 });
                self.modules.len() - 1
            });
            open.insert(file, module);
            self.module_of[id] = module;
            self.modules[module].size += size;
            self.modules[module].functions.push(id);
        }
    }

    fn size_with_literals(&self, id: FunctionId) -> usize {
        let function = &self.program.functions[id];
        let mut size = self.calls.plans[id].size + function.parameters.len() + 4;
        function.body.each_operand(&mut |operand| match operand {
            Operand::Constant(Constant::Str(text)) => size += text.len() / STRING_PIECE,
            Operand::Constant(Constant::Int(number)) => size += number.bits() as usize / 4 / STRING_PIECE,
            _ => {}
        });
        size
    }

    /// The functions whose code is in the method of this one, itself first.
    pub fn members(&self, id: FunctionId) -> Vec<FunctionId> {
        match &self.calls.plans[id].tail {
            Tail::Jumps(group) => [id].into_iter().chain(group.iter().copied().filter(|&other| other != id)).collect(),
            Tail::Calls | Tail::Trampoline(_) => vec![id],
        }
    }

    pub fn class_of(&self, id: FunctionId) -> &str {
        &self.modules[self.module_of[id]].class
    }

    /// `Shape:area#12`, or `even@3|odd@7#4` with the first line of each member. Call traces read this back.
    pub fn method_name(&self, id: FunctionId) -> String {
        let members = self.members(id);
        let mut name = String::new();
        for &member in &members {
            let function = &self.program.functions[member];
            for letter in function.name.chars().take(MAX_NAME) {
                match letter {
                    '.' => name.push(':'),
                    '\0'..' ' | ':' | ';' | '[' | '/' | '<' | '>' | '\\' | '@' | '|' => {
                        let _ = write!(name, "\\{:02x}", letter as u8);
                    }
                    _ => name.push(letter),
                }
            }
            if members.len() > 1 {
                let _ = write!(name, "@{}|", function.origin.map_or(0, |origin| origin.line));
            }
        }
        format!("{}#{}", name.trim_end_matches('|'), id.index())
    }

    /// The value of a type, or for an int its `long`; nothing for void. A method returns this much.
    pub fn main_slot(&self, ty: TypeId) -> Option<Slot> {
        Some(match &self.program.types[ty] {
            Type::Void => return None,
            Type::Bool => Slot::Boolean,
            Type::Int => Slot::Long,
            Type::Double => Slot::Double,
            Type::Str => Slot::object(TEXT),
            Type::Bytes => Slot::object(BYTES),
            Type::OpenFile => Slot::object(OPEN_FILE),
            Type::List(element) => Slot::object(list_class(*element)),
            Type::Array(_) => Slot::object(VECTOR),
            Type::Table(..) => Slot::object(TABLE),
            Type::Cell(_) => Slot::object(CELL),
            Type::HostTerm => Slot::object(HOST_TERM),
            Type::Mailbox(_) => Slot::object(MAILBOX),
            Type::Function { .. } => Slot::object(&function_class(ty)),
            Type::Data(data) => Slot::object(&self.data[*data].class),
        })
    }

    /// All the JVM values that make up values of these types.
    pub fn slots(&self, types: impl IntoIterator<Item = TypeId>) -> Vec<Slot> {
        let parts = |ty| self.main_slot(ty).into_iter().chain((ty == TypeId::INT).then(|| Slot::object(BIG)));
        types.into_iter().flat_map(parts).collect()
    }

    /// The JVM fields for values of these types, of which the first has the number `first`.
    pub fn fields(&self, first: usize, types: &[TypeId]) -> Vec<(String, Slot)> {
        let parts = |(index, &ty)| {
            let names = [format!("f{}", first + index), format!("f{}big", first + index)];
            names.into_iter().zip(self.slots([ty]))
        };
        types.iter().enumerate().flat_map(parts).collect()
    }

    pub fn parameters(&self, id: FunctionId) -> Vec<Slot> {
        let room = self.calls.plans[id].takes_room.then_some(Slot::Int);
        room.into_iter().chain(self.slots(self.program.functions[id].parameter_types())).collect()
    }

    /// The room, the number of tail calls that are left before the next bounce, and the arguments.
    pub fn step_parameters(&self, types: impl IntoIterator<Item = TypeId>) -> Vec<Slot> {
        [Slot::Int, Slot::Int].into_iter().chain(self.slots(types)).collect()
    }

    pub fn call(&self, code: &mut Code, id: FunctionId) {
        let result = self.main_slot(self.program.functions[id].result);
        code.invoke(Invokestatic, self.class_of(id), &self.method_name(id), &self.parameters(id), result.as_ref());
    }

    /// Calls the method of a trampolined function that gives a boxed result or a thunk.
    pub fn call_step(&self, code: &mut Code, id: FunctionId) {
        let parameters = self.step_parameters(self.program.functions[id].parameter_types());
        let name = self.method_name(id) + "step";
        code.invoke(Invokestatic, self.class_of(id), &name, &parameters, Some(&Slot::object(OBJECT)));
    }

    /// From all the slots of a value to an `Object`.
    pub fn box_value(&self, code: &mut Code, ty: TypeId) {
        match ty {
            TypeId::VOID => code.op(Aconst_null),
            TypeId::BOOL => code.call("java/lang/Boolean", "valueOf", "(Z)Ljava/lang/Boolean;"),
            TypeId::DOUBLE => code.call("java/lang/Double", "valueOf", "(D)Ljava/lang/Double;"),
            TypeId::INT => code.call(INTS, "box", "(JLjava/math/BigInteger;)Ljava/lang/Object;"),
            _ => {}
        }
    }

    /// From what a method returned to an `Object`.
    pub fn box_result(&self, code: &mut Code, ty: TypeId) {
        match ty {
            TypeId::INT => code.call(INTS, "boxResult", "(J)Ljava/lang/Object;"),
            _ => self.box_value(code, ty),
        }
    }

    /// From an `Object` to what a method would return.
    pub fn unbox(&self, code: &mut Code, ty: TypeId) {
        let (class, method, slot) = match self.main_slot(ty) {
            None => return code.op(Pop),
            Some(Slot::Long) => return code.call(INTS, "unbox", "(Ljava/lang/Object;)J"),
            Some(Slot::Object(class)) => return code.with_class(Checkcast, &class),
            Some(slot @ Slot::Double) => ("java/lang/Double", "doubleValue", slot),
            Some(slot @ (Slot::Boolean | Slot::Int)) => ("java/lang/Boolean", "booleanValue", slot),
        };
        code.with_class(Checkcast, class);
        code.invoke(Invokevirtual, class, method, &[], Some(&slot));
    }
}

pub fn list_class(element: TypeId) -> &'static str {
    match element {
        TypeId::INT => INT_LIST,
        TypeId::DOUBLE => DOUBLE_LIST,
        _ => REF_LIST,
    }
}
