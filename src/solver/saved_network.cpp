// A network's saved state is the time, a record for each reach, and then one for each node with one
// for what has crossed each of its ports. No rank has them all, and their order names no rank.

#include <bit>
#include <numeric>

#include "solver/network.hpp"

namespace brink {
namespace {

using Records = std::map<std::size_t, std::vector<double>>;

/// Those that this rank is the one to give.
Records own_records(const Assembly& parts) {
  Records records;
  for (const HeldReach& held : parts.reaches) {
    const Reach& reach = held.reach;
    if (reach.grid().range().first == 0) reach.save(records[held.number]);
    for (int side = 0; side < 2; ++side) {
      if (!reach.owns(side)) continue;
      auto& record = records[held.records[side]];
      for (const Compensated& sum : std::span(reach.crossed[side]).first(reach.system().size()))
        record.insert(record.end(), {sum.value, sum.remainder});
    }
  }
  for (const HeldNode& held : parts.nodes) {
    if (held.mine) records[held.record] = held.node->save();
  }
  return records;
}

/// Collective. Where each record starts, and where the last ends.
std::vector<std::int64_t> record_starts(const Assembly& parts, const Records& own) {
  std::vector<std::int64_t> starts(parts.records + 1);
  for (const auto& [number, record] : own) starts[number + 1] = std::ssize(record);
  parts.ranks.sum(starts);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

}  // namespace

std::vector<double> Network::save() const {
  const Records own = own_records(parts_);
  const std::vector<std::int64_t> starts = record_starts(parts_, own);
  // As integers, a sum with zeros keeps every bit.
  std::vector<std::int64_t> words(starts.back());
  for (const auto& [number, record] : own)
    std::ranges::transform(record, words.begin() + starts[number],
                           std::bit_cast<std::int64_t, double>);
  ranks_.sum(words);
  std::vector<double> saved{step_.from.value, step_.from.remainder};
  std::ranges::transform(words, std::back_inserter(saved), std::bit_cast<double, std::int64_t>);
  return saved;
}

void Network::restore(std::span<const double> saved, int format) {
  const auto take = [&](std::size_t count) {
    if (saved.size() < count) throw InputError("the checkpoint does not fit this case");
    return std::exchange(saved, saved.subspan(count)).data();
  };
  const std::function<double()> next = [&] { return *take(1); };
  step_.from = {next(), next()};

  std::map<std::size_t, std::function<void()>> readers;
  for (HeldReach& held : parts_.reaches) {
    Reach& reach = held.reach;
    readers[held.number] = [&] { reach.restore(next); };
    for (int side = 0; side < 2 && !reach.periodic(); ++side) {
      readers[held.records[side]] = [&, side] {
        for (Compensated& sum : std::span(reach.crossed[side]).first(reach.system().size()))
          sum = format > 1 ? Compensated{next(), next()} : Compensated{};
      };
    }
  }
  for (HeldNode& held : parts_.nodes) {
    readers[held.record] = [&] {
      // Format 1 has single domains alone.
      const auto side = static_cast<double>(held.number);
      held.node->restore(next, format, format > 1 ? Frame{} : parts_.reaches[0].reach.frame(side));
    };
  }
  const std::vector<std::int64_t> starts = record_starts(parts_, own_records(parts_));
  ranks_.together([&] {
    for (std::size_t k = 0; k < parts_.records; ++k) {
      const auto reader = readers.find(k);
      if (reader != readers.end()) reader->second();
      if (reader == readers.end()) take(starts[k + 1] - starts[k]);
    }
    if (!saved.empty()) throw InputError("the checkpoint does not fit this case");
  });
  unite_bounds();
}

std::vector<double> Network::mark() const {
  std::vector<double> marked{step_.from.value, step_.from.remainder};
  for (const HeldReach& held : parts_.reaches) {
    held.reach.save(marked);
    for (const auto& side : held.reach.crossed) {
      for (const Compensated& sum : std::span(side).first(held.reach.system().size()))
        marked.insert(marked.end(), {sum.value, sum.remainder});
    }
  }
  for (const Node* node : mine_) std::ranges::copy(node->save(), std::back_inserter(marked));
  return marked;
}

void Network::rewind(std::span<const double> marked) {
  const std::function<double()> next = [place = marked.begin()]() mutable { return *place++; };
  step_.from = {next(), next()};
  for (HeldReach& held : parts_.reaches) {
    held.reach.restore(next);
    for (auto& side : held.reach.crossed) {
      for (Compensated& sum : std::span(side).first(held.reach.system().size()))
        sum = {next(), next()};
    }
  }
  for (Node* node : mine_) node->restore(next, state_layout, {});
  unite_bounds();
}

}  // namespace brink
