#include "cells/sweep.hpp"

#include <omp.h>

#include <algorithm>
#include <cstring>

#include "cells/flush_to_zero.hpp"

namespace brink {
namespace {

/// A thread with fewer cells costs more to start than it saves.
constexpr std::int64_t least_cells_a_thread = 1024;

/// A tile's rows should fit a first-level cache.
int tile_cells_for(int size) { return size <= 2 ? most_tile_cells : size <= 4 ? 192 : 96; }

bool same_bits(const double* a, const double* b, int count) {
  return std::memcmp(a, b, sizeof(double) * static_cast<std::size_t>(count)) == 0;
}

}  // namespace

/// Each row is offset so that the loop which fills it writes whole cache lines.
Worker::Worker(int size)
    : store(8 * size + 7, tile_cells_for(size) + 3 * widest_vector),
      work{.primitive = shifted(store.rows(0, size), size, 2),
           .low = shifted(store.rows(size, size), size, 1),
           .high = shifted(store.rows(2 * size, size), size, 1),
           .flux = store.rows(3 * size, size),
           .source = store.rows(5 * size, size),
           .spare = store.rows(6 * size, size),
           .spare_too = store.rows(4 * size, size)},
      between(store.rows(7 * size, std::min(size + 1, max_fields))) {
  for (int k = 0; k < 6; ++k) work.single[k] = store.row(8 * size + 1 + k);
}

std::vector<Worker> Worker::team(int size, std::int64_t cells) {
  const auto threads =
      std::clamp<std::int64_t>(cells / least_cells_a_thread, 1, omp_get_max_threads());
  std::vector<Worker> workers;
  workers.reserve(threads);
  for (std::int64_t k = 0; k < threads; ++k) workers.emplace_back(size);
  return workers;
}

void SweepResult::merge(const SweepResult& other) {
  pace.crossing = std::max(pace.crossing, other.pace.crossing);
  pace.decay = std::max(pace.decay, other.pace.decay);
  if (pace.sound && !other.pace.sound) fault = other.fault;
  pace.sound = pace.sound && other.pace.sound;
}

Sweep::Sweep(CellRules rules, std::vector<Worker>& workers)
    : rules_(std::move(rules)), tile_cells_(tile_cells_for(rules_.size)), workers_(workers) {}

bool Sweep::shares_tiles(std::int64_t cells) const {
  return workers_.size() > 1 && cells >= 2 * least_cells_a_thread;
}

Worker& Sweep::own_worker() const {
  return workers_[workers_.size() == 1 ? 0 : omp_get_thread_num()];
}

SweepResult Sweep::run(const Tile& whole, std::int64_t cells, const FusedStage* second) {
  const Job job{whole, cells, second};
  if (!shares_tiles(cells)) {
    Worker& worker = own_worker();
    worker.result.pace = {};
    run_tiles(worker, 0, 1, job);
    return worker.result.pace.sound ? SweepResult{worker.result.pace, {}} : worker.result;
  }
  for (Worker& worker : workers_) worker.result.pace = {};
  const double start = ThreadWatch::seconds();
  if (!watch_.wants_threads(start)) {
    run_tiles(workers_[0], 0, 1, job);
  } else {
    double work = 0;
#pragma omp parallel num_threads(static_cast <int>(workers_.size())) reduction(+ : work)
    {
      const int thread = omp_get_thread_num();
      const double begun = ThreadWatch::seconds();
      run_tiles(workers_[thread], thread, omp_get_num_threads(), job);
      work = ThreadWatch::seconds() - begun;
    }
    watch_.record(start, ThreadWatch::seconds(), work);
  }
  SweepResult result;
  for (const Worker& worker : workers_) result.merge(worker.result);
  return result;
}

std::optional<Rows> Sweep::peek(const Tile& whole, std::int64_t cells, int side, int count) {
  [[maybe_unused]] const FlushToZero fast_underflow{};
  Worker& worker = own_worker();
  Tile tile = whole;
  place(tile, {whole, cells, nullptr}, side == 0 ? 0 : cells - count, count);
  tile.out = worker.between;
  if (!rules_.kernel(tile, worker.work).sound) return std::nullopt;
  return shifted(tile.out, rules_.size, side == 0 ? 0 : count - 1);
}

/// Tiles are whole vectors, so that none writes into the next; the last takes the odd cells.
void Sweep::run_tiles(Worker& worker, int thread, int threads, const Job& job) {
  const auto& [whole, cells, second] = job;
  [[maybe_unused]] const FlushToZero fast_underflow{};
  worker.first = whole;
  if (second != nullptr) {
    worker.second = whole;
    worker.second.geometry = second->geometry;
    worker.second.keep = second->keep;
  }
  const std::int64_t vectors = cells / widest_vector;
  const std::int64_t end =
      thread + 1 == threads ? cells : vectors * (thread + 1) / threads * widest_vector;
  const bool still = !whole.geometry.moving() && (second == nullptr || !second->geometry.moving());
  for (std::int64_t from = vectors * thread / threads * widest_vector; from < end;) {
    const int count =
        end - from < tile_cells_ + widest_vector ? static_cast<int>(end - from) : tile_cells_;
    if (!(rules_.homogeneous && whole.faces == nullptr && still &&
          copy_if_steady(worker, job, from, count))) {
      advance(worker, job, from, count);
    }
    from += count;
  }
}

/// Where every cell that a tile reads holds the same bits, every cell gets the same result. So one
/// vector is stepped, and if it does not change, nor do the rest.
bool Sweep::copy_if_steady(Worker& worker, const Job& job, std::int64_t from, int count) {
  const auto& [whole, cells, second] = job;
  const int margin = reach(whole.reconstruction) * (second != nullptr ? 2 : 1);
  const bool at_end = (from == 0 && whole.ends[0] != nullptr) ||
                      (from + count == cells && whole.ends[1] != nullptr);
  if (at_end || count < 2 * widest_vector) return false;
  for (int m = 0; m < rules_.size; ++m) {
    const double* in = whole.in[m] + from;
    if (in[-margin] != in[count + margin - 1] ||
        !same_bits(in - margin, in - margin + 1, count + 2 * margin - 1)) {
      return false;
    }
    if (whole.keep != 1 && !same_bits(in, whole.base[m] + from, count)) return false;
  }
  advance(worker, job, from, widest_vector);
  for (int m = 0; m < rules_.size; ++m) {
    if (!same_bits(whole.out[m] + from, whole.in[m] + from, 1)) return false;
  }
  for (int m = 0; m < rules_.size; ++m) std::copy_n(whole.in[m] + from, count, whole.out[m] + from);
  return true;
}

void Sweep::place(Tile& tile, const Job& job, std::int64_t from, int count) const {
  const Tile& whole = job.whole;
  for (int m = 0; m < rules_.size; ++m) {
    tile.in[m] = whole.in[m] + from;
    tile.base[m] = whole.base[m] + from;
    tile.out[m] = whole.out[m] + from;
  }
  tile.count = count;
  if (whole.areas != nullptr) tile.areas = whole.areas + from;
  tile.first = whole.first + from;
  if (whole.faces != nullptr) tile.faces = whole.faces + from;
  tile.ends[0] = from == 0 ? whole.ends[0] : nullptr;
  tile.ends[1] = from + count == job.cells ? whole.ends[1] : nullptr;
}

void Sweep::advance(Worker& worker, const Job& job, std::int64_t from, int count) {
  const Tile& whole = job.whole;
  const FusedStage* const second = job.second;
  if (second == nullptr) {
    place(worker.first, job, from, count);
    launch(worker.first, worker.work, &worker.result);
    return;
  }
  Tile& last = worker.second;
  place(last, job, from, count);
  // The first stage also covers the cells that the second reads beyond the tile.
  const int before = last.ends[0] != nullptr ? 0 : reach(whole.reconstruction);
  const int after = last.ends[1] != nullptr ? 0 : reach(whole.reconstruction);
  place(worker.first, job, from - before, before + count + after);
  worker.first.ends = last.ends;
  for (int m = 0; m < rules_.size; ++m) {
    worker.first.out[m] = worker.between[m];
    last.in[m] = worker.between[m] + before;
  }
  launch(worker.first, worker.work, &worker.result);
  std::array<EndFlux, 2> fluxes;
  for (int side = 0; side < 2; ++side) {
    if (last.ends[side] == nullptr) continue;
    fluxes[side] = second->close(side, shifted(last.in, rules_.size, side == 0 ? 0 : count - 1));
    last.ends[side] = &fluxes[side];
  }
  launch(last, worker.work, &worker.result);
  last.ends = {};
}

void Sweep::one_tile(const Tile& tile, SweepResult* result) const {
  launch(tile, workspace(), result);
}

void Sweep::launch(const Tile& tile, const Workspace& work, SweepResult* result) const {
  const Pace pace = rules_.kernel(tile, work);
  if (result == nullptr) return;
  const bool tells = !pace.sound && result->pace.sound;
  result->merge({pace, tells ? rules_.diagnose(tile, work, pace) : std::string()});
}

}  // namespace brink
