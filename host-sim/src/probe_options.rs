//! The options that describe the simulated probe.

use clap::Args;
use glam::DAffine3;
use turnmill_sim::sim::probe::ProbeSetup;
use turnmill_sim::sim::scene::{Bore, Gauge};
use turnmill_sim::sim::stock::numbers;

fn list<const N: usize>(text: &str) -> Result<[f64; N], String> {
    numbers(text)?
        .try_into()
        .map_err(|_| format!("give {N} numbers with commas between them"))
}

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Probing")]
pub struct ProbeOptions {
    /// Turns the blank about X, Y and Z through the work zero, then shifts it
    #[arg(long, value_name = "X,Y,Z,A,B,C", default_value = "0,0,0,0,0,0", allow_hyphen_values = true, value_parser = list::<6>)]
    pub blank_error: [f64; 6],
    /// The ball's true diameter
    #[arg(long, value_name = "MM", default_value = "6", value_parser = list::<1>)]
    pub ball: [f64; 1],
    /// How far the ball lies from where it should, in the plane and along the stylus
    #[arg(long, value_name = "U,V,W", default_value = "0,0,0", allow_hyphen_values = true, value_parser = list::<3>)]
    pub stylus_error: [f64; 3],
    /// How far the probe goes on after contact, moving in +U, -U, +V and -V
    #[arg(long, value_name = "A,B,C,D", default_value = "0,0,0,0", value_parser = list::<4>)]
    pub pretravel: [f64; 4],
    /// The most by which a touch is off at random; the same on every run
    #[arg(long, value_name = "MM", default_value = "0", value_parser = list::<1>)]
    pub probe_noise: [f64; 1],
    /// A hole through the blank
    #[arg(long = "bore", value_name = "X,Y,DIAMETER", allow_hyphen_values = true)]
    pub bores: Vec<Bore>,
    /// A ring gauge by the centre of its top
    #[arg(
        long = "gauge",
        value_name = "X,Y,Z,DIAMETER[,PLANE]",
        allow_hyphen_values = true
    )]
    pub gauges: Vec<Gauge>,
}

impl ProbeOptions {
    /// From the blank's own frame to work coordinates.
    pub fn pose(&self) -> DAffine3 {
        ProbeSetup::from(self).pose()
    }
}

impl From<&ProbeOptions> for ProbeSetup {
    fn from(options: &ProbeOptions) -> Self {
        Self {
            blank_error: options.blank_error,
            ball_diameter: options.ball[0],
            stylus_error: options.stylus_error,
            pretravel: options.pretravel,
            noise: options.probe_noise[0],
            bores: options.bores.clone(),
            gauges: options.gauges.clone(),
        }
    }
}
