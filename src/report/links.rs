//! Nets and routes as one list, with their lengths.

use super::{Report, words};
use crate::model::{BlockId, Num};

pub(super) struct Link {
    /// `net` or `route`.
    pub kind: &'static str,
    pub name: String,
    pub ends: String,
    /// Each once, in order.
    pub blocks: Vec<BlockId>,
    pub weight: Num,
    /// Without the weight; `None` without a layout to measure.
    pub length: Option<Num>,
}

/// The model's nets, and then its routes.
pub(super) fn of(report: &Report) -> Vec<Link> {
    let (model, measure) = (report.model, report.measure());
    let distinct = |mut blocks: Vec<BlockId>| {
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    };
    let nets = model.nets.iter().enumerate().map(|(id, net)| Link {
        kind: "net",
        name: words::net_name(model, id),
        ends: words::net_ends(model, net),
        blocks: distinct(net.ends.iter().filter_map(|&end| model.owner(end)).collect()),
        weight: net.weight,
        length: measure.as_ref().map(|measure| measure.net_length(net)),
    });
    let routes = model.routes.iter().enumerate().map(|(id, route)| Link {
        kind: "route",
        name: route.name.clone(),
        ends: route.ends.map(|pin| words::pin_name(model, pin)).join(", "),
        blocks: distinct(route.ends.map(|pin| model.pins[pin].block).to_vec()),
        weight: Num::ONE,
        length: report.layout.map(|layout| Num::whole(layout.routes[id].len().saturating_sub(1) as i128)),
    });
    nets.chain(routes).collect()
}
