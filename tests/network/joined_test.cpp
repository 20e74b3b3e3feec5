// Short reaches that are swept together, against the same one by one.
#include "network/flows.hpp"

namespace brink {
namespace {

using JoinedReaches = ForEachName;

TEST_P(JoinedReaches, GetTheBitsOfEachByItself) {
  for (unsigned seed = 0; seed < joint_schemes.size(); ++seed) {
    SCOPED_TRACE(joint_schemes[seed][0]);
    Keys keys = joint_schemes[seed];
    keys.emplace_back("time.end=1");
    const Case problem = flow_on_graph(GetParam(), seed, keys);
    const WholeRun joined(problem, "nodes");
    const WholeRun single(problem, "nodes,reaches");
    EXPECT_EQ(joined.unjoined, 0);
    EXPECT_EQ(single.unjoined, problem.network->reaches.size());
    EXPECT_EQ(joined.values, single.values);
  }
}

INSTANTIATE_TEST_SUITE_P(Flows, JoinedReaches,
                         testing::Values("arteries", "tanks", "gas", "bores", "particles"),
                         by_name);

TEST(JoinedReaches, SayWhichCellHasFailed) {
  const std::string source =
      "system.source=[0, 'if(size == 1.5 and abs(x - 0.45) < 0.05, sqrt(0.5 - t), 0)']";
  for (const char* preset : {"default", "fast"}) {
    const Case problem =
        flow_on_graph("gas", 1,
                      {preset_key(preset), "reaches.r7.cells=9", "reaches.r7.length=0.9",
                       "reaches.r7.parameters.size=1.5", source});
    const auto message = [&](const char* one_by_one) {
      const OneByOne setting(one_by_one);
      Simulation simulation(problem);
      return failure(simulation);
    };
    const std::string joined = message("nodes");
    EXPECT_EQ(joined, message("nodes,reaches"));
    EXPECT_NE(joined.find("in the reach 'r7'"), std::string::npos) << joined;
  }
}

}  // namespace
}  // namespace brink
