//! Reads a zip archive.
//!
//! Its `directory` is at its end, and lets threads share the members. A zip that is too large to
//! hold and cannot be read at offsets, or whose directory is lost, is read by the `local` headers
//! that lead its members. Either way, each `entry` is then decompressed and checked.

mod directory;
mod entry;
mod local;

use std::io::Read;

use super::descent::{Layer, Unpacking};
use super::lookahead::Lookahead;
use super::member::{MemberVisitor, UnpackStop};
use super::stored::StoredBytes;
use super::window::SHARED_CEILING;
use crate::grep::memory::allowance::Claim;
use crate::grep::packing::Packing;

/// The most of a streamed zip that is held in memory in the hope of reaching its directory.
const LARGEST_HELD: usize = 16 << 20;

pub(super) fn open(
    descent: &Unpacking<'_>,
    archive: &Layer,
    mut input: Lookahead<'_>,
    stored: Option<StoredBytes<'_>>,
    visitor: &mut dyn MemberVisitor,
) -> Result<(), UnpackStop> {
    let is_bare = Packing::by_content(input.buffered()) == Some(Packing::Zip);
    let (mut held, mut claim) = (Vec::new(), Claim::default());
    let stored =
        stored.or_else(|| hold(&mut input, &mut held, &mut claim).then_some(StoredBytes::Memory(&held)));
    if let Some(directory) = stored.and_then(|stored| directory::ZipDirectory::find(stored, is_bare)) {
        return directory.visit(descent, archive, visitor);
    }
    if !is_bare {
        input.check()?;
        return Err(Packing::Zip.lacking().into());
    }
    let is_live = input.is_live;
    local::visit(descent, archive, Lookahead::new(held.as_slice().chain(input), is_live), visitor)
}

/// Moves the start of `input` to `held`, and says whether that was all of it.
fn hold(input: &mut Lookahead<'_>, held: &mut Vec<u8>, claim: &mut Claim) -> bool {
    while let Ok(bytes) = input.peek(1) {
        let (count, capacity) = (bytes.len(), (held.len() + bytes.len()).next_power_of_two());
        if count == 0 || capacity > LARGEST_HELD || !claim.raise_within(capacity, SHARED_CEILING) {
            return count == 0;
        }
        held.reserve_exact(capacity - held.len());
        held.extend_from_slice(bytes);
        input.consume(count);
    }
    false
}
