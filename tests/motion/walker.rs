//! The walker, on shapes whose answers are known.

use glam::DVec3;
use yonder::motion::{STEP, Walker, WalkerInput, WalkerSettings};
use yonder::terrain::Edit;
use yonder::{Collider, Contact, Part, Result, Terrain, World};

use crate::shapes::{FLOOR, Shape, Shapes};

const EAST: f64 = std::f64::consts::FRAC_PI_2;

/// A floor, with blocks on it that run along Z: each by its lowest and highest `[x, y]`.
struct Blocks(Vec<[[f64; 2]; 2]>);

impl Collider for Blocks {
    fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>> {
        let point = DVec3::from(point);
        let contacts = self.0.iter().chain([&[[-1e3, -9.0], [1e3, 0.0]]]).map(|&[low, high]| {
            let on =
                DVec3::new(point.x.clamp(low[0], high[0]), point.y.clamp(low[1], high[1]), point.z);
            Contact::new(on, (point - on).normalize_or(DVec3::Y), point.distance(on), Part::Other)
        });
        let nearest = contacts.min_by(|a, b| a.distance.total_cmp(&b.distance));
        Ok(nearest.filter(|contact| contact.distance <= reach))
    }
}

fn walk(collider: &impl Collider, walker: &mut Walker, input: WalkerInput, seconds: f64) -> DVec3 {
    for _ in 0..(seconds / STEP).round() as u32 {
        walker.step(collider, input).unwrap();
    }
    walker.feet().into()
}

fn walker() -> Walker {
    Walker::new([0.0; 3], WalkerSettings::default()).unwrap()
}

fn forward(heading: f64) -> WalkerInput {
    WalkerInput::steering([0.0, 1.0], heading)
}

#[test]
fn it_walks_runs_and_stops_at_the_stated_speeds() {
    let (floor, mut walker, mut input) = (Shapes(vec![FLOOR]), walker(), forward(EAST));
    let settings = walker.settings();
    for speed in [settings.walk_speed, settings.run_speed, 0.0] {
        let from = walk(&floor, &mut walker, input, 1.0);
        let moved = walk(&floor, &mut walker, input, 1.0) - from;
        assert!(moved.distance(DVec3::X * speed) < 1e-5, "{moved}");
        input = if input.run { WalkerInput::default() } else { input };
        input.run = true;
    }
    assert_eq!(walker.velocity(), [0.0; 3]);
}

#[test]
fn a_jump_rises_as_ballistics_says_even_from_a_frame_too_short_for_a_step() {
    let (floor, mut walker, mut input) = (Shapes(vec![FLOOR]), walker(), WalkerInput::default());
    walk(&floor, &mut walker, input, 0.1);
    input.jump = true;
    walker.advance(&floor, input, STEP / 10.0).unwrap();
    let heights = (0..120).map(|_| {
        walker.advance(&floor, WalkerInput::default(), STEP).unwrap();
        walker.feet()[1]
    });
    assert!((heights.fold(0.0, f64::max) - 3.6 * 3.6 / (2.0 * 14.0)).abs() < 0.02);
    assert!(walker.ground().is_some());
}

#[test]
fn it_climbs_steps_up_to_the_step_height_and_no_higher() {
    for (height, is_climbed) in
        [(0.05, true), (0.2, true), (0.3, true), (0.345, true), (0.37, false), (1.0, false)]
    {
        let feet =
            walk(&Blocks(vec![[[1.0, 0.0], [99.0, height]]]), &mut walker(), forward(EAST), 2.0);
        let wanted = if is_climbed { DVec3::new(5.01, height, 0.0) } else { DVec3::X * 0.7 };
        assert!(
            (feet.x - wanted.x).abs() < 0.02 && (feet.y - wanted.y).abs() < 1e-3,
            "{height}: {feet}"
        );
    }
}

#[test]
fn it_keeps_its_feet_and_a_smooth_eye_up_and_down_a_flight() {
    let steps = Blocks(
        (1..20).map(f64::from).map(|step| [[0.3 * step + 1.0, 0.0], [99.0, 0.18 * step]]).collect(),
    );
    let mut walker = walker();
    for (heading, height) in [(EAST, 0.18 * 19.0), (-EAST, 0.0)] {
        for _ in 0..480 {
            let before = walker.drawn_eye()[1];
            walker.advance(&steps, forward(heading), STEP).unwrap();
            assert!(walker.ground().is_some() && (walker.drawn_eye()[1] - before).abs() < 0.025);
        }
        assert!((walker.feet()[1] - height).abs() < 1e-3);
    }
}

#[test]
fn it_is_stopped_by_what_only_its_head_or_waist_would_hit() {
    for bar in [[1.7, 3.0], [1.0, 1.02]] {
        let feet =
            walk(&Blocks(vec![[[2.0, bar[0]], [2.02, bar[1]]]]), &mut walker(), forward(EAST), 3.0);
        assert!((1.69..1.8).contains(&feet.x) && feet.y.abs() < 1e-3, "{feet}");
    }
    assert!(
        walk(&Blocks(vec![[[2.0, 1.81], [3.0, 3.0]]]), &mut walker(), forward(EAST), 3.0).x > 7.0
    );
}

#[test]
fn it_slides_along_a_thin_wall_at_any_speed_and_rests_in_a_corner() {
    let wall = Shape::Sheet(DVec3::X, DVec3::X);
    for speed in [2.0, 200.0] {
        let mut settings = WalkerSettings::default();
        settings.walk_speed = speed;
        let (room, mut walker) =
            (Shapes(vec![FLOOR, wall]), Walker::new([0.0; 3], settings).unwrap());
        let from = walk(&room, &mut walker, forward(EAST / 3.0), 2.0);
        let feet = walk(&room, &mut walker, forward(EAST / 3.0), 1.0);
        assert!(
            (feet.x - 0.7).abs() < 1e-3
                && ((feet.z - from.z) / speed - 0.75_f64.sqrt()).abs() < 1e-3,
            "{feet}"
        );

        let slanted = Shape::Sheet(DVec3::new(1.0, 0.0, 8.0), DVec3::new(0.96, 0.0, -0.28));
        let (wedge, mut walker) =
            (Shapes(vec![FLOOR, wall, slanted]), Walker::new([0.0; 3], settings).unwrap());
        let from = walk(&wedge, &mut walker, forward(0.1), 5.0);
        assert!(walk(&wedge, &mut walker, forward(0.1), 1.0).distance(from) < 1e-3);
        assert!((5.7..5.91).contains(&from.z) && wedge.distance(walker.center()) > 0.299, "{from}");
    }
}

#[test]
fn it_stands_on_a_walkable_slope_and_slides_down_a_steeper_one() {
    let (gentle, steep) = (Shapes(vec![Shape::incline(45.0)]), Shapes(vec![Shape::incline(60.0)]));
    let mut standing = Walker::new([0.0, 0.2, 0.0], WalkerSettings::default()).unwrap();
    let from = walk(&gentle, &mut standing, WalkerInput::default(), 0.5);
    assert!(walk(&gentle, &mut standing, WalkerInput::default(), 5.0).distance(from) < 1e-6);
    assert!(walk(&gentle, &mut standing, forward(-EAST), 2.0).y > 4.0);
    assert!(walk(&steep, &mut walker(), WalkerInput::default(), 2.0).y < -5.0);
    let foot = Shapes(vec![FLOOR, Shape::incline(60.0)]);
    let mut climber = Walker::new([2.0, 0.0, 0.0], WalkerSettings::default()).unwrap();
    assert!(walk(&foot, &mut climber, forward(-EAST), 3.0).y < 1e-3);
}

#[test]
fn it_follows_hills_far_out_and_climbs_out_of_ground_raised_over_it() {
    let terrain = Terrain::from_fn(|x, z| 3.0 * libm::sin(x / 9.0) * libm::cos(z / 7.0));
    let mut world = World::builder().terrain(terrain).build().unwrap();
    let mut walker = Walker::new([1e9, -20.0, -1e9], WalkerSettings::default()).unwrap();
    for _ in 0..2 {
        walk(&world, &mut walker, WalkerInput::default(), 0.3);
        for _ in 0..600 {
            walker.step(&world, forward(1.0)).unwrap();
            let clear = world.nearest(walker.center(), 1.0).unwrap().unwrap().distance;
            assert!(walker.ground().is_some() && (clear - 0.3).abs() < 2e-3, "{clear}");
        }
        world.add_edit(Edit::raise([walker.feet()[0], walker.feet()[2]], 80.0, 6.0)).unwrap();
    }
}

#[test]
fn bad_values_are_named_and_change_nothing() {
    let (floor, mut walker, mut settings) =
        (Shapes(vec![FLOOR]), walker(), WalkerSettings::default());
    settings.height = 0.1;
    let before = walker.clone();
    let errors = [
        ("height", walker.set_settings(settings)),
        ("heading", walker.step(&floor, forward(f64::NAN))),
        ("seconds", walker.advance(&floor, forward(0.0), -1.0)),
        ("velocity", walker.set_velocity([1e9, 0.0, 0.0])),
        ("feet", walker.teleport([0.0, f64::INFINITY, 0.0])),
    ];
    for (setting, result) in errors {
        assert_eq!(result.unwrap_err().setting(), Some(setting));
    }
    assert_eq!(walker, before);
}
