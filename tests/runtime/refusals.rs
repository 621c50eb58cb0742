//! Calls that must be refused, by name, before they move.

use turnmill::Cause::*;

use crate::support::*;

const MILLING: &str =
    "WORKSET(0,6000,160,8,60,20,1,200,0,150)\nTOOLSET(0,1,1,8,118,1,200,1,500,0,0,1,1,1)\n";
const TURNING: &str =
    "WORKSET(0,3000,140,30,5,5,1,200,0,150)\nTOOLSET(1,1,1,3,0.4,0,0.2,1,800,0,0,1,1,1)\n";

#[test]
fn each_refusal_names_its_argument() {
    let milling = [
        (
            "CIRCULARPOCKET(5,0,1,4,2,0,0,0,-5,30)",
            NotAChoice,
            "plane = 5",
        ),
        (
            "CIRCULARPOCKET(0,0,1,4,2,0,0,0,-5,7)",
            ToolDoesNotFit,
            "diameter = 7",
        ),
        (
            "CIRCULARPOCKET(0,0,1,4,0,0,0,0,-5,30)",
            NotPositive,
            "stepdown",
        ),
        (
            "CIRCULARPOCKET(0,0,1,0,2,0,0,0,-5,30)",
            NotPositive,
            "stepover",
        ),
        (
            "CIRCULARPOCKET(0,0,1,9,2,0,0,0,-5,30)",
            StepoverTooWide,
            "stepover",
        ),
        (
            "CIRCULARPOCKET(0,0,1,4,2,-1,0,0,-5,30)",
            Negative,
            "wall_allowance",
        ),
        (
            "CIRCULARPOCKET(0,0,1,4,2,0,5,0,-5,30)",
            NothingToCut,
            "floor_allowance",
        ),
        (
            "CIRCULARPOCKET(0,0,1,4,2,0,0,30,-25,30)",
            SafetyPlaneInCut,
            "start",
        ),
        (
            "CIRCULARPOCKET(0,0,1,4,2,0,0,0,5,30)",
            DepthTowardsSafety,
            "depth",
        ),
        (
            "CIRCULARPOCKET(0,0,1,4,2,0,0,0,-5,30,5)",
            ArgumentCount,
            "takes 10, not 11",
        ),
        (
            "CIRCULARPOCKET(0,0,1,0.0001,0.001,0,0,0,-5,300)",
            TooManyBlocks,
            "CIRCULARPOCKET",
        ),
        (
            "CIRCULARPOCKET(0,0,1,8,9,0,0,0,-5,4100)",
            Travel,
            "CIRCULARPOCKET",
        ),
        (
            "CIRCULARSPIGOT(0,0,1,4,2,0,0,0,-5,30,30)",
            NothingToCut,
            "blank_diameter",
        ),
        (
            "RECTANGLEPOCKET(0,0,1,4,2,0,0,0,-5,60,40,21,0)",
            BreakDoesNotFit,
            "radius",
        ),
        (
            "MULTIEDGEPOCKET(0,0,1,4,2,0,0,0,-5,5,1,40,5,0)",
            FlatsNeedEvenSides,
            "sides",
        ),
        (
            "CIRCUMFERENTIALSLOT(0,0,1,4,2,0,0,0,-5,10,60)",
            NeedsCircle,
            "CIRCUMFERENTIALSLOT",
        ),
        ("CIRCLE(0,0,2.5,0,20)", NotACount, "n = 2.5"),
        (
            "THREADMILLING(0,0,1,0,0.3,0,0,-5,9,1,0.6)",
            ToolDoesNotFit,
            "diameter",
        ),
        ("PARTOFF(40,-20,0,0,0,0,0,0,0,0)", NeedsLathe, "PARTOFF"),
        (
            "G65 P6027 A0 B0 C1 D4 E2 J-5 K30 K31",
            RepeatedAddress,
            "`K31`",
        ),
        (
            "G65 P6027 A0 B0 C1 D4 E2 J-5 K30 M1",
            ArgumentCount,
            "takes 10, not 11",
        ),
        (
            "G65 P6026 A0 B0 C1 D4 E2 J-5 K30",
            NotPositive,
            "CIRCULARPOCKET, which is P6027",
        ),
        (
            "G65 P6010 A0 B1 C1 D8 F1 H200 I1 J500 S1",
            ArgumentCount,
            "TOOLSET, which is P6002",
        ),
    ];
    let turning = [
        (
            "STOCKREMOVAL(0,0,0,0,1,0,0,40,0,2,-20,2,-20,0,0,1,9,0,0)",
            BreakDoesNotFit,
            "size2",
        ),
        (
            "STOCKREMOVAL(0,0,0,0,1,0,0,40,0,2,-20,3,-20,0,0,0,0,0,0)",
            ImpossibleShape,
            "p = 3",
        ),
        (
            "STOCKREMOVAL(0,0,0,0,1,0,0,40,0,2,-20,2,20,0,0,0,0,0,0)",
            ImpossibleShape,
            "q = 20",
        ),
        (
            "STOCKREMOVAL(0,0,0,0,1,0,0,150,0,2,-20,2,-20,0,0,0,0,0,0)",
            SafetyPlaneInCut,
            "X0",
        ),
        (
            "STOCKREMOVAL(1,0,0,0,1,0,0,20,0,2,-20,2,-20,0,0,0,0,0,0)",
            SafetyPlaneInCut,
            "X0",
        ),
        (
            "GROOVING(0,0,0,1,0,0,40,-10,0,-2,1,3,0,0,0,0,0,0,0,0,0)",
            ToolDoesNotFit,
            "width",
        ),
        (
            "GROOVING(0,0,0,1,0,0,40,-10,0,-6,1,3,0,0,0,0,0,0,0,0,4)",
            BreakDoesNotFit,
            "size4",
        ),
        (
            "GROOVING(0,0,0,1,0,0,40,-10,0,-6,0,44,0,0,0,0,0,0,0,0,0)",
            ImpossibleShape,
            "bottom",
        ),
        (
            "UNDERCUT(0,0,0.5,0,0,40,-10,0,-12,1,2,0,51,90,0,0,0,0)",
            InsertRubs,
            "A1",
        ),
        (
            "THREADING(0,0,0,0.1,1,0,20,3,-20,0,20,0,0.9,60)",
            NotPositive,
            "pitch",
        ),
        (
            "THREADING(1,0,0,0.1,2,0,32,3,-20,0,20,1,0.9,60)",
            PastInnerSafety,
            "retract",
        ),
        (
            "PARTOFF(40,-20,0,0,0,0,0,10,0,0.1)",
            NotPositive,
            "slow_rpm",
        ),
    ];
    let fanuc_setup = "G65P6000B6000C160F20\nG65P6002B1C1D8F1H200I1J500\n";
    let runs = milling.map(|(call, cause, text)| {
        (
            mill(&format!(
                "{}{call}",
                if call.starts_with("G65") {
                    fanuc_setup
                } else {
                    MILLING
                }
            )),
            cause,
            text,
        )
    });
    for (run, cause, text) in runs
        .into_iter()
        .chain(turning.map(|(call, cause, text)| (lathe(&format!("{TURNING}{call}")), cause, text)))
    {
        let fault = run.refused(cause, 3);
        assert!(
            fault.to_string().contains(text),
            "{fault} does not say {text}"
        );
    }
}

#[test]
fn the_column_is_the_arguments() {
    assert_eq!(
        mill(&format!(
            "{MILLING}  CIRCULARPOCKET(0, 0, 1, 9, 2, 0, 0, 0, -5, 30)"
        ))
        .refused(StepoverTooWide, 3)
        .place
        .column,
        27
    );
}

#[test]
fn machining_needs_its_set_up_and_its_axes() {
    mill("CIRCULARPOCKET(0,0,1,4,2,0,0,0,-5,30)").refused(NoSetup, 1);
    let mut no_c = turnmill::Machine::mill();
    no_c.axes = turnmill::Axes::LINEAR;
    run(
        no_c,
        format!("{MILLING}CIRCULARPOCKET(3,0,1,4,2,0,0,0,-5,30)"),
    )
    .refused(NoSuchAxis, 3);
}

#[test]
fn a_fault_at_the_last_position_stops_the_first() {
    mill(&format!(
        "{MILLING}LINE(0,0,30,100,0)\nDEEPHOLEDRILLING(0,0,1,9,0,0,0,-5)"
    ))
    .refused(Travel, 4);
    mill(&format!(
        "{MILLING}GRID(0,0,3000,3000,0.1,0.1,0,0)\nDEEPHOLEDRILLING(0,0,1,9,0,0,0,-5)"
    ))
    .refused(TooManyBlocks, 4);
}
