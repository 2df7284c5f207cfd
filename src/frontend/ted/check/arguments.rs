//! Gives each argument of a call its parameter.

use super::*;
use crate::frontend::faults::counted;

impl<'a> Checker<'a> {
    /// Each parameter's name, and whether it has a default. Nothing, where arguments cannot be named.
    fn parameter_names(&self, callee: Callee) -> Option<Vec<(&'a str, bool)>> {
        let ast = self.ast;
        if let Some((_, fields)) = self.fields_of(callee) {
            let fields = fields.into_iter().map(|field| (&*ast[field].name.text, ast[field].default.is_some()));
            return Some(fields.collect());
        }
        let function = &ast[self.function_of(callee)?];
        let patterns = function.patterns().zip(function.defaults());
        Some(
            patterns
                .map(|(pattern, default)| (ast.bound_name(pattern).map_or("_", |name| &**name), default.is_some()))
                .collect(),
        )
    }

    /// A method that writes no defaults has those of the one that it overrides or implements.
    pub(super) fn with_inherited_defaults(&self, callee: Callee, given: usize) -> Callee {
        let (Callee::Method(method) | Callee::Function(method)) = callee else { return callee };
        let mut lineage = std::iter::successors(Some(method), |&it| self.inherited_from(it));
        let found = lineage.find(|&it| {
            given >= self.ast[it].parameters.len() || self.ast[it].defaults().any(|default| default.is_some())
        });
        found.filter(|&it| it != method).map_or(callee, Callee::Method)
    }

    pub(super) fn place_arguments(
        &mut self,
        call: ExprId,
        title: &str,
        callee: Callee,
        parameters: &[Type],
        receiver: Option<ExprId>,
        arguments: &[Argument],
    ) -> Option<Vec<(ExprId, usize)>> {
        let names = self.parameter_names(callee);
        let mut placed: Vec<(ExprId, usize)> = receiver.map(|receiver| (receiver, 0)).into_iter().collect();
        let (implicit, errors) = (placed.len(), self.diagnostics.len());
        let mut is_given = vec![false; parameters.len().max(implicit + arguments.len())];
        is_given[..implicit].fill(true);
        let mut has_named = false;
        for argument in arguments {
            let position = match (&argument.name, &names) {
                (None, _) if !has_named => Ok(placed.len()),
                (None, _) => Err(Diagnostic::error("an argument without a name cannot follow a named one")
                    .at(self.span(argument.value))),
                (Some(name), None) => Err(Diagnostic::error(format!("{title} takes no named arguments"))
                    .at(name.span)
                    .help("a function value has no names for its parameters; to compare, write `==`")),
                (Some(name), Some(names)) => match names.iter().position(|(other, _)| *other == &*name.text) {
                    Some(position) if !is_given[position] => Ok(position),
                    Some(_) => Err(Diagnostic::error(format!("`{}` is given twice", name.text)).at(name.span)),
                    None => Err(Diagnostic::error(format!("{title} has no parameter `{}`", name.text)).suggest(
                        name.span,
                        &name.text,
                        names.iter().map(|(name, _)| *name),
                    )),
                },
            };
            has_named |= argument.name.is_some();
            if let Ok(position) = position.map_err(|refusal| self.refuse(refusal)) {
                is_given[position] = true;
                placed.push((argument.value, position));
            }
        }
        if self.diagnostics.len() > errors {
            return None;
        }
        let name = |position: usize| names.as_ref().map(|names| names[position]);
        let missing =
            (0..parameters.len()).filter(|&position| !is_given[position] && !name(position).is_some_and(|name| name.1));
        let missing: Vec<String> = missing
            .map(|position| {
                name(position).map_or_else(|| self.show(parameters[position]), |name| format!("`{}`", name.0))
            })
            .collect();
        let is_plain_variant = matches!(callee, Callee::Variant(_)) && parameters.is_empty();
        let refusal = if is_plain_variant {
            Diagnostic::error(format!("{title} has no fields, so it takes no parentheses")).at(self.span(call))
        } else if !missing.is_empty() && matches!(callee, Callee::Class(_)) {
            Diagnostic::error(format!("{title} needs a value for {}", missing.join(", ")))
                .at(self.span(call))
                .help("a field without a default must be given")
        } else if !missing.is_empty() || placed.len() > parameters.len() {
            let (most, optional) =
                (parameters.len().saturating_sub(implicit), names.iter().flatten().filter(|it| it.1).count());
            let is_range = optional > 0 && !matches!(callee, Callee::Class(_));
            let takes = format!(
                "{}{}",
                if is_range { format!("{} to ", most - optional) } else { String::new() },
                counted(most, "argument")
            );
            let refusal = Diagnostic::error(format!("{title} takes {takes}, but is given {}", arguments.len()));
            match placed.get(parameters.len()) {
                Some(&(extra, _)) if title == "`print`" => {
                    refusal.at(self.span(extra)).help("put several values into one text: `print(\"${a} ${b}\")`")
                }
                Some(&(extra, _)) => refusal.label(self.span(extra), "this is one too many"),
                None => refusal.label(self.span(call), format!("it lacks {}", missing.join(", "))),
            }
        } else {
            return Some(placed);
        };
        self.refuse(refusal);
        None
    }
}
