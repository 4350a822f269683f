#include "cli/study/svg.h"

#include "cli/base/messages.h"
#include "cli/base/paths.h"

#define FONT_SIZE 13
#define BASELINE_BELOW_MIDDLE 4.5

int check_chart_path(const char *path, string_list inputs)
{
    if (!path) return EXIT_DONE;
    for (size_t i = 0; i < inputs.count; i++)
        if (is_same_file(path, inputs.items[i]))
            return fail("%s: --svg would overwrite an input; give it another name", path);
    /* In '--svg a.whf b.whf', the name of the chart was most likely left out. */
    if (is_regular_file(path) && !has_suffix(path, ".svg"))
        return fail("%s: --svg replaces only a file whose name ends in .svg; give it another name",
                    path);
    return EXIT_DONE;
}

static void out_xml(output *out, const char *text)
{
    for (; *text; text++) {
        switch (*text) {
        case '<': out_string(out, "&lt;"); break;
        case '>': out_string(out, "&gt;"); break;
        case '&': out_string(out, "&amp;"); break;
        case '"': out_string(out, "&quot;"); break;
        default: out_char(out, *text);
        }
    }
}

void svg_begin(output *out, point size, const char *title)
{
    out_format(out,
               "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
               "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" "
               "viewBox=\"0 0 %.0f %.0f\" role=\"img\" font-size=\"%d\" fill=\"" SVG_INK "\" "
               "font-family=\"DejaVu Sans Mono,Menlo,Consolas,monospace\">\n<title>",
               size.x, size.y, size.x, size.y, FONT_SIZE);
    out_xml(out, title);
    out_string(out, "</title>\n<rect width=\"100%\" height=\"100%\" fill=\"" SVG_PAPER "\"/>\n");
}

void svg_end(output *out)
{
    out_string(out, "</svg>\n");
}

void svg_text(output *out, point at, unsigned style, const char *text)
{
    out_format(out, "<text x=\"%.1f\" y=\"%.1f\"", at.x, at.y + BASELINE_BELOW_MIDDLE);
    if (style & TEXT_CENTER) out_string(out, " text-anchor=\"middle\"");
    if (style & TEXT_RIGHT) out_string(out, " text-anchor=\"end\"");
    if (style & TEXT_BOLD) out_string(out, " font-weight=\"bold\"");
    if (style & TEXT_FAINT) out_string(out, " fill=\"" SVG_FAINT_INK "\"");
    out_char(out, '>');
    out_xml(out, text);
    out_string(out, "</text>\n");
}

void svg_box(output *out, point at, point size, const char *fill, const char *attributes)
{
    out_format(out, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\" %s/>\n",
               at.x, at.y - size.y / 2, size.x, size.y, fill, attributes);
}

void svg_line(output *out, point from, point to, const char *color, const char *attributes)
{
    out_format(out, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\" %s/>\n", from.x, from.y, to.x,
               to.y, color, attributes);
}
