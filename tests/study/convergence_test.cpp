#include "brink/study/convergence.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "study/remap.hpp"
#include "study/richardson.hpp"
#include "support/cases.hpp"

namespace brink {
namespace {

TEST(Richardson, RecoversAPowerLawAtAnyRatios) {
  const std::vector<double> cells{100, 316, 400, 3000};
  for (const double order : {0.5, 1.0, 4.7}) {
    const auto error = [&](std::size_t k) { return -3 * std::pow(cells[k], -order); };
    const auto estimates =
        richardson(cells, {error(0) - error(1), error(1) - error(2), error(2) - error(3)}, 0);
    EXPECT_FALSE(estimates[0].order);
    for (std::size_t k = 0; k < cells.size(); ++k) {
      EXPECT_NEAR(estimates[k].error.value() / error(k), 1, 1e-10);
      EXPECT_NEAR(estimates[std::max<std::size_t>(k, 1)].order.value(), order, 1e-10);
    }
  }
}

TEST(Richardson, GivesNoErrorWithoutSteadyConvergence) {
  const std::vector<double> cells{10, 20, 40};
  EXPECT_FALSE(richardson(cells, {1, -0.25}, 0).back().error);
  EXPECT_FALSE(richardson(cells, {1, 2}, 0).back().error);
  EXPECT_NEAR(richardson(cells, {1, 2}, 0).back().order.value(), -1, 1e-12);
  EXPECT_FALSE(richardson(cells, {4e-16, 1e-16}, 1e-13).back().order);
}

TEST(Remap, IsExactForDegreeSixOnUnevenCells) {
  const auto primitive = [](double y) { return std::pow(y - 0.3, 7) + y * y; };
  std::vector<double> faces{0};
  std::vector<double> means;
  for (int k = 1; k <= 13; ++k) {
    faces.push_back(std::pow(k / 13.0, 1.5));
    means.push_back((primitive(faces[k]) - primitive(faces[k - 1])) / (faces[k] - faces[k - 1]));
  }
  for (int cell = 0; cell < 13; ++cell) {
    const double y = std::lerp(faces[cell], faces[cell + 1], 0.4);
    EXPECT_NEAR(partial_excess(faces, means, cell, y) + means[cell] * (y - faces[cell]),
                primitive(y) - primitive(faces[cell]), 1e-15);
  }
}

TEST(Remap, DoesNotRingBesideAJump) {
  const std::vector<double> faces{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13};
  const std::vector<double> means{1, 1, 1, 1, 1, 1, 1, 5, 5, 5, 5, 5, 5};
  EXPECT_EQ(partial_excess(faces, means, 6, 6.5), 0);
}

/// Self-convergence must find the errors that the exact solution shows.
void expect_true_estimates(const std::string& name, const std::vector<std::string>& overrides,
                           const std::vector<std::int64_t>& cells, double tolerance) {
  Case problem = bundled_case(name, overrides);
  const Study truth = converge(problem, cells);
  problem.exact.reset();
  const Study estimated = converge(problem, cells);
  ASSERT_TRUE(truth.exact && !estimated.exact);
  for (const char* field : {"h", "u"}) {
    EXPECT_NEAR(estimated.order(field), truth.order(field), tolerance) << field;
    EXPECT_NEAR(estimated.error(field) / truth.error(field), 1, tolerance) << field;
  }
}

TEST(SelfConvergence, FindsTheTrueErrorAtSecondOrder) {
  expect_true_estimates("alpha_wave", {}, {50, 158, 500}, 0.2);
}

TEST(SelfConvergence, FindsTheTrueErrorAtHighOrderOnAStretchedGrid) {
  expect_true_estimates("alpha_wave", {"scheme.preset=high_order", "domain.faces=\"s*(2 + s)/3\""},
                        {23, 41, 73}, 0.4);
}

TEST(SelfConvergence, FindsTheTrueErrorOnAMovingDomain) {
  expect_true_estimates("lock_release_open", {}, {100, 316, 1000}, 0.25);
}

TEST(SelfConvergence, ExtrapolatesTheFrontsPosition) {
  constexpr double exact = 7.718367;
  const Study study = converge(bundled_case("lock_release"), {100, 316, 1000});
  EXPECT_LT(std::abs(study.limit_positions[right_side].value() - exact),
            std::abs(study.levels.back().positions[right_side] - exact) / 3);
  EXPECT_EQ(study.limit_positions[left_side], 0);
}

}  // namespace
}  // namespace brink
