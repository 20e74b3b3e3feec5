#pragma once

#include <optional>
#include <vector>

namespace brink {

struct Estimate {
  std::optional<double> error{};  ///< Has the sign of the differences.
  std::optional<double> order{};
};

/// Fits error = C cells^-order through each three neighbouring levels, whatever their ratios.
/// `differences[k]` is level k minus level k + 1; those below `round_off` carry no order. A level
/// takes the fit centred on it, and the first and last levels take the nearest fit. There is no
/// error where the differences do not shrink steadily.
std::vector<Estimate> richardson(const std::vector<double>& cells,
                                 const std::vector<double>& differences, double round_off);

}  // namespace brink
