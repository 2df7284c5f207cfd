//! Text to syntax. A program is one expression, so reading stops at the first fault.

use super::ast::*;
use crate::frontend::faults::{Excerpt, Fault, counted};
use crate::frontend::nesting::deeper;
use crate::source::{Diagnostic, FileId};
use grammar::{Grammar, Rule};
use num_bigint::BigInt;
use pest::Parser;
use std::collections::VecDeque;
use unicode_normalization::UnicodeNormalization;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammar/flp.pest"]
    pub struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

/// Adds to `ast`.
pub fn parse(file: FileId, text: &str, ast: Ast) -> Parsed<(Ast, ExprId)> {
    let source = Excerpt { file, base: 0, text, end: "the end of the file" };
    let tree = Grammar::parse(Rule::program, text).ok().and_then(|mut pairs| pairs.next());
    let tree = tree.expect("the grammar accepts any text");
    if let Some(fault) = source.first_fault(&tree, fault) {
        return Err(fault);
    }
    let (mut reader, mut parts) = (Reader { source, ast }, Parts::of(tree));
    while parts.left() > 1 {
        let mut names = Parts::of(parts.next());
        let structure = Struct { name: reader.name(&mut names), fields: reader.names(names) };
        reader.ast.structs.push(structure);
    }
    let root = reader.expression(&mut parts)?;
    Ok((reader.ast, root))
}

fn fault(rule: Rule) -> Option<Fault> {
    const FOR: &str = "a loop looks like `for i from 0 until 10 by 1 do …`";
    const MATCH: &str =
        "the patterns are `h :: t`, `empty`, `numero(n)`, `cadena(s)`, `boolean(b)`, `array(a, b)` and `default`";
    const SWITCH: &str = "a switch looks like `switch (n) { case 1 : a default : b }`";
    Some(match rule {
        Rule::too_deep => Fault::TooDeep,
        Rule::missing_quote => Fault::OpenString,
        Rule::missing_paren => Fault::Unclosed("`)`"),
        Rule::missing_brace => Fault::Unclosed("`}`"),
        Rule::missing_comma => Fault::Unclosed("`,` or `)`"),
        Rule::missing_sequence_end => Fault::Unclosed("`;` or `end`"),
        Rule::missing_arm => Fault::Missing("a pattern or `}`", MATCH),
        Rule::missing_arrow => Fault::Missing("`=>`", "an arm looks like `h :: t => h`, and patterns do not nest"),
        Rule::missing_pair => Fault::Missing("`::`", MATCH),
        Rule::missing_from => Fault::Missing("`from`", FOR),
        Rule::missing_until => Fault::Missing("`until`", FOR),
        Rule::missing_by => Fault::Missing("`by`", FOR),
        Rule::missing_do => Fault::Missing("`do`", FOR),
        Rule::missing_colon => Fault::Missing("`:`", SWITCH),
        Rule::missing_default => Fault::Missing("`case` or `default`", SWITCH),
        Rule::missing_dot => Fault::Missing("`.`", "a field is read like `get point.x`"),
        Rule::missing_else => Fault::Missing("`else`", "both branches share the braces: `if c { a else b }`"),
        Rule::missing_end => Fault::Missing(
            "the end of the file",
            "a program is one expression; an operation needs parentheses, `(a + b)`, and a call is `call f(a)`",
        ),
        Rule::missing_equals => Fault::Missing("`=`", ""),
        Rule::missing_expression => Fault::Missing("an expression", ""),
        Rule::missing_in => Fault::Missing(
            "`in` or another name",
            "names are bound like `let a = 1 b = (2 + 3) in …`, and a keyword cannot be a name",
        ),
        Rule::missing_name => Fault::Missing("a name", ""),
        Rule::missing_free_name => Fault::Missing("a name", "this word is a keyword, so choose another"),
        Rule::missing_open_brace => Fault::Missing("`{`", ""),
        Rule::missing_open_paren => Fault::Missing("`(`", ""),
        Rule::missing_operator => Fault::Missing(
            "an operator",
            "parentheses hold one of `+ - * mod pow < > <= >= == !=`; write `(n - 1)`, since `-1` is a number",
        ),
        Rule::missing_tail => Fault::Missing("a list", "`cons` takes no comma: `cons(1 empty)`"),
        _ => return None,
    })
}

fn primitive(spelling: &str) -> Primitive {
    use Primitive::*;
    match spelling {
        "+" => Scalar("add", 2),
        "-" => Scalar("subtract", 2),
        "*" => Scalar("multiply", 2),
        "mod" => Scalar("remainder", 2),
        "pow" => Scalar("power", 2),
        "<" => Scalar("less", 2),
        "<=" => Scalar("at_most", 2),
        ">" => Scalar("greater", 2),
        ">=" => Scalar("at_least", 2),
        "==" => Equal(true),
        "!=" => Equal(false),
        "and" => Fold("both", true),
        "or" => Fold("either", false),
        "xor" => Fold("just_one", false),
        "not" => Scalar("opposite", 1),
        "list" => List,
        "cons" => General("cons", 2),
        "first" => General("first", 1),
        "rest" => General("rest", 1),
        "empty?" => Scalar("is_empty", 1),
        "array" => Gather("array"),
        "length" => Scalar("length", 1),
        "index" => General("index", 2),
        "slice" => General("slice", 3),
        "setlist" => General("setlist", 3),
        "string-length" => Scalar("string_length", 1),
        "elementAt" => Scalar("element_at", 2),
        "concat" => Gather("concat"),
        _ => unreachable!("the grammar has no other primitive"),
    }
}

/// The children of a node that are not yet read, without its keywords.
struct Parts<'a>(VecDeque<Pair<'a>>);

impl<'a> Parts<'a> {
    fn of(pair: Pair<'a>) -> Self {
        use Rule::*;
        #[rustfmt::skip]
        const KEYWORDS: &[Rule] = &[
            ARRAY, BEGIN, BY, CALL, CASE, CONS, DEFAULT, DO, ELSE, END, FOR, FROM, FUNC, GET, IF, IN, MATCH, NEW, SET,
            SET_STRUCT, STRUCT, SWITCH, UNTIL, WHILE, EOI,
        ];
        Self(pair.into_inner().filter(|part| !KEYWORDS.contains(&part.as_rule())).collect())
    }

    fn next(&mut self) -> Pair<'a> {
        self.0.pop_front().expect("a form without faults has all its parts")
    }

    fn left(&self) -> usize {
        self.0.len()
    }
}

struct Reader<'a> {
    source: Excerpt<'a>,
    ast: Ast,
}

impl Reader<'_> {
    fn intern(&mut self, name: &Pair) -> NameId {
        self.ast.names.push(Name { text: name.as_str().nfc().collect::<String>().into(), span: self.source.span(name) })
    }

    fn name(&mut self, parts: &mut Parts) -> NameId {
        self.intern(&parts.next())
    }

    fn names(&mut self, parts: Parts) -> Vec<NameId> {
        parts.0.iter().map(|name| self.intern(name)).collect()
    }

    fn expressions(&mut self, mut parts: Parts) -> Parsed<Vec<ExprId>> {
        (0..parts.left()).map(|_| self.expression(&mut parts)).collect()
    }

    /// Reads a `head` and an expression in turn, for as long as two parts are left.
    fn clauses<T>(
        &mut self,
        parts: &mut Parts,
        head: fn(&mut Self, &mut Parts) -> Parsed<T>,
    ) -> Parsed<Vec<(T, ExprId)>> {
        (0..parts.left() / 2).map(|_| Ok((head(self, parts)?, self.expression(parts)?))).collect()
    }

    fn expression(&mut self, parts: &mut Parts) -> Parsed<ExprId> {
        let pair = parts.next();
        let span = self.source.span(&pair);
        let kind = deeper(|| self.form(pair))?;
        Ok(self.ast.exprs.push(Expr { kind, span }))
    }

    fn form(&mut self, pair: Pair) -> Parsed<ExprKind> {
        let mut owned = Parts::of(pair.clone());
        let parts = &mut owned;
        Ok(match pair.as_rule() {
            Rule::name => ExprKind::Name(self.intern(&pair)),
            Rule::operation => {
                let (left, operator) = (self.expression(parts)?, primitive(parts.next().as_str()));
                ExprKind::Primitive(operator, vec![left, self.expression(parts)?])
            }
            Rule::primitive => self.application(&parts.next(), Parts::of(parts.next()))?,
            Rule::cons => ExprKind::Primitive(primitive("cons"), self.expressions(owned)?),
            Rule::group => ExprKind::Group {
                is_var: parts.next().as_str() == "var",
                bindings: self.clauses(parts, |reader, parts| Ok(reader.name(parts)))?,
                body: self.expression(parts)?,
            },
            Rule::assign => ExprKind::Set(self.name(parts), self.expression(parts)?),
            Rule::sequence => {
                let steps = (1..parts.left()).map(|_| self.expression(parts)).collect::<Parsed<_>>()?;
                ExprKind::Sequence(steps, self.expression(parts)?)
            }
            Rule::choice => ExprKind::If {
                condition: self.expression(parts)?,
                then: self.expression(parts)?,
                otherwise: self.expression(parts)?,
            },
            Rule::switch => ExprKind::Switch {
                subject: self.expression(parts)?,
                cases: self.clauses(parts, Self::expression)?,
                default: self.expression(parts)?,
            },
            Rule::inspect => ExprKind::Match {
                subject: self.expression(parts)?,
                arms: self.clauses(parts, |reader, parts| Ok(reader.pattern(parts.next())))?,
            },
            Rule::count => ExprKind::For {
                counter: self.name(parts),
                range: [self.expression(parts)?, self.expression(parts)?, self.expression(parts)?],
                body: self.expression(parts)?,
            },
            Rule::repeat => ExprKind::While { condition: self.expression(parts)?, body: self.expression(parts)? },
            Rule::function => {
                ExprKind::Func { parameters: self.names(Parts::of(parts.next())), body: self.expression(parts)? }
            }
            Rule::call => ExprKind::Call(self.expression(parts)?, self.expressions(Parts::of(parts.next()))?),
            Rule::new => ExprKind::New(self.name(parts), self.expressions(Parts::of(parts.next()))?),
            Rule::get => ExprKind::Get(self.expression(parts)?, self.name(parts)),
            Rule::put => ExprKind::Put(self.expression(parts)?, self.name(parts), self.expression(parts)?),
            _ => ExprKind::Literal(self.literal(pair)?),
        })
    }

    fn application(&mut self, name: &Pair, operands: Parts) -> Parsed<ExprKind> {
        let (primitive, given) = (primitive(name.as_str()), operands.left());
        let wanted = match primitive {
            Primitive::Scalar(_, count) | Primitive::General(_, count) if count != given => counted(count, "argument"),
            Primitive::Fold(..) if given == 0 => "at least 1 argument".into(),
            _ => return Ok(ExprKind::Primitive(primitive, self.expressions(operands)?)),
        };
        Err(Diagnostic::error(format!("`{}` takes {wanted}, but got {given}", name.as_str()))
            .at(self.source.span(name)))
    }

    fn literal(&self, pair: Pair) -> Parsed<Literal> {
        Ok(match (pair.as_rule(), pair.as_str()) {
            (Rule::integer, written) => integer(written),
            (Rule::float, written) => match written.parse::<f64>() {
                Ok(number) if number.is_finite() => Literal::Float(number),
                _ => return Err(Diagnostic::error("this number is too large").at(self.source.span(&pair))),
            },
            (Rule::text, _) => {
                Literal::Text(pair.into_inner().as_str().split_whitespace().collect::<Vec<_>>().join(" "))
            }
            (_, "void") => Literal::Void,
            (_, "empty") => Literal::Empty,
            (_, word) => Literal::Boolean(word == "true"),
        })
    }

    fn pattern(&mut self, pair: Pair) -> Pattern {
        let mut parts = Parts::of(pair.clone());
        let (shape, names) = match pair.as_rule() {
            Rule::pair_pattern => (Shape::Pair, parts),
            Rule::array_pattern => (Shape::Array, Parts::of(parts.next())),
            Rule::kind_pattern => match parts.next().as_str() {
                "numero" => (Shape::Kind("fits_number"), parts),
                "cadena" => (Shape::Kind("fits_text"), parts),
                _ => (Shape::Kind("fits_boolean"), parts),
            },
            _ if pair.as_str() == "empty" => (Shape::Kind("fits_empty"), parts),
            _ => (Shape::Anything, parts),
        };
        Pattern { shape, names: self.names(names) }
    }
}

fn integer(written: &str) -> Literal {
    let unsigned = written.trim_start_matches('-');
    let prefixed = |(prefix, base)| Some((unsigned.strip_prefix(prefix)?, base));
    let (digits, base) = [("b", 2), ("0x", 8), ("hx", 16)].into_iter().find_map(prefixed).unwrap_or((unsigned, 10));
    let size = BigInt::parse_bytes(digits.as_bytes(), base).expect("the grammar took only digits of this base");
    Literal::Integer { value: if written.starts_with('-') { -size } else { size }, base, written: written.into() }
}
