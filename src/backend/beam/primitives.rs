//! The primitives: an operator or a built-in function of Erlang where one fits, else a call into the runtime.

use super::function::{Emitter, location};
use super::syntax::{call, commas, erlang};
use crate::ir::{Constant, Operand, Primitive, TypeId, Var};
use num_bigint::Sign;

fn is_scalar(ty: TypeId) -> bool {
    [TypeId::BOOL, TypeId::INT, TypeId::DOUBLE, TypeId::STR].contains(&ty)
}

impl Emitter<'_> {
    pub fn primitive(&mut self, target: Var, primitive: Primitive, arguments: &[Operand]) -> String {
        use Primitive::*;
        let (module, function) = match primitive {
            BoolNot => ("erlang", "not"),
            BoolEqual | IntEqual | StrEqual | BytesEqual | CellSame => ("erlang", "=:="),

            IntAdd => ("erlang", "+"),
            IntSubtract => ("erlang", "-"),
            IntMultiply => ("erlang", "*"),
            IntQuotient => ("erlang", "div"),
            IntRemainder => ("erlang", "rem"),
            IntLess => ("erlang", "<"),
            IntLessOrEqual => ("erlang", "=<"),
            IntAnd => ("erlang", "band"),
            IntOr => ("erlang", "bor"),
            IntXor => ("erlang", "bxor"),
            IntShiftLeft => ("erlang", "bsl"),
            IntShiftRight => ("erlang", "bsr"),
            IntBitLength => ("ted_number", "bit_length"),
            IntToDouble => return self.int_to_double(target),
            IntToStr => ("ted_number", "to_text"),
            SplitMixStep => ("ted_number", "split_mix_step"),
            SplitMixOutput => ("ted_number", "split_mix_output"),

            DoubleAdd => return self.arithmetic("+", arguments),
            DoubleSubtract => return self.arithmetic("-", arguments),
            DoubleMultiply => return self.arithmetic("*", arguments),
            DoubleDivide => return self.arithmetic("/", arguments),
            DoubleRemainder => ("math", "fmod"),
            DoubleNegate => return erlang("*", self.floats(&[arguments[0].clone(), Operand::double(-1.0)])),
            DoubleSqrt => ("math", "sqrt"),
            DoubleEqual => return self.doubles_equal(arguments),
            DoubleLess => return erlang("<", self.floats(arguments)),
            DoubleLessOrEqual => return erlang("=<", self.floats(arguments)),
            DoubleTruncate => ("erlang", "trunc"),
            DoubleHighWord => ("ted_number", "high_word"),
            DoubleLowWord => ("ted_number", "low_word"),
            DoubleFromWords => ("ted_number", "from_words"),

            StrConcat | StrConcatThree | StrConcatFour => ("ted_text", "concat"),
            BytesConcat => ("ted_text", "append"),
            StrAppendCode => ("ted_text", "append_code"),
            BytesCharacters => ("ted_positions", "count"),
            BuilderOpen | BuilderAppend | BuilderAppendCode | BuilderClose => unreachable!("only the JVM has builders"),
            StrRepeat => ("binary", "copy"),
            StrJoin => ("ted_text", "join"),
            StrCompare | BytesCompare => return self.compare(arguments),
            StrLength => ("ted_positions", "length"),
            StrSlice => ("ted_positions", "slice"),
            StrCodeAt => ("ted_positions", "code_at"),
            StrFind => ("ted_text", "find"),
            StrSplit => ("ted_text", "split"),
            StrToCodes => ("ted_text", "to_codes"),
            StrFromCodes => ("ted_text", "from_codes"),
            StrToInt => ("erlang", "binary_to_integer"),
            StrToChars => ("ted_text", "to_chars"),
            StrCode => ("ted_text", "code"),
            StrFromCode => ("ted_text", "from_code"),
            CodeSize => return self.code_size(&arguments[0]),

            StrToBytes => return self.value(&arguments[0]),
            BytesToStr | BytesSlice => {
                let values = self.values(arguments);
                return erlang("binary_part", [&values[0], &values[1], &erlang("-", [&values[2], &values[1]])]);
            }
            // A node of a later release may lack the instructions that match a binary, and can compile only the runtime anew.
            BytesAt if self.context.is_distributed => ("ted_node", "byte_at"),
            BytesCodeAt if self.context.is_distributed => ("ted_node", "code_at"),
            BytesAt => return self.match_at(arguments, "8,1,'integer'"),
            BytesCodeAt => return self.match_at(arguments, "'undefined','undefined','utf8'"),
            BytesToInt => ("ted_number", "from_digits"),
            BytesFromList | BytesJoin => ("erlang", "list_to_binary"),
            BytesLength => ("erlang", "byte_size"),
            BytesWellFormed => ("ted_bytes", "well_formed"),
            BytesHasAt => ("ted_bytes", "has_at"),
            BytesFind => ("ted_text", "search"),
            BytesPieceEnd => ("ted_text", "piece_end"),
            BytesScan => ("ted_bytes", "scan"),
            BytesToDigits => ("ted_bytes", "to_digits"),
            BytesFromDigits => ("ted_bytes", "from_digits"),

            HashMd5 => ("ted_hash", "md5"),
            HashCrc32 => ("erlang", "crc32"),
            HashSha1 => ("ted_hash", "sha1"),
            HashSha256 => ("ted_hash", "sha256"),
            RandomBytes => ("ted_hash", "random"),

            ListCons => {
                let values = self.values(arguments);
                return format!("[{} | {}]", values[0], values[1]);
            }
            ListIsEmpty => {
                self.emptiness.extend(arguments[0].as_var().map(|list| (target, list)));
                return erlang("=:=", [&self.value(&arguments[0]), "[]"]);
            }
            ListHead => ("erlang", "hd"),
            ListTail => ("erlang", "tl"),
            ListRange => ("ted_number", "range"),

            ArrayMake => ("ted_array", "make"),
            ArrayFromList if self.is_fixed(self.function.variables[target].ty) => ("ted_array", "fixed_from_list"),
            ArrayFromList => ("ted_array", "from_list"),
            ArrayLength => return erlang("element", ["1", &self.value(&arguments[0])]),
            ArrayGet if self.is_fixed(self.function.type_of(&arguments[0])) => return self.read_fixed(arguments),
            ArrayGet => ("ted_array", "get"),
            ArraySet if is_scalar(self.function.type_of(&arguments[2])) => ("ted_array", "set_scalar"),
            ArraySet => ("ted_array", "set"),
            ArrayPush => ("ted_array", "push"),
            ArrayPop => ("ted_array", "pop"),

            TableEmpty => return "~{}~".into(),
            TableSize => ("erlang", "map_size"),
            TableFind => return self.table_find(target, arguments),
            TableValue => return self.table_value(arguments),
            TablePut => return self.table_put(arguments),
            TableRemove => return self.table_remove(arguments),
            TableKeys => ("maps", "keys"),
            TableSortedKeys => return call("lists", "sort", [call("maps", "keys", self.values(arguments))]),

            CellNew => return call("ted_cell", "new", [self.value(&arguments[0]), self.roots(Some(target), &[])]),
            CellGet => return erlang("get", [self.cell_key(&arguments[0])]),
            CellSet => {
                return format!(
                    "do {} 'nil'",
                    erlang("put", [self.cell_key(&arguments[0]), self.value(&arguments[1])])
                );
            }

            Attempt => return self.attempt(target, arguments),

            Write => ("ted_output", "write"),
            WriteLine => ("ted_output", "write_line"),
            WriteErrorLine | Debug if self.context.program.boundary.is_library() => ("ted_native", "write_error_line"),
            WriteErrorLine | Debug => ("ted_output", "write_error_line"),
            ReadLine => ("ted_input", "read_line"),
            Arguments => ("ted_world", "arguments"),
            Exit => ("ted_run", "stop"),
            EnvGet => ("ted_world", "env"),
            TimeNow => ("ted_world", "now"),
            TimeMonotonic => ("ted_world", "monotonic"),

            FileReadText => ("ted_file", "read_text"),
            FileReadBytes => ("ted_file", "read_bytes"),
            FileReadData => ("ted_file", "read"),
            FileWriteText | FileWriteData => ("ted_file", "write"),
            FileWriteBytes => ("ted_file", "write_bytes"),
            FileCreate => ("ted_file", "create"),
            FileOpen => ("ted_file", "open"),
            FileReadNext => ("ted_file", "read_next"),
            FileClose => ("ted_file", "close"),
            FileExists => ("ted_file", "exists"),
            FileKind => ("ted_file", "kind"),
            FileSize => ("ted_file", "size_of"),
            FileReadLink => ("ted_file", "read_link"),
            FileRemove => ("ted_file", "remove"),
            FileRename => ("ted_file", "rename"),
            FolderMake => ("ted_file", "make_folder"),
            FolderRemove => ("ted_file", "remove_folder"),
            FolderNames => ("ted_file", "names"),
            FolderList => ("ted_file", "list"),
            Shell => ("ted_file", "shell"),

            MailboxNew => ("ted_mailbox", "new"),
            MailboxCompare => ("ted_mailbox", "compare"),
            Spawn => return self.spawn(("ted_process", "spawn"), arguments, 0),
            SpawnOn => return self.spawn(("ted_node", "spawn_on"), arguments, 1),
            Send => ("ted_mailbox", "send"),
            Receive => ("ted_mailbox", "take"),
            ReceiveWithin => ("ted_mailbox", "take_within"),
            Sleep => ("ted_process", "sleep"),
            Watch => ("ted_mailbox", "watch"),

            NetListen => ("ted_net", "listen"),
            StrPrefix | SearchIsCheap | NetConnect | NetAccept | NetReadLine => {
                unreachable!("only stored bytecode has {primitive:?}")
            }
            NetConnectWithin => ("ted_net", "connect"),
            NetAcceptWithin => ("ted_net", "accept"),
            NetPort => ("ted_net", "port"),
            NetReadLineWithin => ("ted_net", "read_line"),
            NetReadData => ("ted_net", "read_data"),
            NetReadExactly => ("ted_net", "read_exactly"),
            NetWrite | NetWriteData => ("ted_net", "write"),
            NetClose => ("ted_net", "close"),

            HostWrap | HostUnwrap => return self.value(&arguments[0]),
            HostFind => ("ted_host", "find"),
            HostApply => ("ted_host", "call_host"),
            HostExport => ("ted_host", "export"),
            HostReject => ("ted_host", "reject"),
        };
        let expression = call(module, function, self.values(arguments));
        match arguments.last() {
            Some(site) if primitive.takes_site() => self.at(&expression, location(site)),
            _ => expression,
        }
    }

    /// Binaries of UTF-8 are ordered as their characters are.
    fn compare(&mut self, arguments: &[Operand]) -> String {
        let values = self.values(arguments);
        let (less, same) = (erlang("<", &values), erlang("=:=", &values));
        format!("case <> of <> when {less} -> -1 <> when {same} -> 0 <> when 'true' -> 1 end")
    }

    /// `case B of <<_:Position/binary, Wanted, _/binary>> -> Wanted; _ -> -1 end`, which is faster than `binary:at/2`.
    fn match_at(&mut self, arguments: &[Operand], segment: &str) -> String {
        if matches!(&arguments[1], Operand::Constant(Constant::Int(position)) if position.sign() == Sign::Minus) {
            return "-1".into();
        }
        let values = self.values(arguments);
        let [before, wanted, after, other] = [(); 4].map(|()| self.temporary());
        let skipped = format!("{},8,'binary'", values[1]);
        let segments = [(&before, &*skipped), (&wanted, segment), (&after, "'all',8,'binary'")];
        let segments = segments.map(|(name, segment)| format!("#<{name}>({segment},['unsigned','big'])"));
        let (bytes, pattern) = (&values[0], commas(segments));
        format!("case {bytes} of <#{{{pattern}}}#> when 'true' -> {wanted} <{other}> when 'true' -> -1 end")
    }

    fn code_size(&mut self, code: &Operand) -> String {
        let code = self.value(code);
        let [one, two, three] = ["128", "2048", "65536"].map(|limit| erlang("<", [&code, limit]));
        format!("case <> of <> when {one} -> 1 <> when {two} -> 2 <> when {three} -> 3 <> when 'true' -> 4 end")
    }

    fn cell_key(&mut self, cell: &Operand) -> String {
        erlang("element", ["2", &self.value(cell)])
    }

    fn attempt(&mut self, target: Var, arguments: &[Operand]) -> String {
        self.facts.stored_site = None;
        let mut functions = self.values(arguments);
        if self.context.cells.exist() {
            let roots = self.bind_temporary(self.roots(Some(target), &functions[1..]));
            let message = self.temporary();
            functions[0] = format!("fun () -> apply {}({roots})", functions[0]);
            functions[1] = format!("fun ({message}) -> apply {}({message}, {roots})", functions[1]);
        }
        self.at(&call("ted_error", "attempt", functions), None)
    }

    /// `body` is the position of the function to run. A new process has no roots.
    fn spawn(&mut self, (module, function): (&str, &str), arguments: &[Operand], body: usize) -> String {
        let mut values = self.values(arguments);
        if self.context.cells.exist() {
            let mailbox = self.temporary();
            values[body] = format!("fun ({mailbox}) -> apply {}({mailbox}, [])", values[body]);
        }
        self.at(&call(module, function, values), location(&arguments[2]))
    }
}
