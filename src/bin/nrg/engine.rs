//! The choice of a regex engine for a query.

use nerode::search::matcher::Matcher;
use nerode::search::query::Query;

use crate::args::Engine;
use crate::error::Error;
use crate::messages::Messages;

pub fn compile(query: &Query, engine: Engine, messages: &Messages) -> Result<Box<dyn Matcher>, Error> {
    messages.debug(format_args!("engine: {engine:?}"));
    pcre2(query)
}

#[cfg(feature = "pcre2")]
fn pcre2(query: &Query) -> Result<Box<dyn Matcher>, Error> {
    match nerode::search::pcre2::Pcre2Matcher::new(query) {
        Ok(matcher) => Ok(Box::new(matcher)),
        Err(cause) => Err(Error::Pattern { cause: cause.into(), advice: None }),
    }
}

#[cfg(not(feature = "pcre2"))]
fn pcre2(_: &Query) -> Result<Box<dyn Matcher>, Error> {
    Err(Error::Usage("PCRE2 is not available in this build of nrg"))
}

/// A line on the PCRE2 that is built in, if one is.
pub fn pcre2_version() -> Option<String> {
    #[cfg(feature = "pcre2")]
    {
        let (major, minor) = pcre2::version();
        let jit = if pcre2::is_jit_available() { "available" } else { "unavailable" };
        Some(format!("PCRE2 {major}.{minor} is available (JIT is {jit})"))
    }
    #[cfg(not(feature = "pcre2"))]
    None
}
