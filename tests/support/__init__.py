"""Designs and inputs that several tests share."""
