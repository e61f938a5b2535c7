//! The fields, with any fault in them, and the switches.

use std::ops::Range;

use nerode::grep::matcher::query::Case;
use ratatui_core::layout::{Position, Rect};

use super::text::RowText;
use super::theme::{FAINT, PLAIN, STRONG, Theme};
use crate::screen::request::{Field, Problem};
use crate::screen::state::Screen;

/// A narrower screen has no room for the fields' names.
const NARROW: usize = 24;

/// The most bytes on each side of the caret that any screen could show.
const REACH: usize = 4096;

#[derive(Default)]
pub struct DrawnFields {
    pub rows: Vec<RowText>,
    pub caret: Option<Position>,
    /// What there is to say of a fault, and did not fit beside its field.
    pub unsaid: Vec<String>,
}

pub fn fields(screen: &Screen, theme: &Theme, area: Rect) -> DrawnFields {
    let (focus, width) = (screen.form.focus, usize::from(area.width));
    let problem =
        screen.problem.as_ref().or(screen.obstacle.as_ref().filter(|it| it.field == Field::Replacement));
    let mut drawn = DrawnFields::default();
    let mut is_said = false;
    for field in Field::ALL.into_iter().filter(|&field| area.height > 1 || field == focus) {
        let problem = problem.filter(|problem| problem.field == field);
        let label = label(field, field == focus, width);
        let (text, caret) = contents(screen, theme, field, problem, width.saturating_sub(label.width()));
        if field == focus {
            drawn.caret =
                Some(Position::new((label.width() + caret) as u16, area.y + drawn.rows.len() as u16));
        }
        let row = label.join(text);
        let remark = match problem {
            Some(problem) => RowText::of(format!("   {}", problem.message), theme.warning),
            None => RowText::of(remark(screen, field), FAINT),
        };
        let fits = row.width() + remark.width() <= width;
        is_said |= fits && problem.is_some();
        drawn.rows.push(if fits { row.join(remark) } else { row });
    }
    if let Some(Problem { message, advice, .. }) = problem {
        drawn.unsaid.extend(Some(message).filter(|_| !is_said).into_iter().chain(advice).cloned());
    }
    drawn
}

fn label(field: Field, has_focus: bool, width: usize) -> RowText {
    let name = match field {
        Field::Pattern => "Search ",
        Field::Replacement => "Replace",
        Field::Globs => "Files  ",
    };
    let name = if width < NARROW { name[..1].to_owned() } else { format!(" {name} ") };
    if has_focus { RowText::of(name + "> ", STRONG) } else { RowText::of(name + "  ", FAINT) }
}

/// A field's text, scrolled so that the caret shows, and the caret's column in it.
fn contents(
    screen: &Screen,
    theme: &Theme,
    field: Field,
    problem: Option<&Problem>,
    width: usize,
) -> (RowText, usize) {
    let line = screen.form.line(field);
    let (text, caret) = (line.text(), line.caret());
    let fault = problem.and_then(|problem| problem.span.clone()).unwrap_or_default();
    let styled = |range: Range<usize>| {
        // The fault may be that of an older text.
        let [start, end] =
            [fault.start, fault.end].map(|at| text.floor_char_boundary(at).clamp(range.start, range.end));
        RowText::of(&text[range.start..start], PLAIN)
            .and(&text[start..end], theme.warning.underlined())
            .and(&text[end..range.end], PLAIN)
    };
    let left = styled(text.floor_char_boundary(caret.saturating_sub(REACH))..caret);
    let right = styled(caret..text.floor_char_boundary(caret + REACH));
    let left = left.tail(width.saturating_sub(right.width().min(width / 3).max(1)));
    let column = left.width();
    (left.join(right), column)
}

fn remark(screen: &Screen, field: Field) -> String {
    let is_empty = screen.form.line(field).text().is_empty();
    let others = screen.surroundings.other_patterns;
    match field {
        Field::Pattern if others > 0 => format!("   or {others} more from the command line"),
        _ if !is_empty => String::new(),
        Field::Replacement if screen.form.deletes => "(with nothing: the matches are deleted)".into(),
        _ if field != screen.form.focus => String::new(),
        Field::Pattern if screen.form.switches.literal => "text to find".into(),
        Field::Pattern => "a regular expression".into(),
        Field::Replacement => "new text, with $1 for a group; Ctrl-X for none at all".into(),
        Field::Globs => "globs, such as *.rs !tests/".into(),
    }
}

pub fn switches(screen: &Screen, width: usize) -> RowText {
    let switches = screen.form.switches;
    let case = if switches.case == Case::Smart { "smart case" } else { "ignore case" };
    let fuzzy = switches.fuzzy.map_or("fuzzy".into(), |cost| format!("fuzzy {cost}"));
    let each = [
        ("F2", switches.case != Case::Sensitive, case),
        ("F3", switches.words, "words"),
        ("F4", switches.literal, "fixed"),
        ("F5", switches.hidden, "hidden"),
        ("F6", switches.fuzzy.is_some(), &fuzzy),
    ];
    let row = |shows_keys: bool, shows_all: bool| {
        let shown = each.iter().filter(|&&(_, is_on, _)| is_on || shows_all);
        shown.fold(RowText::of(if shows_keys { "" } else { " " }, PLAIN), |row, &(key, is_on, name)| {
            let (mark, style) = if is_on { ("[x]", STRONG) } else { ("[ ]", FAINT) };
            let key = if shows_keys { format!(" {key} ") } else { String::new() };
            row.and(key, FAINT).and(format!("{mark} {name} "), style)
        })
    };
    [row(true, true), row(false, true)]
        .into_iter()
        .find(|row| row.width() <= width)
        .unwrap_or_else(|| row(false, false))
}
