//! The one loop. Keys and timers come before calls, so a flood of calls cannot starve them.

use std::future::poll_fn;
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::{Stream, StreamExt};
use sd_notify::NotifyState;
use zbus::Message;

use super::Daemon;
use super::bus::{Bus, Dispatcher, MERGED_CALLS};
use super::timer::Timer;
use crate::chip::ChipId;
use crate::moment::{Moment, earliest};

/// A bus that takes nothing for this long is as good as gone.
const SEND_TIMEOUT: Duration = Duration::from_secs(10);

pub enum Order {
    Reload,
    Stop,
}

enum Wake {
    Order(Order),
    /// A deadline has come, or this chip's `sdo` line has fallen.
    Due(Option<ChipId>),
    Message(Message),
    BusLost(String),
}

/// Fed from the loop itself, so that systemd notices if the loop hangs.
struct Watchdog {
    period: Option<Duration>,
    due: Option<Moment>,
}

impl Watchdog {
    fn feed_if_due(&mut self, now: Moment) {
        if let Some(period) = self.period.filter(|_| self.due.is_none_or(|due| due <= now)) {
            _ = sd_notify::notify(&[NotifyState::Watchdog]);
            self.due = Some(now + period);
        }
    }
}

/// Runs until an order stops it or the bus is lost. Either way it leaves the panel stopped.
pub async fn serve(mut daemon: Daemon, mut bus: Bus, orders: impl Stream<Item = Order> + Unpin) -> Result<(), String> {
    let mut dispatcher = Dispatcher::new(&daemon);
    let result = run(&mut daemon, &mut bus, &mut dispatcher, orders).await;
    daemon.stop();
    let farewell = dispatcher.take_messages(&mut daemon);
    if result.is_ok() {
        send(&bus, &farewell).await?;
    }
    result
}

async fn run(
    daemon: &mut Daemon,
    bus: &mut Bus,
    dispatcher: &mut Dispatcher,
    mut orders: impl Stream<Item = Order> + Unpin,
) -> Result<(), String> {
    let no_timer = |error| format!("cannot use a timer: {error}");
    let mut timer = Timer::new().map_err(no_timer)?;
    let mut watchdog = Watchdog { period: sd_notify::watchdog_enabled().map(|limit| limit / 3), due: None };
    let mut busy = false;
    loop {
        watchdog.feed_if_due(daemon.driver.now());
        let deadline = earliest([daemon.deadline(), watchdog.due]);
        let is_due = |daemon: &Daemon| deadline.is_some_and(|due| due <= daemon.driver.now());
        // Work that never runs dry must still let the runtime hear edges, signals and the socket.
        if std::mem::take(&mut busy) || is_due(daemon) {
            tokio::task::yield_now().await;
        }
        timer.arm(deadline).map_err(no_timer)?;
        let wake = poll_fn(|context| {
            if let Poll::Ready(order) = orders.poll_next_unpin(context) {
                return Poll::Ready(Wake::Order(order.unwrap_or(Order::Stop)));
            }
            match (daemon.driver.poll_edge(context), timer.poll(context)) {
                (Poll::Ready(chip), _) => Poll::Ready(Wake::Due(Some(chip))),
                (_, fired) if fired.is_ready() || is_due(daemon) => Poll::Ready(Wake::Due(None)),
                _ => poll_bus(bus, context),
            }
        });
        let first = match wake.await {
            Wake::Order(Order::Stop) => return Ok(()),
            Wake::BusLost(why) => return Err(format!("lost the bus: {why}")),
            Wake::Message(message) => Some(message),
            Wake::Order(Order::Reload) => {
                _ = daemon.reload();
                None
            }
            Wake::Due(edge) => {
                daemon.driver.step(edge);
                send(bus, &dispatcher.take_messages(daemon)).await?;
                // Timers that are always behind, as on a slow wire, must still leave room for calls.
                bus.waiting_message()
            }
        };
        if first.is_some() {
            let (mut next, mut room) = (first, MERGED_CALLS);
            while let Some(message) = next {
                dispatcher.receive(daemon, message);
                room -= 1;
                next = if room > 0 && !is_due(daemon) { bus.waiting_message() } else { None };
            }
            busy = room == 0;
        }
        send(bus, &dispatcher.take_messages(daemon)).await?;
        daemon.keep_up();
    }
}

fn poll_bus(bus: &mut Bus, context: &mut Context) -> Poll<Wake> {
    bus.messages.poll_next_unpin(context).map(|next| match next {
        Some(Ok(message)) => Wake::Message(message),
        Some(Err(error)) => Wake::BusLost(error.to_string()),
        None => Wake::BusLost("it closed the connection".into()),
    })
}

async fn send(bus: &Bus, messages: &[Message]) -> Result<(), String> {
    if messages.is_empty() {
        return Ok(());
    }
    match tokio::time::timeout(SEND_TIMEOUT, bus.connection.send_all(messages)).await {
        Ok(sent) => sent.map_err(|error| format!("lost the bus: {error}")),
        Err(_) => {
            Err(format!("lost the bus: it took no message for {SEND_TIMEOUT:?}; a client may have stopped reading"))
        }
    }
}
