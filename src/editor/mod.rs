//! What an editor asks of a model's text.
