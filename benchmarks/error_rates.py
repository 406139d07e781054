# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding the Es/N0 at which one frame in a hundred is lost, on symbols and through the modem."""

from gnuradio import blocks, gr, shaping
from gnuradio.shaping.link.simulation.runner import needed_snr
from gnuradio.shaping.measurement.error_rates import Point, snr_at

FRAMES, ERRORS = 2000, 40


def link_curve(link, snrs=None, frames=FRAMES):
    return shaping.simulate(link, snr_db=snrs, errors=ERRORS, max_frames=frames).points


def link_threshold(link):
    return snr_at(link_curve(link))


def carry(sink, mode, snr_db, frames, impairments="offsets", **channel):
    sender, flowgraph = shaping.transmitter(mode.name), gr.top_block()
    for _ in range(frames):
        sender.send(bytes(mode.packet_bytes))
    sender.close()
    flowgraph.connect(sender, shaping.channel(snr_db, 2, impairments, **channel), sink)
    flowgraph.run()


def record(path, mode, snr_db, frames, **channel):
    """Returns the number of samples."""
    sink = blocks.file_sink(8, path)
    carry(sink, mode, snr_db, frames, **channel)
    sink.close()
    return sink.nitems_read(0)


def modem_point(mode, snr_db, frames, impairments):
    """Frames go in bursts of 200, each with its own noise, until ERRORS are lost."""
    point = Point(snr_db, 8 * mode.packet_bytes)
    while point.frames < frames and point.frame_errors < ERRORS:
        count, seed = min(frames, 200), round(100 * snr_db + 5000) * 100 + point.frames // 200
        receiver = shaping.receiver()
        carry(receiver, mode, snr_db, count, impairments, seed=seed)
        point.frames += count
        point.frame_errors += count - receiver.report()["good"]
    return point


def modem_threshold(mode, impairments):
    """None if errors stay frequent within 8 dB of the link's threshold."""
    start = round(needed_snr(mode.link, 0), 1)

    def point(steps, frames):
        return modem_point(mode, start + steps / 10, frames, impairments)

    first = next((s for s in range(0, 80, 2) if point(s + 2, 20).fer < 0.5), 80)
    points = []
    for steps in range(first, 80):
        points.append(point(steps, FRAMES))
        if points[-1].fer <= 0.01:
            return snr_at(points)
    return None
