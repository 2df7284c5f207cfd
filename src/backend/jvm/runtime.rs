//! The names of the classes in `runtime-java/`, and of the few that come from the JDK.

macro_rules! classes {
    ($($constant:ident $name:literal)*) => { $(pub const $constant: &str = concat!("ted/runtime/", $name);)* };
}

classes! {
    BUILDER "Builder"
    BYTES "Bytes"
    CELL "Cell"
    CHARACTERS "Characters"
    CLOSURE "Closure"
    CONCATENATION "Concatenation"
    DISK "Disk"
    DOUBLES "Doubles"
    DOUBLE_LIST "DoubleList"
    EXTERNS "Externs"
    FILE_TREE "FileTree"
    HASHES "Hashes"
    HOST_TERM "HostTerm"
    INTS "Ints"
    INT_LIST "IntList"
    KEYS "Keys"
    LAUNCHER "Launcher"
    LIBRARY "Library"
    MAILBOX "Mailbox"
    NET "Net"
    NUMERALS "Numerals"
    OPEN_FILE "OpenFile"
    REF_LIST "RefList"
    SCHEDULER "Scheduler"
    SEARCH "Search"
    SPLIT_MIX "SplitMix"
    STACK "Stack"
    TABLE "Table"
    TABLE_KEYS "TableKeys"
    TED_ERROR "TedError"
    TEXT "Text"
    THUNK "Thunk"
    VALUE "Value"
    VECTOR "Vector"
    WORLD "World"
}

pub const BIG: &str = "java/math/BigInteger";
pub const MATH: &str = "java/lang/Math";
pub const OBJECT: &str = "java/lang/Object";
