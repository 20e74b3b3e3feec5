#include "brink/case/case_file.hpp"

#include <gtest/gtest.h>
#include <sys/stat.h>

#include <cstdlib>
#include <fstream>

#include "brink/formula/table.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;
using Overrides = std::vector<std::string>;

const std::string channel = R"toml([parameters]
Fr = "2*half"
half = 0.6
[system]
name = "shallow_water"
gravity = 1
[domain]
left = "-Fr"
right = 1
cells = 1e3
[initial]
h = 0.1
u = """
  sin(x)"""
[left]
type = "front"
froude = "Fr"
[right]
states = { volume = 2, level = "half" }
start = "shut"
[right.modes.shut]
type = "wall"
switch = [{ when = "h > 1.2", to = "open" }]
[right.modes.open]
equations = ["h*u = 0.4*sqrt(h)"]
[time]
end = 10
[output]
every = 0.5
[exact]
h = "1 + t"
)toml";

const std::string custom =
    R"(system={name="custom", conserved=["a","q"], define={c="2*b", b="a"}, flux=["q","c"], source=[0,1e-3], positive=["a"]})";

Case with(const Overrides& overrides) { return parse_case(channel, "case.toml", overrides); }

std::string edited(const std::string& from, const std::string& to) {
  return std::string(channel).replace(channel.find(from), from.size(), to);
}

template <class Read>
void expect_refusal(Read read, const std::string& message) {
  try {
    read();
    ADD_FAILURE() << "accepted, but expected: " << message;
  } catch (const InputError& error) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, message, error.what());
  }
}

TEST(CaseFile, EvaluatesNumbersAndKeepsFormulasInOrder) {
  const Case c = parse_case(channel, "runs/channel.toml");
  EXPECT_EQ(c.name, "channel");
  EXPECT_EQ(c.domain.left, -1.2);
  EXPECT_EQ(c.domain.cells, 1000);
  EXPECT_EQ(c.initial.at("h").text, "0.1");
  EXPECT_EQ(c.left.law.arguments.at("froude").text, "Fr");
  ASSERT_EQ(c.right.states.size(), 2U);
  EXPECT_EQ(c.right.states[0].first.text, "volume");
  EXPECT_EQ(c.right.states[1].second, 0.6);
  ASSERT_EQ(c.right.modes.size(), 2U);
  EXPECT_EQ(c.right.modes[0].switches.at(0).to.text, "open");
  EXPECT_EQ(c.right.modes[1].equations.at(0).where.str(), "runs/channel.toml:25:15");
  EXPECT_EQ(c.initial.at("u").where.str(), "runs/channel.toml:14:1");
  EXPECT_EQ(c.output.every, 0.5);
}

TEST(CaseFile, ResolvedTextGivesTheSameCase) {
  for (const Overrides& overrides :
       std::vector<Overrides>{{},
                              {custom},
                              {"scheme.preset=fast"},
                              {"scheme.preset=paper", "exact={}"},
                              {"right.modes.\"a \\\"b\".type=wall", "initial.h=0.30000000000000004",
                               "output.times=[1e-300, 10]"}}) {
    const Case first = with(overrides);
    const Case again = parse_case(first.resolved);
    EXPECT_EQ(again.resolved, first.resolved);
    EXPECT_EQ(again.settings, first.settings);
    EXPECT_EQ(again.scheme.stepping, first.scheme.stepping);
    EXPECT_EQ(again.right.modes.at(0).name, "shut");
  }
  EXPECT_EQ(std::stod(with({"initial.h=0.30000000000000004"}).initial.at("h").text), 0.1 + 0.2);
}

TEST(CaseFile, SettingsTellMeaningFromSpelling) {
  const auto usual = with({}).settings;
  EXPECT_EQ(
      with({"system.gravity=2/2", "domain.cells=10^3", "system.tracer=false", "time.start=0.0"})
          .settings,
      usual);
  EXPECT_NE(with({"parameters.half=0.5"}).settings.at("domain.left"), usual.at("domain.left"));
  EXPECT_NE(with({"right.states={level=0.6, volume=2}"}).settings, usual);
}

TEST(CaseFile, SchemeKeysOverrideThePreset) {
  const Scheme high = with({"scheme.preset=high_order"}).scheme;
  EXPECT_EQ(high.rk_order, preset_scheme(Preset::high_order).rk_order);
  const Scheme lowered = with({"scheme.preset=high_order", "scheme.rk_order=3"}).scheme;
  EXPECT_EQ(lowered.courant, default_courant(lowered));
  EXPECT_LT(lowered.courant, high.courant);
  EXPECT_EQ(with({"scheme.preset=fast"}).scheme.stepping, Stepping::hancock);
  const Scheme weno =
      with({"scheme.preset=fast", "scheme.reconstruction=weno_z", "scheme.courant=1/8"}).scheme;
  EXPECT_EQ(weno.stepping, Stepping::runge_kutta);
  EXPECT_EQ(weno.reconstruction, Reconstruction::weno5);
  EXPECT_EQ(weno.courant, 0.125);
}

TEST(CaseFile, OverridesReplaceValuesAndTheirRivals) {
  const Case c = with({"left={type=\"wall\"}", "output.times=[1, 2]",
                       "initial.h = if(x == 0, 1, 2)", "exact.solution=ritter"});
  EXPECT_TRUE(c.left.law.arguments.empty());
  EXPECT_FALSE(c.output.every);
  EXPECT_EQ(c.output.times, (std::vector<double>{1, 2}));
  EXPECT_EQ(c.initial.at("h").text, "if(x == 0, 1, 2)");
  EXPECT_EQ(c.initial.at("h").where.str(), "--set initial.h");
  EXPECT_TRUE(c.exact.value().fields.empty());
  EXPECT_FALSE(with({"output.times=1", "output.every=1"}).output.times);
  EXPECT_FALSE(with({"exact.solution=none"}).exact);
  EXPECT_EQ(with({"parameters.T=3", "time.end=T"}).time.end, 3);
  EXPECT_EQ(with({"time.end=0.3", "output.times=3*0.1"}).output.times, std::vector<double>{0.3});
}

TEST(CaseFile, FaultsInTheFileHaveTheirLineAndColumn) {
  const std::vector<std::array<std::string, 3>> faults{
      {"cells", "cels", "10:1: unknown key 'cels' in [domain]\n  hint: did you mean 'cells'?"},
      {"[output]", "[ouput]", "28:2: unknown table [ouput]\n  hint: did you mean 'output'?"},
      {"gravity = 1", "", "4:1: system.gravity is missing"},
      {"2*half", "2*hlaf", "2:9: unknown name 'hlaf'"},
      {"\"-Fr\"", "'''1 + fr'''", "8:15: unknown name 'fr'"},
      {"0.6", "\"Fr\"", "2:7: parameters.Fr depends on itself: Fr -> half -> Fr"},
      {"0.6", "\"sqrt(-1)\"", "3:9: parameters.half has no finite value: sqrt(-1)"},
      {"end = 10", "end = inf", "27:7: a number must be finite"},
      {"end = 10", "end = 2*5", "27:8: bad TOML"},
      {"to = \"open\"", "to = \"opne\"", "23:37: right.modes.shut.switch.to cannot be 'opne'"},
      {"every = 0.5", "every = 0.5\ntimes = [1]", "30:9: output.times and output.every exclude"},
      {"[time]\nend = 10", "", " the table [time] is missing"}};
  for (const auto& fault : faults)
    expect_refusal([&] { parse_case(edited(fault[0], fault[1])); }, "case.toml:" + fault[2]);
}

TEST(CaseFile, RefusesValuesThatCannotBeRun) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"domain.right=-2", "reversed"},
      {"domain.cells=10.5", "whole number"},
      {"domain.cells=0", "whole number"},
      {"domain={left=1e15, right=1.0001e15, cells=1e12}", "too narrow"},
      {"domain.cells=[1]", "not a list"},
      {"time.end=0", "later than the start"},
      {"time.max_step=0", "greater than 0"},
      {"time=3", "must be a table"},
      {"output.every=-1", "greater than 0"},
      {"output.every=1e-5", "the limit is 100000"},
      {"output.series_every=1e-9", "samples, and the limit"},
      {"output.times=[11]", "outside the run"},
      {"output.times=[2, 1]", "must increase"},
      {"system.gravity=0", "greater than 0"},
      {"system.gamma=1.4", "belongs to euler"},
      {"system={name=\"euler\", gamma=1}", "greater than 1"},
      {"system.tracer=1", "true or false"},
      {"system.name=eular", "did you mean 'euler'"},
      {"scheme.theta=3", "from 1 to 2"},
      {"scheme.rk_order=5", "from 1 to 4"},
      {"scheme.forcing=-1", "0 or more"},
      {"scheme.projection=rknrr", "did you mean 'rknr'"},
      {"checkpoint.every_seconds=0", "greater than 0"},
      {"left={}", "needs a type"},
      {"right.states.Fr=1", "a parameter has that name"},
      {"right.states={a=1,b=1,c=1,d=1,e=1,f=1,g=1,i=1,j=1}", "the limit is 8"},
      {"parameters.t=1", "cannot name a parameter"},
      {"parameters.fr=1", "did you mean 'Fr'"},
      {"parameters.wall=1", "no formula uses it"},
      {"domain.cells", "expected KEY=VALUE"},
      {"domain.cells=", "the value is missing"},
      {"domain..cells=1", "not a dotted key"},
      {"domain.cells.a=1", "has no keys"},
      {"left.equations=[u=0]", "not a TOML value"}};
  for (const auto& fault : faults) {
    expect_refusal([&] { with({fault.first}); }, fault.second);
    expect_refusal([&] { with({fault.first}); },
                   "--set " + fault.first.substr(0, fault.first.find('=')));
  }
}

TEST(CaseFile, ChecksTheShapeOfACustomSystem) {
  const SystemSpec system = with({custom}).system;
  EXPECT_EQ(system.source.at(1).text, "0.001");
  EXPECT_EQ(system.positive.at(0).text, "a");
  const std::vector<std::pair<std::string, std::string>> faults{
      {"flux=[1]", "each of the 2 conserved"},
      {"source=[1,2,3]", "each of the 2 conserved"},
      {"speeds=[1]", "two formulas"},
      {"positive=z", "cannot be 'z'"},
      {"conserved=['a','a']", "twice"},
      {"conserved=['a','2q']", "cannot name"},
      {"conserved=[1,2,3,4,5,6,7,8,9,10,11,12,13]", "from 1 to 12"},
      {"define.a=1", "name of a conserved variable"}};
  for (const auto& fault : faults)
    expect_refusal([&] { with({custom, "system." + fault.first}); }, fault.second);
}

TEST(CaseFile, NoNameHidesAnother) {
  expect_refusal([] { with({"parameters.h=1"}); }, "'h' is a variable of the system");
  expect_refusal([] { with({"right.states.u=1"}); }, "'u' is a variable of the system");
  expect_refusal([] { with({custom, "right.states.c=1"}); }, "'c' is a variable of the system");
  expect_refusal([] { with({custom, "parameters.q=1"}); }, "a parameter has that name");
  expect_refusal([] { with({"domain.faces=s^2", "parameters.s=1"}); }, "variable of domain.faces");
  EXPECT_NO_THROW(with({"right.states={p=1, phi=2}"}));
}

TEST(CaseFile, RefusesDeepAndHugeInput) {
  std::string dotted;
  for (int i = 0; i < 200'000; ++i) dotted += "a.";
  for (const std::string& text :
       {dotted + "a = 1", "[" + dotted + "a]", "a = " + std::string(100'000, '[')}) {
    expect_refusal([&] { parse_case(text); }, "nested too deeply");
  }
  expect_refusal([&] { parse_case(std::string(max_case_bytes + 1, ' ')); },
                 "larger than the limit");
  EXPECT_NO_THROW(parse_case(channel + "# " + dotted + " it's [[[\n"));
}

class CaseOnDisk : public testing::Test {
 protected:
  void SetUp() override {
    std::string pattern = (fs::temp_directory_path() / "brink-\u00e9t\u00e9-XXXXXX").string();
    ASSERT_NE(mkdtemp(pattern.data()), nullptr);
    folder = pattern;
  }
  void TearDown() override { fs::remove_all(folder); }

  fs::path write(const std::string& name, const std::string& bytes) {
    std::ofstream(folder / name, std::ios::binary) << bytes;
    return folder / name;
  }

  fs::path folder;
};

TEST_F(CaseOnDisk, TablesLieBesideTheCaseAndCountByTheirNumbers) {
  write("d\u00e9bit.csv", "t,q\n0,1\n2,2\n");
  write("same.txt", "t;h;q\n0;9;1,0\n2;9;2\n");
  write("other.csv", "0,1\n2,2.0000001\n");
  const fs::path file = write("case.toml", "# \xE9t\xE9\r\n" + channel +
                                               "[tables]\r\nq = \"d\xE9"
                                               "bit.csv\"\r\n");
  EXPECT_EQ(read_case(file, {"time.end=q(1)"}).time.end, 1.5);
  EXPECT_EQ(read_case(file, {"time.end=q(9)", "tables.q.outside=hold"}).time.end, 2);
  expect_refusal([&] { read_case(file, {"time.end=q(9)"}); }, "outside its range 0 to 2");
  expect_refusal([&] { read_case(file, {"tables.q=absent.csv"}); }, "cannot read the table");

  const Case usual = read_case(file);
  EXPECT_EQ(parse_case(usual.resolved, file).settings, usual.settings);
  EXPECT_EQ(read_case(file, {"tables.q={file='same.txt', column='q'}"}).settings, usual.settings);
  EXPECT_NE(read_case(file, {"tables.q=other.csv"}).settings, usual.settings);
  EXPECT_NE(read_case(file, {"tables.q.outside=repeat"}).settings, usual.settings);
}

TEST_F(CaseOnDisk, ATablesKeysSurviveInTheResolvedCase) {
  write("q.csv", "n,d,q\n1,01/03/2024 00:00,1\n2,01/03/2024 00:01,Ice\n3,01/03/2024 00:02,3\n");
  const fs::path file = write("case.toml", channel + R"([tables.q]
      file = "q.csv"
      argument = "d"
      dates = "dmy"
      missing = [-9999, "Ice"]
      zone = "+01:00"
      origin = 2024-02-29T17:59:59.5-05:00)");
  const Case problem = read_case(file);
  EXPECT_EQ(problem.tables.at("q").points->arguments(), (std::vector<double>{0.5, 120.5}));
  EXPECT_EQ(parse_case(problem.resolved, file).settings, problem.settings);
  expect_refusal([&] { read_case(file, {"time.end=2024-03-01"}); }, "a formula, not 2024-03-01");
  expect_refusal([&] { read_case(file, {"tables.q.origin=5"}); }, "must be a date and time");
}

TEST_F(CaseOnDisk, WindowsEncodingsGiveTheSameCase) {
  std::string wide = "\xFF\xFE";
  for (const char c : channel)
    wide += c == '\n' ? std::string("\r\0\n\0", 4) : std::string{c, '\0'};
  EXPECT_EQ(read_case(write("wide.toml", wide)).resolved, with({}).resolved);
  EXPECT_EQ(read_case(write("marked.toml", "\xEF\xBB\xBF" + channel)).resolved, with({}).resolved);
}

TEST_F(CaseOnDisk, RefusesWhatIsNoFileWithoutWaiting) {
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  fs::resize_file(write("huge.toml", ""), max_case_bytes + 1);
  expect_refusal([&] { read_case(folder); }, "it is a directory");
  expect_refusal([&] { read_case(folder / "pipe"); }, "a pipe or a device");
  expect_refusal([&] { read_case("/dev/zero"); }, "a pipe or a device");
  expect_refusal([&] { read_case(folder / "huge.toml"); }, "larger than the limit");
}

}  // namespace
}  // namespace brink
