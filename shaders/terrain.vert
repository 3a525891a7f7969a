// Terrain, geomorphed: each vertex slides to its place on the next coarser level before the swap.

layout(location = 0) in vec3 local_position;
layout(location = 1) in vec3 local_normal;
layout(location = 4) in float coarse_height;
layout(location = 5) in vec2 coarse_normal_xz;

uniform vec3 chunk_origin;
// Metres from the viewer at which the morph starts, and 1 / the metres that it takes.
uniform vec2 morph_range;

out vec3 position;
// At the centroid, since a sliver's multisampled edge would extrapolate it into a sparkle.
centroid out vec3 vertex_normal;

void main() {
    position = local_position + chunk_origin;
    float morph = clamp((distance(position.xz, viewer) - morph_range.x) * morph_range.y, 0.0, 1.0);
    position.y = mix(local_position.y, coarse_height, morph) + chunk_origin.y;
    float coarse_y = sqrt(max(1.0 - dot(coarse_normal_xz, coarse_normal_xz), 0.0));
    vertex_normal = mix(local_normal, vec3(coarse_normal_xz.x, coarse_y, coarse_normal_xz.y), morph);
    gl_ClipDistance[0] = over_mirror(position);
    gl_Position = view_projection * vec4(position, 1.0);
}
