"""From a recording to a design that works: what `rotarray init` does."""

from rotarray_flow.proposal.propose import Proposal, propose_design

__all__ = ["Proposal", "propose_design"]
