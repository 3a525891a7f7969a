//! The line in an OBJ file: its `l` statements chained end to end, or else its vertices in order.

use std::collections::BTreeMap;

use super::MAX_POINTS;
use super::shape::Survey;
use crate::error::{Result, check_point};
use crate::files::input::{check_limit, fault};
use crate::files::model::Obj;

pub(super) fn read(text: &str) -> Result<Survey> {
    let obj = Obj::parse(text)?;
    check_limit(obj.positions.len(), MAX_POINTS, "points")?;
    check_limit(obj.polylines.iter().map(Vec::len).sum(), 2 * MAX_POINTS, "ends of edges")?;
    let mut survey = Survey::default();
    let order = if !obj.polylines.is_empty() {
        // An `l` statement can close its own loop, so one that does not is open.
        survey.closed = Some(false);
        chain(&obj.polylines, &mut survey.choices)?
    } else if obj.faces.is_empty() {
        (0..obj.positions.len() as u32).collect()
    } else {
        return Err(fault(
            "has faces but no line; export the curve alone, converted to a mesh of edges",
        ));
    };
    for vertex in order {
        let point = check_point("v", obj.positions[vertex as usize]).map_err(fault)?;
        survey.points.push(point.into());
    }
    Ok(survey)
}

/// The vertices along the longest chain of edges. A loop ends with its first vertex.
fn chain(polylines: &[Vec<u32>], choices: &mut Vec<String>) -> Result<Vec<u32>> {
    let edges = || polylines.iter().flat_map(|line| line.windows(2));
    // Edges written in order may also cross at a shared vertex, as a figure of eight does.
    if polylines.windows(2).all(|pair| pair[0].last() == pair[1].first()) {
        let ends = edges().map(|edge| edge[1]);
        return Ok([polylines[0][0]].into_iter().chain(ends).collect());
    }
    let mut neighbours = BTreeMap::<u32, Vec<u32>>::new();
    for edge in edges().filter(|edge| edge[0] != edge[1]) {
        for (from, to) in [(edge[0], edge[1]), (edge[1], edge[0])] {
            let list = neighbours.entry(from).or_default();
            if !list.contains(&to) {
                list.push(to);
            }
            if list.len() > 2 {
                return Err(fault(format_args!(
                    "the line forks at vertex {}; a track has one way to go",
                    from + 1
                )));
            }
        }
    }
    // Open chains are walked from an end, and what is then left is loops.
    let mut starts: Vec<_> =
        neighbours.iter().map(|(&vertex, list)| (list.len(), vertex)).collect();
    starts.sort_unstable();
    let mut chains = Vec::new();
    for (_, start) in starts {
        let (mut chain, mut previous, mut vertex) = (vec![start], start, start);
        while let Some(list) = neighbours.remove(&vertex)
            && let Some(&next) = list.iter().find(|&&next| next != previous)
        {
            (previous, vertex) = (vertex, next);
            chain.push(next);
        }
        chains.extend((chain.len() > 1).then_some(chain));
    }
    if chains.len() > 1 {
        choices.push(format!("of {} lines, took the one with most points", chains.len()));
    }
    Ok(chains.into_iter().max_by_key(Vec::len).unwrap_or_default())
}
