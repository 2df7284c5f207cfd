//! The loop that runs instructions. Each arm holds its common case; the rest is out of line.

use super::heap::{Heap, Operation, code_size};
use super::image::Image;
use super::primitives;
use super::process::{Caller, Process};
use super::run::Run;
use super::stack::{Frame, NARROW, Narrow, Operand, Span, Stack, WORDS, Wide};
use super::value::{MAX_FIELDS, Stop, Value};
use crate::backend::vm::bytecode::{Immediate, Instruction, Register, Source, Target};
use std::cmp::Ordering;
use std::hint::cold_path;

/// A call or an iteration of a loop costs 1 of the fuel; these may take far longer.
const PRIMITIVE_COST: i32 = 8;
const BIG_COST: i32 = 64;

/// Runs a process until it stops, or has burnt the fuel.
pub fn interpret(process: &mut Process, stack: &mut Stack, run: &Run, fuel: &mut i32) -> Stop {
    if run.image.largest_frame <= NARROW {
        execute::<Narrow>(process, stack, run, fuel)
    } else {
        execute::<Wide>(process, stack, run, fuel)
    }
}

#[inline(never)]
fn execute<S: Span + ?Sized>(process: &mut Process, stack: &mut Stack, run: &Run, fuel_left: &mut i32) -> Stop {
    use Instruction::*;
    let image: &Image = &run.image;
    let (code, constants) = (&image.code[..], &image.constants[..]);
    let (mut rest, mut fuel) = (code[process.next..].iter(), *fuel_left);
    let mut frame: Frame<S> = stack.frame(process.base, constants);

    let stop = loop {
        macro_rules! check {
            ($result:expr) => {
                match $result {
                    Ok(value) => value,
                    Err(stop) => {
                        cold_path();
                        break stop;
                    }
                }
            };
        }
        macro_rules! go_to {
            ($position:expr) => {
                rest = code[$position as usize..].iter()
            };
        }
        macro_rules! take {
            ($operand:expr) => {
                frame.take($operand, &mut process.heap)
            };
        }
        macro_rules! put {
            ($to:expr, $value:expr) => {{
                let value = $value;
                frame.put($to, value, &mut process.heap)
            }};
        }
        macro_rules! jump_if {
            ($condition:expr, $to:expr) => {
                if $condition {
                    go_to!($to.0);
                }
            };
        }
        /// Goes to the start of a loop or a function, where the process may be pre-empted.
        macro_rules! restart {
            ($position:expr) => {{
                go_to!($position);
                fuel -= 1;
                if fuel < 0 {
                    cold_path();
                    break Stop::Preempted;
                }
            }};
        }
        /// Most loops that count begin by comparing with their limit, which is done here without a dispatch.
        macro_rules! loop_counting {
            ($position:expr) => {{
                restart!($position);
                if let [JumpIfLess(left, right, to), ..] = *rest.as_slice()
                    && small_pair(&frame, left, right).is_some_and(|(a, b)| a < b)
                {
                    go_to!(to.0);
                }
            }};
        }
        macro_rules! is_index {
            ($index:expr, $array:expr) => {{
                let length = check!(process.heap.array_length(frame.peek($array)));
                frame.peek($index).as_int().is_some_and(|index| index.cast_unsigned() < length as u64)
            }};
        }
        macro_rules! read_element {
            ($to:expr, $array:expr, $index:expr) => {{
                let element = check!(process.heap.element(frame.peek($array), frame.peek($index).bits as usize));
                process.heap.share(element);
                frame.finish($array, &mut process.heap);
                put!($to, element);
            }};
        }
        macro_rules! write_element {
            ($to:expr, $array:expr, $index:expr, $element:expr) => {{
                let (array, index, element) = (take!($array), frame.peek($index).bits as usize, take!($element));
                put!($to, check!(process.heap.with_element(array, index, element)));
            }};
        }
        /// Starts the frame of a callee above a window.
        macro_rules! descend {
            ($window:expr) => {
                process.callers.push(Caller { next: (code.len() - rest.len()) as u32, base: process.base as u32 });
                process.base += $window.0 as usize + WORDS;
            };
        }
        macro_rules! open_frame {
            ($entry:expr) => {
                check!(stack.reach(process.base + $entry.size as usize, process.callers.len()));
                frame = stack.frame(process.base, constants);
            };
        }
        macro_rules! call {
            ($function:expr) => {{
                let entry = image.entries[$function.0 as usize];
                open_frame!(entry);
                restart!(entry.start);
            }};
        }
        macro_rules! call_closure {
            ($closure:expr, $arguments:expr) => {{
                let entry = check!(image.closure_entry($closure, $arguments));
                open_frame!(entry);
                insert_captures(&mut frame, &mut process.heap, $closure, $arguments);
                restart!(entry.start);
            }};
        }
        macro_rules! integer {
            ($to:expr, $left:expr, $right:expr, $operation:ident) => {
                integer!($to, $left, $right, $operation, |a, b| Operation::$operation.on_small(a, b))
            };
            ($to:expr, $left:expr, $right:expr, $operation:ident, $small:expr) => {
                match small_pair(&frame, $left, $right).and_then(|(a, b)| $small(a, b)) {
                    Some(result) => put!($to, Value::int(result)),
                    None => {
                        cold_path();
                        fuel -= BIG_COST;
                        check!(calculate(frame.wide(), &mut process.heap, Operation::$operation, $to, $left, $right));
                    }
                }
            };
        }
        macro_rules! compare {
            ($left:expr, $operator:tt, $right:expr) => {
                match small_pair(&frame, $left, $right) {
                    Some((a, b)) => a $operator b,
                    None => {
                        cold_path();
                        check!(compare(frame.wide(), &mut process.heap, $left, $right)) $operator Ordering::Equal
                    }
                }
            };
        }
        macro_rules! read_two {
            ($first:expr, $second:expr, $record:expr, $i:expr, $j:expr) => {{
                let (heap, value) = (&mut process.heap, frame.peek($record));
                let (a, b) = match $record.last() {
                    Some(register) => check!(heap.unpack(frame.remove(register), $i, $j)),
                    None => (heap.share(check!(heap.field(value, $i))), heap.share(check!(heap.field(value, $j)))),
                };
                put!($first, a);
                put!($second, b);
            }};
        }
        macro_rules! return_value {
            ($result:expr) => {{
                let result = $result;
                let caller = check!(process.callers.pop().ok_or(Stop::Damaged));
                let window = Target((process.base - WORDS) as u32 - caller.base);
                go_to!(caller.next);
                process.base = caller.base as usize;
                frame = stack.frame(process.base, constants);
                put!(window, result);
            }};
        }
        macro_rules! read_field {
            ($to:expr, $record:expr, $index:expr) => {{
                let field = field!($record, $index);
                process.heap.share(field);
                frame.finish($record, &mut process.heap);
                put!($to, field);
            }};
        }
        macro_rules! field {
            ($record:expr, $index:expr) => {
                check!(process.heap.field(frame.peek($record), $index.0 as usize))
            };
        }
        macro_rules! compare_texts {
            ($to:expr, $left:expr, $right:expr) => {{
                let (left, right) = (take!($left), take!($right));
                let order = check!(process.heap.compare_texts(left, right));
                put!($to, Value::int(order as i64));
                order
            }};
        }
        /// Stores a result that was worked out from operands which are still in their registers.
        macro_rules! put_after {
            ($to:expr, $result:expr, $($operand:expr),*) => {{
                let result = $result;
                $(frame.finish($operand, &mut process.heap);)*
                put!($to, result);
            }};
        }
        macro_rules! remainder_by_power {
            ($to:expr, $left:expr, $exponent:expr) => {{
                let shift = $exponent.0 % 32;
                let remainder = |a, _| Some(a - (toward_zero(a, shift) & -1 << shift));
                integer!($to, $left, Immediate(1 << shift), Remainder, remainder);
            }};
        }
        macro_rules! double {
            ($operand:expr) => {
                frame.peek($operand).as_double()
            };
        }
        macro_rules! put_finite {
            ($to:expr, $number:expr, $site:expr) => {{
                let number: f64 = $number;
                // Three instructions, where `is_finite` takes five.
                if (number * 0.0).is_nan() {
                    cold_path();
                    break process.raise("result is not a finite number", frame.peek($site));
                }
                put!($to, Value::double(number));
            }};
        }

        match *check!(rest.next().ok_or(Stop::Damaged)) {
            Halt => break Stop::Halted,
            Unreachable => break Stop::Damaged,
            Fail(message, site) => break process.raise_text(frame.peek(message), frame.peek(site)),

            Move(to, from) => put!(to, frame.remove(from)),
            Copy(to, from) => put!(to, take!(from)),
            Load(to, constant) => put!(to, frame.peek(constant)),
            Drop(register) => process.heap.release(frame.remove(register)),
            Moves(first, first_from, second, second_from) => {
                put!(first, take!(first_from));
                put!(second, take!(second_from));
            }

            Jump(to) => go_to!(to.0),
            Loop(to) => restart!(to.0),
            AddAndLoop(to, left, right, top) => {
                integer!(to, left, right, Add);
                loop_counting!(top.0);
            }
            MoveAndLoop(to, from, top) => {
                put!(to, take!(from));
                restart!(top.0);
            }
            JumpIfZero(value, to) => jump_if!(frame.peek(value).is_zero(), to),
            JumpUnlessZero(value, to) => jump_if!(!frame.peek(value).is_zero(), to),
            JumpIfVariant(value, variant, to) => jump_if!(frame.peek(value).variant() == variant.0, to),
            JumpUnlessVariant(value, variant, to) => jump_if!(frame.peek(value).variant() != variant.0, to),
            Switch(value, table) => {
                let way = image.list(table.0).get(frame.peek(value).variant() as usize);
                go_to!(*check!(way.ok_or(Stop::Damaged)));
            }
            JumpIfLess(left, right, to) => jump_if!(compare!(left, <, right), to),
            JumpIfAtLeast(left, right, to) => jump_if!(compare!(left, >=, right), to),
            JumpIfEqual(left, right, to) => jump_if!(compare!(left, ==, right), to),
            JumpUnlessEqual(left, right, to) => jump_if!(compare!(left, !=, right), to),
            JumpIfLessImmediate(left, right, to) => jump_if!(compare!(left, <, right), to),
            JumpIfAtLeastImmediate(left, right, to) => jump_if!(compare!(left, >=, right), to),
            JumpIfEqualImmediate(left, right, to) => jump_if!(compare!(left, ==, right), to),
            JumpUnlessEqualImmediate(left, right, to) => jump_if!(compare!(left, !=, right), to),
            JumpIfDoubleLess(left, right, to) => jump_if!(double!(left) < double!(right), to),
            JumpIfDoubleAtLeast(left, right, to) => jump_if!(double!(left) >= double!(right), to),
            JumpIfDoubleEqual(left, right, to) => jump_if!(double!(left) == double!(right), to),
            JumpUnlessDoubleEqual(left, right, to) => jump_if!(double!(left) != double!(right), to),

            Call(window, function, _) => {
                descend!(window);
                call!(function);
            }
            CallClosure(window, closure, arguments, _) => {
                let closure = take!(closure);
                descend!(window);
                call_closure!(closure, arguments.0);
            }
            TailCall(function) => call!(function),
            TailCallClosure(closure, arguments) => {
                let closure = take!(closure);
                call_closure!(closure, arguments.0);
            }
            Return(value) => return_value!(take!(value)),
            Attempt(window, closure) => {
                let closure = take!(closure);
                descend!(window);
                process.begin_attempt();
                call_closure!(closure, 0);
            }
            Caught(to) => put!(to, check!(process.end_attempt())),
            Global(window, function, global) => match process.globals.get(global.0 as usize) {
                Some(&Some(value)) => put!(Target(window.0), process.heap.share(value)),
                _ => {
                    cold_path();
                    descend!(window);
                    call!(function);
                }
            },
            SetGlobal(global, value) => {
                let value = take!(value);
                check!(process.set_global(global.0 as usize, value, image));
            }
            Primitive(to, primitive, arguments) => {
                fuel -= PRIMITIVE_COST;
                process.next = code.len() - rest.len();
                let (primitive, arguments) = (image.module.primitives[primitive.0 as usize], image.list(arguments.0));
                check!(primitives::apply(process, frame.wide(), run, primitive, to, arguments));
            }

            Construct(to, variant, fields) => {
                let fields = image.list(fields.0);
                check!(if fields.len() <= MAX_FIELDS { Ok(()) } else { Err(Stop::OutOfMemory) });
                let record = process.heap.blank_record(variant.0, fields.len());
                for (index, field) in fields.iter().enumerate() {
                    let field = take!(Source(*field));
                    process.heap.initialise(record, index, field);
                }
                put!(to, record);
            }
            Pair(to, variant, first, second) => {
                let fields = [take!(first), take!(second)];
                put!(to, process.heap.record(variant.0, &fields));
            }
            Field(to, record, index) => read_field!(to, record, index),
            TakeField(to, record, index) => {
                put!(to, check!(process.heap.take_field(frame.peek(Register(record.0)), index.0 as usize)));
            }
            Fields(first, second, record, indexes) => {
                read_two!(first, second, record, indexes.0 as usize & 0xffff, indexes.0 as usize >> 16);
            }
            NextOrJump(_, _, list, to) if frame.peek(list).is_zero() => go_to!(to.0),
            NextOrJump(head, tail, list, _) => read_two!(head, tail, list, 0, 1),
            Unpack(record, mask, targets) => {
                let (record, mut targets) = (take!(record), image.list(targets.0).iter());
                check!(process.heap.unpack_all(record, mask.0, |heap, field| {
                    targets.next().inspect(|to| frame.put(Target(**to), field, heap));
                }));
            }
            WithField(to, record, index, field) => {
                let (record, field) = (take!(record), take!(field));
                put!(to, check!(process.heap.with_field(record, index.0 as usize, field)));
            }

            IsZero(to, value) => put!(to, Value::bool(frame.peek(value).is_zero())),
            IntLess(to, left, right) => put!(to, Value::bool(compare!(left, <, right))),
            IntAtLeast(to, left, right) => put!(to, Value::bool(compare!(left, >=, right))),
            IntEqual(to, left, right) => put!(to, Value::bool(compare!(left, ==, right))),
            IntAdd(to, left, right) => integer!(to, left, right, Add),
            IntAddImmediate(to, left, right) => integer!(to, left, right, Add),
            IntSubtract(to, left, right) => integer!(to, left, right, Subtract),
            IntMultiply(to, left, right) => integer!(to, left, right, Multiply),
            IntMultiplyImmediate(to, left, right) => integer!(to, left, right, Multiply),
            IntQuotient(to, left, right) => integer!(to, left, right, Quotient),
            IntRemainder(to, left, right) => integer!(to, left, right, Remainder),
            IntQuotientByPower(to, left, exponent) => {
                let shift = exponent.0 % 32;
                integer!(to, left, Immediate(1 << shift), Quotient, |a, _| Some(toward_zero(a, shift) >> shift));
            }
            IntRemainderByPower(to, left, exponent) => remainder_by_power!(to, left, exponent),
            IntAnd(to, left, right) => integer!(to, left, right, And),
            IntOr(to, left, right) => integer!(to, left, right, Or),
            IntXor(to, left, right) => integer!(to, left, right, Xor),
            IntShiftLeft(to, left, right) => integer!(to, left, right, ShiftLeft),
            IntShiftRight(to, left, right) => integer!(to, left, right, ShiftRight),
            IntToDouble(to, value, site) => match frame.peek(value).as_int() {
                Some(small) => put!(to, Value::double(small as f64)),
                None => {
                    let big = take!(value);
                    put_finite!(to, check!(process.heap.widen(big)), site);
                }
            },

            DoubleLess(to, left, right) => put!(to, Value::bool(double!(left) < double!(right))),
            DoubleAtLeast(to, left, right) => put!(to, Value::bool(double!(left) >= double!(right))),
            DoubleEqual(to, left, right) => put!(to, Value::bool(double!(left) == double!(right))),
            DoubleAdd(to, left, right, site) => put_finite!(to, double!(left) + double!(right), site),
            DoubleAddConstant(to, left, right, site) => put_finite!(to, double!(left) + double!(right), site),
            DoubleSubtract(to, left, right, site) => put_finite!(to, double!(left) - double!(right), site),
            DoubleMultiply(to, left, right, site) => put_finite!(to, double!(left) * double!(right), site),
            DoubleMultiplyConstant(to, left, right, site) => put_finite!(to, double!(left) * double!(right), site),
            DoubleDivide(to, left, right, site) => put_finite!(to, double!(left) / double!(right), site),
            DoubleNegate(to, value) => put!(to, Value::double(-double!(value))),
            DoubleSqrt(to, value) => put!(to, Value::double(double!(value).sqrt())),

            StrConcat(to, left, right) => {
                let (left, right) = (take!(left), take!(right));
                put!(to, check!(process.heap.concatenate(left, right)));
            }
            StrEqual(to, left, right) => {
                let (left, right) = (take!(left), take!(right));
                put!(to, Value::bool(check!(process.heap.are_texts_equal(left, right))));
            }
            StrCompare(to, left, right) => _ = compare_texts!(to, left, right),
            StrLength(to, text) => {
                put_after!(to, Value::int(check!(process.heap.text_length(frame.peek(text))) as i64), text);
            }
            StrCode(to, text) => put_after!(to, Value::found(frame.peek(text).code()), text),
            StrCodeAt(to, text, position) => {
                put_after!(
                    to,
                    Value::found(check!(process.heap.code_at(frame.peek(text), frame.peek(position)))),
                    text
                );
            }
            StrFromCode(to, code) => put!(to, check!(Value::character(frame.peek(code)))),
            CodeSize(to, code) => put!(to, Value::int(code_size(frame.peek(code).bits.cast_signed()))),
            IntToStr(to, number) => put_after!(to, check!(process.heap.print_integer(frame.peek(number))), number),
            BytesLength(to, bytes) => put_after!(to, Value::int(frame.peek(bytes).size() as i64), bytes),
            BytesAt(to, bytes, position) => {
                put_after!(to, Value::found(process.heap.byte_at(frame.peek(bytes), frame.peek(position))), bytes);
            }
            BytesCodeAt(to, bytes, offset) => {
                put_after!(to, Value::found(process.heap.code_at_offset(frame.peek(bytes), frame.peek(offset))), bytes);
            }
            BytesToStr(to, bytes, from, until) => {
                let piece = frame.peek(from).bits as usize..frame.peek(until).bits as usize;
                put_after!(to, check!(process.heap.cut_text(frame.peek(bytes), piece)), bytes);
            }
            BytesHasAt(to, bytes, at, part) => {
                let has = check!(process.heap.has_at(frame.peek(bytes), frame.peek(at), frame.peek(part)));
                put_after!(to, has, bytes, part);
            }
            BytesFind(to, bytes, from, part) => {
                let found = check!(process.heap.find_from(frame.peek(bytes), frame.peek(from), frame.peek(part)));
                put_after!(to, Value::found(found), bytes, part);
            }
            BytesPieceEnd(to, bytes, from, part) => {
                let found = check!(process.heap.find_from(frame.peek(bytes), frame.peek(from), frame.peek(part)));
                put_after!(to, Value::int(found.unwrap_or(frame.peek(bytes).size()) as i64), bytes, part);
            }
            BytesScan(to, bytes, from, flags) => {
                let found = check!(process.heap.scan(frame.peek(bytes), frame.peek(from), frame.peek(flags)));
                put_after!(to, found, bytes, flags);
            }
            ArrayLength(to, array) => put!(to, Value::int(check!(process.heap.array_length(frame.peek(array))) as i64)),
            ArrayGet(to, array, index) => read_element!(to, array, index),
            ArraySet(to, array, index, element) => write_element!(to, array, index, element),
            ArrayPush(to, array, element) => {
                let (array, element) = (take!(array), take!(element));
                put!(to, check!(process.heap.push(array, element)));
            }

            ArrayPop(to, array, index) => {
                let (array, index) = (take!(array), frame.peek(index).bits as usize);
                put!(to, check!(process.heap.pop(array, index)));
            }
            TableFind(to, table, key) => {
                let position = check!(process.heap.find_key(frame.peek(table), frame.peek(key)));
                frame.finish(table, &mut process.heap);
                frame.finish(key, &mut process.heap);
                put!(to, Value::int(position));
            }
            TableValue(to, table, key, position) => {
                let value = check!(process.heap.table_value(frame.peek(table), frame.peek(key), frame.peek(position)));
                process.heap.share(value);
                frame.finish(table, &mut process.heap);
                frame.finish(key, &mut process.heap);
                put!(to, value);
            }
            TablePut(to, table, key, position, value) => {
                let (table, key, position, value) = (take!(table), take!(key), frame.peek(position), take!(value));
                put!(to, check!(process.heap.with_value(table, key, position, value)));
            }
            TableRemove(to, table, key, position) => {
                let (table, key, position) = (take!(table), take!(key), frame.peek(position));
                put!(to, check!(process.heap.change_table(table, key, position, None)));
            }
            Vacate(collection, position) => check!(process.heap.vacate(frame.peek(collection), frame.peek(position))),

            MoveAndCall(to, from, window, function, _) => {
                put!(to, take!(from));
                descend!(window);
                call!(function);
            }
            MovesAndCall(a, a_from, b, b_from, window, function, _) => {
                put!(a, take!(a_from));
                put!(b, take!(b_from));
                descend!(window);
                call!(function);
            }
            AddAndCall(to, left, right, window, function, _) => {
                integer!(to, left, right, Add);
                descend!(window);
                call!(function);
            }
            AddAndReturn(to, left, right) => {
                match small_pair(&frame, left, right).and_then(|(a, b)| a.checked_add(b)) {
                    Some(sum) => return_value!(Value::int(sum)),
                    None => {
                        cold_path();
                        integer!(to, left, right, Add);
                        return_value!(frame.remove(to));
                    }
                }
            }
            MovesAndLoop(a, a_from, b, b_from, top) => {
                put!(a, take!(a_from));
                put!(b, take!(b_from));
                restart!(top.0);
            }
            SumAndLoop(to, left, right, top) => {
                integer!(to, left, right, Add);
                loop_counting!(top.0);
            }
            FieldAndLoop(to, record, index, top) => {
                read_field!(to, record, index);
                restart!(top.0);
            }
            JumpIfPastEnd(index, array, to) => {
                let length = check!(process.heap.array_length(frame.peek(array)));
                jump_if!(compare!(index, >=, Value::int(length as i64)), to);
            }
            JumpUnlessIndex(index, array, to) => jump_if!(!is_index!(index, array), to),
            RemainderAndJumpUnlessZero(to, left, exponent, other) => {
                remainder_by_power!(to, left, exponent);
                jump_if!(!frame.at(to.0).is_zero(), other);
            }
            StrCompareAndJumpUnlessLess(to, left, right, other) => {
                jump_if!(compare_texts!(to, left, right).is_ge(), other)
            }
            DoubleMultiplyAndAdd(to, left, right, addend, site) => {
                put_finite!(to, double!(left) * double!(right) + double!(addend), site);
            }
            DoubleAddField(to, left, record, index, site) => {
                put_finite!(to, double!(left) + field!(record, index).as_double(), site);
            }
            DoubleSubtractField(to, left, record, index, site) => {
                put_finite!(to, double!(left) - field!(record, index).as_double(), site);
            }
            DoubleMultiplyField(to, left, record, index, site) => {
                put_finite!(to, double!(left) * field!(record, index).as_double(), site);
            }
            ArrayGetOrJump(to, array, index, outside) => match is_index!(index, array) {
                true => read_element!(to, array, index),
                false => go_to!(outside.0),
            },
            ArraySetOrJump(to, array, index, element, outside) => match is_index!(index, array) {
                true => write_element!(to, array, index, element),
                false => go_to!(outside.0),
            },
            AddMoveAndLoop(sum, left, right, to, from, top) => {
                integer!(sum, left, right, Add);
                put!(to, take!(from));
                loop_counting!(top.0);
            }
            DoubleSubtractAndAdd(to, left, right, addend, site) => {
                put_finite!(to, double!(left) - double!(right) + double!(addend), site);
            }
            Descend(to, tree, key, fields) => {
                let [fields @ .., _] = fields.0.to_le_bytes();
                let subtree = process.heap.descend(frame.peek(tree), frame.peek(key), fields);
                process.heap.share(subtree);
                frame.finish(tree, &mut process.heap);
                put!(to, subtree);
            }
            Detach(to, tree, key, fields) => {
                let ([fields @ .., _], tree) = (fields.0.to_le_bytes(), take!(tree));
                put!(to, process.heap.detach(tree, frame.peek(key), fields));
            }
            Graft(to, gap, subtree) => {
                let (gap, subtree) = (take!(gap), take!(subtree));
                put!(to, check!(process.heap.graft(gap, subtree)));
            }
        }
    };
    process.next = code.len() - rest.len() - usize::from(stop == Stop::Blocked);
    *fuel_left = fuel;
    stop
}

#[inline(always)]
fn small_pair<S: Span + ?Sized>(frame: &Frame<S>, left: impl Operand, right: impl Operand) -> Option<(i64, i64)> {
    frame.peek(left).as_int().zip(frame.peek(right).as_int())
}

/// Biases a number, so that shifting it right rounds toward zero.
#[inline(always)]
fn toward_zero(number: i64, shift: u32) -> i64 {
    number + ((number >> 63) & ((1 << shift) - 1))
}

#[inline(never)]
fn calculate(
    mut frame: Frame<Wide>,
    heap: &mut Heap,
    operation: Operation,
    to: Target,
    left: impl Operand,
    right: impl Operand,
) -> Result<(), Stop> {
    let (left, right) = (frame.take(left, heap), frame.take(right, heap));
    let result = heap.calculate(operation, left, right)?;
    frame.put(to, result, heap);
    Ok(())
}

#[inline(never)]
fn compare(mut frame: Frame<Wide>, heap: &mut Heap, left: impl Operand, right: impl Operand) -> Result<Ordering, Stop> {
    let (left, right) = (frame.take(left, heap), frame.take(right, heap));
    heap.compare_integers(left, right)
}

/// Takes a closure, and puts its captures in front of the arguments.
#[inline(always)]
fn insert_captures<S: Span + ?Sized>(frame: &mut Frame<S>, heap: &mut Heap, closure: Value, arguments: u32) {
    let register = |index: usize| Target((index * WORDS) as u32);
    let captures = closure.field_count();
    if captures > 0 {
        for index in (0..arguments as usize).rev() {
            let argument = frame.remove(register(index));
            frame.put(register(captures + index), argument, heap);
        }
        for index in 0..captures {
            let capture = heap.share(heap.field(closure, index).unwrap_or_default());
            frame.put(register(index), capture, heap);
        }
        heap.release(closure);
    }
}
