//! Symbols as people read them: an example of each, and sets of them in pattern syntax.

use std::fmt::Write;

use regex_syntax::hir::{Class, ClassUnicodeRange, HirKind};
use rustc_hash::FxHashMap;

use crate::derive::{Alphabet, Symbol, Unit};
use crate::syntax::{CharSet, char_range, members};

/// Classes that are written by name where that is shorter.
const NAMED: [&str; 12] =
    [r"\w", r"\W", r"\S", r"\D", r"\pL", r"\PL", r"\p{Lu}", r"\P{Lu}", r"\p{Ll}", r"\P{Ll}", r"\d", r"\s"];

/// The members of each symbol. A byte stands as the character of the same number.
fn member_sets(alphabet: &Alphabet) -> Vec<CharSet> {
    let mut ranges = vec![Vec::new(); alphabet.len()];
    for (symbol, first, last) in alphabet.runs() {
        let last = char::from_u32(last.min(char::MAX.into())).unwrap_or('\u{D7FF}');
        ranges[symbol.index()].extend(char::from_u32(first).map(|first| ClassUnicodeRange::new(first, last)));
    }
    ranges.into_iter().map(CharSet::new).collect()
}

/// Each symbol that text can have, with its most readable member, the most readable first.
pub(super) fn examples(alphabet: &Alphabet) -> Vec<(Symbol, Vec<u8>)> {
    let awkwardness = |&c: &char| {
        let sorts = [
            c.is_ascii_lowercase(),
            c.is_ascii_alphanumeric(),
            c.is_ascii_graphic(),
            c == ' ',
            c.is_alphanumeric(),
        ];
        (sorts.iter().position(|&is| is).unwrap_or(sorts.len()), c)
    };
    let sets = member_sets(alphabet);
    let best =
        |symbol: Symbol| Some((symbol, members(&sets[symbol.index()]).take(256).min_by_key(awkwardness)?));
    let mut examples: Vec<(Symbol, char)> = alphabet.symbols().filter_map(best).collect();
    examples.sort_by_key(|(_, c)| awkwardness(c));
    let encoded =
        |c: char| if alphabet.unit() == Unit::Byte { vec![c as u8] } else { c.to_string().into_bytes() };
    examples.into_iter().map(|(symbol, c)| (symbol, encoded(c))).collect()
}

/// Writes sets of symbols as classes. Those of bytes need the flag `(?-u)`.
pub(super) struct ClassWriter {
    unit: Unit,
    sets: Vec<CharSet>,
    named: Vec<(&'static str, CharSet)>,
    written: FxHashMap<Vec<Symbol>, String>,
}

impl ClassWriter {
    pub fn new(alphabet: &Alphabet) -> ClassWriter {
        let named = |name| match regex_syntax::parse(name).ok()?.into_kind() {
            HirKind::Class(Class::Unicode(set)) if alphabet.unit() == Unit::Char => Some((name, set)),
            _ => None,
        };
        let named = NAMED.into_iter().filter_map(named).collect();
        ClassWriter {
            unit: alphabet.unit(),
            sets: member_sets(alphabet),
            named,
            written: FxHashMap::default(),
        }
    }

    pub fn class(&mut self, symbols: &[Symbol]) -> String {
        if let Some(known) = self.written.get(symbols) {
            return known.clone();
        }
        let class = self.shortest_form(CharSet::new(
            symbols.iter().flat_map(|symbol| self.sets[symbol.index()].iter().copied()),
        ));
        self.written.insert(symbols.to_vec(), class.clone());
        class
    }

    fn shortest_form(&self, set: CharSet) -> String {
        let mut others = char_range('\0', if self.unit == Unit::Byte { '\u{FF}' } else { char::MAX });
        others.difference(&set);
        match (set.ranges(), others.ranges()) {
            ([only], _) if only.len() == 1 => return self.escaped(only.start(), r"\.+*?()|[]{}^$&~"),
            (_, []) => return r"[\s\S]".into(),
            _ if others == char_range('\n', '\n') => return ".".into(),
            _ => {}
        }
        if let Some((name, _)) = self.named.iter().find(|(_, named)| *named == set) {
            return (*name).into();
        }
        let (plain, negated) = (self.items(&set), self.items(&others));
        if plain.len() <= negated.len() + 1 { format!("[{plain}]") } else { format!("[^{negated}]") }
    }

    /// What goes between the brackets.
    fn items(&self, set: &CharSet) -> String {
        let (mut names, mut rest) = (String::new(), set.clone());
        for (name, named) in &self.named {
            let (mut outside, mut left) = (named.clone(), rest.clone());
            outside.difference(set);
            left.difference(named);
            if outside.ranges().is_empty() && left.ranges().len() + 1 < rest.ranges().len() {
                (names, rest) = (names + name, left);
            }
        }
        let escaped = |c| self.escaped(c, r"\[]^-&~");
        rest.iter().fold(names, |items, range| match range.len() {
            1 => items + &escaped(range.start()),
            2 => items + &escaped(range.start()) + &escaped(range.end()),
            _ => items + &escaped(range.start()) + "-" + &escaped(range.end()),
        })
    }

    fn escaped(&self, c: char, special: &str) -> String {
        let mut text = String::new();
        _ = match c {
            '\n' | '\r' | '\t' => write!(text, "{}", c.escape_default()),
            _ if special.contains(c) => write!(text, r"\{c}"),
            ' '..='~' => write!(text, "{c}"),
            _ if c.is_ascii() || self.unit == Unit::Byte => write!(text, r"\x{:02X}", u32::from(c)),
            _ if c.is_alphanumeric() => write!(text, "{c}"),
            _ => write!(text, r"\x{{{:X}}}", u32::from(c)),
        };
        text
    }
}
