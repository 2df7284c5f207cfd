//! Moves the statements that start a `Join` in front of it, for as long as they cannot jump to it. They ran on every
//! way through the join, so what they compute and what they test is then known after it too.

use crate::ir::*;

pub fn run(function: &mut Function) {
    function.body.each_block_inside_out(&mut |block| {
        let can_move = |it: &Statement| matches!(it, Statement::Join { body, .. } if leading(body) > 0);
        if !block.statements.iter().any(can_move) {
            return;
        }
        for mut statement in std::mem::take(&mut block.statements) {
            if let Statement::Join { body, .. } = &mut statement {
                block.statements.extend(body.statements.drain(..leading(body)));
            }
            block.statements.push(statement);
        }
    });
}

fn leading(body: &Block) -> usize {
    let can_move = |statement: &&Statement| match statement {
        Statement::Let { .. } => true,
        Statement::If { then, .. } => then.only_fails(),
        Statement::Join { .. } => false,
    };
    body.statements.iter().take_while(can_move).count()
}
