//! The closed table of operations that cannot be written in TedLang. Every backend matches it exhaustively.
//!
//! "Needs" marks a precondition that the front end or the library has already checked. A primitive
//! that can fail takes the place to report as its last argument, `Site`. Where one has nothing to
//! give it returns an empty list, else a list of one, since the IR knows no `Option`.

use super::{Type, TypeId, Types};

/// A type in a signature. `T` and `Key` are the signature's type parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Void,
    Bool,
    Int,
    Double,
    Str,
    Bytes,
    OpenFile,
    /// A string that names a line; the library never writes this argument itself.
    Site,
    HostTerm,
    T,
    Key,
    /// From `Key` to `T`.
    Table,
    List(&'static Shape),
    Array(&'static Shape),
    Cell(&'static Shape),
    Mailbox(&'static Shape),
    Function(&'static [Shape], &'static Shape),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Can be dropped when its result is unused.
    Pure,
    /// Pure, except that it can fail.
    Fails,
    /// Must stay in order, but is invisible outside the program.
    Ordered,
    /// Input, output or processes.
    World,
}

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    pub parameters: &'static [Shape],
    pub result: Shape,
    pub effect: Effect,
}

macro_rules! primitives {
    ($($(#[$doc:meta])* $variant:ident $name:literal ($($parameter:expr),*) -> $result:expr, $effect:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive { $($(#[$doc])* $variant,)* }

        impl Primitive {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The library calls it as `Primitive.NAME`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn signature(self) -> Signature {
                use Shape::*;
                match self {
                    $(Self::$variant => const {
                        Signature { parameters: &[$($parameter),*], result: $result, effect: Effect::$effect }
                    },)*
                }
            }
        }
    };
}

primitives! {
    BoolNot "bool_not" (Bool) -> Bool, Pure;
    BoolEqual "bool_equal" (Bool, Bool) -> Bool, Pure;

    IntAdd "int_add" (Int, Int) -> Int, Pure;
    IntSubtract "int_subtract" (Int, Int) -> Int, Pure;
    IntMultiply "int_multiply" (Int, Int) -> Int, Pure;
    /// Truncates toward zero. Needs a divisor other than 0.
    IntQuotient "int_quotient" (Int, Int) -> Int, Pure;
    /// Has the sign of the dividend. Needs a divisor other than 0.
    IntRemainder "int_remainder" (Int, Int) -> Int, Pure;
    IntEqual "int_equal" (Int, Int) -> Bool, Pure;
    IntLess "int_less" (Int, Int) -> Bool, Pure;
    IntLessOrEqual "int_less_or_equal" (Int, Int) -> Bool, Pure;
    /// The bit operations work in two's complement of unlimited width.
    IntAnd "int_and" (Int, Int) -> Int, Pure;
    IntOr "int_or" (Int, Int) -> Int, Pure;
    IntXor "int_xor" (Int, Int) -> Int, Pure;
    /// Needs a count from 0 to 2^30.
    IntShiftLeft "int_shift_left" (Int, Int) -> Int, Pure;
    /// Rounds down. Needs a count from 0 to 2^30.
    IntShiftRight "int_shift_right" (Int, Int) -> Int, Pure;
    /// The number of binary digits, 0 for 0. Needs a number that is not negative.
    IntBitLength "int_bit_length" (Int) -> Int, Pure;
    /// Rounds to nearest even. Fails with `result is not a finite number`.
    IntToDouble "int_to_double" (Int, Site) -> Double, Fails;
    /// Decimal digits, after a `-` if negative.
    IntToStr "int_to_str" (Int) -> Str, Pure;
    /// The next state of SplitMix64, from 0 to 2^64 - 1. Any number is a state.
    SplitMixStep "split_mix_step" (Int) -> Int, Pure;
    /// The first so many bits of what SplitMix64 gives in a state. Needs a result of the step, and 0 to 64 bits.
    SplitMixOutput "split_mix_output" (Int, Int) -> Int, Pure;

    /// The four operations fail with `result is not a finite number`.
    DoubleAdd "double_add" (Double, Double, Site) -> Double, Fails;
    DoubleSubtract "double_subtract" (Double, Double, Site) -> Double, Fails;
    DoubleMultiply "double_multiply" (Double, Double, Site) -> Double, Fails;
    /// Needs a divisor other than zero.
    DoubleDivide "double_divide" (Double, Double, Site) -> Double, Fails;
    /// As C's `fmod`. Needs a divisor other than zero.
    DoubleRemainder "double_remainder" (Double, Double) -> Double, Pure;
    /// Flips the sign, of a zero too.
    DoubleNegate "double_negate" (Double) -> Double, Pure;
    /// Correctly rounded. Needs a number that is not below zero.
    DoubleSqrt "double_sqrt" (Double) -> Double, Pure;
    /// The two zeros are equal.
    DoubleEqual "double_equal" (Double, Double) -> Bool, Pure;
    DoubleLess "double_less" (Double, Double) -> Bool, Pure;
    DoubleLessOrEqual "double_less_or_equal" (Double, Double) -> Bool, Pure;
    /// The exact whole part.
    DoubleTruncate "double_truncate" (Double) -> Int, Pure;
    /// The upper 32 of the 64 bits, unsigned. Halves stay small integers on every host.
    DoubleHighWord "double_high_word" (Double) -> Int, Pure;
    DoubleLowWord "double_low_word" (Double) -> Int, Pure;
    /// From the upper and the lower word. Needs the words of a finite number.
    DoubleFromWords "double_from_words" (Int, Int) -> Double, Pure;

    /// Appending again and again to the latest result takes time linear in the final length.
    StrConcat "str_concat" (Str, Str) -> Str, Pure;
    /// The pieces, with the separator between them, in linear time.
    StrJoin "str_join" (List(&Str), Str) -> Str, Pure;
    StrEqual "str_equal" (Str, Str) -> Bool, Pure;
    /// -1, 0 or 1, by scalar values.
    StrCompare "str_compare" (Str, Str) -> Int, Pure;
    /// The first seven bytes of UTF-8 as one number, filled up with zeros. Only stored bytecode has it.
    StrPrefix "str_lead" (Str) -> Int, Pure;
    /// Lengths and positions count scalar values.
    StrLength "str_length" (Str) -> Int, Pure;
    /// Needs 0 <= from <= to <= the size in bytes. A position beyond the length counts as the end.
    StrSlice "str_slice" (Str, Int, Int) -> Str, Pure;
    /// The first position of the second string in the first, or -1. The empty string is at 0.
    StrFind "str_find" (Str, Str) -> Int, Pure;
    /// Cuts at each separator, from the left, keeping empty pieces. Needs a separator that is not empty.
    StrSplit "str_split" (Str, Str) -> List(&Str), Pure;
    StrToCodes "str_to_codes" (Str) -> List(&Int), Pure;
    /// Needs scalar values.
    StrFromCodes "str_from_codes" (List(&Int)) -> Str, Pure;
    /// Needs one or more ASCII digits and nothing else.
    StrToInt "str_to_int" (Str) -> Int, Pure;
    /// Each character as a string.
    StrToChars "str_to_chars" (Str) -> List(&Str), Pure;
    /// The scalar value of a string that is one character, and else -1.
    StrCode "str_code" (Str) -> Int, Pure;
    /// The scalar value at a position, or -1 if there is no such position.
    StrCodeAt "str_code_at" (Str, Int) -> Int, Pure;
    /// Needs a scalar value.
    StrFromCode "str_from_code" (Int) -> Str, Pure;
    /// How many bytes a scalar value takes in UTF-8.
    CodeSize "code_size" (Int) -> Int, Pure;
    /// Needs a count from 0 to 2^16.
    StrRepeat "str_repeat" (Str, Int) -> Str, Pure;
    /// `StrConcat` of a string and `StrFromCode`.
    StrAppendCode "str_append_code" (Str, Int) -> Str, Pure;
    /// As a chain of `StrConcat`, from the left.
    StrConcatThree "str_concat_three" (Str, Str, Str) -> Str, Pure;
    StrConcatFour "str_concat_four" (Str, Str, Str, Str) -> Str, Pure;
    /// A builder that starts with this string. It has the type of bytes, but only these four may be given it.
    BuilderOpen "builder_open" (Str) -> Bytes, Ordered;
    /// The other three need a builder that was not closed.
    BuilderAppend "builder_append" (Bytes, Str) -> Void, Ordered;
    BuilderAppendCode "builder_append_code" (Bytes, Int) -> Void, Ordered;
    BuilderClose "builder_close" (Bytes) -> Str, Ordered;

    /// The UTF-8 of a string. It costs nothing.
    StrToBytes "str_to_bytes" (Str) -> Bytes, Pure;
    /// The string that the bytes from one position up to another spell. Needs 0 <= from <= to <= length, and
    /// well-formed UTF-8 between the two.
    BytesToStr "bytes_to_str" (Bytes, Int, Int) -> Str, Pure;
    /// The length of the longest start that is well-formed UTF-8.
    BytesWellFormed "bytes_well_formed" (Bytes) -> Int, Pure;
    /// Needs numbers from 0 to 255.
    BytesFromList "bytes_from_list" (List(&Int)) -> Bytes, Pure;
    BytesLength "bytes_length" (Bytes) -> Int, Pure;
    /// The byte at a position, or -1 if there is no such position. It takes constant time.
    BytesAt "bytes_at" (Bytes, Int) -> Int, Pure;
    /// Takes constant time, and may keep the whole alive. Needs 0 <= from <= to <= length.
    BytesSlice "bytes_slice" (Bytes, Int, Int) -> Bytes, Pure;
    /// As `StrConcat`.
    BytesConcat "bytes_concat" (Bytes, Bytes) -> Bytes, Pure;
    /// The pieces, one after another, in linear time.
    BytesJoin "bytes_join" (List(&Bytes)) -> Bytes, Pure;
    BytesEqual "bytes_equal" (Bytes, Bytes) -> Bool, Pure;
    /// -1, 0 or 1, by the first byte that differs, and else by length.
    BytesCompare "bytes_compare" (Bytes, Bytes) -> Int, Pure;
    /// Whether the last argument stands at this position of the first. Needs 0 <= position <= length.
    BytesHasAt "bytes_has_at" (Bytes, Int, Bytes) -> Bool, Pure;
    /// The first position, from this one on, at which `BytesHasAt` holds, or -1. Needs 0 <= position <= length.
    BytesFind "bytes_find" (Bytes, Int, Bytes) -> Int, Pure;
    /// The first position, from this one on, of a byte whose flag is set, or else the length. Needs
    /// 0 <= position <= length, and 256 flags.
    BytesScan "bytes_scan" (Bytes, Int, Array(&Bool)) -> Int, Pure;
    /// Cuts the bits into groups, the last filled up with zeros, and gives the byte that a table has at each. Needs a
    /// width from 1 to 8 bits, and a table of 2^width bytes.
    BytesToDigits "bytes_to_digits" (Bytes, Int, Bytes) -> Bytes, Pure;
    /// Joins the bits that a table has at each byte, and drops those after the last whole byte. Needs a width from 1
    /// to 8 bits, and a table of 256 whose entries for these bytes fit it.
    BytesFromDigits "bytes_from_digits" (Bytes, Int, Bytes) -> Bytes, Pure;
    /// As `BytesFind`, but gives the length where that gives -1.
    BytesPieceEnd "bytes_piece_end" (Bytes, Int, Bytes) -> Int, Pure;
    /// The scalar value whose UTF-8 starts at a position. Needs that one does, or else the length, which gives -1.
    BytesCodeAt "bytes_code_at" (Bytes, Int) -> Int, Pure;
    /// How many characters the bytes from one position up to another hold. Needs what `BytesToStr` does.
    BytesCharacters "bytes_characters" (Bytes, Int, Int) -> Int, Pure;
    /// The number that the bytes from one position up to another spell, or -1 unless they are one or more ASCII digits.
    /// Needs 0 <= from <= to <= length.
    BytesToInt "bytes_to_int" (Bytes, Int, Int) -> Int, Pure;

    /// RFC 1321.
    HashMd5 "hash_md5" (Bytes) -> Bytes, Pure;
    /// FIPS 180-4.
    HashSha1 "hash_sha1" (Bytes) -> Bytes, Pure;
    HashSha256 "hash_sha256" (Bytes) -> Bytes, Pure;
    /// The checksum of zlib and PNG, unsigned.
    HashCrc32 "hash_crc32" (Bytes) -> Int, Pure;

    ListCons "list_cons" (T, List(&T)) -> List(&T), Pure;
    ListIsEmpty "list_is_empty" (List(&T)) -> Bool, Pure;
    /// Needs a list that is not empty.
    ListHead "list_head" (List(&T)) -> T, Pure;
    /// Needs a list that is not empty.
    ListTail "list_tail" (List(&T)) -> List(&T), Pure;
    /// The numbers from the first up to, but without, the second.
    ListRange "list_range" (Int, Int) -> List(&Int), Pure;

    /// Needs a length from 0 to 2^30.
    ArrayMake "array_make" (Int, T) -> Array(&T), Pure;
    ArrayFromList "array_from_list" (List(&T)) -> Array(&T), Pure;
    ArrayLength "array_length" (Array(&T)) -> Int, Pure;
    /// Needs an index in range. Get, set, push and pop are at worst logarithmic, on old versions too.
    ArrayGet "array_get" (Array(&T), Int) -> T, Pure;
    /// Needs an index in range.
    ArraySet "array_set" (Array(&T), Int, T) -> Array(&T), Pure;
    ArrayPush "array_push" (Array(&T), T) -> Array(&T), Pure;
    /// Without its last element, whose index this needs.
    ArrayPop "array_pop" (Array(&T), Int) -> Array(&T), Pure;

    /// Needs keys that are equal just when they have the same structure: no doubles, arrays, tables, cells or functions.
    TableEmpty "table_empty" () -> Table, Pure;
    TableSize "table_size" (Table) -> Int, Pure;
    /// The key's position, which is negative if the key is missing. It means nothing more, except to the next three.
    TableFind "table_find" (Table, Key) -> Int, Pure;
    /// These need the position of this key in this very table. This one needs a key that is there.
    TableValue "table_value" (Table, Key, Int) -> T, Pure;
    /// Put and remove are at worst logarithmic, on old versions too.
    TablePut "table_put" (Table, Key, Int, T) -> Table, Pure;
    TableRemove "table_remove" (Table, Key, Int) -> Table, Pure;
    /// In an order that may differ from run to run.
    TableKeys "table_keys" (Table) -> List(&Key), Pure;
    /// Needs keys that are ints or strings.
    TableSortedKeys "table_sorted_keys" (Table) -> List(&Key), Pure;

    CellNew "cell_new" (T) -> Cell(&T), Ordered;
    CellGet "cell_get" (Cell(&T)) -> T, Ordered;
    CellSet "cell_set" (Cell(&T), T) -> Void, Ordered;
    CellSame "cell_same" (Cell(&T), Cell(&T)) -> Bool, Pure;

    /// False. Only stored bytecode has it.
    SearchIsCheap "search_is_cheap" () -> Bool, Pure;

    /// Calls the first function; if that fails, calls the second with the message instead.
    /// A stack overflow, a deadlock and `Exit` pass through.
    Attempt "attempt" (Function(&[], &T), Function(&[Str], &T)) -> T, Ordered;

    /// Buffered UTF-8 on standard output. No other process can split one write.
    Write "write" (Str) -> Void, World;
    /// As `Write`, with a `\n` after the text.
    WriteLine "write_line" (Str) -> Void, World;
    /// The text and a `\n` on standard error, after all earlier output.
    WriteErrorLine "write_error_line" (Str) -> Void, World;
    /// As `WriteErrorLine`; the VM adds its own state.
    Debug "debug" (Str) -> Void, World;
    /// The next line without its `\n` or `\r\n`; nothing at the end. Each maximal ill-formed
    /// piece of UTF-8 (Unicode 3.9) becomes U+FFFD.
    ReadLine "read_line" () -> List(&Str), World;
    Arguments "arguments" () -> List(&Str), World;
    /// Ends the program, from any process. Needs a status from 0 to 255.
    Exit "exit" (Int) -> Void, World;
    /// Needs a name that is not empty and holds no `=` or NUL.
    EnvGet "env_get" (Str) -> List(&Str), World;
    /// Milliseconds since 1970.
    TimeNow "time_now" () -> Int, World;
    /// Nanoseconds since the run began.
    TimeMonotonic "time_monotonic" () -> Int, World;
    /// So many bytes that nobody can predict. Needs a count from 0 to 2^16. Fails with `other` if the host has none.
    RandomBytes "random_bytes" (Int, Site) -> Bytes, World;

    /// The file primitives fail with one word, which the library turns into a sentence: `not_found`,
    /// `denied`, `is_folder`, `not_folder`, `no_space`, `not_utf8`, `exists`, `other_disk` or `other`.
    /// They need a path that is not empty and holds no NUL.
    FileReadText "file_read_text" (Str, Site) -> Str, World;
    FileReadBytes "file_read_bytes" (Str, Site) -> List(&Int), World;
    /// Path, text, and whether to append.
    FileWriteText "file_write_text" (Str, Str, Bool, Site) -> Void, World;
    /// Needs numbers from 0 to 255.
    FileWriteBytes "file_write_bytes" (Str, List(&Int), Site) -> Void, World;
    FileExists "file_exists" (Str) -> Bool, World;
    /// The working folder, then the name of each plain file in a folder, in any order, with NULs between them.
    FolderList "folder_list" (Str, Site) -> Str, World;
    FileReadData "file_read_data" (Str, Site) -> Bytes, World;
    /// Path, bytes, and whether to append.
    FileWriteData "file_write_data" (Str, Bytes, Bool, Site) -> Void, World;
    /// Makes a new file, and waits until the bytes are on the disk. If there is a file at the second path, the new one
    /// has its permissions.
    FileCreate "file_create" (Str, Bytes, Str, Site) -> Void, World;
    FileOpen "file_open" (Str, Site) -> OpenFile, World;
    /// Up to 65,536 more bytes, and none only at the end. Needs a file that was not closed.
    FileReadNext "file_read_next" (OpenFile, Site) -> Bytes, World;
    FileClose "file_close" (OpenFile) -> Void, World;
    /// `file`, `folder`, `link` or `special`. The flag says whether to follow a link at the end of the path.
    FileKind "file_kind" (Str, Bool, Site) -> Str, World;
    FileSize "file_size" (Str, Site) -> Int, World;
    /// Where a link points: a path that is absolute, or starts at the link's folder.
    FileReadLink "file_read_link" (Str, Site) -> Str, World;
    /// Hosts word the failures of these four differently, so the library looks first. This one needs no folder.
    FileRemove "file_remove" (Str, Site) -> Void, World;
    /// In one step, and in place of any file at the second path. Needs no folder there.
    FileRename "file_rename" (Str, Str, Site) -> Void, World;
    FolderMake "folder_make" (Str, Site) -> Void, World;
    /// Needs an empty folder.
    FolderRemove "folder_remove" (Str, Site) -> Void, World;
    /// The name of everything in a folder, in any order.
    FolderNames "folder_names" (Str, Site) -> List(&Str), World;
    /// Runs a command in the host's shell, with no input, and gives its standard output, decoded as `ReadLine` does.
    /// Needs a command without NUL. Fails with `other` if the shell cannot start.
    Shell "shell" (Str, Site) -> Str, World;

    /// A new mailbox of the calling process.
    MailboxNew "mailbox_new" () -> Mailbox(&T), World;
    /// -1, 0 or 1, in the order in which they were made.
    MailboxCompare "mailbox_compare" (Mailbox(&T), Mailbox(&T)) -> Int, Pure;
    /// Starts a process with a new mailbox, which is also the result. The flag says whether an
    /// error that ends it is written to standard error. Fails when the host has no room for it.
    Spawn "spawn" (Function(&[Mailbox(&T)], &Void), Bool, Site) -> Mailbox(&T), World;
    /// As `Spawn`, on the named Erlang node. Fails with a sentence. Other targets refuse the program.
    SpawnOn "spawn_on" (Str, Function(&[Mailbox(&T)], &Void), Site) -> Mailbox(&T), World;
    Send "send" (Mailbox(&T), T) -> Void, World;
    /// Fails with `only its owner may receive from an inbox`.
    Receive "receive" (Mailbox(&T), Site) -> T, World;
    /// As `Receive`; nothing after so many milliseconds. Needs a time from 0 to 2^31 - 1.
    ReceiveWithin "receive_within" (Mailbox(&T), Int, Site) -> List(&T), World;
    /// Needs a time from 0 to 2^31 - 1 milliseconds.
    Sleep "sleep" (Int) -> Void, World;
    /// A new mailbox of the caller, which gets one message when the owner of the given mailbox has
    /// ended, or at once if it had: nothing for a normal end, else the message of its error.
    /// That message arrives after all that the process sent to the caller.
    Watch "watch" (Mailbox(&T)) -> Mailbox(&List(&Str)), World;

    /// A socket is a number that any process of the run may use. The socket primitives fail with one
    /// word: `refused`, `in_use`, `unknown_host`, `denied`, `closed`, `too_long`, `timed_out` or `other`.
    /// This one takes an address and a port, and needs a port from 0 (any) to 65535.
    NetListen "net_listen" (Str, Int, Site) -> Int, World;
    /// This one, `NetAccept` and `NetReadLine` are their `…Within` forms with no limit. Only stored bytecode has them.
    NetConnect "net_connect" (Str, Int, Site) -> Int, World;
    NetAccept "net_accept" (Int, Site) -> Int, World;
    /// The port at this end.
    NetPort "net_port" (Int, Site) -> Int, World;
    /// As `ReadLine`. Fails with `too_long` when more than so many bytes stand before the `\n`.
    NetReadLine "net_read_line" (Int, Int, Site) -> List(&Str), World;
    NetWrite "net_write" (Int, Str, Site) -> Void, World;
    /// Whoever waits on the socket, or uses it later, fails with `closed`.
    NetClose "net_close" (Int, Site) -> Void, World;
    /// The next five take a time limit before the site: 0 to 2^31 - 1 milliseconds, or -1 for none. A read that fails
    /// with `timed_out` has taken nothing.
    NetConnectWithin "net_connect_within" (Str, Int, Int, Site) -> Int, World;
    NetAcceptWithin "net_accept_within" (Int, Int, Site) -> Int, World;
    NetReadLineWithin "net_read_line_within" (Int, Int, Int, Site) -> List(&Str), World;
    /// From one up to so many bytes, and none only at the end. Needs a count from 1 to 2^30.
    NetReadData "net_read_data" (Int, Int, Int, Site) -> Bytes, World;
    /// So many bytes, or none if the input ends before them. Needs a count from 1 to 2^30.
    NetReadExactly "net_read_exactly" (Int, Int, Int, Site) -> Bytes, World;
    NetWriteData "net_write_data" (Int, Bytes, Site) -> Void, World;

    /// A host's runtime needs a scalar, a list of terms or a function from a term to a term; generated host code takes
    /// any value. The VM has no host, and never reaches these primitives.
    HostWrap "host_wrap" (T) -> HostTerm, Ordered;
    /// Needs a term that holds a value of this type.
    HostUnwrap "host_unwrap" (HostTerm) -> T, Ordered;
    /// The host's function of this signature. Fails with a sentence.
    HostFind "host_find" (Str, Site) -> HostTerm, World;
    /// Calls a function of the host with a list of terms. Fails if that throws, or gives a value of the wrong type.
    HostApply "host_apply" (HostTerm, HostTerm, Site) -> HostTerm, World;
    /// The last act of a library's entry: hands over the list of its functions.
    HostExport "host_export" (HostTerm) -> Void, World;
    /// Ends a call from the host as one with a wrong argument, given the argument's position from 0 and the reason.
    HostReject "host_reject" (Int, Str) -> Void, World;
}

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|primitive| primitive.name() == name)
    }

    /// Whether it can make its result from its first operand in place, if that has one owner.
    pub fn changes_in_place(self) -> bool {
        matches!(
            self,
            Self::ArraySet | Self::ArrayPush | Self::ArrayPop | Self::TablePut | Self::TableRemove | Self::StrConcat
        )
    }

    /// The streams, the threads and the life of a library's host are its own. It does share its standard error.
    pub fn is_barred_in_libraries(self) -> bool {
        use Primitive::*;
        let is_host_code = matches!(self, HostApply | HostExport | HostFind | HostReject);
        self.signature().effect == Effect::World
            && !(is_host_code || matches!(self, RandomBytes | TimeNow | WriteErrorLine | Debug))
    }

    pub fn takes_site(self) -> bool {
        self.signature().parameters.last() == Some(&Shape::Site)
    }
}

impl Shape {
    /// Whether `ty` has this shape. The first `T` and the first `Key` that are met set `parameter`.
    pub fn accepts(self, ty: TypeId, parameter: &mut [Option<TypeId>; 2], types: &Types) -> bool {
        match (self, &types[ty]) {
            (Self::T, _) => *parameter[0].get_or_insert(ty) == ty,
            (Self::Key, _) => *parameter[1].get_or_insert(ty) == ty,
            (Self::Table, Type::Table(key, value)) => {
                Self::Key.accepts(*key, parameter, types) && Self::T.accepts(*value, parameter, types)
            }
            (Self::Void, Type::Void)
            | (Self::Bool, Type::Bool)
            | (Self::Int, Type::Int)
            | (Self::Double, Type::Double)
            | (Self::Bytes, Type::Bytes)
            | (Self::OpenFile, Type::OpenFile)
            | (Self::HostTerm, Type::HostTerm)
            | (Self::Str | Self::Site, Type::Str) => true,
            (Self::List(shape), Type::List(inner))
            | (Self::Array(shape), Type::Array(inner))
            | (Self::Cell(shape), Type::Cell(inner))
            | (Self::Mailbox(shape), Type::Mailbox(inner)) => shape.accepts(*inner, parameter, types),
            (Self::Function(shapes, shape), Type::Function { parameters, result }) => {
                shapes.len() == parameters.len()
                    && shapes.iter().zip(parameters).all(|(shape, ty)| shape.accepts(*ty, parameter, types))
                    && shape.accepts(*result, parameter, types)
            }
            _ => false,
        }
    }
}
