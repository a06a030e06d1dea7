//! An address goes out while SCE rests, and the data while it selects the chip, lowest bit first.

use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use embedded_hal::digital::PinState;

use super::board::{Fault, InputLine, OutputLine, Spi};
use super::devices::{IDLE_BYTE, Shared};
use crate::model::chip::{Address, ClockIdle, Hertz, KeyData, Keypad, Level, Transaction};
use crate::util::time::Moment;

/// The way to one chip.
pub struct ChipBus {
    pub(super) spi: Shared<dyn Spi>,
    pub(super) sce: Shared<OutputLine>,
    pub(super) sdo: Option<Shared<dyn InputLine>>,
    pub(super) inhb: Option<Shared<OutputLine>>,
    /// Absent until the clock has been started.
    pub(super) clock_line: Option<Shared<OutputLine>>,
    pub(super) write_clock: Hertz,
    pub(super) resting_select: Level,
    /// Its reset, or what makes it ready for its external clock. A chip that was taken over is lit, and gets none.
    pub first_frames: Vec<Transaction>,
}

/// One key read, as it was on the wire and as it is understood.
pub struct KeyRead {
    pub transaction: Transaction,
    pub data: KeyData,
}

/// A TM1621 needs this between two frames. Sleeping would take far longer, and cost a wake-up.
fn let_the_select_rest() {
    let start = Instant::now();
    while start.elapsed() < Duration::from_micros(4) {
        std::hint::spin_loop();
    }
}

fn set_if_wired(line: Option<&Shared<OutputLine>>, level: Level) -> Result<(), Fault> {
    match line {
        Some(line) => line.borrow_mut().set_state((level == Level::High).into()),
        None => Ok(()),
    }
}

fn mirror(bytes: &mut [u8]) {
    for byte in bytes {
        *byte = byte.reverse_bits();
    }
}

impl ChipBus {
    /// Sends one frame, and leaves the select at rest whatever fails.
    pub fn write(&self, transaction: &Transaction) -> Result<(), Fault> {
        self.transact(
            self.write_clock,
            transaction.address,
            &mut transaction.payload.clone(),
        )
    }

    /// Does nothing where INHb is not wired.
    pub fn set_inhb(&self, level: Level) -> Result<(), Fault> {
        set_if_wired(self.inhb.as_ref(), level)
    }

    /// Does nothing until the clock has been started.
    pub fn set_clock_line(&self, level: Level) -> Result<(), Fault> {
        set_if_wired(self.clock_line.as_ref(), level)
    }

    /// Only valid while [`ChipBus::sdo_is_low`].
    pub fn read_keys(&self, keypad: &Keypad) -> Result<KeyRead, Fault> {
        let mut payload = vec![0; keypad.frame.bytes()];
        self.transact(keypad.read_clock, Some(keypad.address), &mut payload)?;
        let data = keypad.frame.decode(&payload, ClockIdle::Low);
        let address = Some(keypad.address);
        let transaction = Transaction { address, payload };
        Ok(KeyRead { transaction, data })
    }

    /// By the `sdo` line, or else by sampling MISO while SCE is low.
    pub fn sdo_is_low(&self, keypad: &Keypad) -> Result<bool, Fault> {
        match &self.sdo {
            Some(sdo) => sdo.borrow_mut().is_low(),
            None => self.miso_is_low(keypad),
        }
    }

    /// Clocks one idle byte, which no chip takes for an address.
    pub fn miso_is_low(&self, keypad: &Keypad) -> Result<bool, Fault> {
        let mut spi = self.spi.borrow_mut();
        let mut sample = [IDLE_BYTE];
        spi.set_clock(keypad.read_clock);
        spi.transfer_in_place(&mut sample)?;
        Ok(sample == [0])
    }

    /// Empties the queue of SDO's falls, and gives the first one later than `after`.
    pub fn take_fall(&self, after: Moment) -> Result<Option<Moment>, Fault> {
        let Some(sdo) = &self.sdo else {
            return Ok(None);
        };
        let falls = sdo.borrow_mut().take_edges()?;
        Ok(falls
            .into_iter()
            .map(|fall| fall.at)
            .filter(|&at| at > after)
            .min())
    }

    /// Ready when the `sdo` line has fallen. Without one it never is.
    pub fn poll_fall(&self, context: &mut Context) -> Poll<()> {
        self.sdo
            .as_ref()
            .map_or(Poll::Pending, |sdo| sdo.borrow_mut().poll_edge(context))
    }

    /// When to come back for an `sdo` line that cannot wake a task.
    pub fn next_fall(&self) -> Option<Moment> {
        self.sdo.as_ref()?.borrow().next_edge()
    }

    /// Four kernel calls, or three with no address. No Pi controller can send the lowest bit first, so the bytes are mirrored here.
    fn transact(
        &self,
        clock: Hertz,
        address: Option<Address>,
        data: &mut [u8],
    ) -> Result<(), Fault> {
        let mut spi = self.spi.borrow_mut();
        let mut sce = self.sce.borrow_mut();
        spi.set_clock(clock);
        match address {
            Some(address) => spi.write(&[address.0.reverse_bits()])?,
            None => let_the_select_rest(),
        }
        let resting = PinState::from(self.resting_select == Level::High);
        mirror(data);
        let sent = sce
            .set_state(!resting)
            .and_then(|()| spi.transfer_in_place(data));
        // Whatever failed, SCE gets two chances to come to rest.
        let released = sce.set_state(resting).or_else(|_| sce.set_state(resting));
        mirror(data);
        sent.and(released)
    }
}
