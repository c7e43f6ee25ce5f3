//! Tests through the public interface and the command, in one program so that it links once.

mod command;
mod distance;
mod shortcut;
mod store;
mod support;
