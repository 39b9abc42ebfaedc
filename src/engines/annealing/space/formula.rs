//! Sums and conditions in floats. A condition also says how far a candidate is from obeying it.

use super::candidate::Candidate;
use super::geometry::{Bounds, NOISE, Placed, least, most};
use crate::model::{AXES, Axis, X, Y};

/// What a strict comparison must hold by: less than the half step between two centers.
pub(crate) const STRICT: f64 = 0.25;

/// `constant + Σ factor × quantity`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Formula {
    pub constant: f64,
    pub terms: Vec<(f64, Quantity)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Quantity {
    Start(usize, Axis),
    End(usize, Axis),
    Size(usize, Axis),
    Point(usize, Axis),
    BlockArea(usize),
    Extent(Axis),
    Area,
    Max(Vec<Formula>),
    /// The half-perimeter of points, each with its block if that may be left out.
    Span(Vec<(usize, Option<usize>)>),
    Gap([usize; 2]),
    /// Among this many blocks.
    Diagonals(usize),
    /// 1 if the test fails, and else 0.
    Broken(Box<Test>),
}

/// A condition without negation. Its formulas are scaled to be distances.
#[derive(Clone, Debug)]
pub(crate) enum Test {
    NotPositive(Formula),
    Zero(Formula),
    All(Vec<Test>),
    /// Never empty.
    Any(Vec<Test>),
    /// There are two or more.
    AllButOne(Vec<Test>),
    /// There are two or more.
    AtLeastTwo(Vec<Test>),
    /// One of the blocks is left out, or they are this far apart on one of the axes.
    Apart([usize; 2], [f64; 2]),
    Contact([usize; 2], Contact),
    /// Contacts join those that are placed.
    Connected(Vec<usize>, Contact),
    /// The test does not hold. How it could be made to fail is not known.
    Fails(Box<Test>),
    /// The block is in a form that is marked, or is left out if that is allowed. Otherwise it misses by `miss`.
    Form {
        block: usize,
        forms: Vec<bool>,
        may_be_left_out: bool,
        miss: f64,
    },
}

/// Two blocks face each other at their clearance along at least `length`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    pub spacing: f64,
    pub length: f64,
    /// The miss when one of them is left out.
    pub miss: f64,
}

impl Contact {
    /// How far the blocks are from facing each other across `axis`.
    #[inline]
    pub fn miss_across(&self, a: &Placed, b: &Placed, axis: Axis) -> f64 {
        let shared = least(a.end(1 - axis), b.end(1 - axis)) - most(a.at[1 - axis], b.at[1 - axis]);
        (a.gap(b, axis) - a.clearance(b, self.spacing, axis)).abs() + most(self.length - shared, 0.0)
    }

    #[inline]
    pub fn miss(&self, a: &Placed, b: &Placed) -> f64 {
        if a.is_left_out() || b.is_left_out() {
            return self.miss;
        }
        least(self.miss_across(a, b, X), self.miss_across(a, b, Y))
    }

    /// Visits the pairs that join the placed blocks with the least miss in all (Prim's algorithm), each with its miss.
    pub fn spanning_tree(&self, blocks: &[usize], placed: &[Placed], mut visit: impl FnMut([usize; 2], f64)) {
        let present = blocks.iter().filter(|&&block| !placed[block].is_left_out());
        let mut outside: Vec<([usize; 2], f64)> = present.map(|&block| ([block; 2], f64::INFINITY)).collect();
        let Some(([mut last, _], _)) = outside.pop() else { return };
        while !outside.is_empty() {
            let mut nearest = 0;
            for place in 0..outside.len() {
                let ([block, _], known) = outside[place];
                let miss = self.miss(&placed[block], &placed[last]);
                if miss < known {
                    outside[place] = ([block, last], miss);
                }
                if outside[place].1 < outside[nearest].1 {
                    nearest = place;
                }
            }
            let (ends, miss) = outside.swap_remove(nearest);
            visit(ends, miss);
            last = ends[0];
        }
    }
}

/// What a formula or a test reads.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Input {
    Block(usize),
    Point(usize),
    Extent,
}

impl Formula {
    pub fn number(constant: f64) -> Formula {
        Formula { constant, terms: Vec::new() }
    }

    pub fn of(quantity: Quantity) -> Formula {
        Formula { constant: 0.0, terms: vec![(1.0, quantity)] }
    }

    pub fn offset(self, by: f64) -> Formula {
        Formula { constant: self.constant + by, ..self }
    }

    pub fn times(self, factor: f64) -> Formula {
        Formula::default().plus(factor, self)
    }

    pub fn plus(mut self, factor: f64, other: Formula) -> Formula {
        if factor != 0.0 {
            self.constant += factor * other.constant;
            self.terms.extend(other.terms.into_iter().map(|(own, quantity)| (factor * own, quantity)));
        }
        self
    }

    #[inline]
    pub fn value(&self, candidate: &Candidate) -> f64 {
        self.terms.iter().fold(self.constant, |sum, (factor, quantity)| sum + factor * quantity.value(candidate))
    }

    pub fn inputs(&self, visit: &mut impl FnMut(Input)) {
        for (_, quantity) in &self.terms {
            quantity.inputs(visit);
        }
    }
}

impl Quantity {
    /// The common quantities are apart from the rest, so that they need no call.
    #[inline(always)]
    pub fn value(&self, candidate: &Candidate) -> f64 {
        if let Quantity::Start(block, axis) = *self {
            candidate.placed[block].at[axis]
        } else if let Quantity::End(block, axis) = *self {
            candidate.placed[block].end(axis)
        } else {
            self.any_value(candidate)
        }
    }

    fn any_value(&self, candidate: &Candidate) -> f64 {
        let placed = &candidate.placed;
        match self {
            Quantity::Start(block, axis) => placed[*block].at[*axis],
            Quantity::End(block, axis) => placed[*block].end(*axis),
            Quantity::Size(block, axis) => placed[*block].size[*axis],
            Quantity::Point(point, axis) => candidate.points[*point][*axis],
            Quantity::BlockArea(block) => placed[*block].size[X] * placed[*block].size[Y],
            Quantity::Extent(axis) => candidate.extent[*axis],
            Quantity::Area => candidate.extent[X] * candidate.extent[Y],
            Quantity::Max(items) => items.iter().map(|item| item.value(candidate)).fold(f64::NEG_INFINITY, most),
            Quantity::Span(points) => {
                let bounds =
                    existing(points, placed).fold(Bounds::EMPTY, |own, point| own.with(candidate.points[point]));
                most(bounds.half_perimeter(), 0.0)
            }
            Quantity::Gap(blocks) => match [&placed[blocks[0]], &placed[blocks[1]]] {
                [a, b] if a.is_left_out() || b.is_left_out() => 0.0,
                [a, b] => most(most(a.gap(b, X), a.gap(b, Y)), 0.0),
            },
            Quantity::Diagonals(blocks) => {
                let mut count = 0;
                for (number, a) in placed[..*blocks].iter().enumerate().filter(|(_, a)| !a.is_left_out()) {
                    let is_diagonal =
                        |b: &&Placed| !b.is_left_out() && AXES.iter().all(|&axis| a.gap(b, axis) >= -NOISE);
                    count += placed[..number].iter().filter(is_diagonal).count();
                }
                count as f64
            }
            Quantity::Broken(test) => f64::from(!test.holds(candidate)),
        }
    }

    pub fn inputs(&self, visit: &mut impl FnMut(Input)) {
        match self {
            Quantity::Start(block, _)
            | Quantity::End(block, _)
            | Quantity::Size(block, _)
            | Quantity::BlockArea(block) => {
                visit(Input::Block(*block));
            }
            Quantity::Point(point, _) => visit(Input::Point(*point)),
            Quantity::Extent(_) | Quantity::Area => visit(Input::Extent),
            Quantity::Max(items) => {
                for item in items {
                    item.inputs(visit);
                }
            }
            Quantity::Span(points) => {
                for &(point, _) in points {
                    visit(Input::Point(point));
                }
            }
            Quantity::Gap(blocks) => visit_blocks(blocks.iter().copied(), visit),
            Quantity::Diagonals(blocks) => visit_blocks(0..*blocks, visit),
            Quantity::Broken(test) => test.inputs(visit),
        }
    }
}

/// Those points of a span whose blocks are not left out.
pub(crate) fn existing(points: &[(usize, Option<usize>)], placed: &[Placed]) -> impl Iterator<Item = usize> {
    points.iter().filter(|(_, block)| block.is_none_or(|block| !placed[block].is_left_out())).map(|&(point, _)| point)
}

fn visit_blocks(blocks: impl Iterator<Item = usize>, visit: &mut impl FnMut(Input)) {
    for block in blocks {
        visit(Input::Block(block));
    }
}

impl Test {
    #[inline]
    pub fn holds(&self, candidate: &Candidate) -> bool {
        self.miss(candidate) <= NOISE
    }

    /// Whether it asks only that blocks be far enough apart.
    pub fn only_repels(&self) -> bool {
        let repels = |(factor, quantity): &(f64, Quantity)| {
            *factor < 0.0 && matches!(quantity, Quantity::Gap(_) | Quantity::Span(_))
        };
        matches!(self, Test::Apart(..))
            || matches!(self, Test::NotPositive(formula) if formula.terms.iter().all(repels))
    }

    /// About how far blocks must move for the test to hold; zero if it does.
    pub fn miss(&self, candidate: &Candidate) -> f64 {
        let placed = &candidate.placed;
        match self {
            Test::NotPositive(formula) => most(formula.value(candidate), 0.0),
            Test::Zero(formula) => formula.value(candidate).abs(),
            Test::All(tests) => tests.iter().map(|test| test.miss(candidate)).sum(),
            Test::Any(tests) => {
                let mut best = f64::INFINITY;
                for test in tests {
                    best = least(best, test.miss(candidate));
                    if best <= NOISE {
                        break;
                    }
                }
                best
            }
            Test::AllButOne(tests) => {
                let misses = tests.iter().map(|test| test.miss(candidate));
                misses.fold([0.0; 2], |[rest, worst], miss| [rest + least(worst, miss), most(worst, miss)])[0]
            }
            Test::AtLeastTwo(tests) => {
                let misses = tests.iter().map(|test| test.miss(candidate));
                let best = misses.fold([f64::INFINITY; 2], |[a, b], miss| [least(a, miss), least(b, most(a, miss))]);
                best[0] + best[1]
            }
            Test::Apart(blocks, gap) => match [&placed[blocks[0]], &placed[blocks[1]]] {
                [a, b] if a.is_left_out() || b.is_left_out() => 0.0,
                [a, b] => most(least(gap[X] - a.gap(b, X), gap[Y] - a.gap(b, Y)), 0.0),
            },
            Test::Contact([a, b], contact) => contact.miss(&placed[*a], &placed[*b]),
            Test::Connected(blocks, contact) => {
                let mut total = 0.0;
                contact.spanning_tree(blocks, placed, |_, miss| total += miss);
                total
            }
            Test::Fails(test) => f64::from(test.holds(candidate)),
            Test::Form { block, forms, may_be_left_out, miss } => {
                if *forms.get(placed[*block].form).unwrap_or(may_be_left_out) { 0.0 } else { *miss }
            }
        }
    }

    pub fn inputs(&self, visit: &mut impl FnMut(Input)) {
        match self {
            Test::NotPositive(formula) | Test::Zero(formula) => formula.inputs(visit),
            Test::All(tests) | Test::Any(tests) | Test::AllButOne(tests) | Test::AtLeastTwo(tests) => {
                for test in tests {
                    test.inputs(visit);
                }
            }
            Test::Apart(blocks, _) | Test::Contact(blocks, _) => visit_blocks(blocks.iter().copied(), visit),
            Test::Connected(blocks, _) => {
                // Each pair is read.
                visit_blocks(blocks.iter().copied().cycle().take(blocks.len() * blocks.len().div_ceil(2)), visit);
            }
            Test::Fails(test) => test.inputs(visit),
            Test::Form { block, forms: _, may_be_left_out: _, miss: _ } => visit(Input::Block(*block)),
        }
    }
}
