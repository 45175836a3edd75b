#include "cli/track_plot.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/picture.h"
#include "cli/track_bins.h"
#include "output/cells.h"
#include "output/svg.h"
#include "query/language/inquiry.h"

/* In pixels. */
enum {
    WIDTH = 960,
    LEFT = 92,
    RIGHT = 930,
    TOP = 68,
    PANEL = 170,
    PANEL_GAP = 26,
    FOOT = 40,
    SLANTED_FOOT = 140,
    LETTER_WIDTH = 7
};

#define COLOUR "#0072b2"
#define TITLE_ROOM 60
#define NAME_ROOM 22

struct track_plot {
    struct picture picture;
    const jumble_inquiry *inquiry;
    uint64_t window;
    double length; /* of the axis */
    struct track_bins bins;
};

jumble_status track_plot_open(const char *path, const jumble_inquiry *inquiry,
                              struct track_plot **out, jumble_error *error)
{
    struct track_plot *plot = *out = calloc(1, sizeof *plot);
    if (!plot)
        return JUMBLE_NO_MEMORY(error);
    plot->inquiry = inquiry;
    JUMBLE_TRY(jumble_inquiry_tiles(inquiry, &plot->window, &plot->bins.step, error));
    size_t count = 0;
    for (jumble_shown_names names = {0}; jumble_shown_next(inquiry, &names, &(struct span){0});)
        count++;
    if (count > TRACK_PANELS)
        return JUMBLE_INVALID(error, "--plot draws at most %d measures", TRACK_PANELS);
    plot->bins.by_row = plot->window == UINT64_MAX;
    plot->bins.has_regions = !plot->bins.by_row && jumble_inquiry_has_regions(inquiry);
    plot->bins.has_files = jumble_inquiry_per(inquiry) == JUMBLE_PER_FILE;
    return picture_open(&plot->picture, path, error);
}

jumble_status track_plot_add(void *plot, const jumble_rows *rows, jumble_error *error)
{
    if (rows->column_count < 3 || rows->columns[0].type != JUMBLE_COLUMN_TEXT ||
        rows->columns[1].type != JUMBLE_COLUMN_START || rows->columns[2].type != JUMBLE_COLUMN_END)
        return JUMBLE_FAIL(error, JUMBLE_INTERNAL, "the server's reply is malformed");
    track_bins_add(&((struct track_plot *)plot)->bins, rows);
    return JUMBLE_OK;
}

static double x_of(const struct track_plot *plot, double place)
{
    return LEFT + (RIGHT - LEFT) * place / fmax(plot->length, 1);
}

struct frame {
    const struct track_plot *plot;
    FILE *svg;
    double top;
    struct svg_scale scale;
};

static double y_of(const struct frame *frame, double value)
{
    const struct svg_scale *scale = &frame->scale;
    return frame->top + PANEL * (scale->greatest - value) / (scale->greatest - scale->least);
}

static double x_of_bin(const struct frame *frame, const struct track_bin *bin)
{
    return x_of(frame->plot, bin->place_sum / (double)bin->count);
}

/* The bins from `first` up to `end` have no gap between them, and the first is not empty. */
static void draw_part(const struct frame *frame, const struct track_bin *first,
                      const struct track_bin *end)
{
    FILE *svg = frame->svg;
    size_t filled = 0;
    bool has_range = false;
    for (const struct track_bin *bin = first; bin < end; bin++) {
        filled += bin->count > 0;
        has_range |= bin->least < bin->greatest;
    }
    if (has_range) {
        fputs("<polygon class=\"range\" points=\"", svg);
        for (ptrdiff_t i = 0, count = end - first; i < 2 * count; i++) {
            const struct track_bin *bin = i < count ? first + i : end - 1 - (i - count);
            if (bin->count > 0)
                fprintf(svg, "%.1f,%.1f ", x_of_bin(frame, bin),
                        y_of(frame, i < count ? bin->greatest : bin->least));
        }
        fputs("\"/>\n", svg);
    }
    if (filled == 1) {
        fprintf(svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\"/>\n", x_of_bin(frame, first),
                y_of(frame, first->sum / (double)first->count),
                frame->plot->bins.stretch_count <= TRACK_NAMED ? 4 : 1.4);
        return;
    }
    fputs("<polyline points=\"", svg);
    for (const struct track_bin *bin = first; bin < end; bin++)
        if (bin->count > 0)
            fprintf(svg, "%.1f,%.1f ", x_of_bin(frame, bin),
                    y_of(frame, bin->sum / (double)bin->count));
    fputs("\"/>\n", svg);
}

static void draw_values_axis(const struct frame *frame, const char *name)
{
    const struct svg_scale *scale = &frame->scale;
    long steps = lround((scale->greatest - scale->least) / scale->step);
    for (long i = 0; i <= steps; i++) {
        double value = scale->least + (double)i * scale->step;
        char digits[CELL_NUMBER_ROOM];
        *cell_number(digits, value, CELL_PLAIN) = '\0';
        svg_line(frame->svg, LEFT, y_of(frame, value), RIGHT, y_of(frame, value),
                 "stroke=\"" SVG_GRID "\"");
        fprintf(frame->svg, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n", LEFT - 8,
                y_of(frame, value) + 4.5, digits);
    }
    fprintf(frame->svg,
            "<path d=\"M%d %.1fv%dH%d\" fill=\"none\" stroke=\"" SVG_INK "\"/>\n"
            "<text transform=\"translate(20 %.1f) rotate(-90)\" text-anchor=\"middle\">%s",
            LEFT, frame->top, PANEL, RIGHT, frame->top + PANEL / 2.0,
            frame->plot->inquiry->cumulative ? "sum of " : "");
    svg_text(frame->svg, name, NAME_ROOM);
    fputs("</text>\n", frame->svg);
}

/* Returns whether any bin stands for several rows. */
static bool draw_panel(const struct track_plot *plot, const struct track_panel *panel, double top)
{
    const struct track_bins *bins = &plot->bins;
    const struct track_bin *end = panel->bins + TRACK_BINS;
    double least = INFINITY;
    double greatest = -INFINITY;
    bool is_thinned = false;
    for (const struct track_bin *bin = panel->bins; bin < end; bin++) {
        least = bin->count ? fmin(least, bin->least) : least;
        greatest = bin->count ? fmax(greatest, bin->greatest) : greatest;
        is_thinned |= bin->count > 2;
    }
    struct frame frame = {plot, plot->picture.svg, top,
                          least <= greatest ? svg_scale_for(least, greatest, 5)
                                            : svg_scale_for(0, 1, 1)};
    for (size_t i = 1; !bins->by_row && bins->stretch_count <= TRACK_NAMED && i < bins->named_count;
         i++) {
        double x = x_of(plot, bins->named[i].place);
        svg_line(frame.svg, x, top, x, top + PANEL, "stroke=\"#aaa\"");
    }
    draw_values_axis(&frame, panel->name);
    for (const struct track_bin *first = panel->bins, *next; first < end; first = next) {
        next = first + 1;
        while (first->count > 0 && next < end && !next->follows_gap)
            next++;
        if (first->count > 0)
            draw_part(&frame, first, next);
    }
    if (least > greatest)
        fprintf(frame.svg,
                "<text x=\"%d\" y=\"%.1f\" text-anchor=\"middle\">No tile has a value</text>\n",
                (LEFT + RIGHT) / 2, top + PANEL / 2.0);
    return is_thinned;
}

static void draw_positions(const struct track_plot *plot, double bottom)
{
    static const char *const units[] = {"", " kb", " Mb"};
    FILE *svg = plot->picture.svg;
    const struct track_stretch *only = plot->bins.named;
    uint64_t step = svg_round_step(only->end - only->first);
    unsigned unit = step >= 1000000 ? 2 : step >= 1000;
    for (uint64_t at = (only->first + step - 1) / step * step; at <= only->end; at += step) {
        double x = x_of(plot, (double)(at - only->first));
        svg_line(svg, x, bottom, x, bottom + 6, "stroke=\"" SVG_INK "\"");
        fprintf(svg, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\">", fmin(x, WIDTH - 42),
                bottom + 22);
        svg_whole(svg, unit == 2 ? at / 1000000 : unit ? at / 1000 : at);
        fprintf(svg, "%s</text>\n", at ? units[unit] : "");
    }
}

static bool slants_names(const struct track_plot *plot)
{
    return plot->bins.stretch_count > 1 && plot->bins.stretch_count <= TRACK_NAMED;
}

/* Of many stretches, only those that are wide enough get their name. */
static void draw_names(const struct track_plot *plot, double bottom)
{
    FILE *svg = plot->picture.svg;
    double free_from = 0;
    for (size_t i = 0; i < plot->bins.named_count; i++) {
        const struct track_stretch *stretch = &plot->bins.named[i];
        double from = x_of(plot, stretch->place);
        double width = x_of(plot, stretch->place + (double)(stretch->end - stretch->first)) - from;
        double x = from + width / 2;
        if (slants_names(plot) ? x < free_from : width < 4 * LETTER_WIDTH)
            continue;
        free_from = x + 16;
        if (slants_names(plot))
            fprintf(svg,
                    "<text transform=\"translate(%.1f %.1f) rotate(-45)\" text-anchor=\"end\">",
                    x + 4, bottom + 14);
        else
            fprintf(svg, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\">", x, bottom + 22);
        char span[48] = "";
        if (plot->bins.has_regions)
            snprintf(span, sizeof span, ":%" PRIu64 "-%" PRIu64, stretch->first + 1, stretch->end);
        double room = slants_names(plot) ? NAME_ROOM : width / LETTER_WIDTH - 1;
        size_t size = (double)strlen(span) + 4 <= room ? strlen(span) : 0;
        svg_text(svg, stretch->name, room - (double)size);
        fwrite(span, 1, size, svg);
        fputs("</text>\n", svg);
    }
}

static void write_caption(const struct track_plot *plot, bool is_thinned)
{
    FILE *svg = plot->picture.svg;
    const struct track_bins *bins = &plot->bins;
    const char *what = jumble_inquiry_per(plot->inquiry) == JUMBLE_PER_FILE ? "file"
                       : jumble_inquiry_has_regions(plot->inquiry)          ? "region"
                                                                            : "record";
    fprintf(svg, "<text x=\"%d\" y=\"52\" fill=\"#555\">", LEFT);
    if (!bins->by_row) {
        fputs("Tiles of ", svg);
        svg_whole(svg, plot->window);
        fputs(bins->step == plot->window ? "" : " every ", svg);
        if (bins->step != plot->window)
            svg_whole(svg, bins->step);
        fputs(" along ", svg);
    }
    if (bins->stretch_count == 1) {
        svg_text(svg, bins->named->name, 40);
    } else {
        svg_whole(svg, bins->stretch_count);
        fprintf(svg, " %ss", what);
        if (!bins->by_row) {
            fputs(" of ", svg);
            svg_whole(svg, (uint64_t)plot->length);
            fputs(" positions in all", svg);
        }
    }
    fprintf(svg, ".%s</text>\n",
            is_thinned ? " Where several share a place, the mean and the range are drawn." : "");
}

jumble_status track_plot_finish(struct track_plot *plot, const char *title, jumble_error *error)
{
    FILE *svg = plot->picture.svg;
    const struct track_bins *bins = &plot->bins;
    if (bins->panel_count == 0)
        return JUMBLE_INVALID(error, "--plot needs a measure to draw, such as GC%%");
    plot->length = track_bins_finish(&plot->bins);
    int bottom = TOP + (int)bins->panel_count * (PANEL + PANEL_GAP) - PANEL_GAP;
    int height = bottom + (slants_names(plot) ? SLANTED_FOOT : FOOT);
    svg_begin(svg, WIDTH, height);
    fputs("<title>", svg);
    svg_text(svg, title, TITLE_ROOM);
    fprintf(svg,
            "</title>\n<style>polyline{fill:none;stroke:" COLOUR
            ";stroke-width:1.2;stroke-linejoin:round}"
            "circle{fill:" COLOUR
            "}.range{fill:#b3d5e8;stroke:#b3d5e8;stroke-linejoin:round}</style>\n"
            "<rect width=\"%d\" height=\"%d\" fill=\"white\"/>\n<text x=\"%d\" y=\"30\" "
            "font-size=\"16\">",
            WIDTH, height, LEFT);
    svg_text(svg, title, TITLE_ROOM);
    fputs("</text>\n", svg);
    bool is_thinned = false;
    for (size_t i = 0; i < bins->panel_count; i++)
        is_thinned |= draw_panel(plot, &bins->panels[i], TOP + (double)i * (PANEL + PANEL_GAP));
    if (bins->stretch_count == 1 && !bins->by_row)
        draw_positions(plot, bottom);
    else
        draw_names(plot, bottom);
    write_caption(plot, is_thinned);
    fputs("</svg>\n", svg);
    return picture_commit(&plot->picture, error);
}

void track_plot_free(struct track_plot *plot)
{
    if (plot)
        picture_close(&plot->picture);
    free(plot);
}
