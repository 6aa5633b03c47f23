add_library(emarch_march STATIC data.c geometry.c panels.c spacing.c budget.c layout.c field.c stepper.c bdf.c
            terms.c courant.c guard.c project.c solve.c start.c state.c march.c loads.c observe.c quality.c)
target_link_libraries(emarch_march PUBLIC emarch_base ksplit
                      PRIVATE emarch_volume emarch_boundary OpenMP::OpenMP_C)
