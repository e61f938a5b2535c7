//! Interned terms, the alphabet, and derivatives.
//!
//! The derivative of a term by a symbol is the list of terms that may follow the symbol, the
//! preferred first. Symbols are classes of characters, so `\w{100}` has a hundred residuals
//! however many bytes a word character takes. The residuals of an approximate pattern also carry
//! what they have left to spend on edits.

mod alphabet;
mod counts;
mod derivative;
mod lower;
mod size;
mod term;
mod words;
mod work;

pub use alphabet::{Alphabet, MixedText, Symbol, Unit};
pub use derivative::{DeriveAt, Deriver, Pass, Reached, WeightedStep};
pub use lower::{Expression, Lowering, list_conditions};
pub use size::size_of_pattern;
pub use term::TermId;
pub use work::{Meter, WorkLimit};
