# The folders of the headers of deal.II and of what it stands on.
function(dtm_deal_ii_folders result)
  # From 9.5 on, only its targets know them.
  set(folders ${DEAL_II_INCLUDE_DIRS})
  set(targets ${DEAL_II_TARGET_RELEASE} ${DEAL_II_TARGET_DEBUG})
  while(targets)
    list(POP_FRONT targets target)
    if(TARGET ${target})
      get_property(own TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
      get_property(linked TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES)
      list(APPEND folders ${own})
      list(APPEND targets ${linked})
    endif()
  endwhile()
  set(${result} ${folders} PARENT_SCOPE)
endfunction()

function(dtm_deal_ii_config result)
  dtm_deal_ii_folders(folders)
  foreach(folder ${folders})
    if(EXISTS ${folder}/deal.II/base/config.h)
      set(${result} ${folder}/deal.II/base/config.h PARENT_SCOPE)
      return()
    endif()
  endforeach()
  message(FATAL_ERROR
    "The deal.II in ${DEAL_II_PATH} has no deal.II/base/config.h. Install its headers.")
endfunction()

# Two copies of deal.II can stand in for each other if their version and their
# config.h are the same, wherever they lie.
function(dtm_deal_ii_fingerprint result)
  dtm_deal_ii_config(file)
  file(SHA1 ${file} hash)
  set(${result} "${DEAL_II_PACKAGE_VERSION}-${hash}" PARENT_SCOPE)
endfunction()
