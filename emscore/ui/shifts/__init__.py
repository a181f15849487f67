"""The parts of the Shifts page. Compare shows some of them too."""
