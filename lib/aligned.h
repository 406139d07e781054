// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace gr::shaping
{

template <class T>
struct cache_line_allocator {
    using value_type = T;
    static constexpr std::align_val_t line{64};

    cache_line_allocator() = default;
    template <class U>
    cache_line_allocator(const cache_line_allocator<U>& /*other*/)
    {
    }
    T* allocate(size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), line)); }
    void deallocate(T* values, size_t /*count*/) { ::operator delete(values, line); }
    bool operator==(const cache_line_allocator& /*other*/) const { return true; }
    bool operator!=(const cache_line_allocator& /*other*/) const { return false; }
};

/// A vector that starts on a cache line, so that whole SIMD loads do not straddle two.
template <class T>
using aligned_vector = std::vector<T, cache_line_allocator<T>>;

} // namespace gr::shaping
