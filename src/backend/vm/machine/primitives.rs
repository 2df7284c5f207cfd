//! The primitives that have no instruction of their own. Those that may wait are in [`super::blocking`].

use super::blocking::Blocking;
use super::deadline::Deadline;
use super::heap::Heap;
use super::net::Wanted;
use super::process::Process;
use super::run::Run;
use super::stack::{Frame, Wide};
use super::value::{Stop, Value};
use super::{files, report};
use crate::backend::vm::bytecode::{Source, Target};
use crate::ir::Primitive;
use md5::Md5;
use num_bigint::BigInt;
use num_traits::FromPrimitive;
use sha1::Sha1;
use sha2::{Digest, Sha256};

/// The most that any primitive has.
const ARGUMENTS: usize = 4;

/// The arguments stay in their registers until the primitive is done, so one that blocks can be run again.
#[inline(never)]
pub fn apply(
    process: &mut Process,
    mut frame: Frame<Wide>,
    run: &Run,
    primitive: Primitive,
    to: Target,
    sources: &[u32],
) -> Result<(), Stop> {
    let mut arguments = [Value::ZERO; ARGUMENTS];
    for (argument, source) in arguments.iter_mut().zip(sources) {
        *argument = frame.peek(Source(*source));
    }
    let result = evaluate(process, &frame, run, primitive, arguments)?;
    sources.iter().for_each(|source| frame.finish(Source(*source), &mut process.heap));
    frame.put(to, result, &mut process.heap);
    Ok(())
}

#[inline(always)]
fn evaluate(
    process: &mut Process,
    frame: &Frame<Wide>,
    run: &Run,
    primitive: Primitive,
    [a, b, c, d]: [Value; ARGUMENTS],
) -> Result<Value, Stop> {
    use Primitive::*;
    let heap = &mut process.heap;
    let done = |()| Value::ZERO;
    match primitive {
        IntBitLength => {
            let small = a.as_int().map(|small| Ok(u64::from(64 - small.leading_zeros())));
            Ok(Value::int(small.unwrap_or_else(|| Ok(heap.integer(a)?.bits()))? as i64))
        }
        IntToStr => heap.print_integer(a),
        SplitMixStep => Ok(heap.new_word(heap.low_word(a)?.wrapping_add(0x9e37_79b9_7f4a_7c15))),
        SplitMixOutput => {
            let dropped = u64::BITS.saturating_sub(b.as_number()?);
            Ok(heap.new_word(split_mix(heap.low_word(a)?).unbounded_shr(dropped)))
        }

        DoubleRemainder => Ok(Value::double(a.as_double() % b.as_double())),
        DoubleTruncate if a.as_double().abs() < i64::MAX as f64 => Ok(Value::int(a.as_double() as i64)),
        DoubleTruncate => Ok(heap.new_integer(BigInt::from_f64(a.as_double()).ok_or(Stop::Damaged)?)),
        DoubleHighWord => Ok(Value::int((a.bits >> 32) as i64)),
        DoubleLowWord => Ok(Value::int((a.bits & 0xffff_ffff) as i64)),
        DoubleFromWords => Ok(Value::double(f64::from_bits(a.bits << 32 | b.bits))),

        SearchIsCheap => Ok(Value::bool(false)),
        StrJoin => heap.join(a, b),
        StrPrefix => Ok(Value::int(heap.text_prefix(a)?)),
        StrLength => Ok(Value::int(heap.text_length(a)? as i64)),
        StrSlice => heap.slice(a, b.as_number()?, c.as_number()?),
        StrFind => heap.find_text(a, b).map(Value::found),
        StrSplit => heap.split(a, b),
        StrToCodes => heap.characters(a, Ok),
        StrToChars => heap.characters(a, Value::character),
        StrRepeat => heap.repeat(a, b.as_number()?),
        StrFromCodes => {
            let characters = heap.elements(a).map(|code| char::from_u32(code.as_number()?).ok_or(Stop::Damaged));
            heap.new_text(characters.collect::<Result<String, _>>()?)
        }
        StrToInt => heap.read_number(a, 0..heap.bytes(a)?.len()),

        StrToBytes => Ok(heap.share(a)),
        BytesToStr => heap.cut_text(a, b.as_number()?..c.as_number()?),
        BytesCharacters => heap.count_characters(a, b.as_number()?..c.as_number()?),
        BytesToInt => heap.read_number(a, b.as_number()?..c.as_number()?),
        BytesWellFormed => {
            let bytes = heap.bytes(a)?;
            Ok(Value::int(str::from_utf8(&bytes).map_or_else(|fault| fault.valid_up_to(), str::len) as i64))
        }
        BytesFromList => heap.new_bytes(heap.elements(a).map(Value::as_number).collect::<Result<_, _>>()?),
        BytesSlice => heap.slice_bytes(a, b.as_number()?..c.as_number()?),
        BytesConcat => {
            let (left, right) = (heap.share(a), heap.share(b));
            heap.concatenate(left, right)
        }
        BytesJoin => heap.join(a, Value::from_packed(0, 0)),
        BytesEqual => Ok(Value::bool(*heap.bytes(a)? == *heap.bytes(b)?)),
        BytesCompare => Ok(Value::int(heap.bytes(a)?.cmp(&heap.bytes(b)?) as i64)),
        BytesHasAt => heap.has_at(a, b, c),
        BytesFind => heap.find_from(a, b, c).map(Value::found),
        BytesScan => heap.scan(a, b, c),
        BytesToDigits => heap.spell_digits(a, b.as_number()?, c),
        BytesFromDigits => heap.read_digits(a, b.as_number()?, c),

        HashMd5 => digest::<Md5>(heap, a),
        HashSha1 => digest::<Sha1>(heap, a),
        HashSha256 => digest::<Sha256>(heap, a),
        HashCrc32 => Ok(Value::int(crc32fast::hash(&heap.bytes(a)?).into())),

        ListRange => heap.range(a, b),

        ArrayMake => heap.make_array(a.as_number()?, b),
        ArrayFromList => {
            let elements: Vec<Value> = heap.elements(a).collect();
            heap.make_room(size_of_val(&elements[..]))?;
            elements.iter().for_each(|element| _ = heap.share(*element));
            Ok(heap.new_array(elements))
        }

        TableSize => heap.table_size(a),
        TableKeys => heap.table_keys(a),
        TableSortedKeys => heap.sorted_keys(a),

        CellNew => {
            heap.share(a);
            Ok(heap.record(0, &[a]))
        }
        CellGet => Ok(heap.share(heap.field(a, 0)?)),
        CellSet => {
            heap.share(b);
            heap.set_cell(a, b).map(done)
        }
        CellSame => Ok(Value::bool(a == b)),

        Write => run.console.write(heap.text(a)?.bytes(), b"").map(done),
        WriteLine => run.console.write(heap.text(a)?.bytes(), b"\n").map(done),
        WriteErrorLine => run.console.write_error(&heap.text(a)?).map(done),
        Debug => run.console.write_error(&(heap.string(a)? + &report::state(&run.image, process, frame))).map(done),
        ReadLine => Blocking { process, run }.read_line(),
        Arguments => heap.list_of_texts(run.arguments.iter().cloned()),
        Exit => Err(Stop::Exit(a.as_number()?)),
        EnvGet => {
            let value = std::env::var_os(&*heap.text(a)?);
            heap.list_of_texts(value.map(|it| it.to_string_lossy().into_owned()))
        }
        TimeNow => Ok(Value::int(std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_millis() as i64))),
        TimeMonotonic => Ok(Value::int(run.started.elapsed().as_nanos() as i64)),
        RandomBytes => Blocking { process, run }.answer(files::random(a.as_number()?), b),

        FileReadText => Blocking { process, run }.on_file(a, b, |_| Ok(files::read_text)),
        FileReadBytes => Blocking { process, run }.on_file(a, b, |_| Ok(files::read_byte_list)),
        FileWriteText => {
            Blocking { process, run }.on_file(a, d, |heap| Ok(files::writer(heap.string(b)?.into(), !c.is_zero())))
        }
        FileWriteBytes => Blocking { process, run }.on_file(a, c, |heap| {
            Ok(files::writer(heap.elements(b).map(Value::as_number).collect::<Result<_, _>>()?, false))
        }),
        FileExists => Ok(Value::bool(std::path::Path::new(&*heap.text(a)?).exists())),
        FolderList => Blocking { process, run }.on_file(a, b, |_| Ok(files::list)),
        FileReadData => Blocking { process, run }.on_file(a, b, |_| Ok(files::read_bytes)),
        FileWriteData => {
            Blocking { process, run }.on_file(a, d, |heap| Ok(files::writer(heap.bytes(b)?.to_vec(), !c.is_zero())))
        }
        FileCreate => {
            Blocking { process, run }.on_file(a, d, |heap| Ok(files::creator(heap.bytes(b)?.to_vec(), heap.string(c)?)))
        }
        FileOpen => Blocking { process, run }.on_file(a, b, |_| Ok(files::open)),
        FileReadNext => Blocking { process, run }.read_next(a, b),
        FileClose => heap.close_file(a).map(done),
        FileKind => Blocking { process, run }.on_file(a, c, |_| Ok(move |path: &str| files::kind(path, !b.is_zero()))),
        FileSize => Blocking { process, run }.on_file(a, b, |_| Ok(files::size)),
        FileReadLink => Blocking { process, run }.on_file(a, b, |_| Ok(files::read_link)),
        FileRemove => Blocking { process, run }.on_file(a, b, |_| Ok(files::remove)),
        FileRename => Blocking { process, run }.on_file(a, c, |heap| Ok(files::mover(heap.string(b)?))),
        FolderMake => Blocking { process, run }.on_file(a, b, |_| Ok(files::make_folder)),
        FolderRemove => Blocking { process, run }.on_file(a, b, |_| Ok(files::remove_folder)),
        FolderNames => Blocking { process, run }.on_file(a, b, |_| Ok(files::names)),
        Shell => Blocking { process, run }.on_file(a, b, |_| Ok(files::shell)),

        MailboxNew => Ok(Blocking { process, run }.new_mailbox()),
        MailboxCompare => Ok(Value::int(heap.mailbox(a)?.number.cmp(&heap.mailbox(b)?.number) as i64)),
        Spawn => Blocking { process, run }.spawn(a, !b.is_zero(), c),
        Send => {
            run.scheduler.send(heap.mailbox(a)?, heap.new_message(b));
            Ok(Value::ZERO)
        }
        Receive => Blocking { process, run }.receive(a, b),
        ReceiveWithin => Blocking { process, run }.receive_within(a, b.as_number()?, c),
        Sleep => Blocking { process, run }.sleep(a.as_number()?),
        Watch => Blocking { process, run }.watch(a),

        NetListen => Blocking { process, run }.listen(a, b.as_number()?, c),
        NetConnect => Blocking { process, run }.connect(a, b.as_number()?, Deadline::NEVER, c),
        NetConnectWithin => Blocking { process, run }.connect(a, b.as_number()?, Deadline::after(c.as_number()?), d),
        NetAccept => Blocking { process, run }.accept(a, Deadline::NEVER, b),
        NetAcceptWithin => Blocking { process, run }.accept(a, Deadline::after(b.as_number()?), c),
        NetPort => Blocking { process, run }.answer(run.sockets.port(a), b),
        NetReadLine => Blocking { process, run }.read_socket(a, Wanted::Line(b.as_number()?), Deadline::NEVER, c),
        NetReadLineWithin | NetReadData | NetReadExactly => {
            let wanted = match primitive {
                NetReadData => Wanted::UpTo,
                NetReadExactly => Wanted::Exactly,
                _ => Wanted::Line,
            };
            Blocking { process, run }.read_socket(a, wanted(b.as_number()?), Deadline::after(c.as_number()?), d)
        }
        NetWrite => Blocking { process, run }.write_socket(a, c, |heap| Ok(heap.text(b)?.bytes().to_vec())),
        NetWriteData => Blocking { process, run }.write_socket(a, c, |heap| Ok(heap.bytes(b)?.to_vec())),
        NetClose => Blocking { process, run }.answer(run.sockets.close(a), b),

        // The compiler turns these into instructions, or refuses them.
        BoolNot | BoolEqual | IntAdd | IntSubtract | IntMultiply | IntQuotient | IntRemainder | IntEqual | IntLess
        | IntLessOrEqual | IntAnd | IntOr | IntXor | IntShiftLeft | IntShiftRight | IntToDouble | DoubleAdd
        | DoubleSubtract | DoubleMultiply | DoubleDivide | DoubleNegate | DoubleSqrt | DoubleEqual | DoubleLess
        | DoubleLessOrEqual | StrConcat | StrEqual | StrCompare | ListCons | ListIsEmpty | ListHead | ListTail
        | StrCode | StrCodeAt | StrFromCode | CodeSize | BuilderOpen | BuilderAppend | BuilderAppendCode
        | BuilderClose | StrAppendCode | StrConcatThree | StrConcatFour | BytesCodeAt | BytesPieceEnd | BytesLength
        | BytesAt | ArrayLength | ArrayGet | ArraySet | ArrayPush | ArrayPop | TableEmpty | TableFind | TableValue
        | TablePut | TableRemove | Attempt | SpawnOn | HostWrap | HostUnwrap | HostFind | HostApply | HostExport
        | HostReject => Err(Stop::Damaged),
    }
}

fn digest<Algorithm: Digest>(heap: &mut Heap, bytes: Value) -> Result<Value, Stop> {
    heap.new_bytes(Algorithm::digest(&*heap.bytes(bytes)?).to_vec())
}

fn split_mix(state: u64) -> u64 {
    let word = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}
