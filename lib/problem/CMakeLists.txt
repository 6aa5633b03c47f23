add_library(emarch_problem STATIC bdf.c equation.c problem.c results.c wall_data.c)
target_link_libraries(emarch_problem PUBLIC emarch_walls)
