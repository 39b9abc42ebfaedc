//! The gradient of the weighted-average wirelength (Hsu, Balabanov and Chang, 2013).
//!
//! A vector holds a point's x, y, -x and -y, so one sum over a net gives all four sides of its box. Exponentials are
//! taken once for each point, and not for each end of a net, which is why the smoothing has a least value.

use wide::f32x4;

use crate::model::{Netlist, X, Y};

/// The greatest exponent whose power, and its reciprocal, leave room in an `f32` for sums and weights.
const MOST_EXPONENT: f32 = 70.0;

pub(crate) fn sides([x, y]: [f32; 2]) -> f32x4 {
    f32x4::from([x, y, -x, -y])
}

/// The weighted half-perimeters of all nets.
pub(crate) fn length(nets: &Netlist, points: &[[f32; 2]]) -> f64 {
    let mut total = 0.0;
    for (ends, weight) in nets.nets() {
        let around = ends.iter().map(|&end| sides(points[end as usize])).reduce(f32x4::fast_max);
        total += f64::from(weight * around.map_or(0.0, f32x4::reduce_add));
    }
    total
}

pub(crate) struct Wires {
    middle: [f32; 2],
    /// For each point: its exponents, their powers alone and times the exponents, and two sums over its nets.
    exponents: Vec<f32x4>,
    powers: Vec<[f32x4; 2]>,
    sums: Vec<[f32x4; 2]>,
}

impl Wires {
    pub fn new(points: usize, size: [f32; 2]) -> Wires {
        let pairs = vec![[f32x4::ZERO; 2]; points];
        Wires {
            middle: size.map(|side| side / 2.0),
            exponents: vec![f32x4::ZERO; points],
            powers: pairs.clone(),
            sums: pairs,
        }
    }

    pub fn least_smoothing(&self) -> f32 {
        self.middle[X].max(self.middle[Y]) / MOST_EXPONENT
    }

    /// Prepares [`Wires::gradient`]. Ends that are closer than `smoothing` pull on each other less.
    pub fn update(&mut self, nets: &Netlist, points: &[[f32; 2]], smoothing: f32) {
        let (middle, most, scale) = (sides(self.middle), f32x4::splat(MOST_EXPONENT), 1.0 / smoothing);
        for ((&point, exponent), powers) in points.iter().zip(&mut self.exponents).zip(&mut self.powers) {
            *exponent = ((sides(point) - middle) * scale).fast_min(most).fast_max(-most);
            let power = exponent.exp();
            *powers = [power, power * *exponent];
        }
        self.sums.fill([f32x4::ZERO; 2]);
        let (powers, sums, mut start) = (&self.powers[..], &mut self.sums[..], 0);
        for (&stop, &weight) in nets.stops.iter().zip(&nets.weights) {
            let ends = &nets.ends[std::mem::replace(&mut start, stop as usize)..stop as usize];
            let (mut total, mut moment) = (f32x4::ZERO, f32x4::ZERO);
            for &end in ends {
                total += powers[end as usize][0];
                moment += powers[end as usize][1];
            }
            let reciprocal = f32x4::ONE / total;
            let share = reciprocal * weight;
            let shifted = share * (moment * reciprocal);
            for &end in ends {
                sums[end as usize][0] += share;
                sums[end as usize][1] += shifted;
            }
        }
    }

    pub fn gradient(&self, point: usize) -> [f32; 2] {
        let [shares, shifted] = self.sums[point];
        let slopes = (self.powers[point][0] * ((f32x4::ONE + self.exponents[point]) * shares - shifted)).to_array();
        [slopes[0] - slopes[2], slopes[1] - slopes[3]]
    }
}
