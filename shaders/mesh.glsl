// A vertex of a terrain `Mesh`. `compact.glsl` reads the same from a `CompactMesh`.

layout(location = 0) in vec3 local_position;
layout(location = 1) in vec3 local_normal;
layout(location = 4) in float morph_height;
layout(location = 5) in vec2 morph_normal_xz;

void read_vertex(out vec3 local, out vec3 normal, out float coarse_height, out vec3 coarse_normal) {
    local = local_position;
    normal = local_normal;
    coarse_height = morph_height;
    vec2 xz = morph_normal_xz;
    coarse_normal = vec3(xz.x, sqrt(max(1.0 - dot(xz, xz), 0.0)), xz.y);
}
