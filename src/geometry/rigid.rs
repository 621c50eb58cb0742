//! Rotations and shifts in space.

use super::Vec3;
use crate::math;
use crate::units::{Degrees, Radians};

/// A rotation, given as the images of the three axes, followed by a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rigid {
    pub axes: [Vec3; 3],
    pub shift: Vec3,
}

impl Rigid {
    pub const IDENTITY: Self = Self::shifted(Vec3::ZERO);

    pub const fn shifted(shift: Vec3) -> Self {
        Self {
            axes: [Vec3::X, Vec3::Y, Vec3::Z],
            shift,
        }
    }

    /// A right-handed turn about a unit axis through the origin.
    pub fn about(axis: Vec3, angle: Degrees) -> Self {
        let (sin, cos) = angle.sin_cos();
        let turn = |v: Vec3| {
            let along = axis * axis.dot(v);
            along + (v - along) * cos + axis.cross(v) * sin
        };
        Self {
            axes: Self::IDENTITY.axes.map(turn),
            shift: Vec3::ZERO,
        }
    }

    /// Turns about X, then Y, then Z, and shifts: `[x, y, z, φ, θ, ψ]`.
    pub fn from_pose([x, y, z, roll, pitch, yaw]: [f64; 6]) -> Self {
        let mut pose = Self::IDENTITY;
        for (axis, angle) in [(Vec3::X, roll), (Vec3::Y, pitch), (Vec3::Z, yaw)] {
            pose = Self::about(axis, Degrees(angle)).after(&pose);
        }
        Self {
            shift: Vec3::new(x, y, z),
            ..pose
        }
    }

    pub fn pose(&self) -> [f64; 6] {
        let [x, y, z] = self.axes;
        let angle = |sin: f64, cos: f64| Radians::of_slope(sin, cos).to_degrees().0;
        let pitch = angle(-x.z, math::sqrt(x.x * x.x + x.y * x.y));
        [
            self.shift.x,
            self.shift.y,
            self.shift.z,
            angle(y.z, z.z),
            pitch,
            angle(x.y, x.x),
        ]
    }

    pub fn turn(&self, direction: Vec3) -> Vec3 {
        let [x, y, z] = self.axes;
        x * direction.x + y * direction.y + z * direction.z
    }

    pub fn apply(&self, point: Vec3) -> Vec3 {
        self.turn(point) + self.shift
    }

    pub fn undo(&self, point: Vec3) -> Vec3 {
        let [x, y, z] = self.axes.map(|axis| axis.dot(point - self.shift));
        Vec3::new(x, y, z)
    }

    pub fn after(&self, first: &Self) -> Self {
        Self {
            axes: first.axes.map(|axis| self.turn(axis)),
            shift: self.apply(first.shift),
        }
    }

    pub fn inverse(&self) -> Self {
        let turn = Self {
            shift: Vec3::ZERO,
            ..*self
        };
        Self {
            axes: Self::IDENTITY.axes.map(|axis| turn.undo(axis)),
            shift: self.undo(Vec3::ZERO),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POSE: [f64; 6] = [1.0, -2.0, 3.0, 10.0, -20.0, 130.0];

    #[test]
    fn a_pose_turns_about_x_first_and_shifts_last() {
        let moved = Rigid::from_pose([7.0, 0.0, 0.0, 90.0, 90.0, 0.0]).apply(Vec3::Y);
        assert!((moved - Vec3::new(8.0, 0.0, 0.0)).length() < 1e-12);
    }

    #[test]
    fn a_pose_can_be_read_back_and_undone() {
        let rigid = Rigid::from_pose(POSE);
        assert!(
            rigid
                .pose()
                .iter()
                .zip(POSE)
                .all(|(read, given)| (read - given).abs() < 1e-9)
        );
        let point = Vec3::new(4.0, 5.0, 6.0);
        assert!((rigid.inverse().after(&rigid).apply(point) - point).length() < 1e-9);
    }
}
