//! Splits characters, or bytes, into the classes that a pattern tells apart.

mod mixed_text;

use std::ops::Range;
use std::sync::{Arc, LazyLock, OnceLock};

use regex_syntax::hir::{Class, HirKind};
use regex_syntax::utf8::Utf8Sequences;
use rustc_hash::FxHashSet;

use self::mixed_text::MixedTable;
pub use self::mixed_text::MixedText;
use crate::byte_set::ByteSet;
use crate::error::{Error, ErrorKind};
use crate::syntax::{CharSet, Direction, Fold, Kind, Look, Node, char_range, members};
use crate::utf8;

/// A class of characters that the pattern treats alike, or the edge of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub(super) u16);

impl Symbol {
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// What one symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Char,
    /// For a pattern that can match part of a character.
    Byte,
}

/// Inclusive ranges of code points or byte values, ascending.
pub(super) type Codes = Vec<(u32, u32)>;

/// The code of a byte that is not part of a valid character: one past the last code point.
const INVALID: u32 = 0x11_0000;
/// In a table, a byte whose symbol depends on its neighbours.
const INDIRECT: u16 = u16::MAX;
/// Leaves room in a `u16` for the symbols that are not classes.
const MAX_CLASSES: usize = 65_000;

#[derive(Debug)]
pub struct Alphabet {
    unit: Unit,
    direct: [u16; 256],
    /// The first code of each run of codes that share a symbol, and that symbol.
    starts: Vec<u32>,
    run_symbols: Vec<Symbol>,
    /// The symbol of every code point below 2^16, made when text first needs it.
    plane: OnceLock<Box<[Symbol]>>,
    mixed_table: OnceLock<Option<MixedTable>>,
    kinds: Vec<Kind>,
    invalid: Symbol,
    /// A `\r` before `\n`, where an assertion tells it from other `\r`s.
    cr_before_lf: Option<Symbol>,
}

static WORD: LazyLock<CharSet> =
    LazyLock::new(|| match regex_syntax::parse(r"\w").map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(set))) => set,
        _ => unreachable!(r"\w is a Unicode class"),
    });

pub(super) fn char_codes(set: &CharSet) -> Codes {
    // Surrogates go with the character before them, so that every symbol has a real member.
    let end = |c: char| if c == '\u{D7FF}' { 0xDFFF } else { u32::from(c) };
    set.iter().map(|range| (u32::from(range.start()), end(range.end()))).collect()
}

pub(super) fn byte_codes(set: ByteSet) -> Codes {
    set.ranges().into_iter().map(|(first, last)| (u32::from(first), u32::from(last))).collect()
}

/// A set of characters as alternative sequences of byte ranges.
pub(super) fn byte_sequences(set: &CharSet) -> impl Iterator<Item = Vec<(u32, u32)>> {
    set.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end())).map(|sequence| {
        sequence.as_slice().iter().map(|range| (u32::from(range.start), u32::from(range.end))).collect()
    })
}

/// The sets that a pattern tests characters against, and its assertions.
struct Distinctions {
    unit: Unit,
    sets: FxHashSet<Codes>,
    looks: FxHashSet<Look>,
}

impl Distinctions {
    fn of(nodes: &[&Node], unit: Unit) -> Distinctions {
        let mut found = Distinctions { unit, sets: FxHashSet::default(), looks: FxHashSet::default() };
        let (mut classes, mut chars) = (FxHashSet::default(), FxHashSet::default());
        let mut ascii = [ByteSet::EMPTY; 3];
        let mut visit = |node: &Node| match node {
            Node::Literal(literal) => {
                let seen = &mut ascii[literal.fold as usize];
                for c in literal.text.chars().filter(|&c| !c.is_ascii() || seen.insert_new(c as u8)) {
                    if chars.insert((c, literal.fold)) {
                        found.add_chars(&literal.fold.variants(c));
                    }
                }
            }
            Node::Chars(set) if classes.insert(Arc::as_ptr(set)) => found.add_chars(set),
            Node::Bytes(set) => _ = found.sets.insert(byte_codes(**set)),
            Node::Look(look) if unit == Unit::Char || !look.needs_characters() => {
                _ = found.looks.insert(*look)
            }
            Node::Approximate(approximate) => found.looks.extend(approximate.line_ends.map(Look::line_end)),
            _ => {}
        };
        nodes.iter().for_each(|node| node.walk(&mut visit));
        found
    }

    fn add_chars(&mut self, set: &CharSet) {
        if self.unit == Unit::Char || set.is_ascii() {
            self.sets.insert(char_codes(set));
        } else {
            self.sets.extend(byte_sequences(set).flatten().map(|range| vec![range]));
        }
    }

    fn tells_apart(&self, a: Kind, b: Kind) -> bool {
        self.looks.iter().any(|look| look.tells_apart(a, b))
    }

    fn add_kinds(&mut self, nul_is_edge: bool) {
        let single = |code| vec![(code, code)];
        let mut sets = Vec::new();
        for (kind, code) in [(Kind::Lf, 10), (Kind::Cr, 13), (Kind::CrBeforeLf, 13), (Kind::Invalid, INVALID)]
        {
            sets.extend(self.tells_apart(kind, Kind::Other).then(|| single(code)));
        }
        if nul_is_edge {
            sets.push(single(0));
        }
        if self.tells_apart(Kind::UnicodeWord, Kind::Other) {
            sets.push(char_codes(&WORD));
        }
        if self.tells_apart(Kind::AsciiWord, Kind::UnicodeWord) {
            sets.push(byte_codes((0..128).filter(|&byte| regex_syntax::is_word_byte(byte)).collect()));
        }
        self.sets.extend(sets);
    }
}

impl Alphabet {
    /// The coarsest alphabet for all of `nodes`. With `nul_is_edge`, assertions take a NUL for
    /// the edge of the text.
    pub fn new(nodes: &[&Node], unit: Unit, nul_is_edge: bool) -> Result<Alphabet, Error> {
        let mut distinctions = Distinctions::of(nodes, unit);
        distinctions.add_kinds(nul_is_edge);
        let last = if unit == Unit::Char { INVALID } else { 255 };
        let (starts, classes) = partition(&distinctions.sets, last);

        let mut kinds = Vec::new();
        for (&code, &class) in starts.iter().zip(&classes) {
            if class as usize == kinds.len() {
                kinds.push(match char::from_u32(code) {
                    _ if code == 0 && nul_is_edge => Kind::Edge,
                    Some(c) if unit == Unit::Char || c.is_ascii() => Kind::of(c),
                    Some(_) => Kind::Other,
                    None => Kind::Invalid,
                });
            }
        }
        if kinds.len() > MAX_CLASSES {
            let message =
                format!("the pattern tells apart more than the limit of {MAX_CLASSES} classes of characters");
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let mut add_symbol = |kind| {
            kinds.push(kind);
            Symbol(kinds.len() as u16 - 1)
        };
        let cr_before_lf =
            distinctions.tells_apart(Kind::Cr, Kind::CrBeforeLf).then(|| add_symbol(Kind::CrBeforeLf));
        add_symbol(Kind::Edge);

        let run_symbols: Vec<Symbol> = classes.iter().map(|&class| Symbol(class as u16)).collect();
        let invalid = run_symbols[run_symbols.len() - 1];
        let direct = [INDIRECT; 256];
        let mut alphabet = Alphabet {
            unit,
            direct,
            starts,
            run_symbols,
            plane: OnceLock::new(),
            mixed_table: OnceLock::new(),
            kinds,
            invalid,
            cr_before_lf,
        };
        // Where nothing past ASCII can match, and no position inside a character can, its bytes
        // need no decoding. An edit can take any character.
        let ascii_only = alphabet.starts.last().is_some_and(|&start| start <= 0x80)
            && nodes.iter().all(|node| {
                node.as_approximate().is_none() && node.width().min > 0 && !node.has_lookaround()
            });
        let mut direct = [invalid.0; 256];
        alphabet.fill(&mut direct[..if unit == Unit::Char { 128 } else { 256 }], |symbol| symbol.0);
        if unit == Unit::Char && !ascii_only {
            direct[128..].fill(INDIRECT);
        }
        if cr_before_lf.is_some() {
            direct[usize::from(b'\r')] = INDIRECT;
        }
        alphabet.direct = direct;
        Ok(alphabet)
    }

    /// Sets `table[code]` from the symbol of each code.
    fn fill<T: Copy>(&self, table: &mut [T], entry: impl Fn(Symbol) -> T) {
        let len = table.len();
        let ends = self.starts[1..].iter().map(|&end| end as usize).chain([len]);
        for ((&start, end), &symbol) in self.starts.iter().zip(ends).zip(&self.run_symbols) {
            let Some(run) = table.get_mut(start as usize..end.min(len)) else { break };
            run.fill(entry(symbol));
        }
    }

    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// The number of symbols, the edge included.
    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    /// Every symbol; the edge is last.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.len() as u16).map(Symbol)
    }

    pub fn edge(&self) -> Symbol {
        Symbol(self.len() as u16 - 1)
    }

    #[inline]
    pub fn kind(&self, symbol: Symbol) -> Kind {
        self.kinds[symbol.index()]
    }

    /// The symbol of a byte that has one whatever its neighbours.
    #[inline]
    pub fn direct(&self, byte: u8) -> Option<Symbol> {
        let symbol = self.direct[usize::from(byte)];
        (symbol != INDIRECT).then_some(Symbol(symbol))
    }

    /// The symbol that starts at `at`, and its length: the edge and 0 at the end of `text`.
    #[inline(always)]
    pub fn after(&self, text: &[u8], at: usize) -> (Symbol, usize) {
        let Some(&byte) = text.get(at) else { return (self.edge(), 0) };
        match self.direct(byte) {
            Some(symbol) => (symbol, 1),
            None => self.decode(&text[at..]),
        }
    }

    /// The symbol that ends at `at`, and its length: the edge and 0 at the start of `text`.
    #[inline(always)]
    pub fn before(&self, text: &[u8], at: usize) -> (Symbol, usize) {
        let Some(&byte) = text.get(at.wrapping_sub(1)) else { return (self.edge(), 0) };
        match self.direct(byte) {
            Some(symbol) => (symbol, 1),
            None if byte == b'\r' => self.decode(&text[at - 1..]),
            None => self.of_decoded(utf8::last_char(&text[..at])),
        }
    }

    /// The symbol that is read next from `at` in `direction`, and its length.
    #[inline(always)]
    pub fn toward(&self, direction: Direction, text: &[u8], at: usize) -> (Symbol, usize) {
        if direction == Direction::Forward { self.after(text, at) } else { self.before(text, at) }
    }

    #[inline]
    fn decode(&self, text: &[u8]) -> (Symbol, usize) {
        match (text, self.cr_before_lf) {
            ([b'\r', b'\n', ..], Some(symbol)) => (symbol, 1),
            _ => self.of_decoded(utf8::first_char(text)),
        }
    }

    #[inline]
    fn of_decoded(&self, c: Option<char>) -> (Symbol, usize) {
        let Some(c) = c else { return (self.invalid, 1) };
        (self.plane().get(c as usize).copied().unwrap_or_else(|| self.of_code(c.into())), c.len_utf8())
    }

    #[inline]
    fn plane(&self) -> &[Symbol] {
        self.plane.get_or_init(|| {
            let mut plane = vec![self.invalid; 1 << 16];
            self.fill(&mut plane, |symbol| symbol);
            plane.into()
        })
    }

    #[inline]
    fn mixed_table(&self) -> Option<&MixedTable> {
        self.mixed_table.get_or_init(|| MixedTable::new(self)).as_ref()
    }

    fn run_of(&self, code: u32) -> usize {
        self.starts.partition_point(|&start| start <= code) - 1
    }

    /// The symbol of a code point, or of a byte value in an alphabet of bytes.
    pub fn of_code(&self, code: u32) -> Symbol {
        self.run_symbols[self.run_of(code)]
    }

    /// Every run of codes that share a symbol: the symbol, and the first and last code.
    pub fn runs(&self) -> impl Iterator<Item = (Symbol, u32, u32)> {
        let ends = self.starts[1..].iter().map(|next| next - 1).chain([if self.unit == Unit::Char {
            INVALID
        } else {
            255
        }]);
        self.run_symbols
            .iter()
            .zip(&self.starts)
            .zip(ends)
            .map(|((&symbol, &first), last)| (symbol, first, last))
    }

    /// The one symbol of all these code points, if they share one.
    pub fn of_all(&self, codes: Range<u32>) -> Option<Symbol> {
        let run = self.run_of(codes.start);
        self.starts.get(run + 1).is_none_or(|&next| next >= codes.end).then(|| self.run_symbols[run])
    }

    /// The symbols that make up a set of the pattern, with repeats.
    pub(super) fn symbols_in(&self, codes: &[(u32, u32)]) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        for runs in runs_in(&self.starts, codes) {
            symbols.extend_from_slice(&self.run_symbols[runs]);
        }
        if codes.iter().any(|&(first, last)| (first..=last).contains(&13)) {
            symbols.extend(self.cr_before_lf);
        }
        symbols
    }

    /// The symbols of a class of the pattern. In an alphabet of bytes it must be ASCII.
    pub fn symbols_of(&self, set: &CharSet) -> Vec<Symbol> {
        self.symbols_in(&char_codes(set))
    }

    /// The symbols of a literal character's case variants.
    pub(super) fn variants(&self, c: char, fold: Fold) -> Vec<Symbol> {
        let variants = if fold == Fold::Exact { char_range(c, c) } else { fold.variants(c) };
        members(&variants).flat_map(|c| self.symbols_in(&[(c.into(), c.into())])).collect()
    }
}

/// For each range of `codes`, the runs that it covers.
fn runs_in<'a>(starts: &'a [u32], codes: &'a [(u32, u32)]) -> impl Iterator<Item = Range<usize>> + 'a {
    let mut end = 0;
    codes.iter().map(move |&(first, last)| {
        // In a set with many ranges, the next is near: look close by before searching.
        let skip =
            |from: usize, below: u32| match starts[from..].iter().take(4).position(|&start| start >= below) {
                Some(near) => from + near,
                None => from + starts[from..].partition_point(|&start| start < below),
            };
        let start = skip(end, first);
        end = skip(start, last + 1);
        start..end
    })
}

/// Cuts `0..=last` into runs and gives each a class, numbered in order of first appearance.
/// Two codes share a class if every set has both or neither.
fn partition(sets: &FxHashSet<Codes>, last: u32) -> (Vec<u32>, Vec<u32>) {
    let bounds = sets.iter().flatten().flat_map(|&(first, last)| [first, last + 1]);
    let mut starts: Vec<u32> = bounds.chain([0]).filter(|&bound| bound <= last).collect();
    // The stable sort merges the sets' sorted stretches.
    starts.sort();
    starts.dedup();

    let mut classes = vec![0_u32; starts.len()];
    // For each class, the set that last split it and the class that its members went to.
    let mut splits = vec![(usize::MAX, 0)];
    for (number, set) in sets.iter().enumerate() {
        for run in runs_in(&starts, set).flatten() {
            let old = classes[run] as usize;
            if splits[old].0 != number {
                splits[old] = (number, splits.len() as u32);
                splits.push((usize::MAX, 0));
            }
            classes[run] = splits[old].1;
        }
    }
    let (mut numbers, mut count) = (vec![None; splits.len()], 0..);
    for class in &mut classes {
        *class = *numbers[*class as usize].get_or_insert_with(|| count.next().unwrap_or_default());
    }
    (starts, classes)
}
