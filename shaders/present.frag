// The last pass: occlusion, a light vignette, the sRGB curve, and dither against banding in the sky.

in vec2 screen;

uniform sampler2D color_image;
uniform sampler2D occlusion_image;
// How much of the occlusion (x), and of the vignette and dither (y), to apply.
uniform vec2 effects;

out vec4 pixel;

void main() {
    vec3 color = textureLod(color_image, screen, 0.0).rgb;
#ifdef FINE
    float open = 0.0;
    for (int tap = 0; tap < 4; tap++) {
        vec2 corner = vec2(tap & 1, tap >> 1) * 2.0 - 0.5;
        open += textureLod(occlusion_image, screen + corner * pixel_size, 0.0).r / 4.0;
    }
    color *= mix(1.0, open, effects.x);
#endif
    color *= 1.0 - 0.35 * effects.y * dot(screen - 0.5, screen - 0.5);
    color = clamp(color, 0.0, 1.0);
    color = mix(12.92 * color, 1.055 * pow(color, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, color));
    float dither = fract(dot(gl_FragCoord.xy, vec2(0.754877, 0.569840))) - 0.5;
    pixel = vec4(color + effects.y * dither / 255.0, 1.0);
}
