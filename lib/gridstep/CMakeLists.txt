add_library(emarch_gridstep STATIC elliptic.c field.c gridstep.c guard.c loads.c observe.c project.c quality.c
            start.c state.c step.c terms.c)
target_link_libraries(emarch_gridstep PUBLIC emarch_layout PRIVATE emarch_volume emarch_boundary OpenMP::OpenMP_C)
