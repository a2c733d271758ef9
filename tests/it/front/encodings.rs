//! Files as people save them give the answers that clean ones do.

use crate::common::{Scratch, answers, engine};

const TEXT: &str =
    "module m.\n% café €\ntype p string -> int -> o.\np S N :-\n  S = \"é€\",\n  N is size S.\n";
const ANSWER: &str = "N = 5\nS = \"é€\"";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn utf32(text: &str, bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars()
        .map(|c| if c == '€' { 0x80 } else { c as u8 })
        .collect()
}

/// Each way of saving `text`.
fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        ("UTF-8", text.into()),
        ("a byte-order mark", marked.clone().into()),
        ("CRLF", crlf.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("CRLF converted twice", text.replace('\n', "\r\r\n").into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE with no mark", utf16(&crlf, u16::to_le_bytes)),
        ("UTF-16BE with no mark", utf16(text, u16::to_be_bytes)),
        ("UTF-32LE", utf32(&marked, u32::to_le_bytes)),
        ("UTF-32BE", utf32(text, u32::to_be_bytes)),
        ("Windows-1252", windows_1252(&crlf)),
        (
            "UTF-8 with a Latin-1 comment",
            [text.as_bytes(), b"% na\xefve\n"].concat(),
        ),
        ("tabs", text.replace("  ", "\t").into()),
        ("form feeds", text.replace("\ntype", "\n\x0ctype").into()),
        ("no last newline", text.trim_end().into()),
        ("a last Ctrl-Z", format!("{text}\x1a").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("curly quotes", text.replace("\"é€\"", "“é€”").into()),
    ]
}

#[test]
fn every_form_gives_the_same_answer() {
    for (form, bytes) in forms(TEXT) {
        let scratch = Scratch::new();
        scratch.write("m.mod", bytes);
        let mut engine = lamprey::Engine::new();
        engine
            .load(scratch.path().join("m"))
            .unwrap_or_else(|error| panic!("{form}: {error}"));
        assert_eq!(answers(&mut engine, "p S N.").unwrap(), [ANSWER], "{form}");
    }
}

#[test]
fn every_form_gives_the_same_line_and_column() {
    for (form, bytes) in forms(&TEXT.replace("size S", "size N")) {
        let scratch = Scratch::new();
        scratch.write("m.mod", bytes);
        let error = lamprey::Engine::new()
            .load(scratch.path().join("m"))
            .unwrap_err()
            .to_string();
        let column = if form == "tabs" { 12 } else { 13 };
        assert!(
            error.contains(&format!("m.mod:6:{column}")),
            "{form}: {error}"
        );
    }
}

#[test]
fn paths_may_hold_spaces_and_other_scripts() {
    let scratch = Scratch::new();
    scratch.write("my 程序/m.mod", TEXT);
    scratch.write("my 程序/главный v1.2.mod", "module main.\naccumulate m.");
    scratch
        .lamprey(&["my 程序/главный v1.2", "-b", "-s", "p S N."])
        .expect_answer(ANSWER);
}

#[test]
fn typography_is_respelt_outside_strings_and_kept_inside() {
    let mut engine =
        engine("type ﬁrst’ string −> int −> o.\nﬁr\u{ad}st’ \"“−’”\" (2\u{2009}∗ ∼ 3).");
    let expected = ["N = 2 * - 3\nS = \"“−’”\""];
    assert_eq!(answers(&mut engine, "first' S N.").unwrap(), expected);
    assert_eq!(
        answers(&mut engine, "\u{feff}ﬁrst’\u{a0}S\r\nN.").unwrap(),
        expected
    );
    assert_eq!(
        answers(&mut engine, "S = ”a”, N is 3 – 1.").unwrap(),
        ["N = 2\nS = \"a\""]
    );
}

#[test]
fn a_binary_file_is_named_as_such() {
    let noise: Vec<_> = (0..5000u32)
        .map(|n| (n.wrapping_mul(2_654_435_761) >> 13) as u8)
        .collect();
    for bytes in [
        &b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0\x01"[..],
        &noise,
    ] {
        let scratch = Scratch::new();
        scratch.write("m.mod", bytes);
        scratch
            .lamprey(&["check", "m"])
            .expect(2, "m.mod: it is a binary file");
    }
}
