//! Brute force: every cell of the free space, every shortcut, no index.

use std::collections::BTreeMap;

use super::shapes::Line;

pub fn gap(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

pub fn at(line: &[Vec<f64>], position: f64) -> Vec<f64> {
    let (a, b) = (&line[position.floor() as usize], &line[position.ceil() as usize]);
    a.iter().zip(b).map(|(a, b)| a + position.fract() * (b - a)).collect()
}

/// The positions of the vertices of a stretch.
pub fn positions(from: f64, to: f64) -> Vec<f64> {
    let mut all = vec![from];
    all.extend((from as usize + 1..to.ceil() as usize).map(|vertex| vertex as f64));
    all.extend((to > from).then_some(to));
    all
}

pub fn stretch(line: &[Vec<f64>], from: f64, to: f64) -> Line {
    positions(from, to).into_iter().map(|position| at(line, position)).collect()
}

/// The fractions of `a b` within `r` of `p`.
fn chord(a: &[f64], b: &[f64], p: &[f64], r: f64) -> Option<(f64, f64)> {
    let length = gap(a, b);
    if length == 0.0 {
        return (gap(a, p) <= r).then_some((0.0, 1.0));
    }
    let unit = |k: usize| (b[k] - a[k]) / length;
    let along: f64 = (0..a.len()).map(|k| unit(k) * (p[k] - a[k])).sum();
    let across2: f64 = (0..a.len()).map(|k| (p[k] - a[k] - along * unit(k)).powi(2)).sum();
    let half = (r * r - across2).sqrt();
    (along - half <= length && along + half >= 0.0)
        .then(|| (((along - half) / length).max(0.0), ((along + half) / length).min(1.0)))
}

/// For each edge, the first fraction reached.
type Reached = Vec<Option<f64>>;

/// Lowers `top` to what is reached at `v`, from what `bottom` has reached at `u`.
fn cross(x: &[Vec<f64>], u: &[f64], v: &[f64], r: f64, bottom: &Reached, top: &mut Reached) {
    let mut left: Option<f64> = None;
    for edge in 0..bottom.len() {
        if left.is_none() && bottom[edge].is_none() {
            continue;
        }
        let clip = |free: Option<(f64, f64)>, floor: f64| {
            free.filter(|free| floor <= free.1).map(|free| free.0.max(floor))
        };
        let up = clip(
            chord(&x[edge], &x[edge + 1], v, r),
            if left.is_some() { 0.0 } else { bottom[edge].unwrap() },
        );
        top[edge] = [top[edge], up].into_iter().flatten().reduce(f64::min);
        left = clip(chord(u, v, &x[edge + 1], r), if bottom[edge].is_some() { 0.0 } else { left.unwrap() });
    }
}

#[derive(Clone, Copy, Default)]
pub struct Rules {
    /// `None` for any number.
    pub shortcuts: Option<usize>,
    /// `y` may drop its ends.
    pub trim: bool,
    /// `y` may match any stretch of `x`.
    pub anywhere: bool,
}

const STRICT: Rules = Rules { shortcuts: Some(0), trim: false, anywhere: false };

pub fn within(x: &[Vec<f64>], y: &[Vec<f64>], r: f64, rules: Rules) -> bool {
    let x: Line = if x.len() == 1 { vec![x[0].clone(); 2] } else { x.to_vec() };
    let edges = x.len() - 1;
    let mut layers: Vec<Vec<Reached>> = Vec::new();
    for layer in 0..=rules.shortcuts.unwrap_or(0) {
        let mut rows: Vec<Reached> = Vec::new();
        for (j, v) in y.iter().enumerate() {
            let mut row: Reached = vec![None; edges];
            if rules.anywhere && j == 0 {
                row = (0..edges).map(|edge| chord(&x[edge], &x[edge + 1], v, r).map(|free| free.0)).collect();
            } else if (j == 0 || rules.trim) && gap(&x[0], v) <= r {
                row[0] = Some(0.0);
                cross(&x, v, v, r, &row.clone(), &mut row);
            }
            let sources = if rules.shortcuts.is_none() {
                &rows[..]
            } else if layer > 0 {
                &layers[layer - 1][..j]
            } else {
                &[]
            };
            for (h, bottom) in sources.iter().enumerate().chain(rows.iter().enumerate().next_back()) {
                cross(&x, &y[h], v, r, bottom, &mut row);
            }
            let has_ended = if rules.anywhere {
                row.iter().any(Option::is_some)
            } else {
                row[edges - 1].is_some() && gap(&x[edges], v) <= r
            };
            if has_ended && (rules.trim || j == y.len() - 1) {
                return true;
            }
            rows.push(row);
        }
        layers.push(rows);
    }
    false
}

/// The fewest vertices of `y` that have to go for it to be within `r` of `x`.
pub fn fewest_dropped(x: &[Vec<f64>], y: &[Vec<f64>], r: f64, rules: Rules) -> Option<usize> {
    let x: Line = if x.len() == 1 { vec![x[0].clone(); 2] } else { x.to_vec() };
    let edges = x.len() - 1;
    // For each vertex, by the numbers of vertices dropped before it and of shortcuts.
    let mut rows: Vec<BTreeMap<(usize, usize), Reached>> = vec![BTreeMap::new(); y.len()];
    (0..y.len()).find(|&dropped| {
        for (j, v) in y.iter().enumerate().skip(dropped) {
            let mut own = BTreeMap::new();
            if j == dropped && (j == 0 || rules.trim) && gap(&x[0], v) <= r {
                let mut row: Reached = vec![None; edges];
                row[0] = Some(0.0);
                cross(&x, v, v, r, &row.clone(), &mut row);
                own.insert((dropped, 0), row);
            }
            for h in j.saturating_sub(dropped + 1)..j {
                let before = dropped - (j - h - 1);
                for (&(_, used), bottom) in rows[h].range((before, 0)..(before + 1, 0)) {
                    let used = used + usize::from(rules.shortcuts.is_some() && h + 1 < j);
                    if rules.shortcuts.is_none_or(|most| used <= most) {
                        let top = own.entry((dropped, used)).or_insert_with(|| vec![None; edges]);
                        cross(&x, &y[h], v, r, bottom, top);
                    }
                }
            }
            rows[j].extend(own.into_iter().filter(|(_, row)| row.iter().any(Option::is_some)));
        }
        (0..=if rules.trim { dropped } else { 0 }).any(|after| {
            let (j, before) = (y.len() - 1 - after, dropped - after);
            gap(&x[edges], &y[j]) <= r
                && rows[j].range((before, 0)..(before + 1, 0)).any(|(_, row)| row[edges - 1].is_some())
        })
    })
}

pub fn distance_by(x: &[Vec<f64>], y: &[Vec<f64>], rules: Rules) -> f64 {
    let (mut low, mut high) =
        (0.0, 2.01 * x.iter().chain(y).map(|vertex| gap(vertex, &y[0])).fold(0.0, f64::max));
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        if within(x, y, middle, rules) {
            high = middle
        } else {
            low = middle
        }
        if high - low < 1e-11 * high {
            break;
        }
    }
    high
}

pub fn frechet(x: &[Vec<f64>], y: &[Vec<f64>]) -> f64 {
    distance_by(x, y, STRICT)
}

pub fn is_within(x: &[Vec<f64>], y: &[Vec<f64>], r: f64) -> bool {
    within(x, y, r, STRICT)
}
