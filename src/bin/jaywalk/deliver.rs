//! Printing, writing and drawing the answer to one question.

use std::path::Path;

use jaywalk::formats::{self, Export, Plot};
use jaywalk::{Cut, Subcurve};

use crate::answer::{Answer, answer};
use crate::console::{self, Console};
use crate::curves::Curves;
use crate::failure::{Failure, Outcome};
use crate::json::Reply;
use crate::output;
use crate::prose::{self, Units};
use crate::request::{Op, Query, Request};

/// What to do with an answer besides printing it.
pub struct Delivery<'a> {
    output: Option<&'a Path>,
    plot: Option<&'a Path>,
    values: &'a Option<Vec<String>>,
}

impl<'a> Delivery<'a> {
    pub fn new(
        output: Option<&'a Path>,
        plot: Option<&'a Path>,
        values: &'a Option<Vec<String>>,
    ) -> Outcome<Self> {
        output.map(output::format_of).transpose()?;
        Ok(Delivery { output, plot, values })
    }

    pub fn answer(&self, mut request: Request, curves: &Curves, console: &mut Console) -> Outcome {
        // The picture needs the matching or the distances, even where they are not to be printed.
        let (matching, distances) = (request.matching, request.distances);
        match request.op {
            Op::Distance | Op::Shortcut if self.plot.is_some() => request.matching = Some(true),
            Op::Search if self.plot.is_some() => request.distances = None,
            _ => {}
        }
        let mut answer = console::while_waiting(|| answer(&request, curves))?;
        let units = Units::of(curves.space(), resolution(&request, curves), curves.is_store());
        let unwritten = match &answer {
            Answer::OutOfReach(..) => {
                let hint =
                    if request.trim == Some(true) { "" } else { " (with --trim, the ends may go too)" };
                self.output.or(self.plot).zip(Some(prose::describe(&answer, units) + hint))
            }
            Answer::Shortcut(found) if !found.complete => self
                .output
                .zip(Some("the query was stopped before it knew which vertices to keep".to_owned())),
            _ => None,
        };
        if let Some(path) = self.output.filter(|_| unwritten.is_none()) {
            self.write(path, &request, &answer, curves)?;
        }
        self.plot.map_or(Ok(()), |path| draw(path, &request, &answer, curves))?;
        match &mut answer {
            Answer::Distance(found) if matching.is_none() => found.matching = None,
            Answer::Shortcut(found) if matching.is_none() => found.matching = None,
            Answer::Cleaned(found) if matching.is_none() => found.matching = None,
            Answer::Matches(found) if distances == Some(false) => {
                answer = Answer::Names(found.drain(..).map(|found| found.name).collect());
            }
            _ => {}
        }
        match prose::describe(&answer, units) {
            text if text.is_empty() && !console.json => console::tell("no curve matches"),
            text => console.print(&Reply(None, &answer), text)?,
        }
        unwritten
            .map_or(Ok(()), |(path, reason)| Err(Failure::at(path)(format!("not written, since {reason}"))))
    }

    /// Writes the vertices that were kept.
    fn write(&self, path: &Path, request: &Request, answer: &Answer, curves: &Curves) -> Outcome {
        let kept = match answer {
            Answer::Shortcut(found) => &found.kept,
            Answer::Cleaned(found) => &found.kept,
            Answer::Simplified(found) => &found.kept,
            _ => return Ok(()),
        };
        let (source, is_stored) = match request.op == Op::Shortcut && request.cut() == Cut::Query {
            true => (request.query(curves)?, matches!(request.query, Some(Query::Stored(_)))),
            false => (request.stretch(curves)?, curves.is_store()),
        };
        let stem = path.file_prefix().unwrap_or_default().to_string_lossy();
        let copy = source.select(kept.iter().copied())?;
        let export = Export::new([(source.name().filter(|_| is_stored).unwrap_or(&stem), copy.view())]);
        // A file's values were chosen as it was read.
        output::warn_of_losses(
            &self.values.iter().filter(|_| is_stored).fold(export, Export::values).save(path)?,
        );
        let (all, dropped) = (source.vertex_count(), source.vertex_count() - kept.len());
        if matches!(answer, Answer::Shortcut(_)) && 10 * dropped > all {
            console::tell(format_args!(
                "warning: {dropped} of {all} vertices were dropped, good ones too if that lowered the distance; \
                 to drop only outliers, give your tolerance with --within D"
            ));
        }
        Ok(())
    }
}

/// The finer of the two curves' resolutions: outliers make one's coarse, and take no part in the answer.
fn resolution(request: &Request, curves: &Curves) -> f64 {
    let both = [request.stretch(curves), request.query(curves)];
    both.iter().flatten().map(Subcurve::resolution).reduce(f64::min).unwrap_or(0.0)
}

fn draw(path: &Path, request: &Request, answer: &Answer, curves: &Curves) -> Outcome {
    let (curve, query) = (request.stretch(curves), request.query(curves));
    let plot = match answer {
        Answer::Distance(found) => Plot::distance(curve?, query?, found)?,
        Answer::Shortcut(found) => Plot::shortcut(curve?, query?, request.cut(), found)?,
        Answer::Cleaned(found) => Plot::cleaning(curve?, query?, request.cut(), found)?,
        Answer::Simplified(found) => Plot::simplification(curve?, found)?,
        Answer::Matches(found) => {
            let matches = found.iter().map(|one| Ok((curves.named(&one.name)?, one.upper)));
            Plot::matches(query?, &matches.collect::<Outcome<Vec<_>>>()?)?
        }
        Answer::Occurrences(found) => {
            let matches = found
                .iter()
                .map(|one| Ok((curves.named(&one.name)?.subcurve(one.from..=one.to)?, one.upper)));
            Plot::matches(query?, &matches.collect::<Outcome<Vec<_>>>()?)?
        }
        Answer::Shared(found) => {
            let matches = found
                .iter()
                .map(|one| Ok((curves.named(&one.name)?.subcurve(one.from..=one.to)?, one.length)));
            Plot::overlaps(query?, &matches.collect::<Outcome<Vec<_>>>()?)?
        }
        _ => return Ok(()),
    };
    formats::save(path, |out| write!(out, "{plot}").map_err(Failure::at(path)))
}
