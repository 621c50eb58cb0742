#![no_main]

use turnmill::{Memory, Origin};
use turnmill_sim::catalogue::Item;
use turnmill_sim::files::decode;
use turnmill_sim::machine_file::MachineFile;
use turnmill_sim::part_file::{Part, Regrip};
use turnmill_sim::sim::stock::Stock;
use turnmill_sim::state_file::State;

// Every reader of a file or an option gets the same bytes, and what it writes must read again.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = (Origin::of(bytes, None), Origin::is_plain_sinumerik(bytes));
    let text = decode(bytes);
    _ = (MachineFile::parse(&text), text.parse::<Regrip>());
    _ = text.parse::<Stock>().map(|stock| stock.bounds());
    _ = text
        .parse::<Item>()
        .map(|item| (item.summary(), item.explanation()));
    if let Ok(state) = State::parse(&text) {
        _ = state.lay_over(&mut Memory::new());
        State::parse(&state.to_json().unwrap()).unwrap();
    }
    if let Ok(part) = Part::parse(&text) {
        _ = part.stock();
        Part::parse(&part.to_json().unwrap()).unwrap();
    }
});
