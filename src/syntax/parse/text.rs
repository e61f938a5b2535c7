//! Parses plain text, and widens it and classes to the ways in which people save the same text:
//! in any Unicode form, with any accents, and with CRLF for a newline.

use unicode_normalization::UnicodeNormalization;

use super::{BYTES_PER_NODE, Parsed, Parser};
use crate::syntax::forms::{self, accents};
use crate::syntax::look::{Look, WordEdge};
use crate::syntax::node::{Direction, Fold, Node};

impl Parser<'_> {
    /// A run of ordinary characters, less the last if a repeat binds to it.
    pub(super) fn plain_text(&mut self, first: char) -> Parsed {
        let special = |c: char| "\\[]().^$|&~*+?{".contains(c);
        let (rest, normalizes) = (self.rest, self.normalizes());
        let mut len = if self.flags.ignore_whitespace { 0 } else { rest.find(special).unwrap_or(rest.len()) };
        if rest[len..].starts_with(['*', '+', '?', '{']) {
            len = match normalizes && !rest[..len].is_ascii() {
                true => len - self.speller.last_unit_len(&rest[..len]),
                false => rest.floor_char_boundary(len.saturating_sub(1)),
            };
        }
        if len == 0 {
            len = if normalizes { self.speller.first_unit_len(rest) } else { first.len_utf8() };
        }
        self.rest = &rest[len..];
        self.typed_text(&rest[..len])
    }

    /// Matches `text`, none of which is an escape.
    pub(super) fn typed_text(&mut self, text: &str) -> Parsed {
        text.chars().for_each(|c| self.casing.note(c));
        if !self.options.newline_matches_crlf {
            return self.with_any_accents(text);
        }
        let mut parts = Vec::new();
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                parts.push(self.with_crlf(Node::literal("\n".into(), self.flags.fold()), "\n"));
            }
            parts.push(self.with_any_accents(line)?);
            self.after_cr = line.ends_with('\r') || self.after_cr && line.is_empty();
        }
        Ok(Node::concat(parts))
    }

    fn with_any_accents(&mut self, text: &str) -> Parsed {
        if !self.ignores_accents() {
            return self.in_all_forms(text);
        }
        let (fold, mut parts, mut others) = (self.flags.fold(), Vec::new(), String::new());
        for c in text.nfc() {
            match accents::bare_letter(c) {
                Some(bare) => {
                    parts.push(self.in_all_forms(&std::mem::take(&mut others))?);
                    parts.push(
                        self.families
                            .entry((bare, fold))
                            .or_insert_with(|| accents::family(bare, fold))
                            .clone(),
                    );
                    parts.push(self.options.verbatim(accents::any_accents()));
                    self.grow(3 * BYTES_PER_NODE)?;
                }
                None if accents::is_accent(c) && others.is_empty() && !parts.is_empty() => {}
                None => others.push(c),
            }
        }
        parts.push(self.in_all_forms(&others)?);
        Ok(Node::concat(parts))
    }

    /// The class or escape `node`, which was read from `text`, in all the forms that it may take.
    pub(super) fn widened_class(&self, node: Node, text: &str) -> Node {
        let set = self.ignores_accents().then(|| node.as_char_set()).flatten();
        let whole = set.and_then(|set| accents::whole_families(&set, text, self.flags));
        let after = whole.is_some().then(|| self.options.verbatim(accents::any_accents()));
        let mut class = whole.map_or_else(|| self.past_accents(node), Node::chars);
        if self.normalizes() && !text.is_ascii() {
            class = forms::class_in_all_forms(class, text, self.flags, &self.options);
        }
        Node::concat([class].into_iter().chain(after))
    }

    /// Keeps `node` from holding between a letter and its accent, if it is an assertion that would:
    /// `cafe(?!s)` must not match in a decomposed `cafés`.
    pub(super) fn past_accents(&self, node: Node) -> Node {
        let not_before = |body| Node::not_around(Direction::Forward, body);
        match node {
            _ if !self.ignores_accents() || self.options.approximate => node,
            Node::Around(around) if around.negated && around.direction == Direction::Forward => {
                not_before(Node::or(vec![around.body, accents::accent_on_letter()]))
            }
            Node::Look(look) if look == Look::word(WordEdge::Neither, true) => {
                Node::concat([node, not_before(accents::accent_on_letter())])
            }
            _ => node,
        }
    }

    fn in_all_forms(&mut self, text: &str) -> Parsed {
        if !self.normalizes() || text.is_ascii() {
            return Ok(Node::literal(text.into(), self.flags.fold()));
        }
        if self.options.approximate {
            self.grow(text.len() * 2 * BYTES_PER_NODE)?;
            return Ok(self.speller.editable_literal(text, self.flags.fold()));
        }
        self.speller.literal(text, self.flags.fold(), |spellings| {
            self.size += spellings.iter().map(|text| BYTES_PER_NODE + text.len()).sum::<usize>();
            self.options.size_limit.check(self.size)
        })
    }

    pub(super) fn normalizes(&self) -> bool {
        (self.options.normalize || self.options.ignore_accents) && self.flags.unicode
    }

    pub(super) fn ignores_accents(&self) -> bool {
        self.options.ignore_accents && self.flags.unicode
    }

    /// The class or escape `node`, which also matches CRLF if `source` spells a newline in it.
    ///
    /// A newline that follows the pattern's own `\r` is left alone, so that `\r\n`, `[^\r]\n` and
    /// `(?<!\r)\n` still tell the two line ends apart.
    pub(super) fn with_crlf(&mut self, node: Node, source: &str) -> Node {
        if !self.options.newline_matches_crlf || matches!(node, Node::Look(_)) {
            return node;
        }
        let has_lf = spells(source, '\n', 'n');
        let is_cr = node.as_literal().is_some_and(|literal| literal.text == "\r");
        let after_cr = std::mem::replace(&mut self.after_cr, is_cr || !has_lf && spells(source, '\r', 'r'));
        if after_cr || !has_lf || !node.reads(b'\n') || node.reads(b'\r') {
            node
        } else if node.as_literal().is_some() {
            let cr = Node::repeat(Node::literal("\r".into(), Fold::Exact), 0, Some(1), true);
            Node::concat([self.options.verbatim(cr), node])
        } else {
            Node::or(vec![self.options.verbatim(Node::literal("\r\n".into(), Fold::Exact)), node])
        }
    }
}

/// Whether `source` has the character `control`, or a backslash and `letter`.
fn spells(source: &str, control: char, letter: char) -> bool {
    let mut chars = source.chars();
    while let Some(c) = chars.next() {
        if c == control || c == '\\' && chars.next().is_some_and(|next| next == letter || next == control) {
            return true;
        }
    }
    false
}
