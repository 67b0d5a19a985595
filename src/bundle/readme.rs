//! The page that tells a bundle's reader what it holds and how to check it.

use super::Bundle;
use super::contents::Contents;

/// Plain text, so that nothing from a user's file is markup.
pub(super) fn readme(contents: &Contents, bundle: &Bundle) -> String {
    let (methods, head, license) = (contents.methods.paragraph(), contents.head, &bundle.license);
    let (inputs, root) = match bundle.has_inputs {
        true => ("the files that the numbers were made from", ""),
        false => ("left out; the ledger has the SHA-256 of each", " --root FOLDER_OF_INPUTS"),
    };
    let registry = match contents.methods.has_other_registry {
        true => {
            "the units of the sicanon that wrote this bundle; the ledger has the factors that earlier ones used"
        }
        false => "the definitions of the units",
    };
    let one_line = |text: &String| text.replace(char::is_control, " ");
    let dataset = contents.pipeline.as_ref().and_then(|it| it.dataset.as_ref());
    let about = dataset.map(|dataset| {
        let authors =
            Some(Vec::from_iter(dataset.authors().map(|it| it.name)).join("; ")).filter(|it| !it.is_empty());
        let (version, doi) = (
            dataset.version.as_ref().map(|it| format!("Version {it}")),
            dataset.doi().map(|it| format!("DOI {it}")),
        );
        let lines = [Some(dataset.title.clone()), authors, version, doi, dataset.description.clone()];
        format!(
            "DATASET\n\n{}\nCITATION.cff says how to cite it.\n\n",
            String::from_iter(lines.iter().flatten().map(|it| one_line(it) + "\n"))
        )
    });
    let sources = contents
        .pipeline
        .iter()
        .flat_map(|it| &it.table.sources)
        .filter(|it| it.cite.is_some() || it.license.is_some());
    let sources = String::from_iter(sources.map(|it| {
        let terms = it
            .license
            .as_ref()
            .map_or("it states no license".to_owned(), |it| format!("its license is {it}"));
        format!(
            "\n{}",
            one_line(&format!(
                "{}: {}{terms}",
                it.name,
                it.cite.as_ref().map(|it| format!("{it}; ")).unwrap_or_default()
            ))
        )
    }));
    let sources = if sources.is_empty() {
        sources
    } else {
        format!("\n\nEach source keeps its own terms, for its files and for the rows from them:\n{sources}")
    };
    let tables = bundle.views.first().and_then(|(view, _)| view.profile()).map(|profile| {
        format!(
            "table.csv      the table in the units of the profile {}; tables/ has any others\n",
            one_line(&profile.to_owned())
        )
    });
    let again = match contents.pipeline.is_some() && bundle.has_inputs {
        true => {
            "
RUNNING IT AGAIN

Once unpacked, pipeline.yaml runs on the files in inputs/, as pipeline.lock.json lists them:

sicanon run pipeline.yaml -o mine
sicanon diff store mine

Change a line of it, and do the same, to see what that changes.
"
        }
        false => "",
    };
    let project = if again.is_empty() {
        ""
    } else {
        "pipeline.yaml  the last of them, ready to run; pipeline.lock.json lists its files\n"
    };
    let (about, tables) = (about.unwrap_or_default(), tables.unwrap_or_default());
    format!(
        "{about}METHODS

{methods}

LICENSE

{license}{sources}

CONTENTS

{tables}dictionary.csv what each column is
store/data/    the table: Parquet files, with each unit in its field's metadata
store/         also the ledger in audit/, and any aggregates, rejected cells and signatures
inputs/        {inputs}
pipelines/     the text of each pipeline that was run, if any
{project}registry/      {registry}

datapackage.json and ro-crate-metadata.json describe the same for programs.

CHECKING

The ledger's head is {head}.

Every file, once unpacked:  sha256sum -c SHA256SUMS
The ledger too, in Python:  python3 verify.py
Every number:               sicanon verify BUNDLE.zip --replay{root}
A CSV file or a workbook:   sicanon verify BUNDLE.zip --export FILE
{again}"
    )
}
