//! The tasks that make and manage an index, and what a search says of its use of one.

use nerode::grep::event::{Event, Observer};
use nerode::grep::index::{
    self, BuildRequest, BuildTotals, Coverage, IndexError, IndexHome, IndexStatus, IndexUse, WatchEvent,
};
use nerode::grep::walk::Spared;

use crate::args::IndexTask;
use crate::error::CommandError;
use crate::messages::Messages;
use crate::progress::ProgressBar;
use crate::settings::IndexSettings;
use crate::status::{Status, print};

pub fn run(settings: &IndexSettings, messages: &Messages) -> Result<Status, CommandError> {
    let IndexSettings { task, ref directory, ref filter, ref walk, threads, quiet } = *settings;
    let home = &IndexHome::of_user()?;
    let bar = matches!(task, IndexTask::Build | IndexTask::Watch).then(ProgressBar::on_terminal).flatten();
    let bar = bar.filter(|_| !quiet);
    let show = bar.as_ref().map(|bar| |progress| bar.show(progress));
    let observer = &BuildMessages { messages, bar: bar.as_ref() };
    let progress = show.as_ref().map(|show| show as _);
    let request = &BuildRequest { home, directory, filter, walk, threads, observer, progress };
    let say = |text: String| if quiet { Ok(Status::Success) } else { print(&text) };
    let result = match task {
        IndexTask::Build => index::build(request).map(|totals| built(&totals) + "\n"),
        IndexTask::Watch => index::watch(request, &|event| match event {
            WatchEvent::Ready(totals) => {
                observer.clear_bar();
                // The searches are served whether or not anyone reads this.
                _ = say(format!("watching {}: {}\n", directory.display(), built(&totals)));
            }
            _ => observer.warn(event),
        })
        .map(|()| {
            messages.warn("the index has been removed, so its watcher ends");
            String::new()
        }),
        IndexTask::Status => index::status(home, directory, filter, walk).map(|status| describe(&status)),
        IndexTask::Drop => home.remove(directory).map(|()| String::new()),
    };
    observer.clear_bar();
    match result {
        Err(IndexError::Absent) => {
            let above = home
                .tree_holding(directory)
                .map(|top| format!(" of its own, but lies in that of {}", top.display()));
            say(format!("{} has no index{}\n", directory.display(), above.unwrap_or_default()))?;
            Ok(Status::NothingFound)
        }
        result => say(result?),
    }
}

/// What a build cannot read is left to the searches, so it is no failure.
struct BuildMessages<'a> {
    messages: &'a Messages,
    bar: Option<&'a ProgressBar>,
}

impl BuildMessages<'_> {
    fn clear_bar(&self) {
        self.bar.inspect(|bar| bar.clear());
    }

    fn warn(&self, message: impl std::fmt::Display) {
        self.clear_bar();
        self.messages.warn(message);
    }
}

impl Observer for BuildMessages<'_> {
    fn notice(&self, event: Event<'_>) {
        match event {
            Event::Failed { .. } => self.warn(format_args!("not indexed: {event}")),
            Event::BadRules { cause, .. } => {
                self.clear_bar();
                self.messages.notice(Event::BadRules { cause, above_root: false });
            }
            _ => self.messages.notice(event),
        }
    }
}

fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

fn size(bytes: u64) -> String {
    match (bytes.max(1).ilog2() / 10).min(4) {
        0 => counted(bytes, "byte", "bytes"),
        power => {
            let unit = ["KiB", "MiB", "GiB", "TiB"][power as usize - 1];
            format!("{:.1} {unit}", bytes as f64 / (1_u64 << (10 * power)) as f64)
        }
    }
}

fn built(totals: &BuildTotals) -> String {
    let BuildTotals { coverage: Coverage { files, bytes, .. }, files_read, size: own } = *totals;
    let files = counted(files, "file", "files");
    format!(
        "indexed {files} of {}, and read {files_read} of them; the index takes {}",
        size(bytes),
        size(own)
    )
}

fn describe(status: &IndexStatus) -> String {
    let IndexStatus {
        coverage: Coverage { directories, files, bytes },
        changed,
        removed,
        unindexed,
        watcher,
        ..
    } = *status;
    format!(
        "tree:    {}\n\
         indexed: {} in {}, {}\n\
         size:    {}, in {}\n\
         since:   {changed} changed, {removed} removed, {unindexed} new or not indexed\n\
         watcher: {watcher}\n",
        status.root.display(),
        counted(files, "file", "files"),
        counted(directories, "directory", "directories"),
        size(bytes),
        size(status.size),
        status.folder.display(),
    )
}

/// What `--stats` and `--debug` say of the indexes that a search came to.
pub fn account(uses: &[IndexUse], spared: Spared) -> impl Iterator<Item = String> {
    let Spared { files, bytes } = spared;
    let total = uses
        .iter()
        .any(IndexUse::was_used)
        .then(|| format!("{files} files and {bytes} bytes spared by the index"));
    uses.iter().map(IndexUse::to_string).chain(total)
}
