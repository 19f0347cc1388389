#ifndef UNIMODAL_CORE_BASE_EXECUTION_H_
#define UNIMODAL_CORE_BASE_EXECUTION_H_

#include <cstddef>
#include <functional>

namespace unimodal {

// Told from time to time how much work is done. It may throw to end the work.
using Progress = std::function<void(std::size_t done)>;

// Called from time to time. It may throw to end the work.
using Poll = std::function<void()>;

// How a batch computation may use the machine. No result depends on it.
struct Execution {
  std::size_t threads = 1;
  Poll poll = [] {};  // only ever called on the calling thread

  // Runs task(0), ..., task(count - 1). A long task calls the Poll it is
  // given. Threads are started and joined here, so a fork never inherits one.
  // If tasks throw, the exception of the earliest one is rethrown.
  void run(std::size_t count,
           const std::function<void(std::size_t, const Poll&)>& task) const;
};

// Rows cut into consecutive shards. The cut depends on the number of rows
// alone, so sums round the same way with any number of threads.
class Shards {
 public:
  explicit Shards(std::size_t rows) : rows_(rows) {}

  std::size_t count() const {
    if (rows_ < (1U << 16)) return 1;
    if (rows_ < (1U << 22)) return 2;
    return rows_ < (1U << 25) ? 4 : 8;
  }
  std::size_t begin(std::size_t shard) const {
    return shard == count() ? rows_ : rows_ / count() * shard;
  }
  std::size_t end(std::size_t shard) const { return begin(shard + 1); }

 private:
  std::size_t rows_;
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BASE_EXECUTION_H_
