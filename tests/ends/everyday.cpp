#include "ends/everyday.hpp"

#include <cmath>
#include <fstream>

namespace brink {
namespace {

/// Swaps the ends in a table's heading, or in an override.
std::string with_ends_swapped(const std::string& line) {
  if (line == "[left]") return "[right]";
  if (line == "[right]") return "[left]";
  if (line.starts_with("left.") || line.starts_with("left=")) return "right" + line.substr(4);
  if (line.starts_with("right.") || line.starts_with("right=")) return "left" + line.substr(5);
  return line;
}

std::string preset_and_side(const testing::TestParamInfo<Everyday::ParamType>& instance) {
  return std::get<0>(instance.param) + (std::get<1>(instance.param) > 0 ? "" : "_mirrored");
}

}  // namespace

Case Everyday::read(const std::string& name, Keys keys) {
  std::ifstream file(BRINK_SOURCE_DIR "/tests/data/ends/" + name + ".toml");
  std::string text;
  std::string image;
  for (std::string line; std::getline(file, line);) {
    text += line + '\n';
    image += with_ends_swapped(line) + '\n';
  }
  keys.push_back(preset_key(std::get<0>(GetParam())));
  Case problem = typed_case(text, keys);
  if (m() > 0) return problem;
  for (std::string& key : keys) key = with_ends_swapped(key);
  keys.insert(keys.end(), {"parameters.m=-1", "domain.left=" + digits(-problem.domain.right),
                           "domain.right=" + digits(-problem.domain.left)});
  return typed_case(image, keys);
}

double Everyday::largest(const Simulation& simulation,
                         const std::function<double(double, const State&)>& value) {
  double most = 0;
  for (std::int64_t j = 0; j < simulation.range().count; ++j) {
    const double x = m() * (simulation.face(j) + simulation.face(j + 1)) / 2;
    most = worst(most, std::abs(value(x, simulation.to_fields(simulation.conserved(j)))));
  }
  return most;
}

void Everyday::for_each(const std::vector<Keys>& variants,
                        const std::function<void(const Keys&)>& check) {
  for (const Keys& keys : variants) {
    SCOPED_TRACE(testing::PrintToString(keys));
    EXPECT_NO_THROW(check(keys));
  }
}

INSTANTIATE_TEST_SUITE_P(, Everyday,
                         testing::Combine(testing::Values("default", "fast", "high_order"),
                                          testing::Values(1, -1)),
                         preset_and_side);

}  // namespace brink
