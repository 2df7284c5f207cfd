//! Passes one tuple wherever a function, a function type, a join or a loop has too many parameters.
//!
//! Leaves a place free below the limit, for a closure's captures or for the spills of a function that is split.

use crate::ir::*;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::mem::take;

pub fn run(program: &mut Program, limit: usize) {
    let Program { types, functions, .. } = program;
    let mut packer = Packer { limit, types, wide_types: FxHashMap::default(), adapters: Vec::new() };
    packer.narrow_function_types();
    let mut wide = FxHashMap::default();
    for (id, function) in functions.iter_enumerated().filter(|(_, function)| function.parameters.len() >= limit) {
        wide.insert(id, packer.types.tuple(function.parameter_types().collect()));
    }
    let signatures = wide.keys().map(|&id| (id, (functions[id].name.clone(), functions[id].result))).collect();
    let callees = Callees { wide, signatures, first_adapter: functions.len() };
    for (id, function) in functions.iter_mut_enumerated() {
        let mut body = take(&mut function.body);
        packer.block(&mut body, &mut function.variables, &callees, &mut FxHashMap::default());
        if let Some(&tuple) = callees.wide.get(&id) {
            packer.unpack(tuple, &mut function.parameters, &mut function.variables, &mut body.statements);
        }
        function.body = body;
    }
    functions.extend(packer.adapters);
}

type Variables = IndexVec<Var, Variable>;

struct Callees {
    /// The tuple that each wide function takes.
    wide: FxHashMap<FunctionId, VariantId>,
    signatures: FxHashMap<FunctionId, (String, TypeId)>,
    first_adapter: usize,
}

struct Packer<'a> {
    limit: usize,
    types: &'a mut Types,
    wide_types: FxHashMap<TypeId, VariantId>,
    adapters: Vec<Function>,
}

impl Packer<'_> {
    /// The tuple is a type of its own, so that the changed function type cannot become equal to another.
    fn narrow_function_types(&mut self) {
        for ty in self.types.ids() {
            if let Type::Function { parameters, result } = &self.types[ty]
                && parameters.len() >= self.limit
            {
                let (parameters, result) = (parameters.clone(), *result);
                let data = self.types.add_data("Arguments");
                self.wide_types.insert(ty, self.types.add_variant(data, "Arguments", None, parameters));
                self.types.redefine(ty, Type::Function { parameters: vec![self.types.of_data(data)], result });
            }
        }
    }

    fn block(
        &mut self,
        block: &mut Block,
        variables: &mut Variables,
        callees: &Callees,
        labels: &mut FxHashMap<Label, VariantId>,
    ) {
        let mut done = Vec::with_capacity(block.statements.len());
        for mut statement in take(&mut block.statements) {
            let mut after = Vec::new();
            match &mut statement {
                Statement::Let { value: Expression::Call(call), .. } => self.call(call, variables, callees, &mut done),
                Statement::Let { target, value: Expression::Closure { function, captures, .. } }
                    if callees.wide.contains_key(function) =>
                {
                    let tuple = self.adapt(function, captures.len(), variables[*target].ty, callees);
                    self.pack(tuple, captures, variables, &mut done);
                }
                Statement::Join { label, results, .. } if results.len() >= self.limit => {
                    labels.insert(*label, self.tuple_of(results, variables));
                    self.unpack(labels[label], results, variables, &mut after);
                }
                Statement::Let { .. } | Statement::If { .. } | Statement::Join { .. } => {}
            }
            statement.children_mut(&mut |child| self.block(child, variables, callees, labels));
            done.push(statement);
            done.append(&mut after);
        }
        match &mut block.end {
            Terminator::TailCall(call) => self.call(call, variables, callees, &mut done),
            Terminator::Jump { label, arguments } if labels.contains_key(label) => {
                self.pack(labels[label], arguments, variables, &mut done);
            }
            Terminator::Loop { label, parameters, initial, body } if parameters.len() >= self.limit => {
                labels.insert(*label, self.tuple_of(parameters, variables));
                self.pack(labels[label], initial, variables, &mut done);
                self.unpack(labels[label], parameters, variables, &mut body.statements);
            }
            _ => {}
        }
        block.end.children_mut(&mut |child| self.block(child, variables, callees, labels));
        block.statements = done;
    }

    fn call(&self, call: &mut Call, variables: &mut Variables, callees: &Callees, done: &mut Vec<Statement>) {
        let tuple = match &call.callee {
            Callee::Direct(function) => callees.wide.get(function),
            Callee::Closure(closure) => closure.as_var().and_then(|var| self.wide_types.get(&variables[var].ty)),
        };
        if let Some(&tuple) = tuple {
            self.pack(tuple, &mut call.arguments, variables, done);
        }
    }

    /// Replaces the wide function of a closure by `fun(captures, …): function((…))`. Gives the tuple of captures.
    fn adapt(&mut self, function: &mut FunctionId, captures: usize, ty: TypeId, callees: &Callees) -> VariantId {
        let (whole, (name, result)) = (callees.wide[function], &callees.signatures[function]);
        let mut variables: Variables = self.types[whole].fields.iter().map(|&ty| Variable { ty, name: None }).collect();
        let all: Vec<Var> = variables.indices().collect();
        let (mut parameters, mut given) = (all[..captures].to_vec(), all[captures..].to_vec());
        let captured = self.tuple_of(&parameters, &variables);
        let mut statements = Vec::new();
        self.unpack(captured, &mut parameters, &mut variables, &mut statements);
        if let Some(&tuple) = self.wide_types.get(&ty) {
            self.unpack(tuple, &mut given, &mut variables, &mut statements);
        }
        parameters.append(&mut given);
        let mut arguments = all.into_iter().map(Operand::Var).collect();
        self.pack(whole, &mut arguments, &mut variables, &mut statements);
        let end = Terminator::TailCall(Call { callee: Callee::Direct(*function), arguments, at: None });
        let (name, result, body) = (name.clone(), *result, Block { statements, end });
        *function = FunctionId::new(callees.first_adapter + self.adapters.len());
        let inlining = Inlining::BySize;
        self.adapters.push(Function {
            name,
            origin: None,
            parameters,
            result,
            variables,
            label_count: 0,
            body,
            inlining,
        });
        captured
    }

    fn tuple_of(&mut self, parameters: &[Var], variables: &Variables) -> VariantId {
        self.types.tuple(parameters.iter().map(|&var| variables[var].ty).collect())
    }

    /// Replaces `operands` by one tuple, which is built at the end of `done`.
    fn pack(
        &self,
        tuple: VariantId,
        operands: &mut Vec<Operand>,
        variables: &mut Variables,
        done: &mut Vec<Statement>,
    ) {
        let target = variables.push(Variable { ty: self.types.of_variant(tuple), name: None });
        let fields = std::mem::replace(operands, vec![target.into()]);
        done.push(Statement::Let { target, value: Expression::Construct { variant: tuple, fields } });
    }

    /// Replaces `parameters` by one tuple, which is taken apart at the start of `rest`.
    fn unpack(
        &self,
        tuple: VariantId,
        parameters: &mut Vec<Var>,
        variables: &mut Variables,
        rest: &mut Vec<Statement>,
    ) {
        let whole = variables.push(Variable { ty: self.types.of_variant(tuple), name: None });
        let read = |(index, target)| Statement::Let {
            target,
            value: Expression::Field { value: whole.into(), variant: tuple, index },
        };
        rest.splice(..0, (0..).zip(std::mem::replace(parameters, vec![whole])).map(read));
    }
}
