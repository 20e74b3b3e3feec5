#include "brink/dae/dae.hpp"

#include <numeric>

#include "dae/dense.hpp"

namespace brink {

Outcome Dae::chart(const Vector& v, Chart& coordinates) {
  if (constraints() == 0) {
    std::iota(coordinates.begin(), coordinates.end(), 0);
    return Outcome::solved;
  }
  Vector scale;
  Vector residual;
  Matrix jacobian;
  scales(v, scale);
  algebraic(v, residual, jacobian);
  return dense::free_columns(unknowns(), constraints(), jacobian, scale, coordinates);
}

}  // namespace brink
