//! What the renderer draws, against geometry worked out by hand.

use glam::{DVec3, dvec3};
use image::RgbImage;
use yonder::mesh::Material;
use yonder::motion::{Marble, MarbleSettings};
use yonder::render::{Frame, Quality, RenderSettings};
use yonder::stream::{ChunkData, ChunkKey, ChunkPlan, ChunkSource, Surroundings};
use yonder::surface::Rect;
use yonder::{Streamer, Terrain};

use crate::studio::{DOWN, Studio, changed_share, world_of};

const SIZE: [u32; 2] = [200, 200];

/// Level squares, each with a centre, a half width and a colour, around an origin.
#[derive(Clone)]
struct Squares(DVec3, Vec<([f32; 3], f32, [f32; 3])>);

impl ChunkSource for Squares {
    fn roots(&self, _: &Surroundings, keys: &mut Vec<ChunkKey>) {
        keys.push(ChunkKey::default());
    }

    fn plan(&self, _: ChunkKey) -> ChunkPlan {
        ChunkPlan::new(Rect::around([self.0.x, self.0.z], 1e4), 1000)
    }

    fn build(&self, _: ChunkKey, data: &mut ChunkData) -> yonder::Result<()> {
        data.origin = self.0.into();
        for &([x, y, z], half, color) in &self.1 {
            let mesh = data.add_mesh();
            let corners = [[-half, -half], [-half, half], [half, half], [half, -half]];
            mesh.positions.extend(corners.map(|[dx, dz]| [x + dx, y, z + dz]));
            mesh.normals.extend([[0.0, 1.0, 0.0]; 4]);
            mesh.indices.extend([[0, 1, 2], [0, 2, 3]]);
            mesh.material = Some(Material::colored("", color).into());
        }
        Ok(())
    }
}

fn studio_of(squares: Squares, quality: Quality) -> Studio {
    let mut studio = Studio::new(world_of(Terrain::flat(0.0)), <_>::default(), quality);
    studio.streamer = Streamer::new(&squares, <_>::default()).unwrap();
    studio.settle(squares.0.into());
    studio
}

/// The brightness at `offset` from the foot of an eye that looks down from `height`.
fn brightness(picture: &RgbImage, height: f64, offset: DVec3) -> f64 {
    let pixel = |metres: f64| (100.0 + 100.0 * 3_f64.sqrt() * metres / height) as u32;
    f64::from(picture[(pixel(offset.x), pixel(offset.z))][1])
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn shadows_fall_away_from_the_sun_near_the_origin_and_far_from_it() {
    let sun = DVec3::from(RenderSettings::default().sun);
    let cast_from = |point: DVec3| point - sun * (point.y / sun.y);
    for origin in [DVec3::ZERO, dvec3(-1e9, 0.0, 1e9)] {
        let floor_and_roof = vec![([0.0; 3], 50.0, [0.3; 3]), ([-3.0, 3.0, -3.0], 1.0, [0.3; 3])];
        let mut studio = studio_of(Squares(origin, floor_and_roof), Quality::High);
        let ball = dvec3(-2.0, 3.0, 5.0);
        let marble = Marble::new(origin + ball, MarbleSettings::default()).unwrap();
        let mut frame = Frame::new(origin + DVec3::Y * 20.0, DOWN, SIZE);
        frame.marble = Some((&marble).into());
        let picture = studio.picture(&frame);
        let at = |offset| brightness(&picture, 20.0, offset);
        for dark in [cast_from(dvec3(-3.0, 3.0, -3.0)), cast_from(ball), ball + DVec3::NEG_Z * 0.1]
        {
            assert!(at(dark) < 0.85 * at(dark + DVec3::NEG_Z * 2.0), "no shadow at {dark}");
        }
    }
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn surfaces_a_two_thousandth_of_their_distance_apart_do_not_fight() {
    for height in [0.5, 25.0, 40.0, 300.0, 3000.0] {
        let (gap, half) = (height as f32 / 2000.0, 2.0 * height as f32);
        let red_over_blue =
            vec![([0.0, gap, 0.0], half, [0.5, 0.0, 0.0]), ([0.0; 3], half, [0.0, 0.0, 0.5])];
        let mut studio = studio_of(Squares(DVec3::ZERO, red_over_blue), Quality::Low);
        let picture = studio.picture(&Frame::new([0.0, height, 0.0], [0.3, -1.0, 0.2], SIZE));
        assert!(picture.pixels().all(|pixel| pixel[0] > pixel[2]), "from {height} m");
    }
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn an_edge_is_smooth_at_high_quality_and_hard_at_low() {
    let shades = |quality| {
        let white_on_black = vec![([0.0; 3], 9.0, [0.0; 3]), ([0.0, 1e-3, 0.0], 1.0, [0.8; 3])];
        let mut studio = studio_of(Squares(DVec3::ZERO, white_on_black), quality);
        let picture = studio.picture(&Frame::new([0.0, 4.0, 0.0], [0.01, -1.0, 0.02], SIZE));
        picture.pixels().filter(|pixel| (110..190).contains(&pixel[1])).count()
    };
    assert_eq!(shades(Quality::Low), 0);
    assert!(shades(Quality::High) > 80);
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn ground_detail_is_steady_and_does_not_repeat_at_any_distance_from_the_origin() {
    let mut studio = Studio::new(world_of(Terrain::flat(0.0)), <_>::default(), Quality::High);
    for far in [0.0, -9.99e8] {
        studio.settle([far, 2.0, far]);
        let mut from = |aside: f64| {
            studio.picture(&Frame::new([far + aside, 2.0, far], [0.0, -0.6, 1.0], SIZE))
        };
        let first = from(0.0);
        assert!(changed_share(&first, &from(0.001)) < 0.01, "it shimmers at {far}");
        for step in [0.1, 1.0, 2.0, 8.0, 32.0] {
            assert!(changed_share(&first, &from(step)) > 0.1, "it repeats after {step} m at {far}");
        }
    }
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn buffers_are_reused_however_far_the_viewer_goes() {
    let mut studio = Studio::new(world_of(Terrain::hills()), <_>::default(), Quality::Low);
    let mut bytes_after = |jumps: std::ops::Range<i32>| {
        jumps.for_each(|jump| studio.settle([f64::from(jump) * 1e5, 0.0, 0.0]));
        studio.offscreen.renderer.stats().buffer_bytes
    };
    let (early, late) = (bytes_after(0..5), bytes_after(5..25));
    assert!(early > 0 && late < early * 5 / 4, "{early} bytes grew to {late}");
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn a_bad_frame_or_setting_is_refused_by_name_and_an_empty_frame_is_skipped() {
    let mut studio = Studio::new(world_of(Terrain::flat(0.0)), <_>::default(), Quality::Low);
    let renderer = &mut studio.offscreen.renderer;
    let mut night = renderer.settings();
    night.sun = [1.0, -1.0, 0.0];
    for (name, outcome) in [
        ("eye", renderer.draw(&Frame::new([f64::NAN; 3], DOWN, SIZE), None)),
        ("forward", renderer.draw(&Frame::new([0.0; 3], [0.0; 3], SIZE), None)),
        ("sun", renderer.set_settings(night)),
        ("limit", renderer.draw(&Frame::new([0.0; 3], DOWN, [u32::MAX, 1]), None)),
    ] {
        assert!(outcome.unwrap_err().to_string().contains(name), "{name}");
    }
    renderer.draw(&Frame::new([0.0; 3], DOWN, [0, 100]), None).unwrap();
    assert_eq!(renderer.stats().draw_calls, 0);
}
