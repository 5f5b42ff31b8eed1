target_sources(
  acgm
  PRIVATE imaging/convolution/fft_filter.cpp
          imaging/convolution/fft_tiling.cpp
          imaging/convolution/operator.cpp
          imaging/convolution/separable_terms.cpp
          imaging/convolution/stencil_filter.cpp
          imaging/convolution/valid_convolution.cpp
          imaging/deblur/axis_links.cpp
          imaging/deblur/blur.cpp
          imaging/deblur/deblur.cpp
          imaging/deblur/haar.cpp
          imaging/deblur/operators.cpp
          imaging/deblur/oracles.cpp
          imaging/deblur/problem.cpp
          imaging/deblur/stepper.cpp
          imaging/deblur/wavefront.cpp
          imaging/denoise/denoise.cpp
          imaging/denoise/differences.cpp
          imaging/denoise/oracles.cpp
          imaging/denoise/problem.cpp
          imaging/denoise/stepper.cpp
          imaging/image_input.cpp
          imaging/measured_psf.cpp
          imaging/noise/blocks.cpp
          imaging/noise/calibration.cpp
          imaging/noise/noise_curve.cpp
          imaging/noise/suitability.cpp
          imaging/noise/texture.cpp
          imaging/psf.cpp
          imaging/restore/flux.cpp
          imaging/restore/gaps.cpp
          imaging/restore/observation.cpp
          imaging/restore/problem.cpp
          imaging/restore/restore.cpp
          imaging/restore/risk.cpp
          imaging/restore/run.cpp
          imaging/restore/stepper.cpp
          imaging/restore/tiles.cpp
          imaging/roughness/penalty.cpp
          imaging/roughness/term.cpp
          linear_model/fit/clipped_targets.cpp
          linear_model/fit/fit_problem.cpp
          linear_model/fit/fitter.cpp
          linear_model/fit/identity.cpp
          linear_model/fit/preconditioner.cpp
          linear_model/fit/screening.cpp
          linear_model/fit/shared_factor.cpp
          linear_model/fit/whitened_fit.cpp
          linear_model/fit/working_set.cpp
          linear_model/linear_loss.cpp
          linear_model/minimize_loss.cpp
          linear_model/model/data_warnings.cpp
          linear_model/model/dependent_columns.cpp
          linear_model/model/fit_model.cpp
          linear_model/model/folds.cpp
          linear_model/model/path.cpp
          linear_model/model/path_options.cpp
          linear_model/model/predictions.cpp
          linear_model/model/prepared_columns.cpp
          linear_model/model/warning.cpp
          linear_model/multinomial/class_gap.cpp
          linear_model/multinomial/class_hessian.cpp
          linear_model/objective/duality_gap.cpp
          linear_model/objective/gram.cpp
          linear_model/objective/loss_on_rows.cpp
          linear_model/objective/scaled_columns.cpp
          linear_model/objective/sparse_gram.cpp
          linear_model/quadratic.cpp
          linear_model/steppers/hessian_metric.cpp
          linear_model/steppers/newton_prox.cpp
          linear_model/steppers/solve_loss.cpp
          linear_model/steppers/support_factor.cpp
          linear_model/sum.cpp
          linear_model/whitening/active_set.cpp
          linear_model/whitening/column_basis.cpp
          linear_model/whitening/column_factor.cpp
          linear_model/whitening/column_split.cpp
          linear_model/whitening/gram_factor.cpp
          linear_model/whitening/newton_gap.cpp
          linear_model/whitening/tall_qr.cpp
          linear_model/whitening/unwhitened_gap.cpp
          linear_model/whitening/whitened_problem.cpp
          losses/catalogue.cpp
          losses/classes.cpp
          losses/row_loss.cpp
          losses/softmax.cpp
          losses/targets.cpp
          operators/blocks/block_operator.cpp
          operators/blocks/block_product.cpp
          operators/composition.cpp
          operators/dense/blas.cpp
          operators/dense/cross_products.cpp
          operators/dense/dense.cpp
          operators/indicators.cpp
          operators/small_matrix.cpp
          operators/sparse/pair.cpp
          operators/sparse/parts.cpp
          operators/sparse/sparse.cpp
          operators/sparse/spmv.cpp
          operators/sparse/transpose.cpp
          penalties/block_penalty.cpp
          penalties/functions/catalogue.cpp
          penalties/description.cpp
          penalties/penalty_term.cpp
          penalties/scaled_penalty.cpp
          penalties/separable_definition.cpp
          penalties/separable_sum.cpp)
include(${PROJECT_SOURCE_DIR}/cmake/fft.cmake)
target_sources(acgm PRIVATE imaging/convolution/fft_${ACGM_FFT_LIBRARY}.cpp)
target_include_directories(acgm PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
if(NOT DEFINED CMAKE_UNITY_BUILD)
  # The tuned kernels compile alone, so that no other file takes from their budget for inlining.
  set_source_files_properties(
    imaging/deblur/blur.cpp imaging/deblur/haar.cpp imaging/deblur/stepper.cpp
    imaging/deblur/wavefront.cpp imaging/denoise/problem.cpp imaging/denoise/stepper.cpp
    linear_model/objective/gram.cpp operators/blocks/block_product.cpp
    operators/dense/cross_products.cpp operators/dense/dense.cpp
    TARGET_DIRECTORY acgm PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  # So do the lists, so that a change to one loss or penalty rebuilds little.
  set_source_files_properties(losses/catalogue.cpp penalties/functions/catalogue.cpp TARGET_DIRECTORY acgm
                              PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
