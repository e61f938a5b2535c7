//! The settings of git that bear on ignoring, from all the places where git looks for them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::{env, io};

use rustc_hash::FxHashMap;

use super::config_syntax::{self, Setting};
use super::glob::Glob;
use super::repository::Repository;
use crate::grep::event::{Event, Observer};
use crate::grep::os::{path_from_bytes, with_slashes};
use crate::grep::walk::small_file::{Links, fault_in_line, read_if_present, read_small_file};

/// The most includes that are followed for one repository, which ends a circle of them.
const MAX_INCLUDES: usize = 200;

pub struct IgnoreSettings {
    /// `core.excludesFile`, or its default.
    pub excludes_file: Option<PathBuf>,
    /// `core.ignoreCase`.
    pub caseless: bool,
}

/// Reads each configuration file once, however many repositories a walk comes to.
pub struct GitConfig<'a> {
    files: Mutex<FxHashMap<PathBuf, Arc<[Setting]>>>,
    observer: &'a dyn Observer,
}

impl<'a> GitConfig<'a> {
    pub fn new(observer: &'a dyn Observer) -> Self {
        GitConfig { files: Mutex::default(), observer }
    }

    /// The settings in a repository, or outside any.
    pub fn ignore_settings(&self, repository: Option<&Repository>) -> IgnoreSettings {
        let mut found = IgnoreSettings { excludes_file: in_xdg_directory("ignore"), caseless: false };
        let lookup = ConfigLookup { config: self, repository, remote_urls: Some(OnceLock::new()) };
        lookup.for_each_setting(&mut |setting| match (&setting.key[..], &setting.value) {
            (b"core.excludesfile", Some(path)) => {
                let top = repository.map_or(Path::new(""), |repository| &repository.top);
                found.excludes_file =
                    expand_home(path).filter(|_| !path.is_empty()).map(|path| top.join(path));
            }
            (b"core.ignorecase", _) => found.caseless = setting.is_true(),
            _ => {}
        });
        found
    }

    fn file(&self, path: &Path) -> Arc<[Setting]> {
        let files = || self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = files().get(path) {
            return Arc::clone(known);
        }
        let text = read_if_present(path, Links::Follow, self.observer).unwrap_or_default();
        let settings = config_syntax::parse_file(&text, |line| {
            let cause = io::Error::new(io::ErrorKind::InvalidData, "git cannot read this setting");
            let cause = &fault_in_line(path, line, cause.into());
            self.observer.notice(Event::BadRules { cause, above_root: false });
        });
        Arc::clone(files().entry(path.into()).or_insert(settings.into()))
    }
}

/// One pass over the configuration of a repository.
struct ConfigLookup<'a> {
    config: &'a GitConfig<'a>,
    repository: Option<&'a Repository>,
    /// Found by a pass of their own, in which this is `None`, if a condition asks about them.
    remote_urls: Option<OnceLock<Vec<Vec<u8>>>>,
}

type Visit<'v> = &'v mut dyn FnMut(&Setting);

impl ConfigLookup<'_> {
    /// From the lowest rank to the highest, with included settings in place of their include.
    fn for_each_setting(&self, visit: Visit<'_>) {
        let mut files = files_of_system_and_user();
        if let Some(repository) = self.repository {
            let shared = repository.common.join("config");
            let settings = self.config.file(&shared);
            let switch = settings.iter().rfind(|setting| setting.key == b"extensions.worktreeconfig");
            files.push(shared);
            files
                .extend(switch.is_some_and(Setting::is_true).then(|| repository.own.join("config.worktree")));
        }
        let mut includes_left = MAX_INCLUDES;
        for file in &files {
            self.visit_all(&self.config.file(file), file, &mut includes_left, visit);
        }
        self.visit_all(&config_syntax::from_environment(), Path::new(""), &mut includes_left, visit);
    }

    fn visit_all(&self, settings: &[Setting], file: &Path, includes_left: &mut usize, visit: Visit<'_>) {
        for setting in settings {
            visit(setting);
            let includes = setting.key == b"include.path"
                || setting
                    .subsection_of("includeif", "path")
                    .is_some_and(|condition| self.holds(condition, file));
            if includes
                && *includes_left > 0
                && let Some(path) = setting.value.as_deref().and_then(expand_home)
            {
                *includes_left -= 1;
                let included = file.parent().unwrap_or(file).join(path);
                self.visit_all(&self.config.file(&included), &included, includes_left, visit);
            }
        }
    }

    /// The condition of an `includeIf` in `file`.
    fn holds(&self, condition: &[u8], file: &Path) -> bool {
        let matches =
            |glob: &[u8], text: &[u8]| Glob::new(glob, false).is_some_and(|glob| glob.matches(text));
        if let Some(glob) = condition.strip_prefix(b"gitdir:") {
            self.git_directory_matches(glob, file, false)
        } else if let Some(glob) = condition.strip_prefix(b"gitdir/i:") {
            self.git_directory_matches(glob, file, true)
        } else if let Some(glob) = condition.strip_prefix(b"onbranch:") {
            let branch = self.repository.and_then(Repository::branch);
            branch.is_some_and(|branch| matches(&with_contents(glob), &branch))
        } else if let Some(glob) = condition.strip_prefix(b"hasconfig:remote.*.url:") {
            let urls = self.remote_urls.as_ref().map(|urls| urls.get_or_init(|| self.find_remote_urls()));
            urls.is_some_and(|urls| urls.iter().any(|url| matches(glob, url)))
        } else {
            false
        }
    }

    fn find_remote_urls(&self) -> Vec<Vec<u8>> {
        let mut urls = Vec::new();
        ConfigLookup { remote_urls: None, ..*self }.for_each_setting(&mut |setting| {
            urls.extend(setting.subsection_of("remote", "url").and_then(|_| setting.value.clone()));
        });
        urls
    }

    fn git_directory_matches(&self, glob: &[u8], file: &Path, caseless: bool) -> bool {
        let Some(repository) = self.repository else { return false };
        let glob = with_contents(glob);
        let in_directory = |directory: Option<PathBuf>, rest: &[u8]| {
            Glob::after_text(&with_slashes(&directory?.join("")), rest, caseless)
        };
        let glob = match &glob[..] {
            [b'.', b'/', rest @ ..] => {
                in_directory(file.canonicalize().ok().and_then(|file| Some(file.parent()?.into())), rest)
            }
            [b'~', b'/', rest @ ..] => in_directory(home().and_then(|home| home.canonicalize().ok()), rest),
            [b'~' | b'/', ..] => {
                expand_home(&glob).and_then(|glob| Glob::new(&with_slashes(&glob), caseless))
            }
            _ => Glob::new(&[b"**/", &glob[..]].concat(), caseless),
        };
        let (Some(glob), Ok(real)) = (glob, repository.own.canonicalize()) else { return false };
        let matches = |path: &Path| glob.matches(&with_slashes(path));
        // git also tries the path by which the shell came here, through any links.
        let through_links = env::var_os("PWD").map(|directory| Path::new(&directory).join(".git"));
        matches(&real)
            || through_links
                .is_some_and(|path| matches(&path) && path.canonicalize().is_ok_and(|it| it == real))
    }
}

/// In a condition, a glob that ends in a slash stands for all that lies below.
fn with_contents(glob: &[u8]) -> Vec<u8> {
    [glob, if glob.ends_with(b"/") { b"**" } else { b"" }].concat()
}

fn files_of_system_and_user() -> Vec<PathBuf> {
    let mut files = Vec::new();
    if !env::var_os("GIT_CONFIG_NOSYSTEM")
        .is_some_and(|value| config_syntax::is_true(value.as_encoded_bytes()))
    {
        files.push(env::var_os("GIT_CONFIG_SYSTEM").map_or("/etc/gitconfig".into(), PathBuf::from));
    }
    match env::var_os("GIT_CONFIG_GLOBAL") {
        Some(file) => files.push(file.into()),
        None => {
            files.extend(in_xdg_directory("config").into_iter().chain(home().map(|it| it.join(".gitconfig"))))
        }
    }
    files
}

fn home() -> Option<PathBuf> {
    // To look up a user, a static glibc loads the system's libraries, which may be of another version.
    let may_look_up = !cfg!(all(target_os = "linux", target_env = "gnu", target_feature = "crt-static"));
    env::var_os("HOME").map(PathBuf::from).or_else(|| may_look_up.then(env::home_dir)?)
}

fn in_xdg_directory(name: &str) -> Option<PathBuf> {
    let named = env::var_os("XDG_CONFIG_HOME").filter(|directory| !directory.is_empty());
    Some(named.map(PathBuf::from).or_else(|| Some(home()?.join(".config")))?.join("git").join(name))
}

/// `path`, with a leading `~` or `~user` replaced. `None` if that home is unknown.
fn expand_home(path: &[u8]) -> Option<PathBuf> {
    let Some(after_tilde) = path.strip_prefix(b"~") else { return Some(path_from_bytes(path).into_owned()) };
    let (user, rest) = after_tilde.split_at(memchr::memchr(b'/', after_tilde).unwrap_or(after_tilde.len()));
    let mut expanded = if user.is_empty() { home() } else { home_of(user) }?.into_os_string();
    expanded.push(&*path_from_bytes(rest));
    Some(expanded.into())
}

fn home_of(user: &[u8]) -> Option<PathBuf> {
    let accounts = read_small_file(Path::new("/etc/passwd"), Links::Follow).ok()?;
    accounts.split(|&byte| byte == b'\n').find_map(|account| {
        let mut fields = account.split(|&byte| byte == b':');
        fields.next().filter(|&name| name == user)?;
        Some(path_from_bytes(fields.nth(4)?).into_owned())
    })
}
