//! A pattern as a row of pieces, each of which every match has in turn.

use std::rc::Rc;
use std::sync::Arc;

use regex_syntax::utf8::Utf8Sequences;
use rustc_hash::FxHashMap;

use crate::byte_set::ByteSet;
use crate::engine::extent::Extent;
use crate::syntax::{CharSet, Direction, Fold, Kind, Look, Node, Width, bytes_of, members};

/// Pieces past which a repeated group is not written out again.
const MAX_UNROLLED: usize = 48;
/// Pieces past which the rest of a pattern is one piece. More would give no better filter.
const MAX_PIECES: usize = if cfg!(any(test, fuzzing)) { 12 } else { 1 << 10 };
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
    /// The node, if it is here exactly once, and what the piece can match.
    Other(Option<&'n Node>, ByteSet, Width),
}

/// A set of characters, seen as bytes.
pub(crate) struct Class {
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
            bytes: set,
            width,
            first: set,
            last: set,
            spelling: Some(vec![set]),
            exact: true,
            strays: Vec::new(),
        }
    }

    fn of_chars(set: &CharSet) -> Class {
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

impl Piece<'_> {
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
    /// What a match can span before the first piece.
    pub lead: Extent,
    /// If the pieces are all of the pattern but for an assertion at either end, those assertions.
    pub whole: Option<Edges>,
    /// Whether it is another outline over again, but for the context at its ends.
    pub has_context: bool,
}

impl<'n> Outline<'n> {
    /// The pieces that are nodes, each with what a match can span before it.
    fn nodes(&self) -> impl Iterator<Item = (&'n Node, Extent)> {
        let mut lead = self.lead;
        self.pieces.iter().filter(|_| !self.has_context).filter_map(move |piece| {
            let before = lead;
            lead = lead.then(piece.extent());
            if let Piece::Other(Some(node), ..) = piece { Some((*node, before)) } else { None }
        })
    }

    /// The branches of each alternation, with what a match can span before it.
    pub fn choices(&self) -> impl Iterator<Item = (&'n [Node], Extent)> {
        self.nodes()
            .filter(|(node, _)| matches!(node, Node::Or(_)))
            .map(|(node, lead)| (node.children(), lead))
    }
}

/// Makes outlines, and remembers the classes that it has met.
#[derive(Default)]
pub(crate) struct Outliner {
    letters: FxHashMap<(char, Fold), Rc<Class>>,
    classes: FxHashMap<*const CharSet, Rc<Class>>,
}

impl Outliner {
    /// The pattern, without and with its context, and each side of the intersections in it.
    pub fn outlines<'n>(&mut self, node: &'n Node) -> Vec<Outline<'n>> {
        let mut pieces = self.outline(node);
        let in_context = self.with_context(node, &pieces).map(|pieces| Outline {
            pieces,
            lead: Extent::NONE,
            whole: None,
            has_context: true,
        });
        let look =
            |piece: Option<&Piece<'_>>| if let Some(Piece::Assertion(look)) = piece { *look } else { None };
        let last = look(pieces.last()).inspect(|_| _ = pieces.pop());
        let first = look(pieces.first()).inspect(|_| _ = pieces.remove(0));
        let mut outlines =
            vec![Outline { pieces, lead: Extent::NONE, whole: Some([first, last]), has_context: false }];
        for index in 0.. {
            let Some(outline) = outlines.get(index) else { break };
            let intersections = outline.nodes().filter(|(node, _)| matches!(node, Node::And(_)));
            let sides: Vec<_> = intersections
                .flat_map(|(node, lead)| node.children().iter().map(move |side| (side, lead)))
                .collect();
            outlines.extend(sides.into_iter().map(|(side, lead)| Outline {
                pieces: self.outline(side),
                lead,
                whole: None,
                has_context: false,
            }));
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
            _ if pieces.len() >= MAX_PIECES => append_unseen(node.match_bytes(), node.width(), pieces),
            Node::Empty | Node::Concat(_) | Node::Capture(..) => {
                node.children().iter().for_each(|part| self.append(part, pieces));
            }
            Node::Literal(literal) if literal.fold == Fold::Exact => pieces.push(Piece::Text(&literal.text)),
            Node::Literal(literal) => {
                let mut chars = literal.text.chars();
                let seen = chars.by_ref().take(MAX_PIECES);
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
            Node::Or(_) | Node::And(_) | Node::Not(_) => {
                pieces.push(Piece::Other(Some(node), node.match_bytes(), node.width()))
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
                    let width =
                        repeat.body.width().repeated(repeat.min - copies, repeat.max.map(|max| max - copies));
                    pieces.push(Piece::Other(None, repeat.body.match_bytes(), width));
                }
            }
        }
    }

    pub fn letter(&mut self, c: char, fold: Fold) -> Rc<Class> {
        Rc::clone(
            self.letters.entry((c, fold)).or_insert_with(|| Rc::new(Class::of_chars(&fold.variants(c)))),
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
        Some(Piece::Other(None, all, total)) => (*all, *total) = (all.union(bytes), total.then(width)),
        _ => pieces.push(Piece::Other(None, bytes, width)),
    }
}

/// The kinds of character that can have `byte` at one end. A NUL may stand for the edge.
fn kinds(byte: u8) -> impl Iterator<Item = Kind> {
    Kind::ALL.into_iter().filter(move |kind| match kind {
        Kind::Edge => byte == 0,
        Kind::CrBeforeLf => byte == b'\r',
        Kind::UnicodeWord | Kind::Other | Kind::Invalid if !byte.is_ascii() => true,
        _ => byte.is_ascii() && *kind == Kind::of(char::from(byte)),
    })
}

/// The bytes that can stand before `look`, when `inside` follows it.
fn outside(look: Look, inside: Option<&Piece<'_>>) -> ByteSet {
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
            [Piece::Assertion(Some(look)), rest @ ..] => vec![outside(*look, rest.first())],
            _ => self.looked_at(node.parts().first(), Direction::Backward),
        };
        let after = match pieces {
            [.., inside, Piece::Assertion(Some(look))] => vec![outside(look.reversed(), Some(inside))],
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
