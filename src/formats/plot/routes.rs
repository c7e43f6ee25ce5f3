//! What is drawn for the routes of a collection.

use super::canvas::Xy;
use super::picture::Plot;
use super::results::{MATCHES, OTHER_MATCHES, short};
use crate::{Error, Result, Route, Snapshot};

/// The most curves that are drawn for one colour.
const MOST_DRAWN: usize = 300;

impl Plot {
    /// The picture of a snapshot's routes. The largest each have a colour, and the rest share one. Of many curves, an even
    /// sample is drawn.
    ///
    /// # Errors
    /// [`Error::Invalid`] without a route, [`Error::UnknownCurve`] and [`Error::Damaged`].
    pub fn routes(snapshot: &Snapshot, routes: &[Route<'_>]) -> Result<Plot> {
        let first = snapshot
            .curve(routes.first().ok_or_else(|| Error::invalid("plot", "there is no route"))?.name)?;
        let (mut plot, projection) = Plot::new("", (0.0, 0.0), [first, first], None)?;
        let lines = |names: &[&str]| -> Result<Vec<Vec<Xy>>> {
            let sample = names.iter().step_by(names.len().div_ceil(MOST_DRAWN).max(1));
            sample.map(|name| snapshot.curve(name).map(|curve| projection.stretch(&curve, &curve))).collect()
        };
        let count = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let curves =
            |routes: &[Route<'_>]| count(routes.iter().map(|route| route.members.len()).sum(), "curve");
        plot.title = format!("{} of {}", count(routes.len(), "route"), curves(routes));
        for (route, colour) in routes.iter().zip(MATCHES) {
            let label = format!("{}: {}", short(route.name), count(route.members.len(), "curve"));
            plot.add(&label, colour, "stroke-width=\"1.2\" stroke-opacity=\"0.8\"", lines(&route.members)?);
        }
        if let Some(others @ [_, ..]) = routes.get(MATCHES.len()..) {
            let label = format!("{} more: {}", others.len(), curves(others));
            plot.add(
                &label,
                OTHER_MATCHES,
                "",
                lines(&Vec::from_iter(others.iter().map(|route| route.name)))?,
            );
        }
        plot.is_first_on_top = true;
        Ok(plot)
    }
}
