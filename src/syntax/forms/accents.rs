//! Lets a letter match with any accents or none.
//!
//! `e` and `é` both become `[eèéê…]` and then any number of combining accents. The letters that
//! differ only in accents are a *family*, named by the bare one.

use std::convert::Infallible;
use std::ops::RangeInclusive;
use std::sync::{Arc, LazyLock};

use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::{Class, HirKind};
use rustc_hash::FxHashMap;
use unicode_normalization::char::{canonical_combining_class, is_combining_mark};

use super::equivalents::{decomposition, has_several_parts, is_ideograph};
use crate::syntax::node::{Around, CharSet, Direction, Fold, Node, char_range, contains, members, set_of};
use crate::syntax::options::PatternFlags;

/// Holds every letter that decomposes into another and accents.
pub(super) const ACCENTED: [RangeInclusive<char>; 10] = [
    '\u{C0}'..='\u{4FF}',
    '\u{622}'..='\u{6D3}',
    '\u{929}'..='\u{B5D}',
    '\u{1E00}'..='\u{1FFC}',
    '\u{2126}'..='\u{212B}',
    '\u{2C60}'..='\u{2C7F}',
    '\u{304C}'..='\u{30FE}',
    '\u{FB1D}'..='\u{FB4E}',
    '\u{105C9}'..='\u{105E4}',
    '\u{1109A}'..='\u{110AB}',
];

/// The Latin letters of alphabets in use. One that does not decompose, as `ł` and `ø` do not, belongs
/// to the ASCII letter that it is transliterated as, if there is only one.
const LATIN: RangeInclusive<char> = '\u{C0}'..='\u{24F}';

/// The combining classes of viramas and of vowel signs, which spell other sounds and are no accents.
const NOT_ACCENTS: [u8; 9] = [0, 9, 84, 91, 103, 118, 129, 130, 132];

fn property(name: &str) -> CharSet {
    match regex_syntax::parse(name).map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(set))) => set,
        _ => unreachable!("{name} is a Unicode class"),
    }
}

static MARKS: LazyLock<CharSet> = LazyLock::new(|| property(r"\pM"));
static LETTERS: LazyLock<CharSet> = LazyLock::new(|| property(r"\pL"));
static ACCENTS: LazyLock<Arc<CharSet>> =
    LazyLock::new(|| Arc::new(set_of(members(&MARKS).filter(|&c| is_accent(c)))));

/// The members of each family that has more than the bare letter, which is the first.
static FAMILIES: LazyLock<FxHashMap<char, Vec<char>>> = LazyLock::new(|| {
    let mut families = FxHashMap::default();
    for c in ACCENTED.into_iter().flatten() {
        if let Some(bare) = bare_letter(c).filter(|&bare| bare != c) {
            families.entry(bare).or_insert_with(|| vec![bare]).push(c);
        }
    }
    families
});

pub fn is_accent(c: char) -> bool {
    !NOT_ACCENTS.contains(&canonical_combining_class(c))
}

/// The family of `c`, unless that is no letter, or is of a script that has no accents.
pub fn bare_letter(c: char) -> Option<char> {
    if c.is_ascii() || !c.is_alphabetic() || is_combining_mark(c) || is_ideograph(c) {
        return c.is_ascii_alphabetic().then_some(c);
    }
    if matches!(c, '\u{1100}'..='\u{11FF}' | '\u{AC00}'..='\u{D7FF}') {
        return None;
    }
    if !has_several_parts(c) && !ACCENTED.iter().any(|block| block.contains(&c)) {
        return Some(c);
    }
    let parts = decomposition(c);
    parts[1..].iter().all(|&part| is_accent(part)).then(|| transliterated(parts[0]).unwrap_or(parts[0]))
}

/// The other case of a Latin letter may lie in another block, as `ɓ` does.
fn transliterated(c: char) -> Option<char> {
    let upper = c.to_uppercase().next().filter(|upper| !upper.is_ascii()).unwrap_or(c);
    let latin = [upper, c].into_iter().chain(c.to_lowercase()).find(|other| LATIN.contains(other))?;
    let &[letter] = deunicode::deunicode_char(latin)?.as_bytes() else { return None };
    let letter = if c.is_uppercase() { letter.to_ascii_uppercase() } else { letter.to_ascii_lowercase() };
    letter.is_ascii_alphabetic().then_some(letter.into())
}

/// Any number of combining accents.
pub fn any_accents() -> Node {
    Node::repeat(Node::Chars(Arc::clone(&ACCENTS)), 0, None, true)
}

/// An accent that belongs to the letter before it.
pub fn accent_on_letter() -> Node {
    let mut bearers = LETTERS.clone();
    bearers.union(&ACCENTS);
    let behind = Around { direction: Direction::Backward, negated: false, body: Node::chars(bearers) };
    Node::concat([Node::Around(Box::new(behind)), Node::Chars(Arc::clone(&ACCENTS))])
}

/// One letter of the family of `bare`.
pub fn family(bare: char, fold: Fold) -> Node {
    let mut all = fold.variants(bare);
    for bare in members(&fold.variants(bare)) {
        all.union(&set_of(FAMILIES.get(&bare).into_iter().flatten().copied()));
    }
    if fold == Fold::Unicode {
        all.case_fold_simple();
        all.difference(&ACCENTS);
    }
    Node::chars(all)
}

/// `set`, which was read from the class or escape `text`, with each family wholly in or out, and
/// without the combining accents. `None` if accents are nothing to it, as to `\d`, or all, as to `\pM`.
///
/// A family goes where the members that `text` names have gone, and else where its bare letter has.
/// So `[é]` gains `e`, and `[^é]` loses it.
pub fn whole_families(set: &CharSet, text: &str, flags: PatternFlags) -> Option<CharSet> {
    let meets = |other: &CharSet| {
        let mut common = set.clone();
        common.intersect(other);
        common
    };
    let marks = meets(&MARKS);
    if marks == *set || marks.ranges().is_empty() && meets(&LETTERS).ranges().is_empty() {
        return None;
    }
    let mut builder = ast::parse::ParserBuilder::new();
    let tree =
        builder.ignore_whitespace(flags.ignore_whitespace).octal(flags.octal).build().parse(text).ok()?;
    let Ok(mut named) = ast::visit(&tree, NamedMembers(CharSet::empty()));
    if flags.case_insensitive {
        named.case_fold_simple();
    }
    let (mut gained, mut lost) = (Vec::new(), Vec::new());
    for (&bare, family) in FAMILIES.iter() {
        let mut deciding = family.iter().filter(|&&c| contains(&named, c)).peekable();
        let is_in =
            if deciding.peek().is_some() { deciding.all(|&c| contains(set, c)) } else { contains(set, bare) };
        if is_in { &mut gained } else { &mut lost }.extend(family);
    }
    let mut whole = set.clone();
    whole.union(&set_of(gained));
    whole.difference(&set_of(lost));
    whole.difference(&ACCENTS);
    Some(whole)
}

/// Gathers the characters that are written in a class, alone or as a range.
struct NamedMembers(CharSet);

impl ast::Visitor for NamedMembers {
    type Output = CharSet;
    type Err = Infallible;

    fn finish(self) -> Result<CharSet, Infallible> {
        Ok(self.0)
    }

    fn visit_pre(&mut self, tree: &Ast) -> Result<(), Infallible> {
        if let Ast::Literal(literal) = tree {
            self.0.union(&char_range(literal.c, literal.c));
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Literal(literal) => self.0.union(&char_range(literal.c, literal.c)),
            ClassSetItem::Range(range) => self.0.union(&char_range(range.start.c, range.end.c)),
            _ => {}
        }
        Ok(())
    }
}
