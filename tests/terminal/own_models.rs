//! The user's own hall, floor and stair models.

use glam::Vec3;
use yonder::World;
use yonder::mesh::{Mesh, Model};
use yonder::terminal::Terminal;

use crate::colliding::check_rays;
use crate::rules::{Tally, check, hall_ground};
use crate::survey::{building, with, world};
use crate::walking::{tour, walk_stairs};

/// Boxes, each by its lowest and its highest corner, with no material.
fn boxes(all: impl IntoIterator<Item = [[f32; 3]; 2]>) -> Model {
    let mut mesh = Mesh::default();
    for ends in all {
        let first = mesh.positions.len() as u32;
        mesh.positions
            .extend((0..8).map(|corner| [0, 1, 2].map(|axis| ends[corner >> axis & 1][axis])));
        for [a, b, c, d] in
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]]
        {
            mesh.indices.extend([[a, b, c], [a, c, d]].map(|corners| corners.map(|at| first + at)));
        }
    }
    mesh.normals = vec![Vec3::Y.into(); mesh.positions.len()];
    mesh.into()
}

fn shed(half: f32) -> Model {
    let walls = [-half - 0.5, half].map(|x| [[x, 0.0, 5.0], [x + 0.5, 17.0, 15.0]]);
    let slabs = [-0.5, 17.0].map(|y| [[-half, y, 5.0], [half, y + 0.5, 15.0]]);
    boxes(walls.into_iter().chain(slabs))
}

/// A slab off the origin, between parapets of a height.
fn slab(width: f32, length: f32, parapet: f32) -> Model {
    let sides =
        [0.0, width - 0.2].map(|x| [[x, 2.0, -3.0], [x + 0.2, 2.0 + parapet, length - 3.0]]);
    let deck = [[0.0, 1.6, -3.0], [width, 2.0, length - 3.0]];
    boxes(sides.into_iter().filter(|_| parapet > 0.0).chain([deck]))
}

/// Steps that go down along +Z.
fn flight(count: u16, riser: f32) -> Model {
    let step = |at: f32| [[-1.4, 0.0, -0.3 * (at + 1.0)], [1.4, riser * (at + 1.0), -0.3 * at]];
    boxes((0..count).map(f32::from).map(step))
}

fn check_whole(terminal: &Terminal) {
    let hall = hall_ground(&building(terminal.clone(), 0), -400.0..400.0);
    for seed in 0..3 {
        check(&building(terminal.clone(), seed), &hall, -400.0..400.0, &mut Tally::default());
    }
    let world = world(terminal.clone(), 0);
    assert!(tour(&world, 0.0, 600.0, 6.0) >= 3);
    walk_stairs(world.terminal().unwrap(), 0.0, 400.0);
    check_rays(world.terminal().unwrap(), 50.0);
}

#[test]
fn a_terminal_of_the_users_pieces_keeps_every_rule() {
    let floors = [slab(9.0, 20.0, 0.0), slab(5.0, 4.0, 0.0), slab(12.0, 30.0, 0.3)];
    let terminal = Terminal::default()
        .hall(shed(22.0))
        .floors(floors)
        .stairs([flight(12, 0.2), flight(40, 0.12)]);
    assert!((building(terminal.clone(), 0).hall_at(0.0).unwrap().width - 44.0).abs() < 1e-6);
    check_whole(&terminal);
}

#[test]
fn the_users_own_railings_are_opened_for_the_stairs() {
    let terminal = with(|it| it.railings = false).floors([slab(6.0, 16.0, 1.1)]);
    check_whole(&terminal);
}

#[test]
fn models_that_cannot_work_are_refused_by_name() {
    let mut damaged = slab(6.0, 16.0, 0.0);
    damaged.meshes[0].positions[0][1] = f32::NAN;
    let walled = boxes([[[0.0, 0.0, 0.0], [6.0, 0.2, 16.0]], [[0.0, 0.2, 4.0], [6.0, 4.0, 4.1]]]);
    let plain = Terminal::default;
    let cases = [
        ("floors", "too wide", plain().floors([slab(6.0, 16.0, 0.0), slab(60.0, 20.0, 0.0)])),
        (
            "floors",
            "model 2 is 1.00 m wide",
            plain().floors([slab(6.0, 16.0, 0.0), slab(1.0, 9.0, 0.0)]),
        ),
        ("floors", "NaN", plain().floors([damaged])),
        ("floors", "no level way", plain().floors([walled])),
        ("floors", "limit is 32", plain().floors(vec![slab(6.0, 16.0, 0.0); 33])),
        ("hall", "too narrow", plain().hall(shed(8.0))),
        ("hall", "no triangles", plain().hall(Model::default())),
        ("stairs", "too steep", plain().stairs([flight(10, 0.6)])),
        ("stairs", "climbs only", plain().stairs([slab(3.0, 10.0, 0.0)])),
    ];
    for (setting, cause, terminal) in cases {
        let error = World::builder().terminal(terminal).build().unwrap_err();
        assert!(error.setting() == Some(setting) && error.to_string().contains(cause), "{error}");
    }
}

#[cfg(feature = "files")]
#[test]
#[ignore = "needs the real files in YONDER_DATA"]
fn real_road_tiles_serve_as_floors() {
    let folder = std::path::PathBuf::from(std::env::var_os("YONDER_DATA").unwrap()).join("pieces");
    for name in ["kenney/track-straight.glb", "kaykit/road_straight.obj"] {
        let tile = yonder::files::read_model(folder.join(name)).unwrap();
        let world = world(Terminal::default().floors([tile]), 0);
        assert!(tour(&world, 0.0, 800.0, 3.0) >= 4, "{name}");
    }
}
