//! Why `verify` ends without success. Each message says what was seen, and the next step.

use crate::chip::{BitName, Hertz, KeyPosition, KeySet};
use crate::wire::Fault;
use crate::words::list;

const COMPARE: &str = "compare the lines with the datasheet's figure, and give the right ones as `frames` in [[chip]]";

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

    #[error(
        "no answer at all. Any of these would do that, so check them in turn: no key of {} is held; the chip has no \
         power; a wire is off (SCE, SCL, SDI, SDO or INHb); the frame length is wrong; or {} is not where the lines \
         have it",
        key_range(*.wanted), either(.silencing_bits)
    )]
    NoAnswer {
        wanted: KeySet,
        silencing_bits: Vec<BitName>,
    },

    #[error(
        "the key reads as {held}, which is not in the last row; hold one of {}. If you did, the key frame is shifted: \
         check `key-frame` against the datasheet",
        key_range(*.wanted)
    )]
    WrongRow { held: KeyPosition, wanted: KeySet },

    #[error(
        "the read does not fit the key frame. If you held only one key, the key frame is shifted: check the datasheet, \
         and try key-frame = \"{0}\" in [[chip]]"
    )]
    ShiftedKeyFrame(String),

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
        "no key of {} answers. Either none is held, or that row is not wired (then lower key-rows), or {bit} is out \
         of place",
        key_range(*.wanted)
    )]
    SecondKeySilent { wanted: KeySet, bit: BitName },

    #[error(
        "nothing lights. Check the chip's power, then the wires (SCE, SCL, SDI, INHb), then the frame length, and that \
         the glass is seated"
    )]
    GlassStaysDark,

    #[error(
        "nothing lights, though the chip runs. Check that the glass is seated, that the supply suits it, and `bias` \
         and `contrast`; then that the bit which turns segments off ({0}) is where the lines have it"
    )]
    GlassDarkThoughRunning(BitName),

    #[error(
        "only some segments light. Check `duty` against the glass's drawing, and that `ports` and `key-rows` take no \
         pin of the glass; then read each frame's display bits and the frame length off the figure again"
    )]
    SomeSegmentsDark,

    #[error(
        "segments show though all are off. If they are faint, check `bias`, `duty` and the supply; if they are fully \
         lit, a control bit lands on them: read the figure's numbers again"
    )]
    SegmentsStayLit,

    #[error(
        "frame {0} lights other segments than it should; read its display bits off the figure again"
    )]
    WrongShare(usize),

    #[error(
        "the digits are wrong, though all segments light: the mapping is at fault. Correct the field's cells, or \
         remove the field, verify again, and then map it with `segmentctl walk`"
    )]
    WrongDigits,

    #[error(
        "the light {0} does not follow. Check its `port` or `line`, and its transistor; if it is only ever off or \
         full, or jumps about, compare the PWM bits in `frames` with the figure"
    )]
    WrongLight(String),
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
