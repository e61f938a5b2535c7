//! The man page, in roff.

use super::text::{self, Block};
use crate::flags::{Flag, SECTIONS};

pub fn page() -> String {
    let mut page =
        String::from(".\\\" Made by `nrg --generate man`; change the table of flags, not this file.\n");
    page +=
        &format!(".TH NRG 1 \"\" \"nerode {}\" \"User Commands\"\n.nh\n.ad l\n", env!("CARGO_PKG_VERSION"));
    page += &format!(".SH NAME\nnrg \\- {}\n.SH SYNOPSIS\n", text::PURPOSE);
    page += &text::USAGES.map(|usage| format!(".B nrg\n{}\n", escape(usage))).join(".br\n");
    page += &format!(".SH DESCRIPTION\n{}.SH OPTIONS\n", paragraphs(text::DESCRIPTION, ".PP"));
    for section in &SECTIONS {
        page += &format!(".SS {}\n", section.title);
        for flag in section.flags {
            page += &format!(".TP\n{}\n{}", heading(flag), paragraphs(&text::explanation(flag), ".IP"));
        }
    }
    for (title, body) in text::TOPICS {
        page += &format!(".SH {}\n{}", title.to_uppercase(), paragraphs(body, ".PP"));
    }
    page + ".SH SEE ALSO\n.BR grep (1),\n.BR rg (1),\n.BR gitignore (5),\n.BR pcre2pattern (3)\n"
}

fn heading(flag: &Flag) -> String {
    let short = flag.short.map(|letter| format!("\\fB\\-{letter}\\fR, ")).unwrap_or_default();
    let value = flag.takes().map(|(name, _)| format!("=\\fI{name}\\fR")).unwrap_or_default();
    format!("{short}\\fB\\-\\-{}\\fR{value}", escape(flag.long))
}

/// `request` starts each paragraph after the first.
fn paragraphs(text: &str, request: &str) -> String {
    let blocks = text::blocks(text).map(|block| match block {
        Block::Verbatim(lines) => format!(".EX\n{}\n.EE\n", escape(lines)),
        Block::Prose(prose) => {
            let escaped = escape(&prose.replace('\n', " "));
            let fonts = [""].into_iter().chain(["\\fB", "\\fR"].into_iter().cycle());
            let marked: String =
                escaped.split('`').zip(fonts).flat_map(|(piece, font)| [font, piece]).collect();
            // A line that starts with a dot would be taken for a request.
            format!("{}{marked}\n", if marked.starts_with('.') { "\\&" } else { "" })
        }
    });
    blocks.collect::<Vec<_>>().join(&format!("{request}\n"))
}

/// Keeps roff from typesetting characters that a reader may want to copy into a shell.
fn escape(text: &str) -> String {
    [("\\", "\\e"), ("-", "\\-"), ("'", "\\(aq"), ("~", "\\(ti"), ("^", "\\(ha")]
        .into_iter()
        .fold(text.into(), |text, (plain, escaped)| text.replace(plain, escaped))
}
