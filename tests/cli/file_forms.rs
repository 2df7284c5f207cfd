//! A file gives the same result however it was saved.

use crate::Folder;

const PROGRAM: &str = "// Señal\nfun año(días: int):\n    días / 365\nendfun\nprint(\"${año(730)} años\n€\")\n";
const OUTPUT: &str = "2 años\n€\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_output() {
    let forms: [(&str, Vec<u8>); 12] = [
        ("plain.ted", PROGRAM.into()),
        ("bom.ted", format!("\u{FEFF}{PROGRAM}").into()),
        ("little.ted", utf16(&PROGRAM.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("big.ted", utf16(PROGRAM, u16::to_be_bytes)),
        ("windows.ted", encoding_rs::WINDOWS_1252.encode(PROGRAM).0.into()),
        ("cr.ted", PROGRAM.replace('\n', "\r").into()),
        ("tabs.ted", PROGRAM.replace("    ", "\t").into()),
        ("nbsp.ted", PROGRAM.replace("    ", "\u{A0}\u{A0}").replace("fun ", "fun\u{A0}").into()),
        ("unended.ted", PROGRAM.trim_end().into()),
        ("decomposed.ted", PROGRAM.replace("fun año", "fun an\u{303}o").into()),
        ("LOUD.TED", PROGRAM.into()),
        ("mis cosas/canción nº 1.ted", PROGRAM.into()),
    ];
    let folder = Folder::with("");
    for (name, bytes) in forms {
        let run = folder.ted("run").arg(folder.write(name, bytes)).output().expect("ted starts");
        assert_eq!(
            (String::from_utf8_lossy(&run.stdout), String::from_utf8_lossy(&run.stderr)),
            (OUTPUT.into(), "".into()),
            "{name}"
        );
    }
}

#[test]
fn an_empty_file_is_an_empty_program() {
    let run = Folder::with("").ted("run main.ted").output().expect("ted starts");
    assert!(run.status.success() && run.stdout.is_empty() && run.stderr.is_empty());
}

#[test]
fn what_is_not_a_program_gets_one_line() {
    let folder = Folder::with("");
    folder.write("picture.ted", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
    folder.write("folder.ted/inner.ted", "");
    folder.write("notes.txt", "print(1)");
    for (name, why) in
        [("picture.ted", "binary"), ("folder.ted", "folder"), ("absent.ted", "no such file"), ("notes.txt", "`.ted`")]
    {
        let run = folder.ted("run").arg(name).output().expect("ted starts");
        let said = String::from_utf8_lossy(&run.stderr);
        assert!(
            run.status.code() == Some(2) && said.trim_end().lines().count() == 1 && said.contains(why),
            "{name}: {said}"
        );
    }
}

#[test]
fn imports_are_found_beside_the_file_then_by_option_then_in_the_project() {
    let folder = Folder::with("");
    folder.write("ted.toml", "");
    folder.write(
        "app/main.ted",
        "import A; import B; import C; import Math; print([A.place, B.place, C.place, str(Math.gcd(4, 6))])",
    );
    for (place, modules) in [("app", &["A", "Math"][..]), ("extra", &["A", "B"]), ("src", &["A", "B", "C"])] {
        modules
            .iter()
            .for_each(|module| _ = folder.write(&format!("{place}/{module}.ted"), format!("const place = '{place}'")));
    }
    let run = folder.ted("run -I extra app/main.ted").output().expect("ted starts");
    assert_eq!(String::from_utf8_lossy(&run.stdout), "['app', 'extra', 'src', '2']\n");
}
