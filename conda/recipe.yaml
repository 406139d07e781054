# ./run conda builds this with rattler-build.
context:
  # The module must be built for the very GNU Radio that will load it. This is a version and perhaps
  # a build, such as "==3.10.12.0 py312h47da566_12", which decides Python, Boost and pybind11.
  gnuradio_wanted: ${{ env.get("GR_SHAPING_GNURADIO", default="3.10.*") }}
  # Other packages of an environment may hold Highway at one minor version.
  highway_wanted: ${{ env.get("GR_SHAPING_HIGHWAY", default=">=1.0") }}

package:
  name: gr-shaping
  version: "1.2.0"

source:
  path: ..
  filter:
    exclude: [/build/, /dist/]

build:
  number: 0
  skip: not linux
  script:
    - cmake -B build -G Ninja -Wno-dev $CMAKE_ARGS -DCMAKE_INSTALL_PREFIX=$PREFIX
      -DCMAKE_PREFIX_PATH=$PREFIX -DCMAKE_INSTALL_LIBDIR=lib -DPYTHON_EXECUTABLE=$PYTHON
    - cmake --build build -j $CPU_COUNT
    - cmake --install build --strip
    - rm -r $PREFIX/share/gr-shaping # the uninstall script; conda does that itself

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake
    - ninja
    - pkg-config
  host:
    - gnuradio-core ${{ gnuradio_wanted }}
    - fftw
    - fmt
    - gmp
    - libboost-devel
    - libhwy ${{ highway_wanted }}
    - pybind11
    - pybind11-abi
    - python
    - spdlog
  run:
    - isa-l
    - matplotlib-base
    - numpy
    - scipy
    - tqdm
  ignore_run_exports:
    from_package: [libboost-devel] # only its headers are used

tests:
  - python:
      imports: [gnuradio.shaping]
      pip_check: false

about:
  summary: Probabilistic shaping for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
