//! Both programs as their users run them, each test on a bus of its own.

#[path = "../support/bus.rs"]
mod bus;
#[path = "../support/client.rs"]
mod client;
#[path = "../support/mpd.rs"]
mod mpd;
mod panel;
mod stand_ins;
mod terminal;
mod toolchain;

mod actions;
mod appliances;
mod clients;
mod commands;
mod contract;
mod desk_clock;
mod disturbances;
mod faults;
mod layers;
mod lifecycle;
mod mapping;
mod players;
mod pushed;
mod released;
mod rust_client;
mod screens;
mod screenshots;
mod selftest;
mod setup;
mod shell;
mod six_digits;
mod streams;
mod values;
mod verify;
mod walk;
mod watch;
