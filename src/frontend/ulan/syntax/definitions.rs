//! What follows `Define`.

use super::operators::{ASSIGNMENTS, Grouping, Operator};
use super::usdl::{Syntax, is_enclosing};
use super::*;

/// The words that begin each kind of definition, its rule, and its form.
const KINDS: [(&[&str], Rule, &str); 6] = [
    (
        &["function", "const"],
        Rule::function_definition,
        "`Define function name(x : Class, …) as`, or `Class::name` for a member",
    ),
    (&["class"], Rule::class_definition, "`Define class \"Name\" as`"),
    (&["cast"], Rule::cast_definition, "`Define cast Target(x : Source) as`"),
    (&["operation"], Rule::operation_definition, "`Define operation (a : Class) + (b : Class) as`"),
    (
        &["syntax"],
        Rule::syntax_definition,
        "`Define syntax from \"pattern\" as`, with `for Class` before `from` for a literal",
    ),
    (
        &["full", "left", "right", "infix", "prefix", "suffix", "operator"],
        Rule::operator_definition,
        "`Define left infix operator \"name\" prec 400` or `Define prefix operator \"name\"`",
    ),
];

impl Parser<'_> {
    pub(super) fn definition(&mut self, line: Span, indentation: usize) -> Parsed<Option<Statement>> {
        let Some((_, rule, form)) = KINDS.into_iter().find(|(words, ..)| words.iter().any(|word| self.sees(word)))
        else {
            return Err(self.expected("`function`, `class`, `cast`, `operation`, `syntax` or an operator's position"));
        };
        let node = apply(rule, self.text, self.span(self.at, self.end))
            .map_err(|at| Diagnostic::error("this definition is malformed").at(at).help(format!("write {form}")))?;
        self.at = self.end;
        let (role, name, parameters, result) = match rule {
            Rule::class_definition => return self.user_class(&node.child(Rule::string), indentation).map(|()| None),
            Rule::operator_definition => return self.operator(&node).map(|()| None),
            Rule::function_definition => self.function(&node)?,
            Rule::operation_definition => self.operation_head(&node)?,
            Rule::cast_definition => {
                let (target, source) = (node.child(Rule::name), self.operand_parameter(&node)?);
                let class = self.class(&target)?;
                if source.class == class
                    || [source.class, class].iter().any(|end| matches!(end, Class::Any | Class::Void))
                {
                    return Err(Diagnostic::error("a cast leads from one named class to another").at(line));
                }
                (Role::Cast, format!("the cast to {}", target.text()), vec![source], class)
            }
            _ => {
                let class = node.find(Rule::name).map_or(Ok(Class::Any), |name| self.class(&name))?;
                let (string, routine) = (node.child(Rule::string), self.ast.routines.next_idx());
                let pattern = self.pattern(&string, class)?;
                self.notation.syntaxes.retain(|old| {
                    let role = self.ast.routines.get(old.routine).map(|definition| &definition.role);
                    let is_same = matches!(role, Some(Role::Syntax { pattern }) if **pattern == *string.unquoted());
                    !(is_same && self.ast.are_two_entries(old.file, self.file))
                });
                self.notation.syntaxes.push(Syntax { class, pattern, routine, file: self.file });
                let arguments = Parameter::new(Mention::new("args", string.span()), Class::Mapper, Passing::Value);
                (Role::Syntax { pattern: string.unquoted().into() }, "a syntax".into(), vec![arguments], class)
            }
        };
        let routine = Routine { name, span: line, parameters, result, body: Vec::new() };
        let id = self.ast.routines.push(Definition { role, routine });
        self.ast.routines[id].routine.body = self.block(indentation)?;
        Ok(Some(Statement::Define(id)))
    }

    fn user_class(&mut self, string: &Node, indentation: usize) -> Parsed<()> {
        let (name, span) = (string.unquoted(), string.span());
        let is_replaceable = |class| match class {
            Class::User(id) => self.ast.are_two_entries(self.ast.classes[id].span.file, self.file),
            _ => false,
        };
        if !name.starts_with(char::is_alphabetic) || !name.chars().all(is_word_character) {
            return Err(Diagnostic::error("a class's name is a letter, then letters, digits and `_`").at(span));
        } else if self.ast.class_named(name).is_some_and(|class| !is_replaceable(class)) {
            return Err(Diagnostic::error(format!("there is already a class `{name}`")).at(span));
        }
        let id = self.ast.classes.push(UserClass { name: name.into(), span, attributes: Vec::new() });
        while let Some(line) = self.next_line(|own| own > indentation).map(|line| line.span) {
            let node = apply(Rule::attribute, self.text, line).map_err(|at| {
                Diagnostic::error("each line of a class is one attribute: `name` or `name : Class`").at(at)
            })?;
            let attribute = self.single(&node.child(Rule::parameter))?;
            let attributes = &mut self.ast.classes[id].attributes;
            if attributes.iter().any(|other| other.variable.name == attribute.variable.name) {
                let message = format!("`{name}` already has an attribute `{}`", attribute.variable.name);
                return Err(Diagnostic::error(message).at(attribute.variable.span));
            }
            attributes.push(attribute);
        }
        Ok(())
    }

    fn operator(&mut self, node: &Node) -> Parsed<()> {
        let string = node.child(Rule::string);
        let (spelling, span) = (string.unquoted().trim(), string.span());
        let form = match node.child(Rule::position).text().to_lowercase().as_str() {
            "infix" => Form::Infix,
            "prefix" => Form::Prefix,
            _ => Form::Suffix,
        };
        let grouping = node.find(Rule::grouping).map(|word| match word.text().to_lowercase().as_str() {
            "left" => Grouping::Left,
            "right" => Grouping::Right,
            _ => Grouping::Full,
        });
        let precedence = node.find(Rule::number).map(|number| number.text().parse::<i32>());
        self.notation.operators.retain(|old| {
            let is_same = &*old.spelling == spelling && old.form == form;
            !(is_same && old.defined.is_some_and(|first| self.ast.are_two_entries(first.file, self.file)))
        });
        let is_taken =
            ASSIGNMENTS.contains(&spelling) || [":", "::", ",", ".", "...", "if", "else", "for"].contains(&spelling);
        let fault = match (form, grouping, precedence) {
            _ if spelling.is_empty() || spelling.contains(is_enclosing) || spelling.contains("  ") => {
                "an operator is some characters, with no brackets and no double spaces".into()
            }
            _ if is_taken || self.operators().any(|other| &*other.spelling == spelling && other.form == form) => {
                format!("`{spelling}` already has a meaning in this position")
            }
            (Form::Infix, Some(grouping), Some(Ok(precedence))) => {
                return self.add_operator(spelling, form, grouping, precedence, span);
            }
            (Form::Infix, ..) => "an infix operator needs `left`, `right` or `full`, and a whole `prec`".into(),
            (_, None, None) => return self.add_operator(spelling, form, Grouping::Left, 0, span),
            _ => "only an infix operator has a grouping and a precedence".to_owned(),
        };
        Err(Diagnostic::error(fault).at(span))
    }

    fn add_operator(
        &mut self,
        spelling: &str,
        form: Form,
        grouping: Grouping,
        precedence: i32,
        span: Span,
    ) -> Parsed<()> {
        let (spelling, precedence) = (spelling.into(), precedence.into());
        self.notation.operators.push(Operator { spelling, form, grouping, precedence, defined: Some(span) });
        Ok(())
    }

    fn function(&self, node: &Node) -> Parsed<(Role, String, Vec<Parameter>, Class)> {
        let (name, mut parameters) = (node.child(Rule::name), self.parameters(&node.child(Rule::parameters))?);
        let (form, title) = match (node.find(Rule::receiver), node.find(Rule::constant)) {
            (Some(receiver), constant) => {
                let passing = if constant.is_some() { Passing::Constant } else { Passing::Reference };
                parameters
                    .insert(0, Parameter::new(Mention::new("self", receiver.span()), self.class(&receiver)?, passing));
                (Form::Member, format!("{}::{}", receiver.text(), name.text()))
            }
            (None, Some(word)) => {
                return Err(Diagnostic::error("only a member function can be `const`").at(word.span()));
            }
            (None, None) if self.ast.class_named(name.text()).is_some() => {
                let fault = Diagnostic::error(format!("`{}` is a class, so it cannot be a function", name.text()));
                return Err(fault.at(name.span()).help(format!("a constructor is named `_{}_`", name.text())));
            }
            (None, None) => (Form::Function, name.text().to_owned()),
        };
        Ok((
            Role::Overload { selector: Selector::new(form, name.text()), is_mirrored: false },
            title,
            parameters,
            Class::Any,
        ))
    }

    fn operand_parameter(&self, holder: &Node) -> Parsed<Parameter> {
        let parameter = self.single(&holder.child(Rule::parameter))?;
        if parameter.passing != Passing::Value {
            return Err(Diagnostic::error("an operand is a value, never a reference").at(parameter.variable.span));
        }
        Ok(parameter)
    }

    fn operation_head(&self, node: &Node) -> Parsed<(Role, String, Vec<Parameter>, Class)> {
        let operands = node.children().filter(|child| matches!(child.rule(), Rule::operand | Rule::index));
        let mut parameters: Vec<_> = operands.map(|operand| self.operand_parameter(&operand)).collect::<Parsed<_>>()?;
        let (selector, is_mirrored) = match (node.find(Rule::spelling), node.find(Rule::parameters)) {
            (None, None) => (Selector::new(Form::Index, ""), false),
            (None, Some(arguments)) => {
                parameters.extend(self.parameters(&arguments)?);
                (Selector::new(Form::Call, ""), false)
            }
            (Some(sign), _) => {
                let (form, position) = match &parameters[..] {
                    [_, _] => (Form::Infix, "infix"),
                    [only] if sign.span() < only.variable.span => (Form::Prefix, "prefix"),
                    _ => (Form::Suffix, "suffix"),
                };
                let is_copy = form == Form::Prefix && sign.text() == "*";
                let found = self.operators().find(|other| &*other.spelling == sign.text() && other.form == form);
                let operator = found.filter(|_| !is_copy).ok_or_else(|| {
                    let message = format!("there is no {position} operator `{}` to overload", sign.text());
                    Diagnostic::error(message).at(sign.span()).help("a new one needs `Define … operator` first")
                })?;
                let is_mirrored = operator.grouping == Grouping::Full && parameters[0].class != parameters[1].class;
                (Selector::new(form, sign.text()), is_mirrored)
            }
        };
        Ok((Role::Overload { selector: selector.clone(), is_mirrored }, selector.to_string(), parameters, Class::Any))
    }
}
