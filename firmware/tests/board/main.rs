//! The firmware on the host, with mock ports, pins and flash.

mod capacities;
mod mock;
mod pins;
mod protocol;
mod store;
