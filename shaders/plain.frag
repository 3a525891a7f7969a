// Plain white, for shadow maps and the coverage view.

#ifdef CUTOUT
centroid in vec4 paint;
in vec2 uv;
uniform sampler2D color_image;
#endif

out vec4 pixel;

void main() {
#ifdef CUTOUT
    if (paint.a * texture(color_image, uv).a < 0.5) discard;
#endif
    pixel = vec4(1.0);
}
