//! Packs modules as an escript that starts on every supported release of OTP.
//!
//! A release need not load what another one compiled. So the first module is assembled here, of instructions that all
//! of them have. On a release other than the builder's, it has `ted_escript.erl` compile the rest again.

use super::host_code::APPLICATIONS;
use super::{FLAGS, chunks};
use crate::driver::{Artifact, Cache, Error, Key, Tool};
use std::io::{Cursor, Write};
use std::path::Path;
use zip::write::SimpleFileOptions;

const BOOT: &str = "ted_boot";

/// Interprets `ted_escript:prepare/2`, given the debug information of that module in `Debug`.
const INTERPRETER: &str = "
    {debug_info_v1, _, {Forms, _}} = binary_to_term(Debug),
    Call = fun Call(Name, Arguments) ->
        [Clauses] = [C || {function, _, N, A, C} <- Forms, N =:= Name, A =:= length(Arguments)],
        {value, Function, _} = erl_eval:expr({'fun', 0, {clauses, Clauses}}, [], {value, Call}),
        apply(Function, Arguments)
    end,";

/// Two lines for the shell and for `escript`, and then an archive. `files` are those of the build folder.
pub fn pack(main: &str, files: &[Artifact], cache: &Cache) -> Result<Vec<u8>, Error> {
    let helper = super::runtime(cache)?.join("ted_escript.beam");
    let helper = std::fs::read(&helper).map_err(Error::io("read", &helper))?;
    let debug =
        chunks::find(&helper, "Dbgi").ok_or_else(|| Error::Other("`erlc` wrote no debug information".into()))?;
    let (applications, modules): (Vec<_>, Vec<_>) = files.iter().partition(|file| file.path.starts_with(APPLICATIONS));

    let release = Tool::Erlc.find(cache)?.version;
    let hash =
        files.iter().fold(Key::new("escript"), |key, file| key.with(&*file.path.to_string_lossy()).with(&file.bytes));
    let script = format!("{INTERPRETER} Call(prepare, [{release}, \"{}\"]).", hash.name());
    let boot = boot_module(main, applications.is_empty().then_some(release), &script, debug);

    let with_mode = |file: &&Artifact| format!("{}/{}", if file.executable { 755 } else { 644 }, file.path.display());
    let inner = zip(applications.iter().map(with_mode).zip(applications.iter().map(|file| &*file.bytes)))?;
    let named =
        modules.iter().map(|file| (file.path.file_name().unwrap_or_default().to_string_lossy().into(), &*file.bytes));
    let ours = [(format!("{BOOT}.beam"), &*boot), ("applications.zip".into(), &inner)];
    let archive = zip(named.chain(ours.into_iter().take(if applications.is_empty() { 1 } else { 2 })))?;
    Ok([format!("#!/usr/bin/env escript\n%%! {FLAGS} -escript main {BOOT}\n").into_bytes(), archive].concat())
}

fn zip<'a>(mut entries: impl Iterator<Item = (String, &'a [u8])>) -> Result<Vec<u8>, Error> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored);
    let written =
        entries.try_for_each(|(name, bytes)| archive.start_file(name, stored).map(|()| archive.write_all(bytes))?);
    written.and_then(|()| Ok(archive.finish()?.into_inner())).map_err(Error::io("pack", Path::new("the escript")))
}

/// The numbers are those of `genop.tab` in OTP's compiler.
#[derive(Clone, Copy)]
enum Opcode {
    Label = 1,
    FuncInfo = 2,
    IntCodeEnd = 3,
    CallExt = 7,
    CallExtLast = 8,
    Allocate = 12,
    IsNeExact = 44,
    Move = 64,
    GetTupleElement = 66,
}

/// A loader refuses a module as too old unless it claims to use opcodes up to this one, which came with OTP 25.
const HIGHEST_OPCODE: usize = 177;

/// Each number is below 16, so that it shares a byte with its tag.
#[derive(Clone, Copy)]
enum Operand {
    Number(u8),
    Atom(u8),
    X(u8),
    Y(u8),
    Label(u8),
    Literal(u8),
}

impl Operand {
    fn bytes(self) -> Vec<u8> {
        match self {
            Self::Number(number) => vec![number << 4],
            Self::Atom(number) => vec![number << 4 | 2],
            Self::X(number) => vec![number << 4 | 3],
            Self::Y(number) => vec![number << 4 | 4],
            Self::Label(number) => vec![number << 4 | 5],
            Self::Literal(number) => vec![0x47, number << 4],
        }
    }
}

/// ```erlang
/// main(Arguments) ->
///     erlang:system_info(otp_release) =/= READY andalso
///         erl_eval:exprs(element(2, erl_parse:parse_exprs(element(2, erl_scan:string(SCRIPT)))), [{'Debug', DEBUG}]),
///     MAIN:main(Arguments).
/// ```
fn boot_module(main: &str, ready: Option<u32>, script: &str, debug: &[u8]) -> Vec<u8> {
    use Opcode::{Allocate, CallExt, CallExtLast, FuncInfo, GetTupleElement, IntCodeEnd, IsNeExact, Move};
    use Operand::{Literal, Number, X, Y};
    let imports = [
        ("erlang", "system_info", 1),
        ("erl_scan", "string", 1),
        ("erl_parse", "parse_exprs", 1),
        ("erl_eval", "exprs", 2),
        (main, "main", 1),
    ];
    let names = imports.iter().flat_map(|&(module, function, _)| [module, function]);
    let atoms: Vec<&str> = [BOOT, "otp_release"].into_iter().chain(names).collect();
    let number = |name: &str| 1 + atoms.iter().position(|atom| *atom == name).expect("it is listed");
    let atom = |name: &str| Operand::Atom(number(name) as u8);
    let instructions: &[(Opcode, &[Operand])] = &[
        (Opcode::Label, &[Number(1)]),
        (FuncInfo, &[atom(BOOT), atom("main"), Number(1)]),
        (Opcode::Label, &[Number(2)]),
        (Allocate, &[Number(1), Number(1)]),
        (Move, &[X(0), Y(0)]),
        (Move, &[atom("otp_release"), X(0)]),
        (CallExt, &[Number(1), Number(0)]),
        (IsNeExact, &[Operand::Label(3), X(0), Literal(0)]),
        (Move, &[Literal(1), X(0)]),
        (CallExt, &[Number(1), Number(1)]),
        (GetTupleElement, &[X(0), Number(1), X(0)]),
        (CallExt, &[Number(1), Number(2)]),
        (GetTupleElement, &[X(0), Number(1), X(0)]),
        (Move, &[Literal(2), X(1)]),
        (CallExt, &[Number(2), Number(3)]),
        (Opcode::Label, &[Number(3)]),
        (Move, &[Y(0), X(0)]),
        (CallExtLast, &[Number(1), Number(4), Number(1)]),
        (IntCodeEnd, &[]),
    ];
    // The length of the header, the instruction set, the highest opcode, the labels and the functions.
    let mut code = words([16, 0, HIGHEST_OPCODE, 4, 1]);
    for &(opcode, operands) in instructions {
        code.push(opcode as u8);
        code.extend(operands.iter().flat_map(|operand| operand.bytes()));
    }
    let atom_table = table(atoms.iter().map(|atom| [&[atom.len() as u8], atom.as_bytes()].concat()));
    let imports =
        table(imports.iter().map(|&(module, function, arity)| words([number(module), number(function), arity])));
    let exports = table([words([number("main"), 1, 2])].into_iter());
    let literals =
        [string(&ready.map_or("none".into(), |release| release.to_string())), string(script), bindings(debug)];
    let literals = table(literals.iter().map(|term| [&chunks::size(term.len() + 1)[..], &[131], term].concat()));
    let literals = [words([literals.len()]), chunks::compressed(&literals)].concat();
    chunks::join(&[
        (b"AtU8", &atom_table),
        (b"Code", &code),
        (b"StrT", &[]),
        (b"ImpT", &imports),
        (b"ExpT", &exports),
        (b"LitT", &literals),
    ])
}

fn words<const N: usize>(numbers: [usize; N]) -> Vec<u8> {
    numbers.map(chunks::size).concat()
}

fn table(rows: impl ExactSizeIterator<Item = Vec<u8>>) -> Vec<u8> {
    chunks::size(rows.len()).into_iter().chain(rows.flatten()).collect()
}

/// In the external term format.
fn string(ascii: &str) -> Vec<u8> {
    [&[107][..], &(ascii.len() as u16).to_be_bytes(), ascii.as_bytes()].concat()
}

/// `[{'Debug', <<…>>}]`, in the external term format.
fn bindings(debug: &[u8]) -> Vec<u8> {
    [&[108, 0, 0, 0, 1, 104, 2, 119, 5][..], b"Debug", &[109], &chunks::size(debug.len()), debug, &[106]].concat()
}
