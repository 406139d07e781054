// SPDX-License-Identifier: GPL-3.0-or-later
// Runs the matcher blocks on a design that was made in Python:
//
//   gr_shaping design 0.8,0.2 -n 1024 --tables design.txt
//   cmake -B build && cmake --build build && build/round_trip design.txt
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/shaping/stream_blocks.h>
#include <gnuradio/top_block.h>

#include <algorithm>
#include <fstream>
#include <iostream>

int main(int argc, char** argv)
try {
    std::ifstream file(argc > 1 ? argv[1] : "design.txt");
    const gr::shaping::codec design(gr::shaping::read_tables(file));

    const std::vector<uint8_t> bits(100 * design.m(), 1);
    const auto matcher = gr::shaping::matcher_bb::make(design);
    const auto dematcher = gr::shaping::dematcher_bb::make(design);
    const auto symbols = gr::blocks::vector_sink_b::make();
    const auto back = gr::blocks::vector_sink_b::make();
    const auto flowgraph = gr::make_top_block("round trip");
    flowgraph->connect(gr::blocks::vector_source_b::make(bits), 0, matcher, 0);
    flowgraph->connect(matcher, 0, symbols, 0);
    flowgraph->connect(matcher, 0, dematcher, 0);
    flowgraph->connect(dematcher, 0, back, 0);
    flowgraph->run();

    const std::vector<uint8_t> sent = symbols->data();
    std::cout << std::count(sent.begin(), sent.end(), 0) << " of " << sent.size()
              << " symbols are 0\n";
    return back->data() == bits ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
