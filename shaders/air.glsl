// The sky, its clouds, and the haze that distance adds. Colours are linear radiance.

const vec3 SUNLIGHT = vec3(1.0, 0.86, 0.66) * 2.8;
const vec3 ZENITH = vec3(0.035, 0.16, 0.55);
const vec3 HORIZON = vec3(0.48, 0.65, 0.88);
const vec3 SUN_GLOW = vec3(1.0, 0.72, 0.40);
const float CLOUD_HEIGHT = 2600.0, CLOUD_THICKNESS = 800.0;
// The value of the noise at which a cloud begins.
const float CLOUD_EDGE = 0.14;
// The share of light that a metre of air scatters at height 0, and the rise that thins it by e.
const vec3 HAZE = vec3(0.55, 0.85, 1.45) * 1.0e-4;
const float HAZE_HEIGHT = 1500.0;

vec3 clear_sky(vec3 direction) {
    float low = exp(-4.2 * max(direction.y, 0.0));
    float sunward = max(dot(direction, sun), 0.0);
    float sunward_4 = sunward * sunward * sunward * sunward;
    return mix(ZENITH, HORIZON, low)
        + SUN_GLOW * (sunward_4 * (0.08 + 0.42 * low) + 0.5 * pow(sunward, 90.0));
}

// The share of sunlight that the clouds let through to `position`.
float cloud_light(vec3 position) {
    vec3 above = position + sun * ((CLOUD_HEIGHT - eye_height - position.y) / sun.y);
    return 1.0 - 0.55 * smoothstep(0.03, 0.25, grain(CLOUDS, above, vec2(0.0)).x - CLOUD_EDGE);
}

// Clouds are heaps on a level base, as tall as they are deep, and the line of sight climbs through them.
vec3 cloudy_sky(vec3 direction) {
#ifdef FINE
    const int SLICES = 28;
#else
    const int SLICES = 2;
#endif
    // The layer curves down to meet the horizon, and stays overhead however high the eye goes.
    vec3 per_metre = direction / (max(direction.y, 0.0) + 0.07);
    float base = max(CLOUD_HEIGHT - eye_height, 1200.0);
    vec3 sky = clear_sky(direction), cloud = vec3(0.0);
    float clear = 1.0;
    for (int slice = 0; slice < SLICES; slice++) {
        float up = (float(slice) + 0.3) / float(SLICES);
        vec3 position = per_metre * (base + up * CLOUD_THICKNESS);
        vec4 mass = grain(CLOUDS, position, vec2(0.0));
        vec4 puffs = grain(REGIONS, position + vec3(0.0, 0.0, 300.0 * up), vec2(0.0));
        float depth = mass.x - CLOUD_EDGE + 0.13 * puffs.x + 0.025 * puffs.w
            - 0.32 * up * up - 0.8 * max(0.12 - up, 0.0);
        float sunward = -dot(mass.yz + 0.4 * puffs.yz, sun.xz);
        float lit = clamp(0.42 + 1.1 * up + 0.9 * sunward - 1.6 * depth, 0.0, 1.0);
        float cover = clear * (1.0 - exp(-max(depth, 0.0) * 130.0 / float(SLICES)));
        cloud += cover * mix(vec3(0.36, 0.44, 0.62), vec3(1.75, 1.58, 1.36), lit * lit);
        clear -= cover;
    }
    return mix(sky, cloud + sky * (0.15 + 0.85 * clear), smoothstep(0.01, 0.24, direction.y));
}

// What is left of `color` after the air between `position` and the eye.
vec3 hazed(vec3 color, vec3 position) {
    float range = length(position);
    vec3 direction = position / range;
    float thinning = exp(-max(eye_height + 0.5 * position.y, 0.0) / HAZE_HEIGHT);
    vec3 glow = clear_sky(vec3(direction.x, min(direction.y, 0.05), direction.z));
    color = mix(glow, color, exp(-HAZE * (range * thinning)));
    // Nothing is loaded past the view distance, so the land has turned to sky by then.
    float edge = smoothstep(0.6, 0.97, distance(position.xz, viewer) / view_distance);
    return mix(color, clear_sky(direction), edge);
}

// Fits radiance to the display: untouched in the shadows, rolling off toward white.
vec3 tone_mapped(vec3 color) {
    color = color * (1.0 + 0.25 * color);
    return color / sqrt(1.0 + color * color);
}
