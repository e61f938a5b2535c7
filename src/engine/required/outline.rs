//! A pattern as a row of pieces, each of which every match has in turn.

use std::rc::Rc;
use std::sync::Arc;

use regex_syntax::utf8::Utf8Sequences;
use rustc_hash::FxHashMap;

use crate::byte_set::ByteSet;
use crate::engine::config::Config;
use crate::engine::extent::Extent;
use crate::syntax::{CharSet, Direction, Fold, Kind, Look, Node, Width, bytes_of, members};

/// Pieces past which a repeated group is not written out again.
const MAX_UNROLLED: usize = 48;
/// The most sides of intersections in which filters are sought.
const MAX_OUTLINES: usize = 64;
/// The most case variants of another length that a class may set aside.
const MAX_STRAYS: usize = 4;
/// Bytes of a lookaround that a filter takes in. More would make it no rarer.
const MAX_CONTEXT: usize = 16;

#[derive(Clone)]
pub(crate) enum Piece<'n> {
    Text(&'n str),
    Run(Rc<Class>, u32, Option<u32>),
    Assertion(Option<Look>),
    /// A byte outside the match, as far as an assertion at that end says what it is; with how far
    /// before the match it lies, or 0 if it is after.
    Context(ByteSet, usize),
    /// A part whose bytes have no known places, and what it can match.
    Other(Opaque<'n>, ByteSet, Width),
}

#[derive(Clone, Copy)]
pub(crate) enum Opaque<'n> {
    Once(&'n Node),
    /// A repeat's body, with the least and most turns that are left.
    Turns(&'n Node, u32, Option<u32>),
    /// The rest of a very long pattern.
    Unseen,
}

/// A set of characters, seen as bytes.
pub(crate) struct Class {
    pub node: Node,
    pub bytes: ByteSet,
    pub width: Width,
    pub first: ByteSet,
    pub last: ByteSet,
    /// The bytes at each position, if all members but `strays` have one length.
    pub spelling: Option<Vec<ByteSet>>,
    /// Whether all that the spelling allows is in the class.
    pub exact: bool,
    /// Seldom seen case variants that are longer than the rest, such as the Kelvin sign for `k`.
    pub strays: Vec<char>,
}

impl Class {
    fn of_bytes(set: ByteSet) -> Class {
        let width = Width { min: 1, max: Some(1) };
        Class {
            node: Node::bytes(set),
            bytes: set,
            width,
            first: set,
            last: set,
            spelling: Some(vec![set]),
            exact: true,
            strays: Vec::new(),
        }
    }

    /// Whether it is about as selective as a letter in either case.
    pub fn is_narrow(&self) -> bool {
        self.spelling.as_ref().is_some_and(|sets| sets.iter().all(|set| set.len() <= 3))
    }

    fn of_chars(set: &Arc<CharSet>) -> Class {
        let (bytes, shortest) = (bytes_of(set), set.minimum_len().unwrap_or(1));
        if bytes.is_ascii() {
            return Class::of_bytes(bytes);
        }
        let longer = set
            .iter()
            .filter(|range| range.end().len_utf8() > shortest)
            .flat_map(|range| range.start()..=range.end());
        let strays: Vec<char> = longer.filter(|c| c.len_utf8() > shortest).take(MAX_STRAYS + 1).collect();
        let is_variant =
            |&c: &char| members(&Fold::Unicode.variants(c)).any(|other| other.len_utf8() == shortest);
        let mut class = Class {
            node: Node::Chars(Arc::clone(set)),
            bytes,
            width: Width { min: shortest, max: set.maximum_len() },
            first: bytes.without(ByteSet::CONTINUATION),
            last: bytes.without(ByteSet::range(0xC0, 0xFF)),
            spelling: None,
            exact: false,
            strays: Vec::new(),
        };
        if strays.len() <= MAX_STRAYS && strays.iter().all(is_variant) {
            let (mut spelling, mut count) = (vec![ByteSet::EMPTY; shortest], 0);
            let sequences = set.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
            for sequence in sequences.filter(|sequence| sequence.len() == shortest) {
                let sets = sequence.as_slice().iter().map(|range| ByteSet::range(range.start, range.end));
                count += sets.clone().map(|set| set.len()).product::<usize>();
                spelling.iter_mut().zip(sets).for_each(|(all, set)| *all = all.union(set));
            }
            class.exact = count == spelling.iter().map(ByteSet::len).product::<usize>();
            (class.spelling, class.strays) = (Some(spelling), strays);
        }
        class
    }
}

impl<'n> Piece<'n> {
    /// The branches of a piece that is an alternation.
    pub fn branches(&self) -> Option<&'n [Node]> {
        if let Piece::Other(Opaque::Once(Node::Or(branches)), ..) = self { Some(branches) } else { None }
    }

    pub fn width(&self) -> Width {
        match self {
            Piece::Text(text) => Width { min: text.len(), max: Some(text.len()) },
            Piece::Run(class, min, max) => class.width.repeated(*min, *max),
            Piece::Assertion(_) => Width::ZERO,
            Piece::Context(..) => Width { min: 1, max: Some(1) },
            Piece::Other(_, _, width) => *width,
        }
    }

    pub fn extent(&self) -> Extent {
        let bytes = match self {
            Piece::Text(text) => text.bytes().collect(),
            Piece::Run(class, ..) => class.bytes,
            Piece::Assertion(_) => ByteSet::EMPTY,
            Piece::Context(bytes, _) | Piece::Other(_, bytes, _) => *bytes,
        };
        Extent { bytes, max: self.width().max }
    }
}

/// The assertions at a pattern's start and end.
pub(crate) type Edges = [Option<Look>; 2];

/// One way to see a pattern, or a part that all its matches have.
pub(crate) struct Outline<'n> {
    pub pieces: Vec<Piece<'n>>,
    /// The pieces before this one are those of another outline, and only say what comes first.
    pub own_from: usize,
    /// If the pieces are all of the pattern but for an assertion at either end, those assertions.
    pub whole: Option<Edges>,
    /// Whether it is another outline over again, but for the context at its ends.
    pub has_context: bool,
}

impl Outline<'_> {
    /// The indexes of its own pieces that are alternations.
    pub fn alternations(&self) -> impl Iterator<Item = usize> {
        (self.own_from..self.pieces.len())
            .filter(|&index| !self.has_context && self.pieces[index].branches().is_some())
    }
}

/// Makes outlines, and remembers the classes that it has met.
pub(crate) struct Outliner {
    letters: FxHashMap<(char, Fold), Rc<Class>>,
    classes: FxHashMap<*const CharSet, Rc<Class>>,
    max_pieces: usize,
    nul_is_edge: bool,
}

impl Outliner {
    pub fn new(config: &Config) -> Outliner {
        Outliner {
            letters: FxHashMap::default(),
            classes: FxHashMap::default(),
            max_pieces: config.thresholds.outline_pieces,
            nul_is_edge: config.nul_is_edge,
        }
    }

    /// The pattern, without and with its context, and each side of the intersections in it.
    pub fn outlines<'n>(&mut self, node: &'n Node) -> Vec<Outline<'n>> {
        let mut pieces = self.outline(node);
        let in_context = self.with_context(node, &pieces).map(|pieces| Outline {
            pieces,
            own_from: 0,
            whole: None,
            has_context: true,
        });
        let look =
            |piece: Option<&Piece<'_>>| if let Some(Piece::Assertion(look)) = piece { *look } else { None };
        let last = look(pieces.last()).inspect(|_| _ = pieces.pop());
        let first = look(pieces.first()).inspect(|_| _ = pieces.remove(0));
        let mut outlines =
            vec![Outline { pieces, own_from: 0, whole: Some([first, last]), has_context: false }];
        for next in 0..MAX_OUTLINES {
            let Some(Outline { pieces, own_from, .. }) = outlines.get(next) else { break };
            let mut sides = Vec::new();
            for (index, piece) in pieces.iter().enumerate().skip(*own_from) {
                let Piece::Other(Opaque::Once(Node::And(each)), ..) = piece else { continue };
                for side in each.iter().take(MAX_OUTLINES.saturating_sub(outlines.len() + sides.len())) {
                    let pieces = [&pieces[..index], &self.outline(side)].concat();
                    sides.push(Outline { pieces, own_from: index, whole: None, has_context: false });
                }
            }
            outlines.extend(sides);
        }
        outlines.extend(in_context);
        outlines
    }

    pub fn outline<'n>(&mut self, node: &'n Node) -> Vec<Piece<'n>> {
        let mut pieces = Vec::new();
        self.append(node, &mut pieces);
        pieces
    }

    fn append<'n>(&mut self, node: &'n Node, pieces: &mut Vec<Piece<'n>>) {
        match node {
            _ if pieces.len() >= self.max_pieces => append_unseen(node.match_bytes(), node.width(), pieces),
            Node::Empty | Node::Concat(_) | Node::Capture(..) | Node::Verbatim(_) => {
                node.children().iter().for_each(|part| self.append(part, pieces));
            }
            Node::Literal(literal) if literal.fold == Fold::Exact => pieces.push(Piece::Text(&literal.text)),
            Node::Literal(literal) => {
                let mut chars = literal.text.chars();
                let seen = chars.by_ref().take(self.max_pieces);
                pieces.extend(seen.map(|c| Piece::Run(self.letter(c, literal.fold), 1, Some(1))));
                if chars.next().is_some() {
                    append_unseen(node.match_bytes(), Width { min: 1, ..node.width() }, pieces);
                }
            }
            Node::Chars(_) | Node::Bytes(_) => {
                pieces.extend(self.class(node).map(|class| Piece::Run(class, 1, Some(1))))
            }
            Node::Look(look) => pieces.push(Piece::Assertion(Some(*look))),
            Node::Around(_) => pieces.push(Piece::Assertion(None)),
            Node::Or(_) | Node::And(_) | Node::Not(_) | Node::Approximate(_) => {
                pieces.push(Piece::Other(Opaque::Once(node), node.match_bytes(), node.width()))
            }
            Node::Repeat(repeat) => {
                if let Some(class) = self.class(&repeat.body) {
                    return pieces.push(Piece::Run(class, repeat.min, repeat.max));
                }
                let mut copies = 0;
                while copies < repeat.min && (copies == 0 || pieces.len().max(copies as usize) < MAX_UNROLLED)
                {
                    self.append(&repeat.body, pieces);
                    copies += 1;
                }
                if repeat.max != Some(copies) {
                    let (min, max) = (repeat.min - copies, repeat.max.map(|max| max - copies));
                    let width = repeat.body.width().repeated(min, max);
                    pieces.push(Piece::Other(
                        Opaque::Turns(&repeat.body, min, max),
                        repeat.body.match_bytes(),
                        width,
                    ));
                }
            }
        }
    }

    pub fn letter(&mut self, c: char, fold: Fold) -> Rc<Class> {
        Rc::clone(
            self.letters
                .entry((c, fold))
                .or_insert_with(|| Rc::new(Class::of_chars(&Arc::new(fold.variants(c))))),
        )
    }

    /// The class of a node that matches one character or byte.
    fn class(&mut self, node: &Node) -> Option<Rc<Class>> {
        match node {
            Node::Capture(_, body) => self.class(body),
            Node::Bytes(set) => Some(Rc::new(Class::of_bytes(**set))),
            Node::Chars(set) => Some(Rc::clone(
                self.classes.entry(Arc::as_ptr(set)).or_insert_with(|| Rc::new(Class::of_chars(set))),
            )),
            Node::Literal(literal) => {
                let mut chars = literal.text.chars();
                chars.next().filter(|_| chars.next().is_none()).map(|c| self.letter(c, literal.fold))
            }
            _ => None,
        }
    }
}

/// Adds a part that no filter is to look into.
fn append_unseen(bytes: ByteSet, width: Width, pieces: &mut Vec<Piece<'_>>) {
    match pieces.last_mut() {
        Some(Piece::Other(Opaque::Unseen, all, total)) => {
            (*all, *total) = (all.union(bytes), total.then(width))
        }
        _ => pieces.push(Piece::Other(Opaque::Unseen, bytes, width)),
    }
}

/// The kinds of character that can have `byte` at one end.
fn kinds(byte: u8, nul_is_edge: bool) -> impl Iterator<Item = Kind> {
    Kind::ALL.into_iter().filter(move |kind| match kind {
        Kind::Edge => byte == 0 && nul_is_edge,
        Kind::CrBeforeLf => byte == b'\r',
        Kind::UnicodeWord | Kind::Other | Kind::Invalid if !byte.is_ascii() => true,
        _ => byte.is_ascii() && *kind == Kind::of(char::from(byte)),
    })
}

/// The bytes that can stand before `look`, when `inside` follows it.
fn outside(look: Look, inside: Option<&Piece<'_>>, nul_is_edge: bool) -> ByteSet {
    let kinds = |byte| kinds(byte, nul_is_edge);
    let mut possible = [true; 8];
    if let Some(piece) = inside.filter(|piece| piece.width().min > 0) {
        possible = [false; 8];
        piece.extent().bytes.iter().flat_map(kinds).for_each(|kind| possible[kind as usize] = true);
    }
    let allowed = Kind::ALL
        .map(|before| Kind::ALL.iter().any(|&after| possible[after as usize] && look.holds(before, after)));
    (0..=255).filter(|&byte| kinds(byte).any(|kind| allowed[kind as usize])).collect()
}

impl Outliner {
    /// The outline of `node` with its first and last assertions turned into context, if any can be.
    fn with_context<'n>(&mut self, node: &Node, pieces: &[Piece<'n>]) -> Option<Vec<Piece<'n>>> {
        let before = match pieces {
            [Piece::Assertion(Some(look)), rest @ ..] => vec![outside(*look, rest.first(), self.nul_is_edge)],
            _ => self.looked_at(node.parts().first(), Direction::Backward),
        };
        let after = match pieces {
            [.., inside, Piece::Assertion(Some(look))] => {
                vec![outside(look.reversed(), Some(inside), self.nul_is_edge)]
            }
            _ => self.looked_at(node.parts().last(), Direction::Forward),
        };
        let before = before.iter().enumerate().rev().map(|(index, &set)| Piece::Context(set, index + 1));
        let all: Vec<_> = before
            .chain(pieces.iter().cloned())
            .chain(after.iter().map(|&set| Piece::Context(set, 0)))
            .collect();
        (all.len() > pieces.len()).then_some(all)
    }

    /// The bytes that `part` requires, nearest first, if it is a lookaround that faces `outward`.
    fn looked_at(&mut self, part: Option<&Node>, outward: Direction) -> Vec<ByteSet> {
        let Some(Node::Around(around)) = part else { return Vec::new() };
        let (mut pieces, mut bytes) = (self.outline(&around.body), Vec::new());
        let forward = outward == Direction::Forward;
        if !forward {
            pieces.reverse();
        }
        for piece in pieces.iter().filter(|_| around.direction == outward && !around.negated) {
            match piece {
                Piece::Text(text) if forward => bytes.extend(text.bytes().map(ByteSet::single)),
                Piece::Text(text) => bytes.extend(text.bytes().rev().map(ByteSet::single)),
                Piece::Run(class, 1.., _) => bytes.push(if forward { class.first } else { class.last }),
                _ => break,
            }
            if matches!(piece, Piece::Run(..)) && piece.width().max != Some(1) {
                break;
            }
        }
        bytes.truncate(MAX_CONTEXT);
        bytes
    }
}
