//! Compiles patterns to a backtracking automaton (Augustsson, 1985): neighbouring cases share their tests,
//! and a group that fails jumps on to the next. Each case is written once, so the code grows with the source.

use super::*;
use crate::frontend::ted::shapes::{Part, Shape, Test};
use num_traits::ToPrimitive;
use std::collections::BTreeMap;

/// What happens once a row has matched.
#[derive(Clone, Copy)]
enum Action<'m> {
    Case(&'m Case, Destination),
    /// One alternative of `p | q` hands these variables to the code that both share.
    Share(ir::Label, &'m [PatternId]),
    /// A pattern that cannot fail binds its variables, and the block goes on.
    Continue,
}

struct Row<'m> {
    /// One for each value that is being matched.
    parts: Vec<Part>,
    bound: Vec<(PatternId, Operand)>,
    action: Action<'m>,
}

/// Rows whose test has held, each with the patterns for the value's fields.
type Passed<'m> = Vec<(Row<'m>, Vec<Part>)>;

/// Where to go if no row matches. Nothing, where coverage has shown that one does.
type Fallback = Option<ir::Label>;

impl<'m> Row<'m> {
    fn new(pattern: PatternId, action: Action<'m>) -> Self {
        Self { parts: vec![Part::of(pattern)], bound: Vec::new(), action }
    }
}

impl Part {
    /// The variable that this part binds to a value, if it is only a name.
    fn named(self, program: &Checked, value: &Operand) -> Option<(PatternId, Operand)> {
        let Shape::Any(name) = self.shape(program) else { return None };
        Some((name?, value.clone()))
    }
}

impl<'a> Body<'_, 'a> {
    pub fn destructure(&mut self, pattern: PatternId, value: Operand) {
        self.rows(&[value], vec![Row::new(pattern, Action::Continue)], None);
    }

    pub fn matching(&mut self, subject: ExprId, cases: &[Case], destination: Destination) {
        let value = self.value(subject);
        let rows = cases.iter().map(|case| Row::new(case.pattern, Action::Case(case, destination))).collect();
        self.rows(&[value], rows, None);
    }

    fn give_up(&mut self, fallback: Fallback) {
        match fallback {
            Some(exit) => self.code.jump(exit, []),
            None => self.code.end(Terminator::Unreachable),
        }
    }

    fn rows(&mut self, values: &[Operand], rows: Vec<Row>, fallback: Fallback) {
        let program = self.program;
        let mut rows = rows.into_iter().peekable();
        while let Some(first) = rows.next() {
            let column = first.parts.iter().position(|part| !matches!(part.shape(program), Shape::Any(_)));
            let leading = column.map(|column| (column, first.parts[column].shape(program)));
            let shares_test =
                |row: &Row| match leading.as_ref().map(|(column, shape)| (shape, row.parts[*column].shape(program))) {
                    Some((Shape::Test(Test::Class(..) | Test::Holds(_), _), _)) => false,
                    Some((Shape::Test(..), Shape::Test(..)) | (Shape::Test(Test::Tuple(_), _), Shape::Any(_))) => true,
                    _ => false,
                };
            let group: Vec<Row> =
                std::iter::once(first).chain(std::iter::from_fn(|| rows.next_if(shares_test))).collect();
            if rows.peek().is_none() {
                return deeper(|| self.group(values, group, leading, fallback));
            }
            let next = self.code.open_join();
            deeper(|| self.group(values, group, leading, Some(next)));
            self.code.close_join(next, &[]);
        }
        self.give_up(fallback);
    }

    /// Rows that all start with the same kind of test, on the same value.
    fn group(
        &mut self,
        values: &[Operand],
        mut rows: Vec<Row>,
        leading: Option<(usize, Shape<'a>)>,
        fallback: Fallback,
    ) {
        let Some((column, shape)) = leading else { return self.matched(values, rows.remove(0), fallback) };
        let mut others = values.to_vec();
        let value = others.remove(column);
        let test = match shape {
            Shape::Test(test, _) => test,
            Shape::Either(alternatives) => {
                rows[0].parts.remove(column);
                let shared = self.alternatives(value, alternatives, fallback);
                rows[0].bound.extend(shared);
                return self.rows(&others, rows, fallback);
            }
            Shape::Any(_) => unreachable!("the column was picked for its test"),
        };
        let mut outcomes: BTreeMap<usize, (Test, Passed)> = BTreeMap::new();
        for mut row in rows {
            let (own, parts) = match row.parts.remove(column).shape(self.program) {
                Shape::Test(own, parts) => (own, parts),
                Shape::Any(name) => {
                    row.bound.extend(name.map(|name| (name, value.clone())));
                    (test, vec![Part::ANY; test.arity(&self.program.ast)])
                }
                Shape::Either(_) => unreachable!("alternatives form a group of their own"),
            };
            let earlier = || outcomes.values().position(|(other, _)| other.includes(own, self.program));
            let key = own.position(&self.program.ast).or_else(earlier).unwrap_or(outcomes.len());
            outcomes.entry(key).or_insert_with(|| (own, Vec::new())).1.push((row, parts));
        }
        self.decide(&value, &others, outcomes.into_values().collect(), fallback);
    }

    /// Tests a value, and goes on with the rows of the outcome.
    fn decide(&mut self, value: &Operand, others: &[Operand], mut outcomes: Vec<(Test, Passed)>, fallback: Fallback) {
        let kinds = outcomes[0].0.siblings(&self.program.ast).map(|all| all.len());
        let is_complete = fallback.is_none() || kinds == Some(outcomes.len());
        if matches!(outcomes[0].0, Test::Variant(_)) && !(is_complete && outcomes.len() == 1) {
            let arms = outcomes.into_iter().map(|(test, rows)| {
                (self.variant_tested(value, test), self.block(|this| this.descend(value, others, test, rows, fallback)))
            });
            let arms = arms.collect();
            let default = (!is_complete).then(|| Box::new(self.block(|this| this.give_up(fallback))));
            return self.code.end(Terminator::Switch { value: value.clone(), arms, default });
        }
        // The last outcome stays in this block, so that a long pattern does not nest.
        let Some((last, last_rows)) = outcomes.pop() else { return };
        for (test, rows) in outcomes {
            let (truth, when) = self.test(value, test);
            self.branch(truth, when, |this| this.descend(value, others, test, rows, fallback));
        }
        if !is_complete {
            let (truth, when) = self.test(value, last);
            self.branch(truth, !when, |this| this.give_up(fallback));
        }
        self.descend(value, others, last, last_rows, fallback);
    }

    fn variant_tested(&self, value: &Operand, test: Test) -> ir::VariantId {
        self.lowerer.variant_at(self.code.type_of(value), test.position(&self.program.ast).unwrap_or(0))
    }

    /// A truth value, and what it is when the test holds.
    fn test(&mut self, value: &Operand, test: Test) -> (Operand, bool) {
        let truth = match test {
            Test::Bool(wanted) => return (value.clone(), wanted),
            Test::Empty | Test::Cons => self.code.primitive(TypeId::BOOL, Primitive::ListIsEmpty, [value.clone()]),
            Test::Literal(literal) => match (literal, self.code.type_of(value)) {
                (Literal::Int(whole), TypeId::DOUBLE) => match whole.to_f64().filter(|number| number.is_finite()) {
                    Some(number) => self.equal(value.clone(), Operand::double(number), Type::DOUBLE, None),
                    None => Operand::bool(false),
                },
                (_, lowered) => {
                    let ty = match lowered {
                        TypeId::INT => Type::INT,
                        TypeId::DOUBLE => Type::DOUBLE,
                        TypeId::STR => Type::STR,
                        _ => {
                            *self
                                .lowerer
                                .layouts
                                .lowered
                                .iter()
                                .find(|it| *it.1 == lowered)
                                .expect("it is an exact number")
                                .0
                        }
                    };
                    let (written, from) =
                        (self.literal(literal), if matches!(literal, Literal::Int(_)) { Type::INT } else { ty });
                    let wanted = self.convert(written, from, ty, None);
                    self.equal(value.clone(), wanted, ty, None)
                }
            },
            Test::Class(_, class) => {
                let class = self.lowerer.erase_arguments(class, &mut self.instance);
                let class = self.lowerer.class_variant(class);
                self.invoke(Job::IsA(class), vec![value.clone()], Type::BOOL, None)
            }
            Test::Holds(ty) => {
                let ty = self.lowerer.erase_arguments(ty, &mut self.instance);
                self.invoke(Job::Holds(ty), vec![value.clone()], Type::BOOL, None)
            }
            Test::Tuple(_) | Test::Variant(_) => unreachable!("these need a switch, or no test"),
        };
        (truth, !matches!(test, Test::Cons))
    }

    /// Reads the fields that some row looks at, and matches those next.
    fn descend(&mut self, value: &Operand, others: &[Operand], test: Test, rows: Passed, fallback: Fallback) {
        let program = self.program;
        let is_read =
            |&index: &usize| rows.iter().any(|(_, parts)| !matches!(parts[index].shape(program), Shape::Any(None)));
        let read: Vec<usize> = (0..test.arity(&self.program.ast)).filter(is_read).collect();
        let ty = self.code.type_of(value);
        let fields = read.iter().map(|&index| match (test, self.lowerer.output.types[ty].clone()) {
            (Test::Cons, ir::Type::List(element)) if index == 0 => {
                self.code.primitive(element, Primitive::ListHead, [value.clone()])
            }
            (Test::Cons, _) => self.code.primitive(ty, Primitive::ListTail, [value.clone()]),
            (Test::Class(..), _) => value.clone(),
            (Test::Holds(ty), _) => {
                let erased = self.erase(ty);
                let variant = self.lowerer.box_variant(erased);
                self.field(value, variant, 0)
            }
            _ => self.field(value, self.variant_tested(value, test), index),
        });
        // A field that is only named is bound now. Carried along, it would make a long pattern quadratic.
        let (named, tested): (Vec<_>, Vec<_>) = read.iter().copied().zip(fields).partition(|&(index, _)| {
            rows.iter().all(|(_, parts)| matches!(parts[index].shape(program), Shape::Any(_)))
        });
        let values: Vec<Operand> = tested.iter().map(|(_, field)| field).chain(others).cloned().collect();
        let rows = rows.into_iter().map(|(mut row, parts)| {
            row.bound.extend(named.iter().filter_map(|(index, field)| parts[*index].named(program, field)));
            Row { parts: tested.iter().map(|&(index, _)| parts[index]).chain(row.parts).collect(), ..row }
        });
        self.rows(&values, rows.collect(), fallback);
    }

    fn alternatives(
        &mut self,
        value: Operand,
        alternatives: &[PatternId],
        fallback: Fallback,
    ) -> Vec<(PatternId, Operand)> {
        let variables: Vec<PatternId> = self
            .program
            .ast
            .variables(alternatives[0])
            .into_iter()
            .map(|name| self.program.resolution(name.unit).variable(name))
            .collect();
        let types: Vec<TypeId> = variables.iter().map(|&variable| self.variable_type(variable)).collect();
        let shared = self.code.open_join();
        let rows =
            alternatives.iter().map(|&alternative| Row::new(alternative, Action::Share(shared, &variables))).collect();
        self.rows(&[value], rows, fallback);
        variables.iter().copied().zip(self.code.close_join(shared, &types)).collect()
    }

    fn matched(&mut self, values: &[Operand], row: Row, fallback: Fallback) {
        let program = self.program;
        let named = row.parts.iter().zip(values).filter_map(|(part, value)| part.named(program, value));
        row.bound
            .into_iter()
            .chain(named)
            .for_each(|(name, value)| self.bind(program.resolution(name.unit).variable(name), value));
        match row.action {
            Action::Case(case, destination) => {
                match (case.guard, fallback) {
                    (Some(guard), Some(exit)) => self.require(guard, true, exit),
                    (Some(_), None) => self.give_up(fallback),
                    (None, _) => {}
                }
                self.deliver(case.body, destination);
            }
            Action::Share(exit, variables) => {
                let values: Vec<Operand> = variables.iter().map(|&variable| self.current(variable)).collect();
                self.code.jump(exit, values);
            }
            Action::Continue => {}
        }
    }
}
