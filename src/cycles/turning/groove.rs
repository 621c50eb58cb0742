//! GROOVING: overlapping plunges with a blade, then a pass down each flank.

use super::Blade;
use super::recess::Recess;
use crate::cycles::Arguments;
use crate::cycles::approach::Approach;
use crate::cycles::arguments::Class;
use crate::cycles::bank::Setup;
use crate::cycles::pen::Pen;
use crate::error::{Cause, Checked};
use crate::geometry::{Contour, vec2};

pub(super) struct Groove {
    recess: Recess,
    blade: Blade,
    class: Class,
}

impl Groove {
    pub fn check(call: &Arguments, setup: &Setup) -> Checked<Self> {
        let ([class, base, peck], [a1, a2], [break4, size4]) =
            (call.from(1), call.from(13), call.from(19));
        [a1, a2].iter().try_for_each(|lean| {
            lean.require((0.0..90.0).contains(&lean.value), Cause::OutOfRange)
        })?;
        let mut recess = Recess::check(
            call,
            4,
            base.is(1),
            [a1.degrees(), a2.degrees()],
            break4.edge_break(&size4),
            setup,
        )?;
        let blade = Blade::check(
            &mut recess.station,
            recess.slope,
            (peck.value > 0.0).then(|| peck.mm()),
            setup,
        )?;
        Ok(Self {
            recess,
            blade,
            class: class.class(),
        })
    }

    pub async fn cut(
        &self,
        pen: &mut Pen<'_, '_>,
        approach: &mut Approach,
        setup: &Setup,
    ) -> Checked {
        let Self {
            recess,
            blade,
            class,
        } = self;
        let mut path = Contour::default();
        let fits = blade
            .ride(
                pen,
                &mut path,
                &recess.profile,
                recess.widening,
                recess.floor,
            )
            .await;
        recess.width.require(fits, Cause::ToolDoesNotFit)?;
        let travel = blade.travel_level(&path, pen.clearance());
        let speed = setup.tool.speed(setup.work.max_rpm);
        pen.announce(blade.edge);
        recess
            .station
            .enter(pen, approach, setup, speed, vec2(path.floor().0, travel))
            .await?;
        if *class == Class::Roughing {
            blade.rough(pen, &path, travel).await?;
        }
        blade.finish(pen, &path, travel).await?;
        recess.station.leave(pen, &setup.work).await
    }
}
