//! Why `verify` ends without success. Each message says what was seen, and the next step.

use crate::model::chip::{BitName, Chip, Hertz, KeyPosition, KeySet};
use crate::platform::hardware::Fault;
use crate::tools::cli::prompt::Stopped;
use crate::util::list;

const COMPARE: &str = "compare the lines with the datasheet's figure, and try again";

/// What went wrong. Where the evidence fits several causes, the message names them all.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Finding {
    #[error(transparent)]
    Device(#[from] Fault),

    #[error("stopped before the end")]
    Interrupted,

    #[error(
        "SDO stays low, and a read does not raise it. It needs a pull-up of 1 to 10 kΩ to 3.3 V; also check its wires \
         to MISO and to the sdo line, and that the chip has power"
    )]
    SdoStaysLow,

    #[error(
        "SDO gives other bits at each read, as a line does that floats. It needs a pull-up of 1 to 10 kΩ to 3.3 V; \
         also check its wires to MISO and to the sdo line, and hold the key steadily"
    )]
    SdoFloats,

    #[error(
        "the chip asks for a read, but the read is {0}; check that SDO is wired to MISO as well as to the sdo line"
    )]
    EmptyRead(&'static str),

    #[error("there was no usable answer to \"{}\"; have the schematic and the datasheet at hand, and try again", .0.trim())]
    NotAnswered(String),

    #[error(
        "the frames that were typed cannot be right: {0}. Read the figure again; nothing was sent"
    )]
    FigureMisread(String),

    #[error(
        "the config takes {0} from the glass, which would hold it at DC. Ports are taken in order from the first, and \
         key rows from the last, with all key inputs. Use fewer, or rewire the board; nothing was sent"
    )]
    GlassOnTakenPins(String),

    #[error("no answer at all. Any of these would do that, so check them in turn: {}", .0.join("; "))]
    NoAnswer(Vec<String>),

    #[error("the glass works, so the chip takes the frames, but it gives no answer. Check in turn: {}", .0.join("; "))]
    LitButSilent(Vec<String>),

    #[error(
        "the chip answers on MISO, but not on the config's sdo line. Wire SDO to that line too, or remove `sdo` from \
         [[chip]]"
    )]
    SdoOnMisoAlone,

    #[error(
        "the chip goes on working while INHb is low, so INHb is tied high or is on another line. Wire it to the \
         config's inhb line, or remove `inhb` from [[chip]]"
    )]
    InhbHasNoEffect,

    #[error(
        "the key reads as {held}, in row KS{row}, which you did not name. Read the rows off the schematic again. If \
         they are right, the key frame is shifted: check `key-frame` against the datasheet"
    )]
    WrongRow { held: KeyPosition, row: u16 },

    #[error("the read has the keys {}; hold only one. If you did, check `key-frame` against the datasheet", list(.0.iter()))]
    SeveralKeys(KeySet),

    #[error(
        "the chip answers, but does not report sleep, so it was not woken. Press the key anew and try again. If that \
         changes nothing, either the sleep bits ({}) are out of place, or PA is not where `key-frame` has it; compare \
         both with the datasheet's figures",
        list(.0)
    )]
    NeverAsleep(Vec<BitName>),

    #[error(
        "the answers stopped or changed, also under a setting that worked before; keep the one key held throughout"
    )]
    KeyLetGo,

    #[error("with {} the chip should stop answering, but it goes on: {} is out of place; {COMPARE}", set_to_one(.0), either(.0))]
    KeepsAnswering(Vec<BitName>),

    #[error(
        "with {} the chip should answer, but it stops: the scan bits ({}) are not all in place; {COMPARE}",
        set_to_one(.sent), list(.row_bits)
    )]
    StopsAnswering {
        sent: Vec<BitName>,
        row_bits: Vec<BitName>,
    },

    #[error("the chip reports sleep with {} at 0: one of them is out of place; {COMPARE}. Or the chip keeps the mode that it was in when the key went down, and the key must be pressed again: verify asks for that in a terminal", list(.0))]
    StaysAsleep(Vec<BitName>),

    #[error("with only {0} set, the chip does not report sleep: {0} is out of place; {COMPARE}")]
    SleepBitOutOfPlace(BitName),

    #[error(
        "the chip stops answering when it is woken with {0}, which could hold the glass at DC: a bit that is 1 there \
         lands on the clock bit or on a scan bit; {COMPARE}"
    )]
    StopsWhenAwake(&'static str),

    #[error(
        "the chip runs at {:.0} kHz, but external-clock-hz is {}. Either that number is wrong, or {bit} is out of \
         place and the chip is on its own oscillator; measure the clock, then {COMPARE}",
        f64::from(.measured.0) / 1000.0, .configured.0
    )]
    OtherClock {
        measured: Hertz,
        configured: Hertz,
        bit: BitName,
    },

    #[error(
        "no key of row KS{0} has answered, and glass on that pin would be held at DC. Hold one of its keys when you are \
         asked, or reserve only the rows that have keys, by `key-rows` in [[chip]]"
    )]
    FirstRowSilent(u16),

    #[error("nothing lights. Any of these would do that, so check them in turn: {}; the glass is not seated; it is negative glass, and its backlight is off", .0.join("; "))]
    GlassStaysDark(Vec<String>),

    #[error("the glass stays lit when the chip is told to sleep: {} is out of place; {COMPARE}", either(.0))]
    StaysLit(Vec<BitName>),

    #[error("that is not how often it flashed. Try again, and count each time that it lights up")]
    Miscounted,

    #[error(
        "the light on P{0} does not flash, and glass on that pin would be held at DC. Check the light and its \
         transistor, or name only the ports that have one"
    )]
    PortSilent(usize),

    #[error(
        "nothing lights, though the chip runs. Check that the glass is seated, that the supply suits it, and `bias` \
         and `contrast`; then that the bit which turns segments off ({0}) is where the lines have it"
    )]
    DarkThoughRunning(BitName),

    #[error(
        "only some segments light. A dark one may be on a pin that has become a port or a key line, which holds it at \
         DC: check the ports and the key rows against the schematic, and any frames against the figure. Otherwise look \
         at its soldering, or at the glass's contact strip. If many are dark, check `duty` against the glass's drawing"
    )]
    SomeSegmentsDark,

    #[error(
        "segments show though all are off. They may be on a pin that has become a port or a key line, which holds them \
         at DC: check the ports and the key rows against the schematic, and any frames against the figure. If all are \
         faint, check `bias`, `duty` and the supply"
    )]
    SegmentsStayLit,

    #[error(
        "the digits are wrong, though all segments light: the mapping is at fault. Correct the field's cells, or \
         remove the field, verify again, and then map it with `segmentctl walk`"
    )]
    WrongDigits,

    #[error(
        "{0} does not follow. Check its port or line, and its transistor; if it is only ever off or \
         full, or jumps about, compare the PWM bits in `frames` with the figure"
    )]
    WrongLight(String),
}

impl From<Stopped> for Finding {
    fn from(_: Stopped) -> Self {
        Self::Interrupted
    }
}

impl Finding {
    /// No answer, and nothing is known of the glass.
    pub fn silent(chip: &Chip) -> Self {
        Self::NoAnswer([causes_on_the_way_back(chip), causes_on_the_way_there(chip)].concat())
    }

    /// The glass flashes, but no key is heard.
    pub fn lit_but_silent(chip: &Chip) -> Self {
        Self::LitButSilent(causes_on_the_way_back(chip))
    }

    /// Nothing lights, and the chip has not been heard.
    pub fn dark(chip: &Chip) -> Self {
        Self::GlassStaysDark(causes_on_the_way_there(chip))
    }
}

/// Why a chip may take no frames, or not run on them.
fn causes_on_the_way_there(chip: &Chip) -> Vec<String> {
    let mut causes = vec![
        "the chip has no power".to_owned(),
        "one of SCE, SCL and SDI is off, or swapped with another wire".to_owned(),
    ];
    if chip.model.has_inhb {
        causes.push("INHb does not go high".to_owned());
    }
    for need in &chip.model.wiring_notes {
        causes.push(format!(
            "a bare chip lacks this: {}",
            need.trim_end_matches('.')
        ));
    }
    if chip.settings.external_clock {
        causes.push("the external clock is missing".to_owned());
    }
    causes.push(format!("the chip is not a {}", chip.model.name));
    if chip.ships_as_a_guess() {
        causes.push(format!(
            "the frames' length or bits are not as in {}",
            chip.layout_source()
        ));
    }
    causes
}

/// Why a chip that runs may not be heard.
fn causes_on_the_way_back(chip: &Chip) -> Vec<String> {
    let matrix = chip.keypad.as_ref().map(|keypad| keypad.matrix);
    let scanned = matrix.map(|matrix| matrix.keys_in_last_rows(chip.settings.key_rows));
    vec![
        format!(
            "no key of {} is held",
            key_range(scanned.unwrap_or_default())
        ),
        "the key is in a row that is not scanned, so the key rows are wrong".to_owned(),
        "SDO is off, or the key's own wires are".to_owned(),
    ]
}

/// As `KD26 to KD30`.
pub fn key_range(keys: KeySet) -> String {
    match (keys.iter().next(), keys.iter().last()) {
        (Some(first), Some(last)) if first != last => format!("{first} to {last}"),
        _ => list(keys.iter()),
    }
}

fn either(bits: &[BitName]) -> String {
    bits.iter()
        .map(BitName::to_string)
        .collect::<Vec<_>>()
        .join(" or ")
}

fn set_to_one(bits: &[BitName]) -> String {
    if bits.is_empty() {
        "every scan bit at 0".to_owned()
    } else {
        format!("{} at 1", list(bits))
    }
}
