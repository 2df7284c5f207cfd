//! Reads and writes the IR as `ted emit ir` shows it, but with plain names, so that a test can be written by hand.

use crate::ir::*;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The name of the entry that a text without a `main` gets. It is not printed.
const NO_ENTRY: &str = "no_entry";

/// A variable without a name is `t`. Namesakes become `x`, `x_2` and so on, and labels are numbered as they come.
pub fn print(program: &Program) -> String {
    let (mut globals, mut locals, mut labels) = (Vec::new(), Vec::new(), Vec::new());
    let (listing, mut text) = (program.to_string(), String::new());
    let lines = listing.lines().filter(|line| !line.is_empty() && !line.starts_with("entry "));
    let mut is_hidden = false;
    for line in lines {
        if let Some(header) = line.strip_prefix("fun ") {
            (locals, labels, is_hidden) = (Vec::new(), Vec::new(), header.starts_with(NO_ENTRY));
        }
        for word in words(line).filter(|_| !is_hidden) {
            text += &match word.find(['%', '@', '#']).map(|at| word.split_at(at)) {
                Some((name, number)) => {
                    let seen = if number.starts_with('%') { &mut locals } else { &mut globals };
                    let name = if name.is_empty() { "t" } else { name };
                    let position = position_of((name, number), seen);
                    match seen[..position].iter().filter(|other| other.0 == name).count() {
                        0 => name.into(),
                        earlier => format!("{name}_{}", earlier + 1),
                    }
                }
                None if label_number(word).is_some() => format!("L{}", position_of(word, &mut labels)),
                None => word.into(),
            };
        }
        text.extend((!is_hidden).then_some('\n'));
    }
    text
}

fn position_of<T: PartialEq>(item: T, seen: &mut Vec<T>) -> usize {
    seen.iter().position(|other| *other == item).unwrap_or_else(|| {
        seen.push(item);
        seen.len() - 1
    })
}

fn label_number(word: &str) -> Option<u32> {
    word.strip_prefix('L')?.parse().ok()
}

/// Runs of letters and digits, and each other character by itself.
fn words(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = text.find(|c: char| !c.is_ascii_alphanumeric() && !"_-%@#".contains(c)).unwrap_or(text.len());
        let word;
        (word, text) = text.split_at_checked(end.max(1))?;
        Some(word)
    })
}

/// A string is one word in quotes, and a `switch` takes every `case` that follows it.
pub fn parse(text: &str) -> Program {
    let tokens: VecDeque<&str> = words(text).filter(|word| !word.trim().is_empty()).collect();
    let names = text.lines().filter_map(|line| words(line.strip_prefix("fun ")?).next());
    let mut program = ProgramBuilder::default();
    let functions = names.map(|name| (name, program.declare())).collect();
    let function = FunctionBuilder::new("", None, TypeId::VOID).finish();
    let mut parser = Parser { tokens, program, functions, function, variables: FxHashMap::default() };
    while !parser.tokens.is_empty() {
        if parser.eat("data") { parser.data() } else { parser.function() }
    }
    let entry = parser.functions.get("main").copied().unwrap_or_else(|| {
        let id = parser.program.declare();
        parser.program.define(id, FunctionBuilder::new(NO_ENTRY, None, TypeId::VOID).finish());
        id
    });
    parser.program.finish(entry)
}

struct Parser<'a> {
    tokens: VecDeque<&'a str>,
    program: ProgramBuilder,
    functions: FxHashMap<&'a str, FunctionId>,
    function: Function,
    variables: FxHashMap<&'a str, Var>,
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> &'a str {
        self.tokens.pop_front().expect("the text goes on")
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_front_if(|next| *next == token).is_some()
    }

    fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "expected `{token}` before {:?}", self.tokens);
    }

    fn list<T>(&mut self, [open, close]: [&str; 2], item: impl Fn(&mut Self) -> T) -> Vec<T> {
        self.expect(open);
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self));
            self.eat(",");
        }
        items
    }

    fn data(&mut self) {
        let name = self.next();
        let data = self.program.types.add_data(name);
        while self.eat("=") || self.eat("|") {
            let (name, fields) = (self.next(), self.list(["(", ")"], Self::ty));
            self.program.types.add_variant(data, name, None, fields);
        }
    }

    fn ty(&mut self) -> TypeId {
        let ty = match self.next() {
            "void" => Type::Void,
            "bool" => Type::Bool,
            "int" => Type::Int,
            "str" => Type::Str,
            "Bytes" => Type::Bytes,
            "List" => Type::List(self.list(["<", ">"], Self::ty)[0]),
            "Array" => Type::Array(self.list(["<", ">"], Self::ty)[0]),
            "fun" => Type::Function { parameters: self.list(["(", ")"], Self::ty), result: self.ty() },
            name => Type::Data(self.program.types.data.position(|data| data.name == name).expect(name)),
        };
        self.program.types.intern(ty)
    }

    fn function(&mut self) {
        self.expect("fun");
        let name = self.next();
        self.function = FunctionBuilder::new(name, None, TypeId::VOID).finish();
        self.function.parameters = self.definitions();
        self.function.result = self.ty();
        self.function.body = self.block();
        self.program.define(self.functions[name], self.function.clone());
    }

    fn definition(&mut self) -> Var {
        let name = self.next();
        self.expect(":");
        let ty = self.ty();
        let var = self.function.variables.push(Variable { ty, name: Some(name.into()) });
        self.variables.insert(name, var);
        var
    }

    fn definitions(&mut self) -> Vec<Var> {
        self.list(["(", ")"], Self::definition)
    }

    fn label(&mut self) -> Label {
        let number = label_number(self.next()).expect("a label");
        self.function.label_count = self.function.label_count.max(number + 1);
        Label::from_raw(number)
    }

    fn variant(&mut self) -> VariantId {
        let name = self.next();
        self.program.types.variants.position(|variant| variant.name == name).expect(name)
    }

    fn block(&mut self) -> Block {
        self.expect(":");
        let mut statements = Vec::new();
        loop {
            statements.push(match self.tokens[0] {
                "if" | "unless" => {
                    Statement::If { when: self.next() == "if", condition: self.operand(), then: self.block() }
                }
                "join" => {
                    self.next();
                    Statement::Join { label: self.label(), results: self.definitions(), body: self.block() }
                }
                _ if self.tokens.get(1) == Some(&":") => {
                    let target = self.definition();
                    self.expect("=");
                    Statement::Let { target, value: self.expression() }
                }
                _ => return Block { statements, end: self.terminator() },
            });
        }
    }

    fn terminator(&mut self) -> Terminator {
        match self.next() {
            "return" => Terminator::Return(self.operand()),
            "tail" => Terminator::TailCall(self.call()),
            "jump" => Terminator::Jump { label: self.label(), arguments: self.operands() },
            "loop" => {
                let (label, parameters) = (self.label(), self.definitions());
                self.expect("from");
                Terminator::Loop { label, parameters, initial: self.operands(), body: Box::new(self.block()) }
            }
            "switch" => {
                let (value, mut arms, mut default) = (self.operand(), Vec::new(), None);
                self.expect(":");
                while self.eat("case") {
                    match self.eat("_") {
                        true => default = Some(Box::new(self.block())),
                        false => arms.push((self.variant(), self.block())),
                    }
                }
                Terminator::Switch { value, arms, default }
            }
            "fail" => {
                let [message, site] = self.operands().try_into().expect("a message and a site");
                Terminator::Fail { message, site }
            }
            "unreachable" => Terminator::Unreachable,
            other => panic!("`{other}` does not end a block"),
        }
    }

    fn expression(&mut self) -> Expression {
        if self.tokens[0] == "call" {
            Expression::Call(self.call())
        } else if self.eat("closure") {
            let name = self.next();
            Expression::Closure {
                function: self.functions[name],
                captures: self.list(["[", "]"], Self::operand),
                at: None,
            }
        } else if self.eat("new") {
            Expression::Construct { variant: self.variant(), fields: self.operands() }
        } else if self.tokens[1] == "(" {
            let name = self.next();
            Expression::Primitive { primitive: Primitive::named(name).expect(name), arguments: self.operands() }
        } else {
            let (value, is_update, variant) = (self.operand(), self.next() == "with", self.variant());
            self.expect(".");
            let index = self.next().parse().expect("the number of a field");
            if !is_update {
                return Expression::Field { value, variant, index };
            }
            self.expect("=");
            Expression::WithField { value, variant, index, field: self.operand() }
        }
    }

    fn call(&mut self) -> Call {
        self.expect("call");
        let name = self.next();
        let closure = || Callee::Closure(self.variables[name].into());
        let callee = self.functions.get(name).copied().map_or_else(closure, Callee::Direct);
        Call { callee, arguments: self.operands(), at: None }
    }

    fn operands(&mut self) -> Vec<Operand> {
        self.list(["(", ")"], Self::operand)
    }

    fn operand(&mut self) -> Operand {
        match self.next() {
            "NULL" => Operand::VOID,
            truth @ ("TRUE" | "FALSE") => Operand::bool(truth == "TRUE"),
            "\"" => {
                let text = self.next();
                self.expect("\"");
                Operand::str(text)
            }
            word => word.parse::<i64>().map_or_else(|_| (*self.variables.get(word).expect(word)).into(), Operand::int),
        }
    }
}
