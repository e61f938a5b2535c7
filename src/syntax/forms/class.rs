//! Lets the characters that are typed in a bracketed class match in any of their forms.

use std::collections::BTreeMap;
use std::convert::Infallible;

use regex_syntax::ast::{self, ClassSetItem, LiteralKind};
use regex_syntax::hir::ClassUnicodeRange;

use super::accents::bare_letter;
use super::equivalents::{
    FINAL_JAMO, SYLLABLES, clusters, decomposition, extensions, has_several_parts, spellings,
};
use crate::syntax::node::{CharSet, Direction, Node, char_range, contains, members, set_of};
use crate::syntax::options::{Options, PatternFlags};

/// The text of a class with each decomposed character composed, so that it is one member.
pub fn composed_class(text: &str) -> String {
    let mut composed = String::new();
    for cluster in clusters(text) {
        let is_escaped = composed.bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1;
        let others = if is_escaped || is_one_char(cluster) { Vec::new() } else { spellings(cluster) };
        composed.push_str(others.iter().find(|other| is_one_char(other)).map_or(cluster, |other| other));
    }
    composed
}

fn is_one_char(text: &str) -> bool {
    text.chars().count() == 1
}

/// `class`, which was read from `text`, with the other forms of the characters that `text` names.
/// `[éx]` becomes `e\x{301}|[éx]`, and `[^é]` matches neither half of `e\x{301}`.
pub fn class_in_all_forms(class: Node, text: &str, flags: PatternFlags, options: &Options) -> Node {
    let mut parser = ast::parse::ParserBuilder::new()
        .ignore_whitespace(flags.ignore_whitespace)
        .octal(flags.octal)
        .build();
    let (Some(set), Ok(tree)) = (class.as_char_set(), parser.parse(text)) else { return class };
    let Ok(TypedMembers { mut alone, in_ranges }) = ast::visit(&tree, TypedMembers::default());
    let mut typed = CharSet::new(in_ranges.into_iter().chain(set_of(alone.iter().copied()).iter().copied()));
    if flags.case_insensitive {
        typed.case_fold_simple();
    }
    if options.ignore_accents {
        // The class has whole families of letters, and any accents may follow it.
        alone.retain(|&c| bare_letter(c).is_none());
        typed = set_of(members(&typed).filter(|&c| has_several_parts(c) && bare_letter(c).is_none()));
    }
    let (mut included, mut excluded) = (typed.clone(), typed);
    included.intersect(&set);
    excluded.difference(&set);

    // A range gets no one-character forms: the Greek block would take in `;` for its question mark.
    let mut widened = CharSet::clone(&set);
    for c in alone {
        let others = spellings(c.encode_utf8(&mut [0; 4]));
        let mut aliases = set_of(others.iter().filter(|it| is_one_char(it)).flat_map(|it| it.chars()));
        if contains(&set, c) {
            widened.union(&aliases);
        } else {
            aliases.difference(&included);
            widened.difference(&aliases);
        }
    }
    let mut one_char = if widened == *set { class } else { Node::chars(widened) };
    if options.approximate {
        let forms = longer_forms(&included, &set).map(|forms| options.verbatim(unguarded(&forms)));
        return Node::or([one_char].into_iter().chain(forms).collect());
    }
    if let Some(forms) = longer_forms(&excluded, &excluded) {
        let [before, after] =
            [Direction::Forward, Direction::Backward].map(|side| Node::not_around(side, forms.clone()));
        one_char = Node::concat([before, one_char, after]);
    }
    match longer_forms(&included, &set) {
        Some(forms) => Node::or(vec![forms, one_char]),
        None => one_char,
    }
}

fn unguarded(node: &Node) -> Node {
    if let Node::Around(_) = node { Node::Empty } else { node.map(unguarded) }
}

/// The members that are not ASCII and are written as themselves, and not as escapes.
#[derive(Default)]
struct TypedMembers {
    alone: Vec<char>,
    in_ranges: Vec<ClassUnicodeRange>,
}

impl ast::Visitor for TypedMembers {
    type Output = Self;
    type Err = Infallible;

    fn finish(self) -> Result<Self, Infallible> {
        Ok(self)
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        let is_typed =
            |literal: &ast::Literal| literal.kind == LiteralKind::Verbatim && !literal.c.is_ascii();
        match item {
            ClassSetItem::Literal(literal) if is_typed(literal) => self.alone.push(literal.c),
            ClassSetItem::Range(range) if is_typed(&range.end) => {
                self.in_ranges.push(ClassUnicodeRange::new(range.start.c, range.end.c));
            }
            _ => {}
        }
        Ok(())
    }
}

/// Texts that differ only in their last character.
type Endings = (Vec<char>, CharSet);

/// Matches the spellings of the members of `set` that take several characters, if there are any,
/// but not as the start of a character outside it: `[ê]` must not match in a decomposed `ế`.
/// `class` is the whole class that `set` is part of.
fn longer_forms(set: &CharSet, class: &CharSet) -> Option<Node> {
    let (mut texts, mut unwanted) = (Vec::<Endings>::new(), Vec::new());
    let mut others = set.clone();
    others.difference(&char_range(*SYLLABLES.start(), *SYLLABLES.end()));
    for c in members(&others).filter(|&c| has_several_parts(c)) {
        let all = spellings(c.encode_utf8(&mut [0; 4]));
        texts.extend(
            all.iter().filter(|it| !is_one_char(it)).filter_map(|it| as_endings(it.chars().collect())),
        );
        // A class that has the bare letter matches there anyway, so the slower lookahead gains nothing.
        if !contains(class, decomposition(c)[0]) {
            unwanted
                .extend(extensions(c).filter(|&(_, longer)| !contains(set, longer)).map(|(next, _)| next));
        }
    }
    // There are 11,172 syllables, so those that differ in their final jamo are taken together.
    for open in SYLLABLES.step_by(FINAL_JAMO.count() + 1).filter(|_| others != *set) {
        let jamo = decomposition(open);
        let (wanted, rest): (Vec<_>, Vec<_>) =
            extensions(open).partition(|&(_, closed)| contains(set, closed));
        if !wanted.is_empty() {
            let finals = set_of(wanted.into_iter().map(|(last, _)| last));
            texts.extend([(jamo.clone(), finals.clone()), (vec![open], finals)]);
        }
        if contains(set, open) {
            texts.extend(as_endings(jamo));
            unwanted.extend(rest.into_iter().map(|(last, _)| last));
        }
    }
    let guard =
        (!unwanted.is_empty()).then(|| Node::not_around(Direction::Forward, Node::chars(set_of(unwanted))));
    (!texts.is_empty()).then(|| Node::concat([any_text(texts)].into_iter().chain(guard)))
}

fn as_endings(mut text: Vec<char>) -> Option<Endings> {
    let last = text.pop()?;
    Some((text, char_range(last, last)))
}

/// Matches any of `texts`, the longest first. Those with the same endings share a branch.
fn any_text(texts: Vec<Endings>) -> Node {
    let mut by_start = BTreeMap::<Vec<char>, CharSet>::new();
    for (start, lasts) in texts {
        by_start.entry(start).or_insert_with(CharSet::empty).union(&lasts);
    }
    let mut by_lasts = BTreeMap::<_, Vec<Endings>>::new();
    for (start, lasts) in by_start {
        by_lasts.entry((start.len(), lasts.ranges().to_vec())).or_default().extend(as_endings(start));
    }
    let branches = by_lasts.into_iter().rev().map(|((_, lasts), starts)| {
        Node::concat([
            if starts.is_empty() { Node::Empty } else { any_text(starts) },
            Node::chars(CharSet::new(lasts)),
        ])
    });
    Node::or(branches.collect())
}
