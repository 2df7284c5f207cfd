//! Walks over the tree, so that a pass names only the nodes it cares about.

use super::*;
use index_vec::{IndexVec, index_vec};

/// Defines a walk twice: once to look, and once to change.
macro_rules! walks {
    ($operands:ident, $children:ident, $each_block:ident, $each_operand:ident, $each_definition:ident, $each_call:ident $(, $mut:tt)?) => {
        impl Call {
            pub fn $operands(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Operand)) {
                if let Callee::Closure(closure) = &$($mut)? self.callee {
                    visit(closure);
                }
                (&$($mut)? self.arguments).into_iter().for_each(visit);
            }
        }

        impl Expression {
            pub fn $operands(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Operand)) {
                match self {
                    Self::Primitive { arguments: operands, .. }
                    | Self::Closure { captures: operands, .. }
                    | Self::Construct { fields: operands, .. } => operands.into_iter().for_each(visit),
                    Self::Call(call) => call.$operands(visit),
                    Self::Field { value, .. } => visit(value),
                    Self::WithField { value, field, .. } => {
                        visit(value);
                        visit(field);
                    }
                    Self::Global(_) => {}
                }
            }
        }

        impl Statement {
            /// The operands of the statement itself, without those of the block inside it.
            pub fn $operands(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Operand)) {
                match self {
                    Self::Let { value, .. } => value.$operands(visit),
                    Self::If { condition, .. } => visit(condition),
                    Self::Join { .. } => {}
                }
            }

            pub fn $children(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Block)) {
                match self {
                    Self::Let { .. } => {}
                    Self::If { then: block, .. } | Self::Join { body: block, .. } => visit(block),
                }
            }
        }

        impl Terminator {
            /// The operands of the terminator itself, without those of the blocks inside it.
            pub fn $operands(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Operand)) {
                match self {
                    Self::Return(value) | Self::Switch { value, .. } => visit(value),
                    Self::TailCall(call) => call.$operands(visit),
                    Self::Jump { arguments: operands, .. } | Self::Loop { initial: operands, .. } => {
                        operands.into_iter().for_each(visit)
                    }
                    Self::Fail { message, site } => {
                        visit(message);
                        visit(site);
                    }
                    Self::Unreachable => {}
                }
            }

            pub fn $children(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Block)) {
                match self {
                    Self::Loop { body, .. } => visit(body),
                    Self::Switch { arms, default, .. } => {
                        arms.into_iter().for_each(|(_, arm)| visit(arm));
                        if let Some(default) = default {
                            visit(default);
                        }
                    }
                    Self::Return(_) | Self::TailCall(_) | Self::Jump { .. } | Self::Fail { .. } | Self::Unreachable => {}
                }
            }
        }

        impl Block {
            /// This block and then every block inside it.
            pub fn $each_block(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Block)) {
                visit(self);
                for statement in &$($mut)? self.statements {
                    statement.$children(&mut |block| block.$each_block(visit));
                }
                self.end.$children(&mut |block| block.$each_block(visit));
            }

            /// Every `Let`, at any depth.
            pub fn $each_definition(&$($mut)? self, visit: &mut impl FnMut(Var, &$($mut)? Expression)) {
                self.$each_block(&mut |block| {
                    for statement in &$($mut)? block.statements {
                        if let Statement::Let { target, value } = statement {
                            visit(*target, value);
                        }
                    }
                });
            }

            /// Every call, in tail position or not, at any depth.
            pub fn $each_call(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Call)) {
                self.$each_block(&mut |block| {
                    for statement in &$($mut)? block.statements {
                        if let Statement::Let { value: Expression::Call(call), .. } = statement {
                            visit(call);
                        }
                    }
                    if let Terminator::TailCall(call) = &$($mut)? block.end {
                        visit(call);
                    }
                });
            }

            /// Every operand, at any depth.
            pub fn $each_operand(&$($mut)? self, visit: &mut impl FnMut(&$($mut)? Operand)) {
                self.$each_block(&mut |block| {
                    for statement in &$($mut)? block.statements {
                        statement.$operands(visit);
                    }
                    block.end.$operands(visit);
                });
            }
        }
    };
}

walks!(operands, children, each_block, each_operand, each_definition, each_call);
walks!(operands_mut, children_mut, each_block_mut, each_operand_mut, each_definition_mut, each_call_mut, mut);

impl Statement {
    /// The variables that are in scope after this statement and were not before it.
    pub fn defined(&self) -> &[Var] {
        match self {
            Self::Let { target, .. } => std::slice::from_ref(target),
            Self::If { .. } => &[],
            Self::Join { results, .. } => results,
        }
    }
}

impl Block {
    /// Whether it goes straight to an error.
    pub fn only_fails(&self) -> bool {
        self.statements.iter().all(|statement| matches!(statement, Statement::Let { .. }))
            && matches!(self.end, Terminator::Fail { .. } | Terminator::Unreachable)
    }

    /// Every expression, at any depth.
    pub fn each_expression(&self, visit: &mut impl FnMut(&Expression)) {
        self.each_definition(&mut |_, value| visit(value));
    }

    /// Every block, each after those inside it, so that what a visit adds is not visited.
    pub fn each_block_inside_out(&mut self, visit: &mut impl FnMut(&mut Block)) {
        for statement in &mut self.statements {
            statement.children_mut(&mut |block| block.each_block_inside_out(visit));
        }
        self.end.children_mut(&mut |block| block.each_block_inside_out(visit));
        visit(self);
    }

    /// Every function that is called directly or made into a closure, at any depth.
    pub fn each_function(&self, visit: &mut impl FnMut(FunctionId)) {
        self.each_block(&mut |block| {
            for statement in &block.statements {
                if let Statement::Let {
                    value:
                        Expression::Closure { function, .. }
                        | Expression::Call(Call { callee: Callee::Direct(function), .. }),
                    ..
                } = statement
                {
                    visit(*function);
                }
            }
            if let Terminator::TailCall(Call { callee: Callee::Direct(function), .. }) = &block.end {
                visit(*function);
            }
        });
    }
}

impl Function {
    /// For each label, the results of its join or the parameters of its loop.
    pub fn label_parameters(&self) -> IndexVec<Label, Vec<Var>> {
        let mut lists = index_vec![Vec::new(); self.label_count as usize];
        self.body.each_block(&mut |block| {
            for statement in &block.statements {
                if let Statement::Join { label, results, .. } = statement {
                    lists[*label] = results.clone();
                }
            }
            if let Terminator::Loop { label, parameters, .. } = &block.end {
                lists[*label] = parameters.clone();
            }
        });
        lists
    }
}
