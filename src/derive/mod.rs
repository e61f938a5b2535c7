//! Interned terms, the alphabet, and derivatives.
//!
//! The derivative of a term by a symbol is the list of terms that may follow the symbol, the
//! preferred first. Symbols are classes of characters, so `\w{100}` has a hundred residuals
//! however many bytes a word character takes.

mod alphabet;
mod derivative;
mod lower;
mod term;
mod words;

pub use alphabet::{Alphabet, Symbol, Unit};
pub use derivative::{Deriver, Pass, Place, Reached};
pub use lower::{Expression, Lowering, list_conditions};
pub use term::TermId;
