//! inotify, the table of mounts, and a Unix socket.

use std::fs::{self, File};
use std::io::{self, PipeReader, Read, Seek, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};
use rustix::io::Errno;
use rustix::net::{self, AddressFamily, SocketAddrUnix, SocketFlags, SocketType};

use super::{Notice, WatchId};

pub const CAN_WATCH: bool = true;

/// How long a client that does not read may hold up the server.
const SLOW_CLIENT: Duration = Duration::from_millis(100);

/// The kernel queues a notice before the call that made the change returns.
pub struct Notifier(OwnedFd);

impl Notifier {
    pub fn new() -> io::Result<Notifier> {
        Ok(Notifier(inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK)?))
    }

    /// Watches a file, or a directory and its entries. It fails with [`io::ErrorKind::StorageFull`]
    /// when the user has no watches left.
    pub fn watch(&self, path: &Path) -> io::Result<WatchId> {
        // Closing is the only sign of a write through a mapping.
        let changes = WatchFlags::MODIFY | WatchFlags::ATTRIB | WatchFlags::CLOSE_WRITE;
        let entries = WatchFlags::CREATE | WatchFlags::DELETE | WatchFlags::MOVE;
        let itself = WatchFlags::DELETE_SELF | WatchFlags::MOVE_SELF | WatchFlags::DONT_FOLLOW;
        Ok(WatchId(inotify::add_watch(&self.0, path, changes | entries | itself)?))
    }

    /// Gives `each` all that is queued.
    pub fn drain(&self, mut each: impl FnMut(Notice<'_>)) -> io::Result<()> {
        let mut buffer = [MaybeUninit::uninit(); 16 << 10];
        let mut reader = inotify::Reader::new(&self.0, &mut buffer);
        loop {
            let event = match reader.next() {
                Ok(event) => event,
                Err(Errno::AGAIN) => return Ok(()),
                Err(Errno::INTR) => continue,
                Err(cause) => return Err(cause.into()),
            };
            let (flags, watch) = (event.events(), WatchId(event.wd()));
            each(match event.file_name() {
                _ if flags.contains(ReadFlags::QUEUE_OVERFLOW) => Notice::Overflow,
                None => Notice::Itself(watch),
                Some(name) => Notice::Entry {
                    directory: watch,
                    name: name.to_bytes(),
                    is_directory: flags.contains(ReadFlags::ISDIR),
                    is_new: flags.intersects(ReadFlags::CREATE | ReadFlags::MOVED_TO),
                },
            });
        }
    }
}

/// How many watches all the user's processes may have together.
pub fn watch_limit() -> usize {
    let limit = fs::read_to_string("/proc/sys/fs/inotify/max_user_watches").ok();
    limit.and_then(|limit| limit.trim().parse().ok()).unwrap_or(0)
}

/// The mounts on the way to a directory and below it. inotify says nothing of a new one.
pub struct MountTable {
    file: File,
    /// The directory as the table spells it.
    root: PathBuf,
    lines: Vec<Vec<u8>>,
}

impl MountTable {
    pub fn around(root: &Path) -> io::Result<MountTable> {
        let escape = |&byte: &u8| match byte {
            b' ' | b'\t' | b'\n' | b'\\' => format!("\\{byte:03o}").into_bytes(),
            _ => vec![byte],
        };
        let escaped: Vec<u8> = root.as_os_str().as_encoded_bytes().iter().flat_map(escape).collect();
        let root = crate::grep::os::path_from_bytes(&escaped).into_owned();
        let mut table = MountTable { file: File::open("/proc/self/mountinfo")?, root, lines: Vec::new() };
        table.lines = table.read()?;
        Ok(table)
    }

    fn read(&mut self) -> io::Result<Vec<Vec<u8>>> {
        let mut text = Vec::new();
        self.file.rewind()?;
        self.file.read_to_end(&mut text)?;
        let matters = |line: &&[u8]| {
            let place = line.split(|&byte| byte == b' ').nth(4).map(crate::grep::os::path_from_bytes);
            place.is_some_and(|place| place.starts_with(&self.root) || self.root.starts_with(&place))
        };
        Ok(text.split(|&byte| byte == b'\n').filter(matters).map(Vec::from).collect())
    }

    /// Says so once for each change.
    pub fn has_changed(&mut self) -> bool {
        let any_changed = poll(&mut [PollFd::new(&self.file, PollFlags::PRI)], Some(&Timespec::default()));
        any_changed != Ok(0) && self.read().ok().is_none_or(|lines| lines != self.lines)
    }
}

/// The same for two processes only if they see the same files under `root`.
pub fn view_of(root: &Path) -> io::Result<[u64; 3]> {
    let (root, mounts) = (root.metadata()?, fs::metadata("/proc/self/ns/mnt")?);
    Ok([root.dev(), root.ino(), mounts.ino()])
}

/// A socket's address has room for only 107 bytes, so it goes through the open directory.
fn address_in(directory: &File) -> PathBuf {
    format!("/proc/self/fd/{}/socket", directory.as_raw_fd()).into()
}

fn is_same_user(peer: &UnixStream) -> bool {
    net::sockopt::socket_peercred(peer).is_ok_and(|peer| peer.uid == rustix::process::geteuid())
}

/// Takes no questions: to connect is to ask.
pub struct LocalServer(UnixListener);

impl LocalServer {
    /// Takes the place of any earlier server in `directory`.
    pub fn bind(directory: &Path) -> io::Result<LocalServer> {
        let directory = File::open(directory)?;
        let address = address_in(&directory);
        _ = fs::remove_file(&address);
        let listener = UnixListener::bind(&address)?;
        fs::set_permissions(&address, fs::Permissions::from_mode(0o600))?;
        listener.set_nonblocking(true)?;
        Ok(LocalServer(listener))
    }

    /// If a client is waiting, it gets what `answer` returns. That is called after the client has connected.
    pub fn answer(&self, answer: impl FnOnce() -> Vec<u8>) {
        if let Ok((mut client, _)) = self.0.accept()
            && is_same_user(&client)
        {
            // A client that has given up needs no answer.
            _ = client.set_write_timeout(Some(SLOW_CLIENT)).and_then(|()| client.write_all(&answer()));
        }
    }
}

/// The answer of the [`LocalServer`] in `directory`. With no server the error is
/// [`io::ErrorKind::NotFound`], and with a slow one [`io::ErrorKind::TimedOut`].
pub fn ask_server(directory: &Path, patience: Duration) -> io::Result<Vec<u8>> {
    let (deadline, directory) = (Instant::now() + patience, File::open(directory)?);
    // Connecting would wait for ever once a stopped server's queue is full.
    let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
    let socket = net::socket_with(AddressFamily::UNIX, SocketType::STREAM, flags, None)?;
    net::connect(&socket, &SocketAddrUnix::new(address_in(&directory))?).map_err(|cause| match cause {
        Errno::CONNREFUSED => io::ErrorKind::NotFound.into(),
        Errno::AGAIN => io::ErrorKind::TimedOut.into(),
        _ => io::Error::from(cause),
    })?;
    let (mut server, mut answer) = (UnixStream::from(socket), Vec::new());
    if !is_same_user(&server) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    loop {
        match server.read_to_end(&mut answer) {
            Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {}
            ended => return ended.map(|_| answer),
        }
        let left = deadline.checked_duration_since(Instant::now()).ok_or(io::ErrorKind::TimedOut)?;
        wait_on(&mut [PollFd::new(&server, PollFlags::IN)], Some(left))?;
    }
}

/// Returns when there may be a client or a notice, when `pipe` is closed, or after `longest`.
pub fn wait(
    server: &LocalServer,
    notifiers: &[&Notifier],
    pipe: Option<&PipeReader>,
    longest: Option<Duration>,
) -> io::Result<()> {
    let sources = notifiers.iter().map(|notifier| notifier.0.as_fd()).chain(pipe.map(AsFd::as_fd));
    let sources = sources.chain([server.0.as_fd()]);
    wait_on(
        &mut sources.map(|source| PollFd::from_borrowed_fd(source, PollFlags::IN)).collect::<Vec<_>>(),
        longest,
    )
}

fn wait_on(sources: &mut [PollFd<'_>], longest: Option<Duration>) -> io::Result<()> {
    match poll(sources, longest.and_then(|longest| Timespec::try_from(longest).ok()).as_ref()) {
        Ok(_) | Err(Errno::INTR) => Ok(()),
        Err(cause) => Err(cause.into()),
    }
}
