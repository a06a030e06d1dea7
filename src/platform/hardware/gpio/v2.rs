//! Version 2 of the kernel's GPIO interface, through gpiocdev.

use std::io;

use embedded_hal::digital::{ErrorType, OutputPin};
use gpiocdev::Request;
use gpiocdev::line::{Bias, EdgeDetection, EdgeKind, Value};
use gpiocdev::request::Builder;

use super::edges::{EdgeSource, edge_time};
use super::find::{Found, fault, refused};
use super::polled::ReadLevel;
use crate::model::chip::{Edge, Level, LineName, Pull};
use crate::platform::hardware::board::{Fault, Watch};

fn builder(line: &Found, consumer: &str) -> Builder {
    let mut builder = Request::builder();
    builder
        .on_chip(&line.node)
        .with_line(line.offset)
        .with_consumer(consumer);
    builder
}

pub fn input(line: &Found, watch: Watch, consumer: &str) -> Result<Request, gpiocdev::Error> {
    let mut builder = builder(line, consumer);
    builder.as_input();
    let Some(pull) = watch.pull() else {
        return builder
            .with_edge_detection(EdgeDetection::FallingEdge)
            .request();
    };

    builder
        .with_edge_detection(EdgeDetection::BothEdges)
        .with_bias(bias(pull));
    builder
        .with_kernel_event_buffer_size(Request::QUEUE as u32)
        .request()
}

/// Without edges. `None` if the line cannot be had even so.
pub fn plain_input(line: &Found, watch: Watch, consumer: &str) -> Option<ReadLevel> {
    let request = builder(line, consumer)
        .as_input()
        .with_bias(watch.pull().map(bias))
        .request()
        .ok()?;
    Some(Box::new(move || request.is_high().map(Level::high_if)))
}

fn bias(pull: Pull) -> Bias {
    match pull {
        Pull::Up => Bias::PullUp,
        Pull::Down => Bias::PullDown,
        Pull::None => Bias::Disabled,
    }
}

impl EdgeSource for Request {
    const QUEUE: usize = 1024;

    fn is_high(&self) -> io::Result<bool> {
        Ok(self.lone_value().map_err(io::Error::other)? == Value::Active)
    }

    fn next_edge(&mut self) -> io::Result<Option<Edge>> {
        if !self.has_edge_event().map_err(io::Error::other)? {
            return Ok(None);
        }
        // `read_edge_event` of gpiocdev 0.8.0 reads up to eight events, and drops all but the first.
        let mut one_event = vec![0; self.edge_event_u64_size()];
        let length = self
            .read_edge_events_into_slice(&mut one_event)
            .map_err(io::Error::other)?;
        let event = self
            .edge_event_from_slice(&one_event[..length])
            .map_err(io::Error::other)?;
        Ok(Some(Edge {
            at: edge_time(event.timestamp_ns),
            level: Level::high_if(event.kind == EdgeKind::Rising),
        }))
    }
}

/// An output line.
pub struct V2Output {
    request: Request,
    name: LineName,
}

impl V2Output {
    pub fn request(line: &Found, first: Level, consumer: &str) -> Result<Self, Fault> {
        let value = if first == Level::High {
            Value::Active
        } else {
            Value::Inactive
        };
        let request = builder(line, consumer)
            .as_output(value)
            .request()
            .map_err(|error| refused(&line.name, error))?;
        Ok(Self {
            request,
            name: line.name.clone(),
        })
    }
}

impl ErrorType for V2Output {
    type Error = Fault;
}

impl OutputPin for V2Output {
    fn set_low(&mut self) -> Result<(), Fault> {
        self.request
            .set_lone_value(Value::Inactive)
            .map_err(|error| fault(&self.name, error))
    }

    fn set_high(&mut self) -> Result<(), Fault> {
        self.request
            .set_lone_value(Value::Active)
            .map_err(|error| fault(&self.name, error))
    }
}
