// What every shader of a pass knows. `render/uniforms.rs` has the same layout.
// Positions are in metres from the eye, along the world's axes.

const int CASCADES = 4;
const int GRAIN_LAYERS = 7;

layout(std140) uniform Pass {
    mat4 view_projection;
    mat4 inverse_lens;           // clip space to a direction
    mat4 to_sunlight;            // to the frame that the shadow maps share
    vec4 cascades[CASCADES];     // centre in that frame, half width
    vec4 grain_frames[GRAIN_LAYERS];  // cosine and sine over tile size, 1 / tile size
    vec4 grain_origins[GRAIN_LAYERS]; // where the eye is in the tile
    vec4 marble;                 // centre, radius (0: none)
    vec3 sun;
    float eye_height;            // in the world
    vec2 viewer;                 // on the map
    float view_distance;
    float water_height;          // far below everything if there is no water
    vec2 pixel_size;             // 1 / size of the picture
    float time;
    float snow_line;
    float shadow_texel;          // 1 / size of a shadow map
    float mirrored;              // 1 while drawing the water's reflection
    float has_reflection;
    float pixel_angle;           // radians
};

// Under 0 for what the water's reflection leaves out. llvmpipe clips by it even with clipping off.
float over_mirror(vec3 position) {
    return mirrored > 0.0 ? position.y - water_height : 1.0;
}
