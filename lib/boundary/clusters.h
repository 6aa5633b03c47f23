/* A binary tree of groups of panels. Cluster 1 holds all, and the children of k are 2 k and 2 k + 1. */
#ifndef EMARCH_BOUNDARY_CLUSTERS_H
#define EMARCH_BOUNDARY_CLUSTERS_H

#include "boundary/system.h"

typedef struct {
    size_t first, count;      /* in the tree's list of panels */
    emarch_disc core;         /* holds its nodes */
    double reach;             /* the radius that holds every point near its panels */
    emarch_unknowns unknowns; /* those that its children left */
    emarch_list cut_walls;    /* those that lie partly in it */
} emarch_cluster;

typedef struct {
    size_t leaves; /* a power of two, and the number of the first */
    size_t *panel;
    emarch_cluster *cluster;
} emarch_clusters;

/* Leaves hold `leaf_size` unknowns or fewer, on average, and list them. False if there is no memory. */
bool emarch_clusters_build(const emarch_layer *layer, size_t leaf_size, emarch_clusters *tree);
void emarch_clusters_free(emarch_clusters *tree);

#endif
