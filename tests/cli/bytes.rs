//! Holds `Bytes`, `Hash`, `Uuid` and `Path` against the JDK on seeded inputs, whole and mangled.

use crate::cli::host_code::tool;
use crate::*;
use fastrand::Rng;
use std::fmt::Write;

const HEX_DIGITS: &str = "0123456789abcdefABCDEF";
const BASE64_DIGITS: &str = "ABQgwz0189";
/// What a mangled text gains.
const STRAYS: &str = "=+/-_ \n\0gGAa0ñ🧸";
/// The bytes at which UTF-8 changes its rules.
const EDGES: [u8; 14] = [0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xe0, 0xed, 0xf0, 0xf4];

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |text, byte| text + &format!("{byte:02x}"))
}

fn noise(length: usize, rng: &mut Rng) -> Vec<u8> {
    (0..length).map(|_| rng.u8(..)).collect()
}

pub fn drawn(alphabet: &str, length: usize, rng: &mut Rng) -> String {
    let alphabet: Vec<char> = alphabet.chars().collect();
    (0..length).filter_map(|_| rng.choice(&alphabet)).collect()
}

/// Each edit cuts up to `longest_cut` characters, and may put one of `strays` in their place.
pub fn edited(text: &str, edits: usize, longest_cut: usize, strays: &str, rng: &mut Rng) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..edits {
        let start = rng.usize(..=characters.len());
        let end = characters.len().min(start + rng.usize(..=longest_cut));
        characters.splice(start..end, drawn(strays, rng.usize(..2), rng).chars());
    }
    String::from_iter(characters)
}

/// Half of the texts stay whole. The others lose, gain or change a character or two.
fn mangled(text: &str, rng: &mut Rng) -> Vec<u8> {
    edited(text, rng.usize(..4).saturating_sub(1), 1, STRAYS, rng).into_bytes()
}

/// Every length up to two blocks of a hash comes once, so every case of padding does.
fn questions() -> String {
    let (rng, mut lines) = (&mut Rng::with_seed(4648), String::new());
    for length in (0..=130).chain([1023, 1024, 1025]) {
        let mut ask = |question, a: &[u8], b: &[u8]| _ = writeln!(lines, "{question} {} {}", hex(a), hex(b));
        let (data, short) = (noise(length, rng), length % 24);
        for question in ["MD5", "SHA-1", "SHA-256", "crc32", "to_int"] {
            ask(question, &data, &[]);
        }
        ask("hmac", &data, &noise(rng.usize(..80), rng));
        ask("named", &noise(16, rng), drawn(STRAYS, short, rng).as_bytes());
        ask("from_hex", &mangled(&drawn(HEX_DIGITS, 2 * short, rng), rng), &[]);
        let groups = [8, 4, 4, 4, 12].map(|digits| drawn(HEX_DIGITS, digits, rng));
        ask("uuid", &mangled(&groups.join("-"), rng), &[]);
        for options in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            let digits = drawn(&format!("{BASE64_DIGITS}{}", if options[0] == 1 { "-_" } else { "+/" }), short, rng);
            let padding = "=".repeat(usize::from(options[1]) * (short.next_multiple_of(4) - short));
            ask("from_base64", &mangled(&(digits + &padding), rng), &options);
            let mut text = drawn("aaañ€🧸", short, rng).into_bytes();
            text.extend((0..rng.usize(..5)).filter_map(|_| rng.choice(EDGES)));
            ask("text_length", &text, &[]);
        }
        ask("to_base64", &data, &[rng.u8(..2), rng.u8(..2)]);
        let (whole, part) = (drawn("aañ", short + 1, rng), drawn("aañ", rng.usize(..4), rng));
        ask("index_of", whole.as_bytes(), part.as_bytes());
        let (shared, ending) = (&data[..length.saturating_sub(rng.usize(..2))], noise(rng.usize(..2), rng));
        ask("compare", &data, &[shared, &ending].concat());
        ask("normalize", drawn("a..//", short, rng).as_bytes(), &[]);
    }
    lines
}

#[test]
fn every_target_answers_as_the_jdk_does() {
    let folder = Folder::with(include_str!("bytes.ted"));
    folder.write("BytesReference.java", include_str!("../host/BytesReference.java"));
    let questions = questions();
    let path = folder.write("questions", &questions);
    let answers = |command: &mut Command| {
        let ended = command.stdin(fs::File::open(&path).expect("it was written")).finish();
        assert_eq!((ended.status, &*ended.errors), (Some(0), ""), "{command:?}");
        ended.output
    };
    tool(&folder, "javac BytesReference.java").assert_says(0, "");
    let wanted = answers(folder.command("java").args(["-cp", ".", "BytesReference"]));
    for parser in ["from_hex", "from_base64", "uuid"] {
        let answers = questions.lines().zip(wanted.lines()).filter(|(question, _)| question.starts_with(parser));
        let (refused, read): (Vec<_>, Vec<_>) = answers.partition(|(_, answer)| *answer == "none");
        assert!(refused.len() > 20 && read.len() > 20, "{parser} is not tried both ways");
    }

    let mut without_crypto = folder.run("beam");
    without_crypto.env("ERL_AFLAGS", "-eval code:del_path(crypto)").arg("without-crypto");
    for mut run in TARGETS.map(|target| folder.run(target)).into_iter().chain([without_crypto]) {
        let got = answers(&mut run);
        let mut compared = questions.lines().zip(got.lines().zip(wanted.lines()));
        assert_eq!(compared.find(|(_, (got, wanted))| got != wanted), None, "{run:?}");
        assert_eq!(got.lines().count(), questions.lines().count(), "{run:?}");
    }
}

const LIBRARY: &str = "import Hash; import Uuid;
    Class Packet as let body: Bytes in endclass
    fun digest(data: Bytes) Bytes: Hash.sha1(data.drop(1)).slice(1, 3) endfun
    fun same(data: Bytes, change: fun(Bytes) void) Bytes: change(data); data endfun
    fun pack(data: Bytes) Packet: Packet(data.drop(data.index_of('a'.to_bytes()).unwrap_or(0))) endfun
    fun fresh() Uuid: Uuid.random() endfun
    fun version(id: Uuid) int: id.version() endfun";

/// SHA-1 of `abc` starts with a9 99 3e.
#[test]
fn bytes_cross_to_java_as_an_array_of_its_own() {
    let folder = Folder::with(LIBRARY);
    folder.ted("build --lib -t jvm -o . --module wire main.ted").finish().assert_says(0, "built");
    let client = r#"class Client { public static void main(String[] arguments) {
        byte[] data = "-abc".getBytes();
        System.out.println(java.util.HexFormat.of().formatHex(Wire.digest(data)));
        System.out.println(new String(Wire.same(data, given -> { given[1] = '!'; data[0] = '?'; })));
        Wire.Packet packet = Wire.pack(data);
        packet.body()[0] = 0;
        Wire.Packet equal = new Wire.Packet("abc".getBytes());
        System.out.println(packet.equals(equal) && packet.hashCode() == equal.hashCode());
        System.out.println(Wire.version(Wire.fresh()));
        try { Wire.version(new Wire.Uuid._Uuid(data)); } catch (IllegalArgumentException refused) {
            System.out.println(refused.getMessage());
        }
    } }"#;
    folder.write("Client.java", client);
    let expected = "993e\n-abc\ntrue\n4\nid: a UUID has 16 bytes\n";
    assert_eq!(tool(&folder, "java -cp wire.jar Client.java"), ended(0, expected, ""));
}

#[test]
fn bytes_cross_to_erlang_as_a_binary() {
    let folder = Folder::with(LIBRARY);
    folder.ted("build --lib -t beam -o . --module wire main.ted").finish().assert_says(0, "built");
    let client = "<<16#99, 16#3e>> = wire:digest(<<255, \"abc\">>), #{body := <<\"ab\">>} = wire:pack(<<0, \"ab\">>),
        4 = wire:version(wire:fresh()), {'EXIT', {{badarg, data}, _}} = catch wire:digest(<<1:3>>),
        io:put_chars(\"all hold\"), halt().";
    let run = folder.command("erl").args(["-noshell", "-pa", "ebin", "-eval", client]).finish();
    assert_eq!(run, ended(0, "all hold", ""));
}

#[test]
fn an_extern_takes_and_gives_bytes() {
    let folder = Folder::with(
        "extern fun same(data: Bytes) Bytes: jvm 'acme.Same.copy' beam 'binary:copy' endfun
        print(same(Bytes.from([1, 255, 3]).drop(1)))",
    );
    folder.write("Same.java", "package acme; public class Same { public static byte[] copy(byte[] a) { return a; } }");
    tool(&folder, "javac -d classes Same.java").assert_says(0, "");
    for options in ["-t jvm --classpath classes", "-t beam"] {
        assert_eq!(folder.ted(&format!("run {options} main.ted")).finish(), ended(0, "Bytes[ff 03]\n", ""));
    }
}

#[test]
fn a_program_carries_only_the_runtime_that_it_uses() {
    let parts = [
        ("jvm", "jar", ["Concatenation.class", "Hashes.class"]),
        ("beam", "escript", ["ted_hash.beam", "ted_sha.beam"]),
    ];
    for (source, is_carried) in [("print('hello')", false), ("import Hash; print(Hash.sha1(Bytes.empty))", true)] {
        let folder = Folder::with(source);
        for (target, extension, names) in parts {
            folder.ted(&format!("build -t {target} -o . main.ted")).finish().assert_says(0, "built");
            let archive = fs::read(folder.path(&format!("main.{extension}"))).expect("it was built");
            let archive = String::from_utf8_lossy(&archive);
            assert_eq!(names.map(|name| archive.contains(name)), [is_carried; 2], "{target}: {source}");
        }
    }
}
