//! A run of words that spells one unit, such as `1000 cubic feet per second`.

use super::quantity::{Dimension, FOOT, Quantity, SURVEY_FOOT};
use super::words::{AREA, LENGTH, TIME, Token};

pub(super) struct Phrase {
    /// In SI units, or NaN if some part is unknown.
    pub(super) size: f64,
    pub(super) dimension: Dimension,
    /// The index of the token that follows.
    pub(super) end: usize,
    /// As the `in` of `level_in`.
    pub(super) may_be_a_word: bool,
    /// One that may be meant as a factor, but was not taken as such.
    pub(super) follows_a_number: bool,
}

impl Phrase {
    /// The phrase that starts at a token. Only a text that `is_set_off` can start with a number.
    pub(super) fn at(tokens: &[Token], start: usize, wanted: Quantity, is_set_off: bool) -> Option<Self> {
        let mut phrase =
            Self { size: 1.0, dimension: [0; 3], end: start, may_be_a_word: false, follows_a_number: false };
        phrase.take_multipliers(tokens, wanted, is_set_off && start == 0);
        let first = phrase.end;
        if tokens.get(first)?.is_time() || !phrase.take_factor(tokens, 1) {
            return None;
        }
        while phrase.take_further_factor(tokens, wanted) {}
        let (is_alone, next) = (phrase.end == first + 1, tokens.get(phrase.end));
        if is_alone && tokens[first].is_one_of("in") {
            if next.is_some() || !matches!(wanted, Quantity::Length | Quantity::Rate) {
                return None;
            }
            phrase.may_be_a_word = !is_set_off;
        } else if is_alone && !is_set_off && tokens[first].is_one_of("l n km ha ac af cf mc lt kg lb kn ls ms ml kt") {
            // Most likely part of a name, as in `Q_km_12`.
            phrase.may_be_a_word = true;
        }
        // As in `m*100` and `1/10 m`: whether to multiply or divide is anybody's guess.
        let is_scaled = |token: Option<&Token>| matches!(token, Some(Token::Times | Token::Per));
        if let [.., Token::Number(number)] = tokens[..start] {
            phrase.follows_a_number = is_set_off || number == 1e3 || number == 1e6;
        }
        if is_scaled(next) || matches!(tokens[..start], [.., Token::Times | Token::Per, Token::Number(_)]) {
            phrase.size = f64::NAN;
        }
        Some(phrase)
    }

    pub(super) fn is_understood(&self) -> bool {
        self.size.is_normal() && self.size > 0.0
    }

    fn skip(&mut self, tokens: &[Token], spellings: &str) -> bool {
        let is_there = tokens.get(self.end).is_some_and(|token| token.is_one_of(spellings));
        self.end += usize::from(is_there);
        is_there
    }

    fn take_multipliers(&mut self, tokens: &[Token], wanted: Quantity, allows_number: bool) {
        // Any other is more likely a place, as in `Level (10 m)`.
        let factors: &[f64] = if wanted == Quantity::Discharge { &[1e3, 1e6] } else { &[0.1, 0.01, 0.001] };
        if allows_number
            && let Some(&Token::Number(number)) = tokens.get(self.end)
            && factors.contains(&number)
        {
            (self.size, self.end) = (number, self.end + 1);
        }
        for (spellings, factor) in
            [("thousand thousands", 1e3), ("million millions", 1e6), ("tenths", 0.1), ("hundredths", 0.01)]
        {
            if self.skip(tokens, spellings) {
                self.size *= factor;
                while self.skip(tokens, "of a an") {}
            }
        }
    }

    /// Takes one unit with its power. One that has a negative power of its own ignores `sign`.
    fn take_factor(&mut self, tokens: &[Token], sign: i32) -> bool {
        let start = self.end;
        let mut power = [("cubic cu", 3), ("square sq", 2)]
            .into_iter()
            .find_map(|(spellings, power)| self.skip(tokens, spellings).then_some(power))
            .unwrap_or(1);
        self.skip(tokens, "international intl");
        let mut is_surveyed = self.skip(tokens, "us") | self.skip(tokens, "survey");
        let Some((mut size, dimension)) = tokens.get(self.end).and_then(Token::unit) else {
            self.end = start;
            return false;
        };
        self.end += 1;
        is_surveyed |= size == FOOT && self.skip(tokens, "us");
        if is_surveyed && size == FOOT {
            size = SURVEY_FOOT;
        }
        power *= sign;
        let precedes_time = tokens.get(self.end + 1).is_some_and(Token::is_time);
        match (tokens.get(self.end), dimension) {
            // In `mm_3_h` the number counts hours, and in `m_3_s` it is a power.
            (Some(Token::Number(3.0 | 2.0)), LENGTH) if precedes_time && size < 0.1 => {}
            (Some(&Token::Number(own @ (3.0 | 2.0))), LENGTH) => (power, self.end) = (sign * own as i32, self.end + 1),
            (Some(&Token::Number(own @ (-1.0 | -2.0 | -3.0))), LENGTH | TIME | AREA) => {
                (power, self.end) = (own as i32, self.end + 1)
            }
            // The exponent of `mmh-1` is in the word's meaning already.
            (Some(Token::Number(-1.0)), [_, -1, _]) => self.end += 1,
            _ => {}
        }
        self.size *= size.powi(power);
        self.dimension = std::array::from_fn(|k| self.dimension[k].saturating_add(power * dimension[k]));
        true
    }

    /// Headings often leave out the stroke, as in `m3_s` and `mm_5min`, and that may be told from
    /// `level_m_15min` only by what is `wanted`.
    fn take_further_factor(&mut self, tokens: &[Token], wanted: Quantity) -> bool {
        let is_divided = tokens.get(self.end) == Some(&Token::Per);
        let mut next = self.end + usize::from(is_divided || tokens.get(self.end) == Some(&Token::Times));
        let mut count = 1.0;
        if let Some(Token::Number(number)) = tokens.get(next) {
            (count, next) = (number.abs(), next + 1);
        }
        let word = tokens.get(next).and_then(Token::unit).map(|(_, dimension)| dimension);
        let power = tokens.get(next + 1);
        let lacks_time = self.dimension[1] == 0 && wanted.dimension()[1] != 0;
        let is_area = word == Some(AREA) || (word == Some(LENGTH) && power == Some(&Token::Number(2.0)));
        let is_inverse = word.is_some() && matches!(power, Some(Token::Number(-1.0 | -2.0 | -3.0)));
        let spreads_over_area = is_area && self.dimension[0] != 1 && wanted != Quantity::Discharge;
        let sign = match word {
            // An acre-foot.
            Some(LENGTH) if self.dimension == AREA && !is_divided => 1,
            _ if is_divided || is_inverse || spreads_over_area => -1,
            Some(TIME) if lacks_time => -1,
            _ => return false,
        };
        let end = std::mem::replace(&mut self.end, next);
        if !self.take_factor(tokens, sign) {
            self.end = end;
            return false;
        }
        self.size /= count;
        true
    }
}
