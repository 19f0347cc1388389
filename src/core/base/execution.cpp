#include "core/base/execution.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <thread>
#include <vector>

namespace unimodal {
namespace {

struct Cancelled {};

}  // namespace

void Execution::run(
    std::size_t count,
    const std::function<void(std::size_t, const Poll&)>& task) const {
  std::atomic<std::size_t> next{0};
  // Tasks after a failed one stop. Earlier ones go on, as they may fail too.
  std::atomic<std::size_t> limit{count};
  std::vector<std::exception_ptr> failures(count);
  std::exception_ptr interruption;

  const auto work = [&](bool on_caller) {
    std::size_t index = 0;
    const Poll check = [&] {
      try {
        if (on_caller) poll();
      } catch (...) {
        interruption = std::current_exception();
        limit = 0;
      }
      if (index >= limit) throw Cancelled();
    };
    while ((index = next++) < limit) {
      try {
        task(index, check);
      } catch (const Cancelled&) {
        return;
      } catch (...) {
        failures[index] = std::current_exception();
        std::size_t seen = limit;
        while (index < seen && !limit.compare_exchange_weak(seen, index)) {
        }
      }
    }
  };

  std::vector<std::thread> helpers;
  try {
    while (helpers.size() + 1 < std::min(threads, count)) {
      helpers.emplace_back(work, false);
    }
  } catch (const std::exception&) {
    // The system has no more threads to give: those running share the work.
  }
  work(true);
  for (std::thread& helper : helpers) helper.join();

  if (interruption) std::rethrow_exception(interruption);
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace unimodal
