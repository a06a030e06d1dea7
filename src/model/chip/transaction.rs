//! One exchange on the bus, and its line in a trace.

use std::fmt;

use serde::Deserialize;

use super::error::ChipError;
use super::notation::pack;

/// The byte that goes out while SCE is low, and picks the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct Address(pub u8);

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:02X}", self.0)
    }
}

const NO_ADDRESS: &str = "--";

/// As a trace has it.
pub fn address_text(address: Option<Address>) -> String {
    address.map_or(NO_ADDRESS.to_owned(), |address| address.to_string())
}

/// An address and the bytes that follow it. Bit 0 of each byte is first on the wire.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transaction {
    /// A chip with an active-low select has none.
    pub address: Option<Address>,
    pub payload: Vec<u8>,
}

impl Transaction {
    /// From levels in wire order. Clocks past the last whole byte are left out.
    pub fn from_bits(address: [bool; 8], data: &[bool]) -> Self {
        Self {
            address: Some(Address(pack(address)[0])),
            payload: pack(data[..data.len() / 8 * 8].iter().copied()),
        }
    }
}

impl fmt::Display for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&address_text(self.address))?;
        self.payload
            .iter()
            .try_for_each(|byte| write!(f, " {byte:02X}"))
    }
}

fn parse_byte(word: &str) -> Result<u8, ChipError> {
    let digits = word
        .strip_prefix("0x")
        .or(word.strip_prefix("0X"))
        .unwrap_or(word);
    let is_byte = digits.len() == 2 && digits.chars().all(|c| c.is_ascii_hexdigit());
    match u8::from_str_radix(digits, 16) {
        Ok(value) if is_byte => Ok(value),
        _ => Err(ChipError::NotAByte(word.to_owned())),
    }
}

impl std::str::FromStr for Transaction {
    type Err = ChipError;

    fn from_str(text: &str) -> Result<Self, ChipError> {
        let mut words = text.split_whitespace();
        let address = match words.next().ok_or(ChipError::NoAddress)? {
            NO_ADDRESS => None,
            word => Some(Address(parse_byte(word)?)),
        };
        Ok(Self {
            address,
            payload: words.map(parse_byte).collect::<Result<_, _>>()?,
        })
    }
}
