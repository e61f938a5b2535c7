//! Flags that make and manage the index of a tree.

use super::Flag;
use crate::args::{IndexTask, Operation};

pub(super) const FLAGS: &[Flag] = &[
    Flag::switch("build-index", |args, _| args.operation = Operation::Index(IndexTask::Build))
        .summary("Build a tree's index, or bring it up to date")
        .details(
            "The tree is the one operand, or the current directory. From then on every search in or below it \
             skips the text that cannot match. New and changed files are searched directly, so the results are \
             those of `--no-index`, however old the index is. An update reads only what has changed.\n\n\
             The index covers what a search with the same flags would read, and hidden files besides, but follows \
             no link. It is kept in `nrg/index` under `XDG_CACHE_HOME` or the system's cache directory.",
        ),
    Flag::switch("watch-index", |args, _| args.operation = Operation::Index(IndexTask::Watch))
        .summary("Keep a tree's index current, until stopped")
        .details(
            "It builds the index as `--build-index` does, prints one line when it is ready, and stays in the \
             foreground. Searches then ask it what has changed, and need not check the times of every file. \
             Only Linux has it.",
        ),
    Flag::switch("index-status", |args, _| args.operation = Operation::Index(IndexTask::Status))
        .summary("Say what is indexed, and what has changed")
        .details(
            "It describes the index that a search of the operand, or of the current directory, would use, and \
             checks all of it for damage. The exit status is 1 if there is none.",
        ),
    Flag::switch("drop-index", |args, _| args.operation = Operation::Index(IndexTask::Drop))
        .summary("Remove a tree's index")
        .details("Its watcher ends too. The tree need no longer exist. The exit status is 1 if it had no index."),
    Flag::switch("no-index", |args, on| args.no_index = on)
        .negation("index")
        .summary("Search without any index")
        .details("`--stats` and `--debug` say how much an index has spared, or why it was not used."),
];
