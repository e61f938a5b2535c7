//! What every match of an approximate pattern must contain.
//!
//! Cut the pattern into one more *segment* than there can be edits, and one of them is unchanged:
//! `necessary` with one edit has `nece` or `ssary`. Where those are too common, any row of its
//! characters must still occur with no more edits than the whole, which bit-parallel loops can see.

use std::sync::Arc;

use super::ascii::{self, ascii_part};
use super::filter::{Filter, FilterPart, HitOffset, MIN_SHARE, describe, share};
use super::rough_log;
use crate::byte_set::ByteSet;
use crate::derive::{Alphabet, Unit};
use crate::engine::config::Config;
use crate::engine::extent::Extent;
use crate::scan::{EditColumns, EditRows};
use crate::syntax::{Approximate, Node, Width, bytes_of};

/// Parts of a pattern past which the rest is not looked into, and turns of a repeat that are written out.
const MAX_PARTS: usize = 1 << 10;
const MAX_TURNS: u32 = 64;
/// The most branches that each get a row, and so a pass over the text.
const MAX_ROWS: usize = 4;
/// How many more characters than edits a row may be tried with. A longer one fires less often, and
/// takes longer to run.
const SPARE_CHARS: [usize; 5] = [3, 5, 8, 12, EditRows::MAX_SPAN];
/// The rarity of a letter in a script other than Latin.
const FOREIGN_RARITY: f32 = 2.3;

/// The parts that every match of `node` has in turn, each as small as can be.
fn parts_of(node: &Node) -> Vec<Node> {
    fn append(node: &Node, parts: &mut Vec<Node>) {
        match node {
            _ if parts.len() >= MAX_PARTS => {}
            Node::Empty | Node::Look(_) => {}
            Node::Concat(inner) => inner.iter().for_each(|part| append(part, parts)),
            Node::Literal(literal) => {
                let chars = literal.text.chars().take(MAX_PARTS - parts.len());
                parts.extend(chars.map(|c| Node::literal(c.into(), literal.fold)));
            }
            Node::Repeat(repeat) if repeat.min > 0 => {
                let turns = repeat.min.min(MAX_TURNS);
                (0..turns).for_each(|_| append(&repeat.body, parts));
                let (min, max) = (repeat.min - turns, repeat.max.map(|max| max - turns));
                let is_left = max != Some(0) && parts.len() < MAX_PARTS;
                parts.extend(is_left.then(|| Node::repeat(repeat.body.clone(), min, max, true)));
            }
            _ => parts.push(node.clone()),
        }
    }
    let mut parts = Vec::new();
    append(node, &mut parts);
    parts
}

/// How seldom a match of `node` is expected, as the negated logarithm of its share of positions.
fn rarity(node: &Node) -> f32 {
    let of_bytes = |bytes: ByteSet| match bytes.without(ByteSet::NON_ASCII) {
        ByteSet::EMPTY => FOREIGN_RARITY,
        ascii => -rough_log::ln(share([ascii].into_iter()).min(0.99)),
    };
    let inner = node.children().iter().map(rarity);
    match node {
        Node::Literal(literal) => {
            let first_byte =
                |c: char| ByteSet::single(c.to_ascii_lowercase().encode_utf8(&mut [0; 4]).as_bytes()[0]);
            literal.text.chars().map(first_byte).map(of_bytes).sum()
        }
        Node::Chars(set) => of_bytes(bytes_of(set)),
        Node::Bytes(set) => of_bytes(**set),
        Node::Or(_) => inner.fold(f32::MAX, f32::min),
        Node::Repeat(repeat) => inner.sum::<f32>() * repeat.min as f32,
        _ => inner.sum(),
    }
}

fn width_of(parts: &[Node]) -> Width {
    // As a class, a caseless letter is known not to take four bytes.
    let width = |part: &Node| part.as_char_set().map_or_else(|| part.width(), |set| Node::Chars(set).width());
    parts.iter().map(width).fold(Width::ZERO, Width::then)
}

/// `node` as an exact pattern, without its assertions.
fn plain(node: &Node) -> Node {
    match node {
        Node::Look(_) => Node::Empty,
        Node::Verbatim(body) => plain(body),
        _ => node.map(plain),
    }
}

/// Segments of which a match has one unchanged.
struct Cut {
    segments: Vec<Node>,
    /// What the pattern can span before any of them.
    before: Width,
    /// The share of positions at which one is expected.
    share: f32,
}

impl Cut {
    /// The best way to cut `node`, or each branch of an alternation in it, into `count` segments.
    fn of(node: &Node, count: usize) -> Option<Cut> {
        let parts = parts_of(node);
        let by_branch = parts.iter().enumerate().filter_map(|(index, part)| {
            let Node::Or(branches) = part else { return None };
            let mut all = Cut { segments: Vec::new(), before: Width::ZERO, share: 0.0 };
            for branch in branches {
                let Cut { segments, before, share } = Cut::of(branch, count)?;
                all.segments.extend(segments);
                (all.before, all.share) = (all.before.or(before), all.share + share);
            }
            Some(Cut { before: width_of(&parts[..index]).then(all.before), ..all })
        });
        by_branch.chain(Cut::evenly(&parts, count)).min_by(|a, b| a.share.total_cmp(&b.share))
    }

    /// Into segments that are about equally rare.
    fn evenly(parts: &[Node], count: usize) -> Option<Cut> {
        let rarities: Vec<(usize, f32)> =
            parts.iter().map(rarity).enumerate().filter(|&(_, rarity)| rarity > 0.0).collect();
        let (mut rest, mut cut) =
            (&rarities[..], Cut { segments: Vec::new(), before: Width::ZERO, share: 0.0 });
        for later in (0..count).rev() {
            let aim = rest.iter().map(|&(_, rarity)| rarity).sum::<f32>() / (later + 1) as f32;
            let (mut len, mut total) = (1, rest.first()?.1);
            while len + later < rest.len() && total + rest[len].1 / 2.0 <= aim {
                (len, total) = (len + 1, total + rest[len].1);
            }
            let (first, last) = (rest[0].0, rest[len - 1].0);
            let choices =
                parts[first..=last].iter().map(|part| part.children().len().max(1)).max().unwrap_or(1);
            cut.segments.push(Node::concat(parts[first..=last].iter().map(plain)));
            cut.share += (rough_log::exp(-total) * choices as f32).max(MIN_SHARE);
            (cut.before, rest) = (width_of(&parts[..first]), &rest[len..]);
        }
        Some(cut)
    }
}

/// How a hit relates to the match, if the pattern can span `before` bytes up to it without edits.
fn offset(node: &Node, approximate: &Approximate, before: Option<usize>) -> HitOffset {
    HitOffset::after(Extent { bytes: node.match_bytes(), max: approximate.tolerance.stretched(before) })
}

/// The filters that find unchanged segments of `node`, which is `approximate`.
pub fn segment_filters(node: &Node, approximate: &Approximate, config: &Config) -> Vec<Arc<Filter>> {
    let cut = approximate.tolerance.most_edits().and_then(|edits| Cut::of(&approximate.body, edits + 1));
    let Some(Cut { segments, before, .. }) = cut else { return Vec::new() };
    let own = ascii::filters(&Node::or(segments), config).into_iter().filter_map(Arc::into_inner);
    let loosened = own.filter(|filter| !filter.offset.has_context()).map(|mut filter| {
        for part in &mut filter.parts {
            if let FilterPart::Strings(set) = part {
                set.exact = None;
            }
        }
        let before = before.then(Width { min: 0, max: filter.offset.lead.max }).max;
        Arc::new(Filter { offset: offset(node, approximate, before), head: None, tail: None, ..filter })
    });
    loosened.collect()
}

/// One character of a row: what it matches, and which part of the pattern it is.
#[derive(Clone, Copy)]
struct RowLetter<T> {
    matches: T,
    part: usize,
    rarity: f32,
}

/// The rarest row of at most `len` neighbours, where `None` parts the rows.
fn rarest_row<T: Clone>(chars: &[Option<RowLetter<T>>], len: usize) -> Option<Vec<RowLetter<T>>> {
    let rows = chars.split(Option::is_none).filter(|row| !row.is_empty());
    let total = |row: &[Option<RowLetter<T>>]| row.iter().flatten().map(|it| it.rarity).sum::<f32>();
    let rarest =
        rows.flat_map(|row| row.windows(len.min(row.len()))).min_by(|a, b| total(b).total_cmp(&total(a)))?;
    rarest.iter().cloned().collect()
}

/// The ASCII bytes of each of `parts` that is one character. A part that in ASCII text can only be
/// empty, as accents can, is left out.
fn ascii_chars(parts: &[Node], unit: Unit) -> Vec<Option<RowLetter<ByteSet>>> {
    let placed = parts.iter().enumerate().filter_map(|(index, part)| {
        let is_one_char = |node: &Node| node.as_char_set().is_some();
        let matches = match (unit, ascii_part(part), part) {
            (Unit::Byte, ..) => (part.width().min == 1 && part.width().max == Some(1)).then(|| part.match_bytes()),
            (_, Some(Node::Empty), Node::Verbatim(_)) => return None,
            // Edits can reach the first branch only.
            (_, ascii, Node::Or(forms)) if matches!(&forms[..], [first, Node::Verbatim(_)] if is_one_char(first)) => {
                ascii.map_or(Some(ByteSet::EMPTY), |ascii| is_one_char(&ascii).then(|| ascii.match_bytes()))
            }
            (_, ascii, _) => is_one_char(part).then(|| ascii.map_or(ByteSet::EMPTY, |ascii| ascii.match_bytes())),
        };
        Some(matches.map(|matches| RowLetter { matches, part: index, rarity: rarity(part) }))
    });
    placed.collect()
}

/// The filters that find a row of the characters of `node`, which is `approximate`, with edits.
pub fn row_filters(
    node: &Node,
    approximate: &Approximate,
    alphabet: &Arc<Alphabet>,
    config: &Config,
) -> Vec<Arc<Filter>> {
    let Some(edits) = approximate.tolerance.most_edits().filter(|&edits| edits > 0) else {
        return Vec::new();
    };
    let whole = parts_of(&approximate.body);
    let branches = match &whole[..] {
        [Node::Or(branches)] if branches.len() <= MAX_ROWS => branches.iter().map(parts_of).collect(),
        _ => vec![whole],
    };
    // Each gives a loop for one branch, with what the pattern can span before its hits.
    let by_rows = |parts: &Vec<Node>, spare: usize| {
        let len = (edits + spare).min(EditRows::MAX_SPAN.saturating_sub(edits)).max(1);
        let row = rarest_row(&ascii_chars(parts, alphabet.unit()), len)?;
        let sets: Vec<ByteSet> = row.iter().map(|it| it.matches).collect();
        let scan = EditRows::new(&sets, edits, alphabet.unit() == Unit::Char, config.isa)?;
        Some((FilterPart::EditRows(Arc::new(scan)), width_of(&parts[..row[0].part])))
    };
    let by_columns = |parts: &Vec<Node>| {
        let placed = parts.iter().enumerate().map(|(index, part)| {
            let set = part.as_char_set().filter(|set| alphabet.unit() == Unit::Char || set.is_ascii())?;
            Some(RowLetter { matches: alphabet.symbols_of(&set), part: index, rarity: rarity(part) })
        });
        let row = rarest_row(&placed.collect::<Vec<_>>(), MAX_PARTS)?;
        let through = width_of(&parts[..=row.last()?.part]);
        let symbols: Vec<_> = row.into_iter().map(|it| it.matches).collect();
        Some((FilterPart::EditColumns(Arc::new(EditColumns::new(&symbols, edits, alphabet)?)), through))
    };

    let mut ways: Vec<Vec<(FilterPart, Width)>> = Vec::new();
    ways.extend(
        SPARE_CHARS.iter().filter_map(|&spare| branches.iter().map(|parts| by_rows(parts, spare)).collect()),
    );
    ways.dedup_by_key(|way| way.iter().map(|(part, _)| describe(part)).collect::<Vec<_>>());
    ways.extend(branches.iter().map(by_columns).collect::<Option<Vec<_>>>());
    let filter = |way: Vec<(FilterPart, Width)>| {
        let before = way.iter().map(|&(_, before)| before).fold(Width::ZERO, Width::or).max;
        // Insertions before the first character are edits of the row too.
        let offset = if before == Some(0) { HitOffset::START } else { offset(node, approximate, before) };
        let parts = way.into_iter().map(|(part, _)| part).collect();
        Arc::new(Filter { parts, offset, share: 1.0, head: None, tail: None })
    };
    ways.into_iter().map(filter).collect()
}
