//! Text whose pieces come from a C callback.

use std::ffi::c_void;
use std::sync::atomic::AtomicBool;

use super::boundary::{CSpan, Failure, array};
use crate::editor::{Budget, Text};

/// Only C makes one, and it vouches for the callback.
#[repr(C)]
pub struct CText<'a> {
    len: usize,
    piece_at: Option<unsafe extern "C" fn(*mut c_void, usize, *mut CSpan) -> *const u8>,
    context: *mut c_void,
    cancel: Option<&'a AtomicBool>,
}

impl CText<'_> {
    pub fn budget(&self, bytes: usize) -> Budget<'_> {
        self.cancel.map_or(Budget::bytes(bytes), |flag| Budget::bytes(bytes).cancel_on(flag))
    }

    fn checked_piece(&self, offset: usize) -> Option<(usize, &[u8])> {
        let mut span = CSpan::default();
        // SAFETY: the header asks for a callback of this type, which takes this context.
        let piece = unsafe { self.piece_at?(self.context, offset, &raw mut span) };
        let len = (span.start..span.end).contains(&offset).then(|| span.end - span.start)?;
        // SAFETY: the header asks that the piece last as long as the call that borrows this text.
        Some((span.start, unsafe { array(piece, len) }.ok()?))
    }
}

impl Text for CText<'_> {
    fn byte_len(&self) -> usize {
        self.len
    }

    fn piece_at(&self, offset: usize) -> (usize, &[u8]) {
        // Unlike a panic, this prints nothing on its way to the boundary.
        self.checked_piece(offset).unwrap_or_else(|| std::panic::resume_unwind(Box::new(Failure::BadPiece)))
    }
}
