//! `yonder probe`: answers one JSON line for each line of input.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use serde_json::{Map, Value, json};
use yonder::{Contact, World};

use crate::failure::Outcome;
use crate::world_args::WorldSource;

/// Bytes. A question takes about a hundred.
const LONGEST_LINE: u64 = 1 << 16;
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// Each kind of question: the key that asks it, the others that it takes, and who answers it.
const KINDS: [(&str, &[&str], Answerer); 6] = [
    ("height", &[], height),
    ("nearest", &["reach"], nearest),
    ("ray", &["direction", "reach"], ray),
    ("sweep", &["direction", "radius", "reach"], sweep),
    ("along", &["floor", "track"], along),
    ("stairs", &[], stairs),
];

type Answerer = fn(&World, &Question) -> Answer;
type Answer<T = Value> = Result<T, Box<dyn std::error::Error>>;

#[derive(clap::Args)]
#[command(after_help = r#"Questions, one to a line on standard input:
  {"height":[x,z]}
  {"nearest":[x,y,z],"reach":r}
  {"ray":[x,y,z],"direction":[x,y,z],"reach":r}
  {"sweep":[x,y,z],"direction":[x,y,z],"radius":a,"reach":r}
  {"along":s}   {"along":s,"floor":1}   {"along":s,"track":0}
  {"stairs":[s0,s1]}"#)]
pub struct Args {
    #[command(flatten)]
    world: WorldSource,
}

pub fn run(args: Args) -> Outcome {
    let (_, world) = args.world.build()?;
    let mut input = BufReader::with_capacity(1 << 16, io::stdin().lock());
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut line = Vec::new();
    while input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line)? > 0 {
        let question = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line).trim_ascii();
        let answer = if line.len() as u64 == LONGEST_LINE && !line.ends_with(b"\n") {
            input.skip_until(b'\n')?;
            Some(Err(format!("the line is over the limit of {LONGEST_LINE} bytes").into()))
        } else {
            (!question.is_empty()).then(|| answer(&world, question))
        };
        if let Some(answer) = answer {
            let answer = answer.unwrap_or_else(|error| json!({ "error": error.to_string() }));
            writeln!(output, "{answer}")?;
        }
        // A caller may be waiting for this answer before it asks again.
        if !input.buffer().contains(&b'\n') {
            output.flush()?;
        }
        line.clear();
    }
    Ok(output.flush()?)
}

fn answer(world: &World, line: &[u8]) -> Answer {
    let keys: Map<String, Value> = serde_json::from_slice(line).map_err(|error| {
        format!(r#"the line is not a JSON object such as {{"height":[0,0]}}: {error}"#)
    })?;
    let Some((name, others, answerer)) = KINDS.into_iter().find(|kind| keys.contains_key(kind.0))
    else {
        return Err(format!(
            "a question needs one of the keys {}",
            KINDS.map(|kind| kind.0).join(", ")
        )
        .into());
    };
    if let Some(key) = keys.keys().find(|key| *key != name && !others.contains(&key.as_str())) {
        return Err(format!("`{key}` does not go with `{name}`, which takes {others:?}").into());
    }
    answerer(world, &Question(keys))
}

struct Question(Map<String, Value>);

impl Question {
    fn read<T>(&self, key: &str, wanted: &str, read: impl Fn(&Value) -> Option<T>) -> Answer<T> {
        let value =
            self.0.get(key).ok_or_else(|| format!("`{key}` is missing; it must be {wanted}"))?;
        Ok(read(value).ok_or_else(|| format!("`{key}` is {value}; it must be {wanted}"))?)
    }

    fn number(&self, key: &str) -> Answer<f64> {
        self.read(key, "a number", Value::as_f64)
    }

    fn numbers<const N: usize>(&self, key: &str) -> Answer<[f64; N]> {
        self.read(
            key,
            if N == 2 { "a list of 2 numbers" } else { "a list of 3 numbers" },
            |value| {
                let numbers: Option<Vec<_>> = value.as_array()?.iter().map(Value::as_f64).collect();
                numbers?.try_into().ok()
            },
        )
    }

    fn index(&self, key: &str) -> Answer<Option<u8>> {
        let whole =
            |value: &Value| value.as_f64().filter(|&n| f64::from(n as u8) == n).map(|n| n as u8);
        self.0.contains_key(key).then(|| self.read(key, "a small whole number", whole)).transpose()
    }
}

fn height(world: &World, question: &Question) -> Answer {
    let [x, z] = question.numbers("height")?;
    let ground = world.ground(x, z)?;
    Ok(json!({ "height": ground.height, "normal": ground.normal }))
}

fn nearest(world: &World, question: &Question) -> Answer {
    Ok(described(world.nearest(question.numbers::<3>("nearest")?, question.number("reach")?)?))
}

fn ray(world: &World, question: &Question) -> Answer {
    let (origin, direction) = (question.numbers::<3>("ray")?, question.numbers::<3>("direction")?);
    Ok(described(world.ray(origin, direction, question.number("reach")?)?))
}

fn sweep(world: &World, question: &Question) -> Answer {
    let (origin, direction) =
        (question.numbers::<3>("sweep")?, question.numbers::<3>("direction")?);
    let (radius, reach) = (question.number("radius")?, question.number("reach")?);
    Ok(described(world.sweep(origin, direction, radius, reach)?))
}

fn described(contact: Option<Contact>) -> Value {
    let Some(Contact { point, normal, distance, part, track, .. }) = contact else {
        return Value::Null;
    };
    let mut answer =
        json!({ "point": point, "normal": normal, "distance": distance, "part": part.name() });
    if let Some(place) = track {
        answer["track"] = place.index.into();
        answer["along"] = place.station.into();
        answer["offset"] = place.offset.into();
    }
    answer
}

fn along(world: &World, question: &Question) -> Answer {
    let station = question.number("along")?;
    let (point, forward, up, width) =
        match (question.index("track")?, question.index("floor")?, world.terminal()) {
            (Some(_), Some(_), _) => return Err("`track` does not go with `floor`".into()),
            (_, Some(_), None) => return Err("`floor` needs a world with a terminal".into()),
            (None, floor, Some(building)) => {
                let place = match floor {
                    None | Some(0) => building.hall_at(station)?,
                    Some(floor) => building.floor_at(station, floor)?,
                };
                (place.point, place.forward, place.up, place.width)
            }
            (index, ..) => {
                let road = world.track(index.unwrap_or(0).into()).ok_or_else(|| match index {
                    Some(index) => format!(
                        "`track` is {index}, but this world has {}, counted from 0",
                        world.tracks().count()
                    ),
                    None => "`along` needs a world with a track or a terminal".into(),
                })?;
                let frame = road.at(station)?;
                (frame.point, frame.forward, frame.up, frame.width)
            }
        };
    Ok(json!({ "point": point, "forward": forward, "up": up, "width": width }))
}

fn stairs(world: &World, question: &Question) -> Answer {
    let [from, to] = question.numbers("stairs")?;
    let building = world.terminal().ok_or("`stairs` needs a world with a terminal")?;
    let stairs = building.stairs(from, to)?.into_iter();
    Ok(stairs
        .map(|stair| json!({ "along": stair.station, "top": stair.top, "bottom": stair.bottom }))
        .collect())
}
