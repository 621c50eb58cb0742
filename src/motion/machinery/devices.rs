//! Switching devices, and keeping the brake and the C axis out of each other's way.

use super::{MachineState, Machinery, Sent};
use crate::error::Checked;
use crate::machine::{Axes, Axis, Device, MCodes};
use crate::motion::{Drive, Move, Op, Pace};

impl MachineState {
    fn release_of(&mut self, device: Device) -> Option<&mut u16> {
        match device {
            Device::Brake => Some(&mut self.releases[0]),
            Device::CAxis => Some(&mut self.releases[1]),
            _ => None,
        }
    }
}

impl<'a> Machinery<'a> {
    /// Switches a device, unless it is already so or the machine has none.
    pub fn switch(&mut self, codes: &MCodes, device: Device, on: bool) -> Sent<'_, 'a> {
        let code = codes
            .code(device, on)
            .filter(|_| self.state.is_on(device) != on);
        self.note_release(codes, device);
        if device == Device::Brake {
            self.note_clamp(0);
        }
        match code {
            Some(code) => self.send(Op::M {
                code,
                device: Some((device, on)),
            }),
            None => {
                let switched = self.note_switched(device, on);
                self.sent(switched)
            }
        }
    }

    /// Keeps the M number that switches off a brake or a C axis, for when it is in the way.
    pub fn note_release(&mut self, codes: &MCodes, device: Device) {
        if let Some(release) = self.state.release_of(device) {
            *release = codes.code(device, false).unwrap_or(0);
        }
    }

    /// Keeps the program's own M number for the brake; 0 once it wants none.
    pub fn note_clamp(&mut self, code: u16) {
        self.state.clamp = code;
    }

    /// The brake lets C turn. The program's own holds again for the next cut, unless that turns C.
    #[inline(never)]
    pub(super) fn mind_brake(&mut self, step: &Move) -> Checked {
        let (cuts, code) = (!matches!(step.pace, Pace::Rapid), self.state.clamp);
        if self.motion().turns_c(step) {
            self.note_clamp(if cuts { 0 } else { code });
            self.release(Device::Brake)
        } else if cuts && !self.state.is_on(Device::Brake) {
            self.note_switched(Device::Brake, true)?;
            self.stage.push(Op::M {
                code,
                device: Some((Device::Brake, true)),
            })
        } else {
            Ok(())
        }
    }

    pub(super) fn queue_command(&mut self, op: Op) -> Checked {
        if let Op::Spindle(spindle) = &op
            && spindle.turn.is_some()
            && spindle.drive == Drive::Main
            && self.machine().is_lathe()
        {
            // Under a C axis of the program's own, some machines start the driven tool with M3.
            if !self.state.is_on(Device::CAxis) || self.state.releases[1] != 0 {
                self.note_clamp(0);
                self.release(Device::Brake)?;
                self.release(Device::CAxis)?;
            }
        }
        self.state
            .motion
            .queue_command(op, &self.limits, &mut self.stage)?;
        match op {
            Op::M {
                device: Some((device, on)),
                ..
            } => self.note_switched(device, on),
            _ => Ok(()),
        }
    }

    pub(super) fn release(&mut self, device: Device) -> Checked {
        let code = self.state.release_of(device).map_or(0, |code| *code);
        if code == 0 || !self.state.is_on(device) {
            return Ok(());
        }
        self.note_switched(device, false)?;
        self.stage.push(Op::M {
            code,
            device: Some((device, false)),
        })
    }

    fn note_switched(&mut self, device: Device, on: bool) -> Checked {
        let engages = device == Device::CAxis && on && !self.state.is_on(device);
        self.state.devices &= !device.bit();
        self.state.devices |= if on { device.bit() } else { 0 };
        if device == Device::CAxis && !on {
            self.state.releases[1] = 0;
        }
        if engages && self.machine().is_lathe() {
            self.unwind()
        } else {
            Ok(())
        }
    }

    /// A spindle that has turned freely keeps no count of C's whole turns.
    fn unwind(&mut self) -> Checked {
        let whole_turns = |angle: f64| f64::from((angle / 360.0) as i32) * 360.0;
        let at = *self.motion().at();
        let shift = whole_turns(self.coordinates().shift.c);
        if shift != 0.0 {
            self.reframe(|coordinates| coordinates.shift.c -= shift);
        }
        if whole_turns(at.c) == 0.0 {
            return Ok(());
        }
        self.release(Device::Brake)?;
        let to = at.with(Axis::C, at.c - whole_turns(at.c));
        let motion = &mut self.state.motion;
        motion.queue_move(
            &mut Move::line(to, Axes::NONE, Pace::Rapid),
            &self.limits,
            &mut self.stage,
        )?;
        motion.set_position(to);
        Ok(())
    }
}
