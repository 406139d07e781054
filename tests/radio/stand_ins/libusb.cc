// SPDX-License-Identifier: GPL-3.0-or-later
// The part of libusb that libhackrf calls, to be preloaded, with one HackRF One on the bus.
//
// Bulk transfers complete in order, at the sample rate, in the thread that handles events. When
// none is waiting, the radio sends zeros or loses samples. $FAULT may be "unplug", which takes the
// radio away after 3 transfers, "start", which fails that request, or "busy", for a radio that
// another process has claimed.
#include "air.h"

#include <libusb-1.0/libusb.h>

#include <condition_variable>
#include <cstring>
#include <deque>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

namespace
{

enum request { mode = 1, rate = 6, board_id = 14, version = 15, frequency = 16 };
const std::map<int, const char*> gains = {{19, "LNA"}, {20, "VGA"}, {21, "VGA"}};
constexpr int filter = 7, amplifier = 17;
constexpr int64_t own_buffer = 16384; // samples in the radio

bool fault(const std::string& name)
{
    return std::getenv("FAULT") != nullptr && std::getenv("FAULT") == name;
}

struct hackrf {
    std::mutex mutex;
    std::condition_variable changed;
    bool interrupted = false;
    std::map<std::string, double> settings;
    std::optional<air::sender> sender;
    std::optional<air::listener> listener;
    air::pace pace;
    int64_t taken = 0; // samples up to the end of the last transfer submitted
    int completed = 0;
    struct pending {
        libusb_transfer* transfer;
        int64_t gap; // samples before it
        int64_t end;
    };
    std::deque<pending> queue;
    std::deque<libusb_transfer*> cancelled;

    void set_mode(int value)
    {
        sender.reset();
        listener.reset();
        taken = 0;
        for (const auto& [name, setting] : settings)
            if (value != 0)
                air::log(value == 2, name, setting);
        if (value == 1)
            listener.emplace(settings["frequency"], settings["rate"]);
        if (value == 2)
            sender.emplace(settings["frequency"]);
    }

    libusb_transfer* complete()
    {
        const auto [transfer, gap, end] = queue.front();
        queue.pop_front();
        auto* parts = reinterpret_cast<int8_t*>(transfer->buffer);
        if (gap > 0)
            air::log(sender.has_value(), "gap", gap);
        if (sender) {
            sender->pause(gap);
            sender->send(parts, transfer->length / 2);
        } else if (listener) {
            listener->skip(gap);
            listener->hear(parts, transfer->length / 2);
        }
        const bool gone = ++completed > 3 && fault("unplug");
        transfer->status = gone ? LIBUSB_TRANSFER_NO_DEVICE : LIBUSB_TRANSFER_COMPLETED;
        transfer->actual_length = transfer->length;
        return transfer;
    }
};

hackrf& radio = *new hackrf; // libhackrf's thread may outlive static objects

template <class Handle>
Handle* handle()
{
    return reinterpret_cast<Handle*>(&radio);
}

} // namespace

int libusb_control_transfer(libusb_device_handle*, uint8_t type, uint8_t request, uint16_t value,
                            uint16_t index, unsigned char* data, uint16_t length, unsigned)
{
    const std::lock_guard lock(radio.mutex);
    uint32_t words[2] = {};
    if ((type & LIBUSB_ENDPOINT_IN) != 0)
        std::fill_n(data, length, 0);
    else if (length == sizeof words)
        std::memcpy(words, data, length);
    if (request == mode && value != 0 && fault("start"))
        return LIBUSB_ERROR_PIPE;
    if (request == mode)
        radio.set_mode(value);
    else if (request == rate)
        radio.settings["rate"] = static_cast<double>(words[0]) / words[1];
    else if (request == frequency)
        radio.settings["frequency"] = 1e6 * words[0] + words[1];
    else if (request == filter)
        radio.settings["bandwidth"] = index << 16 | value;
    else if (request == amplifier)
        radio.settings["AMP"] = value;
    else if (request == board_id)
        data[0] = 2;
    else if (request == version)
        return std::snprintf(reinterpret_cast<char*>(data), length, "stand-in");
    else if (gains.count(request) != 0) {
        radio.settings[gains.at(request)] = index;
        data[0] = 1;
    }
    return length;
}

int libusb_submit_transfer(libusb_transfer* transfer)
{
    const std::lock_guard lock(radio.mutex);
    if (radio.taken == 0)
        radio.pace = air::pace(radio.settings["rate"]);
    const int64_t gap = std::max<int64_t>(radio.pace.now() - own_buffer - radio.taken, 0);
    radio.taken += gap + transfer->length / 2;
    radio.queue.push_back({transfer, gap, radio.taken});
    radio.changed.notify_all();
    return 0;
}

int libusb_cancel_transfer(libusb_transfer* transfer)
{
    const std::lock_guard lock(radio.mutex);
    const auto found = std::find_if(radio.queue.begin(), radio.queue.end(),
                                    [&](const auto& entry) { return entry.transfer == transfer; });
    if (found == radio.queue.end())
        return LIBUSB_ERROR_NOT_FOUND;
    radio.queue.erase(found);
    radio.cancelled.push_back(transfer);
    radio.changed.notify_all();
    return 0;
}

int libusb_handle_events_timeout(libusb_context*, timeval* timeout)
{
    const auto limit =
        air::clock::now() + std::chrono::microseconds(timeout->tv_sec * 1000000 + timeout->tv_usec);
    std::unique_lock lock(radio.mutex);
    libusb_transfer* done = nullptr;
    while (done == nullptr) {
        const auto due = radio.queue.empty() ? limit : radio.pace.time_of(radio.queue.front().end);
        if (!radio.cancelled.empty()) {
            done = radio.cancelled.front();
            done->status = LIBUSB_TRANSFER_CANCELLED;
            radio.cancelled.pop_front();
        } else if (std::exchange(radio.interrupted, false) || air::clock::now() >= limit) {
            return 0;
        } else if (air::clock::now() >= due) {
            done = radio.complete();
        } else {
            radio.changed.wait_until(lock, std::min(due, limit));
        }
    }
    lock.unlock();
    done->callback(done);
    return 0;
}

void libusb_interrupt_event_handler(libusb_context*)
{
    const std::lock_guard lock(radio.mutex);
    radio.interrupted = true;
    radio.changed.notify_all();
}

int libusb_get_device_descriptor(libusb_device*, libusb_device_descriptor* descriptor)
{
    *descriptor = {};
    descriptor->idVendor = 0x1d50;
    descriptor->idProduct = 0x6089;
    descriptor->bcdDevice = 0x0107; // the firmware's interface
    descriptor->iSerialNumber = 4;
    return 0;
}

int libusb_get_string_descriptor_ascii(libusb_device_handle*, uint8_t, unsigned char* text,
                                       int size)
{
    return std::snprintf(reinterpret_cast<char*>(text), size, "%032d", 0);
}

ssize_t libusb_get_device_list(libusb_context*, libusb_device*** list)
{
    static libusb_device* devices[] = {handle<libusb_device>(), nullptr};
    *list = devices;
    return 1;
}

int libusb_get_active_config_descriptor(libusb_device*, libusb_config_descriptor** descriptor)
{
    static libusb_config_descriptor without_interfaces{};
    *descriptor = &without_interfaces;
    return 0;
}

// clang-format off
int libusb_init(libusb_context** context) { *context = handle<libusb_context>(); return 0; }
int libusb_open(libusb_device*, libusb_device_handle** opened) { *opened = handle<libusb_device_handle>(); return 0; }
int libusb_get_configuration(libusb_device_handle*, int* configuration) { *configuration = 1; return 0; }
libusb_device_handle* libusb_open_device_with_vid_pid(libusb_context*, uint16_t, uint16_t) { return handle<libusb_device_handle>(); }
libusb_device* libusb_get_device(libusb_device_handle*) { return handle<libusb_device>(); }
libusb_transfer* libusb_alloc_transfer(int) { return static_cast<libusb_transfer*>(std::calloc(1, sizeof(libusb_transfer))); }
void libusb_free_transfer(libusb_transfer* transfer) { std::free(transfer); }
int libusb_claim_interface(libusb_device_handle*, int) { return fault("busy") ? LIBUSB_ERROR_BUSY : 0; }
int libusb_release_interface(libusb_device_handle*, int) { return 0; }
void libusb_free_config_descriptor(libusb_config_descriptor*) {}
void libusb_free_device_list(libusb_device**, int) {}
void libusb_close(libusb_device_handle*) {}
void libusb_exit(libusb_context*) {}
// clang-format on
