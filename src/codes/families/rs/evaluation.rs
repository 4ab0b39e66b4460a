//! A code as the values of polynomials, which is how list decoding sees it.

use super::RsCode;
use crate::codes::Code;
use crate::math::{Element, Field};

/// Symbol j of a codeword is `f(locators[j]) / weights[j]`, for an f of degree below `data_symbols`.
pub struct EvaluationForm {
    pub field: Field,
    pub data_symbols: usize,
    /// Distinct, and not zero.
    pub locators: Vec<Element>,
    pub weights: Vec<Element>,
}

impl EvaluationForm {
    /// The form of `code` without its inversion. `None` for another family.
    pub fn of(code: &dyn Code) -> Option<Self> {
        let checks = &code.downcast::<RsCode>()?.checks;
        // The sum of g(x_j) / prod(x_j - x_i) is zero for every g of degree below n - 1.
        let weight = |(&locator, &multiplier): (&Element, &Element)| {
            let others = checks.locators.iter().filter(|&&other| other != locator);
            others.fold(multiplier, |product, other| checks.field.mul(product, locator ^ other))
        };
        Some(Self {
            data_symbols: checks.data_symbols(),
            weights: checks.locators.iter().zip(&checks.multipliers).map(weight).collect(),
            locators: checks.locators.clone(),
            field: checks.field.clone(),
        })
    }
}
