add_unit_test(store SOURCES test_store.c LIBRARIES emarch_store)
