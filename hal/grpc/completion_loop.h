#pragma once

#include <functional>
#include <memory>
#include <thread>

#include <grpcpp/completion_queue.h>

#include "control/base/mutex.h"

namespace lightpath {

// A thread that runs the continuations of asynchronous gRPC operations.
//
// gRPC 1.51's callback API would be shorter, but its threads sleep for 100 ms after an idle second,
// which a fault must not wait for.
class CompletionLoop {
 public:
  using Continuation = std::function<void(bool ok)>;

  explicit CompletionLoop(std::unique_ptr<grpc::CompletionQueue> queue);
  ~CompletionLoop() { Join(); }
  // Waits for every continuation, so cancel the operations first.
  void Join();

  grpc::CompletionQueue* queue() const { return queue_.get(); }

  // Makes the tag for one operation. The continuation runs when gRPC delivers the tag.
  void* Then(Continuation continuation);
  // Frees a tag that gRPC will never deliver.
  void Discard(void* tag);

 private:
  const std::unique_ptr<grpc::CompletionQueue> queue_;
  Mutex mutex_;
  ConditionVariable idle_;
  size_t outstanding_ ABSL_GUARDED_BY(mutex_) = 0;
  std::thread thread_;
};

}  // namespace lightpath
