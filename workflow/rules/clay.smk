"""The stages of `study: clay`."""

stage("clay_collapse")
stage("clay_viscoplastic")
stage("clay_curves")
stage("clay_deformation")
stage("clay_realisations")
stage("clay_bearing_factor")
stage("clay_design_failure")
stage("clay_required_factor")
