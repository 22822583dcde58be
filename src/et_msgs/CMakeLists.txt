cmake_minimum_required(VERSION 3.16)
project(et_msgs)

find_package(ament_cmake REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(rosidl_default_generators REQUIRED)

# The ROS wheels from PyPI name an include folder of the machine that built them, and CMake
# stops on a folder that is not there.
set(time_support builtin_interfaces::builtin_interfaces__rosidl_generator_py)
if(TARGET ${time_support})
  get_target_property(folders ${time_support} INTERFACE_INCLUDE_DIRECTORIES)
  set(present "")
  foreach(folder IN LISTS folders)
    if(EXISTS "${folder}")
      list(APPEND present "${folder}")
    endif()
  endforeach()
  set_target_properties(${time_support} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${present}")
endif()

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Broadcast.msg
  msg/Progress.msg
  msg/State.msg
  msg/Track.msg
  DEPENDENCIES builtin_interfaces
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
