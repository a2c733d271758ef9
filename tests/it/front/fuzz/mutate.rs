//! Random damage to a source text.

use std::ops::Range;

use super::random::Random;

/// Fragments that the lexer and the parsers treat specially, parted by spaces.
const FRAGMENTS: &str = r#"( ) [ ] | , ; . : :: :- \ x\ _\ (x:int)\ => -> & = ~ ! + - * / < " "" \" \c \x \^ \377 \400
    /* */ % _ X _X 0 1.5 .5 99999999999999999999 pi sigma nil not is true o int list type kind typeabbrev local
    localkind closed exportdef useonly infix infixl infixr prefix prefixr postfix postfixl 255 256 module sig end
    accumulate import accum_sig use_sig lists é λ “ ” − ﬁ 😀"#;

pub fn mutate(random: &mut Random, mut text: Vec<u8>, donors: &[Vec<u8>]) -> Vec<u8> {
    let fragments: Vec<_> = FRAGMENTS.split_whitespace().collect();
    for _ in 0..=random.below(3) {
        let place = stretch(random, &text);
        let point = place.start..place.start;
        let fragment = random.pick(&fragments);
        let (replaced, inserted) = match random.below(10) {
            0 => (place, Vec::new()),
            1 => (point, vec![random.below(256) as u8]),
            2 => (point, fragment.as_bytes().to_vec()),
            3 => (point, format!(" {fragment} ").into_bytes()),
            4 => (place, format!(" {fragment} ").into_bytes()),
            5 => (point, text[place].repeat(1 << random.below(9))),
            6 => (place, text[stretch(random, &text)].to_vec()),
            7 => {
                let donor = random.pick(donors);
                (place, donor[stretch(random, donor)].to_vec())
            }
            8 => {
                let lines: Vec<_> = random
                    .pick(donors)
                    .split_inclusive(|&byte| byte == b'\n')
                    .collect();
                let line = lines
                    .get(random.below(lines.len() + 1))
                    .copied()
                    .unwrap_or_default();
                let start = text[..place.start]
                    .iter()
                    .rposition(|&byte| byte == b'\n')
                    .map_or(0, |end| end + 1);
                (start..start, line.to_vec())
            }
            _ if random.one_in(4) => (place.start..text.len(), Vec::new()),
            _ => (
                point,
                random
                    .pick(&["\n", "\r", "\t", "\0", "\u{a0}", "\u{feff}"])
                    .as_bytes()
                    .to_vec(),
            ),
        };
        text.splice(replaced, inserted);
    }
    text
}

/// A short run of bytes, which is most often a whole word.
fn stretch(random: &mut Random, text: &[u8]) -> Range<usize> {
    let at = random.below(text.len() + 1);
    if random.one_in(3) {
        return at..text.len().min(at + random.below(20));
    }
    let is_break = |byte: &u8| byte.is_ascii_whitespace() || b"()[],.\\".contains(byte);
    let start = text[..at]
        .iter()
        .rposition(is_break)
        .map_or(0, |before| before + 1);
    start
        ..text[at..]
            .iter()
            .position(is_break)
            .map_or(text.len(), |after| at + after)
}
