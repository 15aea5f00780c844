"""From load tests to a model factor. Private: the interface is `bearcal bias`."""
