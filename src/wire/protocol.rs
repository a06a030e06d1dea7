//! The address goes out while SCE is low, and the data while it is high, lowest bit first.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::task::{Context, Poll};
use std::time::Duration;

use crate::chip::{Address, Chip, ChipId, Hertz, Keypad, LineName, Transaction};
use crate::hal::{Board, Fault, Input, Output, Spi};
use crate::moment::Moment;

const SETTLE_BEFORE_INHB: Duration = Duration::from_micros(10);
/// No chip has this address, so it is safe to clock out while SCE is low.
const IDLE_BYTE: u8 = 0;

type Shared<T> = Rc<RefCell<Box<T>>>;

/// Open devices by name, since chips may share them.
struct Pool<K, T: ?Sized>(Vec<(K, Shared<T>)>);

impl<K: Clone + PartialEq, T: ?Sized> Pool<K, T> {
    fn find(&self, name: &K) -> Option<Shared<T>> {
        self.0.iter().find(|(known, _)| known == name).map(|(_, device)| Rc::clone(device))
    }

    fn get(
        &mut self,
        name: &K,
        old: Option<&Self>,
        open: impl FnOnce() -> Result<Box<T>, Fault>,
    ) -> Result<Shared<T>, Fault> {
        if let Some(device) = self.find(name) {
            return Ok(device);
        }
        let device = match old.and_then(|old| old.find(name)) {
            Some(device) => device,
            None => Rc::new(RefCell::new(open()?)),
        };
        self.0.push((name.clone(), Rc::clone(&device)));
        Ok(device)
    }
}

struct Link {
    spi: Shared<dyn Spi>,
    sce: Shared<Output>,
    sdo: Option<Shared<dyn Input>>,
    write_clock: Hertz,
}

pub struct Wire {
    links: Vec<Link>,
    buses: Pool<PathBuf, dyn Spi>,
    enables: Pool<LineName, Output>,
    inhibits: Pool<LineName, Output>,
    inputs: Pool<LineName, dyn Input>,
}

impl Wire {
    /// New lines start low. Those of `old` are taken over as they are, so that a lit panel stays lit.
    pub fn open(board: &dyn Board, chips: &[Chip], old: Option<&Self>) -> Result<Self, Fault> {
        let (mut enables, mut inhibits) = (Pool(Vec::new()), Pool(Vec::new()));
        let (mut buses, mut inputs, mut links) = (Pool(Vec::new()), Pool(Vec::new()), Vec::new());
        // Every SCE is low before any clock moves.
        for wiring in chips.iter().map(|chip| &chip.wiring) {
            if let Some(line) = &wiring.inhb {
                inhibits.get(line, old.map(|old| &old.inhibits), || board.output(line))?;
            }
            enables.get(&wiring.sce, old.map(|old| &old.enables), || board.output(&wiring.sce))?;
        }
        for Chip { wiring, write_clock, .. } in chips {
            let open_bus = || {
                let mut spi = board.spi(&wiring.spi)?;
                // The Pi's controllers settle the clock's resting level only when a transfer starts.
                spi.set_clock(*write_clock);
                spi.write(&[IDLE_BYTE])?;
                Ok(spi)
            };
            let open_input = |line| inputs.get(line, old.map(|old| &old.inputs), || board.input(line));
            links.push(Link {
                spi: buses.get(&wiring.spi, old.map(|old| &old.buses), open_bus)?,
                sce: enables.get(&wiring.sce, None, || board.output(&wiring.sce))?,
                sdo: wiring.sdo.as_ref().map(open_input).transpose()?,
                write_clock: *write_clock,
            });
        }
        Ok(Self { links, buses, enables, inhibits, inputs })
    }

    /// Raises INHb. Every chip must have all its frames by now.
    pub fn reveal(&self, board: &dyn Board) -> Result<(), Fault> {
        board.wait(SETTLE_BEFORE_INHB);
        self.inhibits.0.iter().try_for_each(|(_, line)| line.borrow_mut().set_high())
    }

    /// Lowers every INHb line, but for those that `successor` has taken over.
    pub fn inhibit(&self, successor: Option<&Self>) {
        for (name, line) in &self.inhibits.0 {
            if successor.is_none_or(|successor| successor.inhibits.find(name).is_none()) {
                // The wire is being given up, and the other lines matter whether or not this one works.
                _ = line.borrow_mut().set_low();
            }
        }
    }

    pub fn write(&self, chip: ChipId, transaction: &Transaction) -> Result<(), Fault> {
        let link = &self.links[chip.0];
        link.transact(link.write_clock, transaction.address, &mut transaction.payload.clone())
    }

    /// Only valid while [`Wire::sdo_is_low`].
    pub fn read_keys(&self, chip: ChipId, keypad: &Keypad) -> Result<Transaction, Fault> {
        let mut payload = vec![0; keypad.frame.bytes()];
        self.links[chip.0].transact(keypad.read_clock, keypad.address, &mut payload)?;
        Ok(Transaction { address: keypad.address, payload })
    }

    /// By the `sdo` line, or else by sampling MISO while SCE is low.
    pub fn sdo_is_low(&self, chip: ChipId, keypad: &Keypad) -> Result<bool, Fault> {
        let link = &self.links[chip.0];
        if let Some(sdo) = &link.sdo {
            return sdo.borrow_mut().is_low();
        }
        let (mut spi, mut sample) = (link.spi.borrow_mut(), [IDLE_BYTE]);
        spi.set_clock(keypad.read_clock);
        spi.transfer_in_place(&mut sample)?;
        Ok(sample == [0])
    }

    pub fn take_fall(&self, chip: ChipId, after: Moment) -> Result<Option<Moment>, Fault> {
        self.links[chip.0].sdo.as_ref().map_or(Ok(None), |sdo| sdo.borrow_mut().take_fall(after))
    }

    pub fn poll_fall(&self, chip: ChipId, context: &mut Context) -> Poll<()> {
        self.links[chip.0].sdo.as_ref().map_or(Poll::Pending, |sdo| sdo.borrow_mut().poll_fall(context))
    }

    pub fn next_fall(&self, chip: ChipId) -> Option<Moment> {
        self.links[chip.0].sdo.as_ref()?.borrow().next_fall()
    }
}

impl Link {
    /// Four kernel calls. No Pi controller can send the lowest bit first, so the bytes are mirrored here.
    fn transact(&self, clock: Hertz, address: Address, data: &mut [u8]) -> Result<(), Fault> {
        let (mut spi, mut sce) = (self.spi.borrow_mut(), self.sce.borrow_mut());
        let mirror = |bytes: &mut [u8]| bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        spi.set_clock(clock);
        spi.write(&[address.0.reverse_bits()])?;
        mirror(data);
        let sent = sce.set_high().and_then(|()| spi.transfer_in_place(data));
        // Whatever failed, SCE gets two chances to come down.
        let lowered = sce.set_low().or_else(|_| sce.set_low());
        mirror(data);
        sent.and(lowered)
    }
}
