//! The loop: keys and reports go to the state, its effects are carried out, and it is drawn.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossterm::event::{self, Event, MouseEventKind};
use ratatui_core::buffer::Buffer;

use super::draw::{self, Theme};
use super::editor;
use super::hit::Place;
use super::jobs::{Basis, Job};
use super::request::Request;
use super::state::{Effect, Screen};
use super::terminal::Terminal;

/// How long to wait for a key before looking for reports: just after a job has started, later in
/// its life, and with no job. Shorter waits show results sooner, and draw more frames.
const EAGER_WAIT: Duration = Duration::from_millis(2);
const BUSY_WAIT: Duration = Duration::from_millis(30);
const IDLE_WAIT: Duration = Duration::from_millis(500);

/// For how long a job has just started.
const EAGER_TIME: Duration = Duration::from_millis(80);

/// crossterm sleeps for whole milliseconds, spins for the rest, and reads nothing in no time at all.
const MOMENT: Duration = Duration::from_micros(50);

/// The longest that a flood of keys or reports may put off a frame.
const GATHERING_TIME: Duration = Duration::from_millis(4);

/// A move waits this long for its preview, which spares a frame without one.
const PREVIEW_WAIT: Duration = Duration::from_millis(4);

pub enum Ending {
    /// With the messages that the user has had no time to read.
    Left(Vec<String>),
    Match(Request, Box<Place>),
    Text(Vec<u8>),
}

pub struct ScreenLoop {
    screen: Screen,
    terminal: Terminal,
    theme: Theme,
    basis: Arc<Basis>,
    /// To replace a job is to cancel it, and to lose what it had yet to report.
    search: Option<Job>,
    preview: Option<Job>,
    rewrite: Option<Job>,
    last_start: Instant,
    last_tick: Instant,
}

impl ScreenLoop {
    pub fn new(screen: Screen, terminal: Terminal, theme: Theme, basis: Arc<Basis>) -> ScreenLoop {
        let now = Instant::now();
        let (search, preview, rewrite) = (None, None, None);
        ScreenLoop {
            screen,
            terminal,
            theme,
            basis,
            search,
            preview,
            rewrite,
            last_start: now,
            last_tick: now,
        }
    }

    pub fn run(mut self) -> io::Result<Ending> {
        loop {
            while let Some(effect) = self.screen.next_effect() {
                if let Some(ending) = self.carry_out(effect)? {
                    return Ok(ending);
                }
            }
            self.draw()?;
            self.read_keys()?;
            self.read_reports();
        }
    }

    fn draw(&mut self) -> io::Result<()> {
        let mut cells = Buffer::empty(self.terminal.area()?);
        self.screen.fit(draw::viewport(&self.screen, cells.area));
        let cursor = draw::frame(&self.screen, &self.theme, &mut cells);
        self.terminal.show(cells, cursor)
    }

    /// Takes all the keys that have come, so that a burst of them starts one search.
    fn read_keys(&mut self) -> io::Result<()> {
        let wait = match [&self.search, &self.preview, &self.rewrite] {
            [None, None, None] => IDLE_WAIT,
            _ if self.last_start.elapsed() < EAGER_TIME => EAGER_WAIT,
            _ => BUSY_WAIT,
        };
        let mut has_key = event::poll(wait + MOMENT)?;
        let now = Instant::now();
        self.screen.pass_time(now - std::mem::replace(&mut self.last_tick, now));
        while has_key {
            match event::read()? {
                Event::Resize(..) => self.terminal.forget_cells(),
                Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved => {}
                event => self.screen.take_event(event),
            }
            // What follows Enter is the editor's, or the shell's.
            has_key = !self.screen.has_effect() && now.elapsed() < GATHERING_TIME && event::poll(MOMENT)?;
        }
        Ok(())
    }

    fn read_reports(&mut self) {
        // Reports on a search that a key has just made old would only put off the key's echo.
        if self.screen.is_search_due() {
            return;
        }
        let started = Instant::now();
        for slot in [&mut self.rewrite, &mut self.preview, &mut self.search] {
            // A key may just have made the job's results old.
            while started.elapsed() < GATHERING_TIME
                && !self.screen.has_effect()
                && let Some(report) = Job::poll(slot, Duration::ZERO)
            {
                self.screen.take_report(report);
            }
        }
    }

    fn carry_out(&mut self, effect: Effect) -> io::Result<Option<Ending>> {
        self.last_start = Instant::now();
        match effect {
            Effect::Search(request, window) => {
                // The key is echoed before the old reports are freed and the new search takes the cores.
                self.search.iter().chain(&self.preview).for_each(Job::cancel);
                self.draw()?;
                (self.search, self.preview) = (None, None);
                self.search = Some(Job::search(&self.basis, request, window)?);
            }
            Effect::StopSearch => (self.search, self.preview) = (None, None),
            Effect::Preview(path, lines) => {
                self.preview = Some(Job::preview(&self.basis, path, lines)?);
                if let Some(report) = Job::poll(&mut self.preview, PREVIEW_WAIT) {
                    self.screen.take_report(report);
                }
            }
            Effect::Rewrite(approval, pass) => {
                self.rewrite = Some(Job::rewrite(&self.basis, approval, pass)?)
            }
            Effect::DropRehearsal => self.rewrite = None,
            Effect::StopWriting => self.rewrite.iter().for_each(Job::cancel),
            Effect::Choose(request, place)
                if self.screen.surroundings.prints_choice || self.basis.is_stream(&place.path) =>
            {
                return Ok(Some(Ending::Match(request, place)));
            }
            Effect::Choose(_, place) => self.edit(&place)?,
            Effect::Print(text) => return Ok(Some(Ending::Text(text))),
            Effect::Repaint => self.terminal.forget_cells(),
            Effect::Suspend => self.terminal.suspend()?,
            Effect::Leave(unread) => return Ok(Some(Ending::Left(unread))),
        }
        Ok(None)
    }

    fn edit(&mut self, place: &Place) -> io::Result<()> {
        if !place.path.is_file() {
            self.screen.warn(format!("{} is not a file that an editor could open", place.path.display()));
            return Ok(());
        }
        (self.search, self.preview) = (None, None);
        let mut command = editor::command(&place.path, &place.hit);
        let ended = self.terminal.lend(&mut command)?;
        self.last_tick = Instant::now();
        self.screen.search_again();
        let program = command.get_program().display();
        match ended {
            Ok(status) if status.success() => {}
            Ok(status) => self.screen.warn(format!("{program} failed ({status})")),
            Err(cause) => self
                .screen
                .warn(format!("cannot run {program}: {cause}. Name an editor in VISUAL or EDITOR.")),
        }
        Ok(())
    }
}
