"""The bit-true Toeplitz array: T + shift·I = RᵀDR in fixed point."""

from rotarray.schur.design import ToeplitzDesign, load_toeplitz_design
from rotarray.schur.engine import Factors, ToeplitzEngine
from rotarray.schur.model import ToeplitzModel

__all__ = ["Factors", "ToeplitzDesign", "ToeplitzEngine", "ToeplitzModel", "load_toeplitz_design"]
