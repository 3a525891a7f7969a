//! A headless server: many players on threads, a live edit, and one streamer for spectators.

use std::thread;

use yonder::motion::{Marble, MarbleInput, MarbleSettings, Walker, WalkerInput, WalkerSettings};
use yonder::terrain::{Edit, Layer, Scatter};
use yonder::{Part, Result, StreamSettings, Streamer, Terrain, Viewer, World};

use crate::{Scene, assert_near, distance};

const TICK: f64 = 1.0 / 30.0;
const ARENA: [f64; 2] = [-500.3, 700.7];
const ARENA_LEVEL: f64 = 4.0;

#[derive(Debug, Clone, PartialEq)]
struct Player {
    marble: Marble,
    walker: Walker,
    heading: f64,
}

impl Player {
    /// Players join 10,000 km apart, on both sides of the origin.
    fn join(world: &World, number: u32) -> Result<Self> {
        let (x, z) = ((f64::from(number) - 8.0) * 1e7 + 0.3, f64::from(number) * 91.7);
        let height = world.ground(x, z)?.height;
        let mut settings = MarbleSettings::default();
        settings.radius = 0.4;
        Ok(Self {
            marble: Marble::new([x, height + 0.6, z], settings)?,
            walker: Walker::new([x, height + 0.1, z], WalkerSettings::default())?,
            heading: f64::from(number),
        })
    }

    fn play_a_second(&mut self, world: &World) -> Result<()> {
        let mut running = WalkerInput::steering([0.0, 1.0], self.heading);
        running.run = true;
        for _ in 0..30 {
            self.marble.advance(world, MarbleInput::steering([0.0, 1.0], self.heading), TICK)?;
            self.walker.advance(world, running, TICK)?;
            let ([x, y, z], radius) = (self.marble.position(), self.marble.settings().radius);
            assert!(y > world.ground(x, z)?.height + radius - 0.02, "a marble sank");
            let [x, y, z] = self.walker.feet();
            assert!(y > world.ground(x, z)?.height - 0.02, "a walker sank");
        }
        Ok(())
    }
}

fn level() -> Result<World> {
    let terrain = Terrain::flat(0.0)
        .layer(Layer::fractal(400.0, 20.0).octaves(2))
        .layer(Layer::ridged(3000.0, 60.0).octaves(1))
        .scatter(Scatter::rocks().solid(false).visible_distance(100.0))
        .water(-40.0);
    World::builder().seed(7).terrain(terrain).edit(Edit::flatten(ARENA, 60.0, ARENA_LEVEL)).build()
}

/// Collision needs no streamer, and a client that builds the same level predicts the same bits.
fn play_on_threads(world: &World) -> Result<Vec<Player>> {
    let joined = (0..16).map(|number| Player::join(world, number)).collect::<Result<Vec<_>>>()?;
    let mut players = joined.clone();
    thread::scope(|scope| {
        let shards = players.chunks_mut(4).map(|shard| {
            scope.spawn(|| shard.iter_mut().try_for_each(|player| player.play_a_second(world)))
        });
        shards.collect::<Vec<_>>().into_iter().try_for_each(|shard| shard.join().unwrap())
    })?;
    for (before, after) in joined.iter().zip(&players) {
        assert!(distance(before.marble.position(), after.marble.position()) > 1.0);
        assert!(distance(before.walker.center(), after.walker.center()) > 1.0);
    }

    let mut predicted = joined[5].clone();
    predicted.play_a_second(&level()?)?;
    assert_eq!(predicted, players[5]);
    Ok(players)
}

#[test]
fn a_server_runs_many_players_and_streams_an_edit_to_spectators() -> Result<()> {
    let mut world = level()?;
    assert_eq!((world.seed(), world.water_level()), (7, Some(-40.0)));
    let players = play_on_threads(&world)?;

    let [x, z] = ARENA;
    let over_arena = [x, ARENA_LEVEL + 10.0, z];
    let (first, last) = (&players[0].marble, &players[15].walker);
    let viewers = [
        Viewer::at(over_arena),
        Viewer::at(first.position()).moving(first.velocity()),
        Viewer::at(last.drawn_eye()).range(10.0),
    ];
    let mut settings = StreamSettings::default();
    settings.view_distance = 20.0;
    settings.detail = 0.25;
    settings.workers = 2;
    let mut streamer = Streamer::new(&world, settings)?;
    let mut scene = Scene::default();
    let first_loads = scene.catch_up(&mut streamer, &viewers)?;
    for place @ [x, _, z] in [over_arena, first.position(), last.feet()] {
        assert!(streamer.is_ready(place, 10.0));
        assert_near(scene.drawn_height(x, z), world.ground(x, z)?.height, 0.1);
    }
    assert_eq!(streamer.progress([0.0, 0.0, 5e8], 10.0), 0.0, "nobody is there");

    // A shell lands. Collision has the crater at once, and the old snapshot never does.
    let before = world.clone();
    let crater = world.add_edit(Edit::crater(ARENA, 12.0, 3.0))?;
    let drop_in = |world: &World| world.ray(over_arena, [0.0, -1.0, 0.0], 50.0).map(Option::unwrap);
    assert_near(drop_in(&world)?.distance, 13.0, 0.002);
    assert_near(drop_in(&before)?.distance, 10.0, 0.002);

    let mut marble = Marble::new([x, ARENA_LEVEL - 2.0, z], MarbleSettings::default())?;
    for _ in 0..240 {
        marble.step(&world, MarbleInput::default())?;
    }
    assert_eq!(marble.ground().map(|contact| contact.part), Some(Part::Terrain));
    assert_near(marble.position()[1], ARENA_LEVEL - 3.0 + marble.settings().radius, 0.02);

    streamer.set_source(&world);
    let reloads = scene.catch_up(&mut streamer, &viewers)?;
    assert!(reloads < first_loads, "the far spectators keep their chunks");
    assert_near(scene.drawn_height(x, z), ARENA_LEVEL - 3.0, 0.1);

    assert!(world.remove_edit(crater));
    assert_eq!(world.edits(), before.edits());
    assert_near(world.ground(x, z)?.height, ARENA_LEVEL, 1e-6);
    Ok(())
}
