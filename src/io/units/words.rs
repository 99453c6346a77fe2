//! The words that units are made of.

use super::quantity::{Dimension, FOOT, MM_PER_HOUR, SURVEY_FOOT};

const INCH: f64 = FOOT / 12.0;
const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;
const US_GALLON: f64 = 231.0 * INCH * INCH * INCH;
const ACRE: f64 = 43_560.0 * FOOT * FOOT;
const POUND_FORCE: f64 = 0.453_592_37 * 9.806_65;
const DAY: f64 = 86_400.0;
/// The size of a word that stands for several units, such as the gallons of two countries.
const AMBIGUOUS: f64 = f64::NAN;

pub(super) const LENGTH: Dimension = [1, 0, 0];
pub(super) const AREA: Dimension = [2, 0, 0];
pub(super) const TIME: Dimension = [0, 1, 0];
const VOLUME: Dimension = [3, 0, 0];
const RATE: Dimension = [1, -1, 0];
const DISCHARGE: Dimension = [3, -1, 0];
const FORCE: Dimension = [0, 0, 1];
const STRESS: Dimension = [-2, 0, 1];

/// Spellings in lower case, their size in SI units, and what they measure.
const UNITS: &[(&str, f64, Dimension)] = &[
    ("m metre metres meter meters metern mètre mètres metro metros metri mts м", 1.0, LENGTH),
    ("mtr mtrs metr metry metrů metriä méter metrai метр метры метров 米", 1.0, LENGTH),
    // Metres above a datum.
    ("masl mamsl mmsl maod mahd mnap mnn mnhn müm müa msnm mslm mnpm mngf moh", 1.0, LENGTH),
    ("modn mcd macd mtaw mdng mdvr mnavd möh mnm mnv mpd mrl mign", 1.0, LENGTH),
    ("dm decimetre decimetres decimeter decimeters dezimeter", 0.1, LENGTH),
    ("cm centimetre centimetres centimeter centimeters zentimeter centimètres centímetros см", 0.01, LENGTH),
    ("mm millimetre millimetres millimeter millimeters millimètres milímetros мм", 0.001, LENGTH),
    ("km kilometre kilometres kilometer kilometers", 1e3, LENGTH),
    ("ft foot feet ift fuß fuss pies pieds famsl fasl", FOOT, LENGTH),
    ("usft ftus sft usfeet usfoot", SURVEY_FOOT, LENGTH),
    ("in inch inches", INCH, LENGTH),
    ("yd yard yards", 3.0 * FOOT, LENGTH),
    ("fathom fathoms", 6.0 * FOOT, LENGTH),
    ("ha hectare hectares", 1e4, AREA),
    ("ac acre acres", ACRE, AREA),
    // A kilogram is one of water, as in the `kg m-2 s-1` of weather models.
    ("l lt ltr litre litres liter liters litros kg л", 1e-3, VOLUME),
    ("cbm mc", 1.0, VOLUME),
    ("megalitre megalitres megaliter megaliters", 1e3, VOLUME),
    ("mcm", 1e6, VOLUME),
    ("cf cuft", CUBIC_FOOT, VOLUME),
    ("af acft", ACRE * FOOT, VOLUME),
    ("ml gal gallon gallons", AMBIGUOUS, VOLUME),
    ("s sec secs second seconds sek seg с", 1.0, TIME),
    ("min mins minute minutes mn minuten minutos мин", 60.0, TIME),
    ("h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur ч", 3600.0, TIME),
    ("d day days tag tage jour jours dia dias día días dag dagen giorni сут", DAY, TIME),
    ("week weeks", 7.0 * DAY, TIME),
    ("month months", AMBIGUOUS, TIME),
    ("yr year years", 365.25 * DAY, TIME),
    ("ms mps", 1.0, RATE),
    ("mmh mmhr mmph", MM_PER_HOUR, RATE),
    ("mmd mmday", 1e-3 / DAY, RATE),
    ("cmh", AMBIGUOUS, RATE),
    ("iph inhr inph", INCH / 3600.0, RATE),
    ("kt kts knots mph kmh kph", AMBIGUOUS, RATE),
    ("cms cumec cumecs", 1.0, DISCHARGE),
    ("cfs cusec cusecs", CUBIC_FOOT, DISCHARGE),
    ("kcfs", 1e3 * CUBIC_FOOT, DISCHARGE),
    ("cfm", CUBIC_FOOT / 60.0, DISCHARGE),
    ("ls lps", 1e-3, DISCHARGE),
    ("lpm", 1e-3 / 60.0, DISCHARGE),
    ("mld", 1e3 / DAY, DISCHARGE),
    ("afd", ACRE * FOOT / DAY, DISCHARGE),
    ("gpm", US_GALLON / 60.0, DISCHARGE),
    ("gpd", US_GALLON / DAY, DISCHARGE),
    ("mgd", 1e6 * US_GALLON / DAY, DISCHARGE),
    ("n newton newtons", 1.0, FORCE),
    ("kn", 1e3, FORCE),
    ("dyn dyne dynes", 1e-5, FORCE),
    ("lb lbf", POUND_FORCE, FORCE),
    ("pa pascal pascals", 1.0, STRESS),
    ("hpa mbar", 100.0, STRESS),
    ("kpa", 1e3, STRESS),
    ("psf", POUND_FORCE / (FOOT * FOOT), STRESS),
    ("% percent", 0.01, [0; 3]),
    ("fraction", 1.0, [0; 3]),
];

/// Spellings that splitting into words would lose, or whose letter case matters.
const RESPELLINGS: &[(&str, &str)] = &[
    ("10³", "1000"),
    ("10⁶", "1000000"),
    ("³", "3"),
    ("²", "2"),
    ("⁻¹", "-1"),
    ("⁻", "-"),
    ("−", "-"),
    ("㎥", "m3"),
    ("**", "^"),
    ("10^3", "1000"),
    ("10^6", "1000000"),
    ("^", ""),
    ("mOD", "m"),
    ("Mm3", "mcm"),
    ("hm3", "mcm"),
    ("ML/", "megalitre/"),
    ("Ml/", "megalitre/"),
    ("ML_", "megalitre_"),
    ("Ml_", "megalitre_"),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// In lower case.
    Word(String),
    Number(f64),
    Per,
    Times,
}

impl Token {
    pub(super) fn is_one_of(&self, spellings: &str) -> bool {
        matches!(self, Self::Word(word) if spellings.split(' ').any(|spelling| spelling == word))
    }

    pub(super) fn unit(&self) -> Option<(f64, Dimension)> {
        UNITS.iter().find(|(spellings, ..)| self.is_one_of(spellings)).map(|&(_, size, dimension)| (size, dimension))
    }

    pub(super) fn is_time(&self) -> bool {
        self.unit().is_some_and(|(_, dimension)| dimension == TIME)
    }
}

/// `flow_m3/s`, `flowM3PerS` and `Flow m³/s` all give `flow`, `m`, 3, per and `s`.
pub(super) fn tokens(text: &str) -> Vec<Token> {
    let text = RESPELLINGS.iter().fold(mend_cubes(text), |text, (from, to)| text.replace(from, to));
    let (mut tokens, mut rest) = (Vec::new(), text.as_str());
    while let Some(first) = rest.chars().next() {
        let run = |belongs: fn(char) -> bool| rest.len() - rest[first.len_utf8()..].trim_start_matches(belongs).len();
        let is_exponent = first == '-' && rest[1..].starts_with(|next: char| next.is_ascii_digit());
        let mut length = first.len_utf8();
        if first.is_alphabetic() {
            // With their stops, so that `a.m.s.l.` is one word.
            length = run(|letter| letter.is_alphabetic() || letter == '.');
            push_words(&rest[..length], &mut tokens);
        } else if first.is_ascii_digit() || is_exponent {
            length =
                rest[..run(|digit| digit.is_ascii_digit() || ".,".contains(digit))].trim_end_matches(['.', ',']).len();
            tokens.push(Token::Number(rest[..length].parse().unwrap_or(AMBIGUOUS)));
        } else {
            tokens.extend(match first {
                '/' => Some(Token::Per),
                '*' | '×' => Some(Token::Times),
                '%' => Some(Token::Word("%".into())),
                _ => None,
            });
        }
        rest = &rest[length..];
    }
    tokens
}

/// A wrong code page turns `m³/s` into `mÂ³/s` or `m?/s`.
fn mend_cubes(text: &str) -> String {
    let Some((before, after)) = text.split_once("/s") else { return text.into() };
    let stem = before.trim_end_matches(|letter: char| letter == '?' || (!letter.is_ascii() && letter != '²'));
    let is_garbled = stem.len() < before.len() && (stem.ends_with('m') || stem.ends_with("ft"));
    if is_garbled { format!("{stem}3/s{after}") } else { text.into() }
}

fn push_words(letters: &str, tokens: &mut Vec<Token>) {
    let word = |letters: &str| match letters.replace('.', "").to_lowercase() {
        word if ["per", "pro", "par", "por"].contains(&&*word) => Token::Per,
        word if word == "x" => Token::Times,
        word => Token::Word(word),
    };
    let is_abbreviation = letters.contains('.') && letters.split('.').all(|part| part.chars().count() <= 1);
    if word(letters).unit().is_some() || is_abbreviation {
        return tokens.push(word(letters));
    }
    tokens.extend(crate::io::text::words(letters).iter().map(|part| word(part)));
}

/// Whether something is given per time, as in `bbl/d`.
pub(super) fn has_unknown_rate(text: &str) -> bool {
    tokens(text).windows(2).any(|pair| pair[0] == Token::Per && pair[1].is_time())
}

/// The seconds in each unit of time that `text` names.
pub(in crate::io) fn time_units(text: &str) -> Vec<f64> {
    let seconds = |token: &Token| match token.unit() {
        _ if token.is_one_of("ms millisecond milliseconds") => Some(1e-3),
        Some((seconds, TIME)) => Some(seconds),
        _ => None,
    };
    tokens(text).iter().filter_map(seconds).collect()
}
