//! The chains of class runs that every match must contain.

use std::sync::Arc;

use super::filter::{Filter, FilterPart, HitOffset, MAX_TRIED, share};
use super::fragment::{Head, node_of};
use super::outline::{Outliner, Piece};
use crate::byte_set::ByteSet;
use crate::engine::config::Config;
use crate::engine::extent::Extent;
use crate::scan::{Chain, GreedyChain, Link, More};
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
struct PlacedLink {
    link: Link,
    piece: usize,
    lead: Extent,
}

/// The filters of chains worth trying, the likeliest first.
pub fn filters(node: &Node, config: &Config) -> Vec<Arc<Filter>> {
    let (mut outliner, mut all) = (Outliner::new(config), Vec::new());
    for outline in outliner.outlines(node) {
        let (pieces, whole) = (&outline.pieces, outline.whole == Some([None; 2]));
        let own = chains(pieces, outline.own_from, whole, config).into_iter();
        all.extend(own.filter(|chain| chain.offset.has_context() == outline.has_context));
        for index in outline.alternations().take(MAX_PIECES) {
            let rarest = |branch| {
                let pieces = [&pieces[..index], &outliner.outline(branch)].concat();
                chains(&pieces, index, false, config).into_iter().min_by(|a, b| a.share.total_cmp(&b.share))
            };
            let branches = pieces[index].branches().filter(|branches| branches.len() <= MAX_CHAINS);
            let each =
                branches.into_iter().flatten().map(rarest).collect::<Option<Vec<_>>>().unwrap_or_default();
            all.extend(each.into_iter().reduce(|mut any, next| {
                any.parts.extend(next.parts);
                Filter {
                    offset: any.offset.or(next.offset),
                    share: any.share + next.share,
                    head: None,
                    ..any
                }
            }));
        }
    }
    all.sort_by(|a, b| a.share.total_cmp(&b.share));
    all.into_iter().take(MAX_TRIED).map(Arc::new).collect()
}

/// The chain that has just the matches of `node` in ASCII text, if that ends in a greedy run.
pub fn greedy_chain(node: &Node, config: &Config) -> Option<GreedyChain> {
    let pieces = ends_greedily(node).then(|| Outliner::new(config).outline(node))?;
    let mut all = Vec::new();
    for (links, is_same) in pieces.iter().map(links) {
        all.extend(links);
        if !is_same || all.len() > MAX_LINKS {
            return None;
        }
    }
    GreedyChain::new(&all, config.isa)
}

fn ends_greedily(node: &Node) -> bool {
    match node {
        Node::Capture(..) | Node::Concat(_) => node.children().last().is_some_and(ends_greedily),
        Node::Repeat(repeat) => repeat.greedy && repeat.max.is_none(),
        _ => false,
    }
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

/// The longest chains through the pieces from `first` on. `whole` says that they are all of the pattern.
fn chains(pieces: &[Piece<'_>], first: usize, whole: bool, config: &Config) -> Vec<Filter> {
    let (mut steps, mut exact) = (Vec::new(), whole && pieces.len() <= MAX_PIECES);
    let mut lead = pieces[..first].iter().map(Piece::extent).fold(Extent::NONE, Extent::then);
    for (index, piece) in pieces.iter().enumerate().skip(first).take(MAX_PIECES) {
        let (links, same) = links(piece);
        (lead, exact) = (lead.then(piece.extent()), exact && same);
        steps.extend(links.into_iter().map(|link| PlacedLink { link, piece: index, lead }));
        // The rest of a long text was left out, so no chain can cross it.
        if matches!(piece, Piece::Text(text) if text.len() > MAX_LINKS) {
            break;
        }
    }
    let (mut chains, mut furthest) = (Vec::new(), 0);
    for start in (0..steps.len()).filter(|&start| steps[start].link.count > 0) {
        let mut classes = Vec::new();
        let fits = |step: &&PlacedLink| {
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
        let last = steps[end - 1];
        let mut offset = HitOffset::after(last.lead);
        steps[start..end].iter().for_each(|step| offset.note_context(&pieces[step.piece], step.lead));
        let has_head =
            offset.looks_after.is_none() && last.lead.max.is_none_or(|max| max > config.thresholds.long_lead);
        let head = has_head.then(|| Head::new(&[node_of(&pieces[..=last.piece])], Extent::NONE)).flatten();
        let share = share(links.iter().flat_map(|link| std::iter::repeat_n(link.set, link.count)));
        let filter = |links: &[Link], exact, share| {
            let parts = vec![FilterPart::Chain { chain: Arc::new(Chain::new(links, config.isa)?), exact }];
            Some(Filter { parts, offset, share, head: head.clone(), tail: None })
        };
        chains.extend(coarsened(&links).and_then(|links| filter(&links, false, share * 2.0)));
        chains.extend(filter(&links, exact && links.len() == steps.len(), share));
    }
    chains
}
