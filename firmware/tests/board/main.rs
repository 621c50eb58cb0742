//! The firmware on the host, with mock ports, pins and flash.

mod capacities;
mod controllers;
mod drive;
mod format;
mod mock;
mod pins;
mod protocol;
mod released;
mod senders;
mod store;
