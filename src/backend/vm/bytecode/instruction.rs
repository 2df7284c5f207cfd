//! The instruction set. One table gives each instruction its number and the role of each operand; the compiler,
//! the file format, the validator and the disassembler all work from it.
//!
//! Numbers are append-only: a number keeps its meaning for ever, so that old files keep running.

/// The low bits of an operand that names a value. The others hold the number of the register or constant.
pub const KIND_BITS: u32 = 2;
pub const KIND_MASK: u32 = (1 << KIND_BITS) - 1;
/// The register is not read again, so its value is moved out rather than shared.
pub const LAST: u32 = 1;
pub const CONSTANT: u32 = 2;

macro_rules! roles {
    ($($(#[$doc:meta])* $role:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Role { $($role,)* }

        $($(#[$doc])* #[derive(Clone, Copy, Debug)] pub struct $role(pub u32);)*
    };
}

roles! {
    /// A register to write.
    Target,
    /// A register to look at.
    Register,
    /// A register, which may be marked as a last use.
    Use,
    /// As `Use`, or a constant.
    Source,
    /// A constant.
    Literal,
    /// A signed number in the instruction itself.
    Immediate,
    /// The number of a variant, a field or the like, which is checked where it is used.
    Number,
    /// How many instructions to skip.
    Forward,
    /// How many instructions to go back, from the next one.
    Back,
    /// The register that takes the result of a call. The arguments stand above it, and become the callee's registers.
    Window,
    /// A function.
    Callee,
    /// An entry in the module's table of primitives.
    Builtin,
    /// A list of `Source`s in the module's pool.
    Sources,
    /// A list of `Forward`s in the module's pool.
    Table,
    /// A list of `Target`s in the module's pool.
    Targets,
}

impl Role {
    /// The role of the elements, if this is a list.
    pub fn element(self) -> Option<Self> {
        match self {
            Self::Sources => Some(Self::Source),
            Self::Table => Some(Self::Forward),
            Self::Targets => Some(Self::Target),
            _ => None,
        }
    }
}

macro_rules! instructions {
    ($($(#[$doc:meta])* $number:literal $name:ident $(($($operand:ident: $role:ident),*))?;)*) => {
        #[derive(Clone, Copy, Debug)]
        // A size that is a power of two makes a position cheap to find.
        #[repr(u8, align(32))]
        pub enum Instruction { $($(#[$doc])* $name $(($($role),*))? = $number,)* }

        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Opcode { $($name = $number,)* }

        impl Opcode {
            pub fn from_number(number: u8) -> Option<Self> {
                match number { $($number => Some(Self::$name),)* _ => None }
            }

            pub fn roles(self) -> &'static [Role] {
                match self { $(Self::$name => &[$($(Role::$role),*)?],)* }
            }
        }

        impl Instruction {
            /// Missing operands are 0.
            pub fn new(opcode: Opcode, words: &[u32]) -> Self {
                let mut words = words.iter().copied();
                match opcode { $(Opcode::$name => Self::$name $(($($role(words.next().unwrap_or(0))),*))?,)* }
            }

            pub fn parts(self) -> (Opcode, Vec<u32>) {
                match self { $(Self::$name $(($($operand),*))? => (Opcode::$name, vec![$($($operand.0),*)?]),)* }
            }
        }
    };
}

instructions! {
    /// Ends the process. The first function of a process returns to this.
    0 Halt;
    1 Unreachable;
    2 Fail(message: Source, site: Source);

    3 Move(to: Target, from: Target);
    4 Copy(to: Target, from: Register);
    5 Load(to: Target, constant: Literal);
    /// Lets go of a value that is not needed on this path.
    6 Drop(register: Target);
    /// Two of `Move`, `Copy` and `Load`, one after the other.
    7 Moves(first: Target, first_from: Source, second: Target, second_from: Source);

    8 Jump(by: Forward);
    /// Only loops and calls can be pre-empted, so only loops go back.
    9 Loop(by: Back);
    10 AddAndLoop(to: Target, left: Use, right: Immediate, by: Back);
    11 MoveAndLoop(to: Target, from: Source, by: Back);
    /// Zero is also `FALSE` and the empty list.
    12 JumpIfZero(value: Register, by: Forward);
    13 JumpUnlessZero(value: Register, by: Forward);
    14 JumpIfVariant(value: Register, variant: Number, by: Forward);
    15 JumpUnlessVariant(value: Register, variant: Number, by: Forward);
    16 Switch(value: Register, table: Table);
    17 JumpIfLess(left: Use, right: Use, by: Forward);
    18 JumpIfAtLeast(left: Use, right: Use, by: Forward);
    19 JumpIfEqual(left: Use, right: Use, by: Forward);
    20 JumpUnlessEqual(left: Use, right: Use, by: Forward);
    21 JumpIfLessImmediate(left: Use, right: Immediate, by: Forward);
    22 JumpIfAtLeastImmediate(left: Use, right: Immediate, by: Forward);
    23 JumpIfEqualImmediate(left: Use, right: Immediate, by: Forward);
    24 JumpUnlessEqualImmediate(left: Use, right: Immediate, by: Forward);
    25 JumpIfDoubleLess(left: Source, right: Source, by: Forward);
    26 JumpIfDoubleAtLeast(left: Source, right: Source, by: Forward);
    27 JumpIfDoubleEqual(left: Source, right: Source, by: Forward);
    28 JumpUnlessDoubleEqual(left: Source, right: Source, by: Forward);

    29 Call(window: Window, function: Callee, site: Literal);
    30 CallClosure(window: Window, closure: Use, arguments: Number, site: Literal);
    /// The arguments are already in the first registers.
    31 TailCall(function: Callee);
    32 TailCallClosure(closure: Use, arguments: Number);
    33 Return(value: Source);
    /// Calls a closure. A run-time error inside it comes back here, and `Caught` then tells.
    34 Attempt(window: Window, closure: Use);
    /// A list of the message, if the last `Attempt` failed; else the empty list.
    35 Caught(to: Target);
    /// The value of a global; the first time, it calls the function that computes and sets it.
    36 Global(window: Window, function: Callee, global: Number);
    37 SetGlobal(global: Number, value: Source);
    /// Any primitive that has no instruction of its own.
    38 Primitive(to: Target, primitive: Builtin, arguments: Sources);

    /// Makes a record. The variant of a closure is its function, and its fields are the captures.
    39 Construct(to: Target, variant: Number, fields: Sources);
    /// A record of two fields, such as the cell of a list.
    40 Pair(to: Target, variant: Number, first: Source, second: Source);
    41 Field(to: Target, record: Use, index: Number);
    /// Reads a field for the last time, so a record with one owner can give it away.
    42 TakeField(to: Target, record: Target, index: Number);
    /// Reads two fields, whose numbers are the low and the high half of `indexes`.
    43 Fields(first: Target, second: Target, record: Use, indexes: Number);
    44 WithField(to: Target, record: Use, index: Number, field: Source);

    45 IsZero(to: Target, value: Register);
    46 IntLess(to: Target, left: Source, right: Source);
    47 IntAtLeast(to: Target, left: Source, right: Source);
    48 IntEqual(to: Target, left: Source, right: Source);
    49 IntAdd(to: Target, left: Use, right: Use);
    50 IntAddImmediate(to: Target, left: Use, right: Immediate);
    51 IntSubtract(to: Target, left: Use, right: Use);
    52 IntMultiply(to: Target, left: Use, right: Use);
    53 IntMultiplyImmediate(to: Target, left: Use, right: Immediate);
    54 IntQuotient(to: Target, left: Use, right: Source);
    55 IntRemainder(to: Target, left: Use, right: Source);
    /// These two divide by 2 to the power `exponent`.
    56 IntQuotientByPower(to: Target, left: Use, exponent: Number);
    57 IntRemainderByPower(to: Target, left: Use, exponent: Number);
    58 IntAnd(to: Target, left: Source, right: Source);
    59 IntOr(to: Target, left: Source, right: Source);
    60 IntXor(to: Target, left: Source, right: Source);
    61 IntShiftLeft(to: Target, left: Source, right: Source);
    62 IntShiftRight(to: Target, left: Source, right: Source);
    63 IntToDouble(to: Target, value: Use, site: Source);

    64 DoubleLess(to: Target, left: Source, right: Source);
    65 DoubleAtLeast(to: Target, left: Source, right: Source);
    66 DoubleEqual(to: Target, left: Source, right: Source);
    67 DoubleAdd(to: Target, left: Register, right: Register, site: Source);
    68 DoubleAddConstant(to: Target, left: Register, right: Literal, site: Source);
    69 DoubleSubtract(to: Target, left: Register, right: Register, site: Source);
    70 DoubleMultiply(to: Target, left: Register, right: Register, site: Source);
    71 DoubleMultiplyConstant(to: Target, left: Register, right: Literal, site: Source);
    72 DoubleDivide(to: Target, left: Source, right: Source, site: Source);
    73 DoubleNegate(to: Target, value: Register);
    74 DoubleSqrt(to: Target, value: Register);

    75 StrConcat(to: Target, left: Source, right: Source);
    76 StrEqual(to: Target, left: Source, right: Source);
    77 StrCompare(to: Target, left: Source, right: Source);
    78 ArrayLength(to: Target, array: Register);
    79 ArrayGet(to: Target, array: Use, index: Source);
    80 ArraySet(to: Target, array: Use, index: Source, element: Source);
    81 ArrayPush(to: Target, array: Use, element: Source);

    /// Reads the fields whose bits are set in `mask`.
    82 Unpack(record: Use, mask: Number, targets: Targets);
    /// Reads the head and the tail of a list, or jumps if it is empty.
    83 NextOrJump(head: Target, tail: Target, list: Use, by: Forward);

    /// From here on, each instruction does the work of the two or three that its name joins.
    84 MoveAndCall(to: Target, from: Source, window: Window, function: Callee, site: Literal);
    85 MovesAndCall(a: Target, a_from: Source, b: Target, b_from: Source, window: Window, function: Callee, site: Literal);
    86 AddAndCall(to: Target, left: Use, right: Immediate, window: Window, function: Callee, site: Literal);
    87 AddAndReturn(to: Target, left: Use, right: Use);
    88 MovesAndLoop(a: Target, a_from: Source, b: Target, b_from: Source, by: Back);
    89 SumAndLoop(to: Target, left: Use, right: Use, by: Back);
    90 FieldAndLoop(to: Target, record: Use, index: Number, by: Back);
    91 JumpIfPastEnd(index: Use, array: Register, by: Forward);
    92 JumpUnlessIndex(index: Register, array: Register, by: Forward);
    93 RemainderAndJumpUnlessZero(to: Target, left: Use, exponent: Number, by: Forward);
    94 StrCompareAndJumpUnlessLess(to: Target, left: Source, right: Source, by: Forward);
    /// The product is rounded before it is added.
    95 DoubleMultiplyAndAdd(to: Target, left: Register, right: Register, addend: Register, site: Source);
    96 DoubleAddField(to: Target, left: Register, record: Register, index: Number, site: Source);
    97 DoubleSubtractField(to: Target, left: Register, record: Register, index: Number, site: Source);
    98 DoubleMultiplyField(to: Target, left: Register, record: Register, index: Number, site: Source);
    /// These two jump, and take nothing, unless the index is in range.
    99 ArrayGetOrJump(to: Target, array: Use, index: Register, by: Forward);
    100 ArraySetOrJump(to: Target, array: Use, index: Register, element: Source, by: Forward);
    101 AddMoveAndLoop(sum: Target, left: Use, right: Immediate, to: Target, from: Source, by: Back);
    102 DoubleSubtractAndAdd(to: Target, left: Register, right: Register, addend: Register, site: Source);

    /// Only stored bytecode has these three.
    ///
    /// Goes down a binary search tree toward a key. The low three bytes of `fields` say where a node has its own key,
    /// the lower keys and the higher ones. It may stop anywhere on the way, since the program's own loop follows it.
    103 Descend(to: Target, tree: Use, key: Register, fields: Number);
    /// Goes as far as `Descend`, and cuts the tree there. Gives a pair: the gap, for `Graft`, and the subtree.
    104 Detach(to: Target, tree: Use, key: Register, fields: Number);
    /// The tree that `Detach` cut, with this subtree in the gap.
    105 Graft(to: Target, gap: Use, subtree: Source);

    106 BytesLength(to: Target, bytes: Use);
    107 BytesAt(to: Target, bytes: Use, position: Source);
    108 BytesCodeAt(to: Target, bytes: Use, offset: Source);
    109 BytesToStr(to: Target, bytes: Source, from: Source, until: Source);
    110 BytesHasAt(to: Target, bytes: Source, position: Source, part: Source);
    111 BytesFind(to: Target, bytes: Source, from: Source, part: Source);
    112 BytesScan(to: Target, bytes: Source, from: Source, flags: Use);
    113 StrLength(to: Target, text: Use);
    114 StrCode(to: Target, text: Use);
    115 StrCodeAt(to: Target, text: Source, position: Source);
    116 StrFromCode(to: Target, code: Register);
    117 CodeSize(to: Target, code: Register);
    118 IntToStr(to: Target, number: Use);
    119 BytesPieceEnd(to: Target, bytes: Source, from: Source, separator: Source);

    120 TableFind(to: Target, table: Use, key: Source);
    121 TableValue(to: Target, table: Use, key: Source, position: Use);
    122 TablePut(to: Target, table: Use, key: Source, position: Use, value: Source);
    123 TableRemove(to: Target, table: Use, key: Source, position: Use);
    /// Lets go of the element of an array or the value of a table, if that has one owner and such a position.
    124 Vacate(collection: Register, position: Source);
    125 ArrayPop(to: Target, array: Use, index: Source);
}

impl Opcode {
    /// Whether control never goes on to the next instruction.
    pub fn is_terminal(self) -> bool {
        use Opcode::*;
        matches!(
            self,
            Halt | Unreachable
                | Fail
                | Jump
                | Loop
                | AddAndLoop
                | MoveAndLoop
                | MovesAndLoop
                | AddMoveAndLoop
                | SumAndLoop
                | FieldAndLoop
                | AddAndReturn
                | Switch
                | TailCall
                | TailCallClosure
                | Return
        )
    }

    /// The jump that is taken exactly when this one is not.
    pub fn opposite(self) -> Option<Self> {
        use Opcode::*;
        const PAIRS: [(Opcode, Opcode); 8] = [
            (JumpIfZero, JumpUnlessZero),
            (JumpIfVariant, JumpUnlessVariant),
            (JumpIfLess, JumpIfAtLeast),
            (JumpIfEqual, JumpUnlessEqual),
            (JumpIfLessImmediate, JumpIfAtLeastImmediate),
            (JumpIfEqualImmediate, JumpUnlessEqualImmediate),
            (JumpIfDoubleLess, JumpIfDoubleAtLeast),
            (JumpIfDoubleEqual, JumpUnlessDoubleEqual),
        ];
        PAIRS.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).find(|pair| pair.0 == self).map(|pair| pair.1)
    }
}
