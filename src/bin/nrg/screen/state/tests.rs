//! The state alone: keys and made-up reports go in, and effects come out.

use std::iter;
use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use nerode::grep::matcher::query::Case;
use nerode::grep::rewrite::{Digest, RewriteTotals};
use ratatui_core::layout::Rect;

use super::results::WINDOW;
use super::*;
use crate::screen::hit::{ListedMatch, ResultStep};

/// A screen with a list of ten rows, whose first search has been asked for.
pub fn screen(pattern: &str, replacement: Option<&str>) -> Screen {
    let request =
        Request { pattern: pattern.into(), replacement: replacement.map(String::from), ..Request::default() };
    let mut screen = Screen::new(request, CommandLine::default(), Surroundings::default());
    screen.fit(Viewport {
        fields: Rect::new(0, 0, 80, 3),
        list: Rect::new(0, 5, 80, 10),
        ..Viewport::default()
    });
    screen.effects();
    screen
}

/// A file with a match of `old` on each of its first lines.
pub fn file(name: &str, matches: u64, new: Option<&str>) -> Vec<ResultStep> {
    let hit = |index| ListedMatch {
        line: index + 1,
        last_line: index + 1,
        offset: index * 10,
        matched: "old".into(),
        new: new.map(Vec::from),
        ..ListedMatch::default()
    };
    let start = ResultStep::File(name.into(), new.map(|_| Digest(1)));
    iter::once(start).chain((0..matches).map(hit).map(ResultStep::ListedMatch)).collect()
}

impl Screen {
    /// Keys are named as tmux names them. Any other word is typed.
    pub fn press(&mut self, keys: &str) -> &mut Screen {
        for word in keys.split(' ') {
            let (modifiers, name) = match word.split_at_checked(2) {
                Some(("C-", name)) => (KeyModifiers::CONTROL, name),
                Some(("M-", name)) => (KeyModifiers::ALT, name),
                _ => (KeyModifiers::NONE, word),
            };
            let codes = match name {
                "Up" => vec![KeyCode::Up],
                "Down" => vec![KeyCode::Down],
                "Left" => vec![KeyCode::Left],
                "Home" => vec![KeyCode::Home],
                "End" => vec![KeyCode::End],
                "PageUp" => vec![KeyCode::PageUp],
                "PageDown" => vec![KeyCode::PageDown],
                "Enter" => vec![KeyCode::Enter],
                "Escape" => vec![KeyCode::Esc],
                "Tab" => vec![KeyCode::Tab],
                "BTab" => vec![KeyCode::BackTab],
                "BSpace" => vec![KeyCode::Backspace],
                "Space" => vec![KeyCode::Char(' ')],
                _ if let Some(Ok(number)) = name.strip_prefix('F').map(str::parse) => {
                    vec![KeyCode::F(number)]
                }
                text => text.chars().map(KeyCode::Char).collect(),
            };
            codes.into_iter().for_each(|code| self.take_event(Event::Key(KeyEvent::new(code, modifiers))));
        }
        self
    }

    pub fn effects(&mut self) -> Vec<Effect> {
        iter::from_fn(|| self.next_effect()).collect()
    }

    /// Reports some of the results of the search that is due or running.
    pub fn finds(&mut self, findings: Vec<ResultStep>) -> &mut Screen {
        self.due_search();
        self.take_report(JobReport::Began { obstacle: None });
        self.take_report(JobReport::Found(findings));
        self
    }

    pub fn ends(&mut self) -> &mut Screen {
        self.take_report(JobReport::Finished { messages: Vec::new() });
        self
    }

    pub fn refuses(&mut self, problem: Problem) -> &mut Screen {
        self.due_search();
        self.take_report(JobReport::Refused(problem));
        self
    }

    pub fn rewrites(&mut self, pass: RewriteStage, matches: u64, messages: &[&str]) -> &mut Screen {
        let messages = messages.iter().map(|&message| message.into()).collect();
        self.take_report(JobReport::Rewritten {
            pass,
            totals: RewriteTotals { matches, files: 1 },
            messages,
        });
        self
    }

    /// The file and the line that Enter has chosen.
    fn choice(&mut self) -> Option<String> {
        self.effects().into_iter().find_map(|effect| match effect {
            Effect::Choose(_, place) => Some(format!("{}:{}", place.path.display(), place.hit.line)),
            _ => None,
        })
    }

    /// Each file that is to be written, with the offsets of [`file`] that are approved.
    fn approved(&mut self, wanted: RewriteStage) -> Option<Vec<(String, Vec<u64>)>> {
        let approval = self.effects().into_iter().find_map(|effect| match effect {
            Effect::Rewrite(approval, pass) if pass == wanted => Some(approval),
            _ => None,
        })?;
        let offsets = |file: &ApprovedFile| {
            (0..file.matches).map(|index| index * 10).filter(|&at| !file.left_out.contains(at)).collect()
        };
        Some(approval.files.iter().map(|(path, file)| (path.display().to_string(), offsets(file))).collect())
    }
}

#[test]
fn a_field_is_edited_as_a_shell_s_line_is() {
    for (keys, expected) in [
        ("Left Left x", "one.two thrxe\u{301}e"),
        ("BSpace BSpace", "one.two thr"),
        ("C-a x C-e y", "xone.two thre\u{301}ey"),
        ("Home C-f C-d C-b C-h", "oe.two thre\u{301}e"),
        ("C-w C-w", ""),
        ("M-BSpace M-BSpace", "one."),
        ("M-b M-b C-k", "one."),
        ("C-a M-f M-d End C-y", "one thre\u{301}e.two"),
        ("C-Left C-u", "thre\u{301}e"),
        ("C-u abc C-_ C-_", "one.two thre\u{301}e"),
    ] {
        assert_eq!(
            screen("one.two thre\u{301}e", None).press(keys).form.request().pattern,
            expected,
            "{keys}"
        );
    }
}

#[test]
fn a_burst_of_keys_and_a_paste_ask_for_one_search() {
    let mut screen = screen("", None);
    screen.press("a Tab b Tab *.c Space !d\\ Space e Space ! F2 F3 M-l M-h BTab BTab");
    screen.take_event(Event::Paste("\tx\r".into()));
    let [Effect::Search(request, _)] = &screen.effects()[..] else { panic!() };
    assert_eq!((&*request.pattern, request.replacement.as_deref()), ("a\tx", Some("b")));
    assert_eq!(request.globs, ["*.c", "!d e"]);
    let switches = request.switches;
    assert!(switches.case == Case::Insensitive && switches.words && switches.literal && switches.hidden);
    assert_eq!(screen.press("Left Tab").effects(), []);
}

#[test]
fn an_empty_pattern_searches_for_nothing_and_an_empty_replacement_is_none() {
    let mut screen = screen("a", Some("b"));
    screen.finds(file("a", 1, None)).ends();
    assert_eq!(screen.press("BSpace Enter").effects(), [Effect::StopSearch]);
    assert_eq!(screen.results.total(), 0);
    assert_eq!(screen.press("Tab BSpace").form.request().replacement, None);
    assert_eq!(screen.press("c C-x").form.request().replacement.as_deref(), Some(""));
    assert_eq!(screen.press("C-x").form.request().replacement, None);
}

#[test]
fn keys_wait_for_the_results_of_what_was_typed() {
    let mut screen = screen("o", None);
    screen.finds(file("older", 5, None)).press("ld Down Down Enter");
    screen.take_report(JobReport::Found(file("late", 5, None)));
    assert_eq!(screen.ends().choice(), None);
    assert_eq!(screen.finds(file("a", 2, None)).choice(), None);
    assert_eq!(screen.finds(file("b", 2, None)).choice().unwrap(), "b:1");
}

#[test]
fn typing_does_not_wait_and_drops_the_keys_that_did() {
    let mut screen = screen("o", None);
    assert_eq!(screen.press("Down Enter l").form.request().pattern, "ol");
    assert_eq!(screen.finds(file("a", 3, None)).ends().choice(), None);
    assert_eq!(screen.results.cursor, 0);
}

#[test]
fn a_move_past_what_the_user_has_seen_does_not_hold_up_later_keys() {
    let mut screen = screen("old", None);
    screen.finds(file("a", 2, None)).pass_time(Duration::from_secs(1));
    assert_eq!(screen.press("PageDown Down Enter").choice().unwrap(), "a:2");
}

#[test]
fn an_invalid_pattern_keeps_the_results_but_nothing_acts_on_them() {
    let mut screen = screen("old", Some("new"));
    screen.finds(file("a", 2, Some("new"))).ends().press("( Enter").refuses(Problem::default());
    assert_eq!(screen.press("Enter C-t C-s").effects(), []);
    assert_eq!((screen.results.total(), screen.write_stage()), (2, None));
    assert_eq!(screen.choices.count(screen.results.files()), 0);
}

#[test]
fn each_motion_leads_where_it_should() {
    let mut screen = screen("old", None);
    screen.finds([file("a", 20, None), file("empty", 0, None), file("b", 20, None)].concat()).ends();
    assert_eq!(screen.results.files().len(), 2);
    let steps = [("Up", 0), ("C-n", 1), ("PageDown", 10), ("M-Down", 20), ("Down M-Up", 20), ("M-Up", 0)];
    for (keys, cursor) in steps.into_iter().chain([("C-End Down", 39), ("PageUp", 30), ("M-<", 0)]) {
        assert_eq!(screen.press(keys).results.cursor, cursor, "{keys}");
        assert!(screen.results.rows(10).any(|row| row.ordinal == cursor));
    }
    let mut mouse = |kind, row| {
        screen.take_event(Event::Mouse(MouseEvent { kind, column: 9, row, modifiers: KeyModifiers::NONE }));
        (screen.results.cursor, screen.form.focus)
    };
    assert_eq!(mouse(MouseEventKind::ScrollDown, 0), (3, Field::Pattern));
    assert_eq!(mouse(MouseEventKind::Down(MouseButton::Left), 12), (6, Field::Pattern));
    assert_eq!(mouse(MouseEventKind::Down(MouseButton::Left), 2), (6, Field::Globs));
}

#[test]
fn a_match_beyond_the_window_is_reached_by_another_search() {
    let (mut screen, total) = (screen("old", None), 5_000_000);
    screen.finds(file("a", WINDOW, None)).finds(vec![ResultStep::Unlisted(total - WINDOW)]).ends();
    let [Effect::Search(_, window)] = &screen.press("C-End Enter").effects()[..] else { panic!() };
    assert!(window.contains(&(total - 1)) && window.end - window.start == WINDOW);
    let mut findings = file("a", total - window.start, None);
    findings.insert(1, ResultStep::Unlisted(window.start));
    assert_eq!(screen.finds(findings).choice().unwrap(), format!("a:{}", total - window.start));
}

#[test]
fn a_write_waits_for_every_match_then_for_its_count_and_for_y() {
    let mut screen = screen("old", Some("new"));
    screen.press("Down C-t C-s").finds(file("a", 3, Some("new")));
    assert_eq!(screen.effects(), []);
    let expected = vec![("a".to_owned(), vec![0, 20]), ("b".to_owned(), vec![0])];
    assert_eq!(
        screen.finds(file("b", 1, Some("new"))).ends().approved(RewriteStage::Rehearsal).unwrap(),
        expected
    );
    assert_eq!(screen.rewrites(RewriteStage::Rehearsal, 3, &[]).effects(), []);
    assert_eq!(screen.press("y").approved(RewriteStage::Writing).unwrap(), expected);

    assert_eq!(screen.press("Escape").effects(), []);
    let left = screen.rewrites(RewriteStage::Writing, 1, &["a: refused"]).next_effect();
    assert_eq!(left, Some(Effect::Leave(vec!["a: refused".into()])));
}

#[test]
fn any_other_answer_writes_nothing() {
    for answer in ["n", "Enter", "Escape", "C-s"] {
        let mut screen = screen("old", Some("new"));
        screen.finds(file("a", 1, Some("new"))).ends().press("C-s").effects();
        assert_eq!(
            screen.rewrites(RewriteStage::Rehearsal, 1, &[]).press(answer).effects(),
            [Effect::DropRehearsal]
        );
        assert_eq!(screen.press("y").approved(RewriteStage::Writing), None);
    }
}

#[test]
fn ctrl_c_stops_a_write_and_says_how_far_it_came() {
    let mut screen = screen("old", Some("new"));
    screen
        .finds(file("a", 9, Some("new")))
        .ends()
        .press("C-s y")
        .rewrites(RewriteStage::Rehearsal, 9, &[])
        .effects();
    assert_eq!(screen.press("C-c").effects(), [Effect::StopWriting]);
    let summary = vec!["4 matches replaced in 1 file".to_owned()];
    assert_eq!(screen.rewrites(RewriteStage::Writing, 4, &[]).effects(), [Effect::Leave(summary)]);
}

#[test]
fn choices_outlast_a_new_replacement_but_not_a_new_pattern() {
    let both = || [file("a", 2, Some("new")), file("b", 2, Some("new"))].concat();
    let left_out = |screen: &mut Screen| screen.choices.count(screen.results.files());
    let mut screen = screen("old", Some("new"));
    assert_eq!(left_out(screen.finds(both()).ends().press("C-t C-t")), 0);
    assert_eq!(left_out(screen.press("C-t M-Down M-t C-t")), 2);
    assert_eq!(left_out(screen.press("Tab er").finds(both()).ends()), 2);
    assert_eq!(screen.results.cursor, 2);
    assert_eq!(left_out(screen.press("F3").finds(both()).ends()), 0);
}

#[test]
fn a_file_with_choices_that_has_changed_is_left_out_whole() {
    let mut screen = screen("old", Some("new"));
    screen.finds(file("a", 3, Some("new"))).ends().press("C-t C-r");
    let mut changed = file("a", 3, Some("new"));
    changed[0] = ResultStep::File("a".into(), Some(Digest(2)));
    assert_eq!(screen.finds(changed).ends().press("C-s").approved(RewriteStage::Rehearsal).unwrap(), []);
}

#[test]
fn escape_closes_a_panel_before_it_leaves() {
    assert_eq!(screen("a", None).press("F1 Escape").effects(), []);
    for keys in ["F1 Escape Escape", "F1 F1 Escape", "F1 C-c"] {
        assert_eq!(screen("a", None).press(keys).effects(), [Effect::Leave(Vec::new())]);
    }
    assert_eq!(screen("a", None).press("C-o Enter").effects(), [Effect::Print("nrg a".into())]);
}

#[test]
fn the_page_has_every_key_that_f1_lists() {
    let page = include_str!("../../../../../docs/screen.md");
    for key in KEY_HELP.iter().flat_map(|(keys, _)| keys.split(", ")) {
        assert!(page.contains(key), "{key}");
    }
}
