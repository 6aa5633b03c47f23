add_library(emarch_layout STATIC budget.c courant.c data.c geometry.c layout.c panels.c spacing.c)
target_link_libraries(emarch_layout PUBLIC emarch_problem PRIVATE emarch_volume OpenMP::OpenMP_C)
