//! The routing portfolio.

use std::sync::Arc;

use super::Plan;
use crate::model::Model;

pub(super) fn plan(_model: &Arc<Model>) -> Option<Box<dyn Plan>> {
    None
}
