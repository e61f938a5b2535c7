//! Where a walk goes, and in what order.

#[derive(Clone, Debug, Default)]
pub struct WalkOptions {
    /// Whether names that start with a dot are visited.
    pub hidden: bool,
    pub follow_links: bool,
    pub max_depth: Option<usize>,
    pub max_file_size: Option<u64>,
    pub one_file_system: bool,
    /// Whether to pass over the file that standard output goes to, which would feed on itself.
    pub skip_stdout: bool,
    /// Whether to pass over whatever is named `.git`, and links that lead into it, even if a glob asks
    /// for it.
    pub skip_git: bool,
    /// Whether to keep a file that no glob or type selects, unless one leaves it out. It may be an archive.
    pub keep_unselected: bool,
    pub ignore: IgnoreOptions,
    pub order: Order,
}

/// Which of the ignore files that a walk comes across are obeyed.
#[derive(Clone, Copy, Debug)]
pub struct IgnoreOptions {
    /// `.ignore` and `.rgignore`.
    pub dot: bool,
    /// `.gitignore`. Without it, `exclude` and `global` mean nothing.
    pub git: bool,
    /// `.git/info/exclude`.
    pub exclude: bool,
    /// The file that git's `core.excludesFile` names.
    pub global: bool,
    /// Files in the directories above a root.
    pub parents: bool,
    /// Whether git's rules hold only inside a repository.
    pub require_repository: bool,
    pub caseless: bool,
}

impl Default for IgnoreOptions {
    fn default() -> IgnoreOptions {
        IgnoreOptions {
            dot: true,
            git: true,
            exclude: true,
            global: true,
            parents: true,
            require_repository: true,
            caseless: false,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    /// Whichever is fastest. Directories are read in parallel.
    #[default]
    Any,
    /// The roots as given, and each directory depth first as the system lists it.
    Listed,
    Sorted(Sort),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sort {
    pub key: SortKey,
    pub reverse: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortKey {
    Path,
    Modified,
    Accessed,
    Created,
}
