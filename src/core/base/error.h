#ifndef UNIMODAL_CORE_BASE_ERROR_H_
#define UNIMODAL_CORE_BASE_ERROR_H_

#include <stdexcept>
#include <string>

namespace unimodal {

// Thrown for input that the core cannot accept. The core names the kind and the
// figure involved (a row counted from 1, a limit, a version); the caller words
// the message.
class Error : public std::runtime_error {
 public:
  explicit Error(const std::string& kind, double figure = 0, double value = 0)
      : std::runtime_error(kind), figure_(figure), value_(value) {}

  double figure() const { return figure_; }
  // The offending value, where there is one.
  double value() const { return value_; }

 private:
  double figure_;
  double value_;
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BASE_ERROR_H_
