// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sched.h>
#include <unistd.h>

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::shaping
{

inline size_t usable_cores()
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

/// Runs jobs on several threads, and hands them back in the order of submit().
///
/// One thread calls the methods. It counts as one of the threads: where it would have to wait, it
/// takes a job itself, so under load no thread sleeps. Each has a copy of the worker, and calls it
/// with a job. Jobs are reused, with their memory.
template <class Job, class Worker>
class ordered_pool
{
public:
    ordered_pool(size_t threads, Worker worker) : d_threads(threads), d_worker(std::move(worker)) {}
    ordered_pool(const ordered_pool&) = delete;
    ordered_pool& operator=(const ordered_pool&) = delete;

    ~ordered_pool()
    {
        forget_if_forked();
        {
            const std::lock_guard lock(d_crew->mutex);
            d_crew->closing = true;
        }
        d_crew->has_work.notify_all();
        for (std::thread& thread : d_crew->threads)
            thread.join();
    }

    /// Each other thread calls this when it has finished a job.
    void on_finished(std::function<void()> notify) { d_notify = std::move(notify); }

    /// The job that the next submit() starts.
    Job& next()
    {
        if (d_spare.empty())
            d_spare.push_back(std::make_unique<slot>());
        return d_spare.back()->job;
    }

    void submit()
    {
        slot& made = *d_order.emplace_back(std::move(d_spare.back()));
        d_spare.pop_back();
        made.finished = d_threads == 1;
        if (made.finished)
            return d_worker(made.job);
        forget_if_forked();
        while (d_crew->threads.size() < std::min(d_threads - 1, d_order.size()))
            d_crew->threads.emplace_back([this, own = d_worker]() mutable { work(own); });
        {
            const std::lock_guard lock(d_crew->mutex);
            d_crew->waiting.push_back(&made);
        }
        d_crew->has_work.notify_one();
    }

    /// Hands back the jobs that are ready, and waits until at most `left` are under way.
    template <class Take>
    void collect(size_t left, Take take)
    {
        while (!d_order.empty()) {
            std::unique_lock lock(d_crew->mutex);
            const auto ready = [this] { return d_order.front()->finished; };
            if (d_order.size() <= left && !ready())
                return;
            while (!ready() && !d_crew->waiting.empty())
                run_next(d_worker, lock);
            d_crew->has_finished.wait(lock, ready);
            lock.unlock();
            Job& job = d_spare.emplace_back(std::move(d_order.front()))->job;
            d_order.pop_front();
            take(job);
        }
    }

    /// Waits until no thread works or notifies, and keeps the jobs.
    void settle()
    {
        std::unique_lock lock(d_crew->mutex);
        d_crew->has_finished.wait(lock,
                                  [this] { return d_crew->waiting.empty() && d_crew->busy == 0; });
    }

    /// As many jobs as keep every thread busy.
    size_t depth() const { return d_threads == 1 ? 0 : 4 * d_threads; }

private:
    struct slot {
        Job job;
        bool finished = false;
    };
    struct crew {
        pid_t process = getpid();
        std::vector<std::thread> threads;
        std::mutex mutex; // guards what follows, and each slot's `finished`
        std::condition_variable has_work;
        std::condition_variable has_finished;
        std::deque<slot*> waiting;
        size_t busy = 0;
        bool closing = false;
    };

    // A forked process has the objects of the threads, but not the threads.
    void forget_if_forked()
    {
        if (d_crew->process != getpid()) {
            [[maybe_unused]] const crew* leaked = d_crew.release();
            d_crew = std::make_unique<crew>();
        }
    }

    void run_next(Worker& own, std::unique_lock<std::mutex>& lock)
    {
        slot& taken = *d_crew->waiting.front();
        d_crew->waiting.pop_front();
        lock.unlock();
        own(taken.job);
        lock.lock();
        taken.finished = true;
    }

    void work(Worker& own)
    {
        crew& all = *d_crew;
        std::unique_lock lock(all.mutex);
        for (;;) {
            all.has_work.wait(lock, [&] { return all.closing || !all.waiting.empty(); });
            if (all.closing)
                return;
            ++all.busy;
            run_next(own, lock);
            lock.unlock();
            if (d_notify)
                d_notify();
            lock.lock();
            --all.busy;
            all.has_finished.notify_one();
        }
    }

    const size_t d_threads;
    Worker d_worker;
    std::function<void()> d_notify;
    std::deque<std::unique_ptr<slot>> d_order;
    std::vector<std::unique_ptr<slot>> d_spare;
    std::unique_ptr<crew> d_crew = std::make_unique<crew>();
};

} // namespace gr::shaping
