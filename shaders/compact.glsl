// X and Z in cells: 33 rows of 33, and then the hems of the north, south, west and east skirts.
vec2 compact_place(int vertex) {
    int column = vertex % 33, row = vertex / 33;
    if (row < 33) return vec2(column, row);
    return row < 35 ? vec2(column, 32 * (row - 33)) : vec2(32 * (row - 35), column);
}

// From a normal's two bytes, each -127 to 127.
vec3 compact_normal(vec2 uv) {
    float up = 127.0 - max(abs(uv.x), abs(uv.y));
    return normalize(vec3(uv.x + uv.y, 2.0 * up, uv.x - uv.y));
}

layout(location = 0) in vec2 heights; // bytes 0 to 7 of 12
layout(location = 1) in vec4 normals; // bytes 8 to 11
uniform float cell;                   // CompactMesh::cell

void read_vertex(out vec3 local, out vec3 normal, out float coarse_height, out vec3 coarse_normal) {
    vec2 place = compact_place(gl_VertexID) * cell;
    local = vec3(place.x, heights.x, place.y);
    normal = compact_normal(normals.xy);
    coarse_height = heights.y;
    coarse_normal = compact_normal(normals.zw);
}
