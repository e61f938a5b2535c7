//! Finds which texts of an ignore file's rules occur in a name.
//!
//! Most names hold none, and a bit for each text's last three bytes tells so. The automaton is built
//! only when a name gets past those bits, which in most of a tree's ignore files none does.

use std::sync::OnceLock;

use aho_corasick::{AhoCorasick, AhoCorasickKind};

/// With a shorter text, every name goes to the automaton.
pub(super) const SCREENED_LENGTH: usize = 3;

/// More let fewer names through by chance, and take more of the cache.
const BITS_FOR_TEXT: usize = 256;

/// Past this, the screen would cost more misses of the cache than the automaton does.
const MOST_BITS: usize = 1 << 19;

pub(super) struct NameFinder {
    texts: Vec<Vec<u8>>,
    caseless: bool,
    /// As many bits as a power of two.
    screen: Box<[u64]>,
    /// `None` if the texts are too many for one.
    automaton: OnceLock<Option<AhoCorasick>>,
}

impl NameFinder {
    pub fn new(texts: Vec<Vec<u8>>, caseless: bool) -> NameFinder {
        let bits = (texts.len().max(1) * BITS_FOR_TEXT).min(MOST_BITS).next_power_of_two();
        let mut screen = vec![0; bits / 64].into_boxed_slice();
        for text in &texts {
            let Some(ending) = text.last_chunk::<SCREENED_LENGTH>() else {
                screen = Box::new([u64::MAX]);
                break;
            };
            let bit = hash(ending.iter().fold(0, slide)) % bits;
            screen[bit / 64] |= 1 << (bit % 64);
        }
        NameFinder { texts, caseless, screen, automaton: OnceLock::new() }
    }

    /// Gives the number of each text that `name` holds, once. It may give others too.
    #[inline]
    pub fn for_each_in(&self, name: &[u8], visit: impl FnMut(usize)) {
        if self.passes(name) {
            self.found_in(name).into_iter().for_each(visit);
        }
    }

    /// False if `name` holds none of the texts.
    pub fn may_be_in(&self, name: &[u8]) -> bool {
        self.passes(name) && self.automaton().is_none_or(|automaton| automaton.is_match(name))
    }

    #[inline]
    fn passes(&self, name: &[u8]) -> bool {
        let (mut window, mut passed) = (0, 0);
        for byte in name {
            window = slide(window, byte);
            let bit = hash(window);
            passed |= self.screen[(bit / 64) & (self.screen.len() - 1)] >> (bit % 64);
        }
        passed & 1 != 0
    }

    fn found_in(&self, name: &[u8]) -> Vec<usize> {
        let Some(automaton) = self.automaton() else { return (0..self.texts.len()).collect() };
        let mut found: Vec<_> =
            automaton.find_overlapping_iter(name).map(|text| text.pattern().as_usize()).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    fn automaton(&self) -> Option<&AhoCorasick> {
        let build = || {
            let mut builder = AhoCorasick::builder();
            // A DFA takes longer to build than it saves on the few names that come this far.
            builder.kind(Some(AhoCorasickKind::ContiguousNFA)).prefilter(false);
            builder.ascii_case_insensitive(self.caseless).build(&self.texts).ok()
        };
        self.automaton.get_or_init(build).as_ref()
    }
}

/// The last bytes read, without the bit that tells a letter's case.
#[inline]
fn slide(window: u32, byte: &u8) -> u32 {
    window >> 8 | u32::from(byte | 0x20) << (8 * (SCREENED_LENGTH - 1))
}

#[inline]
fn hash(window: u32) -> usize {
    (u64::from(window).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_the_texts_that_a_name_holds() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut held = 0;
        for round in 0..2000 {
            let (caseless, count) = (round % 2 == 0, rng.usize(..6));
            let mut text =
                |lengths| -> Vec<u8> { (0..rng.usize(lengths)).map(|_| b"aAb./"[rng.usize(..5)]).collect() };
            let texts: Vec<_> = (0..count).map(|_| text(1 + round % 3..6)).collect();
            let (finder, name) = (NameFinder::new(texts.clone(), caseless), text(2..20));
            let holds = |text: &Vec<u8>| {
                name.windows(text.len())
                    .any(|part| part == text || caseless && part.eq_ignore_ascii_case(text))
            };
            let (mut found, expected) = (Vec::new(), (0..count).filter(|&at| holds(&texts[at])));
            finder.for_each_in(&name, |text| found.push(text));
            assert_eq!(found, expected.collect::<Vec<_>>(), "{texts:?} in {name:?}");
            assert_eq!(finder.may_be_in(&name), !found.is_empty());
            held += found.len();
        }
        assert!(held > 500, "{held}");
    }

    #[test]
    fn names_that_end_no_text_build_no_automaton() {
        let finder = NameFinder::new(vec![b".o/".into(), b"/target/".into()], false);
        assert!(!finder.may_be_in(b"/main.c/") && finder.automaton.get().is_none());
    }
}
