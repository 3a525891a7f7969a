//! Extrusion, repetition, widening and themes, judged from the triangles.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use yonder::mesh::{Material, Mesh};
use yonder::path::{Node, Path, Section, Variant};
use yonder::piece::{LaySettings, Piece, Profile, Theme};

use crate::geometry::{circle, facing, figure_of_eight, hairpin, triangles, v, volume, wide};

/// A deck 8 m wide with a wall 1 m thick on each side.
pub const CHANNEL: [[f64; 2]; 8] = [
    [-5.0, -0.5],
    [-5.0, 1.0],
    [-4.0, 1.0],
    [-4.0, 0.0],
    [4.0, 0.0],
    [4.0, 1.0],
    [5.0, 1.0],
    [5.0, -0.5],
];

fn straight(length: f64) -> Path {
    Path::through([[0.0; 3], [0.0, 0.0, length]]).width(10.0).build().unwrap()
}

/// The channel as a model 40 m long, with every attribute, placed away from the origin.
pub fn template() -> Mesh {
    let profile = Profile::closed(CHANNEL)
        .caps(false)
        .uv_length(40.0)
        .material(Material::colored("red", [1.0, 0.0, 0.0]));
    let mut mesh = profile.extrude(&straight(40.0), &LaySettings::default()).unwrap();
    mesh.colors = mesh.uvs.iter().map(|&[u, v]| [u, v, 0.0, 1.0]).collect();
    mesh.tangents = vec![[0.0, 0.0, 1.0, -1.0]; mesh.positions.len()];
    mesh.positions.iter_mut().for_each(|[x, _, z]| (*x, *z) = (*x + 3.0, *z - 20.0));
    mesh
}

/// Edges that are not matched, bit for bit, by one that runs the other way.
fn open_edges(mesh: &Mesh) -> usize {
    let mut balance = BTreeMap::new();
    for corners in triangles(mesh) {
        let keys = corners.map(|corner| (corner + 0.0).to_array().map(f64::to_bits));
        for (a, b) in [0, 1, 2].map(|side| (keys[side], keys[(side + 1) % 3])) {
            *balance.entry((a.min(b), a.max(b))).or_insert(0) += a.cmp(&b) as i32;
        }
    }
    balance.values().filter(|&&uses| uses != 0).count()
}

fn assert_normals_match_faces(mesh: &Mesh, least_cos: f64) {
    mesh.validate().unwrap();
    for (indices, corners) in mesh.indices.triangles().zip(triangles(mesh)) {
        for index in indices {
            let cos = wide(mesh.normals[index as usize]).dot(facing(corners).normalize());
            assert!(cos > least_cos, "{cos} at {corners:?}");
        }
    }
}

#[test]
fn an_eight_corner_profile_has_sixteen_triangles_a_span_and_is_watertight() {
    let (path, settings) = (hairpin().build().unwrap(), LaySettings::default());
    let profile = Profile::closed(CHANNEL.map(|[x, y]| [0.7 * x, y]));
    let spans = path.stations(settings.tolerance).unwrap().len() - 1;
    assert_eq!(
        profile.clone().caps(false).extrude(&path, &settings).unwrap().triangle_count(),
        16 * spans
    );
    let capped = profile.extrude(&path, &settings).unwrap();
    assert_eq!((capped.triangle_count(), open_edges(&capped)), (16 * spans + 12, 0));
    assert!((volume(&capped) / (0.7 * 7.0 * path.length()) - 1.0).abs() < 0.005);
    assert_normals_match_faces(&capped, 0.98);
    let longest_v = capped.uvs.iter().map(|uv| uv[1]).fold(0.0, f32::max);
    assert!((f64::from(longest_v) - path.length()).abs() < 1e-3);
}

#[test]
fn the_crease_angle_and_welding_decide_what_is_shared() {
    let tube = || Profile::closed(circle(1.0, 8).map(|[x, _, y]| [x, y])).caps(false);
    let count = |profile: Profile| {
        profile.extrude(&straight(5.0), &LaySettings::default()).unwrap().positions.len()
    };
    assert_eq!(
        [count(tube()), count(tube().crease_angle(1.0)), count(tube().welded(false))],
        [32, 18, 48]
    );
    let ring = Path::through(circle(50.0, 16)).closed(true).build().unwrap();
    let torus = tube().crease_angle(1.0).extrude(&ring, &LaySettings::default()).unwrap();
    assert_eq!(open_edges(&torus), 0);
    for (&position, &normal) in torus.positions.iter().zip(&torus.normals) {
        let core = wide(position).with_y(0.0).normalize() * 50.0;
        assert!((wide(position) - core).distance(wide(normal)) < 2e-3);
    }
}

#[test]
fn a_solid_ramp_reaches_the_ground_and_has_no_underside() {
    let path = Path::through([[0.0, 0.0, 0.0], [0.0, 6.0, 40.0]]).build().unwrap();
    let slab = Profile::closed([[-2.0, 0.0], [2.0, 0.0], [2.0, -0.3], [-2.0, -0.3]]);
    let wedge = slab.extrude_solid(&path, &LaySettings::default(), |_, _| 0.0).unwrap();
    assert_eq!(wedge.triangle_count(), 6);
    assert!((volume(&wedge) - 4.0 * 6.0 * 40.0 / 2.0).abs() < 1e-3);

    let ground = |_: f64, z: f64| (z / 9.0).sin() - 2.0;
    let ramp = Profile::closed(CHANNEL)
        .extrude_solid(&hairpin().build().unwrap(), &LaySettings::default(), ground)
        .unwrap();
    // An end is shaded as one upright face, though its top leans with the ramp.
    assert_normals_match_faces(&ramp, 0.8);
    assert!(triangles(&ramp).all(|corners| facing(corners).normalize().y > -0.4));
    let feet = ramp.positions.iter().map(|&at| wide(at)).filter(|at| at.y < 0.0);
    assert!(
        feet.clone().count() > 100
            && feet.clone().all(|at| (at.y - ground(at.x, at.z)).abs() < 1e-4)
    );
    assert!(slab.extrude_solid(&path, &LaySettings::default(), |_, _| f64::NAN).is_err());
}

#[test]
fn a_forty_metre_template_fills_two_hundred_five_times() {
    let model =
        Piece::new(template()).unwrap().lay(&straight(200.0), &LaySettings::default()).unwrap();
    assert_eq!(model.triangle_count(), 5 * 16);
    assert_eq!(model.bounds(), Some([[-5.0, -0.5, 0.0], [5.0, 1.0, 200.0]]));
}

#[test]
fn bent_tiles_meet_exactly_and_keep_their_attributes() {
    let source = template();
    let ring = Path::through(circle(400.0 / TAU, 24)).closed(true).width(10.0).build().unwrap();
    let model = Piece::new(source.clone()).unwrap().lay(&ring, &LaySettings::default()).unwrap();
    let [mesh] = &model.meshes[..] else { panic!("one material, one mesh") };
    assert!(Arc::ptr_eq(mesh.material.as_ref().unwrap(), source.material.as_ref().unwrap()));
    assert_eq!(open_edges(mesh), 0);
    assert!((volume(mesh) / (7.0 * 400.0) - 1.0).abs() < 0.002);
    assert_normals_match_faces(mesh, 0.999);
    for (index, &position) in mesh.positions.iter().enumerate() {
        let ([x, y, z, w], at) = (mesh.tangents[index], wide(position));
        assert!(wide([x, y, z]).distance(v([at.z, 0.0, -at.x]).normalize()) < 2e-3 && w == -1.0);
        let tiles = (-at.z).atan2(at.x) * 10.0 / TAU - f64::from(mesh.uvs[index][1]);
        assert!((tiles - tiles.round()).abs() < 1e-3, "V runs once along each tile");
        assert_eq!(mesh.colors[index][..2], mesh.uvs[index]);
    }
}

#[test]
fn normals_follow_twist_and_taper_and_long_tracks_get_wide_indices() {
    let path = Path::through(figure_of_eight(12.0)).closed(true).build().unwrap();
    let mut settings = LaySettings::default();
    settings.tolerance = 0.001;
    let model = Piece::new(template()).unwrap().lay(&path, &settings).unwrap();
    assert!(model.meshes[0].indices.as_u32().is_some());
    assert_eq!(open_edges(&model.meshes[0]), 0);
    assert_normals_match_faces(&model.meshes[0], 0.995);
}

#[test]
fn widening_moves_the_walls_and_nothing_between_them() {
    let xs = |wall: f64, width: f64| {
        let model =
            Piece::new(template()).unwrap().wall_distance(wall).unwrap().model(width).unwrap();
        let mut xs: Vec<f32> =
            model.meshes[0].positions.iter().map(|at| at[0]).filter(|&x| x > 0.0).collect();
        xs.sort_by(f32::total_cmp);
        xs.dedup();
        xs
    };
    assert_eq!(
        [xs(4.0, 30.0), xs(4.5, 30.0), xs(4.0, 6.0)],
        [[14.0, 15.0], [4.0, 15.0], [2.0, 3.0]]
    );
    assert_eq!(xs(4.0, 1.0)[1], 0.5);
    let half = Piece::new(template()).unwrap().scaled(0.5).unwrap();
    assert_eq!((half.length(), half.width()), (20.0, 5.0));
}

#[test]
fn a_profile_wider_than_its_path_does_not_fold_either() {
    let path = Path::sections([0.0; 3], 0.0, [Section::straight(9.0), Section::curve(3.0, PI)])
        .width(1.0)
        .build()
        .unwrap();
    let sheet =
        Profile::open([[-5.0, 0.0], [5.0, 0.0]]).extrude(&path, &LaySettings::default()).unwrap();
    assert!(triangles(&sheet).all(|corners| facing(corners).y > 0.0));
}

#[test]
fn each_stretch_of_a_theme_has_its_variant() {
    let variants =
        [Variant::Plain, Variant::WallLess, Variant::Grated, Variant::Custom(3), Variant::Plain];
    let nodes = variants
        .into_iter()
        .zip(0..)
        .map(|(variant, at)| Node::new([0.0, 0.0, 100.0 * f64::from(at)]).variant(variant));
    let path = Path::through(nodes).build().unwrap();
    for name in Theme::NAMES {
        let model = Theme::named(name).unwrap().lay(&path, &LaySettings::default()).unwrap();
        let stretches = |wanted: &dyn Fn(&Mesh, f64) -> bool| {
            let mut found = [false; 4];
            for mesh in &model.meshes {
                for middle in triangles(mesh)
                    .map(|[a, b, c]| (a + b + c) / 3.0)
                    .filter(|at| at.z % 100.0 > 1.0)
                {
                    found[middle.z as usize / 100] |= wanted(mesh, middle.y);
                }
            }
            found
        };
        assert_eq!(stretches(&|_, y| y > 0.1), [true, false, true, true]);
        assert_eq!(
            stretches(&|mesh, _| mesh.material.as_ref().unwrap().double_sided),
            [false, false, true, false]
        );
        model.meshes.iter().for_each(|mesh| assert_normals_match_faces(mesh, 0.999));
    }
}

#[test]
fn bad_pieces_are_refused_by_name() {
    let mut flat = template();
    flat.positions.iter_mut().for_each(|at| at[2] = 0.0);
    let mut broken = template();
    broken.positions[3][1] = f32::NAN;
    let (path, settings) = (straight(1e6), LaySettings::default());
    let errors = [
        Piece::new(flat).unwrap_err(),
        Piece::new(broken).unwrap_err(),
        Piece::new(template()).unwrap().scaled(1e-3).unwrap().lay(&path, &settings).unwrap_err(),
        Profile::closed([[0.0; 2]; 4]).extrude(&path, &settings).unwrap_err(),
        Theme::named("tarmac").unwrap_err(),
    ];
    let settings = errors.each_ref().map(|error| error.setting().unwrap());
    assert_eq!(settings, ["piece", "positions", "tolerance", "corners", "theme"]);
}
