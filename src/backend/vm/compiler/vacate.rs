//! Empties the slot of an array while its element is being changed, as in `a.set(i, f(a[i]))`. The array would
//! otherwise be a second owner of the element, which could then not be changed in place.
//!
//! Only the final write sees the emptied array, so the meaning is the same whoever else holds the original.

use crate::ir::{Block, Expression, Function, Operand, Primitive, Statement, Var};

pub fn vacate_slots(function: &mut Function, is_counted: impl Fn(&Function, Var) -> bool) {
    let mut body = std::mem::take(&mut function.body);
    visit(&mut body, function, &is_counted, &mut Vec::new());
    function.body = body;
}

/// Bounds the work for each write.
const REACH: usize = 32;

/// `read` holds each array and index whose element was read on the way here, and so is within bounds.
fn visit(
    block: &mut Block,
    function: &mut Function,
    is_counted: &impl Fn(&Function, Var) -> bool,
    read: &mut Vec<Vec<Operand>>,
) {
    let (outer, mut done) = (read.len(), Vec::with_capacity(block.statements.len()));
    for mut statement in std::mem::take(&mut block.statements) {
        statement.children_mut(&mut |inner| visit(inner, function, is_counted, read));
        if let Statement::Let { target, value: Expression::Primitive { primitive, arguments } } = &mut statement {
            if *primitive == Primitive::ArrayGet && is_counted(function, *target) {
                read.push(arguments.clone());
            } else if *primitive == Primitive::ArraySet
                && read.iter().rev().take(REACH).any(|slot| *slot == arguments[..2])
                && let Some(position) = arguments[0].as_var().and_then(|array| place_to_vacate(&done, array))
            {
                let vacated = function.new_var(function.variables[*target].ty);
                let original = std::mem::replace(&mut arguments[0], vacated.into());
                let arguments = vec![original, arguments[1].clone(), Operand::VOID];
                done.insert(
                    position,
                    Statement::Let {
                        target: vacated,
                        value: Expression::Primitive { primitive: Primitive::ArraySet, arguments },
                    },
                );
            }
        }
        done.push(statement);
    }
    block.statements = done;
    block.end.children_mut(&mut |inner| visit(inner, function, is_counted, read));
    read.truncate(outer);
}

/// Before the first statement since the array's last use that may change something in place.
fn place_to_vacate(statements: &[Statement], array: Var) -> Option<usize> {
    let uses_array = |statement: &Statement| {
        let mut is_used = false;
        let mut note = |operand: &Operand| is_used |= operand.as_var() == Some(array);
        statement.operands(&mut note);
        statement.children(&mut |inner| inner.each_operand(&mut note));
        is_used
    };
    let may_change = |statement: &Statement| match statement {
        Statement::Let { value: Expression::Primitive { primitive, .. }, .. } => {
            matches!(primitive, Primitive::ArraySet | Primitive::ArrayPush | Primitive::StrConcat)
        }
        Statement::Let { value, .. } => {
            matches!(value, Expression::Call(_) | Expression::WithField { .. } | Expression::Field { .. })
        }
        Statement::If { .. } | Statement::Join { .. } => false,
    };
    let since = statements.iter().enumerate().rev().take(REACH).take_while(|(_, statement)| !uses_array(statement));
    since.filter(|(_, statement)| may_change(statement)).last().map(|(position, _)| position)
}
