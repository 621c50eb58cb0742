//! The `$` commands that only tell.

use core::fmt::Write;

use turnmill::post::Text;
use turnmill::{Datum, Key, OwnCode, Point, SETTINGS};

use super::Console;
use crate::link::{Motors, put_coordinate};
use crate::store::{CONTROLLER, program_of};

const HELP: &str = "[HLP:$$ $# $G $I $N $x=val $J=line $X $H $C $:line $B=skips $D=dialect $V $Vkey=val $Gn=prog $Mn=prog $F $F+name len crc $F:hex $F-name $F^name $F=name $RST=* ~ ! ? ctrl-x]";
const VERSION: &str = concat!(
    "[VER:1.1h.20190830:turnmill ",
    env!("CARGO_PKG_VERSION"),
    "]\r\n[OPT:V,16,128]"
);
const DRIVE: &str = "\r\n[BOARD:turnmill drive]";

impl<M: Motors> Console<'_, '_, M> {
    fn say(&self, write: &mut dyn FnMut(&mut Text)) {
        let mut text = Text::default();
        write(&mut text);
        self.link.borrow_mut().sender.line(text.as_bytes());
    }

    pub(super) fn report_on(&self, letter: u8) {
        match letter {
            b'I' => {
                self.say(&mut |text| _ = text.put(VERSION).put(if M::ARE_OWN { DRIVE } else { "" }))
            }
            b'N' => self.say(&mut |text| _ = text.put("$N0=\r\n$N1=")),
            b'G' => self.say(&mut |text| {
                self.runtime.describe_modes(text.put("[GC:"));
                text.put("]");
            }),
            b'#' => self.report_offsets(),
            b'V' => {
                for key in Key::all() {
                    if let Some(value) = self
                        .runtime
                        .memory
                        .get(key)
                        .filter(|value| *value != 0.0 || matches!(key, Key::Variable(_)))
                    {
                        self.say(&mut |text| {
                            _ = write!(text, "$V{key}=").map(|()| _ = text.number(value, 6))
                        });
                        self.link.borrow_mut().motors.feed_watchdog();
                    }
                }
                self.after_flash();
            }
            _ => self.say(&mut |text| _ = text.put(HELP)),
        }
    }

    fn report_offsets(&self) {
        let point = |name: &str, number: Option<u8>, point: &Point, end: &str| {
            self.say(&mut |text| {
                text.put(name);
                number.map(|number| text.whole(number.into()));
                self.link.borrow().put_point(text.put(":"), point);
                text.put(end);
            });
        };
        (0..6u8).for_each(|offset| {
            point(
                "[G",
                Some(offset.saturating_add(54)),
                &self.runtime.memory.work_offset(offset),
                "]",
            )
        });
        let reference = self.runtime.machine().reference;
        let home = |datum: Datum| reference.plus(&self.runtime.memory.datum(datum), 1.0);
        [
            (28, home(Datum::Home)),
            (30, home(Datum::Home2)),
            (92, Point::default()),
        ]
        .iter()
        .for_each(|(code, at)| point("[G", Some(*code), at, "]"));
        let length = self.link.borrow().tool_length;
        self.say(&mut |text| _ = put_coordinate(text.put("[TLO:"), length).put("]"));
        self.link.borrow_mut().report_probe();
    }

    pub(super) fn say_setting(&self, number: u16, value: f64) {
        self.say(&mut |text| _ = text.put("$").whole(number.into()).put("=").number(value, 6));
    }

    pub(super) fn report_settings(&self) {
        #[cfg(feature = "drive")]
        if M::ARE_OWN {
            self.report_drive_settings();
        }
        let machine = self.runtime.machine();
        let settings = SETTINGS
            .iter()
            .map(|setting| (setting.number, setting.get(machine)));
        for (number, value) in settings.chain([(
            CONTROLLER,
            f64::from(self.store.borrow().controller() as u8),
        )]) {
            self.say_setting(number, value);
        }
        let g_codes = machine.own_codes.iter().map(|own| ("[MSG:$G", 10.0, own));
        let m_codes = machine.own_m_codes.iter().map(|own| ("[MSG:$M", 1.0, own));
        for (head, scale, &(code, meaning)) in g_codes.chain(m_codes) {
            let is_subprogram = matches!(meaning, OwnCode::Subprogram(_));
            self.say(&mut |text| {
                _ = text
                    .put(head)
                    .number(f64::from(code) / scale, 1)
                    .put(if is_subprogram { "=M98P" } else { "=" })
                    .whole(program_of(meaning))
                    .put("]")
            });
        }
    }
}
