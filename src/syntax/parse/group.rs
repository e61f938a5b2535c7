//! Parses what starts with a parenthesis: groups, lookarounds and flags.

use super::{Parsed, Parser};
use crate::error::Error;
use crate::syntax::{Around, Direction, Node, PatternFlags};

impl<'p> Parser<'p> {
    /// A parenthesised group, or `None` for one that only sets flags.
    pub(super) fn group(&mut self) -> Result<Option<Node>, Error> {
        let start = self.offset();
        self.rest = &self.rest[1..];
        self.skip_space();
        let arounds = [
            ("?=", Direction::Forward, false),
            ("?!", Direction::Forward, true),
            ("?<=", Direction::Backward, false),
            ("?<!", Direction::Backward, true),
        ];
        if let Some((_, direction, negated)) = arounds.into_iter().find(|(opening, ..)| self.eat(opening)) {
            let outer = std::mem::replace(&mut self.in_lookaround, true);
            let body = self.group_body(start, self.flags)?;
            self.in_lookaround = outer;
            let around = Node::Around(Box::new(Around { direction, negated, body }));
            return Ok(Some(self.past_accents(around)));
        }
        if self.eat("?P=") {
            return Err(self.needs_backtracking(start, "backreferences are not supported"));
        }
        if self.eat("?>") {
            return Err(self.needs_backtracking(start, "atomic groups are not supported"));
        }
        let name = if self.eat("?P<") || self.eat("?<") {
            Some(self.group_name()?)
        } else if self.eat("?") {
            let flags = self.flag_list(start)?;
            if self.eat(")") {
                self.flags = flags;
                return Ok(None);
            }
            self.eat(":");
            return self.group_body(start, flags).map(Some);
        } else {
            None
        };
        if self.in_lookaround && self.options.groups_wanted {
            let message =
                "a capture group inside a lookaround is not supported; write `(?:` to group without it";
            return Err(self.needs_backtracking(start, message));
        }
        let number = self.groups.len() as u32;
        self.groups.push(name.map(String::from));
        self.group_numbers.extend(name.map(|name| (name, number)));
        let body = self.group_body(start, self.flags)?;
        Ok(Some(if self.in_lookaround { body } else { Node::Capture(number, Box::new(body)) }))
    }

    pub(super) fn group_body(&mut self, start: usize, flags: PatternFlags) -> Parsed {
        let outer = std::mem::replace(&mut self.flags, flags);
        self.depth += 1;
        self.deepest = self.depth;
        self.check_depth(self.depth, start)?;
        let body = self.alternation()?;
        if !self.eat(")") {
            return Err(self.fault(start..start + 1, "unclosed group"));
        }
        self.depth -= 1;
        self.flags = outer;
        Ok(body)
    }

    fn group_name(&mut self) -> Result<&'p str, Error> {
        let start = self.offset();
        let Some((name, rest)) = self.rest.split_once('>') else {
            return Err(self.fault(start..self.pattern.len(), "unclosed capture group name"));
        };
        let allowed = |(index, c): (usize, char)| {
            c == '_' || c.is_alphabetic() || (index > 0 && (c.is_alphanumeric() || ".[]".contains(c)))
        };
        let problem = match name {
            "" => "empty capture group name",
            _ if !name.char_indices().all(allowed) => "invalid capture group character",
            _ if self.group_numbers.contains_key(name) => "duplicate capture group name",
            _ => {
                self.rest = rest;
                return Ok(name);
            }
        };
        Err(self.fault(start..start + name.len(), problem))
    }

    /// The flags in force after the list in `(?i-s)` or `(?i-s:`.
    fn flag_list(&mut self, group_start: usize) -> Result<PatternFlags, Error> {
        let (mut flags, mut on, start) = (self.flags, true, self.offset());
        loop {
            let seen = &self.pattern[start..self.offset()];
            let Some(letter) = self.rest.chars().next() else {
                return Err(self.fault(group_start..self.offset(), "unclosed group"));
            };
            match letter {
                ')' if seen.is_empty() => return Err(self.fault_here("expected a flag")),
                ':' | ')' if seen.ends_with('-') => {
                    return Err(self.fault_here("dangling flag negation operator"));
                }
                ':' | ')' => return Ok(flags),
                _ if seen.contains(letter) => return Err(self.fault_here("duplicate flag")),
                '-' => on = false,
                'i' => flags.case_insensitive = on,
                'm' => flags.multi_line = on,
                's' => flags.dot_matches_newline = on,
                'U' => flags.swap_greed = on,
                'u' => flags.unicode = on,
                'R' => flags.crlf = on,
                'x' => flags.ignore_whitespace = on,
                _ => return Err(self.fault_here("unrecognized flag")),
            }
            self.rest = &self.rest[1..];
        }
    }
}
