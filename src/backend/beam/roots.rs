//! Finds the roots for the collector of cells in `ted_cell`.
//!
//! A function that may make a cell takes a hidden last argument: the values that its callers will still use. Each
//! call adds the live variables whose type can hold a cell. A program that makes no cell has none of this.

use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Cells {
    exist: bool,
    takes_roots: IndexVec<FunctionId, bool>,
    types_with_cells: FxHashSet<DataId>,
}

impl Cells {
    pub fn new(program: &Program, exist: bool) -> Self {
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
            Type::Void | Type::Bool | Type::Int | Type::Double | Type::Str | Type::Bytes => false,
            Type::Mailbox(_) | Type::OpenFile => false,
            Type::Cell(_) | Type::HostTerm | Type::Function { .. } => true,
            Type::List(item) | Type::Array(item) | Type::Table(_, item) => self.can_hold(*item, types),
            Type::Data(data) => self.types_with_cells.contains(data),
        }
    }

    /// For the target of each statement that may make a cell, the variables that must survive it.
    pub fn live_roots(&self, id: FunctionId, function: &Function, types: &Types) -> FxHashMap<Var, Vec<Var>> {
        let mut live_roots = FxHashMap::default();
        if self.takes_roots(id) {
            function.body.each_definition(&mut |target, value| {
                if needs_roots(value, |callee| self.takes_roots(callee)) {
                    live_roots.insert(target, Vec::new());
                }
            });
            let can_hold = |var: Var| self.can_hold(function.variables[var].ty, types);
            liveness::each_definition(function, can_hold, |defined, live| {
                if let Some(held) = defined.first().and_then(|target| live_roots.get_mut(target)) {
                    held.extend(live.vars());
                }
            });
        }
        live_roots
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
