file(GLOB KERNELS CONFIGURE_DEPENDS kernels/*.cu)
file(GLOB HOST_CODE CONFIGURE_DEPENDS addon/*.cpp runtime/*.cpp)
# The CPU addon's readers of arguments and plans, and its background jobs.
set(SHARED_CODE
    addon/arguments.cpp addon/background.cpp kernels/batch.cpp kernels/ensemble/job.cpp
    kernels/history_sum/plan.cpp kernels/mittag_leffler/job.cpp kernels/mittag_leffler/plan.cpp
    runtime/scratch.cpp runtime/team.cpp runtime/thread_pool.cpp)
list(TRANSFORM SHARED_CODE PREPEND ${PROJECT_SOURCE_DIR}/native/)

if(HPFRACC_BUILD STREQUAL cuda)
  if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    set(ALL_ARCHITECTURES ON)
  endif()
  enable_language(CUDA)
  find_package(CUDAToolkit 12.0 REQUIRED)
  # Machine code for each generation that the toolkit knows, and PTX for later ones.
  if(ALL_ARCHITECTURES AND CUDAToolkit_VERSION VERSION_LESS 12.8)
    set(CMAKE_CUDA_ARCHITECTURES 75-real 80-real 90)
  elseif(ALL_ARCHITECTURES)
    set(CMAKE_CUDA_ARCHITECTURES 75-real 80-real 90-real 100-real 120)
  endif()
  set(CMAKE_CUDA_STANDARD 20)
  set(CMAKE_CUDA_EXTENSIONS OFF)
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20) # CMake knows it only from 3.25.2 on.
  # Contracting a·b + c would break the exact sums and products of the Mittag-Leffler series. The
  # history sums call fma themselves.
  string(APPEND CMAKE_CUDA_FLAGS " --expt-relaxed-constexpr --fmad=false")
  if(HPFRACC_STRICT)
    string(APPEND CMAKE_CUDA_FLAGS " -Werror all-warnings -Xptxas -v,--warn-on-spills")
  endif()
  set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
endif()

add_library(hpfracc_cuda SHARED ${KERNELS} ${HOST_CODE} ${SHARED_CODE} ${CMAKE_JS_SRC})
set_target_properties(hpfracc_cuda PROPERTIES PREFIX "" SUFFIX .node)
target_include_directories(hpfracc_cuda PRIVATE ${PROJECT_SOURCE_DIR})
target_include_directories(hpfracc_cuda SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(hpfracc_cuda PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS
                           NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS NOMINMAX)
target_link_libraries(hpfracc_cuda PRIVATE ${CMAKE_JS_LIB})
if(NOT MSVC)
  # Node would unload the addon with the last worker that uses it, and the CUDA runtime with it.
  target_link_options(hpfracc_cuda PRIVATE LINKER:-z,nodelete)
elseif(CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
  execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
                  ${CMAKE_STATIC_LINKER_FLAGS})
endif()

if(HPFRACC_BUILD STREQUAL cuda)
  target_link_libraries(hpfracc_cuda PRIVATE CUDA::cudart_static CUDA::cufft)
else()
  set(STAND_IN ${PROJECT_SOURCE_DIR}/test/cuda/stand-in)
  file(GLOB STAND_IN_CODE CONFIGURE_DEPENDS ${STAND_IN}/*.cpp)
  set_source_files_properties(${KERNELS} PROPERTIES LANGUAGE CXX)
  target_sources(hpfracc_cuda PRIVATE ${STAND_IN_CODE})
  target_include_directories(hpfracc_cuda PRIVATE ${STAND_IN})
  target_compile_definitions(hpfracc_cuda PRIVATE HPFRACC_STAND_IN)
  target_compile_options(hpfracc_cuda PRIVATE -mfma -Wno-unknown-pragmas)
endif()
