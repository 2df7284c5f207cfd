//! Finds one instruction that does the work of two neighbours. Dispatch costs more than most instructions do.

use super::assemble::{Line, Word};
use crate::backend::vm::bytecode::{LAST, Opcode};

pub fn fuse(first: &Line, second: &Line) -> Option<Line> {
    use Word::Plain;
    let both = |opcode| Some((opcode, [&first.1[..], &second.1].concat()));
    match ((first.0, &first.1[..]), (second.0, &second.1[..])) {
        ((Opcode::IntAddImmediate, _), (Opcode::Loop, _)) => both(Opcode::AddAndLoop),
        ((Opcode::IntAddImmediate, _), (Opcode::MoveAndLoop, _)) => both(Opcode::AddMoveAndLoop),
        ((Opcode::IntAdd, _), (Opcode::Loop, _)) => both(Opcode::SumAndLoop),
        ((Opcode::Field, _), (Opcode::Loop, _)) => both(Opcode::FieldAndLoop),
        ((Opcode::Moves, _), (Opcode::Loop, _)) => both(Opcode::MovesAndLoop),
        ((Opcode::IntAddImmediate, _), (Opcode::Call, _)) => both(Opcode::AddAndCall),
        ((Opcode::Moves, _), (Opcode::Call, _)) => both(Opcode::MovesAndCall),
        ((Opcode::IntAdd, add @ &[Plain(sum), ..]), (Opcode::Return, &[Plain(result)])) if result == sum | LAST => {
            Some((Opcode::AddAndReturn, add.to_vec()))
        }
        (
            (Opcode::ArrayLength, &[Plain(length), array]),
            (Opcode::JumpIfAtLeast, &[Plain(index), Plain(limit), to]),
        ) if limit == length | LAST && index & !LAST != length => {
            Some((Opcode::JumpIfPastEnd, vec![Plain(index), array, to]))
        }
        (
            (Opcode::JumpIfLessImmediate, &[Plain(index), Plain(0), to]),
            (Opcode::JumpIfPastEnd, &[again, array, same]),
        ) if again == Plain(index) && index & LAST == 0 && to == same => {
            Some((Opcode::JumpUnlessIndex, vec![again, array, to]))
        }
        (
            (Opcode::JumpUnlessIndex | Opcode::JumpIfPastEnd, &[Plain(index), Plain(array), outside]),
            (access @ (Opcode::ArrayGet | Opcode::ArraySet), &[to, Plain(same), Plain(again), ref element @ ..]),
        ) if same & !LAST == array && again & !LAST == index => {
            let opcode = if access == Opcode::ArrayGet { Opcode::ArrayGetOrJump } else { Opcode::ArraySetOrJump };
            Some((opcode, [&[to, Plain(same), Plain(index)], element, &[outside]].concat()))
        }
        (
            (Opcode::DoubleSubtract, &[Plain(difference), left, right, site]),
            (Opcode::DoubleAdd, &[Plain(to), Plain(first), Plain(addend), same]),
        ) if to == difference && first == difference && addend != difference && site == same => {
            Some((Opcode::DoubleSubtractAndAdd, vec![Plain(to), left, right, Plain(addend), site]))
        }
        (
            (Opcode::IntRemainderByPower, remainder @ &[Plain(result), ..]),
            (Opcode::JumpUnlessEqualImmediate, &[Plain(tested), Plain(0), to]),
        ) if tested & !LAST == result => Some((Opcode::RemainderAndJumpUnlessZero, [remainder, &[to]].concat())),
        (
            (Opcode::StrCompare, compare @ &[Plain(order), ..]),
            (Opcode::JumpIfAtLeastImmediate, &[Plain(tested), Plain(0), to]),
        ) if tested & !LAST == order => Some((Opcode::StrCompareAndJumpUnlessLess, [compare, &[to]].concat())),
        ((Opcode::Field, &[Plain(a), Plain(record), Plain(i)]), (Opcode::Field, &[b, Plain(again), Plain(j)]))
            if again & !LAST == record && a != record && i.max(j) <= 0xffff =>
        {
            Some((Opcode::Fields, vec![Plain(a), b, Plain(again), Plain(i | j << 16)]))
        }
        ((Opcode::Fields, &[a, b, Plain(record), Plain(indexes)]), (Opcode::Field, _)) => {
            let (i, j) = (indexes & 0xffff, indexes >> 16);
            let mask = (i < j && j < u32::BITS).then(|| 1 << i | 1 << j)?;
            fuse(&(Opcode::Unpack, vec![Plain(record), Plain(mask), a, b]), second)
        }
        (
            (Opcode::Unpack, &[Plain(record), Plain(mask), ref targets @ ..]),
            (Opcode::Field, &[to, Plain(again), Plain(i)]),
        ) if again & !LAST == record && !targets.contains(&Plain(record)) && mask.checked_shr(i) == Some(0) => {
            Some((Opcode::Unpack, [&[Plain(again), Plain(mask | 1 << i)], targets, &[to]].concat()))
        }
        (
            (Opcode::JumpIfZero, &[Plain(list), empty]),
            (Opcode::Fields, &[head, tail, Plain(again), Plain(0x1_0000)]),
        ) if again & !LAST == list => Some((Opcode::NextOrJump, vec![head, tail, Plain(again), empty])),
        (_, (Opcode::Call, call)) => Some((Opcode::MoveAndCall, [&as_move(first)?, call].concat())),
        (_, (Opcode::Loop, back)) => Some((Opcode::MoveAndLoop, [&as_move(first)?, back].concat())),
        _ => Some((Opcode::Moves, [as_move(first)?, as_move(second)?].concat())),
    }
}

/// The `Target` and `Source` of an instruction that only moves a value.
fn as_move((opcode, words): &Line) -> Option<[Word; 2]> {
    match (opcode, &words[..]) {
        (Opcode::Move, &[to, Word::Plain(from)]) => Some([to, Word::Plain(from | LAST)]),
        (Opcode::Copy | Opcode::Load, &[to, from]) => Some([to, from]),
        _ => None,
    }
}
