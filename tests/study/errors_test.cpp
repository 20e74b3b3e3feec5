#include "brink/solver/errors.hpp"

#include <gtest/gtest.h>

#include "brink/case/case_file.hpp"
#include "support/cases.hpp"

namespace brink {
namespace {

Case wavy_gas(const std::string& exact) {
  return parse_case(R"toml(
    system = { name = "euler", gamma = 1.4 }
    domain = { left = 0, right = 1, cells = 16 }
    initial = { rho = "2 + sin(2*pi*x)", u = "cos(2*pi*x)", p = "3 + sin(4*pi*x)" }
    left = { type = "periodic" }
    right = { type = "periodic" }
    time = { end = 1 }
    [exact]
  )toml" + exact);
}

TEST(ExactErrors, CompareWithTheAveragesOfConservedVariables) {
  const Simulation simulation(
      wavy_gas("rho = '2 + sin(2*pi*x)'\nu = 'cos(2*pi*x)'\np = '3.25 + sin(4*pi*x)'"));
  const Errors errors = exact_errors(simulation);
  EXPECT_LT(errors.domain.at("rho"), 1e-14);
  EXPECT_LT(errors.domain.at("u"), 1e-14);
  EXPECT_NEAR(errors.domain.at("p"), 0.25, 1e-14);
}

TEST(ExactErrors, AverageAFieldItselfWhereItsPartnersAreUnknown) {
  const Errors errors = exact_errors(Simulation(wavy_gas("p = '4 + sin(4*pi*x)'")));
  ASSERT_EQ(errors.domain.size(), 1U);
  EXPECT_NEAR(errors.domain.at("p"), 1, 0.01);
}

TEST(ExactErrors, LeaveOutDryGroundAndTheBed) {
  const Errors errors = exact_errors(Simulation(bundled_case("thacker", {"exact.u=2"})));
  EXPECT_NEAR(errors.domain.at("u"), 2, 1e-14);
  EXPECT_FALSE(errors.domain.contains("bed"));
  EXPECT_TRUE(errors.left.contains("h"));
  EXPECT_FALSE(errors.left.contains("u"));
}

TEST(ExactErrors, StopWhereTheSolutionDoes) {
  const Case problem = bundled_case("barrier", {"domain.cells=50"});
  EXPECT_NE(exact_notice(problem).find("t = 0.5,"), std::string::npos);
  Simulation simulation(problem);
  simulation.advance_to(0.5);
  EXPECT_EQ(exact_errors(simulation).domain.size(), 3U);
  simulation.advance_to(0.51);
  EXPECT_FALSE(exact_holds(simulation));
  EXPECT_TRUE(exact_errors(simulation).domain.empty());
}

TEST(ExactErrors, RefuseFaultyFormulas) {
  EXPECT_THROW(check_exact(Simulation(wavy_gas("rh = 1"))), InputError);
  EXPECT_THROW(check_exact(Simulation(wavy_gas("rho = 'y'"))), InputError);
  EXPECT_THROW(check_exact(Simulation(wavy_gas("rho = 'sqrt(-1 - x)'"))), InputError);
  EXPECT_THROW(exact_errors(Simulation(wavy_gas("rho = '1 + sqrt(x - 0.5)'"))), RunError);
}

}  // namespace
}  // namespace brink
