//! Flags that give the patterns and change what they match.

use nerode::EditCosts;
use nerode::grep::matcher::query::{Boundary, Case};

use super::value::ValueError;
use super::{Flag, Value, ValueKind};
use crate::args::{Engine, PatternSource, TermScope};

const ENGINES: &[&str; 3] = &["default", "pcre2", "auto"];
const SCOPES: &[&str; 2] = &["line", "file"];

pub(super) const FLAGS: &[Flag] = &[
    Flag::value("regexp", "PATTERN", |args, value| {
        args.patterns.push(PatternSource::Text(value.text()?));
        Ok(())
    })
    .short('e')
    .summary("Search for PATTERN; repeat it for alternatives")
    .details("Once `-e` or `-f` is used, every operand is a path. PATTERN may start with a dash."),
    Flag::value("file", "FILE", |args, value| {
        args.patterns.push(PatternSource::File(value.path()));
        Ok(())
    })
    .short('f')
    .completes(ValueKind::Path)
    .summary("Take patterns from FILE, one on each line")
    .details(
        "They join those of any other `-f` and `-e`. A blank line is a pattern that matches \
         everywhere, and an empty file matches nowhere. `-` reads standard input.",
    ),
    Flag::value("and", "PATTERN", |args, value| {
        args.query.and.push(value.text()?);
        Ok(())
    })
    .summary("Require PATTERN as well")
    .details(
        "Repeat it to require several, in any order on the line. Its matches are coloured and counted \
         like the main pattern's, but `-r` leaves them alone. The flags for case, `-w`, `-x` and `-F` \
         apply to it.\n\n\
         \x20   nrg error --and disk --not retrying",
    ),
    Flag::value("not", "PATTERN", |args, value| {
        args.query.not.push(value.text()?);
        Ok(())
    })
    .summary("Reject what matches PATTERN")
    .details("Repeat it to reject several. The flags for case, `-w`, `-x` and `-F` apply to it."),
    Flag::value("scope", "SCOPE", |args, value| {
        args.scope = value.choice(SCOPES, [TermScope::Line, TermScope::File])?;
        Ok(())
    })
    .completes(ValueKind::OneOf(SCOPES))
    .summary("Apply --and and --not to each line, or each file")
    .details(
        "The default is `line`. With `file`, a file is selected if the main pattern and each `--and` \
         match somewhere in it and no `--not` does. Its lines that match the main or an `--and` \
         pattern are then printed, or under `-v` its other lines.\n\n\
         \x20   nrg -l malloc --not free --scope file",
    ),
    Flag::switch("boolean", |args, on| args.query.boolean = on)
        .short('X')
        .negation("no-boolean")
        .summary("Read A&B and ~(A) in patterns as operators")
        .details(
            "`A&B` matches text that both sides match, and `~(A)` text that A does not. `&` binds tighter \
             than `|` and looser than concatenation. Such a subpattern takes its longest match and \
             captures nothing. Write `\\&` and `\\~` for the characters.\n\n\
             \x20   nrg -Xow '\\w+_user&~(.*mut.*)'",
        ),
    Flag::switch("fixed-strings", |args, on| args.query.fixed_strings = on)
        .short('F')
        .negation("no-fixed-strings")
        .summary("Read patterns as plain text")
        .details("No character has a special meaning."),
    Flag::switch("ignore-case", |args, _| args.case = Some(Case::Insensitive))
        .short('i')
        .summary("Let letters match in either case")
        .details(
            "Letters are compared under Unicode simple case folding. Of `-i`, `-s` and `-S`, the last \
             wins; `(?i)` and `(?-i)` inside a pattern outrank all three.",
        ),
    Flag::switch("case-sensitive", |args, _| args.case = Some(Case::Sensitive))
        .short('s')
        .summary("Let letters match only as written (the default)"),
    Flag::switch("smart-case", |args, _| args.case = Some(Case::Smart))
        .short('S')
        .summary("Ignore case unless a pattern has a capital")
        .details(
            "Only literal characters count, so the `W` of `\\W` is no capital. Patterns with no literal \
             character at all keep their case.",
        ),
    Flag::switch("ignore-accents", |args, on| args.query.ignore_accents = on)
        .negation("no-ignore-accents")
        .summary("Let letters match with any accents or none")
        .details(
            "`resume` and `résumé` then match each other, composed or decomposed, and `[a-z]` matches \
             `é`. So do letters such as `ł`, `ø` and `đ` and their plain ones. A match takes in the \
             accents of its last letter. It cannot be used with `-P` or `--no-unicode`.",
        ),
    Flag::value("fuzzy", "NUM", |args, value| {
        args.query.fuzzy = Some(value.number()?);
        Ok(())
    })
    .short('Z')
    .unset_by("no-fuzzy", |args| args.query.fuzzy = None)
    .summary("Allow edits that cost up to NUM in a match")
    .details(
        "An edit inserts, deletes or replaces one character, anywhere, and costs 1 unless \
         `--edit-costs` says otherwise. NUM may be 255 at most, and too low to delete the whole \
         pattern. Anchors, `\\b`, `-w` and `-x` hold exactly, and so do `--and` and `--not`. Of matches \
         that overlap, the cheapest is shown, then the leftmost, then the longest. Only under `-U` \
         can an edit take in a line end. It cannot be used with lookaround, groups in `-r`, `-X` or \
         `-P`.\n\n\
         \x20   nrg -wZ1 necessary",
    ),
    Flag::value("edit-costs", "COSTS", |args, value| set_costs(&mut args.query.edit_costs, value))
        .summary("Set what each kind of edit costs under -Z")
        .details(
            "COSTS is any of `insert=1,delete=1,replace=1,swap=1`. `insert` is for a character that the \
             text has and the pattern lacks. The first three are 1 by default. A swap of two \
             neighbours is one edit only if it is given a cost.\n\n\
             \x20   nrg -Z1 --edit-costs swap=1 receive",
        ),
    Flag::switch("word-regexp", |args, _| args.query.boundary = Some(Boundary::Word))
        .short('w')
        .summary("Match only with no word character on either side")
        .details("Of `-w` and `-x`, the last wins."),
    Flag::switch("line-regexp", |args, _| args.query.boundary = Some(Boundary::Line))
        .short('x')
        .summary("Match only whole lines"),
    Flag::switch("invert-match", |args, on| args.search.invert = on)
        .short('v')
        .negation("no-invert-match")
        .summary("Select the lines that do not match")
        .details("It works line by line. To find files that lack a pattern, use `--files-without-match`."),
    Flag::switch("multiline", |args, on| {
        args.query.multiline = on;
        args.search.stop_on_nonmatch &= !on;
    })
    .short('U')
    .negation("no-multiline")
    .summary("Let a match run over several lines")
    .details(
        "Patterns may then hold `\\n`, and classes such as `\\s` match it; `.` still does not. Without \
         `-P`, `--crlf` or `--no-crlf`, a `\\n` also matches CRLF. If a \
         pattern can match a line end, a pipe is read to its end before it is searched. It cancels \
         `--stop-on-nonmatch`.",
    ),
    Flag::switch("multiline-dotall", |args, on| args.query.dot_matches_newline = on)
        .negation("no-multiline-dotall")
        .summary("Under -U, let . match a line end")
        .details(
            "The same as starting each pattern with `(?s)`. Without `-U` it does nothing, so it is safe \
             in a configuration file.",
        ),
    Flag::switch("no-unicode", |args, on| args.query.no_unicode = on)
        .negation("unicode")
        .summary("Match bytes, with ASCII classes and case")
        .details(
            "`.` then matches any single byte but the line end; `\\w`, `\\d`, `\\s`, `\\b` and `-i` know \
             only ASCII; and `\\p{...}` is refused. `(?-u:...)` does this for part of a pattern.",
        ),
    Flag::switch("no-normalize", |args, on| args.query.no_normalize = on)
        .negation("normalize")
        .summary("Match accents only in the Unicode form typed")
        .details(
            "By default a character that is typed in a pattern matches both its composed and its \
             decomposed form. An escape such as `\\x{e9}` is always exact, and so are all patterns under \
             `-P` or `--no-unicode`.",
        ),
    Flag::value("engine", "ENGINE", |args, value| {
        args.engine = value.choice(ENGINES, [Engine::Native, Engine::Pcre2, Engine::Auto])?;
        Ok(())
    })
    .completes(ValueKind::OneOf(ENGINES))
    .summary("Choose the regex engine: default, pcre2 or auto")
    .details(
        "The default engine takes time linear in the input, lookaround included. PCRE2 adds \
         backreferences and the rest of Perl's syntax, and can take exponential time. `auto` turns to \
         PCRE2 only for patterns that the default engine refuses.",
    ),
    Flag::switch("pcre2", |args, on| args.engine = if on { Engine::Pcre2 } else { Engine::Native })
        .short('P')
        .negation("no-pcre2")
        .summary("Short for --engine=pcre2"),
    Flag::value("regex-size-limit", "SIZE", |args, value| {
        args.query.pattern_size_limit = Some(value.size()?);
        Ok(())
    })
    .summary("Refuse patterns that compile to more than SIZE")
    .details("Raise it when a very large pattern is refused."),
    Flag::value("dfa-size-limit", "SIZE", |args, value| {
        args.query.state_memory_limit = Some(value.size()?);
        Ok(())
    })
    .summary("Keep at most SIZE of states for each automaton")
    .details("A search that needs more goes on by a slower method, with the same results."),
    Flag::value("work-limit", "NUM", |args, value| {
        args.query.work_limit = Some(value.number()?);
        Ok(())
    })
    .summary("Let & and ~ take NUM steps for each character")
    .details(
        "The default is 500, on average over the text. A step is taken only to find a state that is not \
         yet known, so most patterns stay far below it. Past it the search stops with an error.",
    ),
    Flag::switch("auto-hybrid-regex", |args, on| {
        args.engine = if on { Engine::Auto } else { Engine::Native }
    })
    .negation("no-auto-hybrid-regex")
    .summary("An old name for --engine=auto"),
    Flag::switch("no-pcre2-unicode", |args, on| args.query.no_unicode = on)
        .negation("pcre2-unicode")
        .summary("An old name for --no-unicode"),
];

/// Changes the costs that `value` names, as in `insert=2,swap=1`.
fn set_costs(costs: &mut EditCosts, value: Value) -> Result<(), ValueError> {
    for item in value.text()?.split(',') {
        let malformed = || ValueError(format!("'{item}' is not a cost such as insert=2 or swap=1"));
        let (edit, number) = item.split_once('=').ok_or_else(malformed)?;
        let cost = match edit {
            "insert" => &mut costs.insert,
            "delete" => &mut costs.delete,
            "replace" => &mut costs.replace,
            "swap" => costs.swap.get_or_insert_default(),
            _ => return Err(ValueError(format!("'{edit}' is not one of: insert, delete, replace, swap"))),
        };
        *cost = Value(number.into()).number()?;
    }
    Ok(())
}
