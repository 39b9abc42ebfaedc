//! Other tools' problems and answers.
