# The installed tree, which can be moved as a whole, and the Debian package of it.
include(CMakePackageConfigHelpers)

get_property(programs GLOBAL PROPERTY cellflow_programs)
list(REMOVE_ITEM programs cellflow)
set_target_properties(cellflow PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")
set_target_properties(${programs} PROPERTIES INSTALL_RPATH "$ORIGIN/../../lib")
install(TARGETS cellflow RUNTIME DESTINATION bin)
install(TARGETS ${programs} RUNTIME DESTINATION ${CELLFLOW_TASK_DIR})

install(TARGETS cellflow_library cellflow_tables EXPORT cellflow LIBRARY DESTINATION lib)
install(DIRECTORY conversions DESTINATION include/cellflow FILES_MATCHING PATTERN "*.hpp")
install(DIRECTORY plugins/registry plugins/builtin DESTINATION include/cellflow/plugins FILES_MATCHING PATTERN "*.hpp"
        PATTERN assertions.hpp EXCLUDE PATTERN timeline.hpp EXCLUDE PATTERN test_section.hpp EXCLUDE
        PATTERN linearity.hpp EXCLUDE)
install(DIRECTORY plugins/meters/common DESTINATION include/cellflow/plugins/meters FILES_MATCHING PATTERN "*.hpp"
        PATTERN sampler.hpp EXCLUDE PATTERN emissions.hpp EXCLUDE)
install(FILES plugins/cellflow.hpp plugins/plugin.hpp tasks/lib/analysis/tables.hpp DESTINATION include/cellflow)
install(EXPORT cellflow NAMESPACE cellflow:: FILE cellflow-targets.cmake DESTINATION lib/cmake/cellflow)
file(CONFIGURE OUTPUT cellflow-config.cmake @ONLY CONTENT [[
include(CMakeFindDependencyMacro)
find_dependency(fmt)
include("${CMAKE_CURRENT_LIST_DIR}/cellflow-targets.cmake")
]])
write_basic_package_version_file(cellflow-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/cellflow-config.cmake ${PROJECT_BINARY_DIR}/cellflow-config-version.cmake
        DESTINATION lib/cmake/cellflow)

install(DIRECTORY proto/cellflow DESTINATION share/cellflow/proto)
install(DIRECTORY config DESTINATION share/cellflow USE_SOURCE_PERMISSIONS PATTERN build EXCLUDE PATTERN __pycache__ EXCLUDE)
install(FILES config/systemd/cellflow.service DESTINATION lib/systemd/system)
install(FILES config/systemd/sysusers.conf DESTINATION lib/sysusers.d RENAME cellflow.conf)
install(DIRECTORY docs DESTINATION share/doc/cellflow)
install(FILES README.md DESTINATION share/doc/cellflow)

add_custom_command(OUTPUT completion.bash COMMAND cellflow completion > completion.bash DEPENDS cellflow)
add_custom_command(OUTPUT cellflow.1 COMMAND cellflow man-page > cellflow.1 DEPENDS cellflow)
add_custom_target(generated_help ALL DEPENDS completion.bash cellflow.1)
install(FILES ${PROJECT_BINARY_DIR}/cellflow.1 DESTINATION share/man/man1)
install(FILES ${PROJECT_BINARY_DIR}/completion.bash DESTINATION share/bash-completion/completions RENAME cellflow)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "cellflow maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS tzdata)
if(TARGET cellflow_python)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", python3-numpy")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-pandas)
endif()
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, protobuf-compiler, python3-protobuf, python3-zmq")
set(CPACK_PACKAGE_DESCRIPTION "Turns measured pressures and temperatures into flows, live and from logs.")
include(CPack)
