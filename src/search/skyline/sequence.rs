//! Local search on the sequence for one frame, with restarts that vary how the frame is filled.

use super::index::Taste;
use super::packer::Packer;
use crate::analyze::packing::{Instance, Piece, Size, area, transposed};
use crate::search::Random;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(default)
}

/// One descent from a fresh sequence.
struct Descent {
    packer: Packer,
    /// Whether it fills the frame from the left, not from below.
    sideways: bool,
    /// Whether blocks may change sides in their valley.
    flips: bool,
    /// The typical loss of area that a move may cost.
    temperature: f64,
    least_missing: i64,
    /// Moves since `least_missing` fell.
    idle: u64,
    patience: u64,
}

/// Looks for a packing in one frame. It can be run again and again, and goes on where it stopped.
pub(crate) struct SequenceSearch {
    /// As given, and with the axes exchanged.
    instances: [Instance; 2],
    frame: Size,
    random: Random,
    descent: Option<Descent>,
    restarts: u64,
}

impl SequenceSearch {
    /// Every size of `instance` fits in `frame`.
    pub fn new(instance: &Instance, frame: Size, seed: u64) -> SequenceSearch {
        let instances = [instance.clone(), instance.transposed()];
        SequenceSearch { instances, frame, random: Random::new(seed), descent: None, restarts: 0 }
    }

    /// Searches until all blocks are placed or `stop` says so, which it is asked every few microseconds.
    pub fn run(&mut self, stop: &mut dyn FnMut() -> bool) -> Option<Vec<Piece>> {
        loop {
            let mut descent = self.descent.take().unwrap_or_else(|| self.restart());
            let pause = descent.packer.work + 1000;
            while descent.packer.missing() > 0 && descent.packer.work < pause {
                descent.step(&mut self.random);
            }
            if descent.packer.missing() == 0 {
                let upright = |piece: Piece| if descent.sideways { piece.transposed() } else { piece };
                return Some(descent.packer.pieces().into_iter().map(upright).collect());
            }
            self.descent = Some(descent).filter(|descent| descent.idle < descent.patience);
            if stop() {
                return None;
            }
        }
    }

    fn restart(&mut self) -> Descent {
        let random = &mut self.random;
        self.restarts += 1;
        let sideways = random.unit() < knob("SIDE", 0.5);
        let instance = &self.instances[usize::from(sideways)];
        let frame = if sideways { transposed(self.frame) } else { self.frame };
        let roomy = (area(frame) - instance.area()) * 100 > area(frame);
        let taste = if roomy && random.unit() < knob("INDIFF", 0.3) {
            Taste::Indifferent
        } else if random.unit() < knob("LEVEL", 0.5) {
            Taste::Level
        } else {
            Taste::LevelWithTaller
        };
        let order = knob("ORDER", random.below(4) as f64) as usize;
        let noise = knob("NOISE", 0.2);
        let priority = |size: Size| {
            let [width, height] = size.map(|side| side as f64);
            let measure = match order {
                0 => (width * height).sqrt(),
                1 => width + height,
                2 => height + width / 8.0,
                _ => width + height / 8.0,
            };
            measure * (1.0 + noise * random.unit())
        };
        let packer = Packer::new(instance, frame, taste, priority);
        let length = packer.sequence_length() as u64;
        let temperature = knob("TEMP", 0.0) * instance.area() as f64 / instance.block_count() as f64;
        // Short descents come first, so that an easy frame soon meets the way of filling that suits it.
        let patience = ((knob("PAT", 2.0) * (length * length) as f64) as u64).min(8 << (self.restarts / 2).min(40));
        Descent {
            least_missing: packer.missing(),
            packer,
            sideways,
            flips: random.unit() < knob("FLIP", if roomy { 1.0 } else { 0.0 }),
            temperature,
            idle: 0,
            patience,
        }
    }
}

impl Descent {
    fn step(&mut self, random: &mut Random) {
        let length = self.packer.sequence_length();
        let loss = if self.temperature > 0.0 { -self.temperature * (1.0 - random.unit()).ln() } else { 0.0 };
        let tolerated = self.packer.missing() + loss as i64;
        let rank = random.below(length);
        if self.flips && random.below(4) == 0 {
            self.packer.try_other_side(rank, tolerated);
        } else {
            self.packer.try_exchange([rank, random.below(length)], tolerated);
        }
        self.idle += 1;
        if self.packer.missing() < self.least_missing {
            (self.least_missing, self.idle) = (self.packer.missing(), 0);
        }
    }
}
