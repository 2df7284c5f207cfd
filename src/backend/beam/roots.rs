//! Finds the roots for the collector of cells in `ted_cell`.
//!
//! A function that may make a cell takes a hidden last argument: the values that its callers will still use. Each
//! call adds the live variables whose type can hold a cell. A program that makes no cell has none of this.

use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

pub struct Cells {
    exist: bool,
    takes_roots: IndexVec<FunctionId, bool>,
    types_with_cells: FxHashSet<DataId>,
}

type Live = BTreeSet<Var>;

impl Cells {
    pub fn new(program: &Program) -> Self {
        let exist = super::uses(program, Primitive::CellNew);
        let mut cells = Self {
            exist,
            takes_roots: index_vec![false; program.functions.len()],
            types_with_cells: FxHashSet::default(),
        };
        if exist {
            cells.find_allocating_functions(program);
            cells.find_types_with_cells(&program.types);
        }
        cells
    }

    /// If they do, every closure and every constant takes the roots.
    pub fn exist(&self) -> bool {
        self.exist
    }

    pub fn takes_roots(&self, function: FunctionId) -> bool {
        self.takes_roots[function]
    }

    fn find_allocating_functions(&mut self, program: &Program) {
        let mut users: IndexVec<FunctionId, Vec<FunctionId>> = index_vec![Vec::new(); program.functions.len()];
        let mut pending = Vec::new();
        for (id, function) in program.functions.iter_enumerated() {
            function.body.each_function(&mut |callee| users[callee].push(id));
            let mut allocates = false;
            function.body.each_expression(&mut |value| allocates |= needs_roots(value, |_| false));
            function.body.each_block(&mut |block| {
                allocates |= matches!(block.end, Terminator::TailCall(Call { callee: Callee::Closure(_), .. }));
            });
            pending.extend(allocates.then_some(id));
        }
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut self.takes_roots[id], true) {
                pending.extend(&users[id]);
            }
        }
    }

    fn find_types_with_cells(&mut self, types: &Types) {
        let mut known = usize::MAX;
        while std::mem::replace(&mut known, self.types_with_cells.len()) != self.types_with_cells.len() {
            for variant in &types.variants {
                if variant.fields.iter().any(|&field| self.can_hold(field, types)) {
                    self.types_with_cells.insert(variant.data);
                }
            }
        }
    }

    fn can_hold(&self, ty: TypeId, types: &Types) -> bool {
        match &types[ty] {
            Type::Void | Type::Bool | Type::Int | Type::Double | Type::Str | Type::Mailbox(_) => false,
            Type::Cell(_) | Type::HostTerm | Type::Function { .. } => true,
            Type::List(item) | Type::Array(item) => self.can_hold(*item, types),
            Type::Data(data) => self.types_with_cells.contains(data),
        }
    }

    /// For the target of each statement that may make a cell, the variables that must survive it.
    pub fn live_roots(&self, id: FunctionId, program: &Program) -> FxHashMap<Var, Live> {
        let function = &program.functions[id];
        let mut liveness = Liveness {
            cells: self,
            function,
            types: &program.types,
            labels: FxHashMap::default(),
            live_roots: FxHashMap::default(),
        };
        if self.takes_roots(id) {
            liveness.block(&function.body);
        }
        liveness.live_roots
    }
}

fn needs_roots(value: &Expression, takes_roots: impl Fn(FunctionId) -> bool) -> bool {
    match value {
        Expression::Primitive { primitive, .. } => matches!(primitive, Primitive::CellNew | Primitive::Attempt),
        Expression::Call(Call { callee: Callee::Direct(function), .. }) => takes_roots(*function),
        Expression::Call(Call { callee: Callee::Closure(_), .. }) | Expression::Global(_) => true,
        Expression::Closure { .. }
        | Expression::Construct { .. }
        | Expression::Field { .. }
        | Expression::WithField { .. } => false,
    }
}

struct Liveness<'a> {
    cells: &'a Cells,
    function: &'a Function,
    types: &'a Types,
    /// What is alive after a jump to each label, beside the jump's arguments.
    labels: FxHashMap<Label, Live>,
    live_roots: FxHashMap<Var, Live>,
}

impl Liveness<'_> {
    fn add(&self, operand: &Operand, live: &mut Live) {
        live.extend(operand.as_var().filter(|&var| self.cells.can_hold(self.function.variables[var].ty, self.types)));
    }

    /// What is alive at the start of the block.
    fn block(&mut self, block: &Block) -> Live {
        let mut live = self.terminator(&block.end);
        for statement in block.statements.iter().rev() {
            for var in statement.defined() {
                live.remove(var);
            }
            match statement {
                Statement::Let { target, value } => {
                    if needs_roots(value, |function| self.cells.takes_roots(function)) {
                        self.live_roots.insert(*target, live.clone());
                    }
                }
                Statement::If { then, .. } => live.extend(self.block(then)),
                Statement::Join { label, body, .. } => {
                    self.labels.insert(*label, live);
                    live = self.block(body);
                }
            }
            statement.operands(&mut |operand| self.add(operand, &mut live));
        }
        live
    }

    fn terminator(&mut self, end: &Terminator) -> Live {
        let mut live = Live::new();
        if let Terminator::Loop { label, parameters, body, .. } = end {
            self.labels.insert(*label, self.through_loop(parameters, body));
        }
        if let Terminator::Jump { label, .. } | Terminator::Loop { label, .. } = end {
            live.clone_from(&self.labels[label]);
        }
        end.children(&mut |child| {
            let inside = self.block(child);
            if !matches!(end, Terminator::Loop { .. }) {
                live.extend(inside);
            }
        });
        end.operands(&mut |operand| self.add(operand, &mut live));
        live
    }

    /// What a loop needs from outside, for itself or for where it can jump to.
    fn through_loop(&self, parameters: &[Var], body: &Block) -> Live {
        let mut live = Live::new();
        let mut inner: Live = parameters.iter().copied().collect();
        body.each_operand(&mut |operand| self.add(operand, &mut live));
        body.each_block(&mut |block| {
            inner.extend(block.statements.iter().flat_map(Statement::defined));
            if let Terminator::Loop { parameters, .. } = &block.end {
                inner.extend(parameters);
            }
            if let Terminator::Jump { label, .. } = &block.end {
                live.extend(self.labels.get(label).into_iter().flatten());
            }
        });
        &live - &inner
    }
}
