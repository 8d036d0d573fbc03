"""From a recording to a design that works: what `rotarray init` does."""

from rotarray_flow.jobs.init.proposal import Proposal
from rotarray_flow.jobs.init.propose import propose_design

__all__ = ["Proposal", "propose_design"]
