// Sun, sky and shadow on a surface.

uniform sampler2DArrayShadow shadow_maps;

const vec3 SKYLIGHT = vec3(0.32, 0.45, 0.68);
const vec3 GROUNDLIGHT = vec3(0.30, 0.28, 0.21);

float cascade_light(int cascade, vec3 place, vec3 normal) {
    vec4 box = cascades[cascade];
    // Looking up from a little way off the surface keeps it from shadowing itself.
    vec3 at = (place - box.xyz) / box.w * 0.5 + 0.5 + normal * (1.8 * shadow_texel);
    float depth = 1.0 - at.z - 0.5 * shadow_texel;
    float lit = 0.0;
    for (int tap = 0; tap < 4; tap++) {
        vec2 corner = (vec2(tap & 1, tap >> 1) - 0.5) * 1.2 * shadow_texel;
        lit += texture(shadow_maps, vec4(at.xy + corner, cascade, depth));
    }
    return lit / 4.0;
}

float mapped_light(vec3 position, vec3 normal) {
#ifdef FINE
    vec3 place = mat3(to_sunlight) * position;
    normal = mat3(to_sunlight) * normal;
    float lit = 0.0, left = 1.0;
    for (int cascade = 0; cascade < CASCADES && left > 0.0; cascade++) {
        vec3 off = abs(place - cascades[cascade].xyz) / cascades[cascade].w;
        float share = left * clamp((0.98 - max(off.x, max(off.y, off.z))) / 0.15, 0.0, 1.0);
        if (share > 0.0) {
            lit += share * cascade_light(cascade, place, normal);
            left -= share;
        }
    }
    return lit + left;
#else
    return 1.0;
#endif
}

// How much sun (x) and sky (y) get past the marble. The dark patch straight below it, which widens
// and fades as it rises, is what tells a player its height.
vec2 marble_light(vec3 position) {
    vec3 to = marble.xyz - position;
    float radius = marble.w;
    if (dot(to, to) < 0.98 * radius * radius || radius == 0.0) return vec2(1.0);
    float along = dot(to, sun);
    float blur = 0.04 * radius + 0.015 * along;
    float past = along <= 0.0 ? 1.0 : smoothstep(-blur, blur, length(to - along * sun) - radius);
    float height = to.y / radius;
    float spot = 1.0 - smoothstep(0.2, 1.25 + 0.05 * abs(height), length(to.xz) / radius);
    float below = 1.0 - spot * step(0.0, height) * 0.75 / (1.0 + 0.04 * abs(height));
    return vec2(past * below, below);
}

float fresnel(float cosine) {
    float grazing = 1.0 - clamp(cosine, 0.0, 1.0);
    return grazing * grazing * grazing * grazing * grazing;
}

// The GGX highlight of the sun, before the Fresnel factor.
float highlight(vec3 normal, vec3 to_eye, float roughness) {
    vec3 halfway = normalize(to_eye + sun);
    float alpha = max(roughness * roughness, 0.012);
    float cosine = max(dot(normal, halfway), 0.0);
    float spread = cosine * cosine * (alpha * alpha - 1.0) + 1.0;
    float facing = max(dot(sun, halfway), 0.35);
    return min(alpha * alpha / (4.0 * spread * spread * facing * facing), 400.0);
}

// The light that reaches a point: the sun's (x), and the share of the sky's (y).
vec2 exposure(vec3 position, vec3 normal) {
    return marble_light(position) * vec2(mapped_light(position, normal) * cloud_light(position), 1.0);
}

vec3 diffuse_light(vec3 normal, vec2 exposed) {
    vec3 ambient = mix(GROUNDLIGHT, SKYLIGHT, 0.5 + 0.5 * normal.y);
    // The sky is brighter around the sun, which gives shape to what stands in shade.
    ambient *= 1.0 + 0.22 * dot(normal.xz, sun.xz);
    return ambient * exposed.y + SUNLIGHT * (max(dot(normal, sun), 0.0) * exposed.x);
}
