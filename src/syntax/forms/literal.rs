//! Lets typed text match in any of its forms.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::equivalents::{clusters, extensions, has_several_parts, spellings};
use crate::syntax::node::{CharSet, Direction, Fold, Node, members, set_of};

/// The most spellings in one alternation. Whole literals make the best filters and join the trie
/// of a list, but their number doubles with each accent, so a longer text is cut into stretches.
const MAX_SPELLINGS: usize = 16;

/// A list with more patterns is long: it is slow unless every branch is one literal.
pub const LONG_LIST: usize = 1000;

/// A text of a long list that has more spellings is matched only as typed, composed and decomposed.
const MAX_SPELLINGS_IN_LONG_LIST: usize = 8;

/// Fewer branches keep a lookahead each. More are quicker as a trie, with one test after it.
const MIN_BRANCHES_TO_SHARE_GUARD: usize = 8;

/// The most bytes of a character with its marks that are parsed as one. A longer run of marks is
/// taken one by one, and looking at all that are left each time would take quadratic time.
const MAX_UNIT_LEN: usize = 128;

/// The Greek iota subscript: the one mark that case folding takes for a letter.
const IOTA_SUBSCRIPT: char = '\u{345}';

struct ClusterForms {
    spellings: Vec<String>,
    /// What must not follow, since it would make the cluster another character.
    extensions: Option<Arc<CharSet>>,
}

/// Spells out the literals of one search.
///
/// `café` becomes `café|cafe\x{301}`. Where a text ends in a character that is the start of
/// another, a lookahead, the guard, keeps the two apart: `하` must not match in a decomposed `한`.
#[derive(Default)]
pub struct Speller {
    /// For each fold.
    clusters: [FxHashMap<Box<str>, Rc<ClusterForms>>; 3],
    /// By the address of a guard's set, which tells it from a lookahead that the user wrote.
    guarded: FxHashMap<*const CharSet, Rc<ClusterForms>>,
    pub in_long_list: bool,
}

impl Speller {
    /// The length of the first character of `text`, with its marks if they have another form together.
    pub fn first_unit_len(&mut self, text: &str) -> usize {
        let start = &text[..text.floor_char_boundary(2 * MAX_UNIT_LEN)];
        let cluster = clusters(start).next().filter(|it| it.len() <= MAX_UNIT_LEN && self.varies(it));
        cluster.map_or(text.ceil_char_boundary(1), str::len)
    }

    /// As [`Speller::first_unit_len`], for the last.
    pub fn last_unit_len(&mut self, text: &str) -> usize {
        let cluster = clusters(text).last().filter(|cluster| self.varies(cluster));
        cluster.map_or(text.chars().next_back().map_or(0, char::len_utf8), str::len)
    }

    fn varies(&mut self, cluster: &str) -> bool {
        cluster.len() > 1 && self.forms(cluster, Fold::Exact).spellings.len() > 1
    }

    /// `check_size` is told of the bytes of each alternation, and can stop the work.
    pub fn literal<E>(
        &mut self,
        text: &str,
        fold: Fold,
        mut check_size: impl FnMut(&[String]) -> Result<(), E>,
    ) -> Result<Node, E> {
        let mut varying = Vec::new();
        let mut at = 0;
        for cluster in clusters(text) {
            let forms = (cluster.len() > 1).then(|| self.forms(cluster, fold));
            varying.extend(forms.filter(|it| it.spellings.len() > 1).map(|it| (at..at + cluster.len(), it)));
            at += cluster.len();
        }
        let Some((last, last_forms)) = varying.last() else { return Ok(Node::literal(text.into(), fold)) };
        let guard = last_forms.extensions.clone().filter(|_| last.end == text.len());

        let mut parts = Vec::new();
        let mut add = |texts: Vec<String>| {
            check_size(&texts)?;
            parts.push(Node::or(texts.into_iter().map(|text| spelled(text, fold)).collect()));
            Ok(())
        };
        let count =
            varying.iter().fold(1_usize, |count, (_, forms)| count.saturating_mul(forms.spellings.len()));
        if self.in_long_list && count > MAX_SPELLINGS_IN_LONG_LIST {
            let mut texts = vec![text.nfc().collect(), text.to_owned(), text.nfd().collect()];
            texts.dedup();
            add(texts)?;
        } else {
            let (mut texts, mut done) = (vec![String::new()], 0);
            for (range, forms) in &varying {
                let mut between = &text[done..range.start];
                if done > 0 && texts.len() * forms.spellings.len() > MAX_SPELLINGS {
                    add(followed_by(&texts, between, &[""]))?;
                    (texts, between) = (vec![String::new()], "");
                }
                (texts, done) = (followed_by(&texts, between, &forms.spellings), range.end);
            }
            texts.iter_mut().for_each(|start| start.push_str(&text[done..]));
            add(texts)?;
        }
        parts.extend(guard.map(|set| Node::not_around(Direction::Forward, Node::Chars(set))));
        Ok(Node::concat(parts))
    }

    /// As [`Speller::literal`] for an approximate pattern. Edits apply to the composed form of each
    /// character, and its other forms match only whole.
    pub fn editable_literal(&mut self, text: &str, fold: Fold) -> Node {
        Node::concat(clusters(text).map(|cluster| {
            let composed: String = cluster.nfc().collect();
            let forms = (cluster.len() > 1).then(|| self.forms(cluster, fold));
            let others = forms.iter().flat_map(|forms| &forms.spellings).filter(|&text| *text != composed);
            let others: Vec<Node> = others.map(|text| spelled(text.clone(), fold)).collect();
            match others.is_empty() {
                true => spelled(composed, fold),
                false => Node::Or(vec![spelled(composed, fold), Node::Verbatim(Box::new(Node::or(others)))]),
            }
        }))
    }

    /// As [`Node::or_with_shared_start`], but many branches share one guard.
    /// With `at_word_end`, the caller lets no mark follow, so they need none.
    pub fn any_of(&self, mut branches: Vec<Node>, at_word_end: bool) -> Node {
        let mut guards = FxHashMap::default();
        if !self.guarded.is_empty() && (at_word_end || branches.len() >= MIN_BRANCHES_TO_SHARE_GUARD) {
            for branch in &mut branches {
                if let Node::Concat(parts) = branch
                    && let Some(Node::Around(around)) = parts.last()
                    && let Node::Chars(set) = &around.body
                    && let Some(forms) = self.guarded.get(&Arc::as_ptr(set))
                {
                    guards.insert(Arc::as_ptr(set), forms);
                    parts.pop();
                    *branch = Node::concat(std::mem::take(parts));
                }
            }
        }
        let any = Node::or_with_shared_start(branches);
        if guards.is_empty() || at_word_end {
            return any;
        }
        let nexts = guards.values().flat_map(|forms| &forms.extensions).flat_map(|set| members(set));
        let lasts =
            guards.values().flat_map(|forms| &forms.spellings).filter_map(|text| text.chars().next_back());
        let guard = Node::or(vec![
            Node::not_around(Direction::Forward, Node::chars(set_of(nexts))),
            Node::not_around(Direction::Backward, Node::chars(set_of(lasts))),
        ]);
        Node::concat([any, guard])
    }

    fn forms(&mut self, cluster: &str, fold: Fold) -> Rc<ClusterForms> {
        if let Some(known) = self.clusters[fold as usize].get(cluster) {
            return Rc::clone(known);
        }
        let forms = Rc::new(ClusterForms::new(cluster, fold));
        self.guarded.extend(forms.extensions.as_ref().map(|set| (Arc::as_ptr(set), Rc::clone(&forms))));
        self.clusters[fold as usize].insert(cluster.into(), Rc::clone(&forms));
        forms
    }
}

impl ClusterForms {
    fn new(cluster: &str, fold: Fold) -> ClusterForms {
        let mut all = spellings(cluster);
        let decomposed: String = cluster.nfd().collect();
        let (base, marks) = decomposed.split_at(decomposed.ceil_char_boundary(1));
        if fold == Fold::Unicode {
            // Only one case may have a composed form, as with `ǰ`.
            for base in base.chars().filter(|_| !marks.is_empty()) {
                all.extend(
                    members(&fold.variants(base)).flat_map(|base| spellings(&format!("{base}{marks}"))),
                );
            }
            let mut seen = FxHashSet::default();
            let folded = |text: &str| {
                text.chars().filter_map(|c| members(&fold.variants(c)).next()).collect::<String>()
            };
            all.retain(|text| seen.insert(folded(text)));
        }
        let mut composed = cluster.nfc();
        let only = composed.next().filter(|&c| composed.next().is_none() && has_several_parts(c));
        let nexts = set_of(only.into_iter().flat_map(extensions).map(|(next, _)| next));
        ClusterForms { spellings: all, extensions: (!nexts.ranges().is_empty()).then(|| Arc::new(nexts)) }
    }
}

/// Each of `starts`, then `between`, then each of `ends`.
fn followed_by(starts: &[String], between: &str, ends: &[impl AsRef<str>]) -> Vec<String> {
    starts
        .iter()
        .flat_map(|start| ends.iter().map(move |end| [start, between, end.as_ref()].concat()))
        .collect()
}

/// A literal for one spelling, in which an iota subscript does not match the letter iota.
fn spelled(text: String, fold: Fold) -> Node {
    if fold == Fold::Exact || !text.contains(IOTA_SUBSCRIPT) {
        return Node::literal(text, fold);
    }
    Node::concat(
        text.chars().map(|c| Node::literal(c.into(), if c == IOTA_SUBSCRIPT { Fold::Exact } else { fold })),
    )
}
