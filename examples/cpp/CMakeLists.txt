cmake_minimum_required(VERSION 3.18)
project(round_trip C CXX)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
find_package(gnuradio-shaping 1 REQUIRED)

add_executable(round_trip round_trip.cc)
target_link_libraries(round_trip gnuradio::gnuradio-shaping gnuradio::gnuradio-blocks)
