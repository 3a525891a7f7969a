use yonder::stream::ChunkSource;
use yonder::terrain::Edit;
use yonder::{Terrain, World};

use crate::{build, height, key_at, random, world_of};

#[test]
fn each_kind_does_what_it_says_and_nothing_beyond_its_radius() {
    let plain = world_of(Terrain::hills());
    let (x, z) = (-1e9, 16_384.0);
    let before = height(&plain, x, z);
    for (edit, expected) in [
        (Edit::raise([x, z], 10.0, 3.0), before + 3.0),
        (Edit::lower([x, z], 10.0, 3.0), before - 3.0),
        (Edit::crater([x, z], 10.0, 3.0), before - 3.0),
        (Edit::flatten([x, z], 10.0, 42.0), 42.0),
    ] {
        let mut world = plain.clone();
        let id = world.add_edit(edit).unwrap();
        assert_eq!((height(&world, x, z), height(&plain, x, z)), (expected, before));
        let hit = world.ray([x, 2000.0, z], [0.0, -1.0, 0.0], 4000.0).unwrap().unwrap();
        assert!((hit.point[1] - expected).abs() < 1e-3);
        assert_eq!(world.ground(x, z - 10.0), plain.ground(x, z - 10.0));

        assert_eq!(world.edits(), [(id, edit)]);
        assert!(world.remove_edit(id) && !world.remove_edit(id));
        let key = key_at(5, x, z);
        assert_eq!((world.plan(key), build(&world, key)), (plain.plan(key), build(&plain, key)));
    }
}

#[test]
fn many_edits_sum_as_they_would_one_by_one() {
    let (mut world, mut random, mut mounds) = (world_of(Terrain::flat(0.0)), random(), Vec::new());
    for _ in 0..3000 {
        let edit = Edit::raise(
            [300.0 * random(), 300.0 * random()],
            libm::exp2(3.0 + 4.0 * random()),
            1.0,
        );
        mounds.push((world.add_edit(edit).unwrap(), edit));
    }
    for (id, _) in mounds.extract_if(.., |_| random() > 0.5) {
        assert!(world.remove_edit(id));
    }
    assert_eq!(world.edits(), mounds);
    // Fine chunks take the edits one by one, and coarse ones vertex by vertex.
    for data in [2, 4, 6, 9].map(|level| build(&world, key_at(level, -1.0, 1.0))) {
        for &[x, y, z] in &data.meshes()[0].positions[..33 * 33] {
            let (x, z) = (data.origin[0] + f64::from(x), data.origin[2] + f64::from(z));
            assert_eq!(y, height(&world, x, z) as f32);
        }
    }
    for _ in 0..500 {
        let (x, z) = (320.0 * random(), 320.0 * random());
        let rise = |(_, edit): &(_, Edit)| {
            let out = libm::hypot(x - edit.center[0], z - edit.center[1]) / edit.radius;
            libm::pow((1.0 - out * out).max(0.0), 3.0)
        };
        assert!((height(&world, x, z) - mounds.iter().map(rise).sum::<f64>()).abs() < 1e-9);
    }
}

#[test]
fn a_chunk_gets_a_new_revision_just_where_an_edit_touches_it() {
    let (mut world, mut random) = (world_of(Terrain::hills()), random());
    for round in 0..60 {
        let before = world.clone();
        let edit = Edit::crater([40.0 * random(), 40.0 * random()], 10.0 + 8.0 * random(), 1.0);
        world.add_edit(edit).unwrap();
        for level in [2, 4, 6, 13] {
            let key = key_at(level, 60.0 * random(), 60.0 * random());
            let is_touched = world.plan(key).footprint.distance(edit.center) <= edit.radius;
            assert_eq!(
                world.plan(key).revision != before.plan(key).revision,
                is_touched,
                "round {round}"
            );
            assert!(is_touched || build(&world, key) == build(&before, key));
        }
    }
}

#[test]
fn bad_edits_are_refused_by_name() {
    for (edit, setting) in [
        (Edit::raise([f64::NAN, 0.0], 1.0, 1.0), "center"),
        (Edit::lower([0.0; 2], 1e9, 1.0), "radius"),
        (Edit::crater([0.0; 2], 5.0, f64::INFINITY), "height"),
    ] {
        let error = World::builder().terrain(Terrain::hills()).edit(edit).build().unwrap_err();
        assert!(error.setting() == Some(setting) && error.to_string().starts_with("edit 1: "));
    }
}

#[test]
fn an_id_from_one_clone_removes_nothing_from_another() {
    let [mut first, mut second] = [(); 2].map(|()| world_of(Terrain::flat(0.0)));
    let id = first.add_edit(Edit::raise([0.0; 2], 5.0, 1.0)).unwrap();
    second.add_edit(Edit::raise([0.0; 2], 5.0, 1.0)).unwrap();
    // Built alike, they still have the same chunks, so a reloaded file rebuilds nothing.
    assert_eq!(first.plan(key_at(4, 0.0, 0.0)), second.plan(key_at(4, 0.0, 0.0)));
    assert!(!second.remove_edit(id) && first.clone().remove_edit(id));
}
