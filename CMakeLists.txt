cmake_minimum_required(VERSION 3.20)

if("$ENV{ROS_DISTRO}" MATCHES "^(foxy|galactic|humble|iron)$")
  # The leading space keeps CMake from wrapping the line.
  message(FATAL_ERROR " p300_nav does not run on ROS 2 $ENV{ROS_DISTRO}: use Jazzy or Kilted,"
    " or run `make demo`, which brings its own Jazzy")
endif()

project(p300_nav)

option(P300_NAV_INTERFACES_ONLY "Leave the Python packages and the data to pip" OFF)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

# The ROS wheels on PyPI list include folders of the machine that built them.
get_directory_property(imported_targets IMPORTED_TARGETS)
list(FILTER imported_targets INCLUDE REGEX "__rosidl_generator_py$")
foreach(target IN LISTS imported_targets)
  get_target_property(listed ${target} INTERFACE_INCLUDE_DIRECTORIES)
  set(present "")
  foreach(folder IN LISTS listed)
    if(EXISTS "${folder}")
      list(APPEND present "${folder}")
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${present}")
endforeach()

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" msg/*.msg action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES action_msgs builtin_interfaces geometry_msgs std_msgs)

foreach(node eeg display panel decoder protocol calibrator recorder navigator safety bridge chair
    gazebo rider nav2_adapter)
  install(PROGRAMS scripts/node.sh DESTINATION lib/${PROJECT_NAME} RENAME ${node})
endforeach()

if(NOT P300_NAV_INTERFACES_ONLY)
  foreach(package bci_nodes drone_bridge navigation p300_core p300_sim p300_tools)
    ament_python_install_package(${package})
  endforeach()
  install(DIRECTORY config launch worlds DESTINATION share/${PROJECT_NAME})
  install(FILES package.xml DESTINATION share/${PROJECT_NAME})  # The warm-up looks for it.

  function(install_program name module)
    configure_file(scripts/program.py.in bin/${name} @ONLY
      FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
      GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
    install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/${name} DESTINATION bin)
  endfunction()
  install_program(p300-nav p300_tools.cli)
  install_program(p300-nav-node p300_tools.running.executables)
  install_program(p300-nav-plan p300_tools.launching.plan)

  # Numba keeps its cache beside the installed source, so this comes after all else is installed.
  install(CODE "
    execute_process(COMMAND \"${Python3_EXECUTABLE}\" -m p300_tools.warm_up
      WORKING_DIRECTORY \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${PYTHON_INSTALL_DIR}\"
      RESULT_VARIABLE status)
    if(NOT status EQUAL 0)
      message(WARNING \"The inner loops were not compiled, so the first start will be slow.\")
    endif()")

  if(BUILD_TESTING)
    find_package(ament_cmake_pytest REQUIRED)
    foreach(name platform released)
      ament_add_pytest_test(${name} test/test_${name}.py TIMEOUT 1800)
    endforeach()
    foreach(name installed launch released_topics tf)
      ament_add_pytest_test(system_${name} test/system/test_${name}.py TIMEOUT 1800)
    endforeach()
    foreach(package bci_nodes drone_bridge navigation p300_core p300_sim p300_tools)
      ament_add_pytest_test(${package} test/${package} TIMEOUT 1800)
    endforeach()
  endif()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
