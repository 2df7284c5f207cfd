//! Merges a chain of concatenations, as an interpolation leaves, so that the strings on the way are never made. The VM
//! does not need it, as there those are short values or grow in place.

use super::prune;
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

/// By the number of pieces, from two on.
const FORMS: [Primitive; 3] = [Primitive::StrConcat, Primitive::StrConcatThree, Primitive::StrConcatFour];

pub fn run(program: &mut Program) {
    for function in &mut program.functions {
        let mut uses = index_vec![0; function.variables.len()];
        function.body.each_operand(&mut |operand| operand.as_var().into_iter().for_each(|var| uses[var] += 1));
        function.body.each_block_mut(&mut |block| merge(block, &uses));
        append_codes(function);
    }
}

/// A character that is only appended is not made either.
fn append_codes(function: &mut Function) {
    let (mut codes, mut changed) = (FxHashMap::default(), false);
    function.body.each_definition(&mut |var, value| {
        if let Expression::Primitive { primitive: Primitive::StrFromCode, arguments } = value {
            codes.insert(var, arguments[0].clone());
        }
    });
    function.body.each_definition_mut(&mut |_, value| {
        if let Expression::Primitive {
            primitive: primitive @ (Primitive::StrConcat | Primitive::BuilderAppend),
            arguments,
        } = value
            && let Some(code) = arguments[1].as_var().and_then(|character| codes.get(&character))
        {
            let by_code = if *primitive == Primitive::StrConcat {
                Primitive::StrAppendCode
            } else {
                Primitive::BuilderAppendCode
            };
            (*primitive, arguments[1], changed) = (by_code, code.clone(), true);
        }
    });
    if changed {
        prune::run(function);
    }
}

/// It stays within a block, so no work moves into a loop.
fn merge(block: &mut Block, uses: &IndexVec<Var, usize>) {
    let mut open: FxHashMap<Var, Vec<Operand>> = FxHashMap::default();
    let mut merged = Vec::new();
    for statement in &mut block.statements {
        let Statement::Let { target, value: Expression::Primitive { primitive, arguments } } = statement else {
            continue;
        };
        if *primitive != Primitive::StrConcat {
            continue;
        }
        // From the last, as taking in the pieces of one moves what follows it.
        for position in (0..arguments.len()).rev() {
            let Some(piece) = arguments[position].as_var() else { continue };
            if let Some(pieces) = open.remove(&piece).filter(|it| it.len() + arguments.len() - 1 <= FORMS.len() + 1) {
                arguments.splice(position..=position, pieces);
                merged.push(piece);
            }
        }
        *primitive = FORMS[arguments.len() - 2];
        if uses[*target] == 1 {
            open.insert(*target, arguments.clone());
        }
    }
    merged.sort();
    block.statements.retain(|it| !matches!(it, Statement::Let { target, .. } if merged.binary_search(target).is_ok()));
}
