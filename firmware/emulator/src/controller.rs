//! A strict model of a grbl controller. It does nothing by itself: bytes go in, and each step runs
//! one line or move.

use std::collections::VecDeque;

use turnmill::{Answer, Axis, Point};
use turnmill_cli::sim::probe::Probe;

const PLANNER: usize = 15;
const BANNER: &str = "\r\nGrbl 1.1h ['$' for help]\r\n";

/// What a test can make it do in place of taking a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    Error(u8),
    Alarm(u8),
    Reset,
    Silence,
}

pub struct ModelController {
    /// 127 for grbl, which also refuses the words that grbl lacks; else any G-code is taken.
    pub buffer_bytes: usize,
    /// At the line with this index.
    pub trouble: Option<(usize, Trouble)>,
    pub probe: Option<Probe>,
    pub position: Point,
    pub work_offset: Point,
    /// Every G-code line taken, and how many of the moves among them have finished.
    pub lines: Vec<String>,
    pub moves_done: usize,
    /// Breaches of the protocol by the board.
    pub complaints: Vec<String>,
    pub overrides: Vec<u8>,
    pub resets: usize,
    pub held: bool,
    pub alarmed: bool,
    /// To be sent to the board.
    pub output: Vec<u8>,
    silent: bool,
    received: VecDeque<u8>,
    planner: VecDeque<Point>,
    planned: Point,
}

fn words(line: &str) -> Vec<(char, f64)> {
    let starts: Vec<usize> = line
        .match_indices(|letter: char| letter.is_ascii_alphabetic() || letter == '$')
        .map(|(at, _)| at)
        .chain([line.len()])
        .collect();
    starts
        .windows(2)
        .map(|pair| {
            (
                char::from(line.as_bytes()[pair[0]]),
                line[pair[0] + 1..pair[1]]
                    .trim()
                    .parse()
                    .unwrap_or(f64::NAN),
            )
        })
        .collect()
}

impl ModelController {
    pub fn new(position: Point, buffer_bytes: usize) -> Self {
        Self {
            buffer_bytes,
            trouble: None,
            probe: None,
            position,
            work_offset: Point::default(),
            lines: Vec::new(),
            moves_done: 0,
            complaints: Vec::new(),
            overrides: Vec::new(),
            resets: 0,
            held: false,
            alarmed: false,
            output: Vec::new(),
            silent: false,
            received: VecDeque::new(),
            planner: VecDeque::new(),
            planned: position,
        }
    }

    pub fn is_moving(&self) -> bool {
        !self.planner.is_empty() && !self.held
    }

    fn is_grbl(&self) -> bool {
        self.buffer_bytes == 127
    }

    fn say(&mut self, text: &str) {
        if !self.silent {
            self.output.extend(text.bytes().chain(*b"\r\n"));
        }
    }

    fn coordinates(&self, point: &Point) -> String {
        let mut values = vec![point.x, point.y, point.z];
        if !self.is_grbl() {
            values.extend([0.0, point.b, point.c]);
        }
        values
            .iter()
            .map(|value| format!("{value:.4}"))
            .collect::<Vec<_>>()
            .join(",")
    }

    pub fn receive(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            match byte {
                b'?' => {
                    let states = [
                        (self.alarmed, "Alarm"),
                        (self.held, "Hold:0"),
                        (self.is_moving(), "Run"),
                    ];
                    let state = states
                        .into_iter()
                        .find(|state| state.0)
                        .map_or("Idle", |state| state.1);
                    self.say(&format!(
                        "<{state}|MPos:{}|FS:0,0|WCO:{}>",
                        self.coordinates(&self.position),
                        self.coordinates(&self.work_offset)
                    ));
                }
                b'!' => self.held = !self.alarmed,
                b'~' => self.held = false,
                0x18 => self.reset(),
                0x80.. => self.overrides.push(byte),
                _ if self.received.len() >= self.buffer_bytes => self
                    .complaints
                    .push("the receive buffer overflowed".to_owned()),
                _ => self.received.push_back(byte),
            }
        }
    }

    /// In motion it loses the position, as grbl does.
    fn reset(&mut self) {
        if self.is_moving() {
            self.alarmed = true;
            self.say("ALARM:3");
        }
        self.drop_everything();
        self.held = false;
        self.resets += 1;
        self.say(BANNER.trim_end());
    }

    fn drop_everything(&mut self) {
        self.received.clear();
        self.planner.clear();
        self.planned = self.position;
    }

    /// Takes a line if it can, or else finishes a move; false if there is nothing to do.
    pub fn step(&mut self) -> bool {
        let line: String = self
            .received
            .iter()
            .map(|byte| char::from(*byte))
            .take_while(|letter| *letter != '\n')
            .collect();
        let waits = ["G4", "G38", "M", "S", "T", "$H"].iter().any(|start| {
            line.starts_with(start) && !line.starts_with("G43") && !line.starts_with("G49")
        });
        let room = if waits {
            self.planner.is_empty() && !self.held
        } else {
            self.planner.len() < PLANNER
        };
        if line.len() < self.received.len() && room && !self.silent {
            self.received.drain(..=line.len());
            match self.take(&line) {
                Ok(true) => self.say("ok"),
                Ok(false) => {}
                Err(number) => self.say(&format!("error:{number}")),
            }
            return true;
        }
        let moved = self.is_moving();
        if moved {
            self.position = self.planner.pop_front().unwrap_or(self.position);
            self.moves_done += 1;
        }
        moved
    }

    /// Whether the line gets its `ok`.
    fn take(&mut self, line: &str) -> Result<bool, u8> {
        if line.len() >= 80 && self.is_grbl() {
            self.complaints.push(format!("too long: {line}"));
        }
        match line.to_ascii_uppercase().as_str() {
            "$X" => self.alarmed = false,
            "$H" => {
                (self.alarmed, self.position, self.planned) =
                    (false, Point::default(), Point::default())
            }
            "$$" => self.say("$110=5000.000"),
            _ if self.alarmed => return Err(9),
            jog if jog.starts_with("$J=") => self.plan(&words(&jog[3..])),
            setting if setting.starts_with('$') => {}
            _ => return self.take_code(line),
        }
        Ok(true)
    }

    fn take_code(&mut self, line: &str) -> Result<bool, u8> {
        if let Some((_, trouble)) = self
            .trouble
            .take_if(|(index, _)| *index == self.lines.len())
        {
            match trouble {
                Trouble::Error(number) => return Err(number),
                Trouble::Alarm(number) => {
                    self.drop_everything();
                    self.alarmed = true;
                    self.say(&format!("ALARM:{number}"));
                }
                Trouble::Reset => self.reset(),
                Trouble::Silence => self.silent = true,
            }
            return Ok(false);
        }
        let words = words(line);
        let known = |&(letter, value): &(char, f64)| match letter {
            'G' => [
                0., 1., 2., 3., 4., 17., 18., 19., 21., 38.3, 40., 49., 53., 54., 55., 56., 57.,
                58., 59., 90., 93., 94.,
            ]
            .contains(&value),
            'M' => [0., 1., 2., 3., 4., 5., 7., 8., 9., 30.].contains(&value),
            _ => "XYZIJKFSPT".contains(letter) && value.is_finite(),
        };
        if self.is_grbl() && !words.iter().all(known) {
            self.complaints
                .push(format!("grbl lacks a word of: {line}"));
            return Err(20);
        }
        self.lines.push(line.to_owned());
        let from = self.planned;
        // G33.1 comes back to where it starts.
        if !words.contains(&('G', 33.1)) {
            self.plan(&words);
        }
        if words.contains(&('G', 38.3)) {
            let answer = self.probe.as_mut().map(|probe| {
                probe.start(from);
                probe.start(self.planned);
                probe.touch()
            });
            let touch = if let Some(Answer::Touched(at)) = answer {
                Some(at)
            } else {
                None
            };
            self.position = touch.unwrap_or(self.planned);
            self.planned = self.position;
            self.planner.clear();
            self.say(&format!(
                "[PRB:{}:{}]",
                self.coordinates(&self.position),
                u8::from(touch.is_some())
            ));
        }
        Ok(true)
    }

    fn plan(&mut self, words: &[(char, f64)]) {
        let targets: Vec<(Axis, f64)> = words
            .iter()
            .filter_map(|&(letter, value)| Some((Axis::named(&[letter as u8])?, value)))
            .collect();
        for &(axis, value) in &targets {
            self.planned[axis] = value
                + if words.contains(&('G', 91.0)) {
                    self.planned[axis]
                } else {
                    self.work_offset[axis]
                };
        }
        if !targets.is_empty() {
            self.planner.push_back(self.planned);
        }
    }
}
