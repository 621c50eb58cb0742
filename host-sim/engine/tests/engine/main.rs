//! The engine as the page uses it: requests and answers in JSON.

mod forms;
mod operations;
mod saving;
mod set_up;
mod support;
