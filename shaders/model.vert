// Placed copies of a mesh. A chunk's own meshes are drawn as one copy each.

layout(location = 0) in vec3 local_position;
layout(location = 1) in vec3 local_normal;
layout(location = 2) in vec2 vertex_uv;
layout(location = 3) in vec4 vertex_color;
layout(location = 6) in vec4 place_and_scale;
layout(location = 7) in vec4 rotation;
layout(location = 8) in vec3 tint;

uniform vec4 material_color;

out vec3 position;
// At the centroid, since a sliver's multisampled edge would extrapolate them into a sparkle.
centroid out vec3 vertex_normal;
centroid out vec4 paint;
out vec2 uv;

vec3 rotated(vec3 v) {
    return v + 2.0 * cross(rotation.xyz, cross(rotation.xyz, v) + rotation.w * v);
}

void main() {
    position = rotated(local_position * place_and_scale.w) + place_and_scale.xyz;
    vertex_normal = rotated(local_normal);
    paint = material_color * vertex_color * vec4(tint, 1.0);
    uv = vertex_uv;
    gl_ClipDistance[0] = over_mirror(position);
    gl_Position = view_projection * vec4(position, 1.0);
}
