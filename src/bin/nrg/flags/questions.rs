//! Flags that ask about a pattern and search nothing.

use super::Flag;
use crate::args::{Operation, Question};

pub(super) const FLAGS: &[Flag] = &[
    Flag::switch("explain", |args, _| args.operation = Operation::Ask(Question::Explain))
        .summary("Show the plan for a pattern, and facts about it")
        .details(
            "It gives the scan loop and the literals that a search would use, the states of the DFA before \
             and after minimizing, the size of the syntactic monoid, whether the pattern matches no, finitely \
             many or infinitely many strings, and a shortest one. Given a file as well, it shows the plan for \
             text like that file's.\n\n\
             This flag and the next three are about the whole strings that a pattern matches, as with `-x`. \
             They follow the flags that change a pattern's meaning, such as `-i`, `-F`, `-U` and `-X`. \
             `--dfa-size-limit` bounds their work, at 64M by default.",
        ),
    Flag::switch("dot", |args, _| args.operation = Operation::Ask(Question::Dot))
        .summary("Print the pattern's minimal DFA for Graphviz")
        .details("    nrg --dot '(a|b)*abb' | dot -Tsvg > dfa.svg"),
    Flag::switch("compare", |args, _| args.operation = Operation::Ask(Question::Compare))
        .summary("Say how two patterns relate")
        .details(
            "The patterns are the two operands, or two `-e`. The first line printed is `equivalent`, `subset` \
             (the second matches all that the first does), `superset`, `disjoint` or `overlapping`. Shortest \
             strings that show it follow.\n\n    nrg --compare 'colou?r' 'color|colour'",
        ),
    Flag::switch("to-regex", |args, _| args.operation = Operation::Ask(Question::ToRegex))
        .summary("Print a plain pattern for the same strings")
        .details(
            "It has no `&`, `~`, lookaround or anchor, so other tools can take it.\n\n    \
             nrg -X --to-regex '[01]*&~(.*11.*)'",
        ),
];
