add_library(emarch_march STATIC march.c)
target_link_libraries(emarch_march PUBLIC emarch_layout PRIVATE emarch_gridstep)
