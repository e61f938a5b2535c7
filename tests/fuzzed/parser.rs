//! No pattern makes the parser panic, and it takes what `regex-syntax` takes.

use nerode::{Error, ErrorKind};
use regex_syntax::ast::ErrorKind::{NestLimitExceeded, UnsupportedLookAround};

use crate::case::{AMPLE_STATES, Case};

pub fn check(input: &[u8]) {
    let Some(mut case) = Case::read(input) else { return };
    let (pattern, boolean, utf8) = (case.pattern, case.one_in(4), case.one_in(2));
    let error = match utf8 {
        true => case.regex::<str>(boolean, AMPLE_STATES).map(|regex| regex.is_match(pattern)).err(),
        false => case.regex::<[u8]>(boolean, AMPLE_STATES).map(|regex| regex.is_match(case.text)).err(),
    };
    if let Some(span) = error.as_ref().and_then(Error::span) {
        assert!(pattern.get(span).is_some(), "{pattern:?}: {error:?}");
    }
    if boolean || error.as_ref().is_some_and(|error| error.kind() == ErrorKind::TooLarge) {
        return;
    }
    match regex_syntax::ParserBuilder::new().utf8(utf8).build().parse(pattern) {
        Err(regex_syntax::Error::Parse(fault))
            if matches!(fault.kind(), UnsupportedLookAround | NestLimitExceeded(_)) => {}
        theirs => assert_eq!(error.is_none(), theirs.is_ok(), "{pattern:?}: {error:?}, {:?}", theirs.err()),
    }
}
