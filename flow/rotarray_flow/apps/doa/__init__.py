"""`rotarray doa`: directions of arrival over time, from any engine's tracked basis."""
