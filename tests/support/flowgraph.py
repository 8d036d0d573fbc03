"""Run by GNU Radio's own Python: `flowgraph.py FOLDER NAME ROWS.npy OUT.npz`."""

import importlib
import sys

import numpy as np
from gnuradio import blocks, gr

folder, name, rows, out = sys.argv[1:]
sys.path.insert(0, folder)
module, rows = importlib.import_module(f"{name}_block"), np.load(rows)
graph, block = gr.top_block(), module.Block()
source = blocks.vector_source_c if np.iscomplexobj(rows) else blocks.vector_source_f
for port, columns in enumerate(np.split(rows, len(module.INPUTS), axis=1)):
    graph.connect(source(columns.ravel().tolist(), False, columns.shape[1]), (block, port))
sinks = {}
for port, (output, kind) in enumerate(module.OUTPUTS.items()):
    kind = np.dtype(kind)
    sink = blocks.vector_sink_c if kind.base == np.complex64 else blocks.vector_sink_f
    sinks[output] = sink(int(np.prod(kind.shape)))
    graph.connect((block, port), sinks[output])
graph.run(37)  # Small buffers, so that the block is often short of room.
np.savez(out, **{output: sink.data() for output, sink in sinks.items()})
