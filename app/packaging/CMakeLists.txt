# What `cmake --install` and `cpack` deliver. ksplit has its own rules.
include(GNUInstallDirs)

file(GLOB examples CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/cases ${PROJECT_SOURCE_DIR}/cases/*/case.ini)
list(TRANSFORM examples REPLACE "/case.ini$" "")
list(JOIN examples " " EMARCH_EXAMPLES)
foreach(file emarch.1 emarch.bash emarch.zsh)
  configure_file(${file} ${file} @ONLY)
endforeach()

# Libraries from outside the system's folders, as on a cluster, are still found after installation.
set_target_properties(emarch PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS emarch)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/emarch.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/emarch.bash RENAME emarch
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

# zsh looks in site-functions under /usr/local, but Debian's looks in vendor-completions under /usr.
install(CODE "
  set(folder site-functions)
  if(CMAKE_INSTALL_PREFIX MATCHES \"/usr$\" AND EXISTS /etc/debian_version)
    set(folder vendor-completions)
  endif()
  set(data \"${CMAKE_INSTALL_DATADIR}\")
  get_filename_component(prefix \"\${CMAKE_INSTALL_PREFIX}/\" ABSOLUTE)
  get_filename_component(data \"\${data}\" ABSOLUTE BASE_DIR \"\${prefix}\")
  file(INSTALL \"${CMAKE_CURRENT_BINARY_DIR}/emarch.zsh\" RENAME _emarch DESTINATION \"\${data}/zsh/\${folder}\")")

# The manual keeps the repository's layout, so that its links hold.
set(manual ${CMAKE_INSTALL_DATAROOTDIR}/doc/emarch)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${manual})
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE RENAME copyright DESTINATION ${manual})
install(FILES /usr/share/doc/libhdf5-dev/copyright DESTINATION ${manual} RENAME LICENSE.hdf5 OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/cases DESTINATION ${manual}
        REGEX "/cases/(run|output)$" EXCLUDE PATTERN __pycache__ EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_CONTACT "The emarch project")
set(CPACK_PACKAGE_DESCRIPTION
    "emarch solves the heat, Stokes and Navier-Stokes equations on 2D domains\n\
with holes. The package also holds ksplit, its quadrature library for C.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS fonts-dejavu-core)
include(CPack)
