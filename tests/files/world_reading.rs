//! World files give the worlds that the same calls in Rust give, and say where they are wrong.

use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use yonder::files::{WorldFile, read_model, write_model};
use yonder::mesh::SharedModel;
use yonder::path::{Framing, Node, Path, Section, Variant};
use yonder::piece::{Piece, Theme};
use yonder::terminal::{Terminal, TerminalSettings};
use yonder::terrain::{Edit, Layer, Scatter};
use yonder::track::{EndlessSettings, Track};
use yonder::{Terrain, World};

use crate::samples::{Folder, assert_says, encodings, tile};
use crate::worlds::{build, fingerprint, parse};

#[test]
fn marble_preset_is_the_hills_terrain() {
    let hills = World::builder().seed(6).terrain(Terrain::hills()).build().unwrap();
    let preset = WorldFile::preset("marble").unwrap().build().unwrap();
    assert_eq!(fingerprint(&preset), fingerprint(&hills));
}

#[test]
fn every_block_that_a_preset_offers_works_once_its_signs_are_removed() {
    let folder = Folder::new();
    folder.file("N46E007.hgt", vec![1; 2 * 1201 * 1201]);
    for name in ["marble", "track"] {
        let preset = WorldFile::preset(name).unwrap();
        let is_prose = |line: &&str| {
            line.starts_with(|c: char| c.is_alphabetic()) && !line.contains(" = ")
                || line.starts_with("What")
        };
        let lines = preset
            .text()
            .lines()
            .map(|line| line.strip_prefix("# ").filter(|rest| !is_prose(rest)).unwrap_or(line));
        let opened =
            WorldFile::read(folder.file("a.toml", lines.collect::<Vec<_>>().join("\n"))).unwrap();
        assert!(opened.build().unwrap().tracks().count() > preset.tracks().len());
    }
}

#[test]
fn every_key_of_the_ground_reaches_the_library() {
    let folder = Folder::new();
    write_model(folder.path("tile.glb"), &tile()).unwrap();
    let text = r#"version = 1
        seed = "18446744073709551615"
        terrain = { height = 7, water = 1.5 }
        layer = [
            { kind = "billow", wavelength = 400, height = -30, octaves = 3, gain = 0.3, lacunarity = 2.5 },
            { wavelength = 90, height = 9, warp = { wavelength = 200, distance = 15 }, mask.wavelength = 300, mask.coverage = 0.7 },
        ]
        edit = [
            { kind = "raise", center = [1, 2], radius = 50, height = 5 },
            { kind = "lower", center = [30, 2], radius = 60, depth = 6 },
            { kind = "flatten", center = [-40, 9], radius = 30, level = -3 },
            { kind = "crater", center = [0, -50], radius = 70, depth = 8 },
        ]
        [[scatter]]
        kind = "rocks"
        density = 90
        clumps = 40
        heights = [-20, 6]
        slopes = [1, 12]
        scales = [1, 2]
        visible_distance = 300
        solid = false
        [[scatter]]
        model = "tile.glb"
        solid = true"#;
    let rocks = Scatter::rocks().density(90.0).clumps(40.0).heights(-20.0, 6.0).scales(1.0, 2.0);
    let terrain = Terrain::flat(7.0)
        .water(1.5)
        .layer(Layer::billow(400.0, -30.0).octaves(3).gain(0.3).lacunarity(2.5))
        .layer(Layer::fractal(90.0, 9.0).warp(200.0, 15.0).mask(300.0, 0.7))
        .scatter(
            rocks
                .slopes(1f64.to_radians(), 12f64.to_radians())
                .visible_distance(300.0)
                .solid(false),
        )
        .scatter(
            Scatter::new(SharedModel::new(read_model(folder.path("tile.glb")).unwrap()))
                .solid(true),
        );
    let expected = (World::builder().seed(u64::MAX).terrain(terrain))
        .edit(Edit::raise([1.0, 2.0], 50.0, 5.0))
        .edit(Edit::lower([30.0, 2.0], 60.0, 6.0))
        .edit(Edit::flatten([-40.0, 9.0], 30.0, -3.0))
        .edit(Edit::crater([0.0, -50.0], 70.0, 8.0));
    let world = WorldFile::read(folder.file("a.toml", text)).unwrap().build().unwrap();
    assert_eq!(fingerprint(&world), fingerprint(&expected.build().unwrap()));
}

#[test]
fn every_key_of_a_track_reaches_the_library() {
    let folder = Folder::new();
    write_model(folder.path("tile.glb"), &tile()).unwrap();
    folder.file("lines/a.csv", "x,y,z,width\n0,0,2,5\n40,5,3,6\n90,0,2,7\n");
    let piece = || Piece::new(read_model(folder.path("tile.glb")).unwrap()).unwrap();
    let mut endless = EndlessSettings::default();
    (endless.start, endless.seed, endless.width, endless.radius) = ([5.0, 6.0], 3, 9.0, 60.0);
    (endless.max_grade, endless.bank_limit) = (0.2, 20f64.to_radians());
    let mut node =
        Node::new([60.0, 9.0, 10.0]).width(8.0).bank(5f64.to_radians()).variant(Variant::Custom(4));
    node.offset = 1.0;
    let last = Node::new([0.0, 3.0, 80.0]).handles([20.0, 3.0, 90.0], [-20.0, 3.0, 70.0]);
    let nodes =
        Path::through([Node::new([0.0, 2.0, 0.0]), node, last]).closed(true).auto_bank(20.0);
    let sections = [
        Section::ramp(50.0, 4.0).variant(Variant::WallLess),
        Section::curve(40.0, (-90f64).to_radians()).bank(10f64.to_radians()).width(15.0),
    ];
    let points = [(0.0, 2.0, 0.0, 5.0), (40.0, 3.0, -5.0, 6.0), (90.0, 2.0, 0.0, 7.0)];
    let points = points.map(|(x, y, z, width)| Node::new([x, y, z]).width(width));
    let own = piece().scaled(3.0).unwrap().wall_distance(2.0).unwrap();
    for (keys, track) in [
        (
            "endless = true\nstart = [5, 6]\nseed = 3\nwidth = 9\nradius = 60\nmax_grade = 0.2\nbank_limit = 20\ntheme = 'neon'",
            Track::endless_with(endless).theme(Theme::neon()),
        ),
        (
            "closed = true\nauto_bank = 20\nbank_limit = 15\nclimb_limit = 0.08\nfollow_ground = true
             piece = [{ model = 'tile.glb', variant = 4, scale = 3, wall_distance = 2 }]
             nodes = [[0, 2, 0], { position = [60, 9, 10], width = 8, offset = 1, bank = 5, variant = 4 },
                      { position = [0, 3, 80], handles = [[20, 3, 90], [-20, 3, 70]] }]",
            Track::along(nodes.bank_limit(15f64.to_radians()).climb_limit(0.08))
                .follow_ground(true)
                .theme(Theme::asphalt().variant(Variant::Custom(4), own).unwrap()),
        ),
        (
            "start = [0, 30, 0]\nheading = 45\nease = 10\nwidth = 7\nframing = 'free'\nearthworks = false\npillars = false
             sections = [{ length = 50, rise = 4, variant = 'wall_less' }, { radius = 40, angle = -90, bank = 10, width = 15 }]",
            Track::along(Path::sections([0.0, 30.0, 0.0], 45f64.to_radians(), sections).ease(10.0).width(7.0).framing(Framing::Free))
                .earthworks(false)
                .pillars(false),
        ),
        (
            "points = 'lines\\a.csv'\nup = 'Z'\npiece = 'tile.glb'",
            Track::along(Path::through(points)).theme(Theme::new(piece()).unwrap()),
        ),
    ] {
        let text = format!("version = 1\n[[layer]]\nwavelength = 300\nheight = 9\n[[track]]\n{keys}");
        let world = WorldFile::read(folder.file("a.toml", text)).unwrap().build().unwrap();
        let expected = World::builder().terrain(Terrain::flat(0.0).layer(Layer::fractal(300.0, 9.0))).track(track);
        assert_eq!(fingerprint(&world), fingerprint(&expected.build().unwrap()), "{keys}");
    }
}

#[test]
fn every_setting_of_the_terminal_reaches_the_library() {
    let world = build(
        "[terminal]\nstart = [9, 8]\nelevation = 3\namplitude = 70\nwavelength = 560\npieces_per_period = 20
         hall_width = 56\nhall_height = 23\nfloor_width = 5.5\nlower_height = 5.5\nupper_height = 11
         apron_width = 140\nblend_width = 300\nrailings = false",
    );
    let mut given = TerminalSettings::default();
    (given.start, given.elevation, given.amplitude, given.wavelength) =
        ([9.0, 8.0], Some(3.0), 70.0, 560.0);
    (given.pieces_per_period, given.hall_width, given.hall_height, given.floor_width) =
        (20, 56.0, 23.0, 5.5);
    (given.lower_height, given.upper_height, given.apron_width, given.blend_width) =
        (5.5, 11.0, 140.0, 300.0);
    given.railings = false;
    let expected = World::builder().terrain(Terrain::flat(0.0)).terminal(Terminal::new(given));
    assert_eq!(fingerprint(&world.unwrap()), fingerprint(&expected.build().unwrap()));
    assert_says(build("[terminal]\namplitude = 60\nfloor_width = 90"), &["line 4", "floor_width"]);
    assert_says(build("[terminal]\nfloors = [\n'gone.glb']"), &["line 4", "gone.glb"]);
}

#[test]
fn the_terminal_takes_its_models_from_the_file() {
    let folder = Folder::new();
    let plank = "v -2 0 0\nv -2 0 12\nv 2 0 12\nv 2 0 0\nf 1 2 3 4\n";
    let flight = "v -1 0 0\nv -1 3 6\nv 1 3 6\nv 1 0 0\nf 1 2 3 4\n";
    let shed =
        "v -25 0 0\nv -25 20 0\nv 25 20 0\nv 25 0 0\nv -25 0 30\nv -25 20 30\nv 25 20 30\nv 25 0 30
                f 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";
    let [floor, stairs, hall] = [("floor.obj", plank), ("stairs.obj", flight), ("hall.obj", shed)]
        .map(|(name, text)| read_model(folder.file(name, text)).unwrap());
    let text =
        "version = 1\n[terminal]\nhall = 'hall.obj'\nfloors = ['floor.obj']\nstairs = 'stairs.obj'";
    let world = WorldFile::read(folder.file("a.toml", text)).unwrap().build().unwrap();
    let terminal = Terminal::default().hall(hall).floors([floor]).stairs([stairs]);
    let expected = World::builder().terrain(Terrain::flat(0.0)).terminal(terminal);
    assert_eq!(fingerprint(&world), fingerprint(&expected.build().unwrap()));
    assert_eq!(world.terminal().unwrap().floor_at(50.0, 1).unwrap().width, 4.0);
}

#[test]
fn any_encoding_line_end_or_case_gives_the_same_world() {
    let folder = Folder::new();
    let text = "# Café Müller\nVersion = 1\nSEED\t=\t5\n\n[Layer]\nKind = 'Ridged'\nWavelength = 300\nheight = 20\n";
    let expected =
        World::builder().seed(5).terrain(Terrain::flat(0.0).layer(Layer::ridged(300.0, 20.0)));
    let expected = expected.build().unwrap().ground(1.0, 2.0).unwrap();
    for bytes in encodings(text) {
        let world = WorldFile::read(folder.file("a.toml", bytes)).unwrap().build().unwrap();
        assert_eq!(world.ground(1.0, 2.0).unwrap(), expected);
    }
}

#[test]
fn a_file_name_in_a_code_page_is_found() {
    let folder = Folder::new();
    // The second byte of 表 is a backslash.
    for (page, name) in [
        (SHIFT_JIS, "サーキットの表示"),
        (WINDOWS_1251, "трасса у озера"),
        (WINDOWS_1252, "Nürburgring Südschleife"),
    ] {
        folder.file(&format!("{name}.csv"), "0,0\n70,0\n");
        let text = format!("version = 1\n[[track]]\npoints = \"{name}.csv\"\n");
        let file = WorldFile::read(folder.file("a.toml", page.encode(&text).0)).unwrap();
        assert_eq!(file.tracks()[0].nodes[1].position, [70.0, 0.0, 0.0]);
    }
}

#[test]
fn a_fault_gives_its_line_and_the_nearest_key_or_the_legal_range() {
    let layer = "[[layer]]\nwavelength = 300\nheight = 5\n";
    let edit = "[[edit]]\nkind = 'crater'\ncenter = [0, 0]\nradius = 5\n";
    let nodes = "[[track]]\nnodes = [\n[0, 0, 0],\n";
    for (text, parts) in [
        ("sede = 3".into(), &["line 2", "`sede`", "did you mean `seed`"][..]),
        ("[[layers]]".into(), &["line 2", "did you mean `layer`"]),
        ("[[layer]]\nheight = 5\nwavelenght = 3".into(), &["line 4", "did you mean `wavelength`"]),
        ("[[layer]]\nheight = 5".into(), &["line 2", "needs `wavelength`"]),
        ("seed = 1.5".into(), &["line 2", "whole number"]),
        ("seed = 1\nSeed = 2".into(), &["line 3", "twice"]),
        ("seed = 18446744073709551615".into(), &["line 2", "in quotes"]),
        (format!("{layer}octaves = 25"), &["line 5", "`octaves` is `25`", "1 to 24"]),
        (format!("{layer}octaves = -1"), &["line 5", "`octaves` is `-1`", "1 to 24"]),
        (format!("{layer}octaves = 99999999999"), &["line 5", "1 to 24"]),
        (format!("{layer}gain = nan"), &["line 5", "0.0 to 1.0"]),
        (format!("{layer}gain = 0,4"), &["line 5", "decimal point"]),
        (format!("{layer}gain = 'high'"), &["line 5", "'high'", "a number"]),
        (format!("{layer}kind = “ridged”"), &["line 5", "straight quotes"]),
        (format!("{layer}kind = 'rigid'"), &["line 5", "\"ridged\""]),
        (format!("{layer}mask = {{ wavelength = 9, coverage = 2 }}"), &["line 5", "mask.coverage"]),
        (format!("{layer}octaves = 13\n").repeat(5), &["line 21", "limit is 64"]),
        ("[terrain]\nheight = 0\nwater = inf".into(), &["line 4", "`water`"]),
        ("[[scatter]]\nkind = 'trees'\nslopes = [10, 95]".into(), &["line 4", "10.0 to 90.0"]),
        (
            "[[scatter]]\nkind = 'trees'\nmodel = 'a.glb'".into(),
            &["line 4", "cannot go with `kind`"],
        ),
        ("[[scatter]]\nkind = 'trees'\n".repeat(33), &["line 66", "more than 32"]),
        (format!("{edit}depth = -1"), &["line 6", "`depth` is -1"]),
        (format!("{edit}height = 1"), &["line 6", "takes `depth`"]),
        (format!("{nodes}[1, 2],\n]"), &["line 5", "[x, y, z]"]),
        (format!("{nodes}[9, 0, 9e9],\n]"), &["line 5", "within"]),
        (format!("{nodes}{{ position = [9, 0, 0], width = 0 }},\n]"), &["line 5", "0.01 to 1000"]),
        (format!("{nodes}]"), &["line 3", "at least 2"]),
        (format!("{nodes}[9, 0, 0]]\nradius = 50"), &["line 6", "does nothing"]),
        ("[[track]]\nendless = true\n\nradius = 5".into(), &["line 5", "30.0 to 600.0"]),
        ("[[track]]\nendless = true\nbank_limit = 60".into(), &["line 4", "0.0 to 45.0"]),
        (
            "[[track]]\nsections = [\n{ length = 5 },\n{ length = -5 }]".into(),
            &["line 5", "`length`"],
        ),
        ("[[track]]\nwidth = 5".into(), &["line 2", "needs one of"]),
        ("[start]\nalong = 5".into(), &["line 3", "needs a track"]),
    ] {
        assert_says(build(&text), parts);
    }
}

#[test]
fn a_newer_version_is_refused_by_name_whatever_its_keys() {
    assert_says(
        WorldFile::parse("caves = true\nversion = 2"),
        &["line 2", "version 2", "newer Yonder"],
    );
    assert_says(WorldFile::parse("seed = 2"), &["`version = 1`"]);
    assert_says(WorldFile::parse("version = 0"), &["line 1", "must be 1"]);
}

#[test]
fn a_world_reads_nothing_but_regular_files() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("dir.png")).unwrap();
    let mut names = vec![
        ("https://example.invalid/a.png", "fetches nothing"),
        ("dir.png", "folder"),
        ("gone.png", "cannot be read"),
    ];
    #[cfg(unix)]
    {
        assert!(
            std::process::Command::new("mkfifo")
                .arg(folder.path("pipe.png"))
                .status()
                .unwrap()
                .success()
        );
        names.push(("pipe.png", "device or a pipe"));
    }
    for (name, cause) in names {
        for key in ["[[elevation]]\nfile", "[[scatter]]\nmodel", "[[track]]\npoints"] {
            let path = folder.file("a.toml", format!("version = 1\n{key} = '{name}'"));
            assert_says(WorldFile::read(path), &["a.toml: line 3", name, cause]);
        }
    }
}

#[test]
fn tracks_share_one_limit_on_their_length() {
    let tracks = "[[track]]\npillars = false\nnodes = [[0, 0, 0], [2.6e6, 0, 0]]\n".repeat(64);
    assert_says(build(&tracks), &["line 5", "more than 5000 km"]);
}

#[test]
fn huge_and_deep_files_are_refused_before_they_are_parsed() {
    assert_says(parse(&format!("seed = [{}]", "1,".repeat(3_000_001))), &["more than 6000000"]);
    assert_says(parse(&format!("seed = {}", "[".repeat(100_000))), &["line 2"]);
    assert_says(parse(&format!("{}a = 1", "a.".repeat(100_000))), &["line"]);
}
