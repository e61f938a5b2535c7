//! A pattern for a DFA, by state elimination.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::classes::ClassWriter;
use super::{Language, past_limit};
use crate::derive::Unit;
use crate::error::Error;

/// A concatenation. Neighbouring repeats of one thing are kept merged.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct WrittenPattern(Vec<Element>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Element {
    /// A class; or, if `group`, anything, without its parentheses.
    text: String,
    group: bool,
    min: usize,
    max: Option<usize>,
}

impl WrittenPattern {
    fn once(text: String, group: bool) -> WrittenPattern {
        WrittenPattern(vec![Element { text, group, min: 1, max: Some(1) }])
    }

    fn size(&self) -> usize {
        self.0.iter().map(|item| item.text.len() + 4).sum()
    }

    fn then(mut self, next: &[Element]) -> WrittenPattern {
        for item in next {
            match self.0.last_mut() {
                Some(last) if (&last.text, last.group) == (&item.text, item.group) => {
                    (last.min, last.max) = (last.min + item.min, last.max.zip(item.max).map(|(a, b)| a + b));
                }
                _ => self.0.push(item.clone()),
            }
        }
        self
    }

    /// Zero times or once; or, if `many`, any number of times.
    fn optional(mut self, many: bool) -> WrittenPattern {
        if self.0.len() > 1 || self.0.first().is_some_and(|only| only.min > 1) {
            self = WrittenPattern::once(self.to_string(), true);
        }
        for item in &mut self.0 {
            (item.min, item.max) = (0, item.max.filter(|_| !many));
        }
        self
    }

    /// What both start or end with is written once.
    fn or(&self, other: &WrittenPattern) -> WrittenPattern {
        let (a, b) = (&self.0[..], &other.0[..]);
        let head = a.iter().zip(b).take_while(|(a, b)| a == b).count();
        let tail = a[head..].iter().rev().zip(b[head..].iter().rev()).take_while(|(a, b)| a == b).count();
        let branch = |items: &[Element]| match items {
            [Element { text, group: true, min: 1, max: Some(1) }] => text.clone(),
            _ => WrittenPattern(items.to_vec()).to_string(),
        };
        let middle = match (&a[head..a.len() - tail], &b[head..b.len() - tail]) {
            ([], only) | (only, []) => WrittenPattern(only.to_vec()).optional(false),
            (a, b) => WrittenPattern::once(format!("{}|{}", branch(a), branch(b)), true),
        };
        WrittenPattern(a[..head].to_vec()).then(&middle.0).then(&a[a.len() - tail..])
    }
}

impl fmt::Display for WrittenPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Element { text, group, min, max } in &self.0 {
            let atom = if *group { format!("(?:{text})") } else { text.clone() };
            match (*min, *max) {
                (0, None) => write!(f, "{atom}*"),
                (1, None) => write!(f, "{atom}+"),
                (0, Some(1)) => write!(f, "{atom}?"),
                (min, None) => write!(f, "{atom}{{{min},}}"),
                (min, Some(max)) if min < max => write!(f, "{atom}{{{min},{max}}}"),
                (count, _) if (count - 1) * atom.len() <= 3 => f.write_str(&atom.repeat(count)),
                (count, _) => write!(f, "{atom}{{{count}}}"),
            }?;
        }
        Ok(())
    }
}

/// States with patterns on the edges between them.
struct Graph {
    out: Vec<BTreeMap<usize, WrittenPattern>>,
    sources: Vec<BTreeSet<usize>>,
    /// The size of all the patterns written so far.
    work: usize,
}

impl Graph {
    fn add(&mut self, from: usize, to: usize, pattern: WrittenPattern) {
        let merged = self.out[from].get(&to).map(|known| known.or(&pattern)).unwrap_or(pattern);
        self.work += merged.size() + size_of::<Element>() * merged.0.len();
        self.out[from].insert(to, merged);
        self.sources[to].insert(from);
    }

    /// About how much longer the patterns get if `state` goes; then their size, so that a long
    /// row of states is merged evenly.
    fn weight(&self, state: usize) -> (usize, usize) {
        let own = self.out[state].get(&state);
        let entering = self.sources[state]
            .iter()
            .filter(|&&from| from != state)
            .map(|&from| self.out[from][&state].size());
        let leaving =
            self.out[state].iter().filter(|(to, _)| **to != state).map(|(_, pattern)| pattern.size());
        let (ins, outs) = (entering.clone().count(), leaving.clone().count());
        let (entering, leaving) = (entering.sum::<usize>(), leaving.sum::<usize>());
        let copies = |size: usize, times: usize| size.saturating_mul(times.saturating_sub(1));
        (
            copies(entering, outs)
                + copies(leaving, ins)
                + copies(own.map_or(0, WrittenPattern::size), ins * outs),
            entering + leaving,
        )
    }

    /// Replaces each path through `state` by an edge. Returns its neighbours, or `None` once the
    /// work is past `limit`.
    fn eliminate(&mut self, state: usize, limit: usize) -> Option<BTreeSet<usize>> {
        let (mut leaving, mut sources) =
            (std::mem::take(&mut self.out[state]), std::mem::take(&mut self.sources[state]));
        let own = leaving.remove(&state).unwrap_or_default().optional(true);
        sources.remove(&state);
        leaving.keys().for_each(|&to| _ = self.sources[to].remove(&state));
        for &from in &sources {
            let entering = self.out[from].remove(&state)?.then(&own.0);
            for (&to, pattern) in &leaving {
                self.add(from, to, entering.clone().then(&pattern.0));
                if self.work > limit {
                    return None;
                }
            }
        }
        sources.extend(leaving.into_keys());
        Some(sources)
    }
}

impl Language {
    /// A pattern for the same strings that has only classes, `|`, `(?:)` and repeats. It can be
    /// exponentially longer than the DFA, and then fails at the work limit.
    pub fn to_regex(&self) -> Result<String, Error> {
        let (count, mut classes) = (self.dfa.len(), ClassWriter::new(self.dfa.alphabet()));
        let (entry, exit) = (count, count + 1);
        let mut graph = Graph {
            out: vec![BTreeMap::new(); count + 2],
            sources: vec![BTreeSet::new(); count + 2],
            work: 0,
        };
        graph.add(entry, self.start().index(), WrittenPattern::default());
        // Of equally light states, the one furthest from the start goes first.
        let order: Vec<usize> = self.live_states().map(|state| state.index()).collect();
        let mut ranks = vec![0; count];
        for (distance, state) in self.live_states().enumerate() {
            ranks[state.index()] = count - distance;
            for (target, symbols) in self.edges(state) {
                graph.add(
                    state.index(),
                    target.index(),
                    WrittenPattern::once(classes.class(&symbols), false),
                );
            }
            if self.accepts(state) {
                graph.add(state.index(), exit, WrittenPattern::default());
            }
        }

        let mut weights: Vec<_> = (0..count).map(|state| graph.weight(state)).collect();
        let mut queue: BTreeSet<_> =
            order.into_iter().map(|state| (weights[state], ranks[state], state)).collect();
        while let Some((.., state)) = queue.pop_first() {
            let neighbours = graph
                .eliminate(state, self.work_limit)
                .ok_or_else(|| past_limit("writing the pattern", self.work_limit))?;
            for state in neighbours.into_iter().filter(|&state| state < count) {
                queue.remove(&(weights[state], ranks[state], state));
                weights[state] = graph.weight(state);
                queue.insert((weights[state], ranks[state], state));
            }
        }
        let flags = if self.dfa.alphabet().unit() == Unit::Byte { "(?-u)" } else { "" };
        Ok(match graph.out[entry].get(&exit) {
            None => r"[^\s\S]".into(),
            Some(pattern) if pattern.0.is_empty() => "(?:)".into(),
            Some(pattern) => format!("{flags}{pattern}"),
        })
    }
}
