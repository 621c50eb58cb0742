use std::f64::consts::PI;

use serde_json::json;

use crate::support::*;

#[test]
fn safety_planes_follow_the_blank_until_they_are_set() {
    let mut page = Page::new("lathe");
    page.set_up("blank", "diameter", "70").unwrap();
    assert_eq!(page.at(2).value("Xe").unwrap(), "80");
    page.set("Xe", "95")
        .set_up("blank", "diameter", "30")
        .unwrap()
        .set_up("blank", "shape", "1")
        .unwrap();
    assert_eq!(page.at(2).value("Xe").unwrap(), "95");
    assert_eq!(page.at(1).line_text(), "WORKPIECE(\"tube:30,15,80,1\")");
    assert!(page.set_up("blank", "bore", "31").is_err());
    page.set_up("blank", "shape", "3").unwrap();
    assert!(page.set_up("blank", "file", "a\") M3 (").is_err());
}

#[test]
fn a_program_without_a_blank_gets_one() {
    let mut page = Page::of("lathe", "%\nO7 (A)\nG0 X1.\nM30\n%");
    assert_eq!(
        page.set_up("blank", "shape", "0").unwrap().text,
        "%\nO7 (A)\n(WORKPIECE bar:40,80,1)\nG0 X1.\nM30\n%"
    );
}

#[test]
fn the_machine_file_keeps_its_comments_and_serves_new_operations() {
    let mut page = Page::new("lathe");
    page.machine = example("lathe.toml");
    page.set_up("chuck", "chuck.grip", "14,5")
        .unwrap()
        .set_up("tools", "2.code", "16erag60")
        .unwrap();
    assert_eq!(
        page.machine,
        example("lathe.toml").replace("grip = 12", "grip = 14.5") + "2 = { code = \"16ERAG60\" }\n"
    );
    assert!(
        page.set_up("tools", "2.code", "hammer").is_err()
            && page.set_up("chuck", "turret.stations", "1").is_err()
    );
    page.add("THREADING").add("PARTOFF");
    assert!(
        page.text.contains("TOOLSET(1, 2, 2, 0,") && page.text.contains("TOOLSET(1, 7, 7, 3,"),
        "{}",
        page.text
    );
    assert!(
        !page
            .set_up("chuck", "jaws.height", "")
            .unwrap()
            .machine
            .contains("jaws =")
    );
}

#[test]
fn zeros_and_m_codes_reach_the_blocks() {
    let mut page = Page::new("mill");
    let line = page.add("MCODES").set("coolant_on", "51").line;
    page.edit(json!({ "is": "keep_m_codes", "line": line }))
        .unwrap()
        .edit(json!({ "is": "delete", "line": line }))
        .unwrap();
    page.set_up("zeros", "G54.z", "-100")
        .unwrap()
        .add("DEEPHOLEDRILLING")
        .set("depth", "-5");
    let blocks = page.blocks().unwrap();
    assert!(
        blocks.contains("M51") && blocks.contains("Z-105 "),
        "{blocks}"
    );
}

#[test]
fn the_second_set_up_goes_on_with_the_part() {
    let mut first = Page::new("lathe");
    first
        .add("face")
        .add("turn")
        .set("finished", "30")
        .set("Z1", "-30");
    first.keep("part.mpf", &first.text.clone());
    let mut second = Page {
        text: text(&first.ask(json!({ "is": "second_set_up" })).unwrap()),
        ..first
    };
    second.add("turn");
    assert_eq!(second.value("X0").unwrap(), "40");
    second.set("finished", "30").set("Z1", "-10");
    let volume = PI * (15f64.powi(2) * 40.0 + 20f64.powi(2) * 39.0);
    assert!(
        (second.simulate()["run"]["report"]["volume"]
            .as_f64()
            .unwrap()
            / volume
            - 1.0)
            .abs()
            < 1e-3
    );
}
