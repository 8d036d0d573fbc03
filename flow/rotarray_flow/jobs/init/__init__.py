"""From a recording to a design that works: what `rotarray init` does."""

from rotarray_flow.jobs.init.propose import Proposal, propose_design

__all__ = ["Proposal", "propose_design"]
