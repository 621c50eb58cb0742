//! What real senders send.

use clap::Parser;
use turnmill_cli::sim::probe::{Probe, ProbeOptions};
use turnmill_cli::sim::scene::Scene;

use crate::mock::*;

#[derive(Parser)]
struct NoArguments {
    #[command(flatten)]
    probe: ProbeOptions,
}

fn cutting() -> Bench {
    let mut bench = Bench::mill(Build::GRBL);
    bench.pace = 5;
    bench.ok(&upload(
        "long",
        "S900M3\n#1=0\nWHILE[#1LT100]DO1\n#1=#1+1\nG1Z#1F100\nEND1\nM30",
    ));
    bench.ok("$F=long");
    bench.until(|bench| bench.controller.moves_done > 20);
    bench.heard.clear();
    bench
}

#[test]
fn a_jog_during_a_stored_program_never_runs() {
    let mut bench = cutting();
    bench.write("$J=G91 Z-5 F100\n");
    bench.wait(2);
    assert_eq!(bench.replies(), ["error:8"]);
    // Replies keep their order, so these wait for the line before them.
    bench.write("$G\n$J=G91 Z-5 F100\n$H\n");
    bench.wait(3000);
    assert_eq!(bench.replies(), ["error:8", "ok", "error:8", "error:8"]);
    assert_eq!(bench.controller.position.z, 100.0);
    bench.ok("$J=G91 Z-5 F100");
}

#[test]
fn after_an_error_in_a_stream_alarm_means_that_all_has_stopped() {
    let mut bench = Bench::mill(Build::GRBL);
    bench.pace = 100;
    bench.write("M8\nS900 M3\nG1 Z1. F9\nZ2.\nZ3.\nZ4. Z5.\nZ6.\n");
    while !bench.status().starts_with("<Alarm") {}
    bench.wait(100);
    assert!(bench.has_heard("ALARM:3") && !bench.controller.is_spindle_on());
    assert_eq!(
        (bench.controller.position.z, bench.outputs[0].0.get()),
        (3.0, 0)
    );
}

#[test]
fn a_reset_after_a_finished_hold_is_no_alarm() {
    let mut bench = cutting();
    bench.write("!");
    assert!(bench.status().starts_with("<Hold:0"));
    bench.write([0x18]);
    assert!(bench.status().starts_with("<Idle") && !bench.has_heard("ALARM"));
    assert!(!bench.controller.is_spindle_on());
}

#[test]
fn what_is_left_of_stripped_brackets_is_refused() {
    let mut bench = Bench::mill(Build::GRBL);
    bench.ok("$D=siemens\nR1=3");
    for line in [
        "G0 Y=2*+1",
        "G0 Y=2* -1",
        "G0 Y=+1",
        "G0 Y=2+-1",
        "G0 Y=*2",
        "G0 Y=IC",
        "CIRCULARPOCKET",
    ] {
        assert!(bench.ask(line).contains("error:"), "{line}");
    }
    assert!(!bench.controller.lines.concat().contains('Y'));
    bench.ok("G0 X=2*\\2D1\nG0 Z=-1 ; --\n$:G0\\20Y=2*\\28R1+1\\29+2\\2V2\n$D=\n#1=2*-1");
    assert!(bench.status().contains("MPos:-2.000,9.000,-1.000"));
}

#[test]
fn the_buttons_for_probing_and_zeroing_work() {
    let mut bench = Bench::mill(Build::GRBL);
    let options = NoArguments::parse_from([""]).probe;
    let files = &mut turnmill_cli::files::Files::of_text("", "");
    let stock = "block:100,100,30,0".parse().ok();
    let probe = bench.controller.probe.insert(Probe::new(&options));
    probe.set_scene(Scene::gather(files, stock, &options).unwrap());
    bench.ok("G91.1\nG0 X0 Y0 Z20.\nG91");
    let heard = bench.ask("G38.2 Z-40 F50");
    let touch = bench.controller.position.z;
    assert!(
        touch > -20.0 && heard == format!("[PRB:0.000,0.000,{touch:.3}:1]\nok"),
        "{heard}"
    );
    bench.ok("G90\nG10 L20 P0 Z10\nG0 Z15.");
    bench.wait(100);
    assert_eq!(bench.controller.position.z, touch + 5.0);
    bench.ok("G92 Z0\nG92.1\nG43.1 Z2\nG0 Z15.");
    assert!(bench.ask("$#").contains("[TLO:2.000]"));
    bench.wait(100);
    assert_eq!(bench.controller.position.z, touch + 7.0);
    assert!(bench.ask("G10 L20 P1 X0").contains("G54.1"));
    bench.ask("G38.2 X90 F50");
    assert!(bench.has_heard("ALARM:5"), "{:?}", bench.heard);
}

#[test]
fn check_mode_moves_nothing_and_keeps_nothing() {
    let mut bench = Bench::mill(Build::GRBL);
    assert_eq!(bench.ask("$C"), "[MSG:Enabled]\nok");
    bench.ok("M8\n#500=1\nG10 L2 P1 Z5.\nG0 Z-9.");
    assert!(
        bench.ask("G1 Z1.").ends_with("error:22") && bench.ask("$J=G91 Z1 F9").ends_with("error:8")
    );
    assert!(bench.status().starts_with("<Check"));
    bench.ok("$C");
    assert!(bench.status().starts_with("<Idle") && bench.has_heard("Grbl"));
    assert!(bench.controller.lines.is_empty() && bench.ask("$V") == "ok");
    bench.ok("G91 G0 Z-1.");
    bench.wait(100);
    assert_eq!(bench.controller.position.z, 199.0);
}

#[test]
fn grblhals_real_time_bytes_are_no_damage_and_letters_are_no_commands() {
    let mut bench = Bench::mill(Build::FULL_GRBLHAL);
    let heard = bench.ask(b"G0 Z\xa31\x87.");
    assert!(
        heard.starts_with("<Idle") && heard.ends_with("ok"),
        "{heard}"
    );
    // In UTF-8 these end with the bytes of a door and of an override.
    assert!(bench.ask("(\u{444}\u{411})").ends_with("error:11"));
    assert_eq!(bench.controller.overrides, [0xa3]);
}
