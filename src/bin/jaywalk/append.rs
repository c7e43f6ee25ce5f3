//! `jaywalk append` and `seal`.

use jaywalk::formats::Feed;
use serde_json::json;

use crate::args::{Append, Seal};
use crate::console::{self, Console, count};
use crate::curves::did_you_mean;
use crate::failure::{Failure, Outcome};

pub fn run(args: &Append, console: &mut Console) -> Outcome {
    let store = args.target.open(true)?;
    let feed = args.name.iter().fold(Feed::new(&store, args.reading.reader()), Feed::track);
    let mut feed = args.seal_after.into_iter().fold(feed, Feed::seal_after);
    let outcome = feed.run(std::io::stdin(), "stdin", |event| console::remark(Some("stdin".as_ref()), event));
    let (points, sealed) = (feed.points(), feed.sealed());
    match outcome {
        Err(error @ jaywalk::Error::Io { .. }) if points > 0 => {
            Err(Failure::Other(format!("{error}; the points up to the last sync stay appended")))
        }
        Err(error) if points > 0 => Err(Failure::Other(format!(
            "{}; {} before it stay appended",
            Failure::from(error),
            count(points, "point")
        ))),
        Err(error) => {
            let _ = store.abandon();
            Err(error.into())
        }
        Ok(()) if args.seal_after.is_some() => console.print(
            &json!({"points": points, "sealed": sealed}),
            format_args!("appended {} and sealed {}", count(points, "point"), count(sealed, "track")),
        ),
        Ok(()) => {
            console.print(&json!({"points": points}), format_args!("appended {}", count(points, "point")))
        }
    }
}

/// A track that cannot be ended does not keep the others open.
pub fn seal(args: &Seal, console: &mut Console) -> Outcome {
    if args.stored_name.is_some() && args.names.len() > 1 {
        return Err(Failure::Usage("--as takes one track".to_owned()));
    }
    let store = args.target.open(false)?;
    let live = store.live()?;
    let mut tracks = live.list();
    if let Some(unknown) = args.names.iter().find(|name| !tracks.iter().any(|(track, _)| track == *name)) {
        let snapshot = store.live_snapshot()?;
        let similar = snapshot
            .similar_names(unknown)
            .into_iter()
            .filter(|name| tracks.iter().any(|(track, _)| track == name));
        let hint = did_you_mean(similar.map(|name| format!("{name:?}")));
        return Err(Failure::Other(format!("no live track is named {unknown:?}{hint}")));
    }
    tracks.retain(|(track, _)| args.all || args.names.contains(track));
    let mut outcome = Ok(());
    for (track, vertices) in tracks {
        let name = args.stored_name.as_deref().unwrap_or(&track);
        let (verb, ended) = if args.discard {
            ("discarded", live.discard(&track))
        } else {
            ("sealed", live.seal_as(&track, name))
        };
        let reported = ended.map_err(Failure::from).and_then(|()| {
            console.print(
                &json!({"name": name, "vertices": vertices}),
                format_args!("{verb} {} with {}", console::shown(name), count(vertices, "vertex")),
            )
        });
        if reported.is_err()
            && let Err(earlier) = std::mem::replace(&mut outcome, reported)
        {
            console::tell(format_args!("error: {earlier}"));
        }
    }
    outcome
}
