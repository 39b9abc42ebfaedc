//! Results as text, pictures and exports.
