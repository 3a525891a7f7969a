// Water has no mesh. Whatever lies under its level works out where the line of sight met the
// surface and how much water it then crossed, so the shore is exact and nothing can z-fight.

uniform sampler2D reflection_image;

// The share of each colour that a metre of water absorbs.
const vec3 MURK = vec3(0.42, 0.13, 0.10);
// From within it is clearer than that, so that a player can find the way out.
const float CLEAR_FROM_WITHIN = 0.13;
const vec3 DEEP_WATER = vec3(0.008, 0.065, 0.105);

vec3 water_surface(vec3 surface, vec3 below, float depth, vec4 ripples) {
    vec3 to_eye = -normalize(surface);
    vec3 normal = normalize(vec3(ripples.y, 9.0, ripples.z));
    vec3 bounced = reflect(-to_eye, normal);
    vec3 mirror = clear_sky(vec3(bounced.x, abs(bounced.y), bounced.z));
    if (has_reflection > 0.0) {
        vec2 wobble = normal.xz * vec2(0.10, 0.22) * min(depth, 1.0);
        mirror = textureLod(reflection_image, gl_FragCoord.xy * pixel_size + wobble, 0.0).rgb;
    }
    float sunlit = mapped_light(surface, vec3(0.0, 1.0, 0.0));
    vec3 color = mix(below, mirror, 0.03 + 0.85 * fresnel(dot(normal, to_eye)));
    // Ripples too small to see still spread the glint.
    float roughness = 0.14 + 0.16 * smoothstep(20.0, 600.0, length(surface));
    color += SUNLIGHT * (0.02 * sunlit * highlight(normal, to_eye, roughness));
    float lap = 0.12 + 0.12 * ripples.x + 0.04 * sin(1.256637 * time + 6.0 * ripples.w);
    float foam = 0.55 * (1.0 - smoothstep(0.3 * lap, max(lap, 0.01), depth));
    // Far away the line of foam is thinner than a pixel.
    foam *= 1.0 - smoothstep(0.05, 0.3, length(surface) * pixel_angle);
    color = mix(color, diffuse_light(normal, vec2(sunlit, 1.0)) * 0.8, foam);
    return mix(below, color, smoothstep(0.0, 0.04, depth));
}

// The display colour of radiance that leaves `position`, after the water and the air.
vec3 seen(vec3 color, vec3 position) {
    if (water_height < -1e8 || mirrored > 0.0) return tone_mapped(hazed(color, position));
    float depth = water_height - position.y;
    vec3 surface = position * (water_height / (abs(position.y) < 1e-6 ? 1e-6 : position.y));
    // Sampled before any branch on the pixel, where mipmapping still works.
    vec4 ripples = grain(TUFTS, surface, time * vec2(0.010, 0.004)) * 0.6
        + grain(PATCHES, surface, time * vec2(-0.003, 0.002));
    if (water_height > 0.0) {
        float crossed = length(depth > 0.0 ? position : surface);
        if (depth <= 0.0) color = hazed(color, position);
        return tone_mapped(mix(3.0 * DEEP_WATER, color, exp(-CLEAR_FROM_WITHIN * MURK * crossed)));
    }
    if (depth > 0.0) {
        // Refraction steepens the path, so the bed shows even at a low angle.
        float crossed = min(distance(position, surface), 2.5 * depth) + depth;
        vec3 below = mix(DEEP_WATER, color, exp(-MURK * crossed));
        color = water_surface(surface, below, depth, ripples);
        position = surface;
    }
    return tone_mapped(hazed(color, position));
}
