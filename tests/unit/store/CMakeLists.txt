add_unit_test(store SOURCES test_store.c LIBRARIES emarch_store)
add_unit_test(verdict SOURCES test_verdict.c ${PROJECT_SOURCE_DIR}/app/verdict.c)
target_include_directories(test_verdict PRIVATE ${PROJECT_SOURCE_DIR}/app)
