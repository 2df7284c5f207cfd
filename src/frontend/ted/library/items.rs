//! The definitions of the library that the compiler itself relies on.

macro_rules! table {
    ($table:ident { $($(#[$doc:meta])* $item:ident = $module:ident . $name:ident,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $table {
            $($(#[$doc])* $item,)*
        }

        impl $table {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$item,)*];

            /// Its module, and its name there.
            pub fn path(self) -> (&'static str, &'static str) {
                match self {
                    $(Self::$item => (stringify!($module), stringify!($name)),)*
                }
            }
        }
    };
}

table!(LibraryType {
    Add = Prelude.Add,
    Divide = Prelude.Divide,
    Encoded = Prelude.Encoded,
    Multiply = Prelude.Multiply,
    Negate = Prelude.Negate,
    Number = Prelude.Number,
    Ordered = Prelude.Ordered,
    Show = Prelude.Show,
    Subtract = Prelude.Subtract,

    Equal = Derived.Equal,
    FromHost = Derived.FromHost,
    ShowInPieces = Derived.ShowInPieces,

    Decimal = Decimal.Decimal,
    Fraction = Fraction.Fraction,
    Dict = Dict.Dict,
    Option = Option.Option,
    Result = Result.Result,
    Set = Set.Set,
});

table!(LibraryFunction {
    ArrayAt = Array._at,
    ArrayFrom = Array.from,
    ArraySet = Array.set,
    ArrayToList = Array.to_list,
    BytesAt = Bytes._at,
    DecimalFromInt = Decimal.from_int,
    DecimalLiteral = Decimal._literal,
    DecimalProduct = Decimal._product,
    DecimalRound = Decimal.round,
    DecimalToDouble = Decimal.to_double,
    DecimalToInt = Decimal.to_int,
    DictAt = Dict._at,
    DictEmpty = Dict._empty,
    DictEntries = Dict.entries,
    DictFrom = Dict.from,
    DictModify = Dict._modify,
    DictPut = Dict.put,
    EntriesHashed = Entries._hashed,
    EntriesSorted = Entries._sorted,
    EntriesTree = Entries.tree,
    FractionFromInt = Fraction.from_int,
    FractionToDouble = Fraction.to_double,
    FractionToInt = Fraction.to_int,
    ListAppend = List._append,
    ListMap = List.map,
    ListRange = List.range,
    ListReverse = List.reverse,
    ListSort = List.sort,
    OptionUnwrap = Option.unwrap,
    RegexCompile = Regex.compile,
    ResultOrFail = Result._or_fail,
    SetFrom = Set.from,
    SetToList = Set.to_list,
    ShowDouble = Prelude._show_double,
    StrAt = Str._at,
    StrChars = Str.chars,
    StrQuote = Str._quote,
    StructurePlan = Structure.plan,
    StructureRead = Structure.read,
    StructureWrite = Structure.write,
    TestOk = Prelude._test_ok,
    TestSome = Prelude._test_some,
    TestTrue = Prelude._test_true,
    ZoneLiteral = Zone._literal,
    ZoneNamed = Zone.named,
});
