//! A line is done whole or not at all, and what lines send keeps their order.

use turnmill::post::Text;
use turnmill::*;

use crate::support::*;

/// A runtime that takes one line at a time, as the board's console does.
struct Console {
    runtime: Box<Runtime>,
    options: Options,
}

impl Console {
    fn new(machine: &Machine, dialect: Dialect) -> Self {
        let mut options = Options::default();
        options.dialect = Some(dialect);
        Self {
            runtime: Box::new(Runtime::new(machine.clone())),
            options,
        }
    }

    fn enter(&mut self, mut line: &str) -> Run {
        let mut run = Run {
            text: line.to_owned(),
            ..Run::default()
        };
        let top = Place::top(FileId::MAIN);
        run.fault =
            block_on(
                self.runtime
                    .run_from(&mut line, top, Supply::Lines, &mut run, &self.options),
            )
            .err();
        run
    }

    fn state(&self) -> String {
        let mut modes = Text::default();
        self.runtime.describe_modes(&mut modes);
        let mut state = format!(
            "{} {:?} {:?}",
            String::from_utf8_lossy(modes.as_bytes()),
            self.runtime.position(),
            self.runtime.work_zero()
        );
        self.runtime
            .variables(|name, index, value| state += &format!(" {name}{index:?}={value:?}"));
        for key in Key::all().filter(|key| self.runtime.memory.number(*key) != 0.0) {
            state += &format!(" {key}={}", self.runtime.memory.number(key));
        }
        state
    }

    #[track_caller]
    fn refuses_whole(&mut self, line: &str) {
        let before = self.state();
        let run = self.enter(line);
        assert!(run.fault.is_some(), "{line} is accepted");
        assert_eq!((run.ops(), run.outputs), (vec![], vec![]), "{line}");
        assert_eq!(self.state(), before, "{line}");
    }
}

/// Lines are made of one choice from some of the groups. `~` is a number from 1 to 9.
struct Vocabulary {
    machine: Machine,
    dialect: Dialect,
    opening: &'static str,
    groups: &'static [&'static [&'static str]],
    actions: &'static [&'static str],
    /// Each has one word that is refused, early or late in the work on a line.
    bad_actions: &'static [&'static str],
}

impl Vocabulary {
    fn line(&self, actions: &[&str], dice: &mut fastrand::Rng) -> String {
        let mut words = vec![actions[dice.usize(..actions.len())]];
        for group in self.groups {
            if dice.bool() {
                words.insert(0, group[dice.usize(..group.len())]);
            }
        }
        words
            .join(" ")
            .chars()
            .map(|letter| {
                if letter == '~' {
                    dice.char('1'..='9')
                } else {
                    letter
                }
            })
            .collect()
    }

    /// A twin that never sees the bad lines shows what no getter does: the rest of the modal state.
    fn check(&self) {
        for seed in seeds(40) {
            let mut dice = fastrand::Rng::with_seed(seed);
            let [mut tested, mut twin] =
                [(); 2].map(|()| Console::new(&self.machine, self.dialect));
            tested.enter(self.opening).ok();
            twin.enter(self.opening).ok();
            for _ in 0..12 {
                let bad = self.line(self.bad_actions, &mut dice);
                tested.refuses_whole(&bad);
                let good = self.line(self.actions, &mut dice);
                assert_eq!(
                    tested.enter(&good).ok().ops(),
                    twin.enter(&good).ops(),
                    "{good} after {bad}"
                );
            }
        }
    }
}

#[test]
fn a_mill_line_with_one_bad_word_does_nothing() {
    Vocabulary {
        machine: Machine::mill(),
        dialect: Dialect::Fanuc,
        opening: "G0 X0 Y0 Z20. F100 S500 M3",
        groups: &[
            &["G54", "G55", "G56"],
            &["G98", "G99"],
            &["S~00"],
            &["M3", "M4"],
            &["M8", "M9"],
            &["F~0"],
        ],
        actions: &[
            "G90 G0 X~. Y~. Z20.",
            "G91 G1 X~.",
            "G91 G1 Y-~.",
            "G90 G2 I~.",
            "G90 G83 X~. Z-~. R1. Q.5",
            "G90 G0 G43 H~ Z20.",
            "G90 G0 G10 L2 P2 X~.",
        ],
        bad_actions: &[
            "G1 X~. G777",
            "G1 X~. Y[1/0]",
            "G1 X~. X~.",
            "G91 G1 X~. Y90000.",
            "G20 G18 G0 X~. Z90000.",
            "G10 L2 P1 Y~. X30000.",
            "G91 G2 X30. R1.",
            "T~ M6 G0 X90000.",
            "G0 X~. M98 P777",
            "G0 X~. M99 P777",
            "G52 X~. Y[#99999]",
            "G91 G28 Z90000.",
            // The holes leave the travel only after hundreds of blocks, which no stage holds.
            "G91 G83 X90. Z-~. R-1. Q.5 K900",
        ],
    }
    .check();
}

#[test]
fn a_bad_line_leaves_waiting_moves_as_they_were() {
    let compensated = "G10 L12 P1 R1.\nG0 X0 Y0 Z0 F100\nG91 G41 D1 G1 X20.";
    for (opening, actions) in [
        ("G0 X0 Y0 Z0 F100\nG91", &["G1 X1~. ,R2.", "G1 Y1~. ,C2."]),
        (compensated, &["G1 X1~.", "G1 Y1~."]),
    ] {
        Vocabulary {
            machine: Machine::mill(),
            dialect: Dialect::Fanuc,
            opening,
            groups: &[&["M8", "M9"], &["F~0"]],
            actions,
            bad_actions: &[
                "G1 X1~. G777",
                "G1 X1~. M98 P777",
                "G2 X30. R1.",
                "G10 L2 P1 X30000.",
            ],
        }
        .check();
    }
}

#[test]
fn a_lathe_line_with_one_bad_word_does_nothing() {
    Vocabulary {
        machine: Machine::lathe(),
        dialect: Dialect::Fanuc,
        opening: "T0101 G0 X40. Z2. F.2 S500 M3",
        groups: &[
            &["G54", "G55"],
            &["G96 S1~0", "G97 S~00"],
            &["M3", "M4"],
            &["M8", "M9"],
            &["T010~"],
        ],
        actions: &[
            "G0 X4~. Z~.",
            "G1 U~. F.~",
            "G1 W-~.",
            "G90 U-~. W-2~.",
            "G2 U2. W-1. R~.",
        ],
        bad_actions: &[
            "G1 U~. G777",
            "G1 U~. W-90000.",
            "G90 U-~. W-90000.",
            "G2 W-30. R1.",
            "G92 U-1. W-90000. F1.",
            "G10 L2 P1 Z30000.",
            "G70 P77 Q78",
        ],
    }
    .check();
}

#[test]
fn a_siemens_line_with_one_bad_word_does_nothing() {
    Vocabulary {
        machine: Machine::mill(),
        dialect: Dialect::Siemens,
        opening: "DEF REAL DEPTH=1\nG0 X0 Y0 Z20 F100 S500 M3",
        groups: &[
            &["G54", "G55"],
            &["G90", "G91"],
            &["S~00"],
            &["M8", "M9"],
            &["R1=~", "R1=R1+~"],
            &["DEPTH=DEPTH+~"],
        ],
        actions: &["G0 X~ Y=R1/10", "G1 X=DEPTH/10", "G1 Y=IC(~)"],
        bad_actions: &[
            "G1 X~ Y=1/0",
            "G1 X~ Y90000",
            "G1 X=UNKNOWN",
            "R2=~ R3=SQRT(-1)",
            "G2 X=IC(30) CR=1",
            "G1 X~ G777",
        ],
    }
    .check();
}

#[test]
fn a_library_call_that_fails_late_does_nothing() {
    let mut console = Console::new(&Machine::mill(), Dialect::Siemens);
    console
        .enter("WORKSET(0, 4000, 100, 0, 100, 10, 1, 300, 0, 150)")
        .ok();
    console
        .enter("TOOLSET(0, 1, 1, 6, 118, 1, 400, 1, 3000, 0, 0, 1, 1, 1)")
        .ok();
    console.refuses_whole("DEEPHOLEDRILLING(0, 0, 1, 4, 0.5, 0, 0, -9000)");
}

#[test]
fn commands_wait_for_the_cut_before_them() {
    for corner in ["RND=2", ",R2.", ",C2."] {
        for command in ["M5", "M0", "M8", "S700", "M4"] {
            let run = mill(&format!(
                "S500 M3\nG0 X0 Y0 Z0\nG1 X10. {corner} F100\n{command}\nY10.\nM30"
            ))
            .ok();
            let cut = run
                .blocks
                .iter()
                .position(|block| matches!(block.op, Op::Move(step) if step.pace != Pace::Rapid));
            let sent = run.blocks.iter().position(|block| block.src == 4);
            assert!(
                cut.unwrap() < sent.unwrap(),
                "{command} overtakes the cut with {corner}"
            );
            run.feeds_to(&[[8.0, 0.0, 0.0], [10.0, 2.0, 0.0], [10.0, 10.0, 0.0]]);
        }
    }
}

#[test]
fn a_corner_without_a_second_edge_sends_nothing_that_waited_for_it() {
    let run = mill("G0 X0 Y0 Z0\nG1 X10. ,R2. F100\nM8\nM30");
    assert!(run.fault.is_some() && run.feeds().is_empty() && run.codes().is_empty());
}
