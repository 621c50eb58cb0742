//! Plays a recorded run against the stock.
//!
//! Turned stock is a polygon, its half section. Milled stock is a grid of rays, made when first
//! needed and brought up to date with the section before each use.

mod brake;
mod certainty;
mod conduct;
mod milling;
mod surroundings;
mod turning;

use anyhow::Result;
use glam::{DAffine3, DMat3, DVec3, dvec2};
use turnmill::{Fault, FileId, Point};

use super::dexels::Dexels;
use super::findings::{Doubt, Findings, Hazard};
use super::guess::Comments;
use super::mesh::{self, Cell, Triangle};
use super::recording::{Context, MoveKind, Recording, Travel};
use super::scene::Scene;
use super::section::Section;
use super::stock::Stock;
use super::sweep::Sweep;
use super::tools::{Cutter, Kit, Outfit, Tool};
use super::{guessed_stock, xyz};
use crate::bench::Bench;
use crate::machine_file::Description;
use crate::part_file::Part;
use certainty::Certainty;
use conduct::Conduct;
pub use surroundings::Lathe;

/// How finely milled stock is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Check,
    /// Finer, and with what the viewer needs to show each moment.
    View,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cuts {
    All,
    Turning,
}

/// The points of the grid for each detail. A long job gets fewer, down to the first figure.
const NODES: [f64; 2] = [1e6, 4e6];
const LONG_JOB: f64 = 50_000.0;

/// From the machine to the part.
#[derive(Clone, Copy, Debug)]
pub struct Mounting {
    /// The work zero in which the stock is given.
    zero: DVec3,
    to_blank: DAffine3,
    /// A lathe's B is its tailstock, its second spindle or its tool's head.
    tilts_part: bool,
}

impl Mounting {
    /// The part turns with A or B, and C, about its work zero, which TABLEZERO keeps on it.
    pub fn turn(&self, context: &Context, machine: &Point) -> DMat3 {
        let work = context.work(machine);
        let about = |angle: f64, turn: fn(f64) -> DMat3| {
            if angle == 0.0 {
                DMat3::IDENTITY
            } else {
                turn(angle.to_radians())
            }
        };
        let first = match context.rotary {
            _ if !self.tilts_part => DMat3::IDENTITY,
            turnmill::Rotary::A => about(work.b, DMat3::from_rotation_x),
            _ => about(-work.b, DMat3::from_rotation_y),
        };
        self.to_blank.matrix3 * about(work.c, DMat3::from_rotation_z) * first
    }

    pub fn on_part(&self, context: &Context, machine: &Point) -> DVec3 {
        let work = context.work(machine);
        let tip = if work.b == 0.0 || !self.tilts_part {
            xyz(&work) + xyz(&context.work_zero) - self.zero
        } else {
            xyz(&work)
        };
        self.turn(context, machine) * tip + self.to_blank.translation
    }
}

pub struct Simulation {
    pub recording: Recording,
    pub fault: Option<Fault>,
    pub stock: Option<Stock>,
    pub inferred: bool,
    pub tools: Vec<Tool>,
    pub tool_of: Vec<usize>,
    pub mounting: Mounting,
    pub findings: Findings,
    /// A turned part: what the chuck holds, and what has been parted off.
    pub section: Option<Section>,
    pub parted: Vec<Section>,
    /// For the viewer: the section after so many moves.
    pub history: Vec<(usize, Section)>,
    milled: Option<Dexels>,
    /// For the viewer: the first move that mills, and the surface before it.
    pub first_milling: Option<(usize, Vec<Cell>)>,
    /// The last turning move that the milled stock does not show yet.
    unsynced: Option<usize>,
    pub lathe: Lathe,
    outfits: Vec<Outfit>,
    certainty: Certainty,
    conduct: Conduct,
    /// The sweeps of round tools that have met material, in this set-up and in those before.
    cuts: Vec<Sweep>,
    scene: Scene,
    detail: Detail,
}

impl Simulation {
    pub fn run(bench: &mut Bench, detail: Detail) -> Result<Self> {
        Self::run_watched(bench, detail, |_, _| {})
    }

    /// Tells `progress` how many moves have been cut, and of how many.
    pub fn run_watched(
        bench: &mut Bench,
        detail: Detail,
        progress: impl FnMut(usize, usize),
    ) -> Result<Self> {
        Self::run_cutting(bench, detail, Cuts::All, progress)
    }

    /// The section at each moment, which is quick. Round tools cut nothing and find nothing.
    pub fn run_turning(bench: &mut Bench) -> Result<Self> {
        Self::run_cutting(bench, Detail::View, Cuts::Turning, |_, _| {})
    }

    fn run_cutting(
        bench: &mut Bench,
        detail: Detail,
        cuts: Cuts,
        progress: impl FnMut(usize, usize),
    ) -> Result<Self> {
        let scene = Scene::gather(
            &mut bench.files,
            bench.surroundings.stock,
            bench.surroundings.probe.clone(),
        )?;
        bench.options.tells_modes = true;
        bench.probe.set_scene(scene.clone());
        // A move past the travel is reported with all the rest, where a real run would stop at the
        // first.
        let mut unlimited = bench.description.machine.clone();
        unlimited.travel_min = Point::linear(-1e5, -1e5, -1e5);
        unlimited.travel_max = Point::linear(1e5, 1e5, 1e5);
        bench.runtime.set_machine(unlimited);
        let mut recording = Recording::new(&bench.description.machine);
        if let Some(intake) = bench.drive() {
            recording.time_on(intake.clone());
        }
        let fault = bench.run(&mut recording)?;
        recording.finish()?;
        bench.description.take_tools_from(&bench.runtime.memory);
        let comments = Comments::read(&bench.files.lines(FileId::MAIN)?);
        let pose = bench.surroundings.probe.pose();
        let mut simulation = Self::new(
            recording,
            scene,
            &bench.description,
            &comments,
            pose,
            detail,
        );
        simulation.fault = fault;
        let (part, grip) = bench.carried().unzip();
        if let Some(part) = part {
            simulation.take_up(part);
        }
        simulation.equip(&bench.description, bench.equipment, grip.flatten());
        simulation.play(cuts, progress);
        simulation.check_brake(&mut bench.files)?;
        simulation
            .findings
            .check_limits(&simulation.recording, &bench.description.machine);
        Ok(simulation)
    }

    fn new(
        recording: Recording,
        scene: Scene,
        description: &Description,
        comments: &Comments,
        pose: DAffine3,
        detail: Detail,
    ) -> Self {
        let kit = Kit::of(&recording, description, comments);
        let first_work = recording
            .moves
            .iter()
            .find(|travel| travel.kind != MoveKind::Rapid)
            .or(recording.moves.last());
        let zero = first_work.map_or(DVec3::ZERO, |travel| {
            xyz(&recording.context(travel).work_zero)
        });
        let mounting = Mounting {
            zero,
            to_blank: pose.inverse(),
            tilts_part: !recording.machine.is_lathe(),
        };
        let on_part = |travel: &Travel| {
            recording
                .path(travel)
                .iter()
                .map(|point| mounting.on_part(recording.context(travel), point))
                .collect()
        };
        let stock = scene
            .stock
            .or_else(|| guessed_stock::stock(&recording, &kit, comments, on_part));
        let section = match stock {
            Some(Stock::Round {
                outer,
                inner,
                back,
                face,
            }) => Some(Section::rectangle(dvec2(back, inner), dvec2(face, outer))),
            _ => None,
        };
        Self {
            history: section.iter().map(|section| (0, section.clone())).collect(),
            inferred: scene.stock.is_none(),
            findings: Findings::default(),
            parted: Vec::new(),
            fault: None,
            milled: None,
            first_milling: None,
            unsynced: None,
            recording,
            stock,
            tools: kit.tools,
            tool_of: kit.of_move,
            outfits: kit.outfits,
            mounting,
            section,
            lathe: Lathe::default(),
            certainty: Certainty::default(),
            conduct: Conduct::default(),
            cuts: Vec::new(),
            scene,
            detail,
        }
    }

    /// Starts from a part of an earlier set-up.
    fn take_up(&mut self, part: &Part) {
        self.section = part.section();
        self.history = self
            .section
            .iter()
            .map(|section| (0, section.clone()))
            .collect();
        self.cuts = part.cuts().collect();
    }

    /// The finished part, for its next set-up.
    pub fn part(&self) -> Option<Part> {
        Some(Part::new(self.stock.as_ref()?, self.turned(), &self.cuts))
    }

    fn nodes(&self) -> f64 {
        let [least, most] = NODES;
        match self.detail {
            Detail::Check => least,
            Detail::View => {
                (most * LONG_JOB / self.recording.moves.len() as f64).clamp(least, most)
            }
        }
    }

    fn outfit_at(&self, index: usize) -> &Outfit {
        &self.outfits[self.tool_of[index]]
    }

    fn report(&mut self, hazard: Hazard, index: usize, doubt: Option<Doubt>, message: String) {
        let travel = &self.recording.moves[index];
        self.findings
            .note(hazard, index, (travel.place, travel.src), doubt, message);
    }

    fn play(&mut self, cuts: Cuts, mut progress: impl FnMut(usize, usize)) {
        let count = self.recording.moves.len();
        self.prepare_certainty();
        let starts_milled =
            self.section.is_none() || !self.scene.bores.is_empty() || !self.cuts.is_empty();
        if starts_milled && cuts == Cuts::All {
            self.start_milling(0);
        }
        let mut index = 0;
        while index < count {
            if self.recording.is_unplaced(index) {
                index += 1;
                continue;
            }
            self.check_conduct(index);
            index += match self.tools[self.tool_of[index]].cutter {
                Cutter::Turning { .. } => self.turn(index),
                Cutter::Round { .. } if cuts == Cuts::All => self.mill(index),
                Cutter::Round { .. } => 1,
            };
            progress(index, count);
        }
        self.pass_markers(count);
        self.catch_up();
        if let (Some(part), Some(milled)) = (self.parted.last(), &mut self.milled) {
            milled.keep_within(part, count as u32);
        }
        self.history.extend(
            self.turned()
                .filter(|_| self.detail == Detail::View)
                .map(|part| (count, part.clone())),
        );
    }

    /// The finished part's section: the last piece parted off, or else what the chuck holds.
    pub fn turned(&self) -> Option<&Section> {
        self.parted.last().or(self.section.as_ref())
    }

    pub fn milled(&self) -> Option<&Dexels> {
        self.milled.as_ref()
    }

    /// Of the finished part, in mm³.
    pub fn volume(&self) -> Option<f64> {
        let (min, max) = self.stock?.bounds();
        let unmilled = self
            .turned()
            .map_or((max - min).element_product(), Section::volume);
        // The rays measure only what was milled away, so that their error does not grow with the
        // stock.
        let milled_away = self.milled.as_ref().map_or(0.0, |milled| {
            let mut whole = Dexels::block(min, max, self.nodes());
            self.turned().inspect(|part| whole.keep_within(part, 0));
            whole.volume() - milled.volume()
        });
        Some(unmilled - milled_away)
    }

    pub fn triangles(&self) -> Vec<Triangle> {
        self.milled
            .as_ref()
            .map(Dexels::triangles)
            .or(self.turned().map(mesh::revolve))
            .unwrap_or_default()
    }

    pub fn part_path(&self, travel: &Travel) -> impl Iterator<Item = DVec3> {
        let context = self.recording.context(travel);
        self.recording
            .path(travel)
            .iter()
            .map(move |point| self.mounting.on_part(context, point))
    }

    /// A tool's tip in the words of the program.
    fn describe(&self, point: DVec3) -> String {
        if self.recording.machine.is_lathe() {
            format!("X{:.3} Z{:.3}", 2.0 * point.truncate().length(), point.z)
        } else {
            format!("X{:.3} Y{:.3} Z{:.3}", point.x, point.y, point.z)
        }
    }
}
