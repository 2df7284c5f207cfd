//! What `Regex` knows of Unicode, from the tables of `regex-syntax`.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use std::sync::LazyLock;

/// The general categories and the scripts, as RE2 spells them.
const NAMES: &str = "\
    Any C Cc Cf Co L Ll Lm Lo Lt Lu M Mc Me Mn N Nd Nl No P Pc Pd Pe Pf Pi Po Ps S Sc Sk Sm So Z Zl Zp Zs \
    Adlam Ahom Anatolian_Hieroglyphs Arabic Armenian Avestan Balinese Bamum Bassa_Vah Batak Bengali Bhaiksuki \
    Bopomofo Brahmi Braille Buginese Buhid Canadian_Aboriginal Carian Caucasian_Albanian Chakma Cham Cherokee \
    Chorasmian Common Coptic Cuneiform Cypriot Cypro_Minoan Cyrillic Deseret Devanagari Dives_Akuru Dogra Duployan \
    Egyptian_Hieroglyphs Elbasan Elymaic Ethiopic Garay Georgian Glagolitic Gothic Grantha Greek Gujarati \
    Gunjala_Gondi Gurmukhi Gurung_Khema Han Hangul Hanifi_Rohingya Hanunoo Hatran Hebrew Hiragana Imperial_Aramaic \
    Inherited Inscriptional_Pahlavi Inscriptional_Parthian Javanese Kaithi Kannada Katakana Kawi Kayah_Li Kharoshthi \
    Khitan_Small_Script Khmer Khojki Khudawadi Kirat_Rai Lao Latin Lepcha Limbu Linear_A Linear_B Lisu Lycian Lydian \
    Mahajani Makasar Malayalam Mandaic Manichaean Marchen Masaram_Gondi Medefaidrin Meetei_Mayek Mende_Kikakui \
    Meroitic_Cursive Meroitic_Hieroglyphs Miao Modi Mongolian Mro Multani Myanmar Nabataean Nag_Mundari Nandinagari \
    New_Tai_Lue Newa Nko Nushu Nyiakeng_Puachue_Hmong Ogham Ol_Chiki Ol_Onal Old_Hungarian Old_Italic \
    Old_North_Arabian Old_Permic Old_Persian Old_Sogdian Old_South_Arabian Old_Turkic Old_Uyghur Oriya Osage Osmanya \
    Pahawh_Hmong Palmyrene Pau_Cin_Hau Phags_Pa Phoenician Psalter_Pahlavi Rejang Runic Samaritan Saurashtra Sharada \
    Shavian Siddham SignWriting Sinhala Sogdian Sora_Sompeng Soyombo Sundanese Sunuwar Syloti_Nagri Syriac Tagalog \
    Tagbanwa Tai_Le Tai_Tham Tai_Viet Takri Tamil Tangsa Tangut Telugu Thaana Thai Tibetan Tifinagh Tirhuta Todhri \
    Toto Tulu_Tigalari Ugaritic Vai Vithkuqi Wancho Warang_Citi Yezidi Yi Zanabazar_Square \
";

pub fn is_class(name: &str) -> bool {
    NAMES.split_whitespace().any(|known| known == name)
}

/// `name=start,stop,start,stop…` for each class, with blanks between the classes.
pub static CLASSES: LazyLock<String> = LazyLock::new(|| {
    let row = |name| {
        let edges = ranges(name).into_iter().map(|it| (u32::from(it.start()), u32::from(it.end()) + 1));
        format!("{name}={}", listed(edges))
    };
    NAMES.split_whitespace().map(row).collect::<Vec<_>>().join(" ")
});

/// `character,other,character,other…`: in order, each character with each that simple case folding makes its equal.
pub static CASE_PAIRS: LazyLock<String> = LazyLock::new(|| {
    let characters = |ranges: Vec<ClassUnicodeRange>| ranges.into_iter().flat_map(|it| it.start()..=it.end());
    listed(characters(ranges("Cased")).flat_map(|character| {
        let mut cases = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
        cases.case_fold_simple();
        let others = characters(cases.ranges().to_vec()).filter(move |&other| other != character);
        others.map(move |other| (character.into(), other.into()))
    }))
});

fn ranges(name: &str) -> Vec<ClassUnicodeRange> {
    match regex_syntax::parse(&format!(r"\p{{{name}}}")).expect("the crate has this class").into_kind() {
        HirKind::Class(Class::Unicode(class)) => class.ranges().to_vec(),
        HirKind::Literal(only) => {
            String::from_utf8_lossy(&only.0).chars().map(|it| ClassUnicodeRange::new(it, it)).collect()
        }
        _ => unreachable!("a class has one character, or several"),
    }
}

fn listed(pairs: impl Iterator<Item = (u32, u32)>) -> String {
    pairs.map(|(first, second)| format!("{first},{second}")).collect::<Vec<_>>().join(",")
}
