//! What a new operation starts from: the part as the operations before it have left it.

use serde::Deserialize;
use turnmill_sim::sim::section::Section;
use turnmill_sim::sim::stock::Stock;

use crate::number;

/// How much of a part's end gives its diameter there, so that a chamfer does not.
const END_LENGTH: f64 = 3.0;
/// The nose radius of the usual turning tool.
const NOSE: f64 = 0.8;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// The plane whose tool lies along Z.
    EndPlane,
    TopSpeed,
    // Diameters.
    Diameter,
    Largest,
    Bore,
    Grooved,
    // The rectangle about the Z axis that holds the front.
    Length,
    Width,
    // Along Z.
    Front,
    BehindFront,
    RunIn,
    Middle,
    // A facing cut's radial depth, and its length.
    PastCentre,
    Skin,
    // The safety planes and the change point.
    Outside,
    Inside,
    Beside,
    Before,
    Away,
    FarBefore,
}

/// In mm.
#[derive(Clone, Copy, Debug)]
pub struct Measures {
    is_lathe: bool,
    front: f64,
    back: f64,
    largest: f64,
    /// At the front.
    diameter: f64,
    bore: f64,
    length: f64,
    width: f64,
}

impl Measures {
    pub fn of_stock(stock: &Stock, is_lathe: bool) -> Self {
        let (min, max) = stock.bounds();
        let across = 2.0 * max.max(-min).truncate();
        let (largest, bore) = match *stock {
            Stock::Round { outer, inner, .. } => (2.0 * outer, 2.0 * inner),
            Stock::Block { .. } => (across.length(), 0.0),
        };
        Self {
            is_lathe,
            front: max.z,
            back: min.z,
            largest,
            diameter: largest,
            bore,
            length: across.x,
            width: across.y,
        }
    }

    pub fn of_section(section: &Section) -> Self {
        let (min, max) = section.bounds();
        let mut end_start = min;
        end_start.x = max.x - END_LENGTH;
        let end = Section::rectangle(end_start, max)
            .outlines()
            .cloned()
            .collect();
        let (inner, outer) = section.overlap(&end).bounds();
        Self {
            is_lathe: true,
            front: max.x,
            back: min.x,
            largest: 2.0 * max.y,
            diameter: 2.0 * outer.y,
            bore: 2.0 * inner.y,
            length: 2.0 * outer.y,
            width: 2.0 * outer.y,
        }
    }

    pub fn get(&self, measure: Measure) -> f64 {
        let Self {
            front,
            largest,
            diameter,
            bore,
            ..
        } = *self;
        let by_machine = |lathe: f64, mill: f64| if self.is_lathe { lathe } else { mill };
        let value = match measure {
            Measure::EndPlane => by_machine(3.0, 0.0),
            Measure::TopSpeed => by_machine(3000.0, 8000.0),
            Measure::Diameter => diameter,
            Measure::Largest => largest,
            Measure::Bore if bore > 0.1 => bore,
            Measure::Bore => diameter / 2.0,
            Measure::Grooved => diameter - 3.0,
            Measure::Length => self.length,
            Measure::Width => self.width,
            Measure::Front => front,
            Measure::BehindFront => front - 10.0,
            Measure::RunIn => front + 3.0,
            Measure::Middle => ((front + self.back) / 2.0).round(),
            Measure::PastCentre => (largest - bore) / 2.0 + NOSE,
            Measure::Skin if front > 0.01 => -front,
            Measure::Skin => -1.0,
            Measure::Outside => by_machine(largest + 10.0, 0.0),
            Measure::Inside => by_machine(6.0, 0.0),
            Measure::Beside => by_machine(5.0, 0.0),
            Measure::Before => front + by_machine(5.0, 10.0),
            Measure::Away => by_machine(largest + 120.0, 0.0),
            Measure::FarBefore => front + by_machine(120.0, 100.0),
        };
        number::rounded(value, 2)
    }
}
