//! Machine descriptions in TOML.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::{Deserialize, Deserializer};
use toml::{Table, Value};
use turnmill::limits::{HIGH_TOOL_OFFSETS, OWN_G_CODES, OWN_M_CODES, TOOL_OFFSETS};
use turnmill::{
    Axis, Datum, FileId, Identity, Key, Kind, Machine, Memory, OwnCode, SETTINGS, Setting,
    ToolValue,
};
use turnmill_drive::Settings;

use crate::catalogue::Item;
use crate::drive_table;
use crate::equipment::{Equipment, Jaws, Tailstock, Turret};
use crate::files::{Files, decode, folder_of};
use crate::tool_shape::ToolShape;

const VERSION: i64 = 1;
const LAST_TOOL: u16 = (TOOL_OFFSETS + HIGH_TOOL_OFFSETS) as u16;

/// A machine, the offsets that it starts with, and what only the simulator needs to know of it.
#[derive(Clone)]
pub struct Description {
    pub machine: Machine,
    pub memory: Box<Memory>,
    pub tools: BTreeMap<u16, ToolEntry>,
    pub chuck: Chuck,
}

/// One row of the tool table. Lengths are true lengths in mm.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ToolEntry {
    /// As `T="name"` calls it.
    name: Option<String>,
    /// The station and the D number of a further edge.
    edge: Option<[u8; 2]>,
    x: Option<f64>,
    y: Option<f64>,
    z: Option<f64>,
    /// The nose radius, or half of a round tool's diameter.
    pub radius: Option<f64>,
    pub tip: Option<u8>,
    pub shape: Option<ToolShape>,
    /// A blade's width, or the length of an insert's edge.
    pub width: Option<f64>,
    pub point_angle: Option<f64>,
    /// The deepest cut.
    pub max_depth: Option<f64>,
    /// From the tip to the holder.
    pub reach: Option<f64>,
    /// The diameter of the holder or boring bar.
    pub holder: Option<f64>,
    /// A driven tool points at the axis, not along it.
    #[serde(default)]
    pub radial: bool,
    /// Of the [catalogue](crate::catalogue).
    #[serde(default, deserialize_with = "item_by_code")]
    code: Option<Item>,
    /// From the turret to the tip.
    overhang: Option<f64>,
}

fn item_by_code<'de, D: Deserializer<'de>>(code: D) -> Result<Option<Item>, D::Error> {
    String::deserialize(code)?
        .parse()
        .map(Some)
        .map_err(serde::de::Error::custom)
}

impl ToolEntry {
    pub fn item(&self) -> Option<&Item> {
        self.code.as_ref()
    }

    pub fn overhang(&self) -> Option<f64> {
        self.overhang
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Chuck {
    /// How much of the stock's length the jaws hold.
    pub grip: f64,
    pub diameter: Option<f64>,
}

#[derive(Deserialize)]
struct Document {
    version: Option<i64>,
    kind: String,
    #[serde(default)]
    tools: BTreeMap<String, ToolEntry>,
    #[serde(default)]
    work_offsets: BTreeMap<String, BTreeMap<String, f64>>,
    #[serde(default)]
    g_codes: BTreeMap<String, Value>,
    #[serde(default)]
    m_macros: BTreeMap<String, u32>,
    #[serde(default)]
    m_subprograms: BTreeMap<String, u32>,
    #[serde(default)]
    references: BTreeMap<String, BTreeMap<String, f64>>,
    #[serde(default)]
    chuck: Chuck,
    #[serde(default)]
    folders: Vec<PathBuf>,
    drive: Option<Table>,
    jaws: Option<Jaws>,
    turret: Option<Turret>,
    tailstock: Option<Tailstock>,
    #[serde(flatten)]
    settings: Table,
}

/// All that a machine file says.
#[derive(Clone)]
#[non_exhaustive]
pub struct MachineFile {
    pub description: Description,
    /// Where the machine's own programs are.
    pub folders: Vec<PathBuf>,
    /// For a machine whose motors the board drives.
    pub drive: Option<Settings>,
    pub equipment: Equipment,
}

impl MachineFile {
    /// `lathe`, `mill` or the path of a file.
    pub fn named(name: &str) -> Result<Self> {
        if ["lathe", "mill"].contains(&name) {
            return Self::parse(&format!("kind = '{name}'"));
        }
        let path = Path::new(name);
        let bytes = Files::open_main(Some(path))
            .context("a machine is lathe, mill or a file")?
            .bytes(FileId::MAIN)?;
        let mut file = Self::parse(decode(&bytes).trim_start_matches('\u{feff}'))
            .with_context(|| format!("in the machine file {name}"))?;
        for folder in &mut file.folders {
            *folder = folder_of(path).join(&folder);
        }
        Ok(file)
    }

    pub fn parse(text: &str) -> Result<Self> {
        let mut document: Document = toml::from_str(text)?;
        let (folders, drive) = (std::mem::take(&mut document.folders), document.drive.take());
        let Document {
            jaws,
            turret,
            tailstock,
            ..
        } = document;
        let equipment = Equipment {
            jaws,
            turret,
            tailstock,
        }
        .checked()?;
        let description = Description::of(document)?;
        let is_bare = jaws.is_none() && turret.is_none() && tailstock.is_none();
        ensure!(
            is_bare || description.machine.is_lathe(),
            "only a lathe has jaws, a turret or a tailstock"
        );
        let drive = drive.map(|table| drive_table::read(&table, &description.machine));
        Ok(Self {
            description,
            folders,
            drive: drive.transpose()?,
            equipment,
        })
    }
}

impl Description {
    pub fn built_in(kind: Kind) -> Self {
        let machine = if kind == Kind::Lathe {
            Machine::lathe()
        } else {
            Machine::mill()
        };
        Self {
            machine,
            memory: Box::default(),
            tools: BTreeMap::new(),
            chuck: Chuck::default(),
        }
    }

    /// `lathe`, `mill` or the path of a file.
    pub fn named(name: &str) -> Result<Self> {
        match name {
            "lathe" => Ok(Self::built_in(Kind::Lathe)),
            "mill" => Ok(Self::built_in(Kind::Mill)),
            _ => Ok(Self::with_folders(name)?.0),
        }
    }

    /// As [`named`](Self::named), with the folders that hold the machine's own programs.
    pub fn with_folders(name: &str) -> Result<(Self, Vec<PathBuf>)> {
        MachineFile::named(name).map(|file| (file.description, file.folders))
    }

    pub fn parse(text: &str) -> Result<Self> {
        MachineFile::parse(text).map(|file| file.description)
    }

    fn of(document: Document) -> Result<Self> {
        let version = document.version.unwrap_or(VERSION);
        ensure!(
            version == VERSION,
            "its version is {version}, and this turnmill reads version {VERSION}"
        );
        let mut description = match document.kind.as_str() {
            "lathe" | "mill" => Self::named(&document.kind)?,
            other => bail!("kind is \"{other}\", not \"lathe\" or \"mill\""),
        };
        description.apply("", &document.settings)?;
        for (number, tool) in document.tools {
            description
                .add_tool(&number, tool)
                .with_context(|| format!("tools.{number}"))?;
        }
        for (offset, axes) in document.work_offsets {
            for (axis, value) in axes {
                let name = format!("{offset}.{axis}");
                let key = Key::parse(&name).filter(|key| {
                    matches!(
                        key,
                        Key::Work(..)
                            | Key::Turn(..)
                            | Key::Datum(Datum::External | Datum::WorkShift, _)
                    )
                });
                description.set(
                    key.with_context(|| {
                        format!(
                            "no work offset {name}: they are G54 to G59, P1 to P48, ext and shift"
                        )
                    })?,
                    value,
                )?;
            }
        }
        for (code, meaning) in document.g_codes {
            description
                .add_code(&code, &meaning)
                .with_context(|| format!("g_codes.{code}"))?;
        }
        let macros = document
            .m_macros
            .iter()
            .map(|(code, program)| (code, OwnCode::Macro(*program)));
        let subprograms = document
            .m_subprograms
            .iter()
            .map(|(code, program)| (code, OwnCode::Subprogram(*program)));
        for (code, meaning) in macros.chain(subprograms) {
            description
                .add_m_code(code, meaning)
                .with_context(|| format!("the M-code {code}"))?;
        }
        for (point, axes) in &document.references {
            description
                .add_reference(point, axes)
                .with_context(|| format!("references.{point}"))?;
        }
        let Machine {
            reference,
            travel_min,
            travel_max,
            ..
        } = &description.machine;
        let within = |axis: Axis| (travel_min[axis]..=travel_max[axis]).contains(&reference[axis]);
        ensure!(
            Axis::LINEAR.into_iter().all(within),
            "the reference point lies outside the travel"
        );
        ensure!(
            document.chuck.grip >= 0.0 && document.chuck.diameter.is_none_or(|size| size > 0.0),
            "the chuck's sizes must be positive"
        );
        Ok(Self {
            chuck: document.chuck,
            ..description
        })
    }

    /// Takes the radii and tip directions that a program or a state file has set, where the tool
    /// table has none.
    pub fn take_tools_from(&mut self, memory: &Memory) {
        for number in (1..=LAST_TOOL).filter(|number| memory.radius_of(*number) != 0.0) {
            let entry = self.tools.entry(number).or_default();
            let tip = Key::tool(number, ToolValue::Tip);
            entry.radius.get_or_insert(memory.radius_of(number));
            entry.tip.get_or_insert(memory.number(tip) as u8);
        }
    }

    fn apply(&mut self, prefix: &str, table: &Table) -> Result<()> {
        for (key, value) in table {
            let name = format!("{prefix}{key}");
            if let Value::Table(inner) = value {
                self.apply(&format!("{name}."), inner)?;
                continue;
            }
            let setting = SETTINGS
                .iter()
                .find(|setting| setting.name == name)
                .with_context(|| format!("unknown setting {name}"))?;
            setting
                .set(&mut self.machine, number_for(setting, value)?)
                .map_err(|cause| anyhow!("{name} = {value}: {cause}"))?;
        }
        Ok(())
    }

    fn set(&mut self, key: Key, value: f64) -> Result<()> {
        self.memory
            .set(key, Some(value))
            .map_err(|cause| anyhow!("{key} = {value}: {cause}"))
    }

    fn add_tool(&mut self, number: &str, mut tool: ToolEntry) -> Result<()> {
        let number: u16 = number
            .parse()
            .ok()
            .filter(|number| (1..=LAST_TOOL).contains(number))
            .with_context(|| format!("tools are numbered 1 to {LAST_TOOL}"))?;
        ensure!(tool.tip.is_none_or(|tip| tip <= 9), "tip is 0 to 9");
        if let Some(item) = &tool.code {
            ensure!(tool.shape.is_none(), "its code says its shape");
            tool.radius = tool
                .radius
                .or(Some(item.radius()).filter(|radius| *radius > 0.0));
            tool.tip = tool.tip.or(item.tip());
        }
        let sizes = [
            tool.overhang,
            tool.width,
            tool.point_angle,
            tool.max_depth,
            tool.reach,
            tool.holder,
        ];
        ensure!(
            sizes
                .iter()
                .flatten()
                .all(|size| *size > 0.0 && *size < 1e4),
            "a size must be above 0 and below 10000"
        );
        use ToolValue::{Radius, Tip, X, Y, Z};
        for (field, value) in [
            (X, tool.x),
            (Y, tool.y),
            (Z, tool.z),
            (Radius, tool.radius),
            (Tip, tool.tip.map(f64::from)),
        ] {
            value.map_or(Ok(()), |value| self.set(Key::tool(number, field), value))?;
        }
        let identity = match (&tool.name, tool.edge) {
            (None, None) => None,
            (Some(name), None) => Some(Identity::named(name.as_bytes())),
            (None, Some([tool @ 1..=99, edge @ 2..=9])) => Some(Identity::Edge { tool, edge }),
            (None, _) => bail!("an edge is a station and a D number from 2 to 9, such as [5, 2]"),
            _ => bail!("an edge has no name of its own"),
        };
        if let Some(identity) = identity {
            if let Some(other) = self.memory.offset_of(identity) {
                bail!("tools.{other} has this name or edge too");
            }
            let offset = u8::try_from(number).unwrap_or(0);
            let given = self.memory.identify(offset, identity);
            given.map_err(|_| {
                anyhow!("only tools 1 to {TOOL_OFFSETS} can have a name or be an edge")
            })?;
        }
        self.tools.insert(number, tool);
        Ok(())
    }

    /// G30's points are given in machine coordinates, and kept as distances from the reference.
    fn add_reference(&mut self, point: &str, axes: &BTreeMap<String, f64>) -> Result<()> {
        ensure!(
            ["2", "3", "4"].contains(&point),
            "G30's points are 2, 3 and 4"
        );
        for (axis, value) in axes {
            let Some(key @ Key::Datum(_, axis)) = Key::parse(&format!("home{point}.{axis}")) else {
                bail!("no axis {axis}");
            };
            self.set(key, value - self.machine.reference[axis])?;
        }
        Ok(())
    }

    fn add_m_code(&mut self, code: &str, meaning: OwnCode) -> Result<()> {
        let number: u16 = code
            .trim_start_matches(['M', 'm'])
            .parse()
            .context("not an M number")?;
        let known = &mut self.machine.own_m_codes;
        ensure!(known.iter().all(|own| own.0 != number), "it is given twice");
        known
            .push((number, meaning))
            .map_err(|_| anyhow!("at most {OWN_M_CODES} M-codes"))
    }

    fn add_code(&mut self, code: &str, meaning: &Value) -> Result<()> {
        let number: f64 = code
            .trim_start_matches(['G', 'g'])
            .parse()
            .ok()
            .filter(|number| (0.0..6500.0).contains(number))
            .context("not a G number")?;
        let meaning = match meaning {
            Value::String(word) if word == "harmless" => OwnCode::Harmless,
            Value::Integer(program @ 1..=99_999_999) => OwnCode::Macro(*program as u32),
            _ => bail!("give a program number or \"harmless\"; a code with a point needs quotes"),
        };
        self.machine
            .own_codes
            .push(((number * 10.0).round() as u16, meaning))
            .map_err(|_| anyhow!("at most {OWN_G_CODES} G-codes"))
    }
}

fn number_for(setting: &Setting, value: &Value) -> Result<f64> {
    let word = match value {
        Value::Integer(number) if setting.choices.is_empty() => return Ok(*number as f64),
        Value::Float(number) if setting.choices.is_empty() => return Ok(*number),
        Value::String(word) => word.clone(),
        other => other.to_string(),
    };
    let wanted = if setting.choices.is_empty() {
        "a number".to_owned()
    } else {
        setting.choices.join(" or ")
    };
    let index = setting.choices.iter().position(|choice| *choice == word);
    index
        .map(|index| index as f64)
        .with_context(|| format!("{} is {value}, not {wanted}", setting.name))
}
