//! A scratch folder to run the program in, and readers for what it wrote.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{ArrayRef, RecordBatch, RecordBatchReader};
use arrow_schema::DataType;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

pub struct Scratch(tempfile::TempDir);

#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sicanon"));
        command.args(args).current_dir(self.0.path());
        command
    }

    /// Runs the program and demands this exit code.
    #[track_caller]
    pub fn exits(&self, code: i32, args: &[&str]) -> Output {
        let done = self.command(args).output().unwrap();
        let output = Output {
            code: done.status.code().unwrap(),
            stdout: String::from_utf8(done.stdout).unwrap(),
            stderr: String::from_utf8(done.stderr).unwrap(),
        };
        assert_eq!(output.code, code, "{args:?}\n{}{}", output.stdout, output.stderr);
        output
    }

    #[track_caller]
    pub fn ok(&self, args: &[&str]) -> Output {
        self.exits(0, args)
    }

    /// The Parquet files of a folder, in name order.
    pub fn parts(&self, folder: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|ending| ending == "parquet"));
        paths.sort();
        paths
    }

    /// All Parquet files of a folder, which must have one schema, as one table.
    pub fn table(&self, folder: &str) -> Table {
        let batches: Vec<RecordBatch> = self.parts(folder).iter().map(|path| Table::read(path).0).collect();
        Table(arrow_select::concat::concat_batches(&batches[0].schema(), &batches).unwrap())
    }
}

impl Output {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub struct Table(pub RecordBatch);

impl Table {
    pub fn read(path: &Path) -> Self {
        let builder = ParquetRecordBatchReaderBuilder::try_new(fs::File::open(path).unwrap());
        let reader = builder.unwrap().build().unwrap();
        let schema = reader.schema();
        let batches: Vec<RecordBatch> = reader.map(Result::unwrap).collect();
        Self(arrow_select::concat::concat_batches(&schema, &batches).unwrap())
    }

    pub fn names(&self) -> Vec<String> {
        self.0.schema().fields().iter().map(|field| field.name().clone()).collect()
    }

    #[track_caller]
    pub fn column(&self, name: &str) -> &ArrayRef {
        let found = self.0.column_by_name(name);
        found.unwrap_or_else(|| panic!("no {name} among {:?}", self.names()))
    }

    #[track_caller]
    pub fn numbers(&self, name: &str) -> Vec<Option<f64>> {
        self.column(name).as_primitive::<Float64Type>().iter().collect()
    }

    /// Any column as text, with `null` for a null.
    #[track_caller]
    pub fn texts(&self, name: &str) -> Vec<String> {
        let text = arrow_cast::cast(self.column(name), &DataType::Utf8).unwrap();
        text.as_string::<i32>().iter().map(|cell| cell.unwrap_or("null").to_owned()).collect()
    }

    /// A field's metadata value, or the empty string.
    #[track_caller]
    pub fn meta(&self, name: &str, key: &str) -> String {
        let schema = self.0.schema();
        let field = schema.field_with_name(name).unwrap();
        field.metadata().get(key).cloned().unwrap_or_default()
    }
}
