//! The canonically equivalent spellings of a cluster: a character with the marks or jamo that follow it.

use std::iter;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use unicode_normalization::char::{canonical_combining_class, compose, decompose_canonical};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

/// The most characters, once decomposed, for which every order of marks is spelled out. The
/// orders grow as a factorial.
const MAX_REORDERED: usize = 5;

/// Holds every character that decomposes and is never composed again, such as the ohm sign. The
/// tables cannot be read backward, and looking through all of Unicode would take milliseconds.
pub(super) const NEVER_COMPOSED: [RangeInclusive<char>; 10] = [
    '\u{340}'..='\u{387}',
    '\u{958}'..='\u{B5D}',
    '\u{F43}'..='\u{FB9}',
    '\u{1F71}'..='\u{2001}',
    '\u{2126}'..='\u{212B}',
    '\u{2329}'..='\u{232A}',
    '\u{2ADC}'..='\u{2ADC}',
    '\u{F900}'..='\u{FB4E}',
    '\u{1D15E}'..='\u{1D1C0}',
    '\u{2F800}'..='\u{2FA1D}',
];

/// Deprecated twins of the grave, the acute and the comma above. No normalization yields them, and
/// they would add half again to the spellings of each `é`.
pub(super) const DEPRECATED_MARKS: [char; 3] = ['\u{340}', '\u{341}', '\u{343}'];

/// The Tibetan letters that end a decomposition, though they are no marks and never compose.
const SUBJOINED_LETTERS: [char; 2] = ['\u{FB5}', '\u{FB7}'];

/// The Hangul jamo that can end a syllable.
pub(super) const FINAL_JAMO: RangeInclusive<char> = '\u{11A8}'..='\u{11C2}';
pub(super) const SYLLABLES: RangeInclusive<char> = '\u{AC00}'..='\u{D7A3}';

/// Characters by the first of their decomposition.
type Aliases = FxHashMap<char, Vec<char>>;

/// The characters of [`NEVER_COMPOSED`] whose decomposition starts with `first`.
fn aliases(first: char) -> &'static [char] {
    // Most are ideographs, for which a pattern in another script should not pay.
    static OF_IDEOGRAPHS: LazyLock<Aliases> = LazyLock::new(|| find_aliases(true));
    static OF_OTHERS: LazyLock<Aliases> = LazyLock::new(|| find_aliases(false));
    let table = if is_ideograph(first) { &OF_IDEOGRAPHS } else { &OF_OTHERS };
    table.get(&first).map_or(&[], |found| found)
}

pub(super) fn is_ideograph(c: char) -> bool {
    matches!(c, '\u{3400}'..='\u{9FFF}' | '\u{F900}'..='\u{FAFF}' | '\u{20000}'..)
}

/// Those that stand for ASCII, such as the Kelvin sign, are left out, so that ASCII means the same
/// in every pattern.
fn find_aliases(ideographs: bool) -> Aliases {
    let mut aliases = Aliases::default();
    let candidates = NEVER_COMPOSED.into_iter().flatten().filter(|&c| is_ideograph(c) == ideographs);
    for c in candidates.filter(|&c| is_nfc_quick(iter::once(c)) == IsNormalized::No) {
        let parts = decomposition(c);
        if (parts.len() > 1 || !parts[0].is_ascii()) && !DEPRECATED_MARKS.contains(&c) {
            aliases.entry(parts[0]).or_default().push(c);
        }
    }
    aliases
}

pub(super) fn decomposition(c: char) -> Vec<char> {
    let mut parts = Vec::new();
    decompose_canonical(c, |part| parts.push(part));
    parts
}

pub(super) fn has_several_parts(c: char) -> bool {
    let mut count = 0;
    decompose_canonical(c, |_| count += 1);
    count > 1
}

pub(super) fn clusters(mut text: &str) -> impl Iterator<Item = &str> {
    iter::from_fn(move || {
        let mut ends = text.char_indices().skip(1).filter(|&(at, c)| !joins(&text[..at], c));
        let (cluster, rest) = text.split_at(ends.next().map_or(text.len(), |(at, _)| at));
        text = rest;
        Some(cluster).filter(|cluster| !cluster.is_empty())
    })
}

/// Whether `c` could be reordered or composed with the end of `cluster`.
fn joins(cluster: &str, c: char) -> bool {
    if c < '\u{300}' {
        return false;
    }
    if is_nfc_quick(iter::once(c)) == IsNormalized::Yes {
        return canonical_combining_class(c) != 0 || SUBJOINED_LETTERS.contains(&c);
    }
    let first = decomposition(c)[0];
    canonical_combining_class(first) != 0
        || cluster.nfc().last().is_some_and(|last| compose(last, first).is_some())
}

/// Every text that is canonically equivalent to `cluster`, itself first.
pub(super) fn spellings(cluster: &str) -> Vec<String> {
    let parts: Vec<char> = cluster.nfd().collect();
    let mut all = vec![cluster.to_owned()];
    let mut add = |spelling: &str| {
        if !all.iter().any(|known| known == spelling) {
            all.push(spelling.into());
        }
    };
    if parts.len() <= MAX_REORDERED {
        spell(&parts, &mut String::new(), &mut add);
    } else {
        add(&cluster.nfc().collect::<String>());
        add(&String::from_iter(parts));
    }
    all
}

/// Gives `found` each way to write the decomposed `parts` after `start`.
///
/// For `e`, dot below, circumflex, the first character can be `e`, `ẹ`, `ê` or `ệ`. After `e`, the
/// two marks can come in either order, so there are five spellings.
fn spell(parts: &[char], start: &mut String, found: &mut dyn FnMut(&str)) {
    if parts.is_empty() {
        return found(start);
    }
    let mut firsts = parts.to_vec();
    for index in 0.. {
        let Some(&base) = firsts.get(index) else { break };
        firsts.extend(parts.iter().filter_map(|&mark| compose(base, mark)));
    }
    firsts.extend(parts.iter().flat_map(|&part| aliases(part)));
    firsts.sort_unstable();
    firsts.dedup();
    for first in firsts {
        if let Some(rest) = without_first(parts, first) {
            start.push(first);
            spell(&rest, start, found);
            start.pop();
        }
    }
}

/// What is left of `parts` if `first` is written first. A mark can only move ahead of marks of
/// other combining classes.
fn without_first(parts: &[char], first: char) -> Option<Vec<char>> {
    let mut rest = parts.to_vec();
    for part in decomposition(first) {
        let (at, class) = (rest.iter().position(|&c| c == part)?, canonical_combining_class(part));
        if rest[..at].iter().any(|&c| class == 0 || [0, class].contains(&canonical_combining_class(c))) {
            return None;
        }
        rest.remove(at);
    }
    Some(rest)
}

/// The marks or jamo that make another character of the composed `c`, each with that character:
/// `ê` and an acute are `ế`.
pub(super) fn extensions(c: char) -> impl Iterator<Item = (char, char)> {
    let candidates = match c {
        _ if SYLLABLES.contains(&c) => FINAL_JAMO,
        // The Indic scripts, of which each has its own marks in its own block.
        '\u{900}'..='\u{DFF}' => '\u{900}'..='\u{DFF}',
        _ => '\u{300}'..='\u{345}',
    };
    candidates.filter_map(move |next| Some((next, compose(c, next)?)))
}
