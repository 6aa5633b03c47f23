/* Point files with corners, wing sections, traced pixels and jagged shores. */
#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    wall_measure measure;
    size_t corners;
} reading;

/* Frees the text. */
static reading read_points(test_text text, const char *setting)
{
    const emarch_case *parsed =
        parse_input((test_input){.text = FROM_FILE, .points = text.bytes, .settings = {setting}});
    free(text.bytes);
    return (reading){measure_wall(parsed), parsed ? parsed->problem.walls->joint_count : 0};
}

static test_text typed(const char *rows)
{
    test_text text = {0};
    append(&text, "%s", rows);
    return text;
}

static test_text stored(const char *name)
{
    char line[400];
    snprintf(line, sizeof line, "%s/outlines/%s", TEST_DATA, name);
    FILE *file = fopen(line, "r");
    CU_ASSERT_FATAL(file != NULL);
    test_text text = {0};
    while (fgets(line, sizeof line, file))
        append(&text, "%s", line);
    fclose(file);
    return text;
}

/* A perimeter of 0 is not checked. */
static bool is_near(reading found, size_t corners, double area, double perimeter, double tolerance)
{
    const bool is_right = found.corners == corners && fabs(found.measure.area / area - 1) <= tolerance &&
                          (perimeter == 0 || fabs(found.measure.perimeter / perimeter - 1) <= tolerance);
    if (!is_right)
        printf("\n    %zu corners, area %.9g and perimeter %.9g; expected %zu, %.9g and %.9g\n%s",
               found.corners, found.measure.area, found.measure.perimeter, corners, area, perimeter, told);
    return is_right;
}

static const char chamfered[] = "0.3 0\n3.7 0\n4 0.3\n4 1.7\n3.7 2\n0.3 2\n0 1.7\n0 0.3\n";

static void test_lists_of_corners(void)
{
    const double perimeter = 9.6 + 1.2 * sqrt(2);
    CU_ASSERT(is_near(read_points(typed(chamfered), NULL), 8, 7.82, perimeter, 1e-14) &&
              has_told("warning: ") && has_told("corners = none"));
    CU_ASSERT(is_near(read_points(typed(chamfered), "boundary.rim.corners=all"), 8, 7.82, perimeter, 1e-14) &&
              !strstr(told, "warning"));
    CU_ASSERT(read_points(typed(chamfered), "boundary.rim.corners=none").measure.area > 9 &&
              !strstr(told, "warning"));
    CU_ASSERT(is_near(read_points(typed("0 0\n2 0\n2 1\n1 1\n1 2\n0 2\n0 0\n"), NULL), 6, 3, 8, 1e-14) &&
              !strstr(told, "warning"));
    CU_ASSERT(is_near(read_points(typed("0 0\n4 0\n4 1.7\n3.7 2\n0.3 2\n0 1.7\n"), NULL), 6, 7.91, 0, 1e-14));
    CU_ASSERT(is_near(read_points(typed("0 0\n10 0\n10 3\n5 3.5\n0 3\n"), NULL), 5, 32.5, 0, 1e-14));
    CU_ASSERT(is_near(read_points(typed("0 0\n3 0\n5 0.3\n6 0.3\n9 0\n9 2\n6 1.7\n5 1.7\n3 2\n0 2\n"), NULL),
                      10, 15.9, 0, 1e-14));
    CU_ASSERT(
        is_near(read_points(typed("0 0\n8 0\n8 1\n7 1\n7 2\n6 2\n6 3\n5 3\n5 4\n4 4\n4 5\n0 5\n"), NULL), 12,
                30, 26, 1e-14));
    test_text hexagon = {0};
    for (int k = 0; k < 6; k++)
        append(&hexagon, "%.9f %.9f\n", cos(k * M_PI / 3), sin(k * M_PI / 3));
    CU_ASSERT(is_near(read_points(hexagon, NULL), 0, M_PI, 2 * M_PI, 1e-8) && has_told("give corners = all"));
    test_input input = {.text = FROM_FILE "corners = 2, 9", .points = chamfered};
    CU_ASSERT(is_refused(parse_input(input), "case.ini:9: corners: there is no point 9"));
}

/* A quarter of the unit disc, turned by 0.4, with so many chords to each edge. */
static test_text quadrant(int chords, int decimals, double noise)
{
    test_text text = {0};
    uint64_t seed = 5;
    for (int k = 0; k < 3 * chords; k++) {
        const double t = (double)(k % chords) / chords;
        const double complex z = cexp(0.4 * I) * (k < chords       ? t
                                                  : k < 2 * chords ? cexp(I * M_PI / 2 * t)
                                                                   : I * (1 - t));
        const double dx = noise * (2 * check_random(&seed) - 1), dy = noise * (2 * check_random(&seed) - 1);
        append(&text, "%.*f,%.*f\n", decimals, creal(z) + dx, decimals, cimag(z) + dy);
    }
    return text;
}

static void test_sampled_curves_with_corners(void)
{
    const double area = M_PI / 4, perimeter = 2 + M_PI / 2;
    CU_ASSERT(is_near(read_points(quadrant(10, 9, 0), NULL), 3, area, perimeter, 1e-6) &&
              has_told("found 3 corners: point 1 at (0, 0), 11 at"));
    CU_ASSERT(
        is_near(read_points(quadrant(10, 9, 0), "boundary.rim.corners=21,1,11"), 3, area, perimeter, 1e-6));
    CU_ASSERT(is_near(read_points(quadrant(100, 12, 0), NULL), 3, area, perimeter, 1e-10));
    CU_ASSERT(is_near(read_points(quadrant(100, 4, 0), NULL), 3, area, perimeter, 2e-4));
    CU_ASSERT(is_near(read_points(quadrant(3000, 4, 0), NULL), 3, area, perimeter, 2e-4));
    CU_ASSERT(is_near(read_points(quadrant(60, 6, 5e-4), NULL), 3, area, perimeter, 2e-3));
    CU_ASSERT(is_near(read_points(quadrant(500, 6, 2e-3), "boundary.rim.smoothing=0.005"), 3, area, perimeter,
                      1e-2));
}

/* NACA 00xx, whose area is twice the integral of its half thickness. */
static void check_symmetric_wing(double thickness, int stations, int decimals, double last_term,
                                 double tolerance)
{
    test_text text = {0};
    for (int k = 0; k <= 2 * stations; k++) {
        const double x = (1 + cos(M_PI * k / stations)) / 2;
        const double y =
            5 * thickness * (0.2969 * sqrt(x) + x * (-0.126 + x * (-0.3516 + x * (0.2843 - x * last_term))));
        append(&text, "%.*f %.*f\n", decimals, x, decimals, k <= stations ? y : -y);
    }
    const double area =
        10 * thickness * (0.2969 * 2 / 3 - 0.126 / 2 - 0.3516 / 3 + 0.2843 / 4 - last_term / 5);
    CU_ASSERT(is_near(read_points(text, NULL), last_term < 0.103 ? 2 : 1, area, 0, tolerance));
}

static void test_wings(void)
{
    const reading selig = read_points(stored("selig.dat"), NULL);
    CU_ASSERT(selig.corners == 1 && has_told("found 1 corner: point 1 at (1, 0)") &&
              !strstr(told, "warning"));
    CHECK_AT_MOST(fabs(selig.measure.perimeter - 2.04168), 1e-5);
    CU_ASSERT(is_near(read_points(stored("lednicer.dat"), NULL), 1, selig.measure.area,
                      selig.measure.perimeter, 0) &&
              has_told("Lednicer"));
    for (int blunt = 0; blunt < 2; blunt++) {
        const double last_term = blunt ? 0.1015 : 0.1036;
        check_symmetric_wing(0.12, 17, 4, last_term, 1e-3);
        check_symmetric_wing(0.06, 17, 5, last_term, 1e-3);
        check_symmetric_wing(0.12, 40, 4, last_term, 1e-3);
        check_symmetric_wing(0.12, 100, 5, last_term, 1e-4);
        check_symmetric_wing(0.24, 200, 7, last_term, 1e-5);
    }
}

/* Whether a pixel's centre lies in a disc, or in a square turned by 0.3, of that radius. */
static bool is_inked(double complex centre, double radius, bool is_square)
{
    const double complex z = (centre - 0.2 - 0.1 * I) * cexp(0.3 * I);
    return (is_square ? fmax(fabs(creal(z)), fabs(cimag(z))) : cabs(z)) < radius;
}

/* Walks along the pixels' edges, with the ink on its left. */
static test_text traced(double radius, bool is_square)
{
    test_text text = {0};
    double complex start = 0, way = I;
    while (is_inked(start + 0.5 + 0.5 * I, radius, is_square))
        start += 1;
    double complex at = start;
    do {
        append(&text, "%.0f %.0f\n", creal(at) + 100, cimag(at) + 100);
        at += way;
        if (is_inked(at + way * (0.5 - 0.5 * I), radius, is_square))
            way *= -I;
        else if (!is_inked(at + way * (0.5 + 0.5 * I), radius, is_square))
            way *= I;
    } while (at != start);
    return text;
}

static void test_traced_pixels(void)
{
    CU_ASSERT(is_near(read_points(stored("pixel-disc.txt"), NULL), 0, 100 * M_PI, 20 * M_PI, 0.02) &&
              has_told("traced in pixels of size 1,") && has_told("corners = all"));
    CHECK_AT_MOST(
        fabs(read_points(stored("pixel-disc.txt"), "boundary.rim.corners=all").measure.perimeter - 80),
        1e-12);
    static const double radii[] = {4, 5, 7, 15, 25, 40, 200};
    for (size_t i = 0; i < COUNT(radii); i++) {
        const double r = radii[i];
        CU_ASSERT(is_near(read_points(traced(r, false), NULL), 0, M_PI * r * r, 2 * M_PI * r, 0.3 / r));
        if (r > 5) CU_ASSERT(is_near(read_points(traced(r, true), NULL), 4, 4 * r * r, 8 * r, 1.2 / r));
    }
}

/* The areas are those of the polygons, by the shoelace formula. */
static void test_jagged_shores(void)
{
    static const struct {
        const char *file;
        double area;
    } shores[] = {{"shore.csv", 6.32748e-4}, {"gentler.csv", 6.33568e-4}};
    for (size_t i = 0; i < COUNT(shores); i++) {
        CU_ASSERT(is_near(read_points(stored(shores[i].file), NULL), 120, shores[i].area, 0, 2e-6) &&
                  has_told("two ways"));
        const reading smooth = read_points(stored(shores[i].file), "boundary.rim.smoothing=0.001");
        CHECK_AT_MOST(fabs(smooth.measure.area / shores[i].area - 1), 0.01);
        const char *distance = strstr(told, "lies within ");
        CU_ASSERT(smooth.corners < 10 && distance &&
                  strtod(distance + strlen("lies within "), NULL) <= 0.001);
    }
}

int main(void)
{
    static const check_test tests[] = {{"lists of corners", test_lists_of_corners},
                                       {"sampled curves", test_sampled_curves_with_corners},
                                       {"wings", test_wings},
                                       {"traced pixels", test_traced_pixels},
                                       {"jagged shores", test_jagged_shores}};
    return CHECK_RUN("outlines", tests);
}
