//! The manual's text that belongs to no one flag, in the markup of the table of flags.

use crate::flags::Flag;

pub const PURPOSE: &str = "search files and directories for lines that match a pattern";

pub const USAGES: [&str; 5] = [
    "[FLAGS] PATTERN [PATH...]",
    "[FLAGS] (-e PATTERN | -f FILE)... [PATH...]",
    "[FLAGS] -Q [PATTERN [PATH...]]",
    "[FLAGS] --files [PATH...]",
    "[FLAGS] --type-list",
];

/// What most people come for. The short help opens with these.
pub const EXAMPLES: [(&str, &str); 7] = [
    (r"'fn \w+'", "Search the current directory in depth"),
    ("-i todo src", "Search src, in either case"),
    ("-F 'a[i]' -t c", "Search C files for plain text"),
    ("error --not retry", "Find lines with one and without the other"),
    ("old -r new --diff", "Show what a replacement would change"),
    ("old -r new --write", "Make that change in the files"),
    ("-Q", "Search as you type, and review a replacement"),
];

/// The flags that the short help lists before all others.
pub const MOST_USED: [&str; 10] = [
    "ignore-case",
    "word-regexp",
    "fixed-strings",
    "type",
    "glob",
    "hidden",
    "no-ignore",
    "context",
    "files-with-matches",
    "count",
];

pub const DESCRIPTION: &str = "\
    nrg prints the lines that match a regular expression. It takes ripgrep's flags and gives \
    ripgrep's output, and adds lookaround in linear time, AND and NOT, and the use of every core \
    on a single file.\n\n\
    A PATH is a file, a directory to search in depth, or `-` for standard input. With no PATH, nrg \
    reads standard input if that is a pipe or a file, and otherwise searches the current \
    directory. Flags may come anywhere before `--`. Where two conflict, the later wins. A SIZE is \
    a number of bytes, with `K`, `M` or `G` after it for powers of 1024.";

/// The sections that follow the flags.
pub const TOPICS: [(&str, &str); 5] = [
    ("Pattern syntax", PATTERNS),
    ("What is skipped", SKIPPED),
    ("Configuration file", CONFIGURATION),
    ("Shell completion", COMPLETION),
    ("Exit status", STATUS),
];

const PATTERNS: &str = r"Patterns are those of Rust's regex crate, with lookaround. They know Unicode. Of the matches
that start first, the one reached through the earliest alternatives wins, as in Perl.

    .  [a-z]  [^a-z]    a character, one of a set, one outside it
    \d  \s  \w          a digit, a space, a word character
    \p{Greek}           a character with a Unicode property
    ^  $  \b            the start or end of a line, a word's edge
    A|B                 either
    A*  A+  A?  A{2,5}  repeats; a ? after one makes it lazy
    (A)  (?<name>A)     groups for --replace; (?:A) only groups
    (?=A)  (?!A)        A does, or does not, come next
    (?<=A)  (?<!A)      A does, or does not, end here
    (?i)  (?s)  (?x)    any case, . takes line ends, free spacing";

const SKIPPED: &str = "\
    Inside a directory, nrg skips what ignore files rule out, names that start with a dot, binary \
    files and symbolic links. `-u`, `-uu` and `-uuu` lift the first three in turn, and `-L` the \
    last. Nothing that is given as a PATH is skipped. `--debug` gives the reason for each path.\n\n\
    Ignore files are written as .gitignore is, and count in the directory that holds them and \
    below, even when the search starts further down. The first of these kinds with a rule for a \
    path decides, and within a kind the nearest file does:\n\n\
    \x20   .rgignore\n\
    \x20   .ignore\n\
    \x20   .gitignore, up to the top of the repository\n\
    \x20   .git/info/exclude\n\
    \x20   the global ignore file of git\n\
    \x20   files given with --ignore-file";

const CONFIGURATION: &str = "\
    If `NRG_CONFIG_PATH`, or else `RIPGREP_CONFIG_PATH`, names a file, its lines are read as \
    arguments that come before those of the command line. Each line is one argument, without \
    quoting and without the white space around it. Blank lines and lines that start with `#` are \
    left out.\n\n\
    \x20   # A flag and its value share a line only through =.\n\
    \x20   --smart-case\n\
    \x20   --glob=!*.min.js\n\
    \x20   --max-columns\n\
    \x20   200";

const COMPLETION: &str = "\
    Save the script for your shell where it looks for completions:\n\n\
    \x20   nrg --generate complete-bash \\\n\
    \x20       > ~/.local/share/bash-completion/completions/nrg\n\
    \x20   nrg --generate complete-zsh > \"$fpath[1]/_nrg\"\n\
    \x20   nrg --generate complete-fish > ~/.config/fish/completions/nrg.fish\n\
    \x20   nrg --generate complete-powershell >> $PROFILE";

const STATUS: &str = "\
    0 if something was found, 1 if nothing was, and 2 if there was an error, even one that the \
    search went on after. Under `-q`, a match gives 0 in spite of errors. A reader that closes the \
    pipe ends the search quietly, with 0.";

pub enum Block<'a> {
    /// Text to be filled into lines.
    Prose(&'a str),
    /// Lines to be printed as they are, each with its indent of four spaces.
    Verbatim(&'a str),
}

pub fn blocks(text: &str) -> impl Iterator<Item = Block<'_>> {
    text.split("\n\n")
        .map(|block| if block.starts_with("    ") { Block::Verbatim(block) } else { Block::Prose(block) })
}

/// All that there is to say about a flag.
pub fn explanation(flag: &Flag) -> String {
    let mut text = format!("{}. {}", flag.summary, flag.details).trim_end().to_owned();
    let others = [("Also spelt", flag.alias), ("Undone by", flag.negation)];
    let others: Vec<_> =
        others.iter().filter_map(|&(how, name)| Some(format!("{how} `--{}`.", name?))).collect();
    if !others.is_empty() {
        text += if text.contains("\n\n") { "\n\n" } else { " " };
        text += &others.join(" ");
    }
    text
}
