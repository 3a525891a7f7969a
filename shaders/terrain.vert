// Terrain, geomorphed: each vertex slides to its place on the next coarser level before the swap.

uniform vec3 chunk_origin;
// Metres from the viewer at which the morph starts, and 1 / the metres that it takes.
uniform vec2 morph_range;

out vec3 position;
// At the centroid, since a sliver's multisampled edge would extrapolate it into a sparkle.
centroid out vec3 vertex_normal;

void main() {
    vec3 local, normal, coarse_normal;
    float coarse_height;
    read_vertex(local, normal, coarse_height, coarse_normal);
    position = local + chunk_origin;
    float morph = clamp((distance(position.xz, viewer) - morph_range.x) * morph_range.y, 0.0, 1.0);
    position.y = mix(local.y, coarse_height, morph) + chunk_origin.y;
    vertex_normal = mix(normal, coarse_normal, morph);
    gl_ClipDistance[0] = over_mirror(position);
    gl_Position = view_projection * vec4(position, 1.0);
}
