//! The set-up cycles, and the change from one spindle to the other.

use super::Arguments;
use super::bank::{Bank, Group, PATTERN_KIND, Setup, Tool, Workset, slot_key};
use super::library::Job;
use super::pattern::Pattern;
use crate::error::{Cause, Checked, Warning};
use crate::machine::{Axes, Axis, Device, MCodes};
use crate::motion::{Feed, Machinery, Op, Speed, Spindle, Wrap};
use crate::port::Event;

/// WORKSET, MCODES, ROTATE and the patterns, which only fill the bank.
pub(super) async fn store(
    machinery: &mut Machinery<'_>,
    bank: &mut Bank,
    call: &Arguments,
    group: Group,
) -> Checked {
    if group == Group::Pattern {
        Pattern::check(call)?;
        machinery.store(slot_key(PATTERN_KIND), Some(Pattern::kind_of(call).into()))?;
    }
    bank.fill(group, call, machinery)?;
    if group == Group::Workset {
        machinery
            .select_work_offset(call.at(0).count() as u8)
            .await?;
    }
    Ok(())
}

pub(super) async fn toolset(
    machinery: &mut Machinery<'_>,
    bank: &mut Bank,
    call: &Arguments,
) -> Checked {
    Cause::WrongMode.unless(machinery.coordinates().wrap == Wrap::None)?;
    let setup = Setup {
        work: bank.workset(machinery)?,
        tool: Tool::read(call)?,
        codes: bank.m_codes(machinery)?,
    };
    let Setup { work, tool, codes } = &setup;
    let lathe = machinery.machine().is_lathe();
    let turning = tool.turning && lathe;
    bank.fill(Group::Toolset, call, machinery)?;
    if machinery.coordinates().work_offset != work.offset {
        machinery.select_work_offset(work.offset).await?;
    }
    machinery.switch(codes, Device::Coolant, false).await?;
    for axes in way_out(machinery, work) {
        if work.change_in_work {
            machinery.rapid(&work.change, axes).await?;
        } else {
            machinery
                .rapid_in_machine(&work.change, axes & machinery.machine().axes)
                .await?;
        }
    }
    stop_spindles(machinery, codes).await?;
    machinery.change_tool(tool.number, tool.offset).await?;
    let shape = tool.radius_or_angle;
    // Under G20 a radius needs converting and an angle does not; no point angle is as small as a
    // nose radius.
    let radius_or_angle = if shape.value < 10.0 {
        shape.mm()
    } else {
        shape.value
    };
    machinery.observe(&Event::Tool {
        number: tool.number,
        size: tool.size.mm(),
        radius_or_angle,
    });
    let safety = if turning {
        work.safety.with(Axis::Y, 0.0)
    } else {
        work.safety
    };
    for axes in [Axes::of(Axis::X).with(Axis::Y), Axes::of(Axis::Z)] {
        machinery.rapid(&safety, axes).await?;
    }
    if turning {
        setup.turn_part(machinery, tool.speed(work.max_rpm)).await?;
    } else {
        setup.turn_tool(machinery).await?;
        machinery.switch(codes, Device::Brake, tool.brake).await?;
    }
    machinery
        .switch(codes, Device::Coolant, tool.coolant)
        .await?;
    machinery
        .switch(codes, Device::Conveyor, tool.conveyor)
        .await
}

/// The order in which the axes go to the change point.
fn way_out(machinery: &Machinery<'_>, work: &Workset) -> [Axes; 3] {
    let [x, y, z] = Axis::LINEAR.map(Axes::of);
    let motion = machinery.motion();
    let now = if work.change_in_work {
        motion.here()
    } else {
        motion.at()
    };
    let outside_and_below = motion.here().x > work.inner_safety && work.change.x >= now.x;
    if machinery.machine().is_lathe() && outside_and_below {
        [x, z, y]
    } else {
        [z, x | y, Axes::NONE]
    }
}

/// TOOLSET's feed, which plain blocks go on with.
pub(crate) fn feed_set_by(call: &Arguments) -> Option<Feed> {
    (call.cycle.job == Job::Toolset)
        .then(|| Tool::read(call).ok())
        .flatten()
        .map(|tool| tool.feed)
}

/// Stops what TOOLSET has started, before the program ends.
pub(crate) async fn wind_down(machinery: &mut Machinery<'_>, bank: &Bank) -> Checked {
    if bank.unit_of(Group::Toolset).is_some() {
        let codes = bank.m_codes(machinery)?;
        stop_spindles(machinery, &codes).await?;
        for device in Device::ALL {
            machinery.switch(&codes, device, false).await?;
        }
    }
    Ok(())
}

pub(super) async fn stop_spindles(machinery: &mut Machinery<'_>, codes: &MCodes) -> Checked {
    machinery
        .send(Op::Spindle(Spindle::live(None, 0.0, codes.live)))
        .await?;
    machinery.send(Op::Spindle(Spindle::STOPPED)).await
}

/// Stops the main spindle and makes it the C axis, free to turn.
pub(super) async fn engage_c_axis(machinery: &mut Machinery<'_>, codes: &MCodes) -> Checked {
    machinery.send(Op::Spindle(Spindle::STOPPED)).await?;
    if !machinery.state().is_on(Device::CAxis) {
        // The spindle has stopped anywhere.
        machinery.doubt(Axes::of(Axis::C));
    }
    machinery.switch(codes, Device::CAxis, true).await
}

impl Setup {
    pub fn warn_unless_turning(&self, machinery: &mut Machinery<'_>, turning: bool) {
        if self.tool.turning != turning {
            machinery.warn(Warning::WrongToolKind);
        }
    }

    /// Leaves the main spindle turning the part.
    pub async fn turn_part(&self, machinery: &mut Machinery<'_>, speed: Speed) -> Checked {
        machinery
            .send(Op::Spindle(Spindle::live(None, 0.0, self.codes.live)))
            .await?;
        for device in [Device::Brake, Device::CAxis] {
            machinery.switch(&self.codes, device, false).await?;
        }
        machinery
            .send(Op::Spindle(Spindle::main(Some(self.tool.turn), speed)))
            .await
    }

    /// Leaves the tool turning: on a lathe a driven one, with the main spindle as the C axis.
    pub async fn turn_tool(&self, machinery: &mut Machinery<'_>) -> Checked {
        let turn = Some(self.tool.turn);
        let rpm = self.tool.rpm(self.work.max_rpm)?;
        if !machinery.machine().is_lathe() {
            return machinery
                .send(Op::Spindle(Spindle::main(turn, Speed::Rpm(rpm))))
                .await;
        }
        engage_c_axis(machinery, &self.codes).await?;
        machinery
            .send(Op::Spindle(Spindle::live(turn, rpm, self.codes.live)))
            .await
    }
}
