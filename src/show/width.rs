//! How many cells of a terminal a text takes.

/// The East Asian wide and full-width characters, and the emoji that are drawn as pictures.
#[rustfmt::skip]
const WIDE: &[(u32, u32)] = &[
    (0x1100, 0x115F), (0x231A, 0x231B), (0x2329, 0x232A), (0x23E9, 0x23EC), (0x23F0, 0x23F0),
    (0x23F3, 0x23F3), (0x25FD, 0x25FE), (0x2614, 0x2615), (0x2648, 0x2653), (0x267F, 0x267F),
    (0x2693, 0x2693), (0x26A1, 0x26A1), (0x26AA, 0x26AB), (0x26BD, 0x26BE), (0x26C4, 0x26C5),
    (0x26CE, 0x26CE), (0x26D4, 0x26D4), (0x26EA, 0x26EA), (0x26F2, 0x26F3), (0x26F5, 0x26F5),
    (0x26FA, 0x26FA), (0x26FD, 0x26FD), (0x2705, 0x2705), (0x270A, 0x270B), (0x2728, 0x2728),
    (0x274C, 0x274C), (0x274E, 0x274E), (0x2753, 0x2755), (0x2757, 0x2757), (0x2795, 0x2797),
    (0x27B0, 0x27B0), (0x27BF, 0x27BF), (0x2B1B, 0x2B1C), (0x2B50, 0x2B50), (0x2B55, 0x2B55),
    (0x2E80, 0x303E), (0x3041, 0xA4CF), (0xA960, 0xA97F), (0xAC00, 0xD7A3), (0xF900, 0xFAFF),
    (0xFE10, 0xFE19), (0xFE30, 0xFE6F), (0xFF01, 0xFF60), (0xFFE0, 0xFFE6), (0x16FE0, 0x1B2FF),
    (0x1F004, 0x1F004), (0x1F0CF, 0x1F0CF), (0x1F18E, 0x1F18E), (0x1F191, 0x1F19A),
    (0x1F200, 0x1F64F), (0x1F680, 0x1F6FF), (0x1F7E0, 0x1F7F0), (0x1F90C, 0x1F9FF),
    (0x1FA70, 0x1FAFF), (0x20000, 0x3FFFD),
];

/// Whether it could break a line or turn the text around. Those and other unprintable characters
/// are the ones that std escapes in the middle of a text.
#[inline]
pub fn is_unprintable(letter: char) -> bool {
    match letter {
        ' '..='~' | '\u{a0}' | '\u{3000}' => false,
        // At the start of a text, std would also escape a combining mark.
        _ => format!("a{letter}").escape_debug().count() > 2,
    }
}

/// The cells that a printable character takes: none for a combining mark, two for a wide one.
#[inline]
pub fn width_of(letter: char) -> usize {
    let is_mark =
        !matches!(letter, ' '..='~' | '\u{a0}' | '\u{3000}') && letter.escape_debug().len() > 1;
    // The vowels and finals of Hangul join the letter before them.
    if is_mark || ('\u{1160}'..='\u{11ff}').contains(&letter) {
        return 0;
    }
    let is_wide = WIDE.iter().any(|&(first, last)| (first..=last).contains(&letter.into()));
    if is_wide { 2 } else { 1 }
}
