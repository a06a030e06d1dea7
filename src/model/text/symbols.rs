//! Finds the numbers in clean text.

use std::ops::Range;

use super::Strokes;

/// What a character is to the numbers in its text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Prose,
    Digit,
    Sign,
    /// A decimal point, or what stands between two digits: `:`, `/`, `^`, or a space between groups.
    Separator,
    /// Goes with a number that it touches, as the letters of `E101` and `30s` do, or the `>` of `>1999`.
    Affix,
}

/// A character of the font, and its role.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Symbol {
    pub character: char,
    pub role: Role,
    /// It stands at a number, so it must not be drawn like a digit.
    pub near_number: bool,
}

impl Symbol {
    /// The mark by which it can join the cell before it.
    pub fn mark(self) -> Option<Strokes> {
        match self.character {
            '.' | ',' => Some(Strokes::DP),
            ':' => Some(Strokes::COLON),
            _ => None,
        }
    }

    /// It makes up the value of a number.
    pub fn is_numeric(self) -> bool {
        matches!(self.role, Role::Digit | Role::Sign | Role::Separator)
    }

    fn is_in_number(&self) -> bool {
        self.role != Role::Prose
    }
}

/// Gives each character of clean text its role.
pub fn symbols(plain: &str) -> Vec<Symbol> {
    let symbol = |character| Symbol {
        character,
        role: Role::Prose,
        near_number: false,
    };
    let mut symbols: Vec<Symbol> = plain.chars().map(symbol).collect();
    find_values(&mut symbols);
    join_groups(&mut symbols);
    join_affixes(symbols.iter_mut());
    join_affixes(symbols.iter_mut().rev());
    find_neighbours(symbols.iter_mut());
    find_neighbours(symbols.iter_mut().rev());
    symbols
}

/// Whether showing only this part would show some digits of a number without all the rest of it.
pub fn cuts_number(symbols: &[Symbol], part: Range<usize>) -> bool {
    let is_digit = |symbol: &Symbol| symbol.role == Role::Digit;
    let shown = &symbols[part.clone()];
    let cut_before = symbols[..part.start]
        .last()
        .is_some_and(Symbol::is_in_number);
    let cut_after = symbols.get(part.end).is_some_and(Symbol::is_in_number);
    (cut_before
        && shown
            .iter()
            .take_while(|symbol| symbol.is_in_number())
            .any(is_digit))
        || (cut_after
            && shown
                .iter()
                .rev()
                .take_while(|symbol| symbol.is_in_number())
                .any(is_digit))
}

/// Goes from the right, since a point or a sign belongs to what follows it.
fn find_values(symbols: &mut [Symbol]) {
    // Where the next number starts, if only spaces lie before it.
    let mut next_number: Option<usize> = None;
    for index in (0..symbols.len()).rev() {
        let after_digit = symbols[..index]
            .last()
            .is_some_and(|symbol| symbol.character.is_ascii_digit());
        let before_number = next_number == Some(index + 1);
        let before_digit = before_number && symbols[index + 1].role == Role::Digit;
        let role = match symbols[index].character {
            '0'..='9' => Role::Digit,
            '.' | ',' if before_digit => Role::Separator,
            ':' | '/' | '^' if after_digit && before_number => Role::Separator,
            '+' | '-' | '±' if next_number.is_some() => Role::Sign,
            '<' | '>' if next_number.is_some() => Role::Affix,
            '=' if before_number && index > 0 && "<>~".contains(symbols[index - 1].character) => {
                Role::Affix
            }
            ' ' => continue,
            _ => Role::Prose,
        };
        symbols[index].role = role;
        if let (Role::Sign | Role::Affix, Some(next)) = (role, next_number) {
            for space in &mut symbols[index + 1..next] {
                space.role = Role::Affix;
            }
        }
        next_number = (role != Role::Prose).then_some(index);
    }
}

/// One space between digits parts the groups of `12 345` or `1 1/2`, but not a time from what stands beside it.
fn join_groups(symbols: &mut [Symbol]) {
    let is_time = |word: &mut dyn Iterator<Item = &Symbol>| {
        word.take_while(|symbol| symbol.character != ' ')
            .any(|symbol| symbol.character == ':')
    };
    for index in 1..symbols.len().saturating_sub(1) {
        let is_between_digits =
            symbols[index - 1].role == Role::Digit && symbols[index + 1].role == Role::Digit;
        if symbols[index].character == ' '
            && is_between_digits
            && !is_time(&mut symbols[..index].iter().rev())
            && !is_time(&mut symbols[index + 1..].iter())
        {
            symbols[index].role = Role::Separator;
        }
    }
}

fn join_affixes<'a>(symbols: impl Iterator<Item = &'a mut Symbol>) {
    let mut touches_number = false;
    for symbol in symbols {
        let can_join = symbol.character.is_alphabetic() || "<>~".contains(symbol.character);
        if touches_number && can_join {
            symbol.role = Role::Affix;
        }
        touches_number = symbol.is_in_number();
    }
}

/// Marks take no cell, so the S of `1.S` stands at the 1 too.
fn find_neighbours<'a>(symbols: impl Iterator<Item = &'a mut Symbol>) {
    let mut is_near = false;
    for symbol in symbols {
        symbol.near_number |= is_near || symbol.is_in_number();
        if symbol.is_in_number() || symbol.mark().is_none() {
            is_near = symbol.is_in_number();
        }
    }
}
