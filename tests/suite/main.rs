//! Tests through the public interface and the command, in one program so that it links once.

mod command;
mod damage;
mod distance;
mod formats;
mod geographic;
mod golden;
mod indices;
mod matching;
mod public_data;
mod search;
mod sharing;
mod shortcut;
mod store;
mod support;
