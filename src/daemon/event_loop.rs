//! The one loop. Keys and timers come before calls, so a flood of calls cannot starve them.

use std::future::poll_fn;
use std::task::{Context, Poll};

use futures_util::{Stream, StreamExt};
use zbus::Message;

use super::dbus::{Bus, BusLivenessCheck, Dispatcher, MERGED_CALLS};
use super::driver::MovedLine;
use super::error::ServiceError;
use super::service::Daemon;
use crate::util::time::{Moment, Timer, Watchdog, earliest};

/// What a signal asks of the daemon.
pub enum ProcessSignal {
    Reload,
    Stop,
}

/// Why the loop woke.
enum Wake {
    Signal(ProcessSignal),
    /// A deadline has come, or a line has moved.
    Due(Option<MovedLine>),
    Message(Message),
}

/// A daemon on its bus, and all that can wake it.
struct EventLoop<S> {
    daemon: Daemon,
    bus: Bus,
    signals: S,
    dispatcher: Dispatcher,
    timer: Timer,
    watchdog: Watchdog,
    liveness: BusLivenessCheck,
    deadline: Option<Moment>,
    /// The last batch of calls was full, so more may be waiting.
    is_flooded: bool,
}

/// Runs until a signal stops it or the bus is lost. Either way it leaves the panel stopped.
pub async fn serve(
    mut daemon: Daemon,
    bus: Bus,
    signals: impl Stream<Item = ProcessSignal> + Unpin,
) -> Result<(), ServiceError> {
    let timer = Timer::new()
        .map_err(timer_error)
        .inspect_err(|_| daemon.stop())?;
    let mut event_loop = EventLoop {
        dispatcher: Dispatcher::new(&daemon),
        watchdog: Watchdog::new(daemon.now()),
        liveness: BusLivenessCheck::new(bus.connection.is_bus()),
        deadline: None,
        is_flooded: false,
        daemon,
        bus,
        signals,
        timer,
    };
    let result = event_loop.run().await;
    event_loop.daemon.stop();
    // Keys that were down have gone up.
    let last_messages = event_loop.dispatcher.take_messages(&mut event_loop.daemon);
    if result.is_ok() && !last_messages.is_empty() {
        event_loop.bus.send(&last_messages).await?;
    }
    result
}

fn timer_error(cause: std::io::Error) -> ServiceError {
    ServiceError::System {
        task: "use a timer",
        cause,
    }
}

impl<S: Stream<Item = ProcessSignal> + Unpin> EventLoop<S> {
    async fn run(&mut self) -> Result<(), ServiceError> {
        loop {
            self.feed_watchdogs().await?;
            match self.wait().await? {
                Wake::Signal(ProcessSignal::Stop) => return Ok(()),
                Wake::Signal(ProcessSignal::Reload) => _ = self.daemon.reload(),
                Wake::Due(moved_line) => self.do_what_is_due(moved_line).await?,
                Wake::Message(message) => self.take_calls(message),
            }
            self.send_replies_and_signals().await?;
            self.daemon.run_housekeeping();
        }
    }

    /// Tells systemd that the loop turns, and checks that the bus still reads us.
    async fn feed_watchdogs(&mut self) -> Result<(), ServiceError> {
        let now = self.daemon.now();
        self.watchdog.feed(now);
        if let Some(question) = self.liveness.question_if_due(now)? {
            self.bus.send(&[question]).await?;
        }
        Ok(())
    }

    async fn wait(&mut self) -> Result<Wake, ServiceError> {
        self.deadline = earliest([
            self.daemon.deadline(),
            self.watchdog.deadline(),
            self.liveness.deadline(),
        ]);
        let is_due = self.is_due();
        // Work that never runs dry must still let the runtime hear edges, signals and the socket.
        if std::mem::take(&mut self.is_flooded) || is_due {
            tokio::task::yield_now().await;
        }
        if !is_due {
            self.timer.arm(self.deadline).map_err(timer_error)?;
        }
        poll_fn(|context| self.poll_wake(context)).await
    }

    fn is_due(&self) -> bool {
        self.deadline.is_some_and(|due| due <= self.daemon.now())
    }

    /// The order here is the order of priority.
    fn poll_wake(&mut self, context: &mut Context) -> Poll<Result<Wake, ServiceError>> {
        if let Poll::Ready(signal) = self.signals.poll_next_unpin(context) {
            return Poll::Ready(Ok(Wake::Signal(signal.unwrap_or(ProcessSignal::Stop))));
        }
        let edge = self.daemon.driver.poll_edge(context);
        let timer = self.timer.poll(context);
        if let Poll::Ready(moved_line) = edge {
            return Poll::Ready(Ok(Wake::Due(Some(moved_line))));
        }
        if timer.is_ready() || self.is_due() {
            return Poll::Ready(Ok(Wake::Due(None)));
        }
        self.bus.poll_message(context).map_ok(Wake::Message)
    }

    async fn do_what_is_due(&mut self, moved_line: Option<MovedLine>) -> Result<(), ServiceError> {
        self.daemon.driver.step(moved_line);
        self.send_replies_and_signals().await?;
        // Timers that are always behind, as on a slow wire, must still leave room for calls.
        if let Some(message) = self.bus.waiting_message() {
            self.take_calls(message);
        }
        Ok(())
    }

    /// Takes this message and those that wait behind it, so that their writes share one update.
    fn take_calls(&mut self, first: Message) {
        self.receive(first);
        for _ in 1..MERGED_CALLS {
            if self.is_due() {
                return;
            }
            let Some(message) = self.bus.waiting_message() else {
                return;
            };
            self.receive(message);
        }
        self.is_flooded = true;
    }

    fn receive(&mut self, message: Message) {
        self.liveness.handle_reply(&message);
        self.dispatcher.receive(&mut self.daemon, message);
    }

    async fn send_replies_and_signals(&mut self) -> Result<(), ServiceError> {
        let mut messages = self.dispatcher.take_messages(&mut self.daemon);
        if messages.is_empty() {
            return Ok(());
        }
        messages.extend(self.liveness.question_to_send_along(self.daemon.now())?);
        self.bus.send(&messages).await
    }
}
