#include "problems/image_input.hpp"

#include "core/require.hpp"
#include "core/vector_ops.hpp"

#include <cmath>
#include <limits>
#include <sstream>
#include <stdexcept>

namespace acgm::detail {

template <class Scalar>
void require_magnitude(const char* name, double value) {
  require_non_negative(name, value);
  constexpr double largest = largest_magnitude<Scalar>;
  std::ostringstream range;
  range << "zero or between " << 1 / largest << " and " << largest << " in "
        << (std::is_same_v<Scalar, float> ? "single" : "double") << " precision";
  require(value == 0 || (value >= 1 / largest && value <= largest), name, range.str().c_str(),
          value);
}

Index checked_size(const ImageShape& shape) {
  Index size = 1;
  for (const Index extent : {shape.height, shape.width, shape.channels, shape.depth}) {
    require(extent >= 1, "each extent of the image", "at least 1", extent);
    require(extent <= std::numeric_limits<Index>::max() / size, "each extent of the image",
            "small enough for their product to fit 64 bits", extent);
    size *= extent;
  }
  return size;
}

template <class Scalar>
void require_images(const Launcher& launcher, const ImageShape& shape,
                    const ConstVector<Scalar>& in, const Vector<Scalar>& out) {
  const Index size = checked_size(shape);
  require(size_of(in) == size, "the input's size", "that of the shape", size_of(in));
  require(size_of(out) == size, "the output's size", "that of the shape", size_of(out));
  if (std::isnan(VectorOps<Scalar>::norm1(launcher, in))) {
    throw std::invalid_argument("the image holds a NaN");
  }
  require_magnitude<Scalar>("the image's largest magnitude",
                            VectorOps<Scalar>::norm_inf(launcher, in));
}

template void require_magnitude<double>(const char*, double);
template void require_magnitude<float>(const char*, double);
template void require_images(const Launcher&, const ImageShape&, const ConstVector<double>&,
                             const Vector<double>&);
template void require_images(const Launcher&, const ImageShape&, const ConstVector<float>&,
                             const Vector<float>&);

}  // namespace acgm::detail
