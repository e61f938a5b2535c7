//! Replaces matches by a template, a fixed text or the result of a function.

use std::borrow::Cow;

use super::haystack::bytes;
use super::{Captures, Haystack, Regex};

/// What stands in for a match: a template as [`Captures::expand`] reads it, a [`NoExpand`], or a
/// function from `&Captures` to text. For bytes, implement `Replacer<[u8]>`.
pub trait Replacer<H: Haystack + ?Sized = str> {
    /// Appends the replacement of one match to `out`.
    fn replace_append(&mut self, captures: &Captures<'_, H>, out: &mut H::Owned);

    /// The replacement, if it is the same for every match. No groups are then sought.
    fn no_expansion(&mut self) -> Option<Cow<'_, H>> {
        None
    }

    /// A replacer that lends this one, so that it can serve several calls.
    fn by_ref(&mut self) -> ReplacerRef<'_, Self>
    where
        Self: Sized,
    {
        ReplacerRef(self)
    }
}

/// What [`Replacer::by_ref`] gives.
#[derive(Debug)]
pub struct ReplacerRef<'a, R: ?Sized>(&'a mut R);

impl<H: Haystack + ?Sized, R: Replacer<H> + ?Sized> Replacer<H> for ReplacerRef<'_, R> {
    fn replace_append(&mut self, captures: &Captures<'_, H>, out: &mut H::Owned) {
        self.0.replace_append(captures, out);
    }

    fn no_expansion(&mut self) -> Option<Cow<'_, H>> {
        self.0.no_expansion()
    }
}

/// A replacement in which `$` means nothing special.
#[derive(Debug)]
pub struct NoExpand<'t, H: ?Sized = str>(pub &'t H);

impl<H: Haystack + ?Sized, T: AsRef<H> + ?Sized> Replacer<H> for NoExpand<'_, T> {
    fn replace_append(&mut self, _: &Captures<'_, H>, out: &mut H::Owned) {
        self.0.as_ref().append_to(out);
    }

    fn no_expansion(&mut self) -> Option<Cow<'_, H>> {
        Some(Cow::Borrowed(self.0.as_ref()))
    }
}

impl<H: Haystack + ?Sized, F: FnMut(&Captures<'_, H>) -> T, T: AsRef<H>> Replacer<H> for F {
    fn replace_append(&mut self, captures: &Captures<'_, H>, out: &mut H::Owned) {
        self(captures).as_ref().append_to(out);
    }
}

macro_rules! templates {
    ($haystack:ty: $($template:ty $(where $len:ident)?),*) => {$(
        impl$(<const $len: usize>)? Replacer<$haystack> for $template {
            fn replace_append(
                &mut self,
                captures: &Captures<'_, $haystack>,
                out: &mut <$haystack as ToOwned>::Owned,
            ) {
                captures.expand(&self[..], out);
            }

            fn no_expansion(&mut self) -> Option<Cow<'_, $haystack>> {
                (!bytes(&self[..]).contains(&b'$')).then_some(Cow::Borrowed(&self[..]))
            }
        }
    )*};
}

templates!(str: &str, String, &String, Cow<'_, str>, &Cow<'_, str>);
templates!([u8]: &[u8], Vec<u8>, &Vec<u8>, Cow<'_, [u8]>, &Cow<'_, [u8]>, [u8; N] where N, &[u8; N] where N);

impl<H: Haystack + ?Sized> Regex<H> {
    /// The text with its first match replaced. With no match, it is not copied.
    pub fn replace<'h>(&self, haystack: &'h H, replacer: impl Replacer<H>) -> Cow<'h, H> {
        self.replacen(haystack, 1, replacer)
    }

    /// The text with every match replaced. With no match, it is not copied.
    ///
    /// ```
    /// let regex = nerode::Regex::new(r"(?<width>\d+)x(\d+)")?;
    /// assert_eq!(regex.replace_all("4x3, 16x9", "$2:$width"), "3:4, 9:16");
    /// let shout = |groups: &nerode::Captures| groups[0].to_uppercase();
    /// assert_eq!(regex.replace_all("a 4x3 box", shout), "a 4X3 box");
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn replace_all<'h>(&self, haystack: &'h H, replacer: impl Replacer<H>) -> Cow<'h, H> {
        self.replacen(haystack, 0, replacer)
    }

    /// The text with its first `limit` matches replaced, or all of them if `limit` is 0.
    pub fn replacen<'h>(&self, haystack: &'h H, limit: usize, mut replacer: impl Replacer<H>) -> Cow<'h, H> {
        let limit = if limit == 0 { usize::MAX } else { limit };
        if let Some(fixed) = replacer.no_expansion() {
            let matches = self.find_iter(haystack).take(limit).map(|found| (found.range(), ()));
            return splice(haystack, matches, |(), out| fixed.append_to(out));
        }
        let matches = self.captures_iter(haystack).take(limit).map(|groups| (groups.whole.range(), groups));
        splice(haystack, matches, |groups, out| replacer.replace_append(&groups, out))
    }
}

fn splice<H: Haystack + ?Sized, M>(
    haystack: &H,
    matches: impl Iterator<Item = (std::ops::Range<usize>, M)>,
    mut replace: impl FnMut(M, &mut H::Owned),
) -> Cow<'_, H> {
    let (len, mut out, mut copied) = (bytes(haystack).len(), None, 0);
    for (range, found) in matches {
        let out = out.get_or_insert_with(|| H::with_capacity(len));
        haystack[copied..range.start].append_to(out);
        replace(found, out);
        copied = range.end;
    }
    let Some(mut out) = out else { return Cow::Borrowed(haystack) };
    haystack[copied..len].append_to(&mut out);
    Cow::Owned(out)
}
