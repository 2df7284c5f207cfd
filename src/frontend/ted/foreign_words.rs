//! The words of other languages that newcomers bring along, each with the TedLang way.

const LOOP: &str = "go through a list with `xs.each(fun(x): … endfun)`, `map` or `fold`, count with `List.range(0, n)`, \
                    or let a function call itself";

/// For a word that is a keyword elsewhere.
pub fn advice_for_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "def" | "function" | "fn" | "func" => "define a function with `fun name(x: int): … endfun`",
        "return" => {
            "a function gives the value of its last expression: leave `return` out, and choose with `if … then … else`"
        }
        "elif" | "elsif" | "elseif" => "write `else if`",
        "for" | "while" | "foreach" | "do" => LOOP,
        "break" | "continue" => {
            "a function that calls itself stops by not calling itself; see also `xs.find(f)` and `xs.filter(f)`"
        }
        "var" | "val" | "mut" => "name a value with `let name = value in`",
        "new" => "call the class by its name, as in `Point(x = 1, y = 2)`",
        "lambda" => "write `fun(x): x + 1 endfun`",
        "switch" => "write `match x with case 1 then … case _ then … endmatch`",
        "try" | "catch" | "except" => "`attempt(fun(): … endfun)` turns an error into an `Err`",
        "throw" | "raise" => "write `fail('message')`",
        "public" | "private" | "static" => "leave it out: a name is public unless it starts with `_`",
        "endif" | "fi" => "leave it out: an `else` ends at the first `;`",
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
        "range" => Some("write `List.range(from, to)`"),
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
