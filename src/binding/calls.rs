//! The calls whose result is JSON.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Control, arguments, in_arguments, options};
use crate::api::{self, Normalizer, Units};
use crate::base::{Terms, Watcher, phrase, setting};
use crate::settings::{PlotOptions, ViewOptions};
use crate::{
    Error, ExplainOptions, Exported, Forecast, Inspection, Moment, Notice, Result, Summary, VerifyOptions,
};

/// The arguments that are no settings. Each call takes a few.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Own {
    name: Option<String>,
    quantity: Option<String>,
    source: Option<String>,
    aggregate: Option<String>,
    head: Option<String>,
    signers: Option<PathBuf>,
    replay: bool,
    max_size: Option<u64>,
    /// Of a row, or of a run.
    #[serde(alias = "run")]
    number: Option<u64>,
    last: Option<u64>,
    now: Option<String>,
    files: Vec<String>,
    reason: String,
    older_than: String,
    namespace: String,
    start: bool,
}

fn wrong(argument: &str) -> impl FnOnce(Error) -> Error {
    move |cause| {
        Error::usage(format!("the argument `{argument}` is wrong: {cause}")).with_any_help(cause.remedy())
    }
}

/// `paths` are the store or the input, and then the file to write or the other store.
pub fn call(name: &str, paths: &[PathBuf], request: &str, control: &Control) -> Result<String> {
    let (first, second) =
        (paths.first().map_or(Path::new(""), |path| path), paths.get(1).map(|path| &**path));
    let own: Own = arguments(request)?;
    let text = own.name.as_deref().unwrap_or_default();
    let told = |notices: &[Notice]| {
        notices.iter().for_each(|notice| control.notice(notice));
        in_arguments(notices)
    };
    let units = || {
        options(request)
            .and_then(|it| Units::load(&it.files.registry, it.settings.units.dialect.unwrap_or_default()))
    };
    let result: Value = match name {
        "inspect" => {
            let found = Normalizer::of(options(request)?).inspect_watched(first, second, control)?;
            json!(Inspection { notices: in_arguments(&found.notices), ..found })
        }
        "dry_run" => {
            let forecast = Normalizer::of(options(request)?).forecast(&paths[1..], first, control)?;
            json!(Forecast { notices: in_arguments(&forecast.notices), ..forecast })
        }
        "export" => {
            let exported = api::export(first, second.unwrap_or(first), &arguments(request)?)?;
            json!(Exported { notices: told(&exported.notices), ..exported })
        }
        "plot" => {
            let given: PlotOptions = arguments(request)?;
            let figure = api::plot(
                first,
                &own.name.map_or(Ok(given.clone()), |name| given.over_declared(first, &name))?,
            )?;
            second.map(|path| figure.save(path)).transpose()?;
            json!({"svg": figure.svg, "rows": figure.rows, "notices": told(&figure.notices)})
        }
        "report" => {
            let report = api::report_in_terms(first, &arguments(request)?, Terms::Arguments)?;
            second.map(|path| report.save(path)).transpose()?;
            json!({"html": report.html, "verification": report.verification})
        }
        "diff" => {
            let found = api::diff(first, second.unwrap_or(first), &arguments(request)?)?;
            json!([json!(found), found.to_string()])
        }
        "explain" => {
            let ViewOptions { root, display, .. } = arguments(request)?;
            let options = ExplainOptions {
                source: own.source,
                root,
                aggregate: own.aggregate,
                display,
                terms: Terms::Arguments,
            };
            let explanation = api::explain(first, text, own.number.unwrap_or_default(), &options)?;
            json!([json!(explanation), explanation.to_string()])
        }
        "verify" => {
            let ViewOptions { root, display, precision, .. } = arguments(request)?;
            let Own { signers, replay, max_size, .. } = own;
            let options = VerifyOptions {
                head: own.head.map(|head| head.parse()).transpose().map_err(wrong("head"))?,
                signers,
                replay,
                root,
                max_size,
                terms: Terms::Arguments,
            };
            json!(match second {
                Some(export) => api::verify_export(first, &options, export, &display, precision)?,
                None => api::verify(first, &options)?,
            })
        }
        "status" => {
            let no_time = |help| Error::usage(phrase!("{} is no time", setting("now"))).with_help(help);
            let now = own.now.map_or(Ok(SystemTime::now()), |text| api::moment(&text).map_err(no_time))?;
            json!(api::status(first, now)?)
        }
        "log" => json!(api::chosen_runs(first, own.number, own.last)?),
        "openlineage" => {
            let moment = if own.start { Moment::Start } else { Moment::End };
            return api::openlineage(first, own.number, moment, &own.namespace);
        }
        "withdraw" => {
            let (done, names) = api::withdraw(first, &own.files, &own.reason, &options(request)?, control)?;
            json!([json!(Summary { notices: in_arguments(&done.notices), ..done }), names])
        }
        "prune" => json!(api::prune(
            first,
            api::duration(&own.older_than).map_err(wrong("older_than"))?,
            &options(request)?,
            control
        )?),
        "units" => json!(units()?.list(text)?),
        "quantities" => json!(units()?.quantities(text)),
        "unit" => json!(units()?.unit(text)?),
        "check_unit" => json!(units()?.check(text, own.quantity.as_deref())?),
        other => return Err(Error::usage(format!("there is no call `{other}`"))),
    };
    Ok(result.to_string())
}
