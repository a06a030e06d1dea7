//! Finds a line by its name, and sees who holds it. Nothing here requests a line.

use std::collections::BTreeSet;
use std::error::Error as _;
use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::PathBuf;

use crate::model::chip::{HEADER_LABELS, LineName};
use crate::model::panel::{Generation, Pi};
use crate::platform::files::pi_by_device_tree;
use crate::platform::hardware::board::Fault;
use crate::util::{Keyword, list, quoted};

/// A line that exists.
pub struct Found {
    pub name: LineName,
    pub node: PathBuf,
    pub offset: u32,
    pub holder: Option<String>,
    /// Its handle in version 1 of the kernel's interface, where the kernel has that.
    pub v1: Option<gpio_cdev::Line>,
}

/// An open `/dev/gpiochip` node.
struct GpioChip {
    chip: gpio_cdev::Chip,
    /// Only opened where version 1 is missing.
    v2: Option<gpiocdev::Chip>,
}

/// What the kernel says of a line.
struct LineInfo {
    name: String,
    holder: Option<String>,
}

pub fn io_kind(error: &gpio_cdev::Error) -> Option<ErrorKind> {
    error
        .source()?
        .downcast_ref::<io::Error>()
        .map(io::Error::kind)
}

impl GpioChip {
    /// Both versions ask for a chip's label in the same way.
    fn open(node: &PathBuf) -> Result<Self, gpio_cdev::Error> {
        let chip = gpio_cdev::Chip::new(node)?;
        let has_v1 = chip.lines().next().is_none_or(|line| line.info().is_ok());
        Ok(Self {
            chip,
            v2: if has_v1 {
                None
            } else {
                gpiocdev::Chip::from_path(node).ok()
            },
        })
    }

    fn is_header(&self) -> bool {
        HEADER_LABELS.contains(&self.chip.label())
    }

    fn info(&mut self, offset: u32) -> io::Result<LineInfo> {
        if let Some(chip) = &self.v2 {
            let info = chip.line_info(offset).map_err(io::Error::other)?;
            return Ok(LineInfo {
                holder: holder(info.used, &info.consumer),
                name: info.name,
            });
        }
        let info = self
            .chip
            .get_line(offset)
            .and_then(|line| line.info())
            .map_err(io::Error::other)?;
        // `is_used` is also true of a free line that was left as an output.
        let holder = holder(info.is_kernel(), info.consumer().unwrap_or_default());
        Ok(LineInfo {
            name: info.name().unwrap_or_default().to_owned(),
            holder,
        })
    }

    fn offset_of(&mut self, name: &str) -> Option<u32> {
        (0..self.chip.num_lines()).find(|&offset| {
            self.info(offset)
                .is_ok_and(|info| info.name.eq_ignore_ascii_case(name))
        })
    }
}

/// The chips that can be opened, with the Pi's header first, and the first node that was denied.
fn chips() -> (Vec<GpioChip>, Option<PathBuf>) {
    let entries = std::fs::read_dir("/dev").into_iter().flatten().flatten();
    let nodes = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("gpiochip"));
    // Raspberry Pi OS links gpiochip4 to gpiochip0.
    let nodes: BTreeSet<PathBuf> = nodes
        .filter_map(|entry| entry.path().canonicalize().ok())
        .collect();
    let mut chips = Vec::new();
    let mut denied = None;
    for node in nodes {
        match GpioChip::open(&node) {
            Ok(chip) => chips.push(chip),
            Err(error) if io_kind(&error) == Some(ErrorKind::PermissionDenied) => {
                denied = denied.or(Some(node))
            }
            Err(_) => {}
        }
    }
    chips.sort_by_key(|chip| !chip.is_header());
    (chips, denied)
}

/// The Pi that this is: by its device tree, or else by the label of its header's GPIO chip.
pub fn this_pi() -> Option<Pi> {
    pi_by_device_tree().or_else(|| {
        let (chips, _) = chips();
        let generation = Generation::from_word(chips.first()?.chip.label()).ok()?;
        Some(Pi {
            generation,
            has_40_pin_header: true,
        })
    })
}

/// The index of the line's chip, and its offset.
fn place(chips: &mut [GpioChip], name: &LineName) -> Option<(usize, u32)> {
    let header = chips.iter().position(GpioChip::is_header);
    let mut named = |wanted: &str| {
        chips
            .iter_mut()
            .enumerate()
            .find_map(|(index, chip)| Some((index, chip.offset_of(wanted)?)))
    };
    match name {
        LineName::OnHeader(offset) => header.map(|index| (index, *offset)),
        // Older device trees name header lines by their function, or not at all.
        LineName::Named { name: wanted, .. } => named(wanted).or_else(|| {
            let offset = name.header_offset()?;
            named(&format!("GPIO{offset}")).or(header.zip(Some(offset)))
        }),
        LineName::OnChip(label, offset) => {
            let is_it = |GpioChip { chip, .. }: &GpioChip| {
                chip.label() == label || chip.name() == label.trim_start_matches("/dev/")
            };
            chips.iter().position(is_it).zip(Some(*offset))
        }
    }
}

/// The GPIO chip and the offset that a name stands for on this machine.
pub fn find(name: &LineName) -> Result<Found, Fault> {
    let (mut chips, denied) = chips();
    let Some((index, offset)) = place(&mut chips, name) else {
        let is_denied = denied.is_some();
        return Err(fault(name, why_not_found(&chips, denied)).denied_if(is_denied));
    };
    let chip = &mut chips[index];
    let lines = chip.chip.num_lines();
    let line = chip.chip.get_line(offset).map_err(|_| {
        fault(
            name,
            format!("its chip has {lines} lines; use a lower offset"),
        )
    })?;
    let holder = chip
        .info(offset)
        .map_err(|error| fault(name, error))?
        .holder;
    Ok(Found {
        name: name.clone(),
        node: chip.chip.path().to_owned(),
        offset,
        holder,
        v1: chip.v2.is_none().then_some(line),
    })
}

fn why_not_found(chips: &[GpioChip], denied: Option<PathBuf>) -> String {
    if let Some(node) = denied {
        let node = node.display();
        return format!(
            "permission denied on {node}; add the daemon's user to its group, which is usually gpio"
        );
    }
    if chips.is_empty() {
        return "there is no /dev/gpiochip device; on a machine without GPIO, use --simulate"
            .into();
    }
    format!(
        "not found on {}; `gpioinfo` lists the lines",
        list(chips.iter().map(|chip| quoted(chip.chip.label())))
    )
}

fn holder(is_used: bool, consumer: &str) -> Option<String> {
    match (is_used, consumer) {
        (false, _) => None,
        (true, "") => Some("the kernel".to_owned()),
        (true, consumer) => Some(consumer.to_owned()),
    }
}

/// The name under which the kernel lists our lines.
pub const CONSUMER: &str = "segmentd";

pub fn fault(name: &LineName, why: impl Display) -> Fault {
    Fault::new(format!("GPIO line {name}: {why}"))
}

pub fn busy(name: &LineName, holder: &str) -> Fault {
    let fix = match holder {
        CONSUMER => {
            "stop the service with `sudo systemctl stop segmentd`, or end the segmentd or verify that has it"
        }
        _ => "stop that program or overlay, or use another line",
    };
    fault(name, format!("busy, held by {}; {fix}", quoted(holder)))
}

pub fn refused(name: &LineName, error: impl Display) -> Fault {
    fault(
        name,
        format!(
            "{error}; if it is an SPI pin such as MISO, wire the signal to a free GPIO as well and name that"
        ),
    )
}
