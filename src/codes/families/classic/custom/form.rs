//! `--form`: from the matrix as the user has it to the one that the manifest keeps.
//!
//! That is a check matrix with the positions of its check bits, wherever those say it all. Only a
//! generator matrix that mixes or reorders the data is kept as it is.

use anyhow::Result;
use itertools::Itertools;

use super::Custom;
use super::generator::Generated;
use super::positions::{Positions, listed_positions};
use crate::input::{Form, MatrixSource};
use crate::math::{BitMatrix, Bits};
use crate::support::error::{refusal, warn};

impl Custom {
    pub(super) fn in_stored_form(mut self) -> Result<Self> {
        let form = self.form.unwrap_or(Form::Check);
        let source = &self.matrix;
        let given = if self.transpose { source.matrix.transposed() } else { source.matrix.clone() };
        if let Some(doubt) = doubt(source, &given, self.form) {
            warn(format_args!("{}: {doubt}", source.path.display()));
        }
        if source.is_equations && self.transpose && form != Form::Generator {
            let cause = "equations say which side is the input, so --transpose does not apply";
            return Err(refusal(cause, "drop --transpose, and choose a --form"));
        }
        self.form = None;
        let matrix = match form {
            Form::Check => {
                source.require_no_inversion(
                    "remove the inversions, and give the inverted check bits with --invert-mask",
                )?;
                given
            }
            Form::Encoder => {
                self.invert_as_the_equations_do(Some, given.row_count())?;
                self.of_encoder(&given)?
            }
            // An equation gives a codeword bit, which is a column of G.
            Form::Generator if source.is_equations => {
                self.of_generator(source.matrix.transposed())?
            }
            Form::Generator => self.of_generator(given)?,
        };
        Ok(Self { matrix: matrix.into(), transpose: false, ..self })
    }

    /// [P | I], with its columns moved to where --check-positions has them.
    fn of_encoder(&self, equations: &BitMatrix) -> Result<BitMatrix> {
        let (checks, data_bits) = (equations.row_count(), equations.column_count());
        super::require_size(checks, checks + data_bits)?;
        if let Some(bit) = equations.columns().iter().position(Bits::is_zero) {
            let remedy = "give a column for each data bit and no others, or choose another --form";
            return Err(refusal(format!("data bit {bit} is in no check bit's equation"), remedy));
        }
        let matrix = equations.beside_identity();
        let Some(list) = &self.check_positions else { return Ok(matrix) };
        let length = matrix.column_count();
        let positions = Positions::with_checks(length, &listed_positions(&matrix, list)?, None);
        let rows = matrix.rows().iter().map(|row| positions.scatter(row));
        Ok(BitMatrix::from_rows(length, rows.collect()))
    }

    fn of_generator(&mut self, generator: BitMatrix) -> Result<BitMatrix> {
        if self.check_positions.is_some() {
            let cause = "a generator matrix fixes every codeword, so --check-positions cannot";
            return Err(refusal(cause, "drop --check-positions"));
        }
        let Generated { check_matrix, positions, mixing } = Generated::new(&generator)?;
        let checks = positions.check_positions();
        self.invert_as_the_equations_do(|bit| checks.binary_search(&bit).ok(), checks.len())?;
        if mixing.is_some() {
            self.form = Some(Form::Generator);
            return Ok(generator);
        }
        self.check_positions = positions.as_argument();
        Ok(check_matrix)
    }

    /// Sets --invert-mask. `check_bit` tells which of the `checks` an equation gives, if any.
    fn invert_as_the_equations_do(
        &mut self,
        check_bit: impl Fn(usize) -> Option<usize>,
        checks: usize,
    ) -> Result<()> {
        let source = &self.matrix;
        if self.invert_mask.is_some() {
            return source.require_no_inversion("drop --invert-mask, or remove the inversions");
        }
        let bits = source.inversions.iter().map(|inversion| {
            let remedy = "only check bits can be stored inverted; invert the data outside instead";
            check_bit(inversion.row).ok_or_else(|| source.refuse_inversion(inversion, remedy))
        });
        let mask = Bits::from_ones(checks, bits.collect::<Result<Vec<_>>>()?);
        let digits = mask.to_hex();
        self.invert_mask =
            (!mask.is_zero()).then(|| format!("0x{}", digits.trim_start_matches('0')));
        Ok(())
    }
}

/// Why the file may not be of the form that it is read as. Nearly any matrix is valid in each form,
/// and gives another code in each. Against a form that was `chosen`, the shape is no evidence.
fn doubt(source: &MatrixSource, matrix: &BitMatrix, chosen: Option<Form>) -> Option<String> {
    const GENERATOR: &str = "if it is a generator matrix, use --form generator";
    const ENCODER: &str = "if its rows give the check bits from the data, use --form encoder";
    if !source.is_from_a_file() {
        return None;
    }
    let (rows, columns) = (matrix.row_count(), matrix.column_count());
    // The places that a line with a single one picks out.
    let unit_count = |lines: &[Bits]| {
        lines.iter().filter_map(|line| line.ones().exactly_one().ok()).unique().count()
    };
    let own_check_bits = unit_count(&matrix.columns());
    let copies_the_data = rows > columns && unit_count(matrix.rows()) == columns;

    let (evidence, advice) = match (chosen, source.named_form) {
        (None | Some(Form::Encoder), _) if copies_the_data && source.is_equations => (
            "its equations copy every input",
            "if they give the whole codeword, use --form generator",
        ),
        (None | Some(Form::Encoder), Some(Form::Generator)) => {
            ("its text speaks of a generator matrix", GENERATOR)
        }
        (Some(Form::Generator), Some(Form::Check)) => {
            ("its text speaks of a check matrix", "if it is one, use --form check")
        }
        (Some(Form::Encoder), _) if own_check_bits == rows && columns > rows => {
            ("each row has a column of its own", "if those are the check bits, use --form check")
        }
        (Some(_), _) | (_, Some(Form::Check)) => return None,
        (None, Some(Form::Encoder)) if own_check_bits < rows => {
            ("it assigns check bits, and has no columns for them", ENCODER)
        }
        // A matrix of full rank is refused, with advice of its own.
        _ if matrix.rank() == columns => return None,
        _ if own_check_bits == 0 && matrix.rank() == rows => (
            "no row has a check bit of its own",
            "if they are missing, use --form encoder or --form generator",
        ),
        _ if 2 * matrix.rank() > columns => {
            ("that gives more check bits than data bits", GENERATOR)
        }
        _ => return None,
    };
    let read_as = match chosen {
        None => "a check matrix (--form check)",
        Some(Form::Generator) => "a generator matrix",
        Some(_) => "the equations of the check bits",
    };
    Some(format!("it is read as {read_as}, but {evidence}; {advice}"))
}
