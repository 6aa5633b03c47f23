add_library(emarch_base STATIC status.c)
target_include_directories(emarch_base PUBLIC ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(emarch_base PUBLIC m)
