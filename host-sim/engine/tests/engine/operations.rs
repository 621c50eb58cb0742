use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn rows_are_in_words() {
    let mut page = Page::of("lathe", &example("flange.mpf"));
    let row = |page: &Page| {
        ["title", "details"]
            .map(|key| text(&page.outline(Value::Null)["rows"][11][key]))
            .join(", ")
    };
    assert_eq!(row(&page), "Groove, outside, roughing, Ø21.6");
    page.language = "ru";
    assert_eq!(row(&page), "Канавка, снаружи, черновая, Ø21.6");
}

#[test]
fn a_stepped_shaft_has_its_volume() {
    let mut page = Page::new("lathe");
    page.add("face")
        .add("turn")
        .set("finished", "36")
        .set("Z1", "-40")
        .add("turn");
    assert_eq!(page.value("X0").unwrap(), "36");
    page.set("finished", "30").set("X0", "37").set("Z1", "-15");
    assert_eq!(
        page.titles(),
        [
            "Blank",
            "Work area",
            "Tool",
            "Face",
            "Turn",
            "Turn",
            "Stop and park",
            "End"
        ]
    );
    let simulated = page.simulate();
    let volume = PI * (20f64.powi(2) * 39.0 + 18f64.powi(2) * 25.0 + 15f64.powi(2) * 15.0);
    assert!((simulated["run"]["report"]["volume"].as_f64().unwrap() / volume - 1.0).abs() < 1e-3);
    assert_eq!(simulated["remarks"], json!([]));
}

#[test]
fn a_new_spigot_stands_free_of_the_whole_blank() {
    let tops = [
        ("RECTANGLESPIGOT", 36.0 * 22.0 - (4.0 - PI) * 16.0),
        ("CIRCULARSPIGOT", PI * 144.0),
        ("MULTIEDGESPIGOT", 0.75f64.sqrt() * 27.0 * 27.0),
    ];
    for (entry, top) in tops {
        let simulated = Page::new("mill").add(entry).simulate();
        assert_eq!(simulated["remarks"], json!([]), "{entry}");
        let left = simulated["run"]["report"]["volume"].as_f64().unwrap();
        let volume = 100.0 * 70.0 * 16.0 + top * 4.0;
        assert!((left / volume - 1.0).abs() < 0.01, "{entry}: {left}");
    }
}

#[test]
fn an_edit_changes_only_its_value() {
    for (before, field, entry, after) in [
        (
            "n5  onepoint( 1.50 ,R2*(1+1))\t; a, b",
            "u",
            "7",
            "n5  onepoint( 7 ,R2*(1+1))\t; a, b",
        ),
        ("ONEPOINT(,2)", "u", "-1", "ONEPOINT(-1,2)"),
        (
            "ONEPOINT(1 /* u, */, 2); // ф",
            "v",
            "3",
            "ONEPOINT(1 /* u, */, 3); // ф",
        ),
        (
            "(ф) G65P6005 E[#1+[2]]C3. (x)",
            "v",
            "4",
            "(ф) G65P6005 B4 E[#1+[2]]C3. (x)",
        ),
        (
            "/N10 g65 p6004 a1.;",
            "v",
            "#101",
            "/N10 g65 p6004 a1. B#101;",
        ),
    ] {
        assert_eq!(Page::of("mill", before).at(1).set(field, entry).text, after);
    }
}

#[test]
fn what_is_no_whole_call_stays_code() {
    for line in [
        "ONEPOINT(1)",
        "ONEPOINT(1, 2) M3",
        "G65 P6004 A1 A2",
        "G65 P6004 C1",
        "G65 P6004 A1 L2",
        "G65 P9000 A1",
        "/*\nONEPOINT(1, 2);\n*/",
    ] {
        assert_eq!(Page::of("mill", line).titles(), ["Code"], "{line}");
    }
}

#[test]
fn the_work_area_stays_first_and_the_end_last() {
    let mut page = Page::new("mill").translated("fanuc");
    page.add("ONEPOINT").add_before("CIRCLE", 1);
    let titles = [
        "Blank",
        "Work area",
        "Positions on a circle",
        "One position",
        "Stop and park",
        "End",
    ];
    assert_eq!(page.titles(), titles);
    page.edit(json!({ "is": "move", "line": 5, "before": 99 }))
        .unwrap();
    page.edit(json!({ "is": "move", "line": 6, "before": 1 }))
        .unwrap();
    assert_eq!(page.titles(), titles);
    for (line, is) in [
        (4, "delete"),
        (4, "move"),
        (4, "copy"),
        (8, "delete"),
        (8, "move"),
    ] {
        assert!(
            page.edit(json!({ "is": is, "line": line, "before": 6 }))
                .is_err(),
            "{is} {line}"
        );
    }
    assert!(page.text.starts_with("%\nO0001\n") && page.text.ends_with("M30\n%\n"));
}

#[test]
fn an_operation_between_others_gives_them_their_tool_back() {
    let mut page = Page::new("lathe");
    let second = page.add("face").add("turn").line;
    page.add_before("GROOVING", second).add("PARTOFF");
    let tools: Vec<_> = page
        .text
        .lines()
        .filter_map(|line| line.strip_prefix("TOOLSET(1, ")?.chars().next())
        .collect();
    assert_eq!(tools, ['1', '2', '1', '2']);
    assert_eq!(
        page.titles()[2..10],
        [
            "Tool", "Face", "Tool", "Groove", "Tool", "Turn", "Tool", "Part off"
        ]
    );
}

#[test]
fn last_values_are_remembered_but_the_part_is_measured() {
    let mut first = Page::new("lathe");
    let memo = first.add("turn").set("step", "0.7").set("X0", "39").form()["memo"].take();
    let mut second = Page::new("lathe");
    second.remembered[text(&memo["key"])] = memo["values"].clone();
    second
        .set_up("blank", "diameter", "60")
        .unwrap()
        .add("turn");
    assert_eq!(
        ["step", "X0"].map(|field| second.value(field).unwrap()),
        ["0.7", "60"]
    );
}

#[test]
fn plain_g_code_is_refused_or_comes_with_its_doubts() {
    let post =
        |page: &Page, format: &str| page.ask(json!({ "is": "post", "format": format })).unwrap();
    let threaded = post(Page::new("lathe").add("THREADING"), "grbl");
    assert_eq!(
        (&threaded["text"], &threaded["remarks"][0]["code"]),
        (&Value::Null, &json!("E501"))
    );
    let probed = post(
        &Page::of("mill", &example("locate-and-mill.nc")),
        "linuxcnc",
    );
    assert!(text(&probed["remarks"][0]["message"]).contains("simulated blank"));
    let looped = Page::of("mill", &example("ellipse.mpf"))
        .ask(json!({ "is": "translate", "dialect": "fanuc" }))
        .unwrap();
    assert_eq!(
        (&looped["text"], &looped["remarks"][0]["code"]),
        (&Value::Null, &json!("E701"))
    );
}

#[test]
fn seeded_edits_keep_every_other_line() {
    let mut random = fastrand::Rng::with_seed(7);
    for name in [
        "flange.mpf",
        "plate.nc",
        "sprocket.axioma",
        "shaft.nc",
        "three-levels.nc",
    ] {
        let mut page = Page::of("lathe", &example(name));
        for _ in 0..40 {
            let rows = page.outline(Value::Null)["rows"].take();
            let [row, other] = [(); 2].map(|()| random.choice(rows.as_array().unwrap()).unwrap());
            let sorted = |text: &str| {
                let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
                lines.sort();
                lines
            };
            let before = sorted(&page.text);
            let moved = page
                .edit(json!({ "is": "move", "line": row["line"], "before": other["line"] }))
                .is_ok();
            assert_eq!(
                (moved, sorted(&page.text)),
                (row["can_move"] == true, before),
                "{name}"
            );
        }
    }
}

#[test]
fn a_comment_that_is_never_closed_can_be_dragged_to_the_end() {
    let text = "/* a\nG0 X1;\n";
    let mut page = Page::of("mill", text);
    page.edit(json!({ "is": "move", "line": 1, "before": 9 }))
        .unwrap();
    assert_eq!(page.text, text);
}
