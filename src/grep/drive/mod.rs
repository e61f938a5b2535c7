//! Takes one input through its chunks, and sends their output on in order.
//!
//! `search` holds how far the search has got, and the other files add its steps. `loaded` takes
//! what reading hands back. Lines go to `in_memory`, directly or a buffer at a time through `stream`,
//! and from there as the schedule says: to this thread, to `sum`, to `in_order` or to `long_line`.
//! `portion` feeds them only the lines that an index has not ruled out. Where matches span lines,
//! `multiline` takes their place, or `multiline_stream` if the input is too long to wait for. Both
//! gather lines in `multiline_blocks`.

mod in_memory;
mod in_order;
mod loaded;
mod long_line;
mod multiline;
mod multiline_blocks;
mod multiline_stream;
mod portion;
mod search;
mod sink;
mod stream;
mod stream_long_line;
mod sum;

pub(super) use search::{InputSearch, SearchScratch};
