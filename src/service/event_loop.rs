//! The one loop. Keys and timers come before calls, so a flood of calls cannot starve them.

use std::future::poll_fn;
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::{Stream, StreamExt};
use sd_notify::NotifyState;
use zbus::Message;

use super::bus::{Bus, Dispatcher, Echo, MERGED_CALLS, PATIENCE};
use super::daemon::Daemon;
use super::driver::MovedLine;
use super::error::ServiceError;
use crate::time::{Moment, Timer, earliest};

/// What a signal asks of the daemon.
pub enum ProcessSignal {
    Reload,
    Stop,
}

enum Wake {
    ProcessSignal(ProcessSignal),
    /// A deadline has come, or a line has moved.
    Due(Option<MovedLine>),
    Message(Message),
    BusLost(ServiceError),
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
pub async fn serve(
    mut daemon: Daemon,
    mut bus: Bus,
    signals: impl Stream<Item = ProcessSignal> + Unpin,
) -> Result<(), ServiceError> {
    let mut dispatcher = Dispatcher::new(&daemon);
    let result = run(&mut daemon, &mut bus, &mut dispatcher, signals).await;
    daemon.stop();
    let farewell = dispatcher.take_messages(&mut daemon);
    if result.is_ok() && !farewell.is_empty() {
        send(&bus, &farewell).await?;
    }
    result
}

async fn run(
    daemon: &mut Daemon,
    bus: &mut Bus,
    dispatcher: &mut Dispatcher,
    mut signals: impl Stream<Item = ProcessSignal> + Unpin,
) -> Result<(), ServiceError> {
    let no_timer = |cause| ServiceError::System { task: "use a timer", cause };
    let mut timer = Timer::new().map_err(no_timer)?;
    let mut watchdog = Watchdog { period: sd_notify::watchdog_enabled().map(|limit| limit / 3), due: None };
    let mut echo = Echo::new(bus);
    let mut busy = false;
    loop {
        watchdog.feed_if_due(daemon.driver.now());
        if let Some(question) = echo.question_if_due(daemon.driver.now())? {
            send(bus, &[question]).await?;
        }
        let deadline = earliest([daemon.deadline(), watchdog.due, echo.deadline()]);
        let is_due = |daemon: &Daemon| deadline.is_some_and(|due| due <= daemon.driver.now());
        // Work that never runs dry must still let the runtime hear edges, signals and the socket.
        if std::mem::take(&mut busy) || is_due(daemon) {
            tokio::task::yield_now().await;
        }
        timer.arm(deadline).map_err(no_timer)?;
        let wake = poll_fn(|context| {
            if let Poll::Ready(order) = signals.poll_next_unpin(context) {
                return Poll::Ready(Wake::ProcessSignal(order.unwrap_or(ProcessSignal::Stop)));
            }
            match (daemon.driver.poll_edge(context), timer.poll(context)) {
                (Poll::Ready(moved_line), _) => Poll::Ready(Wake::Due(Some(moved_line))),
                (_, fired) if fired.is_ready() || is_due(daemon) => Poll::Ready(Wake::Due(None)),
                _ => poll_bus(bus, context),
            }
        });
        let first = match wake.await {
            Wake::ProcessSignal(ProcessSignal::Stop) => return Ok(()),
            Wake::BusLost(error) => return Err(error),
            Wake::Message(message) => Some(message),
            Wake::ProcessSignal(ProcessSignal::Reload) => {
                _ = daemon.reload();
                None
            }
            Wake::Due(moved_line) => {
                daemon.driver.step(moved_line);
                tell(daemon, bus, dispatcher, &mut echo).await?;
                // Timers that are always behind, as on a slow wire, must still leave room for calls.
                bus.waiting_message()
            }
        };
        if first.is_some() {
            let (mut next, mut room) = (first, MERGED_CALLS);
            while let Some(message) = next {
                echo.hear(&message);
                dispatcher.receive(daemon, message);
                room -= 1;
                next = if room > 0 && !is_due(daemon) { bus.waiting_message() } else { None };
            }
            busy = room == 0;
        }
        tell(daemon, bus, dispatcher, &mut echo).await?;
        daemon.keep_up();
    }
}

fn poll_bus(bus: &mut Bus, context: &mut Context) -> Poll<Wake> {
    bus.messages.poll_next_unpin(context).map(|next| match next {
        Some(Ok(message)) => Wake::Message(message),
        Some(Err(error)) => Wake::BusLost(error.into()),
        None => Wake::BusLost(ServiceError::BusClosed),
    })
}

async fn tell(
    daemon: &mut Daemon,
    bus: &Bus,
    dispatcher: &mut Dispatcher,
    echo: &mut Echo,
) -> Result<(), ServiceError> {
    let messages = dispatcher.take_messages(daemon);
    if !messages.is_empty() {
        send(bus, &messages).await?;
        echo.note_sent(daemon.driver.now());
    }
    Ok(())
}

async fn send(bus: &Bus, messages: &[Message]) -> Result<(), ServiceError> {
    let sent = tokio::time::timeout(PATIENCE, bus.connection.send_all(messages)).await;
    Ok(sent.map_err(|_| ServiceError::BusDeaf(PATIENCE))??)
}
