//! `convert`.

use crate::support::*;

fn blocks(program: &str) -> String {
    on(program, "run").ok().out
}

#[test]
fn a_part_goes_round_all_dialects_with_its_blocks_and_comments() {
    for (name, comment) in [
        ("flange.mpf", "A relief groove, then the M24 x 1.5 thread."),
        ("plate.nc", "TOOLSET: M6 TAP"),
    ] {
        let mut program = example(name);
        for dialect in ["axioma", "fanuc", "siemens", "fanuc", "axioma", "siemens"] {
            program = on(&program, &format!("convert --to {dialect}")).ok().out;
            assert!(
                blocks(&program) == blocks(&example(name)) && program.contains(comment),
                "{program}"
            );
            let report = on(&program, "check --json").json();
            assert!(report["stock_inferred"] == false, "{program}");
        }
    }
}

#[test]
fn plain_blocks_and_the_bank_are_translated() {
    let siemens = "N10 G90 G95 T3 D1 ; a (b) G0 X999\nR5=-2\nG1 X10 Z=R5 F0.1\nG2 X14 Z-4 CR=2\nG4 F1.5\nM30\n";
    let fanuc = "%\nO0001\nN10 G99 T0303 (a [b] G0 X999)\n#105=-2\nG1 X10. Z#105 F0.1\nG2 X14. Z-4. R2.\nG4 X1.5\nM30\n%\n";
    assert_eq!(
        on(siemens, "convert --to fanuc --machine lathe").ok().out,
        fanuc
    );
}

#[test]
fn what_cannot_be_translated_is_refused_by_line() {
    let done = on(
        "G0 X1\nWHILE R1<2\nENDWHILE\nTapping(\"Z\",\"C\",9,0,1,5,5,1,1,1,9,9,0)\nM30",
        "convert --to fanuc",
    )
    .fails(1, "part.nc:2:1");
    assert!(
        done.out.is_empty()
            && done.err.contains("part.nc:3:1")
            && done.err.contains("Tapping has no P number")
    );
    // A vacant variable drops its word in Fanuc, and is 0 elsewhere.
    on("G0 X#105 Y1.\nM30", "convert --to siemens").fails(1, "E702");
}

#[test]
fn semicolon_comments_of_a_fanuc_text_stay_comments() {
    let comments = "O1\nG0 X1. ; to the side\n;G1 Z-12.\nM30\n";
    let ended = "O1;\nG0 X1.; (to the side)\n;G1 Z-12.\nM30;\n";
    for program in [comments, ended] {
        assert_eq!(
            on(program, "convert --to siemens").ok().out,
            "G0 X1. ; to the side\n; G1 Z-12.\nM30\n"
        );
    }
}
