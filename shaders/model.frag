// A metallic-roughness material. The output is premultiplied, so glass keeps its reflections.

in vec3 position;
centroid in vec3 vertex_normal;
centroid in vec4 paint;
in vec2 uv;

uniform sampler2D color_image;
uniform vec3 emissive;
// Roughness, metalness, and 1 if alpha is coverage.
uniform vec3 finish;
// Replaces the material's colour, as far as its alpha says.
uniform vec4 overlay;

out vec4 pixel;

void main() {
    vec4 texel = texture(color_image, uv);
    vec4 base = paint * texel;
    base.rgb = mix(base.rgb, overlay.rgb, overlay.a);
    vec3 to_eye = -normalize(position);
    vec3 normal = normalize(vertex_normal + 1e-6 * to_eye) * (gl_FrontFacing ? 1.0 : -1.0);
    float roughness = finish.x, metallic = finish.y;

    // Smooth normals can face the sun where the facet does not, so shadows need the facet's too.
    vec3 facet = normalize(cross(dFdx(position), dFdy(position)) + 1e-15 * to_eye);
    vec2 exposed = exposure(position, 0.5 * normal + 1.2 * facet * sign(dot(facet, to_eye)));
    vec3 color = base.rgb * (1.0 - metallic) * diffuse_light(normal, exposed) + 1.6 * emissive * texel.rgb;

    float gloss = (1.0 - roughness) * (1.0 - roughness);
    vec3 head_on = mix(vec3(0.04), base.rgb, metallic);
    vec3 reflectance = mix(head_on, vec3(1.0), 0.7 * gloss * fresnel(dot(normal, to_eye)));
    vec3 bounced = reflect(-to_eye, normal);
    float blur = 0.03 + roughness;
    vec3 sky = mix(clear_sky(bounced), 1.2 * SKYLIGHT, roughness);
    vec3 surroundings = mix(0.7 * GROUNDLIGHT, sky, smoothstep(-blur, blur, bounced.y));
    float sunlit = max(dot(normal, sun), 0.0) * exposed.x;
    vec3 shine = reflectance * surroundings * exposed.y
        + head_on * SUNLIGHT * (sunlit * highlight(normal, to_eye, roughness));

    // What is fully matte, like leaves, would only look dusty for a sheen.
    shine *= 1.0 - smoothstep(0.85, 0.97, roughness) * (1.0 - metallic);

    float alpha = mix(1.0, base.a, finish.z);
    float cover = mix(alpha, 1.0, reflectance.g);
    pixel = vec4(seen((color * alpha + shine) / max(cover, 1e-3), position), 1.0) * cover;
#ifdef CUTOUT
    if (base.a < 0.5) discard;
#endif
}
