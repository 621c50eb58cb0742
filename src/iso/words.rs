//! The words of one block. Each must be taken by something, or the block is refused.

use core::ops::BitOr;

use crate::error::{Cause, Checked, Refusal, Subject};
use crate::limits::BLOCK_WORDS;
use crate::syntax::{Address, Word};

/// A set of addresses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Letters(u64);

impl Letters {
    pub const NONE: Self = Self(0);

    #[inline(always)]
    const fn one(letter: u8) -> Self {
        // In halves, as a 32-bit core has no shift of 64 bits.
        let index = letter.wrapping_sub(b'A');
        let bit = (1u32 << (index & 31)) as u64;
        Self(if index & 32 == 0 { bit } else { bit << 32 })
    }

    pub const fn of(letters: &[u8]) -> Self {
        match letters {
            [first, rest @ ..] => Self(Self::one(*first).0 | Self::of(rest).0),
            [] => Self::NONE,
        }
    }

    #[inline(always)]
    fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Letters {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The address of each word that has not been taken, and 0 for the rest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Untaken([u8; BLOCK_WORDS]);

#[derive(Debug)]
pub(crate) struct Words {
    list: heapless::Vec<Word, BLOCK_WORDS>,
    untaken: Untaken,
    present: Letters,
    repeated: Letters,
}

impl Words {
    pub const fn new() -> Self {
        Self {
            list: heapless::Vec::new(),
            untaken: Untaken([0; _]),
            present: Letters::NONE,
            repeated: Letters::NONE,
        }
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.present = Letters::NONE;
        self.repeated = Letters::NONE;
    }

    pub fn add(&mut self, word: Word) -> Checked {
        *self
            .untaken
            .0
            .get_mut(self.list.len())
            .ok_or(word.refuse(Cause::TooComplex))? = word.address.0;
        self.list.push(word).ok();
        let letter = Letters::one(word.address.0);
        self.repeated.0 |= self.present.0 & letter.0;
        self.present = self.present | letter;
        Ok(())
    }

    /// For another pass over the same block.
    pub fn put_back(&mut self) {
        for (letter, word) in self.untaken.0.iter_mut().zip(&self.list) {
            *letter = word.address.0;
        }
    }

    /// Removes the word at this column for good; false if there is none.
    pub fn strike(&mut self, column: u16) -> bool {
        let words = self.list.iter_mut().zip(&mut self.untaken.0);
        let mut struck = false;
        (self.present, self.repeated) = (Letters::NONE, Letters::NONE);
        for (word, open) in words.filter(|(word, _)| word.address.0 != 0) {
            if word.column == column {
                (word.address.0, *open, struck) = (0, 0, true);
            } else {
                let letter = Letters::one(word.address.0);
                self.repeated.0 |= self.present.0 & letter.0;
                self.present = self.present | letter;
            }
        }
        struck
    }

    /// Takes every word that is left with one of these addresses.
    pub(super) fn take_all(&mut self, letters: Letters) {
        let open = self.untaken.0.iter_mut();
        open.filter(|letter| Letters::one(**letter).meets(letters))
            .for_each(|letter| *letter = 0);
    }

    /// Takes each word whose address stands again after it, unless that is among the `repeatable`.
    pub(super) fn keep_last(&mut self, repeatable: Letters) {
        let mut later = Letters::NONE;
        for open in self.untaken.0.iter_mut().take(self.list.len()).rev() {
            let letter = Letters::one(*open);
            if later.meets(letter) && !repeatable.meets(letter) {
                *open = 0;
            }
            later = later | letter;
        }
    }

    pub(super) fn untaken(&self) -> Untaken {
        self.untaken
    }

    pub(super) fn set_untaken(&mut self, untaken: Untaken) {
        self.untaken = untaken;
    }

    /// Whether it is there, taken or not.
    #[inline(always)]
    pub fn has(&self, letter: u8) -> bool {
        self.has_any(Letters::one(letter))
    }

    #[inline(always)]
    pub(super) fn has_any(&self, letters: Letters) -> bool {
        self.present.meets(letters)
    }

    /// Whether it has no other `letters`, and none twice but the `repeatable`.
    #[inline(always)]
    pub(super) fn has_only(&self, letters: Letters, repeatable: Letters) -> bool {
        self.present.0 & !letters.0 == 0 && self.repeated.0 & !repeatable.0 == 0
    }

    /// Whether this holds for each word, taken or not.
    #[inline(always)]
    pub(super) fn all(&self, holds: impl Fn(&Word) -> bool) -> bool {
        for word in &self.list {
            if !holds(word) {
                return false;
            }
        }
        true
    }

    /// The next word from `index` on whose address is `wanted`; moves the index past it.
    #[inline(always)]
    pub(super) fn take_on(
        &mut self,
        index: &mut usize,
        wanted: impl Fn(u8) -> bool,
    ) -> Option<Word> {
        loop {
            let (word, open) = (self.list.get(*index)?, self.untaken.0.get_mut(*index)?);
            *index = index.wrapping_add(1);
            if wanted(*open) {
                *open = 0;
                return Some(*word);
            }
        }
    }

    /// Whether any of these is there and not yet taken.
    pub(super) fn offers(&self, letters: Letters) -> bool {
        self.has_any(letters)
            && self
                .open_letters()
                .any(|letter| letter != 0 && Letters::one(letter).meets(letters))
    }

    /// The first word with this address, taken or not.
    pub fn peek(&self, letter: u8) -> Option<&Word> {
        self.list.iter().find(|word| word.address.0 == letter)
    }

    /// A refusal of a word, whether it is there or missing.
    pub fn about(&self, letter: u8, cause: Cause) -> Refusal {
        self.peek(letter)
            .map_or(cause.about(Subject::Letter(letter)), |word| {
                word.refuse(cause)
            })
    }

    /// Refuses the second of two words with one address, unless it is among the `repeatable`.
    pub(super) fn refuse_repeats(&self, repeatable: Letters) -> Checked {
        if self.repeated.0 & !repeatable.0 == 0 {
            return Ok(());
        }
        let mut seen = Letters::NONE;
        for word in self.list.iter().filter(|word| word.address.0 != 0) {
            let letter = Letters::one(word.address.0);
            word.require(
                !seen.meets(letter) || repeatable.meets(letter),
                Cause::RepeatedAddress,
            )?;
            seen = seen | letter;
        }
        Ok(())
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn take(&mut self, letter: u8) -> Option<Word> {
        self.take_where(letter, &|_| true)
    }

    #[inline(always)]
    pub(super) fn take_where(
        &mut self,
        letter: u8,
        wanted: &dyn Fn(&Word) -> bool,
    ) -> Option<Word> {
        if self.has(letter) {
            self.take_first(letter, wanted)
        } else {
            None
        }
    }

    /// The M-word of a number that is `wanted`.
    #[inline(always)]
    pub fn take_m(&mut self, wanted: impl Fn(u32) -> bool) -> Option<Word> {
        self.take_where(b'M', &|word| word.whole().is_some_and(&wanted))
    }

    pub(super) fn take_long(&mut self, address: Address) -> Option<Word> {
        self.take(address.0)
    }

    pub(super) fn take_once(&mut self, letter: u8) -> Checked<Option<Word>> {
        let word = self.take(letter);
        self.take(letter)
            .map_or(Ok(word), |again| Err(again.refuse(Cause::RepeatedAddress)))
    }

    pub(super) fn require(&mut self, letter: u8) -> Checked<Word> {
        self.take_once(letter)?
            .ok_or(Cause::MissingWord.about(Subject::Letter(letter)))
    }

    /// The first word that is left, in the order of the text.
    pub(super) fn take_next(&mut self) -> Option<Word> {
        let letter = self.open_letters().find(|letter| *letter != 0)?;
        self.take_first(letter, &|_| true)
    }

    pub fn finish(&mut self) -> Checked {
        self.take_next()
            .map_or(Ok(()), |word| Err(word.refuse(Cause::UnusedWord)))
    }

    fn open_letters(&self) -> impl Iterator<Item = u8> {
        self.untaken
            .0
            .get(..self.list.len())
            .unwrap_or_default()
            .iter()
            .copied()
    }

    #[inline(never)]
    fn take_first(&mut self, letter: u8, wanted: &dyn Fn(&Word) -> bool) -> Option<Word> {
        for (index, word) in self.list.iter().enumerate() {
            if let Some(open) = self.untaken.0.get_mut(index)
                && *open == letter
                && wanted(word)
            {
                *open = 0;
                return Some(*word);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Style;

    fn words(letters: &[u8]) -> Words {
        let mut words = Words::new();
        for (column, letter) in (0..).zip(letters) {
            words
                .add(Word {
                    address: Address(*letter),
                    style: Style::Bare,
                    value: 1.0,
                    column,
                })
                .unwrap();
        }
        words
    }

    #[test]
    fn the_first_word_that_nothing_takes_is_refused() {
        let mut words = words(b"GXQE");
        assert!(
            words.take(b'G').is_some() && words.take(b'X').is_some() && words.take(b'X').is_none()
        );
        assert_eq!(
            words.finish(),
            Err(Cause::UnusedWord.about(Subject::Text(2)))
        );
        words.put_back();
        assert!(words.take(b'X').is_some());
    }

    #[test]
    fn only_some_addresses_may_repeat() {
        assert_eq!(words(b"GGX").refuse_repeats(Letters::of(b"G")), Ok(()));
        assert_eq!(
            words(b"XGGX").refuse_repeats(Letters::of(b"G")),
            Err(Cause::RepeatedAddress.about(Subject::Text(3)))
        );
    }
}
