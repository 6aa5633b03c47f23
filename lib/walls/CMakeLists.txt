add_library(emarch_walls STATIC walls.c segment_tree.c survey.c legendre.c corner_leaks.c)
target_link_libraries(emarch_walls PUBLIC emarch_base ksplit)
