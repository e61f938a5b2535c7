//! The chains of class runs that every match must contain.

use std::sync::Arc;

use super::outline::{Outliner, Piece};
use super::{Filter, HitOffset, MAX_TRIED, Part, share};
use crate::byte_set::ByteSet;
use crate::engine::extent::Extent;
use crate::scan::{Chain, Isa, Link, More};
use crate::syntax::Node;

/// A chain with more classes or links is slower than the interleaved DFA.
const MAX_CLASSES: usize = 5;
const MAX_LINKS: usize = 32;
/// The most branches that each get a chain, and so a pass over the text.
const MAX_CHAINS: usize = 3;
/// The most pieces of one outline in which a chain is sought.
const MAX_PIECES: usize = 64;
/// Up to this many optional repeats get a link each. More cost more than a run of any length.
const MAX_OPTIONAL: usize = 4;

/// A link, with the piece that it is from and what a match can span up to that piece's end.
#[derive(Clone, Copy)]
struct Step {
    link: Link,
    piece: usize,
    lead: Extent,
}

/// The filters of chains worth trying, the likeliest first.
pub(crate) fn filters(node: &Node, isa: Isa) -> Vec<Filter> {
    let (mut outliner, mut all) = (Outliner::default(), Vec::new());
    for outline in outliner.outlines(node) {
        let own = chains(&outline.pieces, outline.lead, outline.whole == Some([None; 2]), isa).into_iter();
        all.extend(own.filter(|chain| chain.place.has_context() == outline.has_context));
        for (branches, lead) in outline.choices().filter(|(branches, _)| branches.len() <= MAX_CHAINS) {
            let rarest = |branch| {
                chains(&outliner.outline(branch), lead, false, isa)
                    .into_iter()
                    .min_by(|a, b| a.share.total_cmp(&b.share))
            };
            let each = branches.iter().map(rarest).collect::<Option<Vec<_>>>().unwrap_or_default();
            all.extend(each.into_iter().reduce(|mut any, next| {
                any.parts.extend(next.parts);
                Filter { place: any.place.or(next.place), share: any.share + next.share, ..any }
            }));
        }
    }
    all.sort_by(|a, b| a.share.total_cmp(&b.share));
    all.truncate(MAX_TRIED);
    all
}

/// The links for a piece, and whether in ASCII text they match nothing that it does not.
fn links(piece: &Piece<'_>) -> (Vec<Link>, bool) {
    let (set, width) = (piece.extent().bytes, piece.width());
    let link = |count, more| Link { set, count, more };
    // The lengths in ASCII text, and whether other text can be longer.
    let (max, wide) = match piece {
        Piece::Assertion(_) => return (Vec::new(), false),
        Piece::Text(text) => {
            let link = |byte| Link { set: ByteSet::single(byte), count: 1, more: More::None };
            return (text.bytes().take(MAX_LINKS + 1).map(link).collect(), true);
        }
        Piece::Run(class, _, max) => (
            max.map(|max| class.width.min.saturating_mul(max as usize)),
            class.width.max != Some(class.width.min),
        ),
        Piece::Context(..) | Piece::Other(..) => (width.max, false),
    };
    let is_run = matches!(piece, Piece::Run(..)) && width.min <= Chain::MAX_COUNT;
    match max
        .map(|max| max - width.min)
        .filter(|&optional| optional <= MAX_OPTIONAL && width.min <= Chain::MAX_COUNT)
    {
        None => (vec![link(width.min.min(Chain::MAX_COUNT), More::Any)], is_run && max.is_none()),
        Some(optional) => {
            let mut links = vec![link(0, More::One); optional];
            links.extend(
                (wide || optional == 0)
                    .then_some(link(0, if wide { More::IfWide(width.min + optional) } else { More::None })),
            );
            links[0].count = width.min;
            (links, is_run && !(wide && width.min + optional >= Chain::MAX_WIDE))
        }
    }
}

/// A cheaper chain that fires wherever this one does, if it has one: each open run swallows the
/// links after it that have only its bytes, as `\s*\n\s*` becomes `\s+`.
fn coarsened(links: &[Link]) -> Option<Vec<Link>> {
    let mut coarse: Vec<Link> = Vec::new();
    for (index, link) in links.iter().enumerate() {
        match coarse.last_mut() {
            Some(run)
                if run.more == More::Any && run.set.union(link.set) == run.set && index + 1 < links.len() =>
            {
                run.count = (run.count + link.count).min(Chain::MAX_COUNT);
            }
            _ => coarse.push(*link),
        }
    }
    (coarse.len() < links.len()).then_some(coarse)
}

/// The longest chains through the pieces. `whole` says that they are all of the pattern.
fn chains(pieces: &[Piece<'_>], mut lead: Extent, whole: bool, isa: Isa) -> Vec<Filter> {
    let (mut steps, mut exact) = (Vec::new(), whole && pieces.len() <= MAX_PIECES);
    for (index, piece) in pieces.iter().enumerate().take(MAX_PIECES) {
        let (links, same) = links(piece);
        (lead, exact) = (lead.then(piece.extent()), exact && same);
        steps.extend(links.into_iter().map(|link| Step { link, piece: index, lead }));
        // The rest of a long text was left out, so no chain can cross it.
        if matches!(piece, Piece::Text(text) if text.len() > MAX_LINKS) {
            break;
        }
    }
    let (mut chains, mut furthest) = (Vec::new(), 0);
    for start in (0..steps.len()).filter(|&start| steps[start].link.count > 0) {
        let mut classes = Vec::new();
        let fits = |step: &&Step| {
            classes.extend((!classes.contains(&step.link.set)).then_some(step.link.set));
            classes.len() <= MAX_CLASSES
        };
        let len = steps[start..].iter().take(MAX_LINKS).take_while(fits).count();
        let end = (start + 1..=start + len).rfind(|&end| steps[end - 1].link.count > 0).unwrap_or(start);
        let links: Vec<Link> = steps[start..end].iter().map(|step| step.link).collect();
        if end <= furthest || links.iter().map(|link| link.count).sum::<usize>() < 2 {
            continue;
        }
        furthest = end;
        let mut place = HitOffset { lead: steps[end - 1].lead, ..HitOffset::START };
        steps[start..end].iter().for_each(|step| place.note_context(&pieces[step.piece], step.lead));
        let share = share(links.iter().flat_map(|link| std::iter::repeat_n(link.set, link.count)));
        if let Some(coarse) = coarsened(&links).and_then(|links| Chain::new(&links, isa)) {
            chains.push(Filter {
                parts: vec![Part::Chain(Arc::new(coarse), false)],
                place,
                share: share * 2.0,
            });
        }
        let part = |chain| Part::Chain(Arc::new(chain), exact && links.len() == steps.len());
        chains.extend(Chain::new(&links, isa).map(|chain| Filter { parts: vec![part(chain)], place, share }));
    }
    chains
}
