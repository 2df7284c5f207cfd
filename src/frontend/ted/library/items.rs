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
    Dict = Dict.Dict,
    Option = Option.Option,
    Result = Result.Result,
    Set = Set.Set,
});

table!(LibraryFunction {
    ArrayAt = Array._at,
    ArrayFrom = Array.from,
    ArrayToList = Array.to_list,
    DictAt = Dict._at,
    DictEmpty = Dict._empty,
    DictEntries = Dict.entries,
    DictFrom = Dict.from,
    DictPairPrefix = Dict._sort_prefix_of_pair,
    DictPut = Dict.put,
    ListAppend = List._append,
    ListMap = List.map,
    ListReverse = List.reverse,
    SetFrom = Set.from,
    SetToList = Set.to_list,
    ShowDouble = Prelude._show_double,
    StrAt = Str._at,
    StrQuote = Str._quote,
    TestOk = Prelude._test_ok,
    TestSome = Prelude._test_some,
    TestTrue = Prelude._test_true,
});
