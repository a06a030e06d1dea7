//! What a person runs: `segmentctl`. The short commands are in `cli`, and each larger tool has a folder.

mod cli;
mod decode;
mod demo;
mod doctor;
mod draw;
mod import;
mod mapping;
mod selftest;
mod setup;
mod verify;
mod walk;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::api::{Client, SESSION_VARIABLE};
use cli::report::{Failure, Outcome};
use cli::{
    blink, check, chip, controls, elements, generate, keys, press, screens, screenshot, status,
    value, wait, watch,
};

/// Shows things on a segmentd panel, and helps to describe one
#[derive(Parser)]
#[command(
    name = "segmentctl",
    version,
    after_help = "Examples:
  segmentctl demo
  sudo segmentctl setup
  segmentctl text main \"FM 87.9\"
  segmentctl --session watch

Exit status: 0 success, 1 a fault, 2 bad input, 3 no daemon, 4 not allowed, 5 timed out."
)]
struct Cli {
    /// Use the session bus, not the system bus
    #[arg(long, global = true, env = SESSION_VARIABLE, value_parser = clap::builder::FalseyValueParser::new())]
    session: bool,

    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Setup(setup::SetupArgs),
    Text(elements::TextArgs),
    Number(elements::NumberArgs),
    Icon(elements::IconArgs),
    Bar(elements::BarArgs),
    Light(elements::LightArgs),
    Blink(blink::BlinkArgs),
    Clear(controls::ClearArgs),
    Power(controls::PowerArgs),
    Contrast(controls::ContrastArgs),
    Keys(keys::KeysArgs),
    Press(press::PressArgs),
    Screens(screens::ScreensArgs),
    Value(value::ValueArgs),
    Status(status::StatusArgs),
    Wait(wait::WaitArgs),
    Reload(controls::ReloadArgs),
    Watch(watch::WatchArgs),
    Screenshot(screenshot::ScreenshotArgs),
    Verify(verify::VerifyArgs),
    Selftest(selftest::SelftestArgs),
    Walk(walk::WalkArgs),
    Demo(demo::DemoArgs),
    Check(check::CheckArgs),
    Doctor(doctor::DoctorArgs),
    Chip(chip::ChipArgs),
    Decode(decode::DecodeArgs),
    Import(import::ImportArgs),
    #[command(hide = true)]
    Generate(generate::GenerateArgs),
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let runtime = crate::util::time::runtime().map_err(Failure::from);
    runtime
        .and_then(|runtime| runtime.block_on(run(cli)))
        .map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

async fn run(Cli { session, command }: Cli) -> Outcome {
    let client = Client::connect(session);
    match command {
        Command::Text(args) => args.run(&client.await?).await,
        Command::Number(args) => args.run(&client.await?).await,
        Command::Icon(args) => args.run(&client.await?).await,
        Command::Bar(args) => args.run(&client.await?).await,
        Command::Light(args) => args.run(&client.await?).await,
        Command::Blink(args) => args.run(&client.await?).await,
        Command::Clear(args) => args.run(&client.await?).await,
        Command::Power(args) => args.run(&client.await?).await,
        Command::Contrast(args) => args.run(&client.await?).await,
        Command::Keys(args) => args.run(&client.await?).await,
        Command::Press(args) => args.run(&client.await?).await,
        Command::Status(args) => args.run(&client.await?).await,
        Command::Reload(args) => args.run(&client.await?).await,
        Command::Watch(args) => args.run(&client.await?).await,
        Command::Screenshot(args) => args.run(&client.await?).await,
        Command::Selftest(args) => args.run(&client.await?).await,
        Command::Walk(args) => args.run(&client.await?).await,
        Command::Doctor(args) => args.run(session).await,
        Command::Demo(args) => args.run().await,
        Command::Screens(args) => args.run(session).await,
        Command::Value(args) => args.run(session).await,
        Command::Wait(args) => args.run(session).await,
        Command::Check(args) => args.run(session).await,
        Command::Setup(args) => args.run().await,
        Command::Verify(args) => args.run(),
        Command::Chip(args) => args.run(),
        Command::Decode(args) => args.run(),
        Command::Import(args) => args.run(session).await,
        Command::Generate(args) => args.run(Cli::command()),
    }
}
