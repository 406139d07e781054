#!/usr/bin/env bash
# What must work after any way of installing: check_installed.sh PREFIX PYTHON BLOCKS
set -euxo pipefail
prefix=$1 python=$2 blocks=$3
cd "$(mktemp -d)"

"$python" -c "
from gnuradio import gr, shaping
from gnuradio.grc.core.platform import Platform
import os
assert os.path.realpath(shaping.__file__).startswith('$prefix/'), shaping.__file__
shaping.Link(shaping.Constellation('32apsk-3/4'), 3, 'steered').codec, shaping.NrLdpc(99, 200).codec
grc = Platform(name='', prefs=gr.prefs(), version=gr.version())
grc.build_library()
assert sum('shaping_' in name for name in grc.blocks) == $blocks"

examples=("$prefix"/share/gnuradio/examples/shaping/*.grc)
((${#examples[@]} >= 10))
grcc "${examples[@]}"

head -c 100000 /dev/urandom >sent
"$prefix/bin/gr_shaping" tx sent --iq air.cs8
"$prefix/bin/gr_shaping" rx got --iq air.cs8
cmp sent got
"$prefix/bin/gr_shaping" doctor
