"""The bit-true Toeplitz array: T + shift·I = RᵀDR in fixed point."""

from rotarray.blocks.toeplitz.design import ToeplitzDesign, load_toeplitz_design
from rotarray.blocks.toeplitz.engine import Factors, ToeplitzEngine
from rotarray.blocks.toeplitz.model import ToeplitzModel

__all__ = ["Factors", "ToeplitzDesign", "ToeplitzEngine", "ToeplitzModel", "load_toeplitz_design"]
