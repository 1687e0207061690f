# cmake --install, the Debian package and the reference pages.

# The library finds its scripts in ../share, so it is always in lib.
install(TARGETS dtm EXPORT dtmTargets DESTINATION lib INCLUDES DESTINATION include)
install(DIRECTORY include/dtm DESTINATION include)
install(FILES README.md LICENSE DESTINATION share/doc/dtm)
install(DIRECTORY doc DESTINATION share/doc/dtm)

include(CMakePackageConfigHelpers)

dtm_deal_ii_fingerprint(dtm_fingerprint)
set(package_folder ${PROJECT_BINARY_DIR}/package)
configure_file(cmake/dtmConfig.cmake.in ${package_folder}/dtmConfig.cmake @ONLY)
write_basic_package_version_file(${package_folder}/dtmConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion)
install(EXPORT dtmTargets NAMESPACE dtm:: DESTINATION lib/cmake/dtm)
install(FILES cmake/fingerprint.cmake cmake/settings.cmake
  ${package_folder}/dtmConfig.cmake ${package_folder}/dtmConfigVersion.cmake
  DESTINATION lib/cmake/dtm)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME deal.dtm)
set(CPACK_PACKAGE_CONTACT "The deal.DtM developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Reduced models of varying shapes for deal.II")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The library, its headers and its programs.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libdeal.ii-dev (>= ${DEAL_II_PACKAGE_VERSION})"
  "libdeal.ii-dev (<< ${DEAL_II_PACKAGE_VERSION}.1~)"
  libboost-program-options-dev libcpp-httplib-dev libeigen3-dev libmumps-dev libopenblas0
  python3-matplotlib)
list(JOIN CPACK_DEBIAN_PACKAGE_DEPENDS ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, openmpi-bin")
set(CPACK_STRIP_FILES ON)
include(CPack)

find_package(Doxygen QUIET)
if(DOXYGEN_FOUND)
  set(DOXYGEN_PROJECT_NAME deal.DtM)
  set(DOXYGEN_PROJECT_BRIEF ${CPACK_PACKAGE_DESCRIPTION_SUMMARY})
  set(DOXYGEN_HTML_OUTPUT reference)
  set(DOXYGEN_EXTRACT_ALL YES)
  set(DOXYGEN_EXCLUDE ${PROJECT_SOURCE_DIR}/include/dtm/detail)
  set(DOXYGEN_JAVADOC_AUTOBRIEF YES)
  set(DOXYGEN_EXCLUDE_SYMBOLS dtm::internal dtm::internal::*)
  set(DOXYGEN_STRIP_FROM_PATH ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR})
  set(DOXYGEN_STRIP_FROM_INC_PATH ${PROJECT_SOURCE_DIR}/include)
  set(DOXYGEN_USE_MDFILE_AS_MAINPAGE ${PROJECT_SOURCE_DIR}/doc/library.md)
  set(DOXYGEN_HAVE_DOT NO)
  set(DOXYGEN_QUIET YES)
  doxygen_add_docs(reference include doc/library.md)
endif()
