#include "hal/grpc/completion_loop.h"

#include <utility>

namespace lightpath {

CompletionLoop::CompletionLoop(std::unique_ptr<grpc::CompletionQueue> queue)
    : queue_(std::move(queue)), thread_([this] {
        void* tag = nullptr;
        for (bool ok = false; queue_->Next(&tag, &ok);) {
          // gRPC orders this after Then already; the lock lets ThreadSanitizer see so too.
          mutex_.Lock();
          mutex_.Unlock();
          (*static_cast<Continuation*>(tag))(ok);
          Discard(tag);
        }
      }) {}

void CompletionLoop::Join() {
  if (!thread_.joinable()) return;
  {
    const MutexLock lock(mutex_);
    while (outstanding_ > 0) idle_.Wait(mutex_);
  }
  queue_->Shutdown();
  thread_.join();
}

void* CompletionLoop::Then(Continuation continuation) {
  auto tag = std::make_unique<Continuation>(std::move(continuation));
  const MutexLock lock(mutex_);
  ++outstanding_;
  return tag.release();
}

void CompletionLoop::Discard(void* tag) {
  delete static_cast<Continuation*>(tag);
  const MutexLock lock(mutex_);
  if (--outstanding_ == 0) idle_.NotifyAll();
}

}  // namespace lightpath
