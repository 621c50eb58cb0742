//! The queue of orders with its look-ahead, and the way along the move at its front.
//!
//! Every leg knows the speed at which it may be entered, such that the machine can stand at the end
//! of the queue. So a queue that runs dry brakes on the path.

use crate::leg::{Corner, Gait, Leg};
use crate::limits::AxisLimits;
use crate::order::Task;
use crate::ramp::{Bounds, Ramp};
use crate::units::{Fine, PerAxis, Position, Share};

/// The factors on programmed speeds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pacing {
    pub feed: f32,
    pub rapid: f32,
    pub spindle: f32,
    pub single_block: bool,
}

impl Pacing {
    pub const FULL: Self = Self {
        feed: 1.0,
        rapid: 1.0,
        spindle: 1.0,
        single_block: false,
    };

    /// The speed at which a leg is meant to go, if the spindle is as commanded.
    pub fn speed(&self, leg: &Leg) -> f32 {
        leg.speed
            * match leg.gait {
                Gait::Rapid => self.rapid,
                Gait::Feed => self.feed,
                Gait::PerTurn(_) => self.feed * self.spindle,
                Gait::Thread(_) => f32::INFINITY,
                _ => 1.0,
            }
    }

    pub fn stops_before(&self, leg: &Leg) -> bool {
        self.single_block && leg.starts_step
    }
}

/// How a leg ends: the next one's corner, and the square of the speed at its middle.
type Exit<'a> = Option<(&'a Corner, f32)>;

fn exit_to(next: Option<&Task>) -> Exit<'_> {
    match next {
        Some(Task::Move(leg)) => Some((leg.corner.as_ref()?, leg.entry)),
        _ => None,
    }
}

/// The rest of a leg's first corner, of its body or of its last corner.
struct Stretch<'a> {
    bounds: &'a Bounds,
    /// How much of the leg is left at its end.
    until: Share,
    distance: f32,
    /// The square of the most speed at its end.
    exit: f32,
}

impl<'a> Stretch<'a> {
    fn at(left: Share, leg: &'a Leg, exit: Exit<'a>) -> Self {
        let stretch = |bounds: &'a Bounds, until: Share, exit: f32| Self {
            bounds,
            until,
            distance: left.less(until).get() * leg.length,
            exit,
        };
        let mut before_tail = (0.0, 0.0);
        if let Some((corner, middle)) = exit {
            if left <= Share::new(corner.half / leg.length) {
                return stretch(&corner.bounds, Share::NONE, middle);
            }
            before_tail = (corner.half, corner.bounds.entry(middle, corner.half));
        }
        let (tail, exit) = before_tail;
        if let Some(corner) = &leg.corner {
            let body = Share::ALL.less(Share::new(corner.half / leg.length));
            if left > body {
                let exit = leg.bounds.entry(exit, leg.length - corner.half - tail);
                return stretch(&corner.bounds, body, exit);
            }
        }
        stretch(&leg.bounds, Share::new(tail / leg.length), exit)
    }

    fn entry(&self) -> f32 {
        self.bounds.entry(self.exit, self.distance)
    }
}

/// As [`Stretch::entry`] for a whole leg, without the cost of its shares.
fn entry_of(leg: &Leg, exit: Exit<'_>) -> f32 {
    let (tail, exit) = exit.map_or((0.0, 0.0), |(corner, middle)| {
        (corner.half, corner.bounds.entry(middle, corner.half))
    });
    leg.corner.as_ref().map_or(0.0, |corner| {
        let body = leg.bounds.entry(exit, leg.length - corner.half - tail);
        corner.bounds.entry(body, corner.half)
    })
}

pub struct Plan<const N: usize> {
    tasks: heapless::Deque<Task, N>,
    pacing: Pacing,
    /// Where the leg at the front starts.
    start: Position,
    /// Its straight run, once it has been worked out.
    run: Option<PerAxis<Fine>>,
    left: Share,
    speed: f32,
    /// Orders that have left the queue.
    done: u32,
}

impl<const N: usize> Plan<N> {
    pub const fn new() -> Self {
        Self {
            tasks: heapless::Deque::new(),
            pacing: Pacing::FULL,
            start: Position([0; _]),
            run: None,
            left: Share::ALL,
            speed: 0.0,
            done: 0,
        }
    }

    pub fn room(&self) -> usize {
        N - self.tasks.len()
    }

    pub fn done(&self) -> u32 {
        self.done
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.tasks.iter()
    }

    pub fn front(&self) -> Option<&Task> {
        self.tasks.front()
    }

    pub fn leg(&self) -> Option<&Leg> {
        match self.front() {
            Some(Task::Move(leg)) => Some(leg),
            _ => None,
        }
    }

    pub fn pacing(&self) -> &Pacing {
        &self.pacing
    }

    pub fn speed(&self) -> f32 {
        self.speed
    }

    pub fn left(&self) -> Share {
        self.left
    }

    /// The machine stands at `at`, and the queue goes on from there.
    pub fn stand_at(&mut self, at: Position) {
        self.start = at;
        self.run = None;
        self.left = Share::ALL;
        self.speed = 0.0;
    }

    /// Drops every order, with the machine at `at`.
    pub fn clear(&mut self, at: Position) {
        while self.front().is_some() {
            self.pop();
        }
        self.stand_at(at);
    }

    pub fn pop(&mut self) {
        if let Some(Task::Move(leg)) = self.tasks.pop_front() {
            self.start = leg.end;
        }
        self.run = None;
        self.left = Share::ALL;
        self.done = self.done.wrapping_add(1);
    }

    /// False if there is no room.
    pub fn push(&mut self, task: &Task) -> bool {
        let follows_move = matches!(self.tasks.back(), Some(Task::Move(_)));
        let is_next = self.tasks.len() == 1;
        let allowed_before = self.allowed();
        if self.tasks.push_back(*task).is_err() {
            return false;
        }
        let (Task::Move(leg), Some(current)) = (task, self.leg()) else {
            self.look_ahead(false);
            return true;
        };
        let is_too_late = is_next
            && leg
                .corner
                .is_some_and(|corner| self.left <= Share::new(corner.half / current.length));
        if follows_move && !is_too_late {
            self.look_ahead(false);
            // A sharp corner leaves less for braking than the straight that it replaces.
            if self.allowed() >= allowed_before.min(self.speed * self.speed) {
                return true;
            }
        }
        if let Some(Task::Move(leg)) = self.tasks.back_mut() {
            leg.corner = None;
        }
        self.look_ahead(true);
        true
    }

    pub fn set_pacing(&mut self, pacing: Pacing) {
        self.pacing = pacing;
        self.look_ahead(true);
    }

    /// Works out the legs' entries from the last one back: all of them, or until one stays as it was.
    fn look_ahead(&mut self, wholly: bool) {
        let mut next: Option<&Task> = None;
        for task in self.tasks.iter_mut().rev() {
            if let Task::Move(leg) = task {
                let wanted = match self.pacing.stops_before(leg) {
                    true => 0.0,
                    false => self.pacing.speed(leg),
                };
                let entry = entry_of(leg, exit_to(next)).min(wanted * wanted);
                if core::mem::replace(&mut leg.entry, entry) == entry && next.is_some() && !wholly {
                    return;
                }
            }
            next = Some(task);
        }
    }

    fn stretch(&self) -> Option<Stretch<'_>> {
        Some(Stretch::at(self.left, self.leg()?, self.exit()))
    }

    fn exit(&self) -> Exit<'_> {
        exit_to(self.tasks.get(1))
    }

    /// The square of the most speed that the machine may have where it is.
    pub fn allowed(&self) -> f32 {
        self.stretch().map_or(0.0, |stretch| stretch.entry())
    }

    /// Goes along the leg at the front as near the `target` speed as it can, and uses up `seconds`.
    /// True at its end, where it stands unless a corner leads on.
    pub fn advance(&mut self, target: f32, seconds: &mut f32) -> bool {
        while self.left > Share::NONE {
            let (Some(stretch), Some(leg)) = (self.stretch(), self.leg()) else {
                return false;
            };
            let Stretch {
                bounds,
                until,
                distance,
                exit,
            } = stretch;
            match bounds.run(self.speed, target, exit, distance, *seconds) {
                Ramp::Short { distance, speed } => {
                    self.left = self.left.less(Share::new(distance / leg.length)).max(until);
                    self.speed = speed;
                    *seconds = 0.0;
                    return false;
                }
                Ramp::Arrived {
                    seconds: taken,
                    speed,
                } => {
                    self.left = until;
                    self.speed = speed;
                    *seconds -= taken;
                }
            }
        }
        if self.exit().is_none() {
            self.speed = 0.0;
        }
        true
    }

    /// Where the machine is.
    pub fn locate(&mut self, axes: &PerAxis<AxisLimits>) -> Position {
        let Some(Task::Move(leg)) = self.tasks.front() else {
            return self.start;
        };
        let run = self
            .run
            .get_or_insert_with(|| leg.straight_run(&self.start, axes));
        let mut at = leg.point(run, self.left, axes);
        if let Some(corner) = &leg.corner {
            corner.round(Share::ALL.less(self.left).get() * leg.length, &mut at, axes);
        }
        if let Some((corner, _)) = self.exit() {
            corner.round(self.left.get() * leg.length, &mut at, axes);
        }
        at
    }

    /// Which way each axis sets off on the leg at the front.
    pub fn heading(&self, axes: &PerAxis<AxisLimits>) -> PerAxis<Fine> {
        self.leg().map_or([0; _], |leg| {
            let run = leg.straight_run(&self.start, axes);
            let soon = Share::new(if leg.circle.is_some() { 0.99 } else { 0.0 });
            leg.point(&run, soon, axes).since(&self.start)
        })
    }
}
