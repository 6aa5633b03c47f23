#include "walls/segment_tree.h"

#include "base/arrays.h"
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

/* Morton order: the bits of x and y, interleaved. */
static double place_key(const emarch_walls *walls, const double *point)
{
    uint64_t key = 0;
    for (unsigned a = 0; a < 2; a++) {
        const uint64_t cell = (uint64_t)((point[a] - walls->low[a]) / walls->size * 0x1p25);
        for (unsigned bit = 0; bit < 26; bit++)
            key |= (cell >> bit & 1U) << (2 * bit + a);
    }
    return (double)key;
}

static void include(emarch_box *box, const double *low, const double *high)
{
    for (size_t a = 0; a < 2; a++) {
        box->low[a] = fmin(box->low[a], low[a]);
        box->high[a] = fmax(box->high[a], high[a]);
    }
}

static void fit_boxes(emarch_segment_tree *outline)
{
    const emarch_walls *walls = outline->walls;
    for (size_t k = 2 * outline->leaves - 1; k > 0; k--) {
        emarch_box *box = &outline->box[k];
        *box = (emarch_box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
        if (k < outline->leaves) {
            for (size_t child = 2 * k; child < 2 * k + 2; child++)
                include(box, outline->box[child].low, outline->box[child].high);
        } else if (k - outline->leaves < walls->panels) {
            size_t node = outline->panel[k - outline->leaves] * PANEL_NODES;
            for (size_t j = 0; j <= PANEL_NODES; j++, node = emarch_next_node(walls, node))
                include(box, walls->point + 2 * node, walls->point + 2 * node);
        }
    }
}

emarch_status emarch_segment_tree_build(const emarch_walls *walls, emarch_segment_tree *outline,
                                        emarch_error *error)
{
    *outline = (emarch_segment_tree){.walls = walls, .leaves = 1};
    while (outline->leaves < walls->panels)
        outline->leaves *= 2;
    outline->panel = EMARCH_NEW(size_t, walls->panels);
    outline->box = EMARCH_NEW(emarch_box, 2 * outline->leaves);
    emarch_keyed *order = EMARCH_NEW(emarch_keyed, walls->panels);
    const bool allocated = outline->panel && outline->box && order;
    if (allocated) {
        for (size_t p = 0; p < walls->panels; p++)
            order[p] = (emarch_keyed){place_key(walls, walls->point + (2 * p + 1) * PANEL_NODES), p};
        emarch_sort_keyed(walls->panels, order);
        for (size_t p = 0; p < walls->panels; p++)
            outline->panel[p] = order[p].item;
        fit_boxes(outline);
    }
    free(order);
    return allocated ? EMARCH_OK : EMARCH_NO_MEMORY(error);
}

void emarch_segment_tree_free(emarch_segment_tree *outline)
{
    free(outline->panel);
    free(outline->box);
    *outline = (emarch_segment_tree){0};
}

void emarch_segment_tree_search(const emarch_segment_tree *outline, const emarch_search *search)
{
    const emarch_walls *walls = outline->walls;
    size_t pending[64] = {1}, count = 1;
    while (count) {
        const size_t k = pending[--count];
        const emarch_box *box = &outline->box[k];
        if (box->low[0] > box->high[0] || !search->wanted(search->context, box)) continue;
        if (k < outline->leaves) {
            pending[count++] = 2 * k + 1;
            pending[count++] = 2 * k;
            continue;
        }
        const size_t first = outline->panel[k - outline->leaves] * PANEL_NODES;
        for (size_t j = first; j < first + PANEL_NODES; j++)
            search->visit(search->context, j, walls->point + 2 * j,
                          walls->point + 2 * emarch_next_node(walls, j));
    }
}
