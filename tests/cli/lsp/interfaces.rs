//! Interfaces, loops and named imports in the language server.

use super::Editor;
use serde_json::{Value, json};
use std::fs;

const PRICES: &str = "\
/// What things cost.

Interface Priced as
    /// Before tax.
    fun price() int
    fun gross(rate: int = 21) int: this.price() * (100 + rate) / 100 endfun
endinterface
Extend int implements Priced as
    fun price() int: this endfun
endextend
fun total<T: Priced>(items: List<T>) int: items.map(item => item.price()).sum() endfun
";
const GOODS: &str = "\
import Prices with Priced;
Class Book implements Priced as
    fun price() int: 9 endfun
endclass
Class Atlas extends Book as
    fun price() int: super.price() * 2 endfun
endclass
Class Globe extends Atlas as
    fun price() int: 50 endfun
endclass
Class Ticket as
    fun price() int: 1 endfun
endclass
";
const MAIN: &str = "\
import Goods;
import Prices as P with total;
var sum = total([1, 2]) in
let items: List<P.Priced> = [Goods.Book(), 3] in
for item in items do sum += item.price() + item.gross(rate = 4) endfor
print((sum, Goods.Atlas().price(), Goods.Ticket().price(), P.total([7]), 5.price()))
";
const OUTPUT: &str = "(27, 18, 1, 7, 5)\n";

impl Editor {
    fn in_shop() -> Self {
        let editor = Self::start();
        for (name, text) in [("Prices.ted", PRICES), ("Goods.ted", GOODS), ("main.ted", MAIN)] {
            editor.folder.write(name, text);
        }
        editor
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path(name)).expect("it is there")
    }

    /// Asks at the `|` of an excerpt of a file.
    fn ask_at(&mut self, what: &str, name: &str, excerpt: &str, new_name: &str) -> Value {
        let text = self.text(name);
        let offset = text.find(&excerpt.replace('|', "")).expect("it is an excerpt") + excerpt.find('|').unwrap_or(0);
        let (line, column) = (text[..offset].matches('\n').count(), text[..offset].rsplit('\n').next().map(str::len));
        let position = json!({ "line": line, "character": column });
        let place = json!({ "textDocument": { "uri": self.uri(name) }, "position": position, "newName": new_name });
        self.request(&format!("textDocument/{what}"), place)
    }

    /// The places of an answer, as `FILE:LINE`.
    fn places(&mut self, what: &str, name: &str, excerpt: &str) -> String {
        let answer = self.ask_at(what, name, excerpt, "")["result"].take();
        let place = |it: &Value| {
            let file = it["uri"].as_str().and_then(|uri| uri.rsplit('/').next()).unwrap_or_default();
            format!("{}:{}", file.trim_end_matches(".ted"), it["range"]["start"]["line"].as_u64().unwrap_or(0) + 1)
        };
        let mut places: Vec<String> =
            answer.as_array().map_or(vec![place(&answer)], |all| all.iter().map(place).collect());
        places.sort();
        places.join(" ")
    }

    /// Renames, and saves the changed files as an editor would. Gives the reason for a refusal.
    fn rename(&mut self, name: &str, excerpt: &str, new_name: &str) -> Result<(), String> {
        let answer = self.ask_at("rename", name, excerpt, new_name);
        for (uri, edits) in answer["result"]["changes"].as_object().ok_or(answer["error"]["message"].to_string())? {
            let name = uri.rsplit('/').next().unwrap_or_default();
            let mut lines: Vec<String> = self.text(name).split_inclusive('\n').map(String::from).collect();
            for edit in edits.as_array().into_iter().flatten().rev() {
                let number = |side: &str, part: &str| edit["range"][side][part].as_u64().unwrap_or(0) as usize;
                lines[number("start", "line")]
                    .replace_range(number("start", "character")..number("end", "character"), new_name);
            }
            self.folder.write(name, lines.concat());
        }
        Ok(())
    }

    fn output(&self) -> String {
        let run = crate::Finish::finish(&mut self.folder.run("vm"));
        run.errors + &run.output
    }
}

#[test]
fn an_interface_and_a_method_lead_to_all_that_is_below_them() {
    let mut editor = Editor::in_shop();
    for (file, excerpt, wanted) in [
        ("main.ted", "P.|Priced", "Goods:2 Goods:5 Goods:8 Prices:8"),
        ("main.ted", "item.|price", "Goods:3 Goods:6 Goods:9 Prices:9"),
        ("main.ted", "Atlas().|price", "Goods:9"),
        ("Goods.ted", "Class |Book", "Goods:5 Goods:8"),
        ("main.ted", "Ticket().|price", ""),
    ] {
        assert_eq!(editor.places("implementation", file, excerpt), wanted, "{excerpt}");
    }
    assert_eq!(editor.places("definition", "main.ted", "Atlas().|price"), "Goods:6");
    assert_eq!(editor.places("definition", "main.ted", "5.|price"), "Prices:9");
    assert_eq!(editor.places("definition", "main.ted", "with |total"), "Prices:11");
    assert_eq!(editor.places("references", "main.ted", "|sum +="), "main:3 main:5 main:6");
    assert_eq!(editor.places("references", "Prices.ted", "|rate:"), "Prices:6 Prices:6 main:5");
}

#[test]
fn renaming_a_method_renames_all_that_implement_it() {
    for (file, excerpt) in [("Prices.ted", "fun |price"), ("Goods.ted", "|price() int: 50"), ("main.ted", "5.|price")] {
        let mut editor = Editor::in_shop();
        assert_eq!(editor.rename(file, excerpt, "net"), Ok(()));
        assert_eq!(editor.text("Prices.ted"), PRICES.replace("price(", "net("));
        assert_eq!(editor.text("Goods.ted"), GOODS.replacen("price(", "net(", 4));
        assert_eq!(editor.output(), OUTPUT);
    }
}

#[test]
fn what_an_import_names_is_renamed_in_the_import_too() {
    let mut editor = Editor::in_shop();
    for (excerpt, name) in
        [("|total([1", "sum_of"), ("|P.Priced", "Costs"), ("Costs.|Priced", "Sold"), ("|item in", "it")]
    {
        assert_eq!(editor.rename("main.ted", excerpt, name), Ok(()), "{excerpt}");
    }
    assert!(editor.text("main.ted").contains("import Prices as Costs with sum_of;"));
    assert_eq!(editor.text("Goods.ted"), GOODS.replace("Priced", "Sold"));
    assert_eq!(editor.output(), OUTPUT);
}

#[test]
fn a_method_that_serves_two_interfaces_ties_their_names() {
    let mut editor = Editor::in_shop();
    editor.folder.write("Quotes.ted", "Interface Quoted as fun price() int: 0 endfun endinterface");
    // This file joins the two without naming the method.
    editor.folder.write(
        "Pass.ted",
        "import Goods;\nimport Quotes;\nClass Pass extends Goods.Ticket implements Quotes.Quoted as endclass",
    );
    assert_eq!(editor.places("implementation", "Quotes.ted", "|price"), "Goods:12");
    assert_eq!(editor.rename("main.ted", "Ticket().|price", "fare"), Ok(()));
    assert!(editor.text("Quotes.ted").contains("fun fare()"));
    assert_eq!(editor.text("Prices.ted"), PRICES);
}

#[test]
fn a_rename_that_would_change_what_implements_what_is_refused() {
    let mut editor = Editor::in_shop();
    let more = "import Prices;\nInterface Long as fun length() int endinterface\nExtend str implements Long as endextend\n\
                Class Pen implements Show, Prices.Priced as fun show() str: '' endfun fun price() int: 1 endfun\n\
                fun spare(rate: int) int: 0 endfun endclass";
    editor.folder.write("More.ted", more);
    assert_eq!(editor.places("implementation", "More.ted", "|length").split(':').next(), Some("Str"));
    for (excerpt, name, why) in
        [("|show", "text", "library"), ("|length", "size", "library"), ("|spare", "gross", "clash")]
    {
        assert!(editor.rename("More.ted", excerpt, name).is_err_and(|message| message.contains(why)), "{excerpt}");
    }
}

#[test]
fn hover_and_symbols_know_the_new_forms() {
    let mut editor = Editor::in_shop();
    for (file, excerpt, line, doc) in [
        ("main.ted", "Atlas().|price", "fun price() int", "\n\nBefore tax."),
        ("main.ted", "|gross", "fun gross(rate: int = 21) int: …", ""),
        ("main.ted", "|sum +=", "var sum: int", ""),
        ("main.ted", "|item in", "item: Priced", ""),
        ("main.ted", "|P.total", "import Prices as P;", "\n\nWhat things cost."),
        ("main.ted", "|total([1", "fun total<T: Priced>(items: List<T>) int", ""),
        ("Prices.ted", "List<|T>", "T: Priced", ""),
        ("Prices.ted", "=> |item", "item: T", ""),
        ("Goods.ted", "extends |Book", "Class Book implements Priced", ""),
    ] {
        let hover = editor.ask_at("hover", file, excerpt, "");
        assert_eq!(hover["result"]["contents"]["value"], format!("```ted\n{line}\n```{doc}"), "{excerpt}");
    }
    let symbols = editor.ask_at("documentSymbol", "Prices.ted", "|", "")["result"].take();
    assert_eq!(
        [&symbols[0]["kind"], &symbols[0]["children"][1]["name"], &symbols[1]["detail"]],
        [&json!(11), &json!("gross"), &json!("Extend int implements Priced")]
    );
}

#[test]
fn completion_works_in_unfinished_loops_and_under_bounds() {
    let mut editor = Editor::in_shop();
    for (text, wanted) in [
        ("let n = 5 in n.|", "gross"),
        ("Goods.Book().|", "gross"),
        ("fun f(x: Priced): x.|", "price"),
        ("fun f<T: Priced + Show>(x: T): x.|", "gross"),
        ("fun f<T: Priced + Show>(x: T): x.|", "show"),
        ("fun f<T: Pr|", "Priced"),
        ("Class Pen implements Pr|", "Priced"),
        ("Interface Dear extends Priced as\n    fun twice() int: 2 * this.|\nendinterface", "price"),
        ("Extend str implements Priced as\n    fun price() int: this.|\nendextend", "length"),
        ("for word in ['a'] do print(word.|", "upper"),
        ("for (key, count) in {'a': 1} do if count > 0 do print(k|", "key"),
        ("for i in 0..'abc'.|", "length"),
        ("fun f():\n    var left = 3 in\n    while left > 0 do\n        le|\n    endwhile\nendfun", "left"),
        ("fun f(t: str): Some(t.to_int()?.|", "gross"),
        ("['a'].map(word => word.|", "upper"),
        ("1.5d.|", "round"),
        ("P.|", "total"),
        ("import Prices with to|", "total"),
        ("wh|", "while"),
    ] {
        let text = format!("import Goods;\nimport Prices as P with Priced;\n{text}");
        editor.folder.write("main.ted", text.replace('|', ""));
        let offered = editor.ask_at("completion", "main.ted", &text, "")["result"].take();
        assert!(
            offered.as_array().is_some_and(|items| items.contains(&json!({ "label": wanted }))),
            "{text}: {offered}"
        );
    }
}
