//! Words to [`Args`], by the table of flags.

use std::ffi::OsString;

use lexopt::Arg;

use crate::args::Args;
use crate::error::CommandError;
use crate::flags::{self, Flag, FlagAction, Value};
use crate::grep_habits::{self, ShortReplace};

/// The most names to suggest for an unknown flag.
const SUGGESTIONS: usize = 4;

/// Applies `words` to `args` from left to right, so that the last flag wins.
pub fn apply(
    args: &mut Args,
    words: impl IntoIterator<Item = impl Into<OsString>>,
) -> Result<(), CommandError> {
    let mut parser = lexopt::Parser::from_args(words);
    while let Some(word) = parser.next()? {
        if let Arg::Value(operand) = word {
            args.operands.push(operand);
            continue;
        }
        let spelling = flags::spelling(&word);
        let Some(flag) = flags::named_by(&word) else {
            return Err(match grep_habits::for_unknown_flag(&spelling, parser.optional_value().as_deref()) {
                Some(advice) => CommandError::GrepFlag { spelling, advice },
                None => CommandError::UnknownFlag { similar: similar_names(&spelling), spelling },
            });
        };
        if spelling == "-r" {
            args.short_replaces.extend(ShortReplace::peek(parser.clone(), args.operands.len()));
        }
        let advice = grep_habits::for_bad_value(&spelling);
        perform(flag, spelling, args, &mut parser).map_err(|cause| match advice {
            Some(advice) => CommandError::GrepHabit { cause: cause.into(), advice },
            None => cause,
        })?;
    }
    Ok(())
}

fn perform(
    flag: &Flag,
    spelling: String,
    args: &mut Args,
    parser: &mut lexopt::Parser,
) -> Result<(), CommandError> {
    let long_name = spelling.strip_prefix("--");
    let negated = flag.is_negated_by(&spelling);
    match flag.action {
        FlagAction::Switch(set) => set(args, !negated),
        FlagAction::ShortOrLong { long, .. } if long_name.is_some() => long(args),
        FlagAction::ShortOrLong { short, .. } => short(args),
        FlagAction::Value { unset: Some(unset), .. } if negated => unset(args),
        FlagAction::Value { name, set, .. } => {
            let Ok(value) = parser.value() else { return Err(CommandError::MissingValue { spelling, name }) };
            set(args, Value(value)).map_err(|cause| CommandError::BadValue { spelling, cause })?;
        }
    }
    Ok(())
}

/// The long names that `spelling` may be a slip for or a part of, nearest first.
fn similar_names(spelling: &str) -> Vec<&'static str> {
    let Some(typed) = spelling.strip_prefix("--") else { return Vec::new() };
    let mut near: Vec<_> = flags::all()
        .flat_map(Flag::long_names)
        .map(|name| (strsim::osa_distance(typed, name), name))
        .filter(|&(edits, name)| edits <= (typed.len() / 4).max(1) || typed.len() > 2 && name.contains(typed))
        .collect();
    near.sort_unstable_by_key(|&(edits, name)| (!name.starts_with(typed), edits, name));
    near.into_iter().take(SUGGESTIONS).map(|(_, name)| name).collect()
}
