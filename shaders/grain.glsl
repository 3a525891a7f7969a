// One small noise image, laid over the world at sizes and angles that share no period. Mipmaps keep
// it from shimmering, and the eye's place in each layer comes from f64, so it is as sharp at 10⁹ m.
// Channels, -1 to 1: fractal noise, its slope along each axis, and cellular noise.

uniform sampler2D grain_image;

const int BLADES = 0, TUFTS = 1, PATCHES = 2, FIELDS = 3, HILLS = 4, REGIONS = 5, CLOUDS = 6;

vec3 grain_place(int layer, vec3 position) {
    vec4 frame = grain_frames[layer];
    vec3 turned = vec3(frame.x * position.x + frame.y * position.z,
                       frame.z * position.y,
                       frame.x * position.z - frame.y * position.x);
    return turned + grain_origins[layer].xyz;
}

// Turns a slope in a layer's frame back to the world's.
vec2 grain_slope(int layer, vec2 slope) {
    vec2 turn = grain_frames[layer].xy / grain_frames[layer].z;
    return vec2(turn.x * slope.x - turn.y * slope.y, turn.y * slope.x + turn.x * slope.y);
}

// The layer seen from above. Pass a coarser layer as `warp`, so that no two tiles look alike.
vec4 grain(int layer, vec3 position, vec2 warp) {
    vec4 texel = texture(grain_image, grain_place(layer, position).xz + warp) * 2.0 - 1.0;
    return vec4(texel.x, grain_slope(layer, texel.yz), texel.w);
}
