//! A run: its start, its blocks, its questions and its end.

use core::ffi::c_char;

use turnmill::post::Text;

use super::with;
use crate::block::{Block, Point};
use crate::boundary::{Out, Status, checked, given, name};
use crate::host::{Callbacks, Host};
use crate::memory::Turnmill;
use crate::news::{Caller, Fault, Question, Reply};
use crate::options::Options;

/// Room for the G-code of any block, with its NUL.
pub const TURNMILL_TEXT_BYTES: usize = 385;

/// Starts a run. `host` and `options` are copied; the host's context must last until the run is
/// over or stopped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_start(
    instance: *mut Turnmill,
    host: *const Host,
    options: *const Options,
) -> Status {
    // SAFETY: the caller vouches for the pointers and the callbacks.
    unsafe {
        with(instance, |this| {
            this.start(
                this.session
                    .begin(Callbacks::new(given(host)?)?, &given(options)?)?,
            );
            Ok(Status::Ok)
        })
    }
}

/// Does a bounded piece of the run's work, and says what is next: `WORKING`, `BLOCKS`, `QUESTION`,
/// `ENDED`, `MORE` or `FAULT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_poll(instance: *mut Turnmill) -> Status {
    // SAFETY: the caller vouches for the pointer.
    unsafe {
        with(instance, |this| {
            this.advance();
            this.session.status()
        })
    }
}

/// Takes the oldest block, or returns `EMPTY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_take(instance: *mut Turnmill, block: *mut Block) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        with(instance, |this| {
            let out = Out::new(block)?;
            let block = this.session.take(None)?;
            block.map_or(Ok(Status::Empty), |block| out.give(Block::of(&block)))
        })
    }
}

/// In place of `turnmill_take`, for a run with a post: also gives the block's G-code, which may be
/// no line or several, each ended by LF. `size` must be at least `TURNMILL_TEXT_BYTES`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_take_text(
    instance: *mut Turnmill,
    block: *mut Block,
    text: *mut c_char,
    size: usize,
) -> Status {
    // SAFETY: the caller vouches for the pointers, and the text fits the size that it gives.
    unsafe {
        with(instance, |this| {
            let (out, text) = (Out::new(block)?, checked(text.cast::<u8>())?);
            if size < TURNMILL_TEXT_BYTES {
                return Err(Status::TooSmall);
            }
            let mut lines = Text::default();
            let block = this.session.take(Some(&mut lines))?;
            let bytes = lines.as_bytes();
            let count = bytes.len().min(size - 1);
            text.as_ptr()
                .copy_from_nonoverlapping(bytes.as_ptr(), count);
            text.add(count).write(0);
            block.map_or(Ok(Status::Empty), |block| out.give(Block::of(&block)))
        })
    }
}

/// After `QUESTION`: what is asked. Answer once the blocks that you have taken have run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_question(
    instance: *mut Turnmill,
    question: *mut Question,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        with(instance, |this| {
            Out::new(question)?.give(Question::of(this.session.question()?))
        })
    }
}

/// Answers with where the machine stood when the probe touched, or stands after homing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_answer_point(
    instance: *mut Turnmill,
    at: *const Point,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        with(instance, |this| {
            this.session.answer(Reply::Point(given(at)?))
        })
    }
}

/// Answers with the inputs, the outputs or a clock's reading.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_answer_number(instance: *mut Turnmill, number: f64) -> Status {
    // SAFETY: the caller vouches for the pointer.
    unsafe { with(instance, |this| this.session.answer(Reply::Number(number))) }
}

/// Answers with a `TurnmillSilence`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_answer_nothing(instance: *mut Turnmill, why: u32) -> Status {
    // SAFETY: the caller vouches for the pointer.
    unsafe { with(instance, |this| this.session.answer(Reply::Silence(why))) }
}

/// After `FAULT`: why and where. The refused line has sent nothing and changed nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_fault(instance: *mut Turnmill, fault: *mut Fault) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        with(instance, |this| {
            this.session
                .with_fault(|found| Out::new(fault)?.give(found.into()))
        })
    }
}

/// After `FAULT`: one of the calls that led there, the outermost first, or `EMPTY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_caller(
    instance: *mut Turnmill,
    index: u32,
    caller: *mut Caller,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        with(instance, |this| {
            let out = Out::new(caller)?;
            this.session.with_fault(|fault| {
                let link = fault.chain.get(index as usize);
                link.map_or(Ok(Status::Empty), |link| out.give(link.into()))
            })
        })
    }
}

/// Drops the run and the blocks that wait, and forgets the modal state. If the run was not over,
/// `turnmill_set_position` must come before the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_stop(instance: *mut Turnmill) -> Status {
    // SAFETY: the caller vouches for the pointer.
    unsafe {
        with(instance, |this| {
            this.drop_run();
            this.session.forget_run();
            Ok(Status::Ok)
        })
    }
}

/// For `open`: whether a file's name, less its extension, is the one that a program calls. `O100`
/// is also `o0100` and `100`. False for a null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_answers_to(stem: *const c_char, called: *const c_char) -> bool {
    // SAFETY: the caller vouches for the pointers.
    let names = unsafe { name(stem).ok().zip(name(called).ok()) };
    names.is_some_and(|(stem, called)| turnmill::answers_to(stem, called))
}
