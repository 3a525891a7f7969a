// Grass, sand, rock and snow, chosen by slope and height.

in vec3 position;
centroid in vec3 vertex_normal;

// Replaces the ground's colour, as far as its alpha says.
uniform vec4 overlay;

out vec4 pixel;

// A layer projected along the two level axes, so that cliffs do not smear it. `squeeze` over 1 makes
// strata of it, and under 1 gullies. Gives the noise (w) and its slope in the world (xyz).
vec4 cliff_grain(int layer, vec3 normal, float squeeze, vec2 warp) {
    vec3 place = grain_place(layer, position);
    // From the world's height: a squeezed layer would not wrap where the eye's place in it does.
    place.y = (position.y + eye_height) * grain_frames[layer].z * squeeze;
    vec2 turn = grain_frames[layer].xy / grain_frames[layer].z;
    vec2 facing = vec2(dot(turn, normal.xz), dot(turn, vec2(normal.z, -normal.x)));
    float share = smoothstep(0.3, 0.7, facing.x * facing.x / (dot(facing, facing) + 1e-6));
    vec4 across_x = texture(grain_image, place.zy + warp) * 2.0 - 1.0;
    vec4 across_z = texture(grain_image, place.xy + warp) * 2.0 - 1.0;
    vec4 both = mix(across_z, across_x, share);
    vec2 level = grain_slope(layer, vec2(across_z.y * (1.0 - share), across_x.y * share));
    // Level ground faces neither axis, and would show where the two projections meet.
    float tilt = smoothstep(0.15, 0.5, length(normal.xz));
    return tilt * vec4(level.x, squeeze * both.z, level.y, both.x);
}

void main() {
    vec3 normal = normalize(vertex_normal);
    float height = position.y + eye_height;
    vec4 regions = grain(REGIONS, position, vec2(0.0));
    vec4 hills = grain(HILLS, position, 0.05 * regions.xw);
    vec4 fields = grain(FIELDS, position, 0.05 * hills.xw);
    vec4 patches = grain(PATCHES, position, 0.05 * fields.xw);
    vec4 tufts = grain(TUFTS, position, 0.05 * patches.xw);
#ifdef FINE
    vec4 blades = grain(BLADES, position, 0.05 * tufts.xw);
    vec4 gullies = cliff_grain(HILLS, normal, 0.4, vec2(0.0));
    gullies += 0.6 * cliff_grain(FIELDS, normal, 0.4, 0.02 * hills.xw);
    vec4 ledges = cliff_grain(FIELDS, normal, 3.0, 0.04 * hills.wx) * 0.35
        + cliff_grain(PATCHES, normal, 1.8, 0.02 * fields.xw) * 0.45
        + cliff_grain(TUFTS, normal, 1.3, 0.02 * patches.xw) * 0.35;
#else
    vec4 blades = vec4(0.0);
    vec4 gullies = vec4(hills.y, 0.0, hills.z, hills.x), ledges = vec4(fields.y, 0.0, fields.z, patches.x);
#endif

    float alpine = (height - snow_line) / 110.0 + 0.6 * regions.x + 0.3 * hills.x;
    float dryness = 0.45 + 0.6 * regions.x + 0.55 * hills.x + 0.3 * fields.x + 0.14 * patches.x;
    vec3 grass = mix(vec3(0.050, 0.125, 0.020), vec3(0.130, 0.215, 0.028), smoothstep(0.0, 0.55, dryness));
    grass = mix(grass, vec3(0.245, 0.250, 0.050), smoothstep(0.5, 1.05, dryness));
    // Scrub, which from afar stands in for the trees that have faded out by then.
    float scrub = smoothstep(0.02, 0.14, 0.5 * (1.0 - normal.y) - hills.x - 0.3 * fields.x + 0.15 * fields.w);
    scrub *= 0.25 + 0.65 * smoothstep(300.0, 1500.0, length(position.xz));
    grass = mix(grass, vec3(0.022, 0.062, 0.024) * (1.0 + 0.7 * fields.w), scrub);
    grass = mix(grass, vec3(0.150, 0.140, 0.055), 0.8 * smoothstep(-1.0, -0.2, alpine));
    grass *= 1.0 + 0.08 * patches.w + 0.2 * tufts.x + 0.08 * tufts.w + 0.35 * blades.x + 0.2 * blades.w;

    float steepness = 1.0 - normal.y + 0.10 * gullies.w + 0.05 * fields.x + 0.04 * patches.x
        + 0.02 * tufts.x + 0.012 * blades.x + 0.17 * smoothstep(-1.4, 0.0, alpine);
    vec3 earth = vec3(0.150, 0.120, 0.065) * (1.0 + 0.3 * tufts.x + 0.3 * blades.w);
    vec3 albedo = mix(grass, earth, 0.5 * smoothstep(0.27, 0.35, steepness));

    float shore = position.y - water_height + 1.2 * fields.x + 0.5 * patches.x + 0.2 * tufts.x;
    vec3 sand = vec3(0.44, 0.36, 0.22) * (1.0 + 0.1 * tufts.x + 0.1 * blades.w);
    sand *= mix(0.6, 1.0, smoothstep(0.0, 0.35, position.y - water_height));
    float sandy = 1.0 - smoothstep(0.9, 1.5, shore);
    albedo = mix(albedo, sand, sandy);

    float rocky = smoothstep(0.335, 0.36, steepness + 0.06 * ledges.w);
    vec3 rock = mix(vec3(0.120, 0.122, 0.130), vec3(0.205, 0.185, 0.160), smoothstep(-0.5, 0.5, gullies.w + ledges.w));
    albedo = mix(albedo, rock * (1.0 + 0.6 * ledges.w), rocky);

    // Snow reaches down the gullies, and slides off what is steep.
    float drift = alpine - 0.9 * gullies.w + 0.2 * fields.x + 0.12 * patches.x + 0.05 * tufts.x
        - 0.3 * ledges.w;
    float snowy = smoothstep(0.0, 0.08, min(drift, 0.8) - 4.0 * max(0.8 - normal.y + 0.25 * gullies.w + 0.15 * ledges.w, 0.0));
    albedo = mix(albedo, vec3(0.70, 0.73, 0.78), snowy);
    albedo = mix(albedo, overlay.rgb, overlay.a);

    vec2 bumps = 0.12 * hills.yz + 0.14 * fields.yz + 0.10 * patches.yz + 0.16 * tufts.yz + 0.25 * blades.yz;
    vec3 slope = mix(vec3(bumps.x, 0.0, bumps.y), 0.6 * ledges.xyz, rocky) * (1.0 - 0.6 * max(snowy, sandy));
    slope += gullies.xyz * smoothstep(0.15, 0.45, steepness);
    vec3 bumped = normalize(normal - slope + normal * dot(normal, slope));

    vec3 color = albedo * diffuse_light(bumped, exposure(position, normal));
    pixel = vec4(seen(color, position), 1.0);
}
