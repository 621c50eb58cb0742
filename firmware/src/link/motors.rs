//! What the link needs of whatever moves the machine: a controller on the second port, or the
//! board's own drive.

use core::task::Poll;

use embedded_io::{Read, ReadReady, Write};
use embedded_storage::nor_flash::NorFlash;
use turnmill::post::Text;
use turnmill::{
    Abilities, Answer, Axes, Block, Machine, Objection, Point, Proposal, Request, Runtime,
};

use super::Sender;
use crate::controller_kind::ControllerKind;
use crate::problem::{Alarm, Problem};
use crate::store::Store;

/// The machine, for a status report. Lengths are mm.
pub struct Report {
    pub state: heapless::Vec<u8, 12>,
    pub position: Point,
    pub feed: f64,
    pub rpm: f64,
}

pub trait Motors {
    type Serial: Read + ReadReady + Write;
    type Flash: NorFlash;
    /// The board drives them itself.
    const ARE_OWN: bool;

    // The chip.

    fn now(&self) -> u32;
    fn feed_watchdog(&mut self);
    /// The board has been away for a while, writing flash.
    fn excuse(&mut self) {}

    // The set-up.

    /// Takes up the machine and the stored settings. Only at rest.
    fn adopt(&mut self, _machine: &Machine, _store: &Store<'_, Self::Flash>) {}
    /// Starts a new program's modal state.
    fn begin_program(&mut self, machine: &Machine, kind: ControllerKind);
    fn abilities(&self) -> Abilities;
    /// The rotary axes that reports show.
    fn rotary_axes(&self) -> Axes;
    /// A work offset of the controller's own.
    fn offset(&self) -> Point {
        Point::default()
    }
    /// Whether blocks only go to a monitor, so that nothing needs protecting.
    fn are_imagined(&self) -> bool {
        false
    }

    // Programs.

    /// Where the machine stands, from where blocks then go on. Only at rest.
    fn take_position(&mut self) -> Result<Point, Problem>;
    fn vet(&self, _proposal: &Proposal<'_>) -> Result<(), Objection> {
        Ok(())
    }
    fn offer(&mut self, block: &Block) -> bool;
    /// The blocks from here on are another line's.
    fn end_line(&mut self) {}
    fn ask(&mut self, request: Request) -> Poll<Option<Answer>>;
    /// #1000 and up, if the board has pins for them.
    fn macro_inputs(&mut self) -> Option<u16> {
        None
    }
    /// Where the last probe move has stopped, and whether it has touched.
    fn probe(&self) -> Option<(Point, bool)>;

    // The operator.

    /// Is asked with the same `$` line until it has its answer.
    fn command(&mut self, line: &[u8], runtime: &Runtime) -> Poll<Result<(), Problem>>;
    fn real_time(&mut self, command: u8);
    /// Drops everything on its way, and brings the machine to a stop with its outputs off.
    fn stop(&mut self, at_once: bool);
    /// One turn, until it returns none.
    fn service(&mut self, sender: &mut Sender<Self::Serial>) -> Option<Alarm>;
    fn report(&mut self) -> Report;
    /// The fields of a status report after the work offset.
    fn put_last_fields(&mut self, text: &mut Text);

    // Their state.

    /// Whether every block so far has been taken over for good.
    fn is_flushed(&self) -> bool;
    /// Whether the machine stands still and nothing is on its way to it.
    fn is_at_rest(&self) -> bool;
    /// Whether blocks have gone out since it was last seen at rest.
    fn has_work(&self) -> bool;
    /// Whether it has stopped for the operator, as at M0.
    fn is_paused(&self) -> bool;
    fn is_stopping(&self) -> bool;
    fn is_emergency(&self) -> bool;
    fn is_silent(&self) -> bool {
        false
    }
    /// Whether the board may write flash, and so be away for seconds. None while that is not known.
    fn can_wait(&self) -> Option<bool>;
}
