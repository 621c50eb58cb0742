//! `version-1.session` is a talk with the firmware of commit f192ad7: `>` marks a sender's line, `<`
//! a block for the controller, and the rest are replies. Today's may say more, but nothing less.
//! Left out are the free room, the controller's own settings, and the default way into a pocket.

use crate::mock::*;

#[test]
fn the_first_releases_commands_get_the_same_answers() {
    let mut bench = Bench::new();
    for exchange in include_str!("version-1.session")[2..].split("\n> ") {
        let (line, recorded) = exchange.split_once('\n').unwrap();
        let sent_before = bench.controller.lines.len();
        let reply = bench.ask(line);
        bench.wait(400);
        let sent = bench.controller.lines[sent_before..].iter();
        let today: Vec<_> = reply
            .lines()
            .map(String::from)
            .chain(sent.map(|block| format!("< {block}")))
            .collect();
        let mut rest = today.iter();
        for wanted in recorded.lines() {
            // A message may go on to name a setting.
            let start = wanted.strip_suffix(']').map(|text| format!("{text}; see"));
            let says_it = |got: &String| {
                got == wanted || start.as_ref().is_some_and(|start| got.starts_with(start))
            };
            assert!(rest.any(says_it), "{line}: no {wanted} in {today:?}");
        }
        let is_move = |line: &&str| line.starts_with("< G0") || line.starts_with("< G1 ");
        assert!(
            today
                .iter()
                .map(String::as_str)
                .filter(is_move)
                .eq(recorded.lines().filter(is_move)),
            "{line}: {today:?}"
        );
    }
}
