//! What property tests share: tiny random models, and their true optimum by exhaustive search.

mod boards;
mod conditions;
mod dice;
mod generate;
mod oracle;

pub(crate) use boards::random_board;
pub(crate) use dice::Dice;
pub(crate) use generate::random_model;
pub(crate) use oracle::{best_costs, for_each_layout, search_size};

/// The seeds of a property test: `quick` of them, unless `FPLAN_SEEDS` says `COUNT` or `COUNT@FIRST`.
pub(crate) fn seeds(quick: u64) -> std::ops::Range<u64> {
    let Ok(setting) = std::env::var("FPLAN_SEEDS") else { return 0..quick };
    let (count, first) = setting.split_once('@').unwrap_or((&setting, "0"));
    let [count, first] = [count, first].map(|part| part.parse::<u64>().expect("FPLAN_SEEDS is COUNT or COUNT@FIRST"));
    first..first + count
}

/// Drops lines of a model for as long as it `fails`, which must be false for text that does not load.
pub(crate) fn shrink(text: &str, mut fails: impl FnMut(&str) -> bool) -> String {
    let mut lines: Vec<&str> = text.lines().collect();
    loop {
        let before = lines.len();
        for index in (0..before).rev() {
            let dropped = lines.remove(index);
            if !fails(&lines.join("\n")) {
                lines.insert(index, dropped);
            }
        }
        if lines.len() == before {
            return lines.join("\n");
        }
    }
}
