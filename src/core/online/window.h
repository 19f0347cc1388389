#ifndef UNIMODAL_CORE_ONLINE_WINDOW_H_
#define UNIMODAL_CORE_ONLINE_WINDOW_H_

#include <algorithm>
#include <cstddef>
#include <deque>
#include <tuple>
#include <vector>

#include "core/online/chunk.h"

namespace unimodal {

// Samples waiting to be forgotten, which leave in order of time. Those that
// come in that order wait in a queue, at O(1) each, and late ones in a heap.
// Without a clock all times are 0, so the queue holds them all.
class Window {
 public:
  std::size_t size() const { return in_order_.size() + late_.size(); }
  bool empty() const { return size() == 0; }
  std::size_t rows() const { return size() - continuing_; }

  // Runs `enter`, and then holds the arrival. If memory runs out or `enter`
  // throws, the window is as it was.
  template <class Enter>
  void push(const Arrival& arrival, const Enter& enter) {
    const bool late =
        !in_order_.empty() && arrival.time < in_order_.back().time;
    late ? late_.push_back(arrival) : in_order_.push_back(arrival);
    try {
      enter();
    } catch (...) {
      late ? late_.pop_back() : in_order_.pop_back();
      throw;
    }
    if (late) std::push_heap(late_.begin(), late_.end(), LeavesAfter());
    continuing_ += static_cast<std::size_t>(arrival.continues);
  }

  const Arrival& oldest() const {
    return late_is_oldest() ? late_.front() : in_order_.front();
  }

  void pop() {
    continuing_ -= static_cast<std::size_t>(oldest().continues);
    if (late_is_oldest()) {
      std::pop_heap(late_.begin(), late_.end(), LeavesAfter());
      late_.pop_back();
    } else {
      in_order_.pop_front();
    }
  }

  const std::deque<Arrival>& in_order() const { return in_order_; }

  // The queue, and then the late samples in order of leaving. Pushing these
  // into an empty window makes one that behaves the same, because every late
  // sample is older than the end of the queue.
  std::vector<Arrival> arrivals() const {
    std::vector<Arrival> all(in_order_.begin(), in_order_.end());
    const auto late = all.insert(all.end(), late_.begin(), late_.end());
    std::sort(all.rbegin(), std::make_reverse_iterator(late), LeavesAfter());
    return all;
  }

 private:
  // Only identical samples tie, so no result depends on how a standard library
  // lays out its heap.
  struct LeavesAfter {
    bool operator()(const Arrival& a, const Arrival& b) const {
      return std::tie(a.time, a.sample.score, a.sample.mass, a.continues) >
             std::tie(b.time, b.sample.score, b.sample.mass, b.continues);
    }
  };

  bool late_is_oldest() const {
    return !late_.empty() && late_.front().time < in_order_.front().time;
  }

  std::deque<Arrival> in_order_;
  std::vector<Arrival> late_;
  std::size_t continuing_ = 0;
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_WINDOW_H_
