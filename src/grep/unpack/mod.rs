//! Turns a file into the texts that it holds: one if it is compressed, and many if it is an archive.
//!
//! The `unpacker` begins a `descent`, which looks at the start of each stream through a `lookahead`,
//! takes off one layer, and looks again. What is left at the bottom goes to a `member` visitor.
//!
//! | Layer | Read by |
//! |---|---|
//! | Compression | `decompress`, through a `codec` or a `child` process. It runs `ahead` of the search, in `pieces` if it can |
//! | An archive | `tar` and `zip` |
//!
//! `window` bounds the decoders' memory and `expansion` their output. Nothing is written to disk.

mod ahead;
mod child;
mod codec;
mod decompress;
mod descent;
mod expansion;
mod lookahead;
mod member;
mod pieces;
mod stored;
mod tar;
mod unpacker;
mod window;
#[cfg(feature = "decoders")]
mod zip;

pub use descent::ArchiveOptions;
pub(crate) use member::{MemberVisitor, Share, UnpackStop};
pub use unpacker::{DEFAULT_ARCHIVE_DEPTH, DEFAULT_MAX_EXPANSION, Unpacker};
