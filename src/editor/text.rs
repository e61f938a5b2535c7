//! Text that is stored in pieces.

use std::ops::Range;

/// Bytes that can be handed out a piece at a time: a rope, a gap buffer, a list of lines.
///
/// A piece may end anywhere, even inside a character.
///
/// ```
/// struct GapBuffer { before: Vec<u8>, after: Vec<u8> }
///
/// impl nerode::editor::Text for GapBuffer {
///     fn byte_len(&self) -> usize {
///         self.before.len() + self.after.len()
///     }
///
///     fn piece_at(&self, offset: usize) -> (usize, &[u8]) {
///         let gap = self.before.len();
///         if offset < gap { (0, &self.before) } else { (gap, &self.after) }
///     }
/// }
///
/// let text = GapBuffer { before: b"mind the g".to_vec(), after: b"ap".to_vec() };
/// assert_eq!(nerode::Regex::new(r"g\w+")?.next_match(&text, 0), Some(9..12));
/// # Ok::<(), nerode::Error>(())
/// ```
pub trait Text {
    /// The length of the whole text.
    fn byte_len(&self) -> usize;

    /// The piece that holds the byte at `offset`, after the offset at which that piece starts.
    /// `offset` is always below the length. A search panics if the piece does not hold it.
    fn piece_at(&self, offset: usize) -> (usize, &[u8]);

    /// Appends the bytes in `range`, which is inside the text, to `out`. Override it if moving
    /// to the next piece is quicker than looking that piece up.
    fn copy_to(&self, mut range: Range<usize>, out: &mut Vec<u8>) {
        while !range.is_empty() {
            let rest = from(self, range.start);
            let len = rest.len().min(range.len());
            out.extend_from_slice(&rest[..len]);
            range.start += len;
        }
    }
}

fn checked_piece<T: Text + ?Sized>(text: &T, offset: usize) -> (&[u8], usize) {
    let (start, piece) = text.piece_at(offset);
    let index = offset.wrapping_sub(start);
    assert!(index < piece.len(), "Text::piece_at({offset}) gave {} bytes at {start}", piece.len());
    (piece, index)
}

/// At least one byte, starting at `offset`.
pub(super) fn from<T: Text + ?Sized>(text: &T, offset: usize) -> &[u8] {
    let (piece, index) = checked_piece(text, offset);
    &piece[index..]
}

/// At least one byte, ending at `offset`.
pub(super) fn up_to<T: Text + ?Sized>(text: &T, offset: usize) -> &[u8] {
    let (piece, index) = checked_piece(text, offset - 1);
    &piece[..=index]
}

macro_rules! contiguous {
    ($($text:ty),*) => {$(
        impl Text for $text {
            fn byte_len(&self) -> usize {
                self.len()
            }

            fn piece_at(&self, _: usize) -> (usize, &[u8]) {
                (0, self.as_ref())
            }
        }
    )*};
}

contiguous!(str, String, [u8], Vec<u8>);

impl<T: Text + ?Sized> Text for &T {
    fn byte_len(&self) -> usize {
        T::byte_len(self)
    }

    fn piece_at(&self, offset: usize) -> (usize, &[u8]) {
        T::piece_at(self, offset)
    }

    fn copy_to(&self, range: Range<usize>, out: &mut Vec<u8>) {
        T::copy_to(self, range, out);
    }
}

/// A slice of strings or byte strings, as one [`Text`]. Pieces may be empty.
///
/// ```
/// let text = nerode::editor::Pieces::new(&["hel", "", "lo wor", "ld"]);
/// assert_eq!(nerode::Regex::new(r"\w+")?.previous_match(&text, 11), Some(6..11));
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pieces<'a, P> {
    pieces: &'a [P],
    ends: Vec<usize>,
}

impl<'a, P: AsRef<[u8]>> Pieces<'a, P> {
    /// Notes where each piece ends, and copies none of them.
    pub fn new(pieces: &'a [P]) -> Pieces<'a, P> {
        let ends = pieces.iter().scan(0, |end, piece| {
            *end += piece.as_ref().len();
            Some(*end)
        });
        Pieces { pieces, ends: ends.collect() }
    }
}

impl<P: AsRef<[u8]>> Text for Pieces<'_, P> {
    fn byte_len(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    fn piece_at(&self, offset: usize) -> (usize, &[u8]) {
        let index = self.ends.partition_point(|&end| end <= offset);
        let piece = self.pieces[index].as_ref();
        (self.ends[index] - piece.len(), piece)
    }

    fn copy_to(&self, mut range: Range<usize>, out: &mut Vec<u8>) {
        let first = self.ends.partition_point(|&end| end <= range.start);
        for (piece, &end) in self.pieces[first..].iter().zip(&self.ends[first..]) {
            let rest = &piece.as_ref()[piece.as_ref().len() - (end - range.start)..];
            out.extend_from_slice(&rest[..rest.len().min(range.len())]);
            range.start = end;
            if range.is_empty() {
                break;
            }
        }
    }
}
