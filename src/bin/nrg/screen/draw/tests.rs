//! The drawing alone: a state goes in, and cells come out.

use nerode::grep::print::Colors;
use ratatui_core::buffer::CellWidth;
use ratatui_core::style::{Color, Modifier};

use super::*;
use crate::screen::hit::{ListedMatch, Passage, ResultStep};
use crate::screen::request::Problem;
use crate::screen::state::tests::{file, screen};
use crate::screen::state::{JobReport, RewriteStage};

fn cells(screen: &mut Screen, theme: &Theme, width: u16, height: u16) -> (Buffer, Option<Position>) {
    let mut cells = Buffer::empty(Rect::new(0, 0, width, height));
    screen.fit(viewport(screen, cells.area));
    let caret = frame(screen, theme, &mut cells);
    (cells, caret)
}

/// The rows as a terminal would show them.
fn drawn(screen: &mut Screen, width: u16, height: u16) -> Vec<String> {
    let (cells, _) = cells(screen, &Theme::plain(), width, height);
    let row = |y| {
        let (mut text, mut x) = (String::new(), 0);
        while x < width {
            text += cells[(x, y)].symbol();
            x += cells[(x, y)].symbol().cell_width();
        }
        assert_eq!(x, width, "{text}");
        text.trim_end().to_owned()
    };
    (0..height).map(row).collect()
}

fn hit(before: impl Into<Vec<u8>>, matched: &str, after: impl Into<Vec<u8>>) -> ListedMatch {
    ListedMatch {
        line: 2,
        last_line: 2,
        before: before.into(),
        matched: matched.into(),
        after: after.into(),
        ..ListedMatch::default()
    }
}

fn showing(name: &str, hit: ListedMatch) -> Screen {
    let mut screen = screen("old", None);
    screen.finds(vec![ResultStep::File(name.into(), None), ResultStep::ListedMatch(hit)]).ends();
    screen
}

fn preview(screen: &mut Screen, lines: &[&str]) {
    let lines = lines.iter().map(|&line| line.into()).collect();
    screen.take_report(JobReport::Preview(Passage { path: "a".into(), first_line: 1, lines }));
}

#[test]
fn a_review_shows_each_match_as_old_and_new_text() {
    let mut screen = screen("old", Some("new"));
    screen.finds([file("a", 2, Some("new")), file("b", 1, Some("new"))].concat()).ends().press("F3");
    screen.finds([file("a", 2, Some("new")), file("b", 1, Some("new"))].concat()).ends().press("Down C-t");
    preview(&mut screen, &["old", "old", "\tlast"]);
    let expected = [
        " Search  > old",
        " Replace   new",
        " Files",
        " [x] words",
        "─ 3 matches in 2 files, 1 left out ──── 2/3 ─",
        " a (2)",
        "   [x]   1 - old",
        "           + new",
        " > [ ]   2 - old",
        "           + new",
        " b (1)",
        "   [x]   1 - old",
        "           + new",
        "",
        "─ a:2:1 ─────────────────────────────────────",
        "     1   old",
        "     2   old",
        "     3       last",
        "",
        " Ctrl-T leave out  F1 keys  Esc quit",
    ];
    assert_eq!(drawn(&mut screen, 45, 20), expected);
    assert_eq!(drawn(&mut screen, 45, 13)[9..12], ["           + new", "", ""]);
    assert_eq!(drawn(&mut screen, 60, 20)[3], " [ ] ignore case [x] words [ ] fixed [ ] hidden [ ] fuzzy");
    screen.press("C-s").rewrites(RewriteStage::Rehearsal, 2, &[]);
    for height in [20, 1] {
        assert_eq!(drawn(&mut screen, 45, height).last().unwrap(), " Replace 2 matches in 1 file? (y/n)");
    }
}

#[test]
fn a_wide_screen_has_the_preview_beside_the_list_with_every_line_of_the_match() {
    let mut screen = showing("a", ListedMatch { last_line: 3, ..hit("x ", "b\nc", " y") });
    preview(&mut screen, &["a", "x b", "c y", "d"]);
    let rows = drawn(&mut screen, 160, 12);
    let (list, preview): (Vec<_>, Vec<_>) = rows.iter().filter_map(|row| row.split_once('│')).unzip();
    assert_eq!(list[1].trim_end(), " >   2 x b↵c y");
    assert_eq!(preview[1..5], ["     1 a", "     2 x b", "     3 c y", "     4 d"]);
}

#[test]
fn a_fault_is_marked_and_named_beside_its_field_or_below() {
    let mut screen = showing("a", hit("", "old", ""));
    let problem = Problem { message: "unclosed group".into(), span: Some(3..4), ..Problem::default() };
    screen.press("(").refuses(problem);
    let rows = drawn(&mut screen, 40, 12);
    assert_eq!((&*rows[0], &*rows[6]), (" Search  > old(   unclosed group", " >   2 old"));
    let (cells, _) = cells(&mut screen, &Theme::plain(), 40, 12);
    assert!(cells[(14, 0)].modifier.contains(Modifier::UNDERLINED) && cells[(13, 0)].modifier.is_empty());
    assert_eq!(drawn(&mut screen, 25, 12)[10], " unclosed group");
}

#[test]
fn no_text_can_drive_the_terminal() {
    let mut screen =
        showing("\x1b]0;t\x07\n", hit(*b"\x1b[2J\x9b\xff", "\u{9b}\0", "\r\u{202e}\u{2028}\u{7f}"));
    let rows = drawn(&mut screen, 80, 12);
    assert_eq!(rows[5], r" \x1B]0;t\x07↵ (1)");
    assert_eq!(rows[6], r" >   2 \x1B[2J\x9B\xFF\u{9b}\x00\x0D\u{202e}\u{2028}\x7F");
}

#[test]
fn wide_and_combining_characters_keep_their_columns() {
    let mut screen = showing("a", hit("日本", "e", "\u{301}語語語語"));
    assert_eq!(drawn(&mut screen, 40, 12)[6], " >   2 日本e\u{301}語語語語");
    assert_eq!(drawn(&mut screen, 16, 12)[6], " >   2 …e\u{301}語語語…");
    let (_, caret) = cells(screen.press("C-u 日e\u{301}本 Left"), &Theme::plain(), 40, 12);
    assert_eq!(caret, Some(Position::new(11 + 3, 0)));
}

#[test]
fn a_match_far_along_its_line_and_a_caret_far_along_its_field_stay_in_view() {
    let mut screen = showing("a", hit("x".repeat(200), "old", "y".repeat(200)));
    assert_eq!(drawn(&mut screen, 40, 12)[6], " >   2 …xxxxxxxxxoldyyyyyyyyyyyyyyyyyyy…");
    screen.press(&"z".repeat(100)).press("!");
    assert!(drawn(&mut screen, 40, 12)[0].ends_with("zz!"));
    assert_eq!(cells(&mut screen, &Theme::plain(), 40, 12).1, Some(Position::new(39, 0)));
}

#[test]
fn every_size_of_window_can_be_drawn_and_shows_the_chosen_match() {
    for keys in ["Down", "Down C-s", "F1 PageDown", "C-o", "C-g", "Tab 日本語"] {
        for width in [0, 1, 2, 3, 7, 12, 23, 24, 140] {
            for height in (0..12).chain([19, 20]) {
                let mut screen = screen("old", Some("日本"));
                screen.finds(file("日本語", 30, Some("日本"))).ends().press("C-End Up Up").press(keys);
                let rows = drawn(&mut screen, width, height);
                if keys == "Down" && width >= 12 && height >= 2 {
                    assert!(rows.iter().any(|row| row.starts_with(" > [x]  29")), "{rows:#?}");
                }
            }
        }
    }
}

#[test]
fn colours_are_the_terminal_s_own_or_the_user_s_or_none() {
    let mut screen = showing("a", hit("", "old", ""));
    let (plain, _) = cells(&mut screen, &Theme::plain(), 40, 12);
    assert!(plain.content.iter().all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)));

    let mut colors = Colors::default();
    let (usual, _) = cells(&mut screen, &Theme::colored(&colors), 40, 12);
    assert_eq!(usual[(7, 6)].fg, Color::Indexed(1));
    assert!(usual.content.iter().all(|cell| cell.bg == Color::Reset));
    assert!(usual.content.iter().all(|cell| matches!(cell.fg, Color::Reset | Color::Indexed(1..=6))));

    colors.apply("match:bg:1,2,3".parse().unwrap());
    assert_eq!(cells(&mut screen, &Theme::colored(&colors), 40, 12).0[(7, 6)].bg, Color::Rgb(1, 2, 3));
}
