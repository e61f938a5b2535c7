//! The minimal DFA in Graphviz's DOT language.

use std::fmt::Write;

use super::Language;
use super::classes::ClassWriter;

/// Characters of a label. A class of hundreds of ranges would be wider than the rest of the graph.
const MAX_LABEL: usize = 48;

impl Language {
    /// The minimal DFA as a Graphviz graph. State 0 is the start, a double circle accepts, and
    /// the state from which nothing matches is left out.
    pub fn to_dot(&self) -> String {
        let (mut classes, mut numbers) = (ClassWriter::new(self.dfa.alphabet()), vec![0; self.dfa.len()]);
        self.live_states().enumerate().for_each(|(number, state)| numbers[state.index()] = number);
        let mut dot = String::from(
            "digraph dfa {\n  rankdir=LR;\n  node [shape=circle];\n  start [shape=point];\n  start -> 0;\n",
        );
        for (number, state) in self.live_states().enumerate() {
            if self.accepts(state) {
                _ = writeln!(dot, "  {number} [shape=doublecircle];");
            }
            let mut edges: Vec<_> = self
                .edges(state)
                .into_iter()
                .map(|(target, symbols)| (numbers[target.index()], symbols))
                .collect();
            edges.sort_unstable();
            for (target, symbols) in edges {
                _ = writeln!(dot, "  {number} -> {target} [label=\"{}\"];", label(&classes.class(&symbols)));
            }
        }
        dot + "}\n"
    }
}

/// Graphviz reads backslashes and HTML entities in a label, and shows nothing for a space.
fn label(class: &str) -> String {
    let shown = match class.char_indices().nth(MAX_LABEL) {
        Some((cut, _)) => format!("{}…]", &class[..cut]),
        None if class == " " => "[ ]".into(),
        None => class.into(),
    };
    shown.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
}
