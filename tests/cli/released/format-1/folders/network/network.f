network.v
