// The sky, wherever nothing else was drawn.

in vec2 screen;

out vec4 pixel;

void main() {
    vec3 direction = normalize((inverse_lens * vec4(screen * 2.0 - 1.0, 1.0, 1.0)).xyz);
    float disc = 1.0 - smoothstep(0.010, 0.016, distance(direction, sun));
    float halo = 0.012 / (0.008 + 12.0 * dot(direction - sun, direction - sun));
    vec3 color = cloudy_sky(direction) + SUNLIGHT * (4.0 * disc + 0.5 * halo * smoothstep(0.0, 0.2, direction.y));
    if (water_height > 0.0) {
        float crossed = water_height / max(direction.y, 1e-4);
        color = mix(3.0 * DEEP_WATER, color, exp(-CLEAR_FROM_WITHIN * MURK * crossed));
    }
    pixel = vec4(tone_mapped(color), 1.0);
}
