#include "parallel/partition.hpp"

#include <metis.h>

#include <algorithm>
#include <numeric>

#include "parallel/mpi_check.hpp"

namespace brink {
namespace {

std::vector<idx_t> parts_by_metis(idx_t parts, const std::vector<std::int64_t>& work,
                                  std::vector<std::pair<int, int>> links) {
  auto items = static_cast<idx_t>(work.size());
  for (std::size_t k = 0, given = links.size(); k < given; ++k)
    links.emplace_back(links[k].second, links[k].first);
  std::erase_if(links, [](const auto& link) { return link.first == link.second; });
  std::ranges::sort(links);
  links.erase(std::unique(links.begin(), links.end()), links.end());
  std::vector<idx_t> starts(items + 1);
  std::vector<idx_t> neighbours{};
  neighbours.reserve(links.size() + 1);
  for (const auto& [from, to] : links) {
    ++starts[from + 1];
    neighbours.push_back(to);
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  // The sum of the weights must fit 32 bits.
  const std::int64_t unit = 1 + std::reduce(work.begin(), work.end()) / (std::int64_t{1} << 29);
  std::vector<idx_t> weights(items);
  for (idx_t k = 0; k < items; ++k) weights[k] = static_cast<idx_t>((work[k] + unit - 1) / unit);

  std::vector<idx_t> result(items);
  idx_t constraints = 1;
  idx_t cut = 0;
  if (METIS_PartGraphRecursive(&items, &constraints, starts.data(), neighbours.data(),
                               weights.data(), nullptr, nullptr, &parts, nullptr, nullptr, nullptr,
                               &cut, result.data()) != METIS_OK) {
    throw RunError("METIS could not share out the reaches");
  }
  return result;
}

/// With few items a rank, METIS prints complaints. The largest then goes to the least busy.
std::vector<idx_t> parts_in_turn(int parts, const std::vector<std::int64_t>& work) {
  std::vector<std::size_t> order(work.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t k) { return work[k]; });
  std::vector<std::int64_t> loads(parts);
  std::vector<idx_t> result(work.size());
  for (const std::size_t k : order) {
    const auto least = std::ranges::min_element(loads);
    *least += work[k];
    result[k] = static_cast<idx_t>(least - loads.begin());
  }
  return result;
}

template <class T>
std::vector<T> all_to_all(const Communicator& ranks, const std::vector<std::vector<T>>& to,
                          MPI_Datatype type) {
  std::vector<T> sent;
  std::vector<int> counts;
  std::vector<int> starts;
  for (const auto& part : to) {
    starts.push_back(static_cast<int>(sent.size()));
    counts.push_back(static_cast<int>(part.size()));
    sent.insert(sent.end(), part.begin(), part.end());
  }
  std::vector<int> coming(to.size());
  check_mpi(MPI_Alltoall(counts.data(), 1, MPI_INT, coming.data(), 1, MPI_INT, to_mpi(ranks)));
  std::vector<int> places(to.size());
  std::exclusive_scan(coming.begin(), coming.end(), places.begin(), 0);
  std::vector<T> received(places.back() + coming.back());
  check_mpi(MPI_Alltoallv(sent.data(), counts.data(), starts.data(), type, received.data(),
                          coming.data(), places.data(), type, to_mpi(ranks)));
  return received;
}

}  // namespace

std::vector<int> partition(const Communicator& ranks, const std::vector<std::int64_t>& work,
                           const std::vector<std::pair<int, int>>& links) {
  constexpr std::int64_t few_a_rank = 4;
  std::vector<double> owners(work.size());
  ranks.together([&] {
    if (!ranks.first() || ranks.count() == 1) return;
    const auto parts = std::ssize(work) <= few_a_rank * ranks.count()
                           ? parts_in_turn(ranks.count(), work)
                           : parts_by_metis(ranks.count(), work, links);
    std::ranges::copy(parts, owners.begin());
  });
  ranks.broadcast(owners, 0);
  return {owners.begin(), owners.end()};
}

std::vector<double> regroup(const Communicator& ranks, std::int64_t cells,
                            std::span<const ranks::Range> runs, std::span<const double> values) {
  if (ranks.count() == 1) return {values.begin(), values.end()};
  const std::int64_t each = cells / ranks.count();
  const std::int64_t extra = cells % ranks.count();
  const auto end_of = [&](std::int64_t rank) {
    return each * (rank + 1) + std::min(rank + 1, extra);
  };
  std::vector<std::vector<std::int64_t>> pieces(ranks.count());
  std::vector<std::vector<double>> contents(ranks.count());
  int rank = 0;
  for (const ranks::Range run : runs) {
    for (std::int64_t from = run.first; from < run.end();) {
      while (end_of(rank) <= from) ++rank;
      const std::int64_t count = std::min(run.end(), end_of(rank)) - from;
      pieces[rank].insert(pieces[rank].end(), {from, count});
      contents[rank].insert(contents[rank].end(), values.begin(), values.begin() + count);
      values = values.subspan(count);
      from += count;
    }
  }
  const auto places = all_to_all(ranks, pieces, MPI_INT64_T);
  const auto received = all_to_all(ranks, contents, MPI_DOUBLE);
  const ranks::Range share = ranks.share(cells);
  std::vector<double> row(share.count);
  auto next = received.begin();
  for (std::size_t k = 0; k < places.size(); k += 2) {
    std::copy_n(next, places[k + 1], row.begin() + (places[k] - share.first));
    next += places[k + 1];
  }
  return row;
}

std::vector<std::int64_t> gather_all(const Communicator& ranks,
                                     const std::vector<std::int64_t>& own) {
  if (ranks.count() == 1) return own;
  const int count = static_cast<int>(own.size());
  std::vector<int> counts(ranks.count());
  check_mpi(MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, to_mpi(ranks)));
  std::vector<int> places(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), places.begin(), 0);
  std::vector<std::int64_t> all(places.back() + counts.back());
  check_mpi(MPI_Allgatherv(own.data(), count, MPI_INT64_T, all.data(), counts.data(), places.data(),
                           MPI_INT64_T, to_mpi(ranks)));
  return all;
}

void deliver(const Communicator& ranks, const std::function<ranks::Range(int)>& held,
             const std::function<std::vector<ranks::Range>(int)>& wanted,
             std::span<double* const> from, std::span<double* const> to) {
  // Messages between two ranks arrive in order, and no others are under way.
  constexpr int tag = 0;
  constexpr std::int64_t most_cells = 1 << 26;
  const int me = ranks.rank();
  // Calls use(place in the sender's rows, place in the receiver's, count).
  const auto for_pieces = [&](int sender, int receiver, const auto& use) {
    const ranks::Range has = held(sender);
    std::int64_t place = 0;
    for (const ranks::Range run : wanted(receiver)) {
      const std::int64_t end = std::min(run.end(), has.end());
      for (std::int64_t j = std::max(run.first, has.first); j < end; j += most_cells)
        use(j - has.first, place + j - run.first, static_cast<int>(std::min(most_cells, end - j)));
      place += run.count;
    }
  };
  std::vector<MPI_Request> requests;
  for (int other = 0; other < ranks.count(); ++other) {
    if (other == me) continue;
    for_pieces(other, me, [&](std::int64_t, std::int64_t place, int count) {
      for (double* row : to) {
        check_mpi(MPI_Irecv(row + place, count, MPI_DOUBLE, other, tag, to_mpi(ranks),
                            &requests.emplace_back()));
      }
    });
    for_pieces(me, other, [&](std::int64_t place, std::int64_t, int count) {
      for (const double* row : from) {
        check_mpi(MPI_Isend(row + place, count, MPI_DOUBLE, other, tag, to_mpi(ranks),
                            &requests.emplace_back()));
      }
    });
  }
  for_pieces(me, me, [&](std::int64_t own, std::int64_t place, int count) {
    for (std::size_t m = 0; m < from.size(); ++m) std::copy_n(from[m] + own, count, to[m] + place);
  });
  check_mpi(MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE));
}

}  // namespace brink
