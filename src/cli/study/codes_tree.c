#include "cli/study/codes_tree.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/base/memory.h"
#include "cli/base/units.h"
#include "cli/study/label.h"
#include "cli/study/svg.h"
#include "cli/study/weights.h"

#define LEAF_FILL "#ddf4ff"
#define INNER_FILL "#f6f8fa"
#define OUTLINE "stroke=\"" SVG_FAINT_INK "\" "

enum {
    DEEPEST = LONGEST_DRAWN_CODE,
    NODE_HEIGHT = 20,
    NODE_PADDING = 7,
    EDGE_LENGTH = 22
};

/* In the order of their bits, the symbols under a node lie side by side. */
typedef struct node {
    const wh_code_entry *first, *end;
    uint64_t weight;
    uint32_t depth;
    size_t parent;
    bool is_inner;
    double row;
} node;

/* The root is first, and a parent comes before its children. */
typedef struct tree {
    node *nodes;
    size_t count, capacity, rows;
    size_t shown; /* so many symbols, the first in canonical order, must have a leaf */
} tree;

/* Returns the node's row: each leaf has one of its own, so no two labels can meet. */
static double add_subtree(tree *shape, node root)
{
    bool has_shown = false;
    for (const wh_code_entry *entry = root.first; entry < root.end; entry++) {
        root.weight += entry->count;
        has_shown |= entry->index < shape->shown;
    }
    const bool is_leaf = root.first->length == root.depth;
    root.is_inner = !is_leaf && has_shown;
    shape->nodes = make_room(shape->nodes, &shape->capacity, shape->count + 1, sizeof root);
    const size_t place = shape->count++;
    if (root.is_inner) {
        const wh_code_entry *ones = root.first;
        while (ones < root.end && ones->bits[root.depth] == '0') ones++;
        node child = {.first = root.first, .end = ones, .depth = root.depth + 1, .parent = place};
        root.row = add_subtree(shape, child);
        child.first = ones;
        child.end = root.end;
        if (ones < root.end) root.row = (root.row + add_subtree(shape, child)) / 2;
    } else {
        root.row = (double)shape->rows++;
    }
    shape->nodes[place] = root;
    return root.row;
}

/* Symbols of one length are in no order of weight, so a cut between lengths is the fairer one. */
static size_t leaves_to_show(const wh_code_table *code, size_t most)
{
    if (code->count <= most) return code->count;
    size_t cut = most;
    while (cut > 0 && code->entries[cut - 1].length == code->entries[cut].length) cut--;
    return cut > most / 3 ? cut : most;
}

static tree tree_of(const drawn_code *drawn, size_t most_leaves)
{
    const size_t count = drawn->canonical->count;
    tree shape = {.shown = leaves_to_show(drawn->canonical, most_leaves)};
    if (count > 0)
        add_subtree(&shape, (node){.first = drawn->leaves, .end = drawn->leaves + count});
    return shape;
}

static bool is_folded(const node *at)
{
    return !at->is_inner && at->end - at->first > 1;
}

/* What a node's box holds. */
static label name_of(const node *at)
{
    if (!at->is_inner && !is_folded(at)) return label_of_symbol(at->first);
    const short_text name = at->is_inner ? format_weight(at->weight)
                                         : format_count((uint64_t)(at->end - at->first), "symbol");
    return label_of_name((wh_text){name.text, strlen(name.text)});
}

typedef struct caption {
    char text[DEEPEST + sizeof(short_text)];
} caption;

/* The weight and the code of a leaf, or the start of the codes that are folded. */
static caption caption_of(const node *at)
{
    caption words;
    (void)snprintf(words.text, sizeof words.text, "\u00d7%.32s, code %.*s%s",
                   format_weight(at->weight).text, (int)at->depth, at->first->bits,
                   is_folded(at) ? "\u2026" : "");
    return words;
}

static caption title_of(const drawn_code *drawn)
{
    caption title;
    (void)snprintf(title.text, sizeof title.text, "Huffman tree%s: %s, %s in all",
                   drawn->follows_steps ? ", as the steps build it" : "",
                   format_count(drawn->canonical->count, "symbol").text,
                   format_cost(drawn->cost).text);
    return title;
}

static const char *edge_into(const node *at)
{
    return at->first->bits[at->depth - 1] == '1' ? "1" : "0";
}

static double box_width(const node *at)
{
    return svg_columns(name_of(at).columns) + 2 * NODE_PADDING;
}

/* The left edge of the nodes of each depth. */
typedef struct columns {
    double left[DEEPEST + 2];
} columns;

static columns columns_of(const tree *shape)
{
    double widest[DEEPEST + 1] = {0};
    for (size_t i = 0; i < shape->count; i++) {
        const node *at = &shape->nodes[i];
        if (at->is_inner) widest[at->depth] = fmax(widest[at->depth], box_width(at));
    }
    columns places = {{SVG_MARGIN}};
    for (size_t depth = 0; depth <= DEEPEST; depth++)
        places.left[depth + 1] = places.left[depth] + widest[depth] + EDGE_LENGTH;
    return places;
}

static point place_of(const node *at, const columns *places)
{
    return (point){places->left[at->depth], SVG_MARGIN + (at->row + 2) * SVG_ROW};
}

static void draw_edge(output *out, const node *parent, const node *child, const columns *places)
{
    const point from = place_of(parent, places), to = place_of(child, places);
    out_format(out, "<path d=\"M%.1f %.1fV%.1fH%.1f\" fill=\"none\" " OUTLINE "/>\n",
               from.x + box_width(parent) / 2, from.y, to.y, to.x);
    svg_text(out, (point){to.x - EDGE_LENGTH / 2.0, to.y - NODE_PADDING - 1},
             TEXT_CENTER | TEXT_BOLD, edge_into(child));
}

static void draw_node(output *out, const node *at, point place)
{
    const point size = {box_width(at), NODE_HEIGHT};
    if (at->is_inner)
        svg_box(out, place, size, INNER_FILL, OUTLINE "rx=\"10\"");
    else if (is_folded(at))
        svg_box(out, place, size, SVG_PAPER, OUTLINE "stroke-dasharray=\"3 2\"");
    else
        svg_box(out, place, size, LEAF_FILL, OUTLINE);
    svg_text(out, (point){place.x + size.x / 2, place.y}, TEXT_CENTER, name_of(at).text);
    if (at->is_inner) return;
    svg_text(out, (point){place.x + size.x + SVG_COLUMN, place.y}, TEXT_FAINT, caption_of(at).text);
}

void draw_tree_svg(output *out, const drawn_code *drawn, size_t most_leaves)
{
    const tree shape = tree_of(drawn, most_leaves);
    const columns places = columns_of(&shape);
    const caption title = title_of(drawn);
    double right = SVG_MARGIN + svg_text_width(title.text);
    for (size_t i = 0; i < shape.count; i++) {
        const node *at = &shape.nodes[i];
        if (at->is_inner) continue;
        right = fmax(right, places.left[at->depth] + box_width(at) + SVG_COLUMN +
                                svg_text_width(caption_of(at).text));
    }
    const double bottom = SVG_MARGIN + ((double)shape.rows + 1.5) * SVG_ROW;
    svg_begin(out, (point){right + SVG_MARGIN, bottom + SVG_MARGIN}, title.text);
    svg_text(out, (point){SVG_MARGIN, SVG_MARGIN + SVG_ROW / 2.0}, TEXT_BOLD, title.text);
    for (size_t i = 1; i < shape.count; i++)
        draw_edge(out, &shape.nodes[shape.nodes[i].parent], &shape.nodes[i], &places);
    for (size_t i = 0; i < shape.count; i++)
        draw_node(out, &shape.nodes[i], place_of(&shape.nodes[i], &places));
    svg_end(out);
    free(shape.nodes);
}

/* Graphviz reads entities even in a quoted label. */
static void out_dot(output *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '"' || *text == '\\') out_char(out, '\\');
        out_char(out, *text);
        if (*text == '&') out_string(out, "amp;");
    }
}

static void describe_node(output *out, const node *at)
{
    out_string(out, "label=\"");
    out_dot(out, name_of(at).text);
    if (at->is_inner) {
        out_string(out, "\", shape=ellipse, fillcolor=\"" INNER_FILL "\"");
        return;
    }
    out_format(out, "\\n\\n%s\"%s", caption_of(at).text, is_folded(at) ? ", style=dashed" : "");
}

void draw_tree_dot(output *out, const drawn_code *drawn, size_t most_leaves)
{
    const tree shape = tree_of(drawn, most_leaves);
    out_format(out,
               "digraph huffman {\n"
               "  graph [label=\"%s\", labelloc=t, ordering=out, fontname=monospace];\n"
               "  node [shape=box, style=filled, fillcolor=\"" LEAF_FILL
               "\", fontname=monospace];\n"
               "  edge [arrowhead=none, fontname=monospace];\n",
               title_of(drawn).text);
    for (size_t i = 0; i < shape.count; i++) {
        const node *at = &shape.nodes[i];
        out_format(out, "  n%zu [", i);
        describe_node(out, at);
        out_string(out, "];\n");
        if (i > 0)
            out_format(out, "  n%zu -> n%zu [label=\" %s\"];\n", at->parent, i, edge_into(at));
    }
    out_string(out, "}\n");
    free(shape.nodes);
}
