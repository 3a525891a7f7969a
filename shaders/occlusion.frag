// Ambient occlusion from the depth buffer: the Alchemy estimator on a spiral of taps, turned
// differently for each pixel of a 4 x 4 block. `present.frag` averages the block.

in vec2 screen;

uniform sampler2D depth_image;
// Metres to the near plane, to the plane between the two depth ranges, and to the far plane.
uniform vec3 depth_planes;

out vec4 pixel;

const int TAPS = 10;
const float GOLDEN_ANGLE = 2.39996;
// Metres beyond which the effect is too small to be worth its noise.
const float FADED = 220.0;

vec3 point_at(vec2 at) {
    at = (floor(at / pixel_size) + 0.5) * pixel_size;
    float depth = 2.0 * textureLod(depth_image, at, 0.0).r;
    vec2 planes = depth < 1.0 ? depth_planes.xy : depth_planes.yz;
    float ahead = 1.0 / mix(1.0 / planes.x, 1.0 / planes.y, depth < 1.0 ? depth : depth - 1.0);
    return vec3((at - 0.5) / pixel_size * pixel_angle, -1.0) * ahead;
}

// The step to whichever neighbour is on the same surface.
vec3 tangent(vec3 center, vec2 step) {
    vec3 after = point_at(screen + step) - center, before = center - point_at(screen - step);
    return abs(after.z) < abs(before.z) ? after : before;
}

void main() {
    vec3 center = point_at(screen);
    pixel = vec4(1.0);
    if (-center.z > FADED) return;
    vec3 normal = normalize(cross(tangent(center, vec2(pixel_size.x, 0.0)), tangent(center, vec2(0.0, pixel_size.y))));
    float radius = min(0.9 - 0.03 * center.z, -0.25 * center.z);
    vec2 reach = radius / (-center.z * pixel_angle) * pixel_size;
    ivec2 cell = ivec2(gl_FragCoord.xy) & 3;
    float turn = float((cell.x * 4 + cell.y) * 7 & 15) / 16.0;
    float hidden = 0.0;
    for (int tap = 0; tap < TAPS; tap++) {
        float angle = float(tap) * GOLDEN_ANGLE + turn * 6.28318;
        vec2 at = screen + vec2(cos(angle), sin(angle)) * reach * ((float(tap) + 0.3 + fract(turn * 5.0)) / float(TAPS));
        vec3 to = point_at(at) - center;
        float apart = length(to) + 1e-4;
        float on_screen = float(at == clamp(at, 0.0, 1.0));
        hidden += on_screen * max(dot(to, normal) / apart - 0.15, 0.0) * (1.0 - smoothstep(radius, 2.0 * radius, apart));
    }
    float strength = 1.7 * (1.0 - smoothstep(0.4 * FADED, FADED, -center.z));
    pixel = vec4(max(1.0 - strength * hidden / float(TAPS), 0.3));
}
