//! The constructions. Every choice here is part of the storage format.

use std::collections::HashSet;
use std::iter::{repeat_n, successors};

use itertools::Itertools;

use super::scheme::{Decoder, DigitBlock, Layer, Locators, Scheme};
use super::{Construction, Dpe};
use crate::codes::shared::integer::{PowerSumCode, WeightedSums, places};
use crate::math::{Element, Field, is_prime};

/// The decoder has tables with an entry for each element of an extension field.
const MAX_EXTENSION_ORDER: u32 = 1 << 14;
const MAX_LAYERS: usize = 3;

/// `None` if the construction does not reach the distance with these levels.
pub fn l1(spec: &Dpe, construction: Construction) -> Option<Scheme> {
    let scheme = match (construction, spec.strength()) {
        (Construction::Parity, 1) => Scheme::of_data(spec).with_overall_parity(true),
        (Construction::Single, ..=3) => single(spec),
        (Construction::Double, ..=5) => double(spec),
        (Construction::LargeAlphabet, 2..) => large_alphabet(spec)?,
        (Construction::Recursive, 2..) => {
            (1..=MAX_LAYERS).map(|layers| recursive(spec, layers)).min_by_key(|s| s.columns)?
        }
        _ => return None,
    };
    Some(Scheme { construction: Some(construction), ..scheme.finished(spec) })
}

/// Section III.
fn single(spec: &Dpe) -> Scheme {
    let extended = spec.strength() == 3;
    let doubled = extended && spec.levels > 2;
    let scheme = first_block(spec, doubled, |_| true);
    Scheme { decoder: Decoder::Single, ..scheme }.with_overall_parity(extended && !doubled)
}

/// Section IV-B.
fn double(spec: &Dpe) -> Scheme {
    let extended = spec.strength() == 5;
    let doubled = extended && spec.levels > 2;
    let mut scheme = first_block(spec, doubled, |odd| odd > 3 && is_prime(odd as u32));
    let WeightedSums { modulus, rows } = scheme.checks[0].clone();
    let cubes = rows[0].iter().map(|locator| locator.pow(3) % modulus).collect();
    scheme.store_checked(
        WeightedSums { modulus, rows: vec![cubes] },
        scheme.blocks[0].places.clone(),
    );
    if !doubled {
        scheme.store_parity(scheme.repaired, scheme.columns);
    }
    let prime = if doubled { modulus / 2 } else { modulus };
    let locators = Locators::modulo(prime, rows[0].iter().copied());
    scheme.decoder = Decoder::Double { locators, doubled };
    scheme.with_overall_parity(extended && !doubled)
}

/// The data, and check digits that make the sum of column times locator 0 modulo M.
///
/// An error of +1 or -1 changes the sum by plus or minus its column's locator. So all those values
/// must differ, which takes M > 2n, and the digits must be able to write M - 1. A digit's locator
/// is its weight. This takes the fewest digits, and then the least odd M that `suits`. With
/// `doubled` the modulus is 2M and every locator is odd, so the sum also has the parity of the
/// errors.
fn first_block(spec: &Dpe, doubled: bool, suits: impl Fn(u64) -> bool) -> Scheme {
    let (k, q, step) = (spec.data_columns, spec.levels as u64, 1 + u64::from(doubled));
    let attempt = |digits: usize| {
        let places =
            if doubled && q.is_multiple_of(2) { odd_places(q, digits) } else { places(q, digits) };
        let capacity = (q - 1) * places.iter().sum::<u64>() + 1;
        let odd_moduli = (2 * (k + digits) as u64 + 1..=capacity / step).step_by(2);
        odd_moduli.filter(|&odd| suits(odd)).map(|odd| odd * step).find_map(|modulus| {
            let mut taken = HashSet::new();
            let mut take = |x: &u64| {
                let (plus, minus) = (x % modulus, (modulus - x % modulus) % modulus);
                plus != minus && taken.insert(plus.min(minus))
            };
            places.iter().all(&mut take).then_some(())?;
            let data = (1..modulus).step_by(step as usize).filter(take).take(k).collect_vec();
            Some((modulus, data, places.clone()))
        })
    };
    let (modulus, data, places) = (1..).find_map(attempt).expect("the search is unbounded");
    let mut scheme = Scheme::of_data(spec);
    let locators = data.iter().chain(&places).map(|locator| locator % modulus).collect();
    scheme.checks.push(WeightedSums { modulus, rows: vec![locators] });
    let negated = data.iter().map(|locator| modulus - locator).collect();
    scheme.store(WeightedSums { modulus, rows: vec![negated] }, places);
    Scheme { repaired: scheme.columns, ..scheme }
}

/// Digit weights that can be odd locators where the powers of an even q cannot: Roth's
/// f_j(q) = (q^(j+1) + (-1)^j) / (q + 1). They grow slowly enough that every number has digits.
fn odd_places(q: u64, count: usize) -> Vec<u64> {
    let next = |&(place, is_even): &(u64, bool)| {
        Some((if is_even { q * place - 1 } else { q * place + 1 }, !is_even))
    };
    successors(Some((1, true)), next).take(count).map(|(place, _)| place).collect()
}

/// Section IV-D, over the prime that gives the fewest columns, and then the least field.
fn large_alphabet(spec: &Dpe) -> Option<Scheme> {
    let exponents = odd_exponents(spec);
    let primes = primes_above(2 * exponents.len() as u64).take_while(|&p| p <= spec.levels as u64);
    let is_positive = |field: &Field, x: Element| x < field.sub(0, x);
    let codes = primes.filter_map(|p| {
        PowerSumCode::new(p as u32, &exponents, spec.data_columns, MAX_EXTENSION_ORDER, is_positive)
    });
    let code = codes.min_by_key(|code| (code.locators.len(), code.field.order()))?;
    let scheme = Scheme::of_code(spec, &code);
    let scheme =
        Scheme { repaired: scheme.columns, decoder: Decoder::LargeAlphabet(code), ..scheme };
    Some(scheme.with_overall_parity(spec.strength() % 2 == 1))
}

/// Section IV-C. A layer's stored parity adds one to its distance.
fn recursive(spec: &Dpe, layer_count: usize) -> Scheme {
    let (mut scheme, mut layers, exponents) =
        (Scheme::of_data(spec), Vec::new(), odd_exponents(spec));
    let mut columns = 0..spec.data_columns;
    for _ in 0..layer_count {
        let least = 2 * columns.len().max(exponents.len()) as u64;
        let prime = primes_above(least).next().expect("there is no last prime");
        let locators = Locators::modulo(prime, 1..=columns.len() as u64);
        let row = |&exponent: &usize| {
            let powers =
                locators.of_columns.iter().map(|&x| locators.field.pow(x, exponent).into());
            repeat_n(0, columns.start).chain(powers).collect()
        };
        let first_check = scheme.checks.len();
        let sums = WeightedSums { modulus: prime, rows: exponents.iter().map(row).collect() };
        scheme.store_checked(sums, places_for(prime, spec));
        if spec.strength() % 2 == 1 {
            scheme.store_parity(columns.start, columns.end);
        }
        let checks = first_check..scheme.checks.len();
        layers.push(Layer { first_column: columns.start, locators, checks });
        columns = columns.end..scheme.columns;
    }
    scheme.copies = spec.strength() + 1;
    scheme.columns += spec.strength() * columns.len();
    Scheme { repeated: columns, decoder: Decoder::Recursive(layers), ..scheme }
}

/// Section V with a BCH code, over the prime that gives the fewest columns, and then the least
/// field. Once a prime has a locator for each symbol, no larger one does better.
pub fn hamming(spec: &Dpe) -> Scheme {
    let exponents = (0..spec.strength()).collect_vec();
    let length = (spec.data_columns + exponents.len()) as u64;
    // Erasures are decoded over the prime field itself, with a spare locator for each.
    let least = if spec.erasures { length + exponents.len() as u64 - 1 } else { 2 };
    let primes = primes_above(spec.error_span().max(least)).take_while_inclusive(|&p| p < length);
    let schemes = primes.filter_map(|prime| {
        let (prime, k) = (prime as u32, spec.data_columns);
        let code =
            PowerSumCode::new(prime, &exponents, k, prime.max(MAX_EXTENSION_ORDER), |_, _| true)?;
        Some((Scheme::of_code(spec, &code), code))
    });
    let best = schemes.min_by_key(|(scheme, code)| (scheme.columns, code.field.order()));
    let (scheme, code) = best.expect("the last prime has a locator for each symbol");
    Scheme { decoder: Decoder::Hamming(code), ..scheme }.finished(spec)
}

fn odd_exponents(spec: &Dpe) -> Vec<usize> {
    (1..spec.strength()).step_by(2).collect()
}

fn primes_above(bound: u64) -> impl Iterator<Item = u64> {
    (bound + 1..).filter(|&number| is_prime(number as u32))
}

/// The places of a remainder's digits in base Q.
fn places_for(modulus: u64, spec: &Dpe) -> Vec<u64> {
    let q = spec.levels as u64;
    places(q, (modulus - 1).ilog(q) as usize + 1)
}

impl Locators {
    fn modulo(prime: u64, locators: impl Iterator<Item = u64>) -> Self {
        let field = Field::new(prime as u32).expect("the modulus is a small prime");
        Self { field, of_columns: locators.map(|locator| (locator % prime) as Element).collect() }
    }
}

impl Scheme {
    fn of_data(spec: &Dpe) -> Self {
        Self {
            construction: None,
            columns: spec.data_columns,
            blocks: Vec::new(),
            repeated: 0..0,
            copies: 1,
            checks: Vec::new(),
            has_overall_parity: false,
            repaired: spec.data_columns,
            decoder: Decoder::Detect,
        }
    }

    /// The data, and the digits of the check symbols of `code`.
    fn of_code(spec: &Dpe, code: &PowerSumCode) -> Self {
        let (modulus, mut scheme) = (code.prime(), Self::of_data(spec));
        let places = places_for(modulus, spec);
        let over_digits = |row: &Vec<u64>| {
            let (data, checks) = row.split_at(spec.data_columns);
            let digits = places.iter().cartesian_product(checks).map(|(p, c)| p * c % modulus);
            data.iter().copied().chain(digits).collect()
        };
        let rows = code.system.checks.rows.iter().map(over_digits).collect();
        scheme.checks.push(WeightedSums { modulus, rows });
        scheme.store(code.system.encoder.clone(), places);
        scheme
    }

    fn store(&mut self, sums: WeightedSums, places: Vec<u64>) {
        self.columns += sums.rows.len() * places.len();
        self.blocks.push(DigitBlock { sums, places });
    }

    /// Stores `sums`, and checks that each equals the number that its digits write.
    fn store_checked(&mut self, sums: WeightedSums, places: Vec<u64>) {
        let (mut check, start, count) = (sums.clone(), self.columns, sums.rows.len());
        for (index, row) in check.rows.iter_mut().enumerate() {
            row.resize(start + count * places.len(), 0);
            for (digit, place) in places.iter().enumerate() {
                row[start + digit * count + index] = (sums.modulus - 1) * place % sums.modulus;
            }
        }
        self.checks.push(check);
        self.store(sums, places);
    }

    fn store_parity(&mut self, start: usize, end: usize) {
        let row = (0..end).map(|column| u64::from(column >= start)).collect();
        self.store_checked(WeightedSums { modulus: 2, rows: vec![row] }, vec![1]);
    }

    fn with_overall_parity(mut self, has_overall_parity: bool) -> Self {
        if has_overall_parity {
            self.store_parity(0, self.columns);
        }
        Self { has_overall_parity, ..self }
    }

    fn finished(self, spec: &Dpe) -> Self {
        let repairs = spec.correct > 0 || spec.erasures;
        if repairs { self } else { Self { repaired: 0, decoder: Decoder::Detect, ..self } }
    }
}
