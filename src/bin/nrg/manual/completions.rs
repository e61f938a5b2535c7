//! Completion scripts. Each fills a template of its shell with lines made from the flags.

use crate::flags::{self, Flag, ValueKind};

/// One way to write a flag.
struct Spelling {
    /// With its dashes.
    text: String,
    summary: String,
    takes: Option<(&'static str, ValueKind)>,
}

fn spellings(flag: &Flag) -> impl Iterator<Item = Spelling> {
    let short = flag.short.map(|letter| format!("-{letter}"));
    let long = [Some(flag.long), flag.alias].into_iter().flatten().map(|name| format!("--{name}"));
    let negation = flag.negation.map(|name| Spelling {
        text: format!("--{name}"),
        summary: format!("Undo --{}", flag.long),
        takes: None,
    });
    let plain = short.into_iter().chain(long);
    plain.map(|text| Spelling { text, summary: flag.summary.into(), takes: flag.takes() }).chain(negation)
}

fn all_spellings() -> impl Iterator<Item = Spelling> {
    flags::all().flat_map(spellings)
}

pub fn bash() -> String {
    let names: Vec<_> = all_spellings().map(|spelling| spelling.text).collect();
    let cases = flags::all().filter_map(|flag| {
        let reply = match flag.takes()?.1 {
            ValueKind::Text => "_nrg_offer ''".into(),
            ValueKind::Path => ":".into(),
            ValueKind::Command => r#"mapfile -t COMPREPLY < <(compgen -c -- "$word")"#.into(),
            ValueKind::FileType => r#"_nrg_offer "all $(nrg --type-list | cut -d: -f1)""#.into(),
            ValueKind::OneOf(choices) => format!("_nrg_offer '{}'", choices.join(" ")),
        };
        let names: Vec<_> =
            spellings(flag).filter(|name| name.takes.is_some()).map(|name| name.text).collect();
        Some(format!("        {}) {reply} ;;\n", names.join(" | ")))
    });
    include_str!("template.bash")
        .replace("@CASES@\n", &cases.collect::<String>())
        .replace("@FLAGS@", &names.join(" "))
}

pub fn zsh() -> String {
    let lines = all_spellings().map(|Spelling { text, summary, takes }| {
        let summary =
            summary.replace('[', r"\[").replace(']', r"\]").replace(':', r"\:").replace('\'', r"'\''");
        let Some((name, kind)) = takes else { return format!("    '*{text}[{summary}]'\n") };
        let action = match kind {
            ValueKind::Text => " ".into(),
            ValueKind::Path => "_files".into(),
            ValueKind::Command => "_command_names -e".into(),
            ValueKind::FileType => "_nrg_types".into(),
            ValueKind::OneOf(choices) => format!("({})", choices.join(" ")),
        };
        let joint = if text.starts_with("--") { '=' } else { '+' };
        format!("    '*{text}{joint}[{summary}]:{name}:{action}'\n")
    });
    include_str!("template.zsh").replace("@FLAGS@\n", &lines.collect::<String>())
}

pub fn fish() -> String {
    let lines = all_spellings().map(|Spelling { text, summary, takes }| {
        let name =
            text.strip_prefix("--").map_or_else(|| format!("-s {}", &text[1..]), |long| format!("-l {long}"));
        let value = match takes.map(|(_, kind)| kind) {
            None => String::new(),
            Some(ValueKind::Text) => " -x".into(),
            Some(ValueKind::Path) => " -r -F".into(),
            Some(ValueKind::Command) => " -x -a '(__fish_complete_command)'".into(),
            Some(ValueKind::FileType) => r#" -x -a 'all (nrg --type-list | string replace ": " \t)'"#.into(),
            Some(ValueKind::OneOf(choices)) => format!(" -x -a '{}'", choices.join(" ")),
        };
        format!("complete -c nrg {name}{value} -d '{}'\n", summary.replace('\'', r"\'"))
    });
    lines.collect()
}

pub fn powershell() -> String {
    let flags = all_spellings().map(|Spelling { text, summary, .. }| {
        format!("        , @('{text}', '{}')\n", summary.replace('\'', "''"))
    });
    let cases = all_spellings().filter_map(|Spelling { text, takes, .. }| {
        let values = match takes?.1 {
            ValueKind::FileType => "'all'; nrg --type-list | ForEach-Object { $_.Split(':')[0] }".into(),
            ValueKind::OneOf(choices) => format!("'{}'", choices.join("', '")),
            _ => return None,
        };
        Some(format!("        '{text}' {{ {values} }}\n"))
    });
    include_str!("template.ps1")
        .replace("@FLAGS@\n", &flags.collect::<String>())
        .replace("@CASES@\n", &cases.collect::<String>())
}
