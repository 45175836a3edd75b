#include "output/svg.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/printable.h"

void svg_begin(FILE *svg, int width, int height)
{
    fprintf(svg,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d "
            "%d\" font-family=\"sans-serif\" font-size=\"13\" fill=\"" SVG_INK "\">\n",
            width, height, width, height);
}

void svg_text(FILE *svg, const char *text, double room)
{
    for (const char *end = text + strlen(text); text < end;) {
        uint8_t first = (uint8_t)*text;
        size_t size = jumble_harmless_size(text, (size_t)(end - text));
        bool wide = size > 1 || strchr("MWmw@%", first);
        room -= !size ? 4 : wide ? 1.7 : first >= 'A' && first <= 'Z' ? 1.25 : 1;
        if (room < 0) {
            fputs("&#x2026;", svg);
            return;
        }
        if (!size)
            fprintf(svg, "\\x%02x", first);
        else if (strchr("<>&\"'", first))
            fprintf(svg, "&#%d;", first);
        else if (strncmp(text, "\xef\xbf\xbe", 3) == 0 || strncmp(text, "\xef\xbf\xbf", 3) == 0)
            fputs("&#xfffd;", svg); /* XML forbids U+FFFE and U+FFFF */
        else
            fwrite(text, 1, size, svg);
        text += size ? size : 1;
    }
}

void svg_line(FILE *svg, double x1, double y1, double x2, double y2, const char *style)
{
    fprintf(svg, "<path d=\"M%.1f %.1fL%.1f %.1f\" %s/>\n", x1, y1, x2, y2, style);
}

void svg_whole(FILE *svg, uint64_t whole)
{
    if (whole >= 1000) {
        svg_whole(svg, whole / 1000);
        fputc(',', svg);
    }
    fprintf(svg, "%0*" PRIu64, whole >= 1000 ? 3 : 1, whole % 1000);
}

uint64_t svg_round_step(uint64_t range)
{
    uint64_t step = 1;
    for (unsigned i = 0; range / step >= 8; i++)
        step = i % 3 == 1 ? step / 2 * 5 : step * 2;
    return step;
}

struct svg_scale svg_scale_for(double least, double greatest, double steps)
{
    double margin = greatest - least > 1e-5 ? 0 : fmax(1, fabs(least) / 100);
    double rough = (greatest - least + 2 * margin) / steps;
    double power = pow(10, floor(log10(rough)));
    double step = power * (rough <= power       ? 1
                           : rough <= 2 * power ? 2
                           : rough <= 5 * power ? 5
                                                : 10);
    return (struct svg_scale){step * floor((least - margin) / step),
                              step * ceil((greatest + margin) / step), step};
}
