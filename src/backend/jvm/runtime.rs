//! The names of the classes in `runtime-java/`, and of the few that come from the JDK.

macro_rules! classes {
    ($($constant:ident $name:literal)*) => { $(pub const $constant: &str = concat!("ted/runtime/", $name);)* };
}

classes! {
    BYTES "Bytes"
    CELL "Cell"
    CLOSURE "Closure"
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
    OPEN_FILE "OpenFile"
    REF_LIST "RefList"
    SCHEDULER "Scheduler"
    STACK "Stack"
    TABLE "Table"
    TED_ERROR "TedError"
    TEXT "Text"
    THUNK "Thunk"
    UTF8 "Utf8"
    VALUE "Value"
    VECTOR "Vector"
    WORLD "World"
}

pub const BIG: &str = "java/math/BigInteger";
pub const MATH: &str = "java/lang/Math";
pub const OBJECT: &str = "java/lang/Object";
