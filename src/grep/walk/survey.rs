//! Lists directories one at a time, with all their entries and what a walk makes of each.

use std::io;
use std::path::Path;

use super::ignore_stack::{EntryPath, Markers, RulesDigest};
use super::lister::{Dropped, Lister};
use super::listing::DirectoryContext;
use super::request::WalkRequest;
use crate::grep::event::{Observer, SkipReason};
use crate::grep::os::{Directory, EntryFacts, EntryKind, FileStatus, path_from_bytes};

pub struct Surveyor<'a> {
    lister: Lister<'a>,
    buffer: Vec<u8>,
}

pub struct Survey {
    /// In the order in which the system lists them.
    pub entries: Vec<SurveyedEntry>,
    pub rules: RulesDigest,
    /// Whether it has rules besides a `.gitignore`, or is the top of a repository. Those depend on
    /// files elsewhere, and can give messages.
    pub has_other_rules: bool,
    pub context: SurveyContext,
}

/// What the directories inside a surveyed one inherit.
pub struct SurveyContext(DirectoryContext);

pub struct SurveyedEntry {
    pub name: Box<[u8]>,
    pub kind: EntryKind,
    pub inode: Option<u64>,
    is_hidden: bool,
    pub fate: Fate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// Hidden files are among these, since many flags bring them back, and so is every `.gitignore`.
    Kept,
    /// By a rule that the survey's digest covers.
    Ignored,
    LeftOut,
}

impl<'a> Surveyor<'a> {
    /// The request's roots are not used. It must not follow links.
    pub fn new(request: WalkRequest<'a>, observer: &'a dyn Observer) -> Self {
        Surveyor { lister: Lister::new(request, observer), buffer: Vec::new() }
    }

    /// `path` is absolute and has no links in it. `parent` is `None` for a root.
    pub fn survey(&mut self, parent: Option<&SurveyContext>, path: &Path) -> io::Result<Survey> {
        let (directory, mut markers, mut entries) = (Directory::open(path)?, Markers::default(), Vec::new());
        directory.list(&mut self.buffer, |name, EntryFacts { kind, inode, is_hidden }| {
            markers.note(name);
            entries.push(SurveyedEntry { name: name.into(), kind, inode, is_hidden, fate: Fate::LeftOut });
        })?;
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        let context = self.lister.context(
            parent.map(|parent| &parent.0),
            name,
            path,
            (&directory, Some(directory.id()?)),
            markers,
        );
        let rules = self.lister.rules_digest(&context);
        let digest_covers_all = rules.is_some() && self.lister.request.filter.ignore_files.is_empty();
        for SurveyedEntry { name, kind, inode, is_hidden, fate } in &mut entries {
            let shown = &path.join(path_from_bytes(name));
            if *kind == EntryKind::Unknown {
                *kind = FileStatus::at(shown).map_or(EntryKind::Unknown, |status| status.kind);
            }
            let absolute = &[&context.absolute, &**name, b"/"].concat();
            let facts = EntryFacts { kind: *kind, inode: *inode, is_hidden: *is_hidden };
            *fate = match self.lister.admit(facts, EntryPath { name, shown, absolute }, &context) {
                Ok(_) => Fate::Kept,
                Err(_) if *kind == EntryKind::File && **name == *b".gitignore" => Fate::Kept,
                Err(Dropped::Skipped(SkipReason::Hidden)) if *kind == EntryKind::File => Fate::Kept,
                Err(Dropped::Skipped(SkipReason::Rule(_))) if digest_covers_all => Fate::Ignored,
                Err(_) => Fate::LeftOut,
            };
        }
        Ok(Survey {
            entries,
            rules: rules.unwrap_or(RulesDigest(0)),
            has_other_rules: markers.go_beyond_gitignore(),
            context: SurveyContext(context),
        })
    }
}
