//! After any edits, an index has the matches of a fresh search.

use nerode::bytes::Regex;
use nerode::editor::{Budget, Index};

use crate::case::Case;

/// Parts the text from the edits. Each is its place, the bytes that it removes, the budget of the
/// refresh after it, and what it inserts.
const EDIT_MARK: u8 = 0xFE;
const MAX_EDITS: usize = 12;

pub fn check(input: &[u8]) {
    let Some(mut case) = Case::read(input) else { return };
    let mut parts = case.text.split(|&byte| byte == EDIT_MARK);
    case.text = parts.next().unwrap_or_default();
    let (boolean, budget) = (case.one_in(2), case.state_budget());
    let (len, leaf_len) = case.pick(&[(0, 1), (0, 2), (0, 4), (0, 8), (100, 8), (300, 32), (1500, 400)]);
    let Ok(regex) = case.regex::<[u8]>(boolean, budget) else { return };
    let mut text = case.text_of(len);
    let mut index = Index::with_leaf_len(&regex, text.len(), leaf_len);
    compare(&mut index, &regex, &text);
    for edit in parts.take(MAX_EDITS) {
        let [place, removed, budget, inserted @ ..] = edit else { continue };
        let start = usize::from(*place) * (text.len() / 256 + 1) % (text.len() + 1);
        let removed = start..text.len().min(start + usize::from(removed % 32));
        index.edit(removed.clone(), inserted.len()).unwrap();
        text.splice(removed, inserted.iter().copied());
        if budget % 4 == 0 {
            _ = index.refresh(&text, &mut Budget::bytes(usize::from(budget / 4)));
        } else {
            compare(&mut index, &regex, &text);
        }
    }
    compare(&mut index, &regex, &text);
}

fn compare(index: &mut Index, regex: &Regex, text: &[u8]) {
    let expected: Vec<_> = regex.find_iter(text).map(|found| found.range()).collect();
    let mut view = index.refresh(text, &mut Budget::unlimited()).unwrap();
    let (shown, middle) = (text.escape_ascii(), expected.len() / 2);
    assert_eq!(view.overlapping(..).collect::<Vec<_>>(), expected, "{regex} in {shown}");
    assert_eq!(view.count(), expected.len(), "{regex} in {shown}");
    assert_eq!(view.nth(middle).as_ref(), expected.get(middle), "{regex} in {shown}");
    let before = expected.partition_point(|found| found.start < text.len() / 2);
    assert_eq!(view.rank(text.len() / 2), before, "{regex} in {shown}");
}
