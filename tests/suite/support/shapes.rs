//! Seeded families of curves, for tests and benchmarks.

use fastrand::Rng;
use jaywalk::{Curve, Space};

pub type Line = Vec<Vec<f64>>;
pub type Shape = fn(&mut Rng, usize) -> Line;

pub const SHAPES: [(&str, Shape); 13] = [
    ("drive", drive),
    ("straight", straight),
    ("laps", laps),
    ("crawl", crawl),
    ("lattice", lattice),
    ("spiral", spiral),
    ("pauses", pauses),
    ("far", |rng, n| mapped(drive(rng, n), |c| c / 100.0 + 9e6)),
    ("huge", |rng, n| mapped(drive(rng, n), |c| c * 1e140)),
    ("tiny", |rng, n| mapped(crawl(rng, n), |c| c * 1e-120)),
    ("walk1", |rng, n| walk(rng, n, 1)),
    ("walk3", |rng, n| walk(rng, n, 3)),
    ("walk16", |rng, n| walk(rng, n, 16)),
];

pub fn gauss(rng: &mut Rng, deviation: f64) -> f64 {
    deviation * (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}

pub fn curve(line: &[Vec<f64>]) -> Curve {
    Curve::new(Space::Planar(line[0].len()), line.concat()).expect("generated curves are valid")
}

pub fn mapped(line: Line, mut change: impl FnMut(f64) -> f64) -> Line {
    line.into_iter().map(|vertex| vertex.into_iter().map(&mut change).collect()).collect()
}

pub fn noisy(rng: &mut Rng, line: &[Vec<f64>], deviation: f64) -> Line {
    mapped(line.to_vec(), |c| c + gauss(rng, deviation))
}

/// The same path, with each edge in `pieces`.
pub fn divided(line: &[Vec<f64>], pieces: usize) -> Line {
    let point = |step: usize| {
        let (a, b) = (&line[step / pieces], &line[step.div_ceil(pieces)]);
        a.iter().zip(b).map(|(a, b)| a + (b - a) * (step % pieces) as f64 / pieces as f64).collect()
    };
    (0..=(line.len() - 1) * pieces).map(point).collect()
}

/// A winding road: steps of 10, with noise of 3.
pub fn drive(rng: &mut Rng, n: usize) -> Line {
    let (mut x, mut y, mut heading): (f64, f64, f64) = (0.0, 0.0, 0.0);
    let step = |_| {
        heading += gauss(rng, 0.1);
        (x, y) = (x + 10.0 * heading.cos(), y + 10.0 * heading.sin());
        vec![x + gauss(rng, 3.0), y + gauss(rng, 3.0)]
    };
    (0..n).map(step).collect()
}

/// A line with uniform noise, so that all nodes have about the same error.
pub fn straight(rng: &mut Rng, n: usize) -> Line {
    (0..n).map(|i| vec![10.0 * i as f64, 6.0 * rng.f64() - 3.0]).collect()
}

/// A circle of 628 vertices, again and again.
pub fn laps(rng: &mut Rng, n: usize) -> Line {
    (0..n)
        .map(|i| (i as f64 / 100.0).sin_cos())
        .map(|(sin, cos)| vec![1e3 * cos + gauss(rng, 0.01), 1e3 * sin])
        .collect()
}

/// Steps of 0.01 under noise of 3.
pub fn crawl(rng: &mut Rng, n: usize) -> Line {
    (0..n).map(|i| vec![0.01 * i as f64 + gauss(rng, 3.0), gauss(rng, 3.0)]).collect()
}

/// Exact ties everywhere.
pub fn lattice(rng: &mut Rng, n: usize) -> Line {
    (0..n).map(|_| vec![rng.u8(0..4).into(), rng.u8(0..4).into()]).collect()
}

/// Each turn sets a new record for going backwards.
pub fn spiral(_: &mut Rng, n: usize) -> Line {
    (0..n).map(|i| i as f64).map(|i| vec![i * (i / 9.0).cos(), i * (i / 9.0).sin()]).collect()
}

/// Long stops on one point, and edges of very different lengths.
pub fn pauses(rng: &mut Rng, n: usize) -> Line {
    let (mut line, mut at): (Line, Vec<f64>) = (Vec::new(), vec![0.0, 0.0]);
    while line.len() < n {
        let size: f64 = 10f64.powi(rng.i32(-3..3));
        at = at.iter().map(|c| c + gauss(rng, size)).collect();
        line.extend(std::iter::repeat_n(at.clone(), if rng.bool() { 1 } else { rng.usize(1..n / 8 + 2) }));
    }
    line.truncate(n);
    line
}

pub fn walk(rng: &mut Rng, n: usize, dimension: usize) -> Line {
    let next = |last: &Vec<f64>| Some(last.iter().map(|c| c + 0.3 + gauss(rng, 1.0)).collect());
    std::iter::successors(Some(vec![0.0; dimension]), next).take(n).collect()
}

/// A recording of `road` at 1 Hz, with noise of 2. After each 600 fixes or so it stands for 2 to 10 minutes, and
/// its fixes stray by `jitter`.
pub fn ride(rng: &mut Rng, road: &[Vec<f64>], jitter: f64) -> Line {
    let mut fixes = Line::new();
    for (rank, place) in road.iter().enumerate() {
        fixes.push(place.iter().map(|c| c + gauss(rng, 2.0)).collect());
        if rank % 600 == 300 {
            let stop = vec![place.clone(); rng.usize(120..600)];
            fixes.extend(noisy(rng, &stop, jitter));
        }
    }
    fixes
}

/// A `drive` that is bent so as to end where it starts. Two of them are far apart, though their ends are close.
pub fn outing(rng: &mut Rng, n: usize) -> Line {
    let line = drive(rng, n);
    let bend = |(rank, vertex): (usize, &Vec<f64>)| {
        vertex.iter().zip(&line[n - 1]).map(|(own, end)| own - end * rank as f64 / (n - 1) as f64).collect()
    };
    line.iter().enumerate().map(bend).collect()
}

/// A smooth winding road, with a vertex every 10.
pub fn road(rng: &mut Rng, n: usize) -> Line {
    let mut heading: f64 = 0.0;
    let next = |last: &Vec<f64>| {
        heading = 0.98 * heading + gauss(rng, 0.12);
        Some(vec![last[0] + 10.0 * heading.cos(), last[1] + 10.0 * heading.sin()])
    };
    std::iter::successors(Some(vec![0.0; 2]), next).take(n).collect()
}

/// A running track of 40 edges of 10, for `count` laps.
pub fn oval(count: usize) -> Line {
    let angles = (0..=40 * count).map(|rank| std::f64::consts::TAU * (rank % 40) as f64 / 40.0);
    angles.map(|angle| vec![63.7 * angle.cos(), 63.7 * angle.sin()]).collect()
}

/// One trip along a `road` at 1 Hz, at a changing pace and with an error that drifts. Each halt has its vertex and its seconds.
pub fn recording(rng: &mut Rng, road: &[Vec<f64>], halts: &[(usize, usize)]) -> Line {
    let (mut places, mut pace, mut halts) = (vec![0.0], 0.7, halts.iter().peekable());
    let end = (road.len() - 1) as f64;
    while let Some(&place) = places.last().filter(|&&place| place < end || halts.peek().is_some()) {
        pace = (pace + gauss(rng, 0.05)).clamp(0.3, 1.4);
        match halts.next_if(|&&(vertex, _)| vertex as f64 <= place + pace) {
            Some(&(vertex, seconds)) => places.extend(std::iter::repeat_n(vertex as f64, seconds)),
            None => places.push(end.min(place + pace)),
        }
    }
    let mut drift = [0.0; 2];
    let fix = |place: f64| {
        let (from, to) = (&road[place as usize], &road[place.ceil() as usize]);
        drift = drift.map(|own| 0.95 * own + gauss(rng, 0.9));
        (0..2).map(|k| from[k] + place.fract() * (to[k] - from[k]) + drift[k] + gauss(rng, 1.0)).collect()
    };
    places.into_iter().map(fix).collect()
}

/// `count` halts of some `seconds`, spread unevenly along a road of `n` vertices.
pub fn halts(rng: &mut Rng, n: usize, count: usize, seconds: usize) -> Vec<(usize, usize)> {
    (0..count)
        .map(|rank| (((rank as f64 + 0.3 + 0.4 * rng.f64()) * n as f64) as usize / count, seconds))
        .collect()
}

/// A trip through one grid of streets, 15 km wide. However many there are, they share the same streets.
pub fn city_trip(rng: &mut Rng) -> Line {
    let mut corner = [0; 2].map(|_| rng.i32(0..100));
    let goal = corner.map(|start| (start + gauss(rng, 30.0).round() as i32).clamp(0, 99));
    let (mut line, mut axis) = (Line::new(), rng.usize(0..2));
    loop {
        line.push(corner.iter().map(|&block| 150.0 * f64::from(block) + gauss(rng, 5.0)).collect());
        if corner == goal {
            return line;
        }
        axis ^= usize::from(rng.f64() < 0.2);
        let along = if corner[axis] == goal[axis] { 1 - axis } else { axis };
        corner[along] += (goal[along] - corner[along]).signum();
    }
}
