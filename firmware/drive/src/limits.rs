//! What the settings, the machine and the board come to, in the form that an interrupt needs.

use turnmill::{Axis, Machine};

use crate::levels::Levels;
use crate::settings::{Setting, Settings};
use crate::signals::{Input, Inputs, Outputs};
use crate::units::{AXES, ONE_STEP, PerAxis, TICKS_PER_SECOND};

/// What a board has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fittings {
    /// The most steps a second that it can give each motor.
    pub step_rate: u32,
    /// The devices that have a pin.
    pub outputs: Outputs,
    /// Whether B and C have a motor each. If not, C has it when both are described.
    pub two_rotary_motors: bool,
}

impl Fittings {
    /// A board with a pin for everything.
    pub const ALL: Self = Self {
        step_rate: 200_000,
        outputs: Outputs::ALL,
        two_rotary_motors: true,
    };

    /// A board with one motor for the rotary axes.
    pub const fn new(step_rate: u32, outputs: Outputs) -> Self {
        Self {
            step_rate,
            outputs,
            two_rotary_motors: false,
        }
    }
}

/// On an axis with backlash, these shares of its speed and acceleration are kept for taking it up.
pub const SLACK_SPEED: f32 = 0.05;
pub const SLACK_ACCELERATION: f32 = 0.25;
/// Pulses may come this much closer than at top speed, so that a late one is made up for.
const CLOSEST: f32 = 0.95;

/// All zero for an axis without a motor.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AxisLimits {
    /// Fine steps in a mm or a degree.
    pub scale: f32,
    /// What the path may use, by the second.
    pub speed: f32,
    pub acceleration: f32,
    pub backlash_steps: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SpindleLimits {
    /// Turns a second, and a second squared.
    pub top_speed: f32,
    pub acceleration: f32,
    pub counts: u32,
    pub is_reversed: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PulseLimits {
    pub width_ticks: u8,
    /// From one pulse to the next, on any motors.
    pub gap_ticks: u16,
    pub inverted: Levels,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limits {
    pub axes: PerAxis<AxisLimits>,
    pub spindle: SpindleLimits,
    pub pulses: PulseLimits,
    /// The switches that are active while low.
    pub active_low: Inputs,
    /// The limit switches that stop the machine.
    pub hard_limits: Inputs,
    pub enable_level: bool,
}

impl Limits {
    pub fn new(settings: &Settings, machine: &Machine, fittings: &Fittings) -> Self {
        let value = |setting: Setting| settings.get(setting) as f32;
        let mask = |setting: Setting| settings.get(setting) as u8;
        let width = value(Setting::PulseMicroseconds);
        let step_rate = (fittings.step_rate as f32).min(0.5e6 / width);
        let is_driven = |axis: Axis| machine.axes.has(axis) && settings.motor(axis).exists();
        let has_motor = |axis: Axis| {
            is_driven(axis)
                && (axis != Axis::B || fittings.two_rotary_motors || !is_driven(Axis::C))
        };
        let limits_of = |axis: Axis| {
            let motor = settings.motor(axis);
            let backlash_steps = (motor.backlash * motor.steps + 0.5) as u32;
            let less = |kept: f32| if backlash_steps > 0 { 1.0 - kept } else { 1.0 };
            AxisLimits {
                scale: motor.steps as f32 * ONE_STEP as f32,
                speed: (motor.max_rate as f32 / 60.0).min(step_rate / motor.steps as f32)
                    * less(SLACK_SPEED),
                acceleration: motor.acceleration as f32 * less(SLACK_ACCELERATION),
                backlash_steps,
            }
        };
        let mut axes = PerAxis::<AxisLimits>::default();
        let mut motors = 0;
        for (limits, axis) in axes.iter_mut().zip(Axis::ALL) {
            if has_motor(axis) {
                *limits = limits_of(axis);
                motors |= 1 << axis as u8;
            }
        }
        let controls = mask(Setting::InvertControls);
        let inverted = Inputs(mask(Setting::InvertLimits))
            .with(Input::Probe, settings.is_on(Setting::InvertProbe))
            .with(Input::Hold, controls & 2 != 0)
            .with(Input::Start, controls & 4 != 0)
            .with(Input::Door, controls & 8 != 0);
        let step_bits = |setting: Setting| {
            let axes = (0..AXES).filter(|axis| (mask(setting) & motors) >> axis & 1 == 1);
            axes.map(Levels::step_bit).sum::<u16>()
        };
        let ticks = TICKS_PER_SECOND as f32;
        Self {
            axes,
            spindle: SpindleLimits {
                top_speed: machine.max_rpm as f32 / 60.0,
                acceleration: value(Setting::SpindleAcceleration) / 60.0,
                counts: settings.get(Setting::EncoderCounts) as u32,
                is_reversed: settings.is_on(Setting::EncoderReversed),
            },
            pulses: PulseLimits {
                // The timer is read up to a tick after it has counted.
                width_ticks: (width * (ticks / 1e6) + 1.99) as u8,
                gap_ticks: (CLOSEST * ticks / step_rate + 0.01) as u16,
                inverted: Levels(
                    step_bits(Setting::InvertSteps) | step_bits(Setting::InvertDirections) << 1,
                ),
            },
            active_low: Inputs(Inputs::AT_REST.0 ^ inverted.0),
            hard_limits: Inputs(mask(Setting::HardLimits) * (motors & 0b111)),
            enable_level: settings.is_on(Setting::InvertEnable),
        }
    }
}
