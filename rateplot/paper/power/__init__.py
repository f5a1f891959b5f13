"""Power policies: how the transmitter spends an average power P over its states."""
