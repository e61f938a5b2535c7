//! Output formats: lines, counts and lists, and JSON, with colours and hyperlinks.

mod color;
mod controls;
mod counts;
mod hyperlink;
mod json;
mod json_data;
mod options;
mod path;
mod printer;
mod replace;
mod standard;

pub use color::{ColorError, ColorSpec, ColorTarget, Colors};
pub(crate) use controls::escape_text;
pub use hyperlink::{HyperlinkError, HyperlinkFormat, Hyperlinks};
pub use json::json_summary;
pub use options::{Mode, PrintOptions};
pub use path::PathPrinter;
pub use printer::Printer;
pub(crate) use replace::Template;
pub use replace::{LineReplacer, Replacement, UnknownGroup};
