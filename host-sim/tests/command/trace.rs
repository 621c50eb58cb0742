//! `trace`.

use serde_json::json;

use crate::support::*;

#[test]
fn the_tree_has_levels_arguments_locals_writes_and_blocks() {
    let program = example("three-levels.nc");
    let tree = on(&program, "trace --json").ok().json();
    let panel = &tree["main"]["calls"][2];
    let row = &panel["calls"][1];
    assert_eq!(
        (&panel["arguments"], &panel["locals"]),
        (&json!({ "#1": 2, "#2": 3 }), &json!({ "#10": 2 }))
    );
    assert_eq!(
        (&row["level"], &row["arguments"], &row["locals"]),
        (
            &json!(2),
            &json!({ "#2": 3, "#7": 18, "#25": 42 }),
            &json!({ "#10": 22.5 })
        )
    );
    let (line, pocket) = (&row["calls"][0], &row["calls"][1]);
    assert_eq!(
        (
            &line["writes"]["#173"],
            &pocket["level"],
            &pocket["arguments"]["diameter"]
        ),
        (&json!(3), &json!(3), &json!(18))
    );
    assert_eq!(
        pocket["calls"][0]["calls"][2]["writes"]["#181"],
        json!(67.5)
    );
    assert_eq!(
        tree["main"]["blocks"],
        on(&program, "run --post jsonl").records().len()
    );
    assert!(
        on(&program, "trace")
            .ok()
            .out
            .contains("\n    O9052(#2=3, #7=12, #25=16)  [level 2, line 12,")
    );
}

#[test]
fn strict_nesting_counts_pattern_and_body() {
    let tree = on(&example("plate.nc"), "trace --json --strict-nesting")
        .ok()
        .json();
    assert_eq!(tree["main"]["calls"][2]["calls"][0]["calls"][0]["level"], 3);
    let refused = on(&example("three-levels.nc"), "trace --json --strict-nesting")
        .fails(1, "in O9052 (level 2)")
        .json();
    assert_eq!(
        (
            &refused["fault"]["code"],
            &refused["fault"]["chain"][0]["name"]
        ),
        (&json!("E214"), &json!("O9051"))
    );
}
