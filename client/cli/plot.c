#include "cli/plot.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/printable.h"
#include "cli/envelope.h"
#include "cli/whole_file.h"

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

/* In narrow letters; see write_text. */
#define TITLE_ROOM 38
#define CLASS_ROOM 15

#define FEW_ROWS 40 /* each of so few gets a marker */
#define INK "#222"
#define GRID "#e2e2e2"
#define MEAN_STYLE "stroke=\"" INK "\" stroke-width=\"1.2\" stroke-dasharray=\"6 4\""

/* Blue and vermilion differ also for colour-blind readers. */
static const struct {
    const char *name;
    const char *colour;
} sides[SIDES] = {[SIDE_LEAST] = {"least", "#0072b2"}, [SIDE_GREATEST] = {"greatest", "#d55e00"}};

struct plot {
    struct whole_file file;
    struct envelope envelope;
    struct point points[SIDES][ENVELOPE_BINS + 2];
    size_t count[SIDES];
};

jumble_status plot_open(const char *path, struct plot **out, jumble_error *error)
{
    struct plot *plot = *out = calloc(1, sizeof *plot);
    if (!plot)
        return JUMBLE_NO_MEMORY(error);
    /* Another ending is a wish for another format, or a slip that would overwrite data. */
    const char *ending = strrchr(path, '.');
    if (strcmp(path, "-") == 0 ||
        (ending && !strchr(ending, '/') && strcasecmp(ending, ".svg") != 0))
        return JUMBLE_INVALID(error, "--plot takes a file named like FILE.svg, not '%.300s'", path);
    return whole_file_open(&plot->file, path, DEFFILEMODE, error);
}

void plot_add(struct plot *plot, uint64_t length, uint64_t least, uint64_t greatest)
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

static double y_of(double share)
{
    return BOTTOM - (BOTTOM - TOP) * share;
}

/* Writes a user's text as XML, cut to about `room` narrow letters. The viewer chooses the font, so
 * widths are guesses. */
static void write_text(FILE *svg, const char *text, double room)
{
    char printable[8 * TITLE_ROOM]; /* holds more than fits the room */
    jumble_printable_copy(printable, sizeof printable, text, SIZE_MAX);
    for (const char *at = printable; *at;) {
        uint8_t first = (uint8_t)*at;
        size_t size = first < 0x80 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
        bool wide = size > 1 || strchr("MWmw@%", first);
        room -= wide ? 1.7 : first >= 'A' && first <= 'Z' ? 1.25 : 1;
        if (room < 0) {
            fputs("&#x2026;", svg);
            return;
        }
        if (strchr("<>&", first))
            fprintf(svg, "&#%d;", first);
        else if (strncmp(at, "\xef\xbf\xbe", 3) == 0 || strncmp(at, "\xef\xbf\xbf", 3) == 0)
            fputs("&#xfffd;", svg); /* XML forbids U+FFFE and U+FFFF */
        else
            fwrite(at, 1, size, svg);
        at += size;
    }
}

static void draw_line(FILE *svg, double x1, double y1, double x2, double y2, const char *style)
{
    fprintf(svg, "<path d=\"M%.1f %.1fL%.1f %.1f\" %s/>\n", x1, y1, x2, y2, style);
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
    draw_line(svg, x, BOTTOM, x, BOTTOM + (labelled ? 6 : 3), "stroke=\"" INK "\"");
    if (!labelled)
        return;
    *free_from = x + half;
    draw_line(svg, x, TOP, x, BOTTOM, "stroke=\"" GRID "\"");
    fprintf(svg, "<text class=\"length\" x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">",
            fmin(x, WIDTH - half), BOTTOM + 22);
    for (int i = 0; i < size; i++)
        fprintf(svg, "%s%c", i > 0 && (size - i) % 3 == 0 ? "," : "", digits[i]);
    fputs("</text>\n", svg);
}

/* The least of 1, 2, 5, 10, 20 and so on that cuts a range into at most eight steps. */
static uint64_t round_step(uint64_t range)
{
    uint64_t step = 1;
    for (unsigned i = 0; range / step >= 8; i++)
        step = i % 3 == 1 ? step / 2 * 5 : step * 2;
    return step;
}

static void draw_lengths(FILE *svg, const struct envelope *envelope)
{
    uint64_t first = envelope->first[SIDE_LEAST].length;
    uint64_t last = envelope->last[SIDE_LEAST].length;
    double free_from = 0;
    if (last / first < 10) { /* too few powers of ten to read the axis by */
        uint64_t step = round_step(last - first);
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

static void draw_axes(FILE *svg, const struct envelope *envelope, const char *class_name)
{
    for (int percent = 0; percent <= 100; percent += 20) {
        double y = y_of(percent / 100.0);
        draw_line(svg, LEFT, y, RIGHT, y, "stroke=\"" GRID "\"");
        fprintf(svg, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%d%%</text>\n", LEFT - 8,
                y + 4.5, percent);
    }
    if (envelope->rows > 0)
        draw_lengths(svg, envelope);
    fprintf(svg,
            "<path d=\"M%d %dV%dH%d\" fill=\"none\" stroke=\"" INK "\"/>\n"
            "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">Window length (symbols, log "
            "scale)</text>\n"
            "<text transform=\"translate(22 %d) rotate(-90)\" text-anchor=\"middle\">Share of ",
            LEFT, TOP, BOTTOM, RIGHT, (LEFT + RIGHT) / 2, BOTTOM + 50, (TOP + BOTTOM) / 2);
    write_text(svg, class_name, CLASS_ROOM);
    fputs(" in a window</text>\n", svg);
}

static void write_points(FILE *svg, const struct plot *plot, enum side side, bool backwards)
{
    size_t count = plot->count[side];
    for (size_t i = 0; i < count; i++) {
        struct point point = plot->points[side][backwards ? count - 1 - i : i];
        fprintf(svg, "%.1f,%.1f ", x_of(&plot->envelope, point.length), y_of(point.share));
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
                    x_of(&plot->envelope, points[i].length), y_of(points[i].share));
    fputs("</g>\n", svg);
}

static void draw_key(FILE *svg, int place, const char *style, const char *label)
{
    int x = LEFT + place * LEGEND_STEP;
    draw_line(svg, x, LEGEND_Y, x + 26, LEGEND_Y, style);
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
        snprintf(label, sizeof label, "%s share", sides[side].name);
        draw_key(svg, side == SIDE_LEAST, style, label);
    }
    if (mean_share >= 0 && mean_share <= 1) {
        draw_line(svg, LEFT, y_of(mean_share), RIGHT, y_of(mean_share), "id=\"mean\" " MEAN_STYLE);
        snprintf(label, sizeof label, "mean, %.3g%%", 100 * mean_share);
        draw_key(svg, SIDES, MEAN_STYLE, label);
    }
}

static void write_title(FILE *svg, const char *title, const char *class_name)
{
    write_text(svg, title, TITLE_ROOM);
    fputs(": ", svg);
    write_text(svg, class_name, CLASS_ROOM);
    fputs(" share by window length", svg);
}

static void draw(FILE *svg, const struct plot *plot, const char *title, const char *class_name,
                 double mean_share)
{
    fprintf(svg,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d "
            "%d\" font-family=\"sans-serif\" font-size=\"13\" fill=\"" INK "\">\n<title>",
            WIDTH, HEIGHT, WIDTH, HEIGHT);
    write_title(svg, title, class_name);
    fprintf(svg,
            "</title>\n<rect width=\"%d\" height=\"%d\" fill=\"white\"/>\n"
            "<text x=\"%d\" y=\"34\" font-size=\"16\">",
            WIDTH, HEIGHT, LEFT);
    write_title(svg, title, class_name);
    fputs("</text>\n", svg);
    draw_axes(svg, &plot->envelope, class_name);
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
                          double mean_share, jumble_error *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *svg = open_memstream(&text, &size);
    if (!svg)
        return JUMBLE_NO_MEMORY(error);
    for (enum side side = 0; side < SIDES; side++)
        plot->count[side] = envelope_points(&plot->envelope, side, plot->points[side]);
    draw(svg, plot, title, class_name, mean_share);
    bool complete = !ferror(svg);
    complete &= fclose(svg) == 0;
    jumble_status status = complete && text ? whole_file_append(&plot->file, text, size, error)
                                            : JUMBLE_NO_MEMORY(error);
    free(text);
    return status == JUMBLE_OK ? whole_file_commit(&plot->file, error) : status;
}

void plot_free(struct plot *plot)
{
    if (plot)
        whole_file_close(&plot->file);
    free(plot);
}
