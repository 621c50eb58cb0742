//! Code that compiled against that release. A new variant in an enum that it matches whole, or a
//! new required method, stops this file from compiling.

use turnmill::post::{Format, Post, Text};
#[expect(unused_imports, reason = "only the names are tried")]
use turnmill::{
    Abilities, Answer, Arc, Argument, ArgumentKind, Axes, Axis, BareNumbers, Block, Caller, Cause,
    Cycle, Device, Dialect, Drive, Edge, Entry, Event, Family, Fault, Feed, FileId, FrameKind,
    Help, Key, Kind, LIBRARY, MCodes, Machine, Memory, MotionQueue, Move, Name, Offsets, Op,
    Options, Outcome, OwnCode, Pace, Place, Plane, Point, Port, ProbeValue, ReadError, Request,
    RoundWork, Runtime, SETTINGS, Setting, Source, Speed, Spindle, Supply, Sync, SyncRole,
    ToolValue, Turn, Value, Warning, answers_to, block_on, limits, line_break, parse_number,
};

mod embed {
    include!("files/embed.rs");

    #[test]
    fn its_example_runs() {
        let mut runtime = Runtime::new(Machine::mill());
        machine(&mut runtime, "G0 Z5.\nM30", &mut Printer).unwrap();
        assert_eq!(runtime.position().z, 5.0);
        main();
    }
}

struct Card;

impl Source for Card {
    fn read(&mut self, file: FileId, offset: u32, buffer: &mut [u8]) -> Result<usize, ReadError> {
        "S900 M3\nG0 X1. Y0 Z0\nG2 X3. R1. F50\n#500=4\nM30".read(file, offset, buffer)
    }
}

struct Log(Post, String, Vec<(&'static str, f64)>);

impl Port for Log {
    fn offer(&mut self, block: &Block) -> bool {
        let mut text = Text::default();
        self.0.write(block, &mut text);
        self.1 += std::str::from_utf8(text.as_bytes()).unwrap();
        if let Op::Move(Move {
            pace: Pace::Feed(feed),
            arc: Some(arc),
            to,
            ..
        }) = block.op
        {
            let (Feed::PerMinute(rate) | Feed::PerRevolution(rate) | Feed::InverseTime(rate)) =
                feed;
            let (Plane::Xy | Plane::Zx | Plane::Yz) = arc.plane;
            let [Axis::X | Axis::Y | Axis::Z | Axis::B | Axis::C, _, _, _, _] = Axis::ALL;
            let turn = match arc.turn {
                Turn::Clockwise => "cw",
                Turn::CounterClockwise => "ccw",
            };
            self.2.extend([("feed", rate), (turn, to[Axis::X])]);
        }
        if let Op::Spindle(Spindle { speed, .. }) = block.op {
            let (Speed::Rpm(speed)
            | Speed::Surface {
                metres_per_minute: speed,
                max_rpm: _,
            }) = speed;
            self.2.push(("speed", speed));
        }
        true
    }
}

#[test]
fn a_source_and_a_port_of_ones_own_still_fit() {
    let [linuxcnc, _, _, _, _] = Format::ALL;
    let [_, _, _] = Dialect::ALL;
    let mut runtime = Runtime::new(Machine::mill());
    let mut log = Log(
        Post::new(linuxcnc, runtime.machine()),
        String::new(),
        Vec::new(),
    );
    block_on(runtime.run(&mut Card, &mut log, &Options::default())).unwrap();
    assert_eq!(log.2[..3], [("speed", 900.0), ("feed", 50.0), ("cw", 3.0)]);
    assert!(log.1.contains("G2 X3 Y0 I1 J0 F50\n"), "{}", log.1);
    assert_eq!(runtime.memory.get(Key::parse("#500").unwrap()), Some(4.0));
}
