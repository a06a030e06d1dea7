//! GPIO lines. This is the only file that speaks the kernel's version 1 interface.

use std::collections::BTreeSet;
use std::error::Error as _;
use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::task::{Context, Poll};

use embedded_hal::digital::{ErrorType, InputPin, OutputPin};
use gpio_cdev::{Chip, EventRequestFlags, Line, LineEventHandle, LineRequestFlags};
use linux_embedded_hal::CdevPin;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use crate::chip::LineName;
use crate::hal::{Fault, Input};
use crate::moment::Moment;
use crate::words::{list, quoted};

const CONSUMER: &str = "segmentd";
const HEADER_LABELS: [&str; 3] = ["pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1"];
/// The length of the kernel's queue. A chattering line may refill it as fast as it is read.
const QUEUED_EDGES: usize = 16;

fn fault(name: &LineName, why: impl Display) -> Fault {
    Fault(format!("GPIO line {name}: {why}"))
}

fn io_kind(error: &gpio_cdev::Error) -> Option<ErrorKind> {
    error.source()?.downcast_ref::<io::Error>().map(io::Error::kind)
}

/// The chips that can be opened, with the Pi's header first, and the first node that was denied.
fn chips() -> (Vec<Chip>, Option<PathBuf>) {
    let entries = std::fs::read_dir("/dev").into_iter().flatten().flatten();
    let nodes = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("gpiochip"));
    // Raspberry Pi OS links gpiochip4 to gpiochip0.
    let nodes: BTreeSet<PathBuf> = nodes.filter_map(|entry| entry.path().canonicalize().ok()).collect();
    let (mut chips, mut denied) = (Vec::new(), None);
    for node in nodes {
        match Chip::new(&node) {
            Ok(chip) => chips.push(chip),
            Err(error) if io_kind(&error) == Some(ErrorKind::PermissionDenied) => _ = denied.get_or_insert(node),
            Err(_) => {}
        }
    }
    chips.sort_by_key(|chip| !HEADER_LABELS.contains(&chip.label()));
    (chips, denied)
}

fn find(name: &LineName) -> Result<(Line, PathBuf), Fault> {
    let (mut chips, denied) = chips();
    let header = chips.iter().position(|chip| HEADER_LABELS.contains(&chip.label()));
    let place = match name {
        LineName::OnHeader(offset) => header.map(|index| (index, *offset)),
        LineName::OnChip(label, offset) => {
            let is_it = |chip: &Chip| chip.label() == label || chip.name() == label.trim_start_matches("/dev/");
            chips.iter().position(is_it).map(|index| (index, *offset))
        }
        LineName::Named(wanted) => {
            let is_it = |line: &Line| {
                line.info().is_ok_and(|info| info.name().is_some_and(|name| name.eq_ignore_ascii_case(wanted)))
            };
            let named =
                chips.iter().enumerate().find_map(|(index, chip)| Some((index, chip.lines().find(is_it)?.offset())));
            // Older device trees name header lines by their function, or not at all.
            named.or_else(|| header.zip(wanted.to_ascii_uppercase().strip_prefix("GPIO")?.parse().ok()))
        }
    };
    let Some((index, offset)) = place else {
        return Err(fault(
            name,
            match denied {
                Some(node) => format!(
                    "permission denied on {}; add the daemon's user to its group, which is usually gpio",
                    node.display()
                ),
                None if chips.is_empty() => {
                    "there is no /dev/gpiochip device; on a machine without GPIO, use --simulate".into()
                }
                None => format!(
                    "not found on {}; `gpioinfo` lists the lines",
                    list(chips.iter().map(|chip| quoted(chip.label())))
                ),
            },
        ));
    };
    let chip = &mut chips[index];
    let (lines, node) = (chip.num_lines(), chip.path().to_owned());
    let line =
        chip.get_line(offset).map_err(|_| fault(name, format!("its chip has {lines} lines; use a lower offset")))?;
    Ok((line, node))
}

/// Who holds the line, if anyone does.
fn holder(line: &Line, name: &LineName) -> Result<Option<String>, Fault> {
    let info = line.info().map_err(|error| fault(name, format!("{error}; the kernel needs CONFIG_GPIO_CDEV_V1=y")))?;
    // `is_used` is also true of a free line that was left as an output.
    Ok(info.is_kernel().then(|| info.consumer().unwrap_or("the kernel").to_owned()))
}

fn busy(name: &LineName, holder: &str) -> Fault {
    fault(name, format!("busy, held by {}; stop that program or overlay, or use another line", quoted(holder)))
}

fn find_free(name: &LineName) -> Result<Line, Fault> {
    let (line, _) = find(name)?;
    holder(&line, name)?.map_or(Ok(line), |holder| Err(busy(name, &holder)))
}

fn refused(name: &LineName, error: impl Display) -> Fault {
    fault(
        name,
        format!("{error}; if it is an SPI pin such as MISO, wire the signal to a free GPIO as well and name that"),
    )
}

pub struct LineStatus {
    pub node: PathBuf,
    /// A segmentd holds the line.
    pub ours: bool,
    pub is_low: Option<bool>,
}

/// Drives nothing. With `sample`, a free line is read as an input.
pub fn inspect_line(name: &LineName, sample: bool) -> Result<LineStatus, Fault> {
    let (line, node) = find(name)?;
    match holder(&line, name)? {
        Some(holder) if holder != CONSUMER => Err(busy(name, &holder)),
        Some(_) => Ok(LineStatus { node, ours: true, is_low: None }),
        None => {
            let level = sample.then(|| line.request(LineRequestFlags::INPUT, 0, "segmentctl")?.get_value());
            let level = level.transpose().map_err(|error| refused(name, error))?;
            Ok(LineStatus { node, ours: false, is_low: level.map(|level| level == 0) })
        }
    }
}

pub struct OutputLine {
    pin: CdevPin,
    name: LineName,
}

impl OutputLine {
    pub fn request(name: &LineName) -> Result<Self, Fault> {
        let pin = find_free(name)?.request(LineRequestFlags::OUTPUT, 0, CONSUMER).and_then(CdevPin::new);
        Ok(Self { pin: pin.map_err(|error| refused(name, error))?, name: name.clone() })
    }
}

impl ErrorType for OutputLine {
    type Error = Fault;
}

impl OutputPin for OutputLine {
    fn set_low(&mut self) -> Result<(), Fault> {
        self.pin.set_low().map_err(|error| fault(&self.name, error))
    }

    fn set_high(&mut self) -> Result<(), Fault> {
        self.pin.set_high().map_err(|error| fault(&self.name, error))
    }
}

pub struct EdgeLine {
    events: AsyncFd<LineEventHandle>,
    name: LineName,
}

impl EdgeLine {
    #[expect(deprecated, reason = "its successor is unsafe, and this descriptor is owned and never swapped")]
    pub fn request(name: &LineName) -> Result<Self, Fault> {
        let handle = find_free(name)?.events(LineRequestFlags::INPUT, EventRequestFlags::FALLING_EDGE, CONSUMER);
        let handle = handle.map_err(|error| refused(name, error))?;
        rustix::io::ioctl_fionbio(&handle, true).map_err(|error| fault(name, error))?;
        let events = AsyncFd::with_interest(handle, Interest::READABLE).map_err(|error| fault(name, error))?;
        Ok(Self { events, name: name.clone() })
    }
}

impl ErrorType for EdgeLine {
    type Error = Fault;
}

impl InputPin for EdgeLine {
    fn is_high(&mut self) -> Result<bool, Fault> {
        self.is_low().map(|low| !low)
    }

    fn is_low(&mut self) -> Result<bool, Fault> {
        self.events.get_ref().get_value().map(|level| level == 0).map_err(|error| fault(&self.name, error))
    }
}

impl Input for EdgeLine {
    fn take_fall(&mut self, after: Moment) -> Result<Option<Moment>, Fault> {
        let mut first = None;
        for _ in 0..QUEUED_EDGES {
            match self.events.get_mut().get_event() {
                // Kernels before 5.7 stamp with the wall clock, which is far ahead of this one.
                Ok(event) => {
                    let at = Moment::from_micros(event.timestamp() / 1000).min(super::monotonic_now());
                    first = first.or((at > after).then_some(at));
                }
                Err(error) if io_kind(&error) == Some(ErrorKind::WouldBlock) => break,
                Err(error) => return Err(fault(&self.name, error)),
            }
        }
        Ok(first)
    }

    fn poll_fall(&mut self, context: &mut Context) -> Poll<()> {
        self.events.poll_read_ready(context).map(|ready| ready.into_iter().for_each(|mut guard| guard.clear_ready()))
    }
}
