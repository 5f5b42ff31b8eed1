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
          deblur/wavefront.cpp
          denoise/denoise.cpp
          denoise/differences.cpp
          denoise/oracles.cpp
          denoise/problem.cpp
          denoise/stepper.cpp
          fit/duality_gap.cpp
          fit/fitter.cpp
          fit/folds.cpp
          fit/gram.cpp
          fit/hessian_metric.cpp
          fit/identity.cpp
          fit/minimize_loss.cpp
          fit/norm_choice.cpp
          fit/path.cpp
          fit/rescaling.cpp
          fit/scaled_columns.cpp
          fit/screening.cpp
          fit/solve_loss.cpp
          fit/tally.cpp
          fit/working_set.cpp
          image_input.cpp
          losses/linear_loss.cpp
          losses/loss_model.cpp
          losses/quadratic.cpp
          losses/row_loss.cpp
          losses/rows.cpp
          losses/sum.cpp
          operators/composition.cpp
          operators/dense.cpp
          operators/imaging.cpp
          operators/sparse.cpp
          operators/sparse_pair.cpp
          operators/sparse_parts.cpp
          operators/spmv.cpp
          operators/transpose.cpp
          penalties/block_penalty.cpp
          penalties/description.cpp
          penalties/groups.cpp
          penalties/l2_ball.cpp
          penalties/level.cpp
          penalties/penalty_term.cpp
          penalties/scaled_penalty.cpp
          penalties/separable_sum.cpp
          penalties/total_variation.cpp)
target_include_directories(acgm PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
if(NOT DEFINED CMAKE_UNITY_BUILD)
  # The tuned kernels compile alone, so that no other file takes from their budget for inlining.
  set_source_files_properties(
    deblur/blur.cpp deblur/haar.cpp deblur/stepper.cpp deblur/wavefront.cpp denoise/problem.cpp
    denoise/stepper.cpp fit/gram.cpp operators/dense.cpp TARGET_DIRECTORY acgm
    PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
