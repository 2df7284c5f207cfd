//! Makes a function of each piece, with its own variables and labels, and a tail call of each jump between pieces.

use super::Piece;
use super::routes::Routes;
use crate::ir::*;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::mem::take;

/// The array of spilled variables. Its elements are of an enum with a variant for each type.
struct Spills {
    array: TypeId,
    element: TypeId,
    empty: VariantId,
    holders: FxHashMap<TypeId, VariantId>,
}

impl Spills {
    fn new(whole: &Function, routes: &Routes, types: &mut Types) -> Self {
        let data = types.add_data("Spill");
        let (element, empty) = (types.of_data(data), types.add_variant(data, "Empty", None, Vec::new()));
        let mut holders = FxHashMap::default();
        for (_, variable) in whole.variables.iter_enumerated().filter(|(var, _)| routes.spilled.contains_key(var)) {
            holders.entry(variable.ty).or_insert_with(|| types.add_variant(data, "Spill", None, vec![variable.ty]));
        }
        Self { array: types.intern(Type::Array(element)), element, empty, holders }
    }
}

/// The first function takes the place of `whole`, and the others are to be numbered from `second` on.
pub fn link(
    whole: &Function,
    pieces: Vec<Piece>,
    routes: &Routes,
    second: FunctionId,
    types: &mut Types,
) -> Vec<Function> {
    let spills = (!routes.spilled.is_empty()).then(|| Spills::new(whole, routes, types));
    let function_of = |(at, piece)| {
        let function = Function {
            name: whole.name.clone(),
            origin: whole.origin,
            parameters: Vec::new(),
            result: whole.result,
            variables: IndexVec::new(),
            label_count: 0,
            inlining: whole.inlining,
            body: Block::default(),
        };
        let (variables, labels) = Default::default();
        Linker { whole, routes, spills: spills.as_ref(), second, function, variables, labels }.piece(at, piece)
    };
    pieces.into_iter().enumerate().map(function_of).collect()
}

struct Linker<'a> {
    whole: &'a Function,
    routes: &'a Routes,
    spills: Option<&'a Spills>,
    second: FunctionId,
    function: Function,
    variables: FxHashMap<Var, Var>,
    labels: FxHashMap<Label, Label>,
}

/// The statements of a block so far, and the latest version of the array.
struct Output {
    statements: Vec<Statement>,
    array: Option<Operand>,
}

impl Linker<'_> {
    fn piece(mut self, at: usize, mut piece: Piece) -> Function {
        let parameters = piece.parameters.iter().chain(&self.routes.passed[at]);
        self.function.parameters = parameters.map(|&var| self.renamed(var)).collect();
        let mut output = Output { statements: Vec::new(), array: None };
        if let Some(spills) = self.spills {
            let array = if at == 0 {
                let empty = Expression::Construct { variant: spills.empty, fields: Vec::new() };
                let arguments =
                    vec![Operand::int(self.routes.spilled.len()), self.bind(&mut output, spills.element, empty)];
                self.bind(
                    &mut output,
                    spills.array,
                    Expression::Primitive { primitive: Primitive::ArrayMake, arguments },
                )
            } else {
                let array = self.function.new_var(spills.array);
                self.function.parameters.push(array);
                array.into()
            };
            for &var in &self.routes.loaded[at] {
                let arguments = vec![array.clone(), Operand::int(self.routes.spilled[&var])];
                let get = Expression::Primitive { primitive: Primitive::ArrayGet, arguments };
                let (value, variant) =
                    (self.bind(&mut output, spills.element, get), spills.holders[&self.whole.variables[var].ty]);
                let value = Expression::Field { value, variant, index: 0 };
                output.statements.push(Statement::Let { target: self.renamed(var), value });
            }
            output.array = Some(array);
        }
        self.block(&mut piece.body, &piece.parameters, output);
        Function { body: piece.body, ..self.function }
    }

    fn renamed(&mut self, var: Var) -> Var {
        *self.variables.entry(var).or_insert_with(|| self.function.variables.push(self.whole.variables[var].clone()))
    }

    fn rename_operand(&mut self, operand: &mut Operand) {
        if let Operand::Var(var) = operand {
            *var = self.renamed(*var);
        }
    }

    fn rename_label(&mut self, label: &mut Label, variables: &mut [Var]) {
        *label = *self.labels.entry(*label).or_insert_with(|| self.function.new_label());
        variables.iter_mut().for_each(|var| *var = self.renamed(*var));
    }

    fn bind(&mut self, output: &mut Output, ty: TypeId, value: Expression) -> Operand {
        let target = self.function.new_var(ty);
        output.statements.push(Statement::Let { target, value });
        target.into()
    }

    /// Writes those of these newly defined variables that are spilled.
    fn spill(&mut self, output: &mut Output, defined: &[Var]) {
        for &var in defined {
            if let Some((spills, &position)) = self.spills.zip(self.routes.spilled.get(&var)) {
                let variant = spills.holders[&self.whole.variables[var].ty];
                let holder = Expression::Construct { variant, fields: vec![self.renamed(var).into()] };
                let holder = self.bind(output, spills.element, holder);
                let arguments = output.array.take().into_iter().chain([Operand::int(position), holder]).collect();
                let set = Expression::Primitive { primitive: Primitive::ArraySet, arguments };
                output.array = Some(self.bind(output, spills.array, set));
            }
        }
    }

    fn block(&mut self, block: &mut Block, parameters: &[Var], mut output: Output) {
        let inner = |output: &Output| Output { statements: Vec::new(), array: output.array.clone() };
        self.spill(&mut output, parameters);
        for mut statement in take(&mut block.statements) {
            let defined = statement.defined().to_vec();
            statement.operands_mut(&mut |operand| self.rename_operand(operand));
            statement.children_mut(&mut |child| self.block(child, &[], inner(&output)));
            match &mut statement {
                Statement::Let { target, .. } => *target = self.renamed(*target),
                Statement::If { .. } => {}
                Statement::Join { label, results, .. } => self.rename_label(label, results),
            }
            output.statements.push(statement);
            self.spill(&mut output, &defined);
        }
        block.end.operands_mut(&mut |operand| self.rename_operand(operand));
        match &mut block.end {
            Terminator::Jump { label, arguments } => match self.routes.piece_at.get(label) {
                Some(&at) => {
                    let passed = self.routes.passed[at].iter().map(|&var| self.renamed(var).into());
                    let arguments = take(arguments).into_iter().chain(passed).chain(output.array).collect();
                    block.end = Terminator::TailCall(Call {
                        callee: Callee::Direct(self.second + at - 1),
                        arguments,
                        at: None,
                    });
                }
                None => self.rename_label(label, &mut []),
            },
            Terminator::Loop { label, parameters, body, .. } => {
                self.block(body, parameters, inner(&output));
                self.rename_label(label, parameters);
            }
            end => end.children_mut(&mut |child| self.block(child, &[], inner(&output))),
        }
        block.statements = output.statements;
    }
}
