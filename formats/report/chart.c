/* A page holds a thousand of these, so paths take relative steps of whole pixels. */
#include "report/chart.h"

#include <math.h>

#include "output/svg.h"

#define WIDTH 920
#define HEIGHT 168
#define LEFT 58
#define RIGHT 850
#define TOP 10
#define BOTTOM 142
#define LINE_HEIGHT 13

struct canvas {
    const struct chart *chart;
    FILE *page;
    struct svg_scale scale;
    long x; /* of the pen */
    long y;
};

static double x_of(const struct chart *chart, double position)
{
    return LEFT +
           (RIGHT - LEFT) * (position - (double)chart->start) / (double)(chart->end - chart->start);
}

static long y_of(const struct canvas *canvas, double value)
{
    const struct svg_scale *scale = &canvas->scale;
    return lround(BOTTOM -
                  (BOTTOM - TOP) * (value - scale->least) / (scale->greatest - scale->least));
}

static struct svg_scale scale_of(const struct chart *chart)
{
    double least = fmin(chart->limits[0], chart->limits[1]);
    double greatest = fmax(chart->limits[0], chart->limits[1]);
    for (size_t i = 0; i < chart->point_count; i++) {
        least = fmin(least, chart->points[i].low);
        greatest = fmax(greatest, chart->points[i].high);
    }
    return svg_scale_for(least, chart->is_percentage ? greatest : fmax(greatest, least + 4), 5);
}

static void draw_value(const struct canvas *canvas, int x, long y, const char *style, double value)
{
    fprintf(canvas->page, "<text x=%d y=%ld %s>%.7g%s</text>", x, y + 4, style, value,
            canvas->chart->is_percentage ? "%" : "");
}

static void draw_axes(const struct canvas *canvas)
{
    const struct chart *chart = canvas->chart;
    const struct svg_scale *scale = &canvas->scale;
    FILE *page = canvas->page;
    long steps = lround((scale->greatest - scale->least) / scale->step);
    for (long i = 0; i <= steps; i++) {
        double value = scale->least + (double)i * scale->step;
        fprintf(page, "<path class=%c d=\"M%d %ldH%d\"/>", i ? 'g' : 'a', LEFT, y_of(canvas, value),
                RIGHT);
        draw_value(canvas, LEFT - 7, y_of(canvas, value), "text-anchor=end", value);
    }
    uint64_t step = svg_round_step(chart->end - chart->start);
    for (uint64_t i = chart->start / step + 1; i <= chart->end / step; i++) {
        double x = x_of(chart, (double)(i * step) - 0.5);
        fprintf(page, "<path class=a d=\"M%.0f %dv4\"/><text x=%.0f y=%d text-anchor=middle>", x,
                BOTTOM, x, BOTTOM + 18);
        svg_whole(page, i * step);
        fputs("</text>", page);
    }
}

static void go_to(struct canvas *canvas, double position, double value)
{
    long x = lround(x_of(canvas->chart, position));
    long y = y_of(canvas, value);
    if (canvas->x == 0)
        fprintf(canvas->page, "M%ld %ldl0 0", x, y);
    else if (x != canvas->x || y != canvas->y)
        fprintf(canvas->page, "%+ld%+ld", x - canvas->x, y - canvas->y);
    canvas->x = x;
    canvas->y = y;
}

static void draw_curve(struct canvas *canvas)
{
    const struct chart *chart = canvas->chart;
    const struct chart_stretch *points = chart->points;
    size_t count = chart->point_count;
    bool has_steps = chart->has_bars || count == 1;
    fputs("<path class=c d=\"", canvas->page);
    for (size_t i = 0; i < 2 * count; i++) {
        bool is_back = i >= count;
        const struct chart_stretch *point = &points[is_back ? 2 * count - 1 - i : i];
        double ends[2] = {(double)point->start, (double)point->end};
        double value = is_back ? point->low : point->high;
        if (!has_steps) {
            go_to(canvas, (ends[0] + ends[1]) / 2, value);
            continue;
        }
        if (!is_back || i == count)
            go_to(canvas, ends[is_back], value);
        if (!is_back || i + 1 == 2 * count)
            go_to(canvas, ends[!is_back], value);
    }
    fputs("z\"/>", canvas->page);
}

static void draw_limits(const struct canvas *canvas)
{
    long lowest = HEIGHT; /* place for a label */
    for (size_t side = 0; side < 2; side++) {
        double limit = canvas->chart->limits[side];
        if (isnan(limit))
            continue;
        long y = y_of(canvas, limit);
        fprintf(canvas->page, "<path class=l d=\"M%d %ldH%d\"/>", LEFT, y, RIGHT);
        y = y < lowest ? y : lowest;
        draw_value(canvas, RIGHT + 7, y, "class=t", round(limit * 1e3) / 1e3);
        lowest = y - LINE_HEIGHT;
    }
}

void chart_draw(const struct chart *chart, FILE *page)
{
    struct canvas canvas = {chart, page, scale_of(chart), 0, 0};
    fprintf(page, "<svg viewBox=\"0 0 %d %d\" role=img aria-label=plot>", WIDTH, HEIGHT);
    draw_axes(&canvas);
    fputs("<path class=o d=\"", page);
    for (size_t i = 0; i < chart->offence_count; i++) {
        double left = x_of(chart, (double)chart->offences[i].start);
        double right = fmax(x_of(chart, (double)chart->offences[i].end), left + 2);
        fprintf(page, "M%.0f %dH%.0fV%dH%.0fz", left, TOP, right, BOTTOM, left);
    }
    fputs("\"/>", page);
    draw_curve(&canvas);
    draw_limits(&canvas);
    fputs("</svg>", page);
}
