//! Classes and escapes: finds where each ends, and has `regex-syntax` read it.

use std::ops::Range;

use regex_syntax::ast::{self, AssertionKind, Ast, ClassSetItem};
use regex_syntax::hir::{self, Class, HirKind};

use super::node::{Around, Direction};
use super::{Fold, Look, Node, PatternFlags, WordEdge};
use crate::byte_set::ByteSet;
use crate::error::{Error, ErrorKind};

/// Whether a pattern has literal characters, and upper-case ones: what smart case goes by.
#[derive(Clone, Copy, Debug, Default)]
pub struct Casing {
    any: bool,
    upper: bool,
}

impl Casing {
    pub fn note(&mut self, c: char) {
        self.any = true;
        self.upper |= c.is_uppercase();
    }

    pub fn with(self, other: Casing) -> Casing {
        Casing { any: self.any || other.any, upper: self.upper || other.upper }
    }

    pub fn is_all_lower(self) -> bool {
        self.any && !self.upper
    }
}

impl ast::Visitor for &mut Casing {
    type Output = ();
    type Err = std::convert::Infallible;

    fn finish(self) -> Result<(), Self::Err> {
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Self::Err> {
        match item {
            ClassSetItem::Literal(literal) => self.note(literal.c),
            ClassSetItem::Range(range) => [range.start.c, range.end.c].into_iter().for_each(|c| self.note(c)),
            _ => {}
        }
        Ok(())
    }
}

/// `text` without the white space and comments at its start, where the flag `x` is on.
pub fn skip_space(mut text: &str, flags: PatternFlags) -> &str {
    if !flags.ignore_whitespace {
        return text;
    }
    while let Some(comment) = text.trim_start().strip_prefix('#') {
        text = comment.split_once('\n').map_or("", |(_, rest)| rest);
    }
    text.trim_start()
}

fn skip_char(text: &str) -> &str {
    let mut chars = text.chars();
    chars.next();
    chars.as_str()
}

/// What follows the escape that `text` starts with. A malformed one is for [`read`] to report.
pub fn after_escape(text: &str, flags: PatternFlags) -> &str {
    let rest = skip_char(&text[1..]);
    let braced = skip_space(rest, flags).strip_prefix('{');
    let digits = match text[1..].chars().next() {
        Some('0'..='7') if flags.octal => {
            return &rest[rest.bytes().take(2).take_while(|byte| matches!(byte, b'0'..=b'7')).count()..];
        }
        Some('p' | 'P') => 1,
        Some('x') => 2,
        Some('u') => 4,
        Some('U') => 8,
        // In `\b{2}` the braces are a repeat.
        Some('b') if rest.starts_with('{') => {
            let name = skip_space(&rest[1..], flags);
            if !name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '-') {
                return rest;
            }
            0
        }
        _ => return rest,
    };
    match braced {
        Some(inside) => inside.split_once('}').map_or("", |(_, rest)| rest),
        None => (0..digits).fold(rest, |rest, _| skip_char(skip_space(rest, flags))),
    }
}

/// What follows the bracketed class that `text` starts with.
pub fn after_class(mut text: &str, flags: PatternFlags) -> &str {
    let skip = |text| skip_space(text, flags);
    let after_item =
        |text| if str::starts_with(text, '\\') { after_escape(text, flags) } else { skip_char(text) };
    let mut depth = 0_usize;
    while !text.is_empty() {
        if let Some(inside) = text.strip_prefix('[') {
            depth += 1;
            text = skip(inside);
            text = skip(text.strip_prefix('^').unwrap_or(text));
            text = text.strip_prefix(']').unwrap_or(text);
            while let Some(rest) = text.strip_prefix('-').filter(|_| !inside.starts_with(']')) {
                text = skip(rest);
            }
        } else if let Some(rest) = text.strip_prefix(']') {
            depth -= 1;
            text = rest;
            if depth == 0 {
                break;
            }
        } else if let Some(rest) = ["--", "&&", "~~"].iter().find_map(|operator| text.strip_prefix(operator))
        {
            text = rest;
        } else {
            text = skip(after_item(text));
            // The end of a range is a plain character, even if it is `[`.
            if let Some(end) = text.strip_prefix('-').map(skip).filter(|end| !end.starts_with([']', '-'])) {
                text = after_item(end);
            }
        }
        text = skip(text);
    }
    text
}

/// Reads the class or escape at `span` of `pattern`. With `utf8`, no part of a class may be a raw byte.
pub fn read(
    pattern: &str,
    span: Range<usize>,
    flags: PatternFlags,
    utf8: bool,
    casing: &mut Casing,
) -> Result<Node, Error> {
    let text = &pattern[span.clone()];
    let fault = |kind, message: String, at: &ast::Span| {
        Error::new(kind, message).at(pattern, span.start + at.start.offset..span.start + at.end.offset)
    };
    let mut parser = ast::parse::ParserBuilder::new()
        .ignore_whitespace(flags.ignore_whitespace)
        .octal(flags.octal)
        .build();
    let tree = parser.parse(text).map_err(|error| {
        let kind = match error.kind() {
            ast::ErrorKind::UnsupportedBackreference => ErrorKind::NeedsBacktracking,
            ast::ErrorKind::NestLimitExceeded(_) => ErrorKind::TooLarge,
            _ => ErrorKind::Syntax,
        };
        fault(kind, error.kind().to_string(), error.span())
    })?;
    match &tree {
        Ast::Assertion(assertion) => return Ok(Node::Look(look(&assertion.kind, flags.unicode))),
        Ast::Literal(literal) => {
            casing.note(literal.c);
            return Ok(match literal.byte().filter(|byte| !flags.unicode && !byte.is_ascii()) {
                Some(byte) => Node::bytes(ByteSet::single(byte)),
                None => Node::literal(literal.c.into(), flags.fold()),
            });
        }
        _ => {}
    }
    let Ok(()) = ast::visit(&tree, casing);
    let mut builder = hir::translate::TranslatorBuilder::new();
    builder.utf8(utf8).unicode(flags.unicode).case_insensitive(flags.case_insensitive);
    let class = builder.build().translate(text, &tree);
    let class = class.map_err(|error| fault(ErrorKind::Syntax, error.kind().to_string(), error.span()))?;
    Ok(match class.into_kind() {
        HirKind::Class(Class::Unicode(set)) => Node::chars(set),
        HirKind::Class(Class::Bytes(set)) => {
            Node::bytes(set.iter().flat_map(|range| range.start()..=range.end()).collect())
        }
        HirKind::Literal(hir::Literal(bytes)) => match String::from_utf8(bytes.into()) {
            Ok(text) => Node::literal(text, Fold::Exact),
            Err(byte) => Node::bytes(byte.into_bytes().into_iter().collect()),
        },
        _ => return Err(fault(ErrorKind::Syntax, "expected a class".into(), tree.span())),
    })
}

fn look(kind: &AssertionKind, unicode: bool) -> Look {
    let edge = match kind {
        AssertionKind::StartText | AssertionKind::StartLine => return Look::text_start(),
        AssertionKind::EndText | AssertionKind::EndLine => return Look::text_end(),
        AssertionKind::WordBoundary => WordEdge::Either,
        AssertionKind::NotWordBoundary => WordEdge::Neither,
        AssertionKind::WordBoundaryStart | AssertionKind::WordBoundaryStartAngle => WordEdge::Start,
        AssertionKind::WordBoundaryEnd | AssertionKind::WordBoundaryEndAngle => WordEdge::End,
        AssertionKind::WordBoundaryStartHalf => WordEdge::StartHalf,
        AssertionKind::WordBoundaryEndHalf => WordEdge::EndHalf,
    };
    Look::word(edge, unicode)
}

/// What `.` matches.
pub fn dot(flags: PatternFlags, terminator: u8) -> Node {
    let line_ends: &[u8] = match (flags.dot_matches_newline, flags.crlf) {
        (true, _) => b"",
        (false, true) => b"\r\n",
        (false, false) => &[terminator],
    };
    let mut any = if flags.unicode {
        Node::chars(super::char_range('\0', char::MAX))
    } else {
        Node::bytes(ByteSet::ALL)
    };
    super::keep_within_line(&mut any, line_ends, None);
    any
}

/// `^` or `$` where lines end in `terminator`: the text's edge or that byte lies `toward` that way.
pub fn line_edge(terminator: u8, toward: Direction) -> Node {
    let edge = if toward == Direction::Forward { Look::text_end() } else { Look::text_start() };
    let body = Node::bytes(ByteSet::single(terminator));
    Node::or(vec![
        Node::Look(edge),
        Node::Around(Box::new(Around { direction: toward, negated: false, body })),
    ])
}
