"""From a cone sounding to a study file. Private: the interface is `bearcal site`."""
