//! The primitives: a few instructions each, or a call of the runtime.

use super::assembler::{Mark, Opcode, Slot};
use super::layout::list_class;
use super::method::Method;
use super::runtime::*;
use crate::ir::{Operand, Primitive, Shape, Type, TypeId, Var};
use ristretto_classfile::attributes::Instruction::{self, *};

/// How a primitive is written.
enum Lowering {
    /// As a branch; see [`Method::test`].
    Test,
    /// The instruction for small numbers, and the method of `Ints` for the rest.
    Int(Instruction, &'static str),
    /// An instruction on doubles. If the primitive has a site, the result is tested.
    Double(Instruction),
    /// A static method. An int is passed as a `long` (but whole where it may be big), and a `T` boxed.
    Static(&'static str, &'static str),
    /// A method of `Vector` that has one form for each kind of element.
    Vector(&'static str),
    Cons,
    Head,
    Tail,
    Table,
}

fn lowering(primitive: Primitive) -> Lowering {
    use Lowering::{Static, Test};
    use Primitive::*;
    match primitive {
        BoolNot | BoolEqual | IntEqual | IntLess | IntLessOrEqual | ListIsEmpty => Test,
        DoubleEqual | DoubleLess | DoubleLessOrEqual => Test,
        IntAdd => Lowering::Int(Ladd, "add"),
        IntSubtract => Lowering::Int(Lsub, "subtract"),
        IntMultiply => Lowering::Int(Lmul, "multiply"),
        IntQuotient => Lowering::Int(Ldiv, "quotient"),
        IntRemainder => Lowering::Int(Lrem, "remainder"),
        IntAnd => Lowering::Int(Land, "and"),
        IntOr => Lowering::Int(Lor, "or"),
        IntXor => Lowering::Int(Lxor, "xor"),
        IntShiftLeft => Lowering::Int(Lshl, "shiftLeft"),
        IntShiftRight => Lowering::Int(Lshr, "shiftRight"),
        IntBitLength => Static(INTS, "bitLength"),
        IntToDouble => Static(INTS, "toDouble"),
        IntToStr => Static(NUMERALS, "toText"),
        SplitMixStep => Static(SPLIT_MIX, "step"),
        SplitMixOutput => Static(SPLIT_MIX, "output"),
        DoubleAdd => Lowering::Double(Dadd),
        DoubleSubtract => Lowering::Double(Dsub),
        DoubleMultiply => Lowering::Double(Dmul),
        DoubleDivide => Lowering::Double(Ddiv),
        DoubleRemainder => Lowering::Double(Drem),
        DoubleNegate => Lowering::Double(Dneg),
        DoubleSqrt => Static(MATH, "sqrt"),
        DoubleTruncate => Static(DOUBLES, "truncate"),
        DoubleHighWord => Static(DOUBLES, "highWord"),
        DoubleLowWord => Static(DOUBLES, "lowWord"),
        DoubleFromWords => Static(DOUBLES, "fromWords"),
        StrConcat | StrConcatThree | StrConcatFour | BytesConcat => Static(CONCATENATION, "concat"),
        StrJoin | BytesJoin => Static(CONCATENATION, "join"),
        StrAppendCode => Static(CONCATENATION, "append"),
        BytesCharacters => Static(CHARACTERS, "count"),
        BuilderOpen => Static(BUILDER, "open"),
        BuilderAppend | BuilderAppendCode => Static(BUILDER, "append"),
        BuilderClose => Static(BUILDER, "close"),
        StrRepeat => Static(CONCATENATION, "repeat"),
        StrEqual => Static(TEXT, "equal"),
        StrCompare => Static(TEXT, "compare"),
        StrLength => Static(TEXT, "length"),
        StrSlice => Static(CHARACTERS, "slice"),
        StrFind | BytesFind => Static(SEARCH, "find"),
        StrSplit => Static(SEARCH, "split"),
        StrToCodes => Static(CHARACTERS, "toCodes"),
        StrFromCodes => Static(CHARACTERS, "fromCodes"),
        StrToChars => Static(CHARACTERS, "chars"),
        StrCode => Static(CHARACTERS, "code"),
        StrCodeAt => Static(CHARACTERS, "codeAt"),
        StrFromCode => Static(CHARACTERS, "fromCode"),
        CodeSize => Static(CHARACTERS, "size"),
        StrToInt | BytesToInt => Static(NUMERALS, "toInt"),
        StrToBytes => Static(BYTES, "fromText"),
        BytesToStr => Static(CHARACTERS, "toText"),
        BytesCodeAt => Static(CHARACTERS, "codeAtOffset"),
        BytesWellFormed => Static(CHARACTERS, "wellFormed"),
        BytesFromList => Static(CONCATENATION, "fromList"),
        BytesLength => Static(BYTES, "length"),
        BytesAt => Static(BYTES, "at"),
        BytesSlice => Static(BYTES, "slice"),
        BytesEqual => Static(BYTES, "equal"),
        BytesCompare => Static(BYTES, "compare"),
        BytesHasAt => Static(SEARCH, "hasAt"),
        BytesPieceEnd => Static(SEARCH, "pieceEnd"),
        BytesScan => Static(SEARCH, "scan"),
        BytesToDigits => Static(NUMERALS, "toDigits"),
        BytesFromDigits => Static(NUMERALS, "fromDigits"),
        HashMd5 => Static(HASHES, "md5"),
        HashSha1 => Static(HASHES, "sha1"),
        HashSha256 => Static(HASHES, "sha256"),
        HashCrc32 => Static(HASHES, "crc32"),
        RandomBytes => Static(HASHES, "random"),
        ListCons => Lowering::Cons,
        ListHead => Lowering::Head,
        ListTail => Lowering::Tail,
        ListRange => Static(INT_LIST, "range"),
        ArrayMake => Lowering::Vector("make"),
        ArrayFromList => Lowering::Vector("from"),
        ArrayLength => Static(VECTOR, "length"),
        ArrayGet => Lowering::Vector("get"),
        ArraySet => Lowering::Vector("set"),
        ArrayPush => Lowering::Vector("push"),
        ArrayPop => Static(VECTOR, "pop"),
        TableEmpty => Static(TABLE, "empty"),
        TableSize => Static(TABLE, "size"),
        TableFind | TableValue | TablePut | TableRemove | TableKeys | TableSortedKeys => Lowering::Table,
        CellNew => Static(CELL, "make"),
        CellGet => Static(CELL, "get"),
        CellSet => Static(CELL, "set"),
        CellSame => Static(CELL, "same"),
        Attempt => Static(CLOSURE, "attempt"),
        Write => Static(WORLD, "write"),
        WriteLine => Static(WORLD, "writeLine"),
        WriteErrorLine | Debug => Static(WORLD, "writeErrorLine"),
        ReadLine => Static(WORLD, "readLine"),
        Arguments => Static(WORLD, "arguments"),
        Exit => Static(WORLD, "exit"),
        EnvGet => Static(WORLD, "variable"),
        TimeNow => Static(WORLD, "now"),
        TimeMonotonic => Static(WORLD, "monotonic"),
        FileReadText => Static(DISK, "readText"),
        FileReadBytes => Static(DISK, "readBytes"),
        FileWriteText => Static(DISK, "writeText"),
        FileWriteBytes => Static(DISK, "writeBytes"),
        FileExists => Static(DISK, "exists"),
        FolderList => Static(DISK, "list"),
        FileReadData => Static(DISK, "readData"),
        FileWriteData => Static(DISK, "writeData"),
        FileOpen => Static(OPEN_FILE, "open"),
        FileReadNext => Static(OPEN_FILE, "readNext"),
        FileClose => Static(OPEN_FILE, "close"),
        FileCreate => Static(FILE_TREE, "create"),
        FileKind => Static(FILE_TREE, "kind"),
        FileSize => Static(FILE_TREE, "size"),
        FileReadLink => Static(FILE_TREE, "readLink"),
        FileRemove | FolderRemove => Static(FILE_TREE, "remove"),
        FileRename => Static(FILE_TREE, "rename"),
        FolderMake => Static(FILE_TREE, "makeFolder"),
        FolderNames => Static(FILE_TREE, "names"),
        Shell => Static(DISK, "shell"),
        MailboxNew => Static(MAILBOX, "make"),
        MailboxCompare => Static(MAILBOX, "compare"),
        Spawn => Static(MAILBOX, "spawn"),
        SpawnOn => unreachable!("a program that spawns on another node is refused before any code is written"),
        Send => Static(MAILBOX, "send"),
        Receive => Static(MAILBOX, "receive"),
        ReceiveWithin => Static(MAILBOX, "receiveWithin"),
        Sleep => Static(MAILBOX, "sleep"),
        Watch => Static(MAILBOX, "watch"),
        NetListen => Static(NET, "listen"),
        StrPrefix | SearchIsCheap | NetConnect | NetAccept | NetReadLine => {
            unreachable!("only stored bytecode has {primitive:?}")
        }
        NetConnectWithin => Static(NET, "connect"),
        NetAcceptWithin => Static(NET, "accept"),
        NetPort => Static(NET, "port"),
        NetReadLineWithin => Static(NET, "readLine"),
        NetReadData => Static(NET, "readData"),
        NetReadExactly => Static(NET, "readExactly"),
        NetWrite | NetWriteData => Static(NET, "write"),
        NetClose => Static(NET, "close"),
        HostWrap => Static(HOST_TERM, "wrap"),
        HostUnwrap => Static(HOST_TERM, "unwrap"),
        HostFind => Static(EXTERNS, "find"),
        HostApply => Static(EXTERNS, "apply"),
        HostExport => Static(LIBRARY, "export"),
        HostReject => Static(LIBRARY, "reject"),
    }
}

/// How a method of the runtime takes and gives a `T`.
#[derive(Clone, Copy, PartialEq)]
enum Elements {
    Boxed,
    Unboxed,
}

impl Method<'_, '_> {
    /// If the primitive is a test, branches to a new mark when its result is `outcome`.
    pub fn test(&mut self, primitive: Primitive, arguments: &[Operand], outcome: bool) -> Option<Mark> {
        use Primitive::*;
        let (holds, fails): (Opcode, Opcode) = match primitive {
            BoolNot | IntEqual | DoubleEqual => (Ifeq, Ifne),
            IntLess | DoubleLess => (Iflt, Ifge),
            IntLessOrEqual | DoubleLessOrEqual => (Ifle, Ifgt),
            BoolEqual => (If_icmpeq, If_icmpne),
            ListIsEmpty => (Ifnull, Ifnonnull),
            _ => return None,
        };
        let (opcode, target) = (if outcome { holds } else { fails }, self.code.mark());
        let ty = self.function.type_of(&arguments[0]);
        if ty == TypeId::INT {
            self.compare_ints(&arguments[0], &arguments[1], opcode, target);
        } else {
            self.push_all(arguments);
            self.code.ops((ty == TypeId::DOUBLE).then_some(Dcmpl));
            self.code.branch(opcode, target);
        }
        Some(target)
    }

    pub fn primitive(&mut self, target: Var, primitive: Primitive, arguments: &[Operand]) {
        let ty = self.function.variables[target].ty;
        if let Some(site) = arguments.last().filter(|_| primitive.takes_site()) {
            self.line_of(site);
        }
        match lowering(primitive) {
            Lowering::Test => self.truth(primitive, arguments),
            Lowering::Int(fast, slow) => self.int_arithmetic(target, primitive, slow, fast, arguments),
            Lowering::Double(instruction) => {
                let (numbers, site) = arguments.split_at(arguments.len() - usize::from(primitive.takes_site()));
                self.push_all(numbers);
                self.code.op(instruction);
                if !site.is_empty() && !self.facts.tested_later.contains(&target) {
                    self.push_all(site);
                    self.code.call(DOUBLES, "finite", &format!("(DL{TEXT};)D"));
                }
            }
            Lowering::Static(..)
                if primitive == Primitive::IntToDouble && self.facts.range(&arguments[0]).is_some() =>
            {
                self.push_main(&arguments[0]);
                self.code.op(L2d);
            }
            Lowering::Static(class, name) => {
                self.call_runtime(target, primitive, arguments, (class, name), Elements::Boxed)
            }
            Lowering::Vector(name) => {
                let element = if primitive == Primitive::ArrayGet { ty } else { self.element(ty) };
                let (kind, elements) = match element {
                    TypeId::BOOL => ("Bool", Elements::Unboxed),
                    TypeId::INT => ("Int", Elements::Unboxed),
                    TypeId::DOUBLE => ("Double", Elements::Unboxed),
                    _ => ("Ref", Elements::Boxed),
                };
                let name = if primitive == Primitive::ArrayGet { self.reader_of(&arguments[0]) } else { name };
                self.call_runtime(target, primitive, arguments, (VECTOR, &format!("{name}{kind}")), elements);
            }
            Lowering::Cons => {
                let class = list_class(self.element(ty));
                let (list, is_remade) = (Slot::object(class), self.push_memory(target, class));
                let mut parameters = Vec::from_iter(is_remade.then(|| list.clone()));
                if class == REF_LIST {
                    self.push_boxed(&arguments[0]);
                    parameters.push(Slot::object(OBJECT));
                } else {
                    self.push(&arguments[0]);
                    parameters.extend(self.layout.slots([self.element(ty)]));
                }
                self.push(&arguments[1]);
                parameters.push(list.clone());
                self.code.invoke(
                    Invokestatic,
                    class,
                    if is_remade { "remake" } else { "cons" },
                    &parameters,
                    Some(&list),
                );
            }
            Lowering::Head if list_class(ty) == REF_LIST => {
                self.push(&arguments[0]);
                self.code.field(Getfield, REF_LIST, "head", &Slot::object(OBJECT));
                self.layout.unbox(self.code, ty);
            }
            Lowering::Head => {
                for (name, slot) in ["head", "headBig"].into_iter().zip(self.layout.slots([ty])) {
                    self.push(&arguments[0]);
                    self.code.field(Getfield, list_class(ty), name, &slot);
                }
            }
            Lowering::Table => self.table_primitive(target, primitive, arguments),
            Lowering::Tail => {
                let class = list_class(self.element(ty));
                self.push(&arguments[0]);
                self.code.field(Getfield, class, "tail", &Slot::object(class));
            }
        }
    }

    pub fn element(&self, collection: TypeId) -> TypeId {
        match &self.layout.program.types[collection] {
            Type::List(element) | Type::Array(element) => *element,
            other => panic!("{other:?} has no elements"),
        }
    }

    /// The result of a test, as a value.
    fn truth(&mut self, primitive: Primitive, arguments: &[Operand]) {
        let no = self.test(primitive, arguments, false).expect("the primitive is a test");
        let done = self.code.mark();
        self.code.int(1);
        self.code.branch(Goto, done);
        self.code.place(no, &[]);
        self.code.int(0);
        self.code.place(done, &[Slot::Boolean]);
    }

    fn call_runtime(
        &mut self,
        target: Var,
        primitive: Primitive,
        arguments: &[Operand],
        (class, name): (&str, &str),
        elements: Elements,
    ) {
        let signature = primitive.signature();
        let mut parameters = Vec::new();
        if primitive == Primitive::Attempt {
            self.push_room();
            parameters.push(Slot::Int);
        }
        for (argument, shape) in arguments.iter().zip(signature.parameters) {
            match shape {
                Shape::Int if ![INTS, INT_LIST, SPLIT_MIX].contains(&class) && primitive != Primitive::IntToStr => {
                    self.push_main(argument);
                    parameters.push(Slot::Long);
                }
                Shape::T if elements == Elements::Boxed => {
                    self.push_boxed(argument);
                    parameters.push(Slot::object(OBJECT));
                }
                Shape::Function(..) => {
                    self.push(argument);
                    parameters.push(Slot::object(CLOSURE));
                }
                _ => {
                    self.push(argument);
                    parameters.extend(self.layout.slots([self.function.type_of(argument)]));
                }
            }
        }
        let ty = self.function.variables[target].ty;
        match signature.result {
            Shape::T if elements == Elements::Boxed => {
                self.code.invoke(Invokestatic, class, name, &parameters, Some(&Slot::object(OBJECT)));
                self.layout.unbox(self.code, ty);
            }
            Shape::List(Shape::T) if elements == Elements::Boxed => {
                self.code.invoke(Invokestatic, class, name, &parameters, Some(&Slot::object(REF_LIST)));
                let list = list_class(self.element(ty));
                if list != REF_LIST {
                    self.code.call(list, "unbox", &format!("(L{REF_LIST};)L{list};"));
                }
            }
            _ => self.code.invoke(Invokestatic, class, name, &parameters, self.layout.main_slot(ty).as_ref()),
        }
        self.complete_result(target);
    }
}
