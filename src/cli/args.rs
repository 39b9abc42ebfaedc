//! The subcommands and their options.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use fplan::{AtMostOne, Encoding, EncodingOptions, Engine, FormulaFormat, Formulation, Num, SolveOptions};

use super::{help, values};

/// A floorplanning compiler: from a short model to CNF, MILP or a checked layout
#[derive(Parser)]
#[command(name = "fplan", version, after_help = help::MAIN, styles = help::STYLES, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub display: DisplayArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Display", next_display_order = 100)]
pub struct DisplayArgs {
    /// Print only a result's first line, and no progress or warnings
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Print every block, and a line for each improvement
    #[arg(short, long, global = true)]
    pub verbose: bool,
    /// When to use color; `auto` honors NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the best layout of a model
    #[command(after_help = help::SOLVE)]
    Solve(SolveArgs),
    /// Read a model and report its errors, without solving it
    #[command(after_help = help::CHECK)]
    Check(ModelArgs),
    /// Write a model as CNF, WCNF, LP or MPS for another solver
    #[command(after_help = help::COMPILE)]
    Compile(CompileArgs),
    /// Turn another solver's output into a checked layout
    #[command(after_help = help::COMPILE)]
    Decode(DecodeArgs),
    /// Check a layout against a model
    #[command(after_help = help::VERIFY)]
    Verify(VerifyArgs),
    /// Draw or export a layout, or draw the problem alone
    #[command(after_help = help::RENDER)]
    Render(RenderArgs),
    /// Find a minimal set of statements that cannot hold together
    #[command(after_help = help::EXPLAIN)]
    Explain(ExplainArgs),
    /// Verify the layouts of many runs, and keep the best
    #[command(after_help = help::BEST)]
    Best(BestArgs),
    /// Write a DEF design or a strip, fixed-outline, ICCAD, Bookshelf, NTU or ADC problem as a .fp model
    #[command(after_help = help::IMPORT)]
    Import(ImportArgs),
    /// Rewrite .fp files in the one style
    #[command(after_help = help::FMT)]
    Fmt(FmtArgs),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print completions for a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct ModelArgs {
    /// A .fp file, a DEF design, a strip, fixed-outline, ICCAD, Bookshelf, NTU or ADC problem, or - for standard input
    #[arg(value_name = "MODEL", value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
    /// Replace a `param` or a `table` of the model: n=6, 'w=[6, 7]' or dies=other.csv
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = values::define, help_heading = "Model")]
    pub defines: Vec<(String, String)>,
    /// Let every hard block without `at` turn
    #[arg(long, help_heading = "Model")]
    pub rotate: bool,
    /// Set the outline, as in 40x30 or 40xauto
    #[arg(long, value_name = "WxH", value_parser = values::outline, help_heading = "Model")]
    pub outline: Option<[Option<Num>; 2]>,
    /// For Bookshelf: a square outline with this share of spare area, as in 0.1
    #[arg(long, value_name = "SHARE", value_parser = values::share, allow_negative_numbers = true)]
    #[arg(conflicts_with = "outline", help_heading = "Model")]
    pub whitespace: Option<Num>,
    /// Add the .fp statements of this file to the model
    #[arg(long, value_name = "FILE", help_heading = "Model")]
    pub rules: Option<PathBuf>,
    /// A LEF file of the technology, the cells or the macros; may be repeated
    #[arg(long = "lef", value_name = "FILE", help_heading = "Chip designs")]
    pub lefs: Vec<PathBuf>,
    /// Microns kept clear around each macro without a HALO of its own, as in 5 or 10x4.32
    #[arg(long, value_name = "H[xV]", value_parser = values::halo, allow_negative_numbers = true)]
    #[arg(help_heading = "Chip designs")]
    pub halo: Option<[Num; 2]>,
    /// The least width in microns of a channel that is left open beside a macro's halo [default: 8 rows]
    #[arg(long, value_name = "WIDTH", value_parser = values::length, allow_negative_numbers = true)]
    #[arg(help_heading = "Chip designs")]
    pub channel: Option<Num>,
    /// Let the macros move that the DEF has as FIXED
    #[arg(long, help_heading = "Chip designs")]
    pub unfix: bool,
}

#[derive(Args)]
pub struct ResultArgs {
    /// Print the result as one JSON object
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Write a .json, .svg, .html, .csv, .xlsx or .def file; may be repeated
    #[arg(short, long = "output", value_name = "FILE", help_heading = "Output")]
    pub outputs: Vec<PathBuf>,
    /// Write the layout in the input's answer format; for DEF, a .cfg, .tcl, .json or .def file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub answer: Option<PathBuf>,
}

#[derive(Args)]
pub struct EffortArgs {
    /// Seconds until the best result so far is given; reading the model counts [default: 60, or none with --work]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// A budget in counted work, so that the result repeats; 1 takes roughly a second on each thread
    #[arg(long, value_name = "N", value_parser = values::work, allow_negative_numbers = true)]
    pub work: Option<f64>,
    /// How many threads solve [default: the machine's cores]
    #[arg(long, value_name = "N", value_parser = values::threads)]
    pub threads: Option<NonZeroUsize>,
    /// Seeds every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

impl EffortArgs {
    pub fn options(&self) -> SolveOptions {
        SolveOptions { threads: self.threads, seed: self.seed, work: self.work, ..SolveOptions::default() }
    }

    /// What is left of the time limit of a command that began at `started`.
    pub fn time_left(&self, started: Instant) -> Duration {
        let default = if self.work.is_some() { Duration::MAX } else { SolveOptions::default().time_limit };
        self.time_limit.unwrap_or(default).saturating_sub(started.elapsed())
    }
}

#[derive(Args)]
pub struct EncodingArgs {
    /// How CNF states positions
    #[arg(long, help_heading = "Encoding")]
    encoding: Option<EncodingName>,
    /// How CNF states that at most one literal holds
    #[arg(long, help_heading = "Encoding")]
    amo: Option<AmoName>,
    /// How a MILP states that blocks do not overlap
    #[arg(long, help_heading = "Encoding")]
    formulation: Option<FormulationName>,
    /// Leave out symmetry breaking and other reductions, which never change the optimum
    #[arg(long, help_heading = "Encoding")]
    no_reductions: bool,
}

impl EncodingArgs {
    pub fn options(&self) -> EncodingOptions {
        let encoding = self.encoding.map(|name| match name {
            EncodingName::Order => Encoding::Order,
            EncodingName::Cell => Encoding::Cell,
            EncodingName::Log => Encoding::Log,
        });
        let at_most_one = self.amo.map(|name| match name {
            AmoName::Pairwise => AtMostOne::Pairwise,
            AmoName::Sequential => AtMostOne::Sequential,
            AmoName::Bitwise => AtMostOne::Bitwise,
            AmoName::Heule => AtMostOne::Heule,
        });
        let formulation = self.formulation.map(|name| match name {
            FormulationName::Bigm => Formulation::BigM,
            FormulationName::Grid => Formulation::Grid,
        });
        EncodingOptions { encoding, at_most_one, formulation, no_reductions: self.no_reductions }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum EncodingName {
    Order,
    Cell,
    Log,
}

#[derive(Clone, Copy, ValueEnum)]
enum AmoName {
    Pairwise,
    Sequential,
    Bitwise,
    Heule,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormulationName {
    Bigm,
    Grid,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EngineName {
    Auto,
    Sat,
    Milp,
    Search,
}

impl From<EngineName> for Engine {
    fn from(name: EngineName) -> Engine {
        match name {
            EngineName::Auto => Engine::Auto,
            EngineName::Sat => Engine::Sat,
            EngineName::Milp => Engine::Milp,
            EngineName::Search => Engine::Search,
        }
    }
}

#[derive(Args)]
pub struct SolveArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// Which solvers run; `search` is heuristics alone
    #[arg(long, default_value = "auto")]
    pub engine: EngineName,
    #[command(flatten)]
    pub effort: EffortArgs,
    /// Stop at the first legal layout
    #[arg(long)]
    pub first: bool,
    /// Stop when the best layout is within this share of the bound, as in 0.01
    #[arg(long, value_name = "SHARE", value_parser = values::gap, allow_negative_numbers = true)]
    pub gap: Option<f64>,
    /// Begin from this layout
    #[arg(long, value_name = "LAYOUT")]
    pub start: Option<PathBuf>,
    /// Run this solver in place of the built-in one; {input} and {output} become file paths
    #[arg(long, value_name = "COMMAND")]
    pub solver_cmd: Option<String>,
    /// The format that the solver reads [default: from its name]
    #[arg(long, alias = "to", value_name = "FORMAT", requires = "solver_cmd")]
    pub solver_format: Option<FormulaName>,
    /// Write a certificate for `optimal` or `infeasible` into this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub proof: Option<PathBuf>,
    #[command(flatten)]
    pub result: ResultArgs,
    #[command(flatten)]
    pub encodings: EncodingArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormulaName {
    Cnf,
    Wcnf,
    Wcnf2022,
    Lp,
    Mps,
}

impl From<FormulaName> for FormulaFormat {
    fn from(name: FormulaName) -> FormulaFormat {
        match name {
            FormulaName::Cnf => FormulaFormat::Cnf,
            FormulaName::Wcnf => FormulaFormat::Wcnf,
            FormulaName::Wcnf2022 => FormulaFormat::Wcnf2022,
            FormulaName::Lp => FormulaFormat::Lp,
            FormulaName::Mps => FormulaFormat::Mps,
        }
    }
}

#[derive(Args)]
pub struct CompileArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The format [default: from the file's extension]
    #[arg(long)]
    pub to: Option<FormulaName>,
    /// Ask for a first objective at least as good as this
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub bound: Option<Num>,
    #[command(flatten)]
    pub encodings: EncodingArgs,
}

#[derive(Args)]
pub struct DecodeArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// The file that `compile` wrote
    pub compiled: PathBuf,
    /// What the solver printed or wrote
    pub solver_output: PathBuf,
    #[command(flatten)]
    pub result: ResultArgs,
}

#[derive(Args)]
pub struct VerifyArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// JSON from `solve`, or an answer file
    pub layout: PathBuf,
    /// Print the verdict as one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct RenderArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// JSON from `solve`, or an answer file
    pub layout: Option<PathBuf>,
    /// Write a .svg, .html, .json, .csv, .xlsx or .def file, or - to draw in the terminal; may be repeated
    #[arg(short, long = "output", value_name = "FILE", required = true)]
    pub outputs: Vec<PathBuf>,
}

#[derive(Args)]
pub struct ExplainArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    #[command(flatten)]
    pub effort: EffortArgs,
    /// Print the conflict as one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct BestArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// JSON from `solve`, or answer files
    #[arg(value_name = "LAYOUT", required = true)]
    pub layouts: Vec<PathBuf>,
    #[command(flatten)]
    pub result: ResultArgs,
}

#[derive(Args)]
pub struct ImportArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "MODEL.fp", default_value = "-", hide_default_value = true)]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct FmtArgs {
    /// Change nothing, and exit 1 if a file is not in the style
    #[arg(long)]
    pub check: bool,
    /// Models, or - to filter standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
}
