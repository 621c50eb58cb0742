use std::collections::BTreeSet;

use serde_json::{Value, json};
use turnmill::LIBRARY;

use crate::support::*;

/// A new operation, after what it cannot do without.
fn with(kind: &str, entry: &str) -> Page {
    let mut page = Page::new(kind);
    match entry {
        "bore" => _ = page.add("CENTERDRILLING"),
        "CIRCUMFERENTIALSLOT" => _ = page.add("CIRCLE").set("n", "1").set("radius", "12"),
        "THREADMILLING" => {
            _ = page
                .add("CIRCULARPOCKET")
                .set("diameter", "22")
                .set("depth", "-12")
        }
        _ => {}
    }
    page.add(entry);
    page
}

/// The operation as it is added, and with each option of each choice.
fn with_each_choice(page: Page) -> Vec<Page> {
    let mut pages = vec![page];
    let mut tried = BTreeSet::new();
    let mut next = 0;
    while let Some(page) = pages.get(next).cloned() {
        for field in page.form()["fields"].as_array().unwrap() {
            for option in field["input"]["options"].as_array().into_iter().flatten() {
                if option["value"] != field["value"]
                    && tried.insert((text(&field["name"]), text(&option["value"])))
                {
                    pages.push(
                        page.clone()
                            .set(&text(&field["name"]), &text(&option["value"]))
                            .clone(),
                    );
                }
            }
        }
        next += 1;
    }
    pages
}

#[test]
fn every_argument_has_a_named_field_and_every_dimension_a_mark() {
    let mut shown = BTreeSet::new();
    for entry in Page::new("lathe")
        .menu()
        .iter()
        .filter(|entry| *entry != "comment")
    {
        for page in with_each_choice(with("lathe", entry)) {
            let (form, cycle) = (page.form(), page.line_text().split('(').next().unwrap());
            let items = form["drawing"]["items"]
                .as_array()
                .cloned()
                .unwrap_or_default();
            assert!(
                !text(&form["title"]).contains('.') && form["about"] != "",
                "{entry}"
            );
            for field in form["fields"].as_array().unwrap() {
                let name = text(&field["name"]);
                assert_ne!(field["label"], name.to_lowercase(), "{entry}");
                let is_marked = items
                    .iter()
                    .any(|item| item["fields"].as_array().unwrap().contains(&field["name"]));
                assert!(
                    is_marked || !["mm", "Ø mm", "°"].contains(&&*text(&field["unit"])),
                    "{entry} has no mark for {name}"
                );
                for option in field["input"]["options"].as_array().into_iter().flatten() {
                    assert_ne!(option["label"], option["value"], "{entry} {name}");
                }
                shown.insert(format!("{cycle} {name}"));
            }
        }
    }
    for cycle in LIBRARY {
        for argument in cycle.arguments {
            let name = format!("{} {}", cycle.name, argument.name);
            assert!(
                shown.contains(&name)
                    || ["STOCKREMOVAL X1", "Tapping exit_point"].contains(&&*name),
                "{name} is in no form"
            );
        }
    }
}

#[test]
fn a_hidden_argument_changes_no_block() {
    let mut tried = 0;
    for entry in Page::new("lathe")
        .menu()
        .iter()
        .filter(|entry| *entry != "comment")
    {
        for page in with_each_choice(with("lathe", entry)) {
            let (name, _) = page.line_text().split_once('(').unwrap();
            let cycle = LIBRARY.iter().find(|cycle| cycle.name == name).unwrap();
            let shown = each(&page.form()["fields"], "name");
            // Those of a square shoulder are said by other fields.
            let hidden = cycle.arguments.iter().map(|it| it.name).filter(|name| {
                !shown.iter().any(|shown| shown == name) && !["mode", "X1", "p", "q"].contains(name)
            });
            for name in hidden {
                let Some(blocks) = page.blocks() else {
                    continue;
                };
                assert_eq!(
                    page.clone().set(name, "2").blocks(),
                    Some(blocks),
                    "{entry} {name}"
                );
                tried += 1;
            }
        }
    }
    assert!(tried > 40, "{tried}");
}

#[test]
fn every_new_operation_runs_as_it_is_added() {
    for kind in ["lathe", "mill"] {
        for (unit, before) in [("mm", ""), ("inch", "G700\n")] {
            for entry in Page::new(kind).menu() {
                let needs_more = ["PROBE", "LOCATE", "CORRECT", "Tapping"]
                    .iter()
                    .any(|start| entry.starts_with(start));
                if needs_more
                    || !before.is_empty() && ["bore", "CIRCUMFERENTIALSLOT"].contains(&&*entry)
                {
                    continue;
                }
                let mut page = with(kind, &entry);
                if !before.is_empty() {
                    page = Page::new(kind);
                    page.text = page.text.replace("TOOLHOME", &format!("{before}TOOLHOME"));
                    page.add(&entry);
                }
                assert_eq!(
                    page.check(),
                    json!([]),
                    "{entry} on a {kind} in {unit}:\n{}",
                    page.text
                );
            }
        }
    }
}

#[test]
fn no_new_operation_collides_with_a_new_blank() {
    let mut collisions = Vec::new();
    for kind in ["lathe", "mill"] {
        for entry in Page::new(kind).menu() {
            let remarks = with(kind, &entry).simulate()["remarks"].to_string();
            if remarks.contains("E8") {
                collisions.push(format!("{entry} on a {kind}: {remarks}"));
            }
        }
    }
    assert!(collisions.is_empty(), "{collisions:#?}");
}

#[test]
fn a_refusal_stands_at_its_field_in_each_dialect_and_behind_another() {
    let mut page = Page::new("lathe");
    page.add("turn").add("GROOVING");
    for dialect in ["siemens", "fanuc", "axioma"] {
        let mut page = page.translated(dialect);
        let groove = page
            .text
            .lines()
            .position(|line| line.contains("GROOVING") || line.contains("P6042"))
            .unwrap() as u64
            + 1;
        page.at(groove)
            .set("width", "-2")
            .at(groove - 2)
            .set("finished", "41");
        let places: Vec<_> = page
            .check()
            .as_array()
            .unwrap()
            .iter()
            .map(|it| {
                (
                    it["line"].as_u64().unwrap(),
                    text(&it["field"]),
                    text(&it["code"]),
                )
            })
            .collect();
        assert_eq!(
            places,
            [
                (groove - 2, "finished".into(), "E404".into()),
                (groove, "width".into(), "E408".into())
            ],
            "{dialect}"
        );
    }
    page.set("peck", "R1/0").language = "ru";
    assert_eq!(
        (&page.check()[0]["field"], &page.check()[0]["message"]),
        (&json!("peck"), &json!("деление на ноль"))
    );
}

#[test]
fn an_entry_cannot_reach_beyond_its_field() {
    for dialect in ["siemens", "fanuc", "axioma"] {
        let mut page = Page::new("mill").add("CIRCULARPOCKET").translated(dialect);
        let pocket = page
            .text
            .lines()
            .position(|line| line.contains("POCKET") || line.contains("P6027"))
            .unwrap() as u64
            + 1;
        for entry in [
            "", "-", "12x", "1,5,3", "1 2", "R1], [2", "1) M3 (", "R1) + (2", "1\nM3", "2;",
            "#1] X[2", "1e3", "2+", "２",
        ] {
            assert!(
                page.at(pocket).try_set("diameter", entry).is_err(),
                "{entry} in {dialect}: {}",
                page.line_text()
            );
        }
        assert_eq!(
            page.set("diameter", " 20,50 ").value("diameter").unwrap(),
            "20.5"
        );
        let blocks = page.blocks();
        assert!(
            blocks.is_some() && page.set("diameter", "41/2").blocks() == blocks,
            "{dialect}"
        );
        page.add("comment").set("text", ") M3 */ </script>\nM4 (");
        assert_eq!(page.blocks(), blocks, "{dialect}");
    }
}

#[test]
fn a_thread_by_name_follows_its_side_and_the_unit() {
    let mut page = Page::new("lathe");
    page.add("THREADING").set("thread", "M24×1,5");
    let sizes =
        |page: &Page| ["X0", "pitch", "height", "thread"].map(|field| page.value(field).unwrap());
    assert_eq!(sizes(&page), ["24", "1.5", "0.92", "M24×1.5"]);
    assert_eq!(
        sizes(page.set("side", "1")),
        ["22.376", "1.5", "0.812", "M24×1.5"]
    );
    page.text = page.text.replace("THREADING", "G700\nTHREADING");
    let line = page.line + 1;
    assert_eq!(
        sizes(page.at(line).set("side", "0").set("thread", "1/2-20")),
        ["0.5", "0.05", "0.0307", "1/2-20"]
    );
}

#[test]
fn codes_are_explained_as_the_machine_reads_them() {
    let explain = |kind: &str, program: &str| {
        each(
            &Page::of(kind, program)
                .ask(json!({ "is": "explain", "line": 2 }))
                .unwrap(),
            "label",
        )
    };
    assert_eq!(
        explain("lathe", "O1\nG90 X20. M08 (G0)"),
        ["one turning pass", "Coolant on"]
    );
    assert_eq!(
        explain("mill", "O1\nG90G76M123"),
        [
            "absolute coordinates",
            "fine boring",
            "the machine's own code, which is passed on"
        ]
    );
    assert_eq!(explain("lathe", "DIAMON\nG71"), ["lengths in millimetres"]);
    assert_eq!(
        explain("mill", "O1\nG65 P6004 A2 B3")[..2],
        ["One position", "Position, u (X): mm"]
    );
    assert_ne!(
        Page::new("mill").outline(Value::Null)["menu"][0]["title"],
        "Turning"
    );
}
