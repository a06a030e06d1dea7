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

/// An address and the bytes that follow it. Bit 0 of each byte is first on the wire.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transaction {
    pub address: Address,
    pub payload: Vec<u8>,
}

impl Transaction {
    /// From levels in wire order. Clocks past the last whole byte are left out.
    pub fn from_bits(address: [bool; 8], data: &[bool]) -> Self {
        Self {
            address: Address(pack(address)[0]),
            payload: pack(data[..data.len() / 8 * 8].iter().copied()),
        }
    }
}

impl fmt::Display for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.address)?;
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
        let mut bytes = text.split_whitespace().map(parse_byte);
        let address = Address(bytes.next().ok_or(ChipError::NoAddress)??);
        Ok(Self {
            address,
            payload: bytes.collect::<Result<_, _>>()?,
        })
    }
}
