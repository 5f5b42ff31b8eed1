target_sources(
  acgm
  PRIVATE deblur/axis_links.cpp
          deblur/blur.cpp
          deblur/deblur.cpp
          deblur/haar.cpp
          deblur/oracles.cpp
          deblur/problem.cpp
          deblur/psf.cpp
          deblur/stepper.cpp
          denoise/denoise.cpp
          denoise/differences.cpp
          denoise/oracles.cpp
          denoise/problem.cpp
          denoise/stepper.cpp
          image_input.cpp)
target_include_directories(acgm PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
