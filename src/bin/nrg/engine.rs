//! The choice of a regex engine for a query.

use nerode::ErrorKind;
use nerode::grep::matcher::Matcher;
use nerode::grep::matcher::native::NativeMatcher;
use nerode::grep::matcher::query::Query;

use crate::args::Engine;
use crate::error::CommandError;
use crate::messages::Messages;

pub fn compile(query: &Query, engine: Engine, messages: &Messages) -> Result<Box<dyn Matcher>, CommandError> {
    if engine == Engine::Pcre2 {
        messages.debug("compiling with PCRE2");
        return pcre2(query);
    }
    messages.debug("compiling with the default engine");
    let refusal = match NativeMatcher::new(query) {
        Ok(matcher) => return Ok(Box::new(matcher)),
        Err(refusal) => refusal,
    };
    messages.debug(format_args!("the default engine refused the pattern: {}", refusal.message()));
    let native = refused(refusal);
    // PCRE2 would take `&` and `~` for text, and has no approximate search.
    let needs_native = query.boolean || query.fuzzy.is_some() || query.ignore_accents;
    if engine == Engine::Native || needs_native || !cfg!(feature = "pcre2") {
        return Err(native);
    }
    pcre2(query)
        .map_err(|pcre2| CommandError::NeitherEngine { native: Box::new(native), pcre2: Box::new(pcre2) })
}

/// The default engine's refusal, with the flag that would help.
pub fn refused(refusal: nerode::Error) -> CommandError {
    let advice = match refusal.kind() {
        ErrorKind::NeedsBacktracking => Some("PCRE2 can do this: use -P (--pcre2), or --engine auto."),
        ErrorKind::LineTerminator => Some("A match can span lines with -U (--multiline)."),
        ErrorKind::Nul => Some("Binary detection stops at a NUL; turn it off with -a (--text)."),
        ErrorKind::TooLarge if refusal.is_size_limit() => {
            Some("--regex-size-limit raises the size limit, up to 4 GiB.")
        }
        ErrorKind::TooLarge => {
            Some("No flag raises this limit. Simplify the pattern, or search for its parts apart.")
        }
        ErrorKind::WorkLimit => Some("--dfa-size-limit raises the work limit."),
        _ => None,
    };
    CommandError::Pattern { cause: refusal.into(), advice }
}

/// The default engine's refusal in the middle of a search.
pub fn gave_up(refusal: nerode::Error) -> CommandError {
    let advice = "The search was stopped. --work-limit raises the limit, and --and and --not have none.";
    CommandError::Pattern { cause: refusal.into(), advice: Some(advice) }
}

#[cfg(feature = "pcre2")]
fn pcre2(query: &Query) -> Result<Box<dyn Matcher>, CommandError> {
    match nerode::grep::matcher::pcre2::Pcre2Matcher::new(query) {
        Ok(matcher) => Ok(Box::new(matcher)),
        Err(cause) => Err(CommandError::Pattern { cause: cause.into(), advice: None }),
    }
}

#[cfg(not(feature = "pcre2"))]
fn pcre2(_: &Query) -> Result<Box<dyn Matcher>, CommandError> {
    Err(CommandError::Usage("PCRE2 is not available in this build of nrg"))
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
