//! What a pattern requires of the signatures of a file that it matches.
//!
//! The tree is read from left to right, along all the ways that a match can go. Each way has a window
//! on the bytes just behind it, and a gate for the grams so far. For `ab(c|d)e.*xyz`, the ways `abce`
//! and `abde` each gather their grams; `.*` forgets both windows and joins the gates; and `xyz` is
//! then asked of either. To forget is always sound, and is what happens to any node that is not understood.
//!
//! A large class is forgotten too. Where that lets much text through, a fine requirement follows each
//! of its characters: `use.after` then asks for the grams of `use after`, or of `use-after`, and so on.
//!
//! In an approximate pattern a way may also spend an edit, to pass over a character and forget its window.
//! That asks no more than an insertion before the character would, so it stands for every kind of edit.

use std::collections::BTreeMap;

use super::circuit::{Circuit, CircuitBuilder, GateId};
use crate::grep::index::grams::{GramWindow, Probe};
use crate::syntax::{CharSet, Fold, Literal, Node, Repeat, members};

/// Each gate may cost a read in each segment. A list of words that needs more rules out little anyway.
const MAX_GATES: usize = 4096;

/// Bounds the work on nested repeats, which may add no gates.
const MAX_STEPS: usize = 20_000;

/// With more ways than this, their windows are shortened until enough of them coincide.
const MAX_WAYS: usize = 16;

/// The most ASCII characters of a class, and again the most others, that are followed one by one.
const MAX_CHOICES: usize = 4;

/// The most ways after a large class in a fine requirement. One `.` makes about a hundred for each.
const MAX_FINE_WAYS: usize = 256;

/// The most ASCII characters of a class that a fine requirement follows with no gram across it. With
/// more, nearly every column has one of the few bits that each asks for.
const MAX_LOOSE_CHOICES: usize = 12;

/// Further copies of a repeated node bring no new grams.
const MAX_COPIES: u32 = 4;

/// With more edits, little is left to look up, and the ways are many.
const MAX_EDITS: usize = 4;

/// With none, there is no match.
type Ways = BTreeMap<Way, GateId>;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    edits_left: usize,
    window: GramWindow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grain {
    Coarse,
    /// It takes up to a thousand more probes for each large class.
    Fine,
}

/// In a file where each of `trees` has a match, each output holds for the column of some line.
/// If the matches lie in one line, all hold for the column of that line.
pub fn requirement(trees: &[&Node], grain: Grain) -> Circuit {
    let mut reader = TreeReader { gates: CircuitBuilder::new(), steps: 0, grain, is_repeating: false };
    let mut outputs: Vec<_> = trees.iter().flat_map(|tree| reader.by_line(tree)).collect();
    outputs.retain(|&output| output != GateId::ALWAYS);
    outputs.sort_unstable();
    outputs.dedup();
    reader.gates.finish(outputs)
}

fn blank(gate: GateId) -> Ways {
    Ways::from([(Way::default(), gate)])
}

struct TreeReader {
    gates: CircuitBuilder,
    steps: usize,
    grain: Grain,
    /// Whether the node in hand can be followed by another copy of itself.
    is_repeating: bool,
}

impl TreeReader {
    fn is_exhausted(&self) -> bool {
        self.gates.len() >= MAX_GATES || self.steps >= MAX_STEPS
    }

    /// Gates that each hold for some line of a match, since the next line may lie in another column.
    fn by_line(&mut self, node: &Node) -> Vec<GateId> {
        let (mut lines, mut ways) = (Vec::new(), blank(GateId::ALWAYS));
        for part in node.parts() {
            if self.is_exhausted() {
                break;
            }
            if !part.reads(b'\n') {
                ways = self.follow(part, ways);
            } else if let Node::Literal(Literal { text, fold }) = part {
                for (number, line) in text.split('\n').enumerate() {
                    if number > 0 {
                        lines.push(self.joined(&std::mem::replace(&mut ways, blank(GateId::ALWAYS))));
                    }
                    ways = self.text(line, *fold, ways);
                }
            } else {
                lines.push(self.joined(&std::mem::replace(&mut ways, blank(GateId::ALWAYS))));
                lines.extend(self.across_lines(part));
            }
        }
        lines.push(self.joined(&ways));
        lines
    }

    fn across_lines(&mut self, node: &Node) -> Vec<GateId> {
        match node {
            Node::Capture(_, body) => self.by_line(body),
            Node::Repeat(repeat) if repeat.min > 0 => self.by_line(&repeat.body),
            Node::And(sides) => sides.iter().flat_map(|side| self.by_line(side)).collect(),
            Node::Or(branches) => {
                let mut any = GateId::NEVER;
                for branch in branches {
                    let best = self.by_line(branch).into_iter().max_by_key(|&line| self.gates.strength(line));
                    any = self.gates.or(any, best.unwrap_or(GateId::ALWAYS));
                }
                vec![any]
            }
            _ => Vec::new(),
        }
    }

    /// The ways after a match of `node` that lies within a line.
    fn follow(&mut self, node: &Node, ways: Ways) -> Ways {
        self.steps += 1;
        match node {
            _ if self.is_exhausted() => self.forget(&ways),
            Node::Empty | Node::Look(_) => ways,
            Node::Literal(Literal { text, fold }) => self.text(text, *fold, ways),
            Node::Chars(set) => self.one_of(set, &ways),
            Node::Capture(_, body) => self.follow(body, ways),
            Node::Concat(parts) => parts.iter().fold(ways, |ways, part| self.follow(part, ways)),
            Node::Or(branches) => {
                let mut all = Ways::new();
                for branch in branches {
                    if self.is_exhausted() {
                        return self.forget(&ways);
                    }
                    let after = self.follow(branch, ways.clone());
                    self.merge(&mut all, after);
                }
                self.thinned(all)
            }
            Node::Repeat(repeat) => {
                let was_repeating = self.is_repeating;
                self.is_repeating |= repeat.max != Some(1);
                let after = self.repeat(repeat, ways);
                self.is_repeating = was_repeating;
                after
            }
            Node::Around(around) if around.negated => ways,
            Node::Around(around) => self.somewhere(&around.body, &ways),
            Node::And(sides) => sides.iter().fold(ways, |ways, side| self.somewhere(side, &ways)),
            Node::Approximate(approximate) => match approximate.tolerance.most_edits() {
                Some(edits_left @ ..=MAX_EDITS) => {
                    let before = Ways::from([(Way { edits_left, ..Way::default() }, self.joined(&ways))]);
                    let after = self.follow(&approximate.body, before);
                    blank(self.joined(&after))
                }
                _ => self.forget(&ways),
            },
            // It stands for one character, however many it has.
            Node::Verbatim(body) => {
                let mut all = self.edited(&ways);
                let after = self.follow(body, ways);
                self.merge(&mut all, after);
                all
            }
            _ => self.forget(&ways),
        }
    }

    /// The ways that spend an edit on the next character.
    fn edited(&mut self, ways: &Ways) -> Ways {
        let spend =
            |(way, gate): (Way, _)| Some((Way { edits_left: way.edits_left.checked_sub(1)?, ..way }, gate));
        let able =
            ways.range(Way { edits_left: 1, ..Way::default() }..).map(|(&way, &gate)| (way, gate)).collect();
        self.forget(&able).into_iter().filter_map(spend).collect()
    }

    /// For a node that matches in the line, with nothing known of what surrounds it.
    fn somewhere(&mut self, node: &Node, ways: &Ways) -> Ways {
        let before = self.forget(ways);
        let after = self.follow(node, before);
        self.forget(&after)
    }

    fn repeat(&mut self, repeat: &Repeat, ways: Ways) -> Ways {
        let copies = repeat.min.min(MAX_COPIES);
        let ways = (0..copies).fold(ways, |ways, _| self.follow(&repeat.body, ways));
        if repeat.max == Some(copies) {
            return ways;
        }
        // Of any further copies, only the last is followed.
        let before_last = if repeat.max == Some(copies + 1) { ways.clone() } else { self.forget(&ways) };
        let mut after = self.follow(&repeat.body, before_last);
        if repeat.min == copies {
            self.merge(&mut after, ways);
        }
        self.thinned(after)
    }

    fn text(&mut self, text: &str, fold: Fold, mut ways: Ways) -> Ways {
        for c in text.chars() {
            if self.is_exhausted() {
                return self.forget(&ways);
            }
            ways = self.one_of(&fold.variants(c), &ways);
        }
        ways
    }

    fn one_of(&mut self, set: &CharSet, ways: &Ways) -> Ways {
        let ascii: Vec<_> = members(set).take_while(char::is_ascii).collect();
        let others: Vec<_> = members(set).skip(ascii.len()).take(MAX_CHOICES + 1).collect();
        let has_both_cases = |c: &char| {
            c.is_ascii_alphabetic()
                && ascii.contains(&c.to_ascii_lowercase())
                && ascii.contains(&c.to_ascii_uppercase())
        };
        let mut choices: Vec<_> =
            ascii.iter().filter(|c| !(c.is_ascii_uppercase() && has_both_cases(c))).collect();
        if choices.len() > self.most_choices(ways) {
            return self.forget(ways);
        }
        let mut all = self.edited(ways);
        if others.len() > MAX_CHOICES {
            for (way, gate) in self.forget(ways) {
                let gate = self.gates.and(gate, Probe::NON_ASCII);
                self.merge(&mut all, [(way, gate)]);
            }
        } else {
            choices.extend(&others);
        }
        for c in choices {
            for (&way, &gate) in ways {
                let (mut way, mut gate) = (way, gate);
                for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                    let probes;
                    (way.window, probes) = way.window.push(byte, !has_both_cases(c));
                    gate = probes.fold(gate, |gate, probe| self.gates.and(gate, probe));
                }
                self.merge(&mut all, [(way, gate)]);
            }
        }
        self.thinned(all)
    }

    /// How many ASCII characters of a class are worth following from `ways`.
    fn most_choices(&self, ways: &Ways) -> usize {
        let room = MAX_FINE_WAYS / ways.len().max(1);
        let joins_grams = !self.is_repeating && ways.keys().any(|way| way.window.known() >= 2);
        match self.grain {
            Grain::Coarse => MAX_CHOICES,
            Grain::Fine if joins_grams => room.max(MAX_CHOICES),
            Grain::Fine => room.clamp(MAX_CHOICES, MAX_LOOSE_CHOICES),
        }
    }

    fn merge(&mut self, ways: &mut Ways, more: impl IntoIterator<Item = (Way, GateId)>) {
        for (way, gate) in more {
            let known = ways.entry(way).or_insert(GateId::NEVER);
            *known = self.gates.or(*known, gate);
        }
    }

    fn thinned(&mut self, mut ways: Ways) -> Ways {
        let most = match self.grain {
            Grain::Coarse => MAX_WAYS * (1 + ways.last_key_value().map_or(0, |(way, _)| way.edits_left)),
            Grain::Fine => MAX_FINE_WAYS + MAX_WAYS,
        };
        for length in (0..3).rev() {
            if ways.len() > most {
                ways = self.shortened(&ways, length);
            }
        }
        ways
    }

    fn shortened(&mut self, ways: &Ways, length: u8) -> Ways {
        let shorten = |(way, &gate): (&Way, _)| (Way { window: way.window.shortened(length), ..*way }, gate);
        let (mut all, mut shorter): (Vec<_>, _) = (ways.iter().map(shorten).collect(), Ways::new());
        // The earliest gate first, since it may make the others needless.
        all.sort_unstable_by_key(|&(_, gate)| gate);
        self.merge(&mut shorter, all);
        shorter
    }

    fn forget(&mut self, ways: &Ways) -> Ways {
        self.shortened(ways, 0)
    }

    fn joined(&mut self, ways: &Ways) -> GateId {
        self.forget(ways).into_values().fold(GateId::NEVER, |any, gate| self.gates.or(any, gate))
    }
}
