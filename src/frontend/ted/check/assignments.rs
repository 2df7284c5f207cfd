//! Checks that what is assigned is a place.

use super::*;

impl Checker<'_> {
    pub(super) fn assignment(&mut self, place: ExprId, value: ExprId) -> Result<Type, Blocked> {
        let ast = self.ast;
        if let Some(refusal) = self.fault_of_place(place) {
            let is_explained =
                matches!(ast[place].kind, ExprKind::Member { .. }) && self.infer(place, None) == Type::ERROR;
            self.infer(value, None);
            return Ok(if is_explained { Type::VOID } else { self.refuse(refusal.at(self.span(place))) });
        }
        let ty = self.infer(place, None);
        self.infer(value, Some(ty));
        let why = match &ast[place].kind {
            ExprKind::Member { object, name } => self.receiver(*object).map(|_| Why::Field(&name.text))?,
            ExprKind::Name(name) => Why::Variable(&name.text),
            _ => {
                let collection = self.receiver(ast.parts(place)[0])?;
                if self.head(collection) == Head::Str {
                    let refusal = Diagnostic::error("a character of a `str` cannot be assigned").at(self.span(place));
                    return Ok(self.refuse(refusal.help("make a new text: `text.take(i) + 'x' + text.drop(i + 1)`")));
                }
                if self.head(collection) == Head::Bytes {
                    let refusal = Diagnostic::error("a byte of `Bytes` cannot be assigned").at(self.span(place));
                    let help = "make new ones: `data.take(i) + Bytes.from([0]) + data.drop(i + 1)`";
                    return Ok(self.refuse(refusal.help(help)));
                }
                Why::Element
            }
        };
        self.coerce(value, self.typing.of(place), why);
        Ok(Type::VOID)
    }

    fn fault_of_place(&self, place: ExprId) -> Option<Diagnostic> {
        let ast = self.ast;
        let Some((root, variable)) = self.program.resolution(place.unit).assigned_root(ast, place) else {
            return Some(match &ast[place].kind {
                ExprKind::Name(name) => Diagnostic::error(format!(
                    "`{}` is not a variable, so it cannot be assigned",
                    name.text
                ))
                .help(format!(
                    "declare one with `var {0} = … in`, or with `let` if it does not change; to compare, write `==`",
                    name.text
                )),
                ExprKind::Tuple(_) => Diagnostic::error("a tuple cannot be assigned")
                    .help("assign each variable in turn, or name the parts: `let (a, b) = pair in`"),
                _ => {
                    Diagnostic::error("this cannot be assigned: only a variable, or a field or an element of one, can")
                        .help("name the value first, as in `var car = find() in car.speed = 1`; to compare, write `==`")
                }
            });
        };
        // The fields of any variable's object may be assigned.
        let mut path = std::iter::successors(Some(place), |&it| (it != root).then(|| ast.parts(it)[0]));
        let first_step = path.find(|&it| it == root || ast.parts(it)[0] == root)?;
        if ast[variable].is_var || matches!(ast[first_step].kind, ExprKind::Member { .. }) {
            return None;
        }
        let name = ast.bound_name(variable)?;
        let what = if root == place { format!("`{name}`") } else { format!("an element of `{name}`") };
        let refusal = Diagnostic::error(format!("{what} cannot be assigned, since `{name}` is not a `var`"));
        let is_let = ast.tree(place.unit).exprs.nodes().any(|it| match &it.kind {
            ExprKind::Block { steps, .. } => {
                steps.iter().any(|step| matches!(step, Step::Let { binding, .. } if binding.pattern == variable))
            }
            _ => false,
        });
        Some(refusal.help(match &**name {
            "this" => "assign a field of it, or return the new value".into(),
            _ if is_let => format!("write `var {name}` in place of `let {name}`"),
            _ => format!("make a variable of it first: `var {name} = {name} in`"),
        }))
    }
}
