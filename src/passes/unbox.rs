//! Passes the fields of a value to a join or around a loop, in place of the value, so that a tuple or an object
//! that is only taken apart again is never built. It leaves the building for simplifying to remove.

use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

/// A join or a loop gets no more parameters than this.
const MOST_PARAMETERS: usize = 16;

/// A parameter's variant, and the parameters that take its place.
type Unboxed = FxHashMap<Var, (VariantId, Vec<Var>)>;

#[derive(Clone, Default)]
struct Facts {
    built_as: Option<VariantId>,
    /// What the jumps pass for it; the start of a loop is not counted.
    incoming: Vec<Option<Var>>,
    is_read: bool,
    /// It is needed whole, and not just on the way out.
    escapes: bool,
    is_looped: bool,
}

pub fn run(function: &mut Function, types: &Types) -> bool {
    let parameters = function.label_parameters();
    let facts = gather(function, &parameters);
    let mut unboxed = Unboxed::default();
    for list in &parameters {
        let mut width = list.len();
        for &parameter in list {
            if let Some(variant) = chosen(parameter, &facts, function, types)
                && width + types[variant].fields.len() <= MOST_PARAMETERS
            {
                width += types[variant].fields.len();
                unboxed.insert(
                    parameter,
                    (variant, types[variant].fields.iter().map(|&field| function.new_var(field)).collect()),
                );
            }
        }
    }
    let mut body = std::mem::take(&mut function.body);
    if !unboxed.is_empty() {
        body.each_block_inside_out(&mut |block| rewrite(block, function, types, &parameters, &unboxed));
    }
    function.body = body;
    !unboxed.is_empty()
}

fn gather(function: &Function, parameters: &IndexVec<Label, Vec<Var>>) -> IndexVec<Var, Facts> {
    let mut facts = index_vec![Facts::default(); function.variables.len()];
    function.body.each_block(&mut |block| {
        for statement in &block.statements {
            match statement {
                Statement::Let { value: Expression::Field { value: Operand::Var(var), .. }, .. } => {
                    facts[*var].is_read = true
                }
                _ => statement
                    .operands(&mut |operand| operand.as_var().into_iter().for_each(|var| facts[var].escapes = true)),
            }
            if let Statement::Let { target, value: Expression::Construct { variant, .. } } = statement {
                facts[*target].built_as = Some(*variant);
            }
        }
        match &block.end {
            Terminator::Jump { label, arguments } => {
                parameters[*label]
                    .iter()
                    .zip(arguments)
                    .for_each(|(&parameter, argument)| facts[parameter].incoming.push(argument.as_var()));
            }
            Terminator::Loop { parameters, .. } => {
                parameters.iter().for_each(|&parameter| facts[parameter].is_looped = true)
            }
            _ => {}
        }
    });
    facts
}

fn chosen(parameter: Var, facts: &IndexVec<Var, Facts>, function: &Function, types: &Types) -> Option<VariantId> {
    let Type::Data(data) = types[function.variables[parameter].ty] else { return None };
    let own = &facts[parameter];
    let mut built = own.incoming.iter().map(|&value| facts[value?].built_as);
    let variant = built.clone().flatten().next()?;
    let is_always_built = !own.is_looped && built.all(|other| other == Some(variant));
    (is_always_built || (types[data].variants.len() == 1 && own.is_read && !own.escapes)).then_some(variant)
}

fn rewrite(
    block: &mut Block,
    function: &mut Function,
    types: &Types,
    parameters: &IndexVec<Label, Vec<Var>>,
    unboxed: &Unboxed,
) {
    let build = |target: Var, from: Var| {
        let (variant, fields) = unboxed.get(&from)?;
        Some(Statement::Let {
            target,
            value: Expression::Construct {
                variant: *variant,
                fields: fields.iter().map(|&field| field.into()).collect(),
            },
        })
    };
    // Gives the statements that build the old parameters from the new ones.
    let spread = |list: &mut Vec<Var>| -> Vec<Statement> {
        let built = list.iter().filter_map(|&parameter| build(parameter, parameter)).collect();
        *list = list
            .iter()
            .flat_map(|parameter| unboxed.get(parameter).map_or(vec![*parameter], |(_, fields)| fields.clone()))
            .collect();
        built
    };
    for mut statement in std::mem::take(&mut block.statements) {
        let built = if let Statement::Join { results, .. } = &mut statement { spread(results) } else { Vec::new() };
        block.statements.extend([statement].into_iter().chain(built));
    }
    // On the way out it is built afresh, so that the iterations of a loop need not build it.
    block.end.operands_mut(&mut |operand| {
        if let Some(var) = operand.as_var().filter(|var| unboxed.contains_key(var)) {
            let copy = function.new_var(function.variables[var].ty);
            block.statements.extend(build(copy, var));
            *operand = copy.into();
        }
    });
    if let Terminator::Jump { label, arguments: values } | Terminator::Loop { label, initial: values, .. } =
        &mut block.end
    {
        for (value, parameter) in std::mem::take(values).into_iter().zip(&parameters[*label]) {
            let Some(&(variant, _)) = unboxed.get(parameter) else {
                values.push(value);
                continue;
            };
            for (index, &ty) in (0..).zip(&types[variant].fields) {
                let target = function.new_var(ty);
                block
                    .statements
                    .push(Statement::Let { target, value: Expression::Field { value: value.clone(), variant, index } });
                values.push(target.into());
            }
        }
    }
    if let Terminator::Loop { parameters, body, .. } = &mut block.end {
        body.statements.splice(0..0, spread(parameters));
    }
}
