add_library(emarch_boundary STATIC layer.c box_basis.c translate.c far_field.c near_field.c evaluator.c
            system.c clusters.c compress.c solver.c)
emarch_add_kernels(emarch_boundary products.c)
target_link_libraries(emarch_boundary PUBLIC emarch_walls
                      PRIVATE PkgConfig::lapacke PkgConfig::openblas OpenMP::OpenMP_C)
