//! THREADMILLING: helices from the surface down, all in one groove.

use crate::cycles::Arguments;
use crate::cycles::bank::Setup;
use crate::cycles::pen::{Pen, Shaft};
use crate::cycles::site::Site;
use crate::error::{Cause, Checked};
use crate::geometry::{Segment, Vec2, vec2};
use crate::machine::Machine;
use crate::motion::expect_blocks;
use crate::units::Radians;

/// Radii are those of the tool's centre.
pub(in crate::cycles) struct ThreadMill {
    /// Clear of the crest.
    idle_radius: f64,
    crest_radius: f64,
    /// Signed: from the crest to the last pass.
    infeed: f64,
    passes: u32,
    /// Positive for a right hand.
    lead: f64,
}

impl ThreadMill {
    pub fn check(call: &Arguments, setup: &Setup, machine: &Machine) -> Checked<Self> {
        let [
            class,
            side,
            hand,
            step,
            allowance,
            _,
            _,
            diameter,
            pitch,
            height,
        ] = call.from(1);
        let tool = setup.tool.radius()?;
        let depth = height.mm() - allowance.mm();
        let major_radius = diameter.radius();
        allowance.require(depth > 0.0, Cause::NothingToCut)?;
        height.require(height.mm() < major_radius, Cause::ImpossibleShape)?;
        let inside = side.is(1);
        let crest_radius = if inside {
            major_radius - height.mm() - tool
        } else {
            major_radius + tool
        };
        diameter.require(crest_radius > 0.0, Cause::ToolDoesNotFit)?;
        Ok(Self {
            idle_radius: if inside {
                0.0
            } else {
                crest_radius + machine.clearance
            },
            crest_radius,
            infeed: if inside { depth } else { -depth },
            passes: step.steps(class.class(), depth)?,
            lead: if hand.is(0) { pitch.mm() } else { -pitch.mm() },
        })
    }

    pub fn first_place(&self) -> Vec2 {
        vec2(self.idle_radius, 0.0)
    }

    pub async fn cut(&self, pen: &mut Pen<'_, '_>, site: &Site) -> Checked {
        // A right-hand helix turns counter-clockwise as it rises along the plane's normal,
        // whichever way is up.
        let turns = site.surface.up.times(-site.depth) / self.lead;
        expect_blocks((turns.abs() * f64::from(self.passes)) as u32)?;
        for pass in 1..=self.passes {
            let radius = self.crest_radius + self.infeed * f64::from(pass) / f64::from(self.passes);
            let helix = Segment::turning(vec2(radius, 0.0), Vec2::ZERO, Radians::TURN * turns);
            pen.rapid_on(Shaft::Height, site.clear).await?;
            pen.rapid_to(self.first_place()).await?;
            pen.feed_on(Shaft::Height, 0.0).await?;
            pen.feed_to(helix.from).await?;
            pen.slope(&helix, -site.depth).await?;
            pen.feed_to(helix.to.unit() * self.idle_radius).await?;
        }
        Ok(())
    }
}
