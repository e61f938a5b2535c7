//! The stretches of a pattern between its gaps of any length: `key=` and `;` in `\w+key=.*;`.
//!
//! A text that lacks one has no match. Each is of bounded length, so no chunk need follow one far,
//! and they are quicker to look for in parallel than the whole pattern is.

use crate::engine::extent::Extent;
use crate::engine::program::Program;
use crate::syntax::Node;

/// Each part that is looked for can cost a pass over the text.
const MAX_PARTS: usize = 3;

pub(super) struct BoundedPart {
    pub program: Program,
    /// What a match can span before the part.
    pub lead: Extent,
}

/// Each is compiled when it is asked for.
pub(super) fn bounded_parts(program: &Program) -> impl Iterator<Item = BoundedPart> {
    let (parts, mut before) = (program.node.parts(), 0);
    let stretches = parts.split(|part| part.width().max.is_none()).map(move |stretch| {
        let lead = &parts[..before];
        before += stretch.len() + 1;
        (lead, stretch)
    });
    stretches
        .filter(move |(_, stretch)| stretch.len() < parts.len() && !program.has_conditions())
        .map(|(lead, stretch)| (lead, Node::concat(stretch.iter().cloned())))
        .filter(|(_, node)| node.width().min > 0)
        .take(MAX_PARTS)
        .filter_map(|(lead, node)| {
            let lead = lead.iter().map(Extent::of).fold(Extent::NONE, Extent::then);
            Some(BoundedPart { program: program.derived(node).ok()?, lead })
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Config;
    use crate::testing::compile;

    #[test]
    fn each_part_knows_what_can_come_before_it() {
        let program = compile(r"a+xy\bb+\bc*z", Config::default());
        let leads: Vec<Vec<u8>> =
            bounded_parts(&program).map(|part| part.lead.bytes.iter().collect()).collect();
        assert_eq!(leads, [&b"a"[..], b"abcxy"]);
    }
}
