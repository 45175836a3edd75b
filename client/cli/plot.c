#include "cli/plot.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "cli/envelope.h"
#include "cli/picture.h"
#include "output/cells.h"
#include "output/svg.h"

/* In pixels. */
enum {
    WIDTH = 880,
    HEIGHT = 520,
    LEFT = 76,
    RIGHT = 840,
    TOP = 84,
    BOTTOM = 452,
    INSET = 14, /* keeps the first and last length off the frame */
    SPAN = RIGHT - LEFT - 2 * INSET,
    LEGEND_Y = 62,
    LEGEND_STEP = 170,
    MARKER_GAP = 8,
    DIGIT_WIDTH = 9
};

/* In narrow letters; see svg_text. */
#define TITLE_ROOM 38
#define CLASS_ROOM 15

#define FEW_ROWS 40 /* each of so few gets a marker */
#define MEAN_STYLE "stroke=\"" SVG_INK "\" stroke-width=\"1.2\" stroke-dasharray=\"6 4\""

/* Blue and vermilion differ also for colour-blind readers. */
static const struct {
    const char *name;
    const char *colour;
} sides[SIDES] = {[SIDE_LEAST] = {"least", "#0072b2"}, [SIDE_GREATEST] = {"greatest", "#d55e00"}};

/* What follows the name of the class or the sum. */
static const struct {
    const char *axis;
    const char *title;
} subject_words[] = {[PLOT_CLASS] = {"", " share"},
                     [PLOT_SUM] = {" per symbol", " per symbol"},
                     [PLOT_MEAN] = {"", ""}};

struct plot {
    struct picture picture;
    struct envelope envelope;
    struct point points[SIDES][ENVELOPE_BINS + 2];
    size_t count[SIDES];
    enum plot_subject subject;
    struct svg_scale scale;
};

jumble_status plot_open(const char *path, struct plot **out, jumble_error *error)
{
    struct plot *plot = *out = calloc(1, sizeof *plot);
    if (!plot)
        return JUMBLE_NO_MEMORY(error);
    return picture_open(&plot->picture, path, error);
}

void plot_add(struct plot *plot, uint64_t length, double least, double greatest)
{
    envelope_add(&plot->envelope, length, least, greatest);
}

static double x_of(const struct envelope *envelope, uint64_t length)
{
    if (envelope->rows == 1)
        return (LEFT + RIGHT) / 2.0;
    double whole = envelope_position(envelope, envelope->last[SIDE_LEAST].length);
    return LEFT + INSET + SPAN * envelope_position(envelope, length) / whole;
}

static double y_of(const struct plot *plot, double share)
{
    const struct svg_scale *scale = &plot->scale;
    return BOTTOM - (BOTTOM - TOP) * (share - scale->least) / (scale->greatest - scale->least);
}

static struct svg_scale scale_of(const struct plot *plot)
{
    if (plot->subject == PLOT_CLASS || plot->envelope.rows == 0)
        return (struct svg_scale){0, 1, 0.2};
    double least = INFINITY;
    double greatest = -INFINITY;
    for (enum side side = 0; side < SIDES; side++) {
        for (size_t i = 0; i < plot->count[side]; i++) {
            least = fmin(least, plot->points[side][i].share);
            greatest = fmax(greatest, plot->points[side][i].share);
        }
    }
    return svg_scale_for(least, greatest, 6);
}

/* Marks a length, and labels it if the label ends up right of `*free_from`. */
static void draw_tick(FILE *svg, const struct envelope *envelope, uint64_t length, bool labelled,
                      double *free_from)
{
    if (length < envelope->first[SIDE_LEAST].length || length > envelope->last[SIDE_LEAST].length)
        return;
    char digits[24];
    int size = snprintf(digits, sizeof digits, "%" PRIu64, length);
    double x = x_of(envelope, length);
    double half = DIGIT_WIDTH * (size + size / 3.0) / 2;
    labelled &= x - half >= *free_from;
    svg_line(svg, x, BOTTOM, x, BOTTOM + (labelled ? 6 : 3), "stroke=\"" SVG_INK "\"");
    if (!labelled)
        return;
    *free_from = x + half;
    svg_line(svg, x, TOP, x, BOTTOM, "stroke=\"" SVG_GRID "\"");
    fprintf(svg, "<text class=\"length\" x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">",
            fmin(x, WIDTH - half), BOTTOM + 22);
    svg_whole(svg, length);
    fputs("</text>\n", svg);
}

static void draw_lengths(FILE *svg, const struct envelope *envelope)
{
    uint64_t first = envelope->first[SIDE_LEAST].length;
    uint64_t last = envelope->last[SIDE_LEAST].length;
    double free_from = 0;
    if (last / first < 10) { /* too few powers of ten to read the axis by */
        uint64_t step = svg_round_step(last - first);
        for (uint64_t i = 0; i <= last / step - first / step; i++)
            draw_tick(svg, envelope, (first / step + i) * step, true, &free_from);
        return;
    }
    bool roomy = last / first <= 1000;
    for (uint64_t power = 1;; power *= 10) {
        for (uint64_t digit = 1; digit <= 9 && digit <= last / power; digit++)
            draw_tick(svg, envelope, digit * power,
                      digit == 1 || (roomy && (digit == 2 || digit == 5)), &free_from);
        if (power > last / 10)
            return;
    }
}

static void draw_axes(FILE *svg, const struct plot *plot, const char *class_name)
{
    const struct envelope *envelope = &plot->envelope;
    const struct svg_scale *scale = &plot->scale;
    bool is_class = plot->subject == PLOT_CLASS;
    for (long i = 0; i <= lround((scale->greatest - scale->least) / scale->step); i++) {
        double share = scale->least + (double)i * scale->step;
        double y = y_of(plot, share);
        char digits[CELL_NUMBER_ROOM];
        *cell_number(digits, is_class ? 100 * share : share, CELL_PLAIN) = '\0';
        svg_line(svg, LEFT, y, RIGHT, y, "stroke=\"" SVG_GRID "\"");
        fprintf(svg, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s%s</text>\n", LEFT - 8,
                y + 4.5, digits, is_class ? "%" : "");
    }
    if (envelope->rows > 0)
        draw_lengths(svg, envelope);
    fprintf(svg,
            "<path d=\"M%d %dV%dH%d\" fill=\"none\" stroke=\"" SVG_INK "\"/>\n"
            "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">Window length (symbols, log "
            "scale)</text>\n"
            "<text transform=\"translate(22 %d) rotate(-90)\" text-anchor=\"middle\">%s",
            LEFT, TOP, BOTTOM, RIGHT, (LEFT + RIGHT) / 2, BOTTOM + 50, (TOP + BOTTOM) / 2,
            is_class ? "Share of " : "");
    svg_text(svg, class_name, CLASS_ROOM);
    fputs(subject_words[plot->subject].axis, svg);
    fputs(" in a window</text>\n", svg);
}

static void write_points(FILE *svg, const struct plot *plot, enum side side, bool backwards)
{
    size_t count = plot->count[side];
    for (size_t i = 0; i < count; i++) {
        struct point point = plot->points[side][backwards ? count - 1 - i : i];
        fprintf(svg, "%.1f,%.1f ", x_of(&plot->envelope, point.length), y_of(plot, point.share));
    }
}

/* A line across lengths that were not asked for only guides the eye, so its ends get markers. */
static bool is_beside_gap(const struct plot *plot, const struct point *points, size_t count,
                          size_t at)
{
    for (size_t i = JUMBLE_MAX(at, 1); i <= at + 1 && i < count; i++) {
        double gap =
            x_of(&plot->envelope, points[i].length) - x_of(&plot->envelope, points[i - 1].length);
        if (points[i].length - points[i - 1].length > 1 && gap >= MARKER_GAP)
            return true;
    }
    return false;
}

static void draw_side(FILE *svg, const struct plot *plot, enum side side)
{
    const struct point *points = plot->points[side];
    fprintf(svg,
            "<polyline id=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"1.8\" "
            "stroke-linejoin=\"round\" points=\"",
            sides[side].name, sides[side].colour);
    write_points(svg, plot, side, false);
    fprintf(svg, "\"/>\n<g fill=\"%s\">\n", sides[side].colour);
    for (size_t i = 0; i < plot->count[side]; i++)
        if (plot->envelope.rows <= FEW_ROWS || is_beside_gap(plot, points, plot->count[side], i))
            fprintf(svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3.5\"/>\n",
                    x_of(&plot->envelope, points[i].length), y_of(plot, points[i].share));
    fputs("</g>\n", svg);
}

static void draw_key(FILE *svg, int place, const char *style, const char *label)
{
    int x = LEFT + place * LEGEND_STEP;
    svg_line(svg, x, LEGEND_Y, x + 26, LEGEND_Y, style);
    fprintf(svg, "<text x=\"%d\" y=\"%d\">%s</text>\n", x + 34, LEGEND_Y + 4, label);
}

static void draw_profile(FILE *svg, const struct plot *plot, double mean_share)
{
    char style[64];
    char label[32];
    /* The band of a single length has no area, and shows by its outline. */
    fprintf(svg,
            "<polygon fill=\"#789\" stroke=\"#789\" stroke-width=\"%d\" opacity=\"0.16\" points=\"",
            plot->envelope.rows == 1 ? 7 : 0);
    write_points(svg, plot, SIDE_GREATEST, false);
    write_points(svg, plot, SIDE_LEAST, true);
    fputs("\"/>\n", svg);
    for (enum side side = 0; side < SIDES; side++) {
        draw_side(svg, plot, side);
        snprintf(style, sizeof style, "stroke=\"%s\" stroke-width=\"2.5\"", sides[side].colour);
        snprintf(label, sizeof label, "%s%s", sides[side].name,
                 plot->subject == PLOT_CLASS ? " share" : "");
        draw_key(svg, side == SIDE_LEAST, style, label);
    }
    if (mean_share >= 0 && mean_share <= 1) {
        svg_line(svg, LEFT, y_of(plot, mean_share), RIGHT, y_of(plot, mean_share),
                 "id=\"mean\" " MEAN_STYLE);
        snprintf(label, sizeof label, "mean, %.3g%%", 100 * mean_share);
        draw_key(svg, SIDES, MEAN_STYLE, label);
    }
}

static void write_title(FILE *svg, const struct plot *plot, const char *title,
                        const char *class_name)
{
    svg_text(svg, title, TITLE_ROOM);
    fputs(": ", svg);
    svg_text(svg, class_name, CLASS_ROOM);
    fprintf(svg, "%s by window length", subject_words[plot->subject].title);
}

static void draw(FILE *svg, const struct plot *plot, const char *title, const char *class_name,
                 double mean_share)
{
    svg_begin(svg, WIDTH, HEIGHT);
    fputs("<title>", svg);
    write_title(svg, plot, title, class_name);
    fprintf(svg,
            "</title>\n<rect width=\"%d\" height=\"%d\" fill=\"white\"/>\n"
            "<text x=\"%d\" y=\"34\" font-size=\"16\">",
            WIDTH, HEIGHT, LEFT);
    write_title(svg, plot, title, class_name);
    fputs("</text>\n", svg);
    draw_axes(svg, plot, class_name);
    if (plot->envelope.rows > 0)
        draw_profile(svg, plot, mean_share);
    else
        fprintf(svg,
                "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">No window has any of these "
                "lengths</text>\n",
                (LEFT + RIGHT) / 2, (TOP + BOTTOM) / 2 + 4);
    fputs("</svg>\n", svg);
}

jumble_status plot_finish(struct plot *plot, const char *title, const char *class_name,
                          enum plot_subject subject, double mean_share, jumble_error *error)
{
    for (enum side side = 0; side < SIDES; side++)
        plot->count[side] = envelope_points(&plot->envelope, side, plot->points[side]);
    plot->subject = subject;
    plot->scale = scale_of(plot);
    draw(plot->picture.svg, plot, title, class_name, mean_share);
    return picture_commit(&plot->picture, error);
}

void plot_free(struct plot *plot)
{
    if (plot)
        picture_close(&plot->picture);
    free(plot);
}
