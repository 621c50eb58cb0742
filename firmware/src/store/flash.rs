//! Numbered items in flash, through `sequential-storage`.

use embedded_storage::nor_flash::{ErrorType, NorFlash};
use embedded_storage_async::nor_flash as asynchronous;
use sequential_storage::Error;
use sequential_storage::cache::key_pointers::ArrayKeyPointers;
use sequential_storage::cache::{Cache, Uncached};
use sequential_storage::map::{MapConfig, MapStorage};
use turnmill::block_on;

use crate::problem::Problem;

pub const LARGEST_ITEM: usize = 640;

/// The crate is written for flash that waits; a chip's own never does.
struct Blocking<F>(F);

impl<F: NorFlash> ErrorType for Blocking<F> {
    type Error = F::Error;
}

impl<F: NorFlash> asynchronous::ReadNorFlash for Blocking<F> {
    const READ_SIZE: usize = F::READ_SIZE;

    fn read(
        &mut self,
        offset: u32,
        bytes: &mut [u8],
    ) -> impl Future<Output = Result<(), F::Error>> {
        core::future::ready(self.0.read(offset, bytes))
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl<F: NorFlash> asynchronous::NorFlash for Blocking<F> {
    const WRITE_SIZE: usize = F::WRITE_SIZE;
    const ERASE_SIZE: usize = F::ERASE_SIZE;

    fn erase(&mut self, from: u32, to: u32) -> impl Future<Output = Result<(), F::Error>> {
        core::future::ready(self.0.erase(from, to))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> impl Future<Output = Result<(), F::Error>> {
        core::future::ready(self.0.write(offset, bytes))
    }
}

/// Remembers where items lie, so that a running program finds its next piece without a search.
type Places = Cache<Uncached, Uncached, ArrayKeyPointers<u16, 64>, u16>;

pub struct Items<F: NorFlash> {
    /// None if the flash is too small.
    map: Option<MapStorage<u16, Blocking<F>, Places>>,
    buffer: [u8; LARGEST_ITEM + 32],
}

fn problem<E>(error: Error<E>) -> Problem {
    if let Error::FullStorage = error {
        Problem::StoreFull
    } else {
        Problem::Flash
    }
}

impl<F: NorFlash> Items<F> {
    pub fn new(flash: F) -> Self {
        let config = MapConfig::try_new(0..flash.capacity() as u32).ok();
        let map = config.map(|config| {
            MapStorage::new(
                Blocking(flash),
                config,
                Cache::new(Uncached, Uncached, ArrayKeyPointers::new()),
            )
        });
        Self {
            map,
            buffer: [0; _],
        }
    }

    /// The bytes that items can take: one page always stays free.
    pub fn room(&self) -> usize {
        self.map.as_ref().map_or(0, |map| {
            map.flash_range().len().saturating_sub(F::ERASE_SIZE)
        })
    }

    /// Empty if there is no such item.
    pub fn read(&mut self, item: u16) -> Result<&[u8], Problem> {
        let map = self.map.as_mut().ok_or(Problem::Flash)?;
        block_on(map.fetch_item::<&[u8]>(&mut self.buffer, &item))
            .map(Option::unwrap_or_default)
            .map_err(problem)
    }

    pub fn write(&mut self, item: u16, bytes: &[u8]) -> Result<(), Problem> {
        let map = self.map.as_mut().ok_or(Problem::Flash)?;
        block_on(map.store_item(&mut self.buffer, &item, &bytes)).map_err(problem)
    }

    pub fn erase(&mut self) -> Result<(), Problem> {
        let (mut flash, _) = self.map.take().ok_or(Problem::Flash)?.destroy();
        let erased = flash
            .0
            .erase(0, flash.0.capacity() as u32)
            .map_err(|_| Problem::Flash);
        *self = Self::new(flash.0);
        erased
    }
}
