#include "network/convoy.hpp"

#include <climits>

namespace brink {

std::vector<Convoy> Convoy::form(std::vector<Reach*>& reaches) {
  struct Like {
    std::vector<Reach*> reaches;
    std::vector<Joinable::Run> runs;
  };
  std::map<Shape::Key, std::size_t> shapes;
  std::map<const Joinable*, std::optional<std::size_t>> known;
  std::vector<Like> groups;
  std::erase_if(reaches, [&](Reach* reach) {
    const auto* const held = reach->sweep_->kernel().target<JoinableKernel>();
    if (held == nullptr || reach->moves() || reach->levels_ || !reach->owns(left_side) ||
        !reach->owns(right_side)) {
      return false;
    }
    Joinable::Run run{held->own.get(), reach->open_tile(0, reach->current_, reach->current_)};
    run.whole.count = static_cast<int>(std::min<std::int64_t>(reach->grid_.cells(), INT_MAX / 2));
    const auto [group, is_new] = known.try_emplace(run.kernel);
    if (const auto key = is_new ? run.kernel->shape(run.whole) : Shape::Key(); !key.empty())
      group->second = shapes.try_emplace(key, shapes.size()).first->second;
    const std::optional<std::size_t> number = group->second;
    if (!number) return false;
    groups.resize(shapes.size());
    groups[*number].reaches.push_back(reach);
    groups[*number].runs.push_back(run);
    return true;
  });

  std::vector<Convoy> convoys;
  for (const Like& like : groups) {
    std::span<Reach* const> left = like.reaches;
    for (auto& kernel : like.runs.front().kernel->join(like.runs)) {
      const std::size_t count = kernel->runs();
      convoys.push_back({std::move(kernel), left.first(count)});
      left = left.subspan(count);
    }
  }
  return convoys;
}

Convoy::Convoy(std::unique_ptr<JointKernel> kernel, std::span<Reach* const> reaches)
    : kernel_(std::move(kernel)), reaches_(reaches.begin(), reaches.end()) {
  for (Reach* reach : reaches_) {
    reach->reads_ghosts_ = false;
    tiles_.push_back(&reach->pass_);
  }
}

void Convoy::survey() {
  for (Reach* reach : reaches_) reach->survey();
}

/// Only the largest pace of all counts, so the first reach reports it.
void Convoy::sweep() {
  for (Reach* reach : reaches_) reach->pass_.count = static_cast<int>(reach->grid_.cells());
  step_.lap(&Costs::ends);
  if (const Pace pace = kernel_->advance(tiles_); pace.sound) {
    reaches_.front()->swept_.merge({pace, {}});
  } else {
    for (Reach* reach : reaches_)
      reach->swept_.merge(reach->sweep_->run(reach->pass_, reach->pass_.count));
  }
  step_.lap(&Costs::cells);
}

void Convoy::open_pass(bool /*posts*/) {
  for (Reach* reach : reaches_) {
    reach->start_pass();
    reach->pass_.count = static_cast<int>(reach->grid_.cells());
  }
  step_.lap(&Costs::ends);
  kernel_->peek(tiles_);
  step_.lap(&Costs::cells);
  for (std::size_t k = 0; k < reaches_.size(); ++k) {
    Reach& reach = *reaches_[k];
    const std::optional<Rows> stepped = kernel_->peeked(k);
    for (int side = 0; side < 2; ++side) {
      std::optional<Rows> nearest;
      if (stepped && reach.owned_[side]->finite())
        nearest = shifted(*stepped, reach.system().rows(), side * (reach.pass_.count - 1));
      reach.show_ahead(side, nearest);
    }
  }
}

void Convoy::finish_pass() {
  for (Reach* reach : reaches_) reach->centre_pass();
  sweep();
  for (Reach* reach : reaches_) reach->end_pass();
}

void Convoy::take_stage(int s) {
  for (Reach* reach : reaches_) reach->start_stage(s);
  sweep();
  for (Reach* reach : reaches_) reach->end_stage(s);
}

}  // namespace brink
