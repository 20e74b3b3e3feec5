// What cannot adapt says so.

#include <gmock/gmock.h>

#include "support/runs.hpp"

namespace brink {
namespace {

using testing::HasSubstr;

TEST(AdaptiveRefusal, NamesTheCause) {
  const std::vector<std::pair<Keys, std::string>> faults{
      {{"scheme.preset=high_order"}, "the high_order preset cannot adapt"},
      {{"scheme.preset=paper"}, "the paper preset cannot adapt"},
      {{"scheme.reconstruction=weno5"}, "\"weno5\" cannot adapt"},
      {{"scheme.rk_order=3"}, "rk_order other than 2"},
      {{"domain.faces=s*(1 + s)/2"}, "domain.faces stretches cannot adapt"},
      {{"domain.cells=4"}, "too few to adapt"},
      {{"adapt.levels=-1"}, "adapt.levels"},
      {{"adapt.levels=21"}, "adapt.levels"},
      {{"adapt.level=2"}, "levels"},
      {{"domain.left=1e9", "domain.right=1e9 + 1", "adapt.levels=20"}, "double precision"}};
  for (const auto& [own, cause] : faults) {
    Keys keys{"adapt.levels=3"};
    keys.insert(keys.end(), own.begin(), own.end());
    EXPECT_THAT(refusal([&] { return bundled_case("dam_break", keys); }), HasSubstr(cause));
  }
}

TEST(AdaptiveRefusal, NoLevelsIsTheUniformGridInAnyPreset) {
  Simulation none(
      bundled_case("sod", {"scheme.preset=high_order", cells_key(50), "adapt.levels=0"}));
  Simulation plain(bundled_case("sod", {"scheme.preset=high_order", cells_key(50)}));
  finish(none);
  finish(plain);
  EXPECT_TRUE(cell_fields(none) == cell_fields(plain));
}

TEST(AdaptiveRefusal, FailureOfAFineCellStopsTheRunWithItsCause) {
  Simulation sink(typed_case(R"(
      [system]
      name = 'custom'
      conserved = ['q']
      flux = ['q/100']
      source = ['-exp(-(50*(x - 0.5))^2)']
      positive = ['q']
      [domain]
      cells = 64
      [adapt]
      levels = 3
      [initial]
      q = 1
      [left]
      equations = ['q = 1']
      [right]
      type = 'nonreflecting'
      [time]
      end = 5)"));
  EXPECT_THAT(failure(sink), HasSubstr("q is not positive"));
  EXPECT_NEAR(sink.time(), 1, 0.05);
}

}  // namespace
}  // namespace brink
