//! A slow matcher that defines approximate search: shortest paths through a Thompson automaton, and
//! then the rule of choice put to all candidates at once.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::span::Span;
use crate::syntax::{Approximate, CharSet, EditCosts, Kind, Look, Node, contains};
use crate::utf8;

enum Label {
    Empty,
    Look(Look),
    Editable(Arc<CharSet>),
    Verbatim(Arc<CharSet>),
}

/// The edges from each state. State 0 starts, and state 1 accepts.
struct Graph(Vec<Vec<(Label, usize)>>);

impl Graph {
    fn step(&mut self, from: usize, label: Label) -> usize {
        let to = self.0.len();
        self.0.push(Vec::new());
        self.0[from].push((label, to));
        to
    }

    /// Adds the paths of `node` from a state, and gives the state where they end.
    fn add(&mut self, node: &Node, from: usize, label: fn(Arc<CharSet>) -> Label) -> usize {
        match node {
            Node::Literal(literal) => {
                literal.text.chars().fold(from, |at, c| self.step(at, label(literal.fold.variants(c).into())))
            }
            Node::Chars(set) => self.step(from, label(Arc::clone(set))),
            Node::Look(look) => self.step(from, Label::Look(*look)),
            Node::Verbatim(body) => self.add(body, from, Label::Verbatim),
            Node::Or(branches) => {
                let ends: Vec<usize> = branches.iter().map(|branch| self.add(branch, from, label)).collect();
                self.join(&ends)
            }
            Node::Repeat(repeat) => {
                let mut ends = vec![(0..repeat.min).fold(from, |at, _| self.add(&repeat.body, at, label))];
                for _ in repeat.min..repeat.max.unwrap_or(0) {
                    ends.push(self.add(&repeat.body, ends[ends.len() - 1], label));
                }
                let end = self.join(&ends);
                if repeat.max.is_none() {
                    let turned = self.add(&repeat.body, end, label);
                    self.0[turned].push((Label::Empty, end));
                }
                self.join(&[end])
            }
            _ => node.children().iter().fold(from, |at, part| self.add(part, at, label)),
        }
    }

    fn join(&mut self, ends: &[usize]) -> usize {
        let to = self.step(ends[0], Label::Empty);
        ends[1..].iter().for_each(|&end| self.0[end].push((Label::Empty, to)));
        to
    }

    /// Where an editable `c` leads from `state`, after any empty edges.
    fn after(&self, state: usize, c: Option<char>) -> Vec<usize> {
        let (mut stack, mut seen, mut targets) = (vec![state], BTreeSet::new(), Vec::new());
        while let Some(state) = stack.pop() {
            for (label, to) in &self.0[state] {
                match label {
                    Label::Empty if seen.insert(*to) => stack.push(*to),
                    Label::Editable(set) if has(set, c) => targets.push(*to),
                    _ => {}
                }
            }
        }
        targets
    }
}

fn has(set: &CharSet, c: Option<char>) -> bool {
    c.is_some_and(|c| contains(set, c))
}

/// Every span of `text` that is within the bound, with its cost. An edit is of a character.
pub fn candidates(pattern: &Approximate, text: &[u8]) -> BTreeMap<Span, u32> {
    let mut graph = Graph(vec![Vec::new(), Vec::new()]);
    let end = graph.add(&pattern.body, 0, Label::Editable);
    graph.0[end].push((Label::Empty, 1));
    let EditCosts { insert, delete, replace, swap } = pattern.tolerance.costs;
    let char_at = |at: usize| utf8::first_char(&text[at..]);
    let next = |at: usize| (at < text.len()).then(|| at + char_at(at).map_or(1, char::len_utf8));
    let kind = |at: usize| match char_at(at) {
        _ if at == text.len() => Kind::Edge,
        _ if text[at..].starts_with(b"\r\n") => Kind::CrBeforeLf,
        c => c.map_or(Kind::Invalid, Kind::of),
    };

    let mut found = BTreeMap::new();
    for start in std::iter::successors(Some(0), |&at| next(at)) {
        let (mut queue, mut done) = (BTreeSet::from([(0, start, 0)]), BTreeSet::new());
        while let Some((cost, at, state)) = queue.pop_first().filter(|it| it.0 <= pattern.tolerance.max_cost)
        {
            if !done.insert((at, state)) {
                continue;
            }
            if state == 1 {
                found.insert(Span::new(start, at), cost);
            }
            let edited = next(at).filter(|_| pattern.may_edit(kind(at)));
            queue.extend(edited.map(|next| (cost + insert, next, state)));
            for (label, to) in &graph.0[state] {
                match label {
                    Label::Empty => queue.extend([(cost, at, *to)]),
                    Label::Look(look) => queue.extend(look.holds_at(text, at).then_some((cost, at, *to))),
                    Label::Editable(set) | Label::Verbatim(set) => {
                        queue
                            .extend(next(at).filter(|_| has(set, char_at(at))).map(|next| (cost, next, *to)));
                    }
                }
                if let Label::Editable(set) = label {
                    queue.insert((cost + delete, at, *to));
                    queue.extend(edited.map(|next| (cost + replace, next, *to)));
                    if let Some((swap, second)) = swap.zip(next(at))
                        && let Some(past) = next(second).filter(|_| has(set, char_at(second)))
                    {
                        queue.extend(
                            graph.after(*to, char_at(at)).into_iter().map(|to| (cost + swap, past, to)),
                        );
                    }
                }
            }
        }
    }
    found
}

/// The candidates that are reported, in order. An empty one holds the position after it, and is left
/// out right after another.
pub fn chosen(candidates: &BTreeMap<Span, u32>) -> Vec<Span> {
    let mut ranked: Vec<Span> = candidates.keys().copied().collect();
    ranked.sort_by_key(|span| (candidates[span], span.start, Reverse(span.end)));
    let held_to = |span: Span| span.end.max(span.start + 1);
    let mut chosen = BTreeSet::<Span>::new();
    for span in ranked {
        if chosen.iter().all(|&other| held_to(other) <= span.start || held_to(span) <= other.start) {
            chosen.insert(span);
        }
    }
    let follows = |span: Span| chosen.iter().any(|other| !other.is_empty() && other.end == span.start);
    chosen.iter().copied().filter(|&span| !(span.is_empty() && follows(span))).collect()
}
