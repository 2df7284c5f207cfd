//! The words of other languages that newcomers bring along, each with the TedLang way.

/// For a word that is a keyword elsewhere.
pub fn advice_for_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "def" | "function" | "fn" | "func" => "define a function with `fun name(x: int): … endfun`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "foreach" => "write `for x in xs do … endfor`",
        "loop" => "write `while TRUE do … endwhile`",
        "val" | "mut" => "name a value with `let name = value in`, or with `var` if it is to change",
        "interface" | "trait" | "protocol" => "write `Interface Sized as fun size() int endinterface`",
        "new" => "call the class by its name, as in `Point(x = 1, y = 2)`",
        "lambda" => "write `x => x + 1`",
        "switch" => "write `match x with case 1 then … case _ then … endmatch`",
        "try" | "catch" | "except" => "`attempt(fun(): … endfun)` turns an error into an `Err`",
        "throw" | "raise" => "write `fail('message')`",
        "public" | "private" | "static" => "leave it out: a name is public unless it starts with `_`",
        "fi" | "end" | "done" => "a block ends in a word of its own: `endif`, `endfor`, `endwhile`, `endfun`",
        "pass" => "the value that stands for nothing is `NULL`",
        _ => return None,
    })
}

/// For a value or a type that is not defined.
pub fn advice_for_name(name: &str) -> Option<&'static str> {
    advice_for_word(name).or(match name {
        "self" => Some("a method's object is `this`"),
        "True" | "False" => Some("write `TRUE` or `FALSE`"),
        "nil" | "undefined" => Some("a value that may be absent is an `Option`: `Some(x)` or `None`"),
        "len" => Some("write `xs.length()`, or `d.size()` for a `Dict` or a `Set`"),
        "range" => Some("write `from..to`"),
        "input" => Some("write `read_line()`"),
        "println" | "printf" | "puts" | "System" | "console" => Some("write `print(x)`"),
        "float" | "Double" | "Float" => Some("write `double`"),
        "String" | "string" | "char" | "Str" => Some("the type of text is `str`"),
        "Int" | "Integer" | "long" => Some("write `int`"),
        "Bool" | "Boolean" | "boolean" => Some("write `bool`"),
        "Map" | "HashMap" | "dict" => Some("write `Dict<K, V>` for the type, and `{'a': 1}` for a value"),
        _ => None,
    })
}
