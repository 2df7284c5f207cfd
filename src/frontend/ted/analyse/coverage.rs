//! Finds the values that a match misses and the cases that no value reaches.
//!
//! Both ask whether a pattern is useful after some rows (Maranget, "Warnings for pattern matching", 2007).

use super::*;
use crate::frontend::ted::shapes::{Part, Shape, Test};

/// The question is NP-hard, so the search stops after looking at so many patterns for one match.
const EFFORT: usize = 30_000_000;

pub fn check(program: &Checked, unit: UnitId) -> Vec<Diagnostic> {
    let (ast, mut diagnostics) = (&program.ast, Vec::new());
    let mut bindings: Vec<PatternId> = ast
        .tree(unit)
        .functions
        .nodes()
        .flat_map(|function| &function.parameters)
        .map(|parameter| parameter.pattern)
        .collect();
    // A pattern with an error in it, or for a value of unknown type, has no shape to go by.
    let errors = program.diagnostics(unit).filter(|diagnostic| diagnostic.is_error());
    let faults: std::collections::BTreeSet<Span> = errors.filter_map(Diagnostic::span).collect();
    let is_sound =
        |&pattern: &PatternId| faults.range(within(ast[pattern].span)).next().is_none() && is_typed(program, pattern);
    for expr in ast.tree(unit).exprs.nodes() {
        match &expr.kind {
            ExprKind::Match { subject, cases } if cases.iter().all(|case| is_sound(&case.pattern)) => {
                let heading = expr.span.to(ast[*subject].span);
                Search { program, effort: EFFORT }.check_match(heading, cases, &mut diagnostics);
            }
            ExprKind::For { pattern, .. } => bindings.push(*pattern),
            ExprKind::Block { steps, .. } => {
                bindings.extend(steps.iter().filter_map(|step| {
                    if let Step::Let { binding, .. } = step { Some(binding.pattern) } else { None }
                }));
            }
            _ => {}
        }
    }
    for pattern in bindings.into_iter().filter(|&pattern| ast.bound_name(pattern).is_none()).filter(is_sound) {
        if let Ok(Some(missed)) = (Search { program, effort: EFFORT }).missed(&[vec![Part::of(pattern)]]) {
            let refusal = Diagnostic::error("this pattern can fail")
                .label(ast[pattern].span, format!("it does not match `{missed}`"));
            diagnostics.push(
                refusal
                    .help("a `let`, a `for` or a parameter must match every value; use `match` to handle the others"),
            );
        }
    }
    diagnostics
}

fn is_typed(program: &Checked, pattern: PatternId) -> bool {
    let ast = &program.ast;
    let is_resolved =
        !matches!(ast[pattern].kind, PatternKind::Variant { .. }) || program.variant_at(pattern).is_some();
    is_resolved
        && program.type_of_pattern(pattern) != Type::ERROR
        && ast.subpatterns(pattern).into_iter().all(|inner| is_typed(program, inner))
}

/// Patterns, the next to look at last.
type Row = Vec<Part>;

/// Values as the user would write them, the next one last.
type Witness = Vec<String>;

struct TooHard;

struct Search<'a> {
    program: &'a Checked,
    effort: usize,
}

impl<'a> Search<'a> {
    fn check_match(&mut self, heading: Span, cases: &[Case], diagnostics: &mut Vec<Diagnostic>) {
        let unguarded = |cases: &[Case]| -> Vec<Row> {
            cases.iter().filter(|case| case.guard.is_none()).map(|case| vec![Part::of(case.pattern)]).collect()
        };
        match self.missed(&unguarded(cases)) {
            Ok(None) => {}
            Ok(Some(missed)) => {
                let guards = if cases.iter().any(|case| case.guard.is_some()) {
                    "; a case with a guard covers nothing for certain"
                } else {
                    ""
                };
                let what = if missed == "_" { "every other value".into() } else { format!("`{missed}`") };
                let refusal = Diagnostic::error(format!("this `match` misses {what}")).at(heading);
                diagnostics.push(refusal.help(format!("add `case {missed} then …`{guards}")));
            }
            Err(TooHard) => diagnostics.push(
                Diagnostic::error("this `match` is too intricate to check")
                    .at(heading)
                    .help("end it with `case _ then …`"),
            ),
        }
        let mut earlier = Vec::new();
        for case in cases {
            let row = vec![Part::of(case.pattern)];
            match self.useful(&earlier, &row) {
                Ok(None) => {
                    let warning = Diagnostic::warning("this case is unreachable");
                    diagnostics.push(
                        warning
                            .label(self.program.ast[case.pattern].span, "the cases above it match all that it would"),
                    );
                }
                Ok(Some(_)) => earlier.extend(case.guard.is_none().then_some(row)),
                Err(TooHard) => break,
            }
        }
    }

    fn missed(&mut self, rows: &[Row]) -> Result<Option<String>, TooHard> {
        Ok(self.useful(rows, &vec![Part::ANY])?.and_then(|mut witness| witness.pop()))
    }

    fn shape(&self, part: Part) -> Shape<'a> {
        part.shape(self.program)
    }

    /// Values that `row` matches and none of `rows` does.
    fn useful(&mut self, rows: &[Row], row: &Row) -> Result<Option<Witness>, TooHard> {
        self.effort = self.effort.checked_sub((rows.len() + 1) * (row.len() + 1)).ok_or(TooHard)?;
        if rows.iter().any(|row| row.iter().all(|&part| matches!(self.shape(part), Shape::Any(_)))) {
            return Ok(None);
        }
        let Some((&first, rest)) = row.split_last() else { return Ok(Some(Vec::new())) };
        let mut heads = Vec::new();
        for row in rows {
            self.expand(row[rest.len()], &row[..rest.len()], &mut heads);
        }
        deeper(|| match self.shape(first) {
            Shape::Either(alternatives) => {
                let mut outcomes = alternatives
                    .iter()
                    .map(|&alternative| self.useful(rows, &[rest, &[Part::of(alternative)]].concat()));
                outcomes.find_map(Result::transpose).transpose()
            }
            Shape::Test(test, parts) => self.specialised(&heads, test, parts, rest),
            Shape::Any(_) => self.any_value(&heads, rest),
        })
    }

    /// Splits a row at its first pattern, once for each alternative of that.
    fn expand<'r>(&self, first: Part, rest: &'r [Part], heads: &mut Vec<(Shape<'a>, &'r [Part])>) {
        match self.shape(first) {
            Shape::Either(alternatives) => {
                alternatives.iter().for_each(|&alternative| self.expand(Part::of(alternative), rest, heads))
            }
            shape => heads.push((shape, rest)),
        }
    }

    fn specialised(
        &mut self,
        heads: &[(Shape, &[Part])],
        test: Test,
        parts: Vec<Part>,
        rest: &[Part],
    ) -> Result<Option<Witness>, TooHard> {
        self.effort = self.effort.saturating_sub(heads.len());
        let joined =
            |rest: &[Part], parts: &[Part]| -> Row { rest.iter().chain(parts.iter().rev()).copied().collect() };
        let rows = heads.iter().filter_map(|(shape, rest)| match shape {
            Shape::Test(other, parts) => other.includes(test, self.program).then(|| joined(rest, parts)),
            _ => Some(joined(rest, &vec![Part::ANY; parts.len()])),
        });
        let Some(mut witness) = self.useful(&rows.collect::<Vec<_>>(), &joined(rest, &parts))? else { return Ok(None) };
        let fields: Vec<String> = witness.drain(witness.len() - parts.len()..).rev().collect();
        witness.push(self.written(test, &fields));
        Ok(Some(witness))
    }

    fn any_value(&mut self, heads: &[(Shape<'a>, &[Part])], rest: &[Part]) -> Result<Option<Witness>, TooHard> {
        let tests =
            heads.iter().filter_map(|(shape, _)| if let Shape::Test(test, _) = shape { Some(*test) } else { None });
        let all = tests.clone().next().and_then(|test| test.siblings(&self.program.ast));
        let present: FxHashSet<usize> = tests.filter_map(|test| test.position(&self.program.ast)).collect();
        let absent =
            all.iter().flatten().enumerate().find(|(position, _)| !present.contains(position)).map(|(_, test)| *test);
        if let (Some(all), None) = (all, absent) {
            let arity = |test: Test| test.arity(&self.program.ast);
            let all: Vec<_> = all.into_iter().map(|test| (test, vec![Part::ANY; arity(test)])).collect();
            return all
                .into_iter()
                .map(|(test, parts)| self.specialised(heads, test, parts, rest))
                .find_map(Result::transpose)
                .transpose();
        }
        let rows: Vec<Row> =
            heads.iter().filter(|(shape, _)| matches!(shape, Shape::Any(_))).map(|(_, rest)| rest.to_vec()).collect();
        let mut witness = self.useful(&rows, &rest.to_vec())?;
        let example =
            absent.map_or("_".into(), |test| self.written(test, &vec!["_".into(); test.arity(&self.program.ast)]));
        witness.iter_mut().for_each(|witness| witness.push(example.clone()));
        Ok(witness)
    }

    fn written(&self, test: Test, fields: &[String]) -> String {
        let listed = if fields.is_empty() { String::new() } else { format!("({})", fields.join(", ")) };
        match test {
            Test::Tuple(_) => listed,
            Test::Variant(variant) => format!("{}{listed}", self.program.ast[variant].name.text),
            Test::Empty => "[]".into(),
            Test::Cons => match fields[1].strip_prefix('[') {
                Some("]") => format!("[{}]", fields[0]),
                Some(rest) => format!("[{}, {rest}", fields[0]),
                None => format!("[{}, ..]", fields[0]),
            },
            Test::Bool(value) => value.to_string().to_uppercase(),
            Test::Literal(_) | Test::Class(..) | Test::Holds(_) => "_".into(),
        }
    }
}
