"""`[hdl] framing`: s_axis_tlast and tagged results, around the Verilog of any whole design."""

from rotarray_hdl.framing.side import FramedSide, design_side

__all__ = ["FramedSide", "design_side"]
