//! The floor: a service that does nothing but use D-Bus, through the same library and socket as the daemon.

use std::time::Duration;

use futures_util::StreamExt;
use rustix::time::{Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec};
use rustix::time::{timerfd_create, timerfd_settime};
use tokio::io::AsyncReadExt;
use tokio::net::unix::pipe::Receiver;
use zbus::message::Type;
use zbus::{Address, Connection, Message};

use crate::client::{NAME, ROOT, bus_request};
use crate::figures::monotonic_now;
use crate::socket::builder_for;

/// Makes the benchmark's own program this service.
pub const ARGUMENT: &str = "empty-service";

pub fn serve() {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    runtime.unwrap().block_on(answer_calls());
}

async fn answer_calls() {
    let builder = builder_for(Address::session().unwrap(), None);
    let mut messages = builder.build_message_stream().await.unwrap();
    let connection = Connection::from(&messages);
    let claim = bus_request("RequestName").build(&(NAME, 0_u32));
    connection.send(&claim.unwrap()).await.unwrap();
    let flags = TimerfdFlags::NONBLOCK;
    let timer = timerfd_create(TimerfdClockId::Monotonic, flags).unwrap();
    let mut timer = Receiver::from_owned_fd_unchecked(timer).unwrap();

    while let Some(Ok(message)) = messages.next().await {
        if message.message_type() != Type::MethodCall {
            continue;
        }
        let header = message.header();
        if header.member().is_some_and(|member| member == "PressAfter") {
            let rest = Duration::from_micros(message.body().deserialize().unwrap());
            let signal = press_after(rest, &mut timer).await;
            connection.send(&signal).await.unwrap();
        } else {
            let reply = Message::method_return(&header).build(&()).unwrap();
            let signal = text_changed(&message);
            connection.send_all(&[reply, signal]).await.unwrap();
        }
    }
}

/// The signal that `SetText` would cause.
fn text_changed(call: &Message) -> Message {
    let body = call.body();
    let arguments: (&str, &str) = body.deserialize().unwrap();
    let signal = Message::signal(ROOT, "io.segmentd1.Display", "TextChanged");
    signal.build(&arguments).unwrap()
}

/// Sleeps on a timer, as the daemon does for a simulated edge, and gives a key's signal with the timer's time.
async fn press_after(rest: Duration, timer: &mut Receiver) -> Message {
    let at = monotonic_now() + rest;
    let once = Itimerspec {
        it_interval: Timespec::default(),
        it_value: at.try_into().unwrap(),
    };
    timerfd_settime(&*timer, TimerfdTimerFlags::ABSTIME, &once).unwrap();
    timer.read_u64().await.unwrap();
    let signal = Message::signal(ROOT, "io.segmentd1.Keypad", "KeyPressed");
    signal.build(&("key", at.as_micros() as u64)).unwrap()
}
