"""What a study measures on a tracker."""
