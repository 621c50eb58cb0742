//! Surfaces: of milled stock by dual contouring, which keeps sharp edges, and of a turned section
//! by revolving it.

use std::collections::HashMap;
use std::f64::consts::TAU;

use glam::{DVec2, DVec3, USizeVec3};

use super::dexels::{Dexels, SOLID};
use super::section::Section;

pub type Triangle = [DVec3; 3];

/// A cell of the grid that the surface passes through.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// Of its lowest node.
    pub index: usize,
    /// One bit for each corner in material: X counts 4, Y 2 and Z 1.
    pub corners: u8,
    /// The surface's vertex, from 0 to 1 across the cell.
    pub vertex: DVec3,
}

fn corner(number: usize) -> USizeVec3 {
    USizeVec3::new(number >> 2, number >> 1 & 1, number & 1)
}

impl Dexels {
    fn strides(&self) -> USizeVec3 {
        USizeVec3::new(self.nodes.y * self.nodes.z, self.nodes.z, 1)
    }

    fn node(&self, index: usize) -> USizeVec3 {
        USizeVec3::splat(index) / self.strides() % self.nodes
    }

    pub fn surface(&self) -> Vec<Cell> {
        let offsets: [usize; 8] = std::array::from_fn(|number| corner(number).dot(self.strides()));
        let cells = (0..self.cut_at.len() - offsets[7]).filter_map(|index| {
            let corners = offsets.iter().rev().fold(0, |bits, offset| {
                bits << 1 | u8::from(self.cut_at[index + offset] == SOLID)
            });
            let mixed = corners != 0
                && corners != u8::MAX
                && (self.node(index) + 1).cmplt(self.nodes).all();
            mixed.then(|| Cell {
                index,
                corners,
                vertex: self.vertex(self.node(index), corners),
            })
        });
        cells.collect()
    }

    /// The point nearest to all the planes in which the surface crosses the cell's edges.
    fn vertex(&self, node: USizeVec3, corners: u8) -> DVec3 {
        let edges = (0..8).flat_map(|number| (0..3).map(move |axis| (number, axis, 4 >> axis)));
        let crossed = edges.filter(|(number, _, bit)| {
            number & bit == 0 && corners >> number & 1 != corners >> (number | bit) & 1
        });
        let planes: Vec<(DVec3, DVec3)> = crossed
            .map(|(number, axis, _)| {
                let mut point = corner(number).as_dvec3();
                let crossing = self.crossing_on(node + corner(number), axis);
                point[axis] = crossing.map_or(0.5, |crossing| {
                    (crossing.at - self.origin[axis]) / self.pitch - node[axis] as f64
                });
                (
                    point,
                    crossing.map_or(DVec3::ZERO, |crossing| crossing.normal.as_dvec3()),
                )
            })
            .collect();
        let mut vertex = planes.iter().map(|plane| plane.0).sum::<DVec3>() / planes.len() as f64;
        for _ in 0..16 {
            vertex += planes
                .iter()
                .map(|(point, normal)| *normal * normal.dot(*point - vertex))
                .sum::<DVec3>()
                * (1.5 / planes.len() as f64);
        }
        vertex.clamp(DVec3::splat(0.002), DVec3::splat(0.998))
    }

    pub fn triangles(&self) -> Vec<Triangle> {
        let cells = self.surface();
        let strides = self.strides();
        let vertices: HashMap<usize, DVec3> = cells
            .iter()
            .map(|cell| {
                (
                    cell.index,
                    self.origin + (self.node(cell.index).as_dvec3() + cell.vertex) * self.pitch,
                )
            })
            .collect();
        let crossed = cells
            .iter()
            .flat_map(|cell| (0..3).map(move |axis| (cell, axis)))
            .filter(|(cell, axis)| cell.corners & 1 != cell.corners >> (4 >> axis) & 1);
        let quads = crossed.filter_map(|(cell, axis)| {
            let u = strides[(axis + 1) % 3];
            let v = strides[(axis + 2) % 3];
            let [a, b, c, d] =
                [0, u, u + v, v].map(|back| vertices.get(&cell.index.wrapping_sub(back)).copied());
            let [a, b, c, d] = [a?, b?, c?, d?];
            Some(halves(if cell.corners & 1 == 1 {
                [a, b, c, d]
            } else {
                [a, d, c, b]
            }))
        });
        quads.flatten().collect()
    }
}

/// Split along the diagonal that leaves no sliver, as three corners may lie on one sharp edge.
fn halves([a, b, c, d]: [DVec3; 4]) -> [Triangle; 2] {
    let smaller = |pair: &[Triangle; 2]| {
        pair.iter()
            .map(|[a, b, c]| (b - a).cross(c - a).length_squared())
            .fold(f64::INFINITY, f64::min)
    };
    let one = [[a, b, c], [a, c, d]];
    let other = [[a, b, d], [b, c, d]];
    if smaller(&one) >= smaller(&other) {
        one
    } else {
        other
    }
}

pub fn revolve(section: &Section) -> Vec<Triangle> {
    const SIDES: u32 = 180;
    let at = |point: DVec2, side: u32| {
        (DVec2::from_angle(TAU * f64::from(side % SIDES) / f64::from(SIDES)) * point.y + 0.0)
            .extend(point.x)
    };
    let quads = section.edges().flat_map(|(from, to)| {
        (0..SIDES).map(move |side| {
            [
                at(from, side),
                at(to, side),
                at(to, side + 1),
                at(from, side + 1),
            ]
        })
    });
    quads
        .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
        .filter(|[a, b, c]| a != b && b != c && c != a)
        .collect()
}
