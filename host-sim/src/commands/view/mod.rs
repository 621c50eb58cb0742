//! `turnmill view`: a page, a plot or a solid.

pub mod plot;

use std::path::Path;

use anyhow::{Context, Result, bail};
use turnmill_sim::sim::cutting::{Detail, Simulation};
use turnmill_sim::viewing;

use super::check::print_findings;
use crate::options::Job;
use crate::output::note;
use crate::page::VIEWER;
use crate::progress::Progress;
use crate::session::{KEPT_BLOCKS, Session};
use crate::{Status, output, set_ups};

const NO_PART: &str = "the program cuts nothing and no stock is given, so there is no part";

fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

pub fn is_picture(path: &Path) -> bool {
    matches!(
        extension(path).as_str(),
        "svg" | "stl" | "part" | "html" | "htm"
    )
}

pub fn run(job: &Job, path: &Path) -> Result<Status> {
    if !is_picture(path) {
        bail!("the name after -o must end in .html, .svg, .stl or .part");
    }
    let mut session = Session::open(job, KEPT_BLOCKS)?;
    let mut simulation = set_ups::simulate(&mut session, Detail::View)?;
    if simulation.fault.is_none() {
        let _progress = Progress::of("writing");
        let bytes = match extension(path).as_str() {
            "svg" => plot::Plot::of(&simulation).render().into_bytes(),
            "stl" => solid(&simulation)?,
            "part" => simulation.part().context(NO_PART)?.to_json()?.into_bytes(),
            _ => VIEWER
                .with(&viewing::data(&mut simulation, &mut session)?)
                .into_bytes(),
        };
        session.refuse_to_replace_input(Some(path))?;
        output::write(Some(path), &bytes)?;
    }
    if let Some(stock) = simulation.stock.filter(|_| simulation.inferred) {
        note(format!(
            "the stock, {stock}, is inferred from the cuts; --stock gives the real one"
        ));
    }
    Ok(print_findings(&simulation, &mut session))
}

fn solid(simulation: &Simulation) -> Result<Vec<u8>> {
    simulation.stock.context(NO_PART)?;
    let vector = |vector: glam::DVec3| stl_io::Vector::new(vector.as_vec3().to_array());
    let facets = simulation
        .triangles()
        .into_iter()
        .map(|[a, b, c]| stl_io::Triangle {
            normal: vector((b - a).cross(c - a).normalize_or_zero()),
            vertices: [a, b, c].map(vector),
        });
    let mut bytes = Vec::new();
    stl_io::write_stl(&mut bytes, facets)?;
    Ok(bytes)
}
