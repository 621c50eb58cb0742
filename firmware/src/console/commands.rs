//! The `$` commands that change something.

use core::future::poll_fn;

use turnmill::{Dialect, Key, Machine, OwnCode, Setting, parse_number};

use super::{Console, Failure};
use crate::controller_kind::ControllerKind;
use crate::link::{Motors, SOFT_RESET};
use crate::problem::Problem;
use crate::store::{CONTROLLER, own_code};

/// Settings below this number are the controller's, or the drive's.
const FIRST_SETTING: u16 = 800;

fn number(text: &str) -> Result<f64, Problem> {
    parse_number(text.trim_ascii().as_bytes()).ok_or(Problem::BadCommand)
}

impl<M: Motors> Console<'_, '_, M> {
    /// `line` starts with `$`.
    pub(super) async fn command(&mut self, line: &[u8]) -> Result<(), Failure> {
        let text = core::str::from_utf8(line)
            .ok()
            .and_then(|text| text.get(1..))
            .ok_or(Problem::BadCommand)?;
        let (letter, rest) = text.split_at_checked(1).map_or((0, ""), |(first, rest)| {
            (first.bytes().next().unwrap_or(0).to_ascii_uppercase(), rest)
        });
        match (letter, rest.trim_ascii_start()) {
            (b'F', rest) => return self.file_command(rest).await,
            (b'$', "") => {
                if !self.link.borrow().motors.is_silent() {
                    self.pass_on(line).await.ok();
                }
                self.report_settings();
            }
            (0 | b'I' | b'G' | b'#' | b'N' | b'V', "") => self.report_on(letter),
            (b'C', "") => return Ok(self.switch_checking().await?),
            (b'H' | b'J', _) | (b'V' | b'G' | b'M' | b'R' | b'0'..=b'9', _)
                if self.link.borrow().checking =>
            {
                return Err(Problem::Busy.into());
            }
            (b'X', "") | (b'H', _) => {
                if self.link.borrow().motors.is_emergency() {
                    return Err(Problem::EmergencyStop.into());
                }
                self.pass_on(line).await?;
                self.link.borrow_mut().locked = false;
            }
            (b'J', _) if self.link.borrow().locked => return Err(Problem::Locked.into()),
            (b'J', _) => self.pass_on(line).await?,
            (b'B', switches) if switches.starts_with('=') => {
                let bit = |digit: u8| matches!(digit, b'1'..=b'9').then(|| 1 << (digit & 0xf));
                let mask = switches
                    .bytes()
                    .skip(1)
                    .try_fold(0, |mask: u16, digit| Some(mask | bit(digit)?));
                self.link.borrow_mut().block_skip = mask.ok_or(Problem::BadCommand)?;
            }
            (b'D', name) => {
                let name = name.strip_prefix('=').ok_or(Problem::BadCommand)?;
                let dialect = Dialect::ALL
                    .into_iter()
                    .find(|dialect| dialect.name().eq_ignore_ascii_case(name));
                self.dialect = if name.is_empty() {
                    None
                } else {
                    Some(dialect.ok_or(Problem::BadCommand)?)
                };
            }
            _ => {
                let (name, value) = text.split_once('=').ok_or(Problem::BadCommand)?;
                if !M::ARE_OWN
                    && name
                        .parse()
                        .is_ok_and(|setting: u16| setting < FIRST_SETTING)
                {
                    self.pass_on(line).await?;
                    self.link.borrow_mut().position_stale = true;
                    return Ok(());
                }
                self.require_rest().await?;
                self.assign(letter, name, value)?;
                self.after_flash();
            }
        }
        Ok(())
    }

    /// As in grbl, checking ends with a reset, which forgets what the lines have changed.
    async fn switch_checking(&mut self) -> Result<(), Problem> {
        if self.link.borrow().checking {
            {
                let mut link = self.link.borrow_mut();
                link.sender.message(&"Disabled");
                link.sender.reply(Ok(()));
                link.act(SOFT_RESET);
            }
            self.pause().await;
            return Ok(());
        }
        self.require_rest().await?;
        self.prepare().await?;
        let mut link = self.link.borrow_mut();
        link.checking = true;
        link.sender.message(&"Enabled");
        Ok(())
    }

    /// For what writes flash or changes the machine.
    pub(super) async fn require_rest(&mut self) -> Result<(), Problem> {
        self.wait(|link| link.motors.can_wait().is_some()).await;
        let can_wait = self.link.borrow().motors.can_wait() == Some(true);
        can_wait.then_some(()).ok_or(Problem::Busy)
    }

    pub(super) fn after_flash(&self) {
        self.link.borrow_mut().motors.excuse();
    }

    /// Hands a command to the motors, and their answer back.
    fn pass_on(&self, line: &[u8]) -> impl Future<Output = Result<(), Problem>> {
        let moves = matches!(line.get(1), Some(b'H' | b'h' | b'J' | b'j'));
        self.link.borrow_mut().position_stale |= moves;
        poll_fn(|_| self.link.borrow_mut().motors.command(line, self.runtime))
    }

    fn assign(&mut self, letter: u8, name: &str, value: &str) -> Result<(), Problem> {
        let subject = name.get(1..).unwrap_or_default().trim_ascii();
        let mut machine = self.runtime.machine().clone();
        let of_drive = name
            .parse()
            .ok()
            .filter(|setting: &u16| M::ARE_OWN && *setting < FIRST_SETTING);
        #[cfg(feature = "drive")]
        if let Some(setting) = of_drive {
            self.set_drive_setting(setting, number(value)?, &mut machine)?;
        }
        let mut store = self.store.borrow_mut();
        let mut controller = store.controller();
        match letter {
            _ if of_drive.is_some() => {}
            b'V' => {
                let key = Key::parse(subject).ok_or(Problem::BadCommand)?;
                let value = if value.is_empty() {
                    None
                } else {
                    Some(number(value)?)
                };
                self.runtime
                    .memory
                    .set(key, value)
                    .map_err(Problem::BadValue)?;
                store.note(key, value);
                return store.save_memory();
            }
            b'R' if name.eq_ignore_ascii_case("RST") && value == "*" => store.wipe(self.runtime)?,
            b'G' => {
                let code = Some(number(subject)? * 10.0 + 0.5)
                    .filter(|tenths| (0.0..55_000.0).contains(tenths))
                    .ok_or(Problem::BadCommand)? as u16;
                machine.own_codes.retain(|own| own.0 != code);
                if !value.is_empty() {
                    machine
                        .own_codes
                        .push((
                            code,
                            own_code(value.parse().map_err(|_| Problem::BadCommand)?),
                        ))
                        .map_err(|_| Problem::StoreFull)?;
                }
            }
            b'M' => {
                let code = subject
                    .parse()
                    .ok()
                    .filter(|code: &u16| *code <= 9999)
                    .ok_or(Problem::BadCommand)?;
                machine.own_m_codes.retain(|own| own.0 != code);
                let program = |digits: &str| digits.parse().map_err(|_| Problem::BadCommand);
                let meaning = match value.split_at_checked(4) {
                    _ if value.is_empty() => None,
                    Some((head, digits)) if head.eq_ignore_ascii_case("M98P") => {
                        Some(OwnCode::Subprogram(program(digits)?))
                    }
                    _ => Some(OwnCode::Macro(program(value)?)),
                };
                if let Some(meaning) = meaning {
                    machine
                        .own_m_codes
                        .push((code, meaning))
                        .map_err(|_| Problem::StoreFull)?;
                }
            }
            _ if name.parse() == Ok(CONTROLLER) => {
                controller = value
                    .parse()
                    .ok()
                    .and_then(|kind: usize| ControllerKind::ALL.get(kind))
                    .copied()
                    .ok_or(Problem::BadCommand)?;
            }
            _ => {
                let setting = name
                    .parse()
                    .ok()
                    .and_then(Setting::numbered)
                    .ok_or(Problem::BadCommand)?;
                setting
                    .set(&mut machine, number(value)?)
                    .map_err(Problem::BadValue)?;
                // As in a machine file, the kind brings the built-in machine's other settings.
                if machine.kind != self.runtime.machine().kind {
                    machine = if machine.is_lathe() {
                        Machine::lathe()
                    } else {
                        Machine::mill()
                    };
                }
            }
        }
        if letter != b'R' {
            store.save_settings(&machine, controller)?;
            self.runtime.set_machine(machine);
        }
        self.link
            .borrow_mut()
            .motors
            .adopt(self.runtime.machine(), &store);
        drop(store);
        self.link.borrow_mut().position_stale = true;
        self.start_afresh();
        Ok(())
    }
}
