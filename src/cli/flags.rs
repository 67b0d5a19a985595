//! The groups of settings that several commands take together.

use crate::Result;
use crate::read::load_registry;
use crate::settings::{
    CellSettings, ColumnSettings, DigitSettings, FileSettings, MachineSettings, Options, OutputSettings,
    RegistrySettings, RunSettings, Settings, UnitSettings,
};
use crate::units::{Dialect, Registry};

#[derive(clap::Args)]
pub(super) struct UnitFlags {
    #[command(flatten)]
    pub files: RegistrySettings,
    #[command(flatten)]
    pub units: UnitSettings,
}

impl UnitFlags {
    pub(super) fn load(&self) -> Result<Registry> {
        load_registry(&self.files.registry, &[])
    }
}

/// How cells and units are read.
#[derive(clap::Args)]
pub(super) struct CellFlags {
    #[command(flatten)]
    cells: CellSettings,
    #[command(flatten)]
    digits: DigitSettings,
    #[command(flatten)]
    units: UnitFlags,
}

impl CellFlags {
    pub(super) fn options(self) -> Options {
        let Self { mut cells, digits, units: UnitFlags { files, mut units } } = self;
        // On the command line the default notation is no demand, so a format's own still holds.
        units.dialect.take_if(|dialect| *dialect == Dialect::Everyday);
        let codes = std::mem::take(&mut cells.missing);
        let mut settings = Settings { digits, units, cells, ..Settings::default() };
        codes.iter().for_each(|code| settings.add_missing(code));
        Options { settings, files, ..Options::default() }
    }
}

/// Those, and what a pipeline would say of its sources.
#[derive(clap::Args)]
pub(super) struct TableFlags {
    #[command(flatten)]
    columns: ColumnSettings,
    #[command(flatten)]
    cells: CellFlags,
    #[command(flatten)]
    read: FileSettings,
}

impl TableFlags {
    pub(super) fn options(self) -> Options {
        let mut options = self.cells.options();
        options.settings.read = self.read;
        self.columns.declare(&mut options.settings);
        options
    }
}

/// For the commands that write to a store.
#[derive(clap::Args)]
pub(super) struct StoreFlags {
    /// Prints the summary as JSON
    #[arg(long)]
    pub json: bool,
    /// Says what would be read, replaced and removed, and writes nothing
    #[arg(long, help_heading = "The run")]
    pub dry_run: bool,
    #[command(flatten)]
    run: RunSettings,
    #[command(flatten)]
    machine: MachineSettings,
    #[command(flatten)]
    output: OutputSettings,
}

impl StoreFlags {
    pub(super) fn over(&self, mut options: Options) -> Options {
        options.settings.output = self.output.clone();
        Options { run: self.run.clone(), machine: self.machine.clone(), ..options }
    }
}
