//! Cuts a body into pieces, from its end and from its innermost blocks. A join or a loop that is jumped to from
//! another piece becomes a piece itself.

use super::Piece;
use crate::ir::*;
use rustc_hash::FxHashSet;
use std::mem::take;

/// The size of the jump that is left where a block was cut off.
const JUMP: usize = 1;

/// The first piece is the entry.
pub fn cut(function: &Function, budget: usize) -> Vec<Piece> {
    let mut cutter =
        Cutter { budget, next_label: function.label_count, pieces: Vec::new(), escaped: FxHashSet::default() };
    let mut body = function.body.clone();
    cutter.shrink(&mut body);
    let label = cutter.new_label();
    cutter.pieces.push(Piece { label, parameters: function.parameters.clone(), body });
    cutter.pieces.reverse();
    cutter.pieces
}

struct Cutter {
    budget: usize,
    next_label: u32,
    pieces: Vec<Piece>,
    /// The labels that the finished pieces jump to.
    escaped: FxHashSet<Label>,
}

/// The end of a block, which grows at its front.
struct Rest {
    reversed: Vec<Statement>,
    end: Terminator,
    size: usize,
}

impl Rest {
    fn new(mut block: Block, size: usize) -> Self {
        block.statements.reverse();
        Self { reversed: block.statements, end: block.end, size }
    }

    fn take(&mut self) -> Block {
        self.reversed.reverse();
        Block { statements: take(&mut self.reversed), end: take(&mut self.end) }
    }
}

impl Cutter {
    fn new_label(&mut self) -> Label {
        self.next_label += 1;
        Label::from_raw(self.next_label - 1)
    }

    fn add_piece(&mut self, label: Label, parameters: Vec<Var>, body: Block) {
        body.each_block(&mut |block| {
            if let Terminator::Jump { label, .. } = block.end {
                self.escaped.insert(label);
            }
        });
        self.pieces.push(Piece { label, parameters, body });
    }

    /// Makes a piece of `body`, and gives the jump to it.
    fn detach(&mut self, body: Block) -> Block {
        let label = self.new_label();
        self.add_piece(label, Vec::new(), body);
        Terminator::Jump { label, arguments: Vec::new() }.into()
    }

    /// Brings a block within the budget, and gives its size.
    fn shrink(&mut self, block: &mut Block) -> usize {
        let size = self.shrink_end(&mut block.end);
        let mut rest = Rest::new(take(&mut block.end).into(), size);
        while let Some(mut statement) = block.statements.pop() {
            let mut size = 1;
            statement.operands(&mut |_| size += 1);
            match &mut statement {
                Statement::Let { .. } => {}
                Statement::If { then, .. } => size += self.shrink_branch(then),
                Statement::Join { label, results, body } => {
                    let inner = self.shrink(body);
                    size += inner;
                    if self.escaped.contains(label) || size + JUMP > self.budget {
                        self.add_piece(*label, take(results), rest.take());
                        rest = Rest::new(take(body), inner);
                        continue;
                    }
                }
            }
            if rest.size + size > self.budget && rest.size > JUMP {
                rest = Rest::new(self.detach(rest.take()), JUMP);
            }
            rest.reversed.push(statement);
            rest.size += size;
        }
        *block = rest.take();
        rest.size
    }

    /// Leaves room for the test in front of the branch and for a jump beside it.
    fn shrink_branch(&mut self, branch: &mut Block) -> usize {
        let size = self.shrink(branch);
        if size + 3 + JUMP <= self.budget {
            return size;
        }
        *branch = self.detach(take(branch));
        JUMP
    }

    fn shrink_end(&mut self, end: &mut Terminator) -> usize {
        let mut own = 1;
        end.operands(&mut |_| own += 1);
        match end {
            Terminator::Loop { label, parameters, initial, body } => {
                let size = own + self.shrink(body);
                if !self.escaped.contains(label) && size <= self.budget {
                    return size;
                }
                self.add_piece(*label, take(parameters), take(body));
                *end = Terminator::Jump { label: *label, arguments: take(initial) };
                own
            }
            Terminator::Switch { value, arms, default } => {
                let mut size = own + default.as_mut().map_or(0, |default| self.shrink_branch(default));
                let mut kept = Vec::new();
                for (variant, mut arm) in take(arms).into_iter().rev() {
                    let arm_size = 1 + self.shrink_branch(&mut arm);
                    if size + arm_size > self.budget && size > own + JUMP {
                        let later = match default.take() {
                            Some(default) if kept.is_empty() => *default,
                            default => {
                                Terminator::Switch { value: value.clone(), arms: take(&mut kept), default }.into()
                            }
                        };
                        *default = Some(Box::new(self.detach(later)));
                        size = own + JUMP;
                    }
                    kept.push((variant, arm));
                    size += arm_size;
                }
                kept.reverse();
                *arms = kept;
                size
            }
            Terminator::Return(_)
            | Terminator::TailCall(_)
            | Terminator::Jump { .. }
            | Terminator::Fail { .. }
            | Terminator::Unreachable => own,
        }
    }
}
