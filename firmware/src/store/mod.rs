//! What survives a power cut: settings, variables, offsets and programs, as numbered items.
//!
//! Each item is replaced whole or not at all. `docs/formats.md` gives their layout.

#[cfg(feature = "drive")]
mod drive;
mod items;
mod log;
mod programs;
mod settings;

use embedded_storage::nor_flash::NorFlash;
use items::Items;
pub use programs::Name;
use programs::{Directory, Upload};
pub use settings::{CONTROLLER, own_code, program_of};
use turnmill::{Key, Memory, Runtime};

use crate::controller_kind::ControllerKind;
use crate::problem::Problem;

const VERSION: u8 = 1;
const VERSION_ITEM: u16 = 0;
const SETTINGS_ITEM: u16 = 1;
const DIRECTORY_ITEM: u16 = 2;
const MORE_SETTINGS_ITEM: u16 = 3;
#[cfg(feature = "drive")]
const DRIVE_ITEM: u16 = 4;
const FIRST_PAGE_ITEM: u16 = 0x100;
/// Values in a page of memory.
const PAGE: usize = 16;
const PAGES: usize = Key::COUNT.div_ceil(PAGE);

pub struct Store<'a, F: NorFlash> {
    items: Items<F>,
    shadow: &'a mut Memory,
    /// One bit for each page of the shadow that flash lacks.
    dirty: [u8; PAGES.div_ceil(8)],
    controller: ControllerKind,
    #[cfg(feature = "drive")]
    drive: turnmill_drive::Settings,
    directory: Directory,
    upload: Option<Upload>,
    /// The items of pieces that no program owns, and that are being emptied.
    leftovers: core::ops::Range<u16>,
    /// Nothing is written until the store has been read and found to be ours.
    writable: Result<(), Problem>,
}

fn keys_of(page: usize) -> impl Iterator<Item = Key> {
    let first = page.saturating_mul(PAGE);
    (first..first.saturating_add(PAGE)).filter_map(Key::nth)
}

fn page_item(page: usize) -> u16 {
    FIRST_PAGE_ITEM.saturating_add(page as u16)
}

impl<'a, F: NorFlash> Store<'a, F> {
    pub fn new(flash: F, shadow: &'a mut Memory) -> Self {
        Self {
            items: Items::new(flash),
            shadow,
            dirty: [0; _],
            controller: ControllerKind::Grbl,
            #[cfg(feature = "drive")]
            drive: Default::default(),
            directory: Directory::new(),
            upload: None,
            leftovers: 0..0,
            writable: Err(Problem::Flash),
        }
    }

    pub fn load(&mut self, runtime: &mut Runtime) -> Result<(), Problem> {
        self.writable = self.read_all(runtime);
        runtime.memory.clone_from(self.shadow);
        self.writable
    }

    fn read_all(&mut self, runtime: &mut Runtime) -> Result<(), Problem> {
        #[cfg(feature = "drive")]
        {
            self.drive = Default::default();
        }
        match self.items.read(VERSION_ITEM)?.first().copied() {
            Some(VERSION) => {}
            None if self.items.is_new()? => return self.items.write(VERSION_ITEM, &[VERSION]),
            None => return Err(Problem::ForeignStore),
            _ => return Err(Problem::NewerStore),
        }
        if let Some((mut machine, controller)) = settings::decode(self.items.read(SETTINGS_ITEM)?) {
            settings::decode_more(self.items.read(MORE_SETTINGS_ITEM)?, &mut machine);
            runtime.set_machine(machine);
            self.controller = controller;
        }
        #[cfg(feature = "drive")]
        self.read_drive()?;
        self.directory = programs::decode(self.items.read(DIRECTORY_ITEM)?);
        for page in (0..PAGES).filter(|page| keys_of(*page).any(Memory::holds)) {
            for (key, bytes) in keys_of(page).zip(self.items.read(page_item(page))?.as_chunks().0) {
                if Memory::holds(key) {
                    let value = Some(f64::from_le_bytes(*bytes)).filter(|value| !value.is_nan());
                    self.shadow.set(key, value).map_err(|_| Problem::Flash)?;
                }
            }
        }
        Ok(())
    }

    /// Erases everything, which is the way out of a store that cannot be read.
    pub fn wipe(&mut self, runtime: &mut Runtime) -> Result<(), Problem> {
        self.items.erase()?;
        Key::all().for_each(|key| _ = self.shadow.set(key, None));
        self.dirty = [0; _];
        self.controller = ControllerKind::Grbl;
        self.directory = Directory::new();
        self.upload = None;
        runtime.set_machine(turnmill::Machine::lathe());
        self.load(runtime)
    }

    fn write(&mut self, item: u16, bytes: &[u8]) -> Result<(), Problem> {
        self.writable?;
        self.items.write(item, bytes)
    }

    pub fn controller(&self) -> ControllerKind {
        self.controller
    }

    pub fn memory(&self) -> &Memory {
        self.shadow
    }

    /// Notes a value that a real run has written.
    pub fn note(&mut self, key: Key, value: Option<f64>) {
        let old = self.shadow.get(key);
        if let Some(index) = key
            .index()
            .filter(|_| self.shadow.set(key, value).is_ok() && self.shadow.get(key) != old)
        {
            self.mark(index / PAGE, true);
        }
    }

    fn mark(&mut self, page: usize, dirty: bool) {
        if let Some(bits) = self.dirty.get_mut(page / 8) {
            *bits = *bits & !(1 << (page % 8)) | u8::from(dirty) << (page % 8);
        }
    }

    fn first_dirty(&self) -> Option<usize> {
        let (index, bits) = self
            .dirty
            .iter()
            .enumerate()
            .find(|(_, bits)| **bits != 0)?;
        Some(index << 3 | bits.trailing_zeros() as usize)
    }

    pub fn save_memory(&mut self) -> Result<(), Problem> {
        while let Some(page) = self.first_dirty() {
            let mut bytes = [f64::NAN.to_le_bytes(); PAGE];
            // What a build with more room has stored is kept for it.
            if !keys_of(page).all(Memory::holds) {
                for (cell, old) in bytes
                    .iter_mut()
                    .zip(self.items.read(page_item(page))?.as_chunks().0)
                {
                    *cell = *old;
                }
            }
            for (key, cell) in keys_of(page)
                .zip(&mut bytes)
                .filter(|(key, _)| Memory::holds(*key))
            {
                *cell = self.shadow.get(key).unwrap_or(f64::NAN).to_le_bytes();
            }
            self.write(page_item(page), bytes.as_flattened())?;
            self.mark(page, false);
        }
        Ok(())
    }

    pub fn has_unsaved_values(&self) -> bool {
        self.dirty != [0; _]
    }
}
