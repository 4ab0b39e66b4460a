//! From the odd power sums of up to four signed locators to the locators, by closed formulas.
//!
//! A column that is off by 2 is a double root. The formulas give each root as often as it occurs,
//! and 0 for each error that did not happen, so there is no search over the columns.

use itertools::Itertools;

use crate::codes::shared::integer::FieldLogic;
use crate::hardware::netlist::Net;

pub const MAX_ERRORS: usize = 4;

/// `count` roots from the first `count` of `sums`, and whether they have all of `sums` as their
/// power sums. The characteristic is above twice the number of sums.
pub fn roots(f: &FieldLogic, sums: &[Net], count: usize) -> (Vec<Net>, Net) {
    let b = f.b;
    // `certain` power sums hold by construction. The others are computed from the roots again,
    // since a table gives 0 where an equation has no solution.
    let (roots, mut fits, certain) = match count {
        1 => (vec![sums[0]], Vec::new(), 1),
        2 => {
            let (roots, exist) = pair(f, sums[0], sums[1]);
            (roots.into(), vec![exist], 2)
        }
        3 => (cubic(f, symmetric_of_three(f, &tangent(f, &sums[..3]))).into(), Vec::new(), 1),
        _ => (quartic(f, symmetric_of_four(f, &tangent(f, &sums[..4]))).into(), Vec::new(), 1),
    };
    let roots = roots.iter().enumerate().map(|(i, &x)| b.name(format!("root{i}"), x)).collect_vec();

    let squares = roots.iter().map(|&x| f.mul(x, x)).collect_vec();
    let mut powers = roots.clone();
    for (index, &sum) in sums.iter().enumerate().skip(1) {
        let factors = powers.iter().zip(&squares).map(|(&x, &square)| [x, square]).collect_vec();
        if index >= certain {
            fits.push(b.equal(sum, f.sum(&factors.iter().map(|xs| (1, &xs[..])).collect_vec())));
        }
        powers = factors.iter().map(|&[x, square]| f.mul(x, square)).collect();
    }
    (roots, b.name("roots_fit", b.and_all(&fits)))
}

/// The roots are s1 y and s1 (1 - y), where y^3 + (1 - y)^3 = s3 / s1^3.
fn pair(f: &FieldLogic, s1: Net, s3: Net) -> ([Net; 2], Net) {
    let (b, field) = (f.b, f.field);
    let cube = |x| field.pow(x, 3);
    let ratio = b.name("ratio", f.mul(s3, inverse_cube(f, s1)));
    let meaning = "a y other than 0 with y^3 + (1 - y)^3 = x, or else 0";
    let cubes = |y| (y != 0).then(|| field.add(cube(y), cube(field.sub(1, y))));
    let share = f.solve("share", meaning, ratio, cubes);
    let first = f.mul(s1, share);
    ([first, f.sub(s1, first)], b.mux(b.any(s1), b.any(share), b.not(b.any(s3))))
}

fn inverse_cube(f: &FieldLogic, x: Net) -> Net {
    let entry = |x| (x, f.field.inverse(f.field.pow(x, 3)).unwrap_or(0));
    f.look_up("inverse_cube", "1 / x^3, or 0 for 0", x, (0..f.field.order()).map(entry))
}

/// The odd coefficients u of tanh(s1 z + s3 z^3 / 3 + ...), by tanh' = 1 - tanh^2.
///
/// With e the elementary symmetric functions of the roots, that series is
/// (e1 z + e3 z^3) / (1 + e2 z^2 + e4 z^4), which gives linear equations for them.
fn tangent(f: &FieldLogic, sums: &[Net]) -> Vec<Net> {
    let (mut u, mut square) = (vec![sums[0]], Vec::new());
    for index in 1..sums.len() {
        let pairs = (0..index).map(|i| [u[i.min(index - 1 - i)], u[i.max(index - 1 - i)]]);
        let pairs = pairs.collect_vec();
        square.push(f.sum(&pairs.iter().map(|pair| (1, &pair[..])).collect_vec()));
        let products = (0..index).map(|i| [sums[i], square[index - 1 - i]]).collect_vec();
        let terms = products.iter().map(|pair| (-1, &pair[..])).chain([(1, &sums[index..=index])]);
        let degree = 2 * index + 1;
        let scaled = f.sum(&[(f.ratio(1, degree as u32), &[f.sum(&terms.collect_vec())])]);
        u.push(f.b.name(format!("u{degree}"), scaled));
    }
    u
}

/// e1 to e3, from the coefficients of [`tangent`]. u3 is 0 only for fewer than two errors, and then
/// so are e2 and e3.
fn symmetric_of_three(f: &FieldLogic, u: &[Net]) -> [Net; 3] {
    let e2 = f.b.name("e2", f.sum(&[(-1, &[u[2], f.inverse(u[1])])]));
    [u[0], e2, f.b.name("e3", f.sum(&[(1, &[u[1]]), (1, &[u[0], e2])]))]
}

/// e1 to e4, by Cramer's rule on the equations of [`tangent`]. The determinant is 0 only for fewer
/// than three errors, and then e2 is -u3 / u1.
fn symmetric_of_four(f: &FieldLogic, u: &[Net]) -> [Net; 4] {
    let b = f.b;
    let minor = |[i, j, k, l]: [usize; 4]| f.sum(&[(1, &[u[i], u[j]]), (-1, &[u[k], u[l]])]);
    let determinant = b.name("determinant", minor([1, 1, 0, 2]));
    let many = b.any(determinant);
    let scale = f.inverse(b.mux(many, determinant, u[0]));
    let e2 = b.name("e2", f.sum(&[(-1, &[b.mux(many, minor([1, 2, 0, 3]), u[1]), scale])]));
    let e3 = b.name("e3", f.sum(&[(1, &[u[1]]), (1, &[u[0], e2])]));
    [u[0], e2, e3, b.name("e4", f.mul(minor([2, 2, 1, 3]), scale))]
}

/// The roots of x^3 - e1 x^2 + e2 x - e3. They always add up to e1.
fn cubic(f: &FieldLogic, [e1, e2, e3]: [Net; 3]) -> [Net; 3] {
    let (b, field) = (f.b, f.field);
    // With x = mean + z it is z^3 + a z + c.
    let mean = f.sum(&[(f.ratio(1, 3), &[e1])]);
    let square = f.mul(mean, mean);
    let a = b.name("cubic_a", f.sum(&[(1, &[e2]), (-3, &[square])]));
    let c = b.name("cubic_c", f.sum(&[(1, &[e2, mean]), (-2, &[square, mean]), (-1, &[e3])]));

    // With z = w c / a it is (c^2 / a^3) w^3 + w + 1, which has one parameter.
    let parameter =
        |w| Some(field.mul(field.sub(0, field.add(w, 1)), field.inverse(field.pow(w, 3))?));
    let meaning = "a w with x w^3 + w + 1 = 0, or 0 if there is none";
    let w = f.solve("cubic_root", meaning, f.mul(f.mul(c, c), inverse_cube(f, a)), parameter);
    let meaning = "a cube root of -x, or 0 if there is none";
    let pure = f.solve("cube_root", meaning, c, |z| Some(field.sub(0, field.pow(z, 3))));
    let z = b.name("cubic_z", b.mux(b.any(a), f.mul(w, f.mul(c, f.inverse(a))), pure));

    let gap = f.square_root(f.sum(&[(-3, &[z, z]), (-4, &[a])]));
    let second = f.sum(&[(1, &[mean]), (f.ratio(1, 2), &[f.sub(gap, z)])]);
    [f.add(mean, z), second, f.sub(second, gap)]
}

/// The roots of x^4 - e1 x^3 + e2 x^2 - e3 x + e4, by Euler's method. They always add up to e1.
fn quartic(f: &FieldLogic, [e1, e2, e3, e4]: [Net; 4]) -> [Net; 4] {
    let b = f.b;
    // With x = mean + z it is z^4 + a z^2 - c z + d.
    let mean = f.sum(&[(f.ratio(1, 4), &[e1])]);
    let square = f.mul(mean, mean);
    let a = b.name("quartic_a", f.sum(&[(1, &[e2]), (-6, &[square])]));
    let c = b.name("quartic_c", f.sum(&[(1, &[e3]), (-2, &[e2, mean]), (8, &[square, mean])]));
    let d = f.sum(&[(1, &[e4]), (-1, &[e3, mean]), (1, &[e2, square]), (-3, &[square, square])]);
    let d = b.name("quartic_d", d);

    // The resolvent's roots are the squares of z1 + z2, z1 + z3 and z1 + z4, whose product is c.
    let resolvent = [f.sum(&[(-2, &[a])]), f.sum(&[(1, &[a, a]), (-4, &[d])]), f.mul(c, c)];
    let [r1, r2, r3] = cubic(f, resolvent).map(|root| f.square_root(root));
    let r3 = b.mux(b.equal(f.mul(f.mul(r1, r2), r3), c), r3, f.sum(&[(-1, &[r3])]));
    [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]].map(|[i, j, k]| {
        let twice = f.sum(&[(2, &[mean]), (i, &[r1]), (j, &[r2]), (k, &[r3])]);
        f.sum(&[(f.ratio(1, 2), &[twice])])
    })
}
