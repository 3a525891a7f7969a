// The sky, its clouds, and the haze that distance adds. Colours are linear radiance.

const vec3 SUNLIGHT = vec3(1.0, 0.86, 0.66) * 2.8;
const vec3 ZENITH = vec3(0.035, 0.16, 0.55);
const vec3 HORIZON = vec3(0.48, 0.65, 0.88);
const vec3 SUN_GLOW = vec3(1.0, 0.72, 0.40);
const float CLOUD_HEIGHT = 2600.0;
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

// Over 0 inside a cloud.
float cloud_depth(vec3 position) {
    return grain(CLOUDS, position, vec2(0.0)).x - 0.13;
}

// The share of sunlight that the clouds let through to `position`.
float cloud_light(vec3 position) {
    vec3 above = position + sun * ((CLOUD_HEIGHT - eye_height - position.y) / sun.y);
    return 1.0 - 0.55 * smoothstep(0.03, 0.25, cloud_depth(above));
}

vec3 cloudy_sky(vec3 direction) {
    // The layer curves down to meet the horizon, and stays overhead however high the eye goes.
    float rise = max(CLOUD_HEIGHT - eye_height, 800.0);
    vec3 position = direction * (rise / (max(direction.y, 0.0) + 0.06));
    float depth = cloud_depth(position);
    float toward_sun = cloud_depth(position + sun * 260.0);
    depth += 0.06 * grain(REGIONS, position, vec2(0.0)).x;
    float lit = clamp(0.72 + 2.2 * (depth - toward_sun) - 0.9 * depth, 0.0, 1.0);
    vec3 sky = clear_sky(direction);
    vec3 cloud = mix(vec3(0.46, 0.54, 0.70), vec3(1.55, 1.45, 1.32), lit) + 0.15 * sky;
    float cover = smoothstep(0.0, 0.24, depth) * smoothstep(0.02, 0.22, direction.y);
    return mix(sky, cloud, cover);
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
