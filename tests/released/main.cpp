// Usage: released [own-mpi | abort], in an empty folder, on any number of ranks.
#include <array>
#include <brink/base/error.hpp>
#include <brink/parallel/ranks.hpp>
#include <brink/parallel/runtime.hpp>
#include <cstdio>
#include <type_traits>
#include <utility>

#include "check.hpp"

namespace ranks = brink::ranks;

extern "C" {
void start_mpi();
int end_mpi();
void ask_world(int* rank, int* count);
}

static int failures = 0;

static auto& tests() {
  static std::vector<std::pair<const char*, void (*)()>> all;
  return all;
}

bool add_test(const char* name, void (*body)()) {
  tests().emplace_back(name, body);
  return true;
}

void check(bool holds, const char* claim, const char* file, int line) {
  if (holds) return;
  ++failures;
  std::printf("%s:%d: failed: %s\n", file, line, claim);
}

static_assert(!std::is_copy_constructible_v<brink::Runtime>);
static_assert(!std::is_copy_assignable_v<brink::Runtime>);

TEST(the_version_has_three_numbers) {
  const char* version = brink::version();
  CHECK(std::string(version).find_first_not_of("0123456789.") == std::string::npos);
  std::array<int, 3> parts{};
  CHECK(std::sscanf(version, "%d.%d.%d", &parts[0], &parts[1], &parts[2]) == 3);
  CHECK(parts >= std::array{0, 1, 0});
}

TEST(the_ranks_are_those_of_the_world) {
  int rank = -1;
  int count = -1;
  ask_world(&rank, &count);
  CHECK(ranks::rank() == rank && ranks::count() == count);
  CHECK(ranks::first() == (rank == 0) && ranks::last() == (rank == count - 1));
  CHECK(ranks::count_on_node() >= 1 && ranks::count_on_node() <= count);
}

TEST(reductions_and_broadcasts_reach_every_rank) {
  const int n = ranks::count();
  std::array<double, 2> most{1.0 * ranks::rank(), -1.0 * ranks::rank()};
  ranks::max(most);
  CHECK(most[0] == n - 1 && most[1] == 0);

  std::vector<double> reals{ranks::rank() + 1.0};
  std::vector<std::int64_t> whole{ranks::rank() + 1};
  ranks::sum(reals);
  ranks::sum(whole);
  CHECK(2 * reals[0] == n * (n + 1) && 2 * whole[0] == n * (n + 1));

  reals[0] = ranks::rank();
  std::string text = ranks::last() ? "from the last" : "";
  ranks::broadcast(reals, n - 1);
  ranks::broadcast(text, n - 1);
  CHECK(reals[0] == n - 1 && text == "from the last");
}

TEST(the_shares_tile_the_cells) {
  const ranks::Range mine = ranks::share(101);
  std::vector<double> owners(101);
  for (std::int64_t j = mine.first; j < mine.end(); ++j) ++owners.at(j);
  ranks::sum(owners);
  CHECK(owners == std::vector<double>(101, 1) && mine.end() == mine.first + mine.count);
  CHECK(ranks::Range{3, 4}.end() == 7 && ranks::Range{}.end() == 0);
}

TEST(an_error_on_one_rank_reaches_all) {
  const auto on_last = [](const auto& error) {
    return [error] {
      ranks::together([&] {
        if (ranks::last()) throw std::decay_t<decltype(error)>(error);
      });
    };
  };
  CHECK(thrown<brink::InputError>(on_last(brink::InputError("bad"))) == "bad");
  CHECK(thrown<brink::RunError>(on_last(std::logic_error("other"))) == "other");
  const auto on_all = [] { throw brink::RunError(std::to_string(ranks::rank())); };
  CHECK(thrown<brink::RunError>([&] { ranks::together(on_all); }) == "0");
}

static void run_tests() {
  for (const auto& [name, body] : tests()) {
    const std::string error = thrown<std::exception>(body);
    check(error.empty(), error.c_str(), name, 0);
  }
}

int main(int argc, char** argv) {
  const std::string mode = argc > 1 ? argv[1] : "";
  if (mode == "own-mpi") start_mpi();
  {
    const brink::Runtime runtime;
    if (mode == "abort") ranks::abort(7);
    run_tests();
  }
  // Whoever started MPI ends it.
  CHECK((end_mpi() != 0) == (mode == "own-mpi"));
  std::printf("%zu tests, %d failures\n", tests().size(), failures);
  return failures == 0 ? 0 : 1;
}
